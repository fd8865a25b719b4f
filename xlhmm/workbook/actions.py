"""The column in which the actions are typed, beside the observations."""

from dataclasses import dataclass, replace

from xlhmm.lesson.actions import first_acted
from xlhmm.lesson.model import PRIOR, Lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.regions import Choices
from xlhmm.spreadsheet.vocabulary import Place, Vocabulary
from xlhmm.workbook.steps import Steps

_NUMBER = replace(styles.CENTRED, colour=styles.MUTED)


@dataclass(frozen=True)
class Actions:
    """The cells that say which table of transitions leads into each step."""

    lesson: Lesson
    names: Vocabulary
    numbers: Area
    typed: Area

    @staticmethod
    def at(lesson: Lesson, columns: Columns, place: Place) -> "Actions":
        names = Vocabulary("action", lesson.table.actions, place)
        return Actions(lesson, names, columns.take(), columns.take())

    def leads_into(self, t: int) -> bool:
        """Whether the step has an action."""
        return self.lesson.start_rule == PRIOR or t not in self.lesson.firsts

    def write(self, sheet: Sheet, steps: Steps) -> None:
        lesson, typed = self.lesson, self.typed
        sheet.head(self.numbers, "no.", "The action's number, by which the formulas choose its table.")
        sheet.head(typed, "action", "What was done just before this step. It says which table of transitions is used.")
        sheet.fit(typed, self.names.words)
        sheet.set_width(self.numbers, 4.5)
        sheet.names["actions"] = typed[first_acted(lesson) :, 0]
        for span in lesson.spans:
            if rows := [t for t in span if self.leads_into(t)]:
                self._add_inputs(sheet, slice(rows[0], span.stop))

        def number(t: int, _: int) -> str:
            if self.leads_into(t):
                return self.names.number_of(typed[t, 0])
            return f"{self.numbers[t - 1, 0]}" if t else "1"  # the forecast repeats the last action that there is

        acted = [t for t in range(typed.rows) if self.leads_into(t)]
        unacted = [t for t in range(typed.rows) if not self.leads_into(t)]
        for rows, style in ((acted, _NUMBER), (unacted, _NUMBER.showing(";;;"))):
            sheet.compute("action_number", self.numbers, steps.down(number), style, "the action at step {r}", rows)

    def _add_inputs(self, sheet: Sheet, rows: slice) -> None:
        actions = self.lesson.step_actions[rows]
        sheet.fill(self.typed[rows, 0], lambda r, _: actions[r] or None, styles.TEXT_INPUT)
        sheet.domains.append((self.typed[rows, 0], Choices(self.names.words, self.names.plural)))

    def copied(self) -> Formula:
        """The formula of a column that repeats the actions."""
        return lambda r, _: f'{self.typed[r, 0]}&""' if self.leads_into(r) else '""'
