"""A first table that is counted: from an alignment, from tagged text, or from counts that a lesson gives.

Counts are held as a network holds its parameters, with a number for each.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import INITIAL, TABLES, Lesson, Sentence
from xlhmm.lesson.networks.network import Keys, Network
from xlhmm.lesson.networks.profile import count_alignment
from xlhmm.lesson.table import START, STOP, Table


def count_rows(rows: Mapping[Keys, Mapping[str, float]], network: Network) -> Floats:
    """An outcome that the model lacks, as it may lack STOP, is not counted."""
    counts = np.zeros(len(network.parameter_places))
    for each in network.distributions:
        counts[each.numbers] = [rows.get(each.keys, {}).get(outcome, 0) for outcome in each.entries]
    return counts


def count_corpus(corpus: Sequence[Sentence], network: Network) -> Floats:
    """How often tagged text uses each parameter of a first-order or a second-order model."""
    order = 2 if network.settings.get("order") == 2 else 1
    rows: dict[Keys, Counter[str]] = defaultdict(Counter)
    for sentence in corpus:
        tags = [START, *(tag for _, tag in sentence), STOP]
        rows["start",][tags[1]] += 1
        for t, (word, tag) in enumerate(sentence, 1):
            rows["emission", tag][word] += 1
            rows["transition", *tags[t + 1 - order : t + 1]][tags[t + 1]] += 1
    return count_rows(rows, network)


def divided(counts: Floats, network: Network, pseudocount: float, smoothed: Collection[str] = TABLES) -> Table:
    """Each count over its total, with the pseudocount in the `smoothed` tables. A row with neither is uniform."""
    values = np.zeros(len(counts))
    for each in network.distinct:
        row = counts[each.numbers] + (pseudocount if each.group in smoothed else 0)
        values[each.numbers] = row / row.sum() if row.any() else 1 / len(row)
    return network.table(values, pseudocount)


def as_plain(table: Table) -> Table:
    """A first-order network's table, as a plain model holds it."""
    return replace(table, parameters=None)


def first_counts(lesson: Lesson) -> Floats:
    """Those of the lesson's alignment, its tagged text or its own tables."""
    if lesson.alignment:
        return count_alignment(lesson.alignment, lesson.match_threshold, lesson.network)
    return count_corpus(lesson.tagged, lesson.network) if lesson.counts is None else lesson.counts


def counted_table(lesson: Lesson, pseudocount: float) -> Table:
    table = divided(first_counts(lesson), lesson.network, pseudocount, lesson.counted_tables)
    return as_plain(table) if lesson.is_plain else table


def uncounted(lesson: Lesson) -> Lesson:
    """The lesson with the same tables, but as numbers of its own."""
    return replace(lesson.with_each_table(lambda table: replace(table, pseudocount=None)), tagged=(), counts=None)


def pseudocount_names(lesson: Lesson) -> dict[str, str]:
    """The defined name of each counted scenario's pseudocount."""
    return {
        name: "pseudocount" if name == INITIAL else f"pseudocount_{number}"
        for number, name in enumerate(lesson.scenarios, 1)
        if lesson.is_counted(name)
    }
