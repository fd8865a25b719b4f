"""The Decoding sheet: the best path by backpointers, the likeliest state at each step, and a path of one's own."""

from dataclasses import replace
from functools import partial

from xlhmm.lesson.table import START
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.page import fit_screen, new_sheet
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.workbook import colours, maxima
from xlhmm.workbook.dense_trellis import forward_at
from xlhmm.workbook.layout import DECODING, Layout
from xlhmm.workbook.lost_states import watch_dense
from xlhmm.workbook.recurrence import Forward
from xlhmm.workbook.sheets.log_viterbi import LogViterbi
from xlhmm.workbook.sheets.path_weights import add_path_columns, add_path_weights, nodes_on
from xlhmm.workbook.sheets.scoring import add_scores
from xlhmm.workbook.step_table import StepTable
from xlhmm.workbook.trellis_columns import TrellisColumns
from xlhmm.workbook.widgets import add_margin, colour_states, rule_sequences, say_iteration, state_choices

_HINT = "Viterbi finds the one best path. The likeliest states need not form a path. Type your own into “my path”."
_TOP = 14
_NAME = replace(styles.CENTRED, bold=True)


def chain_decoding_sheet(layout: Layout) -> Sheet:
    """The Decoding sheet of a chain."""
    lesson, sheet = layout.lesson, new_sheet(DECODING, "Reading off the hidden states", _HINT)
    say_iteration(sheet, layout, sheet.at(3, 2, 1, 3))
    summary = sheet.at(5, 4, 3, 5)

    table = StepTable(sheet, layout.sequences, _TOP)
    logs = LogViterbi(layout, table)
    margin = add_margin(table, layout)
    _add_readings(table, layout, logs)
    known = table.reserve("known") if lesson.is_scored else None
    mu = _add_viterbi(table, layout, logs)
    posterior = _add_posterior(table, layout)
    scores = table.reserve("scores", layout.n + 1, gap=1) if known else None
    logs.add_workings(base=summary.after(2, gap=3)[0, :])
    _add_workings(table, layout, mu.cells.alpha)
    known_numbers = table.reserve("known_number")
    if lesson.has_more_nodes:
        _add_pairs_of_states(table, layout, logs)

    add_path_weights(table, layout, summary)
    _verdict(table, layout)
    _highlights(table, layout, mu.cells.alpha)
    rule_sequences(sheet, layout, margin.through(posterior))
    if known and scores:
        decoded = [table["viterbi_number"], table["posterior_number"]]
        add_scores(sheet, layout, known, decoded, known_numbers, scores, summary.after(2)[:2, :])
    if layout.scaled and not lesson.viterbi:  # otherwise μ is a copy of a trellis that Checks watches
        watch_dense(sheet, layout, mu, layout.chain.block, "decoding")
    sheet.names |= {key: table[key] for key in ("viterbi_path", "posterior_path", "backpointers", "mu_on_path")}
    fit_screen(sheet, scores or logs.transitions.sized(layout.length, layout.chain.n + 1))
    return sheet


def _on_best_path(table: StepTable, by_node: Area, t: int) -> str:
    """Of a group with a column for each node, the cell that the best path passes through at step t."""
    return pick(by_node[t, :], 1, nodes_on(table, "viterbi")[t, 0], f"{by_node[t, :]}")


def _traced_back(table: StepTable, layout: Layout, logs: LogViterbi, t: int, _: int) -> str:
    """The name of the best path's node at step t."""
    ending = layout.nodes.word_at(logs.first_best(t, logs.stop))
    return table.steps.if_last(t, ending, lambda: _on_best_path(table, table["backpointers"], t + 1))


