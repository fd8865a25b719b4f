"""The first sheet: the observations, then each table with its trellis and charts."""

from dataclasses import replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import column_sums
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.workbook import block_charts, colours
from xlhmm.workbook.blocks import Block, TableCells
from xlhmm.workbook.frequencies import add_count_table
from xlhmm.workbook.layout import TRELLISES, Layout
from xlhmm.workbook.maxima import NEARLY
from xlhmm.workbook.reestimation import Reestimation
from xlhmm.workbook.sheets.dashboard import add_dashboard
from xlhmm.workbook.tables import compute_table, copying, frame_table
from xlhmm.workbook.trellis_columns import TrellisColumns
from xlhmm.workbook.widgets import rule_sequences

_CHARTS_WIDTH = 120
_FAINT = replace(styles.PARAMETER, colour=styles.MUTED)
_SUM = styles.Style(colour=styles.MUTED, size=9, number="0.000")


def trellises_sheet(layout: Layout) -> Sheet:
    sheet = Sheet(TRELLISES, zoom=115)
    _steps(sheet, layout)
    _first_table(sheet, layout)
    for k, block in enumerate(layout.blocks):
        _block(sheet, layout, block, k)
        _next_table(sheet, layout, block, k + 1)
    _summary(sheet, layout)
    _charts(sheet, layout, add_dashboard(sheet, layout))
    sheet.frozen_at = sheet.at(1, layout.observations.right + 1)
    bottom = layout.steps.bottom + 1
    sheet.pages = [sheet.at(1, block.table.corner.left, bottom, layout.stride) for block in layout.blocks]
    sheet.pages[0] = sheet.at(1, 1).through(sheet.pages[0])
    sheet.pages.append(sheet.at(1, layout.tables[-1].corner.left, max(bottom, layout.summary.bottom), layout.n + 12))
    return sheet


def _steps(sheet: Sheet, layout: Layout) -> None:
    lesson = layout.lesson
    sheet.set_width(sheet.at(1, 1, 1, 2), 10)  # for the menu
    sheet.head(layout.steps, lesson.step_name, "Time runs down the sheet, one observation to a row.")
    sheet.fill(layout.steps, lambda t, _: t + 1, styles.LABEL)
    if layout.position:
        sheet.head(layout.position, "in seq.", "The step within its sequence. Each 1 begins afresh from START.")
        positions = [step + 1 for span in lesson.spans for step in range(len(span))]
        sheet.fill(layout.position, lambda t, _: positions[t], styles.CENTRED)
        sheet.names["step_in_sequence"] = layout.position
        rule_sequences(sheet, layout, layout.steps.through(layout.blocks[-1].trellis.area))
    layout.emissions.add_observations(sheet)
    sheet.write(layout.observations.below(), "total", replace(styles.LABEL, border="top"))
    sheet.names["observations"] = layout.observations


def _name_table(sheet: Sheet, table: TableCells, k: int) -> None:
    sheet.names |= {f"{part}_{k}": area for part, area in table.parts.items()}


def _first_table(sheet: Sheet, layout: Layout) -> None:
    table = layout.tables[0]
    frame_table(sheet, table, "Table 0: the first guess")
    _name_table(sheet, table, 0)
    compute_table(sheet, table, "0", copying(layout.chosen, table), "in table 0", styles.PROBABILITY_INPUT)
    if table.stop:
        sheet.write(table.stop.after(), 0, _FAINT)
        sheet.followed.append(table.stop.after())
    for area in table.parts.values():
        sheet.domains.append((area, Numbers(0, 1)))
        chosen = f"INDEX(chosen_table,ROW()-ROW({table.corner:rc}),COLUMN()-COLUMN({table.corner:rc}))"
        sheet.rules.append(Rule([area], f"ABS({area[0, 0]}-{chosen})>1E-12", styles.MARKED))

    _first_sums(sheet, layout, table)
    example = table.body[0, 0].spelt()
    hint = (
        "An orange cell differs from the scenario. To get it back, undo, or copy a yellow cell of the "
        f"table onto it: {example} is =Scenarios!{example}."
    )
    sheet.write(layout.blocks[0].perplexity.below().sized(3, min(layout.n + 2, 6)), hint, styles.SMALL_PRINT)


