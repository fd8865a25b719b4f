"""Which column of a table holds the observations."""

from collections.abc import Sequence
from itertools import pairwise

from xlhmm import limits
from xlhmm.messages import InputError, counted, listed, quoted, unknown
from xlhmm.parsing import cells
from xlhmm.parsing.numbers import POINT, is_gap, is_number, read_number
from xlhmm.parsing.table import LIST, TextTable
from xlhmm.reading.data import headings
from xlhmm.reading.data.search import Search
from xlhmm.reading.data.wide import without_padding


def find_column(table: TextTable, name: str) -> list[int]:
    """The columns that an option may mean: those with that heading, or else the one with that number."""
    named = [
        n for n, heading in enumerate(table.header) if heading.casefold() in (name.casefold(), f"#{name.casefold()}")
    ]
    return named or [n for n in range(len(table.columns)) if name == str(table.margin + n + 1)]


def named_column(table: TextTable, name: str, option: str) -> int:
    found = find_column(table, name)
    if not found:
        raise InputError(f"{option}: {unknown('column', name, map(table.name, range(len(table.columns))))}")
    if len(found) > 1:
        numbers = " or ".join(str(table.margin + n + 1) for n in found)
        raise InputError(f"several columns are headed {name!r}; give {option} {numbers}")
    return found[0]


def choose_features(table: TextTable, times: range, search: Search) -> list[int]:
    """The columns that `--column` lists, or those with the features' names. With no header, those of numbers."""
    features, names = search.features, search.columns_named or [search.options.column or ""]
    if search.options.column:
        if features and len(names) != len(features):
            raise InputError(f"--column names {counted(len(names), 'column')}, for the features {listed(features)}")
        limits.at_most(limits.FEATURES, len(names), "features in --column", "use fewer")
        columns = [named_column(table, name, "--column") for name in names]
        if len(set(columns)) < len(columns):
            raise InputError(f"--column {quoted(search.options.column)} names a column twice")
        return columns
    headed = [name for name in features if name.casefold() in map(str.casefold, table.header)]
    if len(headed) == len(features):
        return [named_column(table, name, "--column") for name in features]
    if headed:
        absent = next(name for name in features if name not in headed)
        raise InputError(f"features: {unknown('column', absent, table.header)}; or list the columns with --column")
    _, holding = _candidates(table, times, search)
    if len(holding) == len(features) and table.header:
        raise InputError(
            f"the lesson has the features {listed(features)}, and the columns are {listed(map(table.name, holding))}; "
            "say which is which, by listing the columns after --column in the features' order"
        )
    if len(holding) != len(features):
        remedy = f"list {len(features)} of them, as in --column 2,3"
        raise InputError(
            f"the lesson has the features {listed(features)}, and the columns that hold numbers are "
            f"{listed(map(table.name, holding)) or 'none'}; "
            + (remedy if len(holding) > len(features) else "give each feature a column of its own")
        )
    return holding


def action_column(table: TextTable, taken: Sequence[int], search: Search) -> list[int]:
    """The one headed `action`, or else one that is not `taken` and mostly holds the lesson's actions, if any does."""
    if not search.actions:
        return []

    def holds_actions(column: Sequence[str]) -> bool:
        filled = [cell for cell in column if not is_gap(cell) and cell not in ("", "-")]
        return 2 * sum(cell in search.actions and not is_number(cell) for cell in filled) >= max(1, len(filled))

    columns = [n for n, name in enumerate(table.header) if name.casefold() in ("action", "actions")]
    columns = columns or [n for n, column in enumerate(table.columns) if n not in taken and holds_actions(column)]
    if len(columns) > 1:
        numbers = listed(str(table.margin + n + 1) for n in columns)
        raise InputError(f"the columns {numbers} could each be the actions; head just one of them 'action'")
    return columns


def choose_column(table: TextTable, times: range, search: Search) -> int | None:
    """None where the table has no header and each of its lines is a sequence. `times` are its columns of dates."""
    if search.options.column:
        return named_column(table, search.options.column, "--column")
    if len(table.columns) == 1:
        return 0
    if not table.header and _is_all_observations(table, times, search):
        return None
    free, holding = _candidates(table, times, search)
    own = [n for n in free if search.is_own_name(table.heading(n)) and _may_be_slips(table.columns[n])]
    named = [n for n in free if search.names_observations(table.heading(n))]
    varied = [n for n in holding if not cells.are_labels(table.columns[n])]
    for candidates in (own, [n for n in named if n in holding or not holding], varied, holding):
        if len(candidates) == 1:
            _check_not_an_index(table, candidates[0], free, search)
            return candidates[0]
    if not holding:
        sought = "numbers" if search.of_numbers else f"the symbols {listed(search.alphabet.symbols)}"
        line, shown = table.body[0].number, _beginnings(table, free or range(len(table.columns)))
        raise InputError(f"line {line}: no column plainly holds {sought} ({shown}); name one with --column")
    raise _which_column(table, varied or holding)


