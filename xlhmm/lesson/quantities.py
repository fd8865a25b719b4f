"""The one list of the numbers that a lesson's workbook has by name, each with its axes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from xlhmm import limits
from xlhmm.lesson.grid import grid_parts
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.networks.network import ANY, GAP
from xlhmm.lesson.table import START, STOP
from xlhmm.messages import InputError, quoted, unknown

FITS = ("log_likelihood", "perplexity", "aic", "bic")
"""How well each trellis fits the data. Each of these defined names has a row for each trellis."""
FIGURES = ("data_probability", "viterbi_probability", "viterbi_log_probability", "viterbi_share")
"""The single numbers that every model has under table `shown_iteration`."""
BASELINE = "baseline"
"""The perplexity of a model with one state."""
_NO_CHOICE = ((START,), (STOP,), (GAP,), (ANY,), ("",))


class Axis(NamedTuple):
    """The rows or the columns of a quantity."""

    kind: str
    labels: Sequence[str] | int
    """The names along it, or how many it has if they are numbered from 1."""

    @property
    def size(self) -> int:
        """How many rows or columns there are."""
        return self.labels if isinstance(self.labels, int) else len(self.labels)

    def position(self, word: str) -> int:
        """Where a name or a number stands along it, counted from 0."""
        if isinstance(self.labels, int):
            if not re.fullmatch("[0-9]{1,5}", word) or not 1 <= int(word) <= self.labels:
                raise InputError(f"{self.kind} {quoted(word)} is not from 1 to {self.labels}")
            return int(word) - 1
        if word not in self.labels:
            raise InputError(unknown(self.kind, word, self.labels))
        return self.labels.index(word)


@dataclass(frozen=True)
class NamedQuantity:
    """An array of numbers, in the shape of its defined name. It has a single row or column where an axis is None."""

    name: str
    rows: Axis | None = None
    columns: Axis | None = None
    last: int | None = None
    """Its last iteration, if it has one for each table or trellis, as `alpha_3` does."""
    by_step: bool = False
    """Whether its rows are the steps of the data."""

    @property
    def axes(self) -> list[Axis]:
        """What goes in its brackets."""
        return [axis for axis in (self.rows, self.columns) if axis]

    @property
    def may_lack_a_value(self) -> bool:
        """Whether its cells may hold text such as −∞, or be on a sheet that has been deleted."""
        return self.last is None and self.name != BASELINE


@lru_cache(maxsize=2)
def quantities_of(lesson: Lesson) -> dict[str, NamedQuantity]:
    """Every quantity that the lesson has, by its name without an iteration."""
    found = [*_of_tables(lesson), *(NamedQuantity(name, last=lesson.iterations) for name in FITS)]
    found += [NamedQuantity(name) for name in FIGURES]
    if lesson.paired:
        first, second = (Axis("letter", len(letters)) for letters in lesson.tapes[0])
        found.append(NamedQuantity("matches", first, second))
    else:
        found += [*_of_trellises(lesson), NamedQuantity(BASELINE)]
    if lesson.is_plain or lesson.is_dense:
        found += _under_the_shown_table(lesson)
    if lesson.compare:
        sequences, models = Axis("sequence", len(lesson.spans)), Axis("model", lesson.compare)
        found += [NamedQuantity("compared_log_likelihood", sequences, models), _by_step(lesson, "log_odds")]
    return {quantity.name: quantity for quantity in found}


def _by_step(lesson: Lesson, name: str, labels: Sequence[str] = (), last: int | None = None) -> NamedQuantity:
    columns = Axis("state", labels) if labels else None
    return NamedQuantity(name, Axis("step", len(lesson.observed)), columns, last, by_step=True)


def _of_tables(lesson: Lesson) -> list[NamedQuantity]:
    """An axis that offers no choice is not written, as in `start_0[H]`."""

    def part(name: str, rows: Axis, columns: Axis) -> NamedQuantity:
        written = [None if axis.labels in _NO_CHOICE else axis for axis in (rows, columns)]
        return NamedQuantity(name, written[0], written[1], last=lesson.table_count - 1)

    if not lesson.is_plain:
        return [
            part(name, Axis("outcome", table.outcomes[rows]), Axis("condition", table.conditions))
            for table in lesson.network.tables
            for name, rows in table.parts.items()
        ]
    parts = grid_parts(lesson).items()
    return [part(name, _rows_of(name, each.outcomes), Axis("state", tuple(each.conditions))) for name, each in parts]


def _rows_of(part: str, outcomes: Sequence[str]) -> Axis:
    if part in ("start", "stop") or part.startswith("transition"):
        return Axis("state", tuple(outcomes))
    if part == "emission":
        return Axis("symbol", list(outcomes))
    return Axis("row", tuple(each.removeprefix(part).strip() for each in outcomes))  # a feature, a component, or both


def _of_trellises(lesson: Lesson) -> list[NamedQuantity]:
    last = lesson.iterations
    found = [_by_step(lesson, "alpha", lesson.nodes, last), _by_step(lesson, "posterior", lesson.states, last)]
    if lesson.shows_beta:
        found.insert(1, _by_step(lesson, "beta", lesson.nodes, last))
    if lesson.is_plain:
        found.append(_by_step(lesson, "total", last=last))
    if lesson.is_plain and lesson.learning:
        found.append(NamedQuantity("visits", columns=Axis("state", lesson.states), last=last))
    return found


def _under_the_shown_table(lesson: Lesson) -> list[NamedQuantity]:
    """What the sheets of a chain compute from table `shown_iteration`."""
    states = Axis("state", lesson.states)
    found = [
        *(_by_step(lesson, name, lesson.states) for name in ("filtered", "predicted")),
        NamedQuantity("forecast", Axis("step", lesson.horizon), states),
        *(_by_step(lesson, name, lesson.nodes) for name in ("log_viterbi", "mu_shown")),
        *(NamedQuantity(f"my_path_{name}") for name in ("probability", "log_probability", "share")),
    ]
    if not lesson.has_more_nodes and len(lesson.nodes) <= limits.STATES:
        found.append(NamedQuantity("stationary", columns=states))
        if not lesson.has_actions:
            found.append(NamedQuantity("stay", columns=states))
    return found