def _first_sums(sheet: Sheet, layout: Layout, table: TableCells) -> None:
    groups = (
        ("emission_sums", "Σ symbols", layout.emissions.distributions(table)),
        ("leaving_sums", "Σ next", table.leaving.through(table.leaving.after())),
    )
    for row, (key, label, area) in enumerate(groups):
        if area:
            cells = table.sums[row, : area.columns]
            sheet.label(cells.before(), [label], replace(_SUM, align="center"))
            sheet.compute(key, cells, column_sums(area), _SUM, "the sum of a column of table 0")
            sheet.rules.append(Rule([cells], f"ABS({cells[0, 0]}-1)>0.000001", styles.BAD))


def _block(sheet: Sheet, layout: Layout, block: Block, k: int) -> None:
    viterbi, cells, where = layout.lesson.viterbi, block.trellis, f"in trellis {k}"
    recurrence = layout.recurrence(block, viterbi)
    columns = TrellisColumns(sheet, layout, viterbi, str(k), where, recurrence.capped)
    columns.turned(recurrence)
    columns.posteriors(recurrence)
    columns.counts(block, recurrence)
    _count_table(sheet, layout, block, k)
    margin = cells.area.before()
    if k and not (viterbi and margin.left == layout.blocks[k - 1].trellis.path.left):  # for the printed page
        sheet.fill(margin, lambda t, _: t + 1, replace(styles.CENTRED, colour=styles.MUTED))
        sheet.write(margin.above(), layout.lesson.step_name, replace(styles.CENTRED, colour=styles.MUTED, shrink=True))
    sheet.names |= {f"alpha_{k}": cells.alpha, f"beta_{k}": cells.beta, f"posterior_{k}": cells.posterior}
    if viterbi:
        best = f"{NEARLY}*{cells.total[0, 0]:c}"
        tied = f"AND({cells.product[0, 0]}>={best},SUMPRODUCT(({cells.product[0, :]:c}>={best})*1)>1)"
        sheet.rules.append(Rule([cells.product], tied, styles.MARKED))
    _fit(sheet, layout, block, k)


def _fit(sheet: Sheet, layout: Layout, block: Block, k: int) -> None:
    """Write the log-likelihood and the perplexity under table k."""
    viterbi, counts, where = layout.lesson.viterbi, Reestimation(layout, block), f"in trellis {k}"
    likelihood, perplexity = block.log_likelihood, block.perplexity
    sheet.label(
        likelihood.through(perplexity).before(),
        ["ln p(path)" if viterbi else "ln p(data)", "perplexity"],
        styles.LABEL,
    )
    logarithm, plain = (
        styles.PLAIN.showing(styles.LOGARITHM),
        styles.Style(bold=True, number=styles.PERPLEXITY),
    )
    sheet.compute(f"log_likelihood_{k}", likelihood, counts.log_likelihood(), logarithm, f"ln p {where}")
    sheet.compute(f"perplexity_{k}", perplexity, f"EXP(-{likelihood}/events)", plain, f"perplexity {where}")


def _count_table(sheet: Sheet, layout: Layout, block: Block, k: int) -> None:
    """Sum the counts straight from the trellis, for whichever columns it goes without."""
    table, cells = block.counts, block.trellis
    if not cells.emitted:
        layout.emissions.add_summed(sheet, block, k)
    if not cells.arcs:
        formula = Reestimation(layout, block).summed_arcs
        add_count_table(sheet, table, k, "transition", formula, colours.ARCS, "Σ arcs")
    if not (cells.emitted and cells.arcs):
        sheet.write(table.corner.above(), f"Expected counts from trellis {k}", styles.CAPTION)
        sheet.label(table.emitting.above(), [f"c(…|{state})" for state in layout.lesson.states])