def _candidates(table: TextTable, times: range, search: Search) -> tuple[list[int], list[int]]:
    """The columns that have no other job, and those of them that hold observations."""
    by = find_column(table, search.options.by or "")
    free = [n for n in range(len(table.columns)) if n not in by and not _is_taken(table, n, times, search)]
    return free, [n for n in free if search.fill(table.columns[n])]


def _is_taken(table: TextTable, column: int, times: range, search: Search) -> bool:
    """Whether the column numbers, names or sums the rows. One headed `sequence` may hold ACGT instead."""
    heading, own = table.heading(column), table.columns[column]
    if search.is_own_name(heading):
        return False
    if headings.SEQUENCES.fullmatch(heading):
        runs = [cell for cell in own if not search.is_symbol(cell) and (len(cell) > 2 or not cell.isdigit())]
        nothing_else = column == len(table.header) - 1 and all(map(search.names_rows, table.header))
        return not (nothing_else or (2 * len(runs) > len(own) and search.fill(runs)))
    if search.names_rows(heading):
        return not _are_measurements(own)  # an animal's `step` is a length
    if column == 0 and heading in ("X", "n", "N", ""):  # R calls its row numbers X, and pandas nothing
        return column in times or cells.counts_up(own) or bool(table.header and not heading)
    return column in times or (cells.is_total(heading) and len(table.columns) > 2 and not search.of_numbers)


def _are_measurements(column: Sequence[str]) -> bool:
    """Whether they have fractions, and go both up and down."""
    numbers = [read_number(cell.replace(",", POINT), POINT) or 0 for cell in column if is_number(cell)]
    rises = {after > before for before, after in pairwise(numbers) if after != before}
    return len(rises) > 1 and any(number % 1 for number in numbers)


def _may_be_slips(column: list[str]) -> bool:
    """Whether a column under the lesson's own name is its observations, however many are wrong."""
    return not (len(column) > 2 and cells.counts_up(column))


def _check_not_an_index(table: TextTable, column: int, free: list[int], search: Search) -> None:
    """A column of 1, 2, 3 does not become the observations just because the values beside it are wrong."""
    own = table.columns[column]
    if (cells.are_labels(own) or cells.counts_up(own)) and not search.names_observations(table.heading(column)):
        others = [n for n in free if n > column and any(map(cells.is_meant_as_value, table.columns[n]))]
        if others:
            raise _which_column(table, [column, *others])


def _is_all_observations(table: TextTable, times: range, search: Search) -> bool:
    """Whether a table with no header is lines of observations. It asks if they may as well be columns."""
    rows, width, split = table.body, len(table.columns), search.options.split
    if len(rows) == 1 or split == "lines":
        return True
    lines = [without_padding(row.cells, search) if width > 2 else row.cells for row in rows]
    if not all(
        search.fill([line[n] for line in lines if n < len(line)] or ["?", *lines[0]]) for n in range(min(width, 3))
    ):
        return False
    lengths = [len(row.cells) for row in rows]
    if times or (table.has_labels and (search.of_numbers or not all(map(search.is_data, table.columns[0])))):
        return False
    if split:
        return True
    rectangle = len(set(lengths)) == 1
    if rectangle and cells.counts_up(table.columns[0]) and (table.separator != LIST or len(rows) > 2):
        raise InputError(
            "the first column may number the steps or hold observations; "
            "give --column 2 for a table, or --split lines for a sequence on each line"
        )
    blank_cells = len({row.width for row in rows}) == 1 or (width == 2 and 2 * lengths.count(2) > len(rows))
    wrapped = len(rows) > 2 and len(set(lengths[:-1])) == 1 and lengths[-1] <= lengths[0]
    if (
        search.of_numbers
        and (wrapped or blank_cells)
        and width <= max(4, len(rows)) + (20 if wrapped and not rectangle else 0)
    ):
        raise _which_column(table, range(width))
    return True


def _beginnings(table: TextTable, columns: Sequence[int]) -> str:
    return "; ".join(
        f"{table.name(n)} begins {' '.join(cell[:12] for cell in table.columns[n][:2])}" for n in columns[:3]
    )


def _which_column(table: TextTable, columns: Sequence[int]) -> InputError:
    lines = ", or give --split lines if each line is a sequence, or --split none if they are all one"
    dated = table.header and table.has_labels and not headings.step_columns(table.header)
    return InputError(
        f"the columns {listed(map(table.name, columns), 8)} could each be the observations "
        f"({_beginnings(table, columns)}); "
        f"choose with --column{'' if dated else lines}"
    )
