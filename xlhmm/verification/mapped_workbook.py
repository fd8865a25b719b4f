"""A saved workbook with its map, ready to be compared with the reference."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhmm import limits
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.design import EXAM, Design
from xlhmm.lesson.diagnostics import check_possible, could_underflow
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.status import UNDERFLOW
from xlhmm.messages import InputError, listed
from xlhmm.reading.saved_workbook import Inputs
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Book, Changes, Expression, Lookup, Result
from xlhmm.spreadsheet.cell_map import CellMap, Contents, Move, read_map
from xlhmm.spreadsheet.regions import Control, Numbers, Region
from xlhmm.verification.case import FRESH
from xlhmm.verification.emissions import checker
from xlhmm.verification.matching import RELATIVE
from xlhmm.verification.names import NAMES, named_regions
from xlhmm.verification.networks.case import NetworkCase, check_inputs
from xlhmm.verification.plain.case import PlainCase
from xlhmm.verification.sheets import RIGHT_VALUES
from xlhmm.version import __version__


@dataclass
class MappedWorkbook:
    """A saved workbook's inputs, together with its map of the computed cells."""

    inputs: Inputs
    map: CellMap

    @property
    def book(self) -> Book:
        return self.inputs.book

    @property
    def by_names(self) -> bool:
        """Whether another release built it, so that only its documented names have known right values."""
        return self.inputs.design.release != __version__

    @cached_property
    def regions(self) -> list[tuple[str, Region]]:
        """The regions to compare, each after its sheet's name as built, roughly in the order of computation."""
        if self.by_names:
            return [(NAMES, region) for region in named_regions(self.inputs.design.lesson, self.map)]
        return [(sheet, region) for sheet in RIGHT_VALUES for region in self.map.regions.get(sheet, [])]

    @cached_property
    def size(self) -> int:
        return sum(region.size for _, region in self.regions)

    @cached_property
    def compared(self) -> set[Address]:
        """The cells of those regions."""
        return {address for _, region in self.regions for _, _, address in region.cells()}

    @cached_property
    def without_formula(self) -> set[Address]:
        """Those of them that hold a value, or nothing."""
        cells = (address for _, region in self.regions for _, _, address in region.cells())
        return {address for address in cells if not isinstance(self.book.at(address), Expression)}

    @cached_property
    def added(self) -> list[Address]:
        """The formulas that someone has added, outside our computed cells and our inputs. Only a map can tell."""
        if not self.map.own_sheet:
            return []
        ours = {address for _, _, region in self.map.remaining() for _, _, address in region.cells()}
        typed = [*self.inputs.typed_areas, *(control.area for control in self.map.controls)]
        ours.update(address for area in typed for address in area)
        return [
            (sheet, *place)
            for sheet, cells in self.book.sheets.items()
            if sheet != self.map.own_sheet
            for place, content in cells.items()
            if isinstance(content, Expression) and (sheet, *place) not in ours
        ]

    def to_evaluate(self) -> Book:
        """The workbook without what no cell of ours needs, which an engine could only trip over."""
        needless = set(self.added)
        reading = [(sheet, *place) for sheet, cells in self.book.sheets.items() for place in cells if needless]
        reading = [address for address in reading if address not in needless and address[0] != self.map.own_sheet]
        while reading and needless:
            read = {cell for area in self.book.precedents(reading.pop()) for cell in area.among(needless)}
            needless -= read
            reading += read
        book = self.book.changed(dict.fromkeys(needless))
        return replace(book, sheets={name: {} if name == self.map.own_sheet else c for name, c in book.sheets.items()})

    def case(
        self, changes: Changes, values: Lookup | None = None, tolerance: float = RELATIVE
    ) -> PlainCase | NetworkCase:
        """The reference's view of the workbook once `changes` are typed into it, and it shows `values`."""
        inputs = self.inputs.changed(changes) if changes else self.inputs
        controls = {control.name: self._typed_into(control, inputs) for control in self.map.controls}
        if not changes:
            inputs.check_steps()
        return case_of(inputs.design, self.map, inputs.lesson(), controls, values, tolerance)

    def check_inputs(self, case: PlainCase | NetworkCase) -> None:
        """Refuse inputs for which the formulas have no right value, as the workbook's status does."""
        if _text_sizes(case.lesson) != _text_sizes(case.design.lesson):
            raise InputError(f"a sequence or a text in it is longer or shorter than its formulas are for; {FRESH}")
        if isinstance(case, NetworkCase):
            check_inputs(case, self.inputs)
            return
        checker(case.lesson).check_observations(case, self.inputs)
        check_possible(case.lesson)
        if not case.scaled and could_underflow(case.lesson, case.lesson.table, np.log(UNDERFLOW)):
            raise InputError("its inputs make the numbers underflow; build the lesson with scaling = true")

    def _typed_into(self, control: Control, inputs: Inputs) -> list[Result]:
        """A control that is a region too follows its formulas, and has None, wherever nothing has been typed."""
        if self.map.areas.get(control.name) != control.area:
            return inputs.control(control.name, control.area, control.domain)
        return [
            None if inputs.book.precedents(cell) else inputs.control(control.name, Area(*cell), control.domain)[0]
            for cell in control.area
        ]

    @cached_property
    def typed_over(self) -> set[Address]:
        """The inputs that began as formulas, and hold a value now."""
        following = [control.area for control in self.map.controls if self.map.areas.get(control.name) == control.area]
        return self.inputs.typed_over | {cell for area in following for cell in area if not self.book.precedents(cell)}


