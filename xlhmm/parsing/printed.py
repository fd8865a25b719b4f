"""The numbers that a program printed, each with what its last digit is worth."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_NUMBER = re.compile(
    r"""(?<![\w.])
    (?: (?P<over>[0-9]{1,30}) / (?P<under>[1-9][0-9]{0,29}) (?![0-9/]|\.[0-9])
      | (?P<mantissa> -? (?=\.?[0-9]) [0-9]*+ (?:\.(?P<decimals>[0-9]*+))? )
        (?: (?:[eE] | \ ?(?:[×x*]|\\times|\\cdot)\ ?10\^[{(]?) (?P<exponent>[-+]?[0-9]{1,4}) )?
        (?P<percent>\ ?%)?
    )""",
    re.VERBOSE,
)
_DECIMAL_COMMA = re.compile(r"(?<![0-9.])(?<![0-9],)([0-9]++),(?=[0-9]++(?![.,][0-9]))")
_COMMON_FACTOR = re.compile(r"\s*1\.0+e([-+][0-9]{1,3})\s+\*\s*")
"""MATLAB prints a line such as `1.0e-03 *` above the numbers that it multiplies."""
_INFINITY = re.compile(r"([-+]?)(?:inf|infinity|∞)", re.IGNORECASE)


class Printed(NamedTuple):
    """One number as it was printed."""

    text: str
    value: float
    unit: float
    """What its last digit is worth. It is 0 for a whole number or a fraction, which are exact."""
    digits: int
    """How many significant digits it shows. A whole number counts as having none, since it may be only a label."""


def _printed(match: re.Match[str], power: int = 0) -> Printed:
    if match["over"]:
        over, under = int(match["over"]), int(match["under"])
        lowest = f"{over // math.gcd(over, under)}{under // math.gcd(over, under)}"
        return Printed(match[0], over / under, 0, len(lowest) - 2)
    power += int(match["exponent"] or 0) - (2 if match["percent"] else 0)
    value = float(f"{match['mantissa']}e{power}")
    if match["decimals"] is None and not power:
        return Printed(match[0], value, 0, 0)
    unit = float(f"1e{power - len(match['decimals'] or '')}")
    digits = len(match["mantissa"].replace(".", "").lstrip("-0"))
    return Printed(match[0], value, unit, 0 if value.is_integer() and abs(value) < 1e9 else digits)


def read_number(text: str) -> Printed:
    """The number in one cell. Its value is NaN if the cell holds anything else."""
    spelt = unicodedata.normalize("NFKC", text).strip().replace("−", "-").replace(",", ".").removeprefix("+")
    if match := _NUMBER.fullmatch(spelt):
        return _printed(match)
    infinite = _INFINITY.fullmatch(spelt)
    return Printed(text, float(f"{infinite[1]}inf") if infinite else math.nan, 0, 0)


def numbers_in(text: str) -> Iterator[tuple[int, Printed]]:
    """Every number of a text, after the number of its line. Commas are decimal marks if no point is."""
    text, power = text.replace("−", "-"), 0
    if not re.search(r"[0-9]\.[0-9]", text):
        text = _DECIMAL_COMMA.sub(r"\1.", text)
    for number, line in enumerate(text.split("\n"), 1):
        if factor := _COMMON_FACTOR.fullmatch(line):
            power = int(factor[1])
            continue
        if power and re.search(r"[^\W\d]", re.sub("Columns?|through|to|Inf|NaN", "", line)):
            power = 0
        for match in _NUMBER.finditer(line):
            yield number, _printed(match, power)


def rounding_among(
    units: NDArray[np.float64], digits: NDArray[np.float64], values: NDArray[np.float64]
) -> NDArray[np.float64]:
    """How far each of `values` may be out, if it is printed as carefully as numbers with these units and digits.

    Programs drop the zeros at the end of a number, so among longer numbers 0.04 is exact, and is not 0.036 rounded.
    They round either to so many decimals or to so many digits, and this allows for both.
    """
    is_rounded = units > 0
    if not is_rounded.any():
        return np.zeros(values.shape)
    shown = min(3, max(1, digits.max()))
    sizes = abs(np.nan_to_num(values, posinf=0, neginf=0))
    return np.asarray(np.maximum(units[is_rounded].min(), sizes * 10.0 ** (1 - shown)))
