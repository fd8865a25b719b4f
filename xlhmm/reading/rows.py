"""A data file as rows of words, whatever its container, encoding and separator."""

import csv
import io
import re
import unicodedata
from collections.abc import Container, Iterator
from typing import NamedTuple

from xlhmm import limits
from xlhmm.files import unpacking
from xlhmm.messages import InputError
from xlhmm.reading.symbols import as_word


class Row(NamedTuple):
    number: int
    cells: list[str]
    """Trimmed, and without the empty ones at the end."""


def _row(number: int, cells: list[str]) -> Row:
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(number, trimmed)


def split_rows(text: str, separator: str) -> list[Row]:
    """`separator` is one character, or empty for white space."""
    if not separator:
        return [Row(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return [_row(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def uncommented(text: str, symbols: Container[str] = ()) -> str:
    """Blank out `# ` comments, Markdown's fences, and the `sep=;` line that Excel obeys. `#N/A` is no comment."""
    text = re.sub(r'\A"?sep=."?[ ]*$|^```\w*$', "", text, flags=re.MULTILINE | re.IGNORECASE)
    return re.sub(r"^(#+)( .*)?$", lambda line: line[0] if line[1] in symbols else "", text, flags=re.MULTILINE)


def sheets_of(content: bytes) -> dict[str, list[Row]]:
    """The visible sheets of an .xlsx that hold anything."""
    from openpyxl import load_workbook  # slow to import, and text files do not need it

    def filled() -> Iterator[tuple[str, list[Row]]]:
        size = 0
        for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = []
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                size += len(values) + 1
                limits.at_most(limits.DATA_BYTES, size, "cells", "keep only the observations in the file")
                if any(value is not None for value in values):
                    rows.append(_row(number, [unicodedata.normalize("NFC", as_word(v)) for v in values]))
                    limits.at_most(limits.DATA_ROWS, len(rows), "rows", f"use at most {limits.STEPS:,} steps")
            if rows and sheet.sheet_state == "visible":
                yield sheet.title, rows

    with unpacking(content, limits.DATA_UNPACKED_BYTES):
        return dict(filled())
