"""Which way round a grid lies, and which of its heads are START and STOP."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhmm.lesson import values
from xlhmm.lesson.table import START, STOP
from xlhmm.messages import notice
from xlhmm.reading.grids import Grid
from xlhmm.reading.rounding import nearly_one

BOUNDARIES = {
    START: ("start", "<s>", "begin", "<start>", "initial", "init", "π", "pi"),
    STOP: ("stop", "</s>", "end", "<end>", "<e>", "<stop>", "final", "finish"),
}
_CONDITION = re.compile(r"[pP]\((?:…|\.\.\.) ?\| ?(.+)\)|from (.+)|(.+?) ?→")
_OUTCOME = re.compile(r"[pP]\((.+?) ?\| ?(?:…|\.\.\.)\)|to (.+)|→ ?(.+)")


def upright(grid: Grid, key: str, states: Sequence[str], symbols: Sequence[str], trust_sums: bool) -> Grid:
    """The grid with a row for each state that is given, and plain names for heads."""
    by_notation = _by_notation(grid)
    grid = replace(grid, rows=_plain(grid.rows), columns=_plain(grid.columns))
    if key == "transition":
        rows, columns = grid.rows, grid.columns
        grid = replace(grid, rows=_boundaries(rows, columns, states), columns=_boundaries(columns, rows, states))
    findings = {
        "heads": by_notation if by_notation is not None else _by_heads(grid, key, states, symbols),
        "shape": _by_shape(grid, key, len(states)),
        "sums": _by_sums(grid) if trust_sums else None,
    }
    for clue, transposed in findings.items():
        if transposed:
            notice(f"{grid.place} has a column for each state, to judge by its {clue}, so it was read transposed.")
            return grid.transposed()
        if transposed is not None:
            break
    return grid


def _names(heads: Sequence[str] | None, pattern: re.Pattern[str]) -> tuple[str, ...] | None:
    """The names within heads such as `p(…|C)`, if every head has that form."""
    matches = [match for head in heads or () if (match := pattern.fullmatch(head))]
    return tuple(match[match.lastindex or 0] for match in matches) if heads and len(matches) == len(heads) else None


def _plain(heads: tuple[str, ...] | None) -> tuple[str, ...] | None:
    return _names(heads, _CONDITION) or _names(heads, _OUTCOME) or heads


def _by_notation(grid: Grid) -> bool | None:
    if _names(grid.columns, _CONDITION) or re.match(r"to\W+from", grid.corner, re.IGNORECASE):
        return True
    return False if _names(grid.rows, _CONDITION) else None


def _boundaries(
    heads: tuple[str, ...] | None, others: tuple[str, ...] | None, states: Sequence[str]
) -> tuple[str, ...] | None:
    """Respell `<s>`, `END` and the like. A name that heads both a row and a column is a state."""

    def spelt(head: str) -> str:
        if head in states or (others and head in others) or not (others or states or head.isupper() or "<" in head):
            return head
        return next((name for name, spellings in BOUNDARIES.items() if head.casefold() in spellings), head)

    return heads and tuple(map(spelt, heads))


def _by_heads(grid: Grid, key: str, states: Sequence[str], symbols: Sequence[str]) -> bool | None:
    rows, columns = set(grid.rows or ()), set(grid.columns or ())
    if key == "transition":
        transposed = STOP in rows - columns or START in columns - rows
        straight = STOP in columns - rows or START in rows - columns
    else:
        transposed = columns - {START} == set(states) or (bool(symbols) and rows == set(symbols))
        straight = rows == set(states) or (bool(symbols) and columns == set(symbols))
    return transposed if transposed != straight else None


def _by_shape(grid: Grid, key: str, n: int) -> bool | None:
    rows, columns = grid.shape
    if key == "transition":
        return rows == columns + 1 and bool(_by_sums(grid)) if rows != columns and not grid.rows else None
    return columns == n if rows != n else False if columns != n else None


def _by_sums(grid: Grid) -> bool | None:
    numbers = np.array([[abs(values.number_in(str(cell)) or 0.0) for cell in line] for line in grid.cells])
    return None if all(map(nearly_one, numbers)) else all(map(nearly_one, numbers.T)) or None