def _next_table(sheet: Sheet, layout: Layout, block: Block, k: int) -> None:
    table, counts = layout.tables[k], Reestimation(layout, block)

    def formula(part: str, area: Area) -> Formula:
        frozen = layout.lesson.is_frozen(part)
        return copying(block.table, table)(part, area) if frozen else counts.next_part(part)

    frame_table(sheet, table, f"Table {k}: from trellis {k - 1}")
    _name_table(sheet, table, k)
    compute_table(sheet, table, str(k), formula, f"in table {k}")
    if table.stop and block.table.stop:
        sheet.compute("zero", table.stop.after(), f"{block.table.stop.after()}", _FAINT, "p(STOP|START)")


def _summary(sheet: Sheet, layout: Layout) -> None:
    summary, blocks = layout.summary, layout.blocks
    sheet.write(summary.above(1)[0, 0], "How well each table predicts the data", styles.CAPTION)
    sheet.label(summary.above(), ["iteration", "ln p", "perplexity", "objective"])
    sheet.fill(summary[:, 0], lambda k, _: k, styles.LABEL)
    sheet.followed.append(summary[:, 0])
    notes = (
        "Trellis k is computed from table k.",
        "The natural log of the probability of the data; under Viterbi, of the best path.",
        "exp(−ln p ÷ events): as uncertain as a fair die with this many sides. Lower is better.",
        "ln p + smoothing × Σ ln of every probability that is learnt. Reestimation never lowers this, "
        "though with smoothing it may lower ln p.",
    )
    sheet.notes += [(summary.above()[0, column], note) for column, note in enumerate(notes)]
    columns: list[tuple[str, Formula, str]] = [
        ("log_likelihood", lambda k, _: f"{blocks[k].log_likelihood}", styles.LOGARITHM),
        ("perplexity", lambda k, _: f"{blocks[k].perplexity}", styles.PERPLEXITY),
        ("objective", lambda k, _: Reestimation(layout, blocks[k]).objective(), styles.LOGARITHM),
    ]
    iterations = [str(k) for k in range(len(blocks))]
    for column, (name, formula, number) in enumerate(columns, 1):
        meaning = name.replace("_", "-") + " at iteration {r}"
        sheet.compute(name, summary[:, column], formula, styles.PLAIN.showing(number), meaning, down=iterations)
        sheet.names[name] = summary[:, column]


def _charts(sheet: Sheet, layout: Layout, dashboard: Area) -> None:
    """As wide as lets the first block's inputs, charts and first steps share one screen."""
    zone, corner = layout.blocks[0].charts, dashboard.after()
    sheet.zoom_to(max(sheet.edge(zone) + _CHARTS_WIDTH, sheet.edge(corner) + _CHARTS_WIDTH / 3), least=90)
    right = max(sheet.screen, sheet.edge(zone) + _CHARTS_WIDTH)
    columns = max(2, min(zone.columns, sheet.reaching(zone[:, 0], right).columns))
    split = min(columns - 1, round(columns * 0.54))
    for block in layout.blocks:
        sheet.charts.append(block_charts.first_order(layout, block, block.charts[:, :split]))
        sheet.charts.append(block_charts.second_order(layout, block, block.charts[:, split:columns]))
    free = layout.tables[1].corner.left - corner.left
    corner = sheet.reaching(corner.sized(corner.rows, 2), min(sheet.screen, sheet.edge(corner) + 50))
    sheet.charts.append(block_charts.perplexity(layout, corner[:, :free]))
    beside = layout.tables[-1].corner.moved(-1, layout.n + 3).sized(zone.rows, 8)
    sheet.charts.append(block_charts.perplexity(layout, beside))
