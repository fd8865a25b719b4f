"""The Shown sheet: table `shown_iteration` and its forward-backward trellis, for other sheets to use."""

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.page import new_sheet
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.workbook.layout import SHOWN, Layout
from xlhmm.workbook.recurrence import Recurrence
from xlhmm.workbook.tables import compute_table, frame_table
from xlhmm.workbook.trellis_columns import TrellisColumns
from xlhmm.workbook.widgets import rule_sequences, say_iteration


def shown_sheet(layout: Layout, iteration: Area) -> Sheet:
    hint = "The table that Diagram, Decoding, All paths and Samples work from, with its forward-backward trellis."
    sheet = new_sheet(SHOWN, "The shown table", hint)
    say_iteration(sheet, sheet.at(4, 2, 1, 3), iteration)
    block = layout.shown

    def formula(part: str, area: Area) -> Formula:
        first = layout.table(0).parts[part]
        return lambda r, c: layout.at_shown(first[r, c])

    frame_table(sheet, block.table, "")
    compute_table(sheet, block.table, "shown", formula, "in the shown table")
    recurrence = Recurrence.of(layout, block, viterbi=False)
    columns = TrellisColumns(sheet, layout, False, "shown", "under the shown table", recurrence.capped)
    columns.turned(recurrence)
    columns.posteriors(recurrence)
    steps = block.trellis.area.before()
    sheet.label(steps.above(), [layout.lesson.step_name])
    sheet.fill(steps, lambda t, _: t + 1, styles.LABEL)
    rule_sequences(sheet, layout, steps.through(block.trellis.posterior))
    sheet.pages = [sheet.at(1, 2).through(block.trellis.area)]
    return sheet
