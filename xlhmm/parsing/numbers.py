"""A number as it is written, and the one decimal mark of a set of them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from xlhmm.parsing.patterns import repeated

POINT, COMMA = ".", ","
GAP_WORDS = ("na", "n/a", "#n/a", "nan", "null", "none")
"""How other programs write a missing value."""
_GAP = re.compile(r"""[^\w\s,;|"'()\[\]{}%°$€£∞]++|_++|<na>|n\.a\.|""" + "|".join(GAP_WORDS), re.IGNORECASE)
"""Those words, or signs with no letter or digit that are no separator, bracket or unit."""
_FLAGGED = re.compile(
    r"(.*?[0-9%:]) ?(?:[*†‡#⁰¹²³⁴-⁹]++|[(\[][A-Za-z]{1,3}[)\]]|[eprEPR]|(?<= )(?:(?!bn)[a-fijn-su-z]{1,3}|[ADF]))"
)
"""A value with a flag such as `*`, ` b` or `(p)`. Letters that may stand for thousands, millions or units are none."""

_MONEY = "[$€£¥₹₩₽₺¢]"
_UNITS = re.compile(rf"^([-+(]?) ?{_MONEY} ?| ?(?:{_MONEY}|%|°[CF]?)(\)?)$")
_DEBIT = re.compile(r"\(([0-9][^()]*+)\)|([0-9][^-]*+)-")
"""How accounts write a negative number: (0.25) or 0.25-."""
_THOUSANDS = repeated("(?P=group)[0-9]{3}")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9][0-9]{{0,2}}(?P<group>[{other}'’ _])[0-9]{{3}}{_THOUSANDS}|[0-9]++)"
        rf"(?:[{mark}][0-9]*+)?|[{mark}][0-9]++)(?:[eE][-+]?[0-9]{{1,4}})?(?<!,)"
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}
_PLAIN = {mark: re.compile(rf"-?[0-9]{{1,100}}(?:[{mark}][0-9]{{1,100}})?") for mark in (POINT, COMMA)}
_MAY_BE_NUMBER = re.compile(r"[^ABDG-Za-df-z/:;]++")
"""This and _PLAIN only save time."""
_RESPELT = re.compile(r"-?[0-9]{1,15}(?:,0{1,2}|\.0++)|-?[0-9](?:[.,][0-9]{1,30}[eE]\+?|[eE]\+)[0-9]{1,3}")


def is_gap(text: str) -> bool:
    """Whether it is a usual way to write a missing value."""
    return bool(_GAP.fullmatch(text))


def without_flag(text: str) -> str:
    """A number, or the colon for a missing one, without the flag that says it is estimated or provisional."""
    match = _FLAGGED.fullmatch(text) if len(text) < 50 else None
    return match[1] if match and (match[1] == ":" or is_number(match[1])) else text


@lru_cache(maxsize=65_536)
def read_number(text: str, mark: str) -> float | None:
    """The number that a text spells under one decimal mark. A sign for money, per cent or degrees is passed over."""
    if _PLAIN[mark].fullmatch(text):
        return float(text.replace(mark, POINT))
    if len(text) > 400 or not _MAY_BE_NUMBER.fullmatch(text):
        return None
    if any(character.isdigit() and not character.isdecimal() for character in text):
        return None  # the ¹ of a footnote is no decimal
    plain = _UNITS.sub(r"\1\2", unicodedata.normalize("NFKC", text).strip()).replace("−", "-").replace("–", "-")
    if debit := _DEBIT.fullmatch(plain):
        plain = "-" + (debit[1] or debit[2])
    match = _FORMS[mark].fullmatch(plain)
    return float(plain.replace(match["group"] or "_", "").replace(mark, ".")) if match else None


def is_number(text: str) -> bool:
    return read_number(text, POINT) is not None or read_number(text, COMMA) is not None


def plain_mark(numbers: Iterable[str]) -> str | None:
    """The decimal mark that more of the numbers fit, if they show one."""
    lead = sum((read_number(text, POINT) is None) - (read_number(text, COMMA) is None) for text in numbers)
    return None if not lead else COMMA if lead > 0 else POINT


def decimal_marks(
    numbers: Sequence[str], beside: Iterable[str] = (), usual: str | None = None, whole: bool = False
) -> list[str]:
    """The decimal mark of a set of numbers, or both marks if numbers such as 1,050 leave it in doubt.

    `beside` are the other numbers of their file, and `usual` is the mark of that kind of file, if it has one.
    `whole` says that they are counts.
    """
    doubtful = [text for text in numbers if read_number(text, POINT) != read_number(text, COMMA)]
    if not doubtful:
        return [POINT]
    if mark := plain_mark(doubtful) or plain_mark(beside):
        return [mark]
    if any(read_number(text, POINT) is None for text in doubtful):  # both marks are used, so some number is wrong
        return [POINT]
    # Whoever writes three decimals writes them in every number, so a bare 987 hints that 1,050 is over a thousand.
    bare = [abs(read_number(text, POINT) or 0) for text in numbers if POINT not in text and COMMA not in text]
    hundreds = any(number >= 100 for number in bare)
    if COMMA in doubtful[0]:
        if whole or (hundreds and usual != COMMA):
            return [POINT]
        return [COMMA] if usual == COMMA and not any(bare) else [POINT, COMMA]
    if usual == COMMA:
        return [COMMA] if whole else [POINT, COMMA]
    padded = any(bare) and any(text.endswith("0") for text in doubtful)
    return [POINT, COMMA] if usual is None and (hundreds or padded) else [POINT]


def as_word(value: object) -> str:
    """What a cell or a TOML value says, with 2.0 as 2."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def as_typed(word: str) -> str:
    """A name as it was before a program saved it as a number: 2 for `2.0`, `2,00` or `2E+00`."""
    return as_word(float(word.replace(COMMA, POINT))) if _RESPELT.fullmatch(word) else word
