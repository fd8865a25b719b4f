"""A word to a line, with its tag in another column: CoNLL's formats, and tables saved from a spreadsheet."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from xlhmm.messages import InputError, quoted
from xlhmm.parsing.patterns import repeated
from xlhmm.reading.corpus.lines import END, Items, tokens_of

_ID = re.compile(r"[0-9]{1,9}([-.][0-9]{1,9})?")
_QUOTED = re.compile(r'"((?:[^"]|"")+)"')
_IN_QUOTES = repeated('[^"]++|""')
_CELL = {mark: re.compile(rf'(?:^|{mark}) *("{_IN_QUOTES}"(?= *(?:{mark}|$))|[^{mark}]*)') for mark in ",;"}
_WORD_HEAD = re.compile(r"(word|token|form|word[ _]?form)s?", re.IGNORECASE)
_TAG_HEAD = re.compile(r"(([uxc]?pos|ner|chunk)[ _-]?)?(tag|label)s?|[uxc]?pos|chunk|ner|part.of.speech", re.IGNORECASE)
_SENTENCE_HEAD = re.compile(r"sent(ence)?[ _.-]?(#|id|idx|no\.?|num|number)?", re.IGNORECASE)
_FILLERS = ("_", "-", ":")


@dataclass(frozen=True)
class ColumnLayout:
    """Columns are numbered from 0 here."""

    separator: str
    """A tab, a comma, a semicolon, or a space for any white space."""
    width: int
    word: int = 0
    tag: int = 1
    counter: int | None = None
    """The column that numbers the words of each sentence."""
    sentence: int | None = None
    """The column that names each sentence, on all its rows or only the first."""
    header: tuple[str, ...] = ()
    conllu: bool = False
    tagged: bool = True

    @property
    def name(self) -> str:
        return "CoNLL-U" if self.conllu else f"{self.width} columns"

    def cells(self, line: str) -> list[str]:
        if self.conllu:
            cells = line.split("\t")
            return cells if line.isascii() and " " not in line else [cell.strip() for cell in cells]
        if self.width == 2 and self.separator in _CELL and line.startswith(self.separator * 2) and line[2:]:
            return [self.separator, line[2:].strip()]  # the word is a comma, and has no quotes
        cells = _cells(line, self.separator)
        if len(cells) != self.width:
            # Columns may be lined up with several tabs, or a typed row may have spaces for its tab.
            others = [[cell for cell in cells if cell], *([line.split()] if self.separator not in line else [])]
            cells = next((other for other in others if len(other) == self.width), cells)
        return cells

    def fits(self, line: str) -> bool:
        return self._is_row(self.cells(line))

    def _is_row(self, cells: list[str]) -> bool:
        if self.counter is None:
            return len(cells) == self.width
        # Some of CoNLL's formats end with a column for each of a sentence's verbs.
        wide_enough = len(cells) == self.width or (not self.conllu and min(len(cells), self.width) > 10)
        return wide_enough and bool(_ID.fullmatch(cells[self.counter]))

    def read(self, lines: Iterable[str]) -> Items:
        count, sentence = -1, ""
        for line in lines:
            if self.conllu and line.startswith("#"):
                continue
            cells = self.cells(line)
            if line == END or not any(cells) or (self.header and tuple(cells) == self.header):
                yield None
                continue
            if not self._is_row(cells) or (self.tagged and len(cells) <= self.tag):
                raise InputError(f"{quoted(line.strip())} is not {self._shape}")
            if self.counter is not None:
                if not cells[self.counter].isdigit():  # a multiword range or an empty node
                    continue
                previous, count = count, int(cells[self.counter])
                if count <= min(1, previous):
                    yield None
            if self.sentence is not None and cells[self.sentence] not in ("", sentence):
                sentence = cells[self.sentence]
                yield None
            yield self._pair(cells)

    def _pair(self, cells: list[str]) -> tuple[str, str]:
        word = cells[self.word]
        tag = cells[self.tag] if self.tagged else ""
        if not word:
            raise InputError(f"there is no word in column {self.word + 1}")
        if self.tagged and (not tag or (tag == "_" and self.conllu)):
            raise InputError(f"the word {quoted(word)} has no tag in column {self.tag + 1}")
        return word, tag

    @property
    def _shape(self) -> str:
        if self.conllu:
            return "CoNLL-U, which has a number and nine more fields between tabs"
        return "two columns, a word and its tag" if self.width == 2 else f"{self.width} columns, as the other lines are"

    def with_tag_column(self, number: int | None) -> "ColumnLayout":
        """With the tags in that column, counted from 1. Column 2 is the default, so it never displaces the words."""
        if number is None or (number == 2 and self.word == 1):
            return self
        if number > self.width:
            raise InputError(f"--tag-column is {number}, but there are only {self.width} columns")
        if number - 1 != self.word:
            return replace(self, tag=number - 1)
        if self.word or self.header:
            raise InputError(f"--tag-column is {number}, but that column holds the words")
        return replace(self, word=1, tag=0)


CONLLU = ColumnLayout("\t", 10, word=1, tag=3, counter=0, conllu=True)


def looks_like_conllu(line: str) -> bool:
    return line.count("\t") == CONLLU.width - 1 and bool(_ID.fullmatch(line.partition("\t")[0].strip()))


def _cells(line: str, separator: str) -> list[str]:
    """The cells of a row, without the quotes that a spreadsheet adds or the empty cells at the end."""
    if separator == " ":
        cells = list(tokens_of(line))
    else:
        quoting = separator in _CELL and '"' in line
        cells = [cell.strip() for cell in (_CELL[separator].findall(line) if quoting else line.split(separator))]
        while cells and not cells[-1]:
            cells.pop()
    if '"' in line:
        cells = [found[1].replace('""', '"') if (found := _QUOTED.fullmatch(cell)) else cell for cell in cells]
    return cells


def as_cell(text: str) -> str:
    """What to write in a column so that it is read back as this text."""
    return '"' + text.replace('"', '""') + '"' if _QUOTED.fullmatch(text) else text


def columns_layout(sample: Sequence[str]) -> ColumnLayout:
    """The table that most of these lines are rows of. None of them is blank."""
    separator = _separator(sample)
    rows = [_cells(line, separator) for line in sample]
    header = next((row for row in rows[:12] if _is_header(row)), None)
    if header:
        return _named(separator, header)
    rows = [[cell for cell in row if cell] for row in rows]
    widths = Counter(len(row) for row in reversed(rows) if len(row) > 1)  # in a tie, a title above loses
    width = max(widths, key=widths.__getitem__, default=2)
    rows = [row for row in rows if len(row) == width or min(len(row), width) > 10]
    counter = next((c for c in range(min(3, width - 2)) if counts_words([row[c] for row in rows])), None)
    word = 0 if counter is None else counter + 1
    filled = (c for c in range(word + 1, width) if not _is_filler([row[c] for row in rows if c < len(row)]))
    tag = word + 2 if counter == 0 and width == CONLLU.width else next(filled, word + 1)
    return ColumnLayout(separator, width, word, tag, counter)


def _separator(sample: Sequence[str]) -> str:
    """A tab or a mark that stands between the cells on at least half of the lines, or else a space."""

    def parts(line: str, mark: str) -> bool:
        cells = [cell for cell in _cells(line, mark) if cell]
        return len(cells) > 1 and (mark == "\t" or _is_header(cells) or not any(" " in cell for cell in cells))

    return next((mark for mark in "\t,;" if 2 * sum(parts(line, mark) for line in sample) >= len(sample) > 0), " ")


def _is_header(row: list[str]) -> bool:
    return any(map(_WORD_HEAD.fullmatch, row)) and any(map(_TAG_HEAD.fullmatch, row))


def _named(separator: str, header: list[str]) -> ColumnLayout:
    def first(head: re.Pattern[str]) -> int | None:
        return next((column for column, name in enumerate(header) if head.fullmatch(name)), None)

    word, tag = first(_WORD_HEAD) or 0, first(_TAG_HEAD) or 0
    return ColumnLayout(separator, len(header), word, tag, sentence=first(_SENTENCE_HEAD), header=tuple(header))


def counts_words(cells: Sequence[str]) -> bool:
    """Whether a column counts up in ones from 0 or 1, again and again. A title or a bad row may break the run."""
    numbers = [int(cell) for cell in cells if _ID.fullmatch(cell) and cell.isdigit()]
    steps = [after - before for before, after in pairwise(numbers) if after > min(1, before)]
    numeric = sum(bool(_ID.fullmatch(cell)) for cell in cells)
    return 2 * numeric > len(cells) and bool(steps) and steps.count(1) >= 0.9 * len(steps)


def _is_filler(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and len(set(cells)) == 1 and cells[0] in _FILLERS
