"""The dates beside a column of observations, and the order that they put it in."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from xlhmm.messages import InputError, quoted
from xlhmm.parsing import cells
from xlhmm.parsing.dates import Moment, has_year, is_date, timelines
from xlhmm.parsing.numbers import is_number
from xlhmm.parsing.table import TextTable
from xlhmm.parsing.timing import time_as_number
from xlhmm.reading.data import headings
from xlhmm.reading.data.search import Search, Step

_SEARCHED = 30
_LONGEST = 5
"""A date may be spread over so many columns, as year, month, day and time are."""


def time_columns(table: TextTable, search: Search) -> range:
    """The columns that together say when each row was observed. Empty if none does."""
    columns = [[row.cell(n) for row in table.body] for n in range(min(len(table.columns), _SEARCHED))]
    own = [search.is_own_name(table.heading(n)) for n in range(len(columns))]
    named = [search.names_time(table.heading(n)) and not own[n] for n in range(len(columns))]
    for n in range(1, len(columns) - 1):
        named[n] = named[n] or (named[n - 1] and bool(headings.PARTS_OF_DATES.fullmatch(table.heading(n))))
    dated = [_holds_dates(column, search) and not own[n] for n, column in enumerate(columns)]
    dated[-1] = dated[-1] and not is_number(columns[-1][0])
    months = [is_dated and column[0].strip(".").isalpha() for is_dated, column in zip(dated, columns, strict=True)]
    for size in range(_LONGEST, 0, -1):
        for span in (range(start, start + size) for start in range(len(columns) - size + 1)):
            days = [n for n in span[:-1] if size > 2 and (months[n + 1] or (n > span.start and months[n - 1]))]
            if all(named[n] or dated[n] or n in days for n in span):
                labels = [" ".join(filter(None, parts)) for parts in zip(*(columns[n] for n in span), strict=True)]
                if 2 * sum(map(has_year, labels)) > len(labels) and (size == 1 or all(map(is_date, labels))):
                    return span
    times = [n for n, column in enumerate(columns) if named[n] or dated[n] or _counts_time(column, search)]
    times += [n for n, column in enumerate(columns) if not own[n] and _counts_steps(table.heading(n), column, search)]
    return range(times[0], times[0] + 1) if times else range(0)


def _holds_dates(column: list[str], search: Search) -> bool:
    """Numbers such as 2002 are dates only if they keep to an order, or repeat."""
    filled = [cell for cell in column if cell]
    if not filled or not any(map(is_date, filled[:3])) or 4 * sum(map(is_date, filled)) < 3 * len(filled):
        return False
    if not is_number(filled[0]):
        return not search.fill(filled)
    numbers = cells.numbering([cell for cell in filled if is_date(cell)])
    even = sum(abs(after - before) <= 1 for before, after in pairwise(numbers))
    return len(numbers) > 1 and (numbers in (sorted(numbers), sorted(numbers)[::-1]) or 2 * even >= len(numbers))


def _counts_time(column: list[str], search: Search) -> bool:
    """Whether its cells are such as `Day 3`."""
    first = cells.numbered(column[0])
    return first is not None and search.names_time(first[0]) and bool(cells.numbering(column))


def _counts_steps(heading: str, column: list[str], search: Search) -> bool:
    """Whether it is headed such as `visit`, and mostly counts up."""
    is_named = heading.casefold() in ("step", "visit", "wave", search.step_name.casefold())
    numbers = cells.numbering(column) if is_named else []
    return 2 * sum(after == before + 1 for before, after in pairwise(numbers)) >= len(numbers) > 0


class Direction(NamedTuple):
    """How a sequence's labels run."""

    falls: list[Step]
    """The steps that are earlier than the one before."""
    rises: int
    ties: int
    dated: bool
    """Whether they have years. Months, hours and counters may begin again."""


def course_of(steps: Sequence[Step]) -> Direction:
    """Under the reading of the labels that has the fewest steps out of order."""
    dated = [step for step in steps if is_date(step.label)]
    if 2 * len(dated) > len(steps):
        lines = timelines([step.label for step in dated])
    else:
        dated = [step for step in steps if time_as_number(step.label) is not None]
        lines = [[(time_as_number(step.label) or 0,) for step in dated]]
    courses = [_course(dated, line) for line in lines] or [Direction([], 0, 0, False)]
    return min(courses, key=lambda each: (min(len(each.falls), each.rises + each.ties), len(each.falls)))


def _course(steps: Sequence[Step], moments: Sequence[Moment]) -> Direction:
    pairs = list(pairwise(moments))
    falls = [step for step, (before, after) in zip(steps[1:], pairs, strict=True) if after < before]
    rises = sum(after > before for before, after in pairs)
    return Direction(falls, rises, len(pairs) - rises - len(falls), bool(steps) and has_year(steps[0].label))


def in_order(steps: list[Step], search: Search, remedy: str = "") -> list[Step]:
    """The steps from the earliest to the latest. `remedy` says how else to settle labels that step back."""
    course = course_of(steps)
    if search.options.keep_order or not course.falls:
        return steps
    if not (course.rises or course.ties) and (course.dated or len(course.falls) > 1):
        search.remarks.append("put the rows in order of time, the oldest first")
        return steps[::-1]
    step = course.falls[0]
    if course.dated or len(course.falls) > course.rises + 1:
        raise InputError(
            f"line {step.line}: time steps back, from {quoted(steps[steps.index(step) - 1].label)} to "
            f"{quoted(step.label)}; sort the rows, {remedy}or give --keep-order to take them as they stand"
        )
    search.remarks.append(f"went on though time steps back on line {step.line}")
    return steps
