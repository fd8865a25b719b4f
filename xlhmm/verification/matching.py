"""What it means for a cell to be right."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlhmm.lesson.arrays import Floats
from xlhmm.spreadsheet.book import Result

RELATIVE = 1e-9
NOTHING = 1e-300
"""Spreadsheets flush smaller numbers to 0."""
FADED = 1e-250
"""Rescaling a row can magnify what was flushed to 0 in the rows before it."""
LOGARITHM = 1e-9
"""A logarithm near 0 has no relative precision, so it gets this much slack."""
SUMMED = 2e-16
"""How far each addition may round a long sum of logarithms, as a fraction of that sum."""
NO_PATH = -1e100
"""What a sheet's sums of logarithms use for −∞."""

_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class About:
    """A number within a text, to three significant digits or to `slack`."""

    value: float
    slack: float = NOTHING

    def __str__(self) -> str:
        return f"{self.value:.4g}"


class Says:
    """A text that holds these words and numbers, in this order."""

    def __init__(self, *parts: str | About) -> None:
        self.parts = parts

    def __str__(self) -> str:
        return "text with " + " … ".join(map(str, self.parts))

    def matches(self, text: str) -> bool:
        position = 0
        for part in self.parts:
            if isinstance(part, str):
                start = text.find(part, position)
                position = start + len(part) if start >= 0 else -1
            else:
                found = _NUMBER.search(text, position)
                position = found.end() if found and _is_about(found[0], part) else -1
                if found and position < 0:  # text that begins with a digit may have run on from the number
                    ends = range(found.end() - 1, found.start(), -1)
                    position = next((end for end in ends if _is_about(text[found.start() : end], part, 5e-4)), -1)
            if position < 0:
                return False
        return True


def _is_about(digits: str, about: About, relative: float = 0.0051) -> bool:
    if not _NUMBER.fullmatch(digits):
        return False
    return not abs(float(digits.replace(",", ".")) - about.value) > relative * abs(about.value) + about.slack


@dataclass(frozen=True)
class Within:
    """Numbers, with more absolute slack than NOTHING."""

    values: Any
    slack: Floats | float


Right = Any
"""A region's right values: a number, text or `Says`, rows of those, an array, or `Within`. NaN is not compared."""
Expected = dict[str, Right]


def spread(right: Right, rows: int, columns: int, used: int | None) -> tuple[NDArray[Any], Floats]:
    """The right values and their slack, in a region's shape. Values for only `used` rows leave the rest blank."""
    values, slack = (right.values, right.slack) if isinstance(right, Within) else (right, NOTHING)
    values = np.asarray(values, None if isinstance(values, np.ndarray) else object)
    slack = np.asarray(slack)

    def shaped(array: NDArray[Any], rows: int) -> NDArray[Any]:
        fits = array.size == rows * columns
        return array.reshape(rows, columns) if fits else np.broadcast_to(array, (rows, columns))

    if used is not None and values.ndim and used < rows and values.size == used * columns:
        blank = np.full((rows - used, columns), "", dtype=object)
        return np.vstack([shaped(values, used), blank]), np.vstack([shaped(slack, used), np.zeros(blank.shape)])
    return shaped(values, rows), shaped(slack, rows)


def agrees(value: Result, right: object, slack: float, tolerance: float = RELATIVE) -> bool:
    if isinstance(right, float | int | np.number):
        wanted = float(right)
        if isinstance(value, float | int):
            return math.isnan(wanted) or abs(value - wanted) <= tolerance * abs(wanted) + slack * (tolerance / RELATIVE)
        return math.isnan(wanted) and isinstance(value, str | None)  # LibreOffice saves "" as a blank
    if isinstance(right, Says):
        return isinstance(value, str) and right.matches(value)
    if isinstance(value, str) and isinstance(right, str):  # a trip through .ods drops a leading space
        return value.lstrip(" ") == right.lstrip(" ")
    return ("" if value is None else value) == right


def complaint_of_sums(sums: Floats) -> Says | None:
    """What the status must say if a distribution of table 0 does not sum to 1."""
    return next((Says("sum to", About(total, 1e-6)) for total in sums if abs(total - 1) > 1e-6), None)
