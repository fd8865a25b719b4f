"""Evaluation by the `formulas` library, without its workbook model.

That model parses every cell and dispatches through a graph of them all. A workbook has few shapes of
formula, so here `formulas` parses each shape once, and its own operators and functions are then
called cell by cell. Nothing in this module does arithmetic.
"""

from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version
from itertools import filterfalse, islice
from typing import Any, NamedTuple

import numpy as np
from formulas.errors import BaseError
from formulas.tokens.operand import Error, XlError
from schedula import EMPTY

from xlhmm.messages import InputError
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Book, Changes, Content, Expression, Failure, Result
from xlhmm.spreadsheet.engines.compiling import compiled

_KEPT_FROM = 16
"""Ranges of this size and more are built once, since many cells read each."""
_LARGEST_RANGE = 5_000_000
_UNREADABLE = (BaseError, NotImplementedError, ValueError, TypeError, LookupError, RecursionError, SyntaxError)
"""What `formulas` raises at a formula that it cannot read."""
_KEPT_FORMULAS = 120_000
"""So many formulas stay parsed from one set of inputs to the next. Each takes about a kilobyte."""


class _Formula(NamedTuple):
    shape: str
    areas: list[Area]
    cells: list[Address | None]
    """For each area, its address if it is one cell."""


class CompiledWorkbook:
    """A workbook's formulas, for all its sets of inputs."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._parsed: dict[Address, _Formula | Failure] = {}
        self._parse_ahead()

    def _parse_ahead(self) -> None:
        """Once, here, and not again in each process that takes a set of inputs."""
        addresses = ((sheet, *place) for sheet, cells in self.book.sheets.items() for place in cells)
        formulas = (found for found in map(self.at, addresses) if isinstance(found, _Formula))
        for shape in {formula.shape for formula in islice(formulas, _KEPT_FORMULAS)}:
            with suppress(*_UNREADABLE):
                compiled(shape)

    def evaluate(self, changes: Changes) -> "Evaluation":
        return Evaluation(self, changes)

    def at(self, address: Address) -> _Formula | Result:
        if found := self._parsed.get(address):
            return found
        content = self.book.at(address)
        if not isinstance(content, Expression):
            return content
        shape, areas = self.book.shape(content.text, address[0])
        cells = [area.address if area.rows == area.columns == 1 else None for area in areas]
        too_large = None in cells and any(area.size > _LARGEST_RANGE for area in areas)
        found = Failure("#REF!") if too_large else _Formula(shape, areas, cells)
        if len(self._parsed) < _KEPT_FORMULAS:
            self._parsed[address] = found
        return found


class Evaluation:
    """Computes a cell when it is first asked for, after the cells that it refers to."""

    def __init__(self, formulas: CompiledWorkbook, changes: Changes) -> None:
        self.formulas = formulas
        self.values: dict[Address, Any] = {address: _to_formulas(value) for address, value in changes.items()}
        self.ranges: dict[Area, Any] = {}

    def __call__(self, address: Address) -> Result:
        if address not in self.values:
            with np.errstate(all="ignore"):  # the library turns what is not finite into #NUM!
                self._compute(address)
        value = self.values[address]
        if isinstance(value, XlError):
            return Failure(str(value))
        return None if value is EMPTY else value

    def _compute(self, target: Address) -> None:
        """Depth first, on a stack of our own: β's chain is as long as the data."""
        waiting: dict[Address, tuple[_Formula, Iterator[Address]]] = {}
        self._open(target, waiting)
        while waiting:
            address = next(reversed(waiting))
            formula, precedents = waiting[address]
            needed = next(precedents, None)
            if needed is None:
                self.values[address] = self._run(formula)
                del waiting[address]
            elif needed in waiting:
                self.values[needed] = Error.errors["#REF!"]  # a circular reference
            else:
                self._open(needed, waiting)

    def _open(self, address: Address, waiting: dict[Address, tuple[_Formula, Iterator[Address]]]) -> None:
        content = self.formulas.at(address)
        try:
            self.values[address] = self._run(content) if isinstance(content, _Formula) else _to_formulas(content)
        except KeyError:  # it reads a cell that has no value yet, which few do
            assert isinstance(content, _Formula)
            waiting[address] = content, self._unknown(content)

    def _unknown(self, formula: _Formula) -> Iterator[Address]:
        """The cells that a formula reads and that have no value yet."""
        values = self.values
        for area, cell in zip(formula.areas, formula.cells, strict=True):
            if cell:
                if cell not in values:
                    yield cell
            elif area.size < _KEPT_FROM or area not in self.ranges:
                yield from filterfalse(values.__contains__, area)

    def _array(self, area: Area) -> Any:
        is_kept = area.size >= _KEPT_FROM
        if is_kept and area in self.ranges:
            return self.ranges[area]
        array = np.array([self.values[cell] for cell in area], dtype=object).reshape(area.rows, area.columns)
        if is_kept:
            self.ranges[area] = array
        return array

    def _run(self, formula: _Formula) -> Any:
        shape, areas, cells = formula
        inputs = [self.values[cell] if cell else self._array(area) for area, cell in zip(areas, cells, strict=True)]
        try:
            value = compiled(shape)(inputs, areas)
            if type(value) is float:
                return value
            value = np.ravel(np.asarray(value, dtype=object))[0]
        except _UNREADABLE:
            return Error.errors["#NAME?"]
        return 0 if value is EMPTY else value.item() if isinstance(value, np.generic) else value


def _to_formulas(content: Content) -> Any:
    if isinstance(content, Failure):
        return Error.errors.get(content.code, Error.errors["#VALUE!"])
    return EMPTY if content is None else content


_PROBE = '=IF(AND(A1>0,B1="a"),-A1*INDEX(A2:B2,1,2)+SUMPRODUCT(A2:B2,A2:B2),0)&"/"&ROW(B2)'


def check_library() -> None:
    """If this release of `formulas` cannot be driven shape by shape, say so. The workbook would get the blame."""
    cells: dict[tuple[int, int], Content] = {(1, 1): 2, (1, 2): "A", (2, 1): 3, (2, 2): 4, (3, 1): Expression(_PROBE)}
    try:
        found: object = CompiledWorkbook(Book(b"", {"S": cells}, {})).evaluate({})(("S", 3, 1))
    except Exception as error:
        found = repr(error)
    if found != "17/2":
        raise InputError(
            f"was not checked, since the installed library formulas {version('formulas')} gives {found} for a test "
            "whose answer is 17/2; install xlhmm again, or use --engine formualizer"
        )
