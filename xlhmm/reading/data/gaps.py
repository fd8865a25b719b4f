"""Steps that a file skips: by a jump in its times, or by an empty line in its only column."""

from collections.abc import Sequence
from itertools import pairwise

from xlhmm import limits
from xlhmm.messages import InputError, counted, quoted
from xlhmm.parsing.timing import skipped_steps
from xlhmm.reading.data.search import Search, Step

_Sequences = list[list[Step]]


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
