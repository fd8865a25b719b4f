"""The lesson that stands in the input cells of one of our workbooks, of any format.

Cells are found through their defined names, which follow them when rows, columns or sheets are moved.
"""

import io
import sys
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from zipfile import ZipFile

import numpy as np

from xlhmm import limits
from xlhmm.files import unpacking
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import table_from
from xlhmm.lesson.design import EDITIONS, SOURCE_NAME, Design
from xlhmm.lesson.grid import as_typed, grid_parts, grid_rows, typed_parts
from xlhmm.lesson.model import GIVEN, INITIAL, LOG_BASES, PRIOR, Lesson, Sentence, Sequences, Table
from xlhmm.lesson.starting import started
from xlhmm.messages import InputError, reading
from xlhmm.reading import values
from xlhmm.reading.lesson_file import check_format, parse_lesson
from xlhmm.reading.numerals import alphabet_of
from xlhmm.reading.saved_steps import step_cells
from xlhmm.reading.symbols import as_word
from xlhmm.spreadsheet.areas import Address, Area, place_of
from xlhmm.spreadsheet.book import Book, Changes, Expression, Failure, Lookup, Result, read_book
from xlhmm.spreadsheet.engines.bare import bare_xlsx
from xlhmm.spreadsheet.engines.by_formualizer import calculate
from xlhmm.spreadsheet.records import read_record
from xlhmm.spreadsheet.regions import Choices, Domain

_NAMES_PART = "xl/workbook.xml"


def open_if_ours(content: bytes) -> "Inputs | None":
    """Read a workbook that `build` wrote. For any other, return None before reading a single sheet."""
    with unpacking(content, sys.maxsize), ZipFile(io.BytesIO(content)) as archive:  # another file has its own limit
        if _NAMES_PART not in archive.namelist():
            return None
        with archive.open(_NAMES_PART) as names:
            if SOURCE_NAME.encode() not in names.read(limits.LESSON_BYTES):
                return None
    book = read_book(content)
    return Inputs(book, _design(book))


def open_workbook(content: bytes) -> "Inputs":
    if inputs := open_if_ours(content):
        return inputs
    with unpacking(content, limits.WORKBOOK_UNPACKED_BYTES):
        raise InputError("is not a lesson's workbook from `xlhmm build`; for data use --observations")


def _design(book: Book) -> Design:
    try:
        record = read_record(book, SOURCE_NAME)
        check_format(record["format"])
        if record["edition"] not in EDITIONS or not record["lesson"]["sequences"]:
            raise ValueError
        lesson = parse_lesson(record["lesson"], str(record["name"]))
        return Design(lesson, bool(record["scaled"]), record["edition"], int(record["format"]))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError):
        raise InputError("the lesson kept on its Source sheet is damaged or gone; build the workbook again") from None


