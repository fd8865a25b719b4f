"""Where the cells of a lesson with a map stand."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from xlhmm.lesson.floor_plan import FloorPlan
from xlhmm.lesson.grid import typed_parts, typed_shape
from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet.areas import Area
from xlhmm.workbook.layout import ROBOT, SCENARIOS, TABLE_ROW, TRELLISES
from xlhmm.workbook.plain.layout import PlainLayout


@dataclass(frozen=True)
class ScenarioRow:
    """A scenario's inputs: the chances of moving and of reading rightly, and the prior."""

    body: Area
    lesson: Lesson

    @property
    def bodies(self) -> list[Area]:
        return [self.body]

    @property
    def parts(self) -> dict[str, Area]:
        return {name: self.body[part.place] for name, part in typed_parts(self.lesson).items()}


@dataclass(frozen=True)
class RobotLayout(PlainLayout):
    """The data are on the Robot sheet, in the same rows as the trellis."""

    @property
    def plan(self) -> FloorPlan:
        assert self.lesson.floor_plan
        return self.lesson.floor_plan

    @property
    def _heat_columns(self) -> int:
        return self.n + 1

    @cached_property
    def steps(self) -> Area:
        return Area(ROBOT, TABLE_ROW + 1, 2, self.length)

    @property
    def margin(self) -> Area:
        """Copies of the step, the action and the reading."""
        return Area(TRELLISES, self.steps.top, 1, self.length, 3 if self.actions else 2)

    @property
    def words(self) -> Area:
        """Walls may be typed in any order, and stand here in the usual one."""
        return self.margin[:, -1]

    @cached_property
    def dials(self) -> dict[str, Area]:
        """The cells of `move`, `sensor` and any `overshoot`, above the best path and the gap after it."""
        first = Area(ROBOT, 5, self.observations.right + 1)
        return {name: first.moved(0, number) for number, name in enumerate(self.lesson.table.reliability)}

    @cached_property
    def first_inputs(self) -> dict[str, Area]:
        return self.dials | {"start": self.tables[0].start.after()}

    @cached_property
    def scenario_list(self) -> Area:
        return Area(SCENARIOS, TABLE_ROW + 1, 2, len(self.lesson.scenarios))

    @cached_property
    def scenario_tables(self) -> Sequence[ScenarioRow]:
        """Each scenario's row is beside its note, and the chosen one's is under them."""
        rows = self.scenario_list.after(typed_shape(self.lesson)[1], gap=1)
        return [ScenarioRow(row, self.lesson) for row in (rows.below(gap=1), *rows.cut(rows.rows))]

    @cached_property
    def scenario_notes(self) -> Area:
        return self.scenario_tables[1].body.after(len(self.lesson.scenarios), gap=2)
