"""`xlhmm build`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Unpack

from xlhmm.commands.loading import DEFAULT, LessonLike, Options, load_for_class, load_lesson
from xlhmm.commands.saving import check_writable, save_lesson
from xlhmm.files import PathLike, as_path, write_atomically
from xlhmm.grading.course.students import file_stem, students, with_one_scaling
from xlhmm.grading.worksheets.accepted import accepted_answers
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.needs import ONE_START, TIME_AXIS
from xlhmm.messages import Advance, InputError, Progress, reading, silent
from xlhmm.reading.roster import read_roster
from xlhmm.reference.iterations import needs_scaling
from xlhmm.spreadsheet.package import package
from xlhmm.spreadsheet.plan import Plan
from xlhmm.workbook.assembly import worksheet_plan
from xlhmm.workers import check_jobs, shared_out


def build(
    lesson: LessonLike = DEFAULT,
    output: PathLike | None = None,
    *,
    force: bool = False,
    exercise: bool = False,
    exam: bool = False,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Path:
    """Write the lesson's workbook or a worksheet, and return where it is. An exam is an exercise with no marks."""
    loaded = load_lesson(lesson, **options)
    stem = f"{loaded.name}-exam" if exam else f"{loaded.name}-exercise" if exercise else loaded.name
    path = Path("output", f"{stem}.xlsx") if output is None else as_path(output, "the output")
    if exercise or exam:
        _save_worksheet(loaded, path, force, exam, progress)
    else:
        save_lesson(loaded, path, force, progress)
    return path


def build_roster(
    lesson: LessonLike,
    roster: PathLike,
    output: PathLike | None = None,
    *,
    force: bool = False,
    exam: bool = False,
    names: str | Sequence[str] | None = None,
    jobs: int = 1,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> list[tuple[Path, Path]]:
    """Write an exercise and a key for each student on a roster, each on data of their own. Return where they are.

    `names` are the roster's columns of names. So many `jobs` build at once, each in a process of its own.
    """
    check_jobs(jobs)
    loaded = load_for_class(lesson, options)
    folder = Path("output", loaded.name) if output is None else as_path(output, "the output")
    if folder.suffix.lower() == ".xlsx":
        raise InputError(f"{folder}: with --roster, -o names a folder")
    enrolled = read_roster(as_path(roster, "the roster"), names, options.get("encoding")).students
    listed = with_one_scaling(students(loaded, enrolled, options.get("seed")))
    handouts = folder / ("exams" if exam else "exercises")
    paths = [(handouts / name, folder / "keys" / name) for name in (f"{file_stem(each)}.xlsx" for each in enrolled)]
    for path in (path for pair in paths for path in pair):
        check_writable(path, force)
    tasks = [(student.lesson, *pair) for student, pair in zip(listed, paths, strict=True)]
    with (
        progress("Building", len(tasks)) as advance,
        shared_out(partial(_save_pair, force, exam), tasks, jobs, advance) as saved,
    ):
        return list(saved)


def _save_pair(force: bool, exam: bool, task: tuple[Lesson, Path, Path], advance: Advance) -> tuple[Path, Path]:
    lesson, handout, key = task
    save_lesson(lesson, key, force, silent)
    _save_worksheet(lesson, handout, force, exam, silent)
    advance(1)
    return handout, key


def _save_worksheet(lesson: Lesson, path: Path, force: bool, exam: bool, progress: Progress) -> None:
    check_writable(path, force)
    with reading(lesson.name):
        content = package(plan_worksheet(lesson, exam), progress).content
    write_atomically(path, content)


def plan_worksheet(lesson: Lesson, exam: bool) -> Plan:
    """An exam, or an exercise whose marks are made from the reference's answers."""
    for need in (TIME_AXIS, ONE_START):
        need.require(lesson, "--exam" if exam else "--exercise")
    scaled = needs_scaling(lesson)
    return worksheet_plan(lesson, scaled, None if exam else accepted_answers(lesson, scaled))