def _add_readings(table: StepTable, layout: Layout, logs: LogViterbi) -> None:
    """The three paths by name, where the first two differ, and where the best one has a tie."""

    def best_state(t: int, column: int) -> str:
        if layout.lesson.has_more_nodes:
            return layout.states.word_at(layout.chain.state_of(nodes_on(table, "viterbi")[t, 0]))
        return _traced_back(table, layout, logs, t, column)

    def likeliest_state(t: int, _: int) -> str:
        return layout.states.word_at(table["posterior_number"][t, 0])

    def differ(t: int, _: int) -> str:
        return f'IF({table["viterbi_number"][t, 0]}={table["posterior_number"][t, 0]},"","differ")'

    def tied(t: int, _: int) -> str:
        nodes = nodes_on(table, "viterbi")
        at_the_end = logs.rivals(t, nodes[t, 0], None)
        rivals = table.steps.if_last(t, at_the_end, lambda: logs.rivals(t, nodes[t, 0], nodes[t + 1, 0]))
        return f'IF({rivals}>1,"tie","")'

    add = partial(table.add, look=colours.PRODUCT, style=_NAME)
    note = "Start from the best last state, and follow the lit backpointers up the sheet."
    best = add("viterbi_path", best_state, heads=["best path"], note=note)
    note = "The state with the greatest posterior. It makes the fewest expected mistakes."
    add("posterior_path", likeliest_state, heads=["likeliest"], note=note)
    mine = _add_my_path(table, layout)
    add("differ", differ, heads=["differ"], note="The best path and the likeliest state disagree here.")
    note = "Another state would do as well here, given the rest of the path. The earlier state wins."
    tie = add("tie", tied, heads=["tie"], note=note)
    table.band(best.through(tie), "decoded", colours.PRODUCT)
    table.sheet.fit(best.through(mine), layout.lesson.states)


def _add_my_path(table: StepTable, layout: Layout) -> Area:
    """Each cell that the lesson does not fill follows the best path, until it is typed over."""
    sheet, given = table.sheet, layout.lesson.my_path
    mine, best = table.reserve("my_path"), table["viterbi_path"]
    note = "It follows the best path until you type a state. To get that back, copy a yellow cell."
    if given:
        note = "The lesson's own path. Type other states to weigh another."
        sheet.fill(mine[: len(given), 0], lambda t, _: given[t], styles.TEXT_INPUT)
    if rest := range(len(given), layout.length):
        sheet.compute("my_path", mine, lambda t, _: f"{best[t, 0]}", styles.INPUT, "my path at step {r}", rest)
    sheet.label(mine.above(), ["my path"], colours.PRODUCT.head)
    sheet.notes.append((mine.above(), note))
    sheet.accept("my_path", mine, state_choices(layout))
    return mine


def _add_viterbi(table: StepTable, layout: Layout, logs: LogViterbi) -> Forward:
    """μ, its logarithm, and for each cell the node before it on the best path, which the logarithms decide."""
    sheet, lesson = table.sheet, layout.lesson
    mu = Forward(layout.chain.weights, forward_at(layout, table.columns), viterbi=True)
    TrellisColumns(sheet, layout, True, "decoding", "on the Decoding sheet").forward(mu)
    sheet.names["mu_shown"] = mu.cells.alpha
    if mu.cells.divisor:
        sheet.names["mu_divisor"] = mu.cells.divisor
    scores = logs.add_scores()
    pointers = table.add(
        "backpointers",
        lambda t, j: f'IF(ISTEXT({scores[t, j]}),"–",{layout.nodes.word_at(logs.came_from(t, j))})',
        heads=[lesson.letters.pointer.replace("#", node) for node in lesson.nodes],
        band="came from",
        look=colours.ALPHA,
        style=replace(colours.ALPHA.cell, align="center", number="General"),
        note="The state one step earlier on the best path into this state.",
        only=lesson.later_steps,
    )
    sheet.fit(pointers, lesson.nodes)
    return mu


def _add_posterior(table: StepTable, layout: Layout) -> Area:
    return table.add(
        "posterior_shown",
        lambda t, j: layout.chain.pooled(layout.chain.trellis.posterior[t, :], j),
        heads=[f"{layout.lesson.letters.posterior}({state})" for state in layout.lesson.states],
        band="posterior",
        look=colours.POSTERIOR,
        rows=layout.length,
    )


