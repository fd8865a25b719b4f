"""The addresses of a workbook of format 1, which has no map of its own.

This module is frozen: it describes files that exist, so nothing in it may follow a change to the layout.
It holds no formula. tests/released/ has the workbooks that it must fit.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from xlhmm.lesson.design import EXERCISE, FULL, Design
from xlhmm.lesson.questions import asked
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.book import Book
from xlhmm.spreadsheet.cell_map import CellMap, Contents, Move
from xlhmm.spreadsheet.regions import YES_NO, Choices, Control, Domain, Numbers, Region

_TESTS = "scenario probabilities blank unknown sums smoothing underflow impossible iteration results"
_ARC_COLUMNS = "transition emission share label from_x from_y label_x label_y x_0 y_0 x_1 y_1 x_2 y_2 x_3 y_3"


def format_1_map(design: Design, book: Book) -> CellMap:
    """Sheets may have been renamed or deleted, which their `go_` names show. No cell may have moved."""
    built = _Addresses(design).contents()
    anchors = {area.sheet: name for name, area in built.names.items() if name.startswith("go_")}
    return CellMap(
        built, {sheet: Move(book.names[name].sheet) for sheet, name in anchors.items() if name in book.names}
    )


class _Addresses:
    def __init__(self, design: Design) -> None:
        lesson = self.lesson = design.lesson
        self.scaled, self.edition = design.scaled, design.edition
        n, v, length = self.n, self.v, self.length = len(lesson.states), len(lesson.symbols), len(lesson.observed)
        self.several, self.lookup = len(lesson.sequences) > 1, v + lesson.has_missing
        self.height = self.lookup + n + lesson.has_stop
        self.top = max(21 + self.height, 27)
        self.has_emitted = n * v <= 24 and n * v * length <= 4_000
        self.has_arcs = n <= 2 or (n <= 4 and n * n * length <= 4_000)
        self.looks_up = lesson.has_missing or lesson.symbols != tuple(str(number + 1) for number in range(v))
        self.left = 2 + self.several + self.looks_up
        self.regions: list[Region] = []
        self.controls: list[Control] = []
        self.names: dict[str, Area] = {}
        self.facts: dict[str, Any] = {}

    def contents(self) -> Contents:
        sheets = [self.trellises, self.scenarios, self.checks, *[self.counts] * bool(self.lesson.tagged)]
        if self.edition == FULL:
            sheets += [self.diagram, self.learning, self.decoding, self.all_paths, self.samples, self.shown]
            sheets += [self.questions] * bool(asked(self.lesson))
        for sheet in sheets + [self.worksheet] * (self.edition == EXERCISE):
            name = sheet.__name__.replace("_", " ").capitalize()
            self.names[f"go_{sheet.__name__}"] = Area(name, 1, 1)
            sheet(Area(name, 1, 1))
        return Contents(self.regions, self.controls, self.names, self.facts)

    def add(
        self, key: str, area: Area | None, rows: Sequence[int] | None = None, meaning: str = "", **labels: Any
    ) -> None:
        if area:
            place = ", row {r}" * (area.rows > 1) + ", column {c}" * (area.columns > 1)
            rows = range(area.rows) if rows is None else rows
            self.regions.append(Region(key, area, meaning or key.replace("_", " ") + place, rows, **labels))

    def by_step(self, key: str, area: Area | None, rows: Sequence[int] | None = None) -> None:
        self.add(key, area, rows, key.replace("_", " ") + " at step {r}")

    def control(self, name: str, area: Area, domain: Domain) -> None:
        self.controls.append(Control(name, area, domain))
        self.names[name] = area

    def parts(self, corner: Area) -> dict[str, Area]:
        transition = corner.moved(1 + self.lookup, 1).sized(self.n, self.n)
        parts = {"emission": corner.moved(1, 1).sized(self.v, self.n), "transition": transition}
        return parts | ({"stop": transition.below()} if self.lesson.has_stop else {}) | {"start": transition.after()}

    def body(self, corner: Area) -> Area:
        return corner.moved(1, 1).sized(self.height, self.n + 1)

    def table(self, corner: Area, key: object) -> None:
        outcomes = {"emission": self.lesson.symbols, "stop": ("STOP",)}
        for part, area in self.parts(corner).items():
            down, across = outcomes.get(part, self.lesson.states), ("START",) if part == "start" else self.lesson.states
            self.add(f"{part}_{key}", area, None, f"p({{r}}|{{c}}) in table {key}", down=down, across=across)

    def trellis(self, columns: Columns, key: object, viterbi: bool, counting: bool | None) -> dict[str, Area]:
        """The columns of a trellis: all of them, those up to the posteriors, or with None only those up to α."""
        lesson, n, found = self.lesson, self.n, {}
        a, b = "μν" if viterbi else "αβ"

        def each(pattern: str) -> list[str]:
            return [pattern.replace("#", state) for state in lesson.states]

        groups: list[tuple[str, list[str], Sequence[int] | None]] = [
            ("unscaled", each(f"{a}′(#)") * self.scaled, None),
            ("divisor", ["divisor"] * self.scaled, None),
            ("alpha", each(f"{a}(#)"), None),
            ("beta", each(f"{b}(#)"), None),
            ("onward", each(f"e·{b}(#)") * (not self.has_arcs), lesson.later_steps),
            ("product", each(f"{a}{b}(#)"), None),
            ("total", [f"{'max' if viterbi else 'Σ'} {a}{b}"], None),
            (
                "log_share",
                ["ln p"] * bool(counting and (self.scaled or self.several)),
                None if self.scaled else sorted(lesson.lasts),
            ),
            ("posterior", each("p(#)"), None),
        ]
        if counting:
            groups += [
                ("emitted", [f"p({j},{v})" for j in lesson.states for v in lesson.symbols] * self.has_emitted, None),
                (
                    "arcs",
                    [f"p({i}→{j})" for j in lesson.states for i in lesson.states] * self.has_arcs,
                    lesson.later_steps,
                ),
                ("contenders", each("μ·next(#)") * (viterbi and n > 4), None),
                ("path", ["state no."] * viterbi, None),
            ]
        for name, heads, rows in groups[: 3 if counting is None else None]:
            if heads:
                found[name] = columns.take(len(heads))
                self.add(f"{name}_{key}", found[name], rows, f"{{c}} at step {{r}} in trellis {key}", across=heads)
        return found

    def block(self, corner: Area, k: int) -> int:
        """Returns how many columns further on the next block begins."""
        n, counts = self.n, corner.moved(0, self.n + 19)
        turned = None if self.has_arcs else self.body(counts).after(n, gap=2).sized(n, n)
        self.add(f"turned_{k}", turned)
        columns = Columns(Area(corner.sheet, self.top, corner.left + 1, self.length))
        cells = self.trellis(columns, k, self.lesson.viterbi, counting=True)
        for key, name in (("visits", "posterior"), ("emitted_total", "emitted"), ("arcs_total", "arcs")):
            self.add(f"{key}_{k}", cells[name].below() if name in cells else None)
        for row, (part, has_columns) in enumerate((("emission", self.has_emitted), ("transition", self.has_arcs))):
            if not has_columns:
                self.add(f"{part}_count_{k}", self.parts(counts)[part])
                self.add(f"{part}_count_sum_{k}", self.body(counts).below(gap=row)[0, :n])
        self.add(f"log_likelihood_{k}", corner.moved(self.height + 4, 1))
        self.add(f"perplexity_{k}", corner.moved(self.height + 5, 1))
        self.names |= {f"{name}_{k}": cells[name] for name in ("alpha", "beta", "posterior")}
        counted = not (self.has_emitted and self.has_arcs)
        upper = (turned or self.body(counts)).right + 2 if counted else corner.left + n + 18
        return max(columns.next.left - self.lesson.viterbi, upper) - corner.left

    def trellises(self, origin: Area) -> None:
        lesson, corner = self.lesson, origin.moved(9, self.left - 1)
        observations = self.names["observations"] = Area(origin.sheet, self.top, self.left, self.length)
        self.by_step("symbol_number", observations.before() if self.looks_up else None)
        if self.several:
            self.names["step_in_sequence"] = Area(origin.sheet, self.top, 2, self.length)
        self.add("emission_sums", self.body(corner).below()[0, :-1])
        self.add("leaving_sums", self.body(corner).below(gap=1))
        for k in range(lesson.iterations + 2):
            self.table(corner, k)
            self.names |= {f"{part}_{k}": area for part, area in self.parts(corner).items()}
            self.add("zero", self.body(corner)[-1, -1] if k and lesson.has_stop else None)
            if k <= lesson.iterations:
                corner = corner.moved(0, self.block(corner, k))
        for column, name in enumerate(("log_likelihood", "perplexity", "objective"), 2):
            self.names[name] = Area(origin.sheet, self.top, corner.left + column, lesson.iterations + 1)
            self.add(name, self.names[name])
        panel = origin.moved(0, self.left).sized(8, 14)
        self.control("scenario", panel[3, 1], Choices(tuple(lesson.scenarios), any_case=True))
        self.control("smoothing", panel[5, 0], Numbers(0, 1e9))
        self.control("shown_iteration", panel[5, 2], Numbers(0, lesson.iterations, whole=True))
        for index, name in enumerate(("alpha", "beta", "posteriors", "counts")):
            self.control(f"show_{name}", panel[5, 6 + 2 * index], YES_NO)
        self.add("scenario_note", panel[3, 3])
        self.add("status", panel[6, 0])
        self.names["status"] = panel[6, 0]

    def scenarios(self, origin: Area) -> None:
        chosen, pitch = origin.moved(9, self.left - 1), self.height + 4
        for number in range(1, len(self.lesson.scenarios) + 1):
            self.names[f"scenario_table_{number}"] = self.body(chosen.moved(pitch * number))
        if self.lesson.tagged:
            self.table(chosen.moved(pitch), "initial")
        self.add("scenario_offset", chosen.moved(-2, 1))
        self.table(chosen, "chosen")
        self.names["chosen_table"] = self.body(chosen)

    def checks(self, origin: Area) -> None:
        lesson, lists = self.lesson, origin.moved(18).sized(1, 30)
        self.by_step("step_verdict", lists[0, 2].sized(self.length, 1))
        self.add("column_sum", lists[0, 5].sized(2 * self.n + 1, 1))
        self.add("column_off", lists[0, 6].sized(2 * self.n + 1, 1))
        for row, name in enumerate(_TESTS.split(), 5):
            self.add("test_sums" if name == "sums" else "test", origin.moved(row, 2), None, f"the {name} test")
        self.add("status", origin.moved(3, 1))
        for column, name in ((9, "count"), (10, "log")):
            self.add(f"symbol_{name}", lists[0, column].sized(self.v, 1))
            self.add(f"stop_{name}s", lists[0, column].moved(self.v).sized(2, 1) if lesson.has_stop else None)
        for row, name in enumerate(("symbols_seen", "events", "baseline")):
            self.add(name, lists[0, 12].moved(2 * row))
        self.names |= {"events": lists[0, 12].moved(2), "baseline": lists[0, 12].moved(4)}
        sizes = {
            "state": self.n,
            "symbol": self.lookup,
            "scenario": len(lesson.scenarios),
            "label": len(lesson.labels) + 1,
        }
        for place, (name, size) in enumerate(sizes.items()):
            self.names[f"{name}_names"] = lists[0, 15 + 2 * place].sized(size, 1)
            self.names[f"{name}_key"] = origin.moved(4 + place, 15)

    def counts(self, origin: Area) -> None:
        columns, counts = Columns(origin.moved(6, 2).sized(sum(map(len, self.lesson.tagged)), 1)), origin.moved(5, 9)
        self.control("tagged_words", columns.take(), Choices(self.lesson.symbols))
        self.control("tagged_states", columns.take(), Choices(self.lesson.states))
        for name in ("word", "tag", "next"):
            self.add(f"corpus_{name}", columns.take())
        self.table(counts, "tallied")
        self.add("corpus_total", self.body(counts).below())
        self.table(counts.moved(0, self.n + 3), "corpus")

    def shown(self, origin: Area) -> None:
        corner = origin.moved(9, 1)
        self.add("shown_caption", origin.moved(3, 1))
        self.table(corner, "shown")
        self.add("turned_shown", None if self.has_arcs else self.body(corner).after(gap=2).sized(self.n, self.n))
        self.trellis(Columns(Area(origin.sheet, self.top, 3, self.length)), "shown", False, counting=False)

    def diagram(self, origin: Area) -> None:
        n, rows, states = self.n, min(self.n, 4), Choices(self.lesson.states)
        window, controls = min(self.length, 4 if rows <= 2 else 3), origin.moved(3, 1).sized(1, 19)
        self.facts["picture"] = {
            **{"rows": rows, "window": window, "radius": round(0.036 * (window + 0.5), 3), "off": -9},
            **{"label_at": round((rows - 1) / (2 * rows - 1), 4) or 0.5, "new_start": 0.62},
            "weights": [[-1, 0.0213], [0.0213, 0.1713], [0.1713, 0.5513], [0.5513, 2]],
        }
        self.control("diagram_from", controls[0, 0], Numbers(1, self.length - window + 1, whole=True))
        self.control("spelt_step", controls[0, 3], Numbers(1, self.length, whole=True))
        self.control("spelt_state", controls[0, 5], states)
        if n > rows:
            self.control("drawn_states", controls[0, 12:16], states)
        self.add("shown_caption", controls[0, 8])
        lines = origin.moved(25 if rows <= 2 else 33, 1)
        each = lines.moved(17).sized(n, 5)
        single = each.below(gap=2).sized(1, 10)
        self.add("spelt_place", lines.moved(14).sized(1, 3))
        for key, area, text in (("by_state", each, each.after(5)), ("single", single, single.below())):
            self.add(f"spelt_{key}", area)
            self.add(f"spelt_{key}_text", text)
        for index, name in enumerate(("alpha", "beta", "posterior")):
            self.add(f"spelt_{name}", lines.moved(2 * index + 1))
        drawn = single.moved(5).sized(rows, 1)
        steps = drawn.below(window + 1, gap=2)
        nodes = steps.below((window + 1) * rows, gap=2)
        arcs = nodes.below(3 * window * rows * rows, gap=2)
        self.add("drawn_state_number", drawn)
        for column, name in ((0, "number"), (1, "first"), (2, "symbol"), (3, "total"), (4, "title"), (8, "START_y")):
            self.add(f"drawn_step_{name}", steps.moved(0, column), range(column >= 4, window + 1))
        for column, name in ((0, "alpha"), (1, "beta"), (2, "posterior"), (3, "label"), (5, "y")):
            self.add(f"drawn_node_{name}", nodes.moved(0, column))
        for column, name in enumerate(_ARC_COLUMNS.split()):
            self.add(f"drawn_arc_{name}", arcs.moved(0, column), range(0, arcs.rows, 3))

    def courses(self) -> dict[str, list[tuple[int, int | None, str]]]:
        """The parameters that Learning follows: a row of the table, a column or the watched one, and a name."""
        lesson, n = self.lesson, self.n
        weights = Counter(dict(enumerate(lesson.scenarios["initial"].table.emission.sum(axis=0))))
        symbols = sorted(v for v, _ in weights.most_common(9))
        targets = list(enumerate([*lesson.states, *["STOP"] * lesson.has_stop], self.lookup))[:13]
        emitters: Sequence[int | None] = range(n) if n * len(symbols) <= 12 and n <= 3 else [None]
        leavers: Sequence[int | None] = range(n) if n <= 2 else [None]
        starts = [(row, n, name) for row, name in targets[:n] if n <= 2]
        return {
            "emission": [(v, j, lesson.symbols[v]) for j in emitters for v in symbols],
            "transition": [*((row, i, name) for i in leavers for row, name in targets), *starts],
        }

    def learning(self, origin: Area) -> None:
        last, steps = self.lesson.iterations, min(self.length, 36)
        iterations = sorted({round(last * index / 10) for index in range(11)})
        self.facts |= {"heat_iterations": iterations, "courses": self.courses()}
        heat = origin.moved(30, 2).sized(len(iterations), steps)
        columns = Columns(origin.moved(29, 3 + max(steps, 16)))
        self.table(columns.take(self.n + 3)[0, 0], "first")
        self.table(columns.take(self.n + 3)[0, 0], "last")
        self.control("watched_state", origin.moved(3, 1), Choices(self.lesson.states))
        self.add("watched_number", columns.take(gap=1).above())
        if steps < self.length:
            self.control("heat_from", origin.moved(3, 3), Numbers(1, self.length - steps + 1, whole=True))
            self.add("heat_step", heat.above(1))
        self.add("heat_caption", heat.before().above(2))
        self.add("heat_observation", heat.above())
        self.add("heat", heat)
        self.add("baseline", columns.take(gap=1).below(last + 1))
        for part, followed in self.facts["courses"].items():
            heads = columns.take(len(followed))
            self.add(f"{part}_course_name", heads)
            self.add(f"{part}_course", heads.below(last + 2))

    def decoding(self, origin: Area) -> None:
        lesson, n, columns = self.lesson, self.n, Columns(origin.moved(12, 2).sized(self.length, 1))
        self.add("shown_caption", origin.moved(2, 1))
        first = {key: columns.take() for key in ("observations", "viterbi_path", "posterior_path", "differ", "tie")}
        if lesson.known_states:
            self.control("known_states", columns.take(), Choices((*lesson.labels, "?")))
        mu = self.trellis(columns, "decoding", True, counting=None)
        self.by_step("backpointer", columns.take(n), lesson.later_steps)
        self.by_step("posterior_shown", columns.take(n))
        scores = columns.take(n + 1, gap=1) if lesson.known_states else None
        columns.take()
        keys = "viterbi_number posterior_number mu_on_path viterbi_factor posterior_factor viterbi_log posterior_log"
        areas = first | {key: columns.take() for key in (keys + " known_number" * bool(scores)).split()}
        for key, area in areas.items():
            self.by_step(key, area)
        self.names |= {name: areas[name] for name in ("viterbi_path", "posterior_path", "mu_on_path")}
        self.names |= {"mu_shown": mu["alpha"]} | ({"mu_divisor": mu["divisor"]} if self.scaled else {})
        self.add("decoding_verdict", origin.moved(8, 1))
        for index, key in enumerate(("viterbi", "posterior")):
            summary = ("probability", "log_probability", *("accuracy", "relabelled") * bool(scores))
            for column, name in enumerate(summary, 3):
                self.add(f"{key}_{name}", origin.moved(5 + index, column))
            if scores:
                rows = max(1, len(lesson.labels))
                matrix = scores.moved(index * (rows + 5), 1).sized(rows, n)
                for name, area in (("confusion", matrix), ("most", matrix.below()), ("read_as", matrix.below(gap=1))):
                    self.add(f"{key}_{name}", area)

    def all_paths(self, origin: Area) -> None:
        n, whole = self.n, len(self.lesson.sequences[0])
        steps = whole if whole <= 8 and n**whole <= 300 else max(steps for steps in (1, 2, 3) if n**steps <= 300)
        stops, columns = self.lesson.has_stop and steps == whole, Columns(origin.moved(6, 1 + steps).sized(n**steps, 1))
        self.add("shown_caption", origin.moved(2, 1))
        for key, width in (("first_factor", 1), ("factor", 2 * steps - 1), ("product", 1), ("stopped", int(stops))):
            self.add(f"path_{key}", columns.take(width) if width else None)
        self.add("path_total", columns.next.before().below())
        self.add("path_share", columns.take())
        self.add("path_best", columns.take())
        table = columns.take(max(n, 4) + 1, gap=1)[0, 1].sized(4, n)
        eligible = columns.take(gap=steps + 2)
        self.add("path_eligible", eligible)
        self.add("path_winner", eligible.below())
        for row, key in enumerate(("sum", "alpha", "max", "mu")):
            self.add(f"paths_{key}", table[row, :])
        for key, rows in (("visits", steps), ("arcs", n + stops), ("ratios", n + stops), ("emitted", self.v)):
            table = table.below(rows, gap=3)
            self.add(f"paths_{key}", table if key != "emitted" or self.v <= 12 else None)

    def samples(self, origin: Area) -> None:
        n, steps = self.n, min(self.length, 36, max(2, 3000 // self.n**2))
        self.facts["generator"] = [653_276, 8_388_593]
        self.control("sample_seed", origin.moved(3, 1), Numbers(1, 1_000_000, whole=True))
        self.add("shown_caption", origin.moved(3, 3))
        area = origin.moved(5, 2).sized(1, steps)
        self.add("sampled_observations", area)
        for key, rows, gap in (
            *(("sampled", 20, 0), ("sampled_average", n, 1), ("sampled_exact", n, 1)),
            *(("uniform", 20, 3), ("sampled_number", 20, 2)),
        ):
            area = area.below(rows, gap)
            self.add(key, area)
        self.add("bound", area.below(gap=2).sized(steps * n, n))

    def questions(self, origin: Area) -> None:
        self.control("show_answers", origin.moved(3, 2), YES_NO)
        switch = origin.moved(5, 5)
        for number, question in enumerate(asked(self.lesson), 1):
            switch = switch.moved(1 + bool(question.topic))
            self.control(f"show_answer_{number}", switch, YES_NO)
            self.add(f"answer_{number}", switch.after())

    def worksheet(self, origin: Area) -> None:
        n, length = self.n, self.length
        runs = [[0, length]] if length <= 8 else [[0, 4], [length - 4, length]]
        self.facts["exercise"] = {"runs": runs, "marks": ["✓", "✗"], "relative": 0.005, "absolute": 0.00051}
        self.table(origin.moved(5, 1), "given")
        self.add("score", origin.moved(2))
        for index, (start, stop) in enumerate(runs):
            columns = Columns(origin.moved(self.height + 10 + 5 * index, 1).sized(stop - start, 1))
            self.add(f"given_observations_{index}", columns.take())
            self.add(f"given_divisor_{index}", columns.take_if(self.scaled))
            for name in ("alpha", "beta", "posterior"):
                area = columns.take(n)
                if len(runs) > 1 and name == ("beta", "alpha")[index]:
                    self.add(f"given_{name}_{index}", area)
                else:
                    self.control(f"your_{name}_{index}", area, None)
                    self.add(f"mark_{name}_{index}", area.moved(0, 3 * n + 1))
        counts = Area(origin.sheet, columns.next.bottom + 3, 2)
        self.table(counts, "expected")
        for part, area in self.parts(counts.moved(0, n + 3)).items():
            asked_for = area[:, : n if self.height * (n + 1) <= 60 else 1]
            self.control(f"your_{part}", asked_for, None)
            self.add(f"mark_{part}", asked_for.moved(0, n + 3))
