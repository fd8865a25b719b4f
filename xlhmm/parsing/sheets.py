"""The sheets of an .xlsx, .ods or .xls file as rows of cells."""

import io
import json
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from zipfile import ZipFile

from xlhmm import limits
from xlhmm.files import composed, is_zip, unpacking
from xlhmm.messages import InputError, notice
from xlhmm.parsing.numbers import as_word
from xlhmm.parsing.rows import Row, row_of

_ESCAPE = re.compile(r"_x00(?:[01][0-9A-Fa-f]|5F)_")
_KEEP_LESS = "keep only the observations in the file"
_PATIENCE = 20
"""Seconds for calamine, which needs less than one for the largest file that is allowed."""

_Sheets = Iterator[tuple[str, Iterable[Sequence[object]]]]


def sheets_of(content: bytes) -> dict[str, list[Row]]:
    """The visible sheets of an .xlsx, .ods or .xls that hold anything."""
    if not is_zip(content):
        sheets = _filled(_by_calamine(content, ".xls"))
        if any(rows[-1].number - rows[0].number >= len(rows) for rows in sheets.values()):
            notice("in an .xls file, an error such as #N/A reads as an empty cell; if there is one, save it as .xlsx.")
        return sheets
    with unpacking(content, limits.DATA_UNPACKED_BYTES), ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" not in archive.namelist():
            parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
            cells = sum(len(re.findall(rb"<(?:\w++:)?(?:c|row)[ />]", part)) for part in parts)
            limits.at_most(limits.DATA_CELLS, cells, "cells and rows", _KEEP_LESS)
            return _filled(_by_openpyxl(content, archive))
        if b'value-type="error"' in archive.read("content.xml"):  # calamine would read it as an empty cell
            raise InputError("has a cell that shows an error, such as #N/A; clear it, or save the file as .xlsx")
    return _filled(_by_calamine(content, ".ods"))


def _by_openpyxl(content: bytes, archive: ZipFile) -> _Sheets:
    """Excel stores a line break as an escape such as `_x000D_`, and that text itself as `_x005F_x000D_`."""
    from openpyxl import load_workbook  # slow to import, and text files do not need it
    from openpyxl.utils.escape import unescape

    # openpyxl drops each x005F_ from the shared strings, which would leave a user's text to be unescaped twice.
    shared = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("sharedStrings.xml"))
    typed = {each.decode() for each in re.findall(rb"_x005F(_x[0-9A-Fa-f]{4}_)", shared)}

    def shown(value: object) -> object:
        if not isinstance(value, str):
            return value
        return _ESCAPE.sub(lambda match: match[0] if match[0] in typed else unescape(match[0]), value)

    for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()
            yield sheet.title, (list(map(shown, row)) for row in sheet.iter_rows(values_only=True))


def _by_calamine(content: bytes, suffix: str) -> _Sheets:
    program = [sys.executable, "-P", str(Path(__file__).with_name("calamine_process.py")), str(2 * limits.DATA_CELLS)]
    try:
        printed = subprocess.run(program, input=content, capture_output=True, timeout=_PATIENCE, check=True).stdout
    except (subprocess.SubprocessError, OSError):
        raise InputError(
            f"cannot be read as an {suffix} file: it is damaged, has a password, or spans more than "
            f"{2 * limits.DATA_CELLS:,} cells; {_KEEP_LESS}, and save it as .xlsx or CSV"
        ) from None
    yield from json.loads(printed).items()


def _filled(sheets: _Sheets) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    size = 0
    for name, lines in sheets:
        for number, values in enumerate(lines, 1):
            size += len(values) + 3  # an empty row takes time too
            limits.at_most(limits.DATA_BYTES, size, "cells", _KEEP_LESS)
            if values and any(cells := [composed(as_word(value)) if value is not None else "" for value in values]):
                found.setdefault(name, []).append(row_of(number, cells))
                limits.at_most(limits.DATA_ROWS, len(found[name]), "rows", f"use at most {limits.STEPS:,} steps")
    return found
