"""The cases that a program is run on: the lesson, then models that are drawn to expose bugs.

Only `random.random` is used, whose stream for a seed Python keeps from version to version.
"""

import itertools
import json
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhmm.grading.answers import Flags
from xlhmm.grading.bugs import Bug, classic_bugs
from xlhmm.grading.faulty import FaultySolution
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.emissions import Observation
from xlhmm.lesson.model import INITIAL, OWN, Lesson, Scenario
from xlhmm.lesson.sampling import draw
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError, counted, notice
from xlhmm.reference.solution import Solution

_SIZES = ((3, 4), (2, 3), (4, 2), (2, 5), (4, 3))
"""The states and symbols of each drawn case in turn."""
_SHORTEST, _WITH_ZEROS = 1, 2
"""The places among the drawn cases of the two special ones."""
_STATES, _SYMBOLS = ("Q", "D", "M", "B"), ("u", "c", "x", "a", "k")
"""Not in alphabetical order, which exposes a program that sorts them."""
_PATH_BUGS = (
    *("no-stop", "no-start", "no-first-emission", "viterbi-no-log-start", "sum-for-max", "transposed-transition"),
    *("alpha-from-emission", "emission-of-wrong-step", "path-reversed", "path-without-backpointers"),
)
"""A bug changes nearly every number, but it changes the best path only of some data. Those are searched for."""
_FEWEST_VISITS = 1e-9
_MOST_UNDEFINED = 20
"""After so many draws in which some state is never left, the lesson's zeros are given up."""
_MOST_DRAWS = 40
_LONG = 100
"""The draws that the search may try for one case; and the steps from which its first draw will do."""


@dataclass(frozen=True)
class ProgramCase:
    """One input of the program."""

    lesson: Lesson
    is_drawn: bool = True
    number: int = 1

    @cached_property
    def solution(self) -> Solution:
        return Solution(self.lesson)

    @property
    def is_defined(self) -> bool:
        """Whether every state is left at some step, so that the textbook's reestimation never divides 0 by 0."""
        visits = np.exp(self.solution.passes(0, False).log_posteriors[0])
        return bool((visits[: None if self.lesson.has_stop else -1].sum(axis=0) > _FEWEST_VISITS).all())

    @property
    def description(self) -> str:
        lesson = self.lesson
        sizes = {"state": lesson.states, "symbol": lesson.symbols, "step": lesson.words}
        words = ", ".join(counted(len(names), noun) for noun, names in sizes.items())
        if not self.is_drawn:
            return f"the lesson: {words}"
        return words if lesson.table.values.all() else f"{words}, with zeros"

    def as_json(self) -> bytes:
        """What the program reads, which is also a lesson file."""
        lesson, table = self.lesson, self.lesson.table
        document: dict[str, object] = {
            "states": lesson.states,
            "symbols": lesson.symbols,
            "observations": lesson.words,
            "start": table.start.tolist(),
            "transition": table.leaving.tolist(),
            "emission": table.emission.tolist(),
        }
        if lesson.as_printed:
            document |= {"as_printed": True, "learning": False}
        return f"{json.dumps(document)}\n".encode()


def cases_of(lesson: Lesson, count: int, seed: int, steps: int) -> list[ProgramCase]:
    """The lesson's first sequence, and `count` drawn cases of at most `steps` steps. Without STOP, a case has two."""
    own = _bare_lesson(lesson.states, lesson.symbols, lesson.table, lesson.sequences[0])
    if lesson.as_printed:
        own = replace(own, as_printed=True, learning=False, iterations=0)
    cases = [ProgramCase(own, is_drawn=False)]
    if not cases[0].is_defined:
        if not count:
            raise InputError("in its own data some state is never left, so a program would divide 0 by 0; draw --cases")
        notice("in the lesson's own data some state is never left, so the program gets only the drawn cases.")
        cases.clear()
    hidden = [bug for bug in classic_bugs(own, viterbi=True) if _can_change_path(bug)]
    for place in range(count):
        draws = _draws(own, place, steps, random.Random(f"{seed} {place}"))
        if not hidden or place == _SHORTEST or (place == _WITH_ZEROS and not own.table.values.all()):
            cases.append(next(draws))
        else:
            case, hidden = _most_telling(itertools.islice(draws, _MOST_DRAWS if 1 < steps < _LONG else 1), hidden)
            cases.append(case)
    return [replace(case, number=number) for number, case in enumerate(cases, 1)]


