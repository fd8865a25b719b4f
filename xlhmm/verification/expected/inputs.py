"""The Scenarios, Counts and Checks sheets."""

import math

import numpy as np

from xlhmm.lesson.counting import count_corpus
from xlhmm.lesson.model import INITIAL
from xlhmm.reference.fit import baseline_perplexity, events
from xlhmm.verification.expected.world import World, table_keys
from xlhmm.verification.matching import LOGARITHM, About, Expected, Says, Within


def scenarios(world: World) -> Expected:
    lesson, tables = world.lesson, world.layout.scenario_tables
    chosen = lesson.scenarios[lesson.scenario]
    return {
        **table_keys(chosen.table, "chosen"),
        **table_keys(lesson.scenarios[INITIAL].table, "initial"),
        **table_keys(lesson.table, 0),
        "scenario_offset": tables[lesson.scenario].corner.top - tables[INITIAL].corner.top,
        "scenario_note": Says(chosen.note),
    }


def corpus(world: World) -> Expected:
    lesson = world.lesson
    if not lesson.tagged:
        return {}
    counts = count_corpus(lesson.tagged, lesson.states, lesson.symbols)
    tags = [[lesson.states.index(tag) + 1 for _, tag in sentence] for sentence in lesson.tagged]
    return {
        **table_keys(counts, "tallied"),
        **table_keys(lesson.scenarios[INITIAL].table, "corpus"),
        "corpus_word": [lesson.symbols.index(word) + 1 for sentence in lesson.tagged for word, _ in sentence],
        "corpus_tag": [tag for sentence in tags for tag in sentence],
        "corpus_next": [tag for sentence in tags for tag in (*sentence[1:], len(lesson.states) + 1)],
        "corpus_total": [*counts.emission.sum(axis=1), len(lesson.tagged)],
    }


def checks(world: World) -> Expected:
    """Inputs that cannot be computed are refused before this, so only a sum can be at fault."""
    lesson, table = world.lesson, world.lesson.table
    sums = np.concatenate([table.emission.sum(axis=1), table.leaving.sum(axis=1), [table.start.sum()]])
    off = abs(sums - 1) > 1e-6
    complaint = Says("sum to", About(sums[off.argmax()], 1e-6)) if off.any() else ""
    counts = [int((lesson.observed == v).sum()) for v in range(len(lesson.symbols))]
    ends = [len(lesson.sequences), len(lesson.observed) - len(lesson.sequences)] * lesson.has_stop
    logs = [count and count * math.log(count / sum(group)) for group in (counts, ends) for count in group]
    n = len(lesson.states)
    return {
        "emission_sums": sums[:n],
        "leaving_sums": sums[n:],
        "column_sum": sums,
        "column_off": off * 1,
        "step_verdict": "ok",
        "test_sums": complaint,
        "test": "",
        "status": complaint or Says("OK"),
        "event_count": counts + ends,
        "symbols_seen": sum(counts),
        "events": events(lesson),
        "event_log": Within(logs, LOGARITHM),
        "baseline": baseline_perplexity(lesson),
    }
