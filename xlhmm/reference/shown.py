"""The numbers that a chain's workbook shows under one table, by their defined names."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.emissions.numeric import Numeric
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.starting import stationary
from xlhmm.lesson.table import Chain, Table
from xlhmm.reference.lattice import SUM, as_good
from xlhmm.reference.paths import move_factors
from xlhmm.reference.training import trellis_of
from xlhmm.reference.trellis import Trellis


@dataclass(frozen=True)
class Filtering:
    """Each row sums to 1. With STOP, that is given that the sequence goes on."""

    predicted: Floats  # (T, N), given the observations before the step
    filtered: Floats  # (T, N), given those up to it
    forecast: Floats  # (H, N), and all 0 where the sequence cannot go on


def _normalised(logs: Floats) -> Floats:
    totals = SUM.reduce(logs, axis=-1, keepdims=True)
    return np.asarray(logs - np.where(np.isfinite(totals), totals, 0))


def _filter_states(trellis: Trellis[Chain], horizon: int) -> Filtering:
    """From a forward-backward trellis, whose scaled α is the filtered distribution. The last action is repeated."""

    def moved_on(row: Floats, t: int) -> Floats:
        return _normalised(SUM.reduce(row[:, None] + trellis.moves.log_into(t), axis=0))

    predicted = np.array([moved_on(row, t) for t, row in enumerate(np.roll(trellis.log_alpha, 1, axis=0))])
    predicted[trellis.firsts] = _normalised(log(trellis.moves.starts[trellis.firsts]))
    ahead = [trellis.log_alpha[-1]]
    for _ in range(horizon):
        ahead.append(moved_on(ahead[-1], -1))
    return Filtering(np.exp(predicted), np.exp(trellis.log_alpha), np.exp(ahead[1:]))


@dataclass(frozen=True)
class Shown:
    """A chain's two trellises under one table, and all that is read off them."""

    lesson: Lesson
    summed: Trellis[Table]
    maximised: Trellis[Table]

    @staticmethod
    def under(lesson: Lesson, table: Table) -> "Shown":
        return Shown(lesson, trellis_of(lesson, table, viterbi=False), trellis_of(lesson, table, viterbi=True))

    @property
    def table(self) -> Table:
        return self.summed.table

    @cached_property
    def filtering(self) -> Filtering:
        return _filter_states(self.summed, self.lesson.horizon)

    @property
    def best_nodes(self) -> Integers:
        assert self.maximised.path is not None
        return self.maximised.path

    @property
    def best_path(self) -> Integers:
        """(T,): its states."""
        return self.lesson.node_states[self.best_nodes]

    @property
    def likeliest_path(self) -> Integers:
        """(T,): the state with the greatest posterior at each step; the earlier one in a tie."""
        return np.asarray(as_good(log(self.lesson.by_state(self.summed.posterior)).T).argmax(axis=0))

    @property
    def ln_base(self) -> float:
        return 1.0 if self.lesson.log_base == "e" else math.log(int(self.lesson.log_base))

    def path_logs(self, path: Integers) -> tuple[Floats, Floats]:
        """Two (T,): what each of the path's states adds to ln p(path), and to ln p(data | path)."""
        nodes = self.lesson.nodes_of(path)
        moves = log(move_factors(self.summed, nodes))
        emissions = self.summed.log_evidence[np.arange(len(path)), nodes]
        lacking = nodes < 0
        after_lacking = np.roll(lacking, 1)
        after_lacking[self.summed.firsts] = False
        return np.where(lacking | after_lacking, -np.inf, moves), np.where(lacking, -np.inf, emissions)

    def forecast_observation(self) -> Floats:
        """(H, V): the probability of each symbol. For numbers, (H, D): the expected value."""
        family, emission = self.lesson.family, self.table.emission
        return self.filtering.forecast @ (family.means(emission) if isinstance(family, Numeric) else emission)

    def log_probability(self, path: Integers) -> float:
        return math.fsum(np.concatenate(self.path_logs(path)))

    def arrays(self) -> dict[str, Floats]:
        """Each has the shape of its defined name. Where there is no single stationary distribution, that is NaN."""
        transition = self.summed.moves.into(-1)
        settled = stationary(transition)
        with np.errstate(divide="ignore"):
            stay = 1 / np.maximum(1 - np.diag(transition), 0)
        return {
            "filtered": self.lesson.by_state(self.filtering.filtered),
            "predicted": self.lesson.by_state(self.filtering.predicted),
            "forecast": self.lesson.by_state(self.filtering.forecast),
            "stationary": np.full((1, len(stay)), np.nan) if settled is None else settled[None],
            "stay": stay[None],
            "log_viterbi": self.maximised.logs(scaled=False)[0] / self.ln_base,
        }


def as_cells(values: Floats) -> np.typing.NDArray[np.object_]:
    """Numbers as a workbook shows them, with text for those that no cell can hold."""
    cells = np.array(values, dtype=object)
    cells[np.isposinf(values)], cells[np.isneginf(values)], cells[np.isnan(values)] = "∞", "−∞", "–"
    return cells
