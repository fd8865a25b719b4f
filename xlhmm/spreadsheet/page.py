"""What most sheets have: a title, a menu of links, labelled inputs and headed columns."""

from collections.abc import Sequence
from dataclasses import replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Sheet, Value, anchor_of, text_width
from xlhmm.spreadsheet.regions import Domain
from xlhmm.spreadsheet.styles import Quantity, Style

_MENU_WIDTH = 10.5
_HERE = Style(fill=styles.NAVY, colour=styles.WHITE, bold=True, align="center")


def new_sheet(name: str, title: str, hint: str, zoom: int = 120) -> Sheet:
    """A sheet whose first column is kept for `add_menu`."""
    sheet = Sheet(name, zoom)
    sheet.write(sheet.at(1, 2), title, styles.TITLE)
    sheet.write(sheet.at(2, 2), hint, styles.HINT)
    sheet.heights[1] = 27
    sheet.frozen_at = sheet.at(1, 2)
    sheet.set_width(sheet.at(1, 1), _MENU_WIDTH)
    return sheet


def add_menu(sheet: Sheet, names: Sequence[str], columns: int = 1) -> None:
    """Put links to the sheets into the first `columns` columns, which are frozen."""
    rows = -(-len(names) // columns)
    for index, name in enumerate(names):
        cell = sheet.at(1 + index % rows, 1 + index // rows)
        if name == sheet.name:
            sheet.write(cell, name, _HERE)
        else:
            sheet.link(cell, name, anchor_of(name), styles.LINK.filled(styles.PALE))


def ask(sheet: Sheet, area: Area, label: str, name: str, value: Value, domain: Domain) -> None:
    """One input, across `area`, with its label above."""
    sheet.write(area.above(), label, replace(styles.LABEL, shrink=True))
    sheet.control(name, sheet.merged(area), [value], domain)


def fit_screen(sheet: Sheet, last: Area) -> None:
    """Show and print the sheet as far as `last`, leaving out the workings beyond."""
    sheet.zoom_to(sheet.edge(last.after()))
    sheet.pages = [sheet.at(1, 2).through(last)]


def headed(sheet: Sheet, area: Area, heads: Sequence[str], band: str, quantity: Quantity) -> None:
    """Column heads above `area`, under a band that names the group."""
    sheet.label(area.above(), heads, quantity.head)
    sheet.write(area.above(1), band, quantity.band)


def longest(texts: Sequence[str]) -> float:
    return max(map(text_width, texts))
