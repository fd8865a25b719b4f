"""A network's passes over all the data, and their counts pooled by parameter."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import MISSING, Floats, Integers, log
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.networks.network import FIXED, Emitter
from xlhmm.lesson.table import Table
from xlhmm.reference.frequencies import relative_frequencies
from xlhmm.reference.networks.passes import ArcPasses, Arcs, Pass


def _entries_read(emitter: Emitter, first: Integers, second: Integers) -> Integers:
    """The parameter that an emitter uses at each position where it can have read. FIXED for a missing symbol."""
    assert emitter.numbers is not None
    down, across = emitter.advance
    rows = first if down else np.zeros(len(first) + 1, np.intp)
    columns = second if across else np.zeros(len(second) + 1, np.intp)
    return np.where(rows[:, None] == MISSING, FIXED, emitter.numbers[np.ix_(rows, columns)])


def log_evidence(lesson: Lesson, table: Table) -> list[Floats]:
    """For each sequence, (I, J, emitters)."""
    emitters = lesson.network.emitters
    found = [np.full((*shape, len(emitters)), -np.inf) for shape in lesson.shapes]
    if lesson.training:
        counted = lesson.log_evidence(table)
        for evidence, span in zip(found, lesson.spans, strict=True):
            evidence[1:, 0] = counted[span.start : span.stop]
        return found
    logs = np.append(log(table.values), 0)
    for evidence, tapes in zip(found, lesson.tapes, strict=True):
        for index, emitter in enumerate(emitters):
            evidence[emitter.advance[0] :, emitter.advance[1] :, index] = logs[_entries_read(emitter, *tapes)]
    if lesson.clamped:
        states = lesson.node_states[lesson.network.emitter_nodes]
        for evidence, span in zip(found, lesson.spans, strict=True):
            evidence[1:, 0] += log(lesson.allowed[span][:, states].astype(float))
    return found


def recurrence_of(lesson: Lesson, table: Table, viterbi: bool) -> ArcPasses:
    return ArcPasses(lesson.network, Arcs.of(lesson.network, table.values), viterbi)


@dataclass(frozen=True, eq=False)
class NetworkTrellis:
    """A network's passes over all the sequences, under one table."""

    lesson: Lesson
    table: Table
    passes: list[Pass]
    viterbi: bool

    @staticmethod
    def of(lesson: Lesson, table: Table, viterbi: bool) -> "NetworkTrellis":
        recurrence = recurrence_of(lesson, table, viterbi)
        return NetworkTrellis(lesson, table, list(map(recurrence.run, log_evidence(lesson, table))), viterbi)

    @property
    def log_likelihood(self) -> float:
        return math.fsum(each.log_probability for each in self.passes)

    def _by_row(self, arrays: Iterable[Floats]) -> Floats:
        """A row for each step. In a pair HMM, a row for each cell of each pair's grid."""
        first = 0 if self.lesson.paired else 1
        return np.vstack([each.reshape(-1, each.shape[2])[first:] for each in arrays])

    @cached_property
    def posterior(self) -> Floats:
        """(T, states): the probability that each of the lesson's states emitted each step."""
        return np.asarray(self._by_row(each.share for each in self.passes) @ self.owners)

    def alpha_beta(self, scaled: bool) -> tuple[Floats, Floats]:
        """Two (T, nodes)."""
        alphas, betas = zip(*(self.passes_of(each, scaled) for each in self.passes), strict=True)
        return self._by_row(alphas), self._by_row(betas)

    @cached_property
    def owners(self) -> Floats:
        """(nodes, states): 1 where a node emits for a state."""
        network = self.lesson.network
        owners = np.zeros((len(network.nodes), len(self.lesson.states)))
        owners[network.emitting, [network.nodes[node].state for node in network.emitting]] = 1
        return owners

    @cached_property
    def counts(self) -> Floats:
        """The expected count of each parameter."""
        network = self.lesson.network
        counts = np.zeros(len(network.parameter_places) + 1)  # a missing symbol is counted in the last
        for arc, count in zip(network.arcs, np.sum([each.counts for each in self.passes], axis=0), strict=True):
            counts[list(arc.factors)] += count
        for each, tapes in zip(self.passes, self.lesson.tapes, strict=True):
            for index, emitter in enumerate(network.emitters):
                if emitter.numbers is not None:
                    down, across = emitter.advance
                    np.add.at(counts, _entries_read(emitter, *tapes), each.emitted[down:, across:, index])
        return counts[:-1]

    def reestimated(self) -> Table:
        lesson, values = self.lesson, self.table.values.copy()
        for each in lesson.network.distinct:
            if each.group not in lesson.frozen:
                at = each.numbers
                values[at] = relative_frequencies(values[at], self.counts[at], lesson.smoothing)
        return lesson.network.table(values)

    def log_scales(self, found: Pass, scaled: bool) -> Floats:
        """(I, 1, 1): the logarithm of all that scaling has divided a row of α by."""
        scales = np.zeros((len(found.log_alpha), 1, 1))
        if scaled:
            emitting = found.log_alpha[1:, 0, self.lesson.network.emitting]
            scales[1:, 0, 0] = emitting.max(axis=1) if self.viterbi else np.logaddexp.reduce(emitting, axis=1)
        return scales

    def passes_of(self, found: Pass, scaled: bool) -> tuple[Floats, Floats]:
        """α and β of one sequence. An unreachable node's scaled β is unbounded, so it is held at 1e300."""
        scales = self.log_scales(found, scaled)
        log_beta = np.minimum(found.log_beta - scales[-1] + scales, math.log(1e300))
        return np.exp(found.log_alpha - scales), np.exp(log_beta)


def iterate(lesson: Lesson) -> Iterator[tuple[NetworkTrellis, Table]]:
    """Each trellis, from 0 to `lesson.iterations`, with the table reestimated from it."""
    table = lesson.table
    for _ in range(lesson.iterations + 1):
        trellis = NetworkTrellis.of(lesson, table, lesson.viterbi)
        table = trellis.reestimated()
        yield trellis, table
