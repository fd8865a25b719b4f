"""The Filtering sheet: predict, then update, at each step; and the forecast beyond the data."""

from dataclasses import replace
from functools import partial

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.page import ask, new_sheet
from xlhmm.spreadsheet.plan import Chart, Series, Sheet
from xlhmm.spreadsheet.styles import Look
from xlhmm.workbook import colours
from xlhmm.workbook.layout import FILTERING, Layout
from xlhmm.workbook.step_table import StepTable
from xlhmm.workbook.steps import Step
from xlhmm.workbook.widgets import (
    add_margin,
    by_step_chart,
    dated,
    rule_sequences,
    say_iteration,
    state_choices,
    stationary_row,
)

_HINT = "Predict the state from the step before, then update it by what is seen. Smoothing also knows what came later."
_TOP, _CHART_ROWS = 24, 15
_WORKINGS_COLUMN = 26
"""The workings begin no further left, so that they are off the first screen."""
_NUMBER = "[=0]0;[<0.00005]0.0E+00;0.0000"
_PREDICTED = Look(colours.ARCS.colour, _NUMBER)
_EVIDENCE = Look(colours.EMITTED.colour, _NUMBER, unbounded=True)
_FILTERED, _SMOOTHED = Look(colours.ALPHA.colour, _NUMBER), Look(colours.POSTERIOR.colour, _NUMBER)
_WORKINGS = Look(colours.WORKINGS.colour, _NUMBER)


def filtering_sheet(layout: Layout) -> Sheet:
    """The Filtering sheet of a chain."""
    lesson, sheet = layout.lesson, new_sheet(FILTERING, "Filtering and prediction", _HINT)
    first = int(lesson.log_evidence(lesson.table)[-1].argmax()) if lesson.floor_plan else 0  # most cells stay near 0
    ask(sheet, sheet.at(4, 2, 1, 2), "watch state", "filtered_state", lesson.states[first], state_choices(layout))
    say_iteration(sheet, layout, sheet.at(4, 5, 1, 3))

    table = StepTable(sheet, layout.sequences, _TOP)
    margin = add_margin(table, layout, with_actions=True)
    if lesson.has_more_nodes:
        _add_sums_by_state(table, layout)
    _add_predict_and_update(table, layout)
    rule_sequences(sheet, layout, margin.through(table["smoothed"]))
    forecast = _add_forecast(table, layout)
    outcomes = layout.emissions.add_forecast(sheet, layout.chain.block, forecast, table.columns) or forecast
    _add_workings(table, layout)

    sheet.names |= {key: _by_state(table, key) for key in ("predicted", "filtered", "forecast")}
    sheet.zoom_to(sheet.edge(outcomes[:, :4].after()))
    _add_charts(table, layout, margin[:, 0])
    corner = sheet.at(max(margin.bottom, forecast.bottom + 1), sheet.charts[-1].area.right)
    sheet.pages = [sheet.at(1, 2).through(corner)]
    return sheet


def _by_state(table: StepTable, key: str) -> Area:
    """A group itself, or its sums where the nodes are pairs of states."""
    return table[f"{key}_by_state" if f"{key}_by_state" in table else key]


def _add_sums_by_state(table: StepTable, layout: Layout) -> None:
    def summed(key: str, row: int, state: int) -> str:
        return layout.chain.pooled(table[key][row, :], state)

    add = partial(
        table.add,
        heads=[f"p({state})" for state in layout.lesson.states],
        note="The sum over the pairs that end in this state.",
    )
    for key, look in (("predicted", _PREDICTED), ("filtered", _FILTERED), ("smoothed", _SMOOTHED)):
        add(f"{key}_by_state", partial(summed, key), band=key, look=look)
    rows = layout.lesson.horizon
    ahead = add("forecast_by_state", partial(summed, "forecast"), band="forecast", look=_PREDICTED, rows=rows, gap=2)
    _number_steps_ahead(table.sheet, ahead)


def _number_steps_ahead(sheet: Sheet, forecast: Area) -> None:
    sheet.set_width(forecast.before().before(), 2)
    sheet.label(forecast.before().above(), ["ahead"])
    sheet.fill(forecast.before(), lambda h, _: h + 1, styles.LABEL)


def _moved_on(table: StepTable, layout: Layout, step: Step, row: Area, j: int) -> str:
    """One transition on from a row of probabilities, by the action of a step, given that the sequence goes on."""
    arriving = layout.chain.weights.into(step, lambda moves: f"SUMPRODUCT({row:c},{moves[j, :]:rc})")
    if not _may_end(layout):
        return arriving
    lasting = table["last_filtered"].below(len(layout.chain.table.transitions))
    by_action = [f"SUMPRODUCT({row:c},{lasting[action, :]:rc})" for action in range(lasting.rows)]
    return f"{arriving}/MAX({layout.sequences.by_action(step, by_action)},1E-300)"


def _may_end(layout: Layout) -> bool:
    """Whether the transitions out of a state may sum to less than 1."""
    return layout.lesson.has_stop or layout.lesson.as_printed


