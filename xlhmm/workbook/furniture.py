"""What sheets have in common: titles, links, labelled inputs and parameter tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from xlhmm.lesson.model import Lesson
from xlhmm.workbook import styles
from xlhmm.workbook.grid import Area
from xlhmm.workbook.layout import TRELLISES, Layout, TableCells
from xlhmm.workbook.plan import Choices, Domain, Formula, Rule, Sheet, Value, text_width
from xlhmm.workbook.styles import Quantity, Style

_MENU_WIDTH = 10.5
_HERE = Style(fill=styles.NAVY, colour=styles.WHITE, bold=True, align="center")


def new_sheet(name: str, title: str, hint: str, zoom: int = 120) -> Sheet:
    """A sheet whose first column is kept for `add_menu`."""
    sheet = Sheet(name, zoom)
    sheet.write(sheet.at(1, 2), title, styles.TITLE)
    sheet.write(sheet.at(2, 2), hint, styles.HINT)
    sheet.heights[1] = 27
    sheet.frozen_at = sheet.at(1, 2)
    sheet.set_width(sheet.at(1, 1), _MENU_WIDTH)
    return sheet


def add_menu(sheet: Sheet, names: Sequence[str]) -> None:
    """Links to the sheets, in the frozen columns. The first sheet has two, above its table."""
    columns = 2 if sheet.name == TRELLISES else 1
    rows = -(-len(names) // columns)
    for index, name in enumerate(names):
        cell = sheet.at(1 + index % rows, 1 + index // rows)
        if name == sheet.name:
            sheet.write(cell, name, _HERE)
        else:
            sheet.link(cell, name, Area(name, 1, 1), styles.LINK.filled(styles.PALE))


def ask(sheet: Sheet, area: Area, label: str, name: str, value: Value, domain: Domain) -> None:
    """One input, across `area`, with its label above."""
    sheet.write(area.above(), label, replace(styles.LABEL, shrink=True))
    sheet.control(name, sheet.merged(area), [value], domain)


def fit_screen(sheet: Sheet, last: Area) -> None:
    """Show and print the sheet as far as `last`, leaving out the workings beyond."""
    sheet.zoom_to(sheet.edge(last.after()))
    sheet.pages = [sheet.at(1, 2).through(last)]


def featured_state(layout: Layout) -> int:
    """The one that a sheet shows until another is picked: the second, as the paper plots p(H)."""
    return min(1, layout.n - 1)


def state_choices(layout: Layout) -> Choices:
    return Choices(layout.states.words, layout.states.plural)


def say_iteration(sheet: Sheet, area: Area, control: Area) -> None:
    """Which table the sheet shows, as a link to the cell that changes it."""
    formula = '"Under table "&shown_iteration&" (change)"'
    sheet.compute("shown_caption", area, formula, replace(styles.LINK, align="left"), "the shown iteration")
    sheet.links.append((area[0, 0], control))


def headed(sheet: Sheet, area: Area, heads: Sequence[str], band: str, quantity: Quantity) -> None:
    """Column heads above `area`, under a band that names the group."""
    sheet.label(area.above(), heads, quantity.head)
    sheet.write(area.above(1), band, quantity.band)


def copy_observations(sheet: Sheet, layout: Layout, area: Area, key: str) -> None:
    """The first observations, down a column or along a row."""
    source = layout.steps.observation
    style = styles.CENTRED if area.columns == 1 else replace(styles.CENTRED, shrink=True)
    sheet.compute(key, area, lambda r, c: f"{source[r + c, 0]}", style, "an observation")


def colour_states(sheet: Sheet, area: Area, numbers: Area, count: int) -> None:
    """Tint each cell by the state number that stands at the same place in `numbers`."""
    for state in range(count):
        style = Style(fill=styles.tint(styles.state_colour(state), 0.4))
        sheet.rules.append(Rule([area], f"{numbers[0, 0]}={state + 1}", style))


def rule_sequences(sheet: Sheet, layout: Layout, area: Area) -> None:
    """A line above each new sequence. The position column is on the first sheet."""
    if layout.steps.position:
        starts = f"INDEX(step_in_sequence,ROW()-{area.top - 1},1)=1"
        sheet.rules.append(Rule([area], starts, Style(border="top")))


def outcomes(lesson: Lesson) -> list[str]:
    """What the rows of a table stand for."""
    return [*lesson.symbols, *"?" * lesson.has_missing, *lesson.states, *["STOP"] * lesson.has_stop]


def frame_table(sheet: Sheet, table: TableCells, caption: str, letter: str = "p") -> None:
    lesson, body = table.lesson, table.body
    if caption:
        sheet.write(table.corner.moved(-1, 1 if table.corner.left <= 4 else 0), caption, styles.CAPTION)
    sheet.write(table.corner, None, styles.HEAD)
    for j, state in enumerate(lesson.states):
        head = styles.HEAD.filled(styles.tint(styles.state_colour(j), 0.4))
        sheet.label(body.above()[0, j], [f"{letter}(…|{state})"], head)
    sheet.label(body.above()[0, -1], [f"{letter}(…|START)"])
    sheet.label(body.before(), [f"{letter}({outcome}|…)" for outcome in outcomes(lesson)], styles.LABEL)
    if lesson.has_missing and letter == "p":
        sheet.fill(table.lookup[-1, :], lambda r, c: 1, replace(styles.PARAMETER, colour=styles.MUTED))


def compute_table(
    sheet: Sheet,
    table: TableCells,
    key: str,
    formula: Callable[[str, Area], Formula],
    where: str,
    style: Style = styles.PARAMETER,
    letter: str = "p",
) -> None:
    """`formula` is given each part's name and area. The parts are known as `emission_KEY` and so on."""
    lesson = table.lesson
    rows = {"emission": lesson.symbols, "stop": ("STOP",)}
    for part, area in table.parts.items():
        down, across = rows.get(part, lesson.states), ("START",) if part == "start" else lesson.states
        meaning = f"{letter}({{r}}|{{c}}) {where}"
        sheet.compute(f"{part}_{key}", area, formula(part, area), style, meaning, None, down, across)


def copying(source: TableCells, table: TableCells) -> Callable[[str, Area], Formula]:
    """For `compute_table`: each cell repeats its twin in `source`."""

    def formula(part: str, area: Area) -> Formula:
        twins = table.twin(area, source)
        return lambda r, c: f"{twins[r, c]}"

    return formula


def longest(texts: Sequence[str]) -> float:
    return max(map(text_width, texts))
