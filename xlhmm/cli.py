"""Arguments and printing."""

import gc
import io
import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

import xlhmm
from xlhmm.messages import LOG, Advance, InputError

_Command = Callable[..., None]


@contextmanager
def _bar(label: str, length: int) -> Iterator[Advance]:
    bar: Any = click.progressbar(length=max(1, length), label=label, file=sys.stderr, width=24)
    with bar:
        yield bar.update


def _examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  xlhmm {line}" for line in lines)


def _lesson_options(command: _Command) -> _Command:
    for option in reversed(
        (
            click.option("--scenario", metavar="NAME", help="Start from this scenario's tables."),
            click.option("--observations", metavar="FILE", help="Take the data from text, CSV, TSV, .xlsx or FASTA."),
            click.option("--iterations", type=int, metavar="N", help="Reestimations after the first trellis."),
            click.option("--algorithm", metavar="forward-backward|viterbi", help="Sum over paths, or take the best."),
            click.option("--seed", type=int, metavar="N", help="Draw fresh observations from the model."),
            click.option("--room", type=int, metavar="N", help="Give the workbook rows for data of up to N steps."),
            click.option("--notation", metavar="eisner|rabiner|jurafsky|durbin", help="Whose letters to use."),
            click.option("--column", metavar="NAME|N", help="The column of FILE that holds the observations."),
            click.option("--split", metavar="lines|blank|none", help="What starts a new sequence in FILE."),
            click.option("--encoding", metavar="NAME", help="The code page of FILE, such as cp1251."),
        )
    ):
        command = option(command)
    return command


_as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_force = click.option("--force", is_flag=True, help="Replace a file that is not an untouched output of xlhmm.")


def _print_json(value: object) -> None:
    click.echo(json.dumps(value, allow_nan=False))


@click.group(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=_examples("build", "verify output/icecream.xlsx", "new mine.toml --from casino"),
)
@click.version_option(package_name="xlhmm")
def commands() -> None:
    """Live Excel workbooks for teaching hidden Markov models.

    A LESSON is a template's name, a TOML or JSON file, or a workbook that `build` wrote. The exit status is 0
    if all is well, 1 if `verify` or `check` found a difference, and 2 for bad input.
    """


@commands.command(
    epilog=_examples(
        "build",
        "build casino --iterations 20",
        "build mine.toml --observations diary.csv",
        "build urns --exercise --seed 7 -o exercise-7.xlsx",
    )
)
@click.argument("lesson", default="icecream")
@click.option("-o", "--output", metavar="FILE", help="Where to write.  [default: output/NAME.xlsx]")
@_force
@click.option("--exercise", is_flag=True, help="Write a worksheet with blanks that mark themselves.")
@_lesson_options
def build(lesson: str, output: str | None, **options: Any) -> None:
    """Write a lesson's workbook."""
    click.echo(xlhmm.build(lesson, output, progress=_bar, **options))


@commands.command(epilog=_examples("trace --iterations 0", "trace urns --csv", "trace output/icecream.xlsx --json"))
@click.argument("lesson", default="icecream")
@_as_json
@click.option("--csv", "as_csv", is_flag=True, help="Print a row for each iteration and step.")
@_lesson_options
def trace(lesson: str, as_json: bool, as_csv: bool, **options: Any) -> None:
    """Print a lesson's numbers, computed in numpy."""
    if as_json and as_csv:
        raise click.UsageError("give --json or --csv, not both")
    traced = xlhmm.trace(lesson, **options)
    if as_json:
        _print_json(traced.as_names())
    else:
        click.echo(traced.as_csv() if as_csv else traced.as_text(), nl=False)


@commands.command(
    epilog=_examples("verify output/icecream.xlsx", "verify output/icecream.xlsx --engine formualizer --trials 5")
)
@click.argument("workbook")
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
@_as_json
def verify(workbook: str, as_json: bool, **options: Any) -> None:
    """Evaluate a workbook's formulas, and compare every computed cell with numpy."""
    verdict = xlhmm.verify(workbook, progress=_bar, **options)
    _print_json(verdict.as_dict()) if as_json else click.echo(verdict.as_text())
    sys.exit(0 if verdict.ok else 1)


