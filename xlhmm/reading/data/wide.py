"""Tables with one sequence to a row: which of their columns are steps, and where a row's padding starts."""

import re

from xlhmm import limits
from xlhmm.messages import InputError, listed, quoted
from xlhmm.reading.data import words
from xlhmm.reading.data.search import Search
from xlhmm.reading.data.table import Table, is_total
from xlhmm.reading.rows import Row

_PADDING = re.compile(r"|0([.,]0*)?(e\+00)?|-(1|9+)(\.0*)?|[-–—.*%_]|<?(pad|na)>?|\[pad\]", re.IGNORECASE)


def is_identifier(heading: str, search: Search) -> bool:
    return search.names_steps(heading) or words.is_subject_heading(heading)


def without_padding(cells: list[str], search: Search) -> list[str]:
    end = len(cells)
    while end and _is_padding(cells[end - 1], search):
        end -= 1
    return cells[:end]


def _is_padding(cell: str, search: Search) -> bool:
    return not search.is_symbol(cell) and (words.is_gap(cell) or bool(_PADDING.fullmatch(cell)))


def sequence_rows(table: Table, search: Search) -> list[Row] | None:
    """The rows of a headed table, cut down to their steps. None unless each row is a sequence."""
    steps = _step_columns(table, search) if table.header and not (search.column or table.lines) else None
    if not steps:
        return None
    if others := [quoted(table.name(n)) for n in range(len(table.columns)) if n not in steps]:
        search.remarks.append(f"passed over the column {listed(others)}")
    rows = [Row(row.number, row.cells[steps.start : steps.stop]) for row in table.body]
    return unpadded(_in_step_order(rows, [table.heading(n) for n in steps], search), len(steps), search)


def _in_step_order(rows: list[Row], headings: list[str], search: Search) -> list[Row]:
    """Columns that were sorted as text stand as t1, t10, t2."""
    numbers = [number for number in map(words.number_in, headings) if number is not None]
    one_series = len(set(numbers)) == len(headings) and len(set(map(words.stem_of, headings))) == 1
    if not one_series or numbers == sorted(numbers):
        return rows
    limits.at_most(limits.DATA_CELLS, len(rows) * len(numbers), "cells", "use fewer steps")
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    search.remarks.append(f"took the steps in the order {listed((headings[n] for n in order), 3)}")
    return [Row(row.number, [row.cell(n) for n in order]) for row in rows]


def _step_columns(table: Table, search: Search) -> range | None:
    steps = words.step_columns(table.header)
    rest = [n for n in range(len(table.columns)) if n not in steps]
    if any(
        search.names_observations(table.heading(n)) and search.fill(table.columns[n]) for n in rest if n or not steps
    ):
        return None
    if steps and any(search.is_data(cell) for n in steps for cell in table.columns[n]):
        if search.split == "lines" or _says_so(table, steps, rest, search):
            return _to_the_end(steps, table)
        return None
    return _unnumbered_steps(table, search) if search.split == "lines" or len(table.body) == 1 else None


def _to_the_end(steps: range, table: Table) -> range:
    """A row that is longer than its header loses nothing."""
    return range(steps.start, len(table.columns)) if steps.stop == len(table.header) else steps


def _says_so(table: Table, steps: range, rest: list[int], search: Search) -> bool:
    """Whether the header alone shows that a row is a sequence. `day,die1,die2` and `me1,me2` do not."""
    stem = words.stem_of(table.header[steps[0]])
    if words.is_subject_heading(stem) or any(search.is_own_name(table.heading(n)) for n in rest):
        return False
    if len(table.body) == 1 or search.names_steps(stem) or not stem:
        return len(table.body) == 1 or len(steps) > 2 or not table.header[steps[0]].isdigit() or bool(rest)
    if any(search.names_steps(table.heading(n)) for n in rest):
        return False
    subjects = [table.columns[n] for n in rest if words.is_subject_heading(table.heading(n))]
    one_row_each = any(len(set(cells)) == len(cells) for cells in subjects)
    return one_row_each or (len(steps) > 2 and len(stem) > 1 and search.names_observations(stem))


def _unnumbered_steps(table: Table, search: Search) -> range | None:
    """From the first column that holds observations to the last, leaving out the identifiers at either end."""

    def is_step(n: int) -> bool:
        heading, cells = table.heading(n), table.columns[n]
        if is_identifier(heading, search) or is_total(heading) or (n == 0 and not heading):
            return False
        return any(search.is_data(cell) or words.is_value(cell) for cell in cells)

    found = [n for n in range(len(table.columns)) if is_step(n)]
    if len(found) < 2:
        return None
    if found[0] == 0 and len(table.body) > 2 and words.counts_up(table.columns[0]):
        raise InputError(
            f"the column {quoted(table.name(0))} may number the rows or hold observations; "
            "head it `id`, or head the steps t1, t2 and so on"
        )
    if found[0] == 0:
        _remark_if_counting(table.columns[0], search)
    if inner := [n for n in range(found[0], found[-1]) if is_identifier(table.heading(n), search)]:
        raise InputError(f"the column {quoted(table.name(inner[0]))} stands among the steps; move it to the left")
    return range(found[0], found[-1] + 1)


def _remark_if_counting(firsts: list[str], search: Search) -> None:
    if words.counts_up(firsts):
        search.remarks.append("took the first column as observations (if it numbers the rows, head it `id`)")


def unlabelled(rows: list[Row], search: Search) -> list[Row]:
    """Lines with no header, without the name that begins each of them."""
    labels = [row.cells[0] for row in rows]
    if any(search.is_data(label) or words.is_value(label) or search.is_miscased(label) for label in labels if label):
        _remark_if_counting(labels, search)
        return rows
    if not all(labels) or not all(row.cells[1:] for row in rows):
        return rows
    search.remarks.append(f"took {listed(map(quoted, labels), 3)} as the names of the sequences")
    return [Row(row.number, row.cells[1:]) for row in rows]


def unpadded(rows: list[Row], width: int, search: Search) -> list[Row]:
    """Rows that were filled out to `width` cells, at their own lengths."""
    trimmed = [Row(row.number, without_padding(row.cells, search)) for row in rows]
    padding: dict[str, None] = {}
    for row, short in zip(rows, trimmed, strict=True):
        if not short.cells:
            raise InputError(
                f"line {row.number}: the row holds no observation; delete it, or write ? for a missing one"
            )
        padding |= dict.fromkeys(row.cells[len(short.cells) :] + [""] * (len(row.cells) < width))
    if padding:
        marks = listed(quoted(mark) if mark else "blanks" for mark in padding)
        search.remarks.append(f"took {marks} at the end of a row as padding (write ? for a missing observation)")
    return trimmed
