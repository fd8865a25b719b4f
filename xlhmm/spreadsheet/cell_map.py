"""A workbook's map, on its hidden sheet: where each quantity lay when it was built, and where it lies now.

The sheet has a row for each area: its number and first address as text, and a formula that refers to it.
Spreadsheet programs keep that reference in step with edits. What the areas hold is in a record beside them.
"""

import json
import re
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from xlhmm.messages import InputError
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, place_of
from xlhmm.spreadsheet.book import Book, Expression, parse_area
from xlhmm.spreadsheet.plan import Plan, Sheet
from xlhmm.spreadsheet.records import read_record, write_record
from xlhmm.spreadsheet.regions import Choices, Control, Domain, Numbers, Region

RECALCULATED = 0.5
_NOT_RECALCULATED = 0.500000000001
"""Stored for the formula 1/2, so that values which a program only carried over can be told from its own."""
_SHEET, _NAME, _TEST = "Map", "xlhmm_map", "exactly 0.5 once recalculated"
_REMEDY = "undo that, or have `xlhmm build` make a fresh workbook from this one's inputs"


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


def map_sheet(plan: Plan, fingerprints: list[str]) -> Sheet:
    record = _record(plan, fingerprints)
    areas = [_area(text) for text in record["areas"]]
    sheet = Sheet(_SHEET, hidden=True)
    sheet.write(sheet.at(1, 1), "Where each quantity lies. `xlhmm verify` reads this sheet: leave it as it is.")
    sheet.label(sheet.at(2, 1, len(areas) + 1), [_TEST, *map(_label, range(len(areas)), areas)], styles.TEXT)
    sheet.compute("recalculated", sheet.at(2, 2), "1/2", styles.PLAIN, "the test of recalculation")
    sheet.stored[sheet.at(2, 2).address] = _NOT_RECALCULATED
    sheet.compute("map", sheet.at(3, 2, len(areas)), lambda r, _: f"ROWS({areas[r]:rc})", styles.PLAIN, "an area")
    packed = json.dumps(record, separators=(",", ":")).encode()  # in base 64, out of the reach of Find and Replace
    write_record(sheet, sheet.at(2, 4), _NAME, [zlib.crc32(packed), b64encode(packed).decode()])
    return sheet


def _record(plan: Plan, fingerprints: list[str]) -> dict[str, Any]:
    """Areas and lists of labels are written once each, and referred to by number."""
    areas: dict[Area, int] = {}
    lists: dict[tuple[object, ...], int] = {}

    def area(place: Area) -> int:
        return areas.setdefault(place, len(areas))

    def shared(items: Sequence[object]) -> int:
        return lists.setdefault(tuple(items), len(lists))

    record = {
        "regions": [
            [r.key, area(r.area), r.meaning, shared(r.rows), shared(r.down), shared(r.across)]
            + ([] if r.places is None else [shared(r.places)])
            for r in plan.regions
        ],
        "controls": [[c.name, area(c.area), c.domain and asdict(c.domain)] for c in plan.controls],
        "names": {name: area(place) for name, place in plan.names.items()},
        "followed": [area(place) for sheet in plan.sheets for place in sheet.followed],
        "facts": plan.facts,
        "fingerprints": fingerprints,
    }
    return record | {"areas": [place.qualified("") for place in areas], "lists": list(lists)}


def _label(number: int, built: Area) -> str:
    return f"{number + 1}: {built.spelt()}"


def _area(text: str) -> Area:
    area = parse_area(text)
    if not area:
        raise ValueError(text)
    return area


def _domain(fields: dict[str, Any] | None) -> Domain:
    if not fields:
        return None
    if "options" in fields:
        return Choices(tuple(fields["options"]), fields["source"], fields["any_case"])
    return Numbers(**fields)


def _damaged(how: str) -> InputError:
    return InputError(f"its map is damaged: {how}; {_REMEDY}")


def names_on_map(book: Book) -> dict[str, Area]:
    """The defined names of a workbook that has lost them, from its map."""
    record = Area(_SHEET, 2, 4, max(1, len(book.sheets.get(_SHEET, ()))))
    return read_map(replace(book, names=book.names | {_NAME: record})).names


def read_map(book: Book) -> CellMap:
    try:
        checksum, text = read_record(book, _NAME)
        packed = b64decode(text, validate=True)
        if checksum != zlib.crc32(packed):
            raise ValueError
        record = json.loads(packed)
        areas = [_area(text) for text in record["areas"]]
        lists = record["lists"]
        contents = Contents(
            [
                Region(key, areas[area], meaning, *(lists[number] for number in numbers))
                for key, area, meaning, *numbers in record["regions"]
            ],
            [Control(name, areas[area], _domain(domain)) for name, area, domain in record["controls"]],
            {name: areas[area] for name, area in record["names"].items()},
            record["facts"],
            record["fingerprints"],
        )
    except (ValueError, LookupError, TypeError):
        raise _damaged("the record on the hidden Map sheet is gone or has been changed") from None
    sheet = book.names[_NAME].sheet
    rows = {label: Area(sheet, row, column + 1) for (row, column), label in book.sheets[sheet].items()}
    if _TEST not in rows or book.at(rows[_TEST].address) != Expression("=1/2"):
        raise _damaged(f"the first formula of the sheet {sheet} is gone or has been changed")
    holds = {area: name for name, area in contents.names.items()} | {r.area: r.key for r in contents.regions}
    present = {
        area: _follow(book, rows.get(_label(number, area)), area, holds.get(area, "a list"))
        for number, area in enumerate(areas)
    }
    still_named = {area for name, area in contents.names.items() if name in book.names}
    return CellMap(contents, _moves(present, holds, still_named), sheet, rows[_TEST])


def _follow(book: Book, cell: Area | None, built: Area, holds: str) -> Area | None:
    """Where one row of the map points now. None if its cells have been deleted."""
    if not cell:
        raise _damaged(f"it leaves out {holds}, which was built at {built.qualified('')}")
    content = book.at(cell.address)
    reference = re.fullmatch(r"=ROWS\((.*)\)", content.text, re.IGNORECASE) if isinstance(content, Expression) else None
    if reference and "#REF!" in reference[1]:
        return None
    area = parse_area(reference[1]) if reference else None
    if not area:
        raise _damaged(f"{place_of(cell.address)} no longer refers to {holds}")
    if area.sheet not in book.sheets:
        return None
    if area.shape != built.shape:
        raise InputError(
            f"{holds} is now {area.qualified('')}, but was built with {built.rows} × {built.columns} cells: "
            f"rows or columns have been inserted or deleted within it, or the map is damaged; {_REMEDY}"
        )
    return area


def _moves(present: dict[Area, Area | None], holds: dict[Area, str], still_named: set[Area]) -> dict[str, Move]:
    pairs: dict[str, list[tuple[Area, Area]]] = {}
    for built, area in present.items():
        if area:
            pairs.setdefault(built.sheet, []).append((built, area))
    for built, area in present.items():
        may_go = built.sheet not in pairs or built == Area(built.sheet, 1, 1)  # a first cell goes with the title row
        if not area and (not may_go or built in still_named):
            raise InputError(
                f"{holds.get(built, 'a list')}, which was built at {built.qualified('')}, has been deleted "
                f"from a sheet that is still there, or the map is damaged; {_REMEDY}"
            )
    try:
        return {sheet: Move.of(known) for sheet, known in pairs.items()}
    except InputError as error:
        raise InputError(f"{error}, or the map is damaged; {_REMEDY}") from None
