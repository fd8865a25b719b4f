"""Verifying the cells that deal in symbols."""

import numpy as np

from xlhmm.lesson.arrays import MISSING, Floats, Integers, by_feature
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError
from xlhmm.reading.saved_workbook import Inputs
from xlhmm.spreadsheet.areas import place_of
from xlhmm.verification.case import Case
from xlhmm.verification.matching import FADED, LOGARITHM, Expected, Within
from xlhmm.verification.plain.case import Round


def symbol_numbers(lesson: Lesson) -> Integers:
    """(T,): each observation's row in the table, from 1."""
    return np.where(lesson.observed == MISSING, len(lesson.symbols), lesson.observed) + 1


def sightings(lesson: Lesson, steps: int | None = None) -> Floats:
    """(steps, V): 1 where the step shows the symbol."""
    return np.asarray(by_feature(lesson.observed)[:steps, :1] == np.arange(len(lesson.symbols)), dtype=float)


def right_values(case: Case) -> Expected:
    lesson = case.lesson
    counts = np.bincount(lesson.observed[lesson.observed != MISSING], minlength=len(lesson.symbols))
    return {
        "symbol_number": symbol_numbers(lesson),
        "emission_sums": lesson.table.emission.sum(axis=1),
        "symbol_count": counts,
        "symbols_seen": lesson.observations_seen,
        "symbol_log": Within(counts * np.log(np.maximum(counts, 1) / max(1, counts.sum())), LOGARITHM),
    }


def right_counts(case: Case, result: Round) -> Expected:
    counts = result.counts.emission
    if "emitted_0" not in case.map.areas:
        return {"emission_count": counts.T, "emission_count_sum": counts.sum(axis=1)}
    emitted = result.found.trellis.posterior[:, :, None] * sightings(case.lesson)[:, None, :]
    return {"emitted": emitted, "emitted_total": counts}


def right_forecast(case: Case, states: Floats) -> Expected:
    return {"forecast_observations": Within(states @ case.shown.trellis.table.emission, FADED)}


def precision(lesson: Lesson) -> float:
    return 0.0


def right_warning(case: Case) -> None:
    return None


def check_observations(case: Case, inputs: Inputs) -> None:
    for symbol, word, address in zip(case.lesson.observed, case.lesson.words, inputs.observations, strict=False):
        value = inputs.value(address)
        if symbol == MISSING and not case.design.lesson.has_missing:
            raise InputError(f"{place_of(address)} is ?, but the workbook has no row for it; build it again")
        if isinstance(value, str) and case.lesson.numeric and symbol != MISSING:
            raise InputError(f"{place_of(address)} holds {value!r} as text; type it again as a number")
        if isinstance(value, str) and value != word and value not in case.lesson.spellings:
            raise InputError(f"{place_of(address)} holds {value!r}; type it as {word!r}")


def random_parameters(lesson: Lesson, weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def other_observations(case: Case, steps: int, random: np.random.Generator, trial: int) -> Integers:
    """The first two sets tell apart steps that now show the same symbol, the nearest ones for certain.

    Every second later set moves each step on by one more symbol, so that in time each shows every one.
    """
    low = MISSING if case.design.lesson.has_missing else 0
    kinds = len(case.lesson.symbols) - low
    others, symbols = max(1, kinds - 1), np.resize(case.lesson.observed, steps) - low
    turns = np.zeros_like(symbols)
    for symbol in np.unique(symbols):
        alike = symbols == symbol
        turns[alike] = np.arange(alike.sum()) + others * random.integers(kinds)
    later = random.integers(kinds, size=len(symbols)) if trial % 2 else trial // 2
    return np.asarray((symbols + {1: 1 + turns % others, 2: turns // others}.get(trial, later)) % kinds + low)


def renamed(lesson: Lesson) -> tuple[Floats, Integers]:
    if lesson.floor_plan:  # what each cell looks like is no input
        return lesson.table.emission, lesson.observed
    observed = np.where(lesson.observed == MISSING, MISSING, (lesson.observed + 1) % len(lesson.symbols))
    return np.roll(lesson.table.emission, 1, axis=1), observed
