"""What counts and measurements share in the workbook: columns of densities, and weighted sums."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from xlhmm.lesson.emissions.numeric import WEIGHT, Numeric
from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import log_of_sum, pick
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.vocabulary import Place, Vocabulary
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import NO_PATH, Block, DensityCells
from xlhmm.workbook.clamps import Clamps
from xlhmm.workbook.digits import kept_digits, shortened
from xlhmm.workbook.emissions.kind import Tallies
from xlhmm.workbook.grid import GridCells
from xlhmm.workbook.steps import Steps
from xlhmm.workbook.tables import number_format

_TALLY_NOTE = (
    "w is the posterior of the state, or in a mixture of its component, and 0 where the observation x is missing. "
    "The next table's parameters are averages with these weights: a column's total over the total of w."
)


def _densities(block: Block) -> DensityCells:
    assert block.trellis.densities
    return block.trellis.densities


class NumericCells(ABC):
    """A state's parameters are a column of cells: any weights, then its means, then the rest.

    A *row* counts the MD pairs of a component and a feature, as `lesson.emissions.numeric` orders them.
    """

    sums: tuple[str, ...] = ("w(#)", "w·x(#)")
    """The heads of the groups of tallies."""

    def __init__(self, lesson: Lesson, columns: Columns, list_place: Place, clamps: Clamps | None) -> None:
        assert isinstance(lesson.family, Numeric) and lesson.family.numbers
        self.lesson, self.family, self.allowed = lesson, lesson.family, lesson.family.numbers
        self.n, self.rows = len(lesson.states), len(self.family.row_names)
        self.observations, self.clamps = columns.take(self.family.width), clamps
        self.is_wide = self.family.width > 1
        self.features = Vocabulary("feature", self.family.features, list_place)
        self.words = self.features.listing.below(self.observations.rows, gap=2) if self.is_wide else self.observations
        self.number, self.digits = number_format(lesson), kept_digits(lesson)
        self.misfit = f"is not {self.allowed.words}. Type one, or ? if it is missing."

    @abstractmethod
    def ln_density(self, x: str, parameters: Sequence[str]) -> str:
        """The definition of the distribution."""

    @abstractmethod
    def variances(self, table: GridCells, row: int) -> str:
        """An expression for a row with each state's variance."""

    @abstractmethod
    def reach(self, parameters: Sequence[str]) -> tuple[str, str]:
        """The least and the greatest value at which the density is worth drawing."""

    @abstractmethod
    def add_one_state(self, sheet: Sheet, means: Area, counts: Area, spare: Area) -> list[Area]:
        """Return the best parameters for a single state, each a column with a cell for each feature.

        Those after `means` go under them, and workings in `spare`.
        """

    @property
    def component_names(self) -> list[str]:
        return [f"{state} {m + 1}" for state in self.lesson.states for m in range(self.family.components)]

    @property
    def _counts_steps_apart(self) -> bool:
        """Whether the weights of a mixture need tallies of their own, since any one feature may have gaps."""
        return self.is_wide and bool(self.family.components)

    @cached_property
    def tallies(self) -> Tallies:
        states = self.lesson.states
        names = [f"{state} {row}".strip() for row in self.family.row_names for state in states]
        heads = [head.replace("#", name) for head in self.sums for name in names]
        if self._counts_steps_apart:
            heads += [f"share({state} {m + 1})" for m in range(self.family.components) for state in states]
        quantity = replace(colours.EMITTED, number=self.number if "E" in self.number else "0.000", unbounded=True)
        return Tallies(heads, "weights, and weighted sums", _TALLY_NOTE, quantity)

    def add_observations(self, sheet: Sheet, steps: Steps, filled: int) -> None:
        note = "The data: all that the model gets to see. Type another number, or ? for a gap."
        if steps.open:
            note += " Paste in data of any length that fits, and clear the cells below them."
        cells = self.lesson.cells
        for d, head in enumerate(self.lesson.observation_heads):
            sheet.head(self.observations[:, d], head, note)
            sheet.fit(self.observations[:, d], [str(row[d])[:12] for row in cells])
        style = styles.INPUT.showing(self.number) if any(self.digits) else styles.INPUT
        sheet.fill(self.observations, lambda t, d: cells[t][d] if t < filled else None, style)

    def parameters(self, table: Area, j: int, row: int) -> list[str]:
        """The cells of one distribution of state j, among a table's emissions."""
        return [f"{table[top + row, j]:r}" for top in range(self.family.components, table.rows, self.rows)]

    def _over_features(self, table: GridCells, t: int, j: int, component: int) -> str:
        """The features are independent, so the logarithms of their densities add."""
        terms = []
        for d in range(self.family.width):
            x, row = f"{self.observations[t, d]:c}", component * self.family.width + d
            terms.append(f'IF({x}="?",0,{self.ln_density(x, self.parameters(table.emitting, j, row))})')
        return "+".join(terms)

    def component_log(self, table: GridCells) -> Formula:
        def formula(t: int, column: int) -> str:
            j, component = divmod(column, self.family.components)
            weight = f"{table.parts[WEIGHT][component, j]:r}"
            return f"IF({weight}>0,LN({weight})+{self._over_features(table, t, j, component)},{NO_PATH})"

        return formula

    def log_density(self, table: GridCells, components: Area | None) -> Formula:
        """`components` are the columns of `component_log`, in a mixture."""

        def mixed(t: int, j: int) -> str:
            assert components
            own = components[t, j * self.family.components : (j + 1) * self.family.components]
            terms = [f"{own[0, m]}" for m in range(own.columns)]
            return f"IF(COUNT({self.observations[t, :]:c})=0,0,{log_of_sum(terms, f'MAX({own})')})"

        def formula(t: int, j: int) -> str:
            density = mixed(t, j) if components else self._over_features(table, t, j, 0)
            return f"IF({self.clamps.allowed[t, j]}=0,{NO_PATH},{density})" if self.clamps else density

        return formula

    def share(self, block: Block) -> Formula:
        """The formula of each component's share of each step."""

        def formula(t: int, column: int) -> str:
            cells, j = _densities(block), column // self.family.components
            assert cells.components
            posterior = block.trellis.posterior[t, j]
            return f"IF({posterior}=0,0,{posterior}*EXP({cells.components[t, column]}-{cells.logs[t, j]}))"

        return formula

    def evidence(self, block: Block, t: int, j: int) -> str:
        return f"{_densities(block).values[t, j]}"

    def evidence_at(self, block: Block, step: int | Area | str, state: object) -> str:
        values = _densities(block).values
        return (
            pick(values[step, :], 1, state, f"{values[step, :]}")
            if isinstance(step, int)
            else pick(values, step, state)
        )

    def sum_of(self, block: Block, group: int, row: int) -> Area:
        """The totals of one row of a group of tallies, with a cell for each state."""
        assert block.trellis.emitted
        first = (group * self.rows + row) * self.n
        return block.trellis.emitted.below()[0, first : first + self.n]

    def term(self, block: Block, group: int, x: str, j: int, row: int) -> str:
        """What the weight is multiplied by, in a group of tallies after the first."""
        return x

    def tally(self, block: Block) -> Formula:
        cells, width = block.trellis, self.family.width

        def posterior(t: int, j: int, component: int) -> Area:
            return cells.shares[t, j * self.family.components + component] if cells.shares else cells.posterior[t, j]

        def formula(t: int, column: int) -> str:
            assert cells.emitted
            (group, row), j = divmod(column // self.n, self.rows), column % self.n
            if group == len(self.sums):
                return f"IF(COUNT({self.observations[t, :]:c})=0,0,{posterior(t, j, row)})"
            x = f"{self.observations[t, row % width]:c}"
            if not group:
                return f'IF({x}="?",0,{posterior(t, j, row // width)})'
            weight = cells.emitted[t, row * self.n + j]
            return f"IF({weight}=0,0,{weight}*{self.term(block, group, x, j, row)})"

        return formula

    def add_summed(self, sheet: Sheet, block: Block, k: int) -> None:
        raise AssertionError("a trellis of numbers always has its tallies")

    def statistic(self, block: Block, row: int, j: int) -> Area:
        if row < self.family.components:
            return self.sum_of(block, len(self.sums) if self._counts_steps_apart else 0, row)[0, j]
        group, own = divmod(row - self.family.components, self.rows)
        return self.sum_of(block, group + 1, own)[0, j]

    def warning(self, sheet: Sheet, tables: Sequence[GridCells]) -> list[tuple[str, str]]:
        return []

    def reestimated(self, block: Block, part: str) -> Formula:
        previous = block.table.parts[part]

        def weight(component: int, j: int) -> str:
            total = "+".join(f"{self.statistic(block, m, j)}" for m in range(self.family.components))
            return f"IF({total}=0,{previous[component, j]},{self.statistic(block, component, j)}/({total}))"

        def mean(row: int, j: int) -> str:
            weights, sums = (self.sum_of(block, group, row)[0, j] for group in (0, 1))
            return f"IF({weights}=0,{previous[row, j]},{sums}/{weights})"

        return weight if part == WEIGHT else mean

    def distributions(self, table: GridCells) -> Area | None:
        return table.parts.get(WEIGHT)

    def verdict(self, t: int, valid: str) -> str:
        x, allowed = self.observations[t, :], self.allowed
        if self.is_wide:
            places = (
                f"ROW({x[0, d]})=ROW({x[0, 0]}),COLUMN({x[0, d]})=COLUMN({x[0, 0]})+{d}" for d in range(1, x.columns)
            )
            are_typed = f'COUNT({x})+SUMPRODUCT(({x}="?")*1)={x.columns}'
            fits = f"AND({are_typed},MIN({x})>={allowed.low:G},MAX({x})<={allowed.high:G})"
            verdict = f'IF(COUNTA({x})<{x.columns},"blank",IF({fits},{valid},"unknown"))'
            return f'IF(AND({",".join(places)}),{verdict},"moved")'
        whole = f",{x}=INT({x})" if allowed.whole else ""
        fits = f"AND({x}>={allowed.low:G},{x}<={allowed.high:G}{whole})"
        return f'IF(IF(ISTEXT({x}),{x}="?",{fits}),{valid},IF(AND(ISTEXT({x}),ISNUMBER(VALUE({x}))),"text","unknown"))'

    def add_forecast(self, sheet: Sheet, block: Block, states: Area, columns: Columns) -> Area:
        width, table = self.family.width, block.table
        area = columns.take(2 * width).sized(states.rows, 2 * width)
        heads = [
            f"{name} {each}".strip()
            for name in ("mean", "sd")
            for each in (self.family.features if self.is_wide else [""])
        ]

        def term(h: int, column: int, component: int) -> str:
            row = component * width + column % width
            means = f"{table.emitting[self.family.components + row, :]:rc}"
            chances = f"{states[h, :]:c}" + (
                f"*{table.parts[WEIGHT][component, :]:rc}" if self.family.components else ""
            )
            if column < width:
                return f"SUMPRODUCT({chances},{means})"
            return f"SUMPRODUCT({chances}*({self.variances(table, row)}+({means}-{area[h, column - width]})^2))"

        def formula(h: int, column: int) -> str:
            total = "+".join(term(h, column, component) for component in range(self.family.components or 1))
            return total if column < width else f"SQRT({total})"

        headed(sheet, area, heads, "what will be seen", colours.EMITTED)
        style, meaning = replace(colours.EMITTED.cell, number=self.number), "the forecast's {c}, {r} steps ahead"
        sheet.compute("forecast_observations", area, formula, replace(style, shrink=True), meaning, across=heads)
        sheet.names["forecast_observation"] = area[:, :width]
        return area

    def add_baseline(self, sheet: Sheet, corner: Area) -> tuple[Area, Area]:
        """The features stand one under another."""
        data, counts = self.observations, corner.after().sized(self.family.width, 1)
        means, logs = counts.below(counts.rows), corner.after(gap=1).sized(data.size, 1)
        sheet.label(
            counts.through(means).before(), ["observed"] * counts.rows + ["their mean"] * means.rows, styles.LABEL
        )
        sheet.label(logs.above(), ["ln density"])
        sheet.compute(
            "numbers_seen", counts, lambda d, _: f"COUNT({data[:, d]})", styles.PLAIN, "the number of observations"
        )
        sheet.compute(
            "data_mean",
            means,
            lambda d, _: f"SUM({data[:, d]})/MAX(1,{counts[d, 0]})",
            styles.PLAIN,
            "the mean of the data",
        )
        best = self.add_one_state(sheet, means, counts, logs.after())

        def log(row: int, _: int) -> str:
            d, t = divmod(row, data.rows)
            density = self.ln_density(f"{data[t, d]}", [f"{cells[d, 0]:r}" for cells in best])
            return f"IF(ISNUMBER({data[t, d]}),{density},0)"

        sheet.compute("one_state_log", logs, log, styles.WORKING, "the log density of step {r} without structure")
        return self._add_steps_seen(sheet, counts.below(gap=4 * counts.rows)) if self.is_wide else counts, logs

    def _add_steps_seen(self, sheet: Sheet, cell: Area) -> Area:
        """List the features, put each step's into one text, and count the steps at which any is seen."""
        data, columns = self.observations, [self.observations[:, d] for d in range(self.family.width)]
        self.features.write(sheet)

        def text(t: int, _: int) -> str:
            joined = '&", "&'.join(shortened(data[t, d], kept) for d, kept in enumerate(self.digits))
            return f'IF(COUNTA({data[t, :]})=0,"",{joined})'

        sheet.label(self.words.above(), ["in short" if any(self.digits) else "as text"])
        sheet.compute("observations", self.words, text, styles.WORKING, "the observations at step {r}")
        are_seen = "+".join(f'({column}<>"?")*({column}<>"")' for column in columns)
        sheet.label(cell.before(), ["steps seen"], styles.LABEL)
        sheet.compute("steps_seen", cell, f"SUMPRODUCT(({are_seen}>0)*1)", styles.PLAIN, "the number of steps seen")
        return cell
