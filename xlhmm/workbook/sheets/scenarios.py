"""The Scenarios sheet: every first table on offer, and the one that is chosen."""

from dataclasses import replace

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.model import INITIAL, OWN
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.page import new_sheet
from xlhmm.spreadsheet.plan import Formula, Numbers, Sheet
from xlhmm.workbook.layout import SCENARIOS, Layout, TableCells
from xlhmm.workbook.tables import compute_table, copying, frame_table

_STEPS = (
    "The drop-down on the first sheet copies one of the tables below into table 0.",
    f"To run more iterations: copy the numbers of the last table, paste their values into “{OWN}”, and choose it.",
)


def scenarios_sheet(layout: Layout) -> Sheet:
    lesson, chosen, tables = layout.lesson, layout.chosen, layout.scenario_tables
    sheet = new_sheet(SCENARIOS, "Scenarios", _STEPS[0])
    sheet.write(sheet.at(3, 2), _STEPS[1], styles.HINT)
    sheet.link(sheet.at(5, 2, 1, 2), "the last table", layout.last_table.body)
    sheet.link(sheet.at(6, 2, 1, 2), f"the grid for “{OWN}”", tables[OWN].body)
    for number, (name, table) in enumerate(tables.items(), 1):
        frame_table(sheet, table, name)
        sheet.names[f"scenario_table_{number}"] = table.body
        if table.stop:
            sheet.write(table.stop.after(), 0, replace(styles.PARAMETER, colour=styles.MUTED))
        if name == INITIAL and lesson.tagged:
            compute_table(sheet, table, "initial", copying(layout.corpus_table, table), "in the initial scenario")
        else:
            for part, values in lesson.scenarios[name].table.as_shown().items():
                _inputs(sheet, table.parts[part], values)

    first, last = tables[INITIAL], tables[OWN]
    pitch = first.corner.top - chosen.corner.top
    offset = chosen.corner.moved(-2, 1)
    sheet.label(offset.before(), ["rows down"], styles.WORKING)
    rows_down = f"{pitch}*({layout.scenarios.number_of('scenario')}-1)"
    sheet.compute("scenario_offset", offset, rows_down, styles.WORKING, "the place of the chosen scenario")

    def formula(part: str, area: Area) -> Formula:
        stack = chosen.twin(area, first).through(chosen.twin(area, last))
        return lambda r, c: f"INDEX({stack[:, c]:r},{offset:rc}+{r + 1},1)"

    frame_table(sheet, chosen, "The chosen scenario")
    compute_table(sheet, chosen, "chosen", formula, "in the chosen scenario")
    sheet.names["chosen_table"] = chosen.body
    _listing(sheet, layout, tables)
    sheet.pages = [sheet.at(1, 2).through(sheet.at(last.body.bottom, layout.scenario_list.right + 1))]
    return sheet


def _inputs(sheet: Sheet, area: Area, values: Floats) -> None:
    sheet.fill(area, lambda r, c: float(values[r, c]), styles.PROBABILITY_INPUT)
    sheet.domains.append((area, Numbers(0, 1)))


def _listing(sheet: Sheet, layout: Layout, tables: dict[str, TableCells]) -> None:
    names = layout.scenario_list
    notes = [scenario.note or " " for scenario in layout.lesson.scenarios.values()]
    sheet.label(names.above().sized(1, 2), ["scenario", "what to watch for"])
    sheet.fit(names, list(tables))
    sheet.set_width(names.before(), 3)
    sheet.set_width(names.after(), min(250, max(30, 0.8 * max(map(len, notes)))))
    for row, (name, table) in enumerate(tables.items()):
        sheet.link(names[row, 0], name, table.body, replace(styles.LINK, align="left"))
    sheet.fill(names.after(), lambda r, _: notes[r], replace(styles.TEXT, size=10, shrink=True))
