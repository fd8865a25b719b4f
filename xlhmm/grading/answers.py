"""Reading a student's file of text, or a spreadsheet of their own, into blocks."""

import json
from collections.abc import Iterator
from pathlib import Path

from xlhmm.files import is_spreadsheet, text_of
from xlhmm.grading.gathering import blocks_of
from xlhmm.grading.printout.grids import PastLimit
from xlhmm.grading.printout.reader import read_printout
from xlhmm.grading.printout.size import check_size
from xlhmm.grading.printout.vocabulary import Vocabulary
from xlhmm.grading.solution import Solution
from xlhmm.grading.submission import Submission
from xlhmm.messages import InputError
from xlhmm.parsing.sheets import sheets_of

_PROGRAMS = (".py", ".r", ".m", ".jl", ".java", ".c", ".cpp", ".js")
_LARGE, _END = 500_000, 5_000
"""Of a file with so many characters, so many at each end are read first."""


def read_answers(content: bytes, path: Path, solution: Solution) -> Submission:
    if content.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff")):
        raise InputError("is a PDF or a picture; hand in the text that the program printed")
    text = "\n".join(_lines_of_sheets(content)) if is_spreadsheet(content) else text_of(content)
    if path.suffix.lower() in _PROGRAMS:
        raise InputError("is a program; run it, and check what it prints")
    text = _printed_by_notebook(text) if path.suffix.lower() == ".ipynb" else text
    vocabulary = Vocabulary(solution)
    if len(text) > _LARGE:
        _refuse_at_once(text, vocabulary)
    check_size(text, solution)
    return Submission(blocks_of(read_printout(text, vocabulary), vocabulary))


def _refuse_at_once(text: str, vocabulary: Vocabulary) -> None:
    """Refuse a table that runs on past the limits, from its headings and its last rows alone."""
    head, tail = text.rfind("\n", 0, _END) + 1, text.find("\n", len(text) - _END) + 1
    try:
        read_printout(text[:head] + (text[tail:] if tail else ""), vocabulary)
    except PastLimit as error:
        raise InputError(f"near its end, {str(error).partition(': ')[2]}") from None
    except InputError:
        return  # the two ends may not fit together


def _printed_by_notebook(text: str) -> str:
    """What a Jupyter notebook's cells printed, without their code."""
    try:
        outputs = [output for cell in json.loads(text)["cells"] for output in cell.get("outputs", ())]
        return "\n\n".join("".join(each.get("text") or each.get("data", {}).get("text/plain", "")) for each in outputs)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("is not a notebook that Jupyter saved; hand in the text that it printed") from None


def _lines_of_sheets(content: bytes) -> Iterator[str]:
    """A line for each row, between tabs. Of several sheets, each is headed by its name."""
    sheets = sheets_of(content)
    for name, rows in sheets.items():
        last = 0
        yield from ["", f"{name}:"] if len(sheets) > 1 else []
        margin = min(next(c for c, cell in enumerate([*row.cells, "."]) if cell) for row in rows)
        for row in rows:
            yield from [""] * (row.number - last - 1)
            yield "\t".join(" ".join(cell.split()) for cell in row.cells[margin:])
            last = row.number
