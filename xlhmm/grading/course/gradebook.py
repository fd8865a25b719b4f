"""What a class was set, and a row for each student."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xlhmm.grading.course.owners import site_naming
from xlhmm.grading.report import Homework, Report, Task, blanks_of, rounded, total_of
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, listed
from xlhmm.parsing.writing import as_csv
from xlhmm.reading.roster import POINTS_POSSIBLE, Roster, folded

_HEADS = (
    *("file", "student", "verdict", "score", "coverage", "covers", "compared", "wrong", "skipped"),
    *("first_mistake", "cell", "printed", "expected", "diagnosis", "notes", "points", "out_of"),
)
_ON_A_WORKSHEET = ("alpha", "beta", "posterior", "table")


def homework_for_files(required: Sequence[str], worksheets: Iterable[Mapping[str, int]], lesson: Lesson) -> Homework:
    """What everyone is scored out of: a point for each required task, or else for each blank of a worksheet.

    `worksheets` has the blanks of those that were handed in. The class was set the commonest, or else the longest.
    """
    counts = Counter(tuple(each.items()) for each in worksheets)
    commonest = max(counts, key=lambda blanks: (counts[blanks], sum(dict(blanks).values())), default=None)
    blanks = dict(commonest) if commonest else blanks_of(lesson)
    if unasked := [task for task in required if task not in blanks]:
        asker = "the worksheet has no blanks for it" if commonest else "the lesson has none that can be checked"
        raise InputError(f"--require {unasked[0]}: {asker}; choose among {listed(blanks)}")
    if required:
        return {task: Task(1, blanks[task]) for task in required}
    return {task: Task(count, count) for task, count in blanks.items() if task in _ON_A_WORKSHEET}


@dataclass(frozen=True)
class Grade:
    """One student's report, or why there is none. A student who handed in nothing has no file."""

    file: str
    student: str = ""
    report: Report | None = None
    error: str = ""
    is_marked: bool = True
    """False for a printout, and for a workbook that computes its own answers where a worksheet was set."""
    others: tuple[str, ...] = ()
    """The student's other files, which do not count."""

    @property
    def verdict(self) -> str:
        if not self.is_marked:
            return "UNMARKED"
        return self.report.verdict if self.report else "UNREADABLE" if self.file else "MISSING"

    @property
    def status(self) -> int:
        """As the command's exit status."""
        return int(not self.report.ok) if self.report else 2 if self.file else 1

    @property
    def score(self) -> float | None:
        return self.report.score if self.report else 0 if self.is_marked else None

    @property
    def notes(self) -> list[str]:
        remarks = self.report.remarks if self.report else [self.error.removeprefix(f"{self.file}: ")]
        return [*remarks, *self._other_files]

    @property
    def _other_files(self) -> list[str]:
        return [f"also handed in {listed(self.others, 3)}"] if self.others else []

    def points(self, total: float) -> str:
        return "" if self.score is None else f"{rounded(self.score * total, total):.10g}"

    def as_dict(self) -> dict[str, Any]:
        found = self.report.as_dict() if self.report else {"file": self.file, "ok": False, "error": self.error}
        return found | {"verdict": self.verdict} | ({"student": self.student} if self.student else {})

    def as_line(self) -> str:
        line = self.report.as_line() if self.report else self.error
        line = line if self.is_marked else line.replace(f"{self.file}: ", f"{self.file}: UNMARKED, so no score: ", 1)
        return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", "; ".join([line, *self._other_files]))

    def as_row(self, total: float) -> dict[str, object]:
        row: dict[str, object] = {"file": self.file, "student": self.student, "verdict": self.verdict}
        covered = self.report.covered if self.report else self.score
        shares = {"score": self.score, "coverage": covered}
        row |= {name: rounded(share, 1, 4) for name, share in shares.items() if share is not None}
        row |= {"notes": "; ".join(self.notes), "points": self.points(total), "out_of": total}
        if report := self.report:
            row |= {name: getattr(report, name) for name in ("covers", "compared", "wrong", "skipped", "diagnosis")}
        if first := report and report.first:
            row |= {"first_mistake": first.name, "cell": first.cell, "printed": first.printed}
            row["expected"] = first.expected
        return row


@dataclass(frozen=True)
class Gradebook:
    """The grades of a class, all out of the same total."""

    grades: Sequence[Grade]
    homework: Homework

    @staticmethod
    def of(grades: Iterable[Grade], homework: Homework, roster: Roster | None) -> "Gradebook":
        """With one row for each student: their best file, or a row that says that they handed in nothing."""
        by_student: dict[object, list[Grade]] = {}
        for grade in grades:  # without a roster, only a course site's ID tells namesakes apart
            who = grade.student if roster else (grade.student, site_naming(Path(grade.file).parts).get("id"))
            by_student.setdefault(who if grade.student else (grade.file,), []).append(grade)
        rows = []
        for own in by_student.values():
            best = max(own, key=lambda each: (bool(each.report), each.score is not None, each.score or 0))
            rows.append(replace(best, others=tuple(each.file for each in own if each is not best)))
        absent = [name for name in roster.students if name not in by_student] if roster else []
        return Gradebook(rows + [Grade("", name, error=f"{name}: handed in nothing") for name in absent], homework)

    @property
    def ok(self) -> bool:
        return not self.status

    @property
    def status(self) -> int:
        """As the command's exit status. Work that could not be marked needs a look, even if it is right."""
        return max(grade.status or int(not grade.is_marked) for grade in self.grades)

    def as_csv(self) -> str:
        rows = (grade.as_row(total_of(self.homework)) for grade in self.grades)
        return as_csv([_HEADS, *([row.get(head) for head in _HEADS] for row in rows)])

    def as_upload(self, roster: Roster) -> str:
        """The roster as it came, with one more column, `points`. That is empty where a file could not be marked."""
        total = total_of(self.homework)
        settled = (each for each in self.grades if each.student and each.verdict != "UNREADABLE")
        lines = {roster.students[each.student].number: each.points(total) for each in settled}
        points: dict[int, object] = {row.number: total for row in roster.rows if folded(row.cell(0)) == POINTS_POSSIBLE}
        points |= lines | ({roster.heading.number: "points"} if roster.heading else {})
        width = max(row.width for row in roster.rows)
        rows = [[*map(row.cell, range(width)), points.get(row.number)] for row in roster.rows]
        return as_csv(rows if roster.heading else [["name", *[""] * (width - 1), "points"], *rows], roster.separator)
