"""The first sheet and the Shown sheet."""

import numpy as np

from xlhmm.reference.fit import objective, perplexity
from xlhmm.reference.paths import contenders
from xlhmm.verification.expected.world import Pass, Round, World, table_keys
from xlhmm.verification.matching import LOGARITHM, NOTHING, About, Expected, Says, Within


def forward(world: World, found: Pass, key: object) -> Expected:
    slack = dust(world)
    return {
        f"unscaled_{key}": Within(found.alpha * found.divisor[:, None], slack),
        f"divisor_{key}": found.divisor,
        f"alpha_{key}": Within(found.alpha, slack),
    }


def dust(world: World) -> float:
    """Slack for α and β. Rescaling a row can magnify what was flushed to 0 in the rows before it."""
    return 1e-250 if world.layout.scaled else NOTHING


def _trellis(world: World, found: Pass, key: object) -> Expected:
    trellis = found.trellis
    ending = np.zeros(len(found.total))
    ending[trellis.lasts] = np.log(found.total[trellis.lasts])
    onward = np.exp(trellis.log_evidence) * found.beta / found.divisor[:, None]
    right = forward(world, found, key) | {
        f"turned_{key}": trellis.table.transition,
        f"beta_{key}": Within(found.beta, dust(world)),
        f"onward_{key}": Within(onward, dust(world)),
        f"product_{key}": Within(found.product, found.floor * found.total.min()),
        f"total_{key}": found.total,
        f"log_share_{key}": Within(np.log(found.divisor) + ending, LOGARITHM),
        f"posterior_{key}": Within(trellis.posterior, found.floor),
    }
    if trellis.path is not None:
        right[f"path_{key}"] = trellis.path + 1
        log_mu = trellis.logs(world.layout.scaled)[0]
        right[f"contenders_{key}"] = Within(np.exp(contenders(trellis, trellis.path, log_mu)), dust(world))
    return right


def _counts(world: World, result: Round, k: int) -> Expected:
    trellis, counts, layout = result.found.trellis, result.counts, world.layout
    right = {
        "visits": trellis.posterior.sum(axis=0),
        "emitted_total": counts.emission,
        "arcs_total": counts.transition.T,
        "emission_count": counts.emission.T,
        "transition_count": counts.transition.T,
        "emission_count_sum": counts.emission.sum(axis=1),
        "transition_count_sum": counts.transition.sum(axis=1),
    }
    if layout.has_emitted_columns:
        seen = world.lesson.observed[:, None] == np.arange(len(world.lesson.symbols))
        right["emitted"] = trellis.posterior[:, :, None] * seen[:, None, :]
    if layout.has_arc_columns:
        right["arcs"] = trellis.arcs().transpose(0, 2, 1)
    return {f"{name}_{k}": Within(values, result.found.floor * layout.length) for name, values in right.items()}


def first_sheet(world: World) -> Expected:
    lesson, trellises = world.lesson, [result.found.trellis for result in world.rounds]
    likelihoods = [trellis.log_likelihood for trellis in trellises]
    perplexities = [perplexity(likelihood, lesson) for likelihood in likelihoods]
    objectives = [objective(trellis, lesson) for trellis in trellises]
    right: Expected = {
        "symbol_number": world.symbol_numbers,
        "zero": 0,
        "log_likelihood": Within(likelihoods, LOGARITHM),
        "perplexity": perplexities,
        "objective": Within([value if np.isfinite(value) else "−∞" for value in objectives], LOGARITHM),
    }
    for k, result in enumerate(world.rounds):
        right |= _trellis(world, result.found, k) | _counts(world, result, k)
        right |= table_keys(result.table, k + 1, result.slack)
        right |= {
            f"log_likelihood_{k}": Within(likelihoods[k], LOGARITHM),
            f"perplexity_{k}": perplexities[k],
        }
    return right


def shown(world: World) -> Expected:
    caption = {"shown_caption": Says(About(world.whole("shown_iteration")))}
    return table_keys(world.shown.trellis.table, "shown") | _trellis(world, world.summed, "shown") | caption
