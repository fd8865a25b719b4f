"""Observations with several features, as a lesson or a program writes them."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.model import Lesson, Sequences
from xlhmm.messages import InputError, counted, listed, notice, quoted
from xlhmm.parsing.numbers import as_word, is_gap
from xlhmm.reading.numerals import alphabet_of
from xlhmm.reading.sequences import written_sequences
from xlhmm.reading.symbols import Alphabet

Steps = Sequence[tuple[str, Sequence[str]]]
"""For each step of one sequence, its place and a word for each feature."""
_INNERMOST = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def encode_features(
    alphabet: Alphabet, sequences: Iterable[Steps], features: Sequence[str]
) -> tuple[Sequences, list[str]]:
    """The observations, and any remarks on how they were read. Each feature has a decimal mark of its own."""
    written, columns, remarks = list(sequences), [], []
    for d, feature in enumerate(features):
        which = f", {feature}" if len(features) > 1 else ""
        columns.append(alphabet.encode([(place + which, words[d]) for place, words in steps] for steps in written))
        remarks += alphabet.remarks([words[d] for steps in written for _, words in steps], columns[-1])
    if len(features) == 1:
        return columns[0], remarks
    joined: Any = tuple(tuple(zip(*parts, strict=True)) for parts in zip(*columns, strict=True))
    return joined, remarks


def given_vectors(value: object, lesson: Lesson) -> Sequences:
    """What a program passes as `observations=`: a row for each step, or a list of such arrays."""
    items = value if isinstance(value, list) else []
    several = any(isinstance(step, list) for item in items if isinstance(item, list) for step in item)
    return vectors_in({"sequences" if several else "observations": value}, lesson)


def vectors_in(document: dict[str, Any], lesson: Lesson) -> Sequences:
    features = lesson.family.features
    sequences = [_steps(value, place, features) for place, value in written_sequences(document)]
    encoded, remarks = encode_features(alphabet_of(lesson), sequences, features)
    for remark in dict.fromkeys(remarks):
        notice(f"observations: {remark}.")
    return encoded


def _steps(value: object, place: str, features: Sequence[str]) -> Steps:
    items = _cut(value) if isinstance(value, str) else values.as_list(value, place)
    limits.at_most(limits.STEPS, len(items), "steps", "use fewer observations")
    if not items:
        raise InputError(f"{place} is empty; give it at least one observation")
    steps = []
    for number, item in enumerate(items, 1):
        words = _words(item, len(features))
        if len(words) != len(features):
            raise InputError(
                f"{place}, step {number}: {quoted(item)} has {counted(len(words), 'number')}, but needs a list of "
                f"{len(features)}, for {listed(features)}; write ? for one that is missing"
            )
        steps.append((place, words))
    return steps


def _cut(text: str) -> list[str]:
    """A step is what stands in brackets. With none, it is a line, or else a word such as `3.6,79`."""
    if _INNERMOST.search(text):
        # The odd pieces were in brackets, and a word between two, such as ?, is a step too.
        pieces = _INNERMOST.split(text)
        return [
            step
            for n, piece in enumerate(pieces)
            for step in ([piece] if n % 2 else re.findall(r"[^\s,;()\[\]]+", piece))
        ]
    lines = [line for line in re.split(r"[;\n]", text) if line.strip()]
    return lines if len(lines) > 1 or "," not in text else text.split()


def _words(item: object, width: int) -> list[str]:
    """Those of one step. A lone ? stands for all of them."""
    if isinstance(item, list):
        return ["?" if each is None or each != each else as_word(each) for each in item]
    text = "?" if item is None or item != item else as_word(item)
    if is_gap(text):
        return [text] * width
    spaced = [word.strip(",") for word in re.split(r"[\s;]+", text) if word.strip(",")]
    return spaced if len(spaced) > 1 else [word or "?" for word in text.strip().split(",")]
