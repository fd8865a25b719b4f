"""Opening one of our workbooks, of any format, and the lesson that stands in its input cells."""

import io
import sys
from dataclasses import replace
from functools import cached_property
from zipfile import ZipFile

from xlhmm import limits
from xlhmm.files import unpacking
from xlhmm.lesson.design import EDITIONS, SOURCE, SOURCE_NAME, SOURCE_ROW, Design
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError
from xlhmm.reading.lesson_file import check_format, parse_lesson
from xlhmm.reading.networks.saved import SavedOwnTables
from xlhmm.reading.saved_cells import SavedCells
from xlhmm.reading.saved_counts import SavedCounts
from xlhmm.reading.saved_grids import SavedGrids
from xlhmm.spreadsheet.areas import Address, Area, place_of
from xlhmm.spreadsheet.book import Book, Expression, read_book
from xlhmm.spreadsheet.records import read_record

_NAMES_PART = "xl/workbook.xml"


def _lists(content: bytes, name: str) -> bool:
    """Whether a name is among a workbook's sheets and defined names. No sheet is read."""
    with unpacking(content, sys.maxsize), ZipFile(io.BytesIO(content)) as archive:  # another file has its own limit
        if _NAMES_PART not in archive.namelist():
            return False
        with archive.open(_NAMES_PART) as names:
            return name.encode() in names.read(limits.LESSON_BYTES)


def open_if_ours(content: bytes) -> "Inputs | None":
    """Read a workbook that `build` wrote. For any other, return None before reading a single sheet."""
    if not _lists(content, SOURCE_NAME):
        return None
    book = read_book(content)
    return Inputs(book, _design(book))


def open_nameless(content: bytes) -> "Inputs | None":
    """Read an exercise or an exam that has lost its defined names. Its lesson is still on its Source sheet."""
    if not _lists(content, f'name="{SOURCE}"'):
        return None
    book = read_book(content)
    record = Area(SOURCE, SOURCE_ROW, 1, max(1, len(book.sheets.get(SOURCE, ()))))
    if not str(book.at(record.address)).startswith('|{"format":'):
        return None
    book = replace(book, names=book.names | {SOURCE_NAME: record})
    design = _design(book)
    return Inputs(book, design) if design.is_worksheet else None


def open_workbook(content: bytes) -> "Inputs":
    if inputs := open_if_ours(content):
        return inputs
    with unpacking(content, limits.WORKBOOK_UNPACKED_BYTES):
        raise InputError("is not a lesson's workbook from `xlhmm build`; for data use --observations")


def _design(book: Book) -> Design:
    try:
        record = read_record(book, SOURCE_NAME)
        check_format(record["format"])
        if record["edition"] not in EDITIONS or not (record["lesson"].get("pairs") or record["lesson"]["sequences"]):
            raise ValueError
        lesson = parse_lesson(record["lesson"], str(record["name"]))
        release = str(record.get("release", ""))
        return Design(lesson, bool(record["scaled"]), record["edition"], int(record["format"]), release)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError("the lesson kept on its Source sheet is damaged or gone; build the workbook again") from None


class Inputs(SavedCells):
    """All that can be typed into a workbook."""

    @cached_property
    def grids(self) -> SavedGrids:
        return SavedGrids(self)

    @cached_property
    def own_tables(self) -> SavedOwnTables:
        return SavedOwnTables(self)

    @cached_property
    def counts(self) -> SavedCounts:
        return SavedCounts(self)

    @property
    def tables(self) -> SavedGrids | SavedOwnTables:
        return self.grids if self.design.lesson.is_plain else self.own_tables

    @property
    def typed_over(self) -> set[Address]:
        """The cells of table 0 in which a value stands in place of our formula."""
        return self.tables.typed_over

    @property
    def typed_areas(self) -> list[Area]:
        """The inputs that are no controls: the observations, the actions and the scenarios' tables."""
        built = self.design.lesson
        tables = [area for name in built.scenarios for area in self.tables.scenario_areas(name)]
        tables += [self.named("actions")] if built.has_actions else []
        return tables if built.paired else [self.observations, *tables]

    def lesson(self) -> Lesson:
        """The lesson as the workbook now has it. Its tables need not sum to 1."""
        lesson, scenario = self.own_tables.with_texts(self.counts.lesson), self.scenario
        scenarios = {name: replace(each, table=self._scenario_table(name)) for name, each in lesson.scenarios.items()}
        return replace(
            lesson if lesson.paired else self._with_steps(lesson),
            table=self.tables.first_table(scenarios[scenario].table),
            scenarios=scenarios,
            scenario=scenario,
            smoothing=self.smoothing,
            log_base=self.log_base,
        )

    def _scenario_table(self, name: str) -> Table:
        return self.counts.table(name) if self.design.lesson.is_counted(name) else self.tables.scenario_table(name)

    def _with_steps(self, lesson: Lesson) -> Lesson:
        sequences = self.sequences(lesson)
        steps = sum(map(len, sequences))
        return replace(
            lesson,
            sequences=sequences,
            actions=self.actions() if lesson.has_actions else (),
            known_states=self.known_states(steps),
            my_path=self.my_path(steps),
            step_labels=self.step_labels(),
        )

    def check_chosen_table(self) -> None:
        """Refuse a number typed into the chosen scenario's copy, which shows in table 0 but belongs to no scenario."""
        for address in self.tables.chosen_cells:
            if not isinstance(self.book.at(address), Expression):
                raise InputError(f"{place_of(address)} has been typed over; undo that, and type into a yellow cell")
