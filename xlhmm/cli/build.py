"""The arguments of `xlhmm build`."""

from typing import Any

import click

import xlhmm
from xlhmm.cli.options import examples, force_flag, jobs_option, lesson_options, names_option
from xlhmm.cli.progress import showing_progress


@click.command(
    epilog=examples(
        "build",
        "build casino --iterations 20",
        "build mine.toml --observations diary.csv",
        "build urns --exercise --seed 7",
        "build casino --roster class.csv --steps 8 --seed 1 --exam -o midterm",
    )
)
@click.argument("lesson", default="icecream")
@click.option("-o", "--output", metavar="FILE", help="Where to write.  [default: output/NAME.xlsx]")
@force_flag
@click.option("--exercise", is_flag=True, help="Write a worksheet with a mark beside each blank.")
@click.option("--exam", is_flag=True, help="Write a worksheet without those marks, for `check` to mark.")
@click.option("--roster", metavar="FILE", help="Write an exercise and a key for each student listed, into a folder.")
@names_option
@jobs_option
@lesson_options
def build(
    lesson: str, output: str | None, roster: str | None, names: str | None, exercise: bool, jobs: int, **options: Any
) -> None:
    """Write a lesson's workbook."""
    if names is not None and roster is None:
        raise click.UsageError("--names goes with --roster FILE.")
    with showing_progress() as progress:
        if roster is None:
            paths = [xlhmm.build(lesson, output, exercise=exercise, progress=progress, **options)]
        else:
            pairs = xlhmm.build_roster(lesson, roster, output, names=names, jobs=jobs, progress=progress, **options)
            paths = [path for pair in pairs for path in pair]
    click.echo("\n".join(map(str, paths)))
