"""Missing observations in a data file: the marks and codes that stand for them, and the steps that it skips."""

import re
from collections.abc import Sequence
from itertools import pairwise

from xlhmm import limits
from xlhmm.messages import InputError, counted, listed, quoted
from xlhmm.parsing.numbers import COMMA, POINT, is_gap, read_number, without_flag
from xlhmm.parsing.timing import skipped_steps
from xlhmm.reading.data.search import Search, Step

_CODE = re.compile(r"(-?99+|-9)([.,](9+0*|0*))?|-3276[78]([.,]0*)?|-?(777+|888+)")
"""How weather records and surveys write a missing value."""
_NOTHING_ELSE = "none"

_Cells = Sequence[tuple[int, str]]
"""One column's words, each after the number of its line."""
_Sequences = list[list[Step]]


def plain_words(cells: _Cells, search: Search) -> list[str]:
    """The column's words, with ? for each missing observation, and numbers without their flags."""
    marks = [mark for mark in search.options.missing if mark != _NOTHING_ELSE]
    codes = set(map(_number, marks)) - {None}
    written = dict.fromkeys(word for _, word in cells)
    plain = {word: without_flag(word) if search.of_numbers else word for word in written}
    flagged = [word for _, word in cells if plain[word] != word]
    if flagged:
        search.remarks.append(f"passed over {counted(len(flagged), 'flag')}, as in {quoted(flagged[0])}")
    missing = [word for word in written if plain[word] in marks or _number(plain[word]) in codes]
    if search.of_numbers:
        rest = {word: bare for word, bare in plain.items() if word not in missing}
        signs = [word for word, bare in rest.items() if _is_sign(bare)]
        if _NOTHING_ELSE in search.options.missing:
            dashes = [word for word in signs if not word.strip("-–—−")]
            search.remarks.extend(f"took {quoted(dash)} as 0" for dash in dashes)
            _refuse_signs([word for word in signs if word not in dashes], cells)
            plain |= dict.fromkeys(dashes, "0")
        else:
            _ask_about_codes(rest, cells)
            _ask_about_signs(signs, [*missing, *(word for word, bare in rest.items() if is_gap(bare))], plain, cells)
            missing += signs
    if missing and "?" in search.alphabet.symbols:
        raise InputError("? is one of the symbols, so no observation can be missing; leave --missing out")
    if missing:
        search.remarks.append(f"took {listed(map(quoted, missing), 3)} as missing")
    plain |= dict.fromkeys(missing, "?")
    return [plain[word] for _, word in cells]


def _number(word: str) -> float | None:
    number = read_number(word, POINT)
    return read_number(word, COMMA) if number is None else number


def _is_sign(word: str) -> bool:
    """Whether it has no letter or digit, as `-`, `...` and `*****` have not, and is no unit or infinity."""
    return word not in ("?", "") and not any(each.isalnum() or each in "∞%°$€£" for each in word)


def _line_of(word: str, cells: _Cells) -> int:
    return next(line for line, each in cells if each == word)


def _refuse_signs(signs: list[str], cells: _Cells) -> None:
    if signs:
        raise InputError(
            f"line {_line_of(signs[0], cells)}: {quoted(signs[0])} is no number, and --missing none says that it is "
            f"not missing; correct it, or add --missing {quoted(signs[0])}"
        )


def _ask_about_signs(signs: list[str], gaps: list[str], plain: dict[str, str], cells: _Cells) -> None:
    """Where a column has two kinds of mark they may mean two things, as a dash for 0 does beside a dot."""
    kinds = list(dict.fromkeys(plain[word] for word in (*signs, *gaps)))
    if signs and len(kinds) > 1:
        doubtful = dict.fromkeys(plain[word] for word in signs)
        every = " ".join(f"--missing {quoted(mark)}" for mark in doubtful)
        shown = listed("a blank or ?" if mark == "?" else quoted(mark) for mark in kinds)
        raise InputError(
            f"line {_line_of(signs[0], cells)}: the column has several kinds of mark ({shown}), which may not all "
            f"mean missing; give {every} if they do. If a dash means 0, name only the others, and add --missing none"
        )


