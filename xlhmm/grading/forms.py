"""Reading the forms that are marked number by number: the table of `trace --csv`, JSON, and a workbook from `build`."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlhmm import limits
from xlhmm.grading import quantities as q
from xlhmm.grading.answers import Answer, Texts
from xlhmm.grading.programs.output import KEYS, read_keys
from xlhmm.grading.quantities import Form, Quantity
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError
from xlhmm.parsing.printed import numbers_in, read_number, rounding_among
from xlhmm.parsing.rows import Row, split_rows, uncommented

_ARITHMETIC = 2e-5
"""The relative error of another order of operations, or of single precision."""
_HEAD_LINES = 10
"""The headings of a table are looked for so far down."""
_PLACES = ("iteration", "step", "observation", "")
"""The headings that are no quantity's. pandas gives its index the last."""
_ANY_FORM = (*q.FORMS, q.NEGATED)

Cells = Callable[[str], tuple[Texts, Texts]]
"""From a defined name to the texts of its cells, and their places."""


@dataclass(frozen=True)
class Submission:
    """The answers in one of the marked forms."""

    answers: Sequence[Answer]
    skipped: int = 0
    """How many other numbers it holds."""


def written(quantity: Quantity, k: int, texts: Texts, places: Texts, lesson: Lesson, forms: Sequence[Form]) -> Answer:
    """An answer whose numbers may be out by the rounding that they show. Text that is no number is wrong."""
    values, units, digits = (np.full(texts.shape, fill) for fill in (np.nan, 0.0, 0.0))
    for place in zip(*np.nonzero(np.not_equal(texts, np.array(None))), strict=True):
        if not quantity.is_path:
            _, values[place], units[place], digits[place] = read_number(texts[place])
        elif texts[place] in lesson.states:
            values[place] = lesson.states.index(texts[place])
    careful = rounding_among(units, digits, values)
    units = np.where(digits < 3, np.minimum(np.where(units > 0, units, 1), careful), units)
    return Answer(quantity, k, values, texts, places, _ARITHMETIC, units / 2, forms)


def read_text_form(text: str, lesson: Lesson) -> Submission | None:
    """None if the text is in neither of the marked forms, and so is a printout."""
    if text.lstrip().startswith("{"):
        return _read_json(text, lesson)
    head = "\n".join(text[: limits.LESSON_BYTES].split("\n", _HEAD_LINES)[:_HEAD_LINES])
    for separator in (",", ";", "tab") if re.search(r"(?i)(alpha|beta|posterior)\(", head) else ():
        with suppress(InputError):  # its quotation marks do not pair up under this separator
            if any(_columns(row, lesson) for row in split_rows(head, separator)):
                break
    else:
        return None
    most = (limits.ITERATIONS + 1) * len(lesson.observed) + limits.SPARE_NUMBERS
    limits.at_most(most, text.count("\n"), "lines", "check the LESSON, or print less")
    return read_table(split_rows(uncommented(text), separator), lesson)


def _columns(row: Row, lesson: Lesson) -> dict[int, tuple[Quantity, int]]:
    """The quantity and the node or state under each heading. Empty unless all are headings of `trace --csv`."""
    groups = ((q.ALPHA, lesson.nodes), (q.BETA, lesson.nodes), (q.POSTERIOR, lesson.states))
    known = {(quantity.name, name): (quantity, j) for quantity, names in groups for j, name in enumerate(names)}
    columns = {}
    for number, heading in enumerate(row.cells):
        name, _, state = heading.removesuffix(")").partition("(")
        if (name.lower(), state) in known:
            columns[number] = known[name.lower(), state]
        elif heading.lower() not in _PLACES:
            return {}
    return columns if len(set(columns.values())) == len(columns) else {}


def read_table(rows: Sequence[Row], lesson: Lesson) -> Submission | None:
    """Any of the rows and columns that `trace --csv` prints. None if the rows hold anything else."""
    top = next((number for number, row in enumerate(rows[:_HEAD_LINES]) if _columns(row, lesson)), None)
    if top is None or any(number.digits for row in rows[:top] for _, number in numbers_in(" ".join(row.cells))):
        return None
    header, body = rows[top], [row for row in rows[top + 1 :] if row.cells != rows[top].cells]
    places = _places_of(body, header, lesson)
    if not places:
        return None
    columns, steps = _columns(header, lesson), len(lesson.observed)
    widths = {quantity: len(lesson.states if quantity.is_share else lesson.nodes) for quantity, _ in columns.values()}
    iterations = sorted({k for k, _ in places})
    grids = {(each, k): np.full((2, steps, width), None) for k in iterations for each, width in widths.items()}
    for row, (k, t) in zip(body, places, strict=True):
        line = f"line {row.number}"
        for number, (quantity, j) in columns.items():
            grids[quantity, k][:, t, j] = row.cell(number) or None, line
    return Submission([written(*key, texts, lines, lesson, _ANY_FORM) for key, (texts, lines) in grids.items()])


