"""Running an ordinary lesson as a program with bugs would. It may well divide 0 by 0."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from xlhmm.grading.bugs import BOTH, Bug
from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.table import Table
from xlhmm.reference.emissions import estimator
from xlhmm.reference.lattice import MAX, SUM, Lattice, backward, best_path, forward
from xlhmm.reference.solution import NUDGE, LogWeights, Passes, Solution
from xlhmm.reference.training import reestimate


class FaultySolution(Solution):
    """The run of a program with a bug."""

    def __init__(self, lesson: Lesson, bug: Bug) -> None:
        super().__init__(lesson)
        self.bug = bug
        self.events -= len(lesson.spans) if bug.events_without_stop else 0

    def table(self, k: int) -> Table:
        return super().table(max(0, k + self.bug.rounds))

    @np.errstate(all="ignore")
    def best_path(self, k: int, bonus: Floats) -> Integers:
        return _path(self.bug, self.table(k), self.lesson, self.passes(k, True).log_alpha, bonus)

    @np.errstate(all="ignore")
    def _reestimated(self, k: int) -> Table:
        table = self._tables[k]
        return _next_table(self.bug, table, _passes(self.bug, table, self.lesson, self.lesson.viterbi), self.lesson)

    def _computed(self, k: int, viterbi: bool) -> Passes:
        return _passes(self.bug, self.table(k), self.lesson, viterbi)


def _lattice(bug: Bug, direction: str, table: Table, evidence: Floats) -> Lattice:
    """One sequence, as one of the passes sees it."""
    steps, n = evidence.shape
    used = np.arange(steps) + bug.shift[direction == "backward"]
    emitted = evidence[used % steps if bug.shift[2] else used.clip(0, steps - 1)]
    transition = log(table.transition.T if direction in bug.transposed else table.transition)
    starts = {"ones": np.zeros(n), "uniform": np.full(n, -np.log(n)), "": log(table.start)}
    first = np.exp(emitted[0]) if bug.start == "neither logged" else emitted[0]
    first = starts.get(bug.start, table.start) + (0 if bug.no_first_emission else first)
    ending = np.zeros(n) if bug.stop else log(table.ending)
    if direction == "backward" and bug.own_emission:
        last = ending + evidence[-1] if bug.own_emission == "every" else ending
        return Lattice(steps, first, lambda t: transition + evidence[t - 1, :, None], last)
    emitting = emitted[:, :, None] if direction in bug.source_emits else emitted
    return Lattice(steps, first, lambda t: transition + emitting[t], ending)


@lru_cache(maxsize=128)
def _one_pass(bug: Bug, direction: str, table: Table, lesson: Lesson, viterbi: bool) -> Floats:
    """(T, N). Many pairs of bugs have a pass in common."""
    add = MAX if viterbi != (direction in bug.other_sum) else SUM
    evidence = lesson.log_evidence(table)
    found = []
    for span in lesson.spans:
        lattice = _lattice(bug, direction, table, evidence[span.start : span.stop])
        if direction == "forward":
            rows, divisors = forward(lattice, add)
            found.append(np.array(rows) + np.cumsum(divisors)[:, None])
        else:
            found.append(np.array(backward(lattice, add, [0.0] * len(span)))[:: -1 if bug.beta_reversed else 1])
    return np.concatenate(found)


def _passes(bug: Bug, table: Table, lesson: Lesson, viterbi: bool) -> Passes:
    shared = Bug(other_sum=bug.other_sum, transposed=bug.transposed, source_emits=bug.source_emits, shift=bug.shift)
    ahead = replace(shared, start=bug.start, no_first_emission=bug.no_first_emission)
    behind = replace(shared, stop=bug.stop, own_emission=bug.own_emission, beta_reversed=bug.beta_reversed)
    alpha = _one_pass(ahead, "forward", table, lesson, viterbi)
    beta = _one_pass(behind, "backward", table, lesson, viterbi)
    firsts = sorted(lesson.firsts)
    lasts = sorted(lesson.lasts)
    lengths = list(map(len, lesson.spans))
    transition = log(table.transition.T if bug.transposed == BOTH else table.transition)
    ending = np.zeros(len(table.start)) if bug.stop else log(table.ending)
    weights = LogWeights(log(table.start), transition, ending, lesson.log_evidence(table))
    ends_wrongly = "forward" in bug.other_sum and not bug.ends_rightly
    likelihoods = (MAX if viterbi != ends_wrongly else SUM).reduce(alpha[lasts] + ending, axis=1)
    product = alpha if bug.posterior == "filtered" else alpha + beta
    rows = SUM.reduce(product, axis=1)
    wholes = likelihoods, SUM.reduce(alpha[lasts] + log(table.ending), axis=1), rows[firsts]
    totals = [rows, product.max(axis=1), *(np.repeat(whole, lengths) for whole in wholes)]
    posteriors = (product,) if bug.posterior == "undivided" else tuple(product - total[:, None] for total in totals)
    if viterbi and not bug.other_sum:
        path = _path(bug, table, lesson, alpha, np.zeros(alpha.shape))
        posteriors = (log(np.eye(len(table.start))[path]), *posteriors)
    return Passes(alpha, beta, likelihoods, posteriors, weights)


def _path(bug: Bug, table: Table, lesson: Lesson, log_mu: Floats, bonus: Floats) -> Integers:
    """(T,): the path that the program prints, with ties settled by the (T, N) bonus."""
    scores = _passes(Bug(), table, lesson, False).log_posteriors[0] if bug.path == "likeliest" else log_mu
    path, direction, evidence = list[int](), -1 if bug.path == "reversed" else 1, lesson.log_evidence(table)
    for steps in (slice(span.start, span.stop) for span in lesson.spans):
        nudged = scores[steps] + NUDGE * bonus[steps][::direction]
        if bug.path in ("greedy", "likeliest"):
            path += nudged.argmax(axis=1).tolist()
        else:
            path += best_path(_lattice(bug, "forward", table, evidence[steps]), list(nudged))[::direction]
    return np.array(path)


def _counts(bug: Bug, table: Table, passes: Passes, lesson: Lesson) -> tuple[Table, Floats]:
    """The expected counts, and the (T, N) posteriors that they come from."""
    if bug.counts == "best path":
        passes = _passes(Bug(), table, lesson, True)
    assert passes.weights
    alpha, beta, posterior = passes.log_alpha, passes.log_beta, np.exp(passes.log_posteriors[0])
    spans = {"first sequence": lesson.spans[:1], "last sequence": lesson.spans[-1:]}.get(bug.counts, lesson.spans)
    posterior[: spans[0].start] = posterior[spans[-1].stop :] = 0
    later = np.array([t for span in spans for t in span[1:]], np.intp)
    if lesson.viterbi or bug.counts in ("best path", "independent"):
        transition = posterior[later - 1].T @ posterior[later]
    else:
        onward = beta if bug.counts.startswith("no emission") else beta + passes.weights.evidence
        arcs = alpha[later - 1, :, None] + passes.weights.transition + onward[later, None]
        divided = alpha[later] + beta[later] if bug.counts == "no emission, over p" else SUM.reduce(arcs, axis=1)
        transition = np.exp(arcs - SUM.reduce(divided, axis=1)[:, None, None]).sum(axis=0)
    firsts, lasts = sorted(lesson.firsts), sorted(lesson.lasts)
    emitting = posterior.copy()
    emitting[lasts] *= bug.counts != "no last emission"
    counts = Table(
        start=(posterior if bug.counts == "start everywhere" else posterior[firsts]).sum(axis=0),
        transition=transition.T if bug.counts == "transposed" else transition,
        stop=posterior[lasts].sum(axis=0) * (bug.stop != "dropped") if lesson.has_stop else None,
        emission=estimator(table).statistics(table.emission, emitting, lesson.observed, lesson.frozen),
        family=table.family,
    )
    return counts, posterior


def _next_table(bug: Bug, table: Table, passes: Passes, lesson: Lesson) -> Table:
    counts, posterior = _counts(bug, table, passes, lesson)
    frozen = (*lesson.frozen, bug.kept)
    smoothing = 0 if bug.totals == "unsmoothed" else lesson.smoothing
    right = reestimate(table, counts, smoothing, frozen)
    moves, emitted = counts.transition + smoothing, counts.emission + smoothing
    leaving, everywhere = moves.sum(axis=1, keepdims=True), posterior.sum(axis=0)[:, None]
    transitions = {
        "no stop": moves / leaving,
        "stop apart": moves / leaving,
        "all steps": moves / everywhere,
        "visits": moves
        / (everywhere if lesson.has_stop else everywhere - posterior[sorted(lesson.lasts)].sum(axis=0)[:, None]),
        "none": moves,
        "columns": moves / moves.sum(axis=0),
        "transition columns": moves / moves.sum(axis=0),
    }
    emissions = {
        "none": emitted,
        "no last emission": emitted / counts.transition.sum(axis=1, keepdims=True),
        "columns": emitted / emitted.sum(axis=0),
        "emission columns": emitted / emitted.sum(axis=0),
    }
    if table.family.numbers:
        emissions = {
            "variance": right.emission
            ** np.array([2 if row.startswith("sd") else 1 for row in lesson.emission_columns])
        }
    stop = counts.stop if bug.totals == "none" else right.stop
    if stop is not None and counts.stop is not None and bug.totals == "stop apart":
        stop = counts.stop / leaving[:, 0]
    if counts.stop is not None and bug.totals == "visits":
        stop = counts.stop / everywhere[:, 0]
    transition = right.transition if "transition" in frozen else transitions.get(bug.totals, right.transition)
    emission = right.emission if "emission" in frozen else emissions.get(bug.totals, right.emission)
    return Table(right.start, transition, stop, emission, table.family)
