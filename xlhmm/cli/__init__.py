"""The command line: a thin shell over the functions that `import xlhmm` offers."""

import errno
import gc
import io
import logging
import os
import sys

import click

from xlhmm.cli import build, check, lessons, tag
from xlhmm.cli.options import examples
from xlhmm.messages import LOG, InputError
from xlhmm.version import __version__


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> object:
        try:
            return super().invoke(context)
        except KeyboardInterrupt:  # click would exit with 1, which says that something was found wrong
            click.echo("\nInterrupted.", err=True)
            sys.exit(130)


@click.group(
    cls=_Commands,
    commands=[build.build, check.check, lessons.list_templates, lessons.new, tag.tag, lessons.trace, lessons.verify],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples("build", "verify output/icecream.xlsx", "new mine.toml --from casino"),
)
@click.version_option(__version__)
def commands() -> None:
    """Live Excel workbooks for teaching hidden Markov models.

    A LESSON is a template's name, a TOML or JSON file, or a workbook that `build` wrote. The exit status is 0
    if all is well, 1 if `verify` or `check` found a difference, 2 for bad input, and 130 after Ctrl-C.
    """


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our arrays are small, and its threads take time to start
    gc.set_threshold(500_000, 50, 50)  # a workbook is millions of objects that all stay alive
    if isinstance(sys.stdout, io.TextIOWrapper) and isinstance(sys.stdout.buffer, io.RawIOBase):
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(sys.stdout.buffer))  # unbuffered, a short write goes unnoticed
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
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EFBIG):
            raise
        click.echo(f"Error: the output cannot be written ({error.strerror})", err=True)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try again as it exits
        sys.exit(2)
    finally:
        gc.freeze()  # or Python would look through all those objects again as it exits
