"""A network's first sheet, and its Shown sheet if it is no chain."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlhmm.lesson.arrays import Floats, log
from xlhmm.lesson.networks.network import ARROWS
from xlhmm.lesson.table import START, Table
from xlhmm.reference.fit import perplexity
from xlhmm.reference.networks.passes import Arcs, Pass
from xlhmm.reference.networks.training import NetworkTrellis
from xlhmm.verification.case import comparable_beta
from xlhmm.verification.expected.status import right_status
from xlhmm.verification.expected.trellises import shades, watched
from xlhmm.verification.matching import FADED, LOGARITHM, NOTHING, Expected, Says, Within
from xlhmm.verification.networks.case import NetworkCase


def laid_out(case: NetworkCase, key: str, arrays: Sequence[NDArray[Any]], slack: float = NOTHING) -> Expected:
    """From an array of the shape (I, J, columns) for each sequence, to the regions that hold it."""
    if case.lesson.paired:
        grids = ((pair, c, each[..., c]) for pair, each in enumerate(arrays) for c in range(each.shape[2]))
        return {f"{key}_{pair}_{c}": Within(grid, slack) for pair, c, grid in grids}
    opening = [each[:1, 0] for each in arrays[: case.lesson.opening_rows]]
    return {key: Within(np.vstack([*opening, *(each[1:, 0] for each in arrays)]), slack)}


def _quantities(case: NetworkCase, trellis: NetworkTrellis, found: Pass) -> dict[str, NDArray[Any]]:
    network, scales = case.lesson.network, trellis.log_scales(found, case.scaled)
    (alpha, beta), log_divisor = trellis.passes_of(found, case.scaled), np.diff(scales, axis=0, prepend=0)
    quantities: dict[str, NDArray[Any]] = {
        "evidence": np.exp(found.log_evidence),
        "unscaled": alpha[..., network.emitting] * np.exp(log_divisor),
        "divisor": np.exp(log_divisor),
        "log_divisor": log_divisor,
        "alpha": alpha,
        "beta": comparable_beta(alpha, beta, np.exp(log_divisor), log(beta)),
        "share": found.share,
        "posterior": found.share @ trellis.owners,
        "emitted": found.emitted,
    }
    if found.pointers is not None:  # where μ has all but underflowed, the sheet may choose among zeros
        pointers = np.where(found.log_alpha - scales < math.log(FADED), np.nan, found.pointers + 1.0).astype(object)
        quantities["pointer"] = np.where(np.isinf(found.log_alpha), "", pointers)
        quantities["came_from"] = _names_of(case, quantities["pointer"])
    return quantities


def _node_names(case: NetworkCase) -> list[str]:
    """START, then each node. A pair HMM's go by the names of their states."""
    lesson = case.lesson
    return [START, *([lesson.states[state] for state in lesson.node_states] if lesson.paired else lesson.nodes)]


def _names_of(case: NetworkCase, pointers: NDArray[Any]) -> NDArray[Any]:
    network, names, found = case.lesson.network, _node_names(case), pointers.copy()
    for (i, j, node), number in np.ndenumerate(pointers):
        if number != "" and not math.isnan(number):
            advance = network.emitters[network.nodes[node].emitter or 0].advance
            found[i, j, node] = (ARROWS[advance] if case.lesson.paired else "") + names[int(number)]
    return found


def trellis_values(case: NetworkCase, trellis: NetworkTrellis, key: object) -> Expected:
    lesson, likelihood, floor = case.lesson, trellis.log_likelihood, case.floor(trellis)
    each = [_quantities(case, trellis, found) for found in trellis.passes]
    slacks = dict.fromkeys(("unscaled", "alpha", "beta"), FADED if case.scaled else 100 * NOTHING)
    slacks |= dict.fromkeys(("share", "posterior", "emitted"), floor) | {"log_divisor": LOGARITHM}
    right: Expected = {}
    for name in each[0]:
        right |= laid_out(case, f"{name}_{key}", [found[name] for found in each], slacks.get(name, NOTHING))
    if case.scaled:
        right |= watched(case, right[f"alpha_{key}"].values, key)
    logs = np.array([found.log_probability for found in trellis.passes])
    scales = [trellis.log_scales(found, case.scaled)[-1, 0, 0] for found in trellis.passes]
    fit = [likelihood, perplexity(likelihood, lesson), *case.criteria(likelihood).values()]
    return right | {
        f"total_{key}": np.exp(logs - scales),
        f"log_total_{key}": Within(logs, LOGARITHM),
        f"last_state_{key}": [found.path[-1][2] + 1 for found in trellis.passes if found.path],
        f"last_name_{key}": [_node_names(case)[found.path[-1][2] + 1] for found in trellis.passes if found.path],
        f"fit_{key}": Within(fit, LOGARITHM),
    }


def _weights(case: NetworkCase, table: Table, key: object) -> Expected:
    if f"matrix_{key}" not in case.map.areas:
        return {}
    network, arcs = case.lesson.network, Arcs.of(case.lesson.network, table.values)
    n = len(network.nodes)
    matrix = np.zeros((n + 1, n + 1))
    matrix[arcs.target, arcs.source] = np.exp(arcs.log_weight)
    return {f"matrix_{key}": matrix[: n + network.has_stop], f"transposed_{key}": matrix[:n, :n].T}


def _counts(case: NetworkCase, trellis: NetworkTrellis, k: int) -> Expected:
    lost = case.lost(trellis)
    arcs = np.array([found.counts[case.lesson.network.weighted] for found in trellis.passes])
    counts: dict[str, Floats] = {f"arcs_{k}": arcs.T, f"arc_totals_{k}": arcs.sum(axis=0)}
    counts |= {f"count_sums_{k}_{index}": sums for index, sums in enumerate(case.sums(trellis.counts))}
    if not case.lesson.paired:
        counts[f"visits_{k}"] = trellis.posterior.sum(axis=0)
    right: Expected = {key: Within(values, lost) for key, values in counts.items()}
    return right | case.as_tables(f"counts_{k}", trellis.counts, lost)


def first_sheet(case: NetworkCase) -> Expected:
    lesson = case.lesson
    likelihoods = [result.trellis.log_likelihood for result in case.rounds]
    right = case.as_tables("table_0", lesson.table.values) | shades(case)
    right |= {f"sums_{index}": sums for index, sums in enumerate(case.sums(lesson.table.values))}
    right |= {
        "scenario_note": Says(lesson.scenarios[lesson.scenario].note),
        "status": right_status(case),
        "log_likelihood": Within(likelihoods, LOGARITHM),
        "perplexity": [perplexity(each, lesson) for each in likelihoods],
        **{name: Within([case.criteria(each)[name] for each in likelihoods], LOGARITHM) for name in ("aic", "bic")},
    }
    for k, result in enumerate(case.rounds):
        right |= trellis_values(case, result.trellis, k) | _weights(case, result.trellis.table, k)
        right |= _counts(case, result.trellis, k) | case.as_tables(f"table_{k + 1}", result.table.values, result.slack)
    return right


def shown(case: NetworkCase) -> Expected:
    summed = case.decoded.summed
    right = case.as_tables("table_shown", summed.table.values) | _weights(case, summed.table, "shown")
    return right | trellis_values(case, summed, "shown")
