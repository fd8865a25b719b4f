"""A lesson's right numbers at each iteration, computed when they are first asked for.

T counts the steps of all sequences together, N the nodes of the trellis and S the sequences.
"""

from dataclasses import dataclass

import numpy as np

from xlhmm import limits
from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.needs import TIME_AXIS
from xlhmm.lesson.table import Table
from xlhmm.reference.following import unscaled_logs
from xlhmm.reference.lattice import MAX, SUM
from xlhmm.reference.networks.training import NetworkTrellis, log_evidence, recurrence_of
from xlhmm.reference.training import expected_counts, reestimate, trellis_of
from xlhmm.reference.trellis import Trellis, run_trellis

NUDGE = 1e-7
"""Added to a log weight, this settles a tie between paths and changes nothing else."""


@dataclass(frozen=True, eq=False)
class LogWeights:
    """The logarithms of a plain model whose transitions are the same at every step."""

    start: Floats  # (N,)
    transition: Floats  # (N, N), [from, to]
    ending: Floats  # (N,), all 0 without STOP
    evidence: Floats  # (T, N)


@dataclass(frozen=True, eq=False)
class Passes:
    """Forward and backward under one table, adding the paths or taking the best. All are unscaled logarithms."""

    log_alpha: Floats  # (T, N)
    log_beta: Floats  # (T, N)
    log_likelihoods: Floats  # (S,)
    log_posteriors: tuple[Floats, ...]
    """Each (T, states). A right program has one; one whose passes disagree has one for each way of normalising."""
    weights: LogWeights | None = None


class Solution:
    """One right run of a plain lesson. Under Viterbi, `favours_later` settles ties for the later state."""

    def __init__(self, lesson: Lesson, favours_later: bool = False) -> None:
        self.lesson = lesson
        self.events = lesson.events
        self._bonus = np.arange(len(lesson.states), dtype=np.float64) * (NUDGE if favours_later else 0.0)
        self._tables = [lesson.table]
        self._passes: dict[tuple[int, bool], Passes] = {}

    @property
    def is_ordinary(self) -> bool:
        """Whether the model is plain and has no actions. The classic bugs are known only for such models."""
        return self.lesson.is_plain and not self.lesson.has_actions

    def table(self, k: int) -> Table:
        """The table after k reestimations."""
        nodes = len(self.lesson.observed) * len(self.lesson.nodes) * k
        limits.at_most(limits.TRELLIS_NODES, nodes, "trellis nodes", "lower the iterations, the steps or the states")
        while len(self._tables) <= k:
            self._tables.append(self._reestimated(len(self._tables) - 1))
        return self._tables[k]

    def passes(self, k: int, viterbi: bool) -> Passes:
        """The trellis under table k."""
        if (k, viterbi) not in self._passes:
            with np.errstate(all="ignore"):
                self._passes[k, viterbi] = self._computed(k, viterbi)
        return self._passes[k, viterbi]

    def best_path(self, k: int, bonus: Floats) -> Integers:
        """(T,): the states of a best path under table k. Of several, it is the one that earns most of the bonus.

        The bonus is (T, states), and has 1 for each state of the path that a student gives.
        """
        path = self._nudged(k, NUDGE * bonus, viterbi=True).path
        assert path is not None
        return path

    def _nudged(self, k: int, bonus: Floats, viterbi: bool) -> Trellis[Table]:
        lesson, table = self.lesson, self.table(k)
        return run_trellis(table, lesson.action_numbers, lesson.log_evidence(table) + bonus, lesson.spans, viterbi)

    def _reestimated(self, k: int) -> Table:
        lesson = self.lesson
        counts = expected_counts(self._nudged(k, self._bonus, lesson.viterbi), lesson)
        return reestimate(self.table(k), counts, lesson.smoothing, lesson.frozen)

    def _computed(self, k: int, viterbi: bool) -> Passes:
        table = self.table(k)
        trellis = trellis_of(self.lesson, table, viterbi)
        alpha, beta = trellis.logs(scaled=False)
        weights = LogWeights(log(table.start), log(table.transition), log(table.ending), trellis.log_evidence)
        likelihoods = (MAX if viterbi else SUM).reduce((alpha + weights.ending)[trellis.lasts], axis=1)
        return Passes(alpha, beta, likelihoods, (log(trellis.posterior),), weights if self.is_ordinary else None)


class NetworkSolution(Solution):
    """The right run of a model that is not plain."""

    def best_path(self, k: int, bonus: Floats) -> Integers:
        lesson, table = self.lesson, self.table(k)
        recurrence, owners = recurrence_of(lesson, table, True), lesson.node_states
        emitting = dict(zip(recurrence.arcs.emitter.tolist(), owners[recurrence.arcs.target].tolist(), strict=True))
        states = [emitting.get(emitter, 0) for emitter in range(len(lesson.network.emitters))]
        path = list[int]()
        for evidence, span in zip(log_evidence(lesson, table), lesson.spans, strict=True):
            evidence[1:, 0] += NUDGE * bonus[span.start : span.stop, states]
            visited = recurrence.run(evidence).path
            path += [owners[node] for step, _, node in visited if step and not lesson.network.nodes[node].silent]
        return np.array(path)

    def _reestimated(self, k: int) -> Table:
        work = self.lesson.positions * len(self.lesson.network.arcs) * (k + 1)
        limits.at_most(limits.ARC_STEPS, work, "arcs in all the trellises", "lower the iterations or the steps")
        return NetworkTrellis.of(self.lesson, self.table(k), self.lesson.viterbi).reestimated()

    def _computed(self, k: int, viterbi: bool) -> Passes:
        trellis = NetworkTrellis.of(self.lesson, self.table(k), viterbi)
        likelihoods = np.array([each.log_probability for each in trellis.passes])
        return Passes(*unscaled_logs(trellis), likelihoods, (log(trellis.posterior),))


def solutions_of(lesson: Lesson) -> list[Solution]:
    """Every right run of the lesson. Viterbi training has two, since a tie may go to the earlier state or the later."""
    TIME_AXIS.require(lesson, "`check`", "compare with `xlhmm trace --csv`")
    if not lesson.is_plain:
        return [NetworkSolution(lesson)]
    has_two = lesson.viterbi and lesson.learning
    return [Solution(lesson), Solution(lesson, favours_later=True)] if has_two else [Solution(lesson)]
