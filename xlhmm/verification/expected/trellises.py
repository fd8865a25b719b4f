"""A dense trellis, and a chain's Shown sheet."""

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.emissions.numeric import Numeric
from xlhmm.lesson.status import MAGNIFIED
from xlhmm.lesson.table import transition_parts
from xlhmm.reference.emissions.numeric import shares
from xlhmm.reference.paths import contenders
from xlhmm.verification.case import Case, SheetTrellis, table_keys
from xlhmm.verification.expected.stationary import stationary_cells
from xlhmm.verification.matching import FADED, LOGARITHM, NO_PATH, Expected, Within


def watched(case: Case, alpha: Floats, key: object) -> Expected:
    """The status's bound on a scaled α, which is α itself if no state has been lost."""
    if not case.scaled:
        return {}
    return {f"bound_{key}": Within(alpha * MAGNIFIED, FADED * MAGNIFIED), f"lost_{key}": np.zeros(case.length)}


def forward(case: Case, found: SheetTrellis, key: object) -> Expected:
    slack = case.flushed
    return watched(case, found.alpha, key) | {
        f"unscaled_{key}": Within(found.alpha * found.divisor[:, None], slack),
        f"divisor_{key}": found.divisor,
        f"alpha_{key}": Within(found.alpha, slack),
    }


def trellis_keys(case: Case, found: SheetTrellis, key: object) -> Expected:
    trellis = found.trellis
    ending = np.zeros(len(found.total))
    ending[trellis.lasts] = np.log(found.total[trellis.lasts])
    onward = found.evidence * found.beta / found.divisor[:, None]
    right = forward(case, found, key) | {
        f"log_density_{key}": Within(np.maximum(trellis.log_evidence, NO_PATH), LOGARITHM),
        f"shift_{key}": found.shift,
        f"density_{key}": found.evidence,
        f"transposed_{key}": trellis.table.transitions,
        f"beta_{key}": Within(found.beta, case.flushed),
        f"onward_{key}": Within(onward, case.flushed),
        f"product_{key}": Within(found.product, found.floor * found.total.min()),
        f"total_{key}": found.total,
        f"log_share_{key}": Within(np.log(found.divisor) + ending, LOGARITHM),
        f"posterior_{key}": Within(trellis.posterior, found.floor),
    }
    if isinstance(family := case.lesson.family, Numeric) and family.components:
        parameters, observed = trellis.table.emission, case.lesson.observed
        right[f"component_{key}"] = Within(np.maximum(family.component_logs(parameters, observed), NO_PATH), LOGARITHM)
        right[f"share_{key}"] = Within(shares(family, parameters, trellis.posterior, observed), found.floor)
    if trellis.path is not None:
        right[f"path_{key}"] = trellis.path + 1
        log_mu = found.log_alpha(case.scaled)
        right[f"contenders_{key}"] = Within(np.exp(contenders(trellis, trellis.path, log_mu)), case.flushed)
    return right


def shown(case: Case) -> Expected:
    table = case.shown.trellis.table
    right = table_keys(table, "shown") | trellis_keys(case, case.summed, "shown")
    right["log_likelihood_shown"] = Within(case.summed.trellis.log_likelihood, LOGARITHM)
    if "alpha_best" in case.map.areas:
        right |= trellis_keys(case, case.maximised, "best")
    if "stationary_shown" in case.map.areas:
        right |= stationary_cells(table.transition, "stationary_shown")
    if sources := case.facts.get("offset_sources"):
        sources = [transition_parts(table.actions)[0] if name == "transition" else name for name in sources]
        blocks = range(case.lesson.iterations + 1)
        lefts = np.array([[case.map.areas[f"{name}_{k}"].left for name in sources] for k in blocks])
        right |= {"block_offsets": lefts - lefts[0], "shown_offsets": lefts[case.whole("shown_iteration")] - lefts[0]}
    return right


def shades(case: Case) -> Expected:
    """The heat map that stands beside each trellis of a model with many states."""
    if not (facts := case.facts.get("shades")):
        return {}
    trellises = enumerate(map(case.steps, range(case.lesson.iterations + 1)))
    return {
        f"shades_{k}": Within(each.posterior[: facts["steps"], facts["states"]], each.floor) for k, each in trellises
    }
