"""A table with a row for each step, in which one call places, heads, annotates and fills a group of columns."""

from collections.abc import Sequence

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.styles import Look, Style
from xlhmm.workbook.steps import Steps


class StepTable:
    """Groups of columns, added from left to right. `table[key]` gives the cells of one.

    Formulas are spelt only when the file is written, so they may look up a group that is added after their own.
    """

    def __init__(self, sheet: Sheet, steps: Steps, top: int) -> None:
        self.sheet, self.steps = sheet, steps
        self.columns = Columns(sheet.at(top, 2, steps.numbers.rows))
        self._groups: dict[str, Area] = {}

    def __getitem__(self, key: str) -> Area:
        return self._groups[key]

    def __contains__(self, key: str) -> bool:
        return key in self._groups

    def reserve(self, key: str, count: int = 1, *, rows: int | None = None, gap: int = 0) -> Area:
        """Take the next columns, for cells that the caller writes. They have a row for each step, or so many `rows`."""
        area = self.columns.take(count, gap)
        self._groups[key] = area.sized(rows or area.rows, count)
        return self._groups[key]

    def add(
        self,
        key: str,
        formula: Formula,
        *,
        heads: Sequence[str],
        band: str = "",
        look: Look | None = None,
        style: Style | None = None,
        note: str = "",
        only: Sequence[int] | None = None,
        rows: int | None = None,
        gap: int = 0,
    ) -> Area:
        """Add a computed column under each of the `heads`, after a `gap` of empty ones, and return their cells.

        `key` is what verification knows the group as. `look` colours the heads, the `band` above them and the cells,
        unless the cells have a `style` of their own. Each head gets the `note`.

        The group has a formula at every step, or `only` at some, and is blank at a step that the data do not reach.
        Given a number of `rows`, it has just so many, whatever the data.
        """
        area = self.reserve(key, len(heads), rows=rows, gap=gap)
        self.sheet.label(area.above(), heads, look.head if look else styles.HEAD)
        if band and look:
            self.band(area, band, look)
        if note:
            self.sheet.notes += [(area.above()[0, column], note) for column in range(area.columns)]
        filled = formula if rows else self.steps.down(formula)
        style = style or (look.cell if look else styles.WORKING)
        meaning = ("{c} in row {r}" if rows else "{c} at step {r}") + (f", under “{band}”" if band else "")
        self.sheet.compute(key, area, filled, style, meaning, only, across=heads)
        return area

    def band(self, area: Area, text: str, look: Look) -> None:
        """Name one group, or several neighbours, in a band above their heads."""
        self.sheet.write(area.above(1), text, look.band)
