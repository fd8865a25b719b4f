"""Whole paths: the best, the likeliest states, all of them, and samples."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.model import Chain
from xlhmm.reference.lattice import as_good
from xlhmm.reference.trellis import Trellis


def likeliest_states(trellis: Trellis[Chain]) -> Integers:
    """(T,): the state with the greatest posterior at each step; the earlier one in a tie."""
    return np.asarray(as_good((trellis.log_alpha + trellis.log_beta).T).argmax(axis=0))


def arrivals(mu: Trellis[Chain], t: int) -> Floats:
    """(N, N), [from, to]: the log score of each way into step t, before its emission."""
    return mu.log_alpha[t - 1, :, None] + log(mu.table.transition)


def contenders(mu: Trellis[Chain], path: Integers, log_mu: Floats) -> Floats:
    """(T, N): each state's log score as the step before the rest of `path`."""
    onward = log(mu.table.transition).T[np.roll(path, -1)]
    onward[mu.lasts] = log(mu.table.ending)
    return log_mu + onward


def step_factors(table: Chain, evidence: Floats, spans: Sequence[range], path: Integers) -> Floats:
    """(T,): what each step multiplies a path's probability by, STOP included."""
    firsts, lasts = [span[0] for span in spans], [span[-1] for span in spans]
    entering = table.transition[np.roll(path, 1), path]
    entering[firsts] = table.start[path[firsts]]
    factors: Floats = entering * evidence[np.arange(len(path)), path]
    factors[lasts] *= table.ending[path[lasts]]
    return factors


def all_paths(table: Chain, evidence: Floats) -> tuple[Integers, Floats]:
    """Every path (P, T) in dictionary order, and its factors (P, 2T): transition, emission, and so on."""
    paths = np.array(list(product(range(len(table.start)), repeat=len(evidence))))
    entering = np.column_stack([table.start[paths[:, 0]], table.transition[paths[:, :-1], paths[:, 1:]]])
    emitting = evidence[np.arange(len(evidence)), paths]
    return paths, np.stack([entering, emitting], axis=2).reshape(len(paths), -1)


def next_state_chances(trellis: Trellis[Chain], t: int) -> Floats:
    """(N, N), [from, to]: p(state at t | state before, all the data); 0 after a state that leads nowhere."""
    if t in trellis.firsts:
        return np.tile(trellis.posterior[t], (len(trellis.table.start), 1))
    weights = log(trellis.table.transition) + trellis.log_evidence[t] + trellis.log_beta[t]
    totals = np.logaddexp.reduce(weights, axis=1, keepdims=True)
    return np.asarray(np.exp(weights - np.where(np.isfinite(totals), totals, 0)))


def sample_paths(trellis: Trellis[Chain], uniforms: Floats) -> Integers:
    """(S, steps): paths drawn from the posterior, by a uniform number for each of their steps."""
    paths = np.zeros(uniforms.shape, dtype=np.intp)
    for t in range(uniforms.shape[1]):
        bounds = next_state_chances(trellis, t).cumsum(axis=1)[paths[:, t - 1] if t else 0]
        paths[:, t] = (bounds < uniforms[:, t, None]).sum(axis=1)
    return paths
