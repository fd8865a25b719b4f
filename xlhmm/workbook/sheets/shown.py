"""The Shown sheet: table `shown_iteration` and its forward-backward trellis, for other sheets to use."""

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.page import new_sheet
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook.dense_trellis import recurrence_of
from xlhmm.workbook.layout import SHOWN, Layout
from xlhmm.workbook.lost_states import watch_dense
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.sheets.shown import add_shown_network
from xlhmm.workbook.stationary import add_stationary
from xlhmm.workbook.trellis_columns import TrellisColumns
from xlhmm.workbook.widgets import number_steps, rule_sequences, say_iteration


def shown_sheet(layout: Layout) -> Sheet:
    hint = "Workings: the table that the other sheets show, with its forward-backward trellis."
    sheet = new_sheet(SHOWN, "The shown table", hint)
    say_iteration(sheet, layout, sheet.at(4, 2, 1, 3))
    if isinstance(layout, NetworkLayout) and not layout.is_dense:
        add_shown_network(sheet, layout)
    else:
        _add_chain(sheet, layout)
    return sheet


def _add_chain(sheet: Sheet, layout: Layout) -> None:
    chain, block = layout.chain, layout.chain.block
    chain.add_workings(sheet)
    chain.table.frame(sheet)
    chain.table.compute_parts(sheet, "shown", chain.entry, "in the shown table")
    recurrence = recurrence_of(layout, block, viterbi=False)
    columns = TrellisColumns(sheet, layout, False, "shown", "under the shown table", recurrence.capped)
    columns.transposed(recurrence)
    columns.densities(block)
    columns.posteriors(recurrence)
    sheet.label(block.log_likelihood.before(), ["ln p(data)"], styles.LABEL)
    style = styles.PLAIN.showing(styles.LOGARITHM)
    sheet.compute("log_likelihood_shown", block.log_likelihood, recurrence.log_likelihood(), style, "the shown ln p")
    if chain.stationary:
        add_stationary(sheet, chain.stationary, chain.table.transitions[0], layout.lesson.states, "stationary_shown")
    steps = block.trellis.area.before()
    sheet.label(steps.above(), [layout.lesson.step_name])
    number_steps(sheet, layout, steps)
    rule_sequences(sheet, layout, steps.through(block.trellis.posterior))
    if layout.scaled and layout.lesson.viterbi:  # otherwise it is a copy of a trellis that Checks watches
        watch_dense(sheet, layout, recurrence, block, "shown")
    sheet.pages = [sheet.at(1, 2).through(block.trellis.area)]
