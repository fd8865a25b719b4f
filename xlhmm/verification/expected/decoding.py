"""The Decoding sheet of a chain, and the scores of any decoded paths against the known states."""

import math
from collections.abc import Mapping

import numpy as np

from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.reference.lattice import as_good
from xlhmm.reference.paths import backpointers, contenders
from xlhmm.reference.shown import as_cells
from xlhmm.verification.case import Case
from xlhmm.verification.expected.trellises import forward
from xlhmm.verification.matching import FADED, LOGARITHM, NO_PATH, SUMMED, About, Expected, Says, Within


def _readings(case: Case) -> dict[str, Integers]:
    return {"viterbi": case.under_shown.best_path, "posterior": case.under_shown.likeliest_path}


def decoding(case: Case) -> Expected:
    lesson, mu, readings = case.lesson, case.maximised, _readings(case)
    best, differ = readings["viterbi"], readings["viterbi"] != readings["posterior"]
    nodes = case.under_shown.best_nodes
    ties = as_good(contenders(mu.trellis, nodes, mu.trellis.log_alpha).T).sum(axis=0) > 1
    broken = np.flatnonzero(np.isinf(sum(case.under_shown.path_logs(readings["posterior"]))))
    right = forward(case, mu, "decoding") | right_scores(case, readings) | _logarithms(case)
    for key, path in (readings | {"my_path": case.my_path}).items():
        right |= path_weights(case, key, path)
    return right | {
        "observations": case.words,
        "viterbi_node_name": np.array(lesson.nodes, dtype=object)[nodes],
        "viterbi_path": case.names(best),
        "posterior_path": case.names(readings["posterior"]),
        "my_path": case.names(case.my_path),
        "posterior_shown": Within(lesson.by_state(case.summed.trellis.posterior), case.summed.floor),
        "mu_on_path": Within(mu.alpha[np.arange(case.length), nodes], case.flushed),
        "tie": np.where(ties, "tie", ""),
        "differ": np.where(differ, "differ", ""),
        "decoding_verdict": Says("impossible", lesson.step_name, About(broken[0] + 1.0))
        if len(broken)
        else Says(f" {differ.sum()} of {case.length} "),
        "log_likelihood_shown": Within(case.summed.trellis.log_likelihood, LOGARITHM),
        "data_probability": probability_cell(case.summed.trellis.log_likelihood),
    }


def probability_cell(log: float) -> Says | float:
    """A probability from its logarithm, as a cell shows it: in words, if it is out of range."""
    return Says("<" if log < 0 else ">") if 690 < abs(log) < math.inf else math.exp(log)


def path_weights(case: Case, key: str, path: Integers) -> Expected:
    moves, emissions = case.under_shown.path_logs(path)
    parts = [math.fsum(moves), math.fsum(emissions)]
    total = sum(parts)
    logs = {"move_log": moves, "emission_log": emissions, "log_parts": np.array([parts])}
    return {f"{key}_{name}": Within(as_cells(values), LOGARITHM) for name, values in logs.items()} | {
        f"{key}_number": path + 1,
        f"{key}_node": case.lesson.nodes_of(path) + 1,
        f"{key}_parts": np.array([[probability_cell(part) for part in parts]], dtype=object),
        f"{key}_log_probability": Within(as_cells(np.array([[total]])), LOGARITHM),
        f"{key}_probability": probability_cell(total),
        f"{key}_share": path_share(total, case.summed.trellis.log_likelihood, case.length),
    }


def path_share(log_part: float, log_whole: float, terms: int) -> Within:
    """A path's share of all paths. The sheet subtracts two sums of so many logarithms, which may both be huge."""
    share = math.exp(min(0, log_part - log_whole))
    return Within(np.array(share), share * math.expm1(min(1, SUMMED * (terms + 5) * abs(log_whole))) + FADED)


def _logarithms(case: Case) -> Expected:
    shown, trellis = case.under_shown, case.maximised.trellis

    def summable(logs: Floats) -> Within:
        return Within(np.maximum(logs / shown.ln_base, NO_PATH), LOGARITHM)

    return {
        "ln_base": shown.ln_base,
        "log_start": summable(log(trellis.table.start)),
        "log_leaving": summable(log(trellis.table.leaving.swapaxes(-1, -2))),
        "log_evidence": summable(trellis.log_evidence),
        "log_viterbi": Within(as_cells(shown.arrays()["log_viterbi"]), LOGARITHM),
        "log_viterbi_number": summable(trellis.logs(scaled=False)[0]),
        "backpointers": np.array([*case.lesson.nodes, "–"], dtype=object)[backpointers(trellis)],
    }


def right_scores(case: Case, readings: Mapping[str, Integers]) -> Expected:
    lesson, labels = case.lesson, (*case.design.lesson.labels, "?")
    if not lesson.is_scored:
        return {}
    known = np.array([labels.index(label) for label in lesson.known_states])
    rows = max(1, len(labels) - 1)
    right: Expected = {"known_number": known + 1}
    for key, path in readings.items():
        matrix = np.zeros((len(labels), len(lesson.states)))
        np.add.at(matrix, (known, path), 1)
        matrix = matrix[:rows]
        agreeing = sum(label == lesson.states[state] for label, state in zip(lesson.known_states, path, strict=True))
        right |= {
            f"{key}_confusion": matrix,
            f"{key}_most": matrix.max(axis=0),
            f"{key}_read_as": [labels[row] for row in matrix.argmax(axis=0)],
            f"{key}_accuracy": agreeing / max(1, matrix.sum()),
            f"{key}_relabelled": matrix.max(axis=0).sum() / max(1, matrix.sum()),
        }
    return right
