"""The arguments of `xlhmm check`."""

import sys
from collections.abc import Container, Iterable
from typing import TYPE_CHECKING, Any, NoReturn

import click

import xlhmm
from xlhmm.cli.options import examples, jobs_option, json_flag, lesson_options, names_option, print_json
from xlhmm.cli.progress import showing_progress
from xlhmm.messages import InputError

if TYPE_CHECKING:
    from xlhmm.grading.course.gradebook import Gradebook
    from xlhmm.grading.report import Report

_FOR_PROGRAMS = ("cases", "timeout", "keep", "gradescope")
_FOR_A_CLASS = ("roster", "names", "output", "upload", "feedback", "force")


@click.command(
    epilog=examples(
        'check icecream --run "python3 hmm.py" --require alpha,beta',
        'check icecream handed-in --run "python3 hmm.py" -o grades.csv --feedback feedback',
        "check casino handed-in --roster class.csv -o grades.csv --upload upload.csv",
        "check icecream printout.txt",
    )
)
@click.argument("lesson")
@click.argument("answers", nargs=-1)
@click.option("--run", metavar="COMMAND", help="Run a program on the lesson and on drawn cases. This is no sandbox.")
@click.option("--cases", type=int, metavar="N", help="How many cases to draw, of at most --steps.  [default: 5]")
@click.option("--timeout", type=float, metavar="SECONDS", help="The program's time for each case.  [default: 10]")
@click.option("--keep", metavar="FOLDER", help="Write each case that it fails as a lesson and a workbook.")
@click.option("--gradescope", metavar="FILE", help="Write its results as Gradescope reads them.")
@click.option(
    "--require",
    multiple=True,
    metavar="QUANTITY,...",
    help="What is set, at a point each, out of alpha, beta, posterior, table, path and likelihood.",
)
@click.option("--tolerance", type=float, metavar="X", help="The relative error to allow, beyond rounding.")
@click.option("--strict", is_flag=True, default=None, help="Fail a file in which any number was not compared.")
@click.option("--roster", metavar="FILE", help="The class. Each student has the data that `build --roster` gave them.")
@names_option
@click.option("--csv", "as_csv", is_flag=True, help="Print a gradebook, with a row for each student.")
@click.option("-o", "--output", metavar="FILE", help="Write that gradebook to a .csv file for Excel.")
@click.option("--upload", metavar="FILE", help="Write the roster with a column of points, for a course site.")
@click.option("--feedback", metavar="FOLDER", help="Write a Markdown file for each student, to hand back.")
@click.option("--force", is_flag=True, default=None, help="Replace those files even if they differ.")
@jobs_option
@json_flag
@lesson_options
def check(
    lesson: str, answers: tuple[str, ...], run: str | None, as_csv: bool, as_json: bool, jobs: int, **options: Any
) -> None:
    """Grade students' programs or worksheets, or search a printout, and name the bug behind a wrong number.

    ANSWERS are files or folders. With --run it is one folder, which has a folder for each student.
    """
    given = {name: value for name, value in options.items() if value is not None}
    if as_json and as_csv:
        raise click.UsageError("Give --json or --csv, not both.")
    if "roster" not in given:
        _refuse(given, ["names"], "goes with --roster FILE.")
    if run is None:
        _refuse(given, _FOR_PROGRAMS, "goes with --run COMMAND.")
        if not answers:
            raise click.UsageError("Give the files of ANSWERS, or --run COMMAND.")
        with showing_progress(usually_quick=True) as progress:
            gradebook = xlhmm.grade(lesson, *answers, progress=progress, **given)
        first = gradebook.grades[0]
        if as_csv or len(gradebook.grades) > 1 or (first.file,) != answers:
            _print_class(gradebook, as_csv, as_json)
        if not first.report:
            raise InputError(first.error)
        _print_one(first.report, as_json)
    _refuse(given, ["strict"], "is for files, and not for --run.")
    if len(answers) > 1:
        raise click.UsageError("With --run, give at most one FOLDER. Put the whole command in quotes.")
    if answers:
        _refuse(given, ["gradescope"], "is for one student's program, and not for a FOLDER.")
        with showing_progress(usually_quick=True) as progress:
            gradebook = xlhmm.grade_programs(lesson, answers[0], run, jobs=jobs, progress=progress, **given)
        _print_class(gradebook, as_csv, as_json)
    _refuse([*given, *["csv"] * as_csv], [*_FOR_A_CLASS, "csv"], "needs a FOLDER, with a folder for each student.")
    with showing_progress(usually_quick=True) as progress:
        report = xlhmm.check_program(lesson, run, progress=progress, **given)
    _print_one(report, as_json)


def _refuse(given: Container[str], options: Iterable[str], why: str) -> None:
    if stray := next((name for name in options if name in given), None):
        raise click.UsageError(f"--{stray} {why}")


def _print_one(report: "Report", as_json: bool) -> NoReturn:
    if as_json:
        print_json(report.as_dict())
    else:
        click.echo(report.as_text())
    sys.exit(0 if report.ok else 1)


def _print_class(gradebook: "Gradebook", as_csv: bool, as_json: bool) -> NoReturn:
    if as_csv:
        click.echo(gradebook.as_csv(), nl=False)
    for grade in () if as_csv else gradebook.grades:
        if as_json:
            print_json(grade.as_dict())
        else:
            click.echo(grade.as_line())
    sys.exit(gradebook.status)
