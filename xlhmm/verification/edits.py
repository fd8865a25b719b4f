"""What differs from the workbook as it was built, whatever the values."""

from collections.abc import Iterator
from dataclasses import dataclass

from xlhmm.spreadsheet.areas import Area, localised
from xlhmm.spreadsheet.book import Expression, respelt
from xlhmm.spreadsheet.fingerprints import WIDTH, fingerprint
from xlhmm.spreadsheet.regions import Region
from xlhmm.verification.mapped_workbook import MappedWorkbook
from xlhmm.verification.verdict import Fault


@dataclass(frozen=True)
class Edit:
    """A computed cell that no longer holds the formula that was built."""

    sheet: str
    """As it was named when built."""
    region: Region
    row: int
    column: int
    formula: str | None
    """None where a value stands in its place."""

    @property
    def cell(self) -> Area:
        return self.region.area[self.row, self.column]

    def as_fault(self, value: str = "(edited)") -> Fault:
        meaning, right = self.region.describe(self.row, self.column), "that of the formula that was built"
        return Fault(self.cell.sheet, self.cell.spelt(), meaning, self.formula, value, right, 0)


def misplaced_name(workbook: MappedWorkbook) -> Fault | None:
    """Find a defined name that does not point where the map does."""
    mapped, found = workbook.map.names, workbook.book.names
    misplaced = [name for name, area in mapped.items() if found.get(name) != area]
    misplaced = [name for name in misplaced if name in found or mapped[name] != Area(mapped[name].sheet, 1, 1)]
    if not misplaced:
        return None
    name, area = misplaced[0], mapped[misplaced[0]]
    now = found[name].qualified("") if name in found else "#REF!"
    return Fault(area.sheet, area.spelt(), f"the defined name {name}", f"={now}", now, area.qualified(""), 0)


def edits_of(workbook: MappedWorkbook) -> list[Edit]:
    """Find, by their fingerprints, the computed cells whose formulas are not the ones that were built."""
    prints = workbook.map.built.fingerprints
    return [
        edit
        for number, sheet, region in workbook.map.remaining()
        for edit in _edits_in(workbook, sheet, region, prints[number])
        if edit.cell.address not in workbook.typed_over
    ]


def _edits_in(workbook: MappedWorkbook, sheet: str, region: Region, prints: str) -> Iterator[Edit]:
    def is_as_built(formula: str, built: str) -> bool:
        if not workbook.map.moved and fingerprint(formula) == built:
            return True
        moved_back = respelt(formula, region.area.sheet, lambda area: f"{workbook.map.formerly(area)}")
        return fingerprint(localised(moved_back, sheet)) == built

    for index, (r, c, address) in enumerate(region.cells()):
        content = workbook.book.at(address)
        if not isinstance(content, Expression):
            yield Edit(sheet, region, r, c, None)
        elif workbook.map.gone and "#REF!" in content.text:
            continue  # deleting a sheet changed it, and its value shows whether that matters
        elif not is_as_built(content.text, prints[WIDTH * index : WIDTH * (index + 1)]):
            yield Edit(sheet, region, r, c, content.text)
