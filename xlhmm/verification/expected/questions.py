"""The Questions sheet."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from xlhmm.lesson.questions import (
    BASELINE,
    COMPARED,
    SHOWN,
    Arithmetic,
    Mention,
    asked,
    decimals_of,
    named_cell,
    pieces,
    steps_needed,
)
from xlhmm.reference.comparing import Comparison
from xlhmm.reference.fit import baseline_perplexity, perplexity
from xlhmm.reference.names import Rows, learnt_names
from xlhmm.verification.case import Case
from xlhmm.verification.matching import About, Expected, Says
from xlhmm.verification.networks.case import NetworkCase
from xlhmm.verification.plain.case import PlainCase

_Number = Callable[[Mention], float]
_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


def _value(number: _Number, piece: Arithmetic) -> float:
    """NaN where there is no finite one."""
    if isinstance(piece, float):
        return piece
    with np.errstate(all="ignore"):
        if isinstance(piece, Mention):
            value = number(piece)
        else:
            value = float(_OPERATIONS[piece.operator](_value(number, piece.left), _value(number, piece.right)))
    return value if math.isfinite(value) else math.nan


def _in_words(number: _Number, piece: Arithmetic, floor: float) -> str | About:
    value, decimals = _value(number, piece), decimals_of(piece)
    floor = min(floor * 1e20, 1e-60)
    return (
        "no finite value" if math.isnan(value) else About(value, floor if decimals is None else 0.6 * 10.0**-decimals)
    )


def _right_answers(case: Case, value: _Number, floor: float) -> Expected:
    """`value` gives the number that a name stands for. Posteriors under `floor` may have been lost."""
    right: Expected = {}
    for number, question in enumerate(asked(case.design.lesson), 1):
        needed = steps_needed(question, case.design.lesson)
        written = pieces(question.answer, case.design.lesson) if needed <= case.length else [f"needs {needed} steps"]
        shown = "yes" in case.controls["show_answers"] + case.controls[f"show_answer_{number}"]
        parts = (piece if isinstance(piece, str) else _in_words(value, piece, floor) for piece in written)
        right[f"answer_{number}"] = Says(*parts) if shown else ""
    return right


def _in_plain(case: PlainCase, named: Mention) -> float:
    quantity, indices = named.quantity, named.indices
    if quantity in case.lesson.table.as_shown():
        values = case.table(named.iteration).as_shown()[quantity]
        return float(values[indices] if len(indices) == 2 else values.ravel()[indices])
    found = case.rounds[named.iteration].found
    trellis = found.trellis
    quantities = {
        "alpha": found.alpha,
        "beta": found.beta,
        "posterior": trellis.posterior,
        "total": found.total,
        "visits": trellis.posterior.sum(axis=0),
        "log_likelihood": np.array(trellis.log_likelihood),
        "perplexity": np.array(perplexity(trellis.log_likelihood, case.lesson)),
    }
    return (
        float(quantities[quantity][indices])
        if quantity in quantities
        else case.criteria(trellis.log_likelihood)[quantity]
    )


def _in_network(case: NetworkCase) -> Callable[[Mention], float]:
    @cache
    def names() -> dict[str, Rows]:
        trellises = [each.trellis for each in case.rounds]
        return learnt_names(case.lesson, trellises, case.tables, case.scaled) | case.decoded.names()

    def number(named: Mention) -> float:
        name, row, column, _ = named_cell(case.design.lesson, named)
        return float(names()[name][row][column])

    return number


def _shown(case: Case, named: Mention) -> float:
    shown, likelihood = case.under_shown, case.summed.trellis.log_likelihood
    if named.indices:
        values = (shown.arrays() | {"mu_shown": case.maximised.alpha})[named.quantity]
        return float(values[(0, *named.indices)[-2:]])
    path = case.my_path if named.quantity.startswith("my_path") else shown.best_path
    log = likelihood if named.quantity == "data_probability" else shown.log_probability(path)
    if named.quantity.endswith("log_probability"):
        return log
    if named.quantity.endswith("share"):
        return math.exp(log - likelihood)
    return math.nan if 690 < abs(log) < math.inf else math.exp(log)


def answers(case: Case) -> Expected:
    assert isinstance(case, PlainCase | NetworkCase)
    on_first_sheet = partial(_in_plain, case) if isinstance(case, PlainCase) else _in_network(case)
    comparison = Comparison(case.lesson)

    def number(named: Mention) -> float:
        if named.quantity == BASELINE:
            return baseline_perplexity(case.lesson)
        if named.quantity in (*SHOWN, *COMPARED) and named.quantity not in case.map.names:  # its sheet is gone
            return math.nan
        if named.quantity in COMPARED:
            value = (comparison.log_odds if named.quantity == "log_odds" else comparison.log_likelihoods)[named.indices]
            return float(value) if value < math.inf else math.nan
        return _shown(case, named) if named.quantity in SHOWN and case.is_dense else on_first_sheet(named)

    return _right_answers(case, number, max(case.steps(k).floor for k in range(case.lesson.iterations + 1)))
