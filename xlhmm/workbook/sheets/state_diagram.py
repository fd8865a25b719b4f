"""A model's state diagram: an arrow for each transition above 0, the wider the likelier."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from xlhmm.lesson.model import Lesson
from xlhmm.lesson.networks.network import BOUNDARY
from xlhmm.lesson.table import START, STOP
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.drawing import placing
from xlhmm.workbook.drawing.chart import BOUNDARY_COLOUR, Arrow, Drawing, DrawnNode, Stroke, half_of
from xlhmm.workbook.drawing.routing import routes
from xlhmm.workbook.grid import GridCells
from xlhmm.workbook.networks.blocks import ArcWeights

MOST_NODES = 16
_MOST_LABELS, _MOST_LABELS_SEEN = 110, 36
_STROKES = [
    Stroke(above, width, styles.tint(styles.NAVY, depth))
    for above, width, depth in ((0, 0.75, 0.45), (0.0513, 1.75, 0.7), (0.4013, 3.25, 1))
]


@dataclass(frozen=True)
class StateDiagram:
    """It is laid out for the moves that table 0 allows. Any other appears once it is given a probability."""

    lesson: Lesson
    nodes: Mapping[int, str]
    """The name of each of the model's nodes that is drawn."""
    weights: Mapping[tuple[int, int], Area]
    """The cell of each arc from one of them to another, with BOUNDARY for START and STOP."""

    @staticmethod
    def of_grid(table: GridCells, leaving: Area) -> "StateDiagram":
        """`leaving` has the transitions to draw, and any STOP, in the shape that the grid has them."""
        nodes = dict(enumerate(table.lesson.nodes))
        targets = [*nodes, BOUNDARY][: leaving.rows]
        weights = {(BOUNDARY, j): table.start[j, 0] for j in nodes}
        weights |= {(i, j): leaving[j, i] for i in nodes for j in targets}
        return StateDiagram(table.lesson, nodes, weights)

    @staticmethod
    def of_network(lesson: Lesson, cells: ArcWeights) -> "StateDiagram":
        """A state of a pair HMM may have a node for each way of reading. The first then stands for them all."""
        nodes, owners = dict(enumerate(lesson.nodes)), lesson.node_states.tolist()
        if lesson.paired:
            nodes = {owners.index(state): lesson.states[state] for state in owners}
        arcs = [arc for arc in lesson.network.arcs if arc.factors and {arc.source, arc.target} <= {*nodes, BOUNDARY}]
        return StateDiagram(lesson, nodes, {(arc.source, arc.target): cells.of(arc) for arc in arcs})

    @cached_property
    def _moves(self) -> list[tuple[int, int]]:
        """The arcs again, where START is 0 and STOP comes last."""
        numbers = {node: number for number, node in enumerate(self.nodes, 1)}
        return [(numbers.get(source, 0), numbers.get(target, len(numbers) + 1)) for source, target in self.weights]

    @cached_property
    def _seen(self) -> list[bool]:
        return [self.lesson.table.weight(*arc) > 0 for arc in self.weights]

    @cached_property
    def _columns(self) -> list[list[placing.Group]]:
        seen = [move for move, is_seen in zip(self._moves, self._seen, strict=True) if is_seen]
        return placing.in_columns(len(self.nodes), seen, self.lesson.has_stop)

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns that it would like."""
        breadth, depth = sum(map(placing.breadth, self._columns)), max(map(placing.depth, self._columns))
        return min(37, round(10 + 7.5 * depth)), max(11, min(15, round(3.2 * breadth)))

    def add_to(self, sheet: Sheet, key: str, place: Area, corner: Area) -> None:
        half = half_of(sheet, place)
        unit = 2 * half.real / sum(map(placing.breadth, self._columns))
        radius = round(max(13, min(27 if len(self.nodes) <= 6 else 20, 0.26 * unit)))
        points = placing.positions(self._columns, half, margin=2.15 * radius + 30)
        names = [START, *self.nodes.values(), STOP]
        tints = [styles.tint(colours.state_colour(self.lesson.node_states[node]), 0.4) for node in self.nodes]
        nodes = list(map(DrawnNode, names, points, [BOUNDARY_COLOUR, *tints, BOUNDARY_COLOUR]))
        labelled = len(self._moves) <= _MOST_LABELS and sum(self._seen) <= _MOST_LABELS_SEEN
        found = routes(points, radius, self._moves, self._seen, half)
        arrows = [
            Arrow(f"{names[i]} → {names[j]}", arc, f"{cell}", route.line, route.label if labelled else None)
            for (arc, cell), (i, j), route in zip(self.weights.items(), self._moves, found, strict=True)
        ]
        alternative = "The states from START to STOP, with an arrow for each transition that is the wider the likelier."
        Drawing(key, alternative, nodes, radius, arrows, _STROKES).add_to(sheet, place, corner)
