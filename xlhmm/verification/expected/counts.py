"""The Counts sheet of a lesson whose first table comes from tagged text or from counts."""

from xlhmm.lesson.counting import first_counts
from xlhmm.lesson.model import INITIAL
from xlhmm.verification.case import Case
from xlhmm.verification.expected.status import right_status
from xlhmm.verification.matching import Expected


def counts_sheet(case: Case) -> Expected:
    lesson, counts = case.lesson, first_counts(case.lesson)
    table, edge = lesson.scenarios[INITIAL].table, len(lesson.states) + 1
    tags = [[lesson.states.index(tag) + 1 for _, tag in sentence] for sentence in lesson.tagged]
    return {
        **case.as_tables("tallied", counts),
        **case.as_tables("counted", table.values),
        **{f"count_total_{index}": own.of(counts).sum(axis=0) for index, own in enumerate(lesson.network.tables)},
        "status": right_status(case),
        "corpus_word": [lesson.symbols.index(word) + 1 for sentence in lesson.tagged for word, _ in sentence],
        "corpus_last": [tag for sentence in tags for tag in (edge, *sentence[:-1])],
        "corpus_tag": [tag for sentence in tags for tag in sentence],
        "corpus_next": [tag for sentence in tags for tag in (*sentence[1:], edge)],
    }
