"""The Learning sheet: every iteration on one screen. Typing never changes which parameters its chart follows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from xlhmm.lesson.grid import emission_rows, entry_label, grid_parts, grid_rows
from xlhmm.lesson.model import INITIAL, Lesson
from xlhmm.lesson.table import START
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.page import ask, new_sheet
from xlhmm.spreadsheet.plan import Chart, Rule, Series, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.workbook import block_charts, colours
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.steps import USED
from xlhmm.workbook.tables import TableCells, entries_of, extent
from xlhmm.workbook.widgets import by_step_chart, featured_state, fitted_across, state_choices

_MOST_LINES = 9
LEARNING = "Learning"
_COURSE = styles.WORKING.showing("0.000")
_HEAT_STEPS = 36
_HEAT_WIDTH = 124
_CHART_TOP, _CHART_ROWS = 6, 21


class ParameterLine(NamedTuple):
    """One parameter's line in a chart."""

    name: str
    """A formula."""
    values: list[str]
    """A formula for each table."""
    colour: str
    dashed: bool = False


class _Place(NamedTuple):
    """An entry of a plain model's grid. Its column is None for the watched state's."""

    row: int
    column: int | None
    outcome: str


def _choose_courses(sheet: Sheet, layout: Layout, watched: Area) -> dict[str, list[ParameterLine]]:
    """Some of the emissions and some of the transitions. The choice is recorded among the sheet's facts."""
    if layout.lesson.is_plain:
        places = sheet.facts["courses"] = _places(layout.lesson)
        return {group: _in_grid(layout, each, watched) for group, each in places.items()}
    numbers = sheet.facts["courses"] = _largest(layout.lesson)
    return {group: _in_own_tables(layout, each) for group, each in numbers.items()}


def _places(lesson: Lesson) -> dict[str, list[_Place]]:
    """Every parameter of a small model; of a large one, as many of the watched state's as can be told apart."""
    n, columns = len(lesson.states), lesson.emission_columns
    weights = Counter(dict(enumerate(lesson.scenarios[INITIAL].table.emission.sum(axis=0))))
    shown = sorted(v for v, _ in weights.most_common(_MOST_LINES))
    if len(columns) > 2 and lesson.family.numbers:  # the features may differ in scale, so these are the first's means
        shown = list(range(len(columns))[grid_parts(lesson)["mean"].place[0]][:: lesson.family.width])
    all_fit = n * len(shown) <= _MOST_LINES + 3 and (n <= 3 or len(shown) < 3)
    emitters: Sequence[int | None] = range(n) if all_fit else [None]
    is_small = n <= 2 and len(lesson.table.actions) <= 2
    sources: Sequence[int | None] = range(n) if is_small else [None]
    targets = list(enumerate(grid_rows(lesson)))[len(emission_rows(lesson)) :][:13]
    transitions = [_Place(row, i, target) for i in sources for row, target in targets]
    if is_small and not lesson.has_actions:
        transitions += [_Place(row, n, target) for row, target in targets[:n]]
    return {"emission": [_Place(v, j, columns[v]) for j in emitters for v in shown], "transition": transitions}


def _in_grid(layout: Layout, places: list[_Place], watched: Area) -> list[ParameterLine]:
    """An entry has the hue of the state that it is given, and a shade for its outcome."""
    lesson, rows, courses = layout.lesson, sorted({place.row for place in places}), []
    for index, (row, column, _) in enumerate(places):
        opening = literal(entry_label(lesson, row, "").removesuffix(")"))
        cells = [table.bodies[0][row, :] for table in layout.tables]
        if column is None:
            formulas = [pick(each, 1, f"{watched:rc}") for each in cells]
            courses.append(ParameterLine(f'{opening}&watched_state&")"', formulas, colours.state_colour(index)))
            continue
        is_start, giver = column == layout.n, literal((*lesson.states, START)[column])
        hue = styles.MUTED if is_start else colours.state_colour(column)
        colour = styles.tint(hue, 1 - 0.65 * rows.index(row) / max(1, len(rows) - 1))
        courses.append(
            ParameterLine(f'{opening}&{giver}&")"', [f"{each[0, column]}" for each in cells], colour, is_start)
        )
    return courses


def _largest(lesson: Lesson) -> dict[str, list[int]]:
    """The numbers of a network's parameters that begin largest, among those that can change."""
    first, found = lesson.scenarios[INITIAL].table.values, {}
    for group in ("emission", "transition"):
        rows = [each.numbers for each in lesson.network.distinct if each.group == group]
        free = [number for row in rows if len(row) > 1 for number in row] or [row[0] for row in rows]
        if free:
            found[group] = sorted(sorted(free, key=lambda number: -first[number])[: _MOST_LINES - 1])
    return found


