"""The hidden sheet on which a workbook keeps the lesson that it was built from."""

import io
import json
from zipfile import ZipFile

from xlhmm import limits
from xlhmm.files import unpacking
from xlhmm.lesson.document import FORMAT, as_document
from xlhmm.messages import InputError
from xlhmm.reading.lesson_file import check_format, parse_lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.book import Book
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook.assembly import BARE, EXERCISE, FULL, Design, check_size
from xlhmm.workbook.layout import SOURCE

_NAME = "xlhmm_source"
_CHUNK = 30_000


def source_sheet(design: Design) -> Sheet:
    record = {
        "format": FORMAT,
        "name": design.lesson.name,
        "scaled": design.scaled,
        "edition": design.edition,
        "lesson": as_document(design.lesson),
    }
    # ASCII, fenced, and free of the `_x0041_` escapes of the file format: no program alters such text.
    text = json.dumps(record, separators=(",", ":")).replace("_x", "\\u005fx")
    chunks = [f"|{text[start : start + _CHUNK]}|" for start in range(0, len(text), _CHUNK)]
    sheet = Sheet(SOURCE, hidden=True)
    sheet.write(sheet.at(1, 1), "The lesson as it was built. xlhmm reads it to know the layout: leave it as it is.")
    sheet.names[_NAME] = sheet.at(2, 1, len(chunks))
    sheet.fill(sheet.names[_NAME], lambda r, _: chunks[r], styles.TEXT)
    return sheet


def is_ours(content: bytes) -> bool:
    """Without reading any sheet."""
    with unpacking(content, limits.WORKBOOK_UNPACKED_BYTES), ZipFile(io.BytesIO(content)) as archive:
        return "xl/workbook.xml" in archive.namelist() and _NAME.encode() in archive.read("xl/workbook.xml")


def read_design(book: Book) -> Design:
    try:
        area = book.names[_NAME]
        record = json.loads("".join(str(book.at(cell))[1:-1] for cell in area[:1000, 0]))
        check_format(record["format"])
        if record["edition"] not in (FULL, BARE, EXERCISE) or not record["lesson"]["sequences"]:
            raise ValueError
        design = Design(parse_lesson(record["lesson"], str(record["name"])), bool(record["scaled"]), record["edition"])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"the lesson kept on its {SOURCE} sheet is damaged; build the workbook again") from None
    check_size(design)
    return design
