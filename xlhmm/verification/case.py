"""One set of inputs, and the reference's results for it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlhmm.lesson.arrays import Floats, Integers, by_feature
from xlhmm.lesson.design import Design
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.table import Table
from xlhmm.reference.fit import criteria
from xlhmm.reference.shown import Shown
from xlhmm.reference.training import trellis_of
from xlhmm.reference.trellis import Trellis
from xlhmm.spreadsheet.book import Result
from xlhmm.spreadsheet.cell_map import CellMap
from xlhmm.verification.matching import FADED, NOTHING, RELATIVE, About, Expected, Right, Says, Within

FRESH = "`xlhmm build` can make a fresh workbook from it"


@dataclass(frozen=True)
class SheetTrellis:
    """A trellis with its numbers as the sheet holds them, scaled or not."""

    trellis: Trellis[Table]
    alpha: Floats
    beta: Floats
    product: Floats
    total: Floats
    divisor: Floats
    shift: Floats
    """(T,): the logarithm of what the sheet divides each step's evidence by."""
    floor: float
    """Posteriors under this are lost when a spreadsheet flushes their αβ to 0."""

    @staticmethod
    def of(trellis: Trellis[Table], scaled: bool) -> "SheetTrellis":
        shift = trellis.log_outlier if trellis.table.family.numbers else np.zeros(len(trellis.log_outlier))
        shifted = replace(trellis, log_outlier=trellis.log_outlier - shift)
        (log_alpha, log_beta), (alpha, beta) = shifted.logs(scaled), shifted.alpha_beta(scaled)
        product = np.exp(log_alpha + log_beta)
        total = product.sum(axis=1) if trellis.path is None else product.max(axis=1)
        floor = posterior_floor(alpha, beta, float(total.min()), scaled)
        divisor = np.exp(shifted.log_divisor) if scaled else np.ones(len(total))
        beta = comparable_beta(alpha, beta, divisor, log_beta, trellis.log_evidence - shift[:, None])
        return SheetTrellis(trellis, alpha, beta, product, total, divisor, shift, floor)

    @cached_property
    def evidence(self) -> Floats:
        return np.exp(self.trellis.log_evidence - self.shift[:, None])

    def log_alpha(self, scaled: bool) -> Floats:
        return replace(self.trellis, log_outlier=self.trellis.log_outlier - self.shift).logs(scaled)[0]


def posterior_floor(alpha: Floats, beta: Floats, total: float, scaled: bool) -> float:
    """Posteriors under this are lost when a spreadsheet flushes their αβ to 0. `total` is the least Σ αβ."""
    flushed = NOTHING * max(1.0, float(alpha.max())) * max(1.0, min(float(beta.max()), 1e290))
    return max(flushed, FADED if scaled else 0) / max(total, NOTHING)


def comparable_beta(alpha: Floats, beta: Floats, divisors: Floats, *logs: Floats) -> Floats:
    """β, with NaN where a sheet need not hold it. `logs` are the logarithms of β and of the factors that make it.

    Once one of those is out of range, the sheet has held a β at its ceiling, or rounded it to 0 before dividing it.
    That can only change a β whose product with α is next to nothing, or the status says so.
    """
    least = 1e-280 / float(np.clip(divisors.min(), 1e-270, 1))
    finite = np.concatenate([each[np.isfinite(each)] for each in logs])
    if ((finite > math.log(least)) & (finite < math.log(1e280))).all():
        return beta
    return np.where((alpha < 1e-280) | (alpha * beta < least), np.nan, beta)


class StepValues(NamedTuple):
    """One trellis of the first sheet, with a row for each step."""

    alpha: Floats
    beta: Floats
    posterior: Floats
    divisor: Floats
    floor: float


def rounding(sizes: Floats) -> Floats:
    """The slack for an average of counts or measurements, in which some of these sizes may have cancelled."""
    return 1e-11 * sizes + NOTHING


def table_keys(table: Table, key: object, slack: Table | None = None) -> Expected:
    slacks = slack.as_shown() if slack else {}
    return {f"{part}_{key}": Within(values, slacks.get(part, NOTHING)) for part, values in table.as_shown().items()}


