"""Which column of a data file holds the observations."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, listed, unknown
from xlhmm.reading.rows import Row
from xlhmm.reading.symbols import Alphabet

_HEADINGS = re.compile(r"(obs|observed|observation|symbol|word|token|value|emission|output|data|x)s?")
GROUP_HEADINGS = re.compile(r"(seq|sequence|sentence)[ _-]?(id|no\.?|number)?")
_INDEX_HEADINGS = re.compile(r"day|step|index|time|date|position|pos|row|id|no\.?|[tin#]|")


@dataclass(frozen=True)
class ColumnFinder:
    lesson: Lesson
    alphabet: Alphabet
    column: str | None
    split: str | None

    def is_data(self, cell: str) -> bool:
        return bool(cell) and all(self.alphabet.find(word) is not None for word in self.alphabet.split(cell))

    def names_observations(self, heading: str) -> bool:
        folded = heading.casefold()
        return folded == self.lesson.observation_name.casefold() or bool(_HEADINGS.fullmatch(folded))

    def choose_column(self, header: list[str], body: list[Row]) -> int | None:
        """The column of a table that holds the observations; None where every cell is one."""
        width = max(len(row.cells) for row in body)
        if self.column:
            folded = [heading.casefold() for heading in header]
            if self.column.casefold() in folded:
                return folded.index(self.column.casefold())
            if self.column in map(str, range(1, width + 1)):
                return int(self.column) - 1
            names = header or [str(number + 1) for number in range(width)]
            raise InputError(f"--column: {unknown('column', self.column, names)}")
        if width == 1:
            return 0
        headed = len(header) == width and (len(body) > 1 or any(map(self.names_observations, header)))
        only_symbols = all(self.is_data(cell) for row in body for cell in row.cells)
        if not headed and (len(body) == 1 or self.split == "lines" or (self.split and only_symbols)):
            return None
        columns = list(zip_longest(*(row.cells for row in body), fillvalue=""))
        headings = [heading.casefold() for heading in header] if headed else []
        plausible = [
            index
            for index, cells in enumerate(columns)
            if 2 * sum(self.alphabet.find(c) is not None or (self.is_data(c) and not c.isdigit()) for c in cells)
            >= max(1, sum(map(bool, cells)))
        ]
        if headings:
            return self.column_by_heading(header, headings, columns, plausible)
        counting = _counts_up(columns[0])
        if only_symbols and 0 in plausible:
            if counting and len({len(row.cells) for row in body}) == 1:
                raise InputError(
                    "the first column may number the steps or hold observations; "
                    "give --column 2 for a table, or --split lines for a sequence on each line"
                )
            return None
        if counting and 0 in plausible:
            plausible.remove(0)
        if len(plausible) == 1:
            return plausible[0]
        if plausible and 0 not in plausible and (counting or len(body) > 2):
            raise _several(str(index + 1) for index in plausible)
        return 1 if counting and width == 2 else None

    def column_by_heading(
        self, header: list[str], headings: list[str], columns: list[tuple[str, ...]], plausible: list[int]
    ) -> int | None:
        named = [index for index, heading in enumerate(headings) if self.names_observations(heading)]
        others = [
            index
            for index, heading in enumerate(headings)
            if not _INDEX_HEADINGS.fullmatch(heading) and heading != self.lesson.step_name.casefold()
        ]
        ungrouped = [index for index in others if not GROUP_HEADINGS.fullmatch(headings[index])]
        likely = [index for index in ungrouped if index in plausible]
        for candidates in (
            [index for index in named if index in plausible],
            likely,
            [index for index in likely if len(columns[index]) > 3 and not _counts_up(columns[index])],
            [] if likely else named,
            [] if likely else [index for index in others if index in plausible],
            plausible,
            ungrouped,
        ):
            if len(candidates) == 1:
                return candidates[0]
        if not plausible:
            raise InputError(f"no column holds the symbols {listed(self.lesson.symbols)}; name one with --column")
        raise _several(header[index] for index in likely or plausible)


def _counts_up(cells: tuple[str, ...]) -> bool:
    if len(cells) < 2 or not all(re.fullmatch(r"[0-9]{1,9}(\.0+)?", cell) for cell in cells):
        return False
    return all(float(after) == float(before) + 1 for before, after in pairwise(cells))


def _several(columns: Iterable[str]) -> InputError:
    return InputError(
        f"the columns {listed(columns)} could each be the observations; choose with --column, or --split lines"
    )
