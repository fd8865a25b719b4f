"""The first sheet: the observations, then each table with its trellis and charts."""

from dataclasses import replace
from functools import partial

from xlhmm.lesson.table import transition_parts
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.workbook import block_charts, colours
from xlhmm.workbook.blocks import Block
from xlhmm.workbook.dense_trellis import recurrence_of
from xlhmm.workbook.frequencies import add_count_table, criterion, perplexity_of
from xlhmm.workbook.heat_map import add_heat_map
from xlhmm.workbook.layout import TRELLISES
from xlhmm.workbook.maxima import NEARLY
from xlhmm.workbook.plain.charts import arcs_chart, data_chart, states_chart
from xlhmm.workbook.plain.data import add_data
from xlhmm.workbook.plain.first_table import add_first_table
from xlhmm.workbook.plain.layout import CHART_ROWS, PlainLayout
from xlhmm.workbook.plain.objective import objective
from xlhmm.workbook.plain.overview import overview_of
from xlhmm.workbook.plain.reestimation import Reestimation
from xlhmm.workbook.plain.walk import add_walk, add_walk_charts
from xlhmm.workbook.sheets.dashboard import add_dashboard
from xlhmm.workbook.sheets.summary import add_summary
from xlhmm.workbook.tables import FIXED_ENTRY, name_table
from xlhmm.workbook.trellis_columns import TrellisColumns
from xlhmm.workbook.widgets import number_steps, rule_sequences

_CHARTS_WIDTH = 120
_FROZEN_FEATURES = 4
"""More would take too much of the screen, and so they scroll."""


def plain_first_sheet(layout: PlainLayout) -> Sheet:
    sheet = trellises_sheet()
    add_data(sheet, layout)
    add_first_table(sheet, layout)
    add_blocks(sheet, layout)
    return sheet


def trellises_sheet() -> Sheet:
    sheet = Sheet(TRELLISES, zoom=115)
    sheet.set_width(sheet.at(1, 1, 1, 2), 10)
    return sheet


def add_blocks(sheet: Sheet, layout: PlainLayout) -> None:
    """All that follows from table 0, and the dashboard above it."""
    rule_sequences(sheet, layout, layout.margin.through(layout.blocks[-1].trellis.area))
    for k, block in enumerate(layout.blocks):
        _block(sheet, layout, block, k)
        if layout.lesson.learning:
            _next_table(sheet, layout, block, k + 1)
    if layout.lesson.learning:
        fits = [(block.log_likelihood, block.perplexity) for block in layout.blocks]
        add_summary(sheet, layout, fits, lambda k, _: objective(layout, k))
    else:
        sheet.names |= {"log_likelihood": layout.blocks[0].log_likelihood, "perplexity": layout.blocks[0].perplexity}
        _criteria_beside(sheet, layout)
    _charts(sheet, layout, add_dashboard(sheet, layout, overview_of(layout)))
    frozen = layout.margin.right if layout.observations.columns <= _FROZEN_FEATURES else layout.observations.left - 1
    sheet.frozen_at = sheet.at(1, frozen + 1)
    bottom = max(layout.steps.bottom + 1, layout.blocks[0].perplexity.bottom + 3)
    sheet.pages = [sheet.at(1, left, bottom, layout.stride) for left in layout.block_starts[: len(layout.blocks)]]
    sheet.pages[0] = sheet.at(1, 1).through(sheet.pages[0])
    if layout.lesson.learning:
        sheet.pages.append(
            sheet.at(1, layout.tables[-1].corner.left, max(bottom, layout.summary.bottom), layout.n + 13)
        )


def _block(sheet: Sheet, layout: PlainLayout, block: Block, k: int) -> None:
    viterbi, cells, where = layout.lesson.viterbi, block.trellis, f"in trellis {k}"
    recurrence = recurrence_of(layout, block, viterbi)
    columns = TrellisColumns(sheet, layout, viterbi, str(k), where, recurrence.capped)
    columns.transposed(recurrence)
    columns.densities(block)
    columns.posteriors(recurrence)
    if cells.arcs:
        sheet.names[f"arcs_{k}"] = cells.arcs
    if layout.lesson.learning:
        columns.counts(block, recurrence)
        _count_table(sheet, layout, block, k)
    margin = cells.area.before()
    if k or layout.beside:  # for the printed page
        number_steps(sheet, layout, margin, replace(styles.CENTRED, colour=styles.MUTED))
        sheet.write(margin.above(), layout.lesson.step_name, replace(styles.CENTRED, colour=styles.MUTED, shrink=True))
    sheet.names |= {f"alpha_{k}": cells.alpha, f"beta_{k}": cells.beta, f"posterior_{k}": cells.posterior}
    if viterbi:
        best = f"{NEARLY}*{cells.total[0, 0]:c}"
        tied = f"AND({cells.product[0, 0]}>={best},SUMPRODUCT(({cells.product[0, :]:c}>={best})*1)>1)"
        sheet.rules.append(Rule([cells.product], tied, styles.MARKED))
    _fit(sheet, layout, block, k)
    if block.heat:
        add_heat_map(sheet, layout, block.heat, k, range(layout.n))
    if block.walk:
        add_walk(sheet, layout, block, k)


