"""The live numbers in a question's answer: `{posterior_0[3, H]}` and the like, and arithmetic on them."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from xlhmm import limits
from xlhmm.lesson.model import FORWARD_BACKWARD, INITIAL, SHEETS, Lesson, Question
from xlhmm.lesson.quantities import FITS, NamedQuantity, quantities_of
from xlhmm.lesson.starting import has_stationary
from xlhmm.lesson.table import STOP
from xlhmm.messages import InputError, quoted, unknown

PLACES = ("observations", *SHEETS)
"""Other things that a question may link to."""


@dataclass(frozen=True)
class Mention:
    """One number that an answer names, such as `posterior_0[3, H]`, or a whole quantity that a link leads to."""

    quantity: NamedQuantity
    iteration: int = 0
    cell: tuple[int, int] | None = None
    """Its row and column within the quantity, counted from 0. None for the whole quantity."""

    @property
    def defined_name(self) -> str:
        """The name of the cells that it is among."""
        name = self.quantity.name
        return name if self.quantity.last is None or name in FITS else f"{name}_{self.iteration}"

    @property
    def place(self) -> tuple[int, int]:
        """Its row and column among those cells."""
        return (self.iteration, 0) if self.quantity.name in FITS else self.cell or (0, 0)

    @property
    def is_alone(self) -> bool:
        """Whether its defined name has no other cell."""
        if self.quantity.name in FITS:
            return not self.quantity.last
        return all(axis.size == 1 for axis in self.quantity.axes)


@dataclass(frozen=True)
class Operation:
    operator: str
    """One of + - * /."""
    left: "Arithmetic"
    right: "Arithmetic"


Arithmetic = Mention | float | Operation

_TEXTS = ("viterbi_path", "posterior_path", "my_path", "backpointers", "full_path", "best_alignment")
_OPERATORS = {"+": "+", "-": "-", "−": "-", "*": "*", "×": "*", "/": "/", "÷": "/"}
_TOKEN = re.compile(r"\s*([a-z_][A-Za-z_0-9]*\s*(?:\[[^\]]*\])?|[0-9]*\.?[0-9]+(?:e-?[0-9]{1,2})?|\S)")
_MOST_TOKENS = 120
_MENTION = r"\s*([a-z_][A-Za-z_0-9]*?)(?:_([0-9]{1,3}|last))?\s*(?:\[([^\]]*)\])?\s*"


def mention(text: str, lesson: Lesson, whole: bool = False) -> Mention:
    """Read one name. `whole` lets it stand for a range, or a sheet, as the target of a link may."""
    match = re.fullmatch(_MENTION, text)
    if not match:
        raise InputError(f"{quoted(text)} is not of the form posterior_0[3, H]")
    name, iteration, inside = match.groups()
    known = quantities_of(lesson) | {place: NamedQuantity(place) for place in PLACES if whole}
    if name in _TEXTS:
        raise InputError(f"{name} holds text, and a question can only name a number; link to `decoding` instead")
    if name not in known:
        raise InputError(unknown("name", name, known))
    if name == "stationary" and not has_stationary(lesson.scenarios[INITIAL].table):
        raise InputError("there is no `stationary`, since the chain has STOP or more than one such distribution")
    quantity, last = known[name], known[name].last
    if last is None and iteration is not None:
        raise InputError(f"{quoted(text)} takes no iteration; write {name}")
    if last is not None and (iteration is None or (iteration != "last" and int(iteration) > last)):
        raise InputError(f"{quoted(text)} needs an iteration from {name}_0 to {name}_{last}")
    number = (last or 0) if iteration in ("last", None) else int(iteration)
    if whole and inside is None:
        return Mention(quantity, number)
    return Mention(quantity, number, _cell(quantity, inside, text))


def _cell(quantity: NamedQuantity, inside: str | None, text: str) -> tuple[int, int]:
    """The row and column that stand `inside` a name's brackets. STOP is the only row of `stop`, and may be left out."""
    axes = quantity.axes
    if inside and quantity.name == "stop":
        inside = re.sub(rf"^\s*{STOP}\s*,", "", inside)
    words = [] if inside is None else inside.rsplit(",", max(len(axes) - 1, 0))
    if len(words) != len(axes):
        raise InputError(f"{quoted(text)} needs [{', '.join(axis.kind for axis in axes)}]")
    row = quantity.rows.position(words[0].strip()) if quantity.rows else 0
    column = quantity.columns.position(words[-1].strip()) if quantity.columns else 0
    return row, column


