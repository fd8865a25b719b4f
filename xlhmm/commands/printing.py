"""Rows of numbers and words, as text."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from xlhmm.lesson.grid import row_labels
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.table import Table
from xlhmm.reference.fit import criteria, perplexity
from xlhmm.reference.names import Rows


def aligned(rows: Sequence[Sequence[object]]) -> str:
    texts = [
        [f"{cell:.6g}" if isinstance(cell, float) else "–" if cell is None else str(cell) for cell in row]
        for row in rows
    ]
    widths = [max(len(row[c]) for row in texts if c < len(row)) for c in range(len(texts[0]))]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in texts)


def fit_in_words(log_likelihood: float, lesson: Lesson) -> str:
    return (
        f"log-likelihood {log_likelihood:.6f}, perplexity {perplexity(log_likelihood, lesson):.4f}, "
        f"p({'best path and data' if lesson.viterbi else 'data'}) {Decimal(log_likelihood).exp():.6g}, "
    ) + "AIC {aic:.4f}, BIC {bic:.4f}".format_map(criteria(log_likelihood, lesson))


def table_texts(lesson: Lesson, table: Table, k: int) -> list[str]:
    """Table k as the first sheet prints it: one grid for a plain model, and otherwise each of the model's tables."""
    if lesson.is_plain:
        return [f"Table {k}\n{_grid(lesson, table)}"]
    texts = []
    for own in lesson.network.tables:
        rows = zip(own.row_labels("p"), own.of(table.values).tolist(), strict=True)
        grid = aligned([["", *own.column_labels("p")], *([label, *row] for label, row in rows)])
        texts.append(f"Table {k}, {own.caption}\n{grid}")
    return texts


def _grid(lesson: Lesson, table: Table) -> str:
    """The start stands beside the transitions. With actions it has rows of its own, since it belongs to none."""
    rows: list[Sequence[object]] = [["", *(f"p(…|{state})" for state in (*lesson.states, "START"))]]
    labels, beside = row_labels(lesson), [] if lesson.has_actions else table.start.tolist()
    leaving = [row for a in range(len(table.transitions)) for row in table.under(a).leaving.T]
    rows += [[label, *row] for label, row in zip(labels, table.emission.T, strict=False)]
    for j, (label, row) in enumerate(zip(labels[-len(leaving) :], leaving, strict=True)):
        rows.append([label, *row, *beside[j : j + 1]])
    if lesson.has_actions:
        blanks = [None] * len(lesson.states)
        rows += [[f"p({state}|…)", *blanks, p] for state, p in zip(lesson.states, table.start.tolist(), strict=True)]
    return aligned(rows)


def decoded_texts(lesson: Lesson, names: Mapping[str, Rows]) -> list[str]:
    """The names that are under table 0. One with a column for each state or the like has a line for each."""
    columns = dict.fromkeys(("filtered", "predicted", "forecast", "stationary", "stay"), lesson.states)
    columns |= dict.fromkeys(("log_viterbi", "backpointers"), lesson.nodes)
    columns["forecast_observation"] = lesson.symbols or lesson.family.features or ("the mean",)
    unasked = ["log_base"] if lesson.my_path else ["log_base", "my_path", "my_path_log_probability"]
    if lesson.is_plain:
        unasked.append("data_probability")
    grids, lines = [], []
    for name, rows in names.items():
        if name in columns:
            turned = zip(columns[name], *rows, strict=True)
            grids.append(f"{name} under table 0\n" + aligned([[f"{name} of {x}", *cells] for x, *cells in turned]))
        elif name in ("matches", "best_alignment", "belief"):
            grids.append(f"{name} under table 0:\n{aligned(rows)}")
        elif name not in unasked:
            lines.append(f"{name} under table 0: " + " ".join(aligned([row]) for row in rows))
    return [*grids, "\n".join(lines)]


def compared_texts(lesson: Lesson, names: Mapping[str, Rows]) -> list[str]:
    verdicts = zip(names["compared_log_likelihood"], names["compared_choice"], strict=True)
    rows = [[f"compared {number}", *scores, choice] for number, (scores, (choice,)) in enumerate(verdicts, 1)]
    scores = aligned([["sequence", *lesson.compare, "likeliest"], *rows])
    odds = aligned([[value for (value,) in names["log_odds"]]])
    return [f"compared_log_likelihood\n{scores}", f"log_odds, to base {lesson.log_base}: {odds}"]
