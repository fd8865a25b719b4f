"""What is being looked for in a data file, and what the user said about it."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from xlhmm.parsing import cells
from xlhmm.parsing.dates import is_date
from xlhmm.parsing.numbers import is_gap, is_number, read_number, without_flag
from xlhmm.parsing.shape import CERTAIN
from xlhmm.reading.alphabets import Alphabet
from xlhmm.reading.data import headings
from xlhmm.reading.data.options import DataOptions

_SAMPLE = 5
"""A run of observations is judged by so many of its first words."""


class Step(NamedTuple):
    """One observation as it is written."""

    line: int
    word: str
    label: str = ""
    """Its date or time."""
    others: tuple[str, ...] = ()
    """The further features, and then the action, where the lesson has them."""


@dataclass(frozen=True)
class Search:
    """The search sees the lesson's symbols only through these methods."""

    alphabet: Alphabet
    observation_name: str
    step_name: str
    options: DataOptions
    features: tuple[str, ...] = ()
    """The names of the columns that make up a step, if there are several."""
    takes_features: bool = False
    """Whether `--column` may name several although the lesson has none, since its emissions are yet to be guessed."""
    actions: tuple[str, ...] = ()
    """The names of the lesson's actions, if it has any."""
    filled_lines: Container[int] = ()
    """The numbers of the file's lines that are not empty."""
    remarks: list[str] = field(default_factory=list)
    """What the notice must add: each thing that was done which the user might not expect."""
    _verdicts: dict[str, bool] = field(default_factory=dict)

    @property
    def of_numbers(self) -> bool:
        return not self.alphabet.symbols

    @property
    def columns_named(self) -> list[str]:
        """Those in `--column x,y`, where a step may have several."""
        names = [name.strip() for name in (self.options.column or "").split(",")]
        return names if len(names) > 1 and (self.features or self.takes_features) else []

    def is_symbol(self, cell: str) -> bool:
        """Whether the cell is one observation, which may be a missing one or, among numbers, have a flag."""
        if self.alphabet.find(cell) is not None or (cell in self.options.missing and cell not in ("", "none")):
            return True
        return self.of_numbers and (is_gap(cell) or without_flag(cell) != cell)

    def is_data(self, cell: str) -> bool:
        """Whether the cell is one observation, or a run of them such as `ACGT` or `2 3 3`."""
        if cell not in self._verdicts:
            parts = set("".join(cell.split())) if self.alphabet.unspaced else cell.split(maxsplit=_SAMPLE)[:_SAMPLE]
            self._verdicts[cell] = self.is_symbol(cell) or (bool(parts) and all(map(self.is_symbol, parts)))
        return self._verdicts[cell]

    def is_meant_as_data(self, cell: str) -> bool:
        """Whether it is data, or a run with a few slips in it."""
        if self.of_numbers and self.options.decimal and is_number(cell):
            return read_number(cell, self.options.decimal) is not None
        if self.of_numbers and not self.is_symbol(cell) and len(cell.split(maxsplit=2)) < 3:
            return False  # more likely `2004 4`, of a date and a number that were cut in the wrong place
        if not self.alphabet.unspaced or self.is_data(cell):
            return self.is_data(cell)
        run = cell[:200]
        return len(run) > 3 and 4 * sum(map(self.is_symbol, run)) >= 3 * len(run) and not is_date(cell)

    def is_miscased(self, cell: str) -> bool:
        return any(map(self.is_symbol, {cell.lower(), cell.upper(), cell.capitalize()}))

    def words_in(self, cell: str) -> list[str]:
        """The observations in a cell that may hold a run of them. A number such as 2.5 is no run."""
        if self.is_symbol(cell) or not cell or (is_number(cell) and not cell.isdigit()):
            return [cell]
        return [word for part in cell.split() for word in self.alphabet.split(part)]

    def fill(self, column: Sequence[str]) -> bool:
        """Whether observations make up at least half of the filled cells. The year 2023 is not a run of four."""
        filled = [cell for cell in column if cell and (not is_gap(cell) or cell in self.alphabet.symbols)]
        found = sum(self.is_data(cell) and (not cell.isdigit() or self.is_symbol(cell)) for cell in filled)
        return 2 * found >= max(1, len(filled))

    def is_own_name(self, heading: str) -> bool:
        """Whether the lesson, or `--column`, calls the observations by this name."""
        column = self.options.column
        names = [self.observation_name, *self.features]
        names += [name for name in (column, *self.columns_named) if name and not name.isdigit()]
        return heading.removesuffix(":").casefold() in map(str.casefold, names)

    def names_observations(self, heading: str) -> bool:
        """Among numbers, an x is as often a place as an observation."""
        usual = headings.OBSERVATIONS.fullmatch(heading.removesuffix(":"))
        return self.is_own_name(heading) or (bool(usual) and not (self.of_numbers and heading in ("x", "X")))

    def names_time(self, heading: str) -> bool:
        return bool(headings.TIMES.fullmatch(heading.removesuffix(":")))

    def names_steps(self, heading: str) -> bool:
        own = heading.casefold() == self.step_name.casefold()
        return own or self.names_time(heading) or bool(headings.ROW_NUMBERS.fullmatch(heading))

    def names_rows(self, heading: str) -> bool:
        """Whether a column under this heading numbers the steps or names their subjects."""
        return self.names_steps(heading) or headings.names_subjects(heading)

    def known_headings(self, row: Sequence[str]) -> int:
        """How sure it is that the row is a header, by its usual names for columns."""
        if self._numbers_the_steps(row):
            return CERTAIN
        names = [cell for cell in row[:50] if cell == self.options.column or not self._is_value(cell)]
        values = [cell for cell in row[:50] if cell not in names]
        own = [cell for cell in names if self.is_own_name(cell)]
        if own and (not values or (len(values) == 1 and row[0] not in own and not is_number(values[0]))):
            return CERTAIN + 1  # `time,word` heads a lesson in which time is a word
        usual = [cell for cell in names if cell[1:] and (self.names_observations(cell) or self.names_rows(cell))]
        return 0 if values else len(usual)

    def _is_value(self, cell: str) -> bool:
        return self.is_symbol(cell) or is_number(cell) or is_date(cell)

    def _numbers_the_steps(self, row: Sequence[str]) -> bool:
        """Whether this is `id,1,2,3`, `country,2001,2002,2003` or the `,0,1,2` of pandas."""
        first = next((n for n, cell in enumerate(row[:10]) if is_number(cell)), 0)
        names, steps = row[:first], row[first:]
        if not names or any(map(self.names_observations, names)):
            return False
        if len(steps) > 1 and is_date(steps[0]) and not any(map(is_date, names)):
            intervals = [abs(after - before) for before, after in pairwise(cells.numbering(steps))]
            return cells.are_labels(steps) and 0 not in intervals and 2 * intervals.count(1) >= len(intervals) > 0
        named = all(not name or self.names_rows(name) for name in names)
        return named and steps[0] in ("0", "1") and (list(row) == ["", "0"] or cells.counts_up(steps))
