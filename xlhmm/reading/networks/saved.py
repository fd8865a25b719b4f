"""The tables of a network's workbook, and the texts that stand apart from its column of observations."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.model import INITIAL, Lesson
from xlhmm.lesson.networks.network import FIXED
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError
from xlhmm.reading.networks.pair import with_pairs
from xlhmm.reading.saved_cells import SavedCells
from xlhmm.reading.saved_counts import grown, sentence_rows
from xlhmm.spreadsheet.areas import Address, Area, place_of


@dataclass
class SavedOwnTables:
    """Reads a network's own tables from its workbook."""

    cells: SavedCells

    def table_cells(self, k: int) -> list[Area]:
        """The cells of each of the model's own tables, in table k."""
        found = []
        for table in self.cells.design.lesson.network.tables:
            parts = [self.cells.area(f"{name}_{k}", *table.numbers[rows].shape) for name, rows in table.parts.items()]
            found.append(parts[0].sized(*table.shape))
        return found

    def scenario_cells(self, scenario: str) -> list[Area]:
        built = self.cells.design.lesson
        number = list(built.scenarios).index(scenario) + 1
        return [self.cells.area(f"scenario_{number}_{table.name}", *table.shape) for table in built.network.tables]

    def entries(self, areas: list[Area]) -> list[tuple[Address, int]]:
        """Each cell of some tables, with its parameter."""
        pairs = zip(areas, self.cells.design.lesson.network.tables, strict=True)
        return [each for area, table in pairs for each in zip(area, table.numbers.ravel().tolist(), strict=True)]

    def parameter_places(self, areas: list[Area]) -> list[Address]:
        """The cell in which each parameter first stands."""
        return [
            areas[table][row, column].address
            for table, row, column in self.cells.design.lesson.network.parameter_places
        ]

    @cached_property
    def typed_over(self) -> set[Address]:
        areas = self.table_cells(0)
        parameter_places = set(self.parameter_places(areas))
        return {
            cell
            for cell, _ in self.entries(areas)
            if not (self.cells.is_link(cell) if cell in parameter_places else self.cells.book.precedents(cell))
        }

    @property
    def chosen_cells(self) -> list[Address]:
        whole, first = self.cells.named("chosen_table"), self.scenario_cells(INITIAL)
        return self.parameter_places([area.moved(whole.top - area.top) for area in first])

    def _table(self, areas: list[Area], linked: Table | None = None) -> Table:
        """Read some tables. In table 0, the cells that have not been typed over take their values from `linked`."""
        found = np.array(
            [
                linked.values[number]
                if linked and cell not in self.typed_over
                else values.as_probability(self.cells.number(cell), place_of(cell))
                for number, cell in enumerate(self.parameter_places(areas))
            ]
        )
        for cell, number in self.entries(areas):
            if number == FIXED and (not linked or cell in self.typed_over) and self.cells.number(cell):
                raise InputError(
                    f"{place_of(cell)} is {self.cells.word(cell)}, but this model has no such move; "
                    "put 0 back, or give that move a probability in the lesson file"
                )
            if number != FIXED and linked and cell in self.typed_over and self.cells.number(cell) != found[number]:
                raise InputError(
                    f"{place_of(cell)} is {self.cells.word(cell)}, unlike the cell that it is tied to; undo that"
                )
        return (
            linked if linked and np.array_equal(linked.values, found) else self.cells.design.lesson.network.table(found)
        )

    def scenario_areas(self, scenario: str) -> list[Area]:
        return self.scenario_cells(scenario)

    def first_table(self, scenario: Table) -> Table:
        return self._table(self.table_cells(0), scenario)

    def scenario_table(self, name: str) -> Table:
        return self._table(self.scenario_cells(name))

    def _letters(self, name: str, built: int, beyond: Callable[[Area], Area]) -> list[str]:
        """Letters that have been cleared from the end make a sequence shorter. An inserted cell may stay empty."""
        area = self.cells.named(name)
        before = area.above() if beyond == Area.below else area.before()
        if self.cells.word(before.address) in self.cells.design.lesson.symbols:  # inserted before the first letter
            area = before.through(area)
        limits.at_most(limits.DATA_ROWS, area.size, f"cells of {name}", "use fewer")
        words = list(map(self.cells.word, grown(self.cells, area, beyond, self.cells.design.lesson.symbols)))
        while words and not words[-1]:
            words.pop()
        return words if area.size == built else list(filter(None, words))

    def _word(self, cell: Address) -> str:
        return values.as_name(self.cells.word(cell), place_of(cell))

    def with_texts(self, lesson: Lesson) -> Lesson:
        if lesson.paired:
            pairs = [
                [
                    self._letters(f"first_{number}", len(first), Area.below),
                    self._letters(f"second_{number}", len(second), Area.after),
                ]
                for number, (first, second) in enumerate(lesson.tapes, 1)
            ]
            return with_pairs(lesson, pairs, "the letters along the first grids")
        if lesson.training:  # any word may be typed, and new ones are numbered last
            sentences = sentence_rows(self.cells, "training", [len(sentence) for sentence in lesson.training])
            training = tuple(tuple(self._word(row.address) for row in rows) for rows in sentences)
            words = [*chain(*training), *map(self._word, chain(*self.cells.steps))]
            lesson = replace(lesson, training=training, symbols=tuple(dict.fromkeys([*lesson.symbols, *words])))
        return lesson
