"""The M steps for counts and measurements: averages that are weighted by the posteriors.

The statistics have a column for each parameter's sum, then the state's weight, then any more that a kind needs.
"""

from dataclasses import dataclass

import numpy as np

from xlhmm.lesson.arrays import Floats, Observed, seen
from xlhmm.lesson.emissions.gaussian import FLOOR, GAUSSIAN
from xlhmm.lesson.emissions.poisson import POISSON


def _average(sums: Floats, weights: Floats, previous: Floats | float) -> Floats:
    return np.where(weights > 0, sums / np.where(weights > 0, weights, 1), previous)


def sd_floor(observed: Observed) -> float:
    values = observed[seen(observed)]
    return FLOOR * (float(values.std()) if len(values) and np.ptp(values) else 1)


class Rates:
    def statistics(self, parameters: Floats, posterior: Floats, observed: Observed) -> Floats:
        known = seen(observed)
        return np.column_stack([observed[known] @ posterior[known], posterior[known].sum(axis=0)])

    def reestimate(self, parameters: Floats, statistics: Floats, smoothing: float) -> Floats:
        return _average(statistics[:, :1], statistics[:, 1:], parameters)

    def log_prior(self, parameters: Floats) -> float:
        return 0.0

    def one_state_log_likelihood(self, observed: Observed) -> float:
        counts = observed[seen(observed)]
        return float(POISSON.log_density(counts.mean(keepdims=True)[None], counts).sum()) if len(counts) else 0.0


@dataclass(frozen=True)
class Normals:
    shared: bool

    def statistics(self, parameters: Floats, posterior: Floats, observed: Observed) -> Floats:
        values, weights = observed[seen(observed)], posterior[seen(observed)]
        sums, totals = values @ weights, weights.sum(axis=0)
        squares = (weights * (values[:, None] - _average(sums, totals, 0)) ** 2).sum(axis=0)
        return np.column_stack([sums, squares, totals, np.full(len(sums), sd_floor(observed))])

    def reestimate(self, parameters: Floats, statistics: Floats, smoothing: float) -> Floats:
        sums, squares, totals, floor = statistics.T
        means = _average(sums, totals, parameters[:, 0])
        if self.shared:
            squares, totals = squares.sum(keepdims=True), totals.sum(keepdims=True)
        sds = np.where(totals > 0, np.maximum(np.sqrt(_average(squares, totals, 0)), floor), parameters[:, 1])
        return np.column_stack([means, sds])

    def log_prior(self, parameters: Floats) -> float:
        return 0.0

    def one_state_log_likelihood(self, observed: Observed) -> float:
        values = observed[seen(observed)]
        if not len(values):
            return 0.0
        best = np.array([[values.mean(), max(values.std(), sd_floor(observed))]])
        return float(GAUSSIAN.log_density(best, values).sum())