def _add_workings(table: StepTable, layout: Layout, mu: Area) -> None:
    """Each path's state numbers and logarithms, and the best path's μ."""
    number_of = layout.states.number_of
    add_path_columns(table, layout, "viterbi", lambda t, _: number_of(table["viterbi_path"][t, 0]))
    add_path_columns(table, layout, "posterior", lambda t, _: maxima.first_best(table["posterior_shown"][t, :]))
    add_path_columns(table, layout, "my_path", lambda t, _: number_of(table["my_path"][t, 0]))
    table.add(
        "mu_on_path",
        lambda t, _: _on_best_path(table, mu, t),
        heads=[f"its {layout.lesson.letters.best}"],
        band="best path",
        look=colours.WORKINGS,
        style=styles.WORKING.showing(styles.TINY),
    )


def _add_pairs_of_states(table: StepTable, layout: Layout, logs: LogViterbi) -> None:
    """Where a node is a pair of states: the best path's pairs, and a table that gives those of the other paths."""
    sheet, lesson = table.sheet, layout.lesson
    names = table.add("viterbi_node_name", partial(_traced_back, table, layout, logs), heads=["best pair"], style=_NAME)
    sheet.fit(names, lesson.nodes)
    lookup = table.reserve("node_after", layout.n, rows=layout.n + 1, gap=2)
    sheet.write(lookup.before().above(1), "The pair that each state makes with the one before", styles.CAPTION)
    sheet.label(lookup.above(), lesson.states)
    sheet.label(lookup.before(), [f"after {state}" for state in (*lesson.states, START)], styles.LABEL)
    sheet.fill(lookup, lambda r, c: int(lesson.node_after[r, c]) + 1, styles.WORKING)
    sheet.followed.append(lookup)


def _verdict(table: StepTable, layout: Layout) -> None:
    sheet, name = table.sheet, layout.lesson.step_name
    line, moves, count = sheet.at(10, 2, 1, 12), table["posterior_move_log"], layout.sequences.count
    warning = literal(f"Warning: the likeliest states form an impossible path, of probability 0. It breaks at {name} ")
    agreement = f'"The two readings differ in "&COUNTIF({table["differ"]},"differ")&" of "&{count}&" places."'
    formula = f'IF(COUNT({moves})={count},{agreement},{warning}&MATCH("−∞",{moves},0)&".")'
    unknown = literal("Warning: my path has a cell that is not a state.")
    formula = f"IF(COUNT({table['my_path_number']})<{count},{unknown},{formula})"
    sheet.compute("decoding_verdict", line, formula, replace(styles.VERDICT, wrap=False), "the verdict on the paths")
    sheet.rules.append(Rule([line[0, 0]], f'LEFT({line[0, 0]},7)="Warning"', styles.BAD))


def _highlights(table: StepTable, layout: Layout, mu: Area) -> None:
    """Mark where my path is faulty or strays, colour the states, and light the cells that the readings pass through."""
    sheet, mine, differ = table.sheet, table["my_path"], table["differ"]
    my_number, best_number = table["my_path_number"][0, 0], table["viterbi_number"][0, 0]
    sheet.rules.append(Rule([mine], f'NOT(ISNUMBER({my_number}))*({table["steps"][0, 0]}<>"")', styles.BAD))
    sheet.rules.append(Rule([mine], f"{my_number}<>{best_number}", styles.MARKED))
    for path in ("viterbi", "posterior"):
        colour_states(sheet, table[f"{path}_path"], table[f"{path}_number"], layout.n)

    def light(area: Area, numbers: Area, fill: str | None) -> None:
        is_on_path = f"COLUMN()-COLUMN({area[0, 0]:rc})+1={numbers[0, 0]:c}"
        sheet.rules.append(Rule([area], is_on_path, styles.Style(fill=fill, bold=True)))

    for area in (mu, table["log_viterbi"], table["backpointers"]):
        light(area, nodes_on(table, "viterbi"), styles.tint(colours.ALPHA.colour, 0.45))
    light(table["posterior_shown"], table["posterior_number"], colours.POSTERIOR.head.fill)
    sheet.rules.append(Rule([differ.through(table["tie"])], f'{differ[0, 0]}<>""', styles.MARKED))
