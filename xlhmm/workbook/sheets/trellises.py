"""The first sheet: the observations, then each table with its trellis and charts."""

from collections.abc import Callable
from dataclasses import replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Choices, Formula, Numbers, Rule, Sheet
from xlhmm.workbook import block_charts, colours
from xlhmm.workbook.layout import TOTAL, TRELLISES, Block, Layout, TableCells
from xlhmm.workbook.maxima import NEARLY
from xlhmm.workbook.recurrence import Recurrence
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
    sheet.frozen_at = sheet.at(1, layout.steps.observation.right + 1)
    bottom = layout.steps.number.bottom + 1
    sheet.pages = [sheet.at(1, block.table.corner.left, bottom, layout.stride) for block in layout.blocks]
    sheet.pages[0] = sheet.at(1, 1).through(sheet.pages[0])
    sheet.pages.append(sheet.at(1, layout.last_table.corner.left, max(bottom, layout.summary.bottom), layout.n + 12))
    return sheet


def _steps(sheet: Sheet, layout: Layout) -> None:
    lesson, steps = layout.lesson, layout.steps

    def head(area: Area, text: str, note: str) -> None:
        sheet.label(area.above(), [text])
        sheet.notes.append((area.above(), note))

    sheet.set_width(sheet.at(1, 1, 1, 2), 10)  # for the menu
    head(steps.number, lesson.step_name, "Time runs down the sheet, one observation to a row.")
    sheet.fill(steps.number, lambda t, _: t + 1, styles.LABEL)
    if steps.position:
        head(steps.position, "in seq.", "The step within its sequence. Each 1 begins afresh from START.")
        positions = [step + 1 for span in lesson.spans for step in range(len(span))]
        sheet.fill(steps.position, lambda t, _: positions[t], styles.CENTRED)
        sheet.names["step_in_sequence"] = steps.position
        rule_sequences(sheet, layout, steps.number.through(layout.blocks[-1].trellis.area))
    if layout.looks_up_symbols:
        head(steps.symbol, "no.", "The observation's row in the table, found with regard to case.")
        sheet.compute(
            "symbol_number",
            steps.symbol,
            lambda t, _: layout.symbols.number_of(steps.observation[t, 0]),
            replace(styles.CENTRED, colour=styles.MUTED),
            "the symbol's number at step {r}",
        )
    note = "The data: all that the model gets to see. Type another symbol, and everything follows."
    head(steps.observation, lesson.observation_name, note + " ? is a missing one." * lesson.has_missing)
    style = styles.INPUT if lesson.numeric else styles.TEXT_INPUT
    sheet.fill(steps.observation, lambda t, _: lesson.as_cell(lesson.words[t]), style)
    sheet.domains.append((steps.observation, Choices(layout.symbols.words, layout.symbols.plural)))
    sheet.write(steps.observation.below(), TOTAL, replace(styles.LABEL, border="top"))
    sheet.names["observations"] = steps.observation


def _name_table(sheet: Sheet, table: TableCells, k: int) -> None:
    sheet.names |= {f"{part}_{k}": area for part, area in table.parts.items()}


def _first_table(sheet: Sheet, layout: Layout) -> None:
    table = layout.table(0)
    frame_table(sheet, table, "Table 0: the first guess")
    _name_table(sheet, table, 0)
    compute_table(sheet, table, "0", copying(layout.chosen, table), "in table 0", styles.PROBABILITY_INPUT)
    if table.stop:
        sheet.write(table.stop.after(), 0, _FAINT)
    for area in table.parts.values():
        sheet.domains.append((area, Numbers(0, 1)))
        chosen = f"INDEX(chosen_table,ROW()-{table.corner.top},COLUMN()-{table.corner.left})"
        sheet.rules.append(Rule([area], f"ABS({area[0, 0]}-{chosen})>1E-12", styles.MARKED))

    sums = table.sums
    sheet.label(sums.before(), ["Σ symbols", "Σ next"], replace(_SUM, align="center"))
    onward = table.leaving.through(table.leaving.after())
    for row, (key, area) in enumerate((("emission_sums", table.emission), ("leaving_sums", onward))):
        cells = sums[row, : area.columns]
        sheet.compute(key, cells, _column_sums(area), _SUM, "the sum of a column of table 0")
        sheet.rules.append(Rule([cells], f"ABS({cells[0, 0]}-1)>0.000001", styles.BAD))
    example = table.emission[0, 0].spelt()
    hint = (
        "An orange cell differs from the scenario. To get it back, undo, or copy a yellow cell of the "
        f"table onto it: {example} is =Scenarios!{example}."
    )
    sheet.write(layout.blocks[0].perplexity.below().sized(3, min(layout.n + 2, 6)), hint, styles.SMALL_PRINT)


