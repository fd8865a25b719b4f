"""The formulas and cells that depend on the kind of emission. The trellis and the sheets ask for them here."""

from collections.abc import Callable

from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet.areas import Columns
from xlhmm.spreadsheet.vocabulary import Place
from xlhmm.workbook.clamps import Clamps
from xlhmm.workbook.emissions.categorical import CategoricalCells
from xlhmm.workbook.emissions.gaussian import GaussianCells
from xlhmm.workbook.emissions.kind import Emissions
from xlhmm.workbook.emissions.poisson import PoissonCells

KINDS: dict[str, Callable[[Lesson, Columns, Place, Clamps | None], Emissions]] = {
    "categorical": CategoricalCells,
    "poisson": PoissonCells,
    "gaussian": GaussianCells,
}
"""Each is given the lesson, the free columns beside the step numbers, and a place on Checks for a list of names."""
