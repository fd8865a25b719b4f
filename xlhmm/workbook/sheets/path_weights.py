"""On the Decoding sheet: the probability of each whole path, in its two parts, and its share of all paths."""

from dataclasses import replace
from functools import partial

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.plan import Formula
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import BELOW_ANY_PATH
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.step_table import StepTable

_TITLES = {"viterbi": "best path", "posterior": "likeliest states", "my_path": "my path"}
"""The three paths, by the word that their keys begin with."""
_LOG = styles.WORKING.showing(styles.LOGARITHM)
_PROBABILITY = replace(styles.PARAMETER, number="[=0]0;[<0.0001]0.000E+00;0.000000", shrink=True)


def nodes_on(table: StepTable, path: str) -> Area:
    """The column with the number of a path's node at each step. Most models' nodes are their states."""
    return table[f"{path}_node" if f"{path}_node" in table else f"{path}_number"]


def add_path_columns(table: StepTable, layout: Layout, path: str, state_number: Formula) -> None:
    """Add the number of a path's state at each step, and the logarithms of the move into it and of its emission."""
    add = partial(table.add, look=colours.WORKINGS, style=_LOG)
    numbers = add(f"{path}_number", state_number, heads=["state no."], style=styles.WORKING)
    add(f"{path}_move_log", lambda t, _: _ln_move(layout, nodes_on(table, path), t), heads=["ln move"])
    last = add(
        f"{path}_emission_log", lambda t, _: _ln_emission(layout, nodes_on(table, path), t), heads=["ln emission"]
    )
    table.band(numbers.through(last), _TITLES[path], colours.WORKINGS)

    def pair_number(t: int, _: int) -> str:
        if path == "viterbi":
            return layout.nodes.number_of(table["viterbi_node_name"][t, 0])
        before = layout.n + 1 if t in layout.lesson.firsts else numbers[t - 1, 0]
        return pick(table["node_after"], before, numbers[t, 0])

    if layout.lesson.has_more_nodes:
        table.add(f"{path}_node", pair_number, heads=["pair no."])


def _ln_move(layout: Layout, nodes: Area, t: int) -> str:
    weights, steps, here = layout.chain.weights, layout.sequences, nodes[t, 0]
    if t in steps.firsts:
        entering, used = weights.opening_at(t, here), here
    else:
        entering, used = weights.move_at(t, nodes[t - 1, 0], here), nodes[t - 1 : t + 1, 0]
    log = _ln(entering)
    if weights.stop:
        log = steps.if_last(t, _ln(f"{entering}*{pick(weights.stop, 1, here)}"), lambda: _ln(entering))
    return _if_possible(layout, used, log)


def _ln_emission(layout: Layout, nodes: Area, t: int) -> str:
    if densities := layout.chain.trellis.densities:
        log = pick(densities.logs[t, :], 1, nodes[t, 0], f"{densities.logs[t, :]}")
        log = f'IF({log}<{BELOW_ANY_PATH},"−∞",{log})'
    else:
        log = _ln(layout.chain.evidence_at(t, nodes[t, 0]))
    return _if_possible(layout, nodes[t, 0], log)


def _if_possible(layout: Layout, nodes: Area, log: str) -> str:
    """A pair of states that can never occur has the number 0, and a path through it is impossible."""
    return f'IF(MIN({nodes})=0,"−∞",{log})' if (layout.lesson.node_after < 0).any() else log


def add_path_weights(table: StepTable, layout: Layout, summary: Area) -> None:
    """Weigh the paths in `summary`, which has a row for each and five columns, and all paths in the row under it."""
    sheet = table.sheet
    sheet.label(summary.above(), ["p(path)", "p(data|path)", "product", "its ln", "share"])
    sheet.fit(summary, ["0.000E-000"])
    for row, (path, title) in enumerate(_TITLES.items()):
        sheet.write(summary[row, 0].moved(0, -2).sized(1, 2), title, styles.LABEL)
        _totals(table, layout, path, summary[row, :])
    everything, likelihood = summary.below(), layout.chain.block.log_likelihood
    sheet.write(everything[0, 0].moved(0, -2).sized(1, 2), "all paths: p(data)", styles.LABEL)
    style = styles.PARAMETER.showing(styles.LOGARITHM)
    sheet.compute("log_likelihood_shown", everything[0, 3], f"{likelihood}", style, "ln p(data)")
    sheet.compute("data_probability", everything[0, 2], _exp(everything[0, 3]), _PROBABILITY, "p(data)")
    sheet.names["data_probability"] = everything[0, 2]


def _exp(log: Area) -> str:
    return f'IF(ISTEXT({log}),0,IF({log}<-690,"< 1E-299",IF({log}>690,"> 1E+299",EXP({log}))))'


def _ln(value: str) -> str:
    return f'IF({value}>0,LN({value}),"−∞")'


def _totals(table: StepTable, layout: Layout, path: str, row: Area) -> None:
    sheet, title = table.sheet, _TITLES[path]
    logs = table[f"{path}_move_log"].through(table[f"{path}_emission_log"])
    sums, log = logs.above(2), row[0, 3]
    sheet.write(sums.before(), "total", styles.WORKING)
    sheet.compute(
        f"{path}_log_parts",
        sums,
        lambda _, c: f'IF(COUNT({logs[:, c]})<{layout.sequences.count},"−∞",SUM({logs[:, c]}))',
        _LOG,
        f"a total of the logarithms of the {title}",
    )
    sheet.compute(f"{path}_parts", row[0, :2], lambda _, c: _exp(sums[0, c]), _PROBABILITY, f"a part of the {title}")
    share = f"IF(ISTEXT({log}),0,EXP(MAX(-700,{log}-{layout.chain.block.log_likelihood})))"
    for name, cell, formula, style in (
        ("probability", row[0, 2], _exp(log), replace(_PROBABILITY, bold=True)),
        ("log_probability", log, f'IF(COUNT({sums})<2,"−∞",SUM({sums}))', _PROBABILITY.showing(styles.LOGARITHM)),
        ("share", row[0, 4], share, _PROBABILITY.showing("[=0]0;[<0.0001]0.0E+00;0.00%")),
    ):
        sheet.compute(f"{path}_{name}", cell, formula, style, f"the {name.replace('_', '-')} of the {title}")
        sheet.names[f"{path}_{name}"] = cell
