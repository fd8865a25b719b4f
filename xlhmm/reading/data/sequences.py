"""The observations in a table, down one column or across each row, or in a printed list."""

from dataclasses import replace
from typing import NamedTuple

from xlhmm import limits
from xlhmm.messages import InputError, listed, quoted, unknown
from xlhmm.parsing import cells
from xlhmm.parsing.dates import is_date
from xlhmm.parsing.lists import ListItem
from xlhmm.parsing.rows import Row
from xlhmm.parsing.table import LIST, TextTable
from xlhmm.reading.data import headings, wide
from xlhmm.reading.data.columns import action_column, choose_column, choose_features, find_column
from xlhmm.reading.data.order import time_columns
from xlhmm.reading.data.search import Search, Step
from xlhmm.reading.data.subjects import paragraphs, sequences_of


class FoundSequences(NamedTuple):
    sequences: list[list[Step]]
    source: str = ""
    """What the notice calls the place that they were in."""
    features: tuple[str, ...] = ()
    """The names of the columns, if a step has several."""
    has_actions: bool = False


def sequences_in(table: TextTable, search: Search) -> FoundSequences:
    if search.features or (search.columns_named and not find_column(table, search.options.column or "")):
        return _in_columns(table, search)
    if row := wide.named_row(table, search):
        return _in_row(row, table, search)
    _check_heading_is_no_slip(table, search)
    _check_dash_is_no_unit(table, search)
    table.check_rows()
    if table.header and not search.options.column and (steps := wide.step_columns(table, search)):
        return _in_rows(table, steps, search)
    if table.header:
        table.check_columns()
    times = time_columns(table, search)
    column = choose_column(table, times, search)
    if column is None:
        return FoundSequences(_in_lines(table.body, search))
    source = f"the column {quoted(table.name(column))}" if table.header or len(table.columns) > 1 else ""
    runs = [Row(row.number, [row.cell(column)]) for row in table.body]
    if _holds_runs(runs, search):
        return FoundSequences(_across(runs, search), source)
    if not table.header:
        table.check_columns()
    times = range(0) if column in times else times
    return _down_columns(table, [column], times, search)._replace(source=source)


def _in_columns(table: TextTable, search: Search) -> FoundSequences:
    """A step of several features in each row."""
    table.check_rows()
    table.check_columns()
    times = time_columns(table, search)
    if len(table.columns) == len(search.features):  # a column that merely rises is a feature then, and no date
        times = times if table.header else range(0)
    columns = choose_features(table, times, search)
    found = _down_columns(table, columns, range(0) if set(columns) & set(times) else times, search)
    names = tuple(table.heading(n) or f"x{number}" for number, n in enumerate(columns, 1))
    return found._replace(source=f"the columns {listed(quoted(table.name(n)) for n in columns)}", features=names)


def _down_columns(table: TextTable, columns: list[int], times: range, search: Search) -> FoundSequences:
    first, *others = (_down(table, column, times, search) for column in columns)
    actions = action_column(table, [*columns, *times, *find_column(table, search.options.by or "")], search)
    beside = [
        *([step.word for step in steps] for steps in others),
        *([row.cell(n) for row in table.body] for n in actions),
    ]
    steps = [step._replace(others=tuple(words[t] for words in beside)) for t, step in enumerate(first)]
    if actions:
        search.remarks.append(f"took the actions from the column {quoted(table.name(actions[0]))}")
    return FoundSequences(sequences_of(steps, table, [*columns, *actions, *times], search), has_actions=bool(actions))


def _check_heading_is_no_slip(table: TextTable, search: Search) -> None:
    """Above bare words or letters, one more like them may be a heading or a slip."""
    header, alphabet = table.header, search.alphabet
    vouched = len(table.above) > 1 or search.known_headings(header) or any(map(search.names_observations, header))
    if not header or vouched:
        return
    doubtful = [cell for cell in header if cell[1:] and search.is_miscased(cell)]
    if not (search.options.column or all(map(cells.is_meant_as_value, alphabet.symbols))):
        letters = alphabet.unspaced and all(len(cell) == 1 for cell in header)
        word = len(header) == 1 and " " not in header[0] and not alphabet.unspaced
        if word or (letters and 1 in (len(header), len(table.body))):
            doubtful += header
    if doubtful and not search.of_numbers:
        raise InputError(
            f"line {table.top}: {unknown('symbol', doubtful[0], alphabet.symbols)}. "
            f"If it is a heading and no observation, say so with --column {quoted(doubtful[0])}"
        )


