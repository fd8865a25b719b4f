"""The values that a program last saved in a workbook, and whose they are."""

import io
import re
from dataclasses import dataclass
from html import unescape
from typing import cast
from zipfile import ZipFile

from xlhmm.spreadsheet.book import Lookup, read_book

_PROPERTIES = "docProps/app.xml"


@dataclass(frozen=True)
class SavedValues:
    at: Lookup
    program: str | None
    """The program that saved the file. None for openpyxl, which writes our workbooks and computes nothing."""
    digits: int
    """The most significant digits that any number has."""


def read_saved_values(content: bytes) -> SavedValues:
    book = read_book(content, stored=True)
    numbers = (value for cells in book.sheets.values() for value in cells.values() if isinstance(value, float))
    digits = max((len(f"{abs(value):.14e}".partition("e")[0].rstrip("0")) - 1 for value in numbers), default=15)
    return SavedValues(cast(Lookup, book.at), _program(content), digits)


def _program(content: bytes) -> str | None:
    with ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read(_PROPERTIES).decode(errors="replace") if _PROPERTIES in archive.namelist() else ""
    name, version = (
        unescape(found[1]) if (found := re.search(rf"<(?:\w+:)?{tag}>([^<]{{1,200}})<", xml)) else ""
        for tag in ("Application", "AppVersion")
    )
    if "openpyxl" in name.lower():
        return None
    if name.startswith("LibreOffice/"):  # its AppVersion is that of the Excel which it imitates
        return name.partition("$")[0].replace("/", " ")
    return f"{name} {version}".strip() or "a program that does not name itself"
