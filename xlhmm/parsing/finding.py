"""Finding the tables among a file's rows, and the line above each that names its columns.

A table is a run of like rows, perhaps under a header. What lies above or below is a title, a footer or another table.
A row is passed over only on evidence that it is one of those, so a slip in the first row is kept, as in the tenth.
"""

import re
from dataclasses import dataclass, replace
from itertools import dropwhile, pairwise, takewhile
from statistics import median_high

from xlhmm.parsing import cells
from xlhmm.parsing.dates import has_year, is_date
from xlhmm.parsing.numbers import is_number
from xlhmm.parsing.rows import SEPARATORS, SPACES, WIDE_SPACES, Row
from xlhmm.parsing.shape import CERTAIN, CellKind, Fit, Shape, SoughtTable
from xlhmm.parsing.table import SHEET, TextTable

_MOST_TITLES = 100
_FACT = re.compile(r"(?i)(lat(itude)?|lon(gitude)?|elevation|altitude|station|site|version|interval|serial)\b")
_UNIT = re.compile(r"(?i)[(\[<].*[)\]>]|in \(.*\)|[mck]?m|[mk]g|°.?|deg ?[CF]?|%|[a-z]{1,3}[²³23]?/[a-z]{1,3}|usd|eur")


def find_tables(rows: list[Row], sought: SoughtTable, separator: str = SHEET) -> list[TextTable]:
    """In the order of the file. The rows before and after the commonest kind may hold tables of other shapes."""
    tables = _Finder(rows, sought, separator).tables() if rows else []
    if not tables:
        return []
    top, bottom = tables[0].top, tables[-1].body[-1].number
    for others in ([row for row in rows if row.number < top], [row for row in rows if row.number > bottom]):
        if sum(map(sought.holds_value, others)) > 1:
            tables += filter(_is_regular, _Finder(others, sought, separator).tables())
    main = max(tables, key=lambda each: (each.has_labels, len(each.body)))
    tables = [each for each in tables if each is main or not _lists_facts(each, main, sought)]
    return sorted(tables, key=lambda each: each.body[0].number)


def _is_regular(table: TextTable) -> bool:
    """Whether it is a table, and not a few lines of a title that have numbers in them."""
    alike = len(table.body) > 1 and len({row.width for row in table.body}) == 1 and not table.strays
    return alike and (table.has_labels or table.separator != SPACES)


def _lists_facts(table: TextTable, main: TextTable, sought: SoughtTable) -> bool:
    """Whether it only tells about the main table, with rows such as `Latitude,47.1`."""
    if any(sought.kind(row.cell(0)) != CellKind.WORD for row in table.body):
        return False
    if len(table.columns) == 2 and any(_FACT.match(row.cells[0]) for row in table.body):
        return True
    if table.header and len(table.body) > 1:
        return False
    unlike_main = main.has_labels or sought.kind(main.body[0].cell(0)) != CellKind.WORD
    return unlike_main or (bool(main.header) and table.top < main.top)


