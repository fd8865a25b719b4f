"""The Learning sheet: every iteration on one screen."""

from collections import Counter
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

import numpy as np

from xlhmm.lesson.grid import entry_label
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.page import ask, longest, new_sheet
from xlhmm.spreadsheet.plan import Chart, Rule, Series, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.workbook import block_charts, colours
from xlhmm.workbook.blocks import TableCells
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.steps import USED
from xlhmm.workbook.tables import compute_table, copying, frame_table
from xlhmm.workbook.widgets import by_step_chart, featured_state, state_choices

LEARNING = "Learning"
_HEAT_STEPS = 36
_HEAT_WIDTH = 124
_MOST_LINES = 9
_CHART_TOP, _CHART_ROWS = 6, 21


@dataclass(frozen=True)
class Course:
    """One parameter to follow: a row of a table's body, and its column (None for the watched state's)."""

    row: int
    column: int | None
    outcome: str


def _courses(layout: Layout) -> dict[str, list[Course]]:
    """Every parameter of a small model; of a large one, as many of the watched state's as can be told apart."""
    lesson, n, first = layout.lesson, layout.n, layout.tables[0].emitting.rows
    columns = lesson.emission_columns
    symbols = range(len(columns))
    if len(symbols) > _MOST_LINES:  # the likeliest at the outset: a choice that typing does not change
        weights = Counter(dict(enumerate(lesson.scenarios["initial"].table.emission.sum(axis=0))))
        shown = sorted(v for v, _ in weights.most_common(_MOST_LINES))
    else:
        shown = list(symbols)
    givers: list[int | None] = (
        list(range(n)) if n * len(shown) <= _MOST_LINES + 3 and (n <= 3 or len(shown) < 3) else [None]
    )
    emissions = [Course(v, j, columns[v]) for j in givers for v in shown]
    targets = list(enumerate([*lesson.states, *["STOP"] * lesson.has_stop], first))[:13]
    givers = list(range(n)) if n <= 2 else [None]
    transitions = [Course(row, i, target) for i in givers for row, target in targets]
    if n <= 2:
        transitions += [Course(row, n, target) for row, target in targets[:n]]
    return {"emission": emissions, "transition": transitions}


def learning_sheet(layout: Layout) -> Sheet:
    hint = "Read the heat map downwards: each row is the reconstruction after one more round of reestimation."
    sheet = new_sheet(LEARNING, "Learning at a glance", hint, zoom=100)
    heat = sheet.at(_CHART_TOP + _CHART_ROWS + 4, 3, len(layout.spread()), min(layout.length, _HEAT_STEPS))
    zone = heat.sized(heat.rows, max(heat.columns, 16))
    columns = Columns(zone.after().above())
    sheet.set_width(columns.take(), 2)
    last = _first_and_last(sheet, layout, columns)
    watched = columns.take(gap=1).above()
    _watched_state(sheet, layout, watched)
    rest, least = sheet.edge(last.after()) - sheet.width(zone), 3.5 * zone.columns
    sheet.zoom_to(rest + least)
    sheet.set_width(zone, max(least, min(_HEAT_WIDTH, sheet.screen - rest - 2)) / zone.columns)
    _heat_map(sheet, layout, heat, watched)
    _criteria(sheet, layout, sheet.at(4, last.left - 1, 1, 3))

    places = [sheet.reaching(sheet.at(_CHART_TOP, 2, _CHART_ROWS), 0.33 * sheet.screen)]
    for share in (0.51, 0.76, 1):
        places.append(sheet.reaching(places[-1].after(), share * sheet.screen))
    sheet.charts.append(_posterior_chart(layout, heat, places[0]))
    _progress_charts(sheet, layout, columns, watched, places[1:])
    sheet.pages = [sheet.at(1, 2).through(sheet.at(max(heat.bottom, last.bottom), max(last.right, places[-1].right)))]
    return sheet


