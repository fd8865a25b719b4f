"""Reading the input cells of one of our workbooks, whatever its model.

Cells are found through their defined names, which follow them when rows, columns or sheets are moved.
"""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice, takewhile
from typing import Self

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.design import Design, last_label
from xlhmm.lesson.model import LOG_BASES, PRIOR, Lesson, Sequences
from xlhmm.lesson.networks.network import Text
from xlhmm.lesson.status import ROWS_WATCHED
from xlhmm.messages import InputError, counted, notice
from xlhmm.parsing.numbers import as_word
from xlhmm.reading.alphabets import Alphabet, alphabet_of
from xlhmm.reading.sequences import encode_features
from xlhmm.spreadsheet.areas import Address, Area, place_of
from xlhmm.spreadsheet.book import Book, Changes, Expression, Failure, Lookup, Result, from_stored_text
from xlhmm.spreadsheet.engines.bare import bare_xlsx
from xlhmm.spreadsheet.engines.by_formualizer import calculate
from xlhmm.spreadsheet.regions import Choices, Domain

_FARTHEST_HEAD = 200
Word = Callable[[Address], str]


def step_cells(named: Area, positions: Area | None, built: Lesson, word: Word) -> list[list[Address]]:
    """The cells of each sequence: those that the name `observations` has, and any typed above or below them."""
    limits.at_most(limits.DATA_ROWS, named.rows, "rows of observations", "use fewer")
    label, cells = last_label(built), [*_above(named, built.observation_heads[0], word), *named[:, 0]]
    cells += _below(named, label, alphabet_of(built, in_workbook=True), word)
    while cells and not any(map(word, Area(*cells[-1]).sized(1, named.columns))):
        cells.pop()
    if named.rows != (built.room or len(built.observed)):  # an empty row that was inserted has no step number
        cells = [cell for cell in cells if any(word((cell[0], cell[1], column)) for column in range(1, named.left + 1))]
    sequences: list[list[Address]] = [[]]
    before = 0
    for cell in cells or [named.address]:
        position = word((cell[0], cell[1], positions.left)) if positions else ""
        if position.isdecimal():
            if int(position) <= before:
                sequences.append([])
            before = int(position)
        sequences[-1].append(cell)
    return sequences


def _above(named: Area, heading: str, word: Word) -> list[Address]:
    """What has been typed between the heading and the first row of the name."""
    rows = range(named.top - 1, max(0, named.top - _FARTHEST_HEAD), -1)
    cells = list(takewhile(lambda cell: word(cell) != heading, ((named.sheet, row, named.left) for row in rows)))
    return [cell for cell in reversed(cells) if word(cell)] if len(cells) < len(rows) else []


def _below(named: Area, label: str, alphabet: Alphabet, word: Word) -> list[Address]:
    """What has been typed under the name, over the label or past it, up to the last symbol there."""
    found: list[Address] = []
    row, empty, labelled = named.bottom, 0, False
    while empty <= ROWS_WATCHED and len(found) <= limits.STEPS:
        row += 1
        cell = named.sheet, row, named.left
        empty = 0 if word(cell) else empty + 1
        if word(cell) == label and not labelled:
            labelled = True
        elif word(cell):
            found.append(cell)
    while found and alphabet.find(word(found[-1])) is None and not word(found[-1]).isdecimal():
        notice(f"{place_of(found.pop())} is below the last step and is no observation, so it is not read.")
    return found


