"""Tables with one sequence to a row: which of their columns are steps, and where a row's padding starts."""

import re

from xlhmm import limits
from xlhmm.messages import InputError, listed, quoted
from xlhmm.parsing import cells
from xlhmm.parsing.dates import has_year, is_date
from xlhmm.parsing.numbers import is_gap
from xlhmm.parsing.rows import Row
from xlhmm.parsing.table import TextTable
from xlhmm.reading.data import headings
from xlhmm.reading.data.order import in_order
from xlhmm.reading.data.search import Search, Step

_PADDING = re.compile(r"(?i)|0([.,]0*)?(e\+00)?|-(1|9+)(\.0*)?|[*%_]|<?pad>?|\[pad\]")


def named_row(table: TextTable, search: Search) -> Row | None:
    """In a table that lies on its side, the row that `--column` or the lesson's own name picks out."""
    long = [row for row in table.body[:1000] if len(row.cells) > 2 and search.fill(row.cells[1:])]
    for is_named in (search.is_own_name, search.names_observations)[: 1 if search.options.column else 2]:
        found = [row for row in long if any(is_named(cell) and not search.is_data(cell) for cell in row.cells[:2])]
        if len(found) == 1 and not any(map(is_named, table.header)):
            return found[0]
    return None


def step_columns(table: TextTable, search: Search) -> range | None:
    """The columns of a headed table that are steps. None unless each row is a sequence."""
    steps = headings.step_columns(table.header)
    rest = [n for n in range(len(table.columns)) if n not in steps]
    if any(
        search.names_observations(table.heading(n)) and search.fill(table.columns[n]) for n in rest if n or not steps
    ):
        return None
    if not steps or not any(search.is_data(cell) for n in steps for cell in table.columns[n]):
        return _unnumbered_steps(table, search) if search.options.split == "lines" or len(table.body) == 1 else None
    if not search.options.split and len(table.body) > 1:
        first = table.header[steps[0]]
        if search.of_numbers and is_date(first) and rest and not any(map(headings.names_subjects, table.header)):
            names = listed((row.cell(0) for row in table.body), 3)
            one_series = all(has_year(row.cell(0)) for row in table.body)
            choice = "--split none joins them" if one_series else "--column with a row's name reads that one"
            raise InputError(f"the rows {names} are each a series; {choice}, and --split lines reads them all apart")
        if not _are_headed_as_steps(table, steps, search):
            return None
    return range(steps.start, len(table.columns)) if steps.stop == len(table.header) else steps


def _are_headed_as_steps(table: TextTable, steps: range, search: Search) -> bool:
    """`t1,t2`, `1,2,3`, `Mon,Tue` and `Obs1,Obs2,Obs3` are. `x1,x2` and `day,obs1,obs2,obs3` may be several series."""
    stem = headings.stem_of(table.header[steps[0]])
    if search.names_steps(stem) or not stem:
        return len(table.header) > 2 or not table.header[steps[0]].isdigit()
    has_steps_down = any(map(search.names_steps, table.header))
    return len(steps) > 2 and len(stem) > 1 and search.names_observations(stem) and not has_steps_down


def times_along(table: TextTable, columns: list[int], search: Search) -> list[str]:
    """The headings of the columns, if they are dates or such as `day 3`; or else an empty label for each."""
    names = [table.heading(n) for n in columns]
    are_times = all(is_date(name) or search.names_time(headings.stem_of(name)) for name in names)
    return names if are_times else [""] * len(names)


def _unnumbered_steps(table: TextTable, search: Search) -> range | None:
    """From the first column that holds observations to the last, leaving out the identifiers at either end."""

    def is_step(n: int) -> bool:
        heading = table.heading(n)
        if search.names_rows(heading) or cells.is_total(heading) or (n == 0 and not heading):
            return False
        return any(search.is_data(cell) or cells.is_meant_as_value(cell) for cell in table.columns[n])

    found = [n for n in range(len(table.columns)) if is_step(n)]
    if len(found) < 2:
        return None
    if found[0] == 0 and len(table.body) > 2 and cells.counts_up(table.columns[0]):
        raise InputError(
            f"the column {quoted(table.name(0))} may number the rows or hold observations; "
            "head it `id`, or head the steps t1, t2 and so on"
        )
    if inner := [n for n in range(found[0], found[-1]) if search.names_rows(table.heading(n))]:
        raise InputError(f"the column {quoted(table.name(inner[0]))} stands among the steps; move it to the left")
    return range(found[0], found[-1] + 1)


def in_step_order(table: TextTable, steps: range, search: Search) -> list[int]:
    """Those columns, with the earliest first. Columns that were sorted as text stand as t1, t10, t2."""
    limits.at_most(limits.DATA_CELLS, len(table.body) * len(steps), "cells", "use fewer steps")
    names = [table.heading(n) for n in steps]
    numbers = cells.numbering(names)
    if len(set(numbers)) == len(names) and numbers != sorted(numbers) and not search.options.keep_order:
        order = [n for _, n in sorted(zip(numbers, steps, strict=True))]
        search.remarks.append(f"took the steps in the order {listed(map(table.heading, order), 3)}")
        return order
    if not all(map(has_year, names)):
        return list(steps)
    dates = [Step(table.top, str(n), table.heading(n)) for n in steps]
    return [int(step.word) for step in in_order(dates, search)]


def unlabelled(rows: list[Row], search: Search) -> list[Row]:
    """Lines with no header, without the name that begins each of them."""
    names = [row.cells[0] for row in rows]
    if any(search.is_data(name) or search.is_miscased(name) or cells.is_meant_as_value(name) for name in names):
        if cells.counts_up(names):
            search.remarks.append("took the first column as observations (if it numbers the rows, head it `id`)")
        return rows
    if not all(names) or not all(row.cells[1:] for row in rows):
        return rows
    return [Row(row.number, row.cells[1:]) for row in rows]


def without_padding(line: list[str], search: Search) -> list[str]:
    end = len(line)
    while end and not search.is_symbol(line[end - 1]) and (is_gap(line[end - 1]) or _PADDING.fullmatch(line[end - 1])):
        end -= 1
    return line[:end]


def unpadded(rows: list[Row], search: Search) -> list[Row]:
    """Rows that were filled out to one length, at their own lengths."""
    trimmed = [Row(row.number, without_padding(row.cells, search)) for row in rows]
    if empty := next((row for row in trimmed if not row.cells), None):
        raise InputError(f"line {empty.number}: the row holds no observation; delete it, or write ? for a missing one")
    padding = {cell: None for row, short in zip(rows, trimmed, strict=True) for cell in row.cells[len(short.cells) :]}
    if padding:
        marks = listed(quoted(mark) if mark else "blanks" for mark in padding)
        search.remarks.append(f"took {marks} at the end of a row as padding")
    return trimmed
