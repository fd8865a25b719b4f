"""What is being looked for in a data file, and what the user said about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from xlhmm.reading.data.words import is_number, is_observation_heading, is_step_heading
from xlhmm.reading.symbols import Alphabet

Words = list[tuple[str, str]]
"""One sequence as it is written: the place and the word of each observation."""


@dataclass(frozen=True)
class Search:
    """The search sees the lesson's symbols only through these methods."""

    alphabet: Alphabet
    observation_name: str
    step_name: str
    column: str | None
    split: str | None
    remarks: list[str] = field(default_factory=list)
    """What was assumed or passed over, for the notice."""
    _verdicts: dict[str, bool] = field(default_factory=dict)

    def is_symbol(self, cell: str) -> bool:
        return self.alphabet.find(cell) is not None

    def is_data(self, cell: str) -> bool:
        """Whether the cell is one observation, or a run of them such as `ACGT` or `2 3 3`."""
        if cell not in self._verdicts:
            self._verdicts[cell] = self.is_symbol(cell) or self._is_run(cell)
        return self._verdicts[cell]

    def _is_run(self, cell: str) -> bool:
        parts = set("".join(cell.split())) if self.alphabet.unspaced else set(cell.split())
        return bool(parts) and all(map(self.is_symbol, parts))

    def is_miscased(self, cell: str) -> bool:
        return any(map(self.is_symbol, {cell.lower(), cell.upper(), cell.capitalize()}))

    def words_in(self, cell: str) -> list[str]:
        """The observations in a cell that may hold a run of them. A number such as 2.5 is no run."""
        if self.is_symbol(cell) or not cell or (is_number(cell) and not cell.isdigit()):
            return [cell]
        return [word for part in cell.split() for word in self.alphabet.split(part)]

    def fill(self, cells: Sequence[str]) -> bool:
        """Whether observations make up at least half of the filled cells. The year 2023 is not a run of four."""
        found = sum(self.is_data(cell) and (not cell.isdigit() or self.is_symbol(cell)) for cell in cells)
        return 2 * found >= max(1, sum(map(bool, cells)))

    def is_own_name(self, heading: str) -> bool:
        """Whether the lesson, or `--column`, calls the observations by this name."""
        names = [self.observation_name, *([self.column] if self.column and not self.column.isdigit() else [])]
        return heading.casefold() in map(str.casefold, names)

    def names_observations(self, heading: str) -> bool:
        return self.is_own_name(heading) or is_observation_heading(heading)

    def names_steps(self, heading: str) -> bool:
        return heading.casefold() == self.step_name.casefold() or is_step_heading(heading)
