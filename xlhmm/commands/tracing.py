"""`xlhmm trace`: a lesson's numbers, computed in numpy, and their forms as names, text and CSV."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import Unpack

import numpy as np

from xlhmm.commands.loading import DEFAULT, LessonLike, Options, load_lesson
from xlhmm.lesson.actions import first_acted
from xlhmm.lesson.grid import has_arc_columns, row_labels
from xlhmm.lesson.model import INITIAL, Lesson
from xlhmm.lesson.notebook import html_heading, html_table
from xlhmm.lesson.table import Table
from xlhmm.messages import Progress, one_by_one, silent
from xlhmm.parsing.writing import as_csv
from xlhmm.reference.comparing import Comparison
from xlhmm.reference.emissions.numeric import sd_floors
from xlhmm.reference.fit import criteria, has_collapsed, objective, perplexity
from xlhmm.reference.iterations import AnyTrellis, iterate, needs_scaling
from xlhmm.reference.names import Rows, by_step, chain_names, learnt_names
from xlhmm.reference.networks.decoding import Aligned, Decoded
from xlhmm.reference.networks.training import NetworkTrellis
from xlhmm.reference.shown import Shown
from xlhmm.reference.trellis import Trellis

_MOST_ARCS = 200_000
"""Of one trellis, in the text."""


def aligned(rows: Sequence[Sequence[object]]) -> str:
    texts = [
        [f"{cell:.6g}" if isinstance(cell, float) else "–" if cell is None else str(cell) for cell in row]
        for row in rows
    ]
    widths = [max(len(row[c]) for row in texts if c < len(row)) for c in range(len(texts[0]))]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in texts)


def _fit_in_words(log_likelihood: float, lesson: Lesson) -> str:
    return (
        f"log-likelihood {log_likelihood:.6f}, perplexity {perplexity(log_likelihood, lesson):.4f}, "
        f"p({'best path and data' if lesson.viterbi else 'data'}) {Decimal(log_likelihood).exp():.6g}, "
    ) + "AIC {aic:.4f}, BIC {bic:.4f}".format_map(criteria(log_likelihood, lesson))


def _table_texts(lesson: Lesson, table: Table, k: int) -> list[str]:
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


def _decoded_texts(lesson: Lesson, names: Mapping[str, Rows]) -> list[str]:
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
            transposed = zip(columns[name], *rows, strict=True)
            grids.append(f"{name} under table 0\n" + aligned([[f"{name} of {x}", *cells] for x, *cells in transposed]))
        elif name in ("matches", "best_alignment", "belief"):
            grids.append(f"{name} under table 0:\n{aligned(rows)}")
        elif name not in unasked:
            lines.append(f"{name} under table 0: " + " ".join(aligned([row]) for row in rows))
    return [*grids, "\n".join(lines)]


def _compared_texts(lesson: Lesson, names: Mapping[str, Rows]) -> list[str]:
    verdicts = zip(names["compared_log_likelihood"], names["compared_choice"], strict=True)
    rows = [[f"compared {number}", *scores, choice] for number, (scores, (choice,)) in enumerate(verdicts, 1)]
    scores = aligned([["sequence", *lesson.compare, "likeliest"], *rows])
    odds = aligned([[value for (value,) in names["log_odds"]]])
    return [f"compared_log_likelihood\n{scores}", f"log_odds, to base {lesson.log_base}: {odds}"]


@dataclass(frozen=True)
class Trace:
    """The reference's numbers: trellises 0 to n, and tables 0 to n + 1. Without learning, only table 0."""

    lesson: Lesson
    trellises: tuple[AnyTrellis, ...]
    tables: tuple[Table, ...]

    @cached_property
    def scaled(self) -> bool:
        return needs_scaling(self.lesson)

    @property
    def perplexity(self) -> list[float]:
        return [perplexity(trellis.log_likelihood, self.lesson) for trellis in self.trellises]

    @property
    def _title(self) -> str:
        forward, backward = self.lesson.letters.passes(False)
        return f"{self.lesson.title} ({forward} and {backward} scaled)" if self.scaled else self.lesson.title

    @property
    def _status(self) -> str:
        if not has_collapsed(self.lesson, self.tables[1:]):
            return "OK"
        floor = " or ".join(f"{each:.3g}" for each in sd_floors(self.lesson.observed))
        return f"Warning: a standard deviation has collapsed onto one point, and is held at its floor, {floor}."

    @cached_property
    def _decoded(self) -> dict[str, Rows]:
        """The names that are under table 0."""
        first = self.trellises[0]
        names = Decoded.of(first).names() if isinstance(first, NetworkTrellis) else {}
        return names | chain_names(Shown.under(self.lesson, self.lesson.table)) if self.lesson.is_dense else names

    def paths(self) -> dict[str, list[str]]:
        """The best path and the likeliest states, under table 0."""
        return {name: [state for (state,) in self._decoded[name]] for name in ("viterbi_path", "posterior_path")}

    def _arcs(self, k: int) -> Rows | None:
        """In a plain model, a row for each step, with the arcs into the first state first. A first step has none."""
        trellis = self.trellises[k]
        if not isinstance(trellis, Trellis):
            return None
        arcs = trellis.arcs().transpose(0, 2, 1).reshape(len(trellis.posterior), -1).astype(object)
        arcs[trellis.firsts] = None
        return list(arcs.tolist())

    def _data_names(self) -> dict[str, Rows]:
        return {"observations": self.lesson.cells}

    def as_names(self) -> dict[str, Rows]:
        """The workbook's defined names, each with its rows."""
        lesson = self.lesson
        names: dict[str, Rows] = self._data_names() | {
            "smoothing": [[lesson.smoothing]],
            "status": [[self._status]],
            "scenario": [[lesson.scenario]],
            "shown_iteration": [[0]],
        }
        names |= learnt_names(lesson, self.trellises, self.tables, self.scaled)
        if lesson.table.prior is not None:
            names["prior"] = lesson.table.prior[:, None].tolist()
        if lesson.learning and has_arc_columns(lesson):
            names |= {f"arcs_{k}": arcs for k in range(len(self.trellises)) if (arcs := self._arcs(k))}
        if lesson.has_counts_sheet:
            names["pseudocount"] = [[lesson.scenarios[INITIAL].table.pseudocount]]
        if lesson.has_actions:
            names["actions"] = [[action or None] for action in lesson.step_actions[first_acted(lesson) :]]
        names |= {name: [[chance]] for name, chance in lesson.table.reliability.items()}
        if lesson.clamped:
            names["known_states"] = [[clamp] for clamp in lesson.clamps]
        return names | self._decoded | (Comparison(lesson).names() if lesson.compare else {})

    def _heads(self, places: Sequence[str], forward: str, backward: str, posterior: str) -> list[str]:
        lesson = self.lesson
        letters = (forward, backward) if lesson.shows_beta else (forward,)
        passes = [f"{letter}({node})" for letter in letters for node in lesson.nodes]
        return [*places, *passes, *(f"{posterior}({state})" for state in lesson.states)]

    def _rows(self, k: int) -> Rows:
        """Each step's number, its observation and its numbers."""
        numbers = np.hstack(list(by_step(self.lesson, self.trellises[k], self.scaled).values())).tolist()
        return [[t + 1, word, *numbers[t]] for t, word in enumerate(self.lesson.words)]

    def as_csv(self) -> str:
        heads = self._heads(("step", "observation"), "alpha", "beta", "posterior")
        rows = ([k, *row] for k in range(len(self.trellises)) for row in self._rows(k))
        return as_csv(chain([["iteration", *heads]], rows))

    def _trellis(self, k: int) -> Rows:
        """A row of heads, then a row for each step and for what comes before a sequence's first."""
        lesson, trellis, rows = self.lesson, self.trellises[k], self._rows(k)
        if lesson.opening_rows and isinstance(trellis, NetworkTrellis):
            for found, span in reversed(list(zip(trellis.passes, lesson.spans, strict=True))):
                alpha, beta = trellis.passes_of(found, self.scaled)
                groups = (alpha, beta, found.share) if lesson.shows_beta else (alpha, found.share)
                rows.insert(span.start, ["before", "", *(x for group in groups for x in group[0, 0].tolist())])
        places = lesson.step_name, lesson.observation_name
        return [self._heads(places, *lesson.letters.passes(lesson.viterbi), lesson.letters.posterior), *rows]

    def as_text(self) -> str:
        sections = [self._title] if self._status == "OK" else [self._title, self._status]
        for k, table in enumerate(self.tables):
            sections += _table_texts(self.lesson, table, k)
            if k < len(self.trellises):
                sections.append(self._trellis_text(k))
        sections += _decoded_texts(self.lesson, self._decoded)
        if self.lesson.has_actions:
            actions = " ".join(filter(None, self.lesson.step_actions))
            sections.append(f"actions: {actions}\nThe forecast repeats the last action.")
        if self.lesson.compare:
            sections += _compared_texts(self.lesson, Comparison(self.lesson).names())
        return "\n\n".join(sections) + "\n"

    def _trellis_text(self, k: int) -> str:
        lesson, trellis, (heads, *rows) = self.lesson, self.trellises[k], self._trellis(k)
        has_few = not lesson.floor_plan and len(rows) * len(lesson.states) ** 2 <= _MOST_ARCS
        if has_few and (arcs := self._arcs(k)):
            heads += [f"{lesson.letters.arc}({i}→{j})" for j in lesson.states for i in lesson.states]
            rows = [[*row, *more] for row, more in zip(rows, arcs, strict=True)]
        if lesson.family.width > 1:  # a column for each feature
            heads[1:2] = lesson.observation_heads
            rows = [[row[0], *cells, *row[2:]] for row, cells in zip(rows, lesson.cells, strict=True)]
        facts = _fit_in_words(trellis.log_likelihood, lesson)
        if lesson.smoothing and isinstance(trellis, Trellis) and math.isfinite(score := objective(trellis, lesson)):
            facts += f", objective {score:.6f}"
        return f"Trellis {k}: {facts}\n{aligned([heads, *rows])}"

    def _repr_html_(self) -> str:
        """What a notebook shows: the first trellis, the fit at each iteration, and the last table."""
        (heads, *rows), last = self._trellis(0), len(self.tables) - 1
        fits = [[trellis.log_likelihood, value] for trellis, value in zip(self.trellises, self.perplexity, strict=True)]
        return (
            html_heading(self._title)
            + html_table("trellis 0", [str(row[0]) for row in rows], heads[1:], [row[1:] for row in rows])
            + html_table("iterations", list(map(str, range(len(fits)))), ["log-likelihood", "perplexity"], fits)
            + self.lesson.table_html(self.tables[last], f" in table {last}")
        )


