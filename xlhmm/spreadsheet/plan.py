"""A workbook as a description. Formulas are only spelt when it is written, so it is cheap to measure."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.regions import Choices, Control, Domain, Numbers, Region
from xlhmm.spreadsheet.styles import Style

Value = str | int | float | None
Formula = Callable[[int, int], str]
"""From a row and a column of its region, counted from 0, to a draft formula without its `=`."""
Shape = Literal["circle", "diamond", "square"]
_Item = TypeVar("_Item")
COLUMN_WIDTH = 9.0
SCREEN_WIDTH = 230
"""Of the grid on a 1920-pixel screen at 100%, in the unit of column widths."""
ROW_HEIGHT, SCREEN_HEIGHT = 15, 660
"""In points."""


@dataclass(frozen=True, kw_only=True)
class ComputedRegion(Region):
    """A region with what it takes to write it."""

    formula: Formula
    style: Style


@dataclass(frozen=True)
class Constants:
    """Cells that hold values and no formulas."""

    area: Area
    value: Callable[[int, int], Value]
    style: Style


@dataclass(frozen=True)
class Rule:
    """A conditional format. Its formula is written for the top left cell of the first area."""

    areas: Sequence[Area]
    formula: str
    style: Style


@dataclass(frozen=True)
class Series:
    """One line or set of bars in a chart."""

    name: str | Area
    values: Area
    colour: str
    x: Area | None = None
    width: float = 2.25
    """Of the line, in points; 0 for none."""
    marker: int = 0
    dashed: bool = False
    label: int = 0
    """The size in which the series' name is written on its points; 0 for not at all."""
    in_legend: bool = True
    shape: Shape = "circle"
    """Of its markers."""


@dataclass(frozen=True)
class Chart:
    """A chart, and the cells that it covers."""

    kind: Literal["lines", "bars", "stacks", "curves", "picture"]
    """In curves and in a picture, each series has an x of its own. A picture's axes have no numbers."""
    area: Area
    title: str
    alternative: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    categories: Area | None = None
    y_range: tuple[float | None, float | None] = (0, 1)
    x_range: tuple[float | None, float | None] = (None, None)
    backdrop: Series | None = None
    """Bars behind the lines, on an axis of their own."""
    backdrop_scale: tuple[int, int, int] = (0, 1, 1)
    """That axis's least and greatest values, and its step."""
    overlay: Sequence[Series] = ()
    """Lines over the bars, on the same axis."""
    every_category: bool = False
    worded: bool = False
    """Whether the categories are text, such as dates."""
    legend: bool = True
    axes: bool = True


def text_width(text: object) -> float:
    """In the unit of column widths, for bold type with a margin."""
    width = 1.6
    for character in str(text):
        wide = unicodedata.east_asian_width(character) in "WF"
        broad = character.isupper() or character in "mw→…%@"
        width += 2.2 if wide else 1.35 if broad else 0.6 if character in "ijltfr()|,.:' " else 1.08
    return width


def anchor_of(sheet: str) -> str:
    """The defined name of a sheet's A1, for the Name Box and for links that outlast renaming it."""
    return "go_" + sheet.lower().replace(" ", "_")


def _everywhere(text: str) -> Formula:
    return lambda row, column: text


