"""The lesson's values in every convention and form, as a right program or a faulty one would print them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.conventions import conventions
from xlhmm.grading.quantities import Form, Quantity
from xlhmm.grading.solution import LogWeights, Solution
from xlhmm.lesson.arrays import Floats, log
from xlhmm.lesson.model import Lesson
from xlhmm.reference.comparing import Comparison
from xlhmm.reference.fit import criteria, objective
from xlhmm.reference.iterations import iterate
from xlhmm.reference.lattice import MAX, SUM
from xlhmm.reference.names import chain_names
from xlhmm.reference.networks.decoding import Decoded
from xlhmm.reference.networks.training import NetworkTrellis
from xlhmm.reference.shown import Shown
from xlhmm.reference.training import expected_counts, trellis_of

_MOST_ARCS = 200_000
"""Of one trellis. Beyond that, no program prints a number for each."""
_MOST_PATHS = 5_000
_UNDERFLOWED = 1e-320


@dataclass(frozen=True, eq=False)
class Sought:
    """One quantity of one iteration, in one convention and form."""

    quantity: Quantity
    iteration: int
    convention: str
    form: Form
    values: Floats
    """NaN where the probability is 0, which a program may print in any way or leave out."""
    bug: str = ""

    @property
    def round(self) -> int:
        """The iteration whose trellis it comes from."""
        return self.iteration - self.quantity.is_table

    @property
    def unlikeliness(self) -> float:
        """The digits of evidence that it takes to prefer it to the plainest reading, since there are many like it."""
        return 0.5 * (self.quantity.is_table + bool(self.convention) + (self.form not in q.FORMS[:2])) + bool(
            self.round
        )


def quantities_of(lesson: Lesson) -> list[Quantity]:
    """Those of a trellis that a program for the lesson may print. Many print both algorithms'."""
    others = [q.FORWARD, q.BACKWARD, q.SMOOTHED] if lesson.viterbi else [q.POSTERIOR, q.MU]
    arcs = [q.ARC] if len(lesson.observed) * len(lesson.nodes) ** 2 <= _MOST_ARCS else []
    usual = [q.ALPHA, q.BETA, *others, q.FILTERED, q.PREDICTED, q.PRODUCT]
    return [*usual, *arcs, q.LIKELIHOOD, q.BEST, q.PERPLEXITY]


def sought_in(solution: Solution, k: int, with_trellis: bool = True, bug: str = "") -> Iterator[Sought]:
    """Table k, and the quantities of the trellis under it. Negated logarithms are a bug of their own."""
    lesson = solution.lesson
    parts = [quantity for part, quantity in q.table_parts(lesson).items() if k and not lesson.is_frozen(part)]
    of_trellis = [each for each in quantities_of(lesson) if with_trellis or each.task == "likelihood"]
    for quantity in (*parts, *of_trellis):
        for convention, values in conventions(solution, quantity, k):
            is_zero = values == 0 if quantity.is_table else np.isneginf(values)
            for form in q.FORMS if bug else (*q.FORMS, q.NEGATED):
                shown = form.of(quantity, values)
                if form == q.PLAIN and not quantity.is_table and not quantity.is_share:
                    shown = np.where(shown < _UNDERFLOWED, np.inf, shown)  # no number is right for it
                its_bug = "negated-log" if form == q.NEGATED else bug
                yield Sought(quantity, k, convention, form, np.where(is_zero, np.nan, shown), its_bug)


@np.errstate(all="ignore")
def inputs_of(lesson: Lesson) -> Floats:
    """The numbers that the lesson gives, and their logarithms."""
    table = lesson.table
    given = np.concatenate([table.values, table.opening, [lesson.smoothing]])
    observed = lesson.observed.ravel() if lesson.family.numbers else np.empty(0)
    return np.concatenate([given, observed, *(log(given) * form.per_nat for form in q.FORMS if form.per_nat)])


@np.errstate(all="ignore")
def workings_of(solution: Solution, k: int, with_counts: bool) -> list[Floats]:
    """The numbers on the way through trellis k that some programs print: divisors, the terms of sums, and counts.

    Counts are workings only beside the table that they give. In its place they are a bug.
    """
    lesson, logs, counts = solution.lesson, [], []
    for viterbi, add in ((False, SUM), (True, MAX)):
        passes = solution.passes(k, viterbi)
        alpha, totals = passes.log_alpha, add.reduce(passes.log_alpha, axis=1)
        divisors = np.diff(totals, prepend=0)
        logs += [totals, divisors, -divisors, passes.log_likelihoods / len(alpha)]
        if (weights := passes.weights) and len(alpha) * alpha.shape[1] ** 2 <= _MOST_ARCS:
            onward = weights.evidence + passes.log_beta
            ways_in, ways_out = alpha[:, :, None] + weights.transition, weights.transition + onward[:, None]
            logs += [ways_in, ways_in[:-1] + weights.evidence[1:, None], add.reduce(ways_in, axis=1)]
            logs += [ways_out, add.reduce(ways_out[0], axis=1), alpha[-1] + weights.ending, weights.start + onward[0]]
            logs += [weights.transition + np.unique(weights.evidence, axis=0)[:, None]]
    if with_counts and lesson.is_plain:
        expected = expected_counts(trellis_of(lesson, solution.table(k), lesson.viterbi), lesson)
        counts = [expected.values, expected.leaving.sum(axis=-1).ravel(), expected.emission.sum(axis=1)]
    logs += _of_every_path(solution.passes(k, False).weights)
    return [*counts, *(form.of(q.ALPHA, each.ravel()) for each in logs for form in q.FORMS)]


def other_results(solution: Solution, iterations: Iterable[int]) -> list[Floats]:
    """The further numbers that `xlhmm trace` prints, such as AIC and the forecast."""
    lesson, found = solution.lesson, list[float]()
    for k in iterations:
        trellis, _ = next(iterate(replace(lesson, table=solution.table(k), iterations=0)))
        found += criteria(trellis.log_likelihood, lesson).values()
        if isinstance(trellis, NetworkTrellis):
            for each, scaled in product(trellis.passes, (False, True)):
                found += np.hstack([rows[0, 0] for rows in (*trellis.passes_of(each, scaled), each.share)]).tolist()
        else:
            found.append(objective(trellis, lesson))
    names = chain_names(Shown.under(lesson, lesson.table)) if lesson.is_dense else {}
    names |= {} if lesson.is_plain else Decoded.of(NetworkTrellis.of(lesson, lesson.table, False)).figures()
    names |= Comparison(lesson).names() if lesson.compare else {}
    named = ([cell for row in rows for cell in row if isinstance(cell, float)] for rows in names.values())
    return [np.array(each, float) for each in (found, *named)]


def _of_every_path(weights: LogWeights | None) -> list[Floats]:
    """ln p(path, data) for each path, if there are few enough to list."""
    if not weights or len(weights.evidence) * math.log(max(2, len(weights.start))) > math.log(_MOST_PATHS):
        return []
    paths = weights.start + weights.evidence[0]
    for evidence in weights.evidence[1:]:
        paths = paths[..., None] + weights.transition + evidence
    return [paths + weights.ending]
