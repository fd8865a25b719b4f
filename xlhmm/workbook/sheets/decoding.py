"""The Decoding sheet: the best path by backpointers, beside the likeliest state at each step."""

from dataclasses import dataclass, replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.page import fit_screen, headed, new_sheet
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.workbook import colours, maxima
from xlhmm.workbook.blocks import ForwardCells
from xlhmm.workbook.layout import DECODING, Layout
from xlhmm.workbook.maxima import NEARLY
from xlhmm.workbook.recurrence import Forward
from xlhmm.workbook.sheets.scoring import add_scores
from xlhmm.workbook.trellis_columns import TrellisColumns
from xlhmm.workbook.widgets import colour_states, copy_observations, number_steps, rule_sequences, say_iteration

_TOP = 13
_NAME = replace(styles.CENTRED, bold=True)
_WORKINGS = styles.Quantity("7C8694", "General")
_LIT = styles.Style(fill=styles.tint(colours.ALPHA.colour, 0.45), bold=True)


@dataclass(frozen=True)
class _Path:
    """One way of reading off the states."""

    key: str
    title: str
    names: Area
    numbers: Area
    factors: Area
    logs: Area


@dataclass(frozen=True)
class _Cells:
    """The sheet's columns, from left to right."""

    steps: Area
    observations: Area
    differ: Area
    tie: Area
    known: Area | None
    forward: ForwardCells
    back: Area
    posterior: Area
    scores: Area | None
    mu_on_path: Area
    best: _Path
    likeliest: _Path
    known_numbers: Area

    @staticmethod
    def on(sheet: Sheet, layout: Layout) -> "_Cells":
        columns = Columns(sheet.at(_TOP, 2, layout.length))
        steps, observations, best, likeliest, differ, tie = (columns.take() for _ in range(6))
        known = columns.take_if(layout.lesson.known_states)
        forward, back, posterior = layout.forward_at(columns), columns.take(layout.n), columns.take(layout.n)
        scores = columns.take(layout.n + 1, gap=1) if known else None
        numbers, mu_on_path, factors, logs = columns.take(2, gap=1), columns.take(), columns.take(2), columns.take(2)
        return _Cells(
            *(steps, observations, differ, tie, known, forward, back, posterior, scores, mu_on_path),
            _Path("viterbi", "best path", best, numbers[:, 0], factors[:, 0], logs[:, 0]),
            _Path("posterior", "likeliest", likeliest, numbers[:, 1], factors[:, 1], logs[:, 1]),
            columns.take(),
        )


def decoding_sheet(layout: Layout) -> Sheet:
    hint = "Viterbi finds the one best path. The likeliest states are picked step by step, and need not form a path."
    sheet = new_sheet(DECODING, "Reading off the hidden states", hint)
    say_iteration(sheet, layout, sheet.at(3, 2, 1, 3))
    cells = _Cells.on(sheet, layout)
    _steps(sheet, layout, cells)
    _backpointers(sheet, layout, cells)
    _best_path(sheet, layout, cells)
    _likeliest_states(sheet, layout, cells)
    for path in (cells.best, cells.likeliest):
        _weigh(sheet, layout, path)
        colour_states(sheet, path.names, path.numbers, layout.n)
        sheet.names[f"{path.key}_path"] = path.names
    _summary(sheet, layout, (cells.best, cells.likeliest), cells.differ)
    _headings(sheet, layout, cells)
    _highlights(sheet, layout, cells)
    if cells.known and cells.scores:
        decoded = cells.best.numbers.through(cells.likeliest.numbers)
        add_scores(sheet, layout, cells.known, decoded, cells.known_numbers, cells.scores, sheet.at(6, 6, 2, 2))
    fit_screen(sheet, cells.scores or cells.posterior)
    return sheet


def _column(
    sheet: Sheet, layout: Layout, key: str, area: Area, formula: Formula, style: styles.Style, meaning: str
) -> None:
    sheet.compute(key, area, layout.sequences.down(formula), style, meaning + " at step {r}")