@dataclass
class Sheet:
    """The description of one sheet, which its planner adds to."""

    name: str
    zoom: int = 120
    hidden: bool = False
    opens: bool = False
    """Whether the workbook opens on it, though it is not the first."""
    tab_colour: str | None = None
    frozen_at: Area | None = None
    pages: list[Area] = field(default_factory=list)
    """Side by side, each printed a page wide."""
    constants: list[Constants] = field(default_factory=list)
    regions: list[ComputedRegion] = field(default_factory=list)
    controls: list[Control] = field(default_factory=list)
    names: dict[str, Area] = field(default_factory=dict)
    followed: list[Area] = field(default_factory=list)
    """Constants without a name that formulas refer to, which the map must follow too."""
    facts: dict[str, Any] = field(default_factory=dict)
    """Choices that the sheet made and that its right values depend on, as JSON values for the map."""
    stored: dict[Address, float] = field(default_factory=dict)
    """Values to store in place of those that the formulas give."""
    domains: list[tuple[Area, Domain]] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    heat: list[tuple[Area, str, float | None]] = field(default_factory=list)
    """Colour scales: from white at 0 to a colour at a value, or at the greatest."""
    charts: list[Chart] = field(default_factory=list)
    notes: list[tuple[Area, str]] = field(default_factory=list)
    links: list[tuple[Area, Area | str]] = field(default_factory=list)
    """Each leads to some cells, or to a defined name."""
    merges: list[Area] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    folded_columns: set[int] = field(default_factory=set)
    """Hidden in a group, which a click on its + opens."""
    folded_rows: set[int] = field(default_factory=set)

    @property
    def anchor(self) -> str:
        return anchor_of(self.name)

    @property
    def last_column(self) -> int:
        """Of what has been written so far."""
        return max([each.area.right for each in self.constants] + [each.area.right for each in self.regions])

    def at(self, top: int, left: int, rows: int = 1, columns: int = 1) -> Area:
        return Area(self.name, top, left, rows, columns)

    def fill(self, area: Area, value: Callable[[int, int], Value], style: Style) -> None:
        self.constants.append(Constants(area, value, style))

    def fill_some(self, area: Area, values: Mapping[tuple[int, int], Value], style: Style) -> None:
        """Only the cells at these rows and columns of the area."""
        for place, value in values.items():
            self.write(area[place], value, style)

    def write(self, area: Area, value: Value, style: Style = styles.TEXT) -> None:
        """One value, across the whole area."""
        self.fill(self.merged(area), lambda r, c: value, style)

    def merged(self, area: Area) -> Area:
        if area.size > 1:
            self.merges.append(area)
        return area[0, 0]

    def label(self, area: Area, texts: Sequence[Value], style: Style = styles.HEAD) -> None:
        """A row or a column of headings, with the columns widened to hold them."""
        self.fill(area, lambda r, c: texts[r + c], style)
        for index, text in enumerate(texts):
            self.fit(area[0, index if area.rows == 1 else 0], [text])

    def head(self, column: Area, text: str, note: str) -> None:
        """A heading above one column, with a note that explains it."""
        self.label(column.above(), [text])
        self.notes.append((column.above(), note))

    def fit(self, area: Area, texts: Sequence[Value]) -> None:
        needed = max(map(text_width, set(texts)))
        for column in range(area.left, area.right + 1):
            self.widths[column] = max(self.widths.get(column, COLUMN_WIDTH), needed)

    def set_width(self, area: Area, width: float) -> None:
        self.widths.update(dict.fromkeys(range(area.left, area.right + 1), width))

    def fold_columns(self, area: Area) -> None:
        self.folded_columns.update(range(area.left, area.right + 1))

    def fold_rows(self, area: Area) -> None:
        self.folded_rows.update(range(area.top, area.bottom + 1))

    def width_of(self, column: int) -> float:
        return 0 if column in self.folded_columns else self.widths.get(column, COLUMN_WIDTH)

    def height(self, area: Area) -> float:
        rows = range(area.top, area.bottom + 1)
        return sum(self.heights.get(row, ROW_HEIGHT) for row in rows if row not in self.folded_rows)

    def width(self, area: Area) -> float:
        return sum(map(self.width_of, range(area.left, area.right + 1)))

    def edge(self, area: Area) -> float:
        """The width of all the columns to the left of `area`."""
        return sum(map(self.width_of, range(1, area.left)))

    def reaching(self, start: Area, edge: float) -> Area:
        """`start`, widened as far as it can be without passing `edge`. Settle the columns' widths first."""
        area, reached = start, self.edge(start.after())
        while (reached := reached + self.width_of(area.right + 1)) <= edge:
            area = area.sized(area.rows, area.columns + 1)
        return area

    def zoom_to(self, width: float, least: int = 85) -> None:
        """Zoom out, if need be and within reason, until so much of the sheet is on the screen."""
        self.zoom = max(least, min(self.zoom, int(20 * SCREEN_WIDTH / width) * 5))

    def zoom_down_to(self, last: Area, least: int = 85) -> None:
        """Likewise, until the rows as far as `last` are on the screen."""
        self.zoom = max(least, min(self.zoom, int(20 * SCREEN_HEIGHT / self.height(self.at(1, 1, last.bottom))) * 5))

    @property
    def screen(self) -> float:
        return 100 * SCREEN_WIDTH / self.zoom

    def make_room(self, area: Area, characters: int, size: int = 11) -> None:
        """Heighten a row for wrapped text, which no program does for merged or computed cells."""
        lines = int(characters * size / 11 / self.width(area) * 0.98) + 1
        height = min(409, lines * size * 1.36 + 4)
        self.heights[area.top] = max(self.heights.get(area.top, 0), height)

    def compute(
        self,
        key: str,
        area: Area,
        formula: Formula | str,
        style: Style,
        meaning: str,
        rows: Sequence[int] | None = None,
        down: Sequence[str] = (),
        across: Sequence[str] = (),
    ) -> None:
        """A function fills the area, or just `rows` of it; a string is one formula across all of it."""
        if isinstance(formula, str):
            area, formula = self.merged(area), _everywhere(formula)
        rows = range(area.rows) if rows is None else rows
        self.regions.append(ComputedRegion(key, area, meaning, rows, down, across, formula=formula, style=style))

    def compute_some(
        self,
        key: str,
        area: Area,
        formulas: Mapping[tuple[int, int], _Item],
        formula: Callable[[_Item], str],
        style: Style,
        meaning: str,
        down: Sequence[str] = (),
        across: Sequence[str] = (),
    ) -> None:
        """Fill only some cells of the area. Each has an item under its row and column, from which it is spelt."""
        if places := sorted(r * area.columns + c for r, c in formulas):
            region = ComputedRegion(
                key, area, meaning, (), down, across, places, formula=lambda r, c: formula(formulas[r, c]), style=style
            )
            self.regions.append(region)

    def control(
        self, name: str, area: Area, values: Sequence[Value], domain: Domain, style: Style | None = None
    ) -> None:
        if isinstance(domain, Numbers) and not domain.whole:  # in a General cell, Excel reads 1/3 as a date
            style = style or styles.INPUT.showing("0.0########")
        style = style or (styles.TEXT_INPUT if isinstance(domain, Choices) else styles.INPUT)
        self.fill(area, lambda r, c: values[r * area.columns + c], replace(style, shrink=True))
        self.accept(name, area, domain)

    def accept(self, name: str, area: Area, domain: Domain) -> None:
        """Make cells that have been written already an input."""
        self.controls.append(Control(name, area, domain))
        self.domains.append((area, domain))
        self.names[name] = area

    def link(self, area: Area, text: Value, target: Area | str, style: Style = styles.LINK) -> None:
        self.write(area, text, style)
        self.links.append((area[0, 0], target))


@dataclass
class Plan:
    """The description of a whole workbook."""

    title: str
    sheets: list[Sheet]
    """In the order of their tabs."""
    mapped: bool = False
    """Whether the workbook gets a map of itself, on a last, hidden sheet."""

    @property
    def names(self) -> dict[str, Area]:
        anchors = {sheet.anchor: sheet.at(1, 1) for sheet in self.sheets}
        return {name: area for sheet in self.sheets for name, area in sheet.names.items()} | anchors

    @property
    def controls(self) -> list[Control]:
        return [control for sheet in self.sheets for control in sheet.controls]

    @property
    def facts(self) -> dict[str, Any]:
        return {name: fact for sheet in self.sheets for name, fact in sheet.facts.items()}

    @property
    def regions(self) -> Iterator[ComputedRegion]:
        return (region for sheet in self.sheets for region in sheet.regions)

    @property
    def formulas(self) -> int:
        return sum(region.size for region in self.regions)
