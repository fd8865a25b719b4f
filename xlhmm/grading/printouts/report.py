"""What was found in a printout, the first value that is missing, and the first number that is none of the lesson's."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from xlhmm import limits
from xlhmm.grading import quantities as q
from xlhmm.grading.conventions import BY_STATE, BY_TARGET, conventions
from xlhmm.grading.mistakes import Locator, Mistake, computed_at, in_order_of_computation
from xlhmm.grading.printouts.paths import PathFound, find_path, is_a_heading
from xlhmm.grading.printouts.search import FoundQuantity, SoughtQuantity, inputs_of, search
from xlhmm.grading.printouts.text import Printout
from xlhmm.grading.report import Report, Share, blanks_of, labelled
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, counted, listed
from xlhmm.reference.solution import Solution

_MOST_LINES = 40


@dataclass(frozen=True, kw_only=True)
class PrintoutReport(Report):
    """The result of searching a printout. It has no score."""

    found: Sequence[str]
    """A sentence for each quantity that is there."""
    has_right: bool
    """Whether something is there whole and in order."""
    has_other: bool
    """Whether something is there only in part, in another order or under a bug."""
    stray: tuple[str, int] | None = None
    """The first number that is none of the lesson's, with its line. `skipped` counts them all."""

    @property
    def verdict(self) -> str:
        if self.has_other or self.stray or not self.has_right:
            return "WRONG"
        return "INCOMPLETE" if self.missing else "OK"

    @property
    def covers(self) -> str:
        return super().covers if self.has_right or self.has_other else "nothing"

    @property
    def remarks(self) -> tuple[str, ...]:
        return "a printout is searched, and gets no score", *filter(None, [self._stray_words]), *self.notes

    @property
    def _stray_words(self) -> str:
        if not self.stray:
            return ""
        first = f"{self.stray[0]} on line {self.stray[1]}"
        if self.skipped == 1:
            return f"{first} is none of the lesson's numbers"
        return f"{self.skipped:,} numbers are none of the lesson's, and the first is {first}"

    def as_dict(self) -> dict[str, Any]:
        stray = self.stray and {"printed": self.stray[0], "line": self.stray[1]}
        return super().as_dict() | {"found": list(self.found), "stray": stray}

    def as_line(self) -> str:
        remarks = [f"{counted(self.compared, 'number')} of the lesson's found"]
        remarks += [f"lacks {listed(self.missing)}"] if self.missing else []
        if first := self.first:
            remarks.append(f"first {first.name}" + (f" ({first.cell})" if first.cell else ""))
        remarks += filter(None, [self.diagnosis, self._stray_words, *self.notes])
        return f"{self.file}: {self.verdict}, {'; '.join(remarks)}"

    def as_text(self) -> str:
        lines = [self.as_line(), *(labelled("found", each) for each in self.found[:_MOST_LINES])]
        if len(self.found) > _MOST_LINES:
            lines.append(labelled("found", f"and {len(self.found) - _MOST_LINES:,} more"))
        if first := self.first:
            lines.append(labelled("first", first.words + (f", in {first.place}" if first.place else "")))
            lines += [labelled(f"cell {first.cell}", first.arithmetic)] if first.arithmetic else []
        return "\n".join(lines + self.diagnosis_lines() * bool(self.diagnosis))


def report_on_printout(file: str, printed: str, solutions: Sequence[Solution], relative: float | None) -> Report:
    """Search the text for each right run of the lesson, and report on the one that leaves least unexplained."""
    limits.at_most(limits.PRINTOUT_CHARACTERS, len(printed), "characters in a printout", "print less")
    lesson, n = solutions[0].lesson, len(solutions[0].lesson.nodes)
    of_one_round = len(lesson.observed) * n * (12 + n) + len(lesson.table.values)  # a dozen trellises, arcs and a table
    most = limits.SPARE_NUMBERS + lesson.table_count * of_one_round
    limits.at_most(most, len(re.findall(r"[.,][0-9]", printed)), "decimals", "give more --iterations, or print less")
    text, path = Printout(printed, inputs_of(lesson), relative), find_path(printed, solutions[0])
    if not len(text) and not path:
        raise InputError("holds no number to compare")
    reports = [_report(file, text, path, solutions[0])]
    reports += [_report(file, text, path, other) for other in solutions[1:] if not reports[0].ok]
    return min(reports, key=lambda report: (not report.ok, report.skipped))


