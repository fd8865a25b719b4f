"""The tables on a network's Scenarios sheet."""

from xlhmm.lesson.table import Table
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.workbook.frequencies import add_counted_scenario
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.tables import compute_tables, fixed_places
from xlhmm.workbook.tables import FIXED_ENTRY, Entry


def add_network_scenarios(sheet: Sheet, layout: NetworkLayout, looked_up: Entry) -> None:
    """Write each scenario's inputs, and the chosen one's copy."""
    lesson, network, (current, *bands) = layout.lesson, layout.network, layout.scenario_tables
    for number, ((name, scenario), cells) in enumerate(zip(lesson.scenarios.items(), bands, strict=True), 1):
        cells.frame(sheet, name)
        for table, body in zip(network.tables, cells.bodies, strict=True):
            sheet.names[f"scenario_{number}_{table.name}"] = body
            sheet.fill_some(body, dict.fromkeys(fixed_places(table), 0), FIXED_ENTRY)
        if lesson.is_counted(name):
            add_counted_scenario(
                sheet, lesson, name, cells, layout.profile.counts if lesson.alignment else layout.counts.own
            )
        else:
            _inputs(sheet, layout, cells.bodies, scenario.table)
    current.frame(sheet, "The chosen scenario")
    compute_tables(sheet, network, current.bodies, "table_chosen", "in the chosen scenario", looked_up, looked_up)


def _inputs(sheet: Sheet, layout: NetworkLayout, areas: list[Area], table: Table) -> None:
    """A tied row is typed only where it first stands."""
    network = layout.network
    for index, body in enumerate(areas):
        typed = {(row, column): float(table.values[number]) for number, row, column in network.own_entries(index)}
        sheet.fill_some(body, typed, styles.PROBABILITY_INPUT)
        sheet.fill_some(body, {place[1:]: "tied" for place in network.shared_entries(index)}, FIXED_ENTRY)
        sheet.domains.append((body, Numbers(0, 1)))