@dataclass
class Case(ABC):
    """A subclass runs the iterations by one of the two recurrences. All else is written once, here."""

    design: Design
    map: CellMap
    lesson: Lesson
    """With the inputs under test."""
    controls: dict[str, list[Result]]
    evaluated: Callable[[str], Floats] | None = None
    """The numbers of the cells with this defined name, as the engine computed them."""
    tolerance: float = RELATIVE

    @property
    def scaled(self) -> bool:
        return self.design.scaled

    @property
    def length(self) -> int:
        return len(self.lesson.observed)

    @property
    def facts(self) -> dict[str, Any]:
        return self.map.built.facts

    def as_tables(self, key: str, values: Floats, slack: Floats | float = NOTHING) -> Expected:
        """A number for each parameter, in the shapes of the model's own tables."""
        slacks = np.broadcast_to(slack, values.shape)
        tables = enumerate(self.lesson.network.tables)
        return {f"{key}_{index}": Within(table.of(values), table.of(slacks)) for index, table in tables}

    def whole(self, name: str, default: int = 1) -> int:
        value = self.controls.get(name, [default])[0]
        assert isinstance(value, int)
        return value

    def criteria(self, log_likelihood: float) -> dict[str, float]:
        return criteria(log_likelihood, self.lesson)

    @abstractmethod
    def table(self, k: int) -> Table: ...

    @abstractmethod
    def table_slack(self, k: int) -> Table | None:
        """The absolute tolerance of each entry of table k, if that was reestimated."""

    @abstractmethod
    def table_values(self, k: int, key: str) -> Expected:
        """The right values of a copy of table k."""

    @abstractmethod
    def steps(self, k: int) -> StepValues: ...

    @abstractmethod
    def log_likelihood(self, k: int) -> float: ...

    def trellis_under(self, k: int) -> SheetTrellis:
        """A chain's dense trellis, under the lesson's algorithm."""
        return self.run(self.table(k), self.lesson.viterbi)

    @property
    def is_dense(self) -> bool:
        """Whether its Shown and Decoding sheets are those of a chain."""
        return self.lesson.is_plain or "start_shown" in self.map.areas

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.lesson.nodes)

    @property
    def flushed(self) -> float:
        """The slack for α and β."""
        return FADED if self.scaled or self.lesson.family.numbers else NOTHING

    @cached_property
    def sizes(self) -> Floats:
        """(D,): the size of the greatest count or measurement in each feature."""
        return np.asarray(abs(np.nan_to_num(by_feature(self.lesson.observed))).max(axis=0))

    @cached_property
    def words(self) -> list[Right]:
        """Each step's observation, as a cell repeats it. Programs spell the numbers of several features differently."""
        if self.lesson.family.width == 1:
            return [cell for (cell,) in self.lesson.cells]
        return [Says(*(cell if isinstance(cell, str) else About(cell) for cell in row)) for row in self.lesson.cells]

    def state(self, name: str) -> int:
        return self.lesson.states.index(str(self.controls[name][0]))

    def node(self, name: str) -> int:
        return self.lesson.nodes.index(str(self.controls[name][0]))

    def names(self, states: Integers) -> np.typing.NDArray[np.object_]:
        return np.array(self.lesson.states, dtype=object)[states]

    def run(self, table: Table, viterbi: bool) -> SheetTrellis:
        return SheetTrellis.of(trellis_of(self.lesson, table, viterbi), self.scaled)

    def across(self, values: Any, steps: int) -> NDArray[np.object_]:
        """Rows with a column for each step that is used, with blanks after them up to `steps`."""
        rows = np.atleast_2d(np.asarray(values, dtype=object))
        return np.hstack([rows, np.full((len(rows), steps - rows.shape[1]), "", dtype=object)])

    @cached_property
    def shown(self) -> SheetTrellis:
        """The trellis of table `shown_iteration`, under the lesson's algorithm."""
        return self.trellis_under(self.whole("shown_iteration"))

    @cached_property
    def summed(self) -> SheetTrellis:
        return self.run(self.shown.trellis.table, False) if self.lesson.viterbi else self.shown

    @cached_property
    def under_shown(self) -> Shown:
        return Shown(self.lesson, self.summed.trellis, self.maximised.trellis)

    @cached_property
    def my_path(self) -> Integers:
        """What has been typed, and the best path elsewhere."""
        typed = self.controls.get("my_path", [None] * self.length)
        pairs = zip(typed, self.under_shown.best_path, strict=False)
        return np.array([best if name is None else self.lesson.states.index(str(name)) for name, best in pairs])

    @cached_property
    def maximised(self) -> SheetTrellis:
        return self.shown if self.lesson.viterbi else self.run(self.shown.trellis.table, True)
