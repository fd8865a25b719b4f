"""What an exercise's own marks accept: the right values, with three digits carried from step to step."""

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.conventions import LATER, ROWS, UNSCALED, conventions
from xlhmm.lesson.arrays import Floats, Integers
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.worksheet import ABSOLUTE, NEARLY, RELATIVE, UNBOUNDED, Accepted
from xlhmm.reference.following import OwnWork
from xlhmm.reference.solution import solutions_of

_PER_ROUNDING, _WIDEST = 0.004, 0.1
_SMALLEST = 1e-290
"""An α or β below this counts as 0."""


def carried(roundings: Integers | int) -> Floats:
    """The relative error to allow after so many roundings to three digits.

    One rounding is out by 0.13% as a rule, and by 0.5% at most. Such errors add up as the square root of their number.
    """
    return np.asarray(np.minimum(RELATIVE + _PER_ROUNDING * np.sqrt(np.asarray(roundings) - 1), _WIDEST))


@np.errstate(all="ignore")
def accepted_answers(lesson: Lesson, scaled: bool) -> dict[str, Accepted]:
    """For `alpha`, `beta`, `posterior` and each part of the next table."""
    solutions = solutions_of(lesson)
    first, found = solutions[0], {}
    since_first = np.concatenate([np.arange(len(span)) + 1 for span in lesson.spans])[:, None]
    until_last = np.concatenate([np.arange(len(span), 0, -1) for span in lesson.spans])[:, None]
    if not lesson.is_chain:  # a step may pass through several silent states
        since_first, until_last = 2 * since_first, 2 * until_last
    for quantity, scaling, roundings in ((q.ALPHA, ROWS, since_first), (q.BETA, LATER, until_last)):
        logs = dict(conventions(first, quantity, 0))[scaling if scaled else UNSCALED]
        found[quantity.name] = _accepted([np.minimum(np.exp(logs), UNBOUNDED)], carried(roundings), _SMALLEST)
    whole = carried(since_first + until_last + 1)
    posteriors = [np.exp(first.passes(0, lesson.viterbi).log_posteriors[0])]
    if lesson.viterbi:
        posteriors += OwnWork.exact(lesson).posteriors(NEARLY)
    found["posterior"] = _accepted(posteriors, whole, ABSOLUTE / whole)
    for part, quantity in q.table_parts(lesson).items() if lesson.learning else ():
        values, tolerance = [lesson.as_shown(each.table(1))[part] for each in solutions], whole.max()
        spread = lesson.as_shown(lesson.table)["sd"] / 2 if part == "mean" else _SMALLEST  # a mean may be near 0
        found[part] = _accepted(values, tolerance, ABSOLUTE / tolerance if quantity.is_share else spread)
    return found


def _accepted(values: list[Floats], tolerance: Floats, floor: Floats | float) -> Accepted:
    shape = values[0].shape
    return Accepted(tuple(values), np.broadcast_to(tolerance, shape), np.broadcast_to(floor, shape))
