"""Writing a parameter table onto a sheet: its heads, its labels and its formulas."""

from collections.abc import Callable, Container
from dataclasses import replace

from xlhmm.lesson.emissions import PROBABILITY
from xlhmm.lesson.grid import entry_label, grid_parts, row_labels
from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.spreadsheet.styles import Style
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import TableCells
from xlhmm.workbook.layout import Layout

FIXED_ENTRY = replace(styles.PARAMETER, colour=styles.MUTED)


def name_table(sheet: Sheet, table: TableCells, k: int) -> None:
    sheet.names |= {f"{part}_{k}": area for part, area in table.parts.items()}


def frame_table(sheet: Sheet, table: TableCells, caption: str, letter: str = "p", start: str = "") -> None:
    """Write a table's caption, heads and row labels. `start` replaces the head of its last column."""
    lesson, body = table.lesson, table.body
    if caption:
        sheet.write(table.corner.moved(-1, 1 if table.corner.left <= 4 else 0), caption, styles.CAPTION)
    sheet.write(table.corner, None, styles.HEAD)
    for j, state in enumerate(lesson.states):
        head = styles.HEAD.filled(styles.tint(colours.state_colour(j), 0.4))
        sheet.label(body.above()[0, j], [f"{letter}(…|{state})"], head)
    sheet.label(body.above()[0, -1], [start or f"{letter}(…|START)"])
    sheet.label(body.before(), row_labels(lesson, letter), styles.LABEL)
    if letter == "p" and lesson.family.spare_rows(lesson.has_missing):  # every state emits a missing observation
        sheet.followed.append(table.emitting[-1, :])
        sheet.fill(table.emitting[-1, :], lambda r, c: 1, FIXED_ENTRY)


def compute_table(
    sheet: Sheet,
    layout: Layout,
    table: TableCells,
    key: str,
    formula: Callable[[str, Area], Formula],
    where: str,
    style: Style = styles.PARAMETER,
    letter: str = "p",
    only: Container[str] | None = None,
) -> None:
    """Fill a table with formulas, as the regions `start_KEY` and so on. `formula` is given each part and its area."""
    for part, names in grid_parts(table.lesson).items():
        area, down, across = table.parts[part], names.outcomes, names.conditions
        is_probability = table.lesson.family.allowed(part) == PROBABILITY
        name = f"{letter}({{r}}|{{c}})" if is_probability else entry_label(table.lesson, names.top, "{c}", letter)
        if only is None or part in only:
            own = layout.emissions.styled(part, style)
            sheet.compute(f"{part}_{key}", area, formula(part, area), own, f"{name} {where}", None, down, across)


def copying(source: TableCells, table: TableCells) -> Callable[[str, Area], Formula]:
    """For `compute_table`: each cell repeats its twin in `source`."""

    def formula(part: str, area: Area) -> Formula:
        twins = table.twin(area, source)
        return lambda r, c: f"{twins[r, c]}"

    return formula


def domain_of(lesson: Lesson, part: str) -> Numbers:
    allowed = lesson.family.allowed(part)
    return Numbers(allowed.low, allowed.high)
