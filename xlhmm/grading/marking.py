"""Comparing a student's numbers with the right ones, and with those of each classic bug."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from xlhmm.grading.answers import TRELLIS, Answer, Answers
from xlhmm.grading.bugs import Outcome, classic_bugs, run_with
from xlhmm.grading.conventions import AS_IT_IS, SCALINGS, Form, forms, scaled
from xlhmm.grading.printed import roundings
from xlhmm.lesson.arrays import Floats, log
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError
from xlhmm.reference.training import iterate

_ORDER = ("emission", "rate", "mean", "sd", "transition", "stop", "start", *TRELLIS)
SIGNED = "mean"
"""The one quantity that can be negative, and so is not held as a logarithm."""
_ARITHMETIC = 1e-6
"""Relative slack for another order of operations, or a cruder log-sum."""


@dataclass(frozen=True)
class Marking:
    """The answers, in the order of computation, under one reading."""

    answers: Sequence[Answer]
    right: Floats
    agrees: np.typing.NDArray[np.bool_]
    telling: np.typing.NDArray[np.bool_]
    """False where a number was printed too roughly to be told from 0."""
    scaling: str
    forms: dict[str, Form]

    @property
    def first_wrong(self) -> int | None:
        return None if self.agrees.all() else int(self.agrees.argmin())


def place_steps(numbers: Sequence[Answer], lesson: Lesson) -> list[tuple[str, list[Answer]]]:
    """The answers with their steps as rows from 0: once, or twice if the file fits either way of counting."""
    in_trellis = [answer for answer in numbers if answer.quantity in TRELLIS]
    if not in_trellis:
        return [("", list(numbers))]
    spans, steps = lesson.spans, {answer.row for answer in in_trellis}
    sequences = _sequence_numbers(in_trellis, lesson)
    length = max(map(len, spans)) if sequences else len(lesson.observed)
    both = 0 in steps and length in steps  # then step 0 is START, which has no cell
    bases = [1] if both or length in steps else [0] if 0 in steps else [1, 0]
    readings = []
    for base in bases:
        placed = [answer for answer in numbers if answer.quantity not in TRELLIS]
        for index, answer in enumerate(in_trellis):
            span = spans[sequences[index]] if sequences else range(length)
            if answer.row - base >= len(span):
                raise InputError(f"line {answer.line}: there is no step {answer.row}; the lesson has {len(span)}")
            if answer.row >= base:
                placed.append(replace(answer, row=span[answer.row - base]))
        words = f"steps from {base}" + " in each sequence" * bool(sequences) + ", passing over step 0" * both
        readings.append((words, placed))
    return readings


def _sequence_numbers(answers: Sequence[Answer], lesson: Lesson) -> list[int] | None:
    """Each answer's sequence, if the steps start again in each."""
    if len(lesson.spans) == 1 or max(answer.row for answer in answers) > max(map(len, lesson.spans)):
        return None
    names = list(dict.fromkeys(answer.sequence for answer in answers))
    if len(names) == len(lesson.spans):
        return [names.index(answer.sequence) for answer in answers]
    seen: dict[tuple[str, int, int], tuple[int, int]] = {}
    numbers = []
    for answer in answers:
        key = answer.quantity, answer.iteration, answer.column
        step, sequence = seen.get(key, (-1, 0))
        seen[key] = answer.row, sequence + (answer.row <= step)
        numbers.append(seen[key][1])
    return numbers if max(numbers) == len(lesson.spans) - 1 else None


def _in_order(answer: Answer) -> tuple[int, int, int, int]:
    row = -answer.row if answer.quantity == "beta" else answer.row
    return answer.iteration, _ORDER.index(answer.quantity), row, answer.column


def right_outcomes(lesson: Lesson) -> Iterator[Outcome]:
    for trellis, table in iterate(lesson):
        yield Outcome(*trellis.logs(scaled=False), (log(trellis.posterior),), table)


