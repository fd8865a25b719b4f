"""The numbers that a workbook shows under one table, by their defined names."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.model import Lesson, Table
from xlhmm.lesson.starting import stationary
from xlhmm.reference.filtering import Filtering, filter_states
from xlhmm.reference.paths import move_factors
from xlhmm.reference.trellis import Trellis


@dataclass(frozen=True)
class Shown:
    lesson: Lesson
    summed: Trellis[Table]
    maximised: Trellis[Table]

    @property
    def table(self) -> Table:
        return self.summed.table

    @cached_property
    def filtering(self) -> Filtering:
        return filter_states(self.summed, self.lesson.horizon)

    @property
    def best_path(self) -> Integers:
        assert self.maximised.path is not None
        return self.maximised.path

    @property
    def ln_base(self) -> float:
        return 1.0 if self.lesson.log_base == "e" else math.log(int(self.lesson.log_base))

    def path_logs(self, path: Integers) -> tuple[Floats, Floats]:
        """Two (T,): what each step adds to ln p(path), and to ln p(data | path)."""
        return log(move_factors(self.table, self.lesson.spans, path)), self.summed.log_evidence[
            np.arange(len(path)), path
        ]

    def log_probability(self, path: Integers) -> float:
        return math.fsum(np.concatenate(self.path_logs(path)))

    def arrays(self) -> dict[str, Floats]:
        """Each has the shape of its defined name. Where there is no single stationary distribution, that is NaN."""
        transition, settled = self.table.transition, stationary(self.table.transition)
        with np.errstate(divide="ignore"):
            stay = 1 / np.maximum(1 - np.diag(transition), 0)
        return {
            "filtered": self.filtering.filtered,
            "predicted": self.filtering.predicted,
            "forecast": self.filtering.forecast,
            "stationary": np.full((1, len(stay)), np.nan) if settled is None else settled[None],
            "stay": stay[None],
            "log_viterbi": self.maximised.logs(scaled=False)[0] / self.ln_base,
        }


def as_cells(values: Floats) -> np.typing.NDArray[np.object_]:
    """Numbers as a workbook shows them, with text for those that no cell can hold."""
    cells = np.array(values, dtype=object)
    cells[np.isposinf(values)], cells[np.isneginf(values)], cells[np.isnan(values)] = "∞", "−∞", "–"
    return cells
