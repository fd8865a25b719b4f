"""Where the headings end and the data begin.

A row is passed over only on evidence that it is a title or a header. Any other row is data, so that a slip in
the first row is refused as it would be in the tenth.
"""

from collections import Counter
from collections.abc import Sequence

from xlhmm.messages import InputError, quoted, unknown
from xlhmm.reading.data import words
from xlhmm.reading.data.search import Search
from xlhmm.reading.rows import Row

_SAMPLE = 20
_MOST_HEADINGS = 100


def usual_width(rows: Sequence[Row]) -> int:
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def count_headings(rows: list[Row], search: Search) -> tuple[int, Row | None]:
    """How many rows stand above the data, and the one that may name its columns."""
    width, top = usual_width(rows), rows[:_MOST_HEADINGS]
    first = next((n for n, row in enumerate(top) if _is_plainly_data(row, width, search)), None)
    above, sample = (top[:-1] or top, []) if first is None else (top[:first], rows[first : first + _SAMPLE])
    header = _named_header(above, sample, search)
    if header is None and first is not None:
        header = _unnamed_header(above, sample, width, search)
    if header is None:
        return 0, None
    end = header + 1
    while end < len(above) and _continues_header(above[end], above[header], sample, search):
        end += 1
    return end, rows[header]


def known_headings(cells: Sequence[str], search: Search) -> list[str]:
    """The cells that are usual names for a column."""
    return [
        cell
        for cell in cells
        if search.names_observations(cell) or search.names_steps(cell) or words.is_subject_heading(cell)
        if not search.is_symbol(cell) or cell == search.column
    ]


def numbers_the_steps(cells: Sequence[str], search: Search) -> bool:
    """Whether this is `id,1,2,3`, or the `,0,1,2` of pandas: a header, though its cells may be symbols."""
    labels = next((n for n, cell in enumerate(cells) if cell in ("0", "1")), 0)
    if not labels or not all(not cell or known_headings([cell], search) for cell in cells[:labels]):
        return False
    counted = list(cells) == ["", "0"] or words.counts_up(cells[labels:])
    return counted and not any(map(search.names_observations, cells))


def _is_plainly_data(row: Row, width: int, search: Search) -> bool:
    cells = [cell for cell in row.cells if cell]
    if numbers_the_steps(row.cells, search) or (search.alphabet.takes_gaps and width > 1 and set(cells) == {"-"}):
        return False  # the dashes are a row of units
    if all(words.is_number(cell) or words.is_gap(cell) for cell in cells):
        return True
    found = sum(map(search.is_data, cells))
    if not found:  # an unspaced run with a slip in it is data
        run = cells[0] if len(cells) == 1 and search.alphabet.unspaced else ""
        return bool(run) and 4 * sum(n for c, n in Counter(run).items() if search.is_data(c)) >= 3 * len(run)
    if found == 1 and any(map(search.is_own_name, known_headings(cells[1:], search))):
        return False  # `time,word`, where time is also a word of the lesson
    return len(row.cells) == width or 2 * found >= len(cells)


def _named_header(above: list[Row], sample: list[Row], search: Search) -> int | None:
    """The row with the most telling names in it; the lower of two that are as good."""

    def weight(row: Row) -> int:
        names = known_headings(row.cells, search)
        if numbers_the_steps(row.cells, search) or _names_steps(row, sample):
            return 3 + len(names)
        own = sum(map(search.is_own_name, names))
        if not own and (_is_worded_as_title(row) or _resembles_data(row, sample, search)):
            return 0
        if len("".join(names)) == 1 and not own and row is not above[0]:  # a lone x may be a slip
            return 0
        if sample and len(row.cells) == 1 and len(sample[0].cells) > 1 + own:
            return 0
        return 2 * own + sum(min(len(name), 2) for name in names)

    best, index = max(((weight(row), n) for n, row in enumerate(above)), default=(0, 0))
    return index if best else None


def _names_steps(row: Row, sample: list[Row]) -> bool:
    """Whether the row is `t1,t2,t3`, over cells of another kind."""
    steps = words.step_columns(row.cells)
    kinds = {words.kind_of(below.cell(steps[-1])) for below in sample} if steps else set()
    return bool(steps) and words.kind_of(row.cells[steps[-1]]) not in {"number", *kinds}