class Marker:
    def __init__(self, placed: Iterable[Answer], answers: Answers, lesson: Lesson) -> None:
        self.lesson, self.declared = lesson, answers.logs
        self.answers = sorted(placed, key=_in_order)
        self.values = np.array([answer.number.value for answer in self.answers])
        self.cells = np.array([(answer.row, answer.column) for answer in self.answers]).reshape(-1, 2)
        self.kinds = np.array([a.quantity if a.quantity in (*TRELLIS, SIGNED) else "table" for a in self.answers])
        self.rounding = np.zeros(len(self.answers))
        for kind in set(self.kinds):
            (members,) = np.nonzero(self.kinds == kind)
            self.rounding[members] = roundings([self.answers[index].number for index in members])

    @property
    def trellises(self) -> int:
        """How many must be computed to reach every answer."""
        return max(1, max(answer.iteration + (answer.quantity in TRELLIS) for answer in self.answers))

    def _logs(self, outcomes: Sequence[Outcome], scaling: str, normaliser: int, count: int) -> Floats:
        logs, start = np.zeros(count), 0
        tables = [self.lesson.table, *(outcome.next_table for outcome in outcomes)]
        for (k, quantity), run in groupby(self.answers[:count], lambda answer: (answer.iteration, answer.quantity)):
            if quantity == "posterior":
                source = outcomes[k].log_posteriors[normaliser]
            elif quantity in TRELLIS:
                source = scaled(outcomes[k], scaling, self.lesson)[quantity == "beta"]
            else:
                source = tables[k].as_shown()[quantity]
                source = source if quantity == SIGNED else log(source)
            members = slice(start, start + len(list(run)))
            logs[members], start = source[tuple(self.cells[members].T)], members.stop
        return logs

    def _under(self, logs: Floats, scaling: str) -> Marking:
        count = len(logs)
        right, agrees, chosen = np.zeros(count), np.zeros(count, dtype=bool), {}
        telling = np.ones(count, dtype=bool)
        for kind in dict.fromkeys(self.kinds[:count].tolist()):
            (members,) = np.nonzero(self.kinds[:count] == kind)
            values, rounding, best = self.values[members], self.rounding[members], -1
            densities = bool(self.lesson.family.numbers) and kind in ("alpha", "beta")
            for form in (AS_IT_IS,) if kind == SIGNED else forms(self.declared.get(kind, ""), values, densities):
                wanted = form.of(logs[members])
                slack = _ARITHMETIC * abs(wanted) if form.per_nat is None else _ARITHMETIC + 1e-9 * abs(wanted)
                with np.errstate(invalid="ignore"):
                    close = (abs(values - wanted) <= rounding + slack) & np.isfinite(wanted) | (values == wanted)
                if form.per_nat is None:  # a 0 for 1e-400 is underflow, and not right
                    close &= ~((values == 0) & (wanted == 0) & np.isfinite(logs[members]) & (rounding < 1e-290))
                else:  # programs stand some huge number in for log 0
                    close |= np.isinf(wanted) & (values * np.sign(wanted) > 690)
                if close.sum() > best + (best >= 0) * len(members) // 2:
                    best, right[members], agrees[members], chosen[kind] = (
                        int(close.sum()),
                        wanted,
                        close,
                        form,
                    )
            if chosen[kind].per_nat is None:
                telling[members] = (values != 0) | np.isinf(logs[members])
        return Marking(self.answers[:count], right, agrees, telling, scaling, chosen)

    def mark(
        self, outcomes: Sequence[Outcome], count: int | None = None, scalings: Sequence[str] = SCALINGS
    ) -> Marking:
        """Under the reading by which most of the first `count` answers agree with `outcomes`."""
        markings = (
            self._under(self._logs(outcomes, scaling, normaliser, count or len(self.answers)), scaling)
            for scaling in scalings
            for normaliser in range(len(outcomes[0].log_posteriors))
        )
        return max(markings, key=lambda marking: int((marking.agrees & marking.telling).sum()) + marking.agrees.all())

    def diagnose(self, wrong: Answer) -> tuple[str, Marking] | None:
        """A bug that gives every number up to the end of the first wrong trellis or table."""
        stage = wrong.iteration, wrong.quantity in TRELLIS
        count = sum((answer.iteration, answer.quantity in TRELLIS) <= stage for answer in self.answers)
        for bug in classic_bugs(self.lesson.viterbi):
            outcomes = list(islice(run_with(bug, self.lesson), max(1, sum(stage))))
            marking = self.mark(outcomes, count)
            if marking.agrees.all() and marking.telling[self.answers.index(wrong) :].any():
                return bug.name, marking
        return None
