"""A wrong number: what it is called, where the right one stands in the workbook, and the arithmetic that gives it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.answers import Flags, Marked
from xlhmm.grading.quantities import Quantity
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.emissions.numeric import WEIGHT, Numeric
from xlhmm.lesson.grid import entry_label, grid_parts
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.table import Table
from xlhmm.reference.iterations import needs_scaling
from xlhmm.reference.solution import Solution
from xlhmm.reference.training import expected_counts, trellis_of
from xlhmm.reference.trellis import Trellis
from xlhmm.spreadsheet.areas import Area

_MOST_LISTED = 500
"""Of one quantity's mistakes."""


@dataclass(frozen=True)
class Mistake:
    """One wrong or missing number, and where it belongs."""

    quantity: str
    iteration: int
    name: str
    step: int | None = None
    """From 1. None in a table, and for a likelihood."""
    state: str = ""
    cell: str = ""
    """Of the right number in the lesson's workbook: an address on its first sheet, or a defined name."""
    arithmetic: str = ""
    place: str = ""
    """In the student's own work, such as `cell C14`, `line 3` or `case 2`."""
    printed: str = ""
    expected: str = ""
    """In the student's own form and scaling."""

    @property
    def line(self) -> int:
        """The row of the student's cell, or the line of their file."""
        number = re.search("[0-9]+$", self.place)
        return int(number[0]) if number else 0

    def as_dict(self) -> dict[str, Any]:
        return asdict(self) | {"line": self.line}

    @property
    def words(self) -> str:
        cell = f" ({self.cell})" if self.cell else ""
        return f"{self.name}{cell} is {self.printed or 'missing'}, and should be {self.expected}"


def in_order_of_computation(quantity: Quantity, chosen: Flags) -> list[list[int]]:
    """The row and column of each chosen number. β begins at the last step, and a table goes column by column."""
    places = np.argwhere(chosen)
    rows, columns = places.T
    keys = (rows, columns) if quantity.is_table else (columns, -rows if quantity.name in q.BACKWARDS else rows)
    return list(places[np.lexsort(keys)].tolist())


def computed_at(quantity: Quantity, k: int) -> tuple[int, int]:
    """A key that sorts quantities in the order of computation, in which table k comes before trellis k."""
    names = [each.name for each in q.QUANTITIES]
    return k, -1 if quantity.is_table else names.index(quantity.name)


def mistakes_in(marked: Sequence[Marked], solution: Solution) -> Iterator[Mistake]:
    """The wrong numbers of the first iteration that has any, in the order of computation."""
    wrong = [each for each in marked if each.wrong.any()]
    first_round = min((each.answer.round for each in wrong), default=0)
    for each in sorted(wrong, key=lambda each: computed_at(each.answer.quantity, each.answer.iteration)):
        answer, quantity = each.answer, each.answer.quantity
        if answer.round > first_round:
            return
        locator = Locator(solution, quantity, answer.iteration)
        for row, column in in_order_of_computation(quantity, each.wrong)[:_MOST_LISTED]:
            right, mistake = each.right[row, column], locator.at(row, column)
            text, value = str(answer.texts[row, column]), answer.values[row, column]
            yield replace(
                mistake,
                name=f"ln {mistake.name}" if answer.forms == (q.LN,) else mistake.name,
                place=answer.places[row, column],
                printed=f"{value:.9g}" if len(text) > 14 and np.isfinite(value) and not quantity.is_path else text,
                expected=solution.lesson.states[int(right)] if quantity.is_path else f"{right:.9g}",
            )


