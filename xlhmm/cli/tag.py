"""The arguments of `xlhmm tag`."""

from typing import Any

import click

import xlhmm
from xlhmm.cli.options import encoding_option, examples, force_flag, json_flag, print_json
from xlhmm.cli.progress import showing_progress


@click.command(
    epilog=examples(
        "tag --train train.conllu --test test.conllu",
        "tag --train brown/ --test words.txt -o tagged.txt",
        "tag --train chunks.txt --test more-chunks.txt --tag-column 3",
        "tag --train train.txt --test test.txt --raw raw.txt --iterations 5",
        "tag --train train.txt --test test.txt --report report.xlsx --sentence 3",
    )
)
@click.option("--train", required=True, metavar="CORPUS", help="A file or folder of tagged text.")
@click.option("--test", required=True, metavar="CORPUS", help="Tagged text to score against, or with -o any text.")
@click.option(
    "--order",
    type=click.IntRange(2, 3),
    help="2 for bigrams, 3 for trigrams.  [default: 3; 2 with --sentence]",
)
@click.option("--decode", type=click.Choice(["viterbi", "posterior"]), default="viterbi", show_default=True)
@click.option("--raw", metavar="FILE", help="Untagged text for forward-backward.")
@click.option("--iterations", type=int, metavar="N", help="Of forward-backward on --raw.  [default: 3]")
@click.option("-o", "--output", metavar="FILE", help="Write the test text with the tagger's tags.")
@click.option("--report", metavar="FILE", help="Write a workbook of accuracy, confusions and errors.")
@click.option("--sentence", metavar="N|TEXT", help="Write a live workbook for test sentence N, or for TEXT.")
@click.option("--workbook", metavar="FILE", help="Where --sentence writes.  [default: output/sentence.xlsx]")
@click.option(
    "--format",
    "form",
    type=click.Choice(["slashes", "underscores", "conllu", "columns", "trees"]),
    help="[default: detected]",
)
@click.option("--tag-column", type=int, metavar="N", help="The column of the tags, counted from 1.  [default: 2]")
@click.option("--xpos", is_flag=True, help="Take CoNLL-U's fifth column as the tag, not its fourth.")
@encoding_option
@force_flag
@json_flag
def tag(as_json: bool, **options: Any) -> None:
    """Train a tagger on one corpus and score it on another.

    A CORPUS is word/TAG or word_TAG text, CoNLL-U, columns, or the Penn Treebank's chunks or trees.
    """
    with showing_progress() as progress:
        result = xlhmm.tag(progress=progress, **options)
    print_json(result.as_dict()) if as_json else click.echo(result.as_text())
