"""The parts of a network. A parameter is known by its number, so entries that share a number are tied."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from xlhmm.lesson.arrays import Floats, Integers
from xlhmm.lesson.emissions.categorical import CATEGORICAL
from xlhmm.lesson.table import STOP, Table

ANY = "any"
"""The one condition of a table whose probabilities depend on nothing."""

GAP = "-"

Text = tuple[tuple[str, ...], ...]
"""Sentences of words, or the rows of an alignment."""

BOUNDARY = -1
"""START as the source of an arc, and STOP as its target."""
FIXED = -1
"""In place of a parameter's number, an entry that is 0 for good."""

Keys = tuple[str, ...]
"""Where a lesson file writes a row, such as ("transition", "N", "V")."""
Advance = tuple[int, int]
"""How many symbols an arc reads from the first sequence, and from the second of a pair."""
STILL, FIRST, SECOND, BOTH = (0, 0), (1, 0), (0, 1), (1, 1)
ARROWS = {FIRST: "↑ ", SECOND: "← ", BOTH: "↖ "}
"""In a pair's grid, each points to the cell that such an arc comes from."""


@dataclass(frozen=True)
class Distribution:
    """One row of a lesson file's tables, whose entries sum to 1."""

    keys: Keys
    entries: Mapping[str, int]
    """The parameter of each outcome, as a lesson file spells the outcome."""
    group: str
    """The word that `frozen` knows it by."""

    @cached_property
    def numbers(self) -> list[int]:
        return [number for number in self.entries.values() if number != FIXED]


@dataclass(frozen=True, eq=False)
class OwnTable:
    """One of the model's own tables as a sheet prints it: a column for each condition, a row for each outcome."""

    name: str
    caption: str
    group: str
    outcomes: tuple[str, ...]
    conditions: tuple[str, ...]
    numbers: Integers
    joint: bool = False
    """Whether the whole table is one distribution, over pairs of symbols."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.outcomes), len(self.conditions)

    @property
    def parts(self) -> dict[str, slice]:
        """The rows of each of its defined names."""
        stops = self.group == "transition" and self.outcomes[-1] == STOP
        return {self.name: slice(0, -1), "stop": slice(-1, None)} if stops else {self.name: slice(None)}

    def of(self, values: Floats) -> Floats:
        return np.where(self.numbers == FIXED, 0.0, values[self.numbers])

    def label(self, row: int, column: int) -> str:
        outcome, condition = self.outcomes[row], self.conditions[column]
        if self.joint:
            return f"{self.caption} {outcome} {condition}"
        return f"p({outcome})" if condition == ANY else f"p({outcome}|{condition})"

    def row_labels(self, letter: str) -> list[str]:
        plain = self.joint or self.conditions == (ANY,)
        return [outcome if plain else f"{letter}({outcome}|…)" for outcome in self.outcomes]

    def column_labels(self, letter: str) -> list[str]:
        if self.conditions == (ANY,):
            return [f"{letter}(…)"]
        return [condition if self.joint else f"{letter}(…|{condition})" for condition in self.conditions]

    def whole(self, column: int) -> tuple[slice, slice]:
        """The entries that sum to 1 together with those of one column."""
        return slice(None), slice(None) if self.joint else slice(column, column + 1)

    @property
    def wholes(self) -> int:
        """How many distributions it holds."""
        return 1 if self.joint else len(self.conditions)


@dataclass(frozen=True, eq=False)
class Emitter:
    """What gives the probability of the symbols that an arc reads."""

    name: str
    numbers: Integers | None
    """A row for each symbol of the first sequence and a column for each of the second, or just one where it reads
    none. None for a component of an interpolated model, whose probabilities are counted."""
    advance: Advance = FIRST


@dataclass(frozen=True)
class Node:
    """One column of a trellis."""

    name: str
    state: int
    """Which of the lesson's states it stands for."""
    emitter: int | None = None
    """The one that every arc into it uses, if there is one."""
    silent: bool = False


@dataclass(frozen=True)
class Arc:
    """A move from one node to another, which may read a symbol."""

    source: int
    target: int
    factors: tuple[int, ...]
    """The parameters whose product is its weight."""
    emitter: int | None


