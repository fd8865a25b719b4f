"""Putting back a worksheet's defined names, which Numbers and some converters drop."""

from dataclasses import replace

from xlhmm.lesson.design import OLD_EXERCISE
from xlhmm.lesson.worksheet import WORKSHEET
from xlhmm.messages import InputError, quoted
from xlhmm.reading.saved_workbook import Inputs
from xlhmm.spreadsheet.areas import Area, place_of
from xlhmm.spreadsheet.cell_map import names_on_map
from xlhmm.workbook.assembly import worksheet_plan


def with_names(inputs: Inputs) -> Inputs:
    """If the blanks have lost their names, find where they were built."""
    book, design = inputs.book, inputs.design
    if "your_alpha_0" in book.names or book.broken_names:
        return inputs
    names = names_on_map(book) if design.edition == OLD_EXERCISE else _names_as_planned(inputs)
    return Inputs(replace(book, names={name.lower(): area for name, area in names.items()} | book.names), design)


def _names_as_planned(inputs: Inputs) -> dict[str, Area]:
    """A name would have followed its cells if they moved. Without one, the heads must be where they were built."""
    plan = worksheet_plan(inputs.design.lesson, inputs.design.scaled)
    sheet = next(sheet for sheet in plan.sheets if sheet.name == WORKSHEET)
    heads = {cell for name, area in sheet.names.items() if name.startswith("your_") for cell in area.above()}
    for constants in sheet.constants:
        for address in heads.intersection(constants.area):
            label = constants.value(address[1] - constants.area.top, address[2] - constants.area.left)
            if isinstance(label, str) and str(inputs.book.at(address)).strip() != label.strip():
                raise InputError(
                    f"is a worksheet that has lost its defined names, and {place_of(address)} no longer holds "
                    f"{quoted(label)}; copy its answers into a fresh worksheet"
                )
    return plan.names
