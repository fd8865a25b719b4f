"""Writing rows as CSV, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable


def as_csv(rows: Iterable[Iterable[object]], separator: str = ",") -> str:
    """A cell that a spreadsheet would run as a formula gets an apostrophe. None is an empty cell."""
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return stream.getvalue()


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or re.fullmatch(r"[-+][0-9.]+(e[-+]?[0-9]+)?", cell):
        return cell
    return f"'{cell}" if re.match(r"\s*[=+\-@].|[\t\r]", cell, re.DOTALL) else cell
