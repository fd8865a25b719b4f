"""Reading the students' names from a roster: a name on each line, or a table with columns of names."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from xlhmm import limits
from xlhmm.files import is_spreadsheet, read_bytes, text_of
from xlhmm.messages import InputError, counted, listed, notice, quoted, reading
from xlhmm.parsing.cells import is_caption, is_prose
from xlhmm.parsing.rows import NOTHING, SEPARATORS, Row, split_rows, uncommented
from xlhmm.parsing.sheets import sheets_of

_FIRST = r"(first|given|fore|preferred) ?names?|first|vorname|prénom|nombre"
_LAST = r"(last|family|sur|nach|familien) ?name|last|nom( de famille)?|apellidos?( s)?"
_NAME_COLUMNS = (
    (r"(student |full )names?|students?",),
    (_FIRST, _LAST),
    (_FIRST, "name"),
    ("name", _LAST),
    ("names?",),
    (r"(student |user |net)?id|login|user ?name|email( address)?",),
    (r"e mail( address)?",),
)
"""The headings whose columns make up a name, the best first."""
POINTS_POSSIBLE = "points possible"
_NOT_STUDENTS = (POINTS_POSSIBLE, "student test", "test student", "total")
"""The rows that a gradebook adds. Canvas begins with the first."""
_NO_NAME = re.compile(r"\S+@\S+|[0-9]+")
_HEAD_LINES = 10
_ASK = "say which columns hold the names, as in --names 1,2 or --names First,Last"


@dataclass(frozen=True)
class Roster:
    """A class list as it came, and the students in it."""

    rows: Sequence[Row]
    separator: str
    heading: Row | None
    students: dict[str, Row]
    """Each student's row, under their name."""


def words_of(name: str) -> list[str]:
    """Its runs of letters and digits, each letter with its marks."""
    return "".join(each if unicodedata.category(each)[0] in "LMN" else " " for each in name).split()


def folded(text: str) -> str:
    """A name or a heading without its case and its punctuation."""
    return " ".join(words_of(text[:100].casefold()))


def read_roster(path: Path, names: str | Sequence[str] | None = None, encoding: str | None = None) -> Roster:
    """`names` are the columns that hold the names, by heading or by number from 1."""
    asked = [each.strip() for each in (names.split(",") if isinstance(names, str) else map(str, names or ()))]
    with reading(path):
        content = read_bytes(path, limits.DATA_BYTES)
        if is_spreadsheet(content):
            separator, rows = "tab", next(iter(sheets_of(content).values()), [])
        else:
            separator, rows = _rows_of(uncommented(text_of(content, encoding)), asked)
        rows = [row for row in rows if row.cells != ["---"]]  # the rule under a heading in Markdown
        heading, students = _students_in(rows, asked)
    mark = "," if separator in (NOTHING, "|") or is_spreadsheet(content) else SEPARATORS[separator]
    notice(f"{path}: read {counted(len(students), 'student')}: {listed(map(quoted, students), 2)}.")
    return Roster(rows, mark, heading, students)


def _rows_of(text: str, asked: Sequence[str]) -> tuple[str, list[Row]]:
    """The separator that lays bare a heading, or else one that parts the last line, with the rows under it."""
    limits.at_most(
        limits.STUDENTS + _HEAD_LINES, len(re.findall(r"(?m)^[^\w\n]*+\w", text)), "lines", "split the class"
    )
    last = text.rstrip().rpartition("\n")[2]
    cuttings, unclosed = {}, []
    for separator in (each for each in ("tab", ";", "|", ",") if SEPARATORS[each] in text):
        try:
            cuttings[separator] = split_rows(text, separator)
        except InputError as error:
            unclosed.append(error)
    for separator, rows in cuttings.items():
        if any(row.width > 1 and _name_columns(row, asked) for row in rows[:_HEAD_LINES]):
            return separator, rows
    if unclosed and not cuttings:
        raise unclosed[0]
    lines = split_rows(text, NOTHING)
    is_one_column = any(_name_columns(row, asked) for row in lines[:_HEAD_LINES])
    parting = [separator for separator in cuttings if SEPARATORS[separator] in last and not is_one_column]
    if not parting or (parting == [","] and not asked and re.fullmatch(r'"?[^,@0-9]++, [^,@0-9]++', last)):
        return NOTHING, lines  # as in `Lee, Ann`
    return parting[0], cuttings[parting[0]]


def _name_columns(row: Row, asked: Sequence[str]) -> list[int]:
    """The columns of the names, if the row is their heading."""
    heads = list(map(folded, row.cells[:100]))
    is_by_heading = asked and not all(map(str.isdecimal, asked))
    for patterns in [[re.escape(folded(each)) for each in asked]] if is_by_heading else _NAME_COLUMNS:
        found = [next((c for c, head in enumerate(heads) if re.fullmatch(each, head)), -1) for each in patterns]
        if min(found) >= 0:
            return found
    return []


