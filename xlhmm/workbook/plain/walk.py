"""The first sheet of a Markov chain with nothing hidden: one path, its factors and their running product.

Its trellis is still there, since names refer to it, but all that follows α says nothing and is folded away.
"""

from dataclasses import replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Chart, Formula, Rule, Series, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import Block
from xlhmm.workbook.emissions.categorical import CategoricalCells
from xlhmm.workbook.plain.layout import DIAGRAM_COLUMNS, PlainLayout
from xlhmm.workbook.sheets.state_diagram import MOST_NODES, StateDiagram
from xlhmm.workbook.widgets import dated

_WIDTH = 13
_NOTES = {
    "move": "Nothing is hidden, so the observations are the path.",
    "factor": "The probability of that move, from the table.",
    "product": "The probability of the sequence so far: the product above, times this step's factor.",
    "its ln": "The sum of the factors' logarithms, which goes on where the product has become too small.",
}


def add_walk(sheet: Sheet, layout: PlainLayout, block: Block, k: int) -> None:
    assert block.walk and isinstance(layout.emissions, CategoricalCells)
    table, steps, words, numbers = block.table, layout.sequences, layout.observations, layout.emissions.numbers
    factors, products, logs = (block.walk[:, column] for column in (1, 2, 3))

    def move(t: int, _: int) -> str:
        made = f'"START → "&{words[t, 0]:c}' if t in steps.firsts else f'{words[t - 1, 0]:c}&" → "&{words[t, 0]:c}'
        return steps.if_last(t, f'{made}&" → STOP"', lambda: made) if table.stop else made

    def factor(t: int, _: int) -> str:
        here = f"{numbers[t, 0]:c}"
        made = (
            pick(table.start, here) if t in steps.firsts else pick(table.transitions[0], here, f"{numbers[t - 1, 0]:c}")
        )
        return steps.if_last(t, f"{made}*{pick(table.stop, 1, here)}", lambda: made) if table.stop else made

    def product(t: int, _: int) -> str:
        return f"{factors[t, 0]}" if t in steps.firsts else f"{products[t - 1, 0]}*{factors[t, 0]}"

    def log(t: int, _: int) -> str:
        if t in steps.firsts:
            return f'IF({factors[t, 0]}=0,"−∞",LN({factors[t, 0]}))'
        return f'IF(OR({factors[t, 0]}=0,ISTEXT({logs[t - 1, 0]})),"−∞",{logs[t - 1, 0]}+LN({factors[t, 0]}))'

    cell = colours.ARCS.cell
    columns: dict[str, tuple[Formula, styles.Style]] = {
        "move": (move, replace(cell, number="General", align="center", shrink=True)),
        "factor": (factor, cell.showing(styles.PROBABILITY)),
        "product": (product, replace(cell, number="[=0]0;[<0.001]0.000E+00;0.00000", bold=True)),
        "log": (log, cell.showing(styles.LOGARITHM)),
    }
    sheet.set_width(block.walk, _WIDTH)
    sheet.fit(block.walk[:, 0], [f"{state} → {state}" for state in layout.lesson.states])
    headed(sheet, block.walk, list(_NOTES), "the one path", colours.ARCS)
    for column, ((name, (formula, style)), note) in enumerate(zip(columns.items(), _NOTES.values(), strict=True)):
        area = block.walk[:, column]
        sheet.compute(f"walk_{name}_{k}", area, steps.down(formula), style, f"the {name} at step {{r}} in trellis {k}")
        sheet.notes.append((area.above(), note))
    _fold_the_rest(sheet, layout, block)


def _fold_the_rest(sheet: Sheet, layout: PlainLayout, block: Block) -> None:
    """Columns that the table stands above cannot be folded, and so are blanked."""
    cells, table = block.trellis, block.table
    sheet.fold_rows(table.emitting)
    sheet.fold_rows(table.sums[0, :])
    idle = (cells.alpha if layout.scaled else cells.beta).above(1).through((cells.emitted or cells.posterior).below())
    shared = max(0, max(area.right for area in (table.body, *layout.first_inputs.values())) + 1 - idle.left)
    sheet.fold_columns(idle[:, shared:])
    if not layout.lesson.viterbi:
        sheet.set_width(cells.path, 2)
    if shared:
        blanked = idle[:, :shared]
        sheet.rules.insert(0, Rule([blanked], "1=1", styles.BLANKED))
        sheet.notes = [(area, note) for area, note in sheet.notes if not area.overlaps(blanked)]


def add_walk_charts(sheet: Sheet, layout: PlainLayout) -> None:
    """Each block has a chart of its factors, and the first also has the chain's diagram."""
    name = layout.lesson.step_name
    for block in layout.blocks:
        assert block.walk
        series = [Series("factor", block.walk[:, 1], colours.ARCS.colour)]
        title, alternative = f"The factor of each {name}", f"The probability of the move into each {name}."
        chart = Chart("bars", block.charts[:, :4], title, alternative, name, "probability", series, layout.steps)
        sheet.charts.append(dated(layout, replace(chart, legend=False)))
    first = layout.blocks[0]
    place: Area = first.charts[:, 4:].sized(28 + layout.n, DIAGRAM_COLUMNS)
    if layout.n <= MOST_NODES:
        workings = sheet.at(max(layout.steps.bottom, place.bottom, first.perplexity.bottom) + 50, place.left)
        StateDiagram.of_grid(first.table, first.table.leaving).add_to(sheet, "chain", place, workings)
    sheet.zoom_to(sheet.edge(place.after()) + 2)
