"""Small parts that several of a lesson's sheets share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import named_elsewhere
from xlhmm.spreadsheet.page import ask, longest
from xlhmm.spreadsheet.plan import Chart, Rule, Sheet
from xlhmm.spreadsheet.regions import Choices, Numbers
from xlhmm.spreadsheet.styles import Style
from xlhmm.workbook import colours
from xlhmm.workbook.actions import Actions
from xlhmm.workbook.digits import label_style, short_words
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.step_table import StepTable
from xlhmm.workbook.steps import Steps


def stationary_row(sheet: Sheet, layout: Layout, row: Area, style: Style) -> None:
    """Copy the shown table's stationary distribution, or dashes if it has more than one."""
    column = layout.chain.stationary
    assert column
    meaning, states = "the stationary probability of {c}", layout.lesson.states
    sheet.compute(
        "stationary", row, lambda _, j: f'IF(SUM({column:rc})=0,"–",{column[j, 0]})', style, meaning, across=states
    )


def by_step_chart(layout: Layout) -> Literal["lines", "bars"]:
    """Lines, except where steps may be blank, which a line would draw as 0."""
    return "bars" if layout.lesson.room else "lines"


def dated(layout: Layout, chart: Chart) -> Chart:
    """A chart that has a point for each step, with the steps' labels on its axis if they have any."""
    if not layout.dates:
        return chart
    return replace(chart, categories=layout.dates, x_title=layout.lesson.step_name, worded=True, every_category=False)


def featured_state(layout: Layout) -> int:
    """The one that a sheet shows until another is picked: the second that emits, as the paper plots p(H)."""
    lesson = layout.lesson
    emitting = range(layout.n) if lesson.is_chain else lesson.node_states[lesson.network.emitting].tolist()
    return int(emitting[min(1, len(emitting) - 1)])


def state_choices(layout: Layout) -> Choices:
    return Choices(layout.states.words, layout.states.plural)


def node_choices(layout: Layout) -> Choices:
    return Choices(layout.nodes.words, layout.nodes.plural)


def node_colour(layout: Layout, node: int) -> str:
    """That of the state which it stands for."""
    return colours.state_colour(layout.lesson.node_states[node])


def ask_for_smoothing(sheet: Sheet, lesson: Lesson, area: Area) -> None:
    ask(sheet, area, "smoothing", "smoothing", lesson.smoothing, Numbers(0, 1e9))


def ask_for_iteration(sheet: Sheet, lesson: Lesson, area: Area) -> None:
    ask(sheet, area, "table on the other sheets", "shown_iteration", 0, Numbers(0, lesson.iterations, whole=True))


def say_iteration(sheet: Sheet, layout: Layout, area: Area) -> None:
    """Say which table the sheet shows, as a link to the cell that changes it."""
    if not layout.lesson.iterations:
        return
    formula = '"Under table "&shown_iteration&" (change)"'
    sheet.compute("shown_caption", area, formula, replace(styles.LINK, align="left"), "the shown iteration")
    sheet.links.append((area[0, 0], "shown_iteration"))


def fitted_across(sheet: Sheet, lesson: Lesson, row: Area) -> Style:
    """The style for a row of observations. They stand on end, in a taller row, if its columns are too narrow."""
    needed = longest(lesson.symbols or short_words(lesson))
    is_rotated = needed > 1.3 * sheet.width(row[0, 0])
    if is_rotated:
        sheet.heights[row.top] = min(120, 5.5 * needed)
    return replace(label_style(lesson), rotated=is_rotated, shrink=not is_rotated)


def add_margin(table: StepTable, layout: Layout, with_actions: bool = False) -> Area:
    """Begin a table with the steps' numbers, perhaps their actions, and their observations. Returns those columns."""
    sheet, lesson = table.sheet, layout.lesson
    numbers = table.reserve("steps")
    sheet.label(numbers.above(), [lesson.step_name])
    number_steps(sheet, layout, numbers)
    if with_actions and layout.actions:
        copy_actions(sheet, layout.actions, table.reserve("actions"), layout.sequences)
    seen = table.reserve("observations")
    sheet.label(seen.above(), [lesson.observation_name])
    copy_observations(sheet, layout, seen, "observations")
    sheet.fit(seen, [*lesson.symbols, *short_words(lesson)])
    return numbers.through(seen)


def copy_observations(sheet: Sheet, layout: Layout, area: Area, key: str, style: Style | None = None) -> None:
    """Copy the first observations, down a column or along a row."""
    source = layout.words
    if layout.lesson.family.width > 1 and area.columns == 1:
        sheet.fit(area, short_words(layout.lesson))
    style = style or replace(label_style(layout.lesson), shrink=area.columns > 1)
    sheet.compute(
        key, area, lambda r, c: layout.sequences.if_used(r + c, f"{source[r + c, 0]}"), style, "an observation"
    )


def copy_actions(sheet: Sheet, actions: Actions, column: Area, steps: Steps) -> None:
    sheet.label(column.above(), ["action"])
    sheet.fit(column, actions.names.words)
    sheet.compute("actions", column, steps.down(actions.copied()), styles.CENTRED, "the action into step {r}")


def number_steps(
    sheet: Sheet, layout: Layout, area: Area, style: Style = styles.LABEL, key: str = "", numbers: Sequence[int] = ()
) -> None:
    """Number the first steps down a column or along a row, or give them other `numbers` under a key of their own."""
    shown, steps = numbers or range(1, area.size + 1), layout.sequences
    if steps.open:
        key = key or ("step_number" if area.columns == 1 else "step_across")
        sheet.compute(key, area, lambda r, c: steps.if_used(r + c, str(shown[r + c])), style, "a step's number")
    else:
        sheet.fill(area, lambda r, c: shown[r + c], style)


def colour_states(sheet: Sheet, area: Area, numbers: Area, count: int) -> None:
    """Tint each cell by the state number that stands at the same place in `numbers`."""
    for state in range(count):
        style = Style(fill=styles.tint(colours.state_colour(state), 0.4))
        sheet.rules.append(Rule([area], f"{numbers[0, 0]}={state + 1}", style))


def rule_sequences(sheet: Sheet, layout: Layout, area: Area) -> None:
    """A line above each new sequence. The position column is on the first sheet."""
    if layout.position:
        starts = f"INDEX({named_elsewhere('step_in_sequence')},ROW()-ROW({area[0, 0]:rc})+1,1)=1"
        sheet.rules.append(Rule([area], starts, Style(border="top")))
