"""Judging a worksheet's blanks as a teacher would: each is right, or follows from the student's earlier numbers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhmm.grading.answers import Answer, Flags, Marked
from xlhmm.grading.conventions import BEFORE_EMISSION, conventions
from xlhmm.lesson.arrays import Floats, log
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.worksheet import NEARLY, UNBOUNDED, Accepted
from xlhmm.reference.following import OwnWork, log_scaling, own_values
from xlhmm.reference.solution import Solution

_ROUNDINGS_IN_A_TABLE = 2
"""A worksheet has no cells for the counts, which a student rounds too."""

_Following = Callable[[Floats, Floats], list[Floats]]
"""From the student's unscaled logarithms, and the logarithms of a convention's factors, to what follows from them."""


@dataclass
class Judge:
    """Judges one worksheet by the right runs of its lesson."""

    solutions: Sequence[Solution]
    answers: Mapping[str, Answer]
    """By the name of their quantity."""
    ticked: Mapping[str, Accepted]
    """What the worksheet's own marks accept, if it has any. No mark is lost for a number that they call right."""
    scaled: bool
    """Whether the worksheet speaks of scaling."""

    @property
    def lesson(self) -> Lesson:
        return self.solutions[0].lesson

    @cached_property
    def _exact(self) -> OwnWork:
        return OwnWork.exact(self.lesson)

    @np.errstate(all="ignore")
    def marked(self) -> list[Marked]:
        """Each quantity is judged by those before it. Nothing follows from a guess."""
        alpha, log_alpha = self._best("alpha", self._exact.log_alpha, self._after_alpha, may_precede_emission=True)
        marked, work = [alpha], replace(self._exact, log_alpha=log_alpha)
        if "beta" in self.answers:
            is_theirs = alpha.convention == BEFORE_EMISSION  # without Manning and Schütze's α, their β is a bug
            beta, log_beta = self._best("beta", self._exact.log_beta, self._after_beta(work, alpha), is_theirs)
            marked, work = [alpha, beta], replace(work, log_beta=log_beta)
        is_worked = "beta" in self.answers and not any(_is_guessed(each.answer, each.right) for each in marked)
        follows = _unless_zero(work.posteriors(NEARLY)) if is_worked else ()
        posterior = self._judged("posterior", self._exact.trellis.posterior, follows)
        is_worked = not any(_is_guessed(each.answer, each.right) for each in marked)
        is_worked &= not _is_guessed(posterior.answer, posterior.right, may_stay=self.lesson.viterbi)
        return [*marked, posterior, *self._tables(work if is_worked else None, posterior)]

    def _judged(self, name: str, right: Floats, others: Sequence[Floats], roundings: int = 1) -> Marked:
        answer = self.answers[name]
        is_close = _is_close(answer, right)
        for other in others:
            is_close |= _is_close(answer, other, roundings)
        if (ticked := self.ticked.get(name)) and ticked.holds(right).all():  # it is in the sheet's own convention
            is_close |= ticked.holds(answer.values)
        return Marked(answer, right, answer.given & ~is_close)

    def _best(
        self, name: str, unscaled: Floats, following: _Following, may_precede_emission: bool
    ) -> tuple[Marked, Floats]:
        """α or β in the convention that suits it best, and the student's numbers as unscaled logarithms."""
        answer, tried = self.answers[name], list[tuple[Marked, Floats]]()
        ways = conventions(self.solutions[0], answer.quantity, 0)
        for convention, logs in [ways[1], *ways] if self.scaled else ways:  # the workbook's way wins a tie
            right = np.minimum(np.exp(logs), UNBOUNDED)
            is_allowed = may_precede_emission or convention != BEFORE_EMISSION
            if not tried or (is_allowed and right.shape == unscaled.shape and right.any(axis=1).all()):
                factors = log(right) - unscaled
                factors = np.where(np.isfinite(factors), factors, log_scaling(right, unscaled))
                own = log(own_values(answer.values, right)) - factors
                follows = [] if _is_guessed(answer, right) else following(own, factors)
                follows += _rescaled_like(right, follows[0]) if follows else []
                marked = self._judged(name, right, _unless_zero(follows))
                tried.append((replace(marked, convention=convention), own))
        return min(tried, key=lambda pair: int(pair[0].wrong.sum()))

    def _after_alpha(self, own: Floats, factors: Floats) -> list[Floats]:
        return [np.exp(replace(self._exact, log_alpha=own).next_alpha() + factors)]

    def _after_beta(self, work: OwnWork, alpha: Marked) -> _Following:
        """The divisors are not given, so β may be scaled by those of the student's own α."""
        divisors = []
        if _rescaled_like(alpha.right, alpha.right):
            add, emitting = np.maximum if self.lesson.viterbi else np.logaddexp, self.lesson.network.emitting
            own, right = (add.reduce(each[:, emitting], axis=1) for each in (work.next_alpha(), self._exact.log_alpha))
            ratios = np.exp(own - right)[:, None]
            divisors = [np.roll(ratios, -1), ratios]

        def following(own: Floats, factors: Floats) -> list[Floats]:
            values = np.exp(replace(work, log_beta=own).next_beta() + factors)
            return [values, *(values / each for each in divisors)]

        return following

    def _tables(self, work: OwnWork | None, posterior: Marked) -> Iterator[Marked]:
        """The next table may follow from the student's `work`, or settle Viterbi's ties the other way."""
        lesson, exact = self.lesson, self._exact
        if not lesson.learning:
            return
        right, *tied = (lesson.as_shown(solution.table(1)) for solution in self.solutions)
        own_posterior, followed = own_values(posterior.answer.values, posterior.right), []
        if work:
            pairs = (work.log_alpha, exact.log_alpha), (work.log_beta, exact.log_beta), (own_posterior, posterior.right)
            is_exact = all(np.allclose(own, its, rtol=0, atol=1e-6) for own, its in pairs)
            followed = [] if is_exact else list(map(lesson.as_shown, work.tables(own_posterior)))
        for part, values in right.items():
            others = [table[part] for table in (*followed, *tied)]
            yield self._judged(part, values, others, _ROUNDINGS_IN_A_TABLE if followed else 1)


def _is_close(answer: Answer, right: Floats, roundings: int = 1) -> Flags:
    relative = roundings * max(answer.relative, 1e-12)
    return np.asarray(abs(answer.values - right) <= relative * abs(right) + answer.absolute) & np.isfinite(right)


def _is_guessed(answer: Answer, right: Floats, may_stay: bool = False) -> bool:
    """Whether most of its steps are wrong, and only repeat one number or the step before. A path `may_stay`."""
    values = answer.values
    repeats = (values == values[:, :1]).all(axis=1) & (values.shape[1] > 1)
    if not may_stay and len(values) > 1:
        repeats |= (values == np.roll(values, 1, axis=0)).all(axis=1)
    is_wrong = (answer.given & ~_is_close(answer, right)).any(axis=1)
    return bool(2 * (repeats & is_wrong).sum() > answer.given.any(axis=1).sum())


def _unless_zero(follows: Sequence[Floats]) -> list[Floats]:
    """Nothing follows where the first has a row of zeros, or else zeros would earn every later mark."""
    return [np.where(follows[0].any(axis=1, keepdims=True), each, np.nan) for each in follows]


def _rescaled_like(right: Floats, values: Floats) -> list[Floats]:
    """The values over their rows' sums or maxima, if that is how the right ones are scaled."""
    measures = (measure for measure in (np.sum, np.max) if np.allclose(measure(right[:-1], axis=1), 1))
    return [values / measure(values, axis=1, keepdims=True) for measure in measures]
