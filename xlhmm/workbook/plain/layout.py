"""Where a plain model's tables and trellises stand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from xlhmm.lesson.grid import grid_rows, has_arc_columns, typed_parts
from xlhmm.lesson.model import PRIOR
from xlhmm.lesson.questions import Mention
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.workbook.blocks import Block, LaterStarts
from xlhmm.workbook.dense_trellis import trellis_at
from xlhmm.workbook.emissions import KINDS
from xlhmm.workbook.emissions.kind import Emissions
from xlhmm.workbook.grid import GridCells
from xlhmm.workbook.heat_map import HEAT_STEPS
from xlhmm.workbook.layout import CHECKS, CHECKS_ROW, SCENARIOS, SHOWN, TABLE_ROW, TRELLISES, Layout, StepCells
from xlhmm.workbook.plain.chain import PlainChain
from xlhmm.workbook.tables import NumberCells

CHART_COLUMNS = 15
CHART_ROWS = 15
DIAGRAM_COLUMNS = 10
_NARROW_STATES, _TALLEST_ABOVE = 8, 14


@dataclass(frozen=True)
class PlainLayout(Layout):
    """Blocks side by side, each a table above its trellis, as in Eisner's spreadsheet."""

    @cached_property
    def beside(self) -> bool:
        """Whether each table stands to the left of its trellis, since above it would push that off the screen."""
        rows = len(grid_rows(self.lesson)) - (self.n if self.lesson.is_seen else 0)
        return bool(self._heat_columns) or rows > _TALLEST_ABOVE

    @property
    def _heat_columns(self) -> int:
        """How many columns a block's heat map takes before its table, if it has one."""
        return self.n + 1 if self.n > _NARROW_STATES and not self.lesson.is_seen else 0

    @property
    def _table_columns(self) -> int:
        """How many of a block's columns its table takes before the trellis begins."""
        return self.n + 3 if self.beside else 0

    @cached_property
    def steps(self) -> Area:
        if self._heat_columns:
            return Area(TRELLISES, TABLE_ROW + 1, 1, self.length)
        top = GridCells(Area(TRELLISES, TABLE_ROW, 1), self.lesson).sums.bottom + 9
        least = TABLE_ROW + CHART_ROWS + 2 + (self.n if self.beside and self.lesson.is_seen else 0)
        return Area(TRELLISES, max(0 if self.beside else top, least), 1, self.length)

    @cached_property
    def emissions(self) -> Emissions:
        return KINDS[self.lesson.family.name](self.lesson, self.data_columns, self.list_place(3), self.clamps)

    @property
    def observations(self) -> Area:
        return self.emissions.observations

    @property
    def margin(self) -> Area:
        """The columns that stay in view at the left of the trellises. They end with the observations."""
        return self.steps.through(self.observations)

    def _block_at(self, corner: Area, counting: bool) -> Block:
        n, lesson = self.n, self.lesson
        columns = Columns(Area(corner.sheet, self.steps.top, corner.left + 1 + self._table_columns, self.length))
        trellis = trellis_at(self, columns, counting and lesson.learning, counting and lesson.viterbi)
        table = GridCells(corner, lesson)
        charts = corner.moved(-1, n + 3 + self.beside).sized(min(24, self.steps.top - TABLE_ROW - 2), CHART_COLUMNS)
        heat = walk = None
        if self._heat_columns:
            heat = Area(corner.sheet, self.steps.top, corner.left - n - 1, min(self.length, HEAT_STEPS), n)
        if lesson.is_seen and counting:
            columns.take(max(0, charts.left - columns.next.left))
            walk = columns.take(4)
            charts = charts.moved(0, walk.left - charts.left).sized(charts.rows, 4 + DIAGRAM_COLUMNS)
        clear = max(charts.right, trellis.path.right if self.beside else 0) + 2
        counts = GridCells(Area(corner.sheet, corner.top, clear), lesson)
        beside = counts if counting or self.beside else table
        transposed = (
            None if has_arc_columns(lesson) else beside.body.after(n, gap=2).sized(n * len(table.transitions), n)
        )
        return Block(table, trellis, charts, counts, transposed, heat, walk)

    @cached_property
    def _first_corner(self) -> Area:
        return Area(TRELLISES, TABLE_ROW, self.margin.right + self.beside + self._heat_columns)

    @cached_property
    def stride(self) -> int:
        """Columns from one block to the next."""
        corner = self._first_corner
        block = self._block_at(corner, counting=True)
        counted = self.has_count_table(block)
        upper = block.transposed or (block.counts.body if counted else block.charts)
        path = block.trellis.path.right + (self.beside and self.lesson.viterbi)  # it must clear a tall table's labels
        return max(path, upper.right + 1 + counted) - corner.left + self._heat_columns

    def has_count_table(self, block: Block) -> bool:
        """Whether some counts are not simply the totals of columns of the trellis."""
        return self.lesson.has_actions or not (block.trellis.emitted and block.trellis.arcs)

    @cached_property
    def tables(self) -> list[GridCells]:
        return [
            GridCells(self._first_corner.moved(0, k * self.stride), self.lesson) for k in range(self.lesson.table_count)
        ]

    @cached_property
    def block_starts(self) -> list[int]:
        return [table.corner.left - self._heat_columns for table in self.tables]

    @cached_property
    def first_inputs(self) -> dict[str, Area]:
        """The cells of table 0 that are typed into. A prior stands in for the start, in the column after it."""
        table = self.tables[0]
        parts = table.parts | ({"start": table.start.after()} if self.lesson.start_rule == PRIOR else {})
        return {part: parts[part] for part in typed_parts(self.lesson)}

    @cached_property
    def blocks(self) -> list[Block]:
        blocks = [self._block_at(table.corner, counting=True) for table in self.tables[: self.lesson.iterations + 1]]
        blocks[0] = replace(blocks[0], later_starts=self._later_starts())
        if (
            not (self.lesson.viterbi and self.lesson.iterations)
            or blocks[0].trellis.path.left < blocks[1].trellis.area.left - 1
        ):
            return blocks
        # The one column between two blocks is for the step numbers, so the paths stand after the last table.
        paths = self.steps.moved(0, self.tables[-1].body.right + 12)
        return [replace(b, trellis=replace(b.trellis, path=paths.moved(0, k))) for k, b in enumerate(blocks)]

    @cached_property
    def summary(self) -> Area:
        """Under the last table, a row for each trellis: iteration, log-likelihood, perplexity, objective, AIC, BIC."""
        return Area(
            TRELLISES, self.steps.top, self.tables[-1].corner.left + 1 + self._table_columns, len(self.blocks), 6
        )

    @cached_property
    def chosen(self) -> GridCells:
        """The chosen scenario's table, at table 0's address so that each cell's link is its own address."""
        return GridCells(self._first_corner.on(SCENARIOS), self.lesson)

    @cached_property
    def scenario_tables(self) -> Sequence[NumberCells]:
        return self.scenario_grids

    @cached_property
    def scenario_grids(self) -> list[GridCells]:
        corners = (
            self.chosen.corner.moved((self.chosen.body.rows + 4) * n) for n in range(len(self.scenarios.words) + 1)
        )
        return [self.tables_at(corner) for corner in corners]

    @cached_property
    def scenario_list(self) -> Area:
        """Beside the chosen table. Where its emissions are folded away, it begins under them."""
        rows = self.chosen.leaving if self.lesson.is_seen else self.chosen.body
        return rows.moved(0, self.n + 2).sized(len(self.lesson.scenarios), 1)

    def tables_at(self, corner: Area) -> GridCells:
        return GridCells(corner, self.lesson)

    def step_cells(self, k: int) -> StepCells:
        cells = self.blocks[k].trellis
        return StepCells(cells.alpha, cells.beta, cells.posterior, cells.divisor)

    def cells_of(self, named: Mention) -> Area | None:
        """Whatever has an iteration is on the first sheet, and a question cites it by its address."""
        name, k = named.quantity.name, named.iteration
        if named.quantity.last is None:
            return None
        area = self.tables[k].parts.get(name) or self._of_trellis(k)[name]
        return area[named.cell] if named.cell else area

    def _of_trellis(self, k: int) -> dict[str, Area]:
        block, cells = self.blocks[k], self.blocks[k].trellis
        aic = self.summary[k, 4] if self.lesson.learning else block.log_likelihood.moved(0, 2)
        return {
            "alpha": cells.alpha,
            "beta": cells.beta,
            "posterior": cells.posterior,
            "total": cells.total,
            "visits": cells.posterior.below(),
            "perplexity": block.perplexity,
            "log_likelihood": block.log_likelihood,
            "aic": aic,
            "bic": aic.after() if self.lesson.learning else aic.below(),
        }

    @property
    def last_column(self) -> int:
        return self.tables[-1].body.right + 16

    @property
    def fewest_formulas(self) -> int:
        """Those of α, β, αβ and the posteriors."""
        return 4 * self.length * self.n * (self.lesson.iterations + 1)

    @cached_property
    def chain(self) -> PlainChain:
        shown = self._block_at(Area(SHOWN, TABLE_ROW, 2), counting=False)
        shown = replace(shown, later_starts=self._later_starts("shown_iteration=0" if self.lesson.iterations else ""))
        return PlainChain(self.lesson, self.nodes, self.emissions, self.sequences, shown, self.blocks[0], self.stride)

    @cached_property
    def stationary_start(self) -> Area:
        """Where the Checks sheet works out the stationary distribution of table 0."""
        return Area(CHECKS, CHECKS_ROW, 30 + self.n, self.n)

    def _later_starts(self, condition: str = "") -> LaterStarts | None:
        cells = self.stationary_start.sized(self.n, len(self.lesson.table.actions))  # no lesson has both
        return LaterStarts(cells, condition) if self.lesson.has_several_starts else None
