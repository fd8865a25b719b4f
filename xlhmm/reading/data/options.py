"""The options that say how to read a data file, and the folder in which a lesson's files are read with them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.parsing.numbers import COMMA, POINT, as_word
from xlhmm.parsing.rows import SEPARATORS

_CHOICES = {
    "split": ("lines", "blank", "none"),
    "decimal": (POINT, COMMA),
    "separator": tuple(SEPARATORS),
    "gaps": ("missing", "close"),
}


@dataclass(frozen=True)
class DataOptions:
    """Each is an option of the command line, a keyword in Python and a key of a lesson file."""

    column: str | None = None
    by: str | None = None
    split: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    gaps: str | None = None
    missing: tuple[str, ...] = ()
    keep_order: bool = False
    table: int | None = None


DATA_OPTIONS = tuple(each.name for each in fields(DataOptions))


@dataclass(frozen=True)
class Folder:
    """Where the files that a lesson names are, and how to read them."""

    path: Path
    options: DataOptions


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def data_options(given: Mapping[str, object]) -> DataOptions:
    """Those among the lesson options, checked."""
    words = {key: as_word(given.get(key)) or None for key in ("column", "by", "encoding", *_CHOICES)}
    for key, choices in _CHOICES.items():
        if words[key] not in (None, *choices):
            raise values.wrong(flag_of(key), words[key], " or ".join(map(repr, choices)))
    marks = given.get("missing", [])
    return DataOptions(
        **words,
        missing=tuple(as_word(mark).strip() for mark in (marks if isinstance(marks, list) else [marks])),
        keep_order=values.as_flag(given.get("keep_order", False), "--keep-order"),
        table=values.as_whole(given["table"], "--table", 1, limits.DATA_ROWS) if "table" in given else None,
    )


def table_options(given: Mapping[str, object]) -> list[str]:
    """The names of those that are set and say how to read a table of observations. `encoding` serves any file."""
    options, defaults = data_options(given), DataOptions()
    return [name for name in DATA_OPTIONS if name != "encoding" and getattr(options, name) != getattr(defaults, name)]