def _column_sums(area: Area) -> Formula:
    return lambda _, column: f"SUM({area[:, column]})"


def _block(sheet: Sheet, layout: Layout, block: Block, k: int) -> None:
    viterbi, cells, where = layout.lesson.viterbi, block.trellis, f"in trellis {k}"
    recurrence, counts = Recurrence.of(layout, block, viterbi), Reestimation(layout, block)
    columns = TrellisColumns(sheet, layout, viterbi, str(k), where, recurrence.capped)
    columns.turned(recurrence)
    columns.posteriors(recurrence)
    columns.counts(recurrence)
    _count_table(sheet, counts, k)
    margin = cells.area.before()
    if k and not (viterbi and margin.left == layout.blocks[k - 1].trellis.path.left):  # for the printed page
        sheet.fill(margin, lambda t, _: t + 1, replace(styles.CENTRED, colour=styles.MUTED))
        sheet.write(margin.above(), layout.lesson.step_name, replace(styles.CENTRED, colour=styles.MUTED, shrink=True))
    sheet.names |= {f"alpha_{k}": cells.alpha, f"beta_{k}": cells.beta, f"posterior_{k}": cells.posterior}
    if viterbi:
        best = f"{NEARLY}*{cells.total[0, 0]:c}"
        tied = f"AND({cells.product[0, 0]}>={best},SUMPRODUCT(({cells.product[0, :]:c}>={best})*1)>1)"
        sheet.rules.append(Rule([cells.product], tied, styles.MARKED))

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


def _count_table(sheet: Sheet, counts: Reestimation, k: int) -> None:
    """Counts summed straight from the trellis, for whichever columns it goes without."""
    lesson, block = counts.layout.lesson, counts.block
    table = block.counts
    parts = [
        (
            "emission",
            table.emission,
            counts.summed_emissions,
            lesson.symbols,
            colours.EMITTED,
            block.trellis.emitted,
        ),
        ("transition", table.transition, counts.summed_arcs, lesson.states, colours.ARCS, block.trellis.arcs),
    ]
    for row, (part, area, formula, down, quantity, columns) in enumerate(parts):
        if columns:
            continue
        sheet.label(area.before(), [f"c({outcome}|…)" for outcome in down], quantity.head)
        style, meaning = (
            quantity.cell.showing(styles.COUNT),
            f"the expected count c({{r}}|{{c}}) in trellis {k}",
        )
        sheet.compute(f"{part}_count_{k}", area, formula, style, meaning, None, down, lesson.states)
        sums = table.sums[row, :-1]
        sheet.label(sums.before(), [("Σ symbols", "Σ arcs")[row]], styles.LABEL)
        sheet.compute(f"{part}_count_sum_{k}", sums, _column_sums(area), quantity.total, "a total of counts")
    if not (block.trellis.emitted and block.trellis.arcs):
        sheet.write(table.corner.above(), f"Expected counts from trellis {k}", styles.CAPTION)
        sheet.label(table.lookup.above(), [f"c(…|{state})" for state in lesson.states])


def _next_table(sheet: Sheet, layout: Layout, block: Block, k: int) -> None:
    table, counts = layout.table(k), Reestimation(layout, block)
    formulas: dict[str, Callable[[int, int], str]] = {
        "emission": counts.emission,
        "transition": counts.transition,
        "stop": counts.stop,
        "start": counts.start,
    }

    def formula(part: str, area: Area) -> Formula:
        frozen = ("transition" if part == "stop" else part) in layout.lesson.frozen
        return copying(block.table, table)(part, area) if frozen else formulas[part]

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
    free = layout.table(1).corner.left - corner.left
    corner = sheet.reaching(corner.sized(corner.rows, 2), min(sheet.screen, sheet.edge(corner) + 50))
    sheet.charts.append(block_charts.perplexity(layout, corner[:, :free]))
    beside = layout.last_table.corner.moved(-1, layout.n + 3).sized(zone.rows, 8)
    sheet.charts.append(block_charts.perplexity(layout, beside))
