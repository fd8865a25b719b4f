"""Finding the wrong cells, and the first of them."""

from collections.abc import Collection, Container, Iterable, Iterator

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

Difference = tuple[Region, int, int, object]
"""A wrong cell's region, its row and column there, and its right value."""
Wrong = dict[Address, Difference]


def differences(
    regions: Iterable[tuple[str, Region]], case: Case, values: Lookup, without_formula: Container[Address] = ()
) -> Iterator[tuple[Address, Difference]]:
    """Each cell that differs from the reference, or that has no formula. Each region comes after its sheet's name."""
    expected: dict[str, Expected] = {}
    used = case.length if case.design.lesson.room else None
    for sheet, region in regions:
        if sheet not in expected:
            with np.errstate(over="ignore"):  # a right value that no cell can hold differs from the cell's
                expected[sheet] = right_values(case, sheet)
        if region.key not in expected[sheet]:
            raise InputError(f"no right value is known for {region.key}, on {sheet}")
        try:
            rights, slacks = (each.tolist() for each in spread(expected[sheet][region.key], *region.area.shape, used))
        except ValueError:
            raise InputError(f"rows or columns have been inserted or deleted within {region.key}; {FRESH}") from None
        for r, c, address in region.cells():
            if address in without_formula or not agrees(values(address), rights[r][c], slacks[r][c], case.tolerance):
                yield address, (region, r, c, rights[r][c])


def wrong_cells(workbook: MappedWorkbook, regions: Iterable[tuple[str, Region]], case: Case, values: Lookup) -> Wrong:
    """The differences in a saved workbook, but for the inputs that began as formulas and have been typed over."""
    found = differences(regions, case, values, workbook.without_formula)
    return {address: difference for address, difference in found if address not in workbook.typed_over}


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
