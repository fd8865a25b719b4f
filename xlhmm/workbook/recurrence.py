"""The formulas of a trellis, from a start, transitions, STOP and each step's evidence.

Forward-backward and Viterbi differ only in how they add.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import greatest, pick
from xlhmm.spreadsheet.plan import Formula
from xlhmm.workbook import maxima
from xlhmm.workbook.blocks import ForwardCells, LaterStarts, TrellisCells
from xlhmm.workbook.steps import Step, Steps

BETA_CEILING = 1e290


@dataclass(frozen=True)
class Weights:
    """The cells and formulas that a trellis multiplies together."""

    start: Area
    transitions: Sequence[Area]
    """Row = to, column = from. There is one, or one for each action."""
    stop: Area | None
    evidence: Formula
    """From a step and a state to the state's probability of emitting that step's observation."""
    steps: Steps
    later_starts: LaterStarts | None

    def into(self, step: Step, formula: Callable[[Area], str]) -> str:
        """A formula of the transitions that lead into a step."""
        return self.steps.by_action(step, list(map(formula, self.transitions)))

    def move(self, t: int, i: int, j: int, fixed: str = "r") -> str:
        """The transition from state i to state j at step t."""
        return self.into(t, lambda table: f"{table[j, i]:{fixed}}")

    def move_at(self, step: Step, source: object, target: object) -> str:
        """The same, where cells give the states' numbers."""
        return self.into(step, lambda table: pick(table, target, source))

    def opening(self, t: int, j: int) -> str:
        """The probability that the sequence which begins at step t begins in state j."""
        return self._opening(t, j + 1, f"{self.start[j, 0]:rc}")

    def opening_at(self, step: Step, state: object) -> str:
        return self._opening(step, state, pick(self.start, state))

    def opening_total(self, t: int) -> str:
        """The sum of those over the states, for a table that is used as printed."""
        if not (self.later_starts and t):
            return f"SUM({self.start:rc})"
        return f"({'+'.join(self.opening(t, j) for j in range(self.start.rows))})"

    def _opening(self, step: Step, state: object, shared: str) -> str:
        if not self.later_starts or step == 0:
            return shared
        own = pick(self.later_starts.cells, state, self.steps.action(step))
        for condition in filter(None, [self.later_starts.condition, "" if isinstance(step, int) else f"{step}>1"]):
            own = f"IF({condition},{own},{shared})"
        return own


@dataclass(frozen=True)
class Forward:
    """The formulas of α, or of μ under Viterbi."""

    weights: Weights
    cells: ForwardCells
    viterbi: bool

    def dot(self, values: Area, weights: Area) -> str:
        return maxima.best_product(values, weights) if self.viterbi else f"SUMPRODUCT({values:c},{weights:rc})"

    def unscaled(self, t: int, j: int) -> str:
        weights = self.weights
        if t in weights.steps.firsts:
            entering = weights.opening(t, j)
        elif self.viterbi:
            entering = weights.into(t, lambda table: self.dot(self.cells.alpha[t - 1, :], table[j, :]))
        else:
            entering = weights.into(t, lambda table: f"SUMPRODUCT({self.cells.alpha[t - 1, :]},{table[j, :]:r})")
        return f"{entering}*{weights.evidence(t, j)}"

    def divisor(self, t: int, _: int) -> str:
        assert self.cells.unscaled
        # Within a long recurrence, LibreOffice 7.4's SUM and MAX of a range can miss some of its cells.
        row = self.cells.unscaled[t, :]
        return greatest([f"{row[0, j]}" for j in range(row.columns)]) if self.viterbi else f"SUMPRODUCT({row})"

    def divided(self, t: int) -> str:
        return f"/{self.cells.divisor[t, 0]:c}" if self.cells.divisor else ""

    def alpha(self, t: int, j: int) -> str:
        return f"{self.cells.unscaled[t, j]}{self.divided(t)}" if self.cells.unscaled else self.unscaled(t, j)


