"""What each student is handed back, as Markdown."""

import re
from collections.abc import Iterator
from pathlib import Path

from xlhmm.grading.course.gradebook import Grade, Gradebook
from xlhmm.grading.course.students import file_stem
from xlhmm.grading.programs.marking import ProgramReport
from xlhmm.grading.report import Report, rounded


def feedback_files(gradebook: Gradebook, title: str) -> dict[str, str]:
    """The name and the text of a file for each row. It says nothing of any other student."""
    files: dict[str, str] = {}
    for grade in gradebook.grades:
        stem = file_stem(grade.student or Path(grade.file).stem)
        names = (f"{stem}.md" if number == 1 else f"{stem}-{number}.md" for number in range(1, len(files) + 2))
        taken = {name.casefold() for name in files}
        name = next(name for name in names if name.casefold() not in taken)
        files[name] = "\n\n".join(_paragraphs(grade, title)) + "\n"
    return files


def _text(words: str) -> str:
    """Words that Markdown shows as they are, on one line."""
    return re.sub(r"[\\`*_[\]<>|~$&#]|(?<=:)/", r"\\\g<0>", re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", words))


def _paragraphs(grade: Grade, title: str) -> Iterator[str]:
    yield f"# {_text(title)}: {_text(grade.student or Path(grade.file).name)}"
    if not (report := grade.report):
        yield f"Your file could not be marked ({_text(grade.notes[0])})." if grade.file else "Nothing was handed in."
        return
    if report.score is None:
        yield "This file gets no score, since it is not of the kind that was set."
    else:
        yield f"**{report.points_in_words}.**"
        yield _points_table(report)
    if report.wrong < sum(share.given - share.right for share in report.coverage.values()) and not isinstance(
        report, ProgramReport
    ):
        yield "One number written across a whole step, or down a whole column, earns nothing unless all are right."
    if report.missing:
        yield f"Some of this is missing: {', '.join(report.missing)}."
    if report.explanations:
        yield "## The cause"
        yield "\n".join(f"- {_text(each)}." for each in report.explanations)
    if mistakes := list(_mistakes(report)):
        yield "## Mistakes"
        yield "\n".join(mistakes)
    if isinstance(report, ProgramReport):
        yield from (f"{_text(note[0].upper() + note[1:])}." for note in report.notes)
        yield f"The cases were drawn from the seed {report.seed}."


def _points_table(report: Report) -> str:
    earned = ((name, points, report.homework[name].points) for name, points in report.points.items())
    rows = [f"| {name} | {rounded(points, whole):g} | {whole:g} |" for name, points, whole in earned]
    return "\n".join(["| quantity | points | out of |", "|---|--:|--:|", *rows])


def _mistakes(report: Report) -> Iterator[str]:
    """An item of a list for each, with the right arithmetic under it."""
    for case in report.cases if isinstance(report, ProgramReport) else ():
        faults = [case.error, *case.faults.values(), *(f"the output lacks {key}" for key in case.lacking.values())]
        yield from (f"- In case {case.number}, {_text(fault)}." for fault in faults if fault)
    for mistake in report.mistakes:
        place, given = f"In {mistake.place}, " if mistake.place else "", mistake.printed[:100] or "missing"
        yield f"- {_text(f'{place}{mistake.name} is {given}, and should be {mistake.expected}')}."
        if mistake.arithmetic:
            yield f"  {_text(mistake.arithmetic)}"
