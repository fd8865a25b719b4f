"""What a student may compute, and the forms in which a number may be written."""

import math
from dataclasses import dataclass

import numpy as np

from xlhmm.lesson.arrays import Floats, log
from xlhmm.lesson.emissions import PROBABILITY
from xlhmm.lesson.model import Lesson

TASKS = ("alpha", "beta", "posterior", "table", "path", "likelihood")
"""What can be set, as `--require` names it."""


@dataclass(frozen=True)
class Quantity:
    """An array of a lesson's numbers, such as α. It has the shape of its defined name in a workbook."""

    name: str
    task: str = ""
    """The one of TASKS that it belongs to, if any."""
    viterbi: bool | None = None
    """Whether it takes the best path and not the sum of all. None follows the lesson's algorithm."""
    is_share: bool = False
    """Whether its numbers sum to 1, so that they are read to so many decimals and not to so many digits."""

    def takes_best(self, lesson: Lesson) -> bool:
        return lesson.viterbi if self.viterbi is None else self.viterbi

    @property
    def is_table(self) -> bool:
        return self.task == "table"

    @property
    def is_path(self) -> bool:
        """Its numbers are those of states."""
        return self.task == "path"


QUANTITIES = (
    ALPHA := Quantity("alpha", "alpha"),
    FORWARD := Quantity("forward", viterbi=False),
    FILTERED := Quantity("filtered", viterbi=False, is_share=True),
    PREDICTED := Quantity("predicted", viterbi=False, is_share=True),
    MU := Quantity("viterbi", viterbi=True),
    BETA := Quantity("beta", "beta"),
    BACKWARD := Quantity("backward", viterbi=False),
    PRODUCT := Quantity("product"),
    POSTERIOR := Quantity("posterior", "posterior", is_share=True),
    SMOOTHED := Quantity("smoothed", viterbi=False, is_share=True),
    ARC := Quantity("arc", is_share=True),
    LIKELIHOOD := Quantity("likelihood", "likelihood", viterbi=False),
    BEST := Quantity("best path's probability", "likelihood", viterbi=True),
    PERPLEXITY := Quantity("perplexity", "likelihood"),
    PATH := Quantity("path", "path", viterbi=True),
)
"""In the order of computation. Forward, backward and smoothed are the sums over paths in a lesson on Viterbi."""
FORWARDS = (ALPHA.name, FORWARD.name, MU.name)
BACKWARDS = (BETA.name, BACKWARD.name)


def table_parts(lesson: Lesson) -> dict[str, Quantity]:
    """A quantity for each part of the model's tables, such as `transition`. A row is an outcome."""
    return {
        part: Quantity(part, "table", is_share=lesson.family.allowed(part) == PROBABILITY)
        for part in lesson.as_shown(lesson.table)
    }


@dataclass(frozen=True)
class Form:
    """How a number is written: as it is, or as a logarithm."""

    name: str
    per_nat: float | None = None
    """What a natural logarithm is multiplied by. None for the number itself."""

    def of(self, quantity: Quantity, values: Floats) -> Floats:
        """The values in this form. They come as natural logarithms, except a table's, whose means may be negative."""
        with np.errstate(all="ignore"):
            if self.per_nat is None:
                return values if quantity.is_table else np.exp(values)
            return (log(values) if quantity.is_table else values) * self.per_nat


PLAIN, LN, NEGATED = Form(""), Form("natural logarithms", 1), Form("negated logarithms", -1)
FORMS = (PLAIN, LN, Form("logarithms to base 2", 1 / math.log(2)), Form("logarithms to base 10", 1 / math.log(10)))
"""Those that a right program may print."""