def _places_of(body: Sequence[Row], header: Row, lesson: Lesson) -> list[tuple[int, int]]:
    """The iteration and the step, from 0, of each row. Empty if some row has none, or shares its place."""
    headings, steps = [heading.lower() for heading in header.cells], len(lesson.observed)
    iterations = [row.cell(headings.index("iteration")) if "iteration" in headings else "0" for row in body]
    labels = [row.cell(headings.index("step")) if "step" in headings else f"{n % steps}" for n, row in enumerate(body)]
    is_ragged = any(len(row.cells) > len(headings) for row in body)
    if is_ragged or not all(re.fullmatch(r"[0-9]{1,9}([.,]0+)?", label) for label in {*iterations, *labels}):
        return []
    places = [(int(read_number(k).value), int(read_number(t).value)) for k, t in zip(iterations, labels, strict=True)]
    first = min((min(1, t) for _, t in places), default=0)
    for row, (k, t) in zip(body, places, strict=True):
        limits.at_most(limits.ITERATIONS, k, f"as the iteration on line {row.number}", "print fewer")
        if t - first >= steps:
            raise InputError(f"line {row.number}: there is no step {t}; the lesson has {steps:,}")
    return [(k, t - first) for k, t in places] if len(set(places)) == len(places) else []


def _read_json(text: str, lesson: Lesson) -> Submission | None:
    try:
        document = json.loads(text, parse_int=float)
    except (ValueError, RecursionError):
        return None
    if document.keys() <= KEYS.keys():
        answers, faults = read_keys(document, lesson, "")
        if answers and not faults:
            return Submission([_from_file(each, lesson) for each in answers])
    if not all(map(_is_rows, document.values())) or not any(re.search("_[0-9]+$", name) for name in document):
        return None

    def cells(name: str) -> tuple[Texts, Texts]:
        texts = np.array([[None if cell is None else str(cell) for cell in row] for row in document[name]], object)
        return texts, np.full(texts.shape, f"the key {name}", object)

    answers = list(read_names(document, cells, lesson))
    numbers = sum(isinstance(cell, float) for rows in document.values() for row in rows for cell in row)
    compared = sum(each.values.size for each in answers if not each.quantity.is_path)
    return Submission(answers, max(0, numbers - compared)) if answers else None


def _from_file(answer: Answer, lesson: Lesson) -> Answer:
    """A program's output that was saved is judged as a table is, and by the lesson's own algorithm."""
    quantity = (
        answer.quantity if answer.quantity.task in ("likelihood", "path") else replace(answer.quantity, viterbi=None)
    )
    places = np.full(answer.places.shape, f"the key {quantity.name}", object)
    return written(quantity, answer.iteration, answer.texts, places, lesson, answer.forms)


def _is_rows(value: Any) -> bool:
    is_table = isinstance(value, list) and all(isinstance(row, list) for row in value)
    return is_table and len(set(map(len, value))) == 1


def read_names(
    names: Mapping[str, object], cells: Cells, lesson: Lesson, under_table_0: bool = True
) -> Iterator[Answer]:
    """The answers under a workbook's defined names, which `trace --json` prints too.

    `under_table_0` says that the names which follow `shown_iteration`, such as `viterbi_path`, are of iteration 0.
    """
    steps, nodes, states, parts = len(lesson.observed), len(lesson.nodes), len(lesson.states), q.table_parts(lesson)
    shapes = {q.ALPHA: (steps, nodes), q.BETA: (steps, nodes), q.POSTERIOR: (steps, states)}
    shapes |= {parts[part]: values.shape for part, values in lesson.as_shown(lesson.table).items()}
    by_name = {quantity.name.lower(): quantity for quantity in shapes}

    def read(name: str, quantity: Quantity, k: int, shape: tuple[int, ...], form: Form, top: int = 0) -> Answer:
        texts, places = (each[top:] for each in cells(name))
        has_room = lesson.room and texts.shape[0] > shape[0]
        if texts.shape != shape and not (texts.shape[1] == shape[1] and (has_room or shape == (1, 1))):
            sizes = [" × ".join(map(str, each)) for each in (texts.shape, shape)]
            raise InputError(f"{name} has {sizes[0]} values, and in this lesson it has {sizes[1]}")
        return written(quantity, k, texts[: shape[0]], places[: shape[0]], lesson, [form])

    for name in names:
        stem, _, number = name.lower().rpartition("_")
        if stem in by_name and re.fullmatch("[0-9]{1,9}", number) and (int(number) or not by_name[stem].is_table):
            limits.at_most(limits.ITERATIONS + 1, int(number), f"as the iteration of {name}", "print fewer")
            yield read(name, by_name[stem], int(number), shapes[by_name[stem]], q.PLAIN)
    own = q.BEST if lesson.viterbi else q.LIKELIHOOD
    for name, quantity, form in (("log_likelihood", own, q.LN), ("perplexity", q.PERPLEXITY, q.PLAIN)):
        iterations = len(cells(name)[0]) if name in names else 0
        yield from (read(name, quantity, k, (1, 1), form, k) for k in range(min(iterations, limits.ITERATIONS + 1)))
    shown = {"viterbi_path": (q.PATH, (steps, 1), q.PLAIN), "viterbi_log_probability": (q.BEST, (1, 1), q.LN)}
    for name, (quantity, shape, form) in shown.items():
        if name in names and under_table_0:
            yield read(name, quantity, 0, shape, form)