def _check_dash_is_no_unit(table: TextTable, search: Search) -> None:
    """The only dash of a file of one column, under its heading, may say that it has no units."""
    column = table.columns[0] if search.of_numbers and len(table.header) == len(table.columns) == 1 else []
    if column[:1] == ["-"] and "-" not in column[1:] and not search.options.missing:
        line = table.body[0].number
        raise InputError(f"line {line}: '-' may be a row of units or a missing value; delete it, or give --missing -")


def blank_on(line: int | str) -> InputError:
    """Among symbols, a blank may be either a gap or a slip."""
    return InputError(f"line {line}: the observation is blank; write ? for a missing one, or give --missing ''")


def _down(table: TextTable, column: int, times: range, search: Search) -> list[Step]:
    blanks = [str(row.number) for row in table.body if not row.cell(column)]
    if blanks and not search.of_numbers and "" not in search.options.missing:
        raise blank_on(blanks[0])
    if blanks:
        which = f" under {quoted(table.name(column))}" if search.features or search.columns_named else ""
        search.remarks.append(f"took the blank{which} on line {listed(blanks, 3)} as missing")
    return [
        Step(row.number, row.cell(column) or "?", " ".join(filter(None, map(row.cell, times)))) for row in table.body
    ]


def _in_row(row: Row, table: TextTable, search: Search) -> FoundSequences:
    """One series of a table that lies on its side."""
    first = headings.step_columns(table.header).start or 1
    end = max(len(row.cells), len(table.header))
    while cells.is_total(table.heading(end - 1)):
        end -= 1
    order = wide.in_step_order(table, range(first, end), search)
    gap = "?" if search.of_numbers else ""
    times = wide.times_along(table, order, search)
    found = [Step(row.number, row.cell(n) or gap, time) for n, time in zip(order, times, strict=True)]
    return FoundSequences([found], f"the row {quoted(row.cells[0].removesuffix(':'))}")


def _in_rows(table: TextTable, steps: range, search: Search) -> FoundSequences:
    """A sequence in each row of a headed table."""
    if len(table.body) == 1 and search.of_numbers and steps.start and is_date(table.heading(steps.start)):
        return _in_row(table.body[0], table, search)
    order = wide.in_step_order(table, steps, search)
    rows = wide.unpadded([Row(row.number, [row.cell(n) for n in order]) for row in table.body], search)
    lines = _across(rows, search)
    if all(len(line) <= len(order) for line in lines):
        times = wide.times_along(table, order, search)
        lines = [[step._replace(label=time) for step, time in zip(line, times, strict=False)] for line in lines]
    return FoundSequences(lines, f"the columns {quoted(table.name(order[0]))} to {quoted(table.name(order[-1]))}")


def _in_lines(rows: list[Row], search: Search) -> list[list[Step]]:
    """With no header, only rows of one length can have been padded."""
    dots = {"...", "…"} - {*search.alphabet.symbols, *search.options.missing}
    if cut_short := next(((row.number, cell) for row in rows for cell in row.cells if cell in dots), None):
        line, mark = cut_short
        raise InputError(f"line {line}: {mark} may stand for items left out; write them all, or give --missing {mark}")
    first = rows[0].cells[0]
    named = len(rows) == 1 and (
        first.endswith(":") or (len(first) > 1 and (search.of_numbers or search.alphabet.unspaced))
    )
    rows = wide.unlabelled(rows, search) if named or search.options.split == "lines" else rows
    padded = len(rows) > 1 and len({len(row.cells) for row in rows}) == 1
    return _across(wide.unpadded(rows, search) if padded else rows, search)


