"""Finding the table among a file's rows: its margin, its header, its totals, and which way up it is."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from xlhmm import limits
from xlhmm.messages import InputError, listed
from xlhmm.reading.data import words
from xlhmm.reading.data.header import count_headings, known_headings, numbers_the_steps, usual_width
from xlhmm.reading.data.search import Search
from xlhmm.reading.rows import Row

_TOTAL = re.compile(r"((grand |sub)?totals?|sum|mean|average|avg|median)\b", re.IGNORECASE)
_TOTAL_OR_NAME = re.compile(r"(mode|count|min|max)\b", re.IGNORECASE)
_MOST_TURNED = 30


@dataclass(frozen=True)
class Table:
    header: list[str]
    """Empty where nothing names the columns."""
    body: list[Row]
    lines: tuple[int, ...] = ()
    """In a table that was turned upright, the line of the file that each column was."""
    spaced: bool = False
    """Whether gaps between the rows' numbers are mere layout, and no empty rows."""

    @cached_property
    def columns(self) -> list[list[str]]:
        """The cells of each column. A short row adds nothing to those that it does not reach."""
        columns: list[list[str]] = [[] for _ in range(max(len(self.header), *(len(row.cells) for row in self.body)))]
        for row in self.body:
            for column, cell in zip(columns, row.cells, strict=False):
                column.append(cell)
        return columns

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def name(self, column: int) -> str:
        """What `--column` would call it."""
        return self.heading(column) or str(column + 1)


def is_total(cell: str) -> bool:
    return bool(_TOTAL.match(cell))


def find_table(rows: list[Row], search: Search) -> Table:
    rows = _without_margin([row for row in rows if any(row.cells)], search)
    if turned := _turned(rows, search):
        return turned
    count, heading = count_headings(rows, search)
    if count == len(rows):
        raise InputError(f"holds no observation under the heading on line {rows[-1].number}")
    if heading is None:
        return Table([], _without_totals(rows, search))
    search.remarks.append(f"took line {listed(str(row.number) for row in rows[:count])} as a heading")
    body = [row for row in rows[count:] if row.cells != heading.cells or numbers_the_steps(row.cells, search)]
    body = _without_totals(body or rows[count:], search)  # files joined end to end repeat their header
    return Table(_header(heading.cells, body, search), body)


def _without_margin(rows: list[Row], search: Search) -> list[Row]:
    if not rows:
        raise InputError("holds no observation")
    widest = max(rows, key=lambda row: len(row.cells))
    limits.at_most(limits.DATA_ROWS, len(widest.cells), f"cells on line {widest.number}", "use fewer observations")
    if search.column and search.column.isdigit():  # it counts from the edge of the sheet
        return rows
    margin = min(next(n for n, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.number, row.cells[margin:]) for row in rows]


def _header(cells: list[str], body: list[Row], search: Search) -> list[str]:
    """The names of the columns, or nothing if the last heading is only a title."""
    known, width, steps = known_headings(cells, search), usual_width(body), words.step_columns(cells)
    bare = len(body) == 1 or len(cells) != width or all(search.is_data(cell) for row in body for cell in row.cells)
    titled = words.is_caption(cells) or (words.is_prose(cells) and bare)
    if titled and search.column not in cells:
        return []
    if (known or steps) and _lacks_first_heading(cells, body, search):
        return ["", *cells]
    chosen = bool(search.column) and any(map(search.is_own_name, cells))
    fits = len(cells) == width or (len(cells) > 1 and len(known) > (len(cells) > width + 1) and len(body) > 1)
    return cells if fits or steps or chosen or len(known) > 1 else []


def _lacks_first_heading(cells: list[str], body: list[Row], search: Search) -> bool:
    """R and pandas print no heading over the row numbers."""
    if not cells[0] or any(len(row.cells) != len(cells) + 1 for row in body):
        return False
    first, second = ([row.cells[n] for row in body] for n in (0, 1))
    if search.names_steps(cells[0]):  # or else it is the last column that has no heading
        return words.counts_up(first) and (words.counts_up(second) or not search.fill(second))
    return words.counts_up(first) or (len(body) == 1 and len(cells) > 1 and first[0] in ("0", "1"))


def _without_totals(body: list[Row], search: Search) -> list[Row]:
    """Drop the closing rows of totals. Max may be a person, so it counts only under numbers, dates or a total."""

    def label(row: Row) -> str:
        found = [cell for cell in row.cells if cell and not words.is_value(cell) and not search.is_data(cell)]
        return found[0] if found and len(row.cells) > 1 else ""

    end = len(body)
    while end > 1 and (is_total(label(body[end - 1])) or _TOTAL_OR_NAME.match(label(body[end - 1]))):
        end -= 1
    named = bool(label(body[end - 1])) and not words.kind_of(label(body[end - 1]))
    while named and end < len(body) and not is_total(label(body[end])):
        end += 1
    if end < len(body):
        search.remarks.append(f"passed over the summary on line {listed(str(row.number) for row in body[end:])}")
    return body[:end]


def _turned(rows: list[Row], search: Search) -> Table | None:
    """A table whose headings run down its left side, turned upright."""
    start = next((n for n, row in enumerate(rows) if _is_long(row)), len(rows))
    block = rows[start:]
    if not 0 < len(block) <= _MOST_TURNED or not _has_headings_at_left(block, search):
        return None
    if any(search.is_data(cell) for row in rows[:start] for cell in row.cells):
        return None
    if start:
        search.remarks.append(f"took line {listed(str(row.number) for row in rows[:start])} as a heading")
    header, *cells = map(list, zip_longest(*(row.cells for row in block), fillvalue=""))
    body = [Row(block[-1].number, step) for step in cells if any(step)]
    lines = tuple(row.number for row in block)
    return Table([cell.removesuffix(":") for cell in header], _without_totals(body, search), lines)


def _is_long(row: Row) -> bool:
    return len(row.cells) > 3 and not words.is_prose(row.cells)


def _has_headings_at_left(block: list[Row], search: Search) -> bool:
    labels = [row.cells[0].removesuffix(":") for row in block]
    if (search.split == "lines" and not search.column) or len(set(labels)) < len(labels):
        return False
    if any(
        search.is_data(label) or words.is_value(label) or search.is_miscased(label) for label in labels if label[1:]
    ):
        return False
    if any(map(search.is_data, labels)) or any(map(search.names_observations, block[0].cells[1:])):
        return False
    holding = [label for label, row in zip(labels, block, strict=True) if search.fill(row.cells[1:])]
    if any(map(search.names_observations, holding)):
        return True
    if not holding or any(map(words.kind_of, labels)) or any(len(row.cells) != len(block[0].cells) for row in block):
        return False
    if len(block) == 1:  # `Green Red Blue Red` starts with a slip, where `balls: Red Blue Red` has a name
        return block[0].cells[0].endswith(":") or (search.alphabet.unspaced and len(labels[0]) > 1)
    if words.is_subject_heading(labels[0]) or (not labels[0] and len(block) > 2):
        return False  # a sequence to a row
    return len(block) <= 3 and any(all(map(search.is_data, row.cells[1:])) for row in block)
