"""Table 0 on the first sheet: the inputs, which follow the scenario until they are typed over."""

from dataclasses import replace

from xlhmm.lesson.model import GIVEN, PRIOR
from xlhmm.lesson.table import transition_parts
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import column_sums
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.workbook.grid import GridCells, domain_of
from xlhmm.workbook.plain.layout import PlainLayout
from xlhmm.workbook.tables import FIXED_ENTRY, SUM_STYLE, mark_typing, name_table

_MOST_LISTED = 64
"""If the start would have more terms, over all the actions, the prior is copied into a row, for SUMPRODUCT."""


def add_first_table(sheet: Sheet, layout: PlainLayout) -> None:
    lesson, table = layout.lesson, layout.tables[0]
    table.frame(sheet, "Table 0: the first guess" if lesson.learning else "The model")
    linked = [part for part in table.parts if part != "start" or lesson.start_rule == GIVEN]
    table.compute_parts(sheet, "0", table.copying(layout.chosen), "in table 0", styles.PROBABILITY_INPUT, only=linked)
    if table.stop:
        sheet.write(table.stop.after(), 0, FIXED_ENTRY)
        sheet.followed.append(table.stop.after())
    for part, area in layout.first_inputs.items():
        sheet.domains.append((area, domain_of(lesson, part)))
        mark_typing(
            sheet, area, layout.chosen.parts[part].moved(1 - layout.chosen.body.top, 1 - layout.chosen.body.left)
        )
    example = (table.leaving if lesson.is_seen else table.body)[0, 0].spelt()
    hint = (
        "An orange cell differs from the scenario. To get it back, undo, or copy a yellow cell of the "
        f"table onto it: {example} is =Scenarios!{example}."
    )
    finish_first_table(sheet, layout, hint)


def finish_first_table(sheet: Sheet, layout: PlainLayout, hint: str) -> None:
    """Name its parts, derive its start if that is no input, and write its sums and a hint under it."""
    table = layout.tables[0]
    name_table(sheet, table, 0)
    if layout.lesson.start_rule != GIVEN:
        _derived_start(sheet, layout, table)
    _sums(sheet, layout, table)
    sheet.write(layout.blocks[0].perplexity.below().sized(3, min(layout.n + 2, 6)), hint, styles.SMALL_PRINT)


def moved_on(table: GridCells, action: int, prior: Area, state: int) -> str:
    """The prior carried one transition on, given that it does not STOP. The prior may be a column or a row."""

    def weighed(weights: Area) -> str:
        if prior.columns > 1:
            return f"SUMPRODUCT({prior:r},{weights})"
        return "+".join(f"{prior[i, 0]:r}*{weights[0, i]}" for i in range(prior.rows))

    arriving = weighed(table.transitions[action][state, :])
    return f"({arriving})/(1-({weighed(table.stop)}))" if table.stop else arriving


def start_after_prior(layout: PlainLayout, table: GridCells, prior: Area, state: int) -> str:
    """The start of the first sequence."""
    return layout.sequences.by_action(0, [moved_on(table, a, prior, state) for a in range(len(table.transitions))])


def _as_row(sheet: Sheet, table: GridCells, prior: Area) -> Area:
    row = table.sums.below()[0, :-1]
    sheet.label(row.before(), ["prior"], replace(SUM_STYLE, align="center"))
    sheet.compute("prior_row", row, lambda _, j: f"{prior[j, 0]}", SUM_STYLE, "the prior of state {c}")
    return row


def _derived_start(sheet: Sheet, layout: PlainLayout, table: GridCells) -> None:
    states, prior = layout.lesson.states, layout.first_inputs.get("start")
    source = _as_row(sheet, table, prior) if prior and prior.rows * len(table.transitions) > _MOST_LISTED else prior

    def start(j: int, _: int) -> str:
        return start_after_prior(layout, table, source, j) if source else f"{layout.stationary_start[j, 0]}"

    sheet.compute("start_0", table.start, start, styles.PARAMETER, "p({r}|START) in table 0", down=states)
    note = "The stationary distribution: the one that these transitions leave unchanged."
    if layout.lesson.start_rule == PRIOR and prior:
        note = "The prior, carried one transition on."
        sheet.label(table.body.above().after(), ["prior"])
        chosen, style = list(layout.scenario_tables[0].parts["start"]), styles.PROBABILITY_INPUT
        sheet.compute("prior", prior, lambda j, _: f"{Area(*chosen[j])}", style, "the prior of {r}", down=states)
        sheet.names["prior"] = prior
    sheet.notes.append((table.body.above()[0, -1], note))


def _sums(sheet: Sheet, layout: PlainLayout, table: GridCells) -> None:
    leavings = zip(
        transition_parts(layout.lesson.table.actions),
        layout.lesson.table.actions or ["next"],
        table.leavings,
        strict=True,
    )
    groups = [
        (
            "emission_sums",
            "Σ weights" if layout.lesson.family.numbers else "Σ symbols",
            layout.emissions.distributions(table),
        )
    ]
    for number, (part, action, area) in enumerate(leavings):
        key = part.replace("transition", "leaving_sums", 1)
        groups.append((key, f"Σ {action}", area if number else area.through(area.after())))
    for row, (key, label, summed) in enumerate(groups):
        if summed:
            cells = table.sums[row, : summed.columns]
            sheet.label(cells.before(), [label], replace(SUM_STYLE, align="center"))
            sheet.compute(key, cells, column_sums(summed), SUM_STYLE, "the sum of a column of table 0")
            if not layout.lesson.as_printed:
                sheet.rules.append(Rule([cells], f"ABS({cells[0, 0]}-1)>0.000001", styles.BAD))
