"""A table that was found in a file."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

from xlhmm.messages import InputError, counted, quoted
from xlhmm.parsing import cells
from xlhmm.parsing.numbers import COMMA, POINT, is_number
from xlhmm.parsing.rows import SEPARATORS, SPACES, WIDE_SPACES, Row

SHEET, LIST = "sheet", "list"


@dataclass(frozen=True)
class TextTable:
    """A run of like rows, with its header."""

    header: list[str]
    """Empty where nothing names the columns."""
    body: list[Row]
    separator: str = SHEET
    """One of SEPARATORS; or SHEET or LIST, whose cells nobody had to part."""
    above: list[Row] = field(default_factory=list)
    """The header's own row and any rows of units."""
    strays: list[Row] = field(default_factory=list)
    """Rows of the body that are not like the rest."""
    margin: int = 0
    """How many empty columns stood to its left."""
    passed_over: list[Row] = field(default_factory=list)
    """The file's titles, footers and other tables."""
    others: list["TextTable"] = field(default_factory=list)

    def within(self, rows: list[Row], tables: list["TextTable"]) -> "TextTable":
        """With a record of what else the file holds."""
        last = self.body[-1].number
        rest = [row for row in rows if not self.top <= row.number <= last]
        return replace(self, passed_over=rest, others=[table for table in tables if table is not self])

    def with_others(self) -> "TextTable":
        """With the rows of the file's other tables, if they all have its header."""
        if any(other.header != self.header for other in self.others):
            return self
        tables = sorted([self, *self.others], key=lambda table: table.top)
        body = [row for each in tables for row in each.body]
        strays = [row for each in tables for row in each.strays]
        return replace(self, body=body, strays=strays, others=[], passed_over=[])

    @property
    def top(self) -> int:
        """The line that it begins on."""
        return (self.above or self.body)[0].number

    @cached_property
    def columns(self) -> list[list[str]]:
        """The cells of each column. A short row adds nothing to those that it does not reach."""
        columns: list[list[str]] = [[] for _ in range(max(len(self.header), *(len(row.cells) for row in self.body)))]
        for row in self.body:
            for column, cell in zip(columns, row.cells, strict=False):
                column.append(cell)
        return columns

    @cached_property
    def has_labels(self) -> bool:
        """Whether one of its first columns dates or numbers the rows."""
        several = len(self.columns) > 1 and len(self.body) > 1
        return several and any(len(each) == len(self.body) and cells.are_labels(each) for each in self.columns[:4])

    @property
    def usual_decimal(self) -> str | None:
        """The decimal mark of its kind of file. Dates such as 31.12.2002 are only enough to cast doubt on a point."""
        if self.separator not in SEPARATORS:
            return POINT
        dotted = any(re.fullmatch(r"[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}", cell) for cell in self.body[0].cells)
        commas = any(COMMA in cell for row in self.body for cell in row.cells)
        return COMMA if self.separator == ";" or (dotted and not commas) else None

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def name(self, column: int) -> str:
        """Its heading, or else its number counted from the edge of the sheet."""
        return self.heading(column) or str(self.margin + column + 1)

    def check_rows(self) -> None:
        """Refuse a row that is neither data nor a note."""
        if self.strays:
            row = self.strays[0]
            text = quoted(" ".join(filter(None, row.cells)))
            raise InputError(
                f"line {row.number}: {text} is not like the other rows; correct it, "
                "or delete it if it is a note or a total"
            )

    def check_columns(self) -> None:
        """Refuse a row whose values may stand in the wrong columns, as after a comma that has no quotes round it."""
        headed = max(len(self.header), self.above[0].width - self.margin) if self.above else len(self.header)
        width = headed or min(row.width for row in self.body if len(row.cells) > 1 or not self.has_labels)
        unmarked_blanks = self.separator in (SPACES, WIDE_SPACES) and width > 2
        for row in self.body:
            extra = any(map(cells.is_meant_as_value, row.cells[width:]))
            lacking = unmarked_blanks and 1 < len(row.cells) < width and self._are_values(len(row.cells))
            lacking = lacking and (is_number(row.cells[-1]) or len(row.cells) < width - 1)
            if self.separator in SEPARATORS and (extra or lacking):
                raise InputError(
                    f"line {row.number} has {counted(len(row.cells), 'cell')} in a table of {width} columns, so its "
                    "values cannot be placed; give every row one cell for each column, with ? for a missing value"
                )

    def _are_values(self, column: int) -> bool:
        return any(map(cells.is_meant_as_value, self.columns[column][:20]))
