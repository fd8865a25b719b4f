"""The live numbers in a question's answer: `{posterior_0[3, H]}` and the like, and which of them a lesson has."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from xlhmm import limits
from xlhmm.lesson.grid import Part, grid_parts
from xlhmm.lesson.model import FORWARD_BACKWARD, INITIAL, SHEETS, Lesson, Question
from xlhmm.lesson.networks.network import ANY, GAP
from xlhmm.lesson.starting import has_stationary
from xlhmm.lesson.table import START, STOP
from xlhmm.messages import InputError, quoted, unknown

FIGURES = ("data_probability", "viterbi_probability", "viterbi_log_probability", "viterbi_share")
"""The single numbers that are under table `shown_iteration`."""
FITS = ("log_likelihood", "perplexity", "aic", "bic")
"""The names that have a row for each trellis."""
_NO_CHOICE = ((START,), (STOP,), (GAP,), (ANY,))
_BY_STEP = ("step", "state")
INDICES: dict[str, tuple[str, ...]] = {
    "alpha": _BY_STEP,
    "beta": _BY_STEP,
    "posterior": _BY_STEP,
    "total": ("step",),
    "visits": ("state",),
    "perplexity": (),
    "log_likelihood": (),
    "aic": (),
    "bic": (),
}
"""The quantities of a trellis, which take an iteration, each with what goes in its brackets."""
SHOWN: dict[str, tuple[str, ...]] = {
    "filtered": _BY_STEP,
    "predicted": _BY_STEP,
    "forecast": ("ahead", "state"),
    "stationary": ("state",),
    "stay": ("state",),
    "log_viterbi": _BY_STEP,
    "mu_shown": _BY_STEP,
    "data_probability": (),
    "viterbi_probability": (),
    "viterbi_log_probability": (),
    "viterbi_share": (),
    "my_path_probability": (),
    "my_path_log_probability": (),
    "my_path_share": (),
}
"""The defined names that are under table `shown_iteration`, and so take none."""
COMPARED: dict[str, tuple[str, ...]] = {"compared_log_likelihood": ("sequence", "model"), "log_odds": ("step",)}
"""The defined names on the Compare sheet."""
BASELINE = "baseline"
PLACES = ("observations", *SHEETS)
"""Other things that a question may link to."""


@dataclass(frozen=True)
class Mention:
    """One number that an answer names, such as `posterior_0[3, H]`."""

    quantity: str
    iteration: int = 0
    indices: tuple[int, ...] = ()
    """From 0. Empty for the whole quantity."""


class Axis(NamedTuple):
    kind: str
    labels: Sequence[str] | int
    """The names along it, or how many steps it has."""

    @property
    def size(self) -> int:
        return self.labels if isinstance(self.labels, int) else len(self.labels)

    def position(self, word: str) -> int:
        if isinstance(self.labels, int):
            if not re.fullmatch("[0-9]{1,5}", word) or not 1 <= int(word) <= self.labels:
                raise InputError(f"{self.kind} {quoted(word)} is not from 1 to {self.labels}")
            return int(word) - 1
        if word not in self.labels:
            raise InputError(unknown(self.kind, word, self.labels))
        return self.labels.index(word)


class Askable(NamedTuple):
    """A quantity that a question may name."""

    axes: tuple[Axis, ...]
    """What goes in its brackets."""
    last: int | None
    """Its last iteration, or None if it takes none."""


class NamedCell(NamedTuple):
    name: str
    row: int
    column: int
    alone: bool
    """Whether the name has no other cell."""


def _shapes(lesson: Lesson) -> dict[str, Askable]:
    """Each quantity with both its axes."""
    found = dict.fromkeys(FIGURES, Askable((), None)) | dict.fromkeys(FITS, Askable((), lesson.iterations))
    for table in lesson.network.tables:
        for name, rows in table.parts.items():
            axes = Axis("outcome", table.outcomes[rows]), Axis("condition", table.conditions)
            found[name] = Askable(axes, lesson.table_count - 1)
    if lesson.paired:
        return found | {"matches": Askable(tuple(Axis("letter", len(tape)) for tape in lesson.tapes[0]), None)}
    steps = Axis("step", len(lesson.observed))
    nodes = Axis("state", [node.name for node in lesson.network.nodes])
    found |= dict.fromkeys(
        ("alpha", "beta") if lesson.shows_beta else ("alpha",), Askable((steps, nodes), lesson.iterations)
    )
    states = Axis("state", lesson.states)
    found["baseline"] = Askable((), None)
    if lesson.is_dense:
        found |= dict.fromkeys(("filtered", "predicted"), Askable((steps, states), None))
        found |= dict.fromkeys(("mu_shown", "log_viterbi"), Askable((steps, nodes), None))
        found |= dict.fromkeys(("my_path_probability", "my_path_log_probability", "my_path_share"), Askable((), None))
        found["forecast"] = Askable((Axis("step", lesson.horizon), states), None)
    if lesson.is_dense and not lesson.has_more_nodes and len(lesson.nodes) <= limits.STATES:
        found |= dict.fromkeys(("stay", "stationary"), Askable((Axis("row", (ANY,)), states), None))
    return found | {"posterior": Askable((steps, states), lesson.iterations)}


def _network_quantities(lesson: Lesson) -> dict[str, Askable]:
    """An axis that offers no choice is not written, as in `start_0[H]`."""
    return {
        name: Askable(tuple(axis for axis in axes if axis.labels not in _NO_CHOICE), last)
        for name, (axes, last) in _shapes(lesson).items()
    }


def named_cell(lesson: Lesson, named: Mention) -> NamedCell:
    """Where a number stands. Of a whole quantity, this is its first cell."""
    if named.quantity in FITS:
        return NamedCell(named.quantity, named.iteration, 0, not lesson.iterations)
    (axes, last), given = _shapes(lesson)[named.quantity], iter(named.indices)
    row, column = [0 if axis.labels in _NO_CHOICE else next(given, 0) for axis in axes] or (0, 0)
    name = named.quantity if last is None else f"{named.quantity}_{named.iteration}"
    return NamedCell(name, row, column, all(axis.size == 1 for axis in axes))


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


@lru_cache(maxsize=2)
def _askable(lesson: Lesson) -> dict[str, Askable]:
    if not lesson.is_plain:
        return _network_quantities(lesson)
    axes: dict[str, Axis] = {
        "step": Axis("step", len(lesson.observed)),
        "ahead": Axis("step", lesson.horizon),
        "state": Axis("state", lesson.states),
        "sequence": Axis("sequence", len(lesson.spans)),
        "model": Axis("model", lesson.compare),
    }
    askable = {name: Askable(_axes_of(name, part), lesson.table_count - 1) for name, part in grid_parts(lesson).items()}
    for name, kinds in (INDICES | SHOWN | (COMPARED if lesson.compare else {}) | {BASELINE: ()}).items():
        askable[name] = Askable(tuple(axes[kind] for kind in kinds), lesson.iterations if name in INDICES else None)
    lacking = ([] if lesson.learning else ["visits"]) + (["stay"] if lesson.has_actions else [])
    return {name: each for name, each in askable.items() if name not in lacking}


def _axes_of(name: str, part: Part) -> tuple[Axis, ...]:
    """What goes in the brackets of a part of a table: its row, unless it can have only one, and its column."""
    if name == "start":
        return (Axis("state", part.outcomes),)
    if name.startswith("transition"):
        return Axis("state", part.outcomes), Axis("state", part.conditions)
    if name == "emission":
        return Axis("symbol", part.outcomes), Axis("state", part.conditions)
    rows = [outcome.removeprefix(name).strip() for outcome in part.outcomes]  # a feature, a component, or both
    return (Axis("row", rows), Axis("state", part.conditions)) if any(rows) else (Axis("state", part.conditions),)


def mention(text: str, lesson: Lesson, whole: bool = False) -> Mention:
    """Read one name. `whole` lets it stand for a range, or a sheet, as the target of a link may."""
    match = re.fullmatch(_MENTION, text)
    if not match:
        raise InputError(f"{quoted(text)} is not of the form posterior_0[3, H]")
    quantity, iteration, inside = match.groups()
    known = _askable(lesson) | dict.fromkeys(PLACES if whole else (), Askable((), None))
    if quantity in _TEXTS:
        raise InputError(f"{quantity} holds text, and a question can only name a number; link to `decoding` instead")
    if quantity not in known:
        raise InputError(unknown("name", quantity, known))
    if quantity == "stationary" and not has_stationary(lesson.scenarios[INITIAL].table):
        raise InputError("there is no `stationary`, since the chain has STOP or more than one such distribution")
    axes, last = known[quantity]
    if last is None and iteration is not None:
        raise InputError(f"{quoted(text)} takes no iteration; write {quantity}")
    if last is not None and (iteration is None or (iteration != "last" and int(iteration) > last)):
        raise InputError(f"{quoted(text)} needs an iteration from {quantity}_0 to {quantity}_{last}")
    words = [] if inside is None else [word.strip() for word in inside.rsplit(",", max(len(axes) - 1, 0))]
    if len(words) != len(axes) and not (whole and not words):
        raise InputError(f"{quoted(text)} needs [{', '.join(axis.kind for axis in axes)}]")
    indices = tuple(axis.position(word) for axis, word in zip(axes, words, strict=False))
    return Mention(quantity, last or 0 if iteration in ("last", None) else int(iteration), indices)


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
    if any("log_" in named.quantity or named.quantity in ("mean", "aic", "bic") for named in mentions(piece)):
        return 3
    return 4 if any(isinstance(part, Operation) and part.operator == "-" for part in parts_of(piece)) else None


def steps_needed(question: Question, lesson: Lesson) -> int:
    """How long the data must be for every number in the answer to exist."""
    named = [
        each for piece in pieces(question.answer, lesson) if not isinstance(piece, str) for each in mentions(piece)
    ]
    return max(
        (each.indices[0] + 1 for each in named if (INDICES | SHOWN).get(each.quantity, ())[:1] == ("step",)), default=0
    )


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
