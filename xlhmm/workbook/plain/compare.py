"""The Compare sheet: several models' forward passes over the same data, their log-odds, and each sequence's winner.

A model may fit the data very badly, or not at all, so the passes are in logarithms throughout.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from xlhmm.lesson.model import GIVEN, PRIOR, TIE
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import greatest, literal, log_of_sum
from xlhmm.spreadsheet.page import headed, new_sheet
from xlhmm.spreadsheet.plan import Chart, Formula, Rule, Series, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import BELOW_ANY_PATH, LOG_OR_NO_PATH, NO_PATH
from xlhmm.workbook.emissions.numeric import NumericCells
from xlhmm.workbook.grid import GridCells
from xlhmm.workbook.plain.first_table import start_after_prior
from xlhmm.workbook.plain.layout import PlainLayout
from xlhmm.workbook.stationary import add_stationary
from xlhmm.workbook.step_table import StepTable
from xlhmm.workbook.widgets import copy_observations, dated, number_steps, rule_sequences

COMPARE = "Compare"
_VERDICTS_ROW, _STEPS_ROW, _CHART_COLUMNS = 6, 23, 10
_SPELT = 10
"""How many of a sequence's symbols stand beside its verdict."""
_MOST_BARS = 150
_FORWARD = replace(colours.ALPHA, number=LOG_OR_NO_PATH, unbounded=True)
_SO_FAR = replace(colours.PRODUCT, number=LOG_OR_NO_PATH, unbounded=True)
_ODDS = replace(colours.POSTERIOR, number="0.000", unbounded=True)
_WORKINGS = replace(colours.WORKINGS, number=LOG_OR_NO_PATH, unbounded=True)


def compare_sheet(layout: PlainLayout) -> Sheet:
    """The Compare sheet of a lesson that names several scenarios in `compare`."""
    lesson = layout.lesson
    hint = "Each model scores the same data, and the likeliest wins. Click a model's name to type in its table."
    sheet = new_sheet(COMPARE, "Which model fits best?", hint)
    table = StepTable(sheet, layout.sequences, _STEPS_ROW)
    models = [_Model(layout, table, number, name) for number, name in enumerate(lesson.compare, 1)]

    verdicts = table.reserve("verdicts", len(models) + 2, rows=len(lesson.spans)).moved(_VERDICTS_ROW - _STEPS_ROW)
    steps = _add_steps(table, layout)
    odds = _add_odds(table, layout, models[0], models[1])
    for model in models:
        model.add_forward()
    shown = steps.through(models[-1]["so_far"])
    table.reserve("under_the_chart", max(1, _CHART_COLUMNS + 1 - shown.columns))
    for model in models:
        model.add_workings()
    for model in models:
        model.fill_table()
    _write_base(sheet, models[0])

    rule_sequences(sheet, layout, shown)
    _verdicts(sheet, layout, verdicts, models)
    described = _describe_models(sheet, layout, verdicts)
    chart = steps.moved(_VERDICTS_ROW - 2 - _STEPS_ROW).sized(_STEPS_ROW - _VERDICTS_ROW - 1, _CHART_COLUMNS)
    sheet.charts.append(_chart(layout, chart, steps, odds))
    sheet.set_width(steps.before(), 2)
    sheet.zoom_to(sheet.edge(chart.through(models[1]["so_far"]).after()), least=90)
    sheet.pages = [sheet.at(1, 2).through(sheet.at(max(shown.bottom, described.bottom), max(shown.right, chart.right)))]
    return sheet


def _ln(probability: object) -> str:
    return f"IF({probability}>0,LN({probability}),{NO_PATH})"


