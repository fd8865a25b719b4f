"""Single values of a lesson file, each checked with a message that names its place."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from xlhmm import limits
from xlhmm.lesson.emissions import PROBABILITY, Allowed
from xlhmm.messages import InputError, quoted, unknown
from xlhmm.parsing.numbers import COMMA, POINT, decimal_marks, read_number

# What XML cannot hold, and the brackets in which the workbook's look-up keys wrap a name.
_FORBIDDEN = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff⟦⟧]")


def wrong(place: str, value: object, expected: str) -> InputError:
    shown = str(value).lower() if isinstance(value, bool) else quoted(value)
    return InputError(f"{place} is {shown}; it must be {expected}")


def as_mapping(value: object, place: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise wrong(place, value, "a table, such as { A = 0.5, B = 0.5 }")
    for key in value:
        if keys is not None and key not in keys:
            raise InputError(f"{place}: {unknown('key', key, keys)}")
    return value


def as_list(value: object, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise wrong(place, value, "a list in [square brackets]")
    return value


def as_text(value: object, place: str, most: int = limits.TEXT_CHARACTERS) -> str:
    if not isinstance(value, str):
        raise wrong(place, value, "text in quotes")
    if found := _FORBIDDEN.search(value):
        raise wrong(place, value, f"without the character U+{ord(found[0]):04X}")
    limits.at_most(most, len(value), f"characters in {place}", "shorten it")
    return value


def as_prose(value: object, place: str) -> str:
    return " ".join(as_text(value, place).split())


def as_name(value: object, place: str) -> str:
    """The name of a state, symbol or scenario."""
    name = as_text(value, place, limits.NAME_CHARACTERS)
    if not name or name != name.strip() or "\n" in name or "\t" in name:
        raise wrong(place, value, "a name on one line, with no space at either end")
    return name


def as_choice(value: object, place: str, kind: str, choices: Iterable[str]) -> str:
    if as_text(value, place) not in choices:
        raise InputError(f"{place}: {unknown(kind, str(value), choices)}")
    return str(value)


def as_whole(value: object, place: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float) or not (low <= value <= high and value % 1 == 0):
        raise wrong(place, value, f"a whole number from {low:,} to {high:,}")
    return int(value)


def number_in(text: str, mark: str | None = None) -> float | None:
    """The number that a text spells: `0.25`, `0,25`, `1/4`, `¼` or `25%`. With no `mark`, a comma marks decimals."""
    plain = unicodedata.normalize("NFKC", text) if len(text) == 1 else text.strip()
    parts = [read_number(part, mark or (COMMA if COMMA in part else POINT)) for part in re.split("[/⁄]", plain[:500])]
    above = parts[0]
    below = parts[1] if len(parts) == 2 else 1
    if above is None or not below or len(parts) > 2 or not math.isfinite(above / below):
        return None
    return float(Decimal(repr(above)) / 100) / below if plain.endswith("%") else above / below


def as_number(value: object, place: str, allowed: Allowed, mark: str | None = None) -> float:
    """A number, which may be spelt in a string."""
    number = number_in(value, mark) if isinstance(value, str) else value
    if isinstance(number, bool) or not isinstance(number, int | float) or not allowed.has(number):
        raise wrong(place, value, allowed.words)
    return float(number) + 0.0  # never -0.0


def as_flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise wrong(place, value, "true or false, without quotes")
    return value


def as_probability(value: object, place: str) -> float:
    return as_number(value, place, PROBABILITY)


def as_smoothing(value: object, place: str) -> float:
    if isinstance(value, str) and len(decimal_marks([value])) > 1:
        raise wrong(place, value, "written without a comma, which may stand for decimals or thousands")
    return as_number(value, place, Allowed(0, 1e9, "a number from 0 to 1e9"))
