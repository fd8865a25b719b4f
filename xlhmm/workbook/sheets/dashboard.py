"""The top of the first sheet: title, how-to, colour key, controls, status and links."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlhmm.lesson.model import Lesson
from xlhmm.lesson.status import OK, REBUILD
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.page import Slots, ask
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.spreadsheet.regions import YES_NO, Choices
from xlhmm.spreadsheet.styles import Style
from xlhmm.workbook.layout import TRELLISES, Layout
from xlhmm.workbook.widgets import ask_for_iteration, ask_for_smoothing

COLUMNS = 14
_HOW_TO = "Type in a yellow cell and everything follows. {}Point at a column's head for its meaning."
_CHAIN = "Each table gives the trellis below it, and each trellis the next table, to the right. "


@dataclass(frozen=True)
class Overview:
    """What the dashboard must know of the sheet under it."""

    left: int
    """The dashboard's first column."""
    starts: Sequence[int]
    """The first column of each table."""
    chips: Sequence[tuple[str, Style, int]]
    """The colour key's quantities, each with its style and its width in columns."""
    passes: Mapping[str, tuple[str, Sequence[Area | None]]]
    """Under the name of each switch, its label and the cells that it blanks."""
    learnt: str = "the counts of trellis {}, each divided by its column's total"
    """What a later table holds."""
    typed_over: str = "typed over"


def switches(
    lesson: Lesson, forward: str, backward: str, blocks: Sequence[Sequence[Sequence[Area | None]]]
) -> dict[str, tuple[str, list[Area | None]]]:
    """From each block's cells of the forward pass, the backward pass, the posteriors and the counts."""
    labels = {"alpha": forward, "beta": backward, "posteriors": "posteriors", "counts": "counts"}
    return {
        f"show_{name}": (f"show {label}", [area for block in blocks for area in block[index]])
        for index, (name, label) in enumerate(list(labels.items())[: 3 + lesson.learning])
    }


def add_dashboard(sheet: Sheet, layout: Layout, overview: Overview) -> Area:
    """Write the panel above table 0, and return the cells that it takes. Settle the columns' widths first."""
    lesson = layout.lesson
    panel = Slots(sheet, sheet.at(1, overview.left, 8), COLUMNS)
    sheet.heights |= {1: 27, 4: 30, 7: 18}
    title = lesson.title + (" (Viterbi)" if lesson.viterbi else "")
    sheet.write(panel[0, :], title, replace(styles.TITLE, shrink=True))
    how_to = _HOW_TO.format(_CHAIN if lesson.learning else "")
    sheet.write(panel[1, :], how_to, replace(styles.HINT, size=10, shrink=True))
    _key(sheet, overview, panel)
    _controls(sheet, lesson, overview, panel)
    status = add_status_line(sheet, layout, panel[6, :])
    if layout.observations.sheet == sheet.name:  # these two belong with the data
        add_scenario(sheet, layout, panel[3, 0], panel[3, 1:3], panel[3, 3:])
        sheet.names["status"] = status
    if lesson.learning:
        _block_links(sheet, layout, overview, panel)
    return panel[:, :]


def add_status_line(sheet: Sheet, layout: Layout, line: Area) -> Area:
    """It is red unless it says OK. Returns its cell."""
    style = replace(styles.VERDICT, wrap=False, shrink=True, fill=styles.BAD.fill, colour=styles.BAD.colour)
    formula = f'IFERROR({layout.verdict},"The hidden Checks sheet is gone. {REBUILD}")'
    sheet.compute("status", line, formula, style, "the status")
    sheet.rules.append(Rule([line[0, 0]], f'LEFT({line[0, 0]},{len(OK)})="{OK}"', styles.GOOD))
    return line[0, 0]


def _key(sheet: Sheet, overview: Overview, panel: Slots) -> None:
    chips = [
        ("colour key", replace(styles.HINT, align="center", size=10, shrink=True), 1),
        ("input", styles.INPUT, 1),
        (overview.typed_over, styles.CENTRED.filled(styles.AMBER), 2),
        *overview.chips,
    ]
    left = 0
    for text, style, columns in chips:
        sheet.write(panel[2, left : left + columns], text, style)
        left += columns


