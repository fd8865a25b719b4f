"""Writing a parameter table onto a sheet: its heads, its labels and its formulas."""

from collections.abc import Callable
from dataclasses import replace

from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.styles import Style
from xlhmm.workbook import colours
from xlhmm.workbook.layout import TableCells


def outcomes(lesson: Lesson) -> list[str]:
    """What the rows of a table stand for."""
    return [*lesson.symbols, *"?" * lesson.has_missing, *lesson.states, *["STOP"] * lesson.has_stop]


def frame_table(sheet: Sheet, table: TableCells, caption: str, letter: str = "p") -> None:
    lesson, body = table.lesson, table.body
    if caption:
        sheet.write(table.corner.moved(-1, 1 if table.corner.left <= 4 else 0), caption, styles.CAPTION)
    sheet.write(table.corner, None, styles.HEAD)
    for j, state in enumerate(lesson.states):
        head = styles.HEAD.filled(styles.tint(colours.state_colour(j), 0.4))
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
