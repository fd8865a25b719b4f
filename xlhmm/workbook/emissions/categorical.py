"""Symbols in the workbook: each step looks its symbol up in the emission table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from xlhmm.lesson.grid import MOST_TALLY_CELLS
from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.regions import Choices, Suggestions
from xlhmm.spreadsheet.vocabulary import Place, Vocabulary
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import Block
from xlhmm.workbook.clamps import Clamps
from xlhmm.workbook.emissions.kind import Tallies
from xlhmm.workbook.frequencies import add_count_table, frequency_log, relative_frequency
from xlhmm.workbook.grid import GridCells
from xlhmm.workbook.steps import Steps

_MOST_TALLY_COLUMNS = 24
_TALLY_NOTE = (
    "The state's posterior if this step shows this symbol, else 0. The total counts how often "
    "the state emits the symbol, which the next table turns into a probability."
)


class CategoricalCells:
    """Observations that are symbols."""

    misfit = "is unknown: type one that the model can emit."

    def __init__(self, lesson: Lesson, columns: Columns, list_place: Place, clamps: Clamps | None) -> None:
        self.lesson, self.clamps = lesson, clamps
        self.names = Vocabulary(
            "symbol", lesson.symbols + (("?",) if lesson.has_missing else ()), list_place, spellings=lesson.spellings
        )
        counting = tuple(str(number + 1) for number in range(len(lesson.symbols)))
        self.looks_up = lesson.has_missing or lesson.symbols != counting or not lesson.is_plain
        looked_up, self.observations = columns.take_if(self.looks_up), columns.take()
        self.words = self.observations
        self.numbers = looked_up or self.observations
        """Each observation's row in the table, which is the observation itself where the symbols are 1, 2, 3, …"""

    @cached_property
    def tallies(self) -> Tallies | None:
        lesson = self.lesson
        columns = len(lesson.states) * len(lesson.symbols)
        if columns > _MOST_TALLY_COLUMNS or columns * self.observations.rows > MOST_TALLY_CELLS:
            return None
        heads = [
            f"{lesson.letters.posterior}({state},{symbol})" for state in lesson.states for symbol in lesson.symbols
        ]
        return Tallies(heads, "state and symbol", _TALLY_NOTE)

    def add_observations(self, sheet: Sheet, steps: Steps, filled: int) -> None:
        lesson, observations = self.lesson, self.observations
        if self.looks_up:
            sheet.head(self.numbers, "no.", "The observation's row in the table, found with regard to case.")
            sheet.compute(
                "symbol_number",
                self.numbers,
                steps.down(lambda t, _: self.names.number_of(observations[t, 0])),
                replace(styles.CENTRED, colour=styles.MUTED),
                "the symbol's number at step {r}",
            )
        note = "The data: all that the model gets to see. Type another symbol, and everything follows."
        if steps.open:
            note += " Paste in data of any length that fits, and clear the cells below them."
        sheet.head(observations, lesson.observation_name, note + (" ? is a missing one." if lesson.has_missing else ""))
        style = styles.INPUT if lesson.numeric else styles.TEXT_INPUT
        sheet.fill(observations, lambda t, _: lesson.as_cell(lesson.words[t]) if t < filled else None, style)
        offered = Suggestions if lesson.spellings else Choices
        sheet.domains.append((observations, offered(self.names.words, self.names.plural)))

    def evidence(self, block: Block, t: int, j: int) -> str:
        column = block.table.emitting[:, j]
        return self._clamped(pick(column, f"{self.numbers[t, 0]:c}", spelt=f"{column:r}"), t, j + 1)

    def evidence_at(self, block: Block, step: int | Area | str, state: object) -> str:
        row = self.numbers[step, 0] if isinstance(step, int) else pick(self.numbers, step)
        return self._clamped(pick(block.table.emitting, row, state), step, state)

    def _clamped(self, evidence: str, step: int | Area | str, node: object) -> str:
        return self.clamps.times(evidence, step, node) if self.clamps else evidence

    def tally(self, block: Block) -> Formula:
        def formula(t: int, column: int) -> str:
            j, v = divmod(column, len(self.lesson.symbols))
            return f"IF({self.numbers[t, 0]:c}={v + 1},{block.trellis.posterior[t, j]:c},0)"

        return formula

    def summed(self, weights: Area) -> Formula:
        """For each symbol and state, the total of a column of `weights` over the steps that show the symbol."""
        numbers = self.numbers[: weights.rows, 0]
        return lambda v, j: f"SUMIF({numbers:rc},{v + 1},{weights[:, j]:r})"

    def add_summed(self, sheet: Sheet, block: Block, k: int) -> None:
        formula = self.summed(block.trellis.posterior)
        add_count_table(sheet, block.counts, k, "emission", formula, colours.EMITTED, "Σ symbols")

    def statistic(self, block: Block, row: int, j: int) -> Area:
        if emitted := block.trellis.emitted:
            return emitted.below()[0, j * len(self.lesson.symbols) + row]
        return block.counts.emitting[row, j]

    def warning(self, sheet: Sheet, tables: Sequence[GridCells]) -> list[tuple[str, str]]:
        return []

    def reestimated(self, block: Block, part: str) -> Formula:
        size = len(self.lesson.symbols)

        def formula(v: int, j: int) -> str:
            if not self.lesson.has_missing:
                total = f"{block.visits(j):r}"
            elif block.trellis.emitted:
                total = f"SUM({self.statistic(block, 0, j).through(self.statistic(block, size - 1, j)):r})"
            else:
                total = f"{block.counts.sums[0, j]:r}"
            return relative_frequency(self.statistic(block, v, j), total, size, block.table.emitting[v, j])

        return formula

    def distributions(self, table: GridCells) -> Area | None:
        return table.parts["emission"]

    def verdict(self, t: int, valid: str) -> str:
        observation = self.observations[t, 0]
        if self.lesson.numeric and self.lesson.is_plain:
            valid = f'IF(AND(ISTEXT({observation}),{observation}<>"?"),"text",{valid})'
        return f'IF({self.names.has(observation)},{valid},"unknown")'

    def add_forecast(self, sheet: Sheet, block: Block, states: Area, columns: Columns) -> Area | None:
        symbols, emitting = self.lesson.symbols, block.table.emitting
        area = columns.take(len(symbols)).sized(states.rows, len(symbols))
        headed(sheet, area, [f"p({symbol})" for symbol in symbols], "what will be seen", colours.EMITTED)
        sheet.compute(
            "forecast_observations",
            area,
            lambda h, v: f"SUMPRODUCT({states[h, :]:c},{emitting[v, :]:rc})",
            colours.EMITTED.cell.showing("0.0000"),
            "the forecast of {c}, {r} steps ahead",
            across=symbols,
        )
        sheet.names["forecast_observation"] = area
        return area

    def add_baseline(self, sheet: Sheet, corner: Area) -> tuple[Area, Area]:
        symbols = self.lesson.symbols
        self.names.write(sheet, [self.lesson.as_cell(word) for word in self.names.words])
        area = corner.sized(len(symbols), 3)
        counts, logs, seen = area[:, 1], area[:, 2], area[:, 1].below()
        sheet.label(area.above(), ["symbol", "count", "count × ln p"])
        sheet.label(area[:, 0].sized(area.rows + 1, 1), [*symbols, "in all"], styles.LABEL)
        sheet.compute(
            "symbol_count",
            counts,
            lambda v, _: f"COUNTIF({self.numbers:r},{v + 1})",
            styles.PLAIN,
            "the count of {r}",
            down=symbols,
        )
        sheet.compute("symbols_seen", seen, f"SUM({counts})", styles.PLAIN, "the number of symbols observed")
        sheet.compute(
            "symbol_log",
            logs,
            lambda v, _: frequency_log(counts[v, 0], f"{seen:r}"),
            styles.PLAIN.showing(styles.LOGARITHM),
            "the log-probability of {r} without structure",
            down=symbols,
        )
        return seen, logs


class Components(CategoricalCells):
    """The evidence of an interpolated model, which the Counts sheet has worked out for each step."""

    def __init__(
        self, lesson: Lesson, columns: Columns, list_place: Place, clamps: Clamps | None, probabilities: Area
    ) -> None:
        super().__init__(lesson, columns, list_place, clamps)
        self.probabilities = probabilities

    def evidence(self, block: Block, t: int, j: int) -> str:
        return self._clamped(f"{self.probabilities[t, j]}", t, j + 1)

    def evidence_at(self, block: Block, step: int | Area | str, state: object) -> str:
        return self._clamped(pick(self.probabilities, step + 1 if isinstance(step, int) else step, state), step, state)

    def add_forecast(self, sheet: Sheet, block: Block, states: Area, columns: Columns) -> None:
        """What a component gives a word depends on the words before it, which are not known."""
