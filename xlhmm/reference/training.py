"""Expected counts, reestimation, and the chain of iterations."""

import math
from collections.abc import Iterator

import numpy as np

from xlhmm import limits
from xlhmm.lesson.model import MISSING, Floats, Integers, Lesson, Table
from xlhmm.reference.lattice import log
from xlhmm.reference.trellis import Trellis, perplexity, run_trellis


def expected_counts(trellis: Trellis, observed: Integers) -> Table:
    posterior, table = trellis.posterior, trellis.table
    seen = observed != MISSING
    emission = np.zeros(table.emission.T.shape)
    np.add.at(emission, observed[seen], posterior[seen])
    return Table(
        start=posterior[trellis.firsts].sum(axis=0),
        transition=np.array([trellis.arcs_from(state).sum(axis=0) for state in range(len(table.start))]),
        stop=None if table.stop is None else posterior[trellis.lasts].sum(axis=0),
        emission=emission.T,
    )


def _distributions(table: Table) -> dict[str, Floats]:
    return {"start": table.start, "transition": table.leaving, "emission": table.emission}


def reestimate(table: Table, counts: Table, smoothing: float = 0, frozen: tuple[str, ...] = ()) -> Table:
    """Relative frequencies. A frozen table, or a distribution with no counts, keeps its values."""

    def updated(name: str, previous: Floats) -> Floats:
        smoothed = _distributions(counts)[name] + smoothing
        total = smoothed.sum(axis=-1, keepdims=True)
        return np.asarray(np.divide(smoothed, total, out=previous.copy(), where=(total > 0) & (name not in frozen)))

    return Table.of(*(updated(name, previous) for name, previous in _distributions(table).items()))


def iterate(lesson: Lesson) -> Iterator[tuple[Trellis, Table]]:
    """Each trellis, from 0 to `lesson.iterations`, with the table reestimated from it."""
    table, nodes = lesson.table, len(lesson.observed) * len(lesson.states) * (lesson.iterations + 1)
    limits.at_most(limits.TRELLIS_NODES, nodes, "trellis nodes", "lower the iterations, the steps or the states")
    for _ in range(lesson.iterations + 1):
        trellis = run_trellis(table, lesson.observed, lesson.spans, lesson.viterbi)
        table = reestimate(table, expected_counts(trellis, lesson.observed), lesson.smoothing, lesson.frozen)
        yield trellis, table


def objective(trellis: Trellis, lesson: Lesson) -> float:
    """What smoothed reestimation never lowers: the log-likelihood plus the log of the prior."""
    if not lesson.smoothing:
        return trellis.log_likelihood
    learnt = [values for name, values in _distributions(trellis.table).items() if name not in lesson.frozen]
    return trellis.log_likelihood + lesson.smoothing * sum(float(log(values).sum()) for values in learnt)


def baseline_perplexity(lesson: Lesson) -> float:
    """The perplexity of the best model with no structure in time, which is the best with one state."""
    outcomes = [np.bincount(lesson.observed[lesson.observed != MISSING]).tolist()]
    if lesson.has_stop:
        outcomes.append([len(lesson.observed) - len(lesson.sequences), len(lesson.sequences)])
    likelihood = sum(count * math.log(count / sum(counts)) for counts in outcomes for count in counts if count)
    return perplexity(likelihood, lesson)
