"""A series of counts or measurements: how its file is separated, and the dates that stand beside it."""

import re

from xlhmm import limits
from xlhmm.reading.data import words
from xlhmm.reading.data.search import Search, Words
from xlhmm.reading.data.table import Table
from xlhmm.reading.numerals import is_numeral

_PERIOD = re.compile(r"[0-9]{4}[ :-]?[QMWH][0-9]{1,2}|[QH][1-4][ -]?[0-9]{2,4}|quarter|period|yr|qtr", re.IGNORECASE)


def separator_of(sample: str, search: Search) -> str:
    """In a file of numbers, a comma may part the cells, the decimals or the thousands. Empty is white space."""
    lines = [line.strip(" \r") for line in sample.split("\n") if line.strip()]
    body = lines[len(lines) // 2 :]
    if found := next((mark for mark in "\t;|" if 2 * sum(mark in line for line in body) > len(body)), None):
        return found
    numbers = [line.strip('"') for line in lines if is_numeral(line.strip('"'))]
    if 2 * len(numbers) > len(lines) and not _are_two_columns(lines, numbers, search):
        return "\t"  # one column
    parted = sum("," in line and not _has_spaced_decimals(line) for line in body)
    return "," if 2 * parted >= len(body) else ""


def _are_two_columns(lines: list[str], numbers: list[str], search: Search) -> bool:
    """`1900,13` is a number too. A heading, a first column that counts, or `--column` shows that it is not."""
    if not all(re.search("[, ]", number) for number in numbers):
        return False
    first = next(n for n, line in enumerate(lines) if line.strip('"') == numbers[0])
    headed = bool(first) and len(lines[first - 1].split(",")) == len(lines[first].split(",")) > 1
    firsts = [re.split("[, ]", line)[0] for line in lines[first:] if line[0].isdigit()]
    counting = len(firsts) > 2 and words.counts_up(firsts)
    return '"' not in lines[first] and (headed or counting or len(lines) == 1 or search.column not in (None, "1"))


def _has_spaced_decimals(line: str) -> bool:
    cells = line.split()
    return len(cells) > 1 and all(is_numeral(cell) and cell[-1] != "," for cell in cells if "," in cell)


def step_labels(table: Table, sequences: list[Words], search: Search) -> tuple[str, ...]:
    """The dates in the rows that the observations came from, if each row gave one."""
    steps = [cell for sequence in sequences for cell in sequence]
    by_place = {f"line {row.number}": row for row in table.body}
    if len(steps) != len(table.body) or not (table.lines or all(place in by_place for place, _ in steps)):
        return ()
    rows = table.body if table.lines else [by_place[place] for place, _ in steps]
    for n in range(min(len(table.columns), 8)):
        cells, heading = [row.cell(n) for row in rows], table.heading(n)
        if cells == list(map(str, range(1, len(cells) + 1))) or all(
            c in ("", w) for c, (_, w) in zip(cells, steps, strict=True)
        ):
            continue
        named = search.names_steps(heading) and not heading.casefold().startswith(("unnamed", "index"))
        if named or _PERIOD.fullmatch(heading) or _is_date(cells[0]):
            return tuple(" ".join(cell.removesuffix(" 00:00:00").split())[: limits.NAME_CHARACTERS] for cell in cells)
    return ()


def _is_date(cell: str) -> bool:
    dated = words.kind_of(cell) in ("date", "month", "weekday")
    return dated or bool(_PERIOD.fullmatch(cell) or re.fullmatch("(1[6-9]|20)[0-9][0-9]", cell))
