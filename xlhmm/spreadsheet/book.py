"""The formulas, constants, names and stored values of a saved workbook."""

import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from html import unescape
from typing import NamedTuple, cast
from zipfile import ZipFile

from xlhmm import limits
from xlhmm.files import unpacking
from xlhmm.spreadsheet.areas import Address, Area, column_number
from xlhmm.spreadsheet.parts import Parts

_PROPERTIES = "docProps/app.xml"


class Expression(NamedTuple):
    """A formula, with its `=`."""

    text: str
    array: bool = False


class Failure(NamedTuple):
    """An error value, such as #DIV/0!."""

    code: str

    def __str__(self) -> str:
        return self.code


Result = Failure | str | float | bool | None
Lookup = Callable[[Address], Result]
"""What each cell of a computed workbook shows."""
Content = Expression | Result
Changes = Mapping[Address, str | float | None]
"""What is typed into cells before the workbook is computed."""

_TOKEN = re.compile(
    r"""(?P<text>"(?:[^"]|"")*")
    | (?<![\w.])(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?
      \$?(?P<left>[A-Z]{1,3})\$?(?P<top>[0-9]{1,7})(?::\$?(?P<right>[A-Z]{1,3})\$?(?P<bottom>[0-9]{1,7}))?(?![\w(])
    | (?<![\w.])(?P<name>[A-Za-z_][\w.]*)(?![\w(!])""",
    re.VERBOSE,
)


def _area(match: re.Match[str], sheet: str) -> Area:
    _, named, left, top, right, bottom, _ = match.groups()
    if named:
        sheet = named[1:-1].replace("''", "'") if named[0] == "'" else named
    if not right:
        return Area(sheet, int(top), column_number(left))
    first, last = sorted(map(column_number, (left, right)))
    high, low = sorted((int(top), int(bottom)))
    return Area(sheet, high, first, low - high + 1, last - first + 1)


def parse_area(reference: str) -> Area | None:
    """Read a reference that names its sheet. None for any other text."""
    match = _TOKEN.fullmatch(reference)
    return _area(match, "") if match and match["sheet"] else None


def respelt(formula: str, sheet: str, spell: Callable[[Area], str]) -> str:
    """The formula, which stands on `sheet`, with each reference written as `spell` has it."""
    return _TOKEN.sub(lambda match: spell(_area(match, sheet)) if match["top"] else match[0], formula)


@dataclass
class Book:
    """A workbook as it was saved: its cells and its defined names."""

    content: bytes
    sheets: dict[str, dict[tuple[int, int], Content]]
    names: dict[str, Area]
    """In lower case, since spreadsheet programs ignore a name's case."""
    broken_names: frozenset[str] = frozenset()
    """Those whose cells have been deleted."""

    def at(self, address: Address) -> Content:
        return self.sheets.get(address[0], {}).get(address[1:])

    def changed(self, changes: Changes) -> "Book":
        sheets = {name: dict(cells) for name, cells in self.sheets.items()}
        for (sheet, row, column), content in changes.items():
            sheets[sheet][row, column] = content
        return replace(self, sheets=sheets)

    def with_broken_names_spelt(self) -> dict[str, dict[tuple[int, int], Content]]:
        """The sheets, with #REF! in place of each broken name, which not every engine would do itself."""

        def spelt(content: Content) -> Content:
            if not isinstance(content, Expression) or not any(
                name in content.text.lower() for name in self.broken_names
            ):
                return content
            return content._replace(text=_TOKEN.sub(self._unless_broken, content.text))

        if not self.broken_names:
            return self.sheets
        return {name: {place: spelt(each) for place, each in cells.items()} for name, cells in self.sheets.items()}

    def _unless_broken(self, token: re.Match[str]) -> str:
        return "#REF!" if (token["name"] or "").lower() in self.broken_names else token[0]

    def precedents(self, address: Address) -> list[Area]:
        """The areas that a cell's formula refers to."""
        content = self.at(address)
        return self.shape(content.text, address[0])[1] if isinstance(content, Expression) else []

    def shape(self, formula: str, sheet: str) -> tuple[str, list[Area]]:
        """The formula with A1, A2 and so on for its references and names; and what those stand for."""
        areas: list[Area] = []

        def placeholder(match: re.Match[str]) -> str:
            area = _area(match, sheet) if match["top"] else self.names.get((match["name"] or "").lower())
            if area is None:
                return self._unless_broken(match)
            areas.append(area)
            return f"A{len(areas)}"

        return _TOKEN.sub(placeholder, formula), areas


def read_book(content: bytes, stored: bool = False) -> Book:
    """Read every cell and name. With `stored`, a formula's cell holds its stored value instead."""
    with unpacking(content, limits.WORKBOOK_UNPACKED_BYTES), ZipFile(io.BytesIO(content)) as archive:
        parts = Parts(archive)
        sheets = {
            sheet: {place: _content(kind, text) for place, kind, text in parts.cells(part, stored)}
            for sheet, part in parts.sheets().items()
        }
        references = {name.lower(): reference for name, reference in parts.names().items()}
    areas = {name: parse_area(reference) for name, reference in references.items()}
    names = {name: area for name, area in areas.items() if area and area.sheet in sheets}
    broken = (name for name, text in references.items() if "#REF!" in text or (areas[name] and name not in names))
    return Book(content, sheets, names, frozenset(broken))


def as_stored_text(text: str) -> str:
    """The file format reads `_x0041_` as `A`, unless its underscore is itself escaped."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def from_stored_text(text: str) -> str:
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def cut_to_units(text: str, most: int) -> str:
    """Excel counts UTF-16 units, of which an emoji takes two."""
    return text.encode("utf-16-le")[: 2 * most].decode("utf-16-le", errors="ignore")


def _content(kind: str, text: str) -> Content:
    if kind in ("f", "array"):
        return Expression(text, kind == "array")
    if kind == "n":
        return float(text) if "." in text or "e" in text or "E" in text else int(text)
    if kind == "b":
        return bool(int(text))
    return Failure(text) if kind == "e" else from_stored_text(text)


@dataclass(frozen=True)
class SavedValues:
    at: Lookup
    program: str | None
    """The program that saved the file. None for openpyxl, which writes our workbooks and computes nothing."""
    digits: int
    """The most significant digits that any number has."""


def read_saved_values(content: bytes) -> SavedValues:
    book = read_book(content, stored=True)
    numbers = (value for cells in book.sheets.values() for value in cells.values() if isinstance(value, float))
    digits = max((len(f"{abs(value):.14e}".partition("e")[0].rstrip("0")) - 1 for value in numbers), default=15)
    return SavedValues(cast(Lookup, book.at), _program(content), digits)


def _program(content: bytes) -> str | None:
    with ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read(_PROPERTIES).decode(errors="replace") if _PROPERTIES in archive.namelist() else ""
    name, version = (
        unescape(found[1]) if (found := re.search(rf"<(?:\w+:)?{tag}>([^<]{{1,200}})<", xml)) else ""
        for tag in ("Application", "AppVersion")
    )
    if "openpyxl" in name.lower():
        return None
    if name.startswith("LibreOffice/"):  # its AppVersion is that of the Excel which it imitates
        return name.partition("$")[0].replace("/", " ")
    return f"{name} {version}".strip() or "a program that does not name itself"
