"""Seeded random inputs. Today's inputs cannot tell a formula from one that only happens to fit them."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from xlhmm.lesson.arrays import MISSING, Floats, Integers
from xlhmm.lesson.diagnostics import could_underflow
from xlhmm.lesson.model import INITIAL, Lesson, Table
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.book import Changes, Result
from xlhmm.spreadsheet.plan import Choices, Domain, Value
from xlhmm.verification.expected.worksheet import solutions
from xlhmm.verification.expected.world import World
from xlhmm.verification.subject import Subject
from xlhmm.workbook.assembly import EXERCISE
from xlhmm.workbook.layout import TableCells

_SAFE = math.log(1e-270)


def random_inputs(subject: Subject, own: World, trial: int) -> Changes:
    """Trials take turns. The first differs from the workbook everywhere, and reaches table 0 through a
    scenario; the second types over table 0; the third also cuts a state off, so that its counts are 0.
    """
    random, layout, turn = np.random.default_rng(trial), subject.layout, (trial - 1) % 3
    observed = _other_observations(own.lesson, layout.lesson.has_missing, random, trial)
    lesson = _random_lesson(own.lesson, observed, random, layout.scaled, cut=turn == 2)
    changes: dict[tuple[str, int, int], Value] = {}

    def put(area: Area, values: Iterable[Value]) -> None:
        changes.update(zip(subject.located(area), values, strict=True))

    def put_table(cells: TableCells, table: Table) -> None:
        for part, values in table.as_shown().items():
            put(cells.parts[part], values.ravel().tolist())

    for control in subject.plan.controls:
        if control.domain:
            put(
                control.area,
                (_other(control.domain, now, random, turn == 0) for now in own.controls[control.name]),
            )
    names = subject.plan.names
    typed_in = [name for name in lesson.scenarios if name != INITIAL or not lesson.tagged]
    scenario = str(_other(Choices(tuple(typed_in)), own.lesson.scenario, random, True))
    put(names["scenario"], [scenario])
    put(names["smoothing"], [round(random.uniform(0.05, 2), 3) if turn == 0 else 0])
    put(layout.steps.observation, map(lesson.as_cell, lesson.words))
    put_table(layout.table(0), lesson.table)
    put_table(layout.scenario_tables[scenario], _random_table(lesson, random) if turn else lesson.table)
    if turn == 0:
        for address in filter(subject.inputs.is_link, subject.located(layout.table(0).body)):
            changes.pop(address, None)
    if own.edition == EXERCISE:
        for name, values in solutions(subject.world(changes)).items():
            attempts = (
                [None, right, right * 1.002, right * 1.5 + 0.01] for right in np.nan_to_num(values).ravel().tolist()
            )
            put(
                names[f"your_{name}"],
                (options[1 if turn == 0 else random.integers(4)] for options in attempts),
            )
    return changes


def _other(domain: Domain, now: Result, random: np.random.Generator, differing: bool) -> Value:
    assert domain
    if isinstance(domain, Choices):
        options = [option for option in domain.options if option != now or not differing] or domain.options
        return options[random.integers(len(options))]
    low, high = int(domain.low), int(domain.high)
    value = int(random.integers(low, high + 1))
    return low + (value - low + 1) % (high - low + 1) if differing and value == now else value


def _random_table(lesson: Lesson, random: np.random.Generator) -> Table:
    def rows(like: Floats) -> Floats:
        weights = random.uniform(0.2, 1, like.shape) ** 2
        return np.asarray(weights / weights.sum(axis=-1, keepdims=True))

    table = lesson.table
    leaving = rows(table.leaving)
    if lesson.has_stop:  # about once a sequence
        leaving[:, -1] /= max(1, max(map(len, lesson.sequences)) / 10)
        leaving /= leaving.sum(axis=1, keepdims=True)
    return Table.of(rows(table.start), leaving, rows(table.emission))


def _with(lesson: Lesson, table: Table, observed: Integers) -> Lesson:
    sequences = tuple(tuple(observed[span.start : span.stop].tolist()) for span in lesson.spans)
    return replace(lesson, table=table, sequences=sequences)


def _other_observations(own: Lesson, missing: bool, random: np.random.Generator, trial: int) -> Integers:
    """The first two sets tell apart steps that now show the same symbol, the nearest ones for certain."""
    low = MISSING if missing else 0
    kinds = len(own.symbols) - low
    others, symbols = max(1, kinds - 1), own.observed - low
    turns = np.zeros_like(symbols)
    for symbol in np.unique(symbols):
        alike = symbols == symbol
        turns[alike] = np.arange(alike.sum()) + others * random.integers(kinds)
    shifts = {1: 1 + turns % others, 2: turns // others}.get(trial, random.integers(kinds, size=len(symbols)))
    return np.asarray((symbols + shifts) % kinds + low)


def _random_lesson(own: Lesson, observed: Integers, random: np.random.Generator, scaled: bool, cut: bool) -> Lesson:
    table = _random_table(own, random)
    if cut and len(own.states) > 1 and not scaled:
        start, leaving, state = table.start.copy(), table.leaving.copy(), random.integers(len(own.states))
        start[state] = leaving[:, state] = 0
        table = Table.of(start / start.sum(), leaving / leaving.sum(axis=1, keepdims=True), table.emission)
    lesson = _with(own, table, observed)
    # Where random data would underflow an unscaled sheet, rename its own symbols and stay near its table.
    renamed = np.where(own.observed == MISSING, MISSING, (own.observed + 1) % len(own.symbols))
    for stray in (0.1, 1e-2, 1e-4, 1e-7):
        if scaled or not could_underflow(lesson, lesson.table, _SAFE):
            break
        near = own.table.start, own.table.leaving, np.roll(own.table.emission, 1, axis=1)
        far = table.start, table.leaving, table.emission
        start, leaving, emission = ((1 - stray) * a + stray * b for a, b in zip(near, far, strict=True))
        lesson = _with(own, Table.of(start, leaving, emission), renamed)
    return lesson
