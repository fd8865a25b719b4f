"""What follows from a student's own numbers: each step of the algorithm, done once on what they wrote before it.

A sequence of L steps has L + 1 rows here, of which the first is before any observation. START is a last column.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.networks.network import BOUNDARY
from xlhmm.lesson.table import Table
from xlhmm.reference.emissions import estimator
from xlhmm.reference.iterations import AnyTrellis, iterate
from xlhmm.reference.lattice import SUM
from xlhmm.reference.networks.passes import ArcPasses, padded, pooled
from xlhmm.reference.networks.training import NetworkTrellis, recurrence_of
from xlhmm.reference.training import reestimate


def unscaled_logs(trellis: AnyTrellis) -> tuple[Floats, Floats]:
    """Two (T, nodes): log α and log β."""
    if not isinstance(trellis, NetworkTrellis):
        return trellis.logs(scaled=False)
    alphas, betas = zip(*((each.log_alpha[1:, 0], each.log_beta[1:, 0]) for each in trellis.passes), strict=True)
    return np.vstack(alphas), np.vstack(betas)


@dataclass(frozen=True, eq=False)
class _Sequence:
    """A student's unscaled log α and log β of one sequence, each (L, nodes)."""

    recurrence: ArcPasses
    log_evidence: Floats  # (L + 1, emitters)
    log_weight: Floats  # (arcs,), or (L + 1, arcs) where it depends on the row that the arc enters
    log_alpha: Floats
    log_beta: Floats

    @cached_property
    def _steps(self) -> Integers:
        return np.arange(len(self.log_evidence))[:, None]

    @cached_property
    def _weights(self) -> Floats:
        """(L + 1, arcs): each arc's weight times its emission, by the row that it enters."""
        arcs, evidence = self.recurrence.inner, np.pad(self.log_evidence, ((0, 0), (0, 1)))
        return np.asarray(evidence[:, arcs.emitter] + self.log_weight)

    @cached_property
    def _alpha(self) -> Floats:
        opening = self.recurrence.forward(padded(self.log_evidence[:1, None]))[0, 0]
        return np.vstack([opening, np.pad(self.log_alpha, ((0, 0), (0, 1)), constant_values=-np.inf)])

    @cached_property
    def _arriving(self) -> Floats:
        arcs = self.recurrence.inner
        return np.asarray(self._alpha[self._steps - arcs.down, arcs.source] + self._weights)

    @cached_property
    def _endings(self) -> Floats:
        ending = self.recurrence.ending
        return np.asarray(self._alpha[-1, ending.source] + ending.log_weight)

    @property
    def log_total(self) -> float:
        return float(self.recurrence.add.reduce(self._endings))

    def next_alpha(self) -> Floats:
        found = np.full(self._alpha.shape, -np.inf)
        self.recurrence.add.at(found, (self._steps, self.recurrence.inner.target), self._arriving)
        return found[1:, :-1]

    def _carried_back(self, beta: Floats) -> Floats:
        """From (L + 1, nodes) to the same."""
        arcs, ending = self.recurrence.inner, self.recurrence.ending
        found = np.full(self._alpha.shape, -np.inf)
        found[-1, ending.source] = ending.log_weight
        self.recurrence.add.at(found, (self._steps - arcs.down, arcs.source), self._weights + beta[:, arcs.target])
        return found[:, :-1]

    @cached_property
    def _beta(self) -> Floats:
        """Nobody is asked for the first row, so it is worked out, through one layer of silent states at a time."""
        beta = np.pad(self.log_beta, ((1, 0), (0, 0)), constant_values=-np.inf)
        for _ in self.recurrence.layers if self.recurrence.network.early else ():
            beta[0] = self._carried_back(beta)[0]
        return beta

    def next_beta(self) -> Floats:
        return self._carried_back(self._beta)[1:]

    def counts(self, posterior: Floats) -> list[tuple[Floats, Floats]]:
        """The (L + 1, arcs) posteriors of the arcs and those of the endings, by each route that a student may take.

        The routes divide by the likelihood, or by each step's own sum, or match the student's (L, states) posteriors.
        """
        arcs, nodes = self.recurrence.inner, self.recurrence.network.nodes
        owners, reads = np.array([node.state for node in nodes]), arcs.emitter >= 0
        scores = self._arriving + self._beta[:, arcs.target]
        sums = SUM.reduce(scores[:, reads], axis=1)
        sums[0] = sums[1]
        by_step, ended = np.exp(scores - sums[:, None]), np.exp(self._endings - self.log_total)
        entered = pooled(by_step * reads, owners[arcs.target], posterior.shape[1])
        ratios = np.divide(np.pad(posterior, ((1, 0), (0, 0))), entered, out=np.ones_like(entered), where=entered > 0)
        matched = by_step * np.where(reads, ratios[:, owners[arcs.target]], 1)
        return [(np.exp(scores - self.log_total), ended), (by_step, ended), (matched, ended)]


