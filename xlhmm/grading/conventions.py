"""The right numbers in each way that a right program may hold them. An arbitrary factor is not among them."""

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.quantities import Quantity
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import Lesson
from xlhmm.reference.lattice import MAX, SUM
from xlhmm.reference.solution import Passes, Solution

UNSCALED = ""
ROWS = "scaled row by row"
LATER = "scaled by the divisors of the later steps"
OWN = "scaled by the divisors of its own and the later steps"
ROWS_BUT_LAST = "scaled row by row, except at the last step"
BY_SUM = "scaled, each row by its sum"
MESSAGES = "divided by p(first observation), as in Russell and Norvig"
BEFORE_EMISSION = "taken before the step's emission, as in Manning and Schütze"
BY_STATE = "by state, and not by pair of states"
BY_TARGET = "with the arcs into the first state first"
EACH_SEQUENCE = "of each sequence"

Conventions = list[tuple[str, Floats]]
"""Each convention with its values, the usual one first. They are natural logarithms, except a table's."""


@np.errstate(all="ignore")
def conventions(solution: Solution, quantity: Quantity, k: int) -> Conventions:
    """The values of a quantity at iteration k. There are none if the lesson's kind of model lacks the quantity."""
    lesson, name = solution.lesson, quantity.name
    if quantity.is_table:
        return [(UNSCALED, lesson.as_shown(solution.table(k))[name])]
    viterbi = quantity.takes_best(lesson)
    passes, add = solution.passes(k, viterbi), MAX if viterbi else SUM
    if name in q.FORWARDS:
        return _forward(lesson, passes, add)
    if name in q.BACKWARDS:
        return _backward(lesson, passes, add)
    if name in (q.POSTERIOR.name, q.SMOOTHED.name):
        return [(UNSCALED, each) for each in passes.log_posteriors]
    if name == q.PRODUCT.name:
        product = passes.log_alpha + passes.log_beta
        return [(UNSCALED, product), (LATER, product - _at_last_step(lesson, _totals(lesson, passes, add)))]
    if name == q.FILTERED.name:
        return [(UNSCALED, _normalised(_by_state(lesson, passes.log_alpha, SUM), SUM))] if lesson.is_chain else []
    if name == q.PREDICTED.name:
        return [(UNSCALED, _normalised(_before_emission(lesson, passes, SUM), SUM))] if passes.weights else []
    if name == q.ARC.name:
        return _arcs(lesson, passes) if passes.weights and not viterbi else []
    total = passes.log_likelihoods.sum().reshape(1, 1)
    if name == q.PERPLEXITY.name:
        return [(UNSCALED, -total / solution.events)]
    each_sequence = [(EACH_SEQUENCE, passes.log_likelihoods[:, None])] if len(lesson.spans) > 1 else []
    return [(UNSCALED, total), *each_sequence]


def _normalised(logs: Floats, add: np.ufunc) -> Floats:
    return np.asarray(logs - add.reduce(logs, axis=1, keepdims=True))


def _totals(lesson: Lesson, passes: Passes, add: np.ufunc) -> Floats:
    """(T, 1): the sum or maximum of each row of α, over the nodes that emit. It is the product of the divisors."""
    emitting = passes.log_alpha if lesson.is_chain else passes.log_alpha[:, lesson.network.emitting]
    return np.asarray(add.reduce(emitting, axis=1, keepdims=True))


def _at_last_step(lesson: Lesson, rows: Floats) -> Floats:
    """For each step, the row of the last step of its sequence."""
    return np.repeat(rows[sorted(lesson.lasts)], list(map(len, lesson.spans)), axis=0)


def _by_state(lesson: Lesson, logs: Floats, add: np.ufunc) -> Floats:
    if not lesson.has_more_nodes:
        return logs
    states = range(len(lesson.states))
    return np.column_stack([add.reduce(logs[:, lesson.node_states == j], axis=1, initial=-np.inf) for j in states])


def _before_emission(lesson: Lesson, passes: Passes, add: np.ufunc) -> Floats:
    """(T, N): α before it is multiplied by the step's emission."""
    assert passes.weights
    before = np.roll(passes.log_alpha, 1, axis=0)
    entering = np.column_stack([add.reduce(before + into, axis=1) for into in passes.weights.transition.T])
    entering[sorted(lesson.firsts)] = passes.weights.start
    return entering


def _forward(lesson: Lesson, passes: Passes, add: np.ufunc) -> Conventions:
    alpha = passes.log_alpha
    found = [(UNSCALED, alpha), (ROWS, alpha - _totals(lesson, passes, add))]
    if add is MAX:
        first = SUM.reduce(alpha[sorted(lesson.firsts)], axis=1, keepdims=True)
        found.append((MESSAGES, alpha - np.repeat(first, list(map(len, lesson.spans)), axis=0)))
    if add is MAX or not lesson.is_chain:
        found.append((BY_SUM, _normalised(alpha, SUM)))
    if passes.weights and not lesson.has_stop:
        found.append((BEFORE_EMISSION, _before_emission(lesson, passes, add)))
    if lesson.has_more_nodes:
        found.append((BY_STATE, _by_state(lesson, alpha, add)))
    return found


def _backward(lesson: Lesson, passes: Passes, add: np.ufunc) -> Conventions:
    beta, so_far, lasts = passes.log_beta, _totals(lesson, passes, add), sorted(lesson.lasts)
    whole, earlier = _at_last_step(lesson, so_far), np.roll(so_far, 1)
    earlier[sorted(lesson.firsts)] = 0
    but_last = _normalised(beta, add)
    but_last[lasts] = beta[lasts]
    found = [
        (UNSCALED, beta),
        (LATER, beta - whole + so_far),
        (OWN, beta - whole + earlier),
        (ROWS, _normalised(beta, add)),
        (ROWS_BUT_LAST, but_last),
    ]
    if passes.weights and not lesson.has_stop:
        found.append((BEFORE_EMISSION, beta + passes.weights.evidence))
    return found


def _arcs(lesson: Lesson, passes: Passes) -> Conventions:
    """(later steps, N × N): the posterior of each arc into each step. Those from the first state come first."""
    assert passes.weights
    later = np.array(lesson.later_steps, np.intp)
    onward = (passes.weights.evidence + passes.log_beta)[later, None]
    arcs = passes.log_alpha[later - 1, :, None] + passes.weights.transition + onward
    ways = {UNSCALED: arcs, BY_TARGET: arcs.transpose(0, 2, 1)}
    return [(way, _normalised(each.reshape(len(later), len(lesson.states) ** 2), SUM)) for way, each in ways.items()]