def _first_and_last(sheet: Sheet, layout: Layout, columns: Columns) -> Area:
    """Copy the first and the last table, and return the cells of the last."""
    first, last = (TableCells(columns.take(layout.n + 3)[0, 0], layout.lesson) for _ in range(2))
    sheet.set_width(last.corner.before(), 1.5)
    for table, source, key in ((first, layout.tables[0], "first"), (last, layout.tables[-1], "last")):
        sheet.set_width(table.corner.through(table.body), 8)
        frame_table(sheet, table, f"The {key} table")
        compute_table(sheet, layout, table, key, copying(source, table), f"in the {key} table")
        probabilities = table.body[table.emitting.rows * (not layout.emissions.distributions(table)) :, :]
        sheet.heat.append((probabilities, styles.tint(styles.NAVY, 0.4), 1))
    return last.body


def _criteria(sheet: Sheet, layout: Layout, row: Area) -> None:
    """Repeat how well the last trellis fits, for choosing between models."""
    heads, last = ["last ln p", "AIC", "BIC"], layout.summary[-1, :]
    sources, style = (last[0, 1], last[0, 4], last[0, 5]), replace(styles.PARAMETER, number="0.00", shrink=True)
    sheet.fill(row.above(), lambda _, c: heads[c], replace(styles.HEAD, shrink=True))
    sheet.compute("criteria", row, lambda _, c: f"{sources[c]}", style, "the {c}", across=heads)


def _watched_state(sheet: Sheet, layout: Layout, number: Area) -> None:
    states, cell = layout.lesson.states, sheet.at(4, 2)
    ask(sheet, cell, "watch state", "watched_state", states[featured_state(layout)], state_choices(layout))
    sheet.fit(cell, ["iteration 100", *states])
    sheet.write(number.above(), "Workings: the watched state's number, and the numbers in the charts", styles.CAPTION)
    sheet.compute("watched_number", number, layout.states.number_of("watched_state"), styles.WORKING, "its number")


def _posterior_chart(layout: Layout, heat: Area, place: Area) -> Chart:
    series = [
        Series(
            f"iteration {k}",
            heat[r, :],
            styles.tint(styles.NAVY, 0.15 + 0.85 * (r + 1) / heat.rows),
            width=1.75,
            marker=4 * (heat.columns < 3),
            in_legend=r in (0, heat.rows - 1),
        )
        for r, k in enumerate(layout.spread())
    ]
    alternative = "The watched state's posterior at each step, one line for each iteration, from pale to dark."
    title = "The watched state, pale to dark"
    series = series[:: max(1, len(series) - 1)] if layout.lesson.room else series  # bars have room for two
    return Chart(
        by_step_chart(layout), place, title, alternative, layout.lesson.step_name, "probability", series, heat.above(1)
    )


def _progress_charts(sheet: Sheet, layout: Layout, columns: Columns, watched: Area, places: list[Area]) -> None:
    """Chart the perplexity, the emissions and the transitions from table to table."""
    tables = columns.take().moved(1).sized(len(layout.tables), 1)
    sheet.label(tables.above(), ["table"])
    sheet.fill(tables, lambda k, _: k, styles.LABEL)
    baseline = columns.take().moved(1).sized(len(layout.blocks), 1)
    sheet.label(baseline.above(), ["no structure"])
    sheet.compute("baseline", baseline, lambda r, c: "baseline", styles.WORKING.showing("0.000"), "the baseline")
    sheet.charts.append(block_charts.perplexity(layout, places[0], baseline))
    followed = _courses(layout)
    sheet.facts["courses"] = {part: [astuple(course) for course in courses] for part, courses in followed.items()}
    for place, (part, courses) in zip(places[1:], followed.items(), strict=True):
        area = columns.take(len(courses)).moved(1).sized(tables.rows, len(courses))
        series = _follow(sheet, layout, part, area, courses, watched)
        alternative = f"The {part} parameters in each table, from the first to the last."
        top = 1 if part == "transition" or len(layout.lesson.symbols) < 9 else None
        chart = Chart("lines", place, f"{part.title()}s", alternative, "table", "probability", series, tables, (0, top))
        if part == "emission" and layout.lesson.family.numbers:
            chart = replace(chart, y_title=layout.lesson.observation_name, y_range=(None, None))
        sheet.charts.append(chart)


