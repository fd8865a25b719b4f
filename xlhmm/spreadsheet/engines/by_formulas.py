"""Evaluation by the `formulas` library, without its workbook model.

That model parses every cell and dispatches through a graph of them all. A workbook has few shapes of
formula, so here `formulas` parses each shape once, and its own operators and functions are then
called cell by cell. Nothing in this module does arithmetic.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import formulas
import numpy as np
from formulas.errors import BaseError
from formulas.ranges import Ranges
from formulas.tokens.function import Function
from formulas.tokens.operand import Error, Range, XlError
from formulas.tokens.operator import Operator
from schedula import EMPTY

from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Book, Changes, Content, Expression, Failure, Result

_Compiled = Callable[[Sequence[Any]], Any]
_KEPT_FROM = 16
"""Ranges of this size and more are built once, since many cells read each."""
_LARGEST_RANGE = 5_000_000
_OF_PLACES = ("ROW", "ROWS", "COLUMN", "COLUMNS")
"""The functions that take a reference, and not its values."""


def _input(token: Any) -> int:
    """Which of a shape's references a token stands for."""
    return int(token.name.removeprefix("A")) - 1


def _place(index: int, inputs: Sequence[tuple[Area, Any]]) -> Any:
    return Ranges().push(inputs[index][0].spelt())


class _Builder(list[Any]):
    """Takes the tokens from `formulas.Parser`, in postfix order, and nests their functions."""

    def __init__(self, match: object = None) -> None:
        super().__init__()

    def append(self, token: Any) -> None:
        if isinstance(token, Operator | Function):
            tokens = [self.pop() for _ in range(token.get_n_args)][::-1]
            by_place = token.name.upper() in _OF_PLACES
            operands = [partial(_place, _input(t)) if by_place and isinstance(t, Range) else t.run for t in tokens]
            function = token.compile()
            if isinstance(function, dict):
                function = partial(function["function"], *function.get("extra_inputs", {}).values())
            token.run = lambda inputs: function(*[operand(inputs) for operand in operands])
        elif isinstance(token, Range):
            index = _input(token)
            token.run = lambda inputs: inputs[index][1]
        else:
            constant = token.compile()
            token.run = lambda inputs: constant
        super().append(token)

    def finish(self) -> None:
        pass


class _Parser(formulas.Parser):  # type: ignore[misc]
    ast_builder = _Builder


@lru_cache(maxsize=20_000)
def _compiled(shape: str) -> _Compiled:
    run: _Compiled = _Parser().ast(shape)[1][0].run
    return run


class Evaluation:
    """Computes a cell when it is first asked for, after the cells that it refers to."""

    def __init__(self, book: Book, changes: Changes) -> None:
        self.book = book
        self.values: dict[Address, Any] = {address: _to_formulas(value) for address, value in changes.items()}
        self.ranges: dict[Area, Any] = {}

    def __call__(self, address: Address) -> Result:
        if address not in self.values:
            self._compute(address)
        value = self.values[address]
        if isinstance(value, XlError):
            return Failure(str(value))
        return None if value is EMPTY else value

    def _compute(self, target: Address) -> None:
        """Depth first, on a stack of our own: β's chain is as long as the data."""
        waiting: dict[Address, tuple[str, list[Area], Iterator[Address]]] = {}
        self._open(target, waiting)
        while waiting:
            address = next(reversed(waiting))
            shape, areas, precedents = waiting[address]
            needed = next(precedents, None)
            if needed is None:
                self.values[address] = self._run(shape, areas)
                del waiting[address]
            elif needed in waiting:
                self.values[needed] = Error.errors["#REF!"]  # a circular reference
            else:
                self._open(needed, waiting)

    def _open(self, address: Address, waiting: dict[Address, tuple[str, list[Area], Iterator[Address]]]) -> None:
        content = self.book.at(address)
        if not isinstance(content, Expression):
            self.values[address] = _to_formulas(content)
            return
        shape, areas = self.book.shape(content.text, address[0])
        if any(area.size > _LARGEST_RANGE for area in areas):
            self.values[address] = Error.errors["#REF!"]
            return
        unbuilt = (area for area in areas if area not in self.ranges)
        waiting[address] = (
            shape,
            areas,
            (cell for area in unbuilt for cell in area if cell not in self.values),
        )

    def _array(self, area: Area) -> Any:
        if area in self.ranges:
            return self.ranges[area]
        array = np.array([self.values[cell] for cell in area], dtype=object).reshape(area.rows, area.columns)
        if area.size >= _KEPT_FROM:
            self.ranges[area] = array
        return array

    def _run(self, shape: str, areas: list[Area]) -> Any:
        try:
            value = np.ravel(np.asarray(_compiled(shape)([(area, self._array(area)) for area in areas]), dtype=object))[
                0
            ]
        except (BaseError, NotImplementedError, ValueError, TypeError, LookupError, RecursionError):
            return Error.errors["#NAME?"]  # a formula that `formulas` cannot read
        return 0 if value is EMPTY else value.item() if isinstance(value, np.generic) else value


def _to_formulas(content: Content) -> Any:
    if isinstance(content, Failure):
        return Error.errors.get(content.code, Error.errors["#VALUE!"])
    return EMPTY if content is None else content