def _steps(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    lesson = layout.lesson
    sheet.label(cells.steps.above().sized(1, 2), [lesson.step_name, lesson.observation_name])
    number_steps(sheet, layout, cells.steps)
    copy_observations(sheet, layout, cells.observations, "observations")
    sheet.fit(cells.observations, [*lesson.symbols, *lesson.words])


def _backpointers(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    """Write μ, and for each of its cells the state before it on the best path."""
    lesson, transition, mu = layout.lesson, layout.shown.table.transition, cells.forward.alpha
    columns = TrellisColumns(sheet, layout, True, "decoding", "on the Decoding sheet")
    columns.forward(Forward(layout.weights(layout.shown), cells.forward, viterbi=True))
    sheet.compute(
        "backpointer",
        cells.back,
        layout.sequences.down(lambda t, j: layout.states.word_at(maxima.first_best(mu[t - 1, :], transition[j, :]))),
        replace(colours.ALPHA.cell, align="center", number="General"),
        "the backpointer of {c} at step {r}",
        lesson.later_steps,
        across=lesson.states,
    )
    sheet.names["mu_shown"] = mu
    if cells.forward.divisor:
        sheet.names["mu_divisor"] = cells.forward.divisor


def _best_path(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    table, steps, mu, best = layout.shown.table, layout.sequences, cells.forward.alpha, cells.best

    def at_state(area: Area, t: int) -> str:
        return pick(area[t, :], 1, best.numbers[t, 0], f"{area[t, :]}")

    def traced_back(t: int, _: int) -> str:
        ending = (
            layout.states.word_at(maxima.first_best(mu[t, :], table.stop))
            if t in steps.lasts or t in steps.open
            else ""
        )
        return steps.if_last(t, ending, lambda: at_state(cells.back, t + 1))

    def tied(t: int, _: int) -> str:
        """Whether a second state leads into the rest of the path as well as the chosen one does."""
        here, row, nearly = best.numbers[t, 0], f"{mu[t, :]}", f"{NEARLY}*{cells.mu_on_path[t, 0]}"

        def going_on() -> str:
            onward = pick(table.transition, best.numbers[t + 1, 0], here)
            good = f"({row}*{table.transition:rc}>={nearly}*{onward})"
            return f"SUMPRODUCT({good}*({layout.state_numbers:rc}={best.numbers[t + 1, 0]}))"

        ending = f"{row}*{table.stop:rc}>={nearly}*{pick(table.stop, 1, here)}" if table.stop else f"{row}>={nearly}"
        return f'IF({steps.if_last(t, f"SUMPRODUCT(({ending})*1)", going_on)}>1,"tie","")'

    def number(t: int, _: int) -> str:
        return layout.states.number_of(best.names[t, 0])

    faint = styles.WORKING.showing(styles.TINY)
    _column(sheet, layout, "viterbi_path", best.names, traced_back, _NAME, "the best path's state")
    _column(
        sheet, layout, "viterbi_number", best.numbers, number, styles.WORKING, "the number of the best path's state"
    )
    _column(sheet, layout, "mu_on_path", cells.mu_on_path, lambda t, _: at_state(mu, t), faint, "the path's μ")
    _column(sheet, layout, "tie", cells.tie, tied, _NAME, "the mark of a tie")
    sheet.names["mu_on_path"] = cells.mu_on_path


def _likeliest_states(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    exact, path, states = layout.shown.trellis.posterior, cells.likeliest, layout.lesson.states

    def number(t: int, _: int) -> str:
        return maxima.first_best(cells.posterior[t, :])

    def name(t: int, _: int) -> str:
        return layout.states.word_at(path.numbers[t, 0])

    def differ(t: int, _: int) -> str:
        return f'IF({cells.best.numbers[t, 0]}={path.numbers[t, 0]},"","differ")'

    style, meaning = colours.POSTERIOR.cell, "p({c}) at step {r}"
    sheet.compute("posterior_shown", cells.posterior, lambda t, j: f"{exact[t, j]}", style, meaning, across=states)
    _column(
        sheet, layout, "posterior_number", path.numbers, number, styles.WORKING, "the number of the likeliest state"
    )
    _column(sheet, layout, "posterior_path", path.names, name, _NAME, "the likeliest state")
    _column(sheet, layout, "differ", cells.differ, differ, _NAME, "the difference")


def _headings(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    states, best, likeliest = layout.lesson.states, cells.best, cells.likeliest
    titles = [best.title, likeliest.title]
    headed(sheet, best.names.through(cells.tie), [*titles, "differ", "tie"], "decoded", colours.PRODUCT)
    headed(sheet, cells.back, [f"← {state}" for state in states], "came from", colours.ALPHA)
    headed(sheet, cells.posterior, [f"p({state})" for state in states], "posterior", colours.POSTERIOR)
    headed(sheet, best.numbers.through(likeliest.numbers), titles, "state no.", _WORKINGS)
    headed(sheet, cells.mu_on_path, ["best path"], "its μ", _WORKINGS)
    headed(sheet, best.factors.through(likeliest.factors), titles, "transition × emission", _WORKINGS)
    headed(sheet, best.logs.through(likeliest.logs), titles, "its ln", _WORKINGS)
    for area in (best.names.through(likeliest.names), cells.back):
        sheet.fit(area, states)
    pointer = "The state one step earlier on the best path into this state."
    sheet.notes += [
        (best.names.above(), "Start from the best last state, and follow the lit backpointers up the sheet."),
        (likeliest.names.above(), "The state with the greatest posterior. It makes the fewest expected mistakes."),
        (cells.tie.above(), "Another state would do as well here, given the rest of the path. The earlier state wins."),
        *((cells.back.above()[0, j], pointer) for j in range(layout.n)),
    ]


def _highlights(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    for area, path, style in (
        (cells.forward.alpha, cells.best, _LIT),
        (cells.back, cells.best, _LIT),
        (cells.posterior, cells.likeliest, colours.POSTERIOR.head),
    ):
        lit = f"COLUMN()-COLUMN({area[0, 0]:rc})+1={path.numbers[0, 0]:c}"
        sheet.rules.append(Rule([area], lit, styles.Style(fill=style.fill, bold=True)))
    sheet.rules.append(Rule([cells.differ.through(cells.tie)], f'{cells.differ[0, 0]}<>""', styles.MARKED))
    rule_sequences(sheet, layout, cells.steps.through(cells.posterior))


def _weigh(sheet: Sheet, layout: Layout, path: _Path) -> None:
    table, lesson = layout.shown.table, layout.lesson

    def factor(t: int, _: int) -> str:
        here = path.numbers[t, 0]
        entering = (
            pick(table.start, here) if t in lesson.firsts else pick(table.transition, here, path.numbers[t - 1, 0])
        )
        weight = f"{entering}*{layout.emissions.evidence_at(layout.shown, t, here)}"
        if not table.stop:
            return weight
        return layout.sequences.if_last(t, f"{weight}*{pick(table.stop, 1, here)}", lambda: weight)

    def log(t: int, _: int) -> str:
        return f'IF({path.factors[t, 0]}>0,LN({path.factors[t, 0]}),"−∞")'

    meaning = f"step {{r}}'s factor in the probability of the {path.title}"
    sheet.compute(
        f"{path.key}_factor", path.factors, layout.sequences.down(factor), styles.WORKING.showing(styles.TINY), meaning
    )
    sheet.compute(
        f"{path.key}_log",
        path.logs,
        layout.sequences.down(log),
        styles.WORKING.showing(styles.LOGARITHM),
        f"ln of {meaning}",
    )


def _summary(sheet: Sheet, layout: Layout, paths: tuple[_Path, _Path], differ: Area) -> None:
    area = sheet.at(6, 4, 2, 2)
    sheet.label(area.above(), ["probability", "its ln"])
    for row, path in enumerate(paths):
        probability, log = area[row, 0], area[row, 1]
        sheet.write(sheet.at(area.top + row, 2, 1, 2), ("best path", "likeliest states")[row], styles.LABEL)
        possible = f"MIN({path.factors})>0"
        formula, style = f'IF({possible},SUM({path.logs}),"−∞")', styles.PLAIN.showing(styles.LOGARITHM)
        sheet.compute(f"{path.key}_log_probability", log, formula, style, f"ln p of the {path.title}")
        formula, style = (
            f'IF({possible},IF({log}<-690,"< 1E-299",EXP({log})),0)',
            styles.PLAIN.showing(styles.TINY),
        )
        sheet.compute(f"{path.key}_probability", probability, formula, style, f"p of the {path.title}")
    line, logs, name = sheet.at(9, 2, 1, 12), paths[1].logs, layout.lesson.step_name
    warning = literal(f"Warning: the likeliest states form an impossible path, of probability 0. It breaks at {name} ")
    agreement = f'"The two readings differ in "&COUNTIF({differ},"differ")&" of "&{layout.sequences.count}&" places."'
    formula = f'IF(MIN({paths[1].factors})>0,{agreement},{warning}&MATCH("−∞",{logs},0)&".")'
    sheet.compute(
        "decoding_verdict", line, formula, replace(styles.VERDICT, wrap=False), "the verdict on the two paths"
    )
    sheet.rules.append(Rule([line[0, 0]], f'LEFT({line[0, 0]},7)="Warning"', styles.BAD))
