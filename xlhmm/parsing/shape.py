"""The usual row of a table, and whether another row is like it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property
from itertools import islice

from xlhmm.parsing import cells
from xlhmm.parsing.dates import is_date
from xlhmm.parsing.numbers import is_gap, is_number
from xlhmm.parsing.rows import Row

CERTAIN = 2
_SAMPLE = 500
"""The usual row is sought among this many."""
_COMPARED = 16
"""Rows are compared by this many of their first cells."""


class CellKind(Enum):
    BLANK = auto()
    VALUE = auto()
    DATE = auto()
    WORD = auto()


class Fit(Enum):
    ROW = auto()
    DOUBTFUL = auto()
    """It has values, under a label that is unlike the rest: a row with a slip in its label, or a subtotal."""
    WORDS = auto()
    """As wide as a row, but with words for values: a header, or a row with a slip in it."""
    NOTE = auto()
    """A title, a footer, a rule or a row of totals."""


@dataclass(frozen=True)
class SoughtTable:
    """What the caller knows about the table that it is looking for."""

    is_value: Callable[[str], bool]
    known_headings: Callable[[Sequence[str]], int] = lambda _: 0
    """How sure the names in a row make it that this is the header: from 0 for not at all, up to CERTAIN."""
    any_label: bool = False
    """Whether a row may be called anything, even `Total`, or `STOP` under 1 and 2."""

    @cached_property
    def kind(self) -> Callable[[str], CellKind]:
        return cache(self._kind)

    def _kind(self, cell: str) -> CellKind:
        if not cell:
            return CellKind.BLANK
        if self.is_value(cell) or cells.is_meant_as_value(cell):
            return CellKind.VALUE
        return CellKind.DATE if is_date(cell) else CellKind.WORD

    def holds_value(self, row: Row) -> bool:
        return any(self.is_value(cell) or is_number(cell) for cell in row.cells)


@dataclass(frozen=True)
class Shape:
    usual: list[Row]
    """Rows whose cells are of the commonest kinds."""
    kinds: tuple[CellKind, ...]
    sought: SoughtTable

    @staticmethod
    def of(rows: Sequence[Row], sought: SoughtTable) -> "Shape":
        """Of two shapes that are as common the later is taken, since titles come first."""
        holding = [row for row in rows if sought.holds_value(row)] or list(rows)
        holding = [row for row in holding if not cells.is_caption(row.cells[0])] or holding
        holding = holding[max(0, (len(holding) - _SAMPLE) // 2) :][:_SAMPLE]
        kinds = [tuple(map(sought.kind, row.cells[:_COMPARED])) for row in holding]
        counts = Counter(reversed(kinds))
        commonest = max(counts, key=lambda each: (counts[each], each.count(CellKind.VALUE) > each.count(CellKind.WORD)))
        return Shape([row for row, own in zip(holding, kinds, strict=True) if own == commonest], commonest, sought)

    @cached_property
    def width(self) -> int:
        return max(row.width for row in self.usual)

    @cached_property
    def labels(self) -> int | None:
        """The column that dates or numbers the rows, if one does."""
        if len(self.usual[0].cells) == 1:
            return None
        columns = range(min(len(self.kinds), 4))
        return next((n for n in columns if cells.are_labels([row.cells[n] for row in self.usual])), None)

    @cached_property
    def _typed(self) -> list[int]:
        """The columns of values and dates, besides the labels."""
        return [n for n, kind in enumerate(self.kinds) if kind in (CellKind.VALUE, CellKind.DATE) and n != self.labels]

    @cached_property
    def _words(self) -> set[tuple[int, str]]:
        return {(n, row.cells[n]) for row in self.usual for n, kind in enumerate(self.kinds) if kind == CellKind.WORD}

    @cached_property
    def is_bare(self) -> bool:
        """Whether the usual row holds nothing but values."""
        return self.labels is None and set(self.kinds) == {CellKind.VALUE}

    def fit(self, row: Row) -> Fit:
        kinds = {n: self.sought.kind(row.cell(n)) for n in self._typed}
        alike = sum(kind == self.kinds[n] for n, kind in kinds.items())
        unlike = sum(kind not in (self.kinds[n], CellKind.BLANK) for n, kind in kinds.items())
        otherwise = Fit.WORDS if self._is_as_wide(row) else Fit.NOTE
        is_full = alike == len(self._typed) and self._is_as_wide(row)
        if cells.is_rule(row.cells) or self._is_legend(row):
            return Fit.NOTE
        is_named = self.sought.any_label or (self.kinds[0] == CellKind.WORD and cells.may_be_name(row.cells[0]))
        if self._has_summaries and self._is_summary(row) and not (is_named and is_full):
            return Fit.NOTE
        if self.is_bare:
            return Fit.ROW if self._is_line_of_values(row) else otherwise
        seen = any(pair in self._words for pair in enumerate(row.cells[:_COMPARED]))
        has_values = alike + seen >= max(1, unlike) and self._is_no_sentence(row)
        if self.labels is None or self.sought.any_label:
            return Fit.ROW if has_values else otherwise
        if self._is_label(row.cell(self.labels)) and (has_values or len(row.cells) <= self.width):
            return Fit.ROW
        return self._fit_of_odd_label(row, row.cell(self.labels)) if has_values and alike else otherwise

    def _fit_of_odd_label(self, row: Row, label: str) -> Fit:
        """Of a row that has values. Under dates or numbers, a word in any language heads a summary."""
        if not label:
            is_units = all(is_gap(cell) or not any(map(str.isalnum, cell)) for cell in row.cells)  # such as - and %
            return Fit.NOTE if is_units else Fit.ROW
        if any(map(str.isdigit, label)):
            return Fit.DOUBTFUL if is_date(label) else Fit.ROW
        return Fit.DOUBTFUL if self._usual_label.isalpha() else Fit.NOTE

    def _is_legend(self, row: Row) -> bool:
        """Whether it explains a mark, as `* estimated` and `... not available` do."""
        is_mark = is_gap(row.cells[0]) and row.cells[0] != "?" and not any(map(str.isalpha, row.cells[0]))
        return is_mark and self.sought.kind(row.cell(1)) == CellKind.WORD and CellKind.WORD not in self.kinds[1:2]

    def _is_summary(self, row: Row) -> bool:
        """Whether it is worded as a row of totals or as a footnote."""
        words = [cell for cell in row.cells[: min(3, len(self.kinds))] if cell and not self.sought.is_value(cell)]
        totals = any(map(cells.is_total, words[:2])) and not self.sought.any_label
        return totals or (row.cells[0] in words and cells.is_caption(row.cells[0]))

    @cached_property
    def _has_summaries(self) -> bool:
        return not all(map(self._is_summary, self.usual[:3]))

    @property
    def _usual_label(self) -> str:
        return self.usual[0].cells[self.labels or 0]

    def _is_label(self, cell: str) -> bool:
        usual = self._usual_label
        if is_number(usual):
            return is_number(cell)
        if is_date(usual):
            return is_date(cell) and cell.strip(".").isalpha() == usual.strip(".").isalpha()
        return bool(cells.numbering([usual, cell]))

    def _is_as_wide(self, row: Row) -> bool:
        return row.width == self.width or len(row.cells) == len(self.kinds)

    def _is_no_sentence(self, row: Row) -> bool:
        """Whether it is no longer than a row, or else goes on with values, or begins with one."""
        goes_on = all(self.sought.kind(cell) == CellKind.VALUE for cell in row.cells[self.width :][:_COMPARED])
        return goes_on or self.sought.kind(row.cells[0]) == self.kinds[0] != CellKind.WORD

    def _is_line_of_values(self, row: Row) -> bool:
        """Such lines may have any length. One word of a vocabulary makes a sentence, but one number makes no row."""
        kinds = [self.sought.kind(cell) for cell in islice(filter(None, row.cells), _COMPARED)]
        spare = 2 * kinds.count(CellKind.VALUE) - len(kinds)
        if spare > 0 or (spare == 0 and (kinds[0] == CellKind.VALUE or self._is_as_wide(row))):
            return True
        return any(cell[1:].isalpha() and not is_gap(cell) and self.sought.is_value(cell) for cell in row.cells)

    def is_miscut(self, row: Row) -> bool:
        """Whether it would be a usual row with another separator, as `2003;5` among `2001,4`."""
        return row.width < len(self.kinds) and self._pieces(row) == self._pieces(self.usual[0])

    def _pieces(self, row: Row) -> list[CellKind]:
        return [self.sought.kind(piece) for piece in re.split(r"[\s,;|]+", " ".join(row.cells)[:400])]

    def contrast(self, row: Row) -> int:
        """How many columns of values or dates the row has words over, or 0 if it has a value over any."""
        columns = [n for n in (*self._typed, self.labels) if n is not None and row.cell(n)]
        if self.labels is not None and self._is_label(row.cell(self.labels)):
            return 0
        return len(columns) if all(self.sought.kind(row.cell(n)) == CellKind.WORD for n in columns) else 0