def pieces(answer: str, lesson: Lesson) -> list[str | Arithmetic]:
    """An answer as text and numbers in turn. `{{` and `}}` are plain braces."""
    found: list[str | Arithmetic] = []
    for index, part in enumerate(re.split(r"(\{\{|\}\}|\{[^{}]*\})", answer)):
        if index % 2 == 0 or part in ("{{", "}}"):
            found.append(part[0] if index % 2 else part)
        else:
            found.append(_arithmetic(part[1:-1], lesson))
    return [piece for piece in found if piece != ""]


def _arithmetic(text: str, lesson: Lesson) -> Arithmetic:
    """Read names and numbers joined by + − × ÷ and brackets."""
    tokens = _TOKEN.findall(text)[::-1]
    limits.at_most(_MOST_TOKENS, len(tokens), f"names and signs in {quoted(text)}", "split it")
    unreadable = InputError(f"{quoted(text)} is not of the form posterior_0[3, H], or arithmetic on such names")

    def chain(signs: str, operand: Callable[[], Arithmetic]) -> Arithmetic:
        value = operand()
        while tokens and _OPERATORS.get(tokens[-1], "?") in signs:
            value = Operation(_OPERATORS[tokens.pop()], value, operand())
        return value

    def whole() -> Arithmetic:
        return chain("+-", lambda: chain("*/", single))

    def single() -> Arithmetic:
        token = tokens.pop() if tokens else ""
        if _OPERATORS.get(token) == "-":
            return Operation("-", 0.0, single())
        if token == "(":
            inner = whole()
            if not tokens or tokens.pop() != ")":
                raise unreadable
            return inner
        if re.match("[a-z_]", token):
            return mention(token, lesson)
        if not re.match(r"\.?[0-9]", token) or len(token) > 30:
            raise unreadable
        return float(token)

    value = whole()
    if tokens:
        raise unreadable
    return value


def parts_of(piece: Arithmetic) -> list[Arithmetic]:
    """The piece and everything within it."""
    return [piece, *parts_of(piece.left), *parts_of(piece.right)] if isinstance(piece, Operation) else [piece]


def mentions(piece: Arithmetic) -> list[Mention]:
    return [part for part in parts_of(piece) if isinstance(part, Mention)]


def decimals_of(piece: Arithmetic) -> int | None:
    """The decimals shown of a number that may be negative. None for one that is shown to four significant digits."""
    names = [named.quantity.name for named in mentions(piece)]
    if any("log_" in name or name in ("mean", "aic", "bic") for name in names):
        return 3
    return 4 if any(isinstance(part, Operation) and part.operator == "-" for part in parts_of(piece)) else None


def steps_needed(question: Question, lesson: Lesson) -> int:
    """How long the data must be for every number in the answer to exist."""
    named = [
        each for piece in pieces(question.answer, lesson) if not isinstance(piece, str) for each in mentions(piece)
    ]
    return max((each.place[0] + 1 for each in named if each.quantity.by_step), default=0)


def check_question(question: Question, lesson: Lesson) -> None:
    pieces(question.answer, lesson)
    if question.cells:
        mention(question.cells, lesson, whole=True)


def at_its_widest(lesson: Lesson) -> Lesson:
    """With all that a question could name once the options have changed the iterations and the algorithm."""
    return replace(lesson, iterations=limits.ITERATIONS if lesson.learning else 0, algorithm=FORWARD_BACKWARD)


def valid_questions(lesson: Lesson) -> tuple[Question, ...]:
    """Those that name only what the lesson has."""
    valid = []
    for question in lesson.questions:
        with suppress(InputError):
            check_question(question, lesson)
            if question.scenario in ("", *lesson.scenarios):
                valid.append(question)
    return tuple(valid)


def asked(lesson: Lesson) -> list[Question]:
    """The questions that fit the lesson's algorithm and reach no further than its iterations."""
    return [question for question in valid_questions(lesson) if question.algorithm in ("", lesson.algorithm)]
