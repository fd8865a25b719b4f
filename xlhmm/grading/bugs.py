"""The classic bugs, each as the numbers that it would have produced."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlhmm.lesson.arrays import Floats, log
from xlhmm.lesson.model import Lesson, Table
from xlhmm.reference.emissions import estimator
from xlhmm.reference.lattice import MAX, SUM, Lattice, backward, forward
from xlhmm.reference.training import reestimate


@dataclass(frozen=True)
class Slip:
    """What one pass gets wrong."""

    other_sum: bool = False
    transposed: bool = False
    shift: int = 0
    """Added to the step whose emission is used."""


@dataclass(frozen=True)
class Bug:
    name: str
    forward: Slip = Slip()
    backward: Slip = Slip()
    start: str = ""
    """`ones` or `uniform`, in place of the start probabilities."""
    stop: str = ""
    """`ignored` in the passes; or `dropped` from reestimation too."""
    own_emission: str = ""
    """In β at `every` step, or at all `but the last`."""
    wraps: bool = False
    """Step −1 is the last step, as in Python."""
    undivided: bool = False


@dataclass(frozen=True)
class Outcome:
    """One iteration of a program, right or wrong. α and β are unscaled logarithms."""

    log_alpha: Floats
    log_beta: Floats
    log_posteriors: tuple[Floats, ...]
    """One for each way of normalising. They differ only where the two passes disagree."""
    next_table: Table


def _in_either_pass(name: str, slip: Slip) -> list[Bug]:
    return [Bug(name, slip, slip), Bug(name, forward=slip), Bug(name, backward=slip)]


EXPLANATIONS = {
    "no-stop": "the last step's β must be the probability of STOP, not 1",
    "no-start": "the first step's α must include the probability of starting in the state",
    "max-for-sum": "the recurrence takes the best way into a state, where it must add all the ways",
    "sum-for-max": "the recurrence adds all the ways into a state, where Viterbi takes the best",
    "transposed-transition": "the transition table is indexed [to][from] where [from][to] is meant",
    "beta-includes-own-emission": "β covers only the observations after its step; that step's own belongs to α",
    "emission-of-wrong-step": "an arc emits the observation of the step that it enters; the index is off by one",
    "posterior-not-normalised": "αβ must be divided by its sum over the states",
    "iterations-from-1": "these are the numbers of the iteration before: the first is 0, or nothing was reestimated",
}


def classic_bugs(viterbi: bool) -> list[Bug]:
    wrong_step = "emission-of-wrong-step"
    return [
        Bug("no-stop", stop="ignored"),
        Bug("no-stop", stop="dropped"),
        Bug("no-start", start="ones"),
        Bug("no-start", start="uniform"),
        *_in_either_pass("sum-for-max" if viterbi else "max-for-sum", Slip(other_sum=True)),
        *_in_either_pass("transposed-transition", Slip(transposed=True)),
        Bug("beta-includes-own-emission", own_emission="every"),
        Bug("beta-includes-own-emission", own_emission="but the last"),
        *_in_either_pass(wrong_step, Slip(shift=-1)),
        *_in_either_pass(wrong_step, Slip(shift=1)),
        *(Bug(wrong_step, Slip(shift=s), Slip(shift=b), wraps=True) for s in (-1, 1) for b in (0, s)),
        Bug("posterior-not-normalised", undivided=True),
    ]


def _passes(bug: Bug, table: Table, evidence: Floats, viterbi: bool) -> tuple[Floats, Floats, Floats]:
    """For one sequence: log α, log β, and the log of its ending."""
    steps, n = evidence.shape

    def parts(slip: Slip) -> tuple[np.ufunc, Floats, Floats]:
        used = np.arange(steps) + slip.shift
        emitted = evidence[used % steps if bug.wraps else used.clip(0, steps - 1)]
        transition = log(table.transition.T if slip.transposed else table.transition)
        return MAX if viterbi != slip.other_sum else SUM, transition, emitted

    start = log({"": table.start, "ones": np.ones(n), "uniform": np.ones(n) / n}[bug.start])
    ending = np.zeros(n) if bug.stop else log(table.ending)
    add, ahead, emitted = parts(bug.forward)
    rows, divisors = forward(Lattice(steps, start + emitted[0], lambda t: ahead + emitted[t], ending), add)
    add, behind, expected = parts(bug.backward)

    def arcs(t: int) -> Floats:
        return np.asarray(behind + (evidence[t - 1][:, None] if bug.own_emission else expected[t]))

    last = ending + evidence[-1] if bug.own_emission == "every" else ending
    beta = backward(Lattice(steps, start, arcs, last), add, [0.0] * steps)
    return np.array(rows) + np.cumsum(divisors)[:, None], np.array(beta), ending


def _iteration(bug: Bug, table: Table, lesson: Lesson) -> Outcome:
    n, evidence = len(lesson.states), table.log_evidence(lesson.observed)
    alphas, betas, totals = [], [], []
    start, leaving = np.zeros(n), np.zeros(table.leaving.shape)
    transition = log(table.transition.T if bug.forward.transposed and bug.backward.transposed else table.transition)
    for span in lesson.spans:
        emitted = evidence[span.start : span.stop]
        alpha, beta, ending = _passes(bug, table, emitted, lesson.viterbi)
        rows, most = SUM.reduce(alpha + beta, axis=1), (alpha + beta).max(axis=1)
        whole = [SUM.reduce(alpha[-1] + ending), SUM.reduce(alpha[-1] + log(table.ending)), rows[0]]
        totals.append(np.stack([rows, most, *(np.full(len(rows), total) for total in whole)]))
        alphas.append(alpha)
        betas.append(beta)
        posterior = np.exp(alpha + beta - rows[:, None])
        start += posterior[0]
        leaving[:, n:] += 0 if bug.stop == "dropped" else posterior[-1, :, None]
        for t in range(1, len(span)):
            arcs = alpha[t - 1, :, None] + transition + emitted[t] + beta[t]
            leaving[:, :n] += np.exp(arcs - SUM.reduce(arcs.ravel()))
    alpha, beta = np.concatenate(alphas), np.concatenate(betas)
    posteriors = tuple(alpha + beta - total[:, None] for total in np.concatenate(totals, axis=1))
    emission = estimator(table).statistics(table.emission, np.exp(posteriors[0]), lesson.observed)
    following = reestimate(table, Table.of(start, leaving, emission, table.family), lesson.smoothing, lesson.frozen)
    return Outcome(alpha, beta, (alpha + beta,) if bug.undivided else posteriors, following)


def run_with(bug: Bug, lesson: Lesson) -> Iterator[Outcome]:
    """Iteration after iteration of a program with the bug. It may well divide 0 by 0."""
    table = lesson.table
    while True:
        with np.errstate(all="ignore"):
            outcome = _iteration(bug, table, lesson)
        yield outcome
        table = outcome.next_table
