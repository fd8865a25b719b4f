"""Verifying an exercise: its blanks are filled in rightly and wrongly, and its marks must tell which is which."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlhmm.lesson.model import OWN
from xlhmm.lesson.worksheet import RIGHT, WRONG
from xlhmm.messages import InputError
from xlhmm.reading.saved_workbook import Inputs
from xlhmm.reference.iterations import iterate
from xlhmm.reference.names import by_step
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Book, Expression, Lookup, Result, read_saved_values
from xlhmm.spreadsheet.engines import open_engine
from xlhmm.verification.matching import Says, agrees
from xlhmm.verification.verdict import Fault, Verdict

_NEAR, _FAR = 0.004, 0.2
"""A mark must accept the first of these relative errors, and refuse the second. Between them, either will do."""
_GREATEST = 1e280
"""The scaled β of a state that cannot be reached has no bound."""


@dataclass(frozen=True)
class _Blank:
    """One blank, with its mark and its right value."""

    cell: Address
    mark: Address
    meaning: str
    right: float
    slack: float
    """How far it may be out whatever its size."""

    def right_mark(self, typed: Result) -> str | None:
        """None where either mark will do."""
        if not isinstance(typed, float | int):
            return "" if typed is None else WRONG
        error = abs(typed - self.right)
        if self.right < _GREATEST and error <= _NEAR * abs(self.right):
            return RIGHT
        return WRONG if self.right < _GREATEST and error > _FAR * abs(self.right) + self.slack else None

    def attempts(self) -> list[str | float | None]:
        """The answer, nearly the answer, two wrong numbers, a word and nothing."""
        far = 1.5 * _FAR * abs(self.right) + 1.5 * self.slack
        return [self.right, self.right * (1 + _NEAR / 2), self.right + far, self.right - far, "no idea", None]


def verify_exercise(inputs: Inputs, verdict: Verdict, is_saved: bool) -> Verdict:
    """The first trial has what is typed now. Then come all the right answers, all wrong ones, and mixtures."""
    book, blanks = inputs.book, list(_blanks(inputs))
    verdict = replace(verdict, cells=len(blanks) + 1)
    if fault := next(_changed_givens(inputs), None):
        return replace(verdict, first=fault, wrong=1)
    if is_saved:
        saved = read_saved_values(book.content)
        if not saved.program:
            raise InputError("has not been filled in and saved by a spreadsheet program, so its values prove nothing")
        faults = list(_wrong_marks(book, blanks, saved.at, 0))
        return replace(verdict, trials=0, saved_by=saved.program, first=next(iter(faults), None), wrong=len(faults))
    with open_engine(verdict.engine, book) as evaluate:
        for trial in range(verdict.trials + 1):
            choices = np.random.default_rng(trial).integers(*{1: (0, 2), 2: (2, 4)}.get(trial, (0, 6)), len(blanks))
            typed = {each.cell: each.attempts()[n] for each, n in zip(blanks, choices, strict=True) if trial}
            if faults := list(_wrong_marks(book, blanks, evaluate(typed), trial)):
                return replace(verdict, first=faults[0], wrong=len(faults))
    return verdict


def _blanks(inputs: Inputs) -> Iterator[_Blank]:
    design = inputs.design
    lesson = replace(design.lesson, table=design.lesson.scenarios[OWN].table, iterations=0)
    trellis, table = next(iterate(lesson))
    rights = {f"{name}_0": values for name, values in by_step(lesson, trellis, design.scaled).items()}
    rights |= lesson.as_shown(table) if lesson.learning else {}
    for name, values in rights.items():
        if name in ("alpha_0", "beta_0"):
            slack = 1e-280
        elif lesson.viterbi:  # where paths tie, a quite different posterior or table is right too
            slack = max(1, float(abs(np.nan_to_num(lesson.observed)).max())) * 4
        else:
            slack = float(lesson.as_shown(lesson.table)["sd"].max()) / 10 if name == "mean" else 0.001
        cells, marks = (inputs.area(f"{prefix}_{name.lower()}", *values.shape) for prefix in ("your", "mark"))
        for cell, mark, right in zip(cells, marks, values.ravel().tolist(), strict=True):
            yield _Blank(cell, mark, f"the mark of {Area(*cell).spelt()}, in your_{name}", right, slack)


def _changed_givens(inputs: Inputs) -> Iterator[Fault]:
    """The marks are for the model and the data that it was built with."""
    lesson = inputs.design.lesson
    given = {part: values.tolist() for part, values in lesson.as_shown(lesson.scenarios[OWN].table).items()}
    given["observations"] = [[lesson.as_cell(word)] for word in lesson.words]
    for name, rows in given.items():
        cells = inputs.area(f"given_{name.lower()}", len(rows), len(rows[0]))
        for cell, right in zip(cells, (value for row in rows for value in row), strict=True):
            if not agrees(inputs.value(cell), right, 0):
                yield _fault(inputs.book, cell, f"a given value of {name}", inputs.value(cell), right, 0)


def _wrong_marks(book: Book, blanks: list[_Blank], values: Lookup, trial: int) -> Iterator[Fault]:
    for blank in blanks:
        shown, right = values(blank.mark) or "", blank.right_mark(values(blank.cell))
        is_formula = isinstance(book.at(blank.mark), Expression)
        if not is_formula or (shown not in (RIGHT, WRONG) if right is None else shown != right):
            yield _fault(book, blank.mark, blank.meaning, shown, "a mark" if right is None else right, trial)
    score = Says(f" {sum(values(blank.mark) == RIGHT for blank in blanks)} of {len(blanks)}")
    cell = book.names["score"].address if "score" in book.names else None
    if cell and not (isinstance(book.at(cell), Expression) and agrees(values(cell), score, 0)):
        yield _fault(book, cell, "the score", values(cell), str(score), trial)


def _fault(book: Book, cell: Address, meaning: str, value: Result, right: str | float, trial: int) -> Fault:
    content = book.at(cell)
    formula = content.text if isinstance(content, Expression) else None
    shown = value if value is None or isinstance(value, float | int) else str(value)
    return Fault(cell[0], Area(*cell).spelt(), meaning, formula, shown, right, trial)
