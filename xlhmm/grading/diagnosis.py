"""Naming the bugs with which a program would have given just the student's numbers."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from xlhmm.grading import quantities as q
from xlhmm.grading.answers import Marked, mark
from xlhmm.grading.bugs import Bug, classic_bugs
from xlhmm.grading.conventions import conventions
from xlhmm.grading.faulty import FaultySolution
from xlhmm.reference.solution import Solution

_PARTS = (("alpha", "beta", "posterior", "likelihood"), ("table",), ("path",))
"""A program has code for each of these groups of tasks, so each is explained in turn."""
_MOST_STEPS = 60_000
"""The steps that the suspects may compute between them for one part, which takes some seconds."""
_FEWEST_FOR_TWO = 4
"""Among hundreds of pairs of bugs, one would give fewer wrong numbers than this by chance."""
_LOG_OF_SMALLEST_SINGLE = -87


@dataclass(frozen=True)
class Evidence:
    """The marked answers to one case."""

    solution: Solution
    marked: Sequence[Marked]

    @property
    def wrong(self) -> int:
        return sum(int(each.wrong.sum()) for each in self.marked)

    def about(self, tasks: Container[str], round: int) -> "Evidence":
        kept = [each for each in self.marked if each.answer.quantity.task in tasks and each.answer.round == round]
        return replace(self, marked=kept)


@np.errstate(all="ignore")
def diagnose(cases: Sequence[Evidence]) -> str | None:
    """The names of the bugs that give every number of the first wrong iteration in all the cases, joined by `+`."""
    wrong = [each for case in cases for each in case.marked if each.wrong.any()]
    if not wrong:
        return None
    if all(map(_underflows, (case for case in cases if case.wrong))):
        return "underflow"
    names: list[str] = []
    for tasks in _PARTS:
        part = [case.about(tasks, min(each.answer.round for each in wrong)) for case in cases]
        if any(case.wrong for case in part):
            names += [name for name in _names_for(part, names) if name not in names]
            if not names and len(cases) == 1:  # what follows from numbers that no bug gives is no evidence
                break
    return "+".join(names) or None


def _underflows(case: Evidence) -> bool:
    """Whether the data are very improbable, and some number was lost altogether."""
    lost = (each.answer.values[each.wrong] for each in case.marked if not each.answer.quantity.is_path)
    is_improbable = case.solution.passes(0, False).log_likelihoods.min() < _LOG_OF_SMALLEST_SINGLE
    return is_improbable and any((~np.isfinite(values) | (values == 0)).any() for values in lost)


def _names_for(cases: Sequence[Evidence], known: Sequence[str]) -> tuple[str, ...]:
    """A bug that gives all the numbers is best. But a slip may be in the code of just the quantities that are wrong."""
    wrong = [(each, case.solution) for case in cases for each in case.marked if each.wrong.any()]
    for name, is_cause in (("negated-log", _is_negated), ("log-base", _has_other_base), ("scaled", _is_scaled)):
        if all(is_cause(*pair) for pair in wrong):
            return (name,)
    if not cases[0].solution.is_ordinary:
        return ()
    failed = {each.answer.quantity for each, _ in wrong}
    narrowed = [
        replace(case, marked=[each for each in case.marked if each.answer.quantity in failed]) for case in cases
    ]
    is_narrower = any(len(some.marked) < len(case.marked) for some, case in zip(narrowed, cases, strict=True))
    for tried in (cases, narrowed) if is_narrower else (cases,):
        if bug := _first_to_explain(_suspects(tried, known), tried):
            return bug.names
    return ()


def _is_right_as(marked: Marked, solution: Solution, forms: Sequence[q.Form]) -> bool:
    """Whether logarithms that were asked for are right in another form."""
    return marked.form == q.LN and not mark([replace(marked.answer, forms=forms)], solution)[0].wrong.any()


def _is_negated(marked: Marked, solution: Solution) -> bool:
    return _is_right_as(marked, solution, [q.NEGATED])


def _has_other_base(marked: Marked, solution: Solution) -> bool:
    return _is_right_as(marked, solution, q.FORMS[2:])


def _is_scaled(marked: Marked, solution: Solution) -> bool:
    """Whether the rows of α or β are the right ones, with factors that differ from row to row."""
    answer = marked.answer
    if answer.may_scale or answer.quantity.task not in ("alpha", "beta"):
        return False
    given = answer.values if marked.form == q.LN else np.log(answer.values)
    _, right = conventions(solution, answer.quantity, answer.iteration)[0]
    factors = given.max(axis=1, keepdims=True) - right.max(axis=1, keepdims=True)
    return bool(np.allclose(given - factors, right, 0, 1e-3) and (len(factors) == 1 or np.ptp(factors) > 1e-3))


def _suspects(cases: Sequence[Evidence], known: Sequence[str]) -> Iterator[Bug]:
    """The bugs that are known already come first, and pairs last."""
    lesson = cases[-1].solution.lesson
    answer = next(each.answer for case in cases for each in case.marked if each.wrong.any())
    is_path, has_learnt = answer.quantity.is_path, answer.iteration > 0
    bugs = classic_bugs(lesson, answer.quantity.takes_best(lesson))
    bugs = [bug for bug in bugs if has_learnt or not bug.is_in_learning or (bug.rounds > 0 and not is_path)]
    if is_path and len(cases) == 1:  # many a bug would give one other path by chance
        bugs = [bug for bug in bugs if bug.path or bug.stop]
    bugs.sort(key=lambda bug: (bug.names[0] not in known, not (is_path and bug.path)))
    yield from bugs
    if sum(case.wrong for case in cases) >= _FEWEST_FOR_TWO and not is_path:
        yield from filter(None, (first.joined(second) for first, second in combinations(bugs, 2)))


def _first_to_explain(suspects: Iterable[Bug], cases: Sequence[Evidence]) -> Bug | None:
    """Most suspects are cleared by the first case that they are tried on, so that is a short one that failed."""
    in_order = sorted(cases, key=lambda case: (not case.wrong, len(case.solution.lesson.words)))
    steps = 0
    for bug in suspects:
        for case in in_order:
            rounds = max((each.answer.iteration + 1 for each in case.marked), default=0)
            steps += len(case.solution.lesson.words) * rounds * (1 + len(case.solution.lesson.states) ** 2 // 100)
            if not _explains(bug, case):
                break
        else:
            return bug
        if steps > _MOST_STEPS:
            break
    return None


def _explains(bug: Bug, case: Evidence) -> bool:
    """Where the bug leads to 0/0, the student may have anything. The reference then keeps a table's old column."""
    lesson = case.solution.lesson
    for each in mark([each.answer for each in case.marked], FaultySolution(lesson, bug)):
        quantity = each.answer.quantity
        is_undefined = np.isnan(each.right) if each.form.per_nat else ~np.isfinite(each.right)
        if quantity.is_table and bug.counts:
            is_kept = (each.right == lesson.as_shown(lesson.table)[quantity.name]).all(axis=0)
            is_undefined |= is_kept & (np.ptp(each.answer.values, axis=0) == 0)
        if (each.wrong & ~is_undefined).any():
            return False
    return True
