"""A table in long form: a row for each condition and outcome, with its probability last."""

import re
from collections.abc import Sequence

from xlhmm.lesson.values import number_in
from xlhmm.messages import InputError, quoted
from xlhmm.parsing.numbers import as_typed, as_word

_HEADING = re.compile(r"(?i)prob\w*|pr?\(.*|count")


def widened(table: Sequence[Sequence[object]]) -> list[list[str]] | None:
    """Its lines as a grid with heads, a row for each condition. None if the table is not in long form."""
    if not table or len(table[-1]) != 3 or not table[0]:
        return None
    lines = [[as_word(cell) for cell in line] for line in table]
    is_headed = number_in(lines[0][-1]) is None and lines[0][:1] not in (line[:1] for line in lines[1:])
    header = lines.pop(0) if is_headed else []
    if any(len(line) != 3 for line in lines) or all(number_in(line[2]) is None for line in lines):
        return None
    lines = [[as_typed(condition), as_typed(outcome), number] for condition, outcome, number in lines]
    if not _is_long(lines, header):
        return None
    entries: dict[str, dict[str, str]] = {}
    for condition, outcome, number in lines:
        if outcome in entries.setdefault(condition, {}):
            raise InputError(f"has two rows for {quoted(condition)} and {quoted(outcome)}; keep one")
        entries[condition][outcome] = number
    outcomes = list(dict.fromkeys(outcome for _, outcome, _ in lines))
    rows = [[condition, *(row.get(outcome, "0") for outcome in outcomes)] for condition, row in entries.items()]
    return [[" ".join(header[:2]), *outcomes], *rows]


def _is_long(lines: list[list[str]], header: list[str]) -> bool:
    """Whether the first two columns hold names. Where those are numbers, the last must sum to 1 for each condition."""
    conditions, outcomes, _ = zip(*lines, strict=True)
    if not all(name and (name.isdecimal() or number_in(name) is None) for name in (*conditions, *outcomes)):
        return False
    if all(any(map(str.isalpha, name)) for name in outcomes) or (header and _HEADING.fullmatch(header[-1])):
        return True
    sums: dict[str, float] = dict.fromkeys(conditions, 0.0)
    for condition, _, number in lines:
        sums[condition] += number_in(number) or 0
    if len(sums) == len(lines) or len(set(outcomes)) == 1:
        return False
    are_named = not all(map(str.isdecimal, conditions)) or any(map(str.isalpha, outcomes))
    rows_are_distributions = all(abs(sum(number_in(cell) or 0 for cell in line) - 1) < 0.05 for line in lines)
    return are_named or (not rows_are_distributions and (bool(header) or all(abs(s - 1) < 0.05 for s in sums.values())))
