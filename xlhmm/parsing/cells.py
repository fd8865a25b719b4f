"""What a cell or a column looks like, whatever the table is about."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from xlhmm.parsing.dates import has_year, is_date
from xlhmm.parsing.numbers import is_gap, is_number

_NUMBERED = re.compile(r"([^0-9]*+)([0-9]{1,15})(?:\.0+)?([^0-9]*+)")
_SPOILT = re.compile(
    r"(?i)([-+<>~≈]|about|approx\.?|ca\.?)? ?[0-9](?!.*[^\W\d]{3}).{0,30}|#[A-Z/0]+[!?]|[^\w#]{1,2}|[-+]?inf(inity)?"
    r"|zero|one|two|three|four|five|six|seven|eight|nine|ten|missing|unknown|true|false"
)
_TOTAL = re.compile(
    r"(?i)((grand |sub)?total[es]?|sum|mean|average|avg|median|overall"
    r"|summe|(ins)?gesamt|mittelwert|durchschnitt|somme|moyenne|suma|promedio|totaal|итого|всего|合[计計])\b"
)
_NOTE = re.compile(
    r"(?i)©|(sources?|notes?|table|figure|copyright|generated|exported|downloaded|updated)\b"
    r"|([*†‡]+|[0-9]{1,2}\))(\s|$)|[(\[][0-9]+( rows?\b|$)"
)
_CAPTION = re.compile(r"[^\W\d][^:]*+:(\s|$)")
_PROSE = re.compile(r"(?i)of|by|per|in|on|the|my|our|for|from|and")
_RULE = re.compile(r"[-=+|:_ ─]{3,}+")


@lru_cache(maxsize=65_536)
def is_meant_as_value(cell: str) -> bool:
    """Whether the cell was meant as a value, right or wrong: 4, NA, `4 kg`, `two` or #DIV/0!, but not a name."""
    return is_number(cell) or is_gap(cell) or (bool(_SPOILT.fullmatch(cell)) and not is_date(cell))


def is_total(cell: str) -> bool:
    return bool(_TOTAL.match(cell))


def is_caption(cell: str) -> bool:
    """Whether it begins as only a title or a footnote does: `Name: Ann`, `Source` or `Table 1`."""
    return bool(_CAPTION.match(cell) or _NOTE.match(cell)) and not is_gap(cell)


def may_be_name(cell: str) -> bool:
    """Whether it is such as `Small islands: all`, which only its colon makes like a caption."""
    return ": " in cell and not _NOTE.match(cell) and not is_total(cell)


def is_prose(words: Sequence[str]) -> bool:
    """Whether these are the words of a sentence."""
    return any(map(_PROSE.fullmatch, words))


def is_rule(cells: Sequence[str]) -> bool:
    """Whether a row is a line drawn across the table. A row of lone dashes is not."""
    return bool(_RULE.fullmatch("".join(cells))) and max(map(len, cells)) > 2


def numbered(cell: str) -> tuple[str, int] | None:
    """The name and the number in a cell that has just one: `Obs` and 12 for `Obs_12`."""
    match = _NUMBERED.fullmatch(cell)
    return (match[1].strip(" _.[,") + match[3].strip("]"), int(match[2])) if match else None


def numbering(cells: Sequence[str]) -> list[int]:
    """The numbers in cells that differ only in those, such as t1, t2, t5. Empty for any other cells."""
    found = [each for cell in cells if (each := numbered(cell))]
    return [number for _, number in found] if len(found) == len(cells) and len({name for name, _ in found}) == 1 else []


def counts_up(cells: Sequence[str]) -> bool:
    numbers = numbering(cells)
    return len(numbers) > 1 and all(after == before + 1 for before, after in pairwise(numbers))


def are_labels(cells: Sequence[str]) -> bool:
    """Whether a column plainly labels its rows: it holds dates, or counts evenly for longer than chance would."""
    if not cells:
        return False
    if all(map(is_date, cells)) and not all(map(is_number, cells)):
        named = all(map(str.isalpha, cells))  # the weather may be `sun`, and a person Jan
        return not named or (len(set(cells[:7])) == len(cells[:7]) and len(cells) > 1)
    numbers = numbering(cells)
    steps = {after - before for before, after in pairwise(numbers)}
    if numbers and all(map(has_year, cells)):  # measurements may lie about 2000 too, but not in order
        return bool(steps) and (min(steps) >= 0 or max(steps) <= 0) and steps != {0}
    by_chance = len(cells) < (4 if steps == {1} else 6) and is_number(cells[0])
    return len(steps) == 1 and steps != {0} and not by_chance