def case_of(
    design: Design,
    cell_map: CellMap,
    lesson: Lesson,
    controls: dict[str, list[Result]],
    values: Lookup | None,
    tolerance: float = RELATIVE,
) -> PlainCase | NetworkCase:
    """The reference's view of a workbook that has this lesson and these controls as its inputs, and shows `values`."""

    def evaluated(name: str) -> Floats:
        assert values
        return _numbers(cell_map.names[name], values)

    tolerance = max(tolerance, checker(lesson).precision(lesson))
    kind = PlainCase if lesson.is_plain else NetworkCase
    return kind(design, cell_map, lesson, controls, evaluated if values else None, tolerance)


def _numbers(area: Area, values: Lookup) -> Floats:
    cells = [value if isinstance(value, float | int) else np.nan for value in map(values, area)]
    return np.array(cells, dtype=float).reshape(area.shape)


def _text_sizes(lesson: Lesson) -> list[int]:
    pairs = (*lesson.sequences, *lesson.seconds) if lesson.paired else ()
    return [len(each) for each in (*pairs, *lesson.tagged, *lesson.training, *lesson.alignment)]


def with_its_map(inputs: Inputs) -> MappedWorkbook:
    if inputs.design.edition == EXAM:
        raise InputError("is an exam, which has no formulas to verify; `xlhmm check` marks one that is filled in")
    cell_map = _map_of_names(inputs) if inputs.design.format == 1 else read_map(inputs.book)
    workbook = MappedWorkbook(inputs, cell_map)
    limits.at_most(limits.FORMULAS, workbook.size, "formulas", "build it again")
    if not workbook.by_names and (strangers := workbook.map.regions.keys() - RIGHT_VALUES.keys()):
        raise InputError(f"its map has a sheet that this release does not know, {listed(strangers)}; upgrade xlhmm")
    return workbook


def _map_of_names(inputs: Inputs) -> CellMap:
    """A workbook of format 1 has no map. All that is known of its cells is its defined names, wherever they now lie."""
    tables = Numbers(0, inputs.design.lesson.iterations, whole=True)
    shown = Control("shown_iteration", inputs.area("shown_iteration"), tables)
    contents = Contents(regions=[], controls=[shown], names=inputs.book.names, facts={}, fingerprints=[])
    return CellMap(contents, {sheet: Move(sheet) for sheet in inputs.book.sheets})
