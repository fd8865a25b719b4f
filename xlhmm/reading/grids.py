"""A table of a lesson as a grid of cells with optional heads, from any of the forms that people hold it in."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlhmm import limits
from xlhmm.files import is_spreadsheet, read_bytes, text_of
from xlhmm.lesson import values
from xlhmm.lesson.values import number_in
from xlhmm.messages import InputError, counted, listed, quoted, reading
from xlhmm.parsing.cells import is_caption, is_prose
from xlhmm.parsing.dialects import TableReader
from xlhmm.parsing.lists import read_list, without_matlab_layout
from xlhmm.parsing.numbers import as_typed, as_word
from xlhmm.parsing.rows import uncommented, without_latex
from xlhmm.parsing.shape import SoughtTable
from xlhmm.parsing.sheets import sheets_of
from xlhmm.parsing.table import TextTable
from xlhmm.reading.data.options import Folder

DATA_FILE = re.compile(r"[^\n]{1,255}\.(csv|tsv|tab|txt|xlsx|xls|ods|fa|fasta)", re.IGNORECASE)
_POSITION = re.compile(r"\[[0-9]*,[0-9]*\]")
"""How R heads a row or a column that has no name."""
_TOTALS = ("sum", "total", "totals", "σ", "row sum", "row total", "σ symbols", "σ next")
_MOST_CELLS = (limits.SYMBOLS + 10) * (limits.STATES + 10)
_ZEROS = ("", "-", "–", "—", "·", ".")
"""How a printed table shows an entry that is 0."""
_HEADING = re.compile(r"(?i)prob\w*|pr?\(.*|count")


@dataclass(frozen=True)
class Grid:
    place: str
    """How a message names it."""
    cells: list[list[object]]
    rows: tuple[str, ...] | None = None
    columns: tuple[str, ...] | None = None
    corner: str = ""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.cells), len(self.cells[0])

    def transposed(self) -> "Grid":
        return Grid(self.place, [list(line) for line in zip(*self.cells, strict=True)], self.columns, self.rows)

    def by_name(self, rows: Sequence[str], columns: Sequence[str]) -> dict[str, dict[str, object]]:
        return {
            row: {column: 0 if cell in _ZEROS else cell for column, cell in zip(columns, line, strict=True)}
            for row, line in zip(rows, self.cells, strict=True)
        }

    def without(self, row: int | None = None, column: int | None = None) -> "Grid":
        def kept(items: Sequence[object], index: int | None) -> list[object]:
            return [item for number, item in enumerate(items) if number != index]

        rows = self.rows and tuple(map(str, kept(self.rows, row)))
        columns = self.columns and tuple(map(str, kept(self.columns, column)))
        cells = [kept(line, column) for number, line in enumerate(self.cells) if number != row]
        if not cells or not cells[0]:
            raise InputError(f"{self.place} holds no probability; give it a row for each state")
        return replace(self, cells=cells, rows=rows, columns=columns)


def read_grid(
    value: object, key: str, place: str, folder: Folder | None, states: Sequence[str], of_numbers: bool = False
) -> Grid:
    """Read a matrix, a pasted grid or the name of a file. `states` are those known so far, if any are.

    `of_numbers` says that the cells are parameters such as rates, and need not be probabilities.
    """
    if isinstance(value, list):
        items = value if any(isinstance(item, list) for item in value) else [value]
        value = Grid(place, [values.as_list(item, f"{place}, row {n}") for n, item in enumerate(items, 1)])
    if isinstance(value, Grid):
        labelled_rows = [[head, *line] for head, line in zip(value.rows or (), value.cells, strict=False)]
        return _long_grid(place, labelled_rows or value.cells) or _checked(replace(value, place=place))
    if not isinstance(value, str):
        raise values.wrong(place, value, "named entries, a matrix such as [[0.9, 0.1], [0.2, 0.8]], or a file's name")
    file = value.strip() if DATA_FILE.fullmatch(value.strip()) else None
    place = f"{place} ({file})" if folder and file else place
    with reading(place):
        lines = _lines_of_file(folder, file, key) if folder and file else _lines_of_text(value)
    if not lines:
        raise InputError(f"{place} is empty; give it a row for each state")
    if grid := _long_grid(place, lines):
        return grid
    headed, labelled = _worded_heads(lines) if of_numbers else _heads(lines, key, states)
    return _checked(_without_totals(_grid(place, lines, headed, labelled)))


def _long_grid(place: str, lines: Sequence[Sequence[object]]) -> Grid | None:
    with reading(place):
        wide = widened(lines)
    return _checked(_grid(place, wide, headed=True, labelled=True)) if wide else None


def _lines_of_file(folder: Folder, name: str, key: str) -> list[list[str]]:
    content = read_bytes(folder.path / name, limits.DATA_BYTES)
    if not is_spreadsheet(content):
        return _lines_of_text(text_of(content, folder.options.encoding))
    sheets = sheets_of(content)
    named = [name for name in sheets if key[:4] in name.casefold()]
    numeric = [name for name, rows in sheets.items() if any(_is_number(cell) for row in rows for cell in row.cells)]
    if len(named or numeric) > 1:
        raise InputError(f"any of the sheets {listed(named or numeric)} could be the table; name just one {key}")
    return [line for name in named or numeric for line in _lines_of_table(_READER.in_sheet(sheets[name]))]


def _lines_of_text(text: str) -> list[list[str]]:
    """Split text that came from a CSV file, a sheet, a book, Markdown, LaTeX, numpy, R or MATLAB."""
    limits.at_most(3 * _MOST_CELLS, len(re.findall(r"[\n,;\t]| +", text[: 60 * _MOST_CELLS])), "cells", "use fewer")
    text = without_matlab_layout(without_latex(uncommented(text)))
    if matrix := read_list(text):
        return [row.cells for row in matrix.rows(by_line=True)]
    text = re.sub(r"(?m)^( *\S+ +)[\[(]([-0-9./% ]+)[\])] *$", r"\1\2", text)  # a matrix in brackets, beside its heads
    return _READER.read_text(text, _lines_of_table) if text.strip() else []


def _lines_of_table(table: TextTable) -> list[list[str]]:
    """Its header and its rows. A line of names that is not as wide as they are is kept too, to be refused."""
    if table.others:
        raise InputError(f"has another table on line {table.others[0].top}; keep only one")
    lines = [table.header] if table.header else []
    above = next((row.cells for row in table.passed_over if row.number == table.top - 1), [])
    is_names = len(above) > 1 and not is_prose(above) and not is_caption(above[0])
    if is_names and not table.header and all(map(_is_probability, table.body[0].cells[1:])) and _is_even(table):
        lines = [above]
    return lines + [row.cells for row in table.body]


def _is_even(table: TextTable) -> bool:
    return len(table.body[0].cells) == len(table.body[-1].cells)


def _is_number(cell: str) -> bool:
    return values.number_in(cell) is not None


def _is_probability(cell: str) -> bool:
    number = values.number_in(cell)
    return cell in _ZEROS or (number is not None and 0 <= number <= 1)


_READER = TableReader(
    SoughtTable(lambda cell: cell in _ZEROS[1:] or _is_number(cell), any_label=True),
    preference=lambda table: len(table.columns) > 1,
    empty="holds no number",
)


def _worded_heads(lines: list[list[str]]) -> tuple[bool, bool]:
    """Whether parameters have heads along the top and down the side. Any number may be one, so heads are words."""
    is_cornered = len(lines) > 1 and (not lines[0][0] or all(len(line) == len(lines[0]) + 1 for line in lines[1:]))
    headed = len(lines) > 1 and (is_cornered or not any(map(_is_number, lines[0])))
    return headed, is_cornered or not all(_is_number(line[0]) for line in lines[headed:])


def _heads(lines: list[list[str]], key: str, states: Sequence[str]) -> tuple[bool, bool]:
    """Whether probabilities have heads along the top and down the side."""
    first, *rest = lines
    names = [line[0] for line in lines if len(line) == 2 and _is_probability(line[1])]
    if key == "start" and len(names) > max(1, len(lines) - 2) and sorted(names) == sorted(states or ("0", "1")):
        return len(lines) > len(names), True  # in long form, perhaps with states such as 0 and 1
    labelled = not all(_is_probability(line[0]) for line in rest or lines)
    headed = bool(rest) and _is_header(first, rest, key, states, labelled)
    cornered = headed and (not first[0] or len(first) == max(map(len, rest)) - 1 or _is_corner(first, rest))
    return headed, labelled or cornered


def _grid(place: str, lines: list[list[str]], headed: bool, labelled: bool) -> Grid:
    body = lines[headed:]
    width = max(map(len, body))
    first = ["", *lines[0]] if labelled and len(lines[0]) == width - 1 and lines[0][0] else lines[0]
    if headed:  # under heads, the empty cells at the end of a row are zeros
        body = [line + [""] * (max(width, len(first)) - len(line)) for line in body]
    return Grid(
        place,
        [list(line[labelled:]) for line in body],
        _names([line[0] for line in body]) if labelled else None,
        _names(first[labelled:]) if headed else None,
        first[0] if headed and labelled else "",
    )


def _names(heads: list[str]) -> tuple[str, ...] | None:
    if all(map(_POSITION.fullmatch, heads)):
        return None
    colons = all(head[1:].endswith(":") for head in heads)
    return tuple(as_typed(head[:-1] if colons else head) for head in heads)


def _is_corner(first: list[str], rest: list[list[str]]) -> bool:
    """Whether the header's first cell stands over states that are named 0 and 1."""
    return len(rest) > 1 and [line[0] for line in rest] == ["0", "1"] and len(first) > 2 and not _is_number(first[0])


