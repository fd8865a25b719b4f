"""What the kinds that emit numbers share: parameters that are rows of the table, and evidence that is a density.

A step has D features, and a state M components. Both are 1 unless a Gaussian lesson asks for more. Each parameter then
has MD rows, the component slowest, and a mixture has M rows of weights above them.
"""

from abc import ABC, abstractmethod
from collections.abc import Container, Sequence
from typing import ClassVar

import numpy as np

from xlhmm.lesson.arrays import Floats, Observed, by_feature, log, seen
from xlhmm.lesson.emissions import PROBABILITY, Allowed

VARIANCE = "variance"
WEIGHT = "weight"
SHIFT_BEYOND = 50
"""A sheet divides a step's densities by the greatest, if the logarithm of that is further than this from 0."""


def shifts(log_evidence: Floats) -> Floats:
    """(T,): the logarithm of what a sheet divides each step's densities by, so that an outlier does not underflow."""
    best = log_evidence.max(axis=1)
    return np.where(np.isfinite(best) & (abs(best) > SHIFT_BEYOND), best, 0.0)


def mixed(component_logs: Floats, observed: Observed) -> Floats:
    """(T, N): each state's log density, from those of its components. It is 0 at a step where nothing is seen."""
    logs = np.logaddexp.reduce(component_logs, axis=2)
    return np.where(seen(by_feature(observed)).any(axis=1, keepdims=True), logs, 0.0)


class Numeric(ABC):
    parameters: ClassVar[dict[str, Allowed]]
    """Those of one component and one feature. The first is its mean."""
    statistics: ClassVar[dict[str, str]]
    """For each of the kind's tables, the sum that it is estimated from."""
    features: tuple[str, ...] = ()
    components: int = 0
    shared: bool = False
    """Whether reestimation gives all the states one standard deviation, for each feature."""

    @abstractmethod
    def log_density(self, parameters: Sequence[Floats], values: Floats) -> Floats:
        """The definition of the distribution. It takes an array for each of `parameters`, and broadcasts them."""

    @abstractmethod
    def variances(self, parameters: Sequence[Floats]) -> Floats:
        """From the same arrays."""

    @abstractmethod
    def around(self, means: Floats, spreads: Floats) -> Floats:
        """Parameters (N, P) for states with these means, and about these standard deviations."""

    @property
    def width(self) -> int:
        return max(1, len(self.features))

    @property
    def has_spread(self) -> bool:
        """Whether a state's spread is a parameter, and does not follow from its mean."""
        return len(self.parameters) > 1

    @property
    def row_names(self) -> list[str]:
        """What tells the MD rows of a parameter apart, such as `2 wait`. A single row has the name ""."""
        components = [str(m + 1) for m in range(self.components)] or [""]
        return [f"{m} {d}".strip() for m in components for d in (self.features if self.width > 1 else [""])]

    def tables(self, symbols: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
        weights = {WEIGHT: tuple(f"{WEIGHT} {m + 1}" for m in range(self.components))} if self.components else {}
        return weights | {name: tuple(f"{name} {row}".strip() for row in self.row_names) for name in self.parameters}

    def spare_rows(self, has_missing: bool) -> tuple[str, ...]:
        return ()

    def allowed(self, part: str) -> Allowed:
        return self.parameters.get(part, PROBABILITY)

    def label(self, outcome: str, given: str, letter: str) -> str:
        if letter == "c":
            name, _, row = outcome.partition(" ")
            return f"{self.statistics[name]} {row}".strip()
        return outcome if given == "…" else f"{outcome}({given})"

    def free(self, parameters: Floats, frozen: Container[str]) -> int:
        free = {name: table.size for name, table in self.split(parameters).items()}
        free |= {WEIGHT: free[WEIGHT] - len(parameters)} if self.components else {}
        free |= {"sd": self.width} if self.shared else {}
        return sum(count for name, count in free.items() if name not in frozen)

    def split(self, parameters: Floats) -> dict[str, Floats]:
        tables, top = {}, 0
        for name, rows in self.tables(()).items():
            tables[name] = parameters.T[top : top + len(rows)]
            top += len(rows)
        return tables

    def weights(self, parameters: Floats) -> Floats:
        """(N, M), which is a column of 1 without a mixture."""
        return parameters[:, : self.components] if self.components else np.ones((len(parameters), 1))

    def unpacked(self, parameters: Floats) -> list[Floats]:
        """An (N, M, D) array for each of `parameters`."""
        tables = self.split(parameters)
        return [tables[name].T.reshape(len(parameters), -1, self.width) for name in self.parameters]

    def means(self, parameters: Floats) -> Floats:
        """(N, D): what each state emits on average."""
        return np.asarray((self.weights(parameters)[:, :, None] * self.unpacked(parameters)[0]).sum(axis=1))

    def component_logs(self, parameters: Floats, observed: Observed) -> Floats:
        """(T, N, M): ln of each component's weight times its density, in which a missing feature counts as 1."""
        values, each = by_feature(observed), self.unpacked(parameters)
        logs = np.tile(log(self.weights(parameters)), (len(values), 1, 1))
        for d, column in enumerate(values.T):
            known = seen(column)
            logs[known] += self.log_density([array[:, :, d] for array in each], column[known, None, None])
        return logs

    def evidence(self, parameters: Floats, observed: Observed) -> Floats:
        return np.exp(self.log_evidence(parameters, observed))

    def log_evidence(self, parameters: Floats, observed: Observed) -> Floats:
        return mixed(self.component_logs(parameters, observed), observed)
