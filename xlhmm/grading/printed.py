"""Numbers as a program printed them, and how much their rounding hides."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

_NUMBER = re.compile(r"[-+]?(?=\.?[0-9])([0-9]{0,400})(?:\.([0-9]{0,400}))?(?:e([-+]?[0-9]{1,5}))?")


@dataclass(frozen=True)
class Printed:
    text: str
    value: float
    last: int = 0
    """The power of ten of its last digit."""
    digits: int = 0
    """How many are significant."""
    scientific: bool = False


def read_number(text: str) -> Printed | None:
    plain = re.sub(r"^np\.float\d+\((.*)\)$", r"\1", text.strip().lower())
    plain = plain.replace("−", "-").replace("∞", "inf").replace(",", ".")
    if re.fullmatch(r"[-+]?(nan|inf|infinity)", plain):
        return Printed(text, float(plain))
    if plain in ("none", "null", "undefined"):
        return Printed(text, math.nan)
    percent = plain.endswith("%")
    match = _NUMBER.fullmatch(plain.removesuffix("%").strip())
    if not match:
        return None
    whole, decimals, power = match[1], match[2] or "", int(match[3] or 0) - 2 * percent
    digits = len((whole + decimals).lstrip("0"))
    return Printed(text, float(match[0]) / 100**percent, power - len(decimals), digits, match[3] is not None)


def roundings(column: Sequence[Printed]) -> list[float]:
    """How far each number may be from the one that was computed.

    Programs drop trailing zeros, so `0.1` beside `0.03591` is not taken as rounded to one place: a
    number is held to the decimals or to the significant digits of its column, whichever is kinder.
    """
    finite = [number for number in column if math.isfinite(number.value)]
    finest, longest = {}, {}
    for scientific in (False, True):
        alike = [number for number in finite if number.scientific == scientific and number.digits]
        finest[scientific] = min((number.last for number in alike), default=0)
        longest[scientific] = max((number.digits for number in alike), default=0)

    whole = all(number.last >= 0 and not number.scientific for number in finite)

    def power(number: Printed) -> int:
        if whole:  # a column of 0 and 1 is a decision, not a rounding
            return -330
        if not number.digits:  # beside 1e-18, or written 0.00e+00, a zero is a real one
            return -330 if number.scientific else min(number.last, *finest.values())
        by_digits = number.last + number.digits - longest[number.scientific]
        return min(number.last, max(finest[number.scientific], by_digits))

    return [0.5 * 10.0 ** min(power(number), 300) if math.isfinite(number.value) else 0 for number in column]
