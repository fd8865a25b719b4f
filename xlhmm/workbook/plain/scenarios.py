"""The tables on a plain model's Scenarios sheet."""

from dataclasses import replace

from xlhmm.lesson.grid import as_typed, typed_parts
from xlhmm.lesson.model import PRIOR, STATIONARY
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook.frequencies import add_counted_scenario
from xlhmm.workbook.grid import GridCells, domain_of
from xlhmm.workbook.plain.layout import PlainLayout
from xlhmm.workbook.tables import FIXED_ENTRY, Entry, styled


def _frame(sheet: Sheet, table: GridCells, caption: str) -> None:
    rule = table.lesson.start_rule
    table.frame(sheet, caption, start="prior" if rule == PRIOR else "")
    if rule == STATIONARY:
        sheet.fill(table.start, lambda r, c: STATIONARY, replace(FIXED_ENTRY, align="center"))


def add_plain_scenarios(sheet: Sheet, layout: PlainLayout, looked_up: Entry) -> None:
    """Write each scenario's inputs, and the chosen one's copy."""
    lesson, (chosen, *tables) = layout.lesson, layout.scenario_grids
    for number, (name, table) in enumerate(zip(lesson.scenarios, tables, strict=True), 1):
        _frame(sheet, table, name)
        sheet.names[f"scenario_table_{number}"] = table.body
        if table.stop:
            sheet.write(table.stop.after(), 0, FIXED_ENTRY)
        if lesson.is_counted(name):
            add_counted_scenario(sheet, lesson, name, table, layout.counts.own)
            continue
        for part, chances in as_typed(lesson.scenarios[name].table, lesson).items():
            sheet.fill(table.parts[part], chances.item, styled(lesson, part, styles.PROBABILITY_INPUT))
            sheet.domains.append((table.parts[part], domain_of(lesson, part)))
    _frame(sheet, chosen, "The chosen scenario")
    if layout.blocks[0].heat:  # these stand empty, so that the table keeps the address of table 0
        sheet.fold_columns(sheet.at(1, 4).through(chosen.corner.before()))
    for table in layout.scenario_grids if lesson.is_seen else ():
        if not layout.scenario_list.top <= table.emitting.top <= layout.scenario_list.bottom + 2:
            sheet.fold_rows(table.emitting)
    chosen.compute_parts(sheet, "chosen", chosen.by_part(looked_up), "in the chosen scenario", only=typed_parts(lesson))
