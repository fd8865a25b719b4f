"""Every address of a network's workbook that more than one sheet knows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from xlhmm.lesson.networks.network import GAP, Network
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.vocabulary import Vocabulary
from xlhmm.workbook.chain import ChainCells
from xlhmm.workbook.emissions.categorical import CategoricalCells, Components
from xlhmm.workbook.heat_map import HEAT_STEPS
from xlhmm.workbook.layout import DECODING, SCENARIOS, SHOWN, TABLE_ROW, TRELLISES, Layout, StepCells
from xlhmm.workbook.maxima import WRITTEN_OUT
from xlhmm.workbook.networks.arc_index import ArcIndex
from xlhmm.workbook.networks.blocks import SHORT, ArcWeights, CountCells, LaneRows, Lanes, NetworkBlock, TrellisGroups
from xlhmm.workbook.networks.chain import NetworkChain
from xlhmm.workbook.networks.positions import Geometry, Group, Position, Strip, Tape
from xlhmm.workbook.networks.sources import NgramCells, ProfileCells
from xlhmm.workbook.networks.tables import OwnTableCells
from xlhmm.workbook.sheets import dashboard

_SHORT_TRELLIS = 12
_FEW_EMITTERS = 6
"""The emissions of more would push α off the first screen, so they come last."""
_CHART_ROWS, _CHART_COLUMNS = 12, 7
_MOST_COLOURS = 12
_LEAST_COLUMNS = dashboard.COLUMNS + 6
"""Of a block, for the dashboard and the chart beside it."""


@dataclass(frozen=True)
class NetworkLayout(Layout):
    """Where a network's tables, weights, trellises and counts stand."""

    @property
    def network(self) -> Network:
        return self.lesson.network

    @cached_property
    def arc_index(self) -> ArcIndex:
        return ArcIndex(self.network)

    @cached_property
    def geometry(self) -> Geometry:
        return Tape(self.lesson)

    @property
    def _matrix_shape(self) -> tuple[int, int] | None:
        """Where most states cannot follow one another, a matrix of the weights would be nearly empty."""
        nodes = self.lesson.nodes
        return None if self.network.has_silent else (len(self.lesson.targets(nodes)), len(nodes) + 1)

    @property
    def _is_short(self) -> bool:
        """Whether the trellis is short enough to have tables under it."""
        return self.lesson.opening_rows + self.length <= _SHORT_TRELLIS

    @cached_property
    def rows(self) -> LaneRows:
        """The tables come first, then the results and the weights, then the trellis."""

        def tallest(*heights: int) -> int:
            return max(rows for rows in (0, *heights) if rows <= SHORT)

        top, tables = TABLE_ROW + 1, tallest(*(table.shape[0] for table in self.network.tables))
        middle = top + tables + 4 if tables else top
        if self.lesson.paired:
            return LaneRows(top, middle + 1, middle + 1, middle + 1)
        results = tallest(len(self.lesson.sequences) + 4, *(self._matrix_shape or ())[:1])
        main = middle + max(results + 1, 0 if self.shaded_states else _CHART_ROWS - 2) + 3
        low = main + self.lesson.opening_rows + self.length + 4 if self._is_short else main
        return LaneRows(top, middle, main, low)

    @cached_property
    def emitting_states(self) -> list[int]:
        return list(dict.fromkeys(self.network.nodes[node].state for node in self.network.emitting))

    @property
    def shaded_states(self) -> list[int]:
        """Those of the heat map, if there is one."""
        return self.emitting_states if len(self.emitting_states) > _MOST_COLOURS and not self.lesson.paired else []

    @cached_property
    def steps(self) -> Area:
        return Area(TRELLISES, self.rows.main + self.lesson.opening_rows, 1, self.length)

    @property
    def observations(self) -> Area:
        return self.data_columns.take(2)[:, 1]

    @cached_property
    def letters(self) -> list[tuple[Area, Area]]:
        """The inputs of each pair, in a pair HMM."""
        return []

    @cached_property
    def symbol_numbers(self) -> Group:
        """At each position, the row of the symbol that was read last."""
        columns = Columns(Area(TRELLISES, self.rows.main, self.observations.left - 1))
        return self.geometry.place(columns, {"numbers": 1})["numbers"]

    def symbol_number(self, position: Position, side: int) -> str:
        """One of those cells, spelt for a formula that is filled across."""
        return f"{self.symbol_numbers.at(position, side):c}"

    def widths(self, viterbi: bool) -> dict[str, int]:
        """The columns of each quantity of a trellis, in their order."""
        network, nodes, widths = self.network, len(self.network.nodes), {}
        if self.scaled:
            widths = {"unscaled": len(network.emitting), "divisor": 1, "log_divisor": 1}
        widths |= {"alpha": nodes, "came_from" if viterbi else "beta": nodes, "share": nodes}
        if self.lesson.has_more_nodes or network.has_silent:
            widths["posterior"] = self.n
        if network.emits_on_arcs and self.lesson.learning:
            widths["emitted"] = len(network.emitters)
        evidence = {"evidence": len(network.emitters)}
        return evidence | widths if len(network.emitters) <= _FEW_EMITTERS else widths | evidence

    def _place_trellis(self, lanes: Lanes, viterbi: bool) -> dict[str, Group]:
        lanes.main.take()  # for the step numbers
        groups = self.geometry.place(lanes.main, self.widths(viterbi))
        lanes.main.take()
        return groups

    def _block_at(self, sheet: str, left: int, viterbi: bool, in_chain: bool) -> NetworkBlock:
        network, nodes, sequences = self.network, len(self.network.nodes), len(self.lesson.sequences)
        heat = chart = None
        if in_chain and self.shaded_states:
            top = self.rows.main + self.lesson.opening_rows
            heat = Area(sheet, top, left, min(self.length, HEAT_STEPS), len(self.shaded_states))
        lanes = Lanes(sheet, heat.right + 2 if heat else left, self.rows)
        tables = [lanes.table(table.shape, lanes.top) for table in network.tables]
        corner = lanes.main.next
        groups: dict[str, Any] = self._place_trellis(lanes, viterbi)
        if in_chain and not (heat or self.lesson.paired):
            chart = (
                lanes.middle.take(_CHART_COLUMNS + 1)
                .moved(-2)
                .sized(self.rows.main - self.rows.middle - 1, _CHART_COLUMNS)
            )
        ends = lanes.table((sequences + 4, 2 + viterbi), lanes.middle)[:sequences, :]
        matrix = lanes.table(self._matrix_shape, lanes.middle) if self._matrix_shape else None
        later = lanes.low if self._is_short or self.lesson.paired else lanes.top
        counts = self._counts(lanes, later) if in_chain and self.lesson.learning else None
        is_wide = matrix and network.emits_by_node and nodes > WRITTEN_OUT and not viterbi
        weights = ArcWeights(network, tables, matrix, lanes.table((nodes, nodes), later) if is_wide else None)
        cells = TrellisGroups(ends, **groups)
        if not viterbi:
            return NetworkBlock(weights, cells, counts, chart, heat, corner, lanes.right)
        beyond = Columns(Area(sheet, self.rows.main, max(lanes.right, corner.left + _LEAST_COLUMNS)))
        cells = self._with_pointers(cells, beyond)
        return NetworkBlock(weights, cells, counts, chart, heat, corner, beyond.next.left)

    def _with_pointers(self, cells: TrellisGroups, columns: Columns) -> TrellisGroups:
        """They stand in columns of their own, so that these can be folded away."""
        pointer = self.geometry.place(columns, {"pointer": len(self.network.nodes)})["pointer"]
        return replace(cells, pointer=pointer, last=columns.take().sized(cells.ends.rows, 1))

    def _counts(self, lanes: Lanes, later: Columns) -> CountCells:
        keys = 2 + self.arc_index.looked_up
        lane = lanes.low.take(keys + len(self.lesson.sequences) + self.several + 1)
        arcs = lane.sized(len(self.network.weighted), lane.columns - 1)
        tables = [lanes.table(table.shape, later) for table in self.network.tables]
        return CountCells(arcs[:, :keys], arcs[:, keys:], tables)

    @cached_property
    def left(self) -> int:
        """The first column of block 0."""
        return self.observations.right + 1

    @cached_property
    def stride(self) -> int:
        first = self._block_at(TRELLISES, self.left, self.lesson.viterbi, in_chain=True)
        return max(first.right, first.corner.left + _LEAST_COLUMNS) - self.left + 1

    @cached_property
    def block_starts(self) -> list[int]:
        return [self.left + k * self.stride for k in range(self.lesson.table_count)]

    @cached_property
    def blocks(self) -> list[NetworkBlock]:
        """One for each table. After the last trellis, only the tables of the next block are used."""
        return [self._block_at(TRELLISES, left, self.lesson.viterbi, in_chain=True) for left in self.block_starts]

    @property
    def trellises(self) -> list[TrellisGroups]:
        return [block.trellis for block in self.blocks[: self.lesson.iterations + 1]]

    @cached_property
    def summary(self) -> Area:
        last = self.blocks[-1]
        clear = max((table.right + 2 for table in last.weights.tables if table.top > self.rows.main), default=0)
        return Area(TRELLISES, self.rows.main, max(clear, last.corner.left), len(self.trellises), 5)

    @cached_property
    def shown(self) -> NetworkBlock:
        """Without `chain`: table `shown_iteration` with its forward-backward trellis, whatever the algorithm."""
        return self._block_at(SHOWN, 2, viterbi=False, in_chain=False)

    def _decoding_widths(self, trellis: dict[str, int]) -> tuple[int, dict[str, int]]:
        """The first row of the Viterbi trellis, and its columns with those that stand beside them."""
        readings = 5 + self.lesson.is_scored + self.network.has_silent
        return 14, {"readings": readings} | trellis | {"summed": self.n}

    @cached_property
    def decoded(self) -> tuple[TrellisGroups, dict[str, Group]]:
        """Without `chain`: the Viterbi trellis on the Decoding sheet, and the columns or grids that stand with it."""
        shown = ("unscaled", "divisor", "log_divisor", "alpha", "came_from")
        own = {name: n for name, n in self.widths(True).items() if name in shown}
        top, widths = self._decoding_widths(own)
        columns = Columns(Area(DECODING, top, 2))
        groups: dict[str, Any] = self.geometry.place(columns, widths)
        others = {name: groups.pop(name) for name in widths if name not in own}
        ends = columns.take(3, gap=2).sized(len(self.lesson.sequences), 3)
        columns.take(max(self.n + 3, _LEAST_COLUMNS - columns.next.left))  # for the scores, and the lines above
        workings = self.geometry.place(
            columns, {"share": len(self.network.nodes), "numbers": 0 if self.lesson.paired else 4}
        )
        cells = TrellisGroups(ends, self.shown.trellis.evidence, share=workings.pop("share"), **groups)
        return self._with_pointers(cells, columns), others | workings

    @cached_property
    def scenario_tables(self) -> list[OwnTableCells]:
        height = max(table.shape[0] for table in self.network.tables) + 5
        tops = (TABLE_ROW + number * height for number in range(len(self.lesson.scenarios) + 1))
        return [self.tables_at(Area(SCENARIOS, top, 2)) for top in tops]

    @cached_property
    def tables(self) -> list[OwnTableCells]:
        return [OwnTableCells(self.network, block.weights.tables) for block in self.blocks]

    def tables_at(self, corner: Area) -> OwnTableCells:
        return OwnTableCells.at(corner, self.network)

    def step_cells(self, k: int) -> StepCells:
        def steps(group: Group) -> Area:
            assert isinstance(group, Strip)
            return group.steps

        cells = self.trellises[k]
        beta, divisor = (steps(group) if group else None for group in (cells.beta, cells.divisor))
        return StepCells(steps(cells.alpha), beta, steps(cells.posterior or cells.share), divisor)

    @property
    def last_column(self) -> int:
        return self.left + self.stride * self.lesson.table_count

    @property
    def fewest_formulas(self) -> int:
        lesson, network = self.lesson, self.network
        trellis = (lesson.positions - len(lesson.sequences)) * sum(self.widths(lesson.viterbi).values())
        counts = (
            2 * len(network.parameter_places) + len(network.weighted) * len(lesson.sequences) if lesson.learning else 0
        )
        return (lesson.iterations + 1) * (trellis + counts) + trellis

    @cached_property
    def emissions(self) -> CategoricalCells:
        columns = Columns(self.observations.before())
        if self.lesson.training:
            return Components(self.lesson, columns, self.list_place(3), self.clamps, self.ngrams.probabilities)
        return CategoricalCells(self.lesson, columns, self.list_place(3), self.clamps)

    @cached_property
    def chain(self) -> ChainCells:
        return NetworkChain.of(self, [block.weights for block in self.blocks[: self.lesson.iterations + 1]])

    @cached_property
    def profile(self) -> ProfileCells:
        return ProfileCells.of(self.lesson)

    @cached_property
    def ngrams(self) -> NgramCells:
        return NgramCells.of(self.lesson)

    @cached_property
    def symbols(self) -> Vocabulary:
        return self.emissions.names

    @cached_property
    def marks(self) -> Vocabulary:
        """What a cell of an alignment may hold."""
        return Vocabulary("mark", (*self.lesson.symbols, GAP), self.list_place(4), self.lesson.ignores_case)