def _is_header(first: list[str], rest: list[list[str]], key: str, states: Sequence[str], labelled: bool) -> bool:
    """Whether the first line names the columns. Names such as 0 and 1 could be probabilities too."""
    if not all(map(_is_probability, first[labelled:])) or (not first[0] and len(first) > 1):
        return True
    if first[labelled:] != ["0", "1"] and first != ["0", "1"]:
        return False
    if len(first) < len(rest[0]) or key == "start":
        return True
    if labelled and states:
        return first[0] not in states
    return len(rest) == (len(states) or 2)


def _without_totals(grid: Grid) -> Grid:
    while grid.columns and len(grid.columns) > 1 and grid.columns[-1].casefold() in _TOTALS and _adds_up(grid):
        grid = grid.without(column=len(grid.columns) - 1)
    while grid.rows and len(grid.rows) > 1 and grid.rows[-1].casefold() in _TOTALS:
        grid = grid.without(row=len(grid.rows) - 1)
    return grid


def _adds_up(grid: Grid) -> bool:
    """Whether the last column is the total of the others, and not a symbol that happens to be called `sum`."""
    numbers = [values.number_in(str(cell)) or 0 for cell in grid.cells[0]]
    return abs(sum(numbers[:-1]) - numbers[-1]) < 0.02


