"""The Learning and Questions sheets."""

import math

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import Table
from xlhmm.lesson.questions import BASELINE, PARAMETERS, Mention, asked, pieces
from xlhmm.reference.fit import baseline_perplexity, perplexity
from xlhmm.verification.expected.world import World, table_keys
from xlhmm.verification.matching import About, Expected, Says, Within
from xlhmm.workbook.sheets.learning import courses, heat_steps


def _body(world: World, table: Table) -> Floats:
    """The table as one grid, in the sheet's rows and columns."""
    cells = world.layout.table(0)
    body = np.zeros((cells.body.rows, cells.body.columns))
    for part, values in table.as_shown().items():
        top, left = cells.parts[part].top - cells.body.top, cells.parts[part].left - cells.body.left
        body[top : top + values.shape[0], left : left + values.shape[1]] = values
    return body


def learning(world: World) -> Expected:
    lesson, layout, watched = world.lesson, world.layout, world.state("watched_state")
    steps = np.arange(heat_steps(layout)) + world.whole("heat_from") - 1
    passes = [world.rounds[k].found for k in layout.spread()]
    last = len(world.rounds)
    right = table_keys(lesson.table, "first") | table_keys(world.table(last), "last", world.table_slack(last))
    right |= {
        "watched_number": watched + 1,
        "heat_step": steps + 1,
        "heat_caption": Says(f"p({lesson.states[watched]})"),
        "heat_observation": [lesson.as_cell(lesson.words[t]) for t in steps],
        "heat": Within(
            np.array([found.trellis.posterior[steps, watched] for found in passes]),
            np.array([[found.floor] for found in passes]),
        ),
    }
    bodies = np.array([_body(world, world.table(k)) for k in range(last + 1)])
    slacks = np.array([_body(world, world.table_slack(k) or world.rounds[0].slack) for k in range(last + 1)])
    for part, followed in courses(layout).items():
        rows = [course.row for course in followed]
        columns = [watched if course.column is None else course.column for course in followed]
        givers = [(*lesson.states, "START")[column] for column in columns]
        right[f"{part}_course"] = Within(bodies[:, rows, columns], slacks[:, rows, columns])
        right[f"{part}_course_name"] = [f"p({c.outcome}|{giver})" for c, giver in zip(followed, givers, strict=True)]
    return right


def _number(world: World, named: Mention) -> float:
    quantity, indices = named.quantity, named.indices
    if quantity == BASELINE:
        return baseline_perplexity(world.lesson)
    if quantity in PARAMETERS:
        values = world.table(named.iteration).as_shown()[quantity]
        return float(values[indices] if len(indices) == 2 else values.ravel()[indices])
    found = world.rounds[named.iteration].found
    trellis = found.trellis
    quantities = {
        "alpha": found.alpha,
        "beta": found.beta,
        "posterior": trellis.posterior,
        "total": found.total,
        "visits": trellis.posterior.sum(axis=0),
        "log_likelihood": np.array(trellis.log_likelihood),
        "perplexity": np.array(perplexity(trellis.log_likelihood, world.lesson)),
    }
    return float(quantities[quantity][indices])


def answers(world: World) -> Expected:
    right: Expected = {}
    floor = max(result.found.floor for result in world.rounds) * 1e20
    for number, question in enumerate(asked(world.layout.lesson), 1):
        parts = [
            piece
            if isinstance(piece, str)
            else About(
                math.prod(_number(world, named) for named in piece),
                6e-4 if any(named.quantity == "log_likelihood" for named in piece) else min(floor, 1e-60),
            )
            for piece in pieces(question.answer, world.layout.lesson)
        ]
        shown = "yes" in world.controls["show_answers"] + world.controls[f"show_answer_{number}"]
        right[f"answer_{number}"] = Says(*parts) if shown else ""
    return right