@dataclass(frozen=True)
class _Model:
    """One model's columns, which `model[name]` finds. All but its table hold natural logarithms."""

    layout: PlainLayout
    table: StepTable
    number: int
    name: str

    def __getitem__(self, name: str) -> Area:
        return self.table[self._key(name)]

    def _key(self, name: str) -> str:
        return f"{name}_model_{self.number}"

    def _heads(self, quantity: str) -> list[str]:
        return [f"{quantity}({state})" for state in self.layout.lesson.states]

    @property
    def grid(self) -> GridCells:
        """The copy of its table."""
        return GridCells(self["grid"][0, 0].above(), self.layout.lesson)

    def add_forward(self) -> None:
        """Add ln α, and ln of the sum of each of its rows."""
        letter = self.layout.lesson.letters.forward

        def alpha(t: int, j: int) -> str:
            return f"MAX({NO_PATH},{log_of_sum(self._ways_in(t, j), self['best'][t, j])}+{self['evidence'][t, j]})"

        def so_far(t: int, _: int) -> str:
            row = self["alpha"][t, :]
            return log_of_sum([f"{row[0, j]}" for j in range(row.columns)], f"MAX({row})")

        self.table.add(self._key("alpha"), alpha, heads=self._heads(f"ln {letter}"), band=self.name, look=_FORWARD)
        self.table.add(self._key("so_far"), so_far, heads=[f"ln Σ {letter}"], band="so far", look=_SO_FAR)

    def add_workings(self) -> None:
        """Add room for its table and the logarithms of its moves, and the terms that α and ln p are summed from."""
        table, lesson, emissions, n = self.table, self.layout.lesson, self.layout.emissions, self.layout.n
        table.reserve(self._key("grid"), n + 2, gap=1)
        grid = self.grid
        table.reserve(self._key("moves"), n + 1, rows=grid.leaving.rows, gap=1)
        block = replace(self.layout.blocks[0], table=grid)

        def evidence(t: int, j: int) -> str:
            if isinstance(emissions, NumericCells):
                return emissions.log_density(grid, self["components"] if lesson.family.components else None)(t, j)
            return _ln(emissions.evidence(block, t, j))

        add = partial(table.add, look=_WORKINGS)
        add(self._key("evidence"), evidence, heads=self._heads("ln e"), band="log emission", gap=1)
        add(self._key("best"), lambda t, j: greatest(self._ways_in(t, j)), heads=lesson.states, band="the best way in")
        heads = ["best term", "ln p"]
        add(self._key("ending"), self._ending, heads=heads, band="each sequence", rows=len(lesson.spans), gap=1)
        if lesson.family.components and isinstance(emissions, NumericCells):
            logs, heads = emissions.component_log(grid), emissions.component_names
            add(self._key("components"), logs, heads=heads, band="ln of weight × density")

    def _ways_in(self, t: int, j: int) -> list[str]:
        """The logarithms of the terms that α of state j at step t adds up, before its emission."""
        layout, moves = self.layout, self["moves"]
        if t in layout.lesson.firsts:
            return [f"{moves[j, -1]:rc}"]
        by_action = moves.cut(len(layout.lesson.table.transitions))
        arcs = [layout.sequences.by_action(t, [f"{each[j, i]:rc}" for each in by_action]) for i in range(layout.n)]
        return [f"{self['alpha'][t - 1, i]:c}+{arc}" for i, arc in enumerate(arcs)]

    def _ending(self, sequence: int, column: int) -> str:
        """The greatest of the terms that a sequence's probability adds up, and in the next column that probability."""
        lesson, steps, alpha = self.layout.lesson, self.layout.sequences, self["alpha"]
        last = lesson.spans[sequence][-1]
        terms = [steps.at_end(alpha[:, i]) if last in steps.open else f"{alpha[last, i]}" for i in range(alpha.columns)]
        if lesson.has_stop:
            terms = [f"{term}+{self['moves'][-1, i]:rc}" for i, term in enumerate(terms)]
        return log_of_sum(terms, self["ending"][sequence, 0]) if column else greatest(terms)

    def fill_table(self) -> None:
        """Copy the scenario's table; or table 0 while that is the chosen one, so that typing in either counts."""
        sheet, layout, lesson, grid = self.table.sheet, self.layout, self.layout.lesson, self.grid
        scenario = list(lesson.scenarios).index(self.name) + 1
        own, first = layout.scenario_grids[scenario], layout.tables[0]
        is_chosen = grid.corner.above(2)
        sheet.write(is_chosen.after(), "1 if it is the scenario in table 0", styles.HINT)
        formula = f"IF({layout.scenarios.number_of('scenario')}={scenario},1,0)"
        meaning = f"whether model {self.number} is chosen"
        sheet.compute(f"is_chosen_{self.number}", is_chosen, formula, styles.WORKING, meaning)
        stationary = None
        if lesson.start_rule not in (GIVEN, PRIOR):
            stationary = self.table.reserve(self._key("stationary"), 3 * layout.n + 4, gap=2).sized(layout.n, 1)
            add_stationary(sheet, stationary, grid.transitions[0], lesson.states, f"stationary_{self.number}")

        def entry(part: str, _: Area) -> Formula:
            def formula(r: int, c: int) -> str:
                other = f"{own.parts[part][r, c]}"
                if part == "start" and lesson.start_rule != GIVEN:
                    other = f"{stationary[r, 0]}" if stationary else start_after_prior(layout, own, own.start, r)
                return f"IF({is_chosen:rc}=1,{first.parts[part][r, c]},{other})"

            return formula

        grid.frame(sheet, f"Workings: the table of {self.name}")
        grid.compute_parts(sheet, f"model_{self.number}", entry, f"in model {self.number}")
        style, moves = styles.PARAMETER.showing(LOG_OR_NO_PATH), self["moves"]
        sheet.write(moves.above(1)[0, 0], "The logarithms of its moves", styles.CAPTION)
        sheet.label(moves.above(), [f"from {state}" for state in (*lesson.states, "START")])
        leaving, opening = moves[:, :-1], moves[: layout.n, -1]
        sheet.compute(self._key("moves"), leaving, lambda r, c: _ln(grid.leaving[r, c]), style, "a log transition")
        sheet.compute(self._key("opening"), opening, lambda r, _: _ln(grid.start[r, 0]), style, "a log start")


