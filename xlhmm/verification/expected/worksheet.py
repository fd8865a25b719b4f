"""The exercise's worksheet."""

from typing import Any

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.emissions import PROBABILITY
from xlhmm.spreadsheet.book import Result
from xlhmm.verification.case import Case, table_keys
from xlhmm.verification.matching import Expected, Says, Within


def _runs(case: Case) -> list[range]:
    return [range(*run) for run in case.facts["exercise"]["runs"]]


def _columns(case: Case) -> dict[str, Floats]:
    found = case.rounds[0].found
    quantities = {"alpha": found.alpha, "beta": found.beta, "posterior": found.trellis.posterior}
    runs = enumerate(_runs(case))
    return {f"{name}_{index}": values[run] for index, run in runs for name, values in quantities.items()}


def solutions(case: Case) -> dict[str, Floats]:
    """What belongs in each group of blanks."""
    asked = case.map.names["your_transition"].columns if case.lesson.learning else 0
    table = {part: values[:, :asked] for part, values in case.table(1).as_shown().items()}
    return {name: values for name, values in (_columns(case) | table).items() if f"your_{name}" in case.controls}


def _mark(typed: Result, right: float, slack: float, rules: dict[str, Any]) -> str | float:
    if typed is None:
        return ""
    if np.isnan(right):
        return np.nan
    close = isinstance(typed, float | int) and abs(typed - right) <= rules["relative"] * abs(right) + slack
    return str(rules["marks"][not close])


def worksheet(case: Case) -> Expected:
    lesson, result = case.lesson, case.rounds[0]
    floor = result.found.floor * case.length
    if lesson.family.numbers:
        floor = floor * (1 + 4 * case.size**2) + case.rounding * (1 + case.size)
    right = table_keys(lesson.table, "given")
    right |= {f"{part}_expected": Within(values, floor) for part, values in result.counts.as_shown().items()}
    right["given_weights"] = Within(result.counts.emission[:, len(lesson.emission_columns) :][:, :1], floor)
    right |= {f"given_{name}": Within(values, case.flushed) for name, values in _columns(case).items()}
    for index, run in enumerate(_runs(case)):
        right[f"given_observations_{index}"] = [lesson.as_cell(lesson.words[t]) for t in run]
        right[f"given_divisor_{index}"] = result.found.divisor[run]
    marks, rules = [], case.facts["exercise"]
    for name, values in solutions(case).items():
        slack = (
            0 if name.startswith(("alpha", "beta")) or lesson.family.allowed(name) != PROBABILITY else rules["absolute"]
        )
        pairs = zip(case.controls[f"your_{name}"], values.ravel(), strict=True)
        right[f"mark_{name}"] = [_mark(typed, value, slack, rules) for typed, value in pairs]
        marks += right[f"mark_{name}"]
    unsure = any(isinstance(mark, float) for mark in marks)
    correct = "" if unsure else f" {marks.count(rules['marks'][0])}"
    right["score"] = Says(f"{correct} of {len(marks)}")
    return right