def _fit(sheet: Sheet, layout: PlainLayout, block: Block, k: int) -> None:
    """Write the log-likelihood and the perplexity under table k."""
    viterbi, where = layout.lesson.viterbi, f"in trellis {k}"
    likelihood, perplexity = block.log_likelihood, block.perplexity
    sheet.label(
        likelihood.through(perplexity).before(),
        ["ln p(path)" if viterbi else "ln p(data)", "perplexity"],
        styles.LABEL,
    )
    logarithm = styles.PLAIN.showing(styles.LOGARITHM)
    plain = styles.Style(bold=True, number=styles.PERPLEXITY)
    sheet.compute(
        f"log_likelihood_{k}",
        likelihood,
        recurrence_of(layout, block, viterbi).log_likelihood(),
        logarithm,
        f"ln p {where}",
    )
    sheet.compute(f"perplexity_{k}", perplexity, perplexity_of(likelihood, layout.lesson), plain, f"perplexity {where}")


def _criteria_beside(sheet: Sheet, layout: PlainLayout) -> None:
    """A lesson without learning has no summary to hold AIC and BIC."""
    likelihood = layout.blocks[0].log_likelihood
    for row, name in enumerate(("aic", "bic")):
        cell = sheet.names[name] = likelihood.moved(row, 2)
        sheet.write(cell.before(), name.upper(), styles.LABEL)
        sheet.compute(name, cell, criterion(name, likelihood), styles.PLAIN.showing("0.000"), name.upper())


def _count_table(sheet: Sheet, layout: PlainLayout, block: Block, k: int) -> None:
    """Sum the counts straight from the trellis, for whichever columns it goes without."""
    table, cells = block.counts, block.trellis
    if not cells.emitted:
        layout.emissions.add_summed(sheet, block, k)
    counts, actions = Reestimation(layout, block), layout.lesson.table.actions
    for number, part in enumerate([] if counts.arcs_are_totalled else transition_parts(actions)):
        total = f"Σ {actions[number] if actions else 'arcs'}"
        add_count_table(sheet, table, k, part, partial(counts.summed_arcs, number), colours.ARCS, total)
    if layout.has_count_table(block):
        sheet.write(table.corner.above(), f"Expected counts from trellis {k}", styles.CAPTION)
        sheet.label(table.emitting.above(), [f"c(…|{state})" for state in layout.lesson.states])


def _next_table(sheet: Sheet, layout: PlainLayout, block: Block, k: int) -> None:
    table, counts = layout.tables[k], Reestimation(layout, block)

    def formula(part: str, area: Area) -> Formula:
        frozen = layout.lesson.is_frozen(part)
        return table.copying(block.table)(part, area) if frozen else counts.next_part(part)

    table.frame(sheet, f"Table {k}: from trellis {k - 1}")
    name_table(sheet, table, k)
    table.compute_parts(sheet, str(k), formula, f"in table {k}")
    if table.stop and block.table.stop:
        sheet.compute("zero", table.stop.after(), f"{block.table.stop.after()}", FIXED_ENTRY, "p(STOP|START)")


def _charts(sheet: Sheet, layout: PlainLayout, dashboard: Area) -> None:
    first, corner = layout.blocks[0], dashboard.after()
    if first.walk:
        add_walk_charts(sheet, layout)
    elif first.heat:
        sheet.zoom_to(sheet.edge(first.table.body[0, 0].moved(0, 10)))
    else:
        _block_charts(sheet, layout, corner)
    if not layout.lesson.iterations:  # one perplexity is no curve
        return
    free = layout.block_starts[1] - corner.left
    corner = sheet.reaching(corner.sized(corner.rows, 2), min(sheet.screen, sheet.edge(corner) + 50))
    sheet.charts.append(block_charts.perplexity(layout, corner[:, :free]))
    beside = layout.tables[-1].corner.moved(-1, layout.n + 3).sized(first.charts.rows, 8)
    if first.heat:
        beside = layout.summary.after(gap=1).sized(CHART_ROWS, 8)
    sheet.charts.append(block_charts.perplexity(layout, beside))


def _block_charts(sheet: Sheet, layout: PlainLayout, corner: Area) -> None:
    """As wide as lets the first block's inputs, charts and first steps share one screen."""
    zone = layout.blocks[0].charts
    sheet.zoom_to(max(sheet.edge(zone) + _CHARTS_WIDTH, sheet.edge(corner) + _CHARTS_WIDTH / 3), least=75)
    right = max(sheet.screen, sheet.edge(zone) + 0.7 * _CHARTS_WIDTH)
    columns = max(2, min(zone.columns, sheet.reaching(zone[:, 0], right).columns))
    split = min(columns - 1, round(columns * 0.54))
    for block in layout.blocks:
        whole, left, right_half = block.charts[:, :columns], block.charts[:, :split], block.charts[:, split:columns]
        if layout.lesson.family.numbers:
            sheet.charts += [data_chart(layout, left), states_chart(layout, block, right_half)]
        elif layout.lesson.learning:
            sheet.charts += [states_chart(layout, block, left), arcs_chart(layout, block, right_half)]
        else:
            sheet.charts.append(states_chart(layout, block, whole))
