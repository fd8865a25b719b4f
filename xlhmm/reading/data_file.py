"""Finding the observations in a data file: a line, a column, a table or FASTA."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise, zip_longest
from pathlib import Path

from xlhmm import limits
from xlhmm.files import decode, is_zip, read_bytes
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, counted, listed, notice, quoted, reading, unknown
from xlhmm.reading.columns import GROUP_HEADINGS, ColumnFinder
from xlhmm.reading.rows import Row, sheets_of, split_rows, uncommented
from xlhmm.reading.symbols import GAPS, Alphabet

SPLITS = ("lines", "blank", "none")
_SEPARATORS = ("\t", ";", ",", "")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "mac-roman")
_NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?([eE][-+][0-9]+)?")
_SUMMARY = re.compile(r"(total|sum|mean|average|median|mode|count|min|max)\b", re.IGNORECASE)

_Sequences = tuple[tuple[int, ...], ...]
_Words = list[tuple[str, str]]


@dataclass(frozen=True)
class _Reader(ColumnFinder):
    remarks: list[str]

    def text(self, text: str) -> _Sequences:
        if re.match(r"\s*(;.*\n\s*)*>", text) and ">" not in self.lesson.symbols:
            return self.fasta(text)
        text = uncommented(text, self.lesson.symbols)
        _check_size(text)
        # The right separator is the one that lays the most symbols bare; the first wins a draw.
        choices = [split_rows(text[:50_000], separator) for separator in _SEPARATORS]
        scores = [self.bareness(rows) for rows in choices]
        best = scores.index(max(scores))
        if best < 3 and _SEPARATORS[best] not in text and scores[3] == scores[best]:
            best = 3
        return self.rows(split_rows(text, _SEPARATORS[best]))

    def bareness(self, rows: list[Row]) -> float:
        """The share of cells that are symbols, counted in the rows that have any."""
        cells = [[self.is_data(cell) for cell in row.cells] for row in rows]
        with_data = [row for row in cells if any(row)]
        if not with_data:
            return 0
        whole = sum(all(row) for row in with_data) / len(with_data)
        return len(with_data) + whole / 2

    def fasta(self, text: str) -> _Sequences:
        records: list[_Words] = []
        steps = 0
        for number, line in enumerate(text.split("\n"), 1):
            if line.lstrip().startswith(">"):
                records.append([])
            elif not line.lstrip().startswith(";"):
                words = line.split()
                letters = "".join(words) if self.alphabet.unspaced else words
                steps += len(letters)
                limits.at_most(limits.STEPS, steps, f"steps by line {number}", "use fewer observations")
                for letter in letters:  # lower case marks repeats, and changes no base
                    swap = self.alphabet.find(letter) is None and self.is_data(letter.swapcase())
                    records[-1].append((f"line {number}", letter.swapcase() if swap else letter))
        if not all(records):
            raise InputError(f"FASTA record {records.index([]) + 1} is empty")
        return self.finish(records)

    def rows(self, rows: list[Row]) -> _Sequences:
        filled = [row for row in rows if row.cells]
        if not filled:
            raise InputError("holds no observation")
        size = len(filled) * max(len(row.cells) for row in filled) if len(filled) > 500 else 0
        limits.at_most(5 * limits.DATA_CELLS, size, "cells, were every row as long as the longest,", "use fewer")
        margin = min(next(n for n, cell in enumerate(row.cells) if cell) for row in filled)
        if not (self.column and self.column.isdigit()):
            filled = [Row(row.number, row.cells[margin:]) for row in filled]
        filled = self.unlabelled(filled) if self.split == "lines" and not self.column else self.upright(filled)
        width = Counter(len(row.cells) for row in reversed(filled)).most_common(1)[0][0]
        first = next((n for n, row in enumerate(filled) if not self.is_heading(row, width)), 0)
        above, body = filled[:first], filled[first:]
        header = above[-1].cells if above else []
        column = self.choose_column(header, body)
        if above:
            self.check_heading(above[-1], column is not None and width > 1)
            self.remarks.append(f"took line {listed(str(row.number) for row in above)} as a heading")
        return self.lines(body) if column is None else self.table(header, body, column)

    def unlabelled(self, rows: list[Row]) -> list[Row]:
        """Drop the name that begins each line, as R and pandas write one."""
        unheaded = rows[0].cells[0] == ""
        if unheaded or not any(self.is_data(row.cells[0]) or _NUMBER.fullmatch(row.cells[0]) for row in rows):
            return [Row(row.number, row.cells[1:]) for row in rows[unheaded:] if row.cells[1:]] or rows
        return rows

    def upright(self, rows: list[Row]) -> list[Row]:
        """Turn a table whose headings run down its left side."""
        wide = [row for row in rows if len(row.cells) > 3]
        labels = [row.cells[0] for row in wide]
        labelled = not any(self.is_data(label) or re.search("[0-9]", label) for label in labels)
        if not (0 < len(wide) <= 3 and labelled and any(all(map(self.is_data, r.cells[1:])) for r in wide)):
            return rows
        if wide != rows[-len(wide) :] or any(len(row.cells) != len(wide[0].cells) for row in wide):
            return rows
        self.check_heading(Row(wide[0].number, labels[:1]), len(wide) > 1)
        turned = zip_longest(*(row.cells for row in wide), fillvalue="")
        return [Row(wide[-1].number, list(cells)) for cells in turned]

    def is_heading(self, row: Row, width: int) -> bool:
        cells = [cell for cell in row.cells if cell]
        if all(_NUMBER.fullmatch(cell) or cell.casefold() in GAPS for cell in cells):
            return row.cells[0] == "" and cells == ["0"] and width == 2  # pandas' header
        symbols = sum(self.is_data(cell) for cell in cells)
        if len(row.cells) == width and symbols:
            return False
        if len(cells) == 1 and self.alphabet.unspaced:  # an unspaced run with a slip in it is data
            return 4 * sum(map(self.is_data, cells[0])) < 3 * len(cells[0])
        return 2 * symbols < len(cells) and not _NUMBER.fullmatch(cells[0])

    def check_heading(self, row: Row, in_table: bool) -> None:
        """Above bare symbols, a line that looks like them may be a heading or a slip."""
        first = next((cell for cell in row.cells if cell), "")
        slip = first.casefold() in {symbol.casefold() for symbol in self.lesson.symbols}
        short = self.alphabet.unspaced and all(len(cell) == 1 for cell in row.cells)
        wordlike = not self.alphabet.unspaced and not self.lesson.numeric and len(row.cells) == 1
        if (slip or short or wordlike) and not (in_table or self.column or self.names_observations(first)):
            raise InputError(
                f"line {row.number}: {unknown('symbol', first, self.lesson.symbols)}. "
                f"If it is a heading, say so with --column {quoted(first)}"
            )

    def table(self, header: list[str], body: list[Row], column: int) -> _Sequences:
        def cell(row: Row, index: int) -> str:
            return row.cells[index] if index < len(row.cells) else ""

        body = [row for row in body if row.cells != header]  # files joined end to end repeat it
        while len(body) > 1 and column and _SUMMARY.match(cell(body[-1], 0)) and not self.is_data(cell(body[-1], 0)):
            self.remarks.append(f"passed over the summary on line {body.pop().number}")
        for row in body:
            if not cell(row, column):
                raise InputError(f"line {row.number}: the observation is blank; write ? for a missing one")
        runs = sum(self.alphabet.find(cell(row, column)) is None for row in body) * 2 > len(body)
        if runs and self.alphabet.unspaced and all(len(cell(row, column)) > 2 for row in body[:-1]):
            return self.lines([Row(row.number, [cell(row, column)]) for row in body])
        grouping = [n for n, name in enumerate(header) if n != column and GROUP_HEADINGS.fullmatch(name.lower())]
        if self.split == "lines":
            groups = [[row] for row in body]
        elif grouping and not self.split:
            groups = [list(rows) for _, rows in groupby(body, lambda row: cell(row, grouping[0]))]
        else:
            groups = self.paragraphs(body)
            self.remark_on_numbering([cell(row, 0) for row in body] if column else [], body)
        return self.finish([[(f"line {row.number}", cell(row, column)) for row in rows] for rows in groups])

    def remark_on_numbering(self, numbers: list[str], body: list[Row]) -> None:
        if not numbers or not re.fullmatch("[0-9]{1,9}", numbers[0]):
            return
        for offset, (number, row) in enumerate(zip(numbers, body, strict=True)):
            if number.removesuffix(".0") != str(int(numbers[0]) + offset):
                self.remarks.append(
                    f"took every row in the order of the file, though the first column goes from {numbers[offset - 1]} "
                    f"to {quoted(number)} at line {row.number} (a column headed `sequence` tells sequences apart)"
                )
                return

    def paragraphs(self, body: list[Row]) -> list[list[Row]]:
        groups = [[body[0]]]
        for before, row in pairwise(body):
            if row.number > before.number + 1:
                groups.append([])
            groups[-1].append(row)
        if self.split == "blank":
            return groups
        if len(groups) > 1 and not self.split:
            self.remarks.append("passed over empty rows (--split blank starts a new sequence at each)")
        return [body]

    def lines(self, body: list[Row]) -> _Sequences:
        def words(row: Row) -> _Words:
            slips = len(row.cells) > 1  # among spaced symbols, `33` is not two threes
            size = sum(map(len, row.cells))
            limits.at_most(limits.STEPS, size * self.alphabet.unspaced // 4, "steps or more", "use fewer")
            parts = (
                [cell] if not cell or (slips and cell.isdigit() and len(cell) < 4) else self.alphabet.split(cell)
                for cell in row.cells
            )
            return [(f"line {row.number}", word) for part in parts for word in part]

        groups = self.paragraphs(body) if self.split == "blank" else [[row] for row in body]
        sequences: list[_Words] = []
        steps = 0
        for rows in groups:
            sequences.append([word for row in rows for word in words(row)])
            steps += len(sequences[-1])
            limits.at_most(limits.STEPS, steps, f"steps by line {rows[-1].number}", "use fewer observations")
        if len(groups) > 1 and not self.split:
            self.remarks.append("took each line as a sequence (--split none joins them)")
        return self.finish(sequences)

    def finish(self, sequences: list[_Words]) -> _Sequences:
        if self.split == "none":
            sequences = [[word for sequence in sequences for word in sequence]]
        return self.alphabet.encode(sequences)


def _check_size(text: str) -> None:
    """Before it is split."""
    lines = text.split("\n", 10 * limits.DATA_ROWS)
    filled = sum(bool(line.strip(" \t,;")) for line in lines) + lines[-1].count("\n")
    limits.at_most(limits.DATA_ROWS, filled, "rows", f"use at most {limits.STEPS:,} steps")
    limits.at_most(limits.DATA_CELLS, max(map(text.count, " \t,;")) // 2, "cells", "use fewer steps or columns")


def read_observations(
    path: Path,
    lesson: Lesson,
    column: str | None = None,
    split: str | None = None,
    encoding: str | None = None,
) -> _Sequences:
    """The sequences in a data file, as positions among the lesson's symbols."""
    reader = _Reader(lesson, Alphabet(lesson.symbols), column, split, [])
    with reading(path):
        content = read_bytes(path, limits.DATA_BYTES)
        if is_zip(content):
            sequences = _in_any_sheet(content, reader)
        elif (text := decode(content, encoding)) is not None:
            sequences = reader.text(text)
        else:
            sequences = _in_any_code_page(content, reader)
    size = f"{counted(sum(map(len, sequences)), 'step')} in {counted(len(sequences), 'sequence')}"
    if reader.remarks:
        notice(f"{path}: read {size}; {'; '.join(dict.fromkeys(reader.remarks))}.")
    return sequences


