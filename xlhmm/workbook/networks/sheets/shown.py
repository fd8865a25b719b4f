"""What the Shown sheet holds for a network that is no chain, or too large a one."""

from xlhmm.spreadsheet.expressions import chosen
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook.lost_states import watch_arcs
from xlhmm.workbook.networks.columns import add_trellis
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.recurrence import ArcRecurrence
from xlhmm.workbook.networks.tables import add_weights, compute_tables, frame_tables


def add_shown_network(sheet: Sheet, layout: NetworkLayout) -> None:
    block, where = layout.shown, "under the shown table"
    sources = [each.weights.tables for each in layout.blocks[: layout.lesson.iterations + 1]]

    def formula(index: int, row: int, column: int) -> str:
        return chosen("shown_iteration+1", [tables[index][row, column] for tables in sources])

    frame_tables(sheet, layout.network, block.weights.tables)
    compute_tables(sheet, layout.network, block.weights.tables, "table_shown", "in the shown table", formula)
    add_weights(sheet, block.weights, "shown", where)
    formulas = ArcRecurrence(layout, block.weights, block.trellis)
    add_trellis(sheet, formulas, "shown", where)
    if layout.scaled and layout.lesson.viterbi:  # otherwise it is a copy of a trellis that Checks watches
        watch_arcs(sheet, formulas, "shown")
