"""The live numbers in a question's answer: `{posterior_0[3, H]}` and the like."""

import re
from dataclasses import dataclass

from xlhmm.lesson.model import Lesson, Question
from xlhmm.messages import InputError, quoted, unknown

_BY_STEP = ("step", "state")
INDICES: dict[str, tuple[str, ...]] = {
    "start": ("state",),
    "transition": ("state", "state"),
    "stop": ("state",),
    "emission": ("symbol", "state"),
    "alpha": _BY_STEP,
    "beta": _BY_STEP,
    "posterior": _BY_STEP,
    "total": ("step",),
    "visits": ("state",),
    "perplexity": (),
    "log_likelihood": (),
}
"""The quantities that take an iteration, each with what goes in its brackets."""
PARAMETERS = ("start", "transition", "stop", "emission")
BASELINE = "baseline"
PLACES = ("observations", "diagram", "learning", "decoding", "all_paths", "samples", "scenarios", "counts")
"""Other things that a question may link to."""


@dataclass(frozen=True)
class Mention:
    quantity: str
    iteration: int = 0
    indices: tuple[int, ...] = ()
    """From 0. Empty for the whole quantity."""


Product = tuple[Mention, ...]

_MENTION = r"\s*([a-z_]+?)(?:_([0-9]{1,3}|last))?\s*(?:\[([^\]]*)\])?\s*"


def mention(text: str, lesson: Lesson, whole: bool = False) -> Mention:
    """Read one name. `whole` lets it stand for a range, as the target of a link may."""
    match = re.fullmatch(_MENTION, text)
    if not match:
        raise InputError(f"{quoted(text)} is not of the form posterior_0[3, H]")
    quantity, iteration, inside = match.groups()
    plain = (BASELINE, *PLACES) if whole else (BASELINE,)
    if quantity in plain and iteration is None and inside is None:
        return Mention(quantity)
    if quantity not in INDICES or not {"stop": lesson.has_stop, "visits": lesson.learning}.get(quantity, True):
        names = [name for name in (*INDICES, *plain) if name != quantity]
        raise InputError(unknown("name", quantity, names))
    last = lesson.table_count - 1 if quantity in PARAMETERS else lesson.iterations
    if iteration is None or (iteration != "last" and int(iteration) > last):
        raise InputError(f"{quoted(text)} needs an iteration from {quantity}_0 to {quantity}_{last}")
    kinds = INDICES[quantity]
    words = [] if inside is None else [word.strip() for word in inside.rsplit(",", max(len(kinds) - 1, 0))]
    if len(words) != len(kinds) and not (whole and not words):
        raise InputError(f"{quoted(text)} needs [{', '.join(kinds)}]")
    indices = tuple(_index(kind, word, lesson) for kind, word in zip(kinds, words, strict=False))
    return Mention(quantity, last if iteration == "last" else int(iteration), indices)


def _index(kind: str, word: str, lesson: Lesson) -> int:
    if kind == "step":
        if not re.fullmatch("[0-9]{1,5}", word) or not 1 <= int(word) <= len(lesson.observed):
            raise InputError(f"step {quoted(word)} is not from 1 to {len(lesson.observed)}")
        return int(word) - 1
    names = lesson.states if kind == "state" else lesson.symbols
    if word not in names:
        raise InputError(unknown(kind, word, names))
    return names.index(word)


def pieces(answer: str, lesson: Lesson) -> list[str | Product]:
    """An answer as text and numbers in turn. `{{` and `}}` are plain braces."""
    found: list[str | Product] = []
    for index, part in enumerate(re.split(r"(\{\{|\}\}|\{[^{}]*\})", answer)):
        if index % 2 == 0 or part in ("{{", "}}"):
            found.append(part[0] if index % 2 else part)
        else:
            factors = re.split(r"\*(?![^\[]*\])", part[1:-1])
            found.append(tuple(mention(factor, lesson) for factor in factors))
    return [piece for piece in found if piece]


def steps_needed(question: Question, lesson: Lesson) -> int:
    """How long the data must be for every number in the answer to exist."""
    named = [each for piece in pieces(question.answer, lesson) if not isinstance(piece, str) for each in piece]
    return max((each.indices[0] + 1 for each in named if INDICES.get(each.quantity, ())[:1] == ("step",)), default=0)


def check_question(question: Question, lesson: Lesson) -> None:
    pieces(question.answer, lesson)
    if question.cells:
        mention(question.cells, lesson, whole=True)


def asked(lesson: Lesson) -> list[Question]:
    """The questions that fit the lesson's algorithm and reach no further than its iterations."""
    fitting = []
    for question in lesson.questions:
        try:
            check_question(question, lesson)
        except InputError:
            continue
        if question.algorithm in ("", lesson.algorithm):
            fitting.append(question)
    return fitting
