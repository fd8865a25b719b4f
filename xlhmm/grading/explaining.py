"""Where a number stands in the workbook, and the arithmetic that gives it."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from xlhmm.grading.answers import TRELLIS, Answer
from xlhmm.lesson.diagnostics import needs_scaling
from xlhmm.lesson.emissions import PROBABILITY
from xlhmm.lesson.emissions.gaussian import SHARED_SD
from xlhmm.lesson.grid import entry_label, grid_parts
from xlhmm.lesson.model import Lesson, Table
from xlhmm.reference.training import expected_counts, iterate
from xlhmm.reference.trellis import Trellis
from xlhmm.workbook.layout import Layout


def entry_name(answer: Answer, lesson: Lesson) -> str:
    """Of an entry in a table."""
    part = grid_parts(lesson)[answer.quantity]
    return entry_label(lesson, part.top + answer.row, part.conditions[answer.column])


def explain(answer: Answer, lesson: Lesson) -> tuple[str, str]:
    """The cell, and its arithmetic with the numbers filled in."""
    k, scaled = answer.iteration, needs_scaling(lesson)
    lesson = replace(lesson, iterations=k)
    layout = Layout(lesson, scaled)
    if answer.quantity in TRELLIS:
        area = getattr(layout.blocks[k].trellis, answer.quantity)
        trellis, _ = next(islice(iterate(lesson), k, None))
        arithmetic = _in_trellis(answer, trellis, lesson, scaled)
    else:
        area, arithmetic = layout.tables[k].parts[answer.quantity], _in_table(answer, lesson)
    return area[answer.row, answer.column].spelt(), arithmetic


def _times(*factors: float) -> str:
    return " × ".join(f"{factor:.6g}" for factor in factors)


def _in_trellis(answer: Answer, trellis: Trellis[Table], lesson: Lesson, scaled: bool) -> str:
    t, j, table = answer.row, answer.column, trellis.table
    alpha, beta = trellis.alpha_beta(scaled)
    evidence, (a, b) = np.exp(trellis.log_evidence), lesson.letters.passes(lesson.viterbi)

    def combined(terms: Iterable[str]) -> str:
        return f"max({', '.join(terms)})" if lesson.viterbi else f"({' + '.join(terms)})"

    def divided(step: int) -> str:
        return f" ÷ {np.exp(trellis.log_divisor[step]):.6g}" * scaled

    state = lesson.states[j]
    if answer.quantity == "alpha":
        entering = (
            _times(table.start[j])
            if t in lesson.firsts
            else combined(map(_times, alpha[t - 1], table.transition[:, j]))
        )
        return f"{a}({state}) = {entering} × {evidence[t, j]:.6g}{divided(t)} = {alpha[t, j]:.6g}"
    if answer.quantity == "beta" and t in lesson.lasts:
        return f"{b}({state}) = {f'p(STOP|{state}) = ' * lesson.has_stop}{beta[t, j]:.6g}"
    if answer.quantity == "beta":
        leaving = combined(map(_times, table.transition[j], evidence[t + 1], beta[t + 1]))
        return f"{b}({state}) = {leaving}{divided(t + 1)} = {beta[t, j]:.6g}"
    if trellis.path is not None:
        return f"p({state}) = {trellis.posterior[t, j]:.0f}, since the best path is in {lesson.states[trellis.path[t]]}"
    total = (alpha[t] * beta[t]).sum()
    return f"p({state}) = {_times(alpha[t, j], beta[t, j])} ÷ {total:.6g} = {trellis.posterior[t, j]:.6g}"


def _in_table(answer: Answer, lesson: Lesson) -> str:
    name, cell = entry_name(answer, lesson), (answer.row, answer.column)
    if not answer.iteration:
        return f"{name} = {lesson.table.as_shown()[answer.quantity][cell]:.6g}, as the lesson gives it"
    trellis, table = next(islice(iterate(lesson), answer.iteration - 1, None))
    counts, value = expected_counts(trellis, lesson.observed), table.as_shown()[answer.quantity][cell]
    if lesson.family.allowed(answer.quantity) != PROBABILITY:
        return f"{name} = {_averaged(answer, counts, lesson)}{value:.6g}"
    part = "transition" if answer.quantity == "stop" else answer.quantity
    tallies = {"start": counts.start[None], "transition": counts.leaving, "emission": counts.emission}[part][
        answer.column
    ]
    if part in lesson.frozen or not tallies.sum() + lesson.smoothing:
        return f"{name} = {value:.6g}, kept from the table before"
    count, total = f"{counts.as_shown()[answer.quantity][cell]:.6g}", f"{tallies.sum():.6g}"
    if lesson.smoothing:
        count, total = (
            f"({count} + {lesson.smoothing:g})",
            f"({total} + {len(tallies)} × {lesson.smoothing:g})",
        )
    return f"{name} = expected count ÷ total = {count} ÷ {total} = {value:.6g}"


def _averaged(answer: Answer, counts: Table, lesson: Lesson) -> str:
    """The arithmetic of a rate, a mean or a standard deviation, up to its last equals sign."""
    sums, weights = counts.as_shown()[answer.quantity][0], counts.emission[:, len(lesson.emission_columns)]
    states = slice(None) if answer.quantity == "sd" and lesson.family == SHARED_SD else answer.column
    if lesson.is_frozen(answer.quantity) or not weights[states].sum():
        return "that of the table before = "
    ratios = (
        f"{lesson.family.label(answer.quantity, '', 'c')} ÷ Σ w",
        f"{sums[states].sum():.6g} ÷ {weights[states].sum():.6g}",
    )
    return "".join(f"√({ratio}) = " if answer.quantity == "sd" else f"{ratio} = " for ratio in ratios)