def _add_predict_and_update(table: StepTable, layout: Layout) -> None:
    lesson, weights = layout.lesson, layout.chain.weights
    heads = [f"p({node})" for node in lesson.nodes]

    def predicted(t: int, j: int) -> str:
        if t in lesson.firsts:
            return weights.opening(t, j) + (f"/{weights.opening_total(t)}" if lesson.as_printed else "")
        return _moved_on(table, layout, t, table["filtered"][t - 1, :], j)

    prediction = table.add(
        "predicted",
        predicted,
        heads=heads,
        band="1. predict",
        look=_PREDICTED,
        note="The state, given the observations before this step: the filtered row above, carried one transition on.",
        gap=1 if lesson.has_more_nodes else 0,
    )
    evidence = table.add(
        "evidence",
        weights.evidence,
        heads=[f"p(seen|{node})" for node in lesson.nodes],
        band="see the evidence",
        look=_EVIDENCE,
        note="How likely the state is to emit what was seen at this step.",
    )
    total = table.add(
        "surprise",
        lambda t, _: f"SUMPRODUCT({prediction[t, :]},{evidence[t, :]})",
        heads=["p(seen)"],
        band="in all",
        look=_EVIDENCE,
        note="How likely this observation was, given those before it: prediction × evidence, summed over the states.",
    )
    table.add(
        "filtered",
        lambda t, j: f"{prediction[t, j]}*{evidence[t, j]}/{total[t, 0]:c}",
        heads=heads,
        band="2. update: filtered",
        look=_FILTERED,
        note="The state, given the observations up to this step: prediction × evidence, over their total.",
    )
    table.add(
        "smoothed",
        lambda t, j: f"{layout.chain.trellis.posterior[t, j]}",
        heads=[f"{lesson.letters.posterior}({node})" for node in lesson.nodes],
        band="hindsight: smoothed",
        look=_SMOOTHED,
        note="The state, given all the observations, the later ones too.",
    )


def _add_forecast(table: StepTable, layout: Layout) -> Area:
    sheet, lesson, steps = table.sheet, layout.lesson, layout.sequences

    def ahead(h: int, j: int) -> str:
        return _moved_on(table, layout, steps.count, forecast[h - 1, :] if h else table["last_filtered"], j)

    heads = [f"p({node})" for node in lesson.nodes]
    forecast = table.add(
        "forecast", ahead, heads=heads, band="forecast: the state", look=_PREDICTED, rows=lesson.horizon, gap=2
    )
    _number_steps_ahead(sheet, forecast)
    note = "Prediction again and again, with nothing to update it by."
    if lesson.has_stop:
        note += " It takes it that there is no STOP yet."
    sheet.notes.append((forecast.before().above(), note))
    if layout.actions and steps.actions:
        last = layout.actions.names.word_at(steps.at_end(steps.actions))
        formula = f'"The forecast repeats the last action, "&{last}&"."'
        sheet.compute("repeated_action", forecast.before().below(), formula, styles.HINT, "the repeated action")
    if layout.chain.stationary:
        sheet.label(forecast.below().before(), ["stationary"], styles.LABEL)
        stationary_row(sheet, layout, forecast.below(), replace(_PREDICTED.total, number=_NUMBER))
    return forecast


def _add_workings(table: StepTable, layout: Layout) -> None:
    """The watched state's probabilities for the chart, the last filtered row, and each node's chance of going on."""
    sheet, moves = table.sheet, layout.chain.table.transitions
    heads = ["filtered", "smoothed"]

    def watched(t: int, column: int) -> str:
        row = _by_state(table, heads[column])[t, :]
        return pick(row, 1, f"{number:rc}", f"{row}")

    def last_filtered(_: int, j: int) -> str:
        return layout.sequences.at_end(table["filtered"][:, j])

    add = partial(table.add, band="workings", look=_WORKINGS)
    add("watched", watched, heads=heads, gap=max(1, _WORKINGS_COLUMN - table.columns.next.left))
    last = add("last_filtered", last_filtered, heads=layout.lesson.nodes, rows=1, gap=2)
    sheet.label(last.before(), ["last step"], styles.LABEL)
    number = table.add(
        "watched_number", lambda *_: layout.states.number_of("filtered_state"), heads=["state no."], rows=1, gap=1
    )
    if _may_end(layout):
        lasting, meaning = last.below(len(moves)), "the chance that state {c} goes on"
        sheet.label(lasting.before(), ["goes on"] * lasting.rows, styles.LABEL)
        sheet.compute("lasting", lasting, lambda action, j: f"SUM({moves[action][:, j]})", _WORKINGS.cell, meaning)


def _add_charts(table: StepTable, layout: Layout, numbers: Area) -> None:
    sheet, lesson = table.sheet, layout.lesson
    watched, forecast = table["watched"], _by_state(table, "forecast")
    marker = 5 if layout.length <= 40 else 0
    left = sheet.reaching(sheet.at(6, 2, _CHART_ROWS), 0.58 * sheet.screen)
    right = sheet.reaching(left.after(), sheet.screen)
    series = [
        Series(watched.above()[0, column], watched[:, column], quantity.colour, marker=marker, dashed=not column)
        for column, quantity in enumerate((_FILTERED, _SMOOTHED))
    ]
    alternative = "The watched state's probability at each step, filtered and smoothed."
    title, kind = "What hindsight adds, for the watched state", by_step_chart(layout)
    chart = Chart(kind, left, title, alternative, lesson.step_name, "probability", series, numbers)
    sheet.charts.append(dated(layout, chart))
    rows = forecast.rows + bool(layout.chain.stationary)
    series = [
        Series(forecast.above()[0, j], forecast[:, j].sized(rows, 1), colours.state_colour(j)) for j in range(layout.n)
    ]
    alternative = "The probability of each state at each step after the data."
    categories = forecast.before().sized(rows, 1)
    title = "The forecast, repeating the last action" if layout.actions else "The forecast"
    chart = Chart("stacks", right, title, alternative, "steps ahead", "probability", series, categories)
    sheet.charts.append(replace(chart, every_category=True))
