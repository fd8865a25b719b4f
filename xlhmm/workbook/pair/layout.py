"""Where a pair HMM's cells are: on a grid for each state, with the two sequences along its edges."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from xlhmm.lesson.model import Lesson
from xlhmm.lesson.networks.network import Advance
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns, Stack
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.spreadsheet.vocabulary import Vocabulary
from xlhmm.workbook.layout import TRELLISES
from xlhmm.workbook.networks.blocks import Lanes
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.positions import Column, Group, Position, Run

Letters = Callable[[], Sequence[tuple[Area, Area]]]
"""Gives the input cells of each pair, once the first grids have been placed."""
_SHORT_GRID = 7


@dataclass(frozen=True)
class Grids:
    """One quantity of a pair's trellis: for each pair, a grid for each state."""

    grids: Sequence[Sequence[Area]]
    letters: Letters

    def at(self, position: Position, column: int = 0) -> Area:
        return self.grids[position.sequence][column][position.i, position.j]

    @property
    def areas(self) -> list[Area]:
        return [grid for row in self.grids for grid in row]

    def write(self, sheet: Sheet, column: Column, where: str) -> None:
        for pair, grids in enumerate(self.grids):
            for index in range(len(grids)):
                self._write_grid(sheet, pair, index, column, where)
        sheet.notes.append((self.grids[0][0].before().above(1), column.note))
        if column.shaded:
            sheet.heat += [(grid, styles.tint(column.quantity.colour, 0.6), 1) for grid in self.areas]

    def _write_grid(self, sheet: Sheet, pair: int, index: int, column: Column, where: str) -> None:
        grid = self.grids[pair][index]
        quantity = column.quantity
        (first, second) = self.letters()[pair]
        head = f"{column.heads[index]}, pair {pair + 1}" if len(self.grids) > 1 else column.heads[index]
        meaning = f"{head.replace('{', '{{').replace('}', '}}')} after {{r}} and {{c}} letters {where}"
        down, across = ([str(n) for n in range(size)] for size in grid.shape)

        def formula(i: int, j: int) -> str:
            return column.formula(Position(pair, i, j), index)

        sheet.compute(f"{column.key}_{pair}_{index}", grid, formula, column.style, meaning, None, down, across)
        sheet.write(grid.before().above(1).sized(1, grid.columns + 1), f"{column.band}: {head}", quantity.band)
        for corner, mark in ((grid.before().above(), None), (grid.before()[0, 0], "·"), (grid.above()[0, 0], "·")):
            sheet.write(corner, mark, quantity.head)
        left, top = grid.before()[1:, 0], grid.above()[0, 1:]
        if left != first:
            sheet.compute(f"first_{pair}", left, lambda i, _: f'{first[i, 0]:c}&""', quantity.head, "a letter")
            sheet.compute(f"second_{pair}", top, lambda _, j: f'{second[0, j]:r}&""', quantity.head, "a letter")


@dataclass(frozen=True)
class Pairs:
    """The geometry of a pair HMM."""

    lesson: Lesson
    letters: Letters
    unit: str = "pair"

    def runs(self, sequence: int, advance: Advance) -> list[Run]:
        rows, columns = self.lesson.shapes[sequence]
        return [(Position(sequence, *advance), Position(sequence, rows - 1, columns - 1))]

    @property
    def everywhere(self) -> list[Run]:
        return [run for sequence in range(len(self.lesson.shapes)) for run in self.runs(sequence, (0, 0))]

    def place(self, columns: Columns, widths: Mapping[str, int]) -> dict[str, Group]:
        """The states stand side by side, and the quantities under one another, pair after pair."""
        stride = max(width for _, width in self.lesson.shapes) + 2
        stack = Stack(columns.take(stride * max(widths.values())).moved(-3, 1))
        found: dict[str, list[list[Area]]] = {name: [] for name, n in widths.items() if n}
        for shape in self.lesson.shapes:
            for name, grids in found.items():
                first = stack.take(*shape, gap=3)
                grids.append([first.moved(0, stride * column) for column in range(widths[name])])
        return {name: Grids(grids, self.letters) for name, grids in found.items()}


@dataclass(frozen=True)
class PairLayout(NetworkLayout):
    """A network's layout, with grids in place of rows."""

    @cached_property
    def geometry(self) -> Pairs:
        return Pairs(self.lesson, lambda: self.letters)

    @property
    def _matrix_shape(self) -> None:
        return None

    @property
    def _is_short(self) -> bool:
        return False

    @cached_property
    def left(self) -> int:
        return 2

    @cached_property
    def letters(self) -> list[tuple[Area, Area]]:
        """Along the edges of each pair's first grid."""
        alpha = self.blocks[0].trellis.alpha
        assert isinstance(alpha, Grids)
        return [(row[0].before()[1:, 0], row[0].above()[0, 1:]) for row in alpha.grids]

    @property
    def observations(self) -> Area:
        return self.letters[0][0]

    @cached_property
    def symbols(self) -> Vocabulary:
        return Vocabulary("symbol", self.lesson.symbols, self.list_place(3))

    @cached_property
    def symbol_numbers(self) -> Group:
        """A grid for each sequence."""
        first = self.blocks[0]
        columns = Columns(Area(TRELLISES, first.trellis.evidence.areas[-1].bottom + 6, first.corner.left))
        return self.geometry.place(columns, {"numbers": 2})["numbers"]

    def symbol_number(self, position: Position, side: int) -> str:
        return f"{self.symbol_numbers.at(position, side)}"

    def widths(self, viterbi: bool) -> dict[str, int]:
        """Where three grids are too tall for one screen, the posteriors come before the backward pass."""
        back = "came_from" if viterbi else "beta"
        order = ("alpha", back, "share") if self.lesson.shapes[0][0] <= _SHORT_GRID else ("alpha", "share", back)
        return dict.fromkeys((*order, "evidence"), len(self.lesson.nodes))

    def _place_trellis(self, lanes: Lanes, viterbi: bool) -> dict[str, Group]:
        return self.geometry.place(lanes.main, self.widths(viterbi))

    def _decoding_widths(self, trellis: dict[str, int]) -> tuple[int, dict[str, int]]:
        return 11 + 3 * len(self.lesson.sequences), trellis | {"matches": 1}
