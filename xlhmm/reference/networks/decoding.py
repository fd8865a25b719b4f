"""What is read off a network's trellises under one table: best paths, and a pair HMM's alignments."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from xlhmm.lesson.arrays import Floats, Integers, log
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.networks.network import BOTH, GAP
from xlhmm.reference.lattice import as_good
from xlhmm.reference.networks.training import NetworkTrellis


@dataclass(frozen=True)
class Decoded:
    """What is read off under one table."""

    summed: NetworkTrellis
    maximised: NetworkTrellis

    @classmethod
    def of(cls, own: NetworkTrellis) -> Self:
        other = NetworkTrellis.of(own.lesson, own.table, not own.viterbi)
        return cls(other, own) if own.viterbi else cls(own, other)

    @property
    def lesson(self) -> Lesson:
        return self.summed.lesson

    @property
    def paths(self) -> dict[str, Integers]:
        """(T,) each: the best path's states, and the likeliest."""
        likeliest = as_good(log(self.summed.posterior).T).argmax(axis=0)
        return {"viterbi_path": self.maximised.posterior.argmax(axis=1), "posterior_path": likeliest}

    def visits(self, sequence: int = 0) -> list[str]:
        """The best path, with its silent states."""
        return [self.lesson.network.nodes[node].name for _, _, node in self.maximised.passes[sequence].path]

    def figures(self) -> dict[str, list[list[Any]]]:
        data, best = self.summed.log_likelihood, self.maximised.log_likelihood
        figures = {
            "data_probability": math.exp(min(data, 709)),
            "viterbi_probability": math.exp(min(best, 709)),
            "viterbi_log_probability": best,
            "viterbi_share": math.exp(best - data),
        }
        return {name: [[value]] for name, value in figures.items()}

    def names(self) -> dict[str, list[list[Any]]]:
        names = self.figures() | {name: [[self.lesson.states[j]] for j in path] for name, path in self.paths.items()}
        if self.lesson.network.has_silent:
            names["full_path"] = [[" ".join(self.visits())]]
        return names


@dataclass(frozen=True)
class Aligned(Decoded):
    """The alignments of each pair under one table."""

    def columns(self, pair: int) -> list[tuple[str, str]]:
        """The best alignment of one pair."""
        first, second = map(self.lesson.spelt, self.lesson.tapes[pair])
        ends = [(i, j) for i, j, _ in self.maximised.passes[pair].path]
        return [
            (first[i - 1] if i > above else GAP, second[j - 1] if j > left else GAP)
            for (above, left), (i, j) in zip([(0, 0), *ends], ends, strict=False)
        ]

    def alignment(self, pair: int) -> list[str]:
        return [self.lesson.spacing.join(row) for row in zip(*self.columns(pair), strict=True)]

    def matches(self, pair: int) -> Floats:
        """The posterior probability that each letter of the first sequence is aligned to each of the second."""
        matching = [emitter.advance == BOTH for emitter in self.lesson.network.emitters]
        return np.asarray(self.summed.passes[pair].emitted[1:, 1:, matching].sum(axis=2))

    def names(self) -> dict[str, list[list[Any]]]:
        """Those of the first pair."""
        best = [[row] for row in self.alignment(0)]
        return self.figures() | {"best_alignment": best, "matches": self.matches(0).tolist()}
