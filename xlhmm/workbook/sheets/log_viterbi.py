"""Viterbi in logarithms, on the Decoding sheet. It only adds, so no state can fall too far behind to win.

No cell can hold −∞. The sums use a huge negative number in its place, and the visible cells spell it out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from xlhmm.lesson.model import LOG_BASES, TIE
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import ARRAY_MARK, greatest, pick
from xlhmm.spreadsheet.page import ask
from xlhmm.spreadsheet.plan import Formula
from xlhmm.spreadsheet.regions import Choices
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import BELOW_ANY_PATH, LOG_OR_NO_PATH, NO_PATH
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.maxima import WRITTEN_OUT
from xlhmm.workbook.step_table import StepTable

_WORKING = styles.WORKING.showing(LOG_OR_NO_PATH)


@dataclass(frozen=True)
class LogViterbi:
    """The cells and formulas of log μ."""

    layout: Layout
    table: StepTable

    @property
    def numbers(self) -> Area:
        """(steps, nodes): log μ, with a huge negative number for −∞, for the next row to add to."""
        return self.table["log_viterbi_number"]

    @property
    def transitions(self) -> Area:
        """The log transitions with row = to, and the log start as one more column. Each action has rows of its own."""
        return self.table["log_transitions"]

    @property
    def unit(self) -> Area:
        """The natural logarithm of the base."""
        return self.transitions.below(gap=2)[0, 0]

    @property
    def stop(self) -> Area | None:
        return self.transitions.below()[0, :-1] if self.layout.lesson.has_stop else None

    def log(self, value: object) -> str:
        return f"IF({value}>0,LN({value})/{self.unit:rc},{NO_PATH})"

    def into(self, t: int, formula: Callable[[Area], str]) -> str:
        """A formula of the log transitions that lead into step t."""
        tables = self.transitions[:, :-1].cut(len(self.layout.chain.table.transitions))
        return self.layout.sequences.by_action(t, list(map(formula, tables)))

    def came_from(self, t: int, j: int) -> str:
        """The number of the state before state j at step t, on the best path into it."""
        return self.into(t, lambda moves: self.first_best(t - 1, moves[j, :]))

    def _sums(self, t: int, moves: Area | None) -> list[str]:
        return [f"{self.numbers[t, i]:c}" + (f"+{moves[0, i]:rc}" if moves else "") for i in range(self.layout.chain.n)]

    def _range(self, t: int, moves: Area | None) -> str:
        return f"{self.numbers[t, :]:c}+{f'{moves:rc}' if moves else 0}"

    def best(self, t: int, moves: Area | None) -> str:
        """The greatest of row t's scores, each plus its move."""
        if self.layout.chain.n <= WRITTEN_OUT:
            return greatest(self._sums(t, moves))
        return f"{ARRAY_MARK}MAX({self._range(t, moves)})"

    def _nearly(self, score: str) -> str:
        return f"{score}-{TIE:.0E}/{self.unit:rc}".replace("E-0", "E-")

    def first_best(self, t: int, moves: Area | None) -> str:
        """The number of the first state that ties for that."""
        if self.layout.chain.n > WRITTEN_OUT:
            return f"MATCH(TRUE,{self._range(t, moves)}>={self._nearly(self.best(t, moves))},0)"
        sums, chosen = self._sums(t, moves), str(self.layout.chain.n)
        for i in reversed(range(len(sums) - 1)):
            chosen = f"IF({sums[i]}>={self._nearly(greatest(sums[i + 1 :]))},{i + 1},{chosen})"
        return chosen

    def rivals(self, t: int, here: Area, following: Area | None) -> str:
        """How many states lead into the rest of the path as well as state `here`. At an end, nothing is `following`."""
        own = pick(self.numbers[t, :], 1, here, f"{self.numbers[t, :]}")

        def as_good(moves: Area) -> str:
            good = f"{self.numbers[t, :]}+{moves:rc}>={self._nearly(f'{own}+{pick(moves, following, here)}')}"
            return f"SUMPRODUCT(({good})*({self.layout.chain.numbers:rc}={following}))"

        if following:
            return self.into(t + 1, as_good)
        if self.stop:
            own += f"+{pick(self.stop, 1, here)}"
        return f"SUMPRODUCT(({self._range(t, self.stop)}>={self._nearly(own)})*1)"

    def add_scores(self) -> Area:
        """Add log μ as it is shown, with text for −∞."""
        lesson = self.layout.lesson
        scores = self.table.sheet.names["log_viterbi"] = self.table.add(
            "log_viterbi",
            self._score,
            heads=[f"log {lesson.letters.best}({node})" for node in lesson.nodes],
            band="in logarithms",
            look=replace(colours.ALPHA, number="0.000", unbounded=True),
            note="The best of (the row above + the log transition), + the log emission. "
            "−∞ is a state that no path reaches.",
        )
        return scores

    def add_workings(self, base: Area) -> None:
        """Add what the scores are summed from, and ask in `base` for the base of the logarithms."""
        lesson, scores = self.layout.lesson, self.table["log_viterbi"]
        bases = Choices(LOG_BASES, any_case=True)
        ask(self.table.sheet, base, "logarithms to base", "log_base", lesson.log_base_cell, bases, styles.INPUT)
        self._add_transitions()

        def number(t: int, j: int) -> str:
            return f"IF(ISTEXT({scores[t, j]}),{NO_PATH},{scores[t, j]})"

        add = partial(self.table.add, heads=lesson.nodes, look=colours.WORKINGS, style=_WORKING)
        add("log_viterbi_number", number, band=f"log {lesson.letters.best}, to add to", gap=1)
        add("log_evidence", self._evidence, band="log emission")

    def _score(self, t: int, j: int) -> str:
        weights = self.layout.chain.weights
        if t not in self.layout.lesson.firsts:
            entering = self.into(t, lambda moves: self.best(t - 1, moves[j, :]))
        elif t and weights.later_starts:
            entering = self.log(weights.opening(t, j))
        else:
            entering = f"{self.transitions[j, -1]:rc}"
        total = f"{entering}+{self.table['log_evidence'][t, j]}"
        return f'IF({total}<{BELOW_ANY_PATH},"−∞",{total})'

    def _evidence(self, t: int, j: int) -> str:
        if not (densities := self.layout.chain.trellis.densities):
            return self.log(self.layout.chain.weights.evidence(t, j))
        return f"IF({densities.logs[t, j]}<{BELOW_ANY_PATH},{NO_PATH},{densities.logs[t, j]}/{self.unit:rc})"

    def _add_transitions(self) -> None:
        sheet, source, states = self.table.sheet, self.layout.chain.table, self.layout.lesson.nodes
        self.table.reserve("log_transitions", len(states) + 1, rows=len(states) * len(source.transitions), gap=2)
        sheet.set_width(self.transitions.before().before(), 2)
        moves = self.transitions[:, :-1]
        leaving = moves.sized(source.leaving.rows, moves.columns)
        sheet.write(self.transitions.before().above(1), "The log transitions", styles.CAPTION)
        sheet.label(self.transitions.above(), [f"from {state}" for state in (*states, "START")])
        actions = [f"{action}, " for action in self.layout.lesson.table.actions] or [""]
        targets = [f"{action}to {target}" for action in actions for target in self.layout.lesson.targets(states)]
        sheet.label(leaving.before(), targets, styles.LABEL)
        style = styles.PARAMETER.showing(LOG_OR_NO_PATH)
        for key, area, cells in (
            ("log_leaving", leaving, source.leaving),
            ("log_start", self.transitions[: len(states), -1], source.start),
        ):
            sheet.compute(key, area, self._logs_of(cells), style, "a log transition, in row {r} and column {c}")
        sheet.label(self.unit.before(), ["ln base"], styles.LABEL)
        sheet.compute("ln_base", self.unit, 'IF(log_base="e",1,LN(log_base))', _WORKING, "the natural log of the base")

    def _logs_of(self, cells: Area) -> Formula:
        return lambda r, c: self.log(cells[r, c])
