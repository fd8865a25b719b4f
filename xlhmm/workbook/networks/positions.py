"""Where a trellis's positions lie. For single sequences they run down the rows, and `pair.grids` has a pair's."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

from xlhmm.lesson.model import Lesson
from xlhmm.lesson.networks.network import Advance
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.spreadsheet.styles import Look


class Position(NamedTuple):
    """Having read i symbols of a sequence, and j of its partner."""

    sequence: int
    i: int
    j: int = 0

    def moved(self, advance: Advance, sign: int = 1) -> "Position":
        return Position(self.sequence, self.i + sign * advance[0], self.j + sign * advance[1])


Run = tuple[Position, Position]
"""The first and the last of some positions whose cells form a rectangle."""


@dataclass(frozen=True)
class Column:
    """One quantity of a trellis, as it is written."""

    key: str
    formula: Callable[[Position, int], str]
    heads: Sequence[str]
    band: str
    quantity: Look
    note: str
    opens: bool = True
    """Whether it has a value before the first step."""
    shaded: bool = False
    """Whether a grid of it is a heat map."""

    @property
    def style(self) -> styles.Style:
        return replace(self.quantity.cell, align="center") if self.quantity.number == "0" else self.quantity.cell


class Group(Protocol):
    """The cells of one quantity of a trellis."""

    @property
    def areas(self) -> list[Area]: ...

    def at(self, position: Position, column: int = 0) -> Area: ...

    def write(self, sheet: Sheet, column: Column, where: str) -> None:
        """Write its formulas and its heads."""


class Geometry(Protocol):
    """How the positions of a trellis are laid out."""

    @property
    def unit(self) -> str:
        """What has a trellis of its own: a sequence, or a pair."""

    @property
    def everywhere(self) -> list[Run]:
        """Every position at which something has been read."""

    def runs(self, sequence: int, advance: Advance) -> list[Run]:
        """The positions that an arc from a state can lead into. Those that it leaves form a rectangle too."""

    def place(self, columns: Columns, widths: Mapping[str, int]) -> dict[str, Group]:
        """Cells for each quantity that has a width."""


@dataclass(frozen=True)
class Strip:
    """One quantity of a trellis, with a row for each position and a column for each state or the like."""

    area: Area
    tape: "Tape"

    def at(self, position: Position, column: int = 0) -> Area:
        return self.area[self.tape.row(position), column]

    @property
    def areas(self) -> list[Area]:
        return [self.area]

    @property
    def steps(self) -> Area:
        """Without the rows before the first steps."""
        return self.area[self.tape.lesson.opening_rows :, :]

    def write(self, sheet: Sheet, column: Column, where: str) -> None:
        area, positions, opening = self.area, self.tape.positions, self.tape.lesson.opening_rows
        rows = None if column.opens else range(opening, area.rows)
        before = [f"0 of sequence {s + 1}" for s in range(opening)]
        steps = [*before, *map(str, range(1, self.steps.rows + 1))] if opening else []

        def formula(row: int, index: int) -> str:
            return column.formula(positions[row], index)

        sheet.compute(
            column.key, area, formula, column.style, f"{{c}} at step {{r}} {where}", rows, steps, column.heads
        )
        headed(sheet, area, column.heads, column.band, column.quantity)
        sheet.notes += [(area.above()[0, c], f"{head}: {column.note}") for c, head in enumerate(column.heads[:16])]


def over(group: Group, run: Run, column: int = 0) -> Area:
    return group.at(run[0], column).through(group.at(run[1], column))


def along(group: Group, position: Position, first: int, last: int) -> Area:
    """Neighbouring columns of a strip."""
    return group.at(position, first).through(group.at(position, last))


@dataclass(frozen=True)
class Tape:
    """The rows before the first steps stand together at the top, so that the steps form one range."""

    lesson: Lesson
    unit: str = "sequence"

    @cached_property
    def positions(self) -> list[Position]:
        opening = [Position(sequence, 0) for sequence in range(self.lesson.opening_rows)]
        return opening + [Position(s, i + 1) for s, span in enumerate(self.lesson.spans) for i in range(len(span))]

    @cached_property
    def _rows(self) -> dict[Position, int]:
        return {position: row for row, position in enumerate(self.positions)}

    def row(self, position: Position) -> int:
        return self._rows[position]

    def runs(self, sequence: int, advance: Advance) -> list[Run]:
        first = advance[0]
        last = len(self.lesson.spans[sequence])
        opening = self.lesson.opening_rows
        bounds = [(first + 1, last)]
        if opening == 1:
            bounds = [(first, last)]
        elif opening:  # a sequence's opening row is then not next to its first step
            bounds.insert(0, (first, first))
        return [(Position(sequence, low), Position(sequence, high)) for low, high in bounds if low <= high]

    @property
    def everywhere(self) -> list[Run]:
        return [(Position(0, 1), self.positions[-1])]

    def place(self, columns: Columns, widths: Mapping[str, int]) -> dict[str, Group]:
        return {name: Strip(columns.take(n).sized(len(self.positions), n), self) for name, n in widths.items() if n}
