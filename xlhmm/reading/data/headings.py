"""What the headings of a data file usually mean, whatever the lesson."""

import re
from collections.abc import Sequence
from itertools import pairwise

from xlhmm.parsing.cells import numbered, numbering
from xlhmm.parsing.dates import is_date

_SUFFIX = r"[ _.-]?(id|no\.?|nr|num|number|name|code|index|#)?"
OBSERVATIONS = re.compile(r"(?i)(obs|observed|observation|symbol|word|token|value|emission|output|data|x)s?")
SEQUENCES = re.compile(rf"(?i)(seq|sequence|sentence){_SUFFIX}")
TIMES = re.compile(
    rf"(?i)(day|time[ _]?(step|stamp|point)?|date(time)?|week|month|quarter|qtr|year|yr|period|hour){_SUFFIX}|t"
    r"|jahr|monat|woche|datum|zeit|année|mois|jour|año|fecha|anno"
)
PARTS_OF_DATES = re.compile(r"(?i)mm|mo|mon|dd|dy")
"""These name a time only after a year or a month."""
ROW_NUMBERS = re.compile(rf"(?i)(step|position|pos|row|visit|wave){_SUFFIX}|index|idx|no\.?|nr\.?|[i#]|unnamed: 0")
_SUBJECTS = re.compile(
    r"(?i)(subject|subj|participant|patient|person|individual|respondent|student|child|user|customer|player|animal"
    rf"|mouse|rat|bird|case|unit|sample|series|session|trial|run|track|trajectory|episode|chain|utterance){_SUFFIX}"
    r"|[psu]?id|name|identifier|.+[ _.-]id(entifier)?|(?-i:.*[a-z]I[Dd])"
)


def names_subjects(heading: str) -> bool:
    """Whether a column under this heading says whose each row is."""
    if TIMES.fullmatch(heading) or ROW_NUMBERS.fullmatch(heading):
        return False
    return bool(SEQUENCES.fullmatch(heading) or _SUBJECTS.fullmatch(heading[:100]))


def step_columns(header: Sequence[str]) -> range:
    """The longest run of headings that are steps: t1, t2, t3, or weekdays, months or dates. Empty if there is none."""
    longest, start = range(0), 0
    for end, pair in enumerate(pairwise(header), 2):
        numbers = numbering(pair)
        in_series = bool(numbers) and (bool(stem_of(pair[0])) or numbers[1] == numbers[0] + 1)
        if not (in_series or all(map(is_date, pair))):
            start = end - 1
        elif end - start > len(longest):
            longest = range(start, end)
    return longest


def stem_of(heading: str) -> str:
    """`Obs` for `Obs_12`, and nothing for a date."""
    found = numbered(heading)
    return found[0].strip("-") if found and not (is_date(heading) and len(found[0]) > 1) else ""
