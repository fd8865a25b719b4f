"""Every address that more than one sheet knows. A sheet places what only it uses."""

from dataclasses import dataclass, replace
from functools import cached_property

from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.vocabulary import Vocabulary
from xlhmm.workbook.maxima import WRITTEN_OUT

TRELLISES, DIAGRAM, LEARNING, DECODING = "Trellises", "Diagram", "Learning", "Decoding"
ALL_PATHS, SAMPLES, QUESTIONS, SCENARIOS = "All paths", "Samples", "Questions", "Scenarios"
COUNTS, SHOWN, CHECKS, WORKSHEET, SOURCE = "Counts", "Shown", "Checks", "Worksheet", "Source"

TOTAL = "total"
"""The label under the last observation."""
TABLE_ROW = 10
CHART_COLUMNS = 15
CHART_ROWS = 15
_SWAMPING_CELLS = 4_000
_SWAMPING_COLUMNS = 24


@dataclass(frozen=True)
class TableCells:
    """A parameter table as in the paper's Figure 2: a column for each state, then one for START."""

    corner: Area
    """Above the row labels and left of the column heads."""
    lesson: Lesson

    @cached_property
    def lookup(self) -> Area:
        """The emissions, then a row of ones for `?` if the lesson has it."""
        rows = len(self.lesson.symbols) + self.lesson.has_missing
        return self.corner.moved(1, 1).sized(rows, len(self.lesson.states))

    @cached_property
    def emission(self) -> Area:
        return self.lookup[: len(self.lesson.symbols), :]

    @cached_property
    def leaving(self) -> Area:
        """The transitions, then STOP."""
        return self.lookup.below(len(self.lesson.states) + self.lesson.has_stop)

    @cached_property
    def transition(self) -> Area:
        return self.leaving[: len(self.lesson.states), :]

    @cached_property
    def stop(self) -> Area | None:
        return self.leaving[-1, :] if self.lesson.has_stop else None

    @cached_property
    def start(self) -> Area:
        return self.transition.after()

    @cached_property
    def body(self) -> Area:
        return self.lookup.through(self.leaving.after())

    @property
    def sums(self) -> Area:
        """Under the body: a row for the emissions and a row for the rest."""
        return self.body.below(2)

    @property
    def parts(self) -> dict[str, Area]:
        parts = {
            "emission": self.emission,
            "transition": self.transition,
            "stop": self.stop,
            "start": self.start,
        }
        return {name: area for name, area in parts.items() if area}

    def twin(self, area: Area, other: "TableCells") -> Area:
        """The cells of `other` that stand where `area` stands in this table."""
        down, across = area.top - self.corner.top, area.left - self.corner.left
        return other.corner.moved(down, across).sized(area.rows, area.columns)


@dataclass(frozen=True)
class StepCells:
    """The columns at the left of the first sheet."""

    number: Area
    position: Area | None
    """Within its sequence, if there are several."""
    symbol: Area
    """The observation's row in the emissions: the observation itself where the symbols are 1, 2, 3, …"""
    observation: Area


@dataclass(frozen=True)
class ForwardCells:
    unscaled: Area | None
    divisor: Area | None
    alpha: Area


@dataclass(frozen=True)
class TrellisCells(ForwardCells):
    beta: Area
    onward: Area | None
    """Emission × β, where β's formula would otherwise be long."""
    product: Area
    total: Area
    log_share: Area | None
    posterior: Area
    emitted: Area | None
    arcs: Area | None
    contenders: Area | None
    path: Area
    """Blank, as the gap before the next block, except under Viterbi."""

    @property
    def area(self) -> Area:
        return (self.unscaled or self.alpha).through(self.path)


@dataclass(frozen=True)
class Block:
    """A table and what is computed from it."""

    table: TableCells
    trellis: TrellisCells
    charts: Area
    counts: TableCells
    """Used where the trellis lacks the state-and-symbol or the arc columns."""
    turned: Area | None
    """The transitions with row = from, so that β can be a product of two rows."""

    @property
    def log_likelihood(self) -> Area:
        return self.table.body.below(gap=3)[0, 0]

    @property
    def perplexity(self) -> Area:
        return self.log_likelihood.below()


