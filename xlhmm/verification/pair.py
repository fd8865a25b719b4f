"""The right values that only a pair HMM's workbook has."""

import numpy as np

from xlhmm.reference.networks.decoding import Aligned
from xlhmm.verification.matching import Expected
from xlhmm.verification.networks.case import NetworkCase
from xlhmm.verification.networks.decoding import viterbi_values
from xlhmm.verification.networks.trellises import laid_out


def letters(case: NetworkCase) -> Expected:
    """Those that every grid repeats, and their numbers."""
    lesson = case.lesson
    grids = [np.meshgrid(*(np.append(0, tape + 1) for tape in tapes), indexing="ij") for tapes in lesson.tapes]
    right = laid_out(case, "symbol_number", [np.stack(each, axis=2) for each in grids])
    for pair, (first, second) in enumerate(lesson.tapes):
        right |= {f"first_{pair}": lesson.spelt(first), f"second_{pair}": lesson.spelt(second)}
    return right


def decoding(case: NetworkCase) -> Expected:
    return viterbi_values(case) | _alignments(case)


def _alignments(case: NetworkCase) -> Expected:
    lesson, decoded = case.lesson, case.decoded
    assert isinstance(decoded, Aligned)
    matches = [np.pad(decoded.matches(pair), ((1, 0), (1, 0)))[..., None] for pair in range(len(lesson.shapes))]
    right = laid_out(case, "matches", matches, case.floor(decoded.summed))
    for pair, (found, shape) in enumerate(zip(decoded.maximised.passes, lesson.shapes, strict=True)):
        rows, columns = sum(shape) - 1, decoded.columns(pair)
        walk = [[node + 1, i, j] for i, j, node in reversed(found.path)]
        right[f"walk_{pair}"] = walk + [[0, 0, 0]] * (rows - len(walk))
        right[f"walked_{pair}"] = [
            [lesson.spacing.join(side) for side in zip(*columns[-count:], strict=True)] for count in range(1, rows)
        ]
        right |= {f"alignment_{pair}_{side}": text for side, text in enumerate(decoded.alignment(pair))}
    return right
