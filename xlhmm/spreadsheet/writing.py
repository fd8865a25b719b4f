"""From a plan to the parts of an .xlsx. No value is stored yet.

The cells are written as XML here, and all else through openpyxl. That would keep an object for each cell, which is most
of a build's time and memory.
"""

import io
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any
from zipfile import ZipFile

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.comments import Comment
from openpyxl.compat import safe_string
from openpyxl.formatting.rule import ColorScaleRule, FormulaRule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.writer.excel import ExcelWriter

from xlhmm import limits
from xlhmm.messages import Advance, InputError, listed
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, column_letters, localised
from xlhmm.spreadsheet.book import as_stored_text, cut_to_units
from xlhmm.spreadsheet.cell_map import map_sheet
from xlhmm.spreadsheet.charts import render_chart
from xlhmm.spreadsheet.expressions import ARRAY_MARK
from xlhmm.spreadsheet.fingerprints import fingerprint
from xlhmm.spreadsheet.patching import patched
from xlhmm.spreadsheet.plan import COLUMN_WIDTH, ROW_HEIGHT, Plan, Rule, Sheet
from xlhmm.spreadsheet.regions import Choices, Domain, Suggestions
from xlhmm.spreadsheet.styles import Style

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_DATA = r"<sheetData>.*</sheetData>|<sheetData ?/>"
_LAST_ELEMENTS = r"(?:<(?:\w+:)?(?:drawing|legacyDrawing)\b.*)?</worksheet>"
_ROWS_GO_HERE = "\0"
_TALLEST_PAGE = 1100
"""Points that are still legible when shrunk onto one landscape page."""
_LONGEST_MESSAGE, _WIDEST_COLUMN = 220, 255
_SIDES = {"": (), "box": ("left", "right", "top", "bottom"), "top": ("top",), "bottom": ("bottom",)}


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


class SheetData:
    """A later cell replaces an earlier one at the same place. Styles are openpyxl's numbers for them."""

    def __init__(self) -> None:
        self._rows: dict[int, dict[int, str]] = defaultdict(dict)
        """Each cell's XML, from its style's number on."""

    def put(self, row: int, column: int, value: str | float | None, style: int) -> None:
        if value is None:
            rest = "/>"
        elif isinstance(value, str):
            space = ' xml:space="preserve"' if value != value.strip() else ""
            rest = f' t="inlineStr"><is><t{space}>{_escaped(value)}</t></is></c>'
        else:
            rest = f' t="n"><v>{safe_string(value)}</v></c>'
        self._rows[row][column] = f'{style}"{rest}'

    def put_formula(self, row: int, column: int, formula: str, is_array: bool, style: int) -> None:
        """The formula has no `=`. Its value is left empty."""
        array = f' t="array" ref="{column_letters(column)}{row}"' if is_array else ""
        self._rows[row][column] = f'{style}"><f{array}>{_escaped(formula)}</f><v/></c>'

    def style_at(self, row: int, column: int) -> int:
        return int(self._rows[row][column].partition('"')[0])

    def take_xml(self, heights: Mapping[int, float], folded: Collection[int]) -> tuple[str, list[bytes]]:
        """The range that the cells span, and the XML of each row. The cells are given up as it is made."""
        columns = [edge(cells) for cells in self._rows.values() for edge in (min, max)] or [1]
        first = Area("", min(self._rows, default=1), min(columns))
        extent = first.through(Area("", max(self._rows, default=1), max(columns)))
        rows = sorted({*self._rows, *heights, *folded})
        return extent.spelt(), [self._take_row(row, heights.get(row), row in folded) for row in rows]

    def _take_row(self, row: int, height: float | None, is_folded: bool) -> bytes:
        cells = sorted(self._rows.pop(row, {}).items())
        xml = "".join([f'<c r="{column_letters(column)}{row}" s="{rest}' for column, rest in cells])
        if found := _NOT_XML.search(xml):
            raise ValueError(f"row {row} has the character {found[0]!r}, which no workbook can hold")
        size = "" if height is None else f' ht="{round(height, 1):g}" customHeight="1"'
        fold = ' hidden="1" outlineLevel="1"' if is_folded else ""
        return f'<row r="{row}"{size}{fold}>{xml}</row>'.encode()


def with_rows(sheet: bytes, extent: str, rows: list[bytes]) -> list[bytes]:
    """The XML that openpyxl wrote for a sheet, in pieces, with these rows in place of its own."""
    xml = patched(sheet.decode(), '<dimension ref="[^"]*"', lambda match: f'<dimension ref="{extent}"', times=1)
    before, after = patched(xml, _DATA, lambda match: _ROWS_GO_HERE, times=1).split(_ROWS_GO_HERE)
    # Labels such as "1" are text on purpose, and a first or last step's formula differs from the rest on purpose.
    meant = f'<ignoredError sqref="{extent}" numberStoredAsText="1" formula="1" formulaRange="1"/>'
    after = patched(after, _LAST_ELEMENTS, lambda last: f"<ignoredErrors>{meant}</ignoredErrors>{last[0]}", times=1)
    return [f"{before}<sheetData>".encode(), *rows, f"</sheetData>{after}".encode()]


