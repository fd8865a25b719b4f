"""Scoring a tagging."""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass

from xlhmm.lesson.model import Sentence

Tagging = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Accuracy:
    """Fractions of 1; None where there is no such word."""

    accuracy: float
    known: float | None
    novel: float | None

    def __str__(self) -> str:
        return "".join(
            f"{'–' if part is None else f'{part:.2%}':>9}" for part in (self.accuracy, self.known, self.novel)
        )


def score(test: Sequence[Sentence], tagging: Tagging, known: Container[str]) -> Accuracy:
    tally = Counter(
        (word in known, tag == guess)
        for sentence, guesses in zip(test, tagging, strict=True)
        for (word, tag), guess in zip(sentence, guesses, strict=True)
    )

    def share(is_known: bool) -> float | None:
        total = tally[is_known, True] + tally[is_known, False]
        return tally[is_known, True] / total if total else None

    return Accuracy((tally[True, True] + tally[False, True]) / tally.total(), share(True), share(False))


def most_frequent_tags(train: Sequence[Sentence], test: Sequence[Sentence]) -> Tagging:
    """The baseline: each word's commonest tag, and the commonest of all for a novel word."""
    best: dict[str, str] = {}
    for (word, tag), _ in Counter(pair for sentence in train for pair in sentence).most_common():
        best.setdefault(word, tag)
    ((default, _),) = Counter(tag for sentence in train for _, tag in sentence).most_common(1)
    return [[best.get(word, default) for word, _ in sentence] for sentence in test]