def _first_window(layout: Layout, width: int) -> int:
    """The step that the heat map opens at: the first, unless nothing there points to the watched state."""
    lesson = layout.lesson
    (favoured,) = np.nonzero(lesson.table.log_evidence(lesson.observed).argmax(axis=1) == featured_state(layout))
    if not len(favoured) or favoured[0] < width:
        return 1
    return min(int(favoured[0]) - width // 6, layout.length - width + 1)


def _heat_map(sheet: Sheet, layout: Layout, heat: Area, watched: Area) -> None:
    lesson, iterations, numbers, seen = layout.lesson, layout.spread(), heat.above(1), heat.above()
    small = replace(styles.LABEL, size=9, shrink=True)
    if heat.columns < layout.length:
        starts = Numbers(1, layout.length - heat.columns + 1, whole=True)
        ask(
            sheet,
            sheet.at(4, 4, 1, 4),
            f"from {lesson.step_name}",
            "heat_from",
            _first_window(layout, heat.columns),
            starts,
        )
        sheet.compute("heat_step", numbers, lambda _, c: f"heat_from+{c}", small, "a step of the heat map")
    else:
        sheet.fill(numbers, lambda _, c: c + 1, small)
        sheet.followed.append(numbers)
    caption = f'"p("&watched_state&{literal(f") by {lesson.step_name} and iteration")}'
    sheet.compute("heat_caption", heat.before().above(2), caption, styles.CAPTION, "the heat map's caption")
    sheet.label(numbers.through(seen).before(), [lesson.step_name, lesson.observation_name], styles.LABEL)
    sheet.label(heat.before(), [f"iteration {k}" for k in iterations], styles.LABEL)

    def observation(_: int, c: int) -> str:
        found = pick(layout.observations, f"{numbers[0, c]:r}", spelt="observations")
        return f'IF({numbers[0, c]}>{USED},"",{found})' if lesson.room else found

    upright = longest(lesson.symbols or [word[:7] for word in lesson.words]) > 1.3 * sheet.width(heat[0, 0])
    if upright:
        sheet.heights[seen.top] = min(120, 5.5 * longest(lesson.symbols or [word[:7] for word in lesson.words]))
    sheet.compute(
        "heat_observation",
        seen,
        observation,
        replace(styles.CENTRED, rotated=upright, shrink=not upright),
        "an observation",
    )

    def cell(r: int, c: int) -> str:
        k = iterations[r]
        return pick(layout.blocks[k].trellis.posterior, f"{numbers[0, c]:r}", f"{watched:rc}", f"posterior_{k}")

    style, meaning = (
        replace(styles.CENTRED, size=9, number="[>=0.995]0;.00"),
        "the heat map at iteration {r}, column {c}",
    )
    sheet.compute("heat", heat, cell, style, meaning, down=[str(k) for k in iterations])
    sheet.facts["heat_iterations"] = iterations
    sheet.heat.append((heat, colours.POSTERIOR.colour, 1))
    sheet.rules.append(Rule([heat], f"{heat[0, 0]}>0.62", styles.Style(colour=styles.WHITE)))


def _follow(sheet: Sheet, layout: Layout, part: str, area: Area, followed: list[Course], watched: Area) -> list[Series]:
    givers = [*layout.lesson.states, "START"]

    def name(_: int, c: int) -> str:
        course = followed[c]
        giver = "watched_state" if course.column is None else literal(givers[course.column])
        return f'{literal(entry_label(layout.lesson, course.row, "").removesuffix(")"))}&{giver}&")"'

    def value(k: int, c: int) -> str:
        row, column = layout.tables[k].body[followed[c].row, :], followed[c].column
        return pick(row, 1, f"{watched:rc}") if column is None else f"{row[0, column]}"

    sheet.compute(f"{part}_course_name", area.above(), name, replace(styles.HEAD, shrink=True), "a parameter's name")
    sheet.compute(f"{part}_course", area, value, styles.WORKING, "a parameter's course")
    colour: Callable[[int, Course], str] = lambda c, course: colours.state_colour(c)  # noqa: E731
    if followed[0].column is not None:  # the hue of the state that it is given, the shade by its outcome
        rows = sorted({course.row for course in followed})

        def colour(c: int, course: Course) -> str:
            hue = styles.MUTED if course.column == layout.n else colours.state_colour(course.column or 0)
            return styles.tint(hue, 1 - 0.65 * rows.index(course.row) / max(1, len(rows) - 1))

    return [
        Series(area.above()[0, c], area[:, c], colour(c, course), width=2, dashed=course.column == layout.n)
        for c, course in enumerate(followed)
    ]