class _Finder:
    """Finds the tables that have the commonest shape of row."""

    def __init__(self, rows: list[Row], sought: SoughtTable, separator: str) -> None:
        self.rows, self.separator = rows, separator
        top = rows[:_MOST_TITLES]
        margin = median_high(map(_margin_of, top))
        self.known = {tuple(row.cells) for row in top if sought.known_headings(row.cells[margin:]) >= CERTAIN}
        self.shape = Shape.of([row for row in rows if not self._is_known(row)] or rows, sought)
        self.headers = Headers(self.shape, separator)
        self.fits = [self._fit(n) for n in range(len(rows))]
        marks = self._dashes_for_values()
        self.fits = [Fit.ROW if tuple(row.cells) in marks else fit for row, fit in zip(rows, self.fits, strict=True)]

    def _dashes_for_values(self) -> set[tuple[str, ...]]:
        """Rows such as `---` that are missing values, and no rules: among bare values, or too short to underline."""
        found = [n for n, fit in enumerate(self.fits) if fit == Fit.ROW]
        if not (found and self.shape.is_bare and self.separator != "|"):
            return set()
        first, width = found[0], len(self.shape.kinds)
        if first > 1 and len(self.rows[first - 1].cells[0]) < len(self.rows[first - 2].cells[0]):
            first -= 1
        rules = [row.cells for row in self.rows[first : found[-1]] if cells.is_rule(row.cells)]
        return {tuple(rule) for rule in rules if len(rule) == width and all(map(self.shape.sought.is_value, rule))}

    def _is_known(self, row: Row) -> bool:
        """Whether its names make it a header, although it may hold numbers."""
        return tuple(row.cells) in self.known

    def _is_parted(self, n: int) -> bool:
        """Whether an empty line, or an end of the file, stands above row n."""
        return n in (0, len(self.rows)) or self.rows[n].number > self.rows[n - 1].number + 1

    def _fit(self, n: int) -> Fit:
        row = self.rows[n]
        is_heading = row.width == 1 and self.shape.labels is not None and self._is_parted(n)  # such as 2021
        return Fit.NOTE if self._is_known(row) or is_heading else self.shape.fit(row)

    def tables(self) -> list[TextTable]:
        tables: list[TextTable] = []
        runs = self._runs()
        starts = [0, *(run.stop for run in runs)]
        heads = [self.headers.among(self.rows[start : run.start]) for start, run in zip(starts, runs, strict=False)]
        tops = [*(run.start - len(head) for run, head in zip(runs, heads, strict=True)), len(self.rows)]
        for n, (run, head) in enumerate(zip(runs, heads, strict=True)):
            table = self._table(head, self._with_slips(run, range(run.start if head else starts[n], tops[n + 1])))
            if tables and self._continues(tables[-1], table, tops[n]):
                tables[-1].body.extend(table.body)
                tables[-1].strays.extend(table.strays)
            else:
                tables.append(table)
        return [_without_margin(table) for table in tables]

    def _runs(self) -> list[range]:
        """For each table, from its first like row to its last."""
        found = [n for n, fit in enumerate(self.fits) if fit in (Fit.ROW, Fit.DOUBTFUL)]
        if not found:  # the rows that should have held values, so that the message can name one
            last_header = max((n for n, row in enumerate(self.rows) if self._is_known(row)), default=-1)
            found = [n for n in range(last_header + 1, len(self.rows)) if not cells.is_rule(self.rows[n].cells)]
        breaks = [(before, after) for before, after in pairwise(found) if self._is_break(before + 1, after)]
        firsts = found[:1] + [after for _, after in breaks]
        lasts = [before for before, _ in breaks] + found[-1:]
        return [range(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]

    def _with_slips(self, run: range, room: range) -> range:
        """The run, with the rows that touch either end of it and are more likely mistakes than notes."""
        first, end = run.start, run.stop
        while first > room.start and not self._is_parted(first) and self._is_miscut(first - 1):
            first -= 1
        while end < room.stop and not self._is_parted(end) and self._is_slip(end):
            end += 1
        return range(first, end)

    def _is_break(self, start: int, end: int) -> bool:
        """Whether the rows between two like rows begin another table, and are not slips."""
        gap = [row for row in self.rows[start:end] if not cells.is_rule(row.cells)]
        if any(self._is_known(row) or self.headers.is_plain(row) or row.cells == self.rows[0].cells for row in gap):
            return True
        if start <= 3 and any(self.shape.sought.known_headings(row.cells) for row in gap):  # under `Summer, 2002`
            return True
        one_word = len(self.shape.kinds) == 1 and len(" ".join(cell for row in gap for cell in row.cells).split()) == 1
        return bool(gap) and not one_word and any(map(self._is_parted, range(start, end)))

    def _is_miscut(self, n: int) -> bool:
        return self.shape.is_miscut(self.rows[n]) and not cells.is_caption(self.rows[n].cells[0])

    def _is_slip(self, n: int) -> bool:
        row = self.rows[n]
        words = " ".join(row.cells).split()
        short = len(words) <= len(row.cells) + 1 and not cells.is_prose(words)
        return self._is_miscut(n) or (self.fits[n] == Fit.WORDS and self.shape.labels is None and short)

    def _table(self, head: list[Row], run: range) -> TextTable:
        slips = len(list(dropwhile(self.headers.is_units, head[1:])))
        lines = range(run.start - slips, run.stop)
        kept = [n for n in lines if self.fits[n] == Fit.ROW or not cells.is_rule(self.rows[n].cells)]
        good = [Fit.ROW, Fit.WORDS] if self.shape.labels is None else [Fit.ROW]
        if all(self.fits[n] == Fit.DOUBTFUL for n in run):  # a table of months beside one of years
            good = [Fit.DOUBTFUL]
        strays = [self.rows[n] for n in kept if self.fits[n] not in good]
        labels = [self.rows[n].cell(self.shape.labels or 0) for n in kept]
        labelled = self.shape.labels is not None or cells.counts_up(labels[:-1])
        if labelled and all(labels[:-1]) and not labels[-1]:  # perhaps a total
            strays.append(self.rows[kept[-1]])
        header = self.headers.names(head[0]) if head else []
        return TextTable(header, [self.rows[n] for n in kept], self.separator, head[: len(head) - slips], strays)

    def _continues(self, former: TextTable, table: TextTable, top: int) -> bool:
        """Files that were joined end to end repeat their header, with no title between."""
        if self.rows[top - 1] is not former.body[-1] or not table.header or table.header != former.header:
            return False
        labels, around = self.shape.labels, (*former.body[-3:], *table.body[:3])
        return not self._is_parted(top) or (
            labels is not None and cells.are_labels([row.cell(labels) for row in around])
        )


def _margin_of(row: Row) -> int:
    return next(n for n, cell in enumerate(row.cells) if cell)


def _without_margin(table: TextTable) -> TextTable:
    margin = min(map(_margin_of, (*table.above[:1], *table.body)))
    if not margin:
        return table
    body = [Row(row.number, row.cells[margin:], row.width - margin) for row in table.body]
    return replace(table, header=table.header[margin:], body=body, margin=margin)


@dataclass(frozen=True)
class Headers:
    shape: Shape
    separator: str

    def among(self, above: list[Row]) -> list[Row]:
        """The header and the rows under it, of those above the first row of values. Empty if there is no header.

        A header with a name that the caller knows is taken first, and then the lowest that can be nothing else.
        Failing those it is the highest, so that a row with a slip in it stays a row.
        """
        stack: list[Row] = []
        for row in reversed(above):
            touching = not stack or row.number + 1 == stack[-1].number
            if not touching or not (self._is_as_wide(row) or self.is_units(row) or self.shape.fit(row) == Fit.WORDS):
                break
            stack.append(row)
        wide = [row for row in stack if self._is_as_wide(row)]
        names = [row for row in wide if not _only_units(row)] or wide
        if not names:
            return []
        header = max(names, key=lambda row: self.shape.sought.known_headings(row.cells))
        if not self.shape.sought.known_headings(header.cells):
            untitled = list(takewhile(lambda row: not is_title(row, loosely=len(row.cells) == 1), names))
            header = next((row for row in names if self.is_plain(row)), (untitled or names[:1])[-1])
            header = header if header is names[0] or not is_title(header) else names[0]
        return above[above.index(header) :]

    def is_plain(self, row: Row) -> bool:
        """Whether it can only be a header, since it has words over two columns of values or dates."""
        return self.shape.contrast(row) > 1 and len(row.cells) <= self.shape.width

    def is_units(self, row: Row) -> bool:
        """Whether a row under the header is a rule, units or more names, and so no data."""
        labels = self.shape.labels
        unlabelled = labels is not None and not row.cell(labels) and not any(map(is_number, row.cells))
        return cells.is_rule(row.cells) or _only_units(row) or self.is_plain(row) or unlabelled

    def names(self, header: Row) -> list[str]:
        """Its cells, each over its own column."""
        return [""] * self._unheaded(header) + header.cells

    def _is_as_wide(self, row: Row) -> bool:
        width, spaced = len(self.shape.usual[0].cells), self.separator in (SPACES, WIDE_SPACES)
        if cells.is_rule(row.cells) or (spaced and self.shape.is_bare and cells.is_prose(row.cells)):
            return False
        if self.shape.sought.known_headings(row.cells) >= CERTAIN and (len(row.cells) > 1 or not self.shape.is_bare):
            return True
        if cells.is_caption(row.cells[0]):
            return False
        if spaced:
            return width <= len(self.names(row)) <= max(width, self.shape.width)
        return len(row.cells) >= width or (len(row.cells) > 1 and not is_title(row))

    def _unheaded(self, header: Row) -> int:
        """How many columns stand before its first. R heads no row names, and spaces cut `Jan 2020` in two."""
        usual = self.shape.usual
        extra = len(usual[0].cells) - len(header.cells)
        if not 0 < extra < 3 or self.separator not in SEPARATORS:
            return 0
        firsts = [row.cells[0] for row in usual]
        under = [row.cells[extra] for row in usual]
        numbers = cells.numbering(firsts) if is_number(firsts[0]) else []
        rising = bool(numbers) and all(before < after for before, after in pairwise(numbers))
        row_numbers = extra == 1 and rising and not is_date(firsts[0]) and (numbers[0] < 2 or len(numbers) > 3)
        labels_under = all(map(is_date, under)) or cells.counts_up(under)
        if self.separator == SPACES:
            row_names = self.shape.kinds[0] == CellKind.WORD or self.shape.sought.any_label
            months_along_the_top = all(map(is_date, header.cells))
            if row_numbers or (extra == 1 and (row_names or months_along_the_top)):
                return 1
            return extra if labels_under and not self.shape.is_bare else 0
        if self.separator == ",":  # the cell too many may be the end of 12,5
            return int(row_numbers and labels_under)
        return int(row_numbers and self.shape.kinds[-1] == CellKind.VALUE)


def _only_units(row: Row) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in row.cells if cell)


def is_title(row: Row, loosely: bool = True) -> bool:
    """Whether it is worded as a sentence, or has a number in it. `loosely`, any cell of two words makes it one."""
    words = " ".join(row.cells).split()
    if loosely or len(words) == len(row.cells):
        return len(words) > len(row.cells) or cells.is_prose(words)
    return cells.is_prose(words) or any(is_number(word) or has_year(word) for word in words)
