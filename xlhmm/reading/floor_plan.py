"""Reading a `[map]`, which stands in place of a lesson's tables."""

import re
from collections import Counter
from difflib import get_close_matches
from itertools import chain
from typing import Any

import numpy as np

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.floor_plan import FloorPlan
from xlhmm.lesson.model import INITIAL, PRIOR
from xlhmm.lesson.networks.network import Text
from xlhmm.lesson.starting import started
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError, counted, notice, quoted, reading
from xlhmm.parsing.lists import read_list
from xlhmm.parsing.numbers import as_word
from xlhmm.reading.entries import Names
from xlhmm.reading.model_rows import Model, WrittenModel, require
from xlhmm.reading.tables import TableBuilder

_KEYS = ("cells", "wrap", "move", "overshoot", "sensor", "sees")


def read_map(written: WrittenModel) -> Model:
    document = written.document
    plan = _floor_plan(values.as_mapping(document["map"], "map", _KEYS), document)
    if "sensor" not in document["map"]:
        raise InputError("map.sensor is missing; give the chance that a reading is right, as in sensor = 0.8")
    if "overshoot" in document["map"] and not plan.is_steered:
        raise InputError("map.overshoot needs actions, which say which way the robot overshoots; give them too")
    n, perfect = (
        len(plan.states),
        {"move": 1, "sensor": 1} | ({"overshoot": 0} if "overshoot" in document["map"] else {}),
    )
    base = _table(written, INITIAL, document, plan, plan.table(perfect, np.full(n, 1 / n)))
    tables = {INITIAL: base}
    for name, body in written.bodies.items():
        values.as_mapping(body.get("map", {}), f"scenarios.{name}.map", base.reliability)
        tables[name] = _table(written, name, body, plan, base) if body.keys() - {"note"} else base
    return Model(None, plan.states, plan.symbols, tables, {"start_rule": PRIOR, "floor_plan": plan})


def _floor_plan(keys: dict[str, Any], document: dict[str, Any]) -> FloorPlan:
    rows = _rows(require(keys, "cells", "rows of symbols, with # for a wall", "map."))
    _check_not_one_row(rows, isinstance(keys["cells"], list), document.get("observations"))
    cells, is_steered = _cells(rows), "actions" in document
    sees = values.as_choice(keys.get("sees", "symbols"), "map.sees", "choice", ("symbols", "walls"))
    plan = FloorPlan(cells, values.as_flag(keys.get("wrap", False), "map.wrap"), sees == "walls", is_steered)
    if not plan.places:
        raise InputError("map.cells has only walls; give the robot a cell to stand in")
    limits.at_most(limits.STATES, len(plan.places), "free cells in map.cells", "use a smaller map")
    if len(plan.symbols) == 1:
        notice(
            f'every free cell is {quoted(plan.symbols[0])}, so no reading says anything; did you mean sees = "walls"?'
        )
    _warn_of_slips(cells)
    return plan


def _warn_of_slips(cells: Text) -> None:
    """A misspelt cell is one more symbol, which takes a share of every wrong reading."""
    counts = Counter(chain.from_iterable(cells))
    usual = [word for word, count in counts.items() if count > 1]
    for word in (word for word, count in counts.items() if count == 1):
        if near := get_close_matches(word, usual, n=1, cutoff=0.7):
            notice(
                f"one cell of the map is {quoted(word)}, which is a symbol of its own; did you mean {quoted(near[0])}?"
            )


def _rows(value: object) -> list[Any]:
    """Each is a text or a list. The map may also be a printed list, and a list of numbers is one row."""
    if isinstance(value, str):
        node = read_list(value) if value.lstrip().startswith("[") else None
        return [row.cells for row in node.rows(by_line=True)] if node else list(filter(str.strip, value.splitlines()))
    rows = values.as_list(value, "map.cells")
    return [rows] if rows and all(isinstance(row, int | float) for row in rows) else rows


def _check_not_one_row(rows: list[Any], is_list: bool, readings: object) -> None:
    """Refuse rows that may as well be the cells of a corridor: a list of letters, or words that are read whole."""
    words = set(map(as_word, readings if isinstance(readings, list) else re.split(r"[\s,]+", str(readings))))
    if len(rows) > 1 and all(isinstance(row, str) and len(_words(row)) == 1 for row in rows):
        cells = [row.strip() for row in rows]
        are_readings = len(words) > 1 and any(len(cell) > 1 and cell in words for cell in cells)
        if are_readings or (is_list and max(map(len, cells)) == 1):
            raise InputError(
                f"map.cells may be one row or one column of cells; write [{cells[:3]}] for a row, "
                f"or {[[cell] for cell in cells[:3]]} for a column"
            )


def _cells(rows: list[Any]) -> Text:
    """Where no row has anything between its cells, each character is one."""
    if not rows:
        raise InputError("map.cells is empty; give it rows of symbols, with # for a wall")
    limits.at_most(limits.MAP_SIDE, len(rows), "rows in map.cells", "use a smaller map")
    words = [_words(row) for row in rows]
    if all(len(each) == 1 and not isinstance(row, list) for each, row in zip(words, rows, strict=True)):
        words = [list(word) for (word,) in words]
    limits.at_most(limits.MAP_SIDE, max(map(len, words)), "columns in map.cells", "use a smaller map")
    for number, row in enumerate(words, 1):
        if len(row) != len(words[0]):
            raise InputError(
                f"map.cells, row {number}: {quoted(' '.join(row))} has {counted(len(row), 'cell')}, "
                f"but row 1 has {len(words[0])}; fill each row up, with # for a wall"
            )
    return tuple(
        tuple(values.as_name(cell, f"a cell in row {r} of map.cells") for cell in row) for r, row in enumerate(words, 1)
    )


def _words(row: object) -> list[str]:
    if isinstance(row, list):
        return list(map(as_word, row))
    return re.findall(r"[^\s,;]+", values.as_text(row, "a row of map.cells"))


def _table(written: WrittenModel, scenario: str, body: dict[str, Any], plan: FloorPlan, base: Table) -> Table:
    """With what the lesson or one of its scenarios gives, and as in `base` otherwise."""
    reader, prior = written.reader(scenario), base.opening
    given, place = body.get("map", {}), f"{reader.prefix}map"
    if isinstance(given.get("move"), list):
        raise values.wrong(f"{place}.move", given["move"], "one chance; give that of going too far as overshoot")
    chances = {
        key: min(1, values.as_probability(given.get(key, chance), f"{place}.{key}"))
        for key, chance in base.reliability.items()
    }
    if "prior" in body:
        names = Names(plan.states, plan.symbols)
        entries, _ = reader.entries({"prior": _by_state(body["prior"], f"{reader.prefix}prior", plan)}, names)
        builder = TableBuilder(names, PRIOR, reader.as_printed, reader.prefix, actions=plan.actions)
        prior = builder.table(entries, base).opening
    with reading(place):
        return started(plan.table(chances, prior), PRIOR)


def _by_state(prior: object, place: str, plan: FloorPlan) -> object:
    """A prior may name the one cell in which the robot is known to be."""
    if isinstance(prior, int | float):
        raise values.wrong(place, prior, f'the name of a cell, such as "{plan.states[0]}", or a probability for each')
    return {prior: 1} if prior in plan.states else prior
