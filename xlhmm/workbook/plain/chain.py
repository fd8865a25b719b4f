"""How the Shown sheet finds a plain model's block `shown_iteration`: by its distance from block 0."""

from dataclasses import dataclass
from functools import cached_property

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.workbook.blocks import Block
from xlhmm.workbook.chain import ChainCells
from xlhmm.workbook.layout import SHOWN, TABLE_ROW


@dataclass(frozen=True)
class PlainChain(ChainCells):
    """A chain whose grid is a copy of one of the first sheet's."""

    first: Block
    """Block 0, on the first sheet."""
    stride: int
    """Columns from one block to the next."""

    @cached_property
    def _sources(self) -> dict[str, Area]:
        """The quantities of block 0 that may be taken from the shown block instead."""
        table, cells = self.first.table, self.first.trellis
        sources = {"transition": table.transitions[0], "start": table.start}
        sources |= {
            name: getattr(cells, name) for name in ("divisor", "alpha", "beta", "product", "total", "posterior")
        }
        return {name: area for name, area in sources.items() if area}

    @cached_property
    def _offsets(self) -> Area:
        """A cell for each source: how many columns further on it lies in the shown block."""
        right = max(self.trellis.path.right, (self.block.transposed or self.table.body).right)
        return Area(SHOWN, TABLE_ROW + 1, right + 3, 1, len(self._sources))

    @property
    def spare(self) -> Area:
        return self._offsets[0, -1]

    def distances(self, name: str) -> Area:
        """A column with the distance to one of the sources in each block."""
        return self._offsets.below(self.lesson.iterations + 1)[:, list(self._sources).index(name)]

    def _moved_along(self, name: str, area: Area, row: object = 1, column: object = 1) -> str:
        """The distance is a cell and not a number, so that it outlasts the insertion of a column."""
        iterations = self.lesson.iterations
        if not iterations:
            return f"{area}" if area.size == 1 else f"INDEX({area},{row},{column})"
        strip = area.sized(area.rows, area.columns + self.stride * iterations)
        return f"INDEX({strip},{row},{column}+{self._offsets[0, list(self._sources).index(name)]:rc})"

    def entry(self, part: str, area: Area) -> Formula:
        first = self.first.table.parts[part]
        return lambda r, c: self._moved_along("start" if part == "start" else "transition", first[r, c])

    def own(self, name: str, step: object, node: object = 1) -> str:
        return self._moved_along(name, self._sources[name], step, node)

    def add_workings(self, sheet: Sheet) -> None:
        """Measure how far each block lies from the first, and pick out the shown one's distances."""
        if not self.lesson.iterations:
            return
        shown, names = self._offsets, list(self._sources)
        sources = [area[0, 0] for area in self._sources.values()]
        each = shown.below(self.lesson.iterations + 1)
        sheet.write(shown.before().above(1), "Columns from block 0", styles.CAPTION)
        sheet.label(shown.above(), names)
        sheet.label(shown.through(each).before(), ["shown", *(f"block {k}" for k in range(each.rows))], styles.LABEL)

        def distance(k: int, c: int) -> str:
            return f"COLUMN({sources[c].moved(0, k * self.stride)})-COLUMN({sources[c]:rc})"

        def picked(_: int, c: int) -> str:
            return pick(each[:, c], "shown_iteration+1")

        sheet.compute("block_offsets", each, distance, styles.WORKING, "the distance to a block's {c}", across=names)
        sheet.compute("shown_offsets", shown, picked, styles.PLAIN, "the distance to the shown {c}", across=names)
        sheet.facts["offset_sources"] = names
