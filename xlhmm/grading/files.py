"""Opening a student's file, and marking it in the way that suits its kind."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from xlhmm import limits
from xlhmm.files import is_spreadsheet, is_zip, read_bytes, text_of
from xlhmm.grading.answers import Answer, Marked, mark
from xlhmm.grading.diagnosis import Evidence, diagnose
from xlhmm.grading.forms import Submission, read_table, read_text_form
from xlhmm.grading.mistakes import mistakes_in
from xlhmm.grading.printouts.report import report_on_printout
from xlhmm.grading.report import Report, blanks_of, coverage_of
from xlhmm.lesson.design import EXERCISE
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, counted, listed
from xlhmm.parsing.sheets import sheets_of
from xlhmm.reference.solution import Solution, solutions_of

if TYPE_CHECKING:
    from xlhmm.reading.saved_workbook import Inputs

_PROGRAMS = (".py", ".r", ".m", ".jl", ".java", ".c", ".cpp", ".js")
_solutions = lru_cache(maxsize=2)(solutions_of)


@dataclass(frozen=True)
class Work:
    """A file that has been marked, but has no score yet."""

    kind: Literal["worksheet", "table", "workbook", "printout"]
    """A table is CSV or JSON, and a workbook is a whole one from `build`."""
    report: Report
    lesson: Lesson
    """With the data that it was marked on."""
    answers: Sequence[Answer] = ()
    blanks: dict[str, int] = field(default_factory=dict)
    """How many a worksheet has for each task."""


@dataclass(frozen=True)
class File:
    """A file that a student has handed in."""

    name: str
    content: bytes
    workbook: "Inputs | None"
    """Its cells, if it is a workbook or a worksheet that `build` wrote."""

    @staticmethod
    def open(name: str) -> "File":
        content = read_bytes(Path(name), limits.ANSWER_BYTES)
        if not is_zip(content):
            return File(name, content, None)
        from xlhmm.reading.saved_workbook import open_if_ours, open_nameless  # slow to import, and text needs none

        return File(name, content, open_if_ours(content) or open_nameless(content))


def mark_file(file: File, lesson: Lesson, tolerance: float | None, encoding: str | None) -> Work:
    """`tolerance` is the relative error to allow, in place of the usual one for that kind of file."""
    solutions = _solutions(lesson)
    if file.workbook:
        return _mark_workbook(file.name, file.workbook, solutions, tolerance)
    found = _read(file, lesson, encoding)
    if isinstance(found, str):
        return Work("printout", report_on_printout(file.name, found, solutions, tolerance), lesson)
    return Work("table", _report_on_form(file.name, found, solutions, tolerance), lesson, found.answers)


def _read(file: File, lesson: Lesson, encoding: str | None) -> Submission | str:
    """The answers in one of the marked forms, or else the text of a printout."""
    suffix = Path(file.name).suffix.lower()
    if file.content.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff")):
        raise InputError("is a PDF or a picture; hand in the worksheet itself, or the text that a program printed")
    if suffix in _PROGRAMS:
        raise InputError("is a program; grade it with --run, or check what it prints")
    if is_spreadsheet(file.content):
        rows = [row for sheet in sheets_of(file.content).values() for row in sheet]
        if rows and re.match("(Exam|Exercise): ", rows[0].cell(0)):
            raise InputError("is a worksheet in another format, or without its Source sheet; save it whole, as .xlsx")
        lines, last = [], 0
        for row in rows:  # on the first sheet, a line keeps the number of its row
            lines += [""] * (row.number - last - 1) + ["\t".join(" ".join(cell.split()) for cell in row.cells)]
            last = row.number
        return read_table(rows, lesson) or "\n".join(lines)
    text = text_of(file.content, encoding)
    return _printed_by_notebook(text) if suffix == ".ipynb" else read_text_form(text, lesson) or text


def _printed_by_notebook(text: str) -> str:
    """What a Jupyter notebook's cells printed, without their code."""
    try:
        outputs = [output for cell in json.loads(text)["cells"] for output in cell.get("outputs", ())]
        return "\n\n".join("".join(each.get("text") or each.get("data", {}).get("text/plain", "")) for each in outputs)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("is not a notebook that Jupyter saved; hand in the text that it printed") from None


