"""One set of inputs to a network's workbook, and the reference's results for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhmm.lesson.arrays import Floats, log
from xlhmm.lesson.status import UNDERFLOW
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError, quoted
from xlhmm.reading.saved_workbook import Inputs
from xlhmm.reference.networks.decoding import Aligned, Decoded
from xlhmm.reference.networks.diagnostics import check_in_range, check_possible
from xlhmm.reference.networks.training import NetworkTrellis
from xlhmm.verification.case import FRESH, Case, StepValues, comparable_beta, posterior_floor
from xlhmm.verification.matching import NOTHING, Expected


@dataclass(frozen=True)
class NetworkRound:
    """One trellis, and the table that is learnt from it."""

    trellis: NetworkTrellis
    table: Table
    """Reestimated from its counts."""
    slack: Floats
    """For each parameter of that table."""


@dataclass
class NetworkCase(Case):
    """A network's iterations, by the recurrence over arcs."""

    def floor(self, trellis: NetworkTrellis) -> float:
        """Posteriors under this are lost when a spreadsheet flushes their αβ to 0."""
        if trellis.viterbi:
            return NOTHING
        floors = []
        for found in trellis.passes:
            alpha, beta = trellis.passes_of(found, self.scaled)
            total = np.exp(found.log_probability - trellis.log_scales(found, self.scaled)[-1, 0, 0])
            floors.append(posterior_floor(alpha, beta, total, self.scaled))
        return float(max(floors))

    def lost(self, trellis: NetworkTrellis) -> float:
        """The slack for a count."""
        return self.floor(trellis) * self.lesson.positions

    @cached_property
    def rounds(self) -> list[NetworkRound]:
        """As in a first-order model, each goes on from the engine's own table once that has been found right."""
        lesson, table, rounds = self.lesson, self.lesson.table, []
        for k in range(lesson.iterations + 1):
            trellis = NetworkTrellis.of(lesson, table, lesson.viterbi)
            lost, slack = self.lost(trellis), np.full(len(table.values), NOTHING)
            for each in lesson.network.distinct:
                total = trellis.counts[each.numbers].sum() + lesson.smoothing
                if total:
                    slack[each.numbers] += lost / max(total, lost)
            rounds.append(NetworkRound(trellis, trellis.reestimated(), slack))
            table = self._engines_if_right(k + 1, rounds[-1])
        return rounds

    def _engines_if_right(self, k: int, result: NetworkRound) -> Table:
        if not self.evaluated or not self.lesson.learning:
            return result.table
        network, ours = self.lesson.network, result.table.values
        tables = [np.vstack([self.evaluated(f"{name}_{k}") for name in table.parts]) for table in network.tables]
        theirs = np.array([tables[index][row, column] for index, row, column in network.parameter_places])
        is_right = ((abs(theirs - ours) <= self.tolerance * ours + result.slack) & (theirs >= 0)).all()
        return network.table(theirs) if is_right else result.table

    @property
    def tables(self) -> list[Table]:
        return [*(each.trellis.table for each in self.rounds), self.rounds[-1].table][: self.lesson.table_count]

    def table(self, k: int) -> Table:
        return self.tables[k]

    def table_slack(self, k: int) -> Table | None:
        return self.lesson.network.table(self.rounds[k - 1].slack) if k else None

    def table_values(self, k: int, key: str) -> Expected:
        return self.as_tables(f"table_{key}", self.table(k).values, self.rounds[k - 1].slack if k else NOTHING)

    def steps(self, k: int) -> StepValues:
        trellis = self.rounds[k].trellis
        scales = [trellis.log_scales(found, self.scaled).ravel() for found in trellis.passes]
        divisor = np.exp(np.concatenate([np.diff(each) for each in scales]))
        alpha, beta = trellis.alpha_beta(self.scaled)
        held = comparable_beta(alpha, beta, divisor, log(beta))
        return StepValues(alpha, held, trellis.posterior, divisor, self.floor(trellis))

    def log_likelihood(self, k: int) -> float:
        return self.rounds[k].trellis.log_likelihood

    @cached_property
    def decoded(self) -> Decoded:
        kind = Aligned if self.lesson.paired else Decoded
        return kind.of(self.rounds[self.whole("shown_iteration")].trellis)

    def sums(self, values: Floats) -> list[Floats]:
        """For each table, the totals of its distributions."""
        tables = self.lesson.network.tables
        return [np.atleast_1d(table.of(values).sum(axis=None if table.joint else 0)) for table in tables]


def check_inputs(case: NetworkCase, inputs: Inputs) -> None:
    lesson, built = case.lesson, case.design.lesson
    if inputs.counts.has_other_states:
        raise InputError(f"its alignment now has other match columns than its trellis has states for; {FRESH}")
    if new := lesson.symbols[len(built.symbols) :] or (("?",) if lesson.has_missing and not built.has_missing else ()):
        raise InputError(f"it observes {quoted(new[0])}, which it was built without; {FRESH}")
    check_possible(lesson)
    if not case.scaled:
        check_in_range(lesson, UNDERFLOW)
