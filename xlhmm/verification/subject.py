"""A saved workbook, set beside the plan that it was built from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import MISSING, Floats
from xlhmm.lesson.diagnostics import check_possible, could_underflow
from xlhmm.messages import InputError
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Changes, Lookup
from xlhmm.spreadsheet.plan import Plan, Region
from xlhmm.verification.expected.world import World
from xlhmm.workbook.assembly import plan_workbook
from xlhmm.workbook.inputs import Inputs, place_of
from xlhmm.workbook.layout import COUNTS, SCENARIOS, SHOWN, TRELLISES, Layout
from xlhmm.workbook.sheets.checks import UNDERFLOW


@dataclass
class Subject:
    inputs: Inputs

    @cached_property
    def plan(self) -> Plan:
        return plan_workbook(self.inputs.design)

    @cached_property
    def layout(self) -> Layout:
        return self.inputs.design.layout

    @cached_property
    def _sheets(self) -> dict[str, str]:
        """Each planned sheet's present name."""
        return {sheet.name: self.inputs.area(sheet.anchor, sheet.at(1, 1)).sheet for sheet in self.plan.sheets}

    def located(self, area: Area) -> Area:
        return Area(self._sheets[area.sheet], area.top, area.left, area.rows, area.columns)

    @cached_property
    def regions(self) -> list[tuple[Region, Area]]:
        """Each with its present place, roughly in the order of computation."""
        rank = {name: index for index, name in enumerate((COUNTS, SCENARIOS, TRELLISES, SHOWN))}
        ordered = sorted(self.plan.regions, key=lambda region: rank.get(region.area.sheet, len(rank)))
        return [(region, self.located(region.area)) for region in ordered]

    @cached_property
    def typed_over(self) -> set[Address]:
        """The cells of table 0 that are inputs now."""
        cells = (address for area in self.layout.table(0).parts.values() for address in self.located(area))
        return {address for address in cells if not self.inputs.is_link(address)}

    def world(self, changes: Changes, values: Lookup | None = None) -> World:
        """The reference's view of the workbook once `changes` are typed into it."""
        design = self.inputs.design
        inputs = Inputs(self.inputs.book.changed(changes), design) if changes else self.inputs
        controls = {control.name: inputs.control(control) for control in self.plan.controls}

        def evaluated(k: int) -> dict[str, Floats]:
            assert values
            return {part: _numbers(self.located(area), values) for part, area in self.layout.table(k).parts.items()}

        return World(self.layout, design.edition, inputs.lesson(), controls, evaluated if values else None)

    def check_inputs(self, world: World) -> None:
        """Refuse inputs for which the formulas have no right value, as the workbook's status does."""
        lesson, layout = world.lesson, self.layout
        for symbol, address in zip(lesson.observed, self.located(layout.steps.observation), strict=True):
            value = self.inputs.value(address)
            if symbol == MISSING and not layout.lesson.has_missing:
                raise InputError(f"{place_of(address)} is ?, but the workbook has no row for it; build it again")
            if isinstance(value, str) and not layout.looks_up_symbols:
                raise InputError(f"{place_of(address)} holds {value!r} as text; type it again as a number")
            if isinstance(value, str) and value != layout.symbols.words[symbol]:
                raise InputError(f"{place_of(address)} holds {value!r}; type it as {layout.symbols.words[symbol]!r}")
        check_possible(lesson)
        if not layout.scaled and could_underflow(lesson, lesson.table, np.log(UNDERFLOW)):
            raise InputError("its inputs make the numbers underflow; build the lesson with scaling = true")


def _numbers(area: Area, values: Lookup) -> Floats:
    cells = [value if isinstance(value, float | int) else np.nan for value in map(values, area)]
    return np.array(cells, dtype=float).reshape(area.rows, area.columns)
