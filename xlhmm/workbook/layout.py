"""Where a workbook's cells are, as far as more than one sheet must know.

The first sheet has one layout for plain models and another for networks. Every other sheet is written against what
both supply here: the model's tables, the columns of its trellises, and for a chain its `ChainCells`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from xlhmm.lesson.model import Lesson
from xlhmm.lesson.questions import Mention
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.spreadsheet.vocabulary import Place, Vocabulary
from xlhmm.workbook.actions import Actions
from xlhmm.workbook.chain import ChainCells
from xlhmm.workbook.clamps import Clamps
from xlhmm.workbook.emissions.kind import Emissions
from xlhmm.workbook.steps import Steps
from xlhmm.workbook.tables import NumberCells, TableCells

TRELLISES, DECODING, SCENARIOS = "Trellises", "Decoding", "Scenarios"
DIAGRAM, FILTERING, ROBOT = "Diagram", "Filtering", "Robot"
COUNTS, SHOWN, CHECKS = "Counts", "Shown", "Checks"

TABLE_ROW = 10
CHECKS_ROW = 22
"""Where the lists on the Checks sheet begin."""


class StepCells(NamedTuple):
    """The columns of one trellis, with a row for each step."""

    alpha: Area
    beta: Area | None
    posterior: Area
    divisor: Area | None


class _Leading(NamedTuple):
    """What stands between the step numbers and the observations, in this order."""

    position: Area | None
    dates: Area | None
    clamps: Clamps | None
    actions: Actions | None
    free: Area


@dataclass(frozen=True)
class Layout(ABC):
    """What every sheet may ask about where the cells are."""

    given: Lesson
    scaled: bool
    tabs: tuple[str, ...] = ()
    """The sheets that the workbook has."""
    visible: tuple[str, ...] = ()
    """Those of them that are not hidden."""
    is_dense: bool = True
    """Whether it has `chain`, and so may have the sheets of a chain."""
    planned: dict[str, Sheet] = field(default_factory=dict, compare=False)
    """The sheets that have been planned so far, which for Checks are all the others."""

    @cached_property
    def lesson(self) -> Lesson:
        """The lesson with a step for every row: where there is room, its last observation fills the rest."""
        *earlier, last = self.given.sequences
        spare = self.given.room - len(self.given.observed) if self.given.room else 0
        return replace(self.given, sequences=(*earlier, last + last[-1:] * spare)) if spare else self.given

    @cached_property
    @abstractmethod
    def steps(self) -> Area:
        """The step numbers, at the left of the first sheet."""

    @property
    @abstractmethod
    def observations(self) -> Area:
        """The cells that they are typed into."""

    @property
    def words(self) -> Area:
        """A column with each step's observation, as the other sheets repeat it."""
        return self.emissions.words

    @cached_property
    def _leading(self) -> _Leading:
        lesson, columns = self.lesson, Columns(self.steps.after())
        position, dates = columns.take_if(self.several), columns.take_if(lesson.step_labels)
        clamps = Clamps.at(lesson, columns) if lesson.clamped else None
        actions = Actions.at(lesson, columns, self.list_place(4)) if lesson.has_actions else None
        return _Leading(position, dates, clamps, actions, columns.next)

    @property
    def position(self) -> Area | None:
        """Each step's number within its sequence, if there are several."""
        return self._leading.position

    @property
    def dates(self) -> Area | None:
        """The steps' labels, if they have any."""
        return self._leading.dates

    @property
    def clamps(self) -> Clamps | None:
        return self._leading.clamps

    @property
    def actions(self) -> Actions | None:
        return self._leading.actions

    @property
    def data_columns(self) -> Columns:
        """Those in which the observations and their workings may stand."""
        return Columns(self._leading.free)

    @cached_property
    @abstractmethod
    def emissions(self) -> Emissions: ...

    @cached_property
    @abstractmethod
    def chain(self) -> ChainCells: ...

    @abstractmethod
    def step_cells(self, k: int) -> StepCells:
        """Of trellis k. A pair HMM has none."""

    def cells_of(self, named: Mention) -> Area | None:
        """The cells that a question names, or None if formulas are to reach them by their defined name."""
        return None

    @property
    @abstractmethod
    def last_column(self) -> int: ...

    @property
    @abstractmethod
    def fewest_formulas(self) -> int:
        """A bound that is known at once."""

    @property
    @abstractmethod
    def tables(self) -> Sequence[TableCells]:
        """Table 0 and those that are learnt, on the first sheet."""

    @property
    @abstractmethod
    def block_starts(self) -> Sequence[int]:
        """The first column of each table's block."""

    @abstractmethod
    def tables_at(self, corner: Area) -> TableCells:
        """Another set of parameters, from the cell above its first labels."""

    @property
    @abstractmethod
    def scenario_tables(self) -> Sequence[NumberCells]:
        """On the Scenarios sheet: the chosen scenario's, then each scenario's."""

    @cached_property
    def counts(self) -> TableCells:
        """On the Counts sheet, to the right of any tagged text."""
        if not self.lesson.is_plain:  # its tables have two lines of captions, and its text a column more
            return self.tables_at(Area(COUNTS, 8, 11 if self.lesson.tagged else 2))
        return self.tables_at(Area(COUNTS, 6, 10) if self.lesson.tagged else Area(COUNTS, 7, 2))

    @cached_property
    def scenario_list(self) -> Area:
        """The scenarios' names, each with its note to the right."""
        return self.scenario_tables[0].bodies[-1].after(gap=1).sized(len(self.lesson.scenarios), 1)

    @cached_property
    @abstractmethod
    def summary(self) -> Area:
        """After the last block, a row for each trellis. It begins with iteration, log-likelihood and perplexity."""

    @cached_property
    def scenario_notes(self) -> Area:
        """The notes again, for looking up. They lie along a row, so that no inserted row can cut them."""
        return self.scenario_list.after(gap=3).sized(1, self.scenario_list.rows)

    @cached_property
    def n(self) -> int:
        return len(self.lesson.states)

    @cached_property
    def length(self) -> int:
        return len(self.lesson.observed)

    @cached_property
    def several(self) -> bool:
        return len(self.lesson.sequences) > 1

    @cached_property
    def sequences(self) -> Steps:
        return Steps.of(self.lesson, self.steps, self.actions.numbers if self.actions else None)

    @staticmethod
    def list_place(number: int) -> Place:
        """Where one of the lists of names lies on the Checks sheet."""
        return Place(Area(CHECKS, CHECKS_ROW, 17 + 2 * number), Area(CHECKS, 5 + number, 17))

    @cached_property
    def states(self) -> Vocabulary:
        return Vocabulary("state", self.lesson.states, self.list_place(0))

    @cached_property
    def nodes(self) -> Vocabulary:
        return Vocabulary("node", self.lesson.nodes, self.list_place(5)) if self.lesson.has_more_nodes else self.states

    @cached_property
    def scenarios(self) -> Vocabulary:
        """In any case, since LibreOffice's AutoCorrect turns a typed `no-inertia` into `No-inertia`."""
        return Vocabulary("scenario", tuple(self.lesson.scenarios), self.list_place(1), any_case=True)

    @cached_property
    def labels(self) -> Vocabulary:
        return Vocabulary("label", (*self.lesson.labels, "?"), self.list_place(2))

    @cached_property
    def verdict(self) -> Area:
        """The cell that `status` repeats."""
        return Area(CHECKS, 4, 2)

    def spread(self, most: int = 11) -> list[int]:
        """The iterations, or so many of them evenly spaced."""
        last = self.lesson.iterations
        return sorted({round(last * index / (most - 1)) for index in range(most)})
