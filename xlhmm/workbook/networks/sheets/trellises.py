"""A network's first sheet: the data, then each table with its weights, its trellis and its counts."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xlhmm.lesson.quantities import FITS
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import column_sums
from xlhmm.spreadsheet.plan import Chart, Rule, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.workbook import block_charts, colours
from xlhmm.workbook.heat_map import add_heat_map
from xlhmm.workbook.layout import TRELLISES
from xlhmm.workbook.networks.blocks import NetworkBlock
from xlhmm.workbook.networks.columns import add_trellis, number_rows
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.pooling import Pooling
from xlhmm.workbook.networks.positions import Group, Strip
from xlhmm.workbook.networks.recurrence import ArcRecurrence
from xlhmm.workbook.networks.sheets.data import add_observations
from xlhmm.workbook.networks.tables import add_sums, add_weights, compute_tables, end_names, frame_tables
from xlhmm.workbook.sheets.dashboard import Overview, add_dashboard, switches
from xlhmm.workbook.sheets.summary import add_summary
from xlhmm.workbook.tables import SUM_STYLE, entries_of, mark_typing, name_table

_WORDS_ON_AN_AXIS, _CHART_WIDTH = 60, 36


def network_first_sheet(layout: NetworkLayout, add_data: Callable[[Sheet, Any], None] = add_observations) -> Sheet:
    sheet, lesson = Sheet(TRELLISES, zoom=110), layout.lesson
    _first_tables(sheet, layout)
    for k, block in enumerate(layout.blocks[: lesson.iterations + 1]):
        formulas = ArcRecurrence(layout, block.weights, block.trellis)
        _block(sheet, formulas, block, k)
        if block.counts:
            _counts(sheet, Pooling(formulas, block.counts), k)
            _next_tables(sheet, Pooling(formulas, block.counts), k + 1)
    add_data(sheet, layout)
    if lesson.learning:
        add_summary(sheet, layout, [(cells.fit[0, 0], cells.fit[1, 0]) for cells in layout.trellises])
    else:
        sheet.names |= {name: layout.trellises[0].fit[row, 0] for row, name in enumerate(FITS)}
    dashboard = add_dashboard(sheet, layout, _overview(layout))
    sheet.write(sheet.at(layout.rows.main - 3, layout.left), layout.network.idea, replace(styles.HINT, italic=True))
    inputs = max(sheet.edge(table.after()) for table in layout.blocks[0].weights.tables)
    sheet.zoom_to(max(inputs + 2, sheet.edge(dashboard.after()) + (_CHART_WIDTH if lesson.iterations else 0)), least=90)
    result = layout.trellises[0].share.areas[0] if lesson.paired else layout.steps[:5, 0].below()
    sheet.zoom_down_to(result)
    if lesson.iterations:
        beside = sheet.reaching(dashboard.after(2), sheet.screen)
        sheet.charts.append(block_charts.perplexity(layout, beside[:, :5]))
        sheet.charts.append(block_charts.perplexity(layout, layout.summary.after(7, gap=1).moved(-2).sized(15, 7)))
    bottom = max([region.area.bottom for region in sheet.regions] + [chart.area.bottom for chart in sheet.charts])
    sheet.pages = [sheet.at(1, left, bottom, layout.stride) for left in layout.block_starts]
    sheet.pages[0] = sheet.at(1, 1).through(sheet.pages[0])
    return sheet


def _first_tables(sheet: Sheet, layout: NetworkLayout) -> None:
    """The inputs, which follow the scenario until they are typed over."""
    network = layout.network
    areas = layout.blocks[0].weights.tables
    chosen = layout.scenario_tables[0].bodies
    frame_tables(sheet, network, areas, " (table 0)" if layout.lesson.learning else "")
    name_table(sheet, layout.tables[0], 0)
    links = entries_of(layout.scenario_tables[0])
    compute_tables(sheet, network, areas, "table_0", "in table 0", links, links, styles.PROBABILITY_INPUT)
    for index, (table, body) in enumerate(zip(network.tables, areas, strict=True)):
        sheet.domains.append((body, Numbers(0, 1)))
        mark_typing(sheet, body, chosen[index].moved(1 - chosen[0].top, 1 - chosen[0].left))
        sums = add_sums(sheet, table, body, f"sums_{index}", SUM_STYLE)
        if not layout.lesson.as_printed:
            sheet.rules.append(Rule([sums], f"ABS({sums[0, 0]}-1)>0.000001", styles.BAD))


def _block(sheet: Sheet, formulas: ArcRecurrence, block: NetworkBlock, k: int) -> None:
    layout, cells, where = formulas.layout, block.trellis, f"in trellis {k}"
    add_weights(sheet, block.weights, str(k), where)
    add_trellis(sheet, formulas, str(k), where)
    posterior = cells.posterior or cells.share
    if not isinstance(posterior, Strip):
        return
    margin = replace(styles.CENTRED, colour=styles.MUTED, shrink=True)
    if block.corner.left > layout.left:  # for the printed page
        number_rows(sheet, layout, block.corner.sized(posterior.area.rows, 1), margin)
    named = {"alpha": cells.alpha, "beta": cells.beta, "posterior": posterior}
    sheet.names |= {f"{name}_{k}": group.steps for name, group in named.items() if isinstance(group, Strip)}
    if layout.lesson.learning:
        steps, style = posterior.steps, colours.POSTERIOR.total
        sheet.compute(f"visits_{k}", steps.below(), column_sums(steps), style, f"a total of posteriors {where}")
    if block.chart:
        sheet.charts.append(_chart(layout, posterior, block.chart))
    if block.heat:
        add_heat_map(sheet, layout, block.heat, k, layout.shaded_states, layout.lesson.opening_rows)


def _chart(layout: NetworkLayout, posterior: Strip, place: Area) -> Chart:
    lesson, states = layout.lesson, layout.emitting_states
    series = [
        block_charts.line(posterior.area.above()[0, j], posterior.steps[:, j], colours.state_colour(j)) for j in states
    ]
    worded = sum(len(word) + 1 for word in lesson.words) <= _WORDS_ON_AN_AXIS
    return Chart(
        "stacks",
        place,
        f"The state at each {lesson.step_name}",
        f"The posterior probability of each state at each {lesson.step_name}.",
        lesson.observation_name if worded else lesson.step_name,
        "probability",
        series,
        layout.observations if worded else layout.steps,
        every_category=worded,
    )


def _counts(sheet: Sheet, pooling: Pooling, k: int) -> None:
    layout, cells, where = pooling.trellis.layout, pooling.cells, f"in trellis {k}"
    network = layout.network
    sequences = len(layout.lesson.sequences)
    style = colours.ARCS.cell.showing(styles.COUNT)
    arcs = [network.arcs[index] for index in network.weighted]
    ends = [end_names(network, arc.source, arc.target) for arc in arcs]
    sheet.write(cells.keys.through(cells.arcs).above(1), "how often each arc is taken", colours.ARCS.band)
    sheet.label(cells.keys.above(), ["from", "to", *["uses no."] * (cells.keys.columns - 2)], colours.ARCS.head)
    for side in (0, 1):
        sheet.label(cells.keys[:, side], [each[side] for each in ends], styles.LABEL)
    if layout.arc_index.looked_up:
        sheet.fill(cells.keys[:, 2:], lambda r, c: arcs[r].factors[c] + 1, styles.WORKING)
        sheet.followed.append(cells.keys[:, 2:])
        sheet.notes.append((cells.keys.above()[0, 2], "Arcs with the same number share a parameter, and pool counts."))
    heads = [f"{layout.geometry.unit} {s + 1}" for s in range(sequences)] if layout.several else []
    sheet.label(cells.arcs.above(), [*heads, "count"], colours.ARCS.head)
    names = [" → ".join(each) for each in ends]
    each = cells.arcs[:, :sequences]
    sheet.compute(f"arcs_{k}", each, pooling.arc_count, style, f"the count of {{r}} {where}", down=names)
    if layout.several:
        meaning = f"the whole count of {{r}} {where}"
        sheet.compute(
            f"arc_totals_{k}",
            cells.arcs[:, -1],
            lambda r, _: f"SUM({each[r, :]})",
            colours.ARCS.total,
            meaning,
            down=names,
        )
    frame_tables(sheet, network, cells.tables, ": counts", "c")
    compute_tables(
        sheet,
        network,
        cells.tables,
        f"counts_{k}",
        f"among the counts {where}",
        lambda index, r, c: pooling.count(int(network.tables[index].numbers[r, c])),
        style=replace(style, border="box"),
    )
    for index, (table, body) in enumerate(zip(network.tables, cells.tables, strict=True)):
        add_sums(sheet, table, body, f"count_sums_{k}_{index}", colours.ARCS.total)


def _next_tables(sheet: Sheet, pooling: Pooling, k: int) -> None:
    layout = pooling.trellis.layout
    former, areas = entries_of(layout.tables[k - 1]), layout.tables[k].bodies

    def formula(index: int, row: int, column: int) -> str:
        is_frozen = layout.network.tables[index].group in layout.lesson.frozen
        return (former if is_frozen else pooling.reestimated)(index, row, column)

    frame_tables(sheet, layout.network, areas, f" (table {k})")
    name_table(sheet, layout.tables[k], k)
    compute_tables(sheet, layout.network, areas, f"table_{k}", f"in table {k}", formula, former)


def _overview(layout: NetworkLayout) -> Overview:
    lesson, (a, b) = layout.lesson, layout.lesson.letters.passes(layout.lesson.viterbi)
    b = "pointers" if lesson.viterbi else b
    chips = [
        ("emission", colours.EMITTED.band, 2),
        (f"{a} forward", colours.ALPHA.band, 2),
        (b if lesson.viterbi else f"{b} backward", colours.BETA.band, 2),
        ("posterior", colours.POSTERIOR.band, 2),
        ("arcs and counts", colours.ARCS.band, 2),
    ]
    passes = [_passes(block) for block in layout.blocks[: lesson.iterations + 1]]
    learnt = "the pooled counts of trellis {}, each divided by its distribution's total"
    return Overview(
        layout.left, layout.block_starts, chips[: 4 + lesson.learning], switches(lesson, a, b, passes), learnt
    )


def _passes(block: NetworkBlock) -> list[list[Area | None]]:
    def areas(*groups: Group | None) -> list[Area | None]:
        return [area for group in groups if group for area in group.areas]

    cells, counts = block.trellis, block.counts
    return [
        areas(cells.unscaled, cells.divisor, cells.log_divisor, cells.alpha),
        areas(cells.beta, cells.came_from),
        areas(cells.share, cells.posterior, cells.emitted),
        [counts.arcs, *(table.through(table.below()) for table in counts.tables)] if counts else [],
    ]
