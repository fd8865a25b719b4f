"""What every kind's reader starts from and ends with: the rows that a lesson and its scenarios write."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlhmm.lesson import values
from xlhmm.lesson.model import INITIAL, STATIONARY
from xlhmm.lesson.networks.network import FIXED, Distribution, Keys, Network
from xlhmm.lesson.table import STOP, Table
from xlhmm.messages import InputError, notice, quoted, unknown
from xlhmm.reading.data.options import Folder
from xlhmm.reading.entries import EntryReader, Names
from xlhmm.reading.rounding import summing_to_one

Row = dict[str, Any]
Rows = dict[Keys, Row]
_EXCERPT = ". If the rows are an excerpt, or the book's are not probabilities, write as_printed = true"


@dataclass(frozen=True)
class Model:
    """What a kind's reader finds."""

    network: Network | None
    """None for a plain model."""
    states: tuple[str, ...]
    symbols: tuple[str, ...]
    tables: Mapping[str, Table]
    """Under each scenario's name."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    """Any further fields of the lesson."""


@dataclass
class WrittenModel:
    """The keys of a lesson file and of its scenarios, from which a kind's reader finds the model."""

    document: dict[str, Any]
    bodies: dict[str, dict[str, Any]]
    """The keys of each scenario."""
    folder: Folder | None
    settings: dict[str, Any]
    ties: dict[Keys, Keys] = field(default_factory=dict)
    """For each tied row, the first of its group. `rows` fills it."""

    def freeze(self, table: str) -> None:
        self.settings["frozen"] = tuple(dict.fromkeys([*self.settings["frozen"], table]))

    def reader(self, scenario: str = INITIAL) -> EntryReader:
        return EntryReader(self.folder, self.settings["as_printed"], _prefix(scenario))

    def rows(self, read: Callable[[dict[str, Any], EntryReader], Rows], known: Sequence[Keys]) -> dict[str, Rows]:
        """Each scenario's rows: those that `read` finds in its keys, and the lesson's for the rest."""
        self.ties = _ties(self.document.get("tied", {}), known)
        found = {
            name: self._tied(self.checked(read(body, self.reader(name)), known, name), name)
            for name, body in (self.bodies | {INITIAL: self.document}).items()
        }
        return {name: found[INITIAL] | rows for name, rows in found.items()}

    @staticmethod
    def checked(rows: Rows, known: Sequence[Keys], scenario: str) -> Rows:
        allowed = set(known)
        if stray := next((keys for keys in rows if keys not in allowed), None):
            raise InputError(_stray(stray, known, _prefix(scenario)))
        return rows

    def _tied(self, rows: Rows, scenario: str) -> Rows:
        """A tied row need only be written once."""
        given: dict[Keys, Keys] = {}
        for keys in (keys for keys in self.ties if keys in rows):
            first = given.setdefault(self.ties[keys], keys)
            if not _alike(*(chances(rows[each], _prefix(scenario) + ".".join(each)) for each in (first, keys))):
                raise InputError(
                    f"{_prefix(scenario)}{'.'.join(first)} and {'.'.join(keys)} are tied, but their probabilities "
                    "differ. Tied rows give each outcome the same probability, so rows that only mirror each other "
                    "cannot be tied; make them the same, or leave the tie out"
                )
        return {keys: rows[given[first]] for keys, first in self.ties.items() if first in given} | rows

    def model(self, network: Network, names: Names, rows: Mapping[str, Rows], **fields: Any) -> Model:
        tables = {
            name: self.parameters(network, each, name)
            for name, each in rows.items()
            if name == INITIAL or each != rows[INITIAL]
        }
        if tied := self.document.get("tied"):
            network = replace(network, settings={**network.settings, "tied": tied})
        return Model(network, names.states, names.symbols, tables, fields)

    def parameters(self, network: Network, rows: Rows, scenario: str, base: Table | None = None) -> Table:
        found = np.zeros(len(network.parameter_places)) if base is None else base.values.copy()
        for each in network.distinct:
            place = _prefix(scenario) + ".".join(each.keys)
            if each.keys in rows:
                found[each.numbers] = self._distribution(each, rows[each.keys], place)
            elif base is None:
                raise InputError(f"{place} is missing; give that row its probabilities")
        return network.table(found)

    def _distribution(self, distribution: Distribution, row: Row, place: str) -> list[float]:
        given = chances(row, place)
        for outcome, chance in given.items():
            if outcome not in distribution.entries:
                raise InputError(f"{place}: {unknown('outcome', outcome, distribution.entries)}")
            if chance and distribution.entries[outcome] == FIXED:
                raise InputError(f"{place}.{outcome} is {chance:g}, but this model has no such move; leave it out")
        found = np.array([given.get(outcome, 0.0) for outcome, n in distribution.entries.items() if n != FIXED])
        return list(found if self.settings["as_printed"] else summing_to_one(found, place, _EXCERPT))


