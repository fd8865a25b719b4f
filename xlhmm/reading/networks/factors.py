"""Reading a model whose state is made of several independent chains."""

import math
from dataclasses import replace
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.networks import expansions
from xlhmm.lesson.networks.building import Builder
from xlhmm.lesson.networks.network import Keys
from xlhmm.lesson.table import STOP
from xlhmm.messages import InputError, quietly
from xlhmm.reading.entries import EntryReader, Names, declared_names
from xlhmm.reading.model_rows import Model, Rows, WrittenModel, chain_rows, emission_rows, require, start_uniformly


def _chain(name: str, body: object, reader: EntryReader, names: Names) -> tuple[Rows, Names]:
    place = f"{reader.prefix}factors.{name}"
    keys = values.as_mapping(body, place, ("start", "transition", "states"))
    rows, names = chain_rows(keys, replace(reader, prefix=f"{place}."), names, "factors", name)
    if any(STOP in row for row in rows.values()):
        raise InputError(f"{place} has STOP, but factored states have none; leave it out")
    return rows, names


def _states(written: WrittenModel) -> dict[str, tuple[str, ...]]:
    bodies = values.as_mapping(written.document["factors"], "factors")
    if not bodies:
        raise InputError("[factors] is empty; give each chain its start and transition, as under [factors.weather]")
    factors = {}
    for name, body in bodies.items():
        keys = values.as_mapping(body, f"factors.{values.as_name(name, 'the name of a factor')}")
        require(keys, "transition", "a row for each of its states", f"factors.{name}.")
        with quietly():
            factors[name] = _chain(name, keys, written.reader(), declared_names(keys))[1].states
    limits.at_most(limits.FACTORS, len(factors), "factors", "use fewer")
    limits.at_most(limits.STATES, math.prod(map(len, factors.values())), "combinations of states", "use fewer states")
    return factors


def read_factors(written: WrittenModel) -> Model:
    factors = _states(written)
    declared, states = declared_names(written.document), tuple(expansions.combinations(factors))
    if len(set(states)) < len(states) or declared.states not in ((), states):
        raise InputError(
            "the states are the factors' states joined with a space, and must all differ; "
            "leave `states` out, and take the spaces out of the factors' states"
        )
    require(written.document, "emission", f'a row for each combination, such as "{states[0]}"')
    with quietly():
        names = emission_rows(written.document, written.reader(), replace(declared, states=states))[1]

    def read(body: dict[str, Any], reader: EntryReader) -> Rows:
        rows = emission_rows(body, reader, names)[0]
        for name, chain in values.as_mapping(body.get("factors", {}), f"{reader.prefix}factors", factors).items():
            rows |= _chain(name, chain, reader, Names(factors[name]))[0]
        return rows

    known: list[Keys] = [("emission", state) for state in states]
    for name, own in factors.items():
        known += [("factors", name, "start"), *(("factors", name, "transition", state) for state in own)]
    rows = written.rows(read, known)
    for name, own in factors.items():
        start_uniformly(rows, ("factors", name, "start"), own)
    return written.model(expansions.factored(Builder(written.ties), factors, names.symbols), names, rows)