def _holds_runs(rows: list[Row], search: Search) -> bool:
    """Whether each row's one cell is a whole sequence, such as ACGT. The last may be a short remainder."""
    column = [row.cells[0] for row in rows[:-1] or rows]
    runs = [cell for cell in column if not search.is_symbol(cell) and len(search.words_in(cell[:200])) > 1]
    long = [cell for cell in runs if len(cell) > 2 or not cell.isdigit() or len(rows) == 1]
    return 2 * len(long) > len(column) and any(search.fill(search.words_in(cell[:200])) for cell in long)


def _across(rows: list[Row], search: Search) -> list[list[Step]]:
    """Each row as a sequence, or under `--split blank` each run of rows."""
    lines, count = [], 0
    for row in rows:
        lines.append([Step(row.number, word) for word in _words_of(row, search)])
        count += len(lines[-1])
        limits.at_most(limits.STEPS, count, f"steps by line {row.number}", "use fewer observations")
    if search.options.split == "blank":
        return paragraphs([step for line in lines for step in line])
    if len(lines) > 1 and not search.options.split:
        search.remarks.append("took each line as a sequence (--split none joins them)")
    return lines


def _words_of(row: Row, search: Search) -> list[str]:
    """Among spaced symbols, `33` is a slip and not two threes; and a word that is wrong is quoted whole."""

    def is_whole(cell: str) -> bool:
        short = len(cell) < 4 and cell.isdigit()
        return len(row.cells) > 1 and (short or not search.fill(search.words_in(cell[:200])))

    words = [word for cell in row.cells for word in ([cell] if is_whole(cell) else search.words_in(cell))]
    return [word or "?" for word in words] if search.of_numbers and len(words) > 2 else words


def listed_sequences(node: ListItem, search: Search) -> FoundSequences:
    if node.bracket == "{":
        key, member = _member(node, search)
        whole = (
            replace(search, options=replace(search.options, column=None)) if key == search.options.column else search
        )
        return listed_sequences(member, whole)._replace(source=f"the list {quoted(key)}")
    items = node.items if node.bracket else [node]
    if not items:
        raise InputError(f"line {node.line}: an empty list holds no observation")
    if search.features and any(inner.bracket for item in items for inner in item.items):  # a list for each sequence
        parts = [listed_sequences(item, search) for item in items]
        return parts[0]._replace(sequences=[steps for part in parts for steps in part.sequences])
    if any(item.bracket != "{" for item in items):
        return sequences_in(TextTable([], node.rows(), LIST), search)
    if any(inner.bracket for item in items for inner in item.items):
        return FoundSequences([steps for item in items for steps in listed_sequences(item, search).sequences])
    return sequences_in(_table_of_records(items), search)


def _member(node: ListItem, search: Search) -> tuple[str, ListItem]:
    """The list in a JSON object that holds the observations."""
    lists = {item.key: item for item in node.items if item.bracket}
    column = search.options.column
    named = [key for key in lists if search.names_observations(key) or key == "sequences"]
    keys = [column] if column in lists else named or list(lists)
    if column and column not in lists and not (len(keys) == 1 and any(item.bracket for item in lists[keys[0]].items)):
        raise InputError(f"--column: {unknown('key', column, lists)}")
    if len(keys) != 1:
        raise InputError(f"choose a list with --column: {listed(keys)}" if keys else "holds no list of observations")
    return keys[0], lists[keys[0]]


def _table_of_records(records: list[ListItem]) -> TextTable:
    """JSON objects are the rows of a table, and their keys its header."""
    header = list(dict.fromkeys(item.key for record in records for item in record.items))
    limits.at_most(limits.DATA_CELLS, len(header) * len(records), "cells", "use fewer steps or keys")
    cells = [{item.key: item.word for item in record.items} for record in records]
    rows = [Row(r.line, [found.get(key, "") for key in header]) for r, found in zip(records, cells, strict=True)]
    return TextTable(header, rows, LIST)
