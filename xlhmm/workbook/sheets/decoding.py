"""The Decoding sheet: the best path by backpointers, the likeliest state at each step, and a path of one's own."""

from dataclasses import dataclass, replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.page import fit_screen, headed, new_sheet
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.workbook import colours, maxima
from xlhmm.workbook.blocks import ForwardCells
from xlhmm.workbook.dense_trellis import forward_at
from xlhmm.workbook.digits import short_words
from xlhmm.workbook.layout import DECODING, Layout
from xlhmm.workbook.lost_states import watch_dense
from xlhmm.workbook.recurrence import Forward
from xlhmm.workbook.sheets.log_viterbi import LogViterbi
from xlhmm.workbook.sheets.pairs_of_states import add_pairs_of_states
from xlhmm.workbook.sheets.path_weights import Path, add_path_weights
from xlhmm.workbook.sheets.scoring import add_scores
from xlhmm.workbook.trellis_columns import TrellisColumns
from xlhmm.workbook.widgets import (
    colour_states,
    copy_observations,
    number_steps,
    rule_sequences,
    say_iteration,
    state_choices,
)

_TOP = 14
_NAME = replace(styles.CENTRED, bold=True)
_LIT = styles.Style(fill=styles.tint(colours.ALPHA.colour, 0.45), bold=True)


@dataclass(frozen=True)
class _Cells:
    steps: Area
    differ: Area
    tie: Area
    known: Area | None
    forward: ForwardCells
    logs: LogViterbi
    back: Area
    posterior: Area
    scores: Area | None
    best: Path
    likeliest: Path
    mine: Path
    mu_on_path: Area
    known_numbers: Area
    best_nodes: Area
    """The names of the nodes on the best path. Where the nodes are the states, that is `best.names`."""
    node_after: Area | None

    @staticmethod
    def on(sheet: Sheet, layout: Layout) -> "_Cells":
        n = layout.chain.n
        pairs = layout.lesson.has_more_nodes
        columns = Columns(sheet.at(_TOP, 2, layout.length))
        steps, names, differ, tie = columns.take(2), columns.take(3), columns.take(), columns.take()
        known = columns.take_if(layout.lesson.is_scored)
        forward, log_mu, back = forward_at(layout, columns), columns.take(n), columns.take(n)
        posterior = columns.take(layout.n)
        scores = columns.take(layout.n + 1, gap=1) if known else None
        table = columns.take(n + 1, gap=2).sized(n * len(layout.chain.table.transitions), n + 1)
        logs = LogViterbi(layout, log_mu, columns.take(n, gap=1), columns.take(n), table)

        def path(key: str, title: str, column: int) -> Path:
            workings = columns.take(3)
            return Path(key, title, names[:, column], workings, columns.take_if(pairs) or workings[:, 0])

        best, likeliest = path("viterbi", "best path", 0), path("posterior", "likeliest states", 1)
        mine = path("my_path", "my path", 2)
        return _Cells(
            *(steps, differ, tie, known, forward, logs, back, posterior, scores, best, likeliest, mine),
            mu_on_path=columns.take(),
            known_numbers=columns.take(),
            best_nodes=columns.take_if(pairs) or best.names,
            node_after=columns.take(layout.n, gap=2).sized(layout.n + 1, layout.n) if pairs else None,
        )

    @property
    def paths(self) -> tuple[Path, Path, Path]:
        return self.best, self.likeliest, self.mine


def chain_decoding_sheet(layout: Layout) -> Sheet:
    hint = "Viterbi finds the one best path. The likeliest states need not form a path. Type your own into “my path”."
    sheet = new_sheet(DECODING, "Reading off the hidden states", hint)
    say_iteration(sheet, layout, sheet.at(3, 2, 1, 3))
    cells, summary = _Cells.on(sheet, layout), sheet.at(5, 4, 3, 5)
    _steps(sheet, layout, cells.steps)
    cells.logs.write(sheet, summary.after(2, gap=3)[0, :])
    _backpointers(sheet, layout, cells)
    _best_path(sheet, layout, cells)
    _likeliest_states(sheet, layout, cells)
    _my_path(sheet, layout, cells)
    if cells.node_after:
        add_pairs_of_states(sheet, layout, cells.best_nodes, cells.paths, cells.node_after)
    add_path_weights(sheet, layout, cells.paths, summary)
    _verdict(sheet, layout, cells)
    _headings(sheet, layout, cells)
    _highlights(sheet, layout, cells)
    if cells.known and cells.scores:
        decoded = [cells.best.numbers, cells.likeliest.numbers]
        add_scores(sheet, layout, cells.known, decoded, cells.known_numbers, cells.scores, summary.after(2)[:2, :])
    if layout.scaled and not layout.lesson.viterbi:  # otherwise μ is a copy of a trellis that Checks watches
        mu = Forward(layout.chain.weights, cells.forward, viterbi=True)
        watch_dense(sheet, layout, mu, layout.chain.block, "decoding")
    fit_screen(sheet, cells.scores or cells.logs.table.sized(layout.length, layout.chain.n + 1))
    return sheet


