"""What most sheets have: a title, labelled inputs and headed columns."""

from collections.abc import Sequence
from dataclasses import replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import COLUMN_WIDTH, Sheet, Value, text_width
from xlhmm.spreadsheet.regions import Domain
from xlhmm.spreadsheet.styles import Look, Style

_MARGIN = 2


def new_sheet(name: str, title: str, hint: str, zoom: int = 120) -> Sheet:
    """A sheet with a title and a line of help. Its first column is a margin."""
    sheet = Sheet(name, zoom)
    sheet.write(sheet.at(1, 2), title, styles.TITLE)
    sheet.write(sheet.at(2, 2), hint, styles.HINT)
    sheet.heights[1] = 27
    sheet.set_width(sheet.at(1, 1), _MARGIN)
    return sheet


def ask(
    sheet: Sheet, area: Area, label: str, name: str, value: Value, domain: Domain, style: Style | None = None
) -> None:
    """One input, across `area`, with its label above."""
    sheet.write(area.above(), label, replace(styles.LABEL, shrink=True))
    sheet.control(name, sheet.merged(area), [value], domain, style)


def fit_screen(sheet: Sheet, last: Area) -> None:
    """Show and print the sheet as far as `last`, leaving out the workings beyond."""
    sheet.zoom_to(sheet.edge(last.after()))
    sheet.pages = [sheet.at(1, 2).through(last)]


def headed(sheet: Sheet, area: Area, heads: Sequence[str], band: str, quantity: Look) -> None:
    """Column heads above `area`, under a band that names the group."""
    sheet.label(area.above(), heads, quantity.head)
    sheet.write(area.above(1), band, quantity.band)


def longest(texts: Sequence[str]) -> float:
    return max(map(text_width, texts))


class Slots:
    """Columns for a panel, each of at least the usual width, over columns of the sheet that may be narrow or folded."""

    def __init__(self, sheet: Sheet, start: Area, count: int) -> None:
        self._slots = []
        for _ in range(count):
            slot = start
            while sheet.width(slot) < 0.9 * COLUMN_WIDTH:
                slot = slot.through(slot.after())
            self._slots.append(slot)
            start = slot.after()

    def __getitem__(self, index: tuple[int | slice, int | slice]) -> Area:
        rows, slots = index
        chosen = [self._slots[slots]] if isinstance(slots, int) else self._slots[slots]
        return chosen[0].through(chosen[-1])[rows, :]
