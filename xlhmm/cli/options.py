"""The options and the printing that several commands share."""

import json
from collections.abc import Callable

import click

from xlhmm.workers import usual_jobs

_Command = Callable[..., None]


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  xlhmm {line}" for line in lines)


encoding_option = click.option("--encoding", metavar="NAME", help="The code page of any file that is not Unicode.")


def lesson_options(command: _Command) -> _Command:
    for option in reversed(
        (
            click.option("--scenario", metavar="NAME", help="Start from this scenario's tables."),
            click.option("--observations", metavar="FILE", help="Take the data from text, CSV, TSV, .xlsx or FASTA."),
            click.option("--iterations", type=int, metavar="N", help="Reestimations after the first trellis."),
            click.option("--algorithm", metavar="forward-backward|viterbi", help="Sum over paths, or take the best."),
            click.option("--seed", type=int, metavar="N", help="Draw fresh observations from the model."),
            click.option("--steps", type=int, metavar="N", help="With --seed, draw one sequence of N steps."),
            click.option("--room", type=int, metavar="N", help="Give the workbook rows for data of up to N steps."),
            click.option("--notation", metavar="eisner|rabiner|jurafsky|durbin", help="Whose letters to use."),
            click.option("--column", metavar="NAME|N", help="The column of FILE that holds the observations."),
            click.option("--by", metavar="NAME|N", help="The column of FILE that names each row's sequence."),
            click.option("--split", metavar="lines|blank|none", help="What starts a new sequence in FILE."),
            click.option("--keep-order", is_flag=True, default=None, help="Take FILE's rows in their own order."),
            click.option("--decimal", metavar=".|,", help="FILE's decimal mark. The other one groups thousands."),
            click.option("--separator", metavar="MARK", help="What parts FILE's cells: , ; | tab space spaces none."),
            click.option("--table", type=int, metavar="N", help="Which of FILE's tables to read, from 1."),
            click.option("--missing", metavar="MARK", multiple=True, help="This is a missing observation, or none."),
            click.option("--gaps", metavar="missing|close", help="What the steps that FILE skips are."),
            encoding_option,
        )
    ):
        command = option(command)
    return command


json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1),
    default=usual_jobs,
    metavar="N",
    help="Processes to work in.  [default: one more than the cores]",
)
names_option = click.option("--names", metavar="COLUMN,...", help="The columns of the roster that hold the names.")
force_flag = click.option("--force", is_flag=True, help="Replace a file that is not an untouched output of xlhmm.")


def as_json_line(value: object) -> str:
    return json.dumps(value, allow_nan=False) + "\n"


def print_json(value: object) -> None:
    click.echo(as_json_line(value), nl=False)