def _in_own_tables(layout: Layout, numbers: list[int]) -> list[ParameterLine]:
    network, courses = layout.lesson.network, []
    for index, number in enumerate(numbers):
        body, row, column = network.parameter_places[number]
        formulas = [f"{table.bodies[body][row, column]}" for table in layout.tables]
        courses.append(ParameterLine(literal(network.label(number)), formulas, colours.state_colour(index)))
    return courses


def learning_sheet(layout: Layout) -> Sheet:
    has_steps = not layout.lesson.paired
    hint = "Read the heat map downwards: each row is the reconstruction after one more round of reestimation."
    if not has_steps:
        hint = "Each round of reestimation fits the data better. The lines follow the parameters that begin largest."
    sheet = new_sheet(LEARNING, "Learning at a glance", hint, zoom=100)
    heat = sheet.at(_CHART_TOP + _CHART_ROWS + 4, 3, len(layout.spread()), min(layout.length, _HEAT_STEPS))
    zone = heat.sized(heat.rows, max(heat.columns, 16))
    columns = Columns(zone.after().above() if has_steps else sheet.at(heat.top - 1, 1))
    sheet.set_width(columns.take(), 2)
    tables = _first_and_last(sheet, layout, columns)
    last = extent(tables)
    widest = max(tables.bodies, key=lambda body: body.columns)
    watched = columns.take(gap=1).above()
    sheet.write(watched.above(), "Workings: the numbers in the charts", styles.CAPTION)
    if has_steps:
        _watched_state(sheet, layout, watched)
        rest, least = sheet.edge(last.after()) - sheet.width(zone), 3.5 * zone.columns
        sheet.zoom_to(rest + least)
        sheet.set_width(zone, max(least, min(_HEAT_WIDTH, sheet.screen - rest - 2)) / zone.columns)
        _heat_map(sheet, layout, heat, watched)
    _criteria(sheet, layout, sheet.at(4, widest.left - 1, 1, 3))
    courses = _choose_courses(sheet, layout, watched)
    places = _chart_places(sheet, [0.33, 0.18, 0.25, 0.24][0 if has_steps else 1 : 2 + len(courses)])
    if has_steps:
        sheet.charts.append(_posterior_chart(layout, heat, places.pop(0)))
    _progress_charts(sheet, layout, columns, courses, places)
    sheet.pages = [sheet.at(1, 2).through(sheet.at(max(heat.bottom, last.bottom), max(last.right, places[-1].right)))]
    return sheet


def _chart_places(sheet: Sheet, widths: Sequence[float]) -> list[Area]:
    """Side by side across the screen, in these proportions."""
    places, start = [], sheet.at(_CHART_TOP, 2, _CHART_ROWS)
    for reach in accumulate(widths):
        places.append(sheet.reaching(start, reach / sum(widths) * sheet.screen))
        start = places[-1].after()
    return places


def _first_and_last(sheet: Sheet, layout: Layout, columns: Columns) -> TableCells:
    """Copy the first and the last table, and return the last. Several tables go above each other."""
    first = layout.tables_at(columns.next)
    size = extent(first)
    columns.take(size.columns + 1)
    if len(first.bodies) > 1:
        last = layout.tables_at(size.below(gap=3)[0, 0])
    else:
        last = layout.tables_at(columns.take(size.columns + 1)[0, 0])
        sheet.set_width(size.after(), 1.5)
    for table in (first, last):
        sheet.set_width(extent(table), 8)
        for body in table.bodies[:-1]:
            sheet.set_width(body.after(), 1.5)
    for table, source, key in ((first, layout.tables[0], "first"), (last, layout.tables[-1], "last")):
        table.frame(sheet, f"The {key} table")
        table.compute(sheet, key, entries_of(source), f"in the {key} table")
        sheet.heat += [(area, styles.tint(styles.NAVY, 0.4), 1) for area in table.probabilities]
    return last


def _criteria(sheet: Sheet, layout: Layout, row: Area) -> None:
    """Repeat how well the last trellis fits, for choosing between models."""
    heads, last = ["last ln p", "AIC", "BIC"], layout.summary[-1, :]
    sources, style = (last[0, 1], last[0, -2], last[0, -1]), replace(styles.PARAMETER, number="0.00", shrink=True)
    sheet.fill(row.above(), lambda _, c: heads[c], replace(styles.HEAD, shrink=True))
    sheet.compute("criteria", row, lambda _, c: f"{sources[c]}", style, "the {c}", across=heads)


