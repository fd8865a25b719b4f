"""What separates the sequences in a column of observations: a column of subjects, or empty rows."""

from itertools import groupby, pairwise

from xlhmm.messages import listed, quoted
from xlhmm.reading.data import words
from xlhmm.reading.data.search import Search
from xlhmm.reading.data.table import Table
from xlhmm.reading.rows import Row


def groups_of(table: Table, column: int, search: Search) -> list[list[Row]]:
    """The rows of each sequence."""
    if search.split == "lines":
        return [[row] for row in table.body]
    if search.split:
        return paragraphs(table.body) if search.split == "blank" else [table.body]
    if subjects := [n for n in range(len(table.header)) if n != column and _tells_apart(table, n, search)]:
        names = listed(quoted(table.name(n)) for n in subjects)
        groups = _by_subject(table, subjects)
        if len(groups) > 1:
            search.remarks.append(f"took each {names} as a sequence (--split none joins them)")
        return groups
    if not table.spaced and len(paragraphs(table.body)) > 1:
        search.remarks.append("passed over empty rows (--split blank starts a new sequence at each)")
    _remark_on_order(table, column, search)
    return [table.body]


def paragraphs(rows: list[Row]) -> list[list[Row]]:
    groups = [[rows[0]]]
    for before, row in pairwise(rows):
        if row.number > before.number + 1:
            groups.append([])
        groups[-1].append(row)
    return groups


def _filled_down(table: Table, column: int) -> list[str]:
    """A name that is written once, or in merged cells, holds for the rows under it."""
    cells = [row.cell(column) for row in table.body]
    for n in range(1, len(cells)):
        cells[n] = cells[n] or cells[n - 1]
    return cells


def _tells_apart(table: Table, column: int, search: Search) -> bool:
    """Whether the column names subjects. An `id` that never repeats, or a `trial` that counts, numbers the steps."""
    heading = table.header[column]
    if not words.is_subject_heading(heading) or not table.columns[column]:
        return False
    cells = _filled_down(table, column)
    if words.is_sequence_heading(heading) or any(before == after for before, after in pairwise(cells)):
        return True
    taking_turns = len(set(cells)) < len(cells)
    steps = (table.columns[n] for n, name in enumerate(table.header) if search.names_steps(name))
    return taking_turns and (not words.is_number(cells[0]) or any(len(set(s[:2])) == 1 for s in steps))


def _by_subject(table: Table, subjects: list[int]) -> list[list[Row]]:
    """A subject's rows are gathered from the whole table; a `sequence` ends wherever its column changes."""
    keyed = list(zip(zip(*(_filled_down(table, n) for n in subjects), strict=True), table.body, strict=True))
    if any(words.is_sequence_heading(table.header[n]) for n in subjects):
        return [[row for _, row in run] for _, run in groupby(keyed, lambda pair: pair[0])]
    groups: dict[tuple[str, ...], list[Row]] = {}
    for key, row in keyed:
        groups.setdefault(key, []).append(row)
    return list(groups.values())


def _remark_on_order(table: Table, column: int, search: Search) -> None:
    """Say so where another column hints that the rows are not one sequence in order."""
    for n in range(min(column, 5)):
        cells, name = _filled_down(table, n), quoted(table.name(n))
        runs = [cell for cell, _ in groupby(cells)]
        if 1 < len(runs) == len(set(runs)) <= len(cells) / 2:
            search.remarks.append(f"joined the rows of every {name} (head that column `sequence` to part them)")
            return
        if cells[0].isdigit() and (n == 0 or search.names_steps(table.heading(n))):
            steps = zip(pairwise(cells), table.body[1:], strict=True)
            if jump := next(((*pair, row.number) for pair, row in steps if not words.follows(*pair)), None):
                search.remarks.append(
                    f"took every row in the order of the file, though the column {name} goes from {quoted(jump[0])} "
                    f"to {quoted(jump[1])} at line {jump[2]} (a column headed `sequence` tells sequences apart)"
                )
                return
