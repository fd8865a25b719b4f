"""The tables of a plain model's workbook, each of which is one grid."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhmm.lesson import values
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.grid import as_typed, from_typed, grid_parts, typed_parts, typed_shape
from xlhmm.lesson.model import GIVEN, PRIOR
from xlhmm.lesson.starting import started
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError, reading
from xlhmm.reading.saved_cells import SavedCells
from xlhmm.spreadsheet.areas import Address, Area, place_of


@dataclass
class SavedGrids:
    """Reads a plain model's tables from its workbook."""

    cells: SavedCells

    def table_cells(self, k: int) -> dict[str, Area]:
        """The cells of each part of table k."""
        parts = grid_parts(self.cells.design.lesson).items()
        return {name: self.cells.area(f"{name}_{k}", len(part.outcomes), len(part.conditions)) for name, part in parts}

    @cached_property
    def first_cells(self) -> dict[str, Area]:
        """The cells of table 0 that follow the scenario until they are typed over. A prior stands for the start."""
        lesson, parts = self.cells.design.lesson, self.table_cells(0)
        parts |= {"start": self.cells.area("prior", len(lesson.states))} if lesson.start_rule == PRIOR else {}
        parts |= {name: self.cells.area(name) for name in lesson.table.reliability}
        return {part: parts[part] for part in typed_parts(lesson)}

    @cached_property
    def typed_over(self) -> set[Address]:
        typed = {cell for area in self.first_cells.values() for cell in area if not self.cells.is_link(cell)}
        derived = self.table_cells(0)["start"] if self.cells.design.lesson.start_rule != GIVEN else ()
        return typed | {cell for cell in derived if not self.cells.book.precedents(cell)}

    def grid_cells(self, name: str) -> dict[str, Area]:
        """The cells of each part of a table that has one name for its whole grid."""
        lesson = self.cells.design.lesson
        body = self.cells.area(name, *typed_shape(lesson))
        return {name: body[part.place] for name, part in typed_parts(lesson).items()}

    def scenario_cells(self, scenario: str) -> dict[str, Area]:
        return self.grid_cells(f"scenario_table_{list(self.cells.design.lesson.scenarios).index(scenario) + 1}")

    @property
    def chosen_cells(self) -> list[Address]:
        """Those that only pass the inputs on. On a map, table 0 does too."""
        derived = self.table_cells(0).values() if self.cells.design.lesson.floor_plan else ()
        return [address for area in (*self.grid_cells("chosen_table").values(), *derived) for address in area]

    @cached_property
    def first_action(self) -> int:
        """The number of the one that leads from the prior to the first step."""
        built = self.cells.design.lesson
        follows_prior = built.has_actions and built.start_rule == PRIOR
        return built.table.actions.index(self.cells.actions()[0][0]) if follows_prior else 0

    def _table(self, parts: dict[str, Area], linked: Table | None = None) -> Table:
        """Read a table. Cells that are links take their values from `linked`."""
        lesson = self.cells.design.lesson
        given = as_typed(linked, lesson) if linked else {}

        def read(part: str, area: Area) -> Floats:
            cells = given[part].flatten() if given else np.zeros(area.size)
            allowed = lesson.family.allowed(part)
            for index, address in enumerate(area):
                if not (given and self.cells.is_link(address)):
                    cells[index] = values.as_number(self.cells.number(address), place_of(address), allowed)
            return cells.reshape(area.shape)

        table = from_typed({part: read(part, area) for part, area in parts.items()}, lesson)
        with reading(parts["transition"].qualified("")) if "transition" in parts else nullcontext():
            return started(table, lesson.start_rule, self.first_action)

    def first_table(self, scenario: Table) -> Table:
        table, parts = self._table(self.first_cells, scenario), self.table_cells(0)
        if "stop" in parts and self.cells.value(corner := parts["stop"].after().address) not in (0, None):
            raise InputError(
                f"{place_of(corner)} is {self.cells.word(corner)}, but no sequence can STOP before its first step; "
                "put 0 back"
            )
        start = [
            values.as_probability(self.cells.number(cell), place_of(cell)) if cell in self.typed_over else value
            for cell, value in zip(parts["start"], table.start, strict=True)
        ]
        table = replace(table, start=np.array(start))
        return table if self.typed_over else replace(table, pseudocount=scenario.pseudocount)

    def scenario_areas(self, scenario: str) -> list[Area]:
        return list(self.scenario_cells(scenario).values())

    def scenario_table(self, name: str) -> Table:
        return self._table(self.scenario_cells(name))
