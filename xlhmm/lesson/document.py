"""From a `Lesson` back to the content of a lesson file."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import uncounted
from xlhmm.lesson.emissions.numeric import WEIGHT, Numeric
from xlhmm.lesson.floor_plan import WALL
from xlhmm.lesson.keys import written_settings
from xlhmm.lesson.model import INITIAL, OWN, STATIONARY, Lesson, Scenario
from xlhmm.lesson.networks.network import FIXED, Distribution
from xlhmm.lesson.table import STOP, Table

FORMAT = 2
"""The version of lesson files and workbooks that this release writes."""


def as_initial(lesson: Lesson) -> Lesson:
    """The lesson with table 0 as its `initial` scenario. The former one stays, as `original`."""
    former = lesson.scenarios[INITIAL]
    if not lesson.is_plain and lesson.is_counted(INITIAL) and lesson.table.pseudocount is None:
        return lesson  # such a network's states come from the counting, so typed tables stay a scenario
    if lesson.table.same_as(former.table):
        return replace(lesson, scenario=INITIAL)
    name = "original"
    while name in lesson.scenarios:
        name += "'"
    scenarios = {INITIAL: Scenario(lesson.table, "The table as it stood in the workbook."), name: former}
    scenarios |= {key: scenario for key, scenario in lesson.scenarios.items() if key != INITIAL}
    questions = tuple(replace(q, scenario=name) if q.scenario == INITIAL else q for q in lesson.questions)
    renamed = {INITIAL: name} | {lesson.scenario: INITIAL}  # table 0 stood for the chosen scenario
    compare = tuple(renamed.get(each, each) for each in lesson.compare)
    lesson = replace(lesson, scenario=INITIAL, scenarios=scenarios, questions=questions, compare=compare)
    return uncounted(lesson) if lesson.is_plain else lesson


def as_document(lesson: Lesson) -> dict[str, Any]:
    """What `parse_lesson` reads back as the same lesson, in its initial scenario."""
    document: dict[str, Any] = {"format": FORMAT, "title": lesson.title, **lesson.family.settings}
    document |= written_settings(lesson)
    if lesson.compare:
        document["compare"] = list(lesson.compare)
    document |= _data(lesson)
    base, tables = lesson.scenarios[INITIAL].table, _tables if lesson.is_plain else network_tables
    if not lesson.is_plain:
        document |= _network_keys(lesson)
    if lesson.has_counts_sheet:
        document |= _what_is_counted(lesson)
    document |= tables(lesson, base, None)
    if plan := lesson.floor_plan:
        is_text = plan.shape[1] > 1 and all(cell in (WALL, ".") or cell.isalnum() for row in plan.cells for cell in row)
        cells = [" ".join(row) if is_text else list(row) for row in plan.cells]
        document["map"] |= {"cells": cells, "wrap": plan.wrap, "sees": "walls" if plan.sees_walls else "symbols"}
    scenarios = {name: {"note": s.note} | tables(lesson, s.table, base) for name, s in lesson.scenarios.items()}
    if len(scenarios[OWN]) == 1:
        del scenarios[OWN]
    document["scenarios"] = scenarios
    if lesson.questions:
        document["questions"] = [{k: v for k, v in asdict(q).items() if v} for q in lesson.questions]
    return document


def _what_is_counted(lesson: Lesson) -> dict[str, Any]:
    names = {"states": list(lesson.states), "symbols": list(lesson.symbols)}
    if lesson.counts is None:
        return names | {"tagged": [[list(pair) for pair in each] for each in lesson.tagged], "stop": lesson.has_stop}
    rows = [each for each in lesson.network.distributions if each.group in lesson.counted_tables]
    return names | {"counts": True} | _nested_rows(rows, lesson.counts)


def _data(lesson: Lesson) -> dict[str, Any]:
    """The keys that have something for each step."""
    words = {
        "sequences": () if lesson.paired else lesson.words,
        "known_states": lesson.known_states,
        "my_path": lesson.my_path,
    }
    document: dict[str, Any] = {key: _by_sequence(each, lesson) for key, each in words.items() if each}
    if lesson.family.width > 1:
        document["sequences"] = [lesson.cells[span.start : span.stop] for span in lesson.spans]
    if lesson.has_actions:
        document["actions"] = list(map(list, lesson.actions))
    return document | {"step_labels": list(lesson.step_labels)} if lesson.step_labels else document


def _by_sequence(words: Sequence[str], lesson: Lesson) -> list[str | list[str]]:
    parts = [list(words[span.start : span.stop]) for span in lesson.spans]
    spaced = any(len(word.split()) > 1 for word in words)
    return [part if spaced else " ".join(part) for part in parts]


def _tables(lesson: Lesson, table: Table, base: Table | None) -> dict[str, Any]:
    """The tables that differ from `base`. A counted table is written as its pseudocount."""
    if table is base:
        return {}
    if table.pseudocount is not None:
        return {"pseudocount": table.pseudocount}

    def rows(outcomes: Sequence[str], matrix: Floats) -> dict[str, dict[str, float]]:
        pairs = zip(lesson.states, matrix.tolist(), strict=True)
        return {state: dict(zip(outcomes, row, strict=False)) for state, row in pairs}

    written: dict[str, Any] = {}
    if lesson.start_rule == STATIONARY:
        written |= {} if base else {"start": STATIONARY}
    elif not base or not np.array_equal(table.opening, base.opening):
        written["start" if table.prior is None else "prior"] = dict(
            zip(lesson.states, table.opening.tolist(), strict=True)
        )
    if table.reliability:
        is_own = not base or table.reliability != base.reliability
        return written | {"map": dict(table.reliability)} if is_own else written
    if not base or not np.array_equal(table.leaving, base.leaving):
        each = {action: rows(lesson.states, table.transition[a]) for a, action in enumerate(table.actions)}
        written["transition"] = each or rows([*lesson.states, STOP], table.leaving)
    if not base or not np.array_equal(table.emission, base.emission):
        family, emission = lesson.family, table.emission
        is_row = not isinstance(family, Numeric) or (family.width == 1 and not family.components)
        written["emission"] = rows(lesson.emission_columns, emission) if is_row else _bells(lesson, emission)
    return written


def _bells(lesson: Lesson, parameters: Floats) -> dict[str, Any]:
    """Each state's components, with a list for each parameter if there are several features."""
    family = lesson.family
    assert isinstance(family, Numeric)
    arrays = dict(zip(family.parameters, family.unpacked(parameters), strict=True))

    def component(j: int, m: int) -> dict[str, Any]:
        weight = {WEIGHT: float(parameters[j, m])} if family.components else {}
        return weight | {name: array[j, m].squeeze().tolist() for name, array in arrays.items()}

    return {
        state: [component(j, m) for m in range(family.components)] or component(j, 0)
        for j, state in enumerate(lesson.states)
    }


