"""The All paths and Samples sheets."""

import numpy as np

from xlhmm.lesson.arrays import log
from xlhmm.reference import paths as reference
from xlhmm.reference.lattice import as_good
from xlhmm.verification.expected.world import World
from xlhmm.verification.matching import NOTHING, Expected, Within
from xlhmm.workbook.sheets.all_paths import steps_listed
from xlhmm.workbook.sheets.samples import MODULUS, MULTIPLIER, PATHS, steps_sampled


def all_paths(world: World) -> Expected:
    lesson, table, n = world.lesson, world.shown.trellis.table, world.layout.n
    steps = steps_listed(world.layout)
    paths, factors = reference.all_paths(table, table.evidence(lesson.observed[:steps]))
    products = factors.prod(axis=1)
    stops = lesson.has_stop and steps == len(lesson.sequences[0])
    whole = products * table.ending[paths[:, -1]] if stops else products
    shares, floor = whole / whole.sum(), 1000 * NOTHING / whole.sum()
    ranks = len(paths) - np.lexsort(paths.T).argsort()
    eligible = np.where(as_good(log(whole)), ranks, 0)
    is_in = paths[:, :, None] == np.arange(n)
    visits = np.einsum("p,ptj->tj", shares, is_in)
    arcs = np.einsum("p,pti,ptj->ji", shares, is_in[:, :-1], is_in[:, 1:])
    arcs = np.vstack([arcs, visits[-1]]) if stops else arcs
    totals = arcs.sum(axis=0)
    ratios = np.where(totals > 0, (arcs / np.maximum(totals, NOTHING)).astype(object), "–")
    ratios[:, (totals > 0) & (totals < floor * 1e10)] = np.nan
    seen = lesson.observed[:steps] == np.arange(len(lesson.symbols))[:, None]
    return {
        "path_first_factor": factors[:, 0],
        "path_factor": factors[:, 1:],
        "path_product": products,
        "path_stopped": whole,
        "path_total": whole.sum(),
        "path_share": Within(shares, floor),
        "path_eligible": eligible,
        "path_winner": eligible.max(),
        "path_best": np.where(eligible == eligible.max(), "best", np.where(eligible > 0, "tie", "")),
        "paths_sum": products @ is_in[:, -1],
        "paths_max": (products[:, None] * is_in[:, -1]).max(axis=0),
        "paths_alpha": np.exp(world.summed.trellis.logs(scaled=False)[0][steps - 1]),
        "paths_mu": np.exp(world.maximised.trellis.logs(scaled=False)[0][steps - 1]),
        "paths_visits": Within(visits, floor),
        "paths_arcs": Within(arcs, floor),
        "paths_ratios": Within(ratios, floor / np.maximum(totals, floor)),
        "paths_emitted": Within(seen @ visits, floor),
    }


def samples(world: World) -> Expected:
    lesson, found, steps = world.lesson, world.summed, steps_sampled(world.layout)
    trellis, seed = found.trellis, world.whole("sample_seed")
    draws = [seed * pow(MULTIPLIER, index + 1, MODULUS) % MODULUS for index in range(PATHS * steps)]
    uniforms = np.array(draws).reshape(PATHS, steps) / MODULUS
    paths = reference.sample_paths(trellis, uniforms)
    bounds = np.array([reference.next_state_chances(trellis, t).cumsum(axis=1) for t in range(steps)])
    slack = np.full(bounds.shape, found.floor)
    for t in (t for t in range(steps) if t not in lesson.firsts):
        before = trellis.posterior[t - 1]
        possible = np.isfinite(trellis.log_alpha[t - 1] + trellis.log_beta[t - 1])
        bounds[t, ~possible] = 1
        bounds[t, possible & (before < 1e10 * found.floor)] = np.nan
        slack[t] = (found.floor / np.maximum(before, found.floor))[:, None]
    return {
        "sampled_observations": [lesson.as_cell(word) for word in lesson.words[:steps]],
        "uniform": uniforms,
        "bound": Within(bounds, slack),
        "sampled_number": paths + 1,
        "sampled": world.names(paths),
        "sampled_average": (paths == np.arange(world.layout.n)[:, None, None]).mean(axis=1),
        "sampled_exact": Within(trellis.posterior[:steps].T, found.floor),
    }
