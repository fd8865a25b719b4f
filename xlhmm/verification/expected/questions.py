"""The Questions sheet."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from xlhmm.lesson.quantities import BASELINE
from xlhmm.lesson.questions import (
    Arithmetic,
    Mention,
    asked,
    decimals_of,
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
    name, cell = named.quantity.name, named.cell or (0, 0)
    if name in case.lesson.table.as_shown():
        return float(case.table(named.iteration).as_shown()[name][cell])
    found = case.rounds[named.iteration].found
    likelihood, posterior = found.trellis.log_likelihood, found.trellis.posterior
    arrays = {
        "alpha": found.alpha,
        "beta": found.beta,
        "posterior": posterior,
        "total": found.total[:, None],
        "visits": posterior.sum(axis=0, keepdims=True),
    }
    fits = case.criteria(likelihood) | {"log_likelihood": likelihood, "perplexity": perplexity(likelihood, case.lesson)}
    return float(arrays[name][cell]) if name in arrays else fits[name]


def _in_network(case: NetworkCase) -> Callable[[Mention], float]:
    @cache
    def names() -> dict[str, Rows]:
        trellises = [each.trellis for each in case.rounds]
        return learnt_names(case.lesson, trellises, case.tables, case.scaled) | case.decoded.names()

    def number(named: Mention) -> float:
        row, column = named.place
        return float(names()[named.defined_name][row][column])

    return number


def _shown(case: Case, named: Mention) -> float:
    name, shown, likelihood = named.quantity.name, case.under_shown, case.summed.trellis.log_likelihood
    if named.quantity.axes:
        values = (shown.arrays() | {"mu_shown": case.maximised.alpha})[name]
        return float(values[named.place])
    path = case.my_path if name.startswith("my_path") else shown.best_path
    log = likelihood if name == "data_probability" else shown.log_probability(path)
    if name.endswith("log_probability"):
        return log
    if name.endswith("share"):
        return math.exp(log - likelihood)
    return math.nan if 690 < abs(log) < math.inf else math.exp(log)


def answers(case: Case) -> Expected:
    assert isinstance(case, PlainCase | NetworkCase)
    on_first_sheet = partial(_in_plain, case) if isinstance(case, PlainCase) else _in_network(case)
    comparison = Comparison(case.lesson)

    def number(named: Mention) -> float:
        name, (row, column) = named.quantity.name, named.place
        if name == BASELINE:
            return baseline_perplexity(case.lesson)
        if not named.quantity.may_lack_a_value:
            return on_first_sheet(named)
        if name not in case.map.names:  # its sheet is gone
            return math.nan
        if name == "log_odds":
            return float(comparison.log_odds[row])
        if name == "compared_log_likelihood":
            return float(comparison.log_likelihoods[row, column])
        return _shown(case, named) if case.is_dense else on_first_sheet(named)

    return _right_answers(case, number, max(case.steps(k).floor for k in range(case.lesson.iterations + 1)))
