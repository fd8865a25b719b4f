"""What a workbook was built from. It keeps this on its hidden Source sheet."""

from dataclasses import dataclass

from xlhmm.lesson.document import FORMAT
from xlhmm.lesson.model import Lesson
from xlhmm.version import __version__

SOURCE, SOURCE_ROW, SOURCE_NAME = "Source", 2, "xlhmm_source"
"""The sheet, the first row and the defined name of the cells that hold it."""
FULL, BARE, EXAM, EXERCISE, OLD_EXERCISE = EDITIONS = ("full", "bare", "exam", "marked exam", "exercise")
"""A whole workbook; one without the sheets that the first does not need; a worksheet; a worksheet with marks beside its
blanks; and an exercise of releases 0.1 and 0.2, which is a bare workbook with a worksheet in front."""

RUN = 64
"""A workbook joins a long text from runs of so many steps, so that no column of texts grows without bound."""


@dataclass(frozen=True)
class Design:
    """A lesson, with the choices that were made in building its workbook."""

    lesson: Lesson
    scaled: bool
    edition: str
    """One of EDITIONS."""
    format: int = FORMAT
    release: str = __version__
    """The one that built the workbook. It is empty if the workbook does not say."""

    @property
    def is_worksheet(self) -> bool:
        """Whether it has blanks for a student to fill in."""
        return self.edition not in (FULL, BARE)

    @property
    def has_inputs(self) -> bool:
        """Whether its lesson can be changed by typing into it."""
        return self.edition not in (EXAM, EXERCISE)


def last_label(lesson: Lesson) -> str:
    """What stands under the last observation, so that a step typed in its place can be noticed."""
    return "total" if lesson.learning else "(end)"