def _checked(grid: Grid) -> Grid:
    if not grid.cells or not grid.cells[0]:
        raise InputError(f"{grid.place} is empty; give it a row of probabilities for each state")
    limits.at_most(_MOST_CELLS, sum(map(len, grid.cells)), f"cells in {grid.place}", "use fewer states or symbols")
    width = len(grid.columns or grid.cells[0])
    for number, line in enumerate(grid.cells):
        if len(line) != width:
            row = quoted(grid.rows[number]) if grid.rows else number + 1
            than = f"under {counted(width, 'head')}" if grid.columns else f"where the first has {width}"
            raise InputError(
                f"{grid.place}: row {row} has {counted(len(line), 'number')} {than}; write 0 for an empty entry"
            )
    for heads in (grid.rows or (), grid.columns or ()):
        for head, count in Counter(heads).items():
            if count > 1 or not head:
                fault = f"the head {quoted(head)} stands twice" if head else "a row or a column has no head"
                long = ", or in long form just a condition, an outcome and a probability to a row" if head else ""
                raise InputError(f"{grid.place}: {fault}; give each its own name{long}")
    return grid


def widened(table: Sequence[Sequence[object]]) -> list[list[str]] | None:
    """Its lines as a grid with heads, a row for each condition. None if the table is not in long form."""
    if not table or len(table[-1]) != 3 or not table[0]:
        return None
    lines = [[as_word(cell) for cell in line] for line in table]
    is_headed = number_in(lines[0][-1]) is None and lines[0][:1] not in (line[:1] for line in lines[1:])
    header = lines.pop(0) if is_headed else []
    if any(len(line) != 3 for line in lines) or all(number_in(line[2]) is None for line in lines):
        return None
    lines = [[as_typed(condition), as_typed(outcome), number] for condition, outcome, number in lines]
    if not _is_long(lines, header):
        return None
    entries: dict[str, dict[str, str]] = {}
    for condition, outcome, number in lines:
        if outcome in entries.setdefault(condition, {}):
            raise InputError(f"has two rows for {quoted(condition)} and {quoted(outcome)}; keep one")
        entries[condition][outcome] = number
    outcomes = list(dict.fromkeys(outcome for _, outcome, _ in lines))
    rows = [[condition, *(row.get(outcome, "0") for outcome in outcomes)] for condition, row in entries.items()]
    return [[" ".join(header[:2]), *outcomes], *rows]


def _is_long(lines: list[list[str]], header: list[str]) -> bool:
    """Whether the first two columns hold names. Where those are numbers, the last must sum to 1 for each condition."""
    conditions, outcomes, _ = zip(*lines, strict=True)
    if not all(name and (name.isdecimal() or number_in(name) is None) for name in (*conditions, *outcomes)):
        return False
    if all(any(map(str.isalpha, name)) for name in outcomes) or (header and _HEADING.fullmatch(header[-1])):
        return True
    sums: dict[str, float] = dict.fromkeys(conditions, 0.0)
    for condition, _, number in lines:
        sums[condition] += number_in(number) or 0
    if len(sums) == len(lines) or len(set(outcomes)) == 1:
        return False
    are_named = not all(map(str.isdecimal, conditions)) or any(map(str.isalpha, outcomes))
    rows_are_distributions = all(abs(sum(number_in(cell) or 0 for cell in line) - 1) < 0.05 for line in lines)
    return are_named or (not rows_are_distributions and (bool(header) or all(abs(s - 1) < 0.05 for s in sums.values())))