@dataclass(frozen=True, eq=False)
class Network:
    """A model as nodes and arcs, with the tables that their weights come from."""

    kind: str
    """What messages call it, such as "second order"."""
    settings: Mapping[str, object]
    """The keys of a lesson file that choose it."""
    idea: str
    """A sentence on how the tables become the weights."""
    tables: tuple[OwnTable, ...]
    distributions: tuple[Distribution, ...]
    """Tied ones stand once for each row that shares them."""
    nodes: tuple[Node, ...]
    """The earlier of two wins a tie."""
    emitters: tuple[Emitter, ...]
    arcs: tuple[Arc, ...]
    """In the order of their targets, then of their sources. Without STOP, those that end a path have no factors."""

    @cached_property
    def parameter_places(self) -> list[tuple[int, int, int]]:
        """For each parameter, the table, row and column where it first stands."""
        found: dict[int, tuple[int, int, int]] = {}
        for index, table in enumerate(self.tables):
            for (column, row), number in np.ndenumerate(table.numbers.T):
                found.setdefault(int(number), (index, row, column))
        return [found[number] for number in range(len(found) - (FIXED in found))]

    @cached_property
    def distinct(self) -> list[Distribution]:
        """The distributions, with tied ones only once."""
        found: dict[int, Distribution] = {}
        for distribution in self.distributions:
            found.setdefault(distribution.numbers[0], distribution)
        return list(found.values())

    def own_entries(self, index: int) -> list[tuple[int, int, int]]:
        """The parameters that first stand in one table, each with its row and column."""
        return [
            (number, row, column) for number, (table, row, column) in enumerate(self.parameter_places) if table == index
        ]

    def shared_entries(self, index: int) -> Iterator[tuple[int, int, int]]:
        """Likewise, the entries of a table that are tied to an earlier one."""
        for (row, column), number in np.ndenumerate(self.tables[index].numbers):
            if number != FIXED and self.parameter_places[number] != (index, row, column):
                yield int(number), row, column

    def label(self, number: int) -> str:
        table, row, column = self.parameter_places[number]
        return self.tables[table].label(row, column)

    def advance(self, arc: Arc) -> Advance:
        return STILL if arc.emitter is None else self.emitters[arc.emitter].advance

    @cached_property
    def into(self) -> list[list[Arc]]:
        """The arcs into each node, and last those into STOP."""
        found: list[list[Arc]] = [[] for _ in range(len(self.nodes) + 1)]
        for arc in self.arcs:
            found[arc.target].append(arc)
        return found

    @cached_property
    def out_of(self) -> list[list[Arc]]:
        """The arcs out of each node, and last those out of START."""
        found: list[list[Arc]] = [[] for _ in range(len(self.nodes) + 1)]
        for arc in self.arcs:
            found[arc.source].append(arc)
        return found

    @cached_property
    def weighted(self) -> list[int]:
        """The positions among the arcs of those that have a weight and a count of their own."""
        return [index for index, arc in enumerate(self.arcs) if arc.factors]

    @cached_property
    def depths(self) -> dict[int, int]:
        """How many nodes each must wait for within a step. The nodes come in an order in which they can be computed."""
        waits = {
            node: [arc.source for arc in self.into[node] if arc.emitter is None and arc.source != BOUNDARY]
            for node in range(len(self.nodes))
        }
        depths: dict[int, int] = {}
        for node in TopologicalSorter(waits).static_order():
            depths[node] = max((depths[source] + 1 for source in waits[node]), default=0)
        return depths

    @cached_property
    def early(self) -> frozenset[int]:
        """The nodes that a path can reach before it has read anything."""
        reached = {BOUNDARY}
        for node in self.depths:
            if any(arc.emitter is None and arc.source in reached for arc in self.into[node]):
                reached.add(node)
        return frozenset(reached - {BOUNDARY})

    @cached_property
    def emitting(self) -> list[int]:
        return [index for index, node in enumerate(self.nodes) if not node.silent]

    @property
    def has_silent(self) -> bool:
        return len(self.emitting) < len(self.nodes)

    @property
    def has_stop(self) -> bool:
        return any(arc.factors for arc in self.into[BOUNDARY])

    @property
    def reads_pairs(self) -> bool:
        return "pairs" in self.settings

    @property
    def emits_on_arcs(self) -> bool:
        return any(self.nodes[node].emitter is None for node in self.emitting)

    @cached_property
    def emitter_nodes(self) -> list[int]:
        """For each emitter, a node that it leads into. If there are several, they stand for one state."""
        targets = {arc.emitter: arc.target for arc in self.arcs}
        return [targets.get(emitter, 0) for emitter in range(len(self.emitters))]

    @cached_property
    def emits_by_node(self) -> bool:
        """Whether each emitter belongs to just one node."""
        owners = [self.nodes[node].emitter for node in self.emitting]
        return owners == list(range(len(self.emitters)))

    @cached_property
    def _factors(self) -> Integers:
        """A row for each arc, filled up with −1."""
        most = max(len(arc.factors) for arc in self.arcs)
        return np.array([(*arc.factors, *[-1] * (most - len(arc.factors))) for arc in self.arcs])

    def table(self, values: Floats, pseudocount: float | None = None) -> Table:
        """Expand the model's own probabilities into a table over the nodes."""
        n = len(self.nodes)
        weights = np.zeros((n + 1, n + 1))
        sources = [arc.source for arc in self.arcs]
        targets = [arc.target for arc in self.arcs]
        weights[sources, targets] = np.append(values, 1)[self._factors].prod(axis=1)
        start, transition, stop = weights[BOUNDARY, :n], weights[:n, :n], weights[:n, BOUNDARY]
        emission = self._emission(values)
        return Table(
            start, transition, stop if self.has_stop else None, emission, CATEGORICAL, None, values, pseudocount
        )

    def _emission(self, values: Floats) -> Floats:
        """(N, V). Where arcs emit it is (N, N, V), and in a pair HMM (N, V + 1, V + 1) with the gap last."""
        n = len(self.nodes)
        found = [np.zeros((0, 1)) if each.numbers is None else values[each.numbers] for each in self.emitters]
        if self.reads_pairs:
            v = max(max(each.shape) for each in found)
            emission = np.zeros((n, v + 1, v + 1))
            for grid, emitter, chances in zip(emission, self.emitters, found, strict=True):
                grid[tuple(slice(v) if reads else slice(v, None) for reads in emitter.advance)] = chances
            return emission
        emission = np.zeros((n, n, len(found[0])) if self.emits_on_arcs else (n, len(found[0])))
        if self.emits_on_arcs:
            for arc in self.arcs:
                if arc.emitter is not None:
                    emission[arc.source, arc.target] = found[arc.emitter][:, 0]
        for index, node in enumerate(self.nodes):
            if node.emitter is not None:
                emission[index] = found[node.emitter][:, 0]
        return emission
