"""Where a network's workbook has the numbers that a question may name."""

from dataclasses import dataclass

from xlhmm.lesson.model import Lesson
from xlhmm.lesson.questions import Mention, named_cell
from xlhmm.spreadsheet.areas import Area


@dataclass(frozen=True)
class NetworkQuantities:
    """Whatever a question may ask of a network is a defined name."""

    lesson: Lesson

    def formula(self, named: Mention) -> str:
        name, row, column, alone = named_cell(self.lesson, named)
        return name if alone else f"INDEX({name},{row + 1},{column + 1})"

    def link(self, named: Mention) -> tuple[str, Area | str]:
        name = named_cell(self.lesson, named).name
        return name.replace("_", " "), name
