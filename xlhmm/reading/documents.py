"""A lesson as plain data, from the text of a TOML or JSON file, or from objects in Python."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping, Sized
from fractions import Fraction
from numbers import Number
from os import PathLike, fspath
from typing import Any

from xlhmm import limits
from xlhmm.lesson.values import as_mapping
from xlhmm.messages import InputError, quoted
from xlhmm.parsing.numbers import as_word
from xlhmm.reading.grids import Grid

_TABLES = ("start", "prior", "transition", "emission")
_DEEPEST = 8
_MOST_ITEMS = 10 * limits.STEPS
_HINTS = (
    ("[“”‘’]", 'use straight quotes (")'),
    (r"[=\[,]\s*(\.\d|\d+/\d|[\d.]+%)|=\s*\d+,\d", 'write a number as 0.5, "1/2" or "50%"'),
    ("\xa0", "the line holds a no-break space; type it again"),
    (
        r"""(^|[{,.])\s*[\w-]*[^\w\s"'.,={}\[\]#-][^\s"'=,]*\s*=|(^|[{,.])\s*\w*[^\x00-\x7f]\w*\s*=""",
        'put a name such as "C+" in quotes',
    ),
    (r"=\s*(True|False)\b", "write true or false in lower case"),
    (r"=\s*(0\d|[^\W\d]|\d+ +\d)", "put the text in quotes"),
    (r"\d +\d", 'put commas between the numbers, or paste the grid between lines of """'),
)


def read_document(text: str, suffix: str) -> dict[str, Any]:
    text = re.sub(r"\A(\s*)```\w*|```\s*\Z", r"\1", text) if text.lstrip().startswith("```") else text  # from a chat
    is_json = suffix.lower() == ".json" or text.lstrip().startswith("{")
    return as_mapping(_read_json(text), "the lesson") if is_json else _read_toml(text)


def _read_toml(text: str) -> dict[str, Any]:
    # The parser takes seconds over a million items, so a list that long is refused before it starts.
    for key, items in re.findall(
        r"^[ \t]*(observations|sequences|known_states|tagged)[ \t]*=[ \t]*(\[[^=]*)", text, re.MULTILINE
    ):
        if (count := items.count(",") + 1) > _MOST_ITEMS:
            limits.at_most(limits.STEPS, count, f"items in {key}", "use fewer observations")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line[:500])), "")
        raise InputError(f"not valid TOML: {error}: {quoted(line.strip())}{hint}") from None
    except (RecursionError, ValueError):
        raise InputError(
            "not valid TOML: a value is nested too deeply or has too many digits; put it in quotes"
        ) from None


def _read_json(text: str) -> object:
    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if twice := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
            raise InputError(f"the key {quoted(twice[0])} stands twice; keep one")
        return {key: value for key, value in pairs if value is not None}

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        line = text.split("\n")[error.lineno - 1][max(0, error.colno - 30) :]
        raise InputError(
            f"not valid JSON: {error}: {quoted(line.strip())}; put names and text in double quotes, "
            "and no comma after the last item"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            "not valid JSON: a value is nested too deeply or has too many digits; put it in quotes"
        ) from None


def plain(value: object, place: str, depth: int = 0) -> Any:
    """Python's containers, numpy's and pandas' as the lists, dicts and grids that a file would give."""
    if value is None or isinstance(value, str | bool | int | float) or depth > _DEEPEST:
        return value.item() if hasattr(value, "item") and depth <= _DEEPEST else value
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, Number) and not hasattr(value, "item"):
        return float(value) if isinstance(value, Fraction) else str(value)
    size = getattr(value, "size", len(value) if isinstance(value, Sized) else 0)
    if isinstance(size, int):
        limits.at_most(_MOST_ITEMS, size, f"items in {place}", "use fewer")
    *outer, key = place.split(".")
    if hasattr(value, "iloc") and (key in _TABLES or (outer[-1:] == ["transition"] and hasattr(value, "columns"))):
        return _frame(value, place)
    if isinstance(value, Mapping):
        items = ((key if isinstance(key, str) else as_word(plain(key, place)), item) for key, item in value.items())
        prefix = f"{place}." if depth else ""
        return {str(key): plain(item, f"{prefix}{key}", depth + 1) for key, item in items if item is not None}
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        return plain(value.tolist(), place, depth + 1)
    if isinstance(value, Iterable) and isinstance(value, Sized) and not isinstance(value, set | frozenset | bytes):
        return [plain(item, place, depth + 1) for item in value]
    raise InputError(f"{place} is a {type(value).__name__}; give a list, an array, a mapping, a number or text")


def _frame(value: Any, place: str) -> Grid:
    """A pandas frame or series. Labels that only count 0, 1, 2, … by default are no heads."""
    frame = value if hasattr(value, "columns") else value.to_frame().T.reset_index(drop=True)
    if len(frame.columns) > 1 and all(isinstance(cell, str) and not cell[:1].isdigit() for cell in frame.iloc[:, 0]):
        frame = frame.set_index(frame.columns[0])  # read from a file without index_col

    def heads(labels: Any) -> tuple[str, ...] | None:
        return None if type(labels).__name__ == "RangeIndex" and labels.start == 0 else tuple(map(as_word, labels))

    return Grid(place, plain(frame.to_numpy(), f"{place}'s values"), heads(frame.index), heads(frame.columns))
