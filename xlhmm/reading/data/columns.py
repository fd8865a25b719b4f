"""Which column of a table holds the observations."""

from collections.abc import Iterable

from xlhmm.messages import InputError, listed, unknown
from xlhmm.reading.data import words
from xlhmm.reading.data.search import Search
from xlhmm.reading.data.table import Table, is_total
from xlhmm.reading.data.wide import is_identifier, without_padding


def choose_column(table: Table, search: Search) -> int | None:
    """None where the table has no header and every cell of it is an observation."""
    if search.column:
        return _as_told(table, search.column)
    if len(table.columns) == 1:
        return 0
    return _by_heading(table, search) if table.header else _by_content(table, search)


def _as_told(table: Table, column: str) -> int:
    folded = [heading.casefold() for heading in table.header]
    if column.casefold() in folded:
        return folded.index(column.casefold())
    if column in map(str, range(1, len(table.columns) + 1)):
        return int(column) - 1
    raise InputError(f"--column: {unknown('column', column, map(table.name, range(len(table.columns))))}")


def _holding_symbols(table: Table, search: Search) -> list[int]:
    return [n for n, cells in enumerate(table.columns) if search.fill(cells)]


def _by_heading(table: Table, search: Search) -> int:
    """The first of these lists that has one column in it decides."""
    holding = set(_holding_symbols(table, search))
    free = [n for n in range(len(table.columns)) if not _is_taken(table, n, search)]
    likely = [n for n in free if n in holding]
    own = [n for n in free if search.is_own_name(table.heading(n)) and _may_be_slips(table.columns[n], search)]
    named = [n for n in free if search.names_observations(table.heading(n))]
    uncounted = [n for n in likely if len(table.columns[n]) < 4 or not words.counts_up(table.columns[n])]
    for candidates in (own, [n for n in named if n in holding], uncounted, likely, [] if likely else named or free):
        if len(candidates) == 1:
            _check_not_an_index(table, candidates[0], free, search)
            return candidates[0]
    if not likely:
        sought = f"the symbols {listed(search.alphabet.symbols)}" if search.alphabet.symbols else "numbers"
        raise InputError(f"no column holds {sought}; name one with --column")
    raise _several(map(table.name, likely), table)


def _is_taken(table: Table, column: int, search: Search) -> bool:
    """Whether the column numbers, names or sums the rows. One headed `sequence` may hold ACGT instead."""
    heading, cells = table.heading(column), table.columns[column]
    if search.is_own_name(heading):
        return False
    if heading in ("X", "n", "N") and column == 0 and len(cells) > 1:  # R calls its row numbers X
        return words.counts_up(cells)
    if words.is_sequence_heading(heading):
        runs = [cell for cell in cells if not search.is_symbol(cell) and (len(cell) > 2 or not cell.isdigit())]
        nothing_else = column == len(table.header) - 1 and all(is_identifier(name, search) for name in table.header)
        return not (nothing_else or (2 * len(runs) > len(cells) and search.fill(runs)))
    unheaded = not heading and column < len(table.header)
    return unheaded or is_identifier(heading, search) or (is_total(heading) and len(table.columns) > 2)


def _may_be_slips(cells: list[str], search: Search) -> bool:
    """Whether a column under the lesson's own name is its observations, however many are wrong."""
    if len(cells) > 2 and words.counts_up(cells):
        return False
    return not any(cells) or any(search.is_data(cell) or words.is_value(cell) for cell in cells)


def _check_not_an_index(table: Table, column: int, free: list[int], search: Search) -> None:
    """A first column of 1, 2, 3 does not become the observations just because the numbers beside it are wrong."""
    if column == 0 and words.counts_up(table.columns[0]) and not search.names_observations(table.heading(0)):
        others = [n for n in free if n and any(map(words.is_value, table.columns[n]))]
        if others:
            raise _several(map(table.name, [0, *others]), table)


def _by_content(table: Table, search: Search) -> int | None:
    rows, width = table.body, len(table.columns)
    cells = (without_padding(row.cells, search) if width > 2 else row.cells for row in rows)
    only_symbols = all(search.is_data(cell) for row in cells for cell in row)
    if len(rows) == 1 or search.split == "lines" or (search.split and only_symbols):
        return None
    holding = _holding_symbols(table, search)
    counting = words.is_number(table.columns[0][0]) and words.counts_up(table.columns[0])
    if only_symbols and 0 in holding:
        if counting and len({len(row.cells) for row in rows}) == 1:
            if width == 2 and len(rows) > 3 and not search.alphabet.symbols:  # numbers seldom count up by chance
                return 1
            raise InputError(
                "the first column may number the steps or hold observations; "
                "give --column 2 for a table, or --split lines for a sequence on each line"
            )
        return None
    holding = [n for n in holding if n or not counting]
    if len(holding) == 1:
        return holding[0]
    if holding and 0 not in holding and (counting or len(rows) > 2 or not any(map(words.is_value, table.columns[0]))):
        raise _several(map(table.name, holding), table)
    return 1 if width == 2 and not holding and not any(map(search.is_data, table.columns[0][3:])) else None


def _several(names: Iterable[str], table: Table) -> InputError:
    return InputError(
        f"the {'rows' if table.lines else 'columns'} {listed(names)} could each be the observations; "
        "choose with --column, or give --split lines if each line is a sequence"
    )
