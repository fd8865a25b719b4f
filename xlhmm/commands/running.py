"""`xlhmm check --run`."""

import json
import os
import secrets
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Unpack

from xlhmm import limits
from xlhmm.commands.checking import as_required, as_tolerance
from xlhmm.commands.handing_back import Destinations, is_litter, paths_among
from xlhmm.commands.loading import LessonLike, Options, load_lesson
from xlhmm.files import PathLike, as_path, write_atomically
from xlhmm.grading.course.gradebook import Grade, Gradebook
from xlhmm.grading.course.owners import Owners, site_naming
from xlhmm.grading.programs.cases import ProgramCase, cases_of
from xlhmm.grading.programs.marking import ProgramReport, report_on_program
from xlhmm.grading.programs.output import RELATIVE, read_output
from xlhmm.grading.programs.process import run_program, split_command
from xlhmm.grading.quantities import TASKS
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.needs import ONE_TABLE, PLAIN_MODEL
from xlhmm.lesson.values import as_whole
from xlhmm.messages import Advance, InputError, Progress, listed, notice, quietly, quoted, reading, silent
from xlhmm.reading.documents import plain
from xlhmm.reading.roster import read_roster
from xlhmm.workers import check_jobs, shared_out

_DEFAULT_STEPS, _FRESH_SEEDS = 12, 10**12