def render(plan: Plan, advance: Advance) -> tuple[dict[str, list[bytes]], Plan]:
    """Each part of the file in pieces, and the plan as written. `advance` is told of each formula."""
    workbook: Any = Workbook()
    workbook.remove(workbook.active)
    properties = workbook.properties
    properties.creator, properties.title = "xlhmm", cut_to_units(plan.title, 250)
    properties.created = properties.modified = datetime(2002, 7, 6)  # any fixed date: the same lesson, the same bytes
    known: dict[tuple[Style, bool], int] = {}
    data: dict[str, tuple[str, list[bytes]]] = {}

    def add(sheet: Sheet, advance: Advance) -> list[str]:
        target = workbook.create_sheet(sheet.name)
        cells = _Cells(sheet, target, known)
        fingerprints = cells.write(advance)
        data[sheet_part(len(data) + 1)] = cells.data.take_xml(sheet.heights, sheet.folded_rows)
        _view(sheet, target)
        _behaviour(sheet, target)
        _print_setup(sheet, target)
        return fingerprints

    fingerprints = [each for sheet in plan.sheets for each in add(sheet, advance)]
    if plan.mapped:
        plan = replace(plan, sheets=[*plan.sheets, map_sheet(plan, fingerprints)])
        add(plan.sheets[-1], lambda amount: None)
    for name, area in plan.names.items():
        workbook.defined_names[name] = DefinedName(name, attr_text=area.qualified())
    stream = io.BytesIO()
    try:
        with ZipFile(stream, "w") as archive:
            ExcelWriter(workbook, archive).save()
    except (OSError, SerialisationError) as error:  # openpyxl passes each sheet through a temporary file
        raise InputError(
            f"a temporary file cannot be written ({error}); make room on the disk, or set TMPDIR"
        ) from None
    with ZipFile(stream) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return {name: with_rows(xml, *data[name]) if name in data else [xml] for name, xml in parts.items()}, plan


def sheet_part(number: int) -> str:
    """The part that holds a sheet, counted from 1."""
    return f"xl/worksheets/sheet{number}.xml"


def _border(style: Style, colour: str = styles.RULE) -> Border:
    sides: Any = dict.fromkeys(_SIDES[style.border], Side("thin", "FF" + colour))
    return Border(**sides)


class _Cells:
    """Writes a sheet's constants and formulas, and registers each of their styles with openpyxl once."""

    def __init__(self, sheet: Sheet, target: Any, known: dict[tuple[Style, bool], int]) -> None:
        self.sheet, self.target, self.known, self.data = sheet, target, known, SheetData()

    def style(self, style: Style, quoted: bool = False) -> int:
        if (style, quoted) not in self.known:
            cell = Cell(self.target, 1, 1)
            underline: Any = "single" if style.underline else None
            colour = "FF" + style.colour
            face = "Courier New" if style.typewriter else "Calibri"
            cell.font = Font(
                face, style.size, style.bold, style.italic, u=underline, color=colour, family=2 + style.typewriter
            )
            if style.fill:
                cell.fill = PatternFill("solid", "FF" + style.fill)
            shrink = style.shrink or style.number not in ("General", "@")  # rather than ###
            cell.alignment = Alignment(
                style.align, "center", 90 if style.rotated else 0, style.wrap or None, shrink or None
            )
            cell.border, cell.number_format, cell.quotePrefix = _border(style), style.number, quoted
            self.known[style, quoted] = cell.style_id
        return self.known[style, quoted]

    def write(self, advance: Advance) -> list[str]:
        """Write every cell, and return the fingerprints of each region's formulas."""
        for constants in self.sheet.constants:
            area, style = constants.area, self.style(constants.style)
            for r in range(area.rows):
                for c in range(area.columns):
                    value, look = constants.value(r, c), style
                    if isinstance(value, str):
                        if value.startswith(("=", "+", "-", "@", "'")):  # stays text even when edited
                            look = self.style(constants.style, quoted=True)
                        value = as_stored_text(value) or None
                    self.data.put(area.top + r, area.left + c, value, look)
        fingerprints = []
        for region in self.sheet.regions:
            style, prints = self.style(region.style), []
            for r, c, (_, row, column) in region.cells():
                draft = self.formula(region.formula(r, c), region.area, r, c)
                formula = draft.replace(ARRAY_MARK, "")
                prints.append(fingerprint("=" + formula))
                self.data.put_formula(row, column, formula, ARRAY_MARK in draft, style)
            fingerprints.append("".join(prints))
            advance(region.size)
        for area in self.sheet.merges:
            self.target.merged_cells.ranges.add(CellRange(area.spelt()))
            style = self.data.style_at(area.top, area.left)
            for _, row, column in list(area)[1:]:
                self.data.put(row, column, None, style)
        return fingerprints

    def formula(self, draft: str, area: Area, r: int, c: int) -> str:
        text = localised(draft, self.sheet.name)
        if len(text) >= limits.EXCEL_FORMULA_CHARACTERS:  # its `=` counts too
            where = f"characters in the formula of {area[r, c].qualified('')}"
            limits.at_most(limits.EXCEL_FORMULA_CHARACTERS, len(text) + 1, where, "shorten the text that it holds")
        return text


