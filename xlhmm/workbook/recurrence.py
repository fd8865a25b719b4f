"""The formulas of a trellis. Forward-backward and Viterbi differ only in how they add."""

from dataclasses import dataclass
from functools import cached_property

from xlhmm.spreadsheet import expressions
from xlhmm.spreadsheet.areas import Area
from xlhmm.workbook import maxima
from xlhmm.workbook.layout import Block, ForwardCells, Layout, TableCells, TrellisCells

BETA_CEILING = 1e290


def evidence(layout: Layout, table: TableCells, t: int, j: int) -> str:
    """p(observation at step t | state j)."""
    column = table.lookup[:, j]
    return expressions.pick(column, f"{layout.steps.symbol[t, 0]:c}", spelt=f"{column:r}")


@dataclass(frozen=True)
class Forward:
    layout: Layout
    table: TableCells
    cells: ForwardCells
    viterbi: bool

    def dot(self, values: Area, weights: Area) -> str:
        return maxima.best_product(values, weights) if self.viterbi else f"SUMPRODUCT({values:c},{weights:rc})"

    def unscaled(self, t: int, j: int) -> str:
        if t in self.layout.lesson.firsts:
            entering = f"{self.table.start[j, 0]:rc}"
        elif self.viterbi:
            entering = self.dot(self.cells.alpha[t - 1, :], self.table.transition[j, :])
        else:
            entering = f"SUMPRODUCT({self.cells.alpha[t - 1, :]},{self.table.transition[j, :]:r})"
        return f"{entering}*{evidence(self.layout, self.table, t, j)}"

    def divisor(self, t: int, _: int) -> str:
        assert self.cells.unscaled
        # Within a long recurrence, LibreOffice 7.4's SUM and MAX of a range can miss some of its cells.
        row = self.cells.unscaled[t, :]
        return (
            expressions.greatest([f"{row[0, j]}" for j in range(row.columns)]) if self.viterbi else f"SUMPRODUCT({row})"
        )

    def divided(self, t: int) -> str:
        return f"/{self.cells.divisor[t, 0]:c}" if self.cells.divisor else ""

    def alpha(self, t: int, j: int) -> str:
        return f"{self.cells.unscaled[t, j]}{self.divided(t)}" if self.cells.unscaled else self.unscaled(t, j)


@dataclass(frozen=True)
class Recurrence(Forward):
    cells: TrellisCells
    turned: Area | None

    @staticmethod
    def of(layout: Layout, block: Block, viterbi: bool) -> "Recurrence":
        return Recurrence(layout, block.table, block.trellis, viterbi, block.turned)

    @cached_property
    def capped(self) -> bool:
        """Scaling bounds αβ, not β: that of a state with α = 0 can overflow, and 0 × ∞ is an error."""
        lesson = self.layout.lesson
        gaps = any(not scenario.table.transition.all() for scenario in lesson.scenarios.values())
        return self.layout.scaled and (gaps or lesson.viterbi)

    def onward(self, t: int, j: int) -> str:
        return f"{evidence(self.layout, self.table, t, j)}*{self.cells.beta[t, j]}{self.divided(t)}"

    def beta(self, t: int, i: int) -> str:
        table, cells = self.table, self.cells
        if t in self.layout.lesson.lasts:
            return f"{table.stop[0, i]:r}" if table.stop else "1"
        if cells.onward and self.turned:
            beta = self.dot(cells.onward[t + 1, :], self.turned[i, :])
        else:
            terms = [
                f"{table.transition[j, i]:r}*{evidence(self.layout, table, t + 1, j)}*{cells.beta[t + 1, j]}"
                for j in range(self.layout.n)
            ]
            total = expressions.greatest(terms) if self.viterbi else "+".join(terms)
            beta = (f"({total})" if cells.divisor and not self.viterbi else total) + self.divided(t + 1)
        return f"MIN({beta},{BETA_CEILING:.0E})" if self.capped else beta

    def product(self, t: int, j: int) -> str:
        return f"{self.cells.alpha[t, j]}*{self.cells.beta[t, j]}"

    def total(self, t: int, _: int) -> str:
        return f"{'MAX' if self.viterbi else 'SUM'}({self.cells.product[t, :]})"

    def log_share(self, t: int, _: int) -> str:
        ending = [self.cells.total] if t in self.layout.lesson.lasts else []
        return "+".join(f"LN({area[t, 0]})" for area in (self.cells.divisor, *ending) if area)

    def contender(self, t: int, i: int) -> str:
        """μ of state i, times its way into the rest of the chosen path."""
        mu, table = self.cells.alpha[t, i], self.table
        if t in self.layout.lesson.lasts:
            return f"{mu}*{table.stop[0, i]:r}" if table.stop else f"{mu}"
        column = table.transition[:, i]
        return f"{mu}*{expressions.pick(column, f'{self.cells.path[t + 1, 0]:c}', spelt=f'{column:r}')}"

    def path(self, t: int, _: int) -> str:
        if self.cells.contenders:
            return maxima.first_best(self.cells.contenders[t, :])
        return maxima.first_best_of([self.contender(t, i) for i in range(self.layout.n)])

    def posterior(self, t: int, j: int) -> str:
        if self.viterbi:
            return f"IF({self.cells.path[t, 0]:c}={j + 1},1,0)"
        return f"{self.cells.product[t, j]}/{self.cells.total[t, 0]:c}"

    def emitted(self, t: int, column: int) -> str:
        j, v = divmod(column, len(self.layout.lesson.symbols))
        return f"IF({self.layout.steps.symbol[t, 0]:c}={v + 1},{self.cells.posterior[t, j]:c},0)"

    def arc(self, t: int, column: int) -> str:
        j, i = divmod(column, self.layout.n)
        cells = self.cells
        if self.viterbi:
            return f"{cells.posterior[t - 1, i]}*{cells.posterior[t, j]}"
        weight = f"{self.table.transition[j, i]:r}*{evidence(self.layout, self.table, t, j)}"
        return f"{cells.alpha[t - 1, i]}*{weight}*{cells.beta[t, j]}/{cells.total[t, 0]:c}{self.divided(t)}"