def _add_steps(table: StepTable, layout: PlainLayout) -> Area:
    steps = table.reserve("steps", 2, gap=1)
    table.sheet.label(steps.above(), [layout.lesson.step_name, layout.lesson.observation_name])
    number_steps(table.sheet, layout, steps[:, 0])
    copy_observations(table.sheet, layout, steps[:, 1], "observations")
    return steps


def _base_cell(first: _Model) -> Area:
    return first.grid.corner.above(4)


def _write_base(sheet: Sheet, first: _Model) -> None:
    cell, formula = _base_cell(first), "IF(ISNUMBER(LN(log_base)),LN(log_base),1)"
    sheet.write(cell.after(), "the natural logarithm of the base, which is typed on Decoding", styles.HINT)
    sheet.compute("ln_base", cell, formula, styles.WORKING, "the natural log of the base")


def _add_odds(table: StepTable, layout: PlainLayout, first: _Model, second: _Model) -> Area:
    """The log-odds of the first model against the second, of each step alone and so far. Returns the latter."""

    def so_far(t: int, _: int) -> str:
        above, below = first["so_far"][t, 0], second["so_far"][t, 0]
        finite = f'IF({below}<{BELOW_ANY_PATH},"∞",({above}-{below})/{_base_cell(first):rc})'
        return f'IF({above}<{BELOW_ANY_PATH},IF({below}<{BELOW_ANY_PATH},"–","−∞"),{finite})'

    def gained(t: int, _: int) -> str:
        if t in layout.lesson.firsts:
            return f"{odds[t, 0]}"
        return f'IF(ISNUMBER({odds[t, 0]}),{odds[t, 0]}-{odds[t - 1, 0]},"–")'

    style = replace(_ODDS.cell, align="right")
    note = (
        f"The logarithm of Σ α under {first.name} over Σ α under {second.name}, to the base on Decoding. "
        f"Above 0, the data so far favour {first.name}."
    )
    gain = table.add("log_odds_gain", gained, heads=["this step"], look=_ODDS, style=style)
    odds = table.add("log_odds", so_far, heads=["so far"], look=_ODDS, style=replace(style, bold=True), note=note)
    table.band(gain.through(odds), "log-odds", _ODDS)
    table.sheet.names["log_odds"] = odds
    return odds


