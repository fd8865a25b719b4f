"""The Learning and Questions sheets."""

import math

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.grid import grid_parts, grid_rows
from xlhmm.lesson.model import Lesson, Table
from xlhmm.lesson.questions import BASELINE, PARAMETERS, Mention, asked, pieces, steps_needed
from xlhmm.reference.fit import baseline_perplexity, perplexity
from xlhmm.verification.case import Case, table_keys
from xlhmm.verification.matching import About, Expected, Says, Within


def _grid(lesson: Lesson, table: Table) -> Floats:
    grid, shown = np.zeros((len(grid_rows(lesson)), len(lesson.states) + 1)), table.as_shown()
    for name, part in grid_parts(lesson).items():
        grid[part.place] = shown[name]
    return grid


def learning(case: Case) -> Expected:
    lesson, watched = case.lesson, case.state("watched_state")
    numbers = np.arange(case.map.areas["heat"].columns) + case.whole("heat_from")
    steps = numbers[numbers <= case.length] - 1
    passes = [case.rounds[k].found for k in case.facts["heat_iterations"]]
    last = len(case.rounds)
    right = table_keys(lesson.table, "first") | table_keys(case.table(last), "last", case.table_slack(last))
    right |= {
        "baseline": baseline_perplexity(lesson),
        "watched_number": watched + 1,
        "heat_step": numbers,
        "heat_caption": Says(f"p({lesson.states[watched]})"),
        "heat_observation": case.across([lesson.as_cell(lesson.words[t]) for t in steps], len(numbers)),
        "heat": Within(
            case.across([found.trellis.posterior[steps, watched] for found in passes], len(numbers)),
            np.array([[found.floor] for found in passes]),
        ),
    }
    bodies = np.array([_grid(case.design.lesson, case.table(k)) for k in range(last + 1)])
    slacks = np.array([_grid(case.design.lesson, case.table_slack(k) or case.rounds[0].slack) for k in range(last + 1)])
    for part, followed in case.facts["courses"].items():
        rows, given, outcomes = zip(*followed, strict=True)
        columns = [watched if column is None else column for column in given]
        givers = [(*lesson.states, "START")[column] for column in columns]
        right[f"{part}_course"] = Within(bodies[:, rows, columns], slacks[:, rows, columns])
        right[f"{part}_course_name"] = [
            f"p({outcome}|{giver})" for outcome, giver in zip(outcomes, givers, strict=True)
        ]
    return right


def _number(case: Case, named: Mention) -> float:
    quantity, indices = named.quantity, named.indices
    if quantity == BASELINE:
        return baseline_perplexity(case.lesson)
    if quantity in PARAMETERS:
        values = case.table(named.iteration).as_shown()[quantity]
        return float(values[indices] if len(indices) == 2 else values.ravel()[indices])
    found = case.rounds[named.iteration].found
    trellis = found.trellis
    quantities = {
        "alpha": found.alpha,
        "beta": found.beta,
        "posterior": trellis.posterior,
        "total": found.total,
        "visits": trellis.posterior.sum(axis=0),
        "log_likelihood": np.array(trellis.log_likelihood),
        "perplexity": np.array(perplexity(trellis.log_likelihood, case.lesson)),
    }
    return float(quantities[quantity][indices])


def answers(case: Case) -> Expected:
    right: Expected = {}
    floor = max(result.found.floor for result in case.rounds) * 1e20
    for number, question in enumerate(asked(case.design.lesson), 1):
        needed = steps_needed(question, case.design.lesson)
        written = pieces(question.answer, case.design.lesson) if needed <= case.length else [f"needs {needed} steps"]
        parts = [
            piece
            if isinstance(piece, str)
            else About(
                math.prod(_number(case, named) for named in piece),
                6e-4 if any(named.quantity == "log_likelihood" for named in piece) else min(floor, 1e-60),
            )
            for piece in written
        ]
        shown = "yes" in case.controls["show_answers"] + case.controls[f"show_answer_{number}"]
        right[f"answer_{number}"] = Says(*parts) if shown else ""
    return right
