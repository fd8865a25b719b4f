"""The exercise's worksheet."""

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.spreadsheet.book import Result
from xlhmm.verification.expected.trellises import dust
from xlhmm.verification.expected.world import World, table_keys
from xlhmm.verification.matching import Expected, Says, Within
from xlhmm.workbook.sheets.worksheet import ABSOLUTE, RELATIVE, RIGHT, WRONG, states_set, steps_set


def _columns(world: World) -> dict[str, Floats]:
    found = world.rounds[0].found
    quantities = {"alpha": found.alpha, "beta": found.beta, "posterior": found.trellis.posterior}
    runs = enumerate(steps_set(world.layout))
    return {f"{name}_{index}": values[run] for index, run in runs for name, values in quantities.items()}


def solutions(world: World) -> dict[str, Floats]:
    """What belongs in each group of blanks."""
    table = {part: values[:, : states_set(world.layout)] for part, values in world.table(1).as_shown().items()}
    return {name: values for name, values in (_columns(world) | table).items() if f"your_{name}" in world.controls}


def _mark(typed: Result, right: float, slack: float) -> str | float:
    if typed is None:
        return ""
    if np.isnan(right):
        return np.nan
    return RIGHT if isinstance(typed, float | int) and abs(typed - right) <= RELATIVE * right + slack else WRONG


def worksheet(world: World) -> Expected:
    lesson, result = world.lesson, world.rounds[0]
    floor = result.found.floor * world.layout.length
    right = table_keys(lesson.table, "given")
    right |= {f"{part}_expected": Within(values, floor) for part, values in result.counts.as_shown().items()}
    right |= {f"given_{name}": Within(values, dust(world)) for name, values in _columns(world).items()}
    for index, run in enumerate(steps_set(world.layout)):
        right[f"given_observations_{index}"] = [lesson.as_cell(lesson.words[t]) for t in run]
        right[f"given_divisor_{index}"] = result.found.divisor[run]
    marks = []
    for name, values in solutions(world).items():
        slack = 0 if name.startswith(("alpha", "beta")) else ABSOLUTE
        pairs = zip(world.controls[f"your_{name}"], values.ravel(), strict=True)
        right[f"mark_{name}"] = [_mark(typed, value, slack) for typed, value in pairs]
        marks += right[f"mark_{name}"]
    unsure = any(isinstance(mark, float) for mark in marks)
    right["score"] = Says(f"{'' if unsure else f' {marks.count(RIGHT)}'} of {len(marks)}")
    return right
