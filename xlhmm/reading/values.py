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


def number_in(text: str) -> float | None:
    """The number that a text spells: `0.25`, `.25`, `0,25`, `1/4`, `25%` or `2.5e-1`."""
    plain = unicodedata.normalize("NFKC", text[:100]).replace("⁄", "/").replace("−", "-").replace(",", ".").strip()
    above, slash, below = plain.removesuffix("%").partition("/")
    try:
        number = float(Decimal(above.strip()) / (100 if plain.endswith("%") else 1)) / float(below if slash else 1)
    except (ValueError, ArithmeticError):
        return None
    return number if math.isfinite(number) and len(text) <= 100 else None


def as_number(value: object, place: str, allowed: Allowed) -> float:
    """A number, which may be spelt in a string."""
    number = number_in(value) if isinstance(value, str) else value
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
    return as_number(value, place, Allowed(0, 1e9, "a number from 0 to 1e9"))
