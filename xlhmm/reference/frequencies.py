"""Turning counts into probabilities."""

import numpy as np

from xlhmm.lesson.arrays import Floats


def relative_frequencies(previous: Floats, counts: Floats, smoothing: float) -> Floats:
    """Each row of smoothed counts over its total. A row that totals 0 keeps its previous values."""
    smoothed = counts + smoothing
    total = smoothed.sum(axis=-1, keepdims=True)
    return np.asarray(np.divide(smoothed, total, out=previous.copy(), where=total > 0))


def best_log_likelihood(counts: Floats) -> float:
    """The log-probability of outcomes seen so many times each, under their own relative frequencies."""
    seen = counts[counts > 0]
    return float((seen * np.log(seen / seen.sum())).sum())