def _bare_lesson(
    states: Sequence[str], symbols: Sequence[str], table: Table, sequence: Sequence[Observation]
) -> Lesson:
    """A lesson with no setting that the program is not told."""
    table = Table(table.start, table.transition, table.stop, table.emission)
    scenarios = {INITIAL: Scenario(table), OWN: Scenario(table)}
    return Lesson("case", "case", tuple(states), tuple(symbols), (tuple(sequence),), table, scenarios)


def _can_change_path(bug: Bug) -> bool:
    passes = bug.other_sum | bug.transposed | bug.source_emits
    is_backward = (bool(passes) and "forward" not in passes) or bug.shift[:2] in ((0, 1), (0, -1))
    return bug.names[0] in _PATH_BUGS and not is_backward and not bug.ends_rightly


def _most_telling(draws: Iterator[ProgramCase], hidden: list[Bug]) -> tuple[ProgramCase, list[Bug]]:
    """The first case whose path exposes two thirds of the bugs, or else the best one; and the bugs that it hides."""
    tried = []
    for case in draws:
        tried.append((case, [bug for bug in hidden if _hides(case, bug)]))
        if 3 * len(tried[-1][1]) <= len(hidden):
            break
    return min(tried, key=lambda pair: len(pair[1]))


def _hides(case: ProgramCase, bug: Bug) -> bool:
    """Whether a program with the bug could still print a best path."""
    right, one_hot = case.solution, np.eye(len(case.lesson.states))
    best = right.best_path(0, np.zeros((len(case.lesson.words), len(one_hot))))
    path = FaultySolution(case.lesson, bug).best_path(0, one_hot[best])
    return bool((right.best_path(0, one_hot[path]) == path).all())


def _draws(lesson: Lesson, place: int, steps: int, generator: random.Random) -> Iterator[ProgramCase]:
    """Endless candidates for one of the drawn cases. None has as many steps as states or symbols, if that can be."""
    n, v = _SIZES[place % len(_SIZES)]
    states, symbols = _STATES[:n], _SYMBOLS[:v]
    allowed = [np.ones(shape, bool) for shape in ((1, n), (n, n + lesson.has_stop), (n, v))]
    shortest = 1 if lesson.has_stop else 2
    lengths = [shortest] if place == _SHORTEST else [steps - place % (steps // 2 + 1)]
    if place == _WITH_ZEROS and not lesson.table.values.all():
        states, symbols, allowed = lesson.states, lesson.symbols, _where_not_zero(lesson.table)
        lengths = list(range(steps, 0, -1))[:100]
    lopsided = [each for each in [*lengths, steps] if each == shortest or each not in (len(states), len(symbols))]
    lengths = [max(shortest, each) for each in lopsided + lengths]
    for undefined in itertools.count():
        start, leaving, emission = (_distributions(each, generator) for each in allowed)
        drawn = _with_data(_bare_lesson(states, symbols, Table.of(start[0], leaving, emission), ()), lengths, generator)
        if drawn and (case := ProgramCase(drawn)).is_defined:
            yield case
        elif not drawn:  # no path of the lesson's shape is that short, so let a path stay or stop anywhere
            allowed[1][:, -1] = True
            np.fill_diagonal(allowed[1], True)
        elif undefined >= _MOST_UNDEFINED:  # then one table after another loses its zeros, beginning with the start
            next((each for each in allowed if not each.all()), allowed[0])[:] = True


def _where_not_zero(table: Table) -> list[Flags]:
    """For the start, the transitions and the emissions. A row that a book prints as all 0 may have any entry."""
    parts = (table.start[None] > 0, table.leaving > 0, table.emission > 0)
    return [part | ~part.any(axis=1, keepdims=True) for part in parts]


def _distributions(allowed: Flags, generator: random.Random) -> Floats:
    """A random distribution in each row, with few decimals so that it can be worked by hand."""
    whole = 10 ** (len(str(allowed.shape[1])) + 2)
    weights = allowed * np.reshape([0.1 + generator.random() ** 2 for _ in range(allowed.size)], allowed.shape)
    shares = np.ceil(weights / weights.sum(axis=1, keepdims=True) * (whole - allowed.shape[1]))
    shares[np.arange(len(shares)), shares.argmax(axis=1)] += whole - shares.sum(axis=1)
    return np.asarray(shares / whole)


def _with_data(model: Lesson, lengths: Sequence[int], generator: random.Random) -> Lesson | None:
    """The model with data of the first of the lengths that some path has."""
    for length in lengths:
        try:
            drawn = draw(replace(model, sequences=((0,) * length,)), int(generator.random() * 2**53))
        except InputError:
            continue
        return replace(drawn, known_states=())
    return None
