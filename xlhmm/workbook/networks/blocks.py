"""The cells of a network's block, and how they are placed."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

from xlhmm.lesson.networks.network import Arc, Emitter, Network
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.workbook.networks.positions import Group

SHORT = 14
"""A table with more rows than this does not stand above the trellis, which it would push off the screen."""


def entry(network: Network, tables: Sequence[Area], number: int) -> Area:
    """A parameter's cell, in some tables that have the shapes of the model's own."""
    table, row, column = network.parameter_places[number]
    return tables[table][row, column]


@dataclass(frozen=True)
class ArcWeights:
    """The model's own tables, and the weights of the arcs that are made of them."""

    network: Network
    tables: list[Area]
    matrix: Area | None
    """Row = to, then STOP; column = from, then START. None where the trellis reads the tables themselves."""
    transposed: Area | None
    """The matrix with row = from, so that β can be a product of rows."""

    def entry(self, number: int) -> Area:
        return entry(self.network, self.tables, number)

    def of(self, arc: Arc) -> Area:
        return self.matrix[arc.target, arc.source] if self.matrix else self.entry(arc.factors[0])

    def emissions(self, emitter: Emitter) -> Area:
        assert emitter.numbers is not None
        return self.entry(int(emitter.numbers[0, 0])).sized(*emitter.numbers.shape)


@dataclass(frozen=True)
class TrellisGroups:
    """The cells of each quantity of a network's trellis."""

    ends: Area
    """A row for each sequence: its probability, the logarithm of that, and under Viterbi its last state."""
    evidence: Group
    alpha: Group
    share: Group
    """The posterior of each node, which under Viterbi is 1 on the best path and 0 elsewhere."""
    unscaled: Group | None = None
    divisor: Group | None = None
    log_divisor: Group | None = None
    beta: Group | None = None
    came_from: Group | None = None
    """The name of the node before, on the best path into each node."""
    pointer: Group | None = None
    """Its number, which the formulas use. These cells are folded away."""
    last: Area | None = None
    """Likewise, the number of each sequence's last node."""
    posterior: Group | None = None
    """Of the lesson's states, where they are not the nodes."""
    emitted: Group | None = None
    """Of each arc, where the arcs emit."""

    @property
    def fit(self) -> Area:
        """The log-likelihood, the perplexity, AIC and BIC, one under another."""
        return self.ends[:, 1].below(4)


@dataclass(frozen=True)
class CountCells:
    """The expected counts of one trellis: by arc, and in the shapes of the tables."""

    keys: Area
    """For each arc that has a weight: its ends, then the numbers of its parameters if these are looked up."""
    arcs: Area
    """Its count in each sequence, then their total if there are several."""
    tables: list[Area]


@dataclass(frozen=True)
class NetworkBlock:
    """A set of tables, and all that is computed from it."""

    weights: ArcWeights
    trellis: TrellisGroups
    counts: CountCells | None
    chart: Area | None
    heat: Area | None
    """In place of the chart, where there are too many states for one."""
    corner: Area
    """Of the trellis."""
    right: int


@dataclass(frozen=True)
class LaneRows:
    """The first row of each lane's tables."""

    top: int
    middle: int
    """For the chart, the totals and the weights. In a pair HMM, which has no chart, it is `main`."""
    main: int
    """The trellis's."""
    low: int
    """Under a short trellis. Otherwise it is `main`."""


class Lanes:
    """Places tables side by side: above the trellis, under it if it is short, and otherwise next to it."""

    def __init__(self, sheet: str, left: int, rows: LaneRows) -> None:
        self._lanes = {row: Columns(Area(sheet, row, left)) for row in astuple(rows)}
        self.top, self.middle, self.main, self.low = (self._lanes[row] for row in astuple(rows))

    def table(self, shape: tuple[int, int], lane: Columns) -> Area:
        """The body of a table, with room for its labels. A tall one goes into the low lane."""
        return (self.low if shape[0] > SHORT else lane).take(shape[1] + 2)[0, 1].sized(*shape)

    @property
    def right(self) -> int:
        return max(lane.next.left for lane in self._lanes.values())
