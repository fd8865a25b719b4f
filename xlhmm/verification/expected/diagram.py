"""The Diagram sheet."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from xlhmm.verification.case import Case
from xlhmm.verification.matching import About, Expected, Right, Says, Within


def _percent(share: float) -> About:
    return About(100 * share, 0.051)


@dataclass(frozen=True)
class _Frame:
    """The picture's geometry, as the map records it. Column 0 is the step before the window."""

    rows: int
    window: int
    radius: float
    label_at: float
    weights: list[list[float]]
    off: float
    new_start: float

    @property
    def nodes(self) -> list[tuple[int, int]]:
        return list(product(range(self.window + 1), range(self.rows)))

    @property
    def middle(self) -> float:
        return (self.rows - 1) / 2

    def y(self, row: int) -> int:
        return self.rows - 1 - row


def diagram(case: Case) -> Expected:
    lesson, frame = case.lesson, _Frame(**case.facts["picture"])
    drawn = [*case.controls.get("drawn_states", lesson.nodes), *case.controls.get("more_drawn_states", ())]
    states = [lesson.nodes.index(str(name)) for name in drawn]
    first = max(1, min(case.whole("diagram_from"), case.length - frame.window + 1))
    steps = [min(max(0, first - 2 + x), case.length - 1) for x in range(frame.window + 1)]
    picture = _nodes(case, frame, states, steps) | _arcs(case, frame, states, steps)
    return {f"drawn_{key}": value for key, value in picture.items()} | _arithmetic(case)


def _title(case: Case, t: int) -> str | Says:
    """Programs spell a measurement in different ways."""
    lesson, observation = case.lesson, case.words[t]
    opening = f"{lesson.step_name} {t + 1}: "
    after = f" ({lesson.step_actions[t]})" if lesson.step_actions[t] else ""
    if isinstance(observation, Says):
        return Says(opening, *observation.parts, after)
    if isinstance(observation, float):
        return Says(opening, About(observation), after)
    return f"{opening}{observation}{after}"


def _nodes(case: Case, frame: _Frame, states: list[int], steps: list[int]) -> Expected:
    lesson, found = case.lesson, case.shown
    first = [t in lesson.firsts for t in steps]
    at = [steps[x] for x, _ in frame.nodes], [states[m] for _, m in frame.nodes]
    alpha, beta, posterior = found.alpha[at], found.beta[at], found.trellis.posterior[at]
    right: Expected = {
        "state_number": np.array(states) + 1,
        "step_number": np.array(steps) + 1,
        "step_first": np.array(first) * 1,
        "step_total": (found.total * found.divisor)[steps],
        "step_title": [_title(case, t) if x <= case.length else " " for x, t in enumerate(steps)],
        "step_START_y": np.where(first & (np.arange(len(steps)) <= case.length), frame.middle, frame.off),
        "node_alpha": Within(alpha, case.flushed),
        "node_beta": Within(beta, case.flushed),
        "node_posterior": Within(posterior, found.floor),
        "node_y": [frame.off if (x == 0 and first[1]) or x > case.length else frame.y(m) for x, m in frame.nodes],
    }
    labels = [
        Says(
            lesson.nodes[state],
            _percent(p),
            *([About(a, case.flushed), About(b, case.flushed)] if frame.rows <= 4 else []),
        )
        for state, p, a, b in zip(at[1], posterior, alpha, beta, strict=True)
    ]
    texts = [" " if y == frame.off else label for y, label in zip(right["node_y"], labels, strict=True)]
    return right | {"node_text": texts, "step_START": np.where(right["step_START_y"] == frame.off, " ", "START")}