@dataclass(frozen=True, eq=False)
class OwnWork:
    """A student's unscaled log α and log β under table 0, each (T, nodes), beside the right trellis."""

    lesson: Lesson
    trellis: AnyTrellis
    log_alpha: Floats
    log_beta: Floats

    @staticmethod
    def exact(lesson: Lesson) -> "OwnWork":
        """The work of a student who makes no mistake."""
        trellis, _ = next(iterate(replace(lesson, iterations=0)))
        return OwnWork(lesson, trellis, *unscaled_logs(trellis))

    @cached_property
    def _sequences(self) -> list[_Sequence]:
        lesson, trellis = self.lesson, self.trellis
        recurrence = recurrence_of(lesson, trellis.table.under(0), lesson.viterbi)
        arcs, found = recurrence.inner, []
        for number, span in enumerate(lesson.spans):
            if isinstance(trellis, NetworkTrellis):
                evidence, weights = trellis.passes[number].log_evidence[:, 0], arcs.log_weight
            else:
                moves, rows = trellis.moves, np.array([span.start, *span])[:, None]
                evidence = np.vstack([np.full(len(lesson.states), -np.inf), trellis.log_evidence[span]])
                onward = moves.tables[moves.actions[rows], arcs.source, arcs.target]
                weights = log(np.where(arcs.source == BOUNDARY, moves.starts[rows, arcs.target], onward))
            found.append(_Sequence(recurrence, evidence, weights, self.log_alpha[span], self.log_beta[span]))
        return found

    def next_alpha(self) -> Floats:
        """Each log α, from the student's α that it is made of."""
        return np.vstack([each.next_alpha() for each in self._sequences])

    def next_beta(self) -> Floats:
        return np.vstack([each.next_beta() for each in self._sequences])

    @cached_property
    def log_joint(self) -> Floats:
        """(T, states): the αβ of the nodes that emit for each state."""
        emitting, found = self.lesson.network.emitting, np.full((len(self.lesson.states), len(self.log_alpha)), -np.inf)
        SUM.at(found, self.lesson.node_states[emitting], (self.log_alpha + self.log_beta)[:, emitting].T)
        return found.T

    def posteriors(self, nearly: float) -> tuple[Floats, Floats]:
        """Two (T, states): αβ over its sum at the step, and over the likelihood that the last α gives.

        Under Viterbi, they have 1 for each state whose μν is `nearly` the best, and 1 for a state that is so alone.
        Where nothing follows, or the likelihood is under half of an αβ, they have 0.
        """
        joint = self.log_joint
        if self.lesson.viterbi:
            best = (joint >= joint.max(axis=1, keepdims=True) + np.log(nearly)) & (joint > -np.inf)
            return best.astype(float), (best & (best.sum(axis=1, keepdims=True) == 1)).astype(float)
        sums = SUM.reduce(joint, axis=1, keepdims=True)
        totals = np.repeat([each.log_total for each in self._sequences], list(map(len, self.lesson.spans)))[:, None]
        by_total = np.where(joint >= totals + np.log(2), 0, np.exp(joint - totals))
        return np.where(sums == -np.inf, 0, np.exp(joint - sums)), by_total

    def tables(self, posterior: Floats) -> Iterator[Table]:
        """Table 1 by each route, given the student's (T, states) posteriors too."""
        lesson, trellis = self.lesson, self.trellis
        if lesson.viterbi:
            if lesson.is_plain:
                moves, later = np.zeros(trellis.table.transitions.shape), np.array(lesson.later_steps, np.intp)
                np.add.at(moves, lesson.action_numbers[later], posterior[later - 1, :, None] * posterior[later, None])
                yield from self._plain_tables(moves, posterior)
            return
        pairs = zip(self._sequences, lesson.spans, strict=True)
        for route in zip(*(each.counts(posterior[span]) for each, span in pairs), strict=True):
            if isinstance(trellis, NetworkTrellis):
                yield self._network_table(trellis, route)
            else:
                arcs, n = self._sequences[0].recurrence.inner, len(lesson.states)
                moves, taken = np.zeros((len(trellis.table.transitions), n + 1, n)), [each[1:] for each, _ in route]
                np.add.at(moves, (lesson.action_numbers[:, None], arcs.source, arcs.target), np.vstack(taken))
                yield from self._plain_tables(moves[:, :n], posterior)

    def _plain_tables(self, moves: Floats, posterior: Floats) -> Iterator[Table]:
        """Counts may be divided by their own sum, or by what they should sum to, such as a state's posteriors."""
        lesson, table = self.lesson, self.trellis.table
        starts, stops = (posterior[sorted(steps)].sum(axis=0) for steps in (lesson.firsts, lesson.lasts))
        emitted = estimator(table).statistics(table.emission, posterior, lesson.observed, lesson.frozen)
        moves, stop = moves.reshape(table.transition.shape), stops if lesson.has_stop else None
        counts = replace(table, start=starts, transition=moves, stop=stop, emission=emitted)
        yield (found := reestimate(table, counts, lesson.smoothing, lesson.frozen))
        left, later = np.zeros(table.transitions.shape[:2]), np.array(lesson.later_steps, np.intp)
        np.add.at(left, lesson.action_numbers[later], posterior[later - 1])
        visits = (left + stops if lesson.has_stop else left).reshape((*moves.shape[:-1], 1))
        start = (starts + lesson.smoothing) / (len(lesson.spans) + lesson.smoothing * len(starts))
        leaving = (counts.leaving + lesson.smoothing) / (visits + lesson.smoothing * counts.leaving.shape[-1])
        yield table.like(
            found.start if "start" in lesson.frozen else start,
            found.leaving if "transition" in lesson.frozen else leaving,
            found.emission,
        )

    def _network_table(self, trellis: NetworkTrellis, route: tuple[tuple[Floats, Floats], ...]) -> Table:
        emitters, passes = self._sequences[0].recurrence.inner.emitter, []
        for right, (taken, ended) in zip(trellis.passes, route, strict=True):
            emitted = pooled(taken, emitters, len(self.lesson.network.emitters) + 1)[:, None, :-1]
            passes.append(replace(right, emitted=emitted, counts=np.concatenate([taken.sum(axis=0), ended])))
        return replace(trellis, passes=passes).reestimated()


def own_values(typed: Floats, right: Floats) -> Floats:
    """What a later step is taken to build on. `typed` is NaN where a blank holds no number."""
    return np.where(np.isnan(typed), right, np.maximum(typed, 0))


def log_scaling(shown: Floats, unscaled: Floats) -> Floats:
    """(T, 1): the logarithm of what each row was multiplied by, from its greatest number. 0 if it has underflowed."""
    found = log(shown).max(axis=1, keepdims=True) - unscaled.max(axis=1, keepdims=True)
    return np.where(np.isfinite(found), found, 0)
