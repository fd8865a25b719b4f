"""A student's numbers for one quantity, and which of them are right. Every marked form is read into these."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlhmm.grading import quantities as q
from xlhmm.grading.conventions import BEFORE_EMISSION, UNSCALED, Conventions, conventions
from xlhmm.grading.quantities import Form, Quantity
from xlhmm.lesson.arrays import Floats, log
from xlhmm.reference.solution import Solution

Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

_NO_PATH = 1e9
"""Many programs take a huge number for the logarithm of 0."""
_LOG_DIGITS = 6e-6
"""A logarithm may be printed to six significant digits."""
_FADED, _UNBOUNDED = 1e-200, 1e280
"""A spreadsheet loses a number so far below the greatest of its row, and holds a scaled β so large at a ceiling."""


@dataclass(frozen=True, eq=False)
class Answer:
    """What a student gives for one quantity at one iteration. The arrays have the quantity's shape."""

    quantity: Quantity
    iteration: int
    values: Floats
    """NaN where there is no number."""
    texts: Texts
    """As they were written. None where nothing is given."""
    places: Texts
    """Where each stands in the student's work, such as `cell C14`, `line 3` or `case 2`."""
    relative: float
    absolute: Floats | float = 0
    """A number may be out by both of these."""
    forms: Sequence[Form] = (q.PLAIN,)
    may_scale: bool = True
    """Whether any of the conventions will do, or only the unscaled numbers."""

    @property
    def given(self) -> Flags:
        return np.asarray(np.not_equal(self.texts, np.array(None)))

    @property
    def round(self) -> int:
        """The iteration whose trellis it comes from. A table comes from the trellis before it."""
        return self.iteration - self.quantity.is_table


@dataclass(frozen=True, eq=False)
class Marked:
    """An answer beside the right numbers, in the form and convention that suit it best."""

    answer: Answer
    right: Floats
    wrong: Flags
    form: Form = q.PLAIN
    convention: str = UNSCALED

    @property
    def shown(self) -> Flags:
        """The numbers that show enough to be judged. A tiny α that is printed as 0.000 does not."""
        answer = self.answer
        enough = np.maximum(abs(self.right) / 10, 0.01 if answer.quantity.is_share else 1e-300)
        is_exact = np.isclose(answer.values, self.right, 1e-9, 0)
        return np.asarray(answer.given & (self.wrong | (answer.absolute <= enough) | is_exact))

    @property
    def earned(self) -> Flags:
        """The numbers that earn their share of the points.

        One number repeated across a step, or down a column of a table, is a guess. It earns only if all are right.
        """
        answer = self.answer
        axis = 0 if answer.quantity.is_table else 1
        is_repeated = (answer.values == answer.values.take([0], axis)).all(axis, keepdims=True)
        return np.asarray(self.shown & ~self.wrong & ~(is_repeated & self.wrong.any(axis, keepdims=True)))


def mark(answers: Sequence[Answer], solution: Solution) -> list[Marked]:
    """Compare the answers with one run of the lesson, which may be a faulty program's."""
    marked: list[Marked] = []
    for answer in sorted(answers, key=lambda answer: answer.quantity.name not in q.FORWARDS):
        has_such_alpha = any(each.convention == BEFORE_EMISSION for each in marked)
        is_a_bug = answer.quantity.name in q.BACKWARDS and not has_such_alpha  # Manning and Schütze's β needs their α
        readings = (
            _compared(answer, values, form, convention)
            for convention, values in _right_values(answer, solution)
            if values.shape == answer.values.shape
            and (answer.may_scale or convention == UNSCALED)
            and not (is_a_bug and convention == BEFORE_EMISSION)
            for form in answer.forms
        )
        marked.append(min(readings, key=lambda each: (each.wrong.sum(), -each.shown.sum())))
    return marked


def _right_values(answer: Answer, solution: Solution) -> Conventions:
    """Of the paths that tie for best, the right one is that which is most like the student's."""
    quantity, k, one_hot = answer.quantity, answer.iteration, np.eye(len(solution.lesson.states))
    if quantity.is_path:
        bonus = (answer.values == np.arange(len(one_hot))).astype(float)
        return [(UNSCALED, solution.best_path(k, bonus)[:, None].astype(float))]
    found = conventions(solution, quantity, k)
    if quantity.name == q.POSTERIOR.name and quantity.takes_best(solution.lesson):
        found.append((UNSCALED, log(one_hot[solution.best_path(k, (answer.values > 0.5).astype(float))])))
    return found


@np.errstate(all="ignore")
def _compared(answer: Answer, right: Floats, form: Form, convention: str) -> Marked:
    if answer.quantity.is_path:
        return Marked(answer, right, answer.given & (answer.values != right))
    values, right = answer.values, form.of(answer.quantity, right)
    if form.per_nat is None:
        greatest = np.minimum(abs(right).max(axis=1, keepdims=True), 1)
        margin = answer.relative * abs(right) + answer.absolute + _FADED * greatest
        agrees = (abs(values - right) <= margin) & np.isfinite(right) | (np.minimum(values, right) > _UNBOUNDED)
        if answer.may_scale and answer.quantity.name in (*q.FORWARDS, *q.BACKWARDS):
            agrees &= greatest > 0  # a row of zeros has underflowed, and should have been scaled
    else:
        margin = answer.relative * abs(form.per_nat) + _LOG_DIGITS * abs(right) + answer.absolute
        agrees = np.where(np.isinf(right), values * np.sign(right) >= _NO_PATH, abs(values - right) <= margin)
    return Marked(answer, right, answer.given & ~agrees, form, convention)
