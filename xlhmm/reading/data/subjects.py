"""What separates the sequences in a column of observations: a column of subjects, or empty rows."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise

from xlhmm.messages import InputError, listed, quoted
from xlhmm.parsing.dates import is_date
from xlhmm.parsing.numbers import is_number
from xlhmm.parsing.table import LIST, TextTable
from xlhmm.parsing.timing import time_as_number
from xlhmm.reading.data import headings
from xlhmm.reading.data.columns import named_column
from xlhmm.reading.data.missing import with_empty_lines
from xlhmm.reading.data.order import Direction, course_of, in_order
from xlhmm.reading.data.search import Search, Step

_SEARCHED = 30


def sequences_of(steps: list[Step], table: TextTable, used: Sequence[int], search: Search) -> list[list[Step]]:
    """A column's steps, one for each row, parted into sequences. `used` are the columns that they came from."""
    by, split = search.options.by, search.options.split
    others = [n for n in range(min(len(table.columns), _SEARCHED)) if n not in used]
    if by and named_column(table, by, "--by") == used[0]:
        raise InputError(f"--by names {quoted(by)}, which holds the observations; name the column of subjects")
    if split == "lines":
        return [[step] for step in steps]
    if split == "blank":
        return [in_order(group, search) for group in paragraphs(steps)]
    subjects = [named_column(table, by, "--by")] if by else [n for n in others if _tells_apart(table, n, search)]
    if len(groups := _by_subject(steps, table, subjects)) > 1 and not split:
        varying = [quoted(table.name(n)) for n in subjects if len(set(_filled_down(table, n))) > 1]
        for n in [] if by else subjects:
            _check_spellings(table, n)
        search.remarks.append(f"took each {varying[-1]} as a sequence")
        return [in_order(group, search) for group in groups]
    if len(table.columns) == 1 and table.separator != LIST:
        return [with_empty_lines(steps, search)]
    if split:
        return [steps if len(groups) > 1 else in_order(steps, search)]
    _check_one_subject(steps, table, others, search)
    parted = table.separator != LIST and len(paragraphs(steps)) > 1
    if parted:
        search.remarks.append("passed over empty rows (--split blank parts the sequences at them)")
    return [in_order(steps, search, "part them with --split blank, " if parted else "name their subjects with --by, ")]


def paragraphs(steps: list[Step]) -> list[list[Step]]:
    groups = [[steps[0]]]
    for before, step in pairwise(steps):
        if step.line > before.line + 1:
            groups.append([])
        groups[-1].append(step)
    return groups


def _filled_down(table: TextTable, column: int) -> list[str]:
    """A name that is written once, or in merged cells, holds for the rows under it."""
    cells = [row.cell(column) for row in table.body]
    for n in range(1, len(cells)):
        cells[n] = cells[n] or cells[n - 1]
    return cells


def _tells_apart(table: TextTable, column: int, search: Search) -> bool:
    """Whether the column names subjects. An `id` that never repeats, or a `trial` that counts, numbers the steps."""
    heading, cells = table.heading(column), _filled_down(table, column)
    if not headings.names_subjects(heading):
        return False
    if headings.SEQUENCES.fullmatch(heading) or any(before == after for before, after in pairwise(cells)):
        return True
    taking_turns = len(set(cells)) <= len(cells) / 2 if is_number(cells[0]) else len(set(cells)) < len(cells)
    steps = (table.columns[n] for n, name in enumerate(table.header) if search.names_steps(name))
    return taking_turns and (cells[0] not in ("0", "1") or any(len(set(s[:2])) == 1 for s in steps))


def _check_spellings(table: TextTable, column: int) -> None:
    """`Ann`, `ANN` and `Ann.` may be one subject."""
    first_spellings: dict[str, str] = {}
    for row, name in zip(table.body, _filled_down(table, column), strict=True):
        first = first_spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if first != name:
            raise InputError(
                f"line {row.number}: {quoted(name)} and {quoted(first)} may be one subject; spell them alike, "
                f"or give --by {quoted(table.name(column))} if they are two"
            )


def _by_subject(steps: list[Step], table: TextTable, subjects: list[int]) -> list[list[Step]]:
    """A subject's rows are gathered from the whole table; a `sequence` ends wherever its column changes."""
    keyed = list(zip(zip(*(_filled_down(table, n) for n in subjects), strict=True), steps, strict=False))
    if any(headings.SEQUENCES.fullmatch(table.heading(n)) for n in subjects):
        return [[step for _, step in run] for _, run in groupby(keyed, lambda pair: pair[0])]
    groups: dict[tuple[str, ...], list[Step]] = {}
    for key, step in keyed:
        groups.setdefault(key, []).append(step)
    return list(groups.values())


def _check_one_subject(steps: list[Step], table: TextTable, others: list[int], search: Search) -> None:
    """Ask if a column seems to name subjects, whatever its heading. Remark on a column of names that stand in runs."""
    if search.options.keep_order:
        return
    course, remarks = course_of(steps), []
    for n in sorted(others, key=lambda n: is_number(table.body[0].cell(n))):
        names, heading = _filled_down(table, n), quoted(table.name(n))
        if not 1 < len(set(names)) <= 2 / 3 * len(names) or search.names_time(table.heading(n)):
            continue
        if all(map(is_date, names)) and (not is_number(names[0]) or not table.header):
            continue
        in_runs = len(list(groupby(names))) == len(set(names))
        counters = [m for m in others if in_runs and m != n and _begins_again(_filled_down(table, m), names, course)]
        if counters or _has_own_times(steps, course, table, n, in_runs):
            again = f"the column {quoted(table.name(counters[0]))} begins" if counters else "its dates begin"
            raise InputError(
                f"{again} again for each {heading}, such as {listed(dict.fromkeys(names), 2)}; "
                f"give --by {heading} for a sequence each, or --keep-order for one sequence"
            )
        if in_runs and n < 5 and not is_number(names[0]) and not course.dated:
            remarks.append(f"joined the rows of every {heading} (--by parts them)")
    search.remarks.extend(remarks[:1])


def _begins_again(column: list[str], names: list[str], course: Direction) -> bool:
    """Whether the column rises within each run of one name, and falls back at the next.

    That may be chance, unless it begins alike each time, if the table's times go steadily on.
    """
    numbers = [number for number in map(time_as_number, column) if number is not None]
    if len(numbers) < len(column):
        return False
    runs = [[number for _, number in run] for _, run in groupby(zip(names, numbers, strict=True), lambda row: row[0])]
    if not all(before < after for run in runs for before, after in pairwise(run)):
        return False
    if len({run[0] for run in runs}) == 1:
        return True
    falls = sum(after[0] <= before[-1] for before, after in pairwise(runs))
    return 3 * falls >= len(runs) and not (course.rises and not course.falls and not course.ties)


def _has_own_times(steps: list[Step], course: Direction, table: TextTable, column: int, in_runs: bool) -> bool:
    """Whether the times repeat or step back, but keep to an order under each name in the column."""
    names = _filled_down(table, column)
    if not (course.ties or (course.falls and course.rises)):
        return False
    if not in_runs and not (course.falls and course.rises and course.dated):  # subjects may take turns at each time
        is_always_there = 4 * max(Counter(names).values()) > 3 * len({step.label for step in steps})
        may_count_hours = all(is_number(name) and (len(name) < 3 or not name.isdecimal()) for name in names)
        if not is_always_there or may_count_hours or not course.ties:
            return False
    courses = map(course_of, _by_subject(steps, table, [column]))
    return all(not each.ties and not (each.falls and each.rises) for each in courses)