@commands.command("list", epilog=_examples("list"))
def list_templates() -> None:
    """Show the templates."""
    templates = xlhmm.list_templates()
    for name, description in templates.items():
        click.echo(f"{name:{max(map(len, templates))}}  {description}")


@commands.command(
    epilog=_examples("new mine.toml", "new dice.toml --from casino", "new tuned.toml --from output/icecream.xlsx")
)
@click.argument("file")
@click.option("--from", "template", default="icecream", show_default=True, metavar="LESSON", help="What to start from.")
def new(file: str, template: str) -> None:
    """Start a lesson file of your own."""
    click.echo(xlhmm.new(file, template))


@commands.command(epilog=_examples("check icecream answers.csv", "check icecream class/*.csv"))
@click.argument("lesson")
@click.argument("answers", nargs=-1, required=True)
@_as_json
@_lesson_options
def check(lesson: str, answers: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Find the first wrong number that a student's program printed, and the bug behind it.

    Given several files, it prints one line for each.
    """
    loaded = xlhmm.load_lesson(lesson, **options)
    status = 0
    for file in answers:
        try:
            report = xlhmm.check(loaded, file)
        except InputError as error:
            if len(answers) == 1:
                raise
            status = 2
            _print_json({"file": file, "ok": False, "error": str(error)}) if as_json else click.echo(error)
            continue
        status = max(status, int(not report.ok))
        if as_json:
            _print_json(report.as_dict())
        else:
            click.echo(report.as_text() if len(answers) == 1 else report.as_line())
    sys.exit(status)


@commands.command(
    epilog=_examples(
        "tag --train train.conllu --test test.conllu",
        "tag --train train.txt --test test.txt --raw raw.txt --iterations 5",
        "tag --train train.txt --test test.txt --report report.xlsx --sentence 3",
    )
)
@click.option("--train", required=True, metavar="CORPUS", help="Tagged text: word/TAG lines, CoNLL-U or two columns.")
@click.option("--test", required=True, metavar="CORPUS", help="Tagged text to score against.")
@click.option(
    "--order",
    type=click.IntRange(2, 3),
    help="2 for bigrams, 3 for trigrams.  [default: 3; 2 with --sentence]",
)
@click.option("--decode", type=click.Choice(["viterbi", "posterior"]), default="viterbi", show_default=True)
@click.option("--raw", metavar="FILE", help="Untagged text, a sentence to a line, for forward-backward.")
@click.option("--iterations", type=int, metavar="N", help="Of forward-backward on --raw.  [default: 3]")
@click.option("-o", "--output", metavar="FILE", help="Write the test text with the tagger's tags.")
@click.option("--report", metavar="FILE", help="Write a workbook of accuracy, confusions and errors.")
@click.option("--sentence", metavar="N|TEXT", help="Write a live workbook for test sentence N, or for TEXT.")
@click.option("--workbook", metavar="FILE", help="Where --sentence writes.  [default: output/sentence.xlsx]")
@click.option("--format", "form", type=click.Choice(["slashes", "conllu", "columns"]), help="[default: detected]")
@click.option("--xpos", is_flag=True, help="Take CoNLL-U's fifth column as the tag, not its fourth.")
@click.option("--encoding", metavar="NAME", help="The corpora's code page, if they are not Unicode.")
@_force
@_as_json
def tag(as_json: bool, **options: Any) -> None:
    """Train a tagger on one corpus and score it on another."""
    result = xlhmm.tag(progress=_bar, **options)
    _print_json(result.as_dict()) if as_json else click.echo(result.as_text())


def main() -> None:
    gc.set_threshold(500_000, 50, 50)  # a workbook is millions of objects that all stay alive
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe would otherwise fail on α
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("Note: %(message)s"))
    LOG.addHandler(handler)
    LOG.propagate = False
    try:
        commands(prog_name="xlhmm")
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2)
