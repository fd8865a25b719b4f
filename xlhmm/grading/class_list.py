"""Reading the students' names from a roster: a name on each line, or a table with a column of names."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from xlhmm import limits
from xlhmm.files import is_spreadsheet, read_bytes, text_of
from xlhmm.messages import InputError, counted, listed, notice, quoted, reading
from xlhmm.parsing.cells import is_caption, is_prose
from xlhmm.parsing.dialects import TableReader
from xlhmm.parsing.rows import NOTHING, SPACES, WIDE_SPACES, Row, uncommented
from xlhmm.parsing.shape import CERTAIN, Sought
from xlhmm.parsing.sheets import sheets_of
from xlhmm.parsing.table import Table

_NAME_COLUMNS = (
    (r"(student |full )?names?|students?",),
    (r"(first|given|fore) ?names?|first|vorname|prénom|nombre", r"(last|family|sur|nach) ?name|last|nom|apellidos?"),
    (r"(student |user |net)?id|login|user ?name|email( address)?",),
    (r"e mail( address)?",),
)
"""The headings whose columns make up a name, the best first."""
_NOT_STUDENTS = ("points possible", "student test", "test student", "total")
"""The rows that a gradebook adds. Canvas begins with the first."""
_NO_NAME = re.compile(r"\S+@\S+|[0-9]+")


def words_of(name: str) -> list[str]:
    """Its runs of letters and digits, each letter with its marks."""
    return "".join(each if unicodedata.category(each)[0] in "LMN" else " " for each in name).split()


def read_names(path: Path) -> list[str]:
    with reading(path):
        content = read_bytes(path, limits.DATA_BYTES)
        if is_spreadsheet(content):
            rows = next(iter(sheets_of(content).values()), [])
            names = _names_in(_READER.in_sheet(rows))
        else:
            names = _READER.read_text(uncommented(text_of(content)), _names_in)
    notice(f"{path}: read {counted(len(names), 'student')}: {listed(map(quoted, names), 2)}.")
    return names


def _name_columns(header: Sequence[str]) -> list[int]:
    heads = [" ".join(words_of(cell[:100].casefold())) for cell in header[:100]]
    for patterns in _NAME_COLUMNS:
        found = [next((c for c, head in enumerate(heads) if re.fullmatch(each, head)), -1) for each in patterns]
        if min(found) >= 0:
            return found
    return []


def _preference(table: Table) -> int:
    """Spaces stand within names, and any other separator that the file has parts something."""
    if table.separator == NOTHING and any(re.search("[\t;,|]", cell) for cell in table.columns[0]):
        return 1
    named = bool(_name_columns(table.header))
    if table.separator == SPACES or (table.separator == WIDE_SPACES and not (named and len(table.header) > 1)):
        return 0
    return 3 if named else 2


_READER = TableReader(
    Sought(lambda cell: any(map(str.isalnum, cell)), lambda row: CERTAIN if _name_columns(row) else 0, any_label=True),
    preference=_preference,
    empty="has no names",
)


def _names_in(table: Table) -> list[str]:
    limits.at_most(limits.STUDENTS, len(table.body), "students", "split the class")
    columns = _name_columns(table.header)
    named = [(row, " ".join(map(row.cell, columns))) for row in table.body] if columns else _without_header(table)
    folded = [" ".join(words_of(name[:100].casefold())) for _, name in named]
    first = folded.index(_NOT_STUDENTS[0]) if _NOT_STUDENTS[0] in folded[:3] else 0
    names, lines = [], dict[str, int]()
    for (row, written), key in list(zip(named, folded, strict=True))[first:]:
        name = " ".join(written.split())
        if columns and key in _NOT_STUDENTS:
            continue
        if not key or len(name) > limits.NAME_CHARACTERS or re.search(r"[\x00-\x1f\x7f-\x9f]", name):
            raise InputError(f"line {row.number}: {quoted(name)} is no name; it needs 1 to 80 letters or digits")
        if (other := lines.setdefault(key, row.number)) != row.number:
            raise InputError(f"line {row.number}: {quoted(name)} is on line {other} too; add a number to one")
        names.append(name)
    if not names:
        raise InputError("has no names; write one on each line")
    return names


def _without_header(table: Table) -> list[tuple[Row, str]]:
    """A name is a row's one cell that is no number or address, or two such cells with a comma between."""
    rows = [*table.above, *table.body]
    if len(rows) == 1 and _name_columns(re.split("[\t;,|]", "\t".join(rows[0].cells))):
        raise InputError(f"has no names under the heading on line {rows[0].number}")
    rows = rows[1:] if len(rows) > 1 and rows[1].number > rows[0].number + 1 and _is_title(rows[0]) else rows
    worded = [[cell for cell in row.cells if cell and not _NO_NAME.fullmatch(cell)] or row.cells[:1] for row in rows]
    words_over_numbers = len(worded[0]) == len(rows[-1].cells) > max(map(len, worded[1:]), default=len(worded[0]))
    most = {",": 2, ";": 1}.get(table.separator, limits.DATA_CELLS)
    if words_over_numbers or max(map(len, worded)) > most:
        raise InputError(
            f"line {rows[0].number}: none of {listed(map(quoted, rows[0].cells), 4)} is plainly a name or its heading; "
            "head the column of names `name`"
        )
    names = (", ".join(cells) if table.separator == "," else cells[0] for cells in worded)
    return list(zip(rows, names, strict=True))


def _is_title(row: Row) -> bool:
    text = " ".join(row.cells)
    return len(row.cells) == 1 and (is_prose(text.split()) or is_caption(text) or any(map(str.isdigit, text)))
