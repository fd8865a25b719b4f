"""Formulas and cells that turn counts into probabilities, whatever they were counted from."""

from collections.abc import Sequence

from xlhmm.lesson.counting import pseudocount_names
from xlhmm.lesson.grid import grid_parts, row_labels
from xlhmm.lesson.model import INITIAL, Lesson
from xlhmm.lesson.networks.network import FIXED
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import column_sums
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.spreadsheet.styles import Look
from xlhmm.workbook.grid import GridCells
from xlhmm.workbook.networks.tables import compute_tables
from xlhmm.workbook.tables import Entry, TableCells

COUNT = Numbers(0, 1e9)


def relative_frequency(count: object, total: object, outcomes: int, previous: Area) -> str:
    """A smoothed count over its total, or the previous value where that total is 0."""
    divisor = f"{total}+{outcomes}*smoothing"
    return f"IF({divisor}=0,{previous},({count}+smoothing)/({divisor}))"


def frequency_log(count: object, total: object) -> str:
    """What an outcome adds to the log-likelihood when its probability is its relative frequency."""
    return f"IF({count}=0,0,{count}*LN({count}/{total}))"


def perplexity_of(log_likelihood: object, lesson: Lesson) -> str:
    """Under densities it has no bound, so it is held at about the greatest number that a cell can hold."""
    return f"EXP(MIN(709,-{log_likelihood}/events))" if lesson.family.numbers else f"EXP(-{log_likelihood}/events)"


def add_count_table(
    sheet: Sheet, table: GridCells, k: int, part: str, formula: Formula, quantity: Look, total: str
) -> None:
    """One part of trellis k's table of counts, with its row of totals."""
    area, names = table.parts[part], grid_parts(table.lesson)[part]
    sheet.label(area.before(), row_labels(table.lesson, "c")[names.place[0]], quantity.head)
    style, meaning = quantity.cell.showing(styles.COUNT), f"the expected count c({{r}}|{{c}}) in trellis {k}"
    sheet.compute(f"{part}_count_{k}", area, formula, style, meaning, None, names.outcomes, names.conditions)
    sums = table.sums[1 + table.transitions.index(area) if area in table.transitions else 0, :-1]
    sheet.label(sums.before(), [total], styles.LABEL)
    sheet.compute(f"{part}_count_sum_{k}", sums, column_sums(area), quantity.total, "a total of counts")


def criterion(name: str, log_likelihood: Area) -> str:
    """AIC or BIC."""
    cost = "2" if name == "aic" else "LN(MAX(1,observations_seen))"
    return f"-2*{log_likelihood}+{cost}*free_parameters"


def dividing(lesson: Lesson, counts: Sequence[Area], added: str, totals: Sequence[Area] = ()) -> Entry:
    """Each count plus the cell named `added`, over the total of those. A column with neither is uniform."""

    def formula(index: int, row: int, column: int) -> str:
        table, count = lesson.network.tables[index], counts[index][row, column]
        if table.group not in lesson.counted_tables:
            return f"{count}"
        outcomes = int((table.numbers[:, column] != FIXED).sum())
        total = f"{totals[index][0, column]:r}" if totals else f"SUM({counts[index][:, column]:r})"
        total += f"+{outcomes}*{added}"
        return f"IF({total}=0,1/{outcomes},({count}+{added})/({total}))"

    return formula


def add_counted_scenario(sheet: Sheet, lesson: Lesson, name: str, cells: TableCells, counts: Sequence[Area]) -> None:
    """A scenario after the first has a pseudocount of its own, under its table."""
    number, added = list(lesson.scenarios).index(name) + 1, pseudocount_names(lesson)[name]
    if name != INITIAL:
        cell = cells.bodies[0].below(gap=0 if lesson.is_plain else 1)[0, 0]
        sheet.label(cell.before(), ["pseudocount"], styles.LABEL)
        sheet.control(added, cell, [lesson.scenarios[name].table.pseudocount], COUNT)
    formula = dividing(lesson, counts, added)
    compute_tables(sheet, lesson.network, cells.own, f"table_scenario_{number}", f"in scenario {number}", formula)