def _unnamed_header(above: list[Row], sample: list[Row], width: int, search: Search) -> int | None:
    """With no name to go by: the first row after the titles, unless it looks like the data."""
    end = len(above)
    while end and _resembles_data(above[end - 1], sample, search):
        end -= 1
    if not end:
        return None
    header = end - 1
    while header and not _contrasts(above[header], sample) and not _is_title(above[header - 1], above[header], width):
        header -= 1
    _check_not_a_slip(above[header], width, len(sample), search)
    return header


def _is_worded_as_title(row: Row) -> bool:
    return words.is_prose(row.cells) or words.is_caption(row.cells)


def _is_title(row: Row, following: Row, width: int) -> bool:
    text = " ".join(row.cells)
    if following.number > row.number + 1 or any(map(str.isdigit, text)) or _is_worded_as_title(row):
        return True
    if width > 1:
        return not max(2, min(width, len(following.cells))) <= len(row.cells) <= max(width, len(following.cells))
    return words.is_prose(text.split()) or len(text.split()) > 2 or " " in following.cells[0]


def _column_kinds(sample: list[Row], width: int) -> list[str]:
    """For each of the first columns, the kind that all its cells share, if they do."""
    kinds = ({words.kind_of(row.cell(n)) for row in sample if row.cell(n)} for n in range(min(width, _SAMPLE)))
    return [found.pop() if len(found) == 1 else "" for found in kinds]


def _contrasts(row: Row, sample: list[Row]) -> bool:
    """Whether the row has names over two or more columns of numbers or dates, and over all such columns."""
    typed = [cell for cell, kind in zip(row.cells, _column_kinds(sample, len(row.cells)), strict=False) if kind]
    return len(typed) > 1 and all(cell and not words.kind_of(cell) and not words.is_value(cell) for cell in typed)


def _resembles_data(row: Row, sample: list[Row], search: Search) -> bool:
    """Whether a row with few symbols or none is like the data, as `Mon,NA` is like `Tue,3`."""
    if not sample or _is_rule(row):
        return False
    if any(search.is_symbol(cell) and cell[1:].isalpha() for cell in row.cells):  # a sentence with unknown words
        return True
    alike = unlike = 0
    for n, (cell, kind) in enumerate(zip(row.cells, _column_kinds(sample, len(row.cells)), strict=False)):
        column = [below.cell(n) for below in sample]
        if not cell:
            continue
        if search.fill(column):
            miscased = len(row.cells) > 1 and search.is_miscased(cell) and not known_headings([cell], search)
            alike += words.is_value(cell) or miscased
        elif cell in column or (kind and words.kind_of(cell) == kind):
            alike += 2
        else:
            unlike += bool(kind)
    fits = len(row.cells) <= max(len(below.cells) for below in sample) and not _is_worded_as_title(row)
    return fits and alike > unlike and (len(row.cells) < 3 or alike > 1 or len(sample) > 1)


def _is_rule(row: Row) -> bool:
    text = "".join(row.cells)
    return len(text) > 2 and not text.strip("-=_:+| ")


def _continues_header(row: Row, header: Row, sample: list[Row], search: Search) -> bool:
    """Whether a row under the header is a rule, units or more names, and so no data."""
    cells = [cell for cell in row.cells if cell]
    units = all(cell[0] in "([" and cell[-1] in ")]" for cell in cells)
    names = len(header.cells) > 1 and (known_headings(cells, search) == cells or set(cells) == {"-"})
    return _is_rule(row) or units or names or row.cells == header.cells or _contrasts(row, sample)


def _check_not_a_slip(row: Row, width: int, rows_below: int, search: Search) -> None:
    """Above bare symbols, a line that looks like them may be a heading or a slip."""
    alphabet, first = search.alphabet, next(cell for cell in row.cells if cell)
    letters = alphabet.unspaced and all(len(cell) == 1 for cell in row.cells)
    wordlike = len(row.cells) == 1 and not alphabet.unspaced and not all(map(words.is_value, alphabet.symbols))
    in_table = width > 1 and len(row.cells) == width and rows_below > 1
    title = width > 1 and len(row.cells) == 1 and not search.is_miscased(first)
    vouched = (
        known_headings([first], search)
        or " " in first
        or words.is_caption(row.cells)
        or (search.column and not search.is_miscased(first))
    )
    if (letters or wordlike) and not (in_table or title or vouched):
        raise InputError(
            f"line {row.number}: {unknown('symbol', first, alphabet.symbols)}. "
            f"If it is a heading, say so with --column {quoted(first)}"
        )
