"""A bigram or trigram tagger on the reference's recurrence, and its training on untagged text."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from xlhmm import limits
from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.model import Sentence
from xlhmm.reference.lattice import MAX, SUM, Lattice, as_good, backward, best_path, forward
from xlhmm.tagging.lexicon import Lexicon

NEW_TAG_WEIGHT = 8.0
"""Witten-Bell interpolation: a history leans on the shorter one by this much for each tag seen after it."""
SUPERVISED_SHARE = 0.5
"""Of each distribution, the part that training on untagged text leaves as it was counted."""

Words = Sequence[str]


@dataclass
class Tagger:
    tags: tuple[str, ...]
    transition: Floats
    """An axis for each tag of the history and one for the next. The extra last index is START or STOP."""
    emission: Callable[[str], Floats]
    _options: dict[str, tuple[Integers, Floats]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._log_transition = log(self.transition)
        self._boundary = np.array([len(self.tags)])

    @property
    def order(self) -> int:
        return self.transition.ndim

    def options(self, word: str) -> tuple[Integers, Floats]:
        """The tags that may emit the word, and the log-probability that each does."""
        if word not in self._options:
            chances = self.emission(word)
            (tags,) = chances.nonzero()
            self._options[word] = tags, np.log(chances[tags])
        return self._options[word]

    def _lattice(self, words: Words) -> tuple[Lattice, list[tuple[Integers, ...]]]:
        """Also, for each arc array from START's to STOP's, its index into `transition`."""
        options = [self.options(word) for word in words]
        tags = [self._boundary] * (self.order - 1) + [tags for tags, _ in options] + [self._boundary]
        indices: list[tuple[Integers, ...]]
        if self.order == 2:
            indices = [(a[:, None], b) for a, b in pairwise(tags)]
        else:
            indices = [(a[:, None, None], b[:, None], c) for a, b, c in zip(tags, tags[1:], tags[2:], strict=False)]
        arcs = [self._log_transition[index] + emitted for index, (_, emitted) in zip(indices, options, strict=False)]
        return Lattice(len(words), arcs[0][0], arcs.__getitem__, self._log_transition[indices[-1]][..., 0]), indices

    def viterbi(self, words: Words) -> list[str]:
        lattice, indices = self._lattice(words)
        path = best_path(lattice, forward(lattice, MAX)[0])
        return [self.tags[index[-1][choice]] for index, choice in zip(indices, path, strict=False)]

    def expect(self, words: Words, transitions: Floats | None = None) -> tuple[Floats, float]:
        """The (T, N) posteriors and the log-likelihood. Expected counts are added to `transitions`."""
        lattice, indices = self._lattice(words)
        alpha, divisors = forward(lattice, SUM)
        beta = backward(lattice, SUM, divisors)
        total = float(SUM.reduce((alpha[-1] + beta[-1]).ravel()))
        posterior = np.zeros((len(words), len(self.tags)))
        for t, index in enumerate(indices[:-1]):
            nodes = np.exp(alpha[t] + beta[t] - total)
            posterior[t, index[-1]] = nodes if self.order == 2 else nodes.sum(axis=0)
            if transitions is not None:
                arcs = np.exp(alpha[t - 1][..., None] + lattice.arcs(t) + beta[t] - divisors[t] - total) if t else nodes
                transitions[index] += arcs
        if transitions is not None:
            transitions[indices[-1]] += nodes[..., None]
        return posterior, math.fsum(divisors) + total

    def likeliest(self, words: Words) -> list[str]:
        return [self.tags[index] for index in as_good(log(self.expect(words)[0]).T).argmax(axis=0)]


def train(corpus: Sequence[Sentence], order: int) -> tuple[Tagger, Lexicon]:
    tags = tuple(sorted({tag for sentence in corpus for _, tag in sentence}))
    limits.at_most(limits.TAGS, len(tags), "different tags", "check that words and tags are not swapped")
    number, n = {tag: index for index, tag in enumerate(tags)}, len(tags)
    stream = [index for sentence in corpus for index in [n] * (order - 1) + [number[tag] for _, tag in sentence]]
    counts = np.zeros((n + 1,) * order)
    np.add.at(counts, tuple(np.roll(stream, -shift) for shift in range(order)), 1)
    counts[..., n, n] = 0  # padding that runs from one sentence into the next
    if order == 3:
        counts[:n, n] = 0
    transition = counts.reshape(-1, n + 1).sum(axis=0) / counts.sum()
    for length in range(2, order + 1):
        seen = counts.sum(axis=tuple(range(order - length)))
        weight = NEW_TAG_WEIGHT * np.maximum(1, (seen > 0).sum(axis=-1, keepdims=True))
        transition = (seen + weight * transition) / (seen.sum(axis=-1, keepdims=True) + weight)
    transition[..., n, n] = 0  # no sentence is empty
    lexicon = Lexicon(corpus, tags)
    return Tagger(tags, transition / transition.sum(axis=-1, keepdims=True), lexicon.emission), lexicon


def train_on_raw(tagger: Tagger, lexicon: Lexicon, raw: Sequence[Words]) -> Iterator[tuple[Tagger, float]]:
    """The tagger and its perplexity on `raw`, before each round of forward-backward in turn.

    Every distribution is a mixture of the counted one, which is fixed, and one that is learnt. That
    keeps possible whatever the untagged text lacks, and it is still EM, so perplexity never rises.
    """
    vocabulary = {word: index for index, word in enumerate(dict.fromkeys(word for words in raw for word in words))}
    counted = np.array([tagger.emission(word) for word in vocabulary]).T
    # One factor on every word changes no tagging, and makes each tag's emissions total 1 at most.
    rest = sum(
        (tagger.emission(word) for word in list(lexicon.seen) if word not in vocabulary),
        np.zeros(len(counted)),
    )
    scale = 1 / max(1, (counted.sum(axis=1) + rest).max())
    fixed = tagger.transition, counted * scale
    learnt, others = fixed, np.ones(len(counted))
    events = sum(len(words) + 1 for words in raw)
    while True:
        mixed = [SUPERVISED_SHARE * old + (1 - SUPERVISED_SHARE) * new for old, new in zip(fixed, learnt, strict=True)]

        def emission(word: str, table: Floats = mixed[1], share: Floats = others) -> Floats:
            return table[:, vocabulary[word]] if word in vocabulary else share * scale * tagger.emission(word)

        current = Tagger(tagger.tags, mixed[0], emission)
        transitions, emissions, likelihood = np.zeros(mixed[0].shape), np.zeros(counted.T.shape), 0.0
        for words in raw:
            posterior, log_probability = current.expect(words, transitions)
            np.add.at(emissions, [vocabulary[word] for word in words], posterior)
            likelihood += log_probability
        yield current, math.exp(-likelihood / events)
        learnt = _learnt(transitions, learnt[0], mixed[0]), _learnt(emissions.T, learnt[1], mixed[1])
        others = np.where(emissions.sum(axis=0) > 0, SUPERVISED_SHARE, 1)


def _learnt(counts: Floats, before: Floats, mixed: Floats) -> Floats:
    """Relative frequencies of the part of the counts that the learnt distribution accounts for."""
    credited = counts * np.divide(before, mixed, out=np.zeros(mixed.shape), where=mixed > 0)
    totals = credited.sum(axis=-1, keepdims=True)
    return np.asarray(np.divide(credited, totals, out=before.copy(), where=totals > 0))
