"""How close a worksheet's answers must be. The sheet's own marks and `check` both go by this."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlhmm.lesson.arrays import Floats

WORKSHEET = "Worksheet"
RIGHT, WRONG = "✓", "✗"
RELATIVE, ABSOLUTE = 0.005, 0.00051
"""An answer is right to three significant digits; a probability also to three decimals."""
NEARLY = 0.99
"""Three digits cannot tell the best μν from one that is this share of it."""
UNBOUNDED = 1e300
"""The scaled β of a state that cannot be reached has no bound, and `trace` holds it at this."""


@dataclass(frozen=True, eq=False)
class Accepted:
    """What one group of blanks may hold, if each step was rounded to three digits. The arrays have its shape."""

    values: tuple[Floats, ...]
    """The right ones, and then others that a tie between paths allows."""
    tolerance: Floats
    """How far an answer may be from one of them, on the scale of `position`."""
    floor: Floats
    """Above this size the tolerance is relative, and below it absolute."""

    def position(self, numbers: Floats) -> Floats:
        """Where numbers lie on a scale that is logarithmic above the floor, and passes through 0."""
        return np.asarray(np.sign(numbers) * (np.log(abs(numbers) + self.floor) - np.log(self.floor)))

    def holds(self, numbers: Floats) -> NDArray[np.bool_]:
        distances = [abs(self.position(numbers) - self.position(each)) for each in self.values]
        return np.asarray(np.min(distances, axis=0) <= self.tolerance)