def _students_in(rows: Sequence[Row], asked: Sequence[str]) -> tuple[Row | None, dict[str, Row]]:
    """The heading, if there is one, and each student's row."""
    heading = next((row for row in rows[:_HEAD_LINES] if _name_columns(row, asked)), None)
    if heading:
        body, columns = rows[rows.index(heading) + 1 :], _name_columns(heading, asked)
    else:
        body, columns = _without_title(rows), []
    if not body:
        raise InputError(f"has no names under the heading on line {heading.number}" if heading else "has no names")
    if asked and all(map(str.isdecimal, asked)):
        columns = [int(each) - 1 for each in asked]
        if not heading and _looks_like_a_heading(body):
            heading, body = body[0], body[1:]
    if asked and not (columns and 0 <= min(columns) <= max(columns) < max(row.width for row in body)):
        raise InputError(
            f"--names: it has no {listed(map(quoted, asked))}; line {rows[0].number} has {_cells(rows[0])}"
        )
    if not asked:
        columns = _plain_columns(body, columns, heading) if heading else _unheaded_columns(body)
    return heading, _students(body, columns, has_heading=bool(heading))


def _cells(row: Row) -> str:
    return listed(map(quoted, row.cells), 6)


def _without_title(rows: Sequence[Row]) -> Sequence[Row]:
    if len(rows) < 2 or len(rows[0].cells) > 1:
        return rows
    (text,) = rows[0].cells
    is_title = is_prose(text.split()) or is_caption(text) or any(map(str.isdigit, text))
    return rows[1:] if is_title and (rows[1].number > rows[0].number + 1 or len(rows[1].cells) > 1) else rows


def _worded_columns(rows: Sequence[Row]) -> list[int]:
    """Those that hold something other than numbers and addresses."""
    columns = range(max(len(row.cells) for row in rows))
    return [c for c in columns if any(row.cell(c) and not _NO_NAME.fullmatch(row.cell(c)) for row in rows)]


def _looks_like_a_heading(rows: Sequence[Row]) -> bool:
    """Whether the first row has words over a column of numbers or addresses, or one word over whole names."""
    if len(rows) < 2:
        return False
    words = [len(" ".join(row.cells).split()) for row in rows]
    return len(_worded_columns(rows)) > len(_worded_columns(rows[1:])) or (
        len(rows) > 2 and words[0] == 1 < min(words[1:])
    )


def _plain_columns(body: Sequence[Row], columns: list[int], heading: Row) -> list[int]:
    """A column `name` of single words may be only the surnames, if the next column's heading is in another language."""
    beside = [
        c for c in _worded_columns(body) if abs(c - columns[0]) == 1 and all(row.cell(c).istitle() for row in body)
    ]
    is_half = folded(heading.cell(columns[0])) == "name" and all(" " not in row.cell(columns[0]) for row in body)
    if len(columns) == 1 and is_half and any(len(row.cell(c)) > 1 for c in beside for row in body):
        raise InputError(f"line {heading.number}: of {_cells(heading)}, more than one may hold names; {_ASK}")
    return columns


def _unheaded_columns(rows: Sequence[Row]) -> list[int]:
    """A name is a row's one cell that is no number or address."""
    worded = _worded_columns(rows)
    if len(worded) > 1 or _looks_like_a_heading(rows):
        raise InputError(f"line {rows[0].number}: none of {_cells(rows[0])} is plainly a name or its heading; {_ASK}")
    return worded or [0]


def _students(body: Sequence[Row], columns: Sequence[int], has_heading: bool) -> dict[str, Row]:
    limits.at_most(limits.STUDENTS, len(body), "students", "split the class")
    names = [" ".join(" ".join(map(row.cell, columns)).split()) for row in body]
    keys = list(map(folded, names))
    first = keys.index(POINTS_POSSIBLE) if POINTS_POSSIBLE in keys[:3] else 0
    students, lines = {}, dict[str, int]()
    for row, name, key in list(zip(body, names, keys, strict=True))[first:]:
        if has_heading and key in _NOT_STUDENTS:
            continue
        if not key or len(name) > limits.NAME_CHARACTERS or re.search(r"[\x00-\x1f\x7f-\x9f]", name):
            raise InputError(f"line {row.number}: {quoted(name)} is no name; it needs 1 to 80 letters or digits")
        if (other := lines.setdefault(key, row.number)) != row.number:
            raise InputError(
                f"line {row.number}: {quoted(name)} is on line {other} too; add a number to one, or add a column of "
                "IDs to --names"
            )
        students[name] = row
    if not students:
        raise InputError("has no names; write one on each line")
    return students