def _ask_about_codes(plain: dict[str, str], cells: _Cells) -> None:
    """A number such as -999 or 99 may be a code, if it lies outside the rest of the column."""
    numbers = {word: number for word, bare in plain.items() if (number := _number(bare)) is not None}
    codes = [word for word in numbers if _CODE.fullmatch(plain[word].replace("−", "-"))]
    rest = [number for word, number in numbers.items() if word not in codes]
    low, high = min(rest, default=0), max(rest, default=0)
    for word in codes:
        code = numbers[word]
        if code < 0:
            is_apart = code < low and (low >= 0 or code <= -999 or code <= min(-99, 1.5 * low))
        else:
            is_apart = len(rest) > 1 and code - high > high - low and code > 1.5 * high
        if is_apart:
            raise InputError(
                f"line {_line_of(word, cells)}: {quoted(word)} may be a code for a missing observation; "
                f"give --missing {plain[word]} if it is, or --missing none if it is a value"
            )


def with_skipped_times(sequences: _Sequences, search: Search) -> _Sequences:
    """The sequences, with a missing observation for each time that they skip, if `--gaps` says so."""
    if search.options.gaps == "close" or (search.options.keep_order and not search.options.gaps):
        return sequences
    pairs = [pair for steps in sequences for pair in pairwise(steps)]
    skipped = skipped_steps([(before.label, after.label) for before, after in pairs])
    if not any(skipped):
        return sequences
    before, after = next(pair for pair, count in zip(pairs, skipped, strict=True) if count)
    jump = f"line {after.line}: time jumps from {quoted(before.label)} to {quoted(after.label)}"
    return _filled(sequences, skipped, jump, search)


def with_empty_lines(steps: list[Step], search: Search) -> list[Step]:
    """The steps of a file of one column, with a missing observation for each empty line, if `--gaps` says so."""
    empty = [[n for n in range(a.line + 1, b.line) if n not in search.filled_lines] for a, b in pairwise(steps)]
    spacing = min(map(len, empty), default=0)  # what follows every row is no gap
    skipped = [len(lines) // (spacing + 1) for lines in empty]
    if search.options.gaps == "close" or not any(skipped):
        return steps
    first = next(lines[spacing] for lines, count in zip(empty, skipped, strict=True) if count)
    parting = ", or --split blank if it begins another sequence"
    return _filled([steps], skipped, f"line {first} is empty", search, parting)[0]


def _filled(sequences: _Sequences, skipped: Sequence[int], gap: str, search: Search, choices: str = "") -> _Sequences:
    """`skipped` counts the steps between each two neighbours, and `gap` describes the first that is skipped."""
    size = counted(sum(skipped), "step")
    if not search.options.gaps:
        raise InputError(
            f"{gap}, so the file may skip {size} in all; give --gaps missing if those are missing observations, "
            f"or --gaps close if each row follows straight on from the last{choices}"
        )
    if "?" in search.alphabet.symbols or (search.actions and sequences[0][0].others):
        why = "nothing says which action led to a skipped step" if search.actions else "? is one of the symbols"
        raise InputError(f"{gap}, and {why}, so it cannot be missing; write its row, or give --gaps close")
    limits.at_most(limits.STEPS, sum(skipped) + sum(map(len, sequences)), "steps with the gaps", "give --gaps close")
    search.remarks.append(f"took {size} that it skips as missing")
    counts, filled = iter(skipped), []
    for first, *rest in sequences:
        steps = [first]
        for step in rest:
            steps += [Step(step.line, "?", "", ("?",) * len(step.others))] * next(counts) + [step]
        filled.append(steps)
    return filled
