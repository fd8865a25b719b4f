"""The observations and the known states, as a lesson or a program writes them."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.model import Lesson, Sequences
from xlhmm.messages import InputError, counted, listed, notice, quoted
from xlhmm.parsing.numbers import as_word, is_gap
from xlhmm.reading.alphabets import Alphabet, alphabet_of

_FEWER = "use fewer observations"
Steps = Sequence[tuple[str, Sequence[str]]]
"""For each step of one sequence, its place and a word for each feature."""
_INNERMOST = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def sequences_in(document: dict[str, Any], alphabet: Alphabet) -> Sequences:
    key = "observations" if "observations" in document else "sequences"
    sequences = written_words(document, alphabet)
    encoded = alphabet.encode([(key, word) for word in words] for words in sequences)
    for remark in alphabet.remarks([word for words in sequences for word in words], encoded):
        notice(f"{key}: {remark}.")
    return encoded


def written_sequences(document: dict[str, Any]) -> list[tuple[str, object]]:
    """Each of a lesson's sequences, after what messages call it."""
    if "observations" in document and "sequences" in document:
        raise InputError("give observations or sequences, not both")
    if "observations" in document:
        return [("observations", document["observations"])]
    items = values.as_list(document.get("sequences", []), "sequences")
    limits.at_most(limits.STEPS, len(items), "sequences", _FEWER)
    return [(f"sequence {number}", item) for number, item in enumerate(items, 1)]


def written_words(document: dict[str, Any], alphabet: Alphabet) -> list[list[str]]:
    """The words of each of a lesson's sequences."""
    sequences, steps = [], 0
    for place, item in written_sequences(document):
        sequences.append(words_in(item, place, alphabet))
        steps += len(sequences[-1])
        limits.at_most(limits.STEPS, steps, "steps", _FEWER)
    return sequences


def given_sequences(value: object, alphabet: Alphabet) -> Sequences:
    """What a program passes as `observations=`: one sequence, or a list of them."""
    several = isinstance(value, list) and bool(value) and all(isinstance(item, list) for item in value)
    if isinstance(value, list) and several and all(len(item) == 2 and item[1] is None for item in value):
        raise InputError(
            f"observations begins with {quoted(tuple(value[0]))}, which may be a word with no tag, as NLTK holds it, "
            "or a sequence of two steps; pass the words alone, as [word for word, _ in pairs], or write '?' for None"
        )
    return sequences_in({"sequences" if several and not _is_column(value) else "observations": value}, alphabet)


def _is_column(value: object) -> bool:
    """Whether it is a list of lists of one item each, which is how hmmlearn holds a sequence."""
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) and len(row) == 1 for row in value)


def words_in(value: object, place: str, alphabet: Alphabet) -> list[str]:
    """One sequence, which is written as a line of text or as a list."""
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        words = _split(str(value), alphabet)
    else:
        items = values.as_list(value, place)
        limits.at_most(limits.STEPS, len(items), "steps", _FEWER)
        items = [row[0] for row in items] if _is_column(items) else items
        if any(isinstance(item, list | dict) for item in items):
            features = "" if alphabet.symbols else ", and for several numbers at each step name them in `features`"
            raise InputError(f"{place} holds a list within a list; for several sequences use `sequences`{features}")
        words = ["?" if item is None or item != item else as_word(item) for item in items]  # NaN is a gap
    if not words:
        raise InputError(f"{place} is empty; give it at least one observation")
    return words


def _split(text: str, alphabet: Alphabet) -> list[str]:
    """Split at white space; at commas, brackets and quotes that belong to no symbol; and within runs of letters."""
    marks = "".join(mark for mark in ",;[]()'\"" if not any(mark in symbol for symbol in alphabet.symbols))
    blanks, spaced = str.maketrans(marks, " " * len(marks)), alphabet.spaced(text)
    limits.at_most(limits.STEPS, len(spaced), "steps", _FEWER)
    words = [
        part for word in spaced for part in (word.translate(blanks).split() if alphabet.find(word) is None else [word])
    ]
    limits.at_most(limits.STEPS, len(words), "steps", _FEWER)
    # Among spaced digits, `33` is a slip or an unknown symbol, not two threes. Among blocks of digits, it is two.
    in_blocks = 2 * sum(len(word) > 1 for word in words) > len(words)
    found: list[str] = []
    for word in words:
        parts = alphabet.split(word)
        limits.at_most(limits.STEPS, len(found) + len(parts), "steps", _FEWER)
        is_run = in_blocks or not re.fullmatch("[0-9]{1,3}", word)
        found += parts if is_run and any(alphabet.find(part) is not None for part in parts) else [word]
    return found


def _label_of_each_step(value: object, key: str, lesson: Lesson) -> list[str]:
    lengths = [len(sequence) for sequence in lesson.sequences]
    # One sequence's labels may come bare, or wrapped in a list as those of several are.
    wrapped = isinstance(value, list) and len(value) == len(lengths) != sum(lengths)
    wrapped |= isinstance(value, list) and bool(value) and isinstance(value[0], list)
    parts = values.as_list(value, key) if wrapped else [value]
    remedy = "write out a state for each step, or ? for a gap" if key == "known_states" else "give each step a state"
    written = []
    for part, length in zip(parts, lengths if wrapped else [sum(lengths)], strict=False):
        spaced = part.split() if isinstance(part, str) else []
        words = spaced if len(spaced) == length else words_in(part, key, Alphabet(lesson.states))
        if len(words) != length:
            raise InputError(f"{key} has {counted(len(words), 'label')} for {counted(length, 'step')}; {remedy}")
        written += words
    if len(written) != sum(lengths) or (wrapped and len(parts) != len(lengths)):
        raise InputError(f"{key} has {counted(len(parts), 'sequence')}; it needs {len(lengths)}, shaped like the data")
    return written


def read_known_states(value: object, lesson: Lesson) -> tuple[str, ...]:
    written = _label_of_each_step(value, "known_states", lesson)
    if lesson.clamped:
        choices = (*lesson.states, "?")
        return tuple(
            values.as_choice(word, f"known_states, step {t}", "state", choices) for t, word in enumerate(written, 1)
        )
    limits.at_most(limits.STATES, len(set(written) - {"?"}), "labels in known_states", "use fewer")
    return tuple(values.as_name(word, "a label in known_states") for word in written)


def read_my_path(value: object, lesson: Lesson) -> tuple[str, ...]:
    written = enumerate(_label_of_each_step(value, "my_path", lesson), 1)
    return tuple(values.as_choice(word, f"my_path, step {step}", "state", lesson.states) for step, word in written)


def read_step_labels(value: object, lesson: Lesson) -> tuple[str, ...]:
    """A label for each step, or the whole number from which they count up."""
    steps = len(lesson.observed)
    if isinstance(value, int | float):
        first = values.as_whole(value, "step_labels", -(10**9), 10**9)
        return tuple(map(str, range(first, first + steps)))
    items = value.split() if isinstance(value, str) else values.as_list(value, "step_labels")
    if len(items) != steps:
        raise InputError(f"step_labels has {counted(len(items), 'label')} for {counted(steps, 'step')}; give one each")
    return tuple(values.as_text(as_word(item), "a label in step_labels", limits.NAME_CHARACTERS) for item in items)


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
