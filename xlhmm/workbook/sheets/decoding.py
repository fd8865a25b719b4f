"""The Decoding sheet: the best path by backpointers, beside the likeliest state at each step."""

from dataclasses import dataclass, replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.page import fit_screen, headed, new_sheet
from xlhmm.spreadsheet.plan import Choices, Formula, Rule, Sheet
from xlhmm.workbook import colours, maxima
from xlhmm.workbook.layout import DECODING, Layout
from xlhmm.workbook.maxima import NEARLY
from xlhmm.workbook.recurrence import Forward
from xlhmm.workbook.sheets.scoring import add_scores
from xlhmm.workbook.trellis_columns import TrellisColumns
from xlhmm.workbook.widgets import colour_states, copy_observations, rule_sequences, say_iteration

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


def decoding_sheet(layout: Layout, iteration: Area) -> Sheet:
    lesson, n, table = layout.lesson, layout.n, layout.shown.table
    hint = "Viterbi finds the one best path. The likeliest states are picked step by step, and need not form a path."
    sheet = new_sheet(DECODING, "Reading off the hidden states", hint)
    say_iteration(sheet, sheet.at(3, 2, 1, 3), iteration)
    columns = Columns(sheet.at(_TOP, 2, layout.length))
    steps, observations, best, likeliest, differ, tie = (columns.take() for _ in range(6))
    known = columns.take_if(lesson.known_states)
    forward = layout.forward_at(columns)
    back, posterior = columns.take(n), columns.take(n)
    scores = columns.take(n + 1, gap=1) if known else None
    columns.take()
    numbers, mu_on_path, factors, logs = columns.take(2), columns.take(), columns.take(2), columns.take(2)
    paths = (
        _Path("viterbi", "best path", best, numbers[:, 0], factors[:, 0], logs[:, 0]),
        _Path("posterior", "likeliest", likeliest, numbers[:, 1], factors[:, 1], logs[:, 1]),
    )

    sheet.label(steps.above().sized(1, 2), [lesson.step_name, lesson.observation_name])
    sheet.fill(steps, lambda t, _: t + 1, styles.LABEL)
    copy_observations(sheet, layout, observations, "observations")
    sheet.fit(observations, layout.symbols.words)
    headed(sheet, best.through(tie), ["best path", "likeliest", "differ", "tie"], "decoded", colours.PRODUCT)
    TrellisColumns(sheet, layout, True, "decoding", "on the Decoding sheet").forward(
        Forward(layout, table, forward, viterbi=True)
    )
    mu = forward.alpha

    def column(key: str, area: Area, formula: Formula, style: styles.Style, meaning: str) -> None:
        sheet.compute(key, area, formula, style, meaning + " at step {r}", across=lesson.states)

    headed(sheet, back, [f"← {state}" for state in lesson.states], "came from", colours.ALPHA)
    sheet.compute(
        "backpointer",
        back,
        lambda t, j: layout.states.word_at(maxima.first_best(mu[t - 1, :], table.transition[j, :])),
        replace(colours.ALPHA.cell, align="center", number="General"),
        "the backpointer of {c} at step {r}",
        layout.later_steps,
        across=lesson.states,
    )
    headed(sheet, posterior, [f"p({state})" for state in lesson.states], "posterior", colours.POSTERIOR)
    exact = layout.shown.trellis.posterior
    column("posterior_shown", posterior, lambda t, j: f"{exact[t, j]}", colours.POSTERIOR.cell, "p({c})")

    def traced_back(t: int, _: int) -> str:
        if t in lesson.lasts:
            return layout.states.word_at(maxima.first_best(mu[t, :], table.stop))
        return pick(back[t + 1, :], 1, numbers[t + 1, 0], f"{back[t + 1, :]}")

    def tied(t: int, _: int) -> str:
        """Whether a second state leads into the rest of the path as well as the chosen one does."""
        here, row = numbers[t, 0], f"{mu[t, :]}"
        if t not in lesson.lasts:
            onward = pick(table.transition, numbers[t + 1, 0], here)
            good = f"({row}*{table.transition:rc}>={NEARLY}*{mu_on_path[t, 0]}*{onward})"
            good += f"*({layout.state_numbers:rc}={numbers[t + 1, 0]})"
        elif table.stop:
            good = f"({row}*{table.stop:rc}>={NEARLY}*{mu_on_path[t, 0]}*{pick(table.stop, 1, here)})*1"
        else:
            good = f"({row}>={NEARLY}*{mu_on_path[t, 0]})*1"
        return f'IF(SUMPRODUCT({good})>1,"tie","")'

    column("viterbi_path", best, traced_back, _NAME, "the best path's state")
    for path, formula in zip(
        paths,
        (lambda t, _: layout.states.number_of(best[t, 0]), lambda t, _: maxima.first_best(posterior[t, :])),
        strict=True,
    ):
        column(
            f"{path.key}_number",
            path.numbers,
            formula,
            styles.WORKING,
            f"the number of the {path.title} state",
        )
    column(
        "posterior_path",
        likeliest,
        lambda t, _: layout.states.word_at(numbers[t, 1]),
        _NAME,
        "the likeliest state",
    )
    column(
        "differ",
        differ,
        lambda t, _: f'IF({numbers[t, 0]}={numbers[t, 1]},"","differ")',
        _NAME,
        "the difference",
    )
    faint = styles.WORKING.showing(styles.TINY)
    column(
        "mu_on_path",
        mu_on_path,
        lambda t, _: pick(mu[t, :], 1, numbers[t, 0], f"{mu[t, :]}"),
        faint,
        "the path's μ",
    )
    column("tie", tie, tied, _NAME, "the mark of a tie")
    headed(sheet, numbers, [path.title for path in paths], "state no.", _WORKINGS)
    headed(sheet, mu_on_path, ["best path"], "its μ", _WORKINGS)
    headed(sheet, factors, [path.title for path in paths], "transition × emission", _WORKINGS)
    headed(sheet, logs, [path.title for path in paths], "its ln", _WORKINGS)
    for path in paths:
        _weigh(sheet, layout, path)
        colour_states(sheet, path.names, path.numbers, n)
        sheet.names[f"{path.key}_path"] = path.names
    sheet.names |= {"mu_on_path": mu_on_path, "mu_shown": mu}
    if forward.divisor:
        sheet.names["mu_divisor"] = forward.divisor
    _summary(sheet, layout, paths, differ)
    for area in (best.through(likeliest), back):
        sheet.fit(area, lesson.states)
    for area, chosen, style in ((mu, 0, _LIT), (back, 0, _LIT), (posterior, 1, colours.POSTERIOR.head)):
        lit = f"COLUMN()-{area.left - 1}={numbers[0, chosen]:c}"
        sheet.rules.append(Rule([area], lit, styles.Style(fill=style.fill, bold=True)))
    sheet.rules.append(Rule([differ.through(tie)], f'{differ[0, 0]}<>""', styles.MARKED))
    rule_sequences(sheet, layout, steps.through(posterior))
    sheet.notes += [
        (best.above(), "Start from the best last state, and follow the lit backpointers up the sheet."),
        (likeliest.above(), "The state with the greatest posterior. It makes the fewest expected mistakes."),
        (
            tie.above(),
            "Another state would do as well here, given the rest of the path. The earlier state wins.",
        ),
        *((back.above()[0, j], "The state one step earlier on the best path into this state.") for j in range(n)),
    ]
    if known and scores:
        headed(sheet, known, ["state"], "known", colours.PRODUCT)
        sheet.fit(known, layout.labels.words)
        sheet.control("known_states", known, lesson.known_states, Choices(layout.labels.words, layout.labels.plural))
        add_scores(sheet, layout, known, numbers, columns.take(), scores, sheet.at(6, 6, 2, 2))
    fit_screen(sheet, scores or posterior)
    return sheet


