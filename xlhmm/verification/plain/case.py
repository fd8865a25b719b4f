"""A plain model's chain of iterations, for one set of inputs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.table import Table
from xlhmm.reference.training import expected_counts, reestimate
from xlhmm.verification.case import Case, SheetTrellis, StepValues, rounding, table_keys
from xlhmm.verification.matching import NOTHING, Expected


@dataclass(frozen=True)
class Round:
    """One trellis, and the table that is learnt from it."""

    found: SheetTrellis
    counts: Table
    table: Table
    """Reestimated from the counts."""
    slack: Table


@dataclass
class PlainCase(Case):
    """A plain model's iterations, by the dense recurrence."""

    @cached_property
    def rounds(self) -> list[Round]:
        """Each goes on from the engine's own table, once that has been found right.

        Near a saddle point reestimation magnifies the last bit without bound, so two correct
        programs that each went their own way could end far apart.
        """
        lesson, table, rounds = self.lesson, self.lesson.table, []
        for k in range(lesson.iterations + 1):
            found = self.run(table, lesson.viterbi)
            counts = expected_counts(found.trellis, lesson)
            table = reestimate(table, counts, lesson.smoothing, lesson.frozen)
            rounds.append(Round(found, counts, table, self._slack(counts, found.floor, found.trellis.table)))
            table = self._engines_if_right(k + 1, table, rounds[-1].slack)
        return rounds

    def _slack(self, counts: Table, floor: float, table: Table) -> Table:
        def of(tallies: Floats) -> Floats:
            total = tallies.sum(axis=-1, keepdims=True) + self.lesson.smoothing + 0 * tallies
            lost = floor * self.length
            return np.asarray(np.where(total > 0, lost / np.maximum(total, lost), 0) + NOTHING)

        emission = self._averages_slack(counts, floor, table) if counts.family.numbers else of(counts.emission)
        return counts.like(of(counts.start), of(counts.leaving), emission)

    def _averages_slack(self, counts: Table, floor: float, table: Table) -> Floats:
        """A state whose weights have all but underflowed may have any parameters, its former ones too."""
        columns, lost = table.emission.shape[1], floor * self.length
        unsure = np.sqrt(lost / np.maximum(counts.emission[:, columns : 2 * columns], lost))
        family = table.family
        sizes = np.append(np.ones(family.components), np.resize(self.sizes, columns - family.components))
        return np.asarray(unsure * (4 * sizes + abs(table.emission)) + rounding(sizes))

    def _engines_if_right(self, k: int, table: Table, slack: Table) -> Table:
        if not self.evaluated or not self.lesson.learning:
            return table
        slacks = slack.as_shown()
        theirs = {part: self.evaluated(f"{part}_{k}") for part in slacks}
        for part, ours in table.as_shown().items():
            least = min(0, table.family.allowed(part).low)
            if not (
                (abs(theirs[part] - ours) <= self.tolerance * abs(ours) + slacks[part]) & (theirs[part] >= least)
            ).all():
                return table
        return table.with_shown(theirs)

    def table(self, k: int) -> Table:
        return self.rounds[k].found.trellis.table if k < len(self.rounds) else self.rounds[-1].table

    def table_slack(self, k: int) -> Table | None:
        return self.rounds[k - 1].slack if k else None

    def trellis_under(self, k: int) -> SheetTrellis:
        return self.rounds[k].found

    def steps(self, k: int) -> StepValues:
        found = self.rounds[k].found
        return StepValues(found.alpha, found.beta, found.trellis.posterior, found.divisor, found.floor)

    def log_likelihood(self, k: int) -> float:
        return self.rounds[k].found.trellis.log_likelihood

    def table_values(self, k: int, key: str) -> Expected:
        return table_keys(self.table(k), key, self.table_slack(k))
