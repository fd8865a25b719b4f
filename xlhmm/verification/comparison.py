"""Finding the first wrong cell."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from xlhmm.messages import Advance
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Book, Changes, Expression, Lookup
from xlhmm.spreadsheet.plan import Region
from xlhmm.verification.expected import expectations
from xlhmm.verification.matching import agrees, spread
from xlhmm.verification.subject import Subject
from xlhmm.verification.verdict import Fault


def compare(
    subject: Subject, changes: Changes, values: Lookup, trial: int, advance: Advance
) -> tuple[Fault | None, int]:
    """The first wrong cell, and how many there are."""
    book, typed = subject.inputs.book, subject.typed_over
    for _, area in subject.regions:  # in this order an engine that computes on demand advances evenly
        for row in range(area.top, area.bottom + 1):
            for column in range(area.left, area.right + 1):
                values((area.sheet, row, column))
            advance(area.columns)
    expected = expectations(subject.world(changes, values))
    wrong: dict[Address, tuple[Region, int, int, object]] = {}
    for region, area in subject.regions:
        rights, slacks = (array.tolist() for array in spread(expected[region.key], area.rows, area.columns))
        contents = book.sheets[area.sheet]
        for r in region.rows:
            for c, right in enumerate(rights[r]):
                address = area.sheet, area.top + r, area.left + c
                is_formula = isinstance(contents.get(address[1:]), Expression)
                if not (is_formula and agrees(values(address), right, slacks[r][c])) and address not in typed:
                    wrong[address] = region, r, c, right
    if not wrong:
        return None, 0
    address = _root(book, wrong)
    region, r, c, right = wrong[address]
    content, cell = book.at(address), Area(*address).spelt()
    formula = content.text if isinstance(content, Expression) else None
    value = values(address)
    shown = None if value is None else _plain(value)
    return Fault(address[0], cell, region.describe(r, c), formula, shown, _plain(right), trial), len(wrong)


def _plain(value: object) -> str | float:
    return float(value) if isinstance(value, float | int) and np.isfinite(value) else str(value)


def _root(book: Book, wrong: dict[Address, Any]) -> Address:
    """From the first wrong cell, back through wrong precedents to one that has none."""
    trail = {next(iter(wrong)): None}
    while True:
        address = next(reversed(trail))
        content = book.at(address)
        areas = book.shape(content.text, address[0])[1] if isinstance(content, Expression) else []
        cause = next((cell for area in areas for cell in _within(area, wrong)), None)
        if cause is None:
            return address
        if cause in trail:  # a circular reference: blame the cell of the ring that was computed first
            ring = set(list(trail)[list(trail).index(cause) :])
            return next(cell for cell in wrong if cell in ring)
        trail[cause] = None


def _within(area: Area, cells: dict[Address, Any]) -> Iterator[Address]:
    if area.size <= len(cells):
        return (cell for cell in area if cell in cells)
    rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    return (cell for cell in cells if cell[0] == area.sheet and cell[1] in rows and cell[2] in columns)
