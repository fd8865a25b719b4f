"""`xlhmm check`, for files."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Unpack

from xlhmm.commands.handing_back import Destinations, is_litter, paths_among
from xlhmm.commands.loading import LessonLike, Options, load_for_class, load_lesson
from xlhmm.files import PathLike, as_path
from xlhmm.grading.course.copying import Classmates
from xlhmm.grading.course.gradebook import Grade, Gradebook, homework_for_files
from xlhmm.grading.course.owners import Owners, is_among, site_naming
from xlhmm.grading.course.students import built_for, plain_words, students
from xlhmm.grading.files import File, Work, mark_file
from xlhmm.grading.quantities import TASKS
from xlhmm.grading.report import Homework, Report
from xlhmm.grading.worksheets.lessons import lesson_for
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, Progress, one_by_one, quoted, reading, silent, unknown
from xlhmm.reading.roster import read_roster
from xlhmm.reference.solution import solutions_of


def check(
    lesson: LessonLike,
    answers: PathLike,
    *,
    tolerance: float | None = None,
    require: str | Iterable[str] = (),
    strict: bool = False,
    **options: Unpack[Options],
) -> Report:
    """Mark a student's worksheet, table or workbook, or search their printout."""
    grader = _Grader(as_required(require), as_tolerance(tolerance), strict, options, load_lesson(lesson, **options))
    with reading(answers):
        if os.path.isdir(as_path(answers, "the answers")):  # noqa: PTH112 - Path.is_dir raises on too long a name
            raise InputError("is a folder; `xlhmm.grade` marks all the files in one")
        work = grader.mark(File.open(str(answers)), grader.lesson, is_own=False)
    return grader.scored(work, grader.homework([work]), is_among_worksheets=work.kind == "worksheet")


