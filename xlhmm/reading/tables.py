"""From entries by name to a table of probabilities, with a message for each way in which they can be wrong."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.emissions import Family
from xlhmm.lesson.emissions.categorical import CATEGORICAL
from xlhmm.lesson.model import GIVEN, PRIOR, STATIONARY
from xlhmm.lesson.starting import started
from xlhmm.lesson.table import STOP, Table
from xlhmm.lesson.values import as_mapping, as_probability
from xlhmm.messages import InputError, reading, unknown
from xlhmm.reading.entries import Names
from xlhmm.reading.families import family_hint, parameter_rows
from xlhmm.reading.rounding import summing_to_one

_ENDING = f". If it is where a sequence ends, write {STOP} for it in the transitions, and give it no row"
_FOR_ACTIONS = "a table for each action needs the key `actions`"
_EXCERPT = ". If the rows are an excerpt, or the book's are not probabilities, write as_printed = true"


def start_rule(entries: dict[str, Any], prefix: str = "") -> str | None:
    """How the entries give the start, if they do."""
    if "start" in entries and "prior" in entries:
        raise InputError(f"{prefix}prior takes the place of {prefix}start, so leave one of the two out")
    if "start" in entries:
        return STATIONARY if entries["start"] == STATIONARY else GIVEN
    return PRIOR if "prior" in entries else None


@dataclass(frozen=True)
class TableBuilder:
    """Turns named entries into a plain model's `Table`."""

    names: Names
    rule: str
    as_printed: bool
    prefix: str = ""
    family: Family = CATEGORICAL
    document: dict[str, Any] = field(default_factory=dict)
    """The whole lesson, whose observations show its decimal mark."""
    actions: tuple[str, ...] = ()

    def table(self, entries: dict[str, Any], base: Table | None = None) -> Table:
        """The tables that `entries` gives, and those of `base` for the rest."""
        leaving = base.leaving if base and "transition" not in entries else self._leaving(entries["transition"], base)
        emission = base.emission if base and "emission" not in entries else self._emission(entries.get("emission"))
        if start_rule(entries, self.prefix) not in (None, self.rule):
            how = {GIVEN: "start", PRIOR: "prior", STATIONARY: 'start = "stationary"'}[self.rule]
            raise InputError(
                f"{self.prefix[:-1]} must begin as the lesson does, with {how}; or make it a lesson of its own"
            )
        with reading(self.prefix + "start") if self.rule == STATIONARY else nullcontext():
            return started(
                Table.of(self._opening(entries, base), leaving, emission, self.family, self.actions), self.rule
            )

    def _emission(self, written: dict[str, Any] | None) -> Floats:
        """If none is written, each state emits its own name, or has parameters that are yet to be guessed."""
        states, columns, place = self.names.states, self.names.symbols, self.prefix + "emission"
        if written is None:
            seen = None if self.family.numbers else [states.index(symbol) for symbol in columns]
            return np.ones((len(states), len(columns))) if seen is None else np.eye(len(states))[:, seen]
        if self.family.numbers:
            self._check_states(written, place)
            return np.array(
                parameter_rows({state: written[state] for state in states}, place, self.family, self.document)
            )
        try:
            return self._rows(written, "emission", "symbol", columns)
        except InputError as error:
            raise InputError(f"{error}{family_hint(written)}") from None

    def _opening(self, entries: dict[str, Any], base: Table | None) -> Floats:
        """The start or the prior."""
        states = self.names.states
        key = "prior" if self.rule == PRIOR else "start"
        if key in entries and not isinstance(entries[key], str):
            return self._distribution(entries[key], self.prefix + key, "state", states)
        if base and key not in entries:
            return base.opening
        return np.full(len(states), 1 / len(states))

    def _leaving(self, written: dict[str, Any], base: Table | None) -> Floats:
        if self.actions:
            return np.array([self._of_action(written, number, base) for number in range(len(self.actions))])
        place = self.prefix + "transition"
        stops = any(STOP in as_mapping(row, f"{place}.{state}") for state, row in written.items())
        if base and stops != (base.stop is not None):
            raise InputError(f"{place}: STOP must be in both the scenario and the lesson, or in neither")
        return self._rows(written, "transition", "state", [*self.names.states, *([STOP] if stops else [])])

    def _of_action(self, written: dict[str, Any], number: int, base: Table | None) -> Floats:
        action = self.actions[number]
        if base and action not in written:
            return np.asarray(base.transition[number])
        key = f"transition.{action}"
        for state, row in written[action].items():
            if STOP in as_mapping(row, f"{self.prefix}{key}.{state}"):
                raise InputError(f"{self.prefix}{key}.{state}: a model with actions has no STOP; leave it out")
        return self._rows(written[action], key, "state", self.names.states)

    def _rows(self, written: dict[str, Any], key: str, kind: str, outcomes: Sequence[str]) -> Floats:
        place = self.prefix + key
        self._check_states(written, place)
        return np.array([self._distribution(written[s], f"{place}.{s}", kind, outcomes) for s in self.names.states])

    def _check_states(self, written: dict[str, Any], place: str) -> None:
        states = self.names.states
        for state in written:
            if state not in states and place.endswith("transition") and _is_whole_table(written[state]):
                raise InputError(f"{place}.{state} is a whole table; {_FOR_ACTIONS}")
            if state not in states:
                raise InputError(f"{place}: {_no_such('state', state, states)}")
        for state in states:
            if state not in written:
                raise InputError(f"{place}: the state {state!r} has no row; give it one{_ENDING}")

    def _distribution(self, row: object, place: str, kind: str, outcomes: Sequence[str]) -> Floats:
        written = as_mapping(row, place)
        position = {outcome: index for index, outcome in enumerate(outcomes)}
        values = np.zeros(len(outcomes))
        for outcome, value in written.items():
            if isinstance(value, dict):
                remedy = f", and {_FOR_ACTIONS}" if "transition" in place else ""
                raise InputError(
                    f"{place}.{outcome} is a table, not a probability; a name that holds a dot needs quotes{remedy}"
                )
            if outcome not in position:
                hint = _ENDING if "transition" in place else ""
                raise InputError(f"{place}: {_no_such(kind, outcome, outcomes)}{hint}")
            values[position[outcome]] = as_probability(value, f"{place}.{outcome}")
        return values if self.as_printed else summing_to_one(values, place, _EXCERPT if values.any() else _ENDING)


def _no_such(kind: str, name: str, names: Sequence[str]) -> str:
    why = "A state needs a row of its own in [transition]" if kind == "state" else "Add it to `symbols`"
    return f"{unknown(kind, name, names)}. {why}"


def _is_whole_table(row: object) -> bool:
    return isinstance(row, dict) and any(isinstance(entry, dict) for entry in row.values())
