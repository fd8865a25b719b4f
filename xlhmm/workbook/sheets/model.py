"""The Model sheet: the shown table as the books print it, with row = from, beside its state diagram."""

from collections.abc import Sequence
from dataclasses import replace

from xlhmm.lesson.diagnostics import has_stays
from xlhmm.lesson.grid import grid_parts
from xlhmm.lesson.table import transition_parts
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Stack
from xlhmm.spreadsheet.expressions import chosen
from xlhmm.spreadsheet.page import new_sheet
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.spreadsheet.regions import Choices
from xlhmm.workbook import colours
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.tables import OwnTableCells
from xlhmm.workbook.sheets.state_diagram import MOST_NODES, StateDiagram
from xlhmm.workbook.tables import entries_of, styled
from xlhmm.workbook.widgets import say_iteration, stationary_row

MODEL = "Model"
_NUMBER = styles.PARAMETER.showing("[=0]0;[<0.0005]0.0E+00;0.0000")
_HEAT = styles.tint(colours.ARCS.colour, 0.45)
_FAR_RIGHT = 40
_HINT = "To change a number, type into the table on the first sheet."


def model_sheet(layout: Layout) -> Sheet:
    lesson, table = layout.lesson, layout.chain.table
    sheet = new_sheet(MODEL, "The model", f"A row is the state that is left, or that emits. {_HINT}", zoom=140)
    say_iteration(sheet, layout, sheet.at(3, 2, 1, 3))
    diagram = None
    if layout.chain.n <= MOST_NODES:
        diagram = StateDiagram.of_grid(table, _drawn_action(sheet, layout) if layout.actions else table.leaving)
    chart = sheet.at(4, 2, *diagram.shape) if diagram else sheet.at(4, 1)
    corner = sheet.at(5, chart.right + 2 if diagram else 2)
    sheet.set_width(corner.before(), 2)
    leaving = last = _transitions(sheet, layout, corner)
    if has_stays(lesson):  # how long a pair of states lasts says little
        last = _long_run(sheet, layout, last.before().below(gap=2))
    if not (lesson.training or lesson.is_seen):
        last = _emissions(sheet, layout, last.before().below(gap=2))
    right = max(leaving.right, min(last.right, last.left + 11))
    _finish(sheet, diagram, chart, sheet.at(last.bottom, right))
    return sheet


def _transitions(sheet: Sheet, layout: Layout, corner: Area) -> Area:
    """The start is the first row of the transitions, or with actions a table of its own. Returns the last table."""
    lesson, table = layout.lesson, layout.chain.table
    targets, actions = [f"→ {name}" for name in lesson.targets(lesson.nodes)], lesson.table.actions
    caption, rows = ("The start", []) if actions else ("Transitions", lesson.nodes)
    body = _matrix(sheet, corner, caption, ["START", *rows], targets)
    _transposed(sheet, "start", body[0, : layout.chain.n], table.start)
    if not actions:
        _transposed(sheet, "leaving", body[1:, :], table.leaving)
    for action, part, source in zip(actions, transition_parts(actions), table.leavings, strict=False):
        body = _matrix(sheet, body.before().below(gap=2), f"Transitions after “{action}”", lesson.nodes, targets)
        _transposed(sheet, part, body, source)
    return body


def _drawn_action(sheet: Sheet, layout: Layout) -> Area:
    """Ask which action the diagram is of, and copy its table to the far right."""
    assert layout.actions
    names, tables = layout.actions.names, layout.chain.table.transitions
    sheet.write(sheet.at(3, 6, 1, 2), "draw the action", styles.LABEL)
    sheet.control("drawn_action", sheet.merged(sheet.at(3, 8, 1, 2)), names.words, Choices(names.words, names.plural))
    area = sheet.at(6, _FAR_RIGHT + len(layout.lesson.emission_columns), *tables[0].shape)
    sheet.write(area.above()[0, 0], "Workings: the table that is drawn", styles.CAPTION)

    def entry(j: int, i: int) -> str:
        return chosen(names.number_of("drawn_action"), [table[j, i] for table in tables])

    sheet.compute("drawn_moves", area, entry, styles.WORKING, "a transition of the action that is drawn")
    return area


