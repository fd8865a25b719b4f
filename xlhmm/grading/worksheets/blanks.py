"""What a student typed into a worksheet's blanks, or what stands in the cells of a whole workbook."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.answers import Answer, Texts
from xlhmm.grading.forms import Submission, read_names, written
from xlhmm.lesson.design import OLD_EXERCISE
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.worksheet import ABSOLUTE, RELATIVE
from xlhmm.messages import InputError
from xlhmm.reading.saved_workbook import Inputs
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.book import Book, Expression, read_book


@dataclass
class _Cells:
    """The cells of a workbook that a student has handed in."""

    inputs: Inputs

    @cached_property
    def _stored(self) -> Book:
        return read_book(self.inputs.book.content, stored=True)

    def shown(self, address: Address) -> str | None:
        """What the student saw. A formula is computed only if no program has saved its value."""
        content = self.inputs.book.at(address)
        stored = self._stored.at(address) if isinstance(content, Expression) else content
        value = self.inputs.value(address) if stored is None or isinstance(stored, Expression) else stored
        return None if value is None else str(value).strip() or None

    def read(self, area: Area) -> tuple[Texts, Texts]:
        """The text of each cell, or None, and its place."""
        texts, places = [self.shown(cell) for cell in area], [f"cell {Area(*cell).spelt()}" for cell in area]
        return np.array(texts, object).reshape(area.shape), np.array(places, object).reshape(area.shape)


def read_workbook(inputs: Inputs, lesson: Lesson) -> Submission:
    """Every trellis and every reestimated table, the likelihoods, and the best path if it is under table 0."""
    cells, names = _Cells(inputs), inputs.book.names
    is_first = "shown_iteration" not in names or cells.shown(names["shown_iteration"].address) in ("0", "0.0")
    steps = replace(lesson, room=inputs.design.lesson.room)
    answers = read_names(names, lambda name: cells.read(names[name]), steps, is_first)
    return Submission([replace(each, absolute=0) for each in answers])


def read_blanks(inputs: Inputs, lesson: Lesson) -> list[Answer]:
    """An answer for α, β, the posteriors and each part of the next table. Only a blank has a place.

    The marks and the score are the student's to overwrite, so they are not read. An exercise of an earlier release
    may ask for only the first steps, under a name that ends in 0, and the last, under one that ends in 1. Of a large
    table it asks for only the first column.
    """
    cells, names = _Cells(inputs), inputs.book.names
    steps, answers = len(lesson.observed), []
    shapes = {q.ALPHA: (steps, len(lesson.nodes)), q.BETA: (steps, len(lesson.nodes))}
    shapes |= {q.POSTERIOR: (steps, len(lesson.states))}
    if not lesson.shows_beta:
        del shapes[q.BETA]
    for part, quantity in q.table_parts(lesson).items() if lesson.learning else ():
        shapes[quantity] = lesson.as_shown(lesson.table)[part].shape
    for quantity, (rows, columns) in shapes.items():
        texts, places = np.full((2, rows, columns), None)
        stem = f"your_{quantity.name.lower()}"
        spellings = [stem] if quantity.is_table else [f"{stem}_0", f"{stem}_1"]
        for name in [name for name in spellings if name in names] or spellings[:1]:
            area = inputs.named(name)
            if inputs.design.edition != OLD_EXERCISE or area.rows > rows or area.columns > columns:
                area = inputs.area(name, rows, columns)
            within = np.s_[-area.rows :, :] if name == f"{stem}_1" else np.s_[: area.rows, : area.columns]
            texts[within], places[within] = cells.read(area)
        answer = written(quantity, int(quantity.is_table), texts, places, lesson, (q.PLAIN,))
        values = np.where(np.isfinite(answer.values), answer.values, np.nan)
        answers.append(replace(answer, values=values, relative=RELATIVE, absolute=ABSOLUTE * quantity.is_share))
    if not any(answer.given.any() for answer in answers):
        raise InputError("is a worksheet with none of its blanks filled in")
    return answers


def count_blanks(answers: list[Answer], lesson: Lesson) -> dict[str, int]:
    """How many blanks each task has. A frozen part of the table is only copied, and is no task."""
    counts = dict.fromkeys((answer.quantity.task for answer in answers), 0)
    for answer in answers:
        if not (answer.quantity.is_table and lesson.is_frozen(answer.quantity.name)):
            counts[answer.quantity.task] += int(answer.places.astype(bool).sum())
    return {task: count for task, count in counts.items() if count}
