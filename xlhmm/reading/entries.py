"""Bringing every way of writing a table to one: entries by name, `{state: {outcome: probability}}`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.model import STATIONARY
from xlhmm.lesson.table import START, STOP
from xlhmm.messages import InputError, counted, listed, notice, quoted
from xlhmm.parsing.numbers import as_word
from xlhmm.reading.data.options import Folder
from xlhmm.reading.grids import Grid, read_grid
from xlhmm.reading.orientation import upright
from xlhmm.reading.parameters import are_parameters, by_state, is_list_of_tables
from xlhmm.reading.rounding import nearly_one


@dataclass(frozen=True)
class Names:
    """The states and the symbols. Each is empty until it is known."""

    states: tuple[str, ...] = ()
    symbols: tuple[str, ...] = ()

    def with_seen_states(self) -> "Names":
        """In a lesson that gives no emission, each state emits its own name."""
        if self.symbols and set(self.symbols) != set(self.states):
            raise InputError("[emission] is missing; give it, or leave `symbols` out for a chain whose states are seen")
        return Names(self.states, self.symbols or self.states)


def declared_names(document: dict[str, Any]) -> Names:
    return Names(declared(document, "states", limits.STATES), declared(document, "symbols", limits.SYMBOLS))


def declared(document: dict[str, Any], key: str, most: int) -> tuple[str, ...]:
    """The names under a key, which may be a list, a line of text, or how many there are."""
    value = document.get(key, [])
    if isinstance(value, int | float):
        return _numbered(values.as_whole(value, key, 1, most))
    if isinstance(value, str):
        words = re.split(r"\s*,\s+|\s+", value.strip()) if len(value.split()) > 1 else value.split(",")
        value = list(value) if len(words) == 1 or not all(words) else words
    limits.at_most(most, len(values.as_list(value, key)), key, f"use fewer {key}")
    names = tuple(
        values.as_name(item if isinstance(item, list | dict) else as_word(item), f"a name in {key}") for item in value
    )
    if twice := next((name for number, name in enumerate(names) if name in names[:number]), None):
        raise InputError(f'{key} has {quoted(twice)} twice; list each once, as in ["A", "B"]')
    return names


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))


def check_names(states: Sequence[str], symbols: Sequence[str]) -> None:
    limits.at_most(limits.STATES, len(states), "states", "use fewer states")
    limits.at_most(limits.SYMBOLS, len(symbols), "symbols", "merge the rare symbols into one")
    if STOP in states:
        raise InputError("STOP is the stopping event and cannot be a state; give it no row of its own")


@dataclass(frozen=True)
class EntryReader:
    """Reads a lesson's tables, in whichever form they are written, as named entries."""

    folder: Folder | None
    """Where the files that tables name are looked for."""
    as_printed: bool
    prefix: str = ""
    """What stands before a table's key in messages."""
    of_numbers: bool = False
    """Whether the columns of `emission` are parameters, and not the probabilities of symbols."""
    of_counts: bool = False
    """Whether the tables hold counts."""
    action: str = ""
    """The one whose transitions are being read, if there are actions."""

    @property
    def _sums_to_one(self) -> bool:
        return not (self.as_printed or self.of_counts)

    def entries(self, document: dict[str, Any], names: Names) -> tuple[dict[str, Any], Names]:
        """The tables that the document gives, as entries by name; and the names, with those that they add."""
        tables = {key: self._read(document[key], key, names) for key in ("transition",) if key in document}
        if isinstance(tables.get("transition"), Grid):
            tables["transition"] = upright(tables["transition"], "transition", names.states, (), self._sums_to_one)
        names = replace(names, states=names.states or _states_in(tables.get("transition")))
        tables |= {
            key: self._read(document[key], key, names) for key in ("start", "prior", "emission") if key in document
        }
        names = replace(names, states=names.states or _states_elsewhere(tables, self.of_numbers))
        check_names(names.states, ())
        if isinstance(tables.get("transition"), Grid):
            tables = self._transitions(tables["transition"], names.states, tables)
        if isinstance(tables.get("emission"), Grid):
            tables["emission"] = self._emissions(tables["emission"], names)
        elif isinstance(rows := tables.get("emission"), list):
            states = _in_order(self.prefix + "emission", len(rows), names.states, "row", "state")
            tables["emission"] = dict(zip(states, rows, strict=True))
        for key in ("start", "prior"):
            if isinstance(tables.get(key), Grid):
                tables[key] = _distribution(tables[key], names.states)
        if isinstance(tables.get("start"), dict) and STOP in tables["start"]:
            tables["start"] = self._without_stop(tables["start"])
        names = replace(names, symbols=names.symbols or _symbols_in(tables.get("emission", {}), self.prefix))
        check_names(names.states, names.symbols)
        return tables, names

    def entries_by_action(
        self, document: dict[str, Any], names: Names, actions: Sequence[str]
    ) -> tuple[dict[str, Any], Names]:
        """Like `entries`, where `transition` holds a table for each of some of the actions."""
        if not actions or "transition" not in document:
            return self.entries(document, names)
        place = self.prefix + "transition"
        (first, table), *others = values.as_mapping(document["transition"], place, actions).items() or [("", {})]
        entries, names = replace(self, action=first).entries(document | {"transition": table}, names)
        tables = {first: entries["transition"]}
        for action, table in others:
            own, _ = replace(self, action=action).entries({"transition": table}, names)
            if "start" in own:
                raise InputError(f"{place}.{action} has a row for START; give the start once, as start = {{ … }}")
            tables[action] = own["transition"]
        return entries | {"transition": tables}, names

    def _read(self, value: object, key: str, names: Names) -> Any:
        place = self.prefix + (f"{key}.{self.action}" if self.action and key == "transition" else key)
        if key == "start" and isinstance(value, str) and value.strip().casefold() in (STATIONARY, "uniform"):
            return value.strip().casefold()
        if key == "emission" and self.of_numbers:
            value = by_state(value, place, names.states)
        if is_list_of_tables(value):
            if key == "emission":
                return value
            raise InputError(
                f"{place} is a list of tables; give a matrix of numbers, or put each under its state's name"
            )
        if not isinstance(value, dict):
            parameters = self.of_counts or (self.of_numbers and key == "emission")
            return read_grid(value, "start" if key == "prior" else key, place, self.folder, names.states, parameters)
        if not value:
            raise InputError(f"[{place}] is missing or empty")
        if key == "emission" and self.of_numbers and not any(isinstance(row, dict | list) for row in value.values()):
            value = {state: [number] for state, number in value.items()}
        are_rows = all(isinstance(row, list) and not any(isinstance(x, dict) for x in row) for row in value.values())
        if key in ("transition", "emission") and are_rows:
            return read_grid(Grid(place, list(value.values()), tuple(value)), key, place, None, names.states)
        return value

    def _transitions(self, grid: Grid, states: tuple[str, ...], tables: dict[str, Any]) -> dict[str, Any]:
        """A row for START gives the start too."""
        rows, columns = grid.shape
        given = grid.rows or _in_order(grid.place, rows, states, "row", "state")
        extra = (STOP,) if columns == len(states) + 1 else ()
        entries = grid.by_name(given, grid.columns or _in_order(grid.place, columns, states + extra, "column", "state"))
        if START not in entries or START in states:
            return tables | {"transition": entries}
        start = entries.pop(START)
        if "start" in tables or "prior" in tables:
            notice(f"{grid.place} has a row for START, which was passed over since the lesson gives the start too.")
            return tables | {"transition": entries}
        return tables | {"transition": entries, "start": start}

    def _without_stop(self, start: dict[str, Any]) -> dict[str, Any]:
        """No sequence is empty, so a way from START straight to STOP is left out."""
        if self.of_counts:
            return {state: count for state, count in start.items() if state != STOP}
        chances = {state: values.as_probability(p, f"{self.prefix}start.{state}") for state, p in start.items()}
        if not (empty := chances.pop(STOP)):
            return {state: start[state] for state in chances}
        if self.as_printed or not nearly_one(np.array([*chances.values(), empty])) or not any(chances.values()):
            return chances
        notice(
            f"{self.prefix}start goes straight to STOP with {empty:g}, but no sequence is empty, so the rest was "
            f"divided by {1 - empty:g}, as is the probability of each sequence. "
            "as_printed = true keeps the book's numbers."
        )
        return {state: chance / sum(chances.values()) for state, chance in chances.items()}

    def _emissions(self, grid: Grid, names: Names) -> dict[str, Any]:
        grid = upright(grid, "emission", names.states, names.symbols, self._sums_to_one and not self.of_numbers)
        if grid.rows and START in grid.rows and START not in names.states:  # pasted from one of our sheets
            grid = grid.without(row=grid.rows.index(START))
        (rows, columns) = grid.shape
        kind = "parameter" if self.of_numbers else "symbol"
        symbols = grid.columns or _in_order(grid.place, columns, names.symbols or _numbered(columns), "column", kind)
        return grid.by_name(grid.rows or _in_order(grid.place, rows, names.states, "row", "state"), symbols)


