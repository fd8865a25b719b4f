"""The Decoding sheet of a network that is no chain."""

from collections.abc import Sequence

import numpy as np

from xlhmm.lesson.design import RUN
from xlhmm.verification.expected.decoding import path_share, right_scores
from xlhmm.verification.matching import LOGARITHM, Expected, Within
from xlhmm.verification.networks.case import NetworkCase
from xlhmm.verification.networks.trellises import laid_out, trellis_values


def in_runs(pieces: Sequence[str]) -> list[str]:
    """Each piece after those before it in its run."""
    return ["".join(pieces[t - t % RUN : t + 1]) for t in range(len(pieces))]


def viterbi_values(case: NetworkCase) -> Expected:
    names = case.decoded.names()
    right: Expected = trellis_values(case, case.decoded.maximised, "decoding") | names
    best, data = case.decoded.maximised.log_likelihood, case.decoded.summed.log_likelihood
    right["viterbi_log_probability"] = Within(names["viterbi_log_probability"], LOGARITHM)
    return right | {"viterbi_share": path_share(best, data, case.lesson.positions)}


def decoding(case: NetworkCase) -> Expected:
    return viterbi_values(case) | _readings(case)


def _readings(case: NetworkCase) -> Expected:
    lesson, decoded = case.lesson, case.decoded
    best, likeliest = decoded.paths.values()
    silent = [np.full((rows, 1, 1), "", object) for rows, _ in lesson.shapes]
    for visits, found in zip(silent, decoded.maximised.passes, strict=True):
        for i, _, node in found.path:
            if lesson.network.nodes[node].silent:
                visits[i] += f" {lesson.network.nodes[node].name}"
    pieces = [f" {lesson.states[state]}{then}" for state, then in zip(best, silent[0][1:].ravel(), strict=False)]
    return {
        "posterior": Within(decoded.summed.posterior, case.floor(decoded.summed)),
        "best_number": best + 1,
        "likeliest_number": likeliest + 1,
        "differ": np.where(best == likeliest, "", "differ"),
        "path_so_far": in_runs(pieces),
        **laid_out(case, "silent_visits", silent),
        **right_scores(case, {"viterbi": best, "posterior": likeliest}),
    }
