"""Keeping a JSON value in a column of cells, in a form that no spreadsheet program alters."""

import json
from typing import Any

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.book import Book
from xlhmm.spreadsheet.plan import Sheet

_CHUNK = 30_000
_MOST_CHUNKS = 1_000


def write_record(sheet: Sheet, first: Area, name: str, record: object) -> None:
    """Write it from `first` downwards, under a defined name."""
    # ASCII, fenced against trimming, and free of the `_x0041_` escapes of the file format.
    text = json.dumps(record, separators=(",", ":")).replace("_x", "\\u005fx")
    chunks = [f"|{text[start : start + _CHUNK]}|" for start in range(0, len(text), _CHUNK)]
    sheet.names[name] = first.sized(len(chunks), 1)
    sheet.fill(sheet.names[name], lambda r, _: chunks[r], styles.TEXT)


def read_record(book: Book, name: str) -> Any:
    """Raises LookupError if the name is gone, and ValueError if the text is damaged."""
    cells = (book.at(cell) for cell in book.names[name][:_MOST_CHUNKS, 0])
    try:
        return json.loads("".join(str(chunk)[1:-1] for chunk in cells if chunk is not None))
    except RecursionError:
        raise ValueError("nested too deeply") from None