def _network_keys(lesson: Lesson) -> dict[str, Any]:
    """The keys that choose the kind of model, with the texts that it is counted from."""
    keys = dict(lesson.network.settings)
    if lesson.paired:
        keys["pairs"] = [[lesson.spelt(first), lesson.spelt(second)] for first, second in lesson.tapes]
    if lesson.training:
        return keys | {"training": [" ".join(sentence) for sentence in lesson.training]}
    if lesson.alignment:
        keys["alignment"] = ["".join(row) for row in lesson.alignment]
        keys["match_threshold"] = lesson.match_threshold
    return keys | {"symbols": list(lesson.symbols)} | ({} if lesson.alignment else {"states": list(lesson.states)})


def network_tables(lesson: Lesson, table: Table, base: Table | None) -> dict[str, Any]:
    """The rows that differ from `base`. A counted table is written as its pseudocount."""
    if table is base:
        return {}
    if table.pseudocount is not None:
        return {"pseudocount": table.pseudocount}
    rows = lesson.network.distributions
    if base is not None and not lesson.is_counted(INITIAL):
        rows = tuple(each for each in rows if (table.values[each.numbers] != base.values[each.numbers]).any())
    return _nested_rows(rows, table.values)


def _nested_rows(rows: Iterable[Distribution], values: Floats) -> dict[str, Any]:
    """As a lesson file writes them, given a number for each parameter."""
    written: dict[str, Any] = {}
    for each in rows:
        holder = written
        for key in each.keys[:-1]:
            holder = holder.setdefault(key, {})
        holder[each.keys[-1]] = {outcome: float(values[n]) for outcome, n in each.entries.items() if n != FIXED}
    return written
