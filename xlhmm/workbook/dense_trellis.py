"""Placing a trellis in which every node may follow every other, and choosing its formulas."""

from xlhmm.lesson.grid import has_arc_columns
from xlhmm.spreadsheet.areas import Columns
from xlhmm.workbook.blocks import Block, DensityCells, ForwardCells, TrellisCells
from xlhmm.workbook.chain import weights_of
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.maxima import WRITTEN_OUT
from xlhmm.workbook.recurrence import Recurrence


def forward_at(layout: Layout, columns: Columns) -> ForwardCells:
    n = len(layout.lesson.nodes)
    return ForwardCells(columns.take_if(layout.scaled, n), columns.take_if(layout.scaled), columns.take(n))


def trellis_at(layout: Layout, columns: Columns, counting: bool, viterbi: bool) -> TrellisCells:
    """Place a dense trellis. One that is `counting` has the columns that its next table needs."""
    lesson, n, has_arcs = layout.lesson, len(layout.lesson.nodes), has_arc_columns(layout.lesson)
    tallies = layout.emissions.tallies if counting else None
    densities, components = None, n * lesson.family.components
    if lesson.family.numbers:
        densities = DensityCells(
            columns.take_if(components, components), columns.take(n), columns.take(), columns.take(n)
        )
    forward = forward_at(layout, columns)
    return TrellisCells(
        *(forward.unscaled, forward.divisor, forward.alpha),
        densities=densities,
        beta=columns.take(n),
        onward=columns.take_if(not has_arcs, n),
        product=columns.take(n),
        total=columns.take(),
        log_share=columns.take_if(layout.scaled or layout.several),
        posterior=columns.take(n),
        shares=columns.take_if(components, components),
        emitted=columns.take(len(tallies.heads)) if tallies else None,
        arcs=columns.take_if(counting and has_arcs, n * n),
        contenders=columns.take_if(viterbi and n > WRITTEN_OUT, n),
        path=columns.take(),
    )


def recurrence_of(layout: Layout, block: Block, viterbi: bool) -> Recurrence:
    lesson = layout.lesson
    gaps = any(not scenario.table.transition.all() for scenario in lesson.scenarios.values())
    capped = layout.scaled and (gaps or lesson.viterbi or bool(block.trellis.densities))
    return Recurrence(
        weights_of(block, layout.emissions, layout.sequences), block.trellis, viterbi, block.transposed_tables, capped
    )
