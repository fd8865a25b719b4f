"""One whole set of a model's parameters on a sheet, as the sheets that serve every model see it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Protocol

import numpy as np

from xlhmm.lesson.arrays import Floats, by_feature, seen
from xlhmm.lesson.emissions import PROBABILITY
from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import named_elsewhere
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.spreadsheet.styles import Style

FIXED_ENTRY = replace(styles.PARAMETER, colour=styles.MUTED)
Entry = Callable[[int, int, int], str]
"""From the index of one of the bodies, a row and a column to a formula."""
SUM_STYLE = styles.Style(colour=styles.MUTED, size=9, number="0.000")


class NumberCells(Protocol):
    """Where a set of numbers stands."""

    @property
    def bodies(self) -> Sequence[Area]:
        """The rectangles of numbers, without their labels."""

    @property
    def parts(self) -> Mapping[str, Area]:
        """The cells of each defined name."""


class TableCells(NumberCells, Protocol):
    """A plain model's parameters are one grid. Any other model has several tables, side by side."""

    @property
    def own(self) -> Sequence[Area]:
        """The cells of each table of the lesson's network, which a plain model's grid holds too."""

    @property
    def totals(self) -> Sequence[Area]:
        """For each of those, a row below it that is free for the totals of its columns."""

    @property
    def probabilities(self) -> Sequence[Area]:
        """Those of the cells that are from 0 to 1."""

    def frame(self, sheet: Sheet, caption: str = "", letter: str = "p") -> None:
        """Write the heads and the labels, under a caption."""

    def compute(
        self, sheet: Sheet, key: str, entry: Entry, where: str, style: Style = styles.PARAMETER, letter: str = "p"
    ) -> None:
        """Give each parameter its formula, in regions whose keys end in `key`."""


def extent(cells: NumberCells) -> Area:
    """From the first head's row and the first label's column to the furthest number."""
    first, bodies = cells.bodies[0], cells.bodies
    return first.moved(-1, -1).sized(max(body.rows for body in bodies) + 1, bodies[-1].right - first.left + 2)


def entries_of(source: TableCells) -> Entry:
    """Each cell repeats its twin in `source`."""
    return lambda index, row, column: f"{source.bodies[index][row, column]}"


def name_table(sheet: Sheet, cells: TableCells, k: int) -> None:
    sheet.names |= {f"{part}_{k}": area for part, area in cells.parts.items()}


def styled(lesson: Lesson, part: str, style: Style) -> Style:
    """A table's style, with the number format that one of its parts needs."""
    is_moment = lesson.family.allowed(part) != PROBABILITY
    return replace(style, number=number_format(lesson), shrink=True) if is_moment else style


@lru_cache(maxsize=4)
def number_format(lesson: Lesson) -> str:
    """One that suits the size of the counts or measurements."""
    formats = {_suiting(column[seen(column)]) for column in by_feature(lesson.observed).T}
    return next(number for number in ("0.000E+00", "0.00000", "0.000", "0.0") if number in formats)


def _suiting(data: Floats) -> str:
    size = float(abs(data).max(initial=0))
    spread = float(np.ptp(data)) if len(data) else 0
    if size >= 1e7 or 0 < max(size, spread) < 0.01:
        return "0.000E+00"
    if spread >= 1000:
        return "0.0"
    return "0.00000" if 0 < spread < 1 else "0.000"


def mark_typing(sheet: Sheet, area: Area, place: Area) -> None:
    """`place` is where the area's twin lies within `chosen_table`."""
    first = area[0, 0]
    twin = f"ROW()-ROW({first:rc})+{place.top},COLUMN()-COLUMN({first:rc})+{place.left}"
    chosen = f"INDEX({named_elsewhere('chosen_table')},{twin})"
    sheet.rules.append(Rule([area], f"ISTEXT({first})", styles.BAD))
    sheet.rules.append(Rule([area], f"ABS({first}-{chosen})>1E-12", styles.MARKED))