@dataclass(frozen=True)
class Layout:
    lesson: Lesson
    scaled: bool

    @cached_property
    def n(self) -> int:
        return len(self.lesson.states)

    @cached_property
    def length(self) -> int:
        return len(self.lesson.observed)

    @cached_property
    def several(self) -> bool:
        return len(self.lesson.sequences) > 1

    @cached_property
    def later_steps(self) -> list[int]:
        """Those that an arc from a state leads into."""
        return [t for t in range(self.length) if t not in self.lesson.firsts]

    @cached_property
    def has_emitted_columns(self) -> bool:
        columns = self.n * len(self.lesson.symbols)
        return columns <= _SWAMPING_COLUMNS and columns * self.length <= _SWAMPING_CELLS

    @cached_property
    def has_arc_columns(self) -> bool:
        return self.n <= 2 or (self.n <= WRITTEN_OUT and self.n**2 * self.length <= _SWAMPING_CELLS)

    @cached_property
    def looks_up_symbols(self) -> bool:
        numbers = tuple(str(number + 1) for number in range(len(self.lesson.symbols)))
        return self.lesson.has_missing or self.lesson.symbols != numbers

    @cached_property
    def steps(self) -> StepCells:
        top = TableCells(Area(TRELLISES, TABLE_ROW, 1), self.lesson).body.bottom + 11
        columns = Columns(Area(TRELLISES, max(top, TABLE_ROW + CHART_ROWS + 2), 1, self.length))
        number, position = columns.take(), columns.take_if(self.several)
        symbol, observation = columns.take_if(self.looks_up_symbols), columns.take()
        return StepCells(number, position, symbol or observation, observation)

    def forward_at(self, columns: Columns) -> ForwardCells:
        return ForwardCells(columns.take_if(self.scaled, self.n), columns.take_if(self.scaled), columns.take(self.n))

    def _block_at(self, corner: Area, counting: bool) -> Block:
        n, lesson = self.n, self.lesson
        columns = Columns(Area(corner.sheet, self.steps.number.top, corner.left + 1, self.length))
        forward = self.forward_at(columns)
        trellis = TrellisCells(
            *(forward.unscaled, forward.divisor, forward.alpha),
            beta=columns.take(n),
            onward=columns.take_if(not self.has_arc_columns, n),
            product=columns.take(n),
            total=columns.take(),
            log_share=columns.take_if(counting and (self.scaled or self.several)),
            posterior=columns.take(n),
            emitted=columns.take_if(counting and self.has_emitted_columns, n * len(lesson.symbols)),
            arcs=columns.take_if(counting and self.has_arc_columns, n * n),
            contenders=columns.take_if(counting and lesson.viterbi and n > WRITTEN_OUT, n),
            path=columns.take(),
        )
        table = TableCells(corner, lesson)
        charts = corner.moved(-1, n + 3).sized(min(24, self.steps.number.top - TABLE_ROW - 2), CHART_COLUMNS)
        counts = TableCells(charts.after(gap=1)[1, 0], lesson)
        beside = counts if counting else table
        turned = None if self.has_arc_columns else beside.body.after(n, gap=2).sized(n, n)
        return Block(table, trellis, charts, counts, turned)

    @cached_property
    def stride(self) -> int:
        """Columns from one block to the next."""
        corner = Area(TRELLISES, TABLE_ROW, self.steps.observation.left)
        block = self._block_at(corner, counting=True)
        counted = not (self.has_emitted_columns and self.has_arc_columns)
        upper = block.turned or (block.counts.body if counted else block.charts)
        return max(block.trellis.path.right, upper.right + 1 + counted) - corner.left

    def table(self, k: int) -> TableCells:
        return TableCells(Area(TRELLISES, TABLE_ROW, self.steps.observation.left + k * self.stride), self.lesson)

    @cached_property
    def blocks(self) -> list[Block]:
        return [self._block_at(self.table(k).corner, counting=True) for k in range(self.lesson.iterations + 1)]

    @cached_property
    def last_table(self) -> TableCells:
        return self.table(self.lesson.iterations + 1)

    @cached_property
    def summary(self) -> Area:
        """Under the last table, a row for each trellis: iteration, log-likelihood, perplexity, objective."""
        return Area(TRELLISES, self.steps.number.top, self.last_table.corner.left + 1, len(self.blocks), 4)

    @cached_property
    def shown(self) -> Block:
        """Table `shown_iteration` with its forward-backward trellis, whatever the lesson's algorithm."""
        return self._block_at(Area(SHOWN, TABLE_ROW, 2), counting=False)

    def at_shown(self, area: Area, row: object = 1, column: object = 1) -> str:
        """A cell within `area` of block 0, taken from block `shown_iteration` instead."""
        strip = area.sized(area.rows, area.columns + self.stride * self.lesson.iterations)
        if strip.size == 1:
            return f"{strip}"
        return f"INDEX({strip},{row},{column}+{self.stride}*shown_iteration)"

    @cached_property
    def chosen(self) -> TableCells:
        """The chosen scenario's table, at table 0's address so that each cell's link is its own address."""
        return TableCells(Area(SCENARIOS, TABLE_ROW, self.steps.observation.left), self.lesson)

    @cached_property
    def scenario_tables(self) -> dict[str, TableCells]:
        pitch = self.chosen.body.rows + 4
        return {
            name: TableCells(self.chosen.corner.moved(pitch * number), self.lesson)
            for number, name in enumerate(self.lesson.scenarios, 1)
        }

    @cached_property
    def scenario_list(self) -> Area:
        """The scenarios' names, each with its note to the right."""
        return self.chosen.body.after(gap=1).sized(len(self.lesson.scenarios), 1)

    @cached_property
    def corpus_counts(self) -> TableCells:
        return TableCells(Area(COUNTS, 6, 10), self.lesson)

    @cached_property
    def corpus_table(self) -> TableCells:
        return TableCells(self.corpus_counts.body.after(gap=1).above(), self.lesson)

    def _vocabulary(self, name: str, words: tuple[str, ...], place: int) -> Vocabulary:
        return Vocabulary(name, words, Area(CHECKS, 19, 16 + 2 * place, len(words)), Area(CHECKS, 5 + place, 16))

    @cached_property
    def states(self) -> Vocabulary:
        return self._vocabulary("state", self.lesson.states, 0)

    @cached_property
    def symbols(self) -> Vocabulary:
        return self._vocabulary("symbol", self.lesson.symbols + ("?",) * self.lesson.has_missing, 1)

    @cached_property
    def scenarios(self) -> Vocabulary:
        """In any case, since LibreOffice's AutoCorrect turns a typed `no-inertia` into `No-inertia`."""
        return replace(self._vocabulary("scenario", tuple(self.lesson.scenarios), 2), any_case=True)

    @cached_property
    def labels(self) -> Vocabulary:
        return self._vocabulary("label", (*self.lesson.labels, "?"), 3)

    @cached_property
    def state_numbers(self) -> Area:
        return self.states.listing.before()

    @cached_property
    def verdict(self) -> Area:
        """What `status` repeats."""
        return Area(CHECKS, 4, 2)

    def spread(self, most: int = 11) -> list[int]:
        """The iterations, or so many of them evenly spaced."""
        last = self.lesson.iterations
        return sorted({round(last * index / (most - 1)) for index in range(most)})