def _report_on_form(
    name: str, submission: Submission, solutions: Sequence[Solution], tolerance: float | None
) -> Report:
    answers = [each if tolerance is None else replace(each, relative=tolerance) for each in submission.answers]
    tried = (Evidence(solution, mark(answers, solution)) for solution in solutions)
    evidence = min(tried, key=lambda each: each.wrong)
    if not any(each.shown.any() for each in evidence.marked):
        raise InputError("has no number to compare, or every one is 0 to the digits printed; print more digits")
    report = _report(name, evidence, blanks_of(evidence.solution.lesson))
    return replace(report, diagnosis=diagnose([evidence]), skipped=submission.skipped)


def _mark_workbook(name: str, inputs: "Inputs", solutions: Sequence[Solution], tolerance: float | None) -> Work:
    from xlhmm.grading.worksheets import accepted, blanks, judging, names  # slow to import, and text needs none

    lesson, design = solutions[0].lesson, inputs.design
    if not design.is_worksheet:
        report = _report_on_form(name, blanks.read_workbook(inputs, lesson), solutions, tolerance)
        return Work("workbook", report, lesson)
    answers = blanks.read_blanks(names.with_names(inputs), lesson)
    if tolerance is not None:
        answers = [replace(each, relative=tolerance, absolute=0) for each in answers]
    is_ticked = design.edition == EXERCISE and tolerance is None
    ticked = accepted.accepted_answers(lesson, design.scaled) if is_ticked else {}
    marked = judging.Judge(solutions, {each.quantity.name: each for each in answers}, ticked, design.scaled).marked()
    as_built, counts = _solutions(replace(lesson, scaling=design.scaled))[0], blanks.count_blanks(answers, lesson)
    report = _report(name, Evidence(as_built, marked), counts)
    read_as = f"the blanks of a worksheet, each right if it follows from the earlier ones; {report.read_as}"
    diagnosis = _diagnosis_of_worksheet(marked, solutions[0], float(accepted.carried(2 * len(lesson.observed))))
    return Work("worksheet", replace(report, read_as=read_as, diagnosis=diagnosis), lesson, answers, counts)


def _diagnosis_of_worksheet(marked: Sequence[Marked], solution: Solution, relative: float) -> str | None:
    """One wrong blank is a slip. A table that only follows from a wrong trellis is no evidence of its own."""
    wrong = [each for each in marked if each.wrong.any()]
    if sum(int(each.wrong.sum()) for each in wrong) < 2:
        return None
    parts = {each.answer.quantity.is_table for each in wrong}
    answers = [each.answer for each in marked if each.answer.quantity.is_table in parts and each.answer.given.any()]
    return diagnose([Evidence(solution, mark([replace(each, relative=relative) for each in answers], solution))])


def _report(name: str, evidence: Evidence, blanks: dict[str, int]) -> Report:
    marked = evidence.marked
    return Report(
        file=name,
        read_as=_how_read(marked),
        compared=sum(int(each.shown.sum()) for each in marked),
        wrong=evidence.wrong,
        mistakes=list(mistakes_in(marked, evidence.solution)),
        coverage=coverage_of(marked, evidence.solution.lesson, blanks),
    )


def _how_read(marked: Sequence[Marked]) -> str:
    """What was assumed of each quantity. Those that were read alike are listed together."""
    readings: dict[str, dict[str, None]] = {}
    for each in (each for each in marked if each.answer.given.any()):
        words = ", ".join(filter(None, (each.form.name, each.convention))) or "written"
        readings.setdefault(words, {})[each.answer.quantity.name] = None
    said = [f"{listed(names)} as {words}" for words, names in readings.items()]
    if unshown := sum(int((each.answer.given & ~each.shown).sum()) for each in marked):
        said.append(f"{counted(unshown, 'number')} showed too few digits to be judged")
    return "; ".join(said)
