"""Writing the model's own tables, and the weights that are made of them, onto a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from xlhmm.lesson.networks.network import BOUNDARY, FIXED, Network, OwnTable
from xlhmm.lesson.table import START, STOP
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.spreadsheet.styles import Style
from xlhmm.workbook import colours
from xlhmm.workbook.networks.blocks import ArcWeights, entry
from xlhmm.workbook.tables import FIXED_ENTRY, Entry, extent

_TITLE = Style(fill=styles.NAVY, colour=styles.WHITE, bold=True, align="left")
_MOST_RULED = 30
_WEIGHT = replace(styles.PARAMETER, fill=styles.tint(colours.ARCS.colour, 0.1))


def frame(
    sheet: Sheet, body: Area, caption: str, rows: Sequence[str], columns: Sequence[str], corner: str = ""
) -> None:
    sheet.write(body.before().above(1), caption, styles.CAPTION)
    sheet.write(body.before().above(), corner, styles.HEAD)
    sheet.label(body.above(), columns)
    sheet.label(body.before(), rows, styles.LABEL)


def frame_tables(sheet: Sheet, network: Network, areas: Sequence[Area], suffix: str = "", letter: str = "p") -> None:
    for table, body in zip(network.tables, areas, strict=True):
        frame(sheet, body, table.caption + suffix, table.row_labels(letter), table.column_labels(letter))


def compute_tables(
    sheet: Sheet,
    network: Network,
    areas: Sequence[Area],
    key: str,
    where: str,
    own: Entry,
    fixed: Entry | None = None,
    style: Style = styles.PARAMETER,
) -> None:
    """Fill each parameter's cell by `own`, and those that are 0 for good by `fixed`. A tied cell repeats the first."""
    for index, (table, body) in enumerate(zip(network.tables, areas, strict=True)):
        kinds: list[tuple[list[tuple[int, int]], Entry | None, Style]] = [
            ([(row, column) for _, row, column in network.own_entries(index)], own, style),
            (
                [(row, column) for _, row, column in network.shared_entries(index)],
                lambda t, r, c: f"{entry(network, areas, network.tables[t].numbers[r, c])}",
                replace(style, italic=True, fill=None),
            ),
            (fixed_places(table), fixed, FIXED_ENTRY),
        ]
        meaning = f"{table.caption.replace('{', '{{').replace('}', '}}')}, row {{r}}, column {{c}}, {where}"
        for places, formula, look in kinds:
            if formula:
                items = {place: (formula, index, *place) for place in places}
                sheet.compute_some(
                    f"{key}_{index}", body, items, _spelt, look, meaning, table.outcomes, table.conditions
                )


def _spelt(item: tuple[Entry, int, int, int]) -> str:
    formula, index, row, column = item
    return formula(index, row, column)


def fixed_places(table: OwnTable) -> list[tuple[int, int]]:
    return [(row, column) for row, column in np.argwhere(table.numbers == FIXED).tolist()]


def add_sums(sheet: Sheet, table: OwnTable, body: Area, key: str, style: Style) -> Area:
    """Write the total of each of a table's distributions under it, and return those cells."""
    sums = body.below()[0, : table.wholes]
    sheet.write(sums.before(), "Σ of all" if table.joint else "Σ", replace(style, align="center", number="General"))
    sheet.compute(key, sums, lambda _, c: f"SUM({body[table.whole(c)]})", style, "a total", across=table.conditions)
    return sums


def add_weights(sheet: Sheet, weights: ArcWeights, key: str, where: str) -> None:
    """Expand the tables into the weight of each arc. A cell is empty where there is no such arc."""
    network, matrix = weights.network, weights.matrix
    if not matrix:
        return
    names = [node.name for node in network.nodes]
    targets, sources = [*names, STOP][: matrix.rows], [*names, START]
    frame(
        sheet,
        matrix,
        "The arcs' weights",
        [f"→ {name}" for name in targets],
        [f"{name} →" for name in sources],
        "to \\ from",
    )
    arcs = {(arc.target % matrix.rows, arc.source % matrix.columns): arc for arc in network.arcs if arc.factors}
    if len(names) <= _MOST_RULED:
        empty = (place for place in product(range(matrix.rows), range(matrix.columns)) if place not in arcs)
        sheet.fill_some(matrix, dict.fromkeys(empty), styles.PARAMETER)
    sheet.compute_some(
        f"matrix_{key}",
        matrix,
        arcs,
        lambda arc: "*".join(f"{weights.entry(number)}" for number in arc.factors),
        _WEIGHT,
        f"the weight of {{c}} → {{r}} {where}",
        targets,
        sources,
    )
    add_transposed(sheet, weights, key, where)


def add_transposed(sheet: Sheet, weights: ArcWeights, key: str, where: str) -> None:
    matrix = weights.matrix
    transposed = weights.transposed
    names = [node.name for node in weights.network.nodes]
    if matrix and transposed:
        frame(
            sheet, transposed, "The weights, turned", [f"{name} →" for name in names], [f"→ {name}" for name in names]
        )
        meaning = f"the weight of {{r}} → {{c}}, turned, {where}"
        sheet.compute(
            f"transposed_{key}", transposed, lambda i, j: f"{matrix[j, i]}", _WEIGHT, meaning, None, names, names
        )


def end_names(network: Network, source: int, target: int) -> tuple[str, str]:
    """What an arc leaves, and what it enters."""
    leaves = START if source == BOUNDARY else network.nodes[source].name
    return leaves, STOP if target == BOUNDARY else network.nodes[target].name


@dataclass(frozen=True)
class OwnTableCells:
    """The model's own tables."""

    network: Network
    bodies: list[Area]

    @staticmethod
    def at(corner: Area, network: Network) -> "OwnTableCells":
        """Side by side, from the cell above the first labels."""
        columns = Columns(corner.moved(1))
        return OwnTableCells(network, [columns.take(t.shape[1] + 2)[0, 1].sized(*t.shape) for t in network.tables])

    @property
    def parts(self) -> dict[str, Area]:
        pairs = zip(self.network.tables, self.bodies, strict=True)
        return {name: body[rows, :] for table, body in pairs for name, rows in table.parts.items()}

    @property
    def own(self) -> list[Area]:
        return self.bodies

    @property
    def totals(self) -> list[Area]:
        return [body.below() for body in self.bodies]

    @property
    def probabilities(self) -> list[Area]:
        return self.bodies

    def frame(self, sheet: Sheet, caption: str = "", letter: str = "p") -> None:
        """The caption of the whole goes above those of the tables."""
        if caption:
            sheet.write(extent(self).above(1), caption, _TITLE)
        frame_tables(sheet, self.network, self.bodies, letter=letter)

    def compute(
        self, sheet: Sheet, key: str, entry: Entry, where: str, style: Style = styles.PARAMETER, letter: str = "p"
    ) -> None:
        compute_tables(sheet, self.network, self.bodies, f"table_{key}", where, entry, style=style)
