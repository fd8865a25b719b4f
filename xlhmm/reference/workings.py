"""The numbers on the way through a trellis, and beside it, that a right program may print with its results."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.reference.comparing import Comparison
from xlhmm.reference.fit import criteria, objective
from xlhmm.reference.iterations import iterate
from xlhmm.reference.lattice import MAX, SUM
from xlhmm.reference.names import chain_names
from xlhmm.reference.networks.decoding import Decoded
from xlhmm.reference.networks.training import NetworkTrellis
from xlhmm.reference.shown import Shown
from xlhmm.reference.solution import LogWeights, Solution
from xlhmm.reference.training import expected_counts, trellis_of

MOST_ARCS, _MOST_PATHS = 200_000, 5_000
"""Of one trellis. Beyond these, no program prints a number for each."""


@np.errstate(all="ignore")
def log_terms(solution: Solution, k: int) -> list[Floats]:
    """The logarithms of trellis k's divisors and of the terms of its sums and maxima, in a flat array for each kind."""
    logs = _of_every_path(solution.passes(k, False).weights)
    for viterbi, add in ((False, SUM), (True, MAX)):
        passes = solution.passes(k, viterbi)
        alpha, totals = passes.log_alpha, add.reduce(passes.log_alpha, axis=1)
        divisors = np.diff(totals, prepend=0)
        logs += [totals, divisors, -divisors, passes.log_likelihoods / len(alpha)]
        if (weights := passes.weights) and len(alpha) * alpha.shape[1] ** 2 <= MOST_ARCS:
            onward = weights.evidence + passes.log_beta
            ways_in, ways_out = alpha[:, :, None] + weights.transition, weights.transition + onward[:, None]
            logs += [ways_in, ways_in[:-1] + weights.evidence[1:, None], add.reduce(ways_in, axis=1)]
            logs += [ways_out, add.reduce(ways_out[0], axis=1), alpha[-1] + weights.ending, weights.start + onward[0]]
            logs += [weights.transition + np.unique(weights.evidence, axis=0)[:, None]]
    return [each.ravel() for each in logs]


def counts_and_totals(solution: Solution, k: int) -> list[Floats]:
    """A plain model's expected counts in trellis k, and what reestimation divides them by."""
    lesson = solution.lesson
    counts = expected_counts(trellis_of(lesson, solution.table(k), lesson.viterbi), lesson)
    return [counts.values, counts.leaving.sum(axis=-1).ravel(), counts.emission.sum(axis=1)]


def other_results(solution: Solution, iterations: Iterable[int]) -> list[Floats]:
    """The further numbers that `xlhmm trace` prints, such as AIC and the forecast."""
    lesson, found, arcs = solution.lesson, list[float](), []
    for k in iterations:
        trellis, _ = next(iterate(replace(lesson, table=solution.table(k), iterations=0)))
        found += criteria(trellis.log_likelihood, lesson).values()
        if isinstance(trellis, NetworkTrellis):
            for each, scaled in product(trellis.passes, (False, True)):
                found += np.hstack([rows[0, 0] for rows in (*trellis.passes_of(each, scaled), each.share)]).tolist()
        else:
            found.append(objective(trellis, lesson))
            is_small = trellis.posterior.size * len(lesson.states) <= MOST_ARCS
            arcs += [trellis.arcs().ravel()] if lesson.has_actions and is_small else []
    names = chain_names(Shown.under(lesson, lesson.table)) if lesson.is_dense else {}
    names |= {} if lesson.is_plain else Decoded.of(NetworkTrellis.of(lesson, lesson.table, False)).figures()
    names |= Comparison(lesson).names() if lesson.compare else {}
    named = ([cell for row in rows for cell in row if isinstance(cell, float)] for rows in names.values())
    return [np.array(each, float) for each in (found, *arcs, *named)]


def _of_every_path(weights: LogWeights | None) -> list[Floats]:
    """ln p(path, data) for each path, if there are few enough to list."""
    if not weights or len(weights.evidence) * math.log(max(2, len(weights.start))) > math.log(_MOST_PATHS):
        return []
    paths = weights.start + weights.evidence[0]
    for evidence in weights.evidence[1:]:
        paths = paths[..., None] + weights.transition + evidence
    return [paths + weights.ending]
