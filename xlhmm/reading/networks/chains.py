"""Reading the models that have one chain of states: tied rows, silent states, second order and arc emissions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.model import INITIAL
from xlhmm.lesson.networks import expansions
from xlhmm.lesson.networks.building import Builder
from xlhmm.lesson.networks.network import Keys
from xlhmm.lesson.table import START
from xlhmm.messages import InputError, quietly
from xlhmm.parsing.numbers import as_word
from xlhmm.reading.entries import EntryReader, Names, check_names, declared_names
from xlhmm.reading.model_rows import (
    Model,
    Rows,
    WrittenModel,
    as_rows,
    chain_rows,
    emission_rows,
    has_stop,
    is_positive,
    require,
    start_uniformly,
)


def states_of_chain(written: WrittenModel) -> Names:
    """The names that a first-order chain declares or its transitions mention. A tied state may have no row there."""
    document = written.document
    require(document, "transition", "a row for each state")
    names = declared_names(document)
    if isinstance(document["transition"], dict) and not names.states:
        tied = values.as_mapping(document.get("tied", {}), "tied").get("transition", [])
        groups = [each if isinstance(each, list) else [each] for each in values.as_list(tied, "tied.transition")]
        mentioned = {name for row in document["transition"].values() if isinstance(row, dict) for name in row}
        followers = [name for group in groups for name in map(str, group) if name in mentioned]
        states = dict.fromkeys([*document["transition"], *followers])
        return replace(names, states=tuple(values.as_name(state, "a state in transition") for state in states))
    with quietly():
        return chain_rows(document, written.reader(), names)[1]


def _with_emissions(written: WrittenModel, names: Names, emitting: Sequence[str]) -> Names:
    """Add the symbols. If the lesson gives no emission, each state emits its own name for good."""
    if "emission" not in written.document:
        written.document = written.document | {"emission": {state: {state: 1} for state in emitting}}
        written.freeze("emission")
    with quietly():
        _, found = emission_rows(written.document, written.reader(), replace(names, states=tuple(emitting)))
    return replace(names, symbols=found.symbols)


def _each(table: str, states: Sequence[str]) -> list[Keys]:
    return [(table, state) for state in states]


def read_first_order(written: WrittenModel) -> Model:
    names = states_of_chain(written)
    silent = _silent_states(written.document, names.states)
    emitting = tuple(state for state in names.states if state not in silent)
    names = _with_emissions(written, names, emitting)

    def read(body: dict[str, Any], reader: EntryReader) -> Rows:
        emissions = emission_rows(body, reader, replace(names, states=emitting))[0]
        if loud := next((state for state in silent if ("emission", state) in emissions), None):
            raise InputError(f"{reader.prefix}emission.{loud}: a silent state has no emission; leave that row out")
        return chain_rows(body, reader, names)[0] | emissions

    rows = written.rows(read, [("start",), *_each("transition", names.states), *_each("emission", emitting)])
    start_uniformly(rows, ("start",), names.states)
    _refuse_cycles(rows, silent)

    def possible(keys: Keys, outcome: str) -> bool:
        """With silent states, the arcs are those that the lesson draws: any other might close a cycle."""
        return not silent or is_positive(rows, keys, outcome)

    network = expansions.first_order(
        Builder(written.ties), names.states, names.symbols, has_stop(rows), silent, possible
    )
    return written.model(network, names, rows)


def _silent_states(document: dict[str, Any], states: Sequence[str]) -> tuple[str, ...]:
    value = document.get("silent", [])
    items = (
        ([value] if value in states else value.split()) if isinstance(value, str) else values.as_list(value, "silent")
    )
    silent = tuple(dict.fromkeys(values.as_choice(as_word(item), "silent", "state", states) for item in items))
    if len(silent) == len(states):
        raise InputError("every state is silent, so nothing can be observed; let at least one emit")
    return silent


def _refuse_cycles(rows: Mapping[str, Rows], silent: Sequence[str]) -> None:
    sources = {to: [state for state in silent if is_positive(rows, ("transition", state), to)] for to in silent}
    try:
        TopologicalSorter(sources).prepare()
    except CycleError as error:
        raise InputError(
            f"the silent states form a cycle, {' → '.join(error.args[1])}, which a path could go round for ever "
            "within one step; remove one of those transitions, or let one of those states emit"
        ) from None


def read_second_order(written: WrittenModel) -> Model:
    names = pair_states(written.document)
    names = _with_emissions(written, names, names.states)

    histories = [("transition", *pair) for pair in product((START, *names.states), names.states)]
    known = [("start",), *histories, *_each("emission", names.states)]
    rows = written.rows(lambda body, reader: second_order_rows(body, reader, names), known)
    start_uniformly(rows, ("start",), names.states)
    pairs = _pairs_that_occur(rows, names.states, smoothed=bool(written.settings["smoothing"]))
    limits.at_most(limits.NODES, len(pairs), "pairs of states", "use fewer states")
    network = expansions.second_order(Builder(written.ties), names.states, names.symbols, has_stop(rows), pairs)
    return written.model(network, names, rows)


def second_order_rows(body: dict[str, Any], reader: EntryReader, names: Names) -> Rows:
    rows = chain_rows({key: body[key] for key in ("start",) if key in body}, reader, names)[0]
    for older, table in values.as_mapping(body.get("transition", {}), f"{reader.prefix}transition").items():
        rows |= _nested_rows(table, "transition", older, reader, names)
    if ("transition", START, START) in rows:
        rows = chain_rows({"start": rows.pop(("transition", START, START))}, reader, names)[0] | rows
    return rows | emission_rows(body, reader, names)[0]


def pair_states(document: dict[str, Any]) -> Names:
    names, how = declared_names(document), "rows such as transition.OLDER.NEWER = { to = 0.5 }"
    table = require(document, "transition", how)
    if not isinstance(table, dict) or not table:
        raise values.wrong("transition", table, f"{how}, since order = 2")
    newer = [
        state
        for rows in table.values()
        if isinstance(rows, dict)
        for state, row in rows.items()
        if isinstance(row, dict | list)
    ]
    states = names.states or tuple(dict.fromkeys(state for state in (*table, *newer) if state != START))
    check_names([values.as_name(state, "a state in transition") for state in states], ())
    if START in states or not states:
        raise InputError(f"START stands before the first state and cannot be one itself; give the states {how}")
    return replace(names, states=states)


def _nested_rows(table: object, key: str, outer: str, reader: EntryReader, names: Names) -> Rows:
    """The rows under one of the two states that a row depends on, in any form that a table takes."""
    place = f"{reader.prefix}{key}.{outer}"
    if isinstance(table, dict) and not all(isinstance(row, dict | list) for row in table.values()):
        second = "NEWER" if key == "transition" else "TO"
        raise InputError(f"{place} is one row, but here a row depends on two states; write {place}.{second} = {{ … }}")
    entries, _ = replace(reader, prefix=f"{place}: ").entries({key: table}, names)
    return as_rows(entries[key], key, outer, prefix=reader.prefix)


def _pairs_that_occur(rows: Mapping[str, Rows], states: Sequence[str], smoothed: bool) -> set[tuple[str, str]]:
    """Those that some scenario reaches. Smoothing can also reach any that has a row."""
    pairs: set[tuple[str, str]] = set()
    waiting: list[Keys] = [("start",)]
    while waiting:
        keys = waiting.pop()
        newer = keys[-1] if keys[1:] else START
        for state in states:
            following = "transition", newer, state
            if (newer, state) not in pairs and (
                is_positive(rows, keys, state) or (smoothed and following in rows[INITIAL])
            ):
                pairs.add((newer, state))
                waiting.append(following)
    if not pairs:
        raise InputError("start sums to 0; it must sum to 1")
    return pairs


def read_arc_emissions(written: WrittenModel) -> Model:
    names = states_of_chain(written)
    emission = require(written.document, "emission", "rows such as emission.FROM.TO = { symbol = 0.5 }")
    with quietly():
        found = [
            _nested_rows(table, "emission", source, written.reader(), names)
            for source, table in values.as_mapping(emission, "emission").items()
        ]
    mentioned = dict.fromkeys(symbol for rows in found for row in rows.values() for symbol in row)
    names = replace(names, symbols=names.symbols or tuple(mentioned))
    check_names(names.states, names.symbols)

    def read(body: dict[str, Any], reader: EntryReader) -> Rows:
        rows = chain_rows(body, reader, names)[0]
        for source, table in values.as_mapping(body.get("emission", {}), f"{reader.prefix}emission").items():
            rows |= _nested_rows(table, "emission", source, reader, names)
        return rows

    pairs = list(product(names.states, repeat=2))
    known = [("start",), *_each("transition", names.states), *(("emission", *pair) for pair in pairs)]
    rows = written.rows(read, known)
    start_uniformly(rows, ("start",), names.states)
    arcs = {(i, j) for i, j in pairs if ("emission", i, j) in rows[INITIAL] or is_positive(rows, ("transition", i), j)}
    limits.at_most(limits.NODES, len(arcs), "arcs that emit", "use fewer states")
    network = expansions.arc_emissions(Builder(written.ties), names.states, names.symbols, has_stop(rows), arcs)
    return written.model(network, names, rows)