@dataclass
class SavedCells:
    """A saved workbook's input cells, as words, numbers and choices."""

    book: Book
    design: Design

    def changed(self, changes: Changes) -> Self:
        return type(self)(self.book.changed(changes), self.design)

    def named(self, name: str) -> Area:
        if name not in self.book.names:
            raise InputError(
                f"the defined name {name} is gone, perhaps with its sheet; undo that, or build the workbook again"
            )
        return self.book.names[name]

    def area(self, name: str, rows: int = 1, columns: int = 1) -> Area:
        """The cells of a defined name, which must still have this shape."""
        area = self.named(name)
        if area.shape != (rows, columns):
            raise InputError(
                f"{name} is {area.qualified('')}, but was built with {rows} × {columns} cells; "
                "to change its size, change the lesson and build again"
            )
        return area

    @property
    def observations(self) -> Area:
        return self.named("observations")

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

    @cached_property
    def _computed(self) -> Lookup:
        return calculate(bare_xlsx(self.book))

    def value(self, address: Address) -> Result:
        """What an input cell shows, even if someone has typed `=1/3` into it."""
        content = self.book.at(address)
        return self._computed(address) if isinstance(content, Expression) else content

    def word(self, address: Address) -> str:
        word = unicodedata.normalize("NFC", as_word(self.value(address)))
        return self._unescaped_names.get(word, word)

    @cached_property
    def _unescaped_names(self) -> dict[str, str]:
        """Each name under what it becomes in a program, such as openpyxl, that saves `_x000A_` as a line break."""
        names = (*self.design.lesson.symbols, *self.design.lesson.states, *self.design.lesson.scenarios)
        return {from_stored_text(name): name for name in names} | {name: name for name in names}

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

    def choices(self, name: str, rows: int, choices: Choices) -> list[str]:
        return list(map(str, self.control(name, self.area(name, rows), choices)))

    def is_link(self, address: Address) -> bool:
        """Whether a cell of table 0 still takes its value from the scenario, or has been typed over."""
        scenarios = self.book.names.get("chosen_table")
        return any(scenarios and area.sheet == scenarios.sheet for area in self.book.precedents(address))

    def sequences(self, lesson: Lesson) -> Sequences:
        heads = lesson.observation_heads
        if self.observations.columns != len(heads):
            has = counted(self.observations.columns, "column")
            raise InputError(f"its observations have {has}, but the lesson has {counted(len(heads), 'feature')}")

        def step(cell: Address) -> tuple[str, list[str]]:
            row = Area(*cell).sized(1, len(heads))
            return row.qualified(""), list(map(self.word, row))

        try:
            steps = (list(map(step, cells)) for cells in self.steps)
            return encode_features(alphabet_of(lesson, in_workbook=True), steps, heads)[0]
        except InputError as error:
            raise InputError(f"{error}; type an observation there, or delete its row") from None

    def step_labels(self) -> tuple[str, ...]:
        area = self.book.names.get("step_labels")
        cells = [(sheet, row, area.left) for steps in self.steps for sheet, row, _ in steps] if area else []
        return tuple(values.as_text(self.word(cell), place_of(cell), limits.NAME_CHARACTERS) for cell in cells)

    def known_states(self, steps: int) -> tuple[str, ...]:
        """They are left out if they can no longer be matched with the steps."""
        built, area = self.design.lesson, self.book.names.get("known_states")
        if built.clamped:  # they stand beside the observations, and a blank is not known
            column, choices = self.named("known_states").left, Choices((*built.states, "?", ""))
            cells = (Area(sheet, row, column) for sequence in self.steps for sheet, row, _ in sequence)
            return tuple(str(self.control("known_states", cell, choices)[0]) or "?" for cell in cells)
        if built.room and area and steps <= area.rows == self.observations.rows:
            return tuple(
                word or "?"
                for word in self.choices("known_states", area.rows, Choices((*built.labels, "?", "")))[:steps]
            )
        if steps != len(built.known_states):
            return ()
        return tuple(self.choices("known_states", steps, Choices((*built.labels, "?")))) if area else built.known_states

    def actions(self) -> Text:
        """Those of each sequence, which stand beside its observations."""
        built, column = self.design.lesson, self.named("actions").left
        choices, first = Choices(built.table.actions), 0 if built.start_rule == PRIOR else 1
        return tuple(
            tuple(str(self.control("actions", Area(sheet, row, column), choices)[0]) for sheet, row, _ in cells[first:])
            for cells in self.steps
        )

    def my_path(self, steps: int) -> tuple[str, ...]:
        """The user's own path, if a state has been typed at every step."""
        built, area = self.design.lesson, self.book.names.get("my_path")
        if not area:
            return built.my_path if len(built.my_path) == steps else ()
        typed = tuple(as_word(self.book.at(cell)) for cell in islice(area, steps) if not self.book.precedents(cell))
        return typed if len(typed) == steps and set(typed) <= set(built.states) else ()

    @property
    def log_base(self) -> str:
        if "log_base" not in self.book.names:
            return self.design.lesson.log_base
        return self.choices("log_base", 1, Choices(LOG_BASES, any_case=True))[0]

    @property
    def scenario(self) -> str:
        return self.choices("scenario", 1, Choices(tuple(self.design.lesson.scenarios), any_case=True))[0]

    @property
    def smoothing(self) -> float:
        cell = self.area("smoothing").address
        return values.as_smoothing(self.number(cell), place_of(cell))

    def check_steps(self) -> None:
        """Refuse steps that the workbook has no formulas for."""
        if self.design.lesson.paired:
            return
        built = self.design.lesson
        cells = [cell for sequence in self.steps for cell in sequence]
        rows = list(self.observations[:, 0])
        if cells != rows[: len(cells) if built.room else None]:
            first = min(set(cells) ^ set(rows[: len(cells) if built.room else None]))
            raise InputError(
                f"{place_of(first)} is {'blank' if first in rows else 'outside the observations'}, so the workbook has "
                f"{len(cells):,} steps and formulas for {len(rows):,}; `xlhmm build` can make a fresh one from it"
            )
        starts = list(accumulate(map(len, self.steps[:-1]), initial=0))
        if moved := set(starts) ^ built.firsts:
            raise InputError(
                f"the column “in seq.” has been changed at step {min(moved) + 1}, so the sequences are not those that "
                "the formulas are for; `xlhmm build` can make a fresh workbook from it"
            )