@dataclass
class Inputs:
    book: Book
    design: Design

    def changed(self, changes: Changes) -> "Inputs":
        return Inputs(self.book.changed(changes), self.design)

    def _named(self, name: str) -> Area:
        if name not in self.book.names:
            raise InputError(
                f"the defined name {name} is gone, perhaps with its sheet; undo that, or build the workbook again"
            )
        return self.book.names[name]

    def area(self, name: str, rows: int = 1, columns: int = 1) -> Area:
        """The cells of a defined name, which must still have this shape."""
        area = self._named(name)
        if area.shape != (rows, columns):
            raise InputError(
                f"{name} is {area.qualified('')}, but was built with {rows} × {columns} cells; "
                "to change its size, change the lesson and build again"
            )
        return area

    @property
    def observations(self) -> Area:
        return self._named("observations")

    @cached_property
    def steps(self) -> list[list[Address]]:
        """The cells of each sequence as it is now."""
        built, named = self.design.lesson, self.observations
        if built.room and named.rows == built.room:  # the positions are formulas, and no row has moved
            (cells,) = step_cells(named, None, built, self.word)
            starts = [
                span.start + len(cells[: cells.index(named.address)]) if span.start else 0 for span in built.spans
            ]
            return [
                cells[start:end] or [named[start, 0].address]
                for start, end in zip(starts, [*starts[1:], None], strict=True)
            ]
        return step_cells(named, self.book.names.get("step_in_sequence"), built, self.word)

    def table_cells(self, k: int) -> dict[str, Area]:
        """The cells of each part of table k."""
        parts = grid_parts(self.design.lesson).items()
        return {name: self.area(f"{name}_{k}", len(part.outcomes), len(part.conditions)) for name, part in parts}

    @cached_property
    def first_cells(self) -> dict[str, Area]:
        """The cells of table 0 that follow the scenario until they are typed over. A prior stands for the start."""
        lesson, parts = self.design.lesson, self.table_cells(0)
        parts |= {"start": self.area("prior", len(lesson.states))} if lesson.start_rule == PRIOR else {}
        return {part: parts[part] for part in typed_parts(lesson)}

    @cached_property
    def typed_over(self) -> set[Address]:
        """The cells of table 0 in which a value stands in place of our formula."""
        typed = {cell for area in self.first_cells.values() for cell in area if not self.is_link(cell)}
        derived = self.table_cells(0)["start"] if self.design.lesson.start_rule != GIVEN else ()
        return typed | {cell for cell in derived if not self.book.precedents(cell)}

    def grid_cells(self, name: str) -> dict[str, Area]:
        """The cells of each part of a table that has one name for its whole grid."""
        lesson = self.design.lesson
        body = self.area(name, len(grid_rows(lesson)), len(lesson.states) + 1)
        return {part: body[grid_parts(lesson)[part].place] for part in typed_parts(lesson)}

    def scenario_cells(self, scenario: str) -> dict[str, Area]:
        return self.grid_cells(f"scenario_table_{list(self.design.lesson.scenarios).index(scenario) + 1}")

    def check_chosen_table(self) -> None:
        """Refuse a number typed into the chosen scenario's copy, which shows in table 0 but belongs to no scenario."""
        for address in (address for area in self.grid_cells("chosen_table").values() for address in area):
            if not isinstance(self.book.at(address), Expression):
                raise InputError(f"{place_of(address)} has been typed over; undo that, and type into a yellow cell")

    @cached_property
    def _computed(self) -> Lookup:
        return calculate(bare_xlsx(self.book))

    def value(self, address: Address) -> Result:
        """What an input cell shows, even if someone has typed `=1/3` into it."""
        content = self.book.at(address)
        return self._computed(address) if isinstance(content, Expression) else content

    def word(self, address: Address) -> str:
        return unicodedata.normalize("NFC", as_word(self.value(address)))

    def number(self, address: Address) -> float:
        value = self.value(address)
        if isinstance(value, str | Failure | bool):
            raise values.wrong(place_of(address), str(value), "a number, so type it again without an apostrophe")
        return value or 0

    def control(self, name: str, area: Area, domain: Domain) -> list[Result]:
        """What has been typed into some cells, which must be within their domain."""
        found: list[Result] = []
        for address in area:
            value, place = self.value(address), f"{name} ({place_of(address)})"
            if isinstance(domain, Choices):
                word = self.word(address)
                if domain.any_case:
                    word = next((option for option in domain.options if option.lower() == word.lower()), word)
                value = values.as_choice(word, place, "choice", domain.options)
            elif domain and domain.whole:
                value = values.as_whole(self.number(address), place, int(domain.low), int(domain.high))
            elif domain:
                value = values.as_smoothing(self.number(address), place)
            found.append(value)
        return found

    def _choices(self, name: str, rows: int, choices: Choices) -> list[str]:
        return list(map(str, self.control(name, self.area(name, rows), choices)))

    def is_link(self, address: Address) -> bool:
        """Whether a cell of table 0 still takes its value from the scenario, or has been typed over."""
        scenarios = self.book.names.get("chosen_table")
        return any(scenarios and area.sheet == scenarios.sheet for area in self.book.precedents(address))

    def _table(self, parts: dict[str, Area], linked: Table | None = None) -> Table:
        """Read a table. Cells that are links take their values from `linked`."""
        lesson = self.design.lesson
        given = as_typed(linked, lesson) if linked else {}

        def read(part: str, area: Area) -> Floats:
            cells, allowed = given[part].flatten() if given else np.zeros(area.size), lesson.family.allowed(part)
            for index, address in enumerate(area):
                if not (given and self.is_link(address)):
                    cells[index] = values.as_number(self.number(address), place_of(address), allowed)
            return cells.reshape(area.shape)

        shown = lesson.table.as_shown() | {part: read(part, area) for part, area in parts.items()}
        with reading(parts["transition"].qualified("")):
            return started(lesson.table.with_shown(shown), lesson.start_rule)

    def _first_table(self, scenario: Table) -> Table:
        table, parts = self._table(self.first_cells, scenario), self.table_cells(0)
        if "stop" in parts and self.value(corner := parts["stop"].after().address) not in (0, None):
            raise InputError(
                f"{place_of(corner)} is {self.word(corner)}, but no sequence can STOP before its first step; put 0 back"
            )
        start = [
            values.as_probability(self.number(cell), place_of(cell)) if cell in self.typed_over else value
            for cell, value in zip(parts["start"], table.start, strict=True)
        ]
        return replace(table, start=np.array(start))

    def _tagged(self) -> tuple[Sentence, ...]:
        lesson = self.design.lesson
        size = sum(map(len, lesson.tagged))
        words = self._choices("tagged_words", size, Choices(lesson.symbols))
        pairs = zip(words, self._choices("tagged_states", size, Choices(lesson.states)), strict=True)
        return tuple(tuple(next(pairs) for _ in sentence) for sentence in lesson.tagged)

    def sequences(self, lesson: Lesson) -> Sequences:
        try:
            return alphabet_of(lesson).encode(
                [(place_of(cell), self.word(cell)) for cell in cells] for cells in self.steps
            )
        except InputError as error:
            raise InputError(f"{error}; type an observation there, or delete its row") from None

    def step_labels(self) -> tuple[str, ...]:
        area = self.book.names.get("step_labels")
        cells = [(sheet, row, area.left) for steps in self.steps for sheet, row, _ in steps] if area else []
        return tuple(values.as_text(self.word(cell), place_of(cell), limits.NAME_CHARACTERS) for cell in cells)

    def _known_states(self, steps: int) -> tuple[str, ...]:
        """They are left out if they can no longer be matched with the steps."""
        built, area = self.design.lesson, self.book.names.get("known_states")
        if built.room and area and steps <= area.rows == self.observations.rows:
            return tuple(
                word or "?"
                for word in self._choices("known_states", area.rows, Choices((*built.labels, "?", "")))[:steps]
            )
        if steps != len(built.known_states):
            return ()
        return (
            tuple(self._choices("known_states", steps, Choices((*built.labels, "?")))) if area else built.known_states
        )

    def lesson(self) -> Lesson:
        """The lesson as the workbook now has it. Its tables need not sum to 1."""
        built = self.design.lesson
        tagged = self._tagged() if built.tagged else ()
        scenarios = {
            name: replace(
                scenario,
                table=table_from(tagged, built.states, built.symbols)
                if name == INITIAL and tagged
                else self._table(self.scenario_cells(name)),
            )
            for name, scenario in built.scenarios.items()
        }
        (scenario,) = self._choices("scenario", 1, Choices(tuple(scenarios), any_case=True))
        smoothing, sequences = self.area("smoothing").address, self.sequences(built)
        bases = self._choices("log_base", 1, Choices(LOG_BASES, any_case=True)) if "log_base" in self.book.names else []
        return replace(
            built,
            log_base=next(iter(bases), built.log_base),
            sequences=sequences,
            table=self._first_table(scenarios[scenario].table),
            scenarios=scenarios,
            scenario=scenario,
            smoothing=values.as_smoothing(self.number(smoothing), place_of(smoothing)),
            known_states=self._known_states(sum(map(len, sequences))),
            tagged=tagged,
            step_labels=self.step_labels(),
        )
