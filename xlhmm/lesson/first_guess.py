"""A first table for a lesson that gives only a family, a number of states and data."""

import math
from dataclasses import replace

import numpy as np

from xlhmm.lesson.arrays import Floats, seen
from xlhmm.lesson.emissions.numeric import Numeric
from xlhmm.lesson.model import INITIAL, Lesson, Table
from xlhmm.messages import InputError, notice

STAY = 0.9


def sticky_transitions(n: int) -> Floats:
    return np.where(np.eye(n, dtype=bool), STAY if n > 1 else 1, (1 - STAY) / max(1, n - 1))


def with_first_guess(lesson: Lesson) -> Lesson:
    """Cut the sorted data into a group for each state, and start each state at its group's mean."""
    family, n, values = lesson.family, len(lesson.states), np.sort(lesson.observed[seen(lesson.observed)])
    assert isinstance(family, Numeric)
    if not len(values):
        raise InputError("every observation is missing, so no first table can be guessed; give [emission]")
    groups = np.array_split(np.repeat(values, n), n)
    means, whole = np.array([group.mean() for group in groups]), float(values.std()) if np.ptp(values) else 1.0
    spread = max(math.sqrt(np.mean([group.var() for group in groups])), whole / n)
    for j in range(1, n):  # states that start alike would stay alike
        means[j] = max(means[j], means[j - 1] + spread / 4)
    decimals = 2 - math.floor(math.log10(spread))
    guess, unset = (
        family.around(means.round(decimals), round(spread, decimals)),
        lesson.scenarios[INITIAL].table.emission,
    )

    def filled(table: Table) -> Table:
        return replace(table, emission=guess) if table.emission is unset else table

    described = "; ".join(
        f"{name} {', '.join(f'{value:.10g}' for value in row[0])}" for name, row in family.split(guess).items()
    )
    notice(f"the lesson gives no emission, so the states start from equal parts of the sorted data: {described}.")
    scenarios = {name: replace(each, table=filled(each.table)) for name, each in lesson.scenarios.items()}
    return replace(lesson, table=filled(lesson.table), scenarios=scenarios, unguessed=False)
