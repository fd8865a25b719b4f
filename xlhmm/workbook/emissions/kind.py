"""What a kind of emission must supply to the workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.styles import Look
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import Block
from xlhmm.workbook.grid import GridCells
from xlhmm.workbook.steps import Steps


@dataclass(frozen=True)
class Tallies:
    """The columns of a trellis whose totals are the statistics of the emissions."""

    heads: Sequence[str]
    band: str
    note: str
    quantity: Look = colours.EMITTED


class Emissions(Protocol):
    """The cells and formulas of one kind of observation."""

    @property
    def observations(self) -> Area:
        """The input cells, a row for each step."""

    @property
    def words(self) -> Area:
        """One column that shows them. Where it joins several long numbers, they are shortened."""

    @property
    def tallies(self) -> Tallies | None:
        """None where such columns would swamp the sheet, and `add_summed` takes their place."""

    @property
    def misfit(self) -> str:
        """What the status says of an observation that the model cannot take."""

    def add_observations(self, sheet: Sheet, steps: Steps, filled: int) -> None:
        """Write the first `filled` observations on the first sheet, with any workings that they need."""

    def evidence(self, block: Block, t: int, j: int) -> str:
        """p(the observation at step t | state j), to be filled down and across a trellis."""

    def evidence_at(self, block: Block, step: int | Area | str, state: object) -> str:
        """The same, where a cell gives the state's number. `step` is a row from 0, or a cell with its number."""

    def tally(self, block: Block) -> Formula:
        """The formula of the `tallies` columns."""

    def add_summed(self, sheet: Sheet, block: Block, k: int) -> None:
        """Sum the statistics of trellis k straight into the block's table of counts."""

    def statistic(self, block: Block, row: int, j: int) -> Area:
        """The cell that holds one of state j's statistics."""

    def warning(self, sheet: Sheet, tables: Sequence[GridCells]) -> list[tuple[str, str]]:
        """Conditions on the reestimated tables that the status must report, each with its text.

        Any workings go on `sheet`, which is Checks.
        """

    def reestimated(self, block: Block, part: str) -> Formula:
        """The M step: one of the kind's tables, from the block before it."""

    def distributions(self, table: GridCells) -> Area | None:
        """The cells whose columns are probability distributions, which sum to 1."""

    def verdict(self, t: int, valid: str) -> str:
        """`valid` if the model can take step t's observation. Else "unknown", or "text" for a number as text."""

    def add_forecast(self, sheet: Sheet, block: Block, states: Area, columns: Columns) -> Area | None:
        """Beside a forecast of the states, write that of the observations into the next columns, and return those."""

    def add_baseline(self, sheet: Sheet, corner: Area) -> tuple[Area, Area]:
        """Score the observations under one state. Returns a cell that counts them, and their log-probabilities."""
