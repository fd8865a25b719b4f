"""Comparing a workbook with the reference before it is saved, from its plan and the values that it would store."""

from collections.abc import Iterator

from xlhmm.lesson.design import Design
from xlhmm.parsing.numbers import as_word
from xlhmm.spreadsheet.book import Lookup, Result
from xlhmm.spreadsheet.cell_map import CellMap, Contents, Move
from xlhmm.spreadsheet.plan import Plan
from xlhmm.spreadsheet.regions import Choices, Control, Numbers
from xlhmm.verification.comparison import differences
from xlhmm.verification.mapped_workbook import case_of
from xlhmm.verification.sheets import RIGHT_VALUES


def first_difference(design: Design, plan: Plan, values: Lookup) -> str | None:
    """The first computed cell that differs from the reference, in words. None if every cell agrees."""
    contents = Contents(list(plan.regions), plan.controls, plan.names, plan.facts, fingerprints=[])
    cell_map = CellMap(contents, {sheet.name: Move(sheet.name) for sheet in plan.sheets})
    controls = {control.name: list(_settings(control, cell_map, values)) for control in plan.controls}
    case = case_of(design, cell_map, design.lesson, controls, values)
    regions = [(sheet, region) for sheet in RIGHT_VALUES for region in cell_map.regions.get(sheet, [])]
    for address, (region, row, column, right) in differences(regions, case, values):
        return f"on {address[0]}, {region.describe(row, column)} would be {values(address)}, and should be {right}"
    return None


def _settings(control: Control, cell_map: CellMap, values: Lookup) -> Iterator[Result]:
    """What a control's cells are built with. None for those that follow a formula, as `my_path` may."""
    regions = (region for region in cell_map.built.regions if region.key == control.name)
    following = {address for region in regions for _, _, address in region.cells()}
    for address in control.area:
        value = values(address)
        if address in following:
            yield None
        elif isinstance(control.domain, Choices):
            yield as_word(value)
        elif isinstance(control.domain, Numbers) and control.domain.whole and isinstance(value, float):
            yield int(value)
        else:
            yield value
