"""A text file as rows of cells: which separator it uses, and whether it is small enough to split."""

import re

from xlhmm import limits
from xlhmm.messages import InputError
from xlhmm.reading.data.search import Search
from xlhmm.reading.data.series import separator_of
from xlhmm.reading.numerals import COMMA, Numerals
from xlhmm.reading.rows import Row, split_rows

_SPACES = ""
_SEPARATORS = ("\t", ";", ",", _SPACES, "|")
_SAMPLE = 50_000
_QUOTED = re.compile(r'"([^"]*+)"(?!\S)|(\S+)')


def check_lines(text: str) -> None:
    """Refuse a great many lines, empty or not, before anything goes through them one by one."""
    limits.at_most(11 * limits.DATA_ROWS, text.count("\n"), "lines", f"use at most {limits.STEPS:,} steps")


def rows_of(text: str, search: Search) -> list[Row]:
    filled = sum(bool(line.strip(" \t,;")) for line in text.split("\n"))
    limits.at_most(limits.DATA_ROWS, filled, "rows", f"use at most {limits.STEPS:,} steps")
    limits.at_most(limits.DATA_CELLS, max(map(text.count, " \t,;|")) // 2, "cells", "use fewer steps or columns")
    if isinstance(search.alphabet, Numerals):
        separator = separator_of(text[:_SAMPLE], search)
        if separator == ";":
            search.alphabet.mark = COMMA  # a spreadsheet writes semicolons where the comma is its decimal mark
        return _split(re.sub(r'(?m)^""$', "?", text), separator, search)
    rows = _split(text, _separator(text[:_SAMPLE], search), search)
    if search.split != "blank" and all(len(row.cells) < 2 for row in rows):
        _check_no_empty_quotes(text)
    return rows


def _check_no_empty_quotes(text: str) -> None:
    """In a file of one column, pandas writes a missing value as "", which is not an empty row."""
    if blank := re.search(r'(?<=\n)""$', text.rstrip('"\n'), re.MULTILINE):
        line = text.count("\n", 0, blank.start()) + 1
        raise InputError(f"line {line}: the observation is blank; write ? for a missing one")


def _split(text: str, separator: str, search: Search) -> list[Row]:
    if separator or '"' not in text or any('"' in symbol for symbol in search.alphabet.symbols):
        return split_rows(text, separator)
    lines = enumerate(text.split("\n"), 1)  # R quotes its text, even between spaces
    return [Row(number, [inner or bare for inner, bare in _QUOTED.findall(line)]) for number, line in lines]


def _separator(sample: str, search: Search) -> str:
    """The one that lays the most observations bare. The first wins a draw."""
    present = [separator for separator in _SEPARATORS if separator in sample]
    scores = {separator: _score(_split(sample, separator, search), search) for separator in present}
    best = max(scores, key=scores.__getitem__)
    if not scores[best]:  # nothing is a symbol, and the message should still quote one cell
        return max(present, key=lambda separator: sample.count(separator) if separator else 0)
    if best == _SPACES and " " in sample:  # a whole line of `Red Blue` is data under any separator
        return best if scores[best] >= _score(split_rows(sample, "\t"), search, whole=True) else "\t"
    return best


def _score(rows: list[Row], search: Search, whole: bool = False) -> float:
    """How many rows hold an observation, and a little more for the share that hold nothing else."""
    holds = search.is_symbol if whole else search.is_data
    with_data = [marks for row in rows if any(marks := [holds(cell) for cell in row.cells])]
    return len(with_data) + sum(map(all, with_data)) / len(with_data) / 2 if with_data else 0