def _report(file: str, text: Printout, path: PathFound | None, solution: Solution) -> PrintoutReport:
    findings, lesson = search(text, solution), solution.lesson
    found = sorted(findings.found, key=lambda each: computed_at(each.sought.quantity, each.sought.iteration))
    faulty = [each for each in found if not each.is_right]
    mistakes = [mistake for each in faulty if (mistake := _first_mistake(each, text, solution))]
    bugs = [each.sought.bug for each in faulty if each.sought.bug]
    bugs += ["underflow"] * any(np.isinf(each.sought.values[each.missing]).any() for each in faulty)
    seen = {each.sought.quantity for each in found}
    if (
        path
        and path.is_likeliest
        and not seen.isdisjoint([q.MU, q.BEST])
        and seen.isdisjoint([q.POSTERIOR, q.SMOOTHED])
    ):
        path = replace(path, is_likeliest=False, bug="path-without-backpointers")  # it can only be meant as Viterbi's
    if path and path.path != path.best and is_a_heading(path.path, lesson) and q.BEST not in seen:
        path = None
    has_wrong_path = bool(path and path.path != path.best and not path.is_likeliest)
    if path and has_wrong_path:
        mistakes.append(_path_mistake(path, solution))
        bugs += [path.bug] if path.bug and not (bugs or len(findings.strays)) else []
    first_stray = next(((text.words[at], text.lines[at]) for at in findings.strays), None)
    return PrintoutReport(
        file=file,
        read_as="a printout",
        found=[*map(_sentence, found), *([_path_sentence(path)] if path else [])],
        has_right=len(faulty) < len(found) or bool(path and not has_wrong_path),
        has_other=bool(faulty) or has_wrong_path,
        compared=sum(len(each.at) for each in found if not each.sought.bug) + (len(path.path) if path else 0),
        wrong=sum(len(each.at) if each.sought.bug else int(each.missing.sum()) for each in faulty),
        mistakes=mistakes,
        diagnosis="+".join(dict.fromkeys(bugs)) or None,
        skipped=len(findings.strays),
        stray=first_stray,
        coverage=_coverage(found, path, lesson),
    )


def _sentence(found: FoundQuantity) -> str:
    sought, missing = found.sought, int(found.missing.sum())
    where = f"in table {sought.iteration}" if sought.quantity.is_table else f"of iteration {sought.iteration}"
    name = ", ".join(filter(None, (f"{sought.quantity.name} {where}", sought.convention, sought.form.name)))
    if sought.bug:
        return f"{name}: as the bug {sought.bug} gives it"
    if missing:
        return f"{name}: only {len(found.at):,} of {len(found.at) + missing:,}"
    return (
        f"{name}: whole" if found.in_order else f"{name}: all there, but not in the lesson's order of steps and states"
    )


def _path_sentence(path: PathFound) -> str:
    if path.path == path.best:
        return "path: a best path"
    if path.is_likeliest:
        return "the likeliest state at each step, which is not the best path"
    return f"path: as the bug {path.bug} gives it" if path.bug else "path: not a best path"


def _first_mistake(found: FoundQuantity, text: Printout, solution: Solution) -> Mistake | None:
    """The first value that is missing, or that a bug has changed."""
    sought, quantity = found.sought, found.sought.quantity
    right, wrong = sought.values, found.missing
    if sought.bug:
        ways = dict(reversed(conventions(solution, quantity, sought.iteration)))
        convention = sought.convention if sought.bug != "beta-includes-own-emission" else ""
        right = (q.LN if sought.form == q.NEGATED else sought.form).of(quantity, ways.get(convention, ways[""]))
        wrong = ~np.isnan(sought.values) & ~np.isclose(sought.values, right, 1e-6, 0)
    if not wrong.any():
        return None
    row, column = in_order_of_computation(quantity, wrong)[0]
    columns = _column_names(sought, solution.lesson)
    mistake = Locator(solution, quantity, sought.iteration).at(row, column, columns)
    expected = "too small for a float" if np.isposinf(right[row, column]) else f"{right[row, column]:.9g}"
    if not sought.bug:
        return replace(mistake, expected=expected)
    at = found.places[row, column]
    return replace(mistake, expected=expected, printed=text.words[at], place=f"line {text.lines[at]}")


def _column_names(sought: SoughtQuantity, lesson: Lesson) -> Sequence[str]:
    """Empty where they are the quantity's usual ones."""
    if sought.quantity == q.ARC:
        pairs = product(lesson.states, repeat=2)
        return ["→".join(pair[::-1] if sought.convention == BY_TARGET else pair) for pair in pairs]
    return lesson.states if sought.convention == BY_STATE else ()


def _path_mistake(path: PathFound, solution: Solution) -> Mistake:
    step = next(t for t, (given, best) in enumerate(zip(path.path, path.best, strict=True)) if given != best)
    printed, expected = (solution.lesson.states[each[step]] for each in (path.path, path.best))
    return replace(Locator(solution, q.PATH, 0).at(step, 0), printed=printed, expected=expected)


def _coverage(found: Sequence[FoundQuantity], path: PathFound | None, lesson: Lesson) -> dict[str, Share]:
    """The tasks that are there whole, at any iteration. A part of a table that has only zeros and ones cannot show."""
    whole = {each.sought.quantity for each in found if each.is_right}
    tasks = {quantity.task for quantity in whole} | ({"path"} if path and path.path == path.best else set())
    for part, quantity in q.table_parts(lesson).items():
        can_show = not lesson.is_frozen(part) and (lesson.as_shown(lesson.table)[part] % 1).any()
        tasks -= {"table"} if can_show and quantity not in whole else set()
    tasks |= {"alpha"} if q.FILTERED in whole and not lesson.viterbi else set()  # it is α, scaled row by row
    tasks |= {"posterior"} if lesson.viterbi and "path" in tasks else set()
    return {task: Share(size, size, size) for task, size in blanks_of(lesson).items() if task in tasks}