class PairTrace(Trace):
    """A pair HMM's trellis has a row for each cell of a grid, and a column for each node."""

    def _network_trellis(self, k: int) -> NetworkTrellis:
        trellis = self.trellises[k]
        assert isinstance(trellis, NetworkTrellis)
        return trellis

    @cached_property
    def _decoded(self) -> dict[str, Rows]:
        return Aligned.of(self._network_trellis(0)).names()

    def paths(self) -> dict[str, list[str]]:
        """Only the best path of the first pair."""
        return {"viterbi_path": Decoded.of(self._network_trellis(0)).visits()}

    def _data_names(self) -> dict[str, Rows]:
        return {}

    def _heads(self, places: Sequence[str], forward: str, backward: str, posterior: str) -> list[str]:
        letters = (forward, backward, posterior) if self.lesson.shows_beta else (forward, posterior)
        return ["pair", "i", "j", "first", "second", *(f"{x}({node})" for x in letters for node in self.lesson.nodes)]

    def _rows(self, k: int) -> Rows:
        lesson, trellis, rows = self.lesson, self._network_trellis(k), []
        for number, (found, tapes) in enumerate(zip(trellis.passes, lesson.tapes, strict=True), 1):
            first, second = (["", *lesson.spelt(tape)] for tape in tapes)
            alpha, beta = trellis.passes_of(found, self.scaled)
            cells = np.concatenate((alpha, beta, found.share) if lesson.shows_beta else (alpha, found.share), axis=2)
            rows += [[number, i, j, first[i], second[j], *cells[i, j].tolist()] for i, j in np.ndindex(cells.shape[:2])]
        return rows


def trace(lesson: LessonLike = DEFAULT, *, progress: Progress = silent, **options: Unpack[Options]) -> Trace:
    """Compute the lesson in numpy, with no workbook."""
    loaded = load_lesson(lesson, **options)
    trellises, tables = zip(*one_by_one(progress, "Tracing", iterate(loaded), loaded.iterations + 1), strict=True)
    kind = PairTrace if loaded.paired else Trace
    return kind(loaded, trellises, (loaded.table, *tables)[: loaded.table_count])
