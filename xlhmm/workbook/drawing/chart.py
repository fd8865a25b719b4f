"""A state diagram as a scatter chart, and the cells behind it.

A line's width cannot follow a cell. So each stroke has a series, in which all other arrows shrink to a point.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import in_digits
from xlhmm.spreadsheet.plan import Chart, Series, Shape, Sheet

BOUNDARY_COLOUR = "D9DEE5"
_POINTS_PER_WIDTH = 5.45


class DrawnNode(NamedTuple):
    name: str
    place: complex
    colour: str
    shape: Shape = "circle"


class Arrow(NamedTuple):
    name: str
    arc: tuple[int, int]
    """The nodes of the model that it leads from and to, with −1 for START and for STOP."""
    strength: str
    """A formula, which decides its stroke."""
    line: list[complex]
    label: complex | None = None
    """Where its strength is written, if anywhere."""


class Stroke(NamedTuple):
    above: float
    """An arrow takes the last stroke whose threshold its strength is above."""
    width: float
    colour: str


def half_of(sheet: Sheet, place: Area) -> complex:
    """The top right corner of a chart in this place."""
    return complex(round(sheet.width(place) * _POINTS_PER_WIDTH / 2), round(sheet.height(place) / 2))


@dataclass(frozen=True)
class Drawing:
    """Nodes and arrows that have their places."""

    key: str
    """What verification knows it as."""
    alternative: str
    nodes: Sequence[DrawnNode]
    radius: int
    arrows: Sequence[Arrow]
    strokes: Sequence[Stroke]

    def add_to(self, sheet: Sheet, place: Area, corner: Area) -> None:
        """Draw it in `place`. Its workings begin at `corner`, in rows that are then folded away."""
        sheet.write(corner, "Workings: the diagram", styles.CAPTION)
        columns = Columns(corner.moved(2).sized(len(self.arrows), 1))
        labels = self._labels(sheet, columns)
        series = self._lines(sheet, columns) + labels + self._nodes(sheet, columns)
        sheet.fold_rows(corner.sized(2 + max(each.values.rows for each in series), 1))
        half = half_of(sheet, place)
        chart = Chart("picture", place, "", self.alternative, "", "", series, legend=False, axes=False)
        sheet.charts.append(replace(chart, x_range=(-half.real, half.real), y_range=(-half.imag, half.imag)))

    def _by_arrow(self, sheet: Sheet, area: Area, name: str, formulas: list[str]) -> None:
        sheet.fill(area.above(), lambda r, c: name, styles.WORKING)
        meaning, names = f"the {name} of the arrow {{r}}", [arrow.name for arrow in self.arrows]
        sheet.compute(f"{self.key}_{name}", area, lambda a, _: formulas[a], styles.WORKING, meaning, down=names)

    def _labels(self, sheet: Sheet, columns: Columns) -> list[Series]:
        points = [arrow.label for arrow in self.arrows if arrow.label is not None]
        if not points:
            return []
        texts, places = columns.take(), _places(sheet, columns, points)
        formulas = [f'IF({arrow.strength}=0," ",{in_digits(arrow.strength, 3)})' for arrow in self.arrows]
        self._by_arrow(sheet, texts, "label", formulas)
        size = 11 if self.radius > 22 else 9
        return [
            Series(texts[a, 0], places[a, 1], styles.WHITE, places[a, 0], width=0, label=size)
            for a in range(len(points))
        ]

    def _lines(self, sheet: Sheet, columns: Columns) -> list[Series]:
        """A row for each point of each arrow, and an empty one after each arrow to break the line."""
        widths, thresholds = columns.take(), [stroke.above for stroke in self.strokes]
        formulas = ["+".join(f"IF({arrow.strength}>{low},1,0)" for low in thresholds) for arrow in self.arrows]
        self._by_arrow(sheet, widths, "width", formulas)
        points: dict[int, list[float]] = {}
        for number, arrow in enumerate(self.arrows):
            for point in arrow.line:
                points[len(points) + number] = [number, *_rounded(point), *_rounded(arrow.line[0])]
        area = columns.take(2 * len(thresholds)).sized(max(points) + 1, 2 * len(thresholds))

        def coordinate(row: int, column: int) -> str:
            (number, *places), (width, axis) = points[row], divmod(column, 2)
            return f"IF({widths[int(number), 0]:rc}={width + 1},{places[axis]},{places[2 + axis]})"

        sheet.fill(area.above(), lambda _, c: f"{'xy'[c % 2]} {c // 2 + 1}", styles.WORKING)
        meaning = "a point of an arrow, in row {r}"
        sheet.compute(f"{self.key}_points", area, coordinate, styles.WORKING, meaning, list(points))
        sheet.facts[f"{self.key}_drawing"] = {
            "thresholds": thresholds,
            "arcs": [arrow.arc for arrow in self.arrows],
            "points": [[row, *each] for row, each in points.items()],
        }
        return [
            Series(f"arrows of width {k + 1}", area[:, 2 * k + 1], stroke.colour, area[:, 2 * k], stroke.width)
            for k, stroke in enumerate(self.strokes)
        ]

    def _nodes(self, sheet: Sheet, columns: Columns) -> list[Series]:
        places, series = _places(sheet, columns, [node.place for node in self.nodes]), []
        for k, node in enumerate(self.nodes):
            size = 14 if len(node.name) * 6 < self.radius else 12 if len(node.name) * 4 < self.radius else 9
            marker = round(self.radius * {"circle": 2, "diamond": 2.3, "square": 1.7}[node.shape])
            series.append(
                Series(node.name, places[k, 1], node.colour, places[k, 0], 0, marker, label=size, shape=node.shape)
            )
        return series


def _rounded(point: complex) -> tuple[float, float]:
    """Never −0, whose sign would depend on the last bit of a sine. A half is nudged for the same reason."""
    return round(float(point.real) + 1e-6, 1) + 0.0, round(float(point.imag) + 1e-6, 1) + 0.0


def _places(sheet: Sheet, columns: Columns, points: list[complex]) -> Area:
    area = columns.take(2).sized(len(points), 2)
    sheet.fill(area.above(), lambda _, c: "xy"[c], styles.WORKING)
    sheet.fill(area, lambda r, c: _rounded(points[r])[c], styles.WORKING)
    return area