def _weigh(sheet: Sheet, layout: Layout, path: _Path) -> None:
    table, lesson = layout.shown.table, layout.lesson

    def factor(t: int, _: int) -> str:
        here = path.numbers[t, 0]
        entering = (
            pick(table.start, here) if t in lesson.firsts else pick(table.transition, here, path.numbers[t - 1, 0])
        )
        ending = f"*{pick(table.stop, 1, here)}" if table.stop and t in lesson.lasts else ""
        return f"{entering}*{pick(table.lookup, layout.steps.symbol[t, 0], here)}{ending}"

    def log(t: int, _: int) -> str:
        return f'IF({path.factors[t, 0]}>0,LN({path.factors[t, 0]}),"−∞")'

    meaning = f"step {{r}}'s factor in the probability of the {path.title}"
    sheet.compute(f"{path.key}_factor", path.factors, factor, styles.WORKING.showing(styles.TINY), meaning)
    sheet.compute(f"{path.key}_log", path.logs, log, styles.WORKING.showing(styles.LOGARITHM), f"ln of {meaning}")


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
    agreement = f'"The two readings differ in "&COUNTIF({differ},"differ")&" of {layout.length} places."'
    formula = f'IF(MIN({paths[1].factors})>0,{agreement},{warning}&MATCH("−∞",{logs},0)&".")'
    sheet.compute(
        "decoding_verdict", line, formula, replace(styles.VERDICT, wrap=False), "the verdict on the two paths"
    )
    sheet.rules.append(Rule([line[0, 0]], f'LEFT({line[0, 0]},7)="Warning"', styles.BAD))
