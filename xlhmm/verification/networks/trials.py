"""Seeded random inputs for a network's workbook."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import OWN, Lesson
from xlhmm.lesson.networks.network import FIXED, GAP
from xlhmm.messages import InputError
from xlhmm.reading.saved_workbook import Inputs
from xlhmm.reference.networks.diagnostics import check_possible, faintest
from xlhmm.spreadsheet.areas import Address
from xlhmm.verification.chance import SAFE, SMOOTH, SPARSE, Typed, other_value, random_weights, texture_of
from xlhmm.verification.mapped_workbook import MappedWorkbook
from xlhmm.verification.networks.case import NetworkCase

_DATA = ("first_", "second_", "training", "alignment")
"""How the names of the controls begin that change what is computed."""


def random_inputs(
    workbook: MappedWorkbook, own: NetworkCase, trial: int, random: np.random.Generator
) -> dict[Address, Typed]:
    """What to type into the workbook for one trial.

    Trials take turns. The first differs from the workbook everywhere, and reaches table 0 through a scenario.
    The second types over table 0. The third also has zeros in it, so that some counts are 0.
    """
    inputs, turn = workbook.inputs, (trial - 1) % 3
    settings: dict[Address, Typed] = {
        cell: other_value(control.domain, now, random, trial)
        for control in workbook.map.controls
        if control.domain and not control.name.startswith(_DATA)
        for cell, now in zip(control.area, own.controls[control.name], strict=True)
        if not (now is None and trial % 2)  # my path goes on following the best one
    }
    settings[inputs.area("smoothing").address] = round(random.uniform(0.05, 2), 3) if turn == 0 else 0
    scenario = str(settings[inputs.area("scenario").address])
    for data, values in _attempts(workbook, own, random, SPARSE if turn == 2 else texture_of(trial)):
        scenario = OWN if own.design.lesson.is_counted(scenario) and not data else scenario
        changes = settings | data | _tables(inputs, scenario, values, random, over_table_0=turn > 0)
        with suppress(InputError):
            lesson = replace(inputs.changed(changes).lesson(), clamped=False)
            check_possible(lesson)
            if own.scaled or faintest(lesson, lesson.table) > SAFE:
                break
    return changes


def _attempts(
    workbook: MappedWorkbook, own: NetworkCase, random: np.random.Generator, texture: int
) -> Iterator[tuple[dict[Address, Typed], Floats]]:
    """Data and tables. Where random ones are impossible, or would underflow, they come ever nearer to its own."""
    for each in [texture] * (8 if texture == SPARSE else 1) + [SMOOTH]:
        yield _random_data(workbook, own, random), _random_table(own.lesson, random, SMOOTH if own.scaled else each)
    for stray in (0.1, 1e-2, 1e-4, 1e-7, 0):
        yield {}, (1 - stray) * own.lesson.table.values + stray * _random_table(own.lesson, random, SMOOTH)


def _random_table(lesson: Lesson, random: np.random.Generator, texture: int) -> Floats:
    values = np.zeros(len(lesson.network.parameter_places))
    for each in lesson.network.distinct:
        weights = random_weights((len(each.numbers),), random, texture)
        values[each.numbers] = weights / weights.sum()
    return values


def _tables(
    inputs: Inputs, scenario: str, values: Floats, random: np.random.Generator, over_table_0: bool
) -> dict[Address, Typed]:
    built, first = inputs.design.lesson, inputs.own_tables.table_cells(0)
    changes: dict[Address, Typed] = {inputs.area("scenario").address: scenario}
    if not built.is_counted(scenario):
        typed = _random_table(built, random, SMOOTH) if over_table_0 else values
        changes.update(
            zip(
                inputs.own_tables.parameter_places(inputs.own_tables.scenario_cells(scenario)),
                typed.tolist(),
                strict=True,
            )
        )
    if over_table_0 or inputs.typed_over:
        cells = inputs.typed_over | set(inputs.own_tables.parameter_places(first))
        changes |= {
            cell: float(values[n]) for cell, n in inputs.own_tables.entries(first) if cell in cells and n != FIXED
        }
    return changes


def _random_data(workbook: MappedWorkbook, own: NetworkCase, random: np.random.Generator) -> dict[Address, Typed]:
    built, changes = own.design.lesson, dict[Address, Typed]()
    common = built.symbols[: max(2, int(random.integers(len(built.symbols)) + 1))] if built.training else built.symbols

    def symbol(among: tuple[str, ...] = common) -> str:
        return among[random.integers(len(among))]

    for control in workbook.map.controls:
        if control.name == "alignment":  # with the same number of match columns, in other places
            gaps = random.permutation(random.permuted(np.array(built.alignment) == GAP, axis=0), axis=1)
            changes.update((cell, GAP if gap else symbol()) for cell, gap in zip(control.area, gaps.flat, strict=True))
        elif control.name.startswith(_DATA):
            changes.update((cell, symbol()) for cell in control.area)
    if not built.paired:
        words = common + (("?",) if built.has_missing else ())
        changes.update((cell, built.as_cell(symbol(words))) for cell in workbook.inputs.observations)
    return changes