def _prefix(scenario: str) -> str:
    return "" if scenario == INITIAL else f"scenarios.{scenario}."


def _alike(first: dict[str, float], second: dict[str, float]) -> bool:
    return all(abs(first.get(key, 0) - second.get(key, 0)) <= 1e-9 for key in {*first, *second})


def _stray(keys: Keys, known: Sequence[Keys], prefix: str) -> str:
    """Name the first key at which a row leaves those that the model has."""
    depth = next(n for n in range(len(keys)) if not any(each[: n + 1] == keys[: n + 1] for each in known))
    choices = dict.fromkeys(each[depth] for each in known if each[:depth] == keys[:depth] and each[depth:])
    return f"{prefix}{'.'.join(keys[:depth])}: {unknown('state', keys[depth], choices)}"


def _ties(value: object, known: Sequence[Keys]) -> dict[Keys, Keys]:
    ties: dict[Keys, Keys] = {}
    for table, groups in values.as_mapping(value, "tied", ("transition", "emission")).items():
        place = f"tied.{table}"
        rows = [keys for keys in known if keys[0] == table]
        if not rows:
            raise InputError(f"{place}: this kind of model cannot tie its {table}s; leave it out")
        spellings = {mark.join(keys[1:]): keys for mark in "→. " for keys in rows}
        groups = values.as_list(groups, place)
        for group in groups if all(isinstance(each, list) for each in groups) else [groups]:
            if len(group) < 2:
                raise values.wrong(place, group, 'groups of two rows or more, such as [["a", "b"]]')
            for name in (str(item) for item in group):
                if name not in spellings:
                    raise InputError(f"{place}: {unknown('row', name, (' '.join(keys[1:]) for keys in rows))}")
                if spellings[name] in ties:
                    raise InputError(f"{place} has {quoted(name)} twice; put all the rows that are tied in one group")
                ties[spellings[name]] = spellings[str(group[0])]
    return ties


def chances(row: object, place: str) -> dict[str, float]:
    written = values.as_mapping(row, place)
    if nested := next((outcome for outcome, value in written.items() if isinstance(value, dict)), None):
        raise InputError(f"{place}.{nested} is a table, not a probability; a name that holds a dot needs quotes")
    return {outcome: values.as_probability(value, f"{place}.{outcome}") for outcome, value in written.items()}


def is_positive(rows: Mapping[str, Rows], keys: Keys, outcome: str) -> bool:
    """Whether some scenario gives the entry a probability."""
    return any(
        values.as_probability(each.get(keys, {}).get(outcome, 0), ".".join((*keys, outcome))) for each in rows.values()
    )


def has_stop(rows: Mapping[str, Rows]) -> bool:
    return any(STOP in row for keys, row in rows[INITIAL].items() if "transition" in keys[:3])


def as_rows(table: object, *keys: str, prefix: str = "") -> Rows:
    """The rows of a table of named entries."""
    place = prefix + ".".join(keys)
    return {
        (*keys, state): values.as_mapping(row, f"{place}.{state}")
        for state, row in values.as_mapping(table, place).items()
    }


def chain_rows(body: dict[str, Any], reader: EntryReader, names: Names, *keys: str) -> tuple[Rows, Names]:
    """The start and the transitions of a first-order chain, in any form, and the names with its states."""
    entries, names = reader.entries({key: body[key] for key in ("start", "transition") if key in body}, names)
    rows = as_rows(entries.get("transition", {}), *keys, "transition", prefix=reader.prefix.removesuffix(_dotted(keys)))
    if entries.get("start") == STATIONARY:
        raise InputError(f'{reader.prefix}start = "stationary" needs a plain first-order model; give it as numbers')
    if "start" in entries:
        rows[*keys, "start"] = uniform(names.states) if isinstance(entries["start"], str) else entries["start"]
    return rows, names


def _dotted(keys: Keys) -> str:
    return "".join(f"{key}." for key in keys)


def emission_rows(body: dict[str, Any], reader: EntryReader, names: Names) -> tuple[Rows, Names]:
    """The emissions of the states in `names`, in any form, and the names with their symbols."""
    entries, names = reader.entries({key: body[key] for key in ("emission",) if key in body}, names)
    return as_rows(entries.get("emission", {}), "emission", prefix=reader.prefix), names


def uniform(outcomes: Collection[str]) -> Row:
    return dict.fromkeys(outcomes, 1 / len(outcomes))


def start_uniformly(rows: Mapping[str, Rows], keys: Keys, states: Collection[str]) -> None:
    """Give a start to the scenarios that have none."""
    if keys not in rows[INITIAL]:
        notice(f"the lesson gives no {'.'.join(keys)}, so every state is equally likely at first.")
    for each in rows.values():
        each.setdefault(keys, uniform(states))


def require(document: dict[str, Any], key: str, what: str, prefix: str = "") -> Any:
    if key not in document:
        raise InputError(f"[{prefix}{key}] is missing; give it {what}")
    return document[key]
