"""The cells of a block: one parameter table, and the trellis that is computed from it."""

from dataclasses import dataclass

from xlhmm.spreadsheet.areas import Area
from xlhmm.workbook.grid import GridCells

NO_PATH, BELOW_ANY_PATH = "-1E+100", "-1E+99"
"""No cell can hold −∞, so a logarithm that is summed uses the first in its place."""

LOG_OR_NO_PATH = '[<-999999999999999]"−∞";[<0]-0.000;0.000'
"""Their number format. Some viewers misread a condition that has an exponent."""


@dataclass(frozen=True)
class ForwardCells:
    """The columns of α, with those that scaling adds."""

    unscaled: Area | None
    divisor: Area | None
    alpha: Area


@dataclass(frozen=True)
class DensityCells:
    """Each step's evidence, where it is computed and not looked up."""

    components: Area | None
    """In a mixture: ln of each component's weight times its density, with those of a state side by side."""
    logs: Area
    shift: Area
    """The logarithm of what the step's densities are divided by. It is 0 unless they would all underflow."""
    values: Area


@dataclass(frozen=True)
class TrellisCells(ForwardCells):
    """The columns of a dense trellis."""

    densities: DensityCells | None
    beta: Area
    onward: Area | None
    """Emission × β, where β's formula would otherwise be long."""
    product: Area
    total: Area
    log_share: Area | None
    posterior: Area
    shares: Area | None
    """In a mixture: the posterior of each state and component."""
    emitted: Area | None
    """What each step adds to the statistics of the emissions, where there is room to show it."""
    arcs: Area | None
    contenders: Area | None
    path: Area
    """The best path under Viterbi. Otherwise it is the gap before the next block."""

    @property
    def area(self) -> Area:
        first = self.densities.components or self.densities.logs if self.densities else self.unscaled or self.alpha
        return first.through(self.contenders or self.arcs or self.emitted or self.shares or self.posterior)


@dataclass(frozen=True)
class LaterStarts:
    """In table 0, a sequence after the first begins where its own first action leads from the prior."""

    cells: Area
    """A row for each state, and a column for each action."""
    condition: str = ""
    """Under which the block has table 0, if it does not always."""


@dataclass(frozen=True)
class Block:
    """A table and what is computed from it."""

    table: GridCells
    trellis: TrellisCells
    charts: Area
    counts: GridCells
    """Used where the trellis lacks the emitted or the arc columns."""
    transposed: Area | None
    """The transitions with row = from, so that β can be a product of two rows."""
    heat: Area | None = None
    """In place of the charts, where there are too many states for them."""
    walk: Area | None = None
    """Where nothing is hidden: each step's move, its probability, the product so far and the logarithm of that."""
    later_starts: LaterStarts | None = None

    @property
    def transposed_tables(self) -> list[Area]:
        """`transposed`, cut into the table of each action."""
        return self.transposed.cut(len(self.table.transitions)) if self.transposed else []

    def visits(self, state: int) -> Area:
        """The total of a state's posteriors."""
        return self.trellis.posterior.below()[0, state]

    @property
    def log_likelihood(self) -> Area:
        return self.table.sums.below(gap=1)[0, 0]

    @property
    def perplexity(self) -> Area:
        return self.log_likelihood.below()