def grade(
    lesson: LessonLike,
    *answers: PathLike,
    tolerance: float | None = None,
    require: str | Iterable[str] = (),
    strict: bool = False,
    roster: PathLike | None = None,
    names: str | Sequence[str] | None = None,
    output: PathLike | None = None,
    upload: PathLike | None = None,
    feedback: PathLike | None = None,
    force: bool = False,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Gradebook:
    """Mark many files, and the files in folders, out of one total. One that cannot be read gets a row that says why."""
    inputs = [lesson, roster, options.get("observations")]
    destinations = Destinations.of(output, upload, feedback, force, roster, [*inputs, *answers])
    loaded = load_lesson(lesson, **options) if roster is None else load_for_class(lesson, options)
    grader = _Grader(as_required(require), as_tolerance(tolerance), strict, options, loaded)
    listed = None if roster is None else read_roster(as_path(roster, "the roster"), names, options.get("encoding"))
    lessons = (
        {each.name: each.lesson for each in students(loaded, listed.students, options.get("seed"))} if listed else {}
    )
    owners = Owners(listed) if listed else None
    files = [file for given in answers for file in _files(given, paths_among(inputs) | destinations.paths)]
    opened = (_hand_in(grader, *file, owners, lessons) for file in files)
    hand_ins = list(one_by_one(progress, "Marking", opened, len(files)))
    works = {each.student or each.file: each.work for each in hand_ins if each.work}
    homework = grader.homework([each.work for each in hand_ins if each.work])
    has_worksheets = any(each.work and each.work.kind == "worksheet" for each in hand_ins)
    classmates = Classmates(lessons or {built_for(each.lesson) or name: each.lesson for name, each in works.items()})
    grades = (each.grade(grader, homework, has_worksheets, classmates) for each in hand_ins)
    gradebook = Gradebook.of(grades, homework, listed)
    destinations.write(gradebook, listed, loaded.title)
    return gradebook


def as_tolerance(tolerance: object) -> float | None:
    """The value of `--tolerance`."""
    if tolerance is None:
        return None
    if not (isinstance(tolerance, Real) and 0 <= float(tolerance) < math.inf):
        raise InputError(f"--tolerance is {quoted(tolerance)}; it must be a number, 0 or more, such as 0.001")
    return float(tolerance)


def as_required(require: str | Iterable[str]) -> list[str]:
    """The tasks that `--require` names, in the order of computation."""
    lists = [require] if isinstance(require, str) else require or ()
    required = [name for each in lists for name in str(each).lower().replace(",", " ").split()]
    if stray := next((name for name in required if name not in TASKS), None):
        raise InputError("--require: " + unknown("name", stray, TASKS))
    return [task for task in TASKS if task in required]


def _files(given: PathLike, own: set[Path]) -> Iterator[tuple[str, Sequence[str]]]:
    """A file, or all below a folder but the lecturer's `own`; each with the parts of its path that may name someone."""
    path = as_path(given, "the answers")
    if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on too long a name
        yield str(given), path.parts[-2:] if site_naming(path.parts[-2:-1]) else path.parts[-1:]
        return
    found = [
        file
        for file in sorted(path.rglob("*"))
        if not any(map(is_litter, file.relative_to(path).parts))
        and file.is_file()
        and own.isdisjoint([file.resolve(), file.resolve().parent])
    ]
    if not found:
        raise InputError(f"{given}: is a folder with no files in it")
    yield from ((str(file), file.relative_to(path).parts) for file in found)


@dataclass(frozen=True)
class _Grader:
    """The options that every file of a command is marked by."""

    required: Sequence[str]
    tolerance: float | None
    strict: bool
    options: Options
    lesson: Lesson

    def __post_init__(self) -> None:
        solutions_of(self.lesson)  # both refuse what no file could be marked by
        self.homework([])

    def homework(self, works: Sequence[Work]) -> Homework:
        return homework_for_files(self.required, (each.blanks for each in works if each.blanks), self.lesson)

    def mark(self, file: File, lesson: Lesson, is_own: bool) -> Work:
        """`is_own` says that the lesson has the data which a roster gives the student."""
        notes: tuple[str, ...] = ()
        if file.workbook:
            given = {key for key, value in self.options.items() if value is not None}
            lesson, notes = lesson_for(file.workbook, lesson, given | ({"seed", "roster"} if is_own else set()))
        work = mark_file(file, lesson, self.tolerance, self.options.get("encoding"))
        return replace(work, report=replace(work.report, notes=notes))

    def scored(self, work: Work, homework: Homework, is_among_worksheets: bool) -> Report:
        """A printout gets no score. Nor does a whole workbook, whose formulas have done the work."""
        is_scored = work.kind in ("worksheet", "table")
        required = list(homework) if is_scored and is_among_worksheets else self.required
        report = replace(work.report, required=required, strict=self.strict, homework=homework if is_scored else {})
        if work.kind == "workbook" and is_among_worksheets:
            return replace(
                report, notes=(*report.notes, "a whole workbook computes its own answers, and gets no score")
            )
        return report


@dataclass(frozen=True)
class _HandIn:
    """One file, whose it is, and either its marks or why it has none."""

    file: str
    student: str
    work: Work | None = None
    error: str = ""
    is_whole_workbook: bool = False

    def grade(self, grader: _Grader, homework: Homework, has_worksheets: bool, classmates: Classmates) -> Grade:
        is_marked = not (self.is_whole_workbook and has_worksheets)
        if not (work := self.work):
            return Grade(self.file, self.student, error=f"{self.file}: {self.error}", is_marked=is_marked)
        report = grader.scored(work, homework, has_worksheets)
        if report.wrong:
            report = replace(report, notes=(*report.notes, *classmates.note_on(work.answers, work.lesson)))
        return Grade(self.file, self.student, report, is_marked=is_marked and work.kind != "printout")


def _hand_in(
    grader: _Grader, name: str, parts: Sequence[str], owners: Owners | None, lessons: dict[str, Lesson]
) -> _HandIn:
    """A file that no name speaks for belongs to the student whom it was built for."""
    student, is_whole = "" if owners else site_naming(parts).get("name", ""), False
    try:
        student = owners.of(parts) if owners else student
        file = File.open(name)
        is_whole = bool(file.workbook and not file.workbook.design.is_worksheet)
        maker = built_for(file.workbook.design.lesson) if file.workbook else ""
        if owners:
            student = owners.of(parts, maker) or (maker if maker in lessons and not site_naming(parts) else "")
        if owners and not student:
            raise InputError("is named after no one student on the roster; put their name or ID in the file's name")
        work = grader.mark(file, lessons.get(student, grader.lesson), is_own=bool(owners))
    except InputError as error:
        return _HandIn(name, student, error=str(error), is_whole_workbook=is_whole)
    except Exception as error:  # whatever one student hands in, the others are still graded
        return _HandIn(name, student, error=f"xlhmm failed on it ({error!r:.200})")
    is_theirs = maker == student if owners else is_among(plain_words(maker), set(plain_words(student)))
    if maker and student and not is_theirs:
        work = replace(work, report=replace(work.report, notes=(f"this is the file that was built for {maker}",)))
    return _HandIn(name, student, work, is_whole_workbook=is_whole)