def check_program(
    lesson: LessonLike,
    command: str | Sequence[PathLike],
    *,
    cases: int = 5,
    timeout: float = 10,
    tolerance: float | None = None,
    require: str | Iterable[str] = (),
    keep: PathLike | None = None,
    gradescope: PathLike | None = None,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> ProgramReport:
    """Run a student's program on the lesson and on drawn cases. The options `seed` and `steps` are for those cases."""
    runner, folder = _Runner.of(lesson, command, cases, timeout, tolerance, require, options), _folder_to_keep(keep)
    results = None if gradescope is None else as_path(gradescope, "--gradescope")
    inputs = paths_among([lesson, options.get("observations"), *runner.words])
    if results and (os.path.isdir(results) or paths_among([results]) & inputs):  # noqa: PTH112 - Path.is_dir may raise
        raise InputError(f"{results}: is a folder or one of the inputs; --gradescope names a file such as results.json")
    with progress("Running", len(runner.cases)) as advance:
        report = runner.run(None, advance)
    (report,) = _with_cases_kept([report], runner.cases, folder)
    if results:
        write_atomically(results, f"{json.dumps(report.as_gradescope(), indent=2)}\n".encode())
    return report


def grade_programs(
    lesson: LessonLike,
    folder: PathLike,
    command: str | Sequence[PathLike],
    *,
    cases: int = 5,
    timeout: float = 10,
    tolerance: float | None = None,
    require: str | Iterable[str] = (),
    keep: PathLike | None = None,
    roster: PathLike | None = None,
    names: str | Sequence[str] | None = None,
    output: PathLike | None = None,
    upload: PathLike | None = None,
    feedback: PathLike | None = None,
    force: bool = False,
    jobs: int = 1,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Gradebook:
    """Run the command inside each student's folder in `folder`, on the same cases, in so many `jobs` at once."""
    check_jobs(jobs)
    destinations = Destinations.of(
        output, upload, feedback, force, roster, [lesson, options.get("observations"), folder]
    )
    runner, kept = _Runner.of(lesson, command, cases, timeout, tolerance, require, options), _folder_to_keep(keep)
    listed = None if roster is None else read_roster(as_path(roster, "the roster"), names, options.get("encoding"))
    folders = _students_folders(as_path(folder, "the folder"), destinations.paths | paths_among([kept]))
    with (
        progress("Running", len(folders) * len(runner.cases)) as advance,
        shared_out(runner.run, folders, jobs, advance) as finished,
    ):
        reports = _with_cases_kept(list(finished), runner.cases, kept)
    owners = Owners(listed) if listed else None
    grades = (_grade(*pair, owners) for pair in zip(folders, reports, strict=True))
    gradebook = Gradebook.of(grades, reports[0].homework, listed)
    destinations.write(gradebook, listed, runner.title)
    return gradebook


def _students_folders(folder: Path, own: set[Path]) -> list[Path]:
    try:
        found = [each for each in sorted(folder.iterdir()) if each.is_dir() and not is_litter(each.name)]
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be read as a folder ({error.strerror}); put the whole command in quotes"
        ) from None
    found = [each for each in found if each.resolve() not in own]
    limits.at_most(limits.STUDENTS, len(found), "students", "split the class")
    if not found:
        raise InputError(f"{folder}: has no folders in it; give each student's program a folder of its own")
    return found


def _grade(folder: Path, report: ProgramReport, owners: Owners | None) -> Grade:
    """Without a roster, a student is called as their folder is."""
    try:
        student = owners.of([folder.name]) if owners else site_naming([folder.name]).get("name", folder.name)
    except InputError:
        student = ""
    notes = report.notes if student else (*report.notes, "the folder is named after nobody on the roster")
    return Grade(str(folder), student, replace(report, file=str(folder), notes=notes))


@dataclass(frozen=True)
class _Runner:
    """A command with the cases and the tasks that every program is graded on."""

    words: list[str]
    title: str
    cases: list[ProgramCase]
    seed: int
    tasks: Sequence[str]
    timeout: float
    relative: float

    @staticmethod
    def of(
        source: LessonLike,
        command: str | Sequence[PathLike],
        count: object,
        timeout: float,
        tolerance: float | None,
        require: str | Iterable[str],
        options: Options,
    ) -> "_Runner":
        words, required, relative = _words(command), as_required(require), as_tolerance(tolerance)
        if not (isinstance(timeout, Real) and 0 < timeout <= limits.PROGRAM_SECONDS):
            raise InputError(
                f"--timeout is {quoted(timeout)}; it must be over 0 and at most {limits.PROGRAM_SECONDS:,}"
            )
        seed, steps = (plain(options.get(name), name) for name in ("seed", "steps"))
        count = as_whole(plain(count, "cases"), "--cases", 0, limits.CASES)
        seed = secrets.randbelow(_FRESH_SEEDS) if seed is None else as_whole(seed, "--seed", -(2**63), 2**63)
        steps = _DEFAULT_STEPS if steps is None else as_whole(steps, "--steps", 1, limits.STEPS)
        limits.at_most(limits.CASE_STEPS, count * steps, "for --cases × --steps", "lower one of them")
        lesson = load_lesson(source, **(options | {"seed": None, "steps": None}))
        with reading(lesson.name):
            _refuse_unsuited(lesson)
            _say_what_is_left_out(lesson)
            cases = cases_of(lesson, count, seed, steps)
        tasks = required or [task for task in TASKS if lesson.learning or task != "table"]
        return _Runner(words, lesson.title, cases, seed, tasks, timeout, RELATIVE if relative is None else relative)

    def run(self, folder: Path | None, advance: Advance) -> ProgramReport:
        """Grade the program in a folder, or in the present one."""
        outputs = []
        for case in self.cases:
            most = _most_bytes(case.lesson)
            run = run_program(self.words, case.as_json(), self.timeout, most, folder, meanwhile=lambda: advance(0))
            outputs.append(read_output(run, case.lesson, f"case {case.number}"))
            advance(1)
        return report_on_program(shlex.join(self.words), self.cases, outputs, self.tasks, self.seed, self.relative)


def _words(command: str | Sequence[PathLike]) -> list[str]:
    try:
        words = split_command(command) if isinstance(command, str) else [os.fspath(word) for word in command]
    except (ValueError, TypeError) as error:
        raise InputError(f"--run is {quoted(command)}, which cannot be split into words: {error}") from None
    if not words or any("\0" in word for word in words):
        raise InputError(f'--run is {quoted(command)}; it must be a command, such as "python3 hmm.py"')
    return words


def _refuse_unsuited(lesson: Lesson) -> None:
    remedy = "check a file of the program's output instead"
    for need in (PLAIN_MODEL, ONE_TABLE):
        need.require(lesson, "--run", remedy)
    if lesson.family.numbers:
        raise InputError(
            f"--run cannot be combined with the family {lesson.family.name}, since it needs symbols; {remedy}"
        )
    if "?" in lesson.text[0]:
        step = lesson.text[0].index("?") + 1
        raise InputError(f"--run cannot be combined with a missing observation, as at step {step}; {remedy}")


def _say_what_is_left_out(lesson: Lesson) -> None:
    settings = {
        "sequences after the first": len(lesson.sequences) > 1,
        "smoothing": lesson.smoothing,
        "frozen tables": lesson.frozen and lesson.learning,
        "algorithm": lesson.viterbi,
        "known states": lesson.clamped,
    }
    if untold := [name for name, is_set in settings.items() if is_set]:
        notice(f"the program is not told of the lesson's {listed(untold)}, so it is graded without them.")


def _most_bytes(lesson: Lesson) -> int:
    """Room for every key, with each number on an indented line of its own."""
    numbers = 6 * len(lesson.words) * len(lesson.states) + lesson.table.values.size
    return limits.MEGABYTE + limits.NAME_CHARACTERS * numbers


def _folder_to_keep(keep: PathLike | None) -> Path | None:
    folder = None if keep is None else as_path(keep, "--keep")
    if folder and os.path.isfile(folder):  # noqa: PTH113 - Path.is_file raises on too long a name
        raise InputError(f"{folder}: is a file; --keep names a folder")
    return folder


def _with_cases_kept(
    reports: list[ProgramReport], cases: Sequence[ProgramCase], folder: Path | None
) -> list[ProgramReport]:
    """Write each case that some program failed into the folder, and name its files in the reports."""
    if not folder:
        return reports
    failed = {each.number for report in reports for each in report.cases if not each.ok}
    kept = {case.number: _keep(case, folder) for case in cases if case.number in failed}
    return [
        replace(report, cases=[each if each.ok else replace(each, kept=kept[each.number]) for each in report.cases])
        for report in reports
    ]


def _keep(case: ProgramCase, folder: Path) -> tuple[str, ...]:
    """Write a case as a lesson and as a workbook. The report is worth more than either, so a failure is a notice."""
    from xlhmm.commands.saving import save_lesson  # slow to import

    file, workbook = folder / f"case-{case.number}.json", folder / f"case-{case.number}.xlsx"
    written = []
    try:
        write_atomically(file, case.as_json())
        written.append(str(file))
        with quietly():
            save_lesson(load_lesson(file), workbook, False, silent)
        written.append(str(workbook))
    except InputError as error:
        notice(f"case {case.number} was not kept whole: {str(error).replace(', or replace it with --force', '')}")
    return tuple(written)
