"""Noticing numbers that fit a classmate's data better than the student's own."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.answers import Answer
from xlhmm.grading.conventions import conventions
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import Lesson
from xlhmm.messages import listed
from xlhmm.reference.solution import solutions_of

_COMPARED = (q.ALPHA, q.BETA, q.POSTERIOR)
_CLOSE = 0.02
"""The relative difference that rounding to three digits may build up."""
_MOST, _MORE = 0.5, 0.15
"""A classmate's data must give this share of the numbers, and this share more than the student's own."""


class Classmates:
    """The first trellis of each student's data."""

    def __init__(self, lessons: Mapping[str, Lesson]) -> None:
        self._lessons = lessons
        self._trellises: dict[Lesson, dict[str, Floats]] = {}

    def note_on(self, answers: Sequence[Answer], own: Lesson) -> tuple[str, ...]:
        """A note that names whose data the answers fit, if those are not the student's own."""
        answers = [each for each in answers if each.quantity in _COMPARED and not each.iteration]
        given = sum(int(each.given.sum()) for each in answers)
        others = {name: each for name, each in self._lessons.items() if each.spans == own.spans and each is not own}
        fits = {name: self._fit(answers, lesson) for name, lesson in others.items()}
        best = max(fits.values(), default=0)
        if not best or best < max(_MOST * given, self._fit(answers, own) + _MORE * given):
            return ()
        names = listed((name for name, fit in fits.items() if fit == best), 3)
        return (f"its numbers fit the data of {names} better than its own",)

    def _fit(self, answers: Sequence[Answer], lesson: Lesson) -> int:
        """How many of the numbers the lesson gives, scaled or not."""
        if lesson not in self._trellises:
            solution = solutions_of(lesson)[0]
            ways = {each.name: [logs for _, logs in conventions(solution, each, 0)[:2]] for each in _COMPARED}
            self._trellises[lesson] = {name: np.exp(np.minimum(logs, 700)) for name, logs in ways.items()}
        rights = ((each.values, self._trellises[lesson][each.quantity.name], each.absolute) for each in answers)
        closes = (abs(values - right) <= _CLOSE * right + absolute for values, right, absolute in rights)
        return sum(int(close.sum(axis=(1, 2)).max()) for close in closes)
