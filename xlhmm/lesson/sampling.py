"""Drawing fresh observations from a lesson's model."""

import random
from dataclasses import replace

import numpy as np

from xlhmm.lesson.arrays import choose, seen
from xlhmm.lesson.model import Lesson


def draw(lesson: Lesson, seed: int) -> Lesson:
    """The lesson with sequences of the same lengths drawn from table 0, and their states as known.

    Only `random.random` is used, whose stream for a seed Python keeps from version to version.
    """
    generator, table = random.Random(str(seed)), lesson.table
    sequences, known, is_seen = [], [], iter(seen(lesson.observed))
    for former in lesson.sequences:
        # ahead[t] is each state's chance of lasting exactly to the end, so no draw stops early.
        ahead = [table.ending]
        for _ in former[1:]:
            chance = table.transition @ ahead[-1]
            ahead.append(np.where(chance > 0, np.maximum(chance / chance.max(), 1e-200), 0))
        sequence, entering = [], table.start
        for before, chance in zip(former, reversed(ahead), strict=True):
            state = choose(entering * chance, generator.random())
            sequence.append(table.family.draw(table.emission[state], generator.random) if next(is_seen) else before)
            known.append(lesson.states[state])
            entering = table.transition[state]
        sequences.append(tuple(sequence))
    return replace(lesson, sequences=tuple(sequences), known_states=tuple(known), questions=())