def add_scenario(sheet: Sheet, layout: Layout, label: Area, choice: Area, note: Area) -> None:
    """The drop-down, and the chosen scenario's note."""
    names = layout.scenarios
    sheet.write(label, "scenario", styles.LABEL)
    choices = Choices(names.words, names.plural, names.any_case)
    sheet.control("scenario", sheet.merged(choice), [layout.lesson.scenario], choices)
    text = pick(layout.scenario_notes, 1, names.number_of("scenario"))
    sheet.compute("scenario_note", note, f'" "&{text}', replace(styles.PROSE, italic=True), "the scenario's note")
    sheet.make_room(note, max(len(scenario.note) for scenario in layout.lesson.scenarios.values()))


def _controls(sheet: Sheet, lesson: Lesson, overview: Overview, panel: Slots) -> None:
    """A switch blanks a pass until it has been taught. Hiding its columns would empty the charts."""
    if lesson.learning:
        ask_for_smoothing(sheet, lesson, panel[5, 0:2])
    if lesson.iterations:
        ask_for_iteration(sheet, lesson, panel[5, 2:5])
    first = 6 if lesson.learning else 0
    for index, (name, (label, blanked)) in enumerate(overview.passes.items()):
        cell = panel[5, first + 2 * index : first + 2 * index + 2]
        ask(sheet, cell, label, name, "yes", YES_NO)
        sheet.rules.insert(0, Rule([area for area in blanked if area], f'{cell[0, 0]:rc}="no"', styles.BLANKED))
    if not (lesson.learning or overview.passes):
        sheet.heights |= {5: 3, 6: 3}


def add_idle_controls(sheet: Sheet, layout: Layout, row: Area) -> None:
    """Programs may look for these names in any workbook. Where they change nothing, they stand on a hidden sheet."""
    lesson, asked, columns = layout.lesson, layout.planned[TRELLISES].names, Columns(row)
    if "smoothing" not in asked:
        ask_for_smoothing(sheet, lesson, columns.take(2))
    if "shown_iteration" not in asked:
        ask_for_iteration(sheet, lesson, columns.take(3))
    for name in switches(lesson, "", "", []):
        if name not in asked:
            ask(sheet, columns.take(), name, name, "yes", YES_NO)


def _block_links(sheet: Sheet, layout: Layout, overview: Overview, panel: Slots) -> None:
    last = layout.lesson.iterations + 1

    def view(k: int, origin: int = 0) -> Area:
        """Cells that bring block k into view: LibreOffice centres on the first, and Excel scrolls to the last."""
        whole = Slots(sheet, sheet.at(1, overview.starts[k]), 19)
        return whole[0, 8:] if k > origin else whole[0, :]

    sheet.write(panel[7, 0:2], "go to table", replace(styles.HINT, align="center"))
    for column, k in enumerate([*layout.spread(), last], 2):
        sheet.link(panel[7, column], k, view(k))
    for k in range(1, last + 1):
        top = Slots(sheet, sheet.at(1, overview.starts[k], 8), 4)
        sheet.write(top[0, 0][0, 0], f"Iteration {k}" if k < last else "The last table", styles.TITLE)
        hint = f"Table {k} holds {overview.learnt.format(k - 1)}."
        if k == last:
            hint = "To go on, paste this table's values into “my own” on the Scenarios sheet, and choose that scenario."
        sheet.write(top[1, 0][0, 0], hint, styles.HINT)
        targets = [("⇤ start", 0), ("← previous", k - 1), *([("next →", k + 1), ("last ⇥", last)] if k < last else [])]
        for column, (text, target) in enumerate(targets):
            sheet.link(top[3, column], text, view(target, k), replace(styles.LINK, fill=styles.PALE, shrink=True))
