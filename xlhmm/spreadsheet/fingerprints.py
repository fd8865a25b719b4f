"""A few characters that tell whether a formula is still the one that was written."""

import re
import zlib

WIDTH = 3
_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_UNSAID = str.maketrans("", "", "$ \n")
_DECIMAL = re.compile(r"[0-9]+(?:\.[0-9]+(?:E[-+]?[0-9]+)?|E[-+][0-9]+|0{9})")


def canonical_form(formula: str) -> str:
    """What survives a spreadsheet program's respelling of numbers, case, spaces and dollar signs."""
    plain = formula.translate(_UNSAID).upper().replace("()", "")
    if "." in plain or "E-" in plain or "E+" in plain or "000000000" in plain:
        return _DECIMAL.sub(lambda number: f"{float(number[0]):.9g}", plain)
    return plain


def fingerprint(formula: str) -> str:
    """Two different formulas share one about once in 260,000 times."""
    code = zlib.crc32(canonical_form(formula).encode(errors="replace"))
    return _DIGITS[code & 63] + _DIGITS[code >> 6 & 63] + _DIGITS[code >> 12 & 63]
