"""What headings and cells usually mean, whatever the lesson."""

import re
from collections.abc import Sequence
from itertools import pairwise

from xlhmm.reading.symbols import GAPS


def _any_of(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_SUFFIX = r"[ _.-]?(id|no\.?|nr|num|number|name|code|index|#)?"
_OBSERVATIONS = _any_of(r"(obs|observed|observation|symbol|word|token|value|emission|output|data|x)s?")
_SEQUENCES = _any_of(r"(seq|sequence|sentence)" + _SUFFIX)
_SUBJECTS = _any_of(
    r"(subject|subj|participant|patient|person|individual|respondent|student|child|user|customer|player|animal|mouse"
    rf"|rat|bird|case|unit|sample|series|session|trial|run|track|trajectory|episode|chain|utterance){_SUFFIX}"
    r"|[psu]?id|name|identifier|.+[ _.-]id|(?-i:.*[a-z]I[Dd])"
)
_STEPS = _any_of(
    rf"(day|step|time[ _]?(step|stamp|point)?|date(time)?|week|month|year|position|pos|row|visit|wave){_SUFFIX}"
    r"|index|idx|no\.?|nr\.?|[ti#]|unnamed: 0"
)
_PROSE = _any_of(r"of|by|per|in|on|the|my|our|for|from|and")
_NUMBER = _any_of(r"[-+−]?([0-9]++([.,][0-9]*+)?|\.[0-9]++)(e[-+]?[0-9]++)?")
_YEAR = re.compile(r"(19|20)[0-9][0-9]")
_NUMBER_WORD = _any_of(r"zero|one|two|three|four|five|six|seven|eight|nine|ten|missing|unknown|true|false")
_NUMBERED = re.compile(r"([^0-9]*+)([0-9]{1,9})(?:\.0+)?([^0-9]*+)")
_KINDS = {
    "number": _NUMBER,
    "date": _any_of(r"[0-9]{1,4}[-/.:][0-9]{1,2}([-/.: T].*)?|[0-9]{1,2}[- ][a-z]{3,9}([- ][0-9]{2,4})?"),
    "weekday": _any_of(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day|\.)?"),
    "month": _any_of(
        r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?"
        r"|nov(ember)?|dec(ember)?)\.?([ -][0-9][0-9, ]*)?"
    ),
}


def is_observation_heading(cell: str) -> bool:
    return bool(_OBSERVATIONS.fullmatch(cell))


def is_sequence_heading(cell: str) -> bool:
    return bool(_SEQUENCES.fullmatch(cell))


def is_subject_heading(cell: str) -> bool:
    """Whether a column under this heading says whose each row is."""
    return is_sequence_heading(cell) or bool(_SUBJECTS.fullmatch(cell) and not _STEPS.fullmatch(cell))


def is_step_heading(cell: str) -> bool:
    return bool(_STEPS.fullmatch(cell))


def is_prose(cells: Sequence[str]) -> bool:
    """Whether the cells are a sentence that was cut at its spaces."""
    return any(map(_PROSE.fullmatch, cells))


def is_caption(cells: Sequence[str]) -> bool:
    """Whether the row is worded as only a title is: `Name: Ann`, `Summer, 2002` or `Results`."""
    first = cells[0].rstrip(",")
    dated = len(cells) == 2 and first.istitle() and not kind_of(first) and bool(_YEAR.fullmatch(cells[1]))
    labelled = first.endswith(":") or ": " in first
    return dated or labelled or (len(cells) == 1 and first in ("Data", "Results", "Report", "Diary"))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_gap(cell: str) -> bool:
    return cell.casefold() in GAPS


def is_value(cell: str) -> bool:
    """Whether the cell was meant as a value, right or wrong: 4, NA, `two`, `-` or #DIV/0!, but not a name."""
    error = cell.startswith("#") and cell.endswith(("!", "?"))
    marks = bool(cell) and cell != "#" and not any(map(str.isalnum, cell))
    return is_number(cell) or is_gap(cell) or error or marks or bool(_NUMBER_WORD.fullmatch(cell))


def kind_of(cell: str) -> str:
    """What like cells have in common: `date` for a date, `S#` for S12. Empty for plain text."""
    kind = next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(cell)), "")
    return kind or (f"{match[1]}#{match[3]}" if (match := _NUMBERED.fullmatch(cell)) else "")


def stem_of(cell: str) -> str:
    """`Obs` for `Obs_12`."""
    match = _NUMBERED.fullmatch(cell)
    return match[1].strip(" _.-[,") if match else ""


def number_in(cell: str) -> int | None:
    """12 for `Obs_12`."""
    match = _NUMBERED.fullmatch(cell)
    return int(match[2]) if match else None


def follows(before: str, after: str) -> bool:
    """Whether `after` is numbered one higher: 2 after 1, or t2 after t1."""
    one, other = _NUMBERED.fullmatch(before), _NUMBERED.fullmatch(after)
    return bool(one and other and one.group(1, 3) == other.group(1, 3) and int(other[2]) == int(one[2]) + 1)


def counts_up(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and all(follows(*pair) for pair in pairwise(cells))


def step_columns(header: Sequence[str]) -> range:
    """The longest run of headings that are steps: t1, t2, t3, or weekdays, months or dates. Empty if there is none."""
    longest, start = range(0), 0
    for end, (before, after) in enumerate(pairwise(header), 2):
        kind = kind_of(before)
        numbered = kind.endswith("#") and kind == kind_of(after)  # t0, t5, t10
        if not (
            numbered or follows(before, after) or (kind in ("date", "weekday", "month") and kind == kind_of(after))
        ):
            start = end - 1
        elif end - start > len(longest):
            longest = range(start, end)
    return longest
