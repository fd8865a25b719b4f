"""The M step of each kind of emission, in numpy."""

from typing import Protocol

from xlhmm.lesson.arrays import Floats, Integers
from xlhmm.lesson.model import Table
from xlhmm.reference.emissions import categorical


class Estimator(Protocol):
    """What a kind's module offers. Parameters and statistics have a row for each state."""

    def statistics(self, parameters: Floats, posterior: Floats, observed: Integers) -> Floats:
        """The sums over the steps, weighted by the (T, N) posteriors, that the M step needs."""

    def reestimate(self, parameters: Floats, statistics: Floats, smoothing: float) -> Floats:
        """The next parameters. A state that got no weight keeps its own."""

    def log_prior(self, parameters: Floats) -> float:
        """What each unit of smoothing adds to the objective."""

    def one_state_log_likelihood(self, observed: Integers) -> float:
        """The log-probability of the observations under the best parameters for a single state."""


_ESTIMATORS: dict[str, Estimator] = {"categorical": categorical}


def estimator(table: Table) -> Estimator:
    return _ESTIMATORS[table.family.name]
