"""Finding the wrong cells, and the first of them."""

from collections.abc import Collection, Iterable

import numpy as np

from xlhmm.messages import InputError
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Book, Expression, Lookup
from xlhmm.spreadsheet.regions import Region
from xlhmm.verification.case import FRESH, Case
from xlhmm.verification.mapped_workbook import MappedWorkbook
from xlhmm.verification.matching import Expected, agrees, spread
from xlhmm.verification.sheets import right_values
from xlhmm.verification.verdict import Fault

Wrong = dict[Address, tuple[Region, int, int, object]]
"""Each wrong cell, with its region, its row and column there, and its right value."""


def wrong_cells(workbook: MappedWorkbook, regions: Iterable[tuple[str, Region]], case: Case, values: Lookup) -> Wrong:
    typed, expected, wrong = workbook.typed_over, dict[str, Expected](), Wrong()
    used = case.length if case.design.lesson.room else None
    for sheet, region in regions:
        if sheet not in expected:
            expected[sheet] = right_values(case, sheet)
        if region.key not in expected[sheet]:
            raise InputError(f"its map lists {region.key} on the sheet {sheet}, and no right value is known for that")
        try:
            rights, slacks = (each.tolist() for each in spread(expected[sheet][region.key], *region.area.shape, used))
        except ValueError:
            raise InputError(f"rows or columns have been inserted or deleted within {region.key}; {FRESH}") from None
        contents = workbook.book.sheets[region.area.sheet]
        for r, c, address in region.cells():
            is_formula = isinstance(contents.get(address[1:]), Expression)
            is_right = is_formula and agrees(values(address), rights[r][c], slacks[r][c], case.tolerance)
            if not is_right and address not in typed:
                wrong[address] = region, r, c, rights[r][c]
    return wrong


def first_fault(book: Book, wrong: Wrong, values: Lookup, trial: int) -> Fault:
    address = _root(book, wrong)
    region, r, c, right = wrong[address]
    content, value = book.at(address), values(address)
    formula = content.text if isinstance(content, Expression) else None
    shown = None if value is None else _plain(value)
    return Fault(address[0], Area(*address).spelt(), region.describe(r, c), formula, shown, _plain(right), trial)


def _plain(value: object) -> str | float:
    return float(value) if isinstance(value, float | int) and np.isfinite(value) else str(value)


def _root(book: Book, wrong: Collection[Address]) -> Address:
    """Go from the first wrong cell back through wrong precedents, to one that has none."""
    trail = {next(iter(wrong)): None}
    while True:
        address = next(reversed(trail))
        cause = next((cell for area in book.precedents(address) for cell in area.among(wrong)), None)
        if cause is None:
            return address
        if cause in trail:  # a circular reference: blame the cell of the ring that was computed first
            ring = set(list(trail)[list(trail).index(cause) :])
            return next(cell for cell in wrong if cell in ring)
        trail[cause] = None
