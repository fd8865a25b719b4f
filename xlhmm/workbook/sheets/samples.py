"""The Samples sheet: paths drawn from the posterior, by formulas and from a seed."""

from dataclasses import replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.page import ask, longest, new_sheet
from xlhmm.spreadsheet.plan import Chart, Numbers, Series, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.layout import SAMPLES, Layout
from xlhmm.workbook.recurrence import evidence
from xlhmm.workbook.widgets import colour_states, copy_observations, featured_state, say_iteration

PATHS = 20
# A Lehmer generator. The modulus is prime and the multiplier a primitive root, and their product
# is small enough for every program's MOD to be exact.
MODULUS, MULTIPLIER = 8_388_593, 653_276
_FRACTION = styles.WORKING.showing("0.00")


def steps_sampled(layout: Layout) -> int:
    return min(layout.length, 36, max(2, 3000 // layout.n**2))


def samples_sheet(layout: Layout, iteration: Area) -> Sheet:
    lesson, n, steps = layout.lesson, layout.n, steps_sampled(layout)
    hint = (
        "Each row is one path, drawn with the probability that it has given all the data. Type another seed to redraw."
    )
    if steps < layout.length:
        hint += f" The first {steps} steps are shown."
    sheet = new_sheet(SAMPLES, f"{PATHS} paths drawn from the posterior", hint, zoom=100)
    names = sheet.at(7, 3, PATHS, steps)
    average, exact = names.below(n, gap=1), names.below(n, gap=n + 2)
    uniforms = exact.below(PATHS, gap=3)
    numbers = uniforms.below(PATHS, gap=2)
    bounds = numbers.below(steps * n, gap=2).sized(steps * n, n)
    sheet.set_width(names.through(bounds) if n > steps else names, 4.2)
    sheet.set_width(names, max(4.2, longest(lesson.states), min(14, 130 / steps, longest(lesson.symbols) + 4)))
    ask(sheet, sheet.at(4, 2), "seed", "sample_seed", 1, Numbers(1, 1_000_000, whole=True))
    say_iteration(sheet, sheet.at(4, 4, 1, 6), iteration)

    sheet.label(names.before().above(1).sized(2, 1), [lesson.step_name, lesson.observation_name], styles.LABEL)
    sheet.fill(names.above(1), lambda _, t: t + 1, styles.LABEL)
    copy_observations(sheet, layout, names.above(), "sampled_observations")
    for area in (names, uniforms, numbers):
        sheet.label(area.before(), [f"path {row + 1}" for row in range(PATHS)], styles.LABEL)

    def uniform(row: int, t: int) -> str:
        before = uniforms[row, t - 1] if t else uniforms[row - 1, -1]
        state = f"ROUND({before}*{MODULUS},0)" if row or t else "sample_seed"
        return f"MOD({state}*{MULTIPLIER},{MODULUS})/{MODULUS}"

    def bound(row: int, j: int) -> str:
        (t, i), table, cells = divmod(row, n), layout.shown.table, layout.shown.trellis
        so_far = f"{bounds[row, j - 1]}+" if j else ""
        if t in lesson.firsts:
            return f"{so_far}{cells.posterior[t, j]}"
        divided = f"/{cells.divisor[t, 0]}" if cells.divisor else ""
        weight = f"{table.transition[j, i]}*{evidence(layout, table, t, j)}*{cells.beta[t, j]}"
        return f"IF({cells.posterior[t - 1, i]}=0,1,{so_far}{weight}/{cells.beta[t - 1, i]}{divided})"

    def drawn(row: int, t: int) -> str:
        block, before = bounds[t * n : (t + 1) * n, :], numbers[row, t - 1] if t else 1
        return f"1+SUMPRODUCT(({layout.state_numbers:rc}={before})*({block:rc}<{uniforms[row, t]}))"

    sheet.write(uniforms.before().above(), "Workings: a random number from 0 to 1 for each choice", styles.CAPTION)
    sheet.compute("uniform", uniforms, uniform, _FRACTION, "the random number of path {r} at step {c}")
    caption = "Workings: p(each state or an earlier one | the state before, all the data)"
    sheet.write(bounds.before().above(), caption, styles.CAPTION)
    rows = [f"{t + 1} after {state}" for t in range(steps) for state in lesson.states]
    sheet.label(bounds.before(), rows, styles.LABEL)
    sheet.compute(
        "bound",
        bounds,
        bound,
        _FRACTION,
        "the chance of {c} or earlier at step {r}",
        None,
        rows,
        lesson.states,
    )
    caption = "Workings: the first state whose bound, below, is above the random number"
    sheet.write(numbers.before().above(), caption, styles.CAPTION)
    sheet.compute("sampled_number", numbers, drawn, styles.WORKING, "the state number of path {r} at step {c}")
    name = "the state of path {r} at step {c}"
    sheet.compute("sampled", names, lambda r, t: layout.states.word_at(numbers[r, t]), styles.CENTRED, name)
    colour_states(sheet, names, numbers, n)

    style = replace(colours.POSTERIOR.cell, number="0.00", align="center", size=10)
    sheet.label(average.before(), [f"share in {state}" for state in lesson.states], styles.LABEL)
    sheet.label(exact.before(), [f"exact p({state})" for state in lesson.states], styles.LABEL)
    sheet.compute(
        "sampled_average",
        average,
        lambda j, t: f"COUNTIF({numbers[:, t]:r},{j + 1})/{PATHS}",
        style,
        "the share of paths in {r} at step {c}",
        down=lesson.states,
    )
    posterior = layout.shown.trellis.posterior
    sheet.compute(
        "sampled_exact",
        exact,
        lambda j, t: f"{posterior[t, j]}",
        style,
        "p({r}) at step {c}",
        down=lesson.states,
    )
    sheet.heat += [(area, styles.tint(colours.POSTERIOR.colour, 0.5), 1) for area in (average, exact)]

    beside = names.above(1).after(gap=1).sized(PATHS + 2, 1)
    sheet.set_width(beside.before(), 4.2)
    sheet.zoom_to(sheet.edge(beside) + 60)
    place = sheet.reaching(beside, max(sheet.edge(beside) + 60, min(sheet.edge(beside) + 100, sheet.screen)))
    j = featured_state(layout)
    colour, watched = colours.state_colour(j), lesson.states[j]
    series = [
        Series(exact[j, 0].before(), exact[j, :], colour, marker=4),
        Series(average[j, 0].before(), average[j, :], styles.INK, width=0, marker=6),
    ]
    alternative = f"The exact posterior of {watched} at each step, and the share of the sampled paths that are in it."
    title = "The samples against the exact posterior"
    sheet.charts.append(
        Chart("lines", place, title, alternative, lesson.step_name, "probability", series, names.above(1))
    )
    sheet.pages = [sheet.at(1, 2).through(sheet.at(exact.bottom, place.right))]
    return sheet
