"""`xlhmm trace`."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

from xlhmm.commands.loading import DEFAULT, LessonLike, Options, load_lesson
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.diagnostics import needs_scaling
from xlhmm.lesson.model import Lesson, Table
from xlhmm.lesson.notebook import html_heading, html_table
from xlhmm.reference.fit import objective, perplexity
from xlhmm.reference.paths import likeliest_states
from xlhmm.reference.training import iterate, trellis_of
from xlhmm.reference.trellis import Trellis


@dataclass(frozen=True)
class Trace:
    """The reference's numbers: trellises 0 to n, and tables 0 to n + 1. Without learning, only table 0."""

    lesson: Lesson
    trellises: tuple[Trellis[Table], ...]
    tables: tuple[Table, ...]

    @cached_property
    def scaled(self) -> bool:
        return needs_scaling(self.lesson)

    @property
    def perplexity(self) -> list[float]:
        return [perplexity(trellis.log_likelihood, self.lesson) for trellis in self.trellises]

    def paths(self) -> dict[str, list[str]]:
        """The best path and the likeliest states, under table 0."""
        lesson = self.lesson
        best, summed = (trellis_of(lesson, lesson.table, flag) for flag in (True, False))
        found = {"viterbi_path": best.posterior.argmax(axis=1), "posterior_path": likeliest_states(summed)}
        return {name: [lesson.states[state] for state in path] for name, path in found.items()}

    def _columns(self, trellis: Trellis[Table]) -> dict[str, Floats]:
        alpha, beta = trellis.alpha_beta(self.scaled)
        return {"alpha": alpha, "beta": beta, "posterior": trellis.posterior}

    def as_names(self) -> dict[str, list[list[Any]]]:
        """The workbook's defined names, each with its rows."""
        lesson = self.lesson
        names: dict[str, list[list[Any]]] = {
            "observations": [[lesson.as_cell(word)] for word in lesson.words],
            "smoothing": [[lesson.smoothing]],
            "status": [["OK"]],
            "scenario": [[lesson.scenario]],
            "shown_iteration": [[0]],
            "log_likelihood": [[trellis.log_likelihood] for trellis in self.trellises],
            "perplexity": [[value] for value in self.perplexity],
        }
        if lesson.table.prior is not None:
            names["prior"] = lesson.table.prior[:, None].tolist()
        for k, table in enumerate(self.tables):
            names |= {f"{part}_{k}": values.tolist() for part, values in table.as_shown().items()}
        for k, trellis in enumerate(self.trellises):
            names |= {f"{name}_{k}": values.tolist() for name, values in self._columns(trellis).items()}
        return names | {name: [[state] for state in path] for name, path in self.paths().items()}

    def _rows(self, trellis: Trellis[Table]) -> Iterator[list[float]]:
        for parts in zip(*(values.tolist() for values in self._columns(trellis).values()), strict=True):
            yield [value for part in parts for value in part]

    def as_csv(self) -> str:
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        heads = [f"{name}({state})" for name in ("alpha", "beta", "posterior") for state in self.lesson.states]
        writer.writerow(["iteration", "step", "observation", *heads])
        words = [_inert(word) for word in self.lesson.words]
        for k, trellis in enumerate(self.trellises):
            writer.writerows([k, t + 1, words[t], *row] for t, row in enumerate(self._rows(trellis)))
        return stream.getvalue()

    @property
    def _title(self) -> str:
        return self.lesson.title + " (α and β scaled)" * self.scaled

    @property
    def _heads(self) -> list[str]:
        lesson = self.lesson
        return [
            lesson.observation_name,
            *(f"{x}({s})" for x in ("μνp" if lesson.viterbi else "αβp") for s in lesson.states),
        ]

    def _repr_html_(self) -> str:
        """What a notebook shows: the first trellis, the fit at each iteration, and the last table."""
        lesson, last = self.lesson, len(self.tables) - 1
        rows = [[word, *row] for word, row in zip(lesson.words, self._rows(self.trellises[0]), strict=True)]
        fits = [[trellis.log_likelihood, value] for trellis, value in zip(self.trellises, self.perplexity, strict=True)]
        return (
            html_heading(self._title)
            + html_table("trellis 0", [str(t + 1) for t in range(len(rows))], self._heads, rows)
            + html_table("iterations", list(map(str, range(len(fits)))), ["log-likelihood", "perplexity"], fits)
            + lesson.table_html(self.tables[last], f" in table {last}")
        )

    def as_text(self) -> str:
        lesson, sections, heads = self.lesson, [self._title], [self.lesson.step_name, *self._heads]
        for k, table in enumerate(self.tables):
            sections.append(f"Table {k}\n{self._table_text(table)}")
            if k < len(self.trellises):
                trellis = self.trellises[k]
                rows = [[t + 1, lesson.words[t], *row] for t, row in enumerate(self._rows(trellis))]
                facts = f"log-likelihood {trellis.log_likelihood:.6f}, perplexity {self.perplexity[k]:.4f}"
                if lesson.smoothing and math.isfinite(score := objective(trellis, lesson)):
                    facts += f", objective {score:.6f}"
                sections.append(f"Trellis {k}: {facts}\n{_aligned([heads, *rows])}")
        sections.append("\n".join(f"{name} under table 0: {' '.join(path)}" for name, path in self.paths().items()))
        return "\n\n".join(sections) + "\n"

    def _table_text(self, table: Table) -> str:
        lesson = self.lesson
        rows: list[Sequence[object]] = [["", *(f"p(…|{state})" for state in (*lesson.states, "START"))]]
        rows += [[f"p({symbol}|…)", *row] for symbol, row in zip(lesson.symbols, table.emission.T, strict=True)]
        for j, row in enumerate(table.leaving.T):
            rows.append([f"p({(*lesson.states, 'STOP')[j]}|…)", *row, *table.start[j : j + 1]])
        return _aligned(rows)


def _inert(word: str) -> str:
    """With an apostrophe, if a spreadsheet opening the CSV would run it as a formula."""
    return "'" + word if re.match(r"[=+\-@].", word) and not re.fullmatch(r"[-+][0-9.]+", word) else word


def _aligned(rows: Sequence[Sequence[object]]) -> str:
    texts = [[f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    widths = [max(len(row[c]) for row in texts if c < len(row)) for c in range(len(texts[0]))]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in texts)


def trace(lesson: LessonLike = DEFAULT, **options: Unpack[Options]) -> Trace:
    """Compute the lesson in numpy, with no workbook."""
    loaded = load_lesson(lesson, **options)
    trellises, tables = zip(*iterate(loaded), strict=True)
    return Trace(loaded, trellises, (loaded.table, *tables)[: loaded.table_count])