@dataclass(frozen=True)
class Recurrence(Forward):
    """The formulas of a whole dense trellis."""

    cells: TrellisCells
    transposed: Sequence[Area]
    capped: bool
    """Whether β is held under a ceiling. Scaling bounds αβ, so where α is 0, β can overflow."""

    def onward(self, t: int, j: int) -> str:
        return f"{self.weights.evidence(t, j)}*{self.cells.beta[t, j]}{self.divided(t)}"

    def beta(self, t: int, i: int) -> str:
        stop = self.weights.stop
        return self.weights.steps.if_last(t, f"{stop[0, i]:r}" if stop else "1", lambda: self._carried_back(t, i))

    def _carried_back(self, t: int, i: int) -> str:
        weights, cells = self.weights, self.cells
        if cells.onward and self.transposed:
            beta = weights.steps.by_action(
                t + 1, [self.dot(cells.onward[t + 1, :], each[i, :]) for each in self.transposed]
            )
        else:
            terms = [
                f"{weights.move(t + 1, i, j)}*{weights.evidence(t + 1, j)}*{cells.beta[t + 1, j]}"
                for j in range(cells.beta.columns)
            ]
            total = greatest(terms) if self.viterbi else "+".join(terms)
            beta = (f"({total})" if cells.divisor and not self.viterbi else total) + self.divided(t + 1)
        return f"MIN({beta},{BETA_CEILING:.0E})" if self.capped else beta

    def product(self, t: int, j: int) -> str:
        return f"{self.cells.alpha[t, j]}*{self.cells.beta[t, j]}"

    def total(self, t: int, _: int) -> str:
        return f"{'MAX' if self.viterbi else 'SUM'}({self.cells.product[t, :]})"

    def log_share(self, t: int, _: int) -> str:
        scaling = [f"LN({self.cells.divisor[t, 0]})"] if self.cells.divisor else []
        ending = "+".join([*scaling, f"LN({self.cells.total[t, 0]})"])
        return self.weights.steps.if_last(t, ending, lambda: "".join(scaling) or "0")

    def log_likelihood(self) -> str:
        cells = self.cells
        shifts = f"+SUM({cells.densities.shift})" if cells.densities else ""
        return (f"SUM({cells.log_share})" if cells.log_share else f"LN({cells.total[0, 0]})") + shifts

    def contender(self, t: int, i: int) -> str:
        """μ of state i, times its way into the rest of the chosen path."""
        mu, weights = self.cells.alpha[t, i], self.weights
        ending = f"{mu}*{weights.stop[0, i]:r}" if weights.stop else f"{mu}"

        def onward(table: Area) -> str:
            return pick(table[:, i], f"{self.cells.path[t + 1, 0]:c}", spelt=f"{table[:, i]:r}")

        return weights.steps.if_last(t, ending, lambda: f"{mu}*{weights.into(t + 1, onward)}")

    def path(self, t: int, _: int) -> str:
        if self.cells.contenders:
            return maxima.first_best(self.cells.contenders[t, :])
        return maxima.first_best_of([self.contender(t, i) for i in range(self.cells.alpha.columns)])

    def posterior(self, t: int, j: int) -> str:
        if self.viterbi:
            return f"IF({self.cells.path[t, 0]:c}={j + 1},1,0)"
        return f"{self.cells.product[t, j]}/{self.cells.total[t, 0]:c}"

    def arc(self, t: int, column: int) -> str:
        cells = self.cells
        j, i = divmod(column, cells.alpha.columns)
        if self.viterbi:
            return f"{cells.posterior[t - 1, i]}*{cells.posterior[t, j]}"
        weight = f"{self.weights.move(t, i, j)}*{self.weights.evidence(t, j)}"
        return f"{cells.alpha[t - 1, i]}*{weight}*{cells.beta[t, j]}/{cells.total[t, 0]:c}{self.divided(t)}"
