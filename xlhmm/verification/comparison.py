"""Finding the first wrong cell."""

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from xlhmm.messages import Advance, counted, listed
from xlhmm.verification.expected import expectations
from xlhmm.verification.matching import agrees, spread
from xlhmm.verification.subject import Subject
from xlhmm.workbook.calculation import Changes, Lookup
from xlhmm.workbook.cells import Book, Expression
from xlhmm.workbook.grid import Address, Area, localised
from xlhmm.workbook.layout import COUNTS, SCENARIOS, SHOWN, TRELLISES
from xlhmm.workbook.phrases import ARRAY_MARK
from xlhmm.workbook.plan import Region

_SOURCES_FIRST = (COUNTS, SCENARIOS, TRELLISES, SHOWN)


@dataclass(frozen=True)
class Fault:
    sheet: str
    cell: str
    meaning: str
    formula: str | None
    """None where the cell holds a constant."""
    value: str | float | None
    expected: str | float
    trial: int
    """0 for the workbook's own inputs."""


@dataclass(frozen=True)
class Verdict:
    workbook: str
    engine: str
    cells: int
    trials: int
    first: Fault | None = None
    wrong: int = 0
    """Cells that differ on the inputs that showed `first`."""
    rewritten: tuple[str, ...] = ()
    """Cells whose formulas are not the ones built, though they gave the right values."""

    @property
    def ok(self) -> bool:
        return self.first is None

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok} | asdict(self)

    def as_text(self) -> str:
        fault = self.first
        if not fault:
            inputs = "its own inputs" + f" and {counted(self.trials, 'random set')}" * bool(self.trials)
            text = f"OK: all {self.cells:,} computed cells of {self.workbook} agree with numpy"
            text += f", on {inputs} ({self.engine})."
            if self.rewritten:
                text += f"\nRight on those inputs, but not the formulas that were built: {listed(self.rewritten)}."
            return text
        inputs = f"random inputs (set {fault.trial})" if fault.trial else "its own inputs"
        return (
            f"WRONG: {counted(self.wrong, 'cell')} of {self.workbook}, on {inputs} ({self.engine}). The first:\n"
            f"  cell         {fault.sheet}!{fault.cell}\n"
            f"  meaning      {fault.meaning}\n"
            f"  formula      {fault.formula or 'none: a value stands where a formula belongs'}\n"
            f"  value        {'(empty)' if fault.value is None else fault.value}\n"
            f"  right value  {fault.expected}"
        )


def _regions(subject: Subject) -> Iterator[tuple[Region, Area]]:
    rank = {name: index for index, name in enumerate(_SOURCES_FIRST)}
    for region in sorted(subject.plan.regions, key=lambda region: rank.get(region.area.sheet, len(rank))):
        yield region, subject.located(region.area)


def _typed_over(subject: Subject) -> set[Address]:
    """Cells of table 0 that are inputs now."""
    cells = (address for area in subject.layout.table(0).parts.values() for address in subject.located(area))
    return {address for address in cells if not subject.inputs.is_link(address)}


def compare(
    subject: Subject, changes: Changes, values: Lookup, trial: int, advance: Advance
) -> tuple[Fault | None, int]:
    """The first wrong cell, and how many there are."""
    book, typed = subject.inputs.book, _typed_over(subject)
    for _, area in _regions(subject):  # in this order an engine that computes on demand advances evenly
        for row in range(area.top, area.bottom + 1):
            for column in range(area.left, area.right + 1):
                values((area.sheet, row, column))
            advance(area.columns)
    expected = expectations(subject.world(changes, values))
    wrong: dict[Address, tuple[Region, int, int, object]] = {}
    for region, area in _regions(subject):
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


def rewritten(subject: Subject) -> tuple[str, ...]:
    """No inputs reach every branch of every formula, so an edit that changed no value is still named."""
    book, typed, found = subject.inputs.book, _typed_over(subject), []
    if any(region.area.sheet != area.sheet for region, area in _regions(subject)):
        return ()  # a renamed sheet respells every reference to it
    for region, area in _regions(subject):
        for r in region.rows:
            for c in range(area.columns):
                address = area.sheet, area.top + r, area.left + c
                content = book.at(address)
                if isinstance(content, Expression) and address not in typed:
                    built = "=" + localised(region.formula(r, c), area.sheet).replace(ARRAY_MARK, "")
                    if content.text != built and _gist(book, content.text, area) != _gist(book, built, area):
                        found.append(Area(*address).qualified(""))
    return tuple(found)


def _gist(book: Book, formula: str, area: Area) -> tuple[str, list[str]]:
    """What survives a spreadsheet program's respelling of numbers, spaces and dollar signs."""
    shape, areas = book.shape(formula, area.sheet)
    shape = re.sub(r"[0-9]+(\.[0-9]+)?(E[-+]?[0-9]+)?", lambda number: f"{float(number[0]):.9g}", shape.upper())
    return re.sub(r"\s|\(\)", "", shape), [area.qualified() for area in areas]
