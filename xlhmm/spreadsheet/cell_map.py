"""A workbook's map: where each quantity lay when it was built, and where it lies now."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from xlhmm.messages import InputError
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.regions import Control, Region


@dataclass(frozen=True)
class Contents:
    """What a workbook holds, at the addresses that it was built with."""

    regions: list[Region]
    controls: list[Control]
    names: dict[str, Area]
    facts: dict[str, Any]
    fingerprints: list[str]
    """For each region, those of its formulas."""


@dataclass
class Move:
    """What has become of one sheet: its present name, and the present number of each row and column."""

    name: str
    rows: dict[int, int] = field(default_factory=dict)
    columns: dict[int, int] = field(default_factory=dict)

    @staticmethod
    def of(pairs: Iterable[tuple[Area, Area]]) -> "Move":
        """From areas as built and as they are now. Only a renaming, insertions and deletions can explain them."""
        known = list(pairs)
        rows = _renumbering({(old.top, new.top, new.rows) for old, new in known})
        columns = _renumbering({(old.left, new.left, new.columns) for old, new in known})
        if rows is None or columns is None or len({new.sheet for _, new in known}) > 1:
            raise InputError(f"cells of the sheet {known[0][1].sheet} have been moved out of their rows or columns")
        return Move(known[0][1].sheet, rows, columns)

    @cached_property
    def backwards(self) -> tuple[dict[int, int], dict[int, int]]:
        return {new: old for old, new in self.rows.items()}, {new: old for old, new in self.columns.items()}


def _renumbering(runs: set[tuple[int, int, int]]) -> dict[int, int] | None:
    """From runs of (old start, new start, length). None unless they agree, and keep their order."""
    pairs = sorted({(old + n, new + n) for old, new, length in runs for n in range(length)})
    return dict(pairs) if all(a < c and b < d for (a, b), (c, d) in pairwise(pairs)) else None


@dataclass(frozen=True)
class CellMap:
    """Where a saved workbook's regions, inputs and names now are."""

    built: Contents
    moves: dict[str, Move]
    """For each sheet that remains, under the name that it was built with."""
    own_sheet: str | None = None
    """The sheet that holds the map itself."""
    recalculation_test: Area | None = None

    def now(self, area: Area) -> Area:
        """Where an area of a sheet that remains lies now."""
        move = self.moves[area.sheet]
        return Area(move.name, move.rows.get(area.top, area.top), move.columns.get(area.left, area.left), *area.shape)

    def formerly(self, area: Area) -> Area:
        """Where an area lay when it was built, as far as the map can tell."""
        if area.sheet not in self._built_names:
            return area
        rows, columns = self.moves[self._built_names[area.sheet]].backwards
        first = Area(self._built_names[area.sheet], rows.get(area.top, area.top), columns.get(area.left, area.left))
        return first.through(Area("", rows.get(area.bottom, area.bottom), columns.get(area.right, area.right)))

    @cached_property
    def _built_names(self) -> dict[str, str]:
        return {move.name: name for name, move in self.moves.items()}

    @cached_property
    def moved(self) -> bool:
        return any(
            move.name != name or any(old != new for old, new in (*move.rows.items(), *move.columns.items()))
            for name, move in self.moves.items()
        )

    @cached_property
    def gone(self) -> tuple[str, ...]:
        sheets = dict.fromkeys(region.area.sheet for region in self.built.regions)
        return tuple(sheet for sheet in sheets if sheet not in self.moves)

    def remaining(self) -> Iterator[tuple[int, str, Region]]:
        """Each region that remains, at its present place: after its number, and its sheet's name as built."""
        for number, region in enumerate(self.built.regions):
            if region.area.sheet in self.moves:
                yield number, region.area.sheet, replace(region, area=self.now(region.area))

    @cached_property
    def regions(self) -> dict[str, list[Region]]:
        """The regions that remain, under the name that their sheet was built with."""
        found: dict[str, list[Region]] = {}
        for _, sheet, region in self.remaining():
            found.setdefault(sheet, []).append(region)
        return found

    @cached_property
    def areas(self) -> dict[str, Area]:
        """Where the region with each key lies now."""
        return {region.key: region.area for regions in self.regions.values() for region in regions}

    @cached_property
    def controls(self) -> list[Control]:
        return [replace(c, area=self.now(c.area)) for c in self.built.controls if c.area.sheet in self.moves]

    @cached_property
    def names(self) -> dict[str, Area]:
        return {name: self.now(area) for name, area in self.built.names.items() if area.sheet in self.moves}
