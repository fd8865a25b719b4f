"""A plain model's first sheet, and the sheets that it is counted from."""

import numpy as np

from xlhmm.lesson.arrays import log
from xlhmm.lesson.table import START, STOP, Table, transition_parts
from xlhmm.reference.fit import objective, perplexity
from xlhmm.reference.shown import as_cells
from xlhmm.verification.case import table_keys
from xlhmm.verification.emissions import checker
from xlhmm.verification.expected.drawings import drawing
from xlhmm.verification.expected.status import right_status
from xlhmm.verification.expected.trellises import shades, trellis_keys
from xlhmm.verification.matching import LOGARITHM, Expected, Says, Within
from xlhmm.verification.plain.case import PlainCase, Round


def _counts(case: PlainCase, result: Round, k: int) -> Expected:
    trellis, arcs = result.found.trellis, result.counts.transitions
    right = checker(case.lesson).right_counts(case, result)
    right |= {"visits": trellis.posterior.sum(axis=0), "arcs_total": arcs.sum(axis=0).T}
    for part, counts in zip(transition_parts(trellis.table.actions), arcs, strict=True):
        right |= {f"{part}_count": counts.T, f"{part}_count_sum": counts.sum(axis=1)}
    if "arcs_0" in case.map.areas:
        right["arcs"] = trellis.arcs().transpose(0, 2, 1)
    lost = result.found.floor * case.length
    return {f"{name}_{k}": each if isinstance(each, Within) else Within(each, lost) for name, each in right.items()}


def _leaving_sums(table: Table) -> Expected:
    """The first row of sums ends with that of the start."""
    keys = [part.replace("transition", "leaving_sums", 1) for part in transition_parts(table.actions)]
    right: Expected = {key: list(table.under(action).leaving.sum(axis=1)) for action, key in enumerate(keys)}
    right[keys[0]].append(table.start.sum())
    return right


def first_sheet(case: PlainCase) -> Expected:
    lesson = case.lesson
    trellises = [result.found.trellis for result in case.rounds]
    likelihoods = [trellis.log_likelihood for trellis in trellises]
    perplexities = [perplexity(likelihood, lesson) for likelihood in likelihoods]
    objectives = [objective(trellis, lesson) for trellis in trellises]
    right: Expected = {
        **table_keys(lesson.table, 0),
        **shades(case),
        **walks(case),
        **_leaving_sums(lesson.table),
        "scenario_note": Says(lesson.scenarios[lesson.scenario].note),
        "status": right_status(case),
        "prior": lesson.table.prior,
        "prior_row": lesson.table.prior,
        "readings": case.words,
        "zero": 0,
        "log_likelihood": Within(likelihoods, LOGARITHM),
        "perplexity": perplexities,
        "objective": Within([value if np.isfinite(value) else "−∞" for value in objectives], LOGARITHM),
    }
    for name in ("aic", "bic"):
        right[name] = Within([case.criteria(likelihood)[name] for likelihood in likelihoods], LOGARITHM)
    for k, result in enumerate(case.rounds):
        right |= trellis_keys(case, result.found, k) | _counts(case, result, k)
        right |= table_keys(result.table, k + 1, result.slack)
        right |= {
            f"log_likelihood_{k}": Within(likelihoods[k], LOGARITHM),
            f"perplexity_{k}": perplexities[k],
        }
    return right


def log_sums(case: PlainCase) -> list[float]:
    """The logarithms of each table's learnt probabilities, added so many at a time."""
    lesson, terms, sums = case.lesson, case.facts["log_terms"], []
    for table in (result.found.trellis.table for result in case.rounds):
        parts = {"start": table.start, "transition": table.leaving.swapaxes(-1, -2), "emission": table.emission.T}
        for name, values in parts.items():
            if name not in lesson.frozen and not (name == "emission" and lesson.family.numbers):
                logs = np.log(values.ravel()) if lesson.smoothing and values.all() else np.zeros(values.size)
                sums += np.add.reduceat(logs, range(0, len(logs), terms)).tolist()
    return sums


def walks(case: PlainCase) -> Expected:
    if "walk_move_0" not in case.map.areas:
        return {}
    lesson, moves = case.lesson, []
    for words in lesson.text:
        moves += [f"{before} → {word}" for before, word in zip((START, *words), words, strict=False)]
        moves[-1] += f" → {STOP}" if lesson.has_stop else ""
    right = drawing(case, "chain", lesson.table.weight)
    for k in range(lesson.iterations + 1):
        table, factors = case.table(k), []
        for path in (lesson.observed[span] for span in lesson.spans):
            factors.append(np.append(table.start[path[0]], table.transition[path[:-1], path[1:]]))
            factors[-1][-1] *= table.ending[path[-1]]
        right |= {
            f"walk_move_{k}": moves,
            f"walk_factor_{k}": np.concatenate(factors),
            f"walk_product_{k}": np.concatenate([each.cumprod() for each in factors]),
            f"walk_log_{k}": Within(as_cells(np.concatenate([log(each).cumsum() for each in factors])), LOGARITHM),
        }
    return right