def network_model_sheet(layout: NetworkLayout) -> Sheet:
    """For a model that is no chain: its own tables, one under another."""
    sheet = new_sheet(MODEL, "The model", f"A column is the state that is left, or that emits. {_HINT}", zoom=140)
    say_iteration(sheet, layout, sheet.at(3, 2, 1, 3))
    diagram = StateDiagram.of_network(layout.lesson, layout.shown.weights)
    chart = sheet.at(4, 2, *diagram.shape)
    sheet.set_width(chart.after(), 2)
    stack = Stack(chart.after(gap=2).moved(-1))
    tables = OwnTableCells(layout.network, [stack.take(*table.shape, gap=3) for table in layout.network.tables])
    tables.frame(sheet)
    tables.compute(sheet, "model", entries_of(OwnTableCells(layout.network, layout.shown.weights.tables)), "on Model")
    sheet.heat += [(body, _HEAT, 1) for body in tables.bodies]
    _finish(sheet, diagram, chart, sheet.at(stack.next.top, max(body.right for body in tables.bodies)))
    return sheet


def _finish(sheet: Sheet, diagram: StateDiagram | None, chart: Area, last: Area) -> None:
    """`last` is the bottom right corner of the tables."""
    bottom = max(last.bottom, chart.bottom)
    if diagram:
        diagram.add_to(sheet, "arrow", chart, sheet.at(bottom + 3, 2))
    sheet.zoom_to(sheet.edge(last.after()) + 4, least=80)
    sheet.zoom_down_to(chart, least=80)
    sheet.pages = [sheet.at(1, 2).through(sheet.at(bottom, last.right))]


def _matrix(sheet: Sheet, corner: Area, caption: str, rows: Sequence[str], columns: Sequence[str]) -> Area:
    """Write a table's caption and heads, and return its body."""
    body = corner.moved(1, 1).sized(len(rows), len(columns))
    sheet.write(corner.above(), caption, styles.CAPTION)
    sheet.write(corner, None, styles.HEAD)
    sheet.label(body.above(), columns)
    sheet.label(body.before(), rows, styles.LABEL)
    return body


def _transposed(sheet: Sheet, part: str, area: Area, source: Area, style: styles.Style = _NUMBER) -> None:
    sheet.compute(f"transposed_{part}", area, lambda r, c: f"{source[c, r]}", style, f"{part}, row {{r}}, column {{c}}")
    if style == _NUMBER:  # probabilities
        sheet.heat.append((area, _HEAT, 1))


def _emissions(sheet: Sheet, layout: Layout, corner: Area) -> Area:
    lesson = layout.lesson
    body = _matrix(sheet, corner, "Emissions", lesson.nodes, lesson.emission_columns)
    for part in lesson.family.tables(lesson.symbols):
        columns, source = grid_parts(lesson)[part].place[0], layout.chain.table.parts[part]
        _transposed(sheet, part, body[:, columns], source, styled(lesson, part, _NUMBER))
    return body


def _long_run(sheet: Sheet, layout: Layout, corner: Area) -> Area:
    states, transition = layout.lesson.nodes, layout.chain.table.transitions[0]
    labels = ["expected stay", "stationary"] if layout.chain.stationary else ["expected stay"]
    body = _matrix(sheet, corner, "In the long run", labels, states)
    sheet.compute(
        "stay",
        body[0, :],
        lambda _, j: f'IF({transition[j, j]}>=1,"∞",1/(1-{transition[j, j]}))',
        replace(_NUMBER, number="[>=100000]0.0E+00;0.00"),
        "the expected stay in {c}",
        across=states,
    )
    sheet.names["stay"] = body[0, :]
    sheet.notes.append((body.before()[0, 0], "The steps that a visit lasts on average: 1 ÷ (1 − p(state | itself))."))
    if layout.chain.stationary:
        stationary_row(sheet, layout, body[1, :], _NUMBER)
        sheet.names["stationary"] = body[1, :]
        sheet.notes.append((body.before()[1, 0], "The share of its time that the chain spends in each state."))
    return body
