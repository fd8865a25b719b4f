"""Reading the table in a text: try each separator, keep those that explain the text best, and ask if they differ."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from xlhmm import limits
from xlhmm.messages import InputError, counted, quoted
from xlhmm.parsing.dates import has_year, is_date
from xlhmm.parsing.finding import find_tables, is_title
from xlhmm.parsing.numbers import COMMA, is_number
from xlhmm.parsing.rows import NOTHING, SEPARATORS, SPACES, WIDE_SPACES, Row, split_rows
from xlhmm.parsing.shape import CERTAIN, SoughtTable
from xlhmm.parsing.table import TextTable

_Result = TypeVar("_Result")
_HARD = ("tab", ";", "|")


class Merit(NamedTuple):
    """What speaks for a separator, the weightiest first."""

    preference: int
    is_hard: bool
    """It parts most rows, and never stands within a number or a date."""
    is_clean: bool
    """It leaves no cell such as `1939,`."""
    has_labels: bool
    """It lays bare a column of dates, or one that counts."""
    has_header: bool
    is_aligned: bool
    """Its header too has wide spaces between its cells, so single ones part nothing."""
    is_regular: bool
    """Its rows are equally wide, and it does not cut at the decimal mark that was given."""
    has_whole_dates: bool
    rows: int
    parts_something: bool


@dataclass(frozen=True)
class TableReader:
    """Finds the table in a text or a sheet, or asks which is meant."""

    sought: SoughtTable
    preference: Callable[[TextTable], int] = lambda _: 0
    """Higher for a table that is more what the caller wants, such as one that has the column that was asked for."""
    separator: str | None = None
    decimal: str | None = None
    number: int | None = None
    """Which of several tables to read, counted from 1."""
    has_options: bool = False
    """Whether the user can give those three."""
    empty: str = "holds no observation"
    """What to say of a file with no table."""

    def read_text(self, text: str, interpret: Callable[[TextTable], _Result]) -> _Result:
        """What `interpret` makes of the table, if that is the same under all the best separators."""
        results: list[tuple[TextTable, _Result]] = []
        refusals: list[tuple[list[TextTable], InputError]] = []
        for tables, rows in self._best_readings(text):
            try:
                table = self._chosen(tables, rows)
                results.append((table, interpret(table)))
            except InputError as error:
                refusals.append((tables, error))
        if not results:
            raise refusals[0][1]
        table, first = results[0]
        rivals = [other for other, result in results if result != first] + [tables[0] for tables, _ in refusals]
        if rivals:
            raise self._which_separator([table, rivals[0]])
        return first

    def in_sheet(self, rows: list[Row]) -> TextTable:
        return self._chosen(find_tables(rows, self.sought), rows)

    def _best_readings(self, text: str) -> list[tuple[list[TextTable], list[Row]]]:
        """The tables and the rows under each of the best separators. One that explains few rows is not among them."""
        filled = sum(bool(line.strip(" \t,;")) for line in text.split("\n"))
        limits.at_most(limits.DATA_ROWS, filled, "rows", f"use at most {limits.STEPS:,} steps")
        limits.at_most(limits.DATA_CELLS, max(map(text.count, " \t,;|")) // 2, "cells", "use fewer steps or columns")
        cuttings: dict[str, list[Row]] = {}
        unclosed = []
        for separator in [self.separator] if self.separator else [s for s, mark in SEPARATORS.items() if mark in text]:
            try:
                if (rows := split_rows(text, separator)) not in cuttings.values():
                    cuttings[separator] = rows
            except InputError as error:
                unclosed.append(error)
        samples = {separator: rows[:: 1 + len(rows) // 500] for separator, rows in cuttings.items()}
        hopeful = [separator for separator, rows in samples.items() if any(map(self.sought.holds_value, rows))]
        readings = [(find_tables(cuttings[s], self.sought, s), cuttings[s]) for s in hopeful or cuttings]
        explained = [sum(map(self._explained, tables)) for tables, _ in readings]
        if unclosed and 2 * max(explained, default=0) <= max(2, filled):
            raise unclosed[0]
        serious = [each for each, rows in zip(readings, explained, strict=True) if 2 * rows > max(explained)]
        if not serious:  # nothing is a value, and the message should still quote one cell
            return [max(readings, key=lambda each: sum(len(row.cells) for row in each[1][-3:]))]
        merits = [self._merit(tables) for tables, _ in serious]
        return [each for each, merit in zip(serious, merits, strict=True) if merit == max(merits)]

    def _explained(self, table: TextTable) -> int:
        """How many of its rows hold a value, and no cell that another separator should have cut."""

        def is_uncut(cell: str) -> bool:
            found = re.fullmatch(r"(.+)([\t;| ])([^\t;| ]+)", cell[:100])
            if not found or table.separator in _HARD or self.sought.is_value(cell) or is_date(cell):
                return False
            before, mark, last = found.groups()
            return is_number(last) and (mark != " " or is_number(before) or has_year(before))

        return sum(
            any(map(self.sought.is_value, row.cells)) and not any(map(is_uncut, row.cells[:8])) for row in table.body
        )

    def _merit(self, tables: list[TextTable]) -> Merit:
        table = max(tables, key=lambda each: len(each.body))
        first, one_column = table.body[0].cells[:8], len(table.columns) == 1
        mostly_parted = 2 * sum(row.width > 1 for row in table.body) > len(table.body)
        even = len({row.width for row in table.body}) == 1
        known = self.sought.known_headings(table.header)
        named = sum(map(bool, table.header)) > 1 or known >= CERTAIN
        headed = _is_headed(table, known) and (named or one_column or (even and not _are_numbers_when_joined(table)))
        cuts_decimals = table.separator == self.decimal and not named
        return Merit(
            preference=max(map(self.preference, tables)),
            is_hard=table.separator in _HARD and mostly_parted and (even or bool(table.header)),
            is_clean=not any(_has_loose_ends(cell) and not self.sought.is_value(cell) for cell in first),
            has_labels=table.has_labels and (even or named) and not cuts_decimals,
            has_header=headed,
            is_aligned=headed and table.separator == WIDE_SPACES and not _has_crowded_cells(table),
            is_regular=even and (_is_one_column(table) if one_column else not cuts_decimals),
            has_whole_dates=table.has_labels and any(has_year(cell) and not cell.isdigit() for cell in first),
            rows=sum(map(self._explained, tables)),
            parts_something=mostly_parted or table.separator == NOTHING,
        )

    def _chosen(self, tables: list[TextTable], rows: list[Row]) -> TextTable:
        """Of several tables the first is read, if it is the largest or the rest repeat its header."""
        if not tables:
            raise InputError(f"{self.empty} under the heading on line {rows[-1].number}" if rows else self.empty)
        if self.number is not None:
            if not 1 <= self.number <= len(tables):
                raise InputError(f"--table is {self.number}, but the file has {counted(len(tables), 'table')}")
            return tables[self.number - 1].within(rows, tables)
        best = max(map(self.preference, tables))
        first, *others = [table for table in tables if self.preference(table) == best]
        for other in others:
            if not other.header or (other.header != first.header and len(other.body) >= len(first.body)):
                remedy = f"choose with --table {tables.index(first) + 1} or --table {tables.index(other) + 1}"
                raise InputError(
                    f"has a table on line {first.top} that begins {_beginning(first)}, and another on line {other.top} "
                    f"that begins {_beginning(other)}; {remedy if self.has_options else 'keep one'}, or delete the "
                    "lines between them"
                )
        return first.within(rows, tables)

    def _which_separator(self, tables: list[TextTable]) -> InputError:
        if not self.has_options:
            ways = " or as ".join(map(_beginning, tables))
            return InputError(f"its first row can be read as {ways}; put tabs or semicolons between its cells")
        ways = ", and ".join(f"{_beginning(table)} with --separator {quoted(table.separator)}" for table in tables)
        hint = ". If each comma is a decimal mark, give --decimal ','" if COMMA in (t.separator for t in tables) else ""
        return InputError(f"its cells can be parted in two ways: the first row is {ways}{hint}")


def _are_numbers_when_joined(table: TextTable) -> bool:
    mark = SEPARATORS[table.separator]
    return table.separator in (COMMA, SPACES) and all(is_number(mark.join(row.cells)) for row in table.body)


def _is_one_column(table: TextTable) -> bool:
    """Whether it has several rows, and no row that spaces would cut into values."""
    return len(table.body) > 1 and sum(" " in cell and not is_number(cell) for cell in table.columns[0]) < 2


def _is_headed(table: TextTable, known: int) -> bool:
    """Whether it has a full header, and not a title. Any line fits one column, so its cells must be whole."""
    if len(table.header) < len(table.columns) or (table.above[-1].number + 1 < table.body[0].number and not known):
        return False
    if len(table.columns) == 1:
        is_heading = not (re.search("[,;|\t]", table.header[0]) or is_title(table.above[0], loosely=False))
        return is_heading and all(is_number(cell) or " " not in cell for cell in table.columns[0])
    return known >= CERTAIN or not is_title(table.above[0], loosely=False)


def _has_loose_ends(cell: str) -> bool:
    """Whether it is such as `1939,` or `1983  24.6`, which another separator would have parted."""
    pieces = re.split("[, ]+", cell)
    return cell.endswith((",", "|")) or (all(map(is_number, pieces)) and not is_number(cell) and not has_year(cell))


def _has_crowded_cells(table: TextTable) -> bool:
    """Whether a long number has come within one space of its neighbour, in any row."""
    return any(" " in cell and _has_loose_ends(cell) for row in table.body for cell in row.cells)


def _beginning(table: TextTable) -> str:
    cells = table.body[0].cells
    return "[" + " | ".join(cell[:20] for cell in cells[:4]) + (" | …]" if len(cells) > 4 else "]")
