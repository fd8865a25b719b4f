"""The probability tables of a lesson file."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from xlhmm import limits
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import STOP, TABLES, Table
from xlhmm.messages import InputError, notice, unknown
from xlhmm.reading.values import as_mapping, as_name, as_probability


def names_in(document: dict[str, Any]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The states and the symbols, in the order of the file."""
    for key in TABLES:
        if not as_mapping(document.get(key, {}), key):
            raise InputError(f"[{key}] is missing or empty")
    states = tuple(as_name(state, "a state in transition") for state in document["transition"])
    rows = (as_mapping(row, f"emission.{state}") for state, row in document["emission"].items())
    mentioned = dict.fromkeys(symbol for row in rows for symbol in row)
    symbols = tuple(as_name(symbol, "a symbol in emission") for symbol in mentioned)
    check_names(states, symbols)
    return states, symbols


def check_names(states: Sequence[str], symbols: Sequence[str]) -> None:
    limits.at_most(limits.STATES, len(states), "states", "use fewer states")
    limits.at_most(limits.SYMBOLS, len(symbols), "symbols", "merge the rare symbols into one")
    if STOP in states:
        raise InputError("STOP is the stopping event and cannot be a state; give it no row of its own")


def read_table(
    document: dict[str, Any],
    states: Sequence[str],
    symbols: Sequence[str],
    base: Table | None = None,
    prefix: str = "",
) -> Table:
    """The tables that `document` gives, and those of `base` for the rest."""

    def rows(key: str, kind: str, outcomes: Sequence[str]) -> Floats:
        place = prefix + key
        given = as_mapping(document[key], place)
        for state in given:
            if state not in states:
                raise InputError(f"{place}: {_no_such('state', state, states)}")
        for state in states:
            if state not in given:
                raise InputError(f"{place}: the state {state!r} has no row")
        return np.array([_distribution(given[s], f"{place}.{s}", kind, outcomes) for s in states])

    given = as_mapping(document.get("transition", {}), prefix + "transition")
    stops = any(STOP in as_mapping(row, f"{prefix}transition.{state}") for state, row in given.items())
    if base and given and stops != (base.stop is not None):
        raise InputError(f"{prefix}transition: STOP must be in both the scenario and the lesson, or in neither")
    targets = [*states, STOP] if stops else states
    return Table.of(
        base.start
        if base and "start" not in document
        else _distribution(document["start"], prefix + "start", "state", states),
        base.leaving if base and "transition" not in document else rows("transition", "state", targets),
        base.emission if base and "emission" not in document else rows("emission", "symbol", symbols),
    )


def _no_such(kind: str, name: str, names: Sequence[str]) -> str:
    why = ". A state needs a row of its own in [transition]" if kind == "state" else ""
    return unknown(kind, name, names) + why


def _distribution(row: object, place: str, kind: str, outcomes: Sequence[str]) -> Floats:
    written = as_mapping(row, place)
    position = {outcome: index for index, outcome in enumerate(outcomes)}
    values = np.zeros(len(outcomes))
    for outcome, value in written.items():
        if isinstance(value, dict):
            raise InputError(f"{place}.{outcome} is a table, not a probability; a name that holds a dot needs quotes")
        if outcome not in position:
            raise InputError(f"{place}: {_no_such(kind, outcome, outcomes)}")
        values[position[outcome]] = as_probability(value, f"{place}.{outcome}")
    return summing_to_one(values, place)


def summing_to_one(values: Floats, place: str) -> Floats:
    """The distribution, normalised if rounding its entries explains why it misses 1."""
    total = math.fsum(values)
    if abs(total - 1) <= 1e-9:
        return values
    decimals = [-int(Decimal(repr(value)).as_tuple().exponent) for value in values.tolist() if value]
    # 0.2 is taken as 0.20, or as 0.200 beside 0.125: else 0.2 and 0.7 would count as rounded.
    fewest = min(3, max([2, *decimals]))
    slack = min(0.05, sum(0.5 * 10.0 ** -max(fewest, places) for places in decimals))
    if abs(total - 1) >= max(slack - 1e-12, 1e-6):
        raise InputError(f"{place} sums to {total:.10g}; it must sum to 1")
    notice(f"{place} sums to {total:.10g}, which looks like rounding; it was scaled to sum to 1.")
    return values / total
