"""The cells of a block: one parameter table, and the trellis that is computed from it."""

from dataclasses import dataclass
from functools import cached_property

from xlhmm.lesson.grid import emission_rows, grid_parts, grid_rows
from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet.areas import Area

NO_PATH, BELOW_ANY_PATH = "-1E+100", "-1E+99"
"""No cell can hold −∞, so a logarithm that is summed uses the first in its place."""


@dataclass(frozen=True)
class TableCells:
    """A parameter table on a sheet, in the shape that `lesson.grid` gives it."""

    corner: Area
    """Above the row labels and left of the column heads."""
    lesson: Lesson

    @cached_property
    def body(self) -> Area:
        return self.corner.moved(1, 1).sized(len(grid_rows(self.lesson)), len(self.lesson.states) + 1)

    @cached_property
    def parts(self) -> dict[str, Area]:
        return {name: self.body[part.place] for name, part in grid_parts(self.lesson).items()}

    @cached_property
    def emitting(self) -> Area:
        """The rows above the transitions, which belong to the kind of emission."""
        return self.body[: len(emission_rows(self.lesson)), :-1]

    @cached_property
    def leaving(self) -> Area:
        """The transitions, then STOP."""
        return self.body[self.emitting.rows :, :-1]

    @property
    def transition(self) -> Area:
        return self.parts["transition"]

    @property
    def stop(self) -> Area | None:
        return self.parts.get("stop")

    @property
    def start(self) -> Area:
        return self.parts["start"]

    @property
    def sums(self) -> Area:
        """Under the body: a row for the emissions and a row for the rest."""
        return self.body.below(2)

    def twin(self, area: Area, other: "TableCells") -> Area:
        """The cells of `other` that stand where `area` stands in this table."""
        down, across = area.top - self.corner.top, area.left - self.corner.left
        return other.corner.moved(down, across).sized(area.rows, area.columns)


@dataclass(frozen=True)
class ForwardCells:
    unscaled: Area | None
    divisor: Area | None
    alpha: Area


@dataclass(frozen=True)
class DensityCells:
    """Each step's evidence, where it is computed and not looked up."""

    logs: Area
    shift: Area
    """The logarithm of what the step's densities are divided by. It is 0 unless they would all underflow."""
    values: Area


@dataclass(frozen=True)
class TrellisCells(ForwardCells):
    densities: DensityCells | None
    beta: Area
    onward: Area | None
    """Emission × β, where β's formula would otherwise be long."""
    product: Area
    total: Area
    log_share: Area | None
    posterior: Area
    emitted: Area | None
    """What each step adds to the statistics of the emissions, where there is room to show it."""
    arcs: Area | None
    contenders: Area | None
    path: Area
    """The best path under Viterbi. Otherwise it is the gap before the next block."""

    @property
    def area(self) -> Area:
        first = self.densities.logs if self.densities else self.unscaled or self.alpha
        return first.through(self.contenders or self.arcs or self.emitted or self.posterior)


@dataclass(frozen=True)
class Block:
    """A table and what is computed from it."""

    table: TableCells
    trellis: TrellisCells
    charts: Area
    counts: TableCells
    """Used where the trellis lacks the emitted or the arc columns."""
    turned: Area | None
    """The transitions with row = from, so that β can be a product of two rows."""

    def visits(self, state: int) -> Area:
        """The total of a state's posteriors."""
        return self.trellis.posterior.below()[0, state]

    @property
    def log_likelihood(self) -> Area:
        return self.table.body.below(gap=3)[0, 0]

    @property
    def perplexity(self) -> Area:
        return self.log_likelihood.below()
