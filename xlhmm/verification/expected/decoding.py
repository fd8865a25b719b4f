"""The Decoding sheet."""

import math

import numpy as np

from xlhmm.lesson.arrays import Integers
from xlhmm.reference.lattice import as_good
from xlhmm.reference.paths import arrivals, contenders, likeliest_states, step_factors
from xlhmm.verification.case import Case
from xlhmm.verification.expected.trellises import forward
from xlhmm.verification.matching import LOGARITHM, About, Expected, Says, Within


def _readings(case: Case) -> dict[str, Integers]:
    best = case.maximised.trellis.path
    assert best is not None
    return {"viterbi": best, "posterior": likeliest_states(case.summed.trellis)}


def decoding(case: Case) -> Expected:
    lesson, mu, readings = case.lesson, case.maximised, _readings(case)
    best, steps = readings["viterbi"], np.arange(case.length)
    back = np.empty(mu.alpha.shape, dtype=object)
    log_mu = mu.trellis.logs(case.scaled)[0]
    for t in case.lesson.later_steps:
        scores = arrivals(mu.trellis, t)
        back[t] = case.names(as_good(scores).argmax(axis=0))
        strongest = scores.max(axis=0) + log_mu[t - 1].max()
        back[t, np.isfinite(strongest) & (strongest < math.log(case.flushed) + 25)] = np.nan  # flushed to 0
    ties = as_good(contenders(mu.trellis, best, mu.trellis.log_alpha).T).sum(axis=0) > 1
    differ = best != readings["posterior"]
    right = (
        forward(case, mu, "decoding")
        | _scores(case)
        | {
            "posterior_shown": Within(case.summed.trellis.posterior, case.summed.floor),
            "observations": [lesson.as_cell(word) for word in lesson.words],
            "backpointer": back,
            "mu_on_path": mu.alpha[steps, best],
            "tie": np.where(ties, "tie", ""),
            "differ": np.where(differ, "differ", ""),
        }
    )
    for key, path in readings.items():
        factors = step_factors(mu.trellis.table, mu.trellis.table.evidence(lesson.observed), lesson.spans, path)
        logs = [math.log(factor) if factor else "−∞" for factor in factors]
        total = math.fsum(np.log(factors)) if factors.all() else None
        right |= {
            f"{key}_path": case.names(path),
            f"{key}_number": path + 1,
            f"{key}_factor": factors,
            f"{key}_log": Within(logs, LOGARITHM),
            f"{key}_log_probability": Within("−∞" if total is None else total, LOGARITHM),
            f"{key}_probability": 0 if total is None else Says("<") if total < -690 else math.exp(total),
        }
        if key == "posterior":
            broken = Says("impossible", lesson.step_name, About(factors.argmin() + 1.0))
            right["decoding_verdict"] = broken if total is None else Says(f" {differ.sum()} of {len(steps)} ")
    return right


def _scores(case: Case) -> Expected:
    lesson, labels = case.lesson, (*case.design.lesson.labels, "?")
    if not lesson.known_states:
        return {}
    known = np.array([labels.index(label) for label in lesson.known_states])
    rows = max(1, len(labels) - 1)
    right: Expected = {"known_number": known + 1}
    for key, path in _readings(case).items():
        matrix = np.zeros((len(labels), len(lesson.states)))
        np.add.at(matrix, (known, path), 1)
        matrix = matrix[:rows]
        agreeing = sum(label == state for label, state in zip(lesson.known_states, case.names(path), strict=True))
        right |= {
            f"{key}_confusion": matrix,
            f"{key}_most": matrix.max(axis=0),
            f"{key}_read_as": [labels[row] for row in matrix.argmax(axis=0)],
            f"{key}_accuracy": agreeing / max(1, matrix.sum()),
            f"{key}_relabelled": matrix.max(axis=0).sum() / max(1, matrix.sum()),
        }
    return right
