"""The two kinds of cells that a map lists: those that are computed, and those that are typed into."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from xlhmm.spreadsheet.areas import Address, Area


@dataclass(frozen=True)
class Region:
    """Computed cells that hold one quantity."""

    key: str
    """What verification knows the quantity as."""
    area: Area
    meaning: str
    """In words, with `{r}` and `{c}` for the cell's row and column."""
    rows: Sequence[int]
    """The rows of the area that hold formulas."""
    down: Sequence[str] = ()
    across: Sequence[str] = ()
    places: Sequence[int] | None = None
    """Where not whole rows hold formulas: the cells that do, counted from 0 along the rows."""

    @property
    def size(self) -> int:
        return len(self.rows) * self.area.columns if self.places is None else len(self.places)

    def cells(self) -> Iterator[tuple[int, int, Address]]:
        """Each computed cell's row and column within the area, and its address."""
        sheet, top, left = self.area.address
        if self.places is not None:
            found = (divmod(place, self.area.columns) for place in self.places)
            return ((r, c, (sheet, top + r, left + c)) for r, c in found)
        return ((r, c, (sheet, top + r, left + c)) for r in self.rows for c in range(self.area.columns))

    def rectangles(self) -> Iterator[Area]:
        """Areas that together hold just the computed cells."""
        if self.places is None:
            for first, end in _runs(self.rows):
                yield self.area[first:end, :]
            return
        for row, places in groupby(self.places, lambda place: place // self.area.columns):
            for first, end in _runs([place % self.area.columns for place in places]):
                yield self.area[row, first:end]

    def describe(self, row: int, column: int) -> str:
        return self.meaning.format(
            r=self.down[row] if self.down else row + 1, c=self.across[column] if self.across else column + 1
        )


def _runs(numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first number of each run of consecutive ones, and the number after its last."""
    present = set(numbers)
    firsts = sorted(number for number in present if number - 1 not in present)
    ends = sorted(number + 1 for number in present if number + 1 not in present)
    return zip(firsts, ends, strict=True)


@dataclass(frozen=True)
class Numbers:
    """The range of numbers that an input accepts."""

    low: float
    high: float
    whole: bool = False


@dataclass(frozen=True)
class Choices:
    """The words that an input accepts."""

    options: tuple[str, ...]
    source: str = ""
    """The defined name that lists them; without one they are listed in the drop-down itself."""
    any_case: bool = False


@dataclass(frozen=True)
class Suggestions(Choices):
    """A drop-down list that lets other words be typed too."""


Domain = Numbers | Choices | None
YES_NO = Choices(("yes", "no"), any_case=True)


@dataclass(frozen=True)
class Control:
    """Input cells that steer a sheet but are no part of the lesson. No domain means any value."""

    name: str
    area: Area
    domain: Domain
