"""Reading the JSON object that a program printed."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.answers import Answer
from xlhmm.grading.programs.process import Run, inert
from xlhmm.grading.quantities import Quantity
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import Lesson
from xlhmm.messages import counted

RELATIVE = 5e-5
"""The error that any number may have. Five significant digits are enough."""
_DECIMALS = 6e-7
"""A posterior or an entry of a table may also be printed to six decimals."""
_SMALLEST = 1e-300
"""Near the end of a float's range, α and β lose their digits through no fault of the program."""

_TRELLIS = "a row for each step and a column for each state"
KEYS = {
    "alpha": (replace(q.ALPHA, viterbi=False), _TRELLIS),
    "log_alpha": (replace(q.ALPHA, viterbi=False), _TRELLIS),
    "beta": (replace(q.BETA, viterbi=False), _TRELLIS),
    "log_beta": (replace(q.BETA, viterbi=False), _TRELLIS),
    "posterior": (replace(q.POSTERIOR, viterbi=False), _TRELLIS),
    "log_likelihood": (q.LIKELIHOOD, "one number"),
    "path": (q.PATH, "a state's name for each step"),
    "start": (Quantity("start", "table", is_share=True), "a number for each state"),
    "transition": (Quantity("transition", "table", is_share=True), "the shape that it came in"),
    "emission": (Quantity("emission", "table", is_share=True), "a row for each state and a column for each symbol"),
}
"""What a program may print, each with its quantity and its shape in words."""


@dataclass(frozen=True)
class Output:
    """A program's answer to one case."""

    error: str = ""
    """Why the whole of it fails."""
    answers: Sequence[Answer] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    """What is wrong with each key that is malformed."""
    keys: Sequence[str] = ()
    """All that it printed, known or not."""


class _Fault(Exception):
    """Something in the output that the contract does not allow."""


def read_output(run: Run, lesson: Lesson, place: str) -> Output:
    """What a run printed for a case's lesson. `place` is what reports call the case."""
    if run.fault:
        return Output(run.fault)
    try:
        document = _object(run.output)
    except _Fault as fault:
        return Output(str(fault))
    return Output("", *read_keys(document, lesson, place), list(document))


def _object(content: bytes) -> dict[str, Any]:
    text = content.decode("utf-8-sig", "replace")
    if not text.strip():
        raise _Fault("the program printed nothing; it must print one JSON object")
    try:
        document = json.loads(text, object_pairs_hook=_unique, parse_int=float)
    except json.JSONDecodeError as error:
        raise _Fault(
            f"the output is not JSON at line {error.lineno}, column {error.colno}: {inert(text[error.pos :], 40)}; "
            "print one object, and send anything else to standard error"
        ) from None
    except RecursionError:
        raise _Fault("the output is not JSON that can be read, since it is nested too deeply") from None
    if not isinstance(document, dict):
        raise _Fault(f"the output is {inert(text.strip(), 40)}; it must be a JSON object with a key such as alpha")
    return document


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if twice := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise _Fault(f"the key {inert(twice[0], 40)} stands twice")
    return dict(pairs)


def read_keys(document: Mapping[str, Any], lesson: Lesson, place: str) -> tuple[list[Answer], dict[str, str]]:
    """The answers under the keys that are well formed, and what is wrong with each of the others."""
    answers, faults = list[Answer](), {}
    for key in (key for key in KEYS if key in document):
        try:
            values = np.array(_nested(key, document[key], _shape(key, lesson), key, lesson), float)
            answers += _answers(key, values, lesson, place)
        except _Fault as fault:
            faults[key] = str(fault)
    return answers, faults


def _shape(key: str, lesson: Lesson) -> tuple[int, ...]:
    steps, n = len(lesson.observed), len(lesson.states)
    if KEYS[key][0].is_table and not (lesson.is_plain and lesson.symbols and not lesson.has_actions):
        raise _Fault(f"{key} is only for a plain model of symbols")
    tables = {"start": (n,), "transition": (n, n + lesson.has_stop), "emission": (n, len(lesson.symbols))}
    others = {"log_likelihood": (), "path": (steps,), "posterior": (steps, n)}
    return (tables | others).get(key, (steps, len(lesson.nodes)))


def _answers(key: str, values: Floats, lesson: Lesson, place: str) -> Iterator[Answer]:
    """A program's tables have a row for each condition, and STOP among the transitions. A workbook's have a column."""
    quantity, n = KEYS[key][0], len(lesson.states)
    grid = values.T if quantity.is_table else values
    grid = grid.reshape(-1, 1) if grid.ndim < 2 else grid
    parts = {quantity: grid}
    if key == "transition" and lesson.has_stop:
        parts = {quantity: grid[:n], replace(quantity, name="stop"): grid[n:]}
    is_log = key.startswith("log_")
    absolute = _DECIMALS if quantity.is_share else 0 if is_log else _SMALLEST
    for part, numbers in parts.items():
        texts = np.array(lesson.states, object)[numbers.astype(int)] if part.is_path else numbers.astype(str)
        places, forms = np.full(numbers.shape, place, object), (q.LN if is_log else q.PLAIN,)
        yield Answer(part, int(part.is_table), numbers, texts.astype(object), places, RELATIVE, absolute, forms, False)


def _nested(key: str, value: Any, shape: tuple[int, ...], place: str, lesson: Lesson) -> Any:
    """A list, or a number, that must have this shape. `place` is what a message calls it."""
    if not shape:
        return _state(value, place, lesson) if key == "path" else _number(value, place, key.startswith("log_"))
    if not isinstance(value, list) or len(value) != shape[0]:
        wanted = f"{place} must be a list of {shape[0]:,}"
        raise _Fault(f"wrong shape: {wanted}, and it is {_described(value)}; {key} has {KEYS[key][1]}")
    return [_nested(key, item, shape[1:], f"{place}[{index}]", lesson) for index, item in enumerate(value)]


def _number(value: Any, place: str, is_log: bool) -> float:
    """Python writes NaN and Infinity, though JSON has neither. Both are wrong, unless a logarithm is −∞."""
    if value is None and is_log:
        return -math.inf
    if not isinstance(value, float):
        raise _Fault(f"{place} is {_described(value)}; it must be a number")
    return value


def _state(value: Any, place: str, lesson: Lesson) -> int:
    if value not in lesson.states:
        raise _Fault(f"{place} is {_described(value)}; it must be the name of a state, as `states` spells it")
    return lesson.states.index(value)


def _described(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"{'a list' if isinstance(value, list) else 'an object'} of {counted(len(value), 'item')}"
    if isinstance(value, str):
        return f"the text {inert(value, 40)}"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)