def _view(sheet: Sheet, target: Any) -> None:
    target.sheet_view.showGridLines, target.sheet_view.zoomScale = False, sheet.zoom
    target.sheet_state = "hidden" if sheet.hidden else "visible"
    target.sheet_properties.tabColor = sheet.tab_colour and "FF" + sheet.tab_colour
    form = target.sheet_format
    form.defaultColWidth, form.defaultRowHeight, form.customHeight = COLUMN_WIDTH, ROW_HEIGHT, True
    form.outlineLevelRow = 1 if sheet.folded_rows else None
    for column, width in sheet.widths.items():
        if width != COLUMN_WIDTH:
            target.column_dimensions[get_column_letter(column)].width = min(round(width, 1), _WIDEST_COLUMN)
    for column in sorted(sheet.folded_columns):
        folded = target.column_dimensions[get_column_letter(column)]
        folded.hidden, folded.outlineLevel, folded.width = True, 1, round(sheet.widths.get(column, COLUMN_WIDTH), 1)
    if sheet.opens and not sheet.hidden:
        target.parent.active.sheet_view.tabSelected = False
        target.parent.active, target.sheet_view.tabSelected = target, True
    if sheet.frozen_at:
        target.freeze_panes = sheet.frozen_at.spelt()
    for area, text in sheet.notes:
        target.cell(area.top, area.left).comment = Comment(
            as_stored_text(text), "xlhmm", height=50 + len(text) // 2, width=340
        )
    for chart in sheet.charts:
        target.add_chart(render_chart(chart))


def _behaviour(sheet: Sheet, target: Any) -> None:
    for area, destination in sheet.links:
        place = destination if isinstance(destination, str) else destination.qualified("")
        # openpyxl lists a link only if its cell has a value. Its cells are replaced by ours afterwards.
        target.cell(area.top, area.left, 0)._hyperlink = Hyperlink(area.spelt(), place)
    grouped: dict[Domain, list[Area]] = {}
    for area, domain in sheet.domains:
        grouped.setdefault(domain, []).append(area)
    for domain, areas in grouped.items():
        if domain:
            validation = _validation(domain)
            validation.sqref = " ".join(area.spelt() for area in areas)
            validation.showErrorMessage = not isinstance(domain, Suggestions)
            target.add_data_validation(validation)
    for rule in sheet.rules:
        target.conditional_formatting.add(" ".join(area.spelt() for area in rule.areas), _rule(rule, sheet.name))
    for area, colour, top in sheet.heat:
        end: Any = {"end_type": "num", "end_value": top} if top else {"end_type": "max"}
        scale = ColorScaleRule("num", 0, "FFFFFFFF", end_color="FF" + colour, **end)  # type: ignore[no-untyped-call]
        target.conditional_formatting.add(area.spelt(), scale)


def _validation(domain: Domain) -> Any:
    assert domain
    if isinstance(domain, Choices):
        source = domain.source or '"' + ",".join(domain.options) + '"'
        message = as_stored_text(f"Choose from: {listed(domain.options)}")
        return DataValidation("list", source, error=cut_to_units(message, _LONGEST_MESSAGE))
    kind, words = ("whole", "a whole number") if domain.whole else ("decimal", "a number")
    message = f"Type {words} from {domain.low:,.0f} to {domain.high:,.0f}."
    return DataValidation(kind, f"{domain.low:.0f}", f"{domain.high:.0f}", operator="between", error=message)  # type: ignore[arg-type]


def _rule(rule: Rule, sheet: str) -> Any:
    style = rule.style
    font = None
    if style.bold or style.colour != styles.INK:
        font = Font(b=style.bold or None, u="single" if style.underline else None, color="FF" + style.colour)
    fill = PatternFill("solid", "FF" + style.fill, "FF" + style.fill) if style.fill else None
    border = _border(style, styles.INK) if style.border else None
    final = style == styles.BLANKED or None
    return FormulaRule([localised(rule.formula, sheet)], final, font, border, fill)  # type: ignore[no-untyped-call]


def _print_setup(sheet: Sheet, target: Any) -> None:
    """Each page is a print area of its own, fitted to the paper's width, and to its height if it is short."""
    if not sheet.pages:
        return
    setup, margins = target.page_setup, target.page_margins
    margins.left = margins.right = margins.top = 0.4
    margins.bottom, margins.footer = 0.55, 0.25
    target.oddFooter.center.text = "&A, page &P"
    spare = int(len(sheet.pages) == 1 and bool(sheet.charts))  # LibreOffice prints a chart wider than it shows it
    target.print_area = [page.sized(page.rows, page.columns + spare).spelt() for page in sheet.pages]
    target.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    height = sheet.height(sheet.at(1, 1, sheet.pages[0].bottom))
    setup.orientation = "landscape"
    setup.fitToWidth = 1
    setup.fitToHeight = int(height <= _TALLEST_PAGE)
    # Not repeated title columns, which make LibreOffice draw false page breaks across every sheet.
    target.print_options.headings = len(sheet.pages) > 1