@dataclass(frozen=True)
class Locator:
    """Describes the numbers of one quantity at iteration k. Only a plain model's have a cell and arithmetic."""

    solution: Solution
    quantity: Quantity
    k: int

    @property
    def lesson(self) -> Lesson:
        return self.solution.lesson

    def at(self, row: int, column: int, columns: Sequence[str] = ()) -> Mistake:
        """The number at a row and column of the quantity. `columns` names those, if they are not the usual ones."""
        lesson, quantity, k = self.lesson, self.quantity, self.k
        if quantity.is_table:
            return self._in_table(row, column)
        if quantity.task == "likelihood":
            is_own = quantity.takes_best(lesson) == lesson.viterbi and quantity != q.PERPLEXITY
            return Mistake(quantity.name, k, f"{quantity.name} in iteration {k}", cell="log_likelihood" * is_own)
        step = lesson.later_steps[row] + 1 if quantity == q.ARC else row + 1
        where = f"at step {step} of iteration {k}"
        if quantity.is_path:
            return Mistake(quantity.name, k, f"path {where}", step, cell="viterbi_path")
        state = (columns or (lesson.states if quantity.is_share else lesson.nodes))[column]
        mistake = Mistake(quantity.name, k, f"{quantity.name}({state}) {where}", step, state)
        if not (lesson.is_plain and quantity.task and quantity.takes_best(lesson) == lesson.viterbi):
            return mistake
        return replace(mistake, cell=self._cell(row, column), arithmetic=self._trellis_arithmetic(row, column))

    def _in_table(self, row: int, column: int) -> Mistake:
        lesson, part, k = self.lesson, self.quantity.name, self.k
        if not lesson.is_plain:
            table = next(table for table in lesson.network.tables if part in table.parts)
            name = table.label(range(table.shape[0])[table.parts[part]][row], column)
            return Mistake(part, k, f"{name} in table {k}", state=table.conditions[column])
        names = grid_parts(lesson)[part]
        name = entry_label(lesson, names.top + row, names.conditions[column])
        mistake = Mistake(part, k, f"{name} in table {k}", state=lesson.states[row if part == "start" else column])
        if not lesson.learning:
            return mistake
        return replace(mistake, cell=self._cell(row, column), arithmetic=f"{name} = {self._ratio(row, column)}")

    def _cell(self, row: int, column: int) -> str:
        return self._area[row, column].spelt()

    @cached_property
    def _is_scaled(self) -> bool:
        return needs_scaling(self.lesson)

    @cached_property
    def _area(self) -> Area:
        from xlhmm.workbook.assembly import layout_of  # slow to import, and a right answer does not need it
        from xlhmm.workbook.plain.layout import PlainLayout

        layout = layout_of(replace(self.lesson, iterations=self.k), self._is_scaled)
        assert isinstance(layout, PlainLayout)
        if self.quantity.is_table:
            return layout.tables[self.k].parts[self.quantity.name]
        area: Area = getattr(layout.blocks[self.k].trellis, self.quantity.name)
        return area

    @cached_property
    def _trellis(self) -> Trellis[Table]:
        """The one that the quantity comes from."""
        return trellis_of(self.lesson, self.solution.table(self.k - self.quantity.is_table), self.lesson.viterbi)

    @cached_property
    def _alpha_beta(self) -> tuple[Floats, Floats]:
        return self._trellis.alpha_beta(self._is_scaled)

    @cached_property
    def _counts(self) -> Table:
        return expected_counts(self._trellis, self.lesson)

    def _trellis_arithmetic(self, t: int, j: int) -> str:
        lesson, trellis, (alpha, beta) = self.lesson, self._trellis, self._alpha_beta
        state, (a, b) = lesson.states[j], lesson.letters.passes(lesson.viterbi)

        def combined(terms: Iterable[str]) -> str:
            return f"max({', '.join(terms)})" if lesson.viterbi else f"({' + '.join(terms)})"

        def divided(step: int) -> str:
            return f" ÷ {np.exp(trellis.log_divisor[step]):.6g}" if self._is_scaled else ""

        if self.quantity.task == "alpha":
            ways_in = map(_times, alpha[t - 1], trellis.moves.into(t)[:, j])
            entering = _times(trellis.moves.starts[t, j]) if t in lesson.firsts else combined(ways_in)
            return (
                f"{a}({state}) = {entering} × {np.exp(trellis.log_evidence[t, j]):.6g}{divided(t)} = {alpha[t, j]:.6g}"
            )
        if self.quantity.task == "beta" and t in lesson.lasts:
            stopping = f"p(STOP|{state}) = " if lesson.has_stop else ""
            return f"{b}({state}) = {stopping}{beta[t, j]:.6g}"
        if self.quantity.task == "beta":
            ways_out = map(_times, trellis.moves.into(t + 1)[j], np.exp(trellis.log_evidence[t + 1]), beta[t + 1])
            return f"{b}({state}) = {combined(ways_out)}{divided(t + 1)} = {beta[t, j]:.6g}"
        posterior = trellis.posterior[t, j]
        if trellis.path is not None:
            return f"p({state}) = {posterior:.0f}, since the best path is in {lesson.states[trellis.path[t]]}"
        return f"p({state}) = {_times(alpha[t, j], beta[t, j])} ÷ {(alpha[t] * beta[t]).sum():.6g} = {posterior:.6g}"

    def _ratio(self, row: int, column: int) -> str:
        """The arithmetic of an entry of a table, after its name."""
        lesson, part, counts = self.lesson, self.quantity.name, self._counts
        value = self.solution.table(self.k).as_shown()[part][row, column]
        if not self.quantity.is_share or part == WEIGHT:
            return f"{self._average(row, column)}{value:.6g}"
        shown = counts.as_shown()
        shares_total_with_stop = lesson.has_stop and part in ("transition", "stop")
        tallies = counts.leaving[column] if shares_total_with_stop else shown[part][:, column]
        if lesson.is_frozen(part) or not tallies.sum() + lesson.smoothing:
            return f"{value:.6g}, kept from the table before"
        count, total = f"{shown[part][row, column]:.6g}", f"{tallies.sum():.6g}"
        if lesson.smoothing:
            count = f"({count} + {lesson.smoothing:g})"
            total = f"({total} + {len(tallies)} × {lesson.smoothing:g})"
        return f"expected count ÷ total = {count} ÷ {total} = {value:.6g}"

    def _average(self, row: int, column: int) -> str:
        """The arithmetic of a weight, a rate, a mean or a standard deviation, up to its last equals sign."""
        family, part, statistics = self.lesson.family, self.quantity.name, self._counts.emission
        assert isinstance(family, Numeric)
        sums, weights = (family.split(statistics[:, first:])[part] for first in (0, len(self.lesson.emission_columns)))
        is_pooled = part == "sd" and family.shared
        cells = np.s_[row % family.width :: family.width, :] if is_pooled else np.s_[row, column]
        if self.lesson.is_frozen(part) or not weights[cells].sum():
            return "that of the table before = "
        ratios = f"{family.label(part, '', 'c')} ÷ Σ w", f"{sums[cells].sum():.6g} ÷ {weights[cells].sum():.6g}"
        return "".join(f"√({ratio}) = " if part == "sd" else f"{ratio} = " for ratio in ratios)


def _times(*factors: float) -> str:
    return " × ".join(f"{factor:.6g}" for factor in factors)