def _arcs(case: Case, frame: _Frame, states: list[int], steps: list[int]) -> Expected:
    found = case.shown
    trellis = case.shown.trellis
    first = [t in case.lesson.firsts for t in steps]
    leaving = {state: trellis.arcs_from(state) for state in set(states)}
    arcs: list[dict[str, Right]] = []
    for (x, j), i in product(frame.nodes[frame.rows :], range(frame.rows)):
        t, source, target = steps[x], states[i], states[j]
        if first[x]:
            transition, share = (trellis.moves.starts[t, target], trellis.posterior[t, target]) if i == 0 else (0, 0)
            origin = (0 if x == 1 else x - frame.new_start) + round(frame.radius / 1.5, 3), frame.middle
        else:
            transition, share = trellis.moves.into(t)[source, target], leaving[source][t, target]
            origin = x - 1 + frame.radius, frame.y(i)
        transition, share = (0, 0) if x > case.length else (transition, share)
        emission, end = found.evidence[t, target], (x - frame.radius, frame.y(j))
        label = [near + frame.label_at * (far - near) for near, far in zip(end, origin, strict=True)]
        arc = {"transition": transition, "emission": emission, "share": share, "label_x": label[0]}
        arc["label"] = Says(About(transition), About(emission), _percent(share)) if transition else " "
        arc |= {
            "from_x": origin[0],
            "from_y": origin[1],
            "label_y": label[1] if transition else frame.off,
        }
        for number, (low, high) in enumerate(frame.weights):
            is_drawn = transition > 0 and low <= share < high
            arc[f"x_{number}"], arc[f"y_{number}"] = origin if is_drawn else end
        arcs.append(arc)
    spelt, rows = case.node("spelt_state"), frame.rows
    row = states.index(spelt) if spelt in states else 0
    into = [arcs[(x * rows + row) * rows + i] for x in range(frame.window) for i in range(rows)]
    right: Expected = {"labelled_row": row + 1}
    for key, name in (("text", "label"), ("x", "label_x"), ("y", "label_y")):
        right[f"labelled_{key}"] = Within([arc[name] for arc in into], 1e-12)
    for name in arcs[0]:
        column = [arc[name] for arc in arcs for _ in range(3)]
        right[f"arc_{name}"] = Within(
            column, found.floor if name == "share" else (1e-12 if "y" in name else 0) + 1e-300
        )
    return right


def _arithmetic(case: Case) -> Expected:
    lesson, found, scaled = case.lesson, case.shown, case.scaled
    table, moves, evidence = found.trellis.table, found.trellis.moves, found.evidence
    t, s = min(case.whole("spelt_step"), case.length) - 1, case.node("spelt_state")
    before, after = max(0, t - 1), min(t + 1, case.length - 1)
    each = np.column_stack(
        [found.alpha[before], moves.into(t)[:, s], moves.into(after)[s], evidence[after], found.beta[after]]
    )
    alpha = found.alpha[t, s]
    beta = found.beta[t, s]
    product = found.product[t, s]
    total = found.total[t]
    posterior = found.trellis.posterior[t, s]
    divisor = found.divisor[t]
    next_divisor = found.divisor[after]
    single = [
        moves.starts[t if lesson.has_several_starts else 0, s],
        evidence[t, s],
        table.ending[s],
        divisor,
        next_divisor,
        alpha,
        beta,
        product,
        total,
    ]
    slacks = [case.flushed] * len(single) + [found.floor]
    single.append(posterior)

    def line(*numbers: float, slack: float = case.flushed) -> Says:
        opening = f"({lesson.nodes[s]}) at {lesson.step_name} {t + 1} "
        return Says(opening, *(About(number, slack) for number in numbers))

    entering = [moves.starts[t, s]] if t in lesson.firsts else each[:, :2].ravel()
    leaving = [table.ending[s]] if t in lesson.lasts else [*each[:, 2:].ravel(), *([next_divisor] if scaled else [])]
    share = (posterior, product, total) if lesson.viterbi else (alpha, beta, total, posterior)
    return {
        "spelt_place": [s + 1, before + 1, after + 1],
        "spelt_by_state": Within(each, case.flushed),
        "spelt_single": Within(single, np.array(slacks)),
        "spelt_by_state_text": [Says(About(number, case.flushed)) for number in each.ravel()],
        "spelt_single_text": [Says(About(*pair)) for pair in zip(single, slacks, strict=True)],
        "spelt_alpha": line(*entering, evidence[t, s], *([divisor] if scaled else []), alpha),
        "spelt_beta": line(*leaving, beta),
        "spelt_posterior": line(*share, slack=max(found.floor, case.flushed)),
    }
