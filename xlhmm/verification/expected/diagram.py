"""The Diagram sheet."""

import numpy as np

from xlhmm.verification.expected.trellises import dust
from xlhmm.verification.expected.world import World
from xlhmm.verification.matching import About, Expected, Right, Says, Within
from xlhmm.workbook.sheets.picture import NEW_START, OFF_THE_CHART, WEIGHTS, Frame


def _percent(share: float) -> About:
    return About(100 * share, 0.051)


def picture(world: World) -> Expected:
    lesson, found, frame = world.lesson, world.shown, Frame(world.layout)
    trellis = found.trellis
    drawn = world.controls.get("drawn_states", lesson.states[: frame.rows])
    states = [lesson.states.index(str(state)) for state in drawn]
    steps = [max(0, world.whole("diagram_from") - 2 + x) for x in range(frame.window + 1)]
    first = [t in lesson.firsts for t in steps]
    at = [steps[x] for x, _ in frame.nodes], [states[m] for _, m in frame.nodes]
    alpha, beta, posterior = found.alpha[at], found.beta[at], trellis.posterior[at]
    right: Expected = {
        "state_number": np.array(states) + 1,
        "step_number": np.array(steps) + 1,
        "step_first": np.array(first) * 1,
        "step_symbol": world.symbol_numbers[steps],
        "step_total": (found.total * found.divisor)[steps],
        "step_title": [f"{lesson.step_name} {t + 1}: {lesson.words[t]}" for t in steps],
        "step_START_y": np.where(first, frame.middle, OFF_THE_CHART),
        "node_alpha": Within(alpha, dust(world)),
        "node_beta": Within(beta, dust(world)),
        "node_posterior": Within(posterior, found.floor),
        "node_label": [
            Says(lesson.states[state], _percent(p), About(a, dust(world)), About(b, dust(world)))
            for state, p, a, b in zip(at[1], posterior, alpha, beta, strict=True)
        ],
        "node_y": [OFF_THE_CHART if x == 0 and first[1] else frame.y(m) for x, m in frame.nodes],
    }
    leaving = {state: trellis.arcs_from(state) for state in set(states)}
    arcs: list[dict[str, Right]] = []
    for x, i, j in frame.arcs:
        t, source, target = steps[x], states[i], states[j]
        if first[x]:
            transition, share = (trellis.table.start[target], trellis.posterior[t, target]) if i == 0 else (0, 0)
            origin = (0 if x == 1 else x - NEW_START) + round(frame.radius / 1.5, 3), frame.middle
        else:
            transition, share = trellis.table.transition[source, target], leaving[source][t, target]
            origin = x - 1 + frame.radius, frame.y(i)
        emission, end = np.exp(trellis.log_evidence[t, target]), (x - frame.radius, frame.y(j))
        label = [near + frame.label_at * (far - near) for near, far in zip(end, origin, strict=True)]
        arc = {"transition": transition, "emission": emission, "share": share, "label_x": label[0]}
        arc["label"] = Says(About(transition), About(emission), _percent(share)) if transition else " "
        arc |= {
            "from_x": origin[0],
            "from_y": origin[1],
            "label_y": label[1] if transition else OFF_THE_CHART,
        }
        for number, (low, high, _, _) in enumerate(WEIGHTS):
            is_drawn = transition > 0 and low <= share < high
            arc[f"x_{number}"], arc[f"y_{number}"] = origin if is_drawn else end
        arcs.append(arc)
    for name in arcs[0]:
        column = [arc[name] for arc in arcs for _ in range(3)]
        right[f"arc_{name}"] = Within(column, found.floor if name == "share" else 1e-12 * ("y" in name) + 1e-300)
    return {f"drawn_{key}": value for key, value in right.items()}


def arithmetic(world: World) -> Expected:
    lesson, found, scaled = world.lesson, world.shown, world.layout.scaled
    table, evidence = found.trellis.table, np.exp(found.trellis.log_evidence)
    t, s = world.whole("spelt_step") - 1, world.state("spelt_state")
    before, after = max(0, t - 1), min(t + 1, world.layout.length - 1)
    each = np.column_stack(
        [found.alpha[before], table.transition[:, s], table.transition[s], evidence[after], found.beta[after]]
    )
    alpha, beta, product, total = found.alpha[t, s], found.beta[t, s], found.product[t, s], found.total[t]
    posterior, divisor, next_divisor = found.trellis.posterior[t, s], found.divisor[t], found.divisor[after]
    single = [
        table.start[s],
        evidence[t, s],
        table.ending[s],
        divisor,
        next_divisor,
        alpha,
        beta,
        product,
        total,
    ]
    slacks = [dust(world)] * len(single) + [found.floor]
    single.append(posterior)

    def line(*numbers: float, slack: float = dust(world)) -> Says:
        opening = f"({lesson.states[s]}) at {lesson.step_name} {t + 1} "
        return Says(opening, *(About(number, slack) for number in numbers))

    entering = [table.start[s]] if t in lesson.firsts else each[:, :2].ravel()
    leaving = [table.ending[s]] if t in lesson.lasts else [*each[:, 2:].ravel(), *[next_divisor] * scaled]
    share = (posterior, product, total) if lesson.viterbi else (alpha, beta, total, posterior)
    return {
        "spelt_place": [s + 1, before + 1, after + 1],
        "spelt_by_state": Within(each, dust(world)),
        "spelt_single": Within(single, np.array(slacks)),
        "spelt_by_state_text": [Says(About(number, dust(world))) for number in each.ravel()],
        "spelt_single_text": [Says(About(*pair)) for pair in zip(single, slacks, strict=True)],
        "spelt_alpha": line(*entering, evidence[t, s], *[divisor] * scaled, alpha),
        "spelt_beta": line(*leaving, beta),
        "spelt_posterior": line(*share, slack=max(found.floor, dust(world))),
    }