def _in_any_sheet(content: bytes, reader: _Reader) -> _Sequences:
    """The first sheet that holds symbols at all: a cover sheet may come before it."""
    sheets = sheets_of(content)

    def has_data(rows: list[Row]) -> bool:
        return 2 * sum(any(map(reader.is_data, row.cells)) for row in rows) >= len(rows)

    name = next((name for name, rows in sheets.items() if has_data(rows)), next(iter(sheets), ""))
    if len(sheets) > 1:
        reader.remarks.append(f"used only the sheet {name!r}")
    return reader.rows(sheets.get(name, []))


def _in_any_code_page(content: bytes, reader: _Reader) -> _Sequences:
    """The lesson's symbols tell which code page is meant."""
    readings: dict[_Sequences, str] = {}
    failures = []
    plain = all(symbol.isascii() for symbol in reader.lesson.symbols)
    for page in ("latin-1",) if plain else _CODE_PAGES:
        try:
            readings.setdefault(reader.text(decode(content, page) or ""), page)
        except InputError as error:
            failures.append(error)
    if not readings:
        raise InputError(f"{failures[0]}. The file is not UTF-8: --encoding names its code page")
    if len(readings) > 1:
        raise InputError(f"reads differently as {listed(readings.values())}; choose with --encoding")
    return next(iter(readings))
