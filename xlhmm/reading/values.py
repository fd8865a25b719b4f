"""Single values of a lesson file, each checked with a message that names its place."""

import math
import re
from collections.abc import Iterable
from typing import Any

from xlhmm import limits
from xlhmm.messages import InputError, quoted, unknown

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
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high or value % 1:
        raise wrong(place, value, f"a whole number from {low:,} to {high:,}")
    return int(value)


def as_number(value: object, place: str, high: float, expected: str) -> float:
    """A number from 0 to `high`, which may be a fraction in a string."""
    number = math.nan
    try:
        if isinstance(value, str):
            above, slash, below = value.partition("/")
            number = float(above) / float(below if slash else 1)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            number = float(value)
    except (ValueError, ArithmeticError):
        pass
    if not 0 <= number <= high:
        raise wrong(place, value, expected)
    return abs(number)


def as_probability(value: object, place: str) -> float:
    return as_number(value, place, 1 + 1e-12, 'a probability from 0 to 1, such as 0.25 or "1/4"')


def as_smoothing(value: object, place: str) -> float:
    return as_number(value, place, 1e9, "a number from 0 to 1e9")
