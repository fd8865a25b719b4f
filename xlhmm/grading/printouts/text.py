"""The numbers of a printout, and where a grid of values stands among them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhmm.grading.answers import Flags
from xlhmm.lesson.arrays import Floats, Integers
from xlhmm.parsing.printed import numbers_in, rounding_among

NOWHERE = -1
_ARITHMETIC = 2e-5
"""The relative error of another order of operations, or of single precision."""
_NO_PATH = 1e8
"""A number beyond this stands for the logarithm of 0."""


@dataclass(frozen=True)
class Cover:
    """Says quickly which values some number of a set could be the rounding of."""

    lows: Floats
    """The lower end of each number's range, in rising order, after −∞."""
    highs: Floats
    """The highest upper end of the ranges up to each of those."""

    def holds(self, values: Floats) -> Flags:
        return np.asarray(self.highs[np.searchsorted(self.lows, values, side="right") - 1] >= values)


class Printout:
    """Every number of a printout, in the order of the text. Each array has an item for each number."""

    def __init__(self, text: str, inputs: Floats, relative: float | None) -> None:
        """`inputs` are the numbers that the lesson gives, whose echo is no result."""
        found = list(numbers_in(text))
        self._text_lines = text.split("\n")
        self.lines = [line for line, _ in found]
        self.words = [number.text for _, number in found]
        self.values, self.units, digits = np.array([number[1:] for _, number in found], float).reshape(-1, 3).T
        self.relative = _ARITHMETIC if relative is None else relative
        self.lows, self.highs = self._ranges(digits)
        self._by_value = np.argsort(self.values)
        self._sorted = self.values[self._by_value]
        self.holds = self.cover(np.ones(len(self), bool)).holds
        """Says which values some number could be the rounding of."""
        is_echo = self.explained_by(inputs, np.where(digits < 3, self.units / 2, self.units * 0.51))
        self.digits = np.where(is_echo | ~(self.values > -_NO_PATH), 0, digits)
        """How many significant digits it shows. It is 0 for a whole number and for an echo of the lesson."""
        self.worth = np.where(self.digits > 0, self._worth(digits), 0)
        """The digits of evidence that it gives for a value that it matches."""

    def __len__(self) -> int:
        return len(self.values)

    @np.errstate(all="ignore")
    def _ranges(self, digits: Floats) -> tuple[Floats, Floats]:
        """What each may be the rounding of. Some programs cut the last digit off, and some drop a final `.000`."""
        half = np.where((self.units == 0) & (digits == 0), 0.05, self.units / 2)
        slack, cut = self.relative * abs(self.values), np.where(digits >= 3, self.units * 0.501, 0)
        if self.relative == _ARITHMETIC:  # a logarithm keeps its digits better than the probability that it stands for
            slack = np.minimum(slack, np.maximum(_ARITHMETIC, slack / 10))
        below, above = half + slack + cut * (self.values < 0), half + slack + cut * (self.values > 0)
        return self.values - below, self.values + above

    @np.errstate(all="ignore")
    def _worth(self, digits: Floats) -> Floats:
        """0.9998 says as little as 0.0002 does."""
        size = np.where((self.values > 0.5) & (self.values < 1), 1 - self.values, abs(self.values))
        most = -math.log10(2 * max(self.relative, 1e-9))
        return np.clip(np.where(self.units > 0, np.log10(size / self.units), digits), 0, most)

    def cover(self, chosen: Flags) -> Cover:
        order = np.argsort(self.lows[chosen])
        highs = np.fmax.accumulate(np.append(np.nan, self.highs[chosen][order]))
        return Cover(np.append(-np.inf, self.lows[chosen][order]), highs)

    def count_within(self, values: Floats, lows: Floats, highs: Floats) -> Integers:
        """How many of the values lie in each of the ranges."""
        ordered = np.sort(values[np.isfinite(values)])
        return np.asarray(np.searchsorted(ordered, highs, side="right") - np.searchsorted(ordered, lows))

    @np.errstate(all="ignore")
    def explained_by(self, values: Floats, margins: Floats | None = None) -> Flags:
        """The numbers that are one of the values, to their own rounding unless `margins` gives another."""
        if margins is None:
            return self.count_within(values, self.lows, self.highs) > 0
        margins = margins + 1e-9 * abs(self.values)
        return self.count_within(values, self.values - margins, self.values + margins) > 0

    def order_of(self, names: Sequence[str], beside: Integers) -> list[int]:
        """The order in which the names first stand on the lines of some numbers, or on the line above them."""
        region = "\n".join(self._text_lines[max(0, self.lines[beside.min()] - 2) : self.lines[beside.max()]])
        firsts = [re.search(rf"(?<![^\W_]|\.){re.escape(name)}(?![^\W_]|\.[0-9])", region) for name in names]
        starts = [first.start() for first in firsts if first]
        return list(np.argsort(starts).tolist() if len(starts) == len(names) else range(len(names)))

    def in_order(self, wanted: Floats, free: Flags, backwards: bool) -> Integers | None:
        """The number at which each value of a grid stands, if all are there and in order. NaN is not looked for.

        In order means that each row runs from left to right and each column from top to bottom, as they do whether the
        grid is printed by rows, by columns or in blocks. With `backwards`, the last row may come first.
        """
        for flip in (1, -1) if backwards and len(wanted) > 1 else (1,):
            for transposed in (False, True) if min(wanted.shape) > 1 else (False,):
                grid = wanted[::flip].T if transposed else wanted[::flip]
                places = self._placed(grid, free, is_ordered=True)
                if places is not None:
                    return (places.T if transposed else places)[::flip]
        return None

    def anywhere(self, wanted: Floats, free: Flags) -> Integers:
        """The number at which each value stands, in any order, or NOWHERE. No number serves twice."""
        places = self._placed(wanted, free, is_ordered=False)
        assert places is not None
        return places

    @np.errstate(all="ignore")
    def _placed(self, wanted: Floats, free: Flags, is_ordered: bool) -> Integers | None:
        """Each value takes the first free number that matches it."""
        matched = self.explained_by(wanted.ravel()) & (self.digits > 1)
        window = rounding_among(self.units[matched], self.digits[matched], wanted) + 2 * self.relative * abs(wanted)
        firsts = np.searchsorted(self._sorted, wanted - window)
        lasts = np.searchsorted(self._sorted, wanted + window, side="right")
        places, free = np.full(wanted.shape, NOWHERE), free.copy()
        above = [NOWHERE] * wanted.shape[1]
        for row, values in enumerate(wanted.tolist()):
            left = NOWHERE
            for column, value in enumerate(values):
                if math.isnan(value):
                    continue
                near = self._by_value[firsts[row, column] : lasts[row, column]]
                after = max(left, above[column]) if is_ordered else NOWHERE
                near = near[(near > after) & free[near] & (self.lows[near] <= value) & (value <= self.highs[near])]
                if len(near):
                    left = above[column] = places[row, column] = int(near.min())
                    free[left] = False
                elif is_ordered:
                    return None
        return places
