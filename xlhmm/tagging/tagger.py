"""A bigram or trigram tagger on the reference's recurrence."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlhmm import limits
from xlhmm.lesson.arrays import Floats, Integers
from xlhmm.lesson.model import TIE, Sentence
from xlhmm.reference.lattice import MAX, SUM, Lattice, backward, best_path, forward
from xlhmm.tagging.lexicon import CACHED_NUMBERS, Lexicon
from xlhmm.tagging.transitions import Index, Transitions, count_transitions

SHORTLIST = 32
"""How many tags each word keeps in a sentence that has too many paths to weigh them all."""
_KEPT_ARCS = 2_000
"""A step with more arcs than this has them worked out again at each use, so that a long sentence stays small."""

Words = Sequence[str]
Shortlist = Sequence[Integers] | None
"""For each word, the positions among its options of the tags to try. None tries them all."""


class Candidates(NamedTuple):
    """The tags that may emit a word, in order, and the log-probability that each does."""

    tags: Integers
    emitted: Floats


class Expected(NamedTuple):
    """What forward-backward finds in a sentence. `tags` and `posteriors` have an array for each word."""

    tags: list[Integers]
    posteriors: list[Floats]
    log_likelihood: float


class Tagger:
    def __init__(self, tags: tuple[str, ...], transitions: Transitions, emission: Callable[[str], Floats]) -> None:
        """`emission` gives p(word | each tag)."""
        self.tags, self.transitions, self.emission = tags, transitions, emission
        self.options = lru_cache(CACHED_NUMBERS // len(tags))(lambda word: _options(emission(word)))
        self._bigrams = Transitions(transitions.bigram)

    @property
    def order(self) -> int:
        return self.transitions.order

    def transition_table(self, tags: Sequence[str]) -> Floats:
        """p(tag | older, newer) at [older, newer, tag] for the chosen tags; for bigrams, at [newer, tag].

        Each axis has one more index, -1, which is START in the history and STOP after it. A sentence begins
        from [-1, -1]. A row falls short of 1 by the probability of the tags that were not chosen.
        """
        return self.transitions.among(map(self.tags.index, tags))

    def viterbi(self, words: Words) -> list[str]:
        """The tags of the best path."""
        options = self._tried(words, self.shortlist(words))
        lattice, _ = _lattice(self.transitions, options)
        path = best_path(lattice, forward(lattice, MAX)[0])
        return [self.tags[tags[choice]] for (tags, _), choice in zip(options, path, strict=True)]

    def likeliest(self, words: Words) -> list[str]:
        """The tag with the greatest posterior at each word."""
        tags, posteriors, _ = self.expect(words, self.shortlist(words))
        return [self.tags[tried[_first_best(p.tolist())]] for tried, p in zip(tags, posteriors, strict=True)]

    def expect(
        self, words: Words, shortlist: Shortlist = None, count: Callable[[Index, Floats], None] | None = None
    ) -> Expected:
        """Run forward-backward. `count` is given each step's n-grams, and the expected count of each."""
        options = self._tried(words, shortlist)
        lattice, indices = _lattice(self.transitions, options)
        alpha, divisors = forward(lattice, SUM)
        beta = backward(lattice, SUM, divisors)
        total = float(SUM.reduce((alpha[-1] + beta[-1]).ravel()))
        posteriors = []
        for t in range(len(words)):
            nodes = np.exp(alpha[t] + beta[t] - total)
            posteriors.append(nodes if nodes.ndim == 1 else nodes.sum(axis=0))
            if count:
                arcs = np.exp(alpha[t - 1][..., None] + lattice.arcs(t) + beta[t] - divisors[t] - total) if t else nodes
                count(indices[t], arcs)
        if count:
            count(indices[-1], nodes)
        return Expected([tags for tags, _ in options], posteriors, math.fsum(divisors) + total)

    def shortlist(self, words: Words) -> Shortlist:
        """Where a step would have over SHORTLIST³ arcs, each word's tags that lie on the best bigram paths.

        Three novel words in a row could otherwise need the cube of the number of tags.
        """
        options = [self.options(word) for word in words]
        sizes = [len(tags) for tags, _ in options]
        if max(sizes) <= SHORTLIST or all(
            math.prod(sizes[t : t + self.order]) <= SHORTLIST**3 for t in range(len(words))
        ):
            return None
        lattice, _ = _lattice(self._bigrams, options)
        mu, divisors = forward(lattice, MAX)
        return [greatest(before + after) for before, after in zip(mu, backward(lattice, MAX, divisors), strict=True)]

    def _tried(self, words: Words, shortlist: Shortlist) -> list[Candidates]:
        options = [self.options(word) for word in words]
        if shortlist is None:
            return options
        return [Candidates(tags[kept], emitted[kept]) for (tags, emitted), kept in zip(options, shortlist, strict=True)]


def greatest(scores: Floats) -> Integers:
    """The positions, in order, of the SHORTLIST greatest scores."""
    return np.sort(np.argsort(-scores, kind="stable")[:SHORTLIST])


def _first_best(chances: list[float]) -> int:
    """The position of the first that ties for the greatest."""
    least = max(chances) * math.exp(-TIE)
    return next(place for place, chance in enumerate(chances) if chance >= least)


def _options(chances: Floats) -> Candidates:
    (tags,) = chances.nonzero()
    return Candidates(tags, np.log(chances[tags]))


def _lattice(transitions: Transitions, options: Sequence[Candidates]) -> tuple[Lattice, list[Index]]:
    """A sentence's lattice, and the n-grams of each step's arcs, from START's to STOP's."""
    boundary = np.array([len(transitions.bigram) - 1])
    tags = [boundary] * (transitions.order - 1) + [tags for tags, _ in options] + [boundary]
    indices: list[Index]
    if transitions.order == 2:
        indices = [(a[:, None], b) for a, b in pairwise(tags)]
    else:
        indices = [(a[:, None, None], b[:, None], c) for a, b, c in zip(tags, tags[1:], tags[2:], strict=False)]
    kept: dict[int, Floats] = {}

    def arcs(t: int) -> Floats:
        if t in kept:
            return kept[t]
        weights = transitions.log_probability(indices[t]) + options[t].emitted
        if weights.size <= _KEPT_ARCS:
            kept[t] = weights
        return weights

    return Lattice(len(options), arcs(0)[0], arcs, transitions.log_probability(indices[-1])[..., 0]), indices


def train(corpus: Sequence[Sentence], order: int) -> tuple[Tagger, Lexicon]:
    """Count a tagger from tagged text."""
    tags = tuple(sorted({tag for sentence in corpus for _, tag in sentence}))
    limits.at_most(limits.TAGS, len(tags), "different tags", "check that words and tags are not swapped")
    number = {tag: index for index, tag in enumerate(tags)}
    transitions = count_transitions(([number[tag] for _, tag in sentence] for sentence in corpus), len(tags), order)
    lexicon = Lexicon(corpus, tags)
    return Tagger(tags, transitions, lexicon.emission), lexicon
