"""The arguments of `trace`, `verify`, `list` and `new`."""

import sys
from typing import Any

import click

import xlhmm
from xlhmm.cli.options import (
    as_json_line,
    encoding_option,
    examples,
    jobs_option,
    json_flag,
    lesson_options,
    print_json,
)
from xlhmm.cli.progress import showing_progress
from xlhmm.messages import InputError


@click.command(epilog=examples("trace --iterations 0", "trace urns --csv", "trace output/icecream.xlsx --json"))
@click.argument("lesson", default="icecream")
@json_flag
@click.option("--csv", "as_csv", is_flag=True, help="Print a row for each iteration and step.")
@lesson_options
def trace(lesson: str, as_json: bool, as_csv: bool, **options: Any) -> None:
    """Print a lesson's numbers, computed in numpy."""
    if as_json and as_csv:
        raise click.UsageError("give --json or --csv, not both")
    with showing_progress(usually_quick=True) as progress:
        traced = xlhmm.trace(lesson, progress=progress, **options)
        text = as_json_line(traced.as_names()) if as_json else traced.as_csv() if as_csv else traced.as_text()
    click.echo(text, nl=False)


@click.command(epilog=examples("verify output/icecream.xlsx", "verify lectures/*.xlsx --engine formualizer --trials 5"))
@click.argument("workbooks", nargs=-1, required=True)
@click.option(
    "--engine",
    type=click.Choice(["formulas", "formualizer", "libreoffice", "saved"]),
    default="formulas",
    help="`saved` compares the values that a spreadsheet program last saved.",
    show_default=True,
)
@click.option(
    "--trials",
    type=click.IntRange(0),
    default=2,
    show_default=True,
    help="Sets of random inputs, after its own.",
)
@jobs_option
@json_flag
def verify(workbooks: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Evaluate each workbook's formulas, and compare every computed cell with numpy.

    Given several, it prints one line for each, and fails if any does.
    """
    alone = len(workbooks) == 1
    sys.exit(max([_verify(workbook, alone, as_json, options) for workbook in workbooks]))


def _verify(workbook: str, alone: bool, as_json: bool, options: dict[str, Any]) -> int:
    """Print one workbook's verdict, and return its exit status. Among several, a bad file stops no other."""
    try:
        with showing_progress() as progress:
            verdict = xlhmm.verify(workbook, progress=progress, **options)
    except InputError as error:
        if alone:
            raise
        refusal = {"ok": False, "workbook": workbook, "error": str(error)}
        print_json(refusal) if as_json else click.echo(f"UNREADABLE: {error}")
        return 2
    print_json(verdict.as_dict()) if as_json else click.echo(verdict.as_text() if alone else verdict.as_line())
    return 0 if verdict.ok else 1


@click.command("list", epilog=examples("list"))
def list_templates() -> None:
    """Show the templates."""
    templates = xlhmm.list_templates()
    for name, description in templates.items():
        click.echo(f"{name:{max(map(len, templates))}}  {description}")


@click.command(
    epilog=examples("new mine.toml", "new dice.toml --from casino", "new tuned.toml --from output/icecream.xlsx")
)
@click.argument("file")
@click.option("--from", "template", default="icecream", show_default=True, metavar="LESSON", help="What to start from.")
@encoding_option
def new(file: str, template: str, encoding: str | None) -> None:
    """Start a lesson file of your own."""
    with showing_progress():
        path = xlhmm.new(file, template, encoding=encoding)
    click.echo(path)
