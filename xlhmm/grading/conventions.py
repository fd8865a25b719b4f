"""The ways in which a right program may print its numbers. An arbitrary factor is not among them."""

import math
from dataclasses import dataclass

import numpy as np

from xlhmm.grading.bugs import Outcome
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import Lesson
from xlhmm.reference.lattice import MAX, SUM

UNSCALED, LATER, OWN, ROWS = SCALINGS = (
    "unscaled",
    "scaled, β by the divisors of the later steps",
    "scaled, β by the divisors of its own and the later steps",
    "scaled, each row of α and of β on its own",
)


@dataclass(frozen=True)
class Form:
    name: str
    per_nat: float | None = None
    """What a natural logarithm is multiplied by; None for plain probabilities."""

    def of(self, logs: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(logs) if self.per_nat is None else logs * self.per_nat


PLAIN = Form("probabilities")
AS_IT_IS = Form("plain numbers", 1)
_LN, _LOG2 = Form("natural logs", 1), Form("logs to base 2", 1 / math.log(2))
_LOG10, _COSTS = Form("logs to base 10", 1 / math.log(10)), Form("negated natural logs", -1)
_DECLARED = {"log": (_LN, _LOG2, _LOG10), "ln": (_LN,), "log2": (_LOG2,), "log10": (_LOG10,)}


def forms(declared: str, values: Floats, densities: bool = False) -> tuple[Form, ...]:
    """What the numbers may be, the likeliest first, given their heading and their signs.

    The logarithm of a density may have either sign.
    """
    if declared.startswith("-"):
        return tuple(Form(f"negated {form.name}", -(form.per_nat or 1)) for form in _DECLARED[declared[1:]])
    if declared:
        return _DECLARED[declared]
    return _DECLARED["log"] if 2 * (values < 0).sum() > (values != 0).sum() else (PLAIN, _COSTS, *[_LN] * densities)


def scaled(outcome: Outcome, scaling: str, lesson: Lesson) -> tuple[Floats, Floats]:
    """log α and log β under a convention."""
    alpha, beta = outcome.log_alpha, outcome.log_beta
    if scaling == UNSCALED:
        return alpha, beta
    add = MAX if lesson.viterbi else SUM
    with np.errstate(invalid="ignore"):
        so_far = add.reduce(alpha, axis=1)
        whole = np.concatenate([np.full(len(span), so_far[span[-1]]) for span in lesson.spans])
        before = np.roll(so_far, 1)
        before[list(lesson.firsts)] = 0
        divisors = {LATER: whole - so_far, OWN: whole - before, ROWS: add.reduce(beta, axis=1)}[scaling]
        return alpha - so_far[:, None], beta - divisors[:, None]