def _states_in(transition: Any) -> tuple[str, ...]:
    heads = transition.rows or transition.columns if isinstance(transition, Grid) else transition
    boundaries = (START, STOP) if isinstance(transition, Grid) and transition.rows != transition.columns else ()
    return tuple(values.as_name(name, "a state in transition") for name in heads or () if name not in boundaries)


def _states_elsewhere(tables: dict[str, Any], of_numbers: bool) -> tuple[str, ...]:
    """The states of a bare matrix of transitions: those of another table that names them all, or else numbers."""
    n = tables["transition"].shape[0]
    for key in ("emission", "start", "prior"):
        table = tables.get(key)
        if of_numbers and isinstance(table, Grid) and are_parameters(table.rows or ()):
            table = table.transposed()
        heads = (table.rows or (table.columns if key != "emission" else None)) if isinstance(table, Grid) else table
        if isinstance(heads, dict | tuple) and len(heads) == n:
            return tuple(values.as_name(name, f"a state in {key}") for name in heads)
    return _numbered(n)


def _symbols_in(emission: dict[str, Any], prefix: str) -> tuple[str, ...]:
    rows = (values.as_mapping(row, f"{prefix}emission.{state}") for state, row in emission.items())
    mentioned = dict.fromkeys(symbol for row in rows for symbol in row)
    check_names((), tuple(mentioned))
    return tuple(values.as_name(symbol, "a symbol in emission") for symbol in mentioned)


def _in_order(place: str, count: int, names: tuple[str, ...], line: str, kind: str) -> tuple[str, ...]:
    """The names of rows or columns that have no heads."""
    if count != len(names):
        raise InputError(
            f"{place} has {counted(count, line)} for the {counted(len(names), kind)} {listed(names)}; "
            f"give it one {line} for each {kind}, in that order"
        )
    return names


def _distribution(grid: Grid, states: tuple[str, ...]) -> dict[str, object]:
    """A row or a column of probabilities."""
    if grid.shape[0] > 1 or (grid.rows and grid.rows[0] in states and grid.shape[1] == 1):
        grid = grid.transposed()
    if grid.shape[0] > 1:
        raise InputError(f"{grid.place} has several rows and columns; give one probability for each state")
    return grid.by_name([""], grid.columns or _in_order(grid.place, grid.shape[1], states, "number", "state"))[""]