def _verdicts(sheet: Sheet, layout: PlainLayout, area: Area, models: Sequence[_Model]) -> None:
    lesson, labels, scores, choice = layout.lesson, area[:, 0], area[:, 1:-1], area[:, -1]
    headed(sheet, scores, lesson.compare, "ln p(sequence | model)", colours.ALPHA)
    headed(sheet, choice, ["model"], "likeliest", colours.POSTERIOR)
    sheet.fit(choice, lesson.compare)
    sheet.label(labels.above(), ["sequence"])
    for column, name in enumerate(lesson.compare):
        typed = layout.scenario_grids[list(lesson.scenarios).index(name) + 1].body
        sheet.links.append((scores.above()[0, column], typed))
        sheet.set_width(scores[:, column], max(12, sheet.width(scores[:, column])))

    def score(sequence: int, column: int) -> str:
        value = models[column]["ending"][sequence, 1]
        return f'IF({value}<{BELOW_ANY_PATH},"−∞",{value})'

    def winner(sequence: int, _: int) -> str:
        values = [f"MAX({NO_PATH},{model['ending'][sequence, 1]})" for model in models]
        formula = literal(models[-1].name)
        for place in reversed(range(len(models) - 1)):
            is_best = f"{values[place]}>={greatest(values[place + 1 :])}-{TIE:.0E}".replace("E-0", "E-")
            formula = f"IF({is_best},{literal(models[place].name)},{formula})"
        return formula

    style, meaning = replace(_ODDS.cell, fill=None, align="right"), "ln p of sequence {r} under {c}"
    sheet.compute("compared_log_likelihood", scores, score, style, meaning, across=lesson.compare)
    sheet.compute(
        "compared_choice", choice, winner, replace(_ODDS.cell, align="center", bold=True), "the winner of sequence {r}"
    )
    sheet.rules.append(Rule([scores], f"{scores.above()[0, 0]:r}={choice[0, 0]:c}", styles.GOOD))
    sheet.names |= {"compared_log_likelihood": scores, "compared_choice": choice}
    _sequence_labels(sheet, layout, labels)


def _describe_models(sheet: Sheet, layout: PlainLayout, verdicts: Area) -> Area:
    """Write each model's note under the verdicts, since a name such as `initial` says little. Returns the last."""
    last = verdicts
    for name in layout.lesson.compare:
        if note := layout.lesson.scenarios[name].note:
            last = last.below(math.ceil(1.2 * len(note) / sheet.width(verdicts[:, 1:])), gap=1)
            sheet.write(last[:, 0], name, styles.LABEL)
            sheet.write(last[:, 1:], note, replace(styles.SMALL_PRINT, size=styles.HINT.size))
    return last


def _sequence_labels(sheet: Sheet, layout: PlainLayout, area: Area) -> None:
    """Symbols are spelt out, as far as they fit. Counts and measurements only have their sequences numbered."""
    lesson = layout.lesson
    if lesson.family.numbers:
        sheet.label(area, list(range(1, area.rows + 1)), styles.LABEL)
        return

    def spelt(sequence: int, _: int) -> str:
        span = lesson.spans[sequence]
        words = '&" "&'.join(f"{layout.observations[t, 0]}" for t in span[:_SPELT])
        return words + ('&" …"' if len(span) > _SPELT else '&""')

    sheet.facts["spelt_symbols"] = _SPELT
    sheet.compute("spelt", area, spelt, replace(styles.LABEL, align="left", shrink=True), "the start of sequence {r}")
    sheet.fit(area, [f"{' '.join(words[:_SPELT])[:30]} …" for words in lesson.text])


def _chart(layout: PlainLayout, area: Area, steps: Area, odds: Area) -> Chart:
    first, second = layout.lesson.compare[:2]
    is_spelt = layout.length <= 40 and not layout.lesson.family.numbers
    chart = Chart(
        "bars" if layout.length <= _MOST_BARS or layout.lesson.room else "lines",
        area,
        f"Above 0 favours “{first}”, and below 0 “{second}”",
        f"The log-odds of {first} against {second}, after each step.",
        layout.lesson.observation_name if is_spelt else layout.lesson.step_name,
        "log-odds so far",
        [Series("log-odds", odds, colours.POSTERIOR.colour)],
        steps[:, int(is_spelt)],
        (None, None),
        every_category=is_spelt,
        worded=is_spelt,
        legend=False,
    )
    return dated(layout, chart)
