"""The cells that work out a stationary distribution."""

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.starting import stationary
from xlhmm.verification.matching import Expected


def stationary_cells(transition: Floats, key: str) -> Expected:
    """The workings come from removing states here too, and the result from the lesson's own method."""
    n = len(transition)
    moves, exits, weights = transition.copy(), np.zeros((n, n)), np.eye(n)
    for k in range(n - 1, 0, -1):
        moves[k, k] = moves[k, :k].sum()
        exits[:k, k] = moves[k, :k] / moves[k, k] if moves[k, k] else np.arange(k) == 0
        moves[:k, :k] += np.outer(moves[:k, k], exits[:k, k])
    moves[0, 0] = 1
    for k in range(1, n):
        before = weights[:k, k - 1] / max(weights[:k, k - 1].sum(), 1e-300)
        weights[: k + 1, k] = [*before * moves[k, k], before @ moves[:k, k]]
    found = stationary(transition)
    return {
        f"{key}_moves": moves,
        f"{key}_exits": exits,
        f"{key}_weights": weights,
        key: np.zeros(n) if found is None else found,
    }
