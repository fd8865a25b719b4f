"""The lesson and its parts. N counts states, V symbols, and T the steps of all sequences together."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import MISSING, Floats, Integers
from xlhmm.lesson.emissions import Family
from xlhmm.lesson.emissions.categorical import CATEGORICAL

STOP = "STOP"
INITIAL = "initial"
OWN = "my own"
FORWARD_BACKWARD = "forward-backward"
VITERBI = "viterbi"
ALGORITHMS = (FORWARD_BACKWARD, VITERBI)
TABLES = ("start", "transition", "emission")
TIE = 1e-9
"""Two paths whose probabilities differ by less than this fraction are equally good."""


@dataclass(frozen=True, eq=False)
class Chain:
    """How the hidden state moves. With each step's evidence, it is all that a trellis needs."""

    start: Floats  # (N,)
    transition: Floats  # (N, N), [from, to]
    stop: Floats | None  # (N,), or None in a model without a stopping event

    @property
    def leaving(self) -> Floats:
        """(N, N) or (N, N + 1): each state's transitions, then its STOP."""
        return self.transition if self.stop is None else np.column_stack([self.transition, self.stop])

    @property
    def ending(self) -> Floats:
        """(N,): the weight of ending in each state, which is 1 without STOP."""
        return np.ones_like(self.start) if self.stop is None else self.stop


@dataclass(frozen=True, eq=False)
class Table(Chain):
    """A number for each parameter: its value, or a count of its use."""

    emission: Floats  # (N, P): each state's parameters, which for symbols are its V probabilities
    family: Family = CATEGORICAL

    @staticmethod
    def of(start: Floats, leaving: Floats, emission: Floats, family: Family = CATEGORICAL) -> "Table":
        n = len(start)
        return Table(start, leaving[:, :n], leaving[:, n] if leaving.shape[1] > n else None, emission, family)

    def as_shown(self) -> dict[str, Floats]:
        """Each part as the paper prints it: a column for each condition, a row for each outcome."""
        parts = self.family.split(self.emission) | {"transition": self.transition.T, "start": self.start[:, None]}
        return parts if self.stop is None else parts | {"stop": self.stop[None, :]}

    def with_shown(self, parts: Mapping[str, Floats]) -> "Table":
        """A table of the same kind, from parts in the shapes of `as_shown`."""
        emission = np.vstack([parts[name] for name in self.family.split(self.emission)]).T
        stop = None if self.stop is None else parts["stop"].ravel()
        return Table(parts["start"].ravel(), parts["transition"].T, stop, emission, self.family)

    def evidence(self, observed: Integers) -> Floats:
        """(T, N): each state's probability of emitting each observation."""
        return self.family.evidence(self.emission, observed)

    def log_evidence(self, observed: Integers) -> Floats:
        return self.family.log_evidence(self.emission, observed)

    def same_as(self, other: "Table") -> bool:
        """Equal to the digits that a spreadsheet program saves."""
        pairs = (self.start, other.start), (self.leaving, other.leaving), (self.emission, other.emission)
        return all(np.allclose(ours, theirs, rtol=1e-12, atol=0) for ours, theirs in pairs)


@dataclass(frozen=True)
class Scenario:
    table: Table
    note: str = ""


@dataclass(frozen=True)
class Question:
    ask: str
    answer: str
    """Text in which `{posterior_0[3, H]}` stands for a live number."""
    cells: str = ""
    scenario: str = ""
    topic: str = ""
    algorithm: str = ""
    """The one algorithm under which it is asked; empty for both."""


Sentence = tuple[tuple[str, str], ...]
"""Words with their tags."""


@dataclass(frozen=True, eq=False)
class Lesson:
    name: str
    title: str
    states: tuple[str, ...]
    symbols: tuple[str, ...]
    sequences: tuple[tuple[int, ...], ...]
    """Positions in `symbols`, or MISSING."""
    table: Table
    """Table 0: the chosen scenario's, unless someone has typed over it in a workbook."""
    scenarios: dict[str, Scenario]
    """INITIAL first and OWN last."""
    scenario: str = INITIAL
    iterations: int = 10
    algorithm: str = FORWARD_BACKWARD
    smoothing: float = 0.0
    frozen: tuple[str, ...] = ()
    scaling: bool | None = None
    """None leaves it to `needs_scaling`."""
    known_states: tuple[str, ...] = ()
    """A label for each step, `?` where there is none."""
    questions: tuple[Question, ...] = ()
    tagged: tuple[Sentence, ...] = ()
    """The corpus that the initial table is counted from, if it is."""
    description: str = ""
    step_name: str = "step"
    observation_name: str = "observed"

    @cached_property
    def observed(self) -> Integers:
        """(T,): the sequences stacked."""
        return np.array([symbol for sequence in self.sequences for symbol in sequence], dtype=np.intp)

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """The steps of each sequence, counted from 0."""
        ends = np.cumsum([len(sequence) for sequence in self.sequences]).tolist()
        return tuple(map(range, [0, *ends], ends))

    @cached_property
    def firsts(self) -> frozenset[int]:
        return frozenset(span[0] for span in self.spans)

    @cached_property
    def lasts(self) -> frozenset[int]:
        return frozenset(span[-1] for span in self.spans)

    @cached_property
    def words(self) -> tuple[str, ...]:
        """(T,): the observations as written."""
        return tuple("?" if symbol == MISSING else self.symbols[symbol] for symbol in self.observed)

    @cached_property
    def numeric(self) -> bool:
        """Whether every symbol is a whole number that a spreadsheet gives back as it was typed."""
        return all(re.fullmatch(r"0|-?[1-9][0-9]{0,8}", symbol) for symbol in self.symbols)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The known states that occur, those that name a state first."""
        used = dict.fromkeys(label for label in self.known_states if label != "?")
        return tuple(dict.fromkeys([*(state for state in self.states if state in used), *used]))

    @cached_property
    def later_steps(self) -> list[int]:
        """The steps that an arc from a state leads into."""
        return [t for t in range(len(self.observed)) if t not in self.firsts]

    @property
    def family(self) -> Family:
        return self.table.family

    @property
    def has_stop(self) -> bool:
        return self.table.stop is not None

    @cached_property
    def has_missing(self) -> bool:
        return bool((self.observed == MISSING).any())

    @property
    def viterbi(self) -> bool:
        return self.algorithm == VITERBI

    def is_frozen(self, part: str) -> bool:
        """Whether a part of `Table.as_shown` is carried forward unchanged."""
        return {"start": "start", "transition": "transition", "stop": "transition"}.get(part, "emission") in self.frozen

    def as_cell(self, word: str) -> str | int:
        """An observation as a cell holds it."""
        return int(word) if self.numeric and word != "?" else word
