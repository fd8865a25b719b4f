"""The arrays that a lesson holds, and two small operations on them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

MISSING = -1
"""The observation `?`."""


def log(values: Floats) -> Floats:
    """The natural logarithm, with −∞ for 0 and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def choose(weights: Floats, uniform: float) -> int:
    """The position that a number from 0 to 1 picks, when each has a chance in proportion to its weight."""
    totals = weights.cumsum()
    return int(np.searchsorted(totals, uniform * totals[-1], side="right"))
