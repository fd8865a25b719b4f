"""The observations in a table, down one column or across each row."""

from dataclasses import replace

from xlhmm import limits
from xlhmm.messages import InputError, listed, quoted
from xlhmm.reading.data.columns import choose_column
from xlhmm.reading.data.search import Search, Words
from xlhmm.reading.data.subjects import groups_of, paragraphs
from xlhmm.reading.data.table import Table
from xlhmm.reading.data.wide import sequence_rows, unlabelled, unpadded
from xlhmm.reading.rows import Row


def sequences_in(table: Table, search: Search) -> list[Words]:
    if rows := sequence_rows(table, search):
        return _lines(rows, search)
    column = choose_column(table, search)
    if column is None:
        rows = unlabelled(table.body, search) if search.split == "lines" else table.body
        return _lines(without_matrix_padding(rows, search), search)
    if table.lines:
        search.remarks.append(f"read the row {quoted(table.name(column))}")
        table = replace(table, body=[Row(table.lines[column], row.cells) for row in table.body])
    elif len(table.columns) > 1 and not search.column:
        search.remarks.append(f"read the column {quoted(table.name(column))}")
    cells = [Row(row.number, [row.cell(column)]) for row in table.body]
    if holds_runs(cells, search):
        return _lines(cells, search)
    return [down(rows, column, search) for rows in groups_of(table, column, search)]


def holds_runs(rows: list[Row], search: Search) -> bool:
    """Whether each row's one cell is a whole sequence, such as ACGT. The last may be a short remainder."""
    cells = [row.cells[0] for row in rows[:-1] or rows]
    runs = [cell for cell in cells if not search.is_symbol(cell) and len(search.words_in(cell[:200])) > 1]
    long = [cell for cell in runs if len(cell) > 2 or not cell.isdigit() or len(rows) == 1]
    return 2 * len(long) > len(cells) and any(search.fill(search.words_in(cell[:200])) for cell in long)


def down(rows: list[Row], column: int, search: Search) -> Words:
    blanks = [str(row.number) for row in rows if not row.cell(column)]
    if blanks and not search.alphabet.takes_gaps:
        raise InputError(f"line {blanks[0]}: the observation is blank; write ? for a missing one")
    if blanks:
        search.remarks.append(f"took the blank on line {listed(blanks, 6)} as missing")
    return [(f"line {row.number}", row.cell(column) or "?") for row in rows]


def without_matrix_padding(rows: list[Row], search: Search) -> list[Row]:
    """With no header, only rows of one length can have been padded."""
    widths = {len(row.cells) for row in rows}
    return unpadded(rows, min(widths), search) if len(rows) > 1 and len(widths) == 1 and min(widths) > 1 else rows


def _lines(rows: list[Row], search: Search) -> list[Words]:
    groups = paragraphs(rows) if search.split == "blank" else [[row] for row in rows]
    if len(groups) > 1 and not search.split:
        search.remarks.append("took each line as a sequence (--split none joins them)")
    return across(groups, search)


def across(groups: list[list[Row]], search: Search) -> list[Words]:
    """Every cell of each group of rows, as one sequence."""
    sequences: list[Words] = []
    steps = 0
    for rows in groups:
        sequences.append([])
        for row in rows:
            found = _words_of(row, search)
            steps += len(found)
            limits.at_most(limits.STEPS, steps, f"steps by line {row.number}", "use fewer observations")
            sequences[-1] += [(f"line {row.number}", word) for word in found]
        if not sequences[-1]:
            raise InputError(f"line {rows[0].number}: sequence {len(sequences)} is empty; delete it")
    return sequences


def _words_of(row: Row, search: Search) -> list[str]:
    """Among spaced symbols, `33` is a slip and not two threes; and a word that is wrong is quoted whole."""

    def is_whole(cell: str) -> bool:
        short = len(cell) < 4 and cell.isdigit()
        return len(row.cells) > 1 and (short or not search.fill(search.words_in(cell[:200])))

    return [word for cell in row.cells for word in ([cell] if is_whole(cell) else search.words_in(cell))]