def _column(
    sheet: Sheet, layout: Layout, key: str, area: Area, formula: Formula, style: styles.Style, meaning: str
) -> None:
    sheet.compute(key, area, layout.sequences.down(formula), style, meaning + " at step {r}")


def _steps(sheet: Sheet, layout: Layout, steps: Area) -> None:
    lesson = layout.lesson
    sheet.label(steps.above(), [lesson.step_name, lesson.observation_name])
    number_steps(sheet, layout, steps[:, 0])
    copy_observations(sheet, layout, steps[:, 1], "observations")
    sheet.fit(steps[:, 1], [*lesson.symbols, *short_words(lesson)])


def _backpointers(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    """Write μ, and for each of its cells the state before it on the best path, which the logarithms decide."""
    lesson, logs = layout.lesson, cells.logs
    columns = TrellisColumns(sheet, layout, True, "decoding", "on the Decoding sheet")
    columns.forward(Forward(layout.chain.weights, cells.forward, viterbi=True))

    def pointer(t: int, j: int) -> str:
        return f'IF(ISTEXT({logs.scores[t, j]}),"–",{layout.nodes.word_at(logs.came_from(t, j))})'

    style, meaning = replace(colours.ALPHA.cell, align="center", number="General"), "the backpointer of {c} at step {r}"
    formula = layout.sequences.down(pointer)
    sheet.compute("backpointers", cells.back, formula, style, meaning, lesson.later_steps, across=lesson.nodes)
    sheet.names |= {"mu_shown": cells.forward.alpha, "backpointers": cells.back}
    if cells.forward.divisor:
        sheet.names["mu_divisor"] = cells.forward.divisor


def _best_path(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    steps, logs, best = layout.sequences, cells.logs, cells.best

    def at_state(area: Area, t: int) -> str:
        return pick(area[t, :], 1, best.nodes[t, 0], f"{area[t, :]}")

    def traced_back(t: int, _: int) -> str:
        ending = layout.nodes.word_at(logs.first_best(t, logs.stop))
        return steps.if_last(t, ending, lambda: at_state(cells.back, t + 1))

    def tied(t: int, _: int) -> str:
        here = best.nodes[t, 0]
        rivals = steps.if_last(t, logs.rivals(t, here, None), lambda: logs.rivals(t, here, best.nodes[t + 1, 0]))
        return f'IF({rivals}>1,"tie","")'

    def number(t: int, _: int) -> str:
        return layout.states.number_of(best.names[t, 0])

    faint, mu = styles.WORKING.showing(styles.TINY), cells.forward.alpha
    key = "viterbi_node_name" if layout.lesson.has_more_nodes else "viterbi_path"
    _column(sheet, layout, key, cells.best_nodes, traced_back, _NAME, "the best path's state")
    _column(sheet, layout, "viterbi_number", best.numbers, number, styles.WORKING, "the best path's state number")
    _column(sheet, layout, "mu_on_path", cells.mu_on_path, lambda t, _: at_state(mu, t), faint, "the path's μ")
    _column(sheet, layout, "tie", cells.tie, tied, _NAME, "the mark of a tie")
    sheet.names |= {"viterbi_path": best.names, "mu_on_path": cells.mu_on_path}


def _likeliest_states(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    exact, path, states = layout.chain.trellis.posterior, cells.likeliest, layout.lesson.states

    def number(t: int, _: int) -> str:
        return maxima.first_best(cells.posterior[t, :])

    def name(t: int, _: int) -> str:
        return layout.states.word_at(path.numbers[t, 0])

    def differ(t: int, _: int) -> str:
        return f'IF({cells.best.numbers[t, 0]}={path.numbers[t, 0]},"","differ")'

    style, meaning = colours.POSTERIOR.cell, "p({c}) at step {r}"
    sheet.compute(
        "posterior_shown",
        cells.posterior,
        lambda t, j: layout.chain.pooled(exact[t, :], j),
        style,
        meaning,
        across=states,
    )
    _column(sheet, layout, "posterior_number", path.numbers, number, styles.WORKING, "the likeliest state's number")
    _column(sheet, layout, "posterior_path", path.names, name, _NAME, "the likeliest state")
    _column(sheet, layout, "differ", cells.differ, differ, _NAME, "the difference")
    sheet.names["posterior_path"] = path.names


def _my_path(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    """Each cell that the lesson does not fill follows the best path, until it is typed over."""
    mine, best, given = cells.mine, cells.best, layout.lesson.my_path
    if given:
        sheet.fill(mine.names[: len(given), 0], lambda t, _: given[t], styles.TEXT_INPUT)
    if rest := range(len(given), layout.length):
        meaning = "my path at step {r}"
        sheet.compute("my_path", mine.names, lambda t, _: f"{best.names[t, 0]}", styles.INPUT, meaning, rest)
    sheet.accept("my_path", mine.names, state_choices(layout))

    def number(t: int, _: int) -> str:
        return layout.states.number_of(mine.names[t, 0])

    _column(sheet, layout, "my_path_number", mine.numbers, number, styles.WORKING, "my path's state number")
    sheet.rules.append(Rule([mine.names], f'NOT(ISNUMBER({mine.numbers[0, 0]}))*({cells.steps[0, 0]}<>"")', styles.BAD))
    sheet.rules.append(Rule([mine.names], f"{mine.numbers[0, 0]}<>{best.numbers[0, 0]}", styles.MARKED))


def _verdict(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    line, moves, count = sheet.at(10, 2, 1, 12), cells.likeliest.logs[:, 0], layout.sequences.count
    name = layout.lesson.step_name
    warning = literal(f"Warning: the likeliest states form an impossible path, of probability 0. It breaks at {name} ")
    agreement = f'"The two readings differ in "&COUNTIF({cells.differ},"differ")&" of "&{count}&" places."'
    formula = f'IF(COUNT({moves})={count},{agreement},{warning}&MATCH("−∞",{moves},0)&".")'
    formula = f'IF(COUNT({cells.mine.numbers})<{count},"Warning: my path has a cell that is not a state.",{formula})'
    sheet.compute("decoding_verdict", line, formula, replace(styles.VERDICT, wrap=False), "the verdict on the paths")
    sheet.rules.append(Rule([line[0, 0]], f'LEFT({line[0, 0]},7)="Warning"', styles.BAD))


def _headings(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    states, letters, best = layout.lesson.states, layout.lesson.letters, cells.best.names
    heads = ["best path", "likeliest", "my path", "differ", "tie"]
    headed(sheet, best.through(cells.tie), heads, "decoded", colours.PRODUCT)
    headed(
        sheet,
        cells.back,
        [letters.pointer.replace("#", node) for node in layout.lesson.nodes],
        "came from",
        colours.ALPHA,
    )
    headed(
        sheet, cells.posterior, [f"{letters.posterior}({state})" for state in states], "posterior", colours.POSTERIOR
    )
    headed(sheet, cells.mu_on_path, [f"its {letters.best}"], "best path", colours.WORKINGS)
    sheet.fit(best.through(cells.mine.names), states)
    sheet.fit(cells.back, layout.lesson.nodes)
    sheet.set_width(cells.logs.table.before().before(), 2)
    pointer = "The state one step earlier on the best path into this state."
    sheet.notes += [
        (best.above(), "Start from the best last state, and follow the lit backpointers up the sheet."),
        (
            cells.likeliest.names.above(),
            "The state with the greatest posterior. It makes the fewest expected mistakes.",
        ),
        (
            cells.mine.names.above(),
            "The lesson's own path. Type other states to weigh another."
            if layout.lesson.my_path
            else "It follows the best path until you type a state. To get that back, copy a yellow cell.",
        ),
        (cells.differ.above(), "The best path and the likeliest state disagree here."),
        (cells.tie.above(), "Another state would do as well here, given the rest of the path. The earlier state wins."),
        *((cells.back.above()[0, j], pointer) for j in range(layout.chain.n)),
    ]


def _highlights(sheet: Sheet, layout: Layout, cells: _Cells) -> None:
    for path in (cells.best, cells.likeliest):
        colour_states(sheet, path.names, path.numbers, layout.n)
    lit = [(area, cells.best.nodes, _LIT) for area in (cells.forward.alpha, cells.logs.scores, cells.back)]
    for area, numbers, style in (*lit, (cells.posterior, cells.likeliest.numbers, colours.POSTERIOR.head)):
        here = f"COLUMN()-COLUMN({area[0, 0]:rc})+1={numbers[0, 0]:c}"
        sheet.rules.append(Rule([area], here, styles.Style(fill=style.fill, bold=True)))
    sheet.rules.append(Rule([cells.differ.through(cells.tie)], f'{cells.differ[0, 0]}<>""', styles.MARKED))
    rule_sequences(sheet, layout, cells.steps.through(cells.posterior))
