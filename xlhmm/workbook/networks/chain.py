"""How the Shown sheet expands the tables of a tied, second-order, factored or interpolated model into one grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from xlhmm.lesson.grid import has_arc_columns
from xlhmm.lesson.networks.network import BOUNDARY
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import chosen, pick
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.workbook.blocks import Block, TrellisCells
from xlhmm.workbook.chain import ChainCells
from xlhmm.workbook.dense_trellis import recurrence_of, trellis_at
from xlhmm.workbook.grid import GridCells
from xlhmm.workbook.layout import DIAGRAM, SHOWN, TABLE_ROW, Layout
from xlhmm.workbook.networks.blocks import ArcWeights
from xlhmm.workbook.trellis_columns import TrellisColumns


@dataclass(frozen=True)
class NetworkChain(ChainCells):
    """A chain whose grid is made of the weights of a network's arcs."""

    layout: Layout
    tables: Sequence[ArcWeights]
    """Those of each trellis on the first sheet."""

    @staticmethod
    def of(layout: Layout, tables: Sequence[ArcWeights]) -> "NetworkChain":
        """The grid, its transpose and the trellis stand side by side."""
        lesson, n = layout.lesson, len(layout.lesson.nodes)
        table = GridCells(Area(SHOWN, TABLE_ROW, 2), lesson)
        columns = Columns(table.body.after(gap=2).sized(layout.length, 1))
        transposed = None if has_arc_columns(lesson) else columns.take(n + 2).sized(n, n)
        trellis = trellis_at(layout, columns, counting=False, viterbi=False)
        block = Block(table, trellis, table.corner, table, transposed)
        return NetworkChain(lesson, layout.nodes, layout.emissions, layout.sequences, block, layout, tables)

    @cached_property
    def _own_trellis(self) -> TrellisCells:
        """Under Viterbi the first sheet has no backward pass, so the Diagram needs a trellis of its own."""
        if not (self.lesson.viterbi and DIAGRAM in self.layout.tabs):
            return self.trellis
        return trellis_at(self.layout, Columns(self.trellis.path.after()), counting=False, viterbi=True)

    @property
    def spare(self) -> Area:
        return self._own_trellis.path[0, 0]

    def entry(self, part: str, area: Area) -> Formula:
        network = self.lesson.network
        arcs = {(arc.source, arc.target): arc for arc in network.arcs}

        def emitted(symbol: int, node: int) -> list[Area]:
            emitter = network.emitters[network.nodes[node].emitter or 0]
            return [table.emissions(emitter)[symbol, 0] for table in self.tables]

        def weighed(row: int, column: int) -> list[Area]:
            arc = arcs.get((BOUNDARY if part == "start" else column, BOUNDARY if part == "stop" else row))
            return [table.of(arc) for table in self.tables] if arc else []

        def formula(row: int, column: int) -> str:
            cells = emitted(row, column) if part == "emission" else weighed(row, column)
            return chosen("shown_iteration+1", cells) if cells else "0"

        return formula

    def own(self, name: str, step: object, node: object = 1) -> str:
        return pick(getattr(self._own_trellis, name), step, node)

    def add_workings(self, sheet: Sheet) -> None:
        if self._own_trellis is not self.trellis:
            formulas = recurrence_of(self.layout, replace(self.block, trellis=self._own_trellis), viterbi=True)
            TrellisColumns(sheet, self.layout, True, "best", "under the shown table", formulas.capped).posteriors(
                formulas
            )
