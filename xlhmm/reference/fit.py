"""How well a table fits the data: perplexity, AIC and BIC, and the objective that reestimation raises."""

import math
from collections.abc import Iterable

import numpy as np

from xlhmm.lesson.arrays import log
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.table import Table
from xlhmm.reference.emissions import estimator
from xlhmm.reference.emissions.numeric import sd_floors
from xlhmm.reference.frequencies import best_log_likelihood
from xlhmm.reference.trellis import Trellis


def perplexity(log_likelihood: float, lesson: Lesson) -> float:
    return math.exp(min(-log_likelihood / lesson.events, 709))


def criteria(log_likelihood: float, lesson: Lesson) -> dict[str, float]:
    """AIC and BIC. Of two models of the same data, the one with the lower figure is preferred."""
    free = lesson.free_parameters
    known = max(1, lesson.observations_seen)
    return {"aic": 2 * free - 2 * log_likelihood, "bic": free * math.log(known) - 2 * log_likelihood}


def objective(trellis: Trellis[Table], lesson: Lesson) -> float:
    """What smoothed reestimation never lowers: the log-likelihood plus the log of the prior."""
    if not lesson.smoothing:
        return trellis.log_likelihood
    table = trellis.table
    priors = {
        "start": float(log(table.start).sum()),
        "transition": float(log(table.leaving).sum()),
        "emission": estimator(table).log_prior(table.emission),
    }
    learnt = sum(prior for name, prior in priors.items() if name not in lesson.frozen)
    return trellis.log_likelihood + lesson.smoothing * learnt


def baseline_perplexity(lesson: Lesson) -> float:
    """The perplexity of the best model with no structure in time, which is the best with one state."""
    likelihood, stops = estimator(lesson.table).one_state_log_likelihood(lesson.observed), len(lesson.sequences)
    if lesson.has_stop:
        likelihood += best_log_likelihood(np.array([len(lesson.observed) - stops, stops]))
    return perplexity(likelihood, lesson)


def has_collapsed(lesson: Lesson, learnt: Iterable[Table]) -> bool:
    """Whether a standard deviation that was learnt stands at its floor."""
    if "sd" not in lesson.family.tables(()) or lesson.is_frozen("sd"):
        return False
    floors = np.tile(sd_floors(lesson.observed), lesson.family.components or 1)[:, None]
    return any((table.as_shown()["sd"] <= floors * 1.000001).any() for table in learnt)