def _watched_state(sheet: Sheet, layout: Layout, number: Area) -> None:
    states, cell = layout.lesson.states, sheet.at(4, 2)
    ask(sheet, cell, "watch state", "watched_state", states[featured_state(layout)], state_choices(layout))
    sheet.fit(cell, ["iteration 100", *states])
    sheet.compute("watched_number", number, layout.states.number_of("watched_state"), styles.WORKING, "its number")


def _posterior_chart(layout: Layout, heat: Area, place: Area) -> Chart:
    series = [
        Series(
            f"iteration {k}",
            heat[r, :],
            styles.tint(styles.NAVY, 0.15 + 0.85 * (r + 1) / heat.rows),
            width=1.75,
            marker=4 if heat.columns < 3 else 0,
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


def _progress_charts(
    sheet: Sheet, layout: Layout, columns: Columns, courses: dict[str, list[ParameterLine]], places: list[Area]
) -> None:
    """Chart the perplexity, the emissions and the transitions from table to table."""
    lesson, tables = layout.lesson, columns.take().moved(1).sized(len(layout.tables), 1)
    sheet.label(tables.above(), ["table"])
    sheet.fill(tables, lambda k, _: k, styles.LABEL)
    baseline = None if lesson.paired else columns.take().moved(1).sized(layout.summary.rows, 1)
    if baseline:
        sheet.write(baseline.above(), "no structure", replace(styles.HEAD, shrink=True))
        sheet.compute("baseline", baseline, lambda r, c: "baseline", styles.WORKING.showing("0.000"), "the baseline")
    sheet.charts.append(block_charts.perplexity(layout, places[0], baseline))
    for place, (group, followed) in zip(places[1:], courses.items(), strict=True):
        series = _follow(sheet, group, columns.take(len(followed)).moved(1).sized(tables.rows, len(followed)), followed)
        title = "Weights" if lesson.training else f"{group.title()}s"
        alternative = f"The {group} parameters in each table, from the first to the last."
        top = 1 if group == "transition" or len(lesson.symbols) < 9 else None
        chart = Chart("lines", place, title, alternative, "table", "probability", series, tables, (0, top))
        if group == "emission" and lesson.family.numbers:
            chart = replace(chart, y_title=lesson.observation_heads[0], y_range=(None, None))
        sheet.charts.append(chart)


def _follow(sheet: Sheet, group: str, area: Area, courses: list[ParameterLine]) -> list[Series]:
    head = replace(styles.HEAD, shrink=True)
    sheet.compute(f"{group}_course_name", area.above(), lambda _, c: courses[c].name, head, "a parameter's name")
    sheet.compute(f"{group}_course", area, lambda k, c: courses[c].values[k], _COURSE, "a parameter's course")
    return [
        Series(area.above()[0, c], area[:, c], course.colour, width=2, dashed=course.dashed)
        for c, course in enumerate(courses)
    ]


def _first_window(layout: Layout, width: int) -> int:
    """The step that the heat map opens at: the first, unless nothing there points to the watched state."""
    lesson = layout.lesson
    if not lesson.is_chain:
        return 1
    likeliest = lesson.node_states[lesson.log_evidence(lesson.table).argmax(axis=1)]
    (favoured,) = np.nonzero(likeliest == featured_state(layout))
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
        found = pick(
            layout.words, f"{numbers[0, c]:r}", spelt="observations" if layout.words == layout.observations else ""
        )
        return f'IF({numbers[0, c]}>{USED},"",{found})' if lesson.room else found

    sheet.compute(
        "heat_observation",
        seen,
        observation,
        fitted_across(sheet, lesson, seen),
        "an observation",
    )

    def cell(r: int, c: int) -> str:
        k = iterations[r]
        return pick(layout.step_cells(k).posterior, f"{numbers[0, c]:r}", f"{watched:rc}", f"posterior_{k}")

    style = replace(styles.CENTRED, size=9, number="[>=0.995]0;.00")
    meaning = "the heat map at iteration {r}, column {c}"
    sheet.compute("heat", heat, cell, style, meaning, down=[str(k) for k in iterations])
    sheet.facts["heat_iterations"] = iterations
    sheet.heat.append((heat, colours.POSTERIOR.colour, 1))
    sheet.rules.append(Rule([heat], f"{heat[0, 0]}>0.62", styles.Style(colour=styles.WHITE)))
