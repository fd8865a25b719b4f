"""The top of the first sheet: title, how-to, colour key, controls, status and links."""

from dataclasses import replace

from xlhmm.lesson.status import OK
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.page import ask
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.spreadsheet.regions import YES_NO, Choices
from xlhmm.workbook import colours
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.widgets import ask_for_learning

_COLUMNS = 14
_HOW_TO = "Type in a yellow cell and everything follows. {}Point at a column's head for its meaning."
_CHAIN = "Each table gives the trellis below it, and each trellis the next table, to the right. "


def add_dashboard(sheet: Sheet, layout: Layout) -> Area:
    """Write the panel above table 0, and return the cells that it takes."""
    lesson = layout.lesson
    panel = sheet.at(1, layout.tables[0].body.left, 8, _COLUMNS)
    sheet.heights |= {1: 27, 4: 30, 7: 18}
    title = lesson.title + " (Viterbi)" * lesson.viterbi
    sheet.write(panel[0, :], title, replace(styles.TITLE, shrink=True))
    sheet.write(panel[1, :], _HOW_TO.format(_CHAIN * lesson.learning), replace(styles.HINT, size=10, shrink=True))
    _key(sheet, layout, panel[2, :])
    _scenario(sheet, layout, panel[3, :])
    if lesson.learning:
        ask_for_learning(sheet, lesson, panel[5, :5])
    _switches(sheet, layout, panel[5, 6 * lesson.learning :])

    status = panel[6, 0]  # red unless it says OK, so that an error value is red too
    sheet.compute(
        "status",
        panel[6, :],
        f"{layout.verdict}",
        replace(styles.VERDICT, wrap=False, shrink=True, fill=styles.BAD.fill, colour=styles.BAD.colour),
        "the status",
    )
    sheet.names["status"] = status
    sheet.rules.append(Rule([status], f'LEFT({status},{len(OK)})="{OK}"', styles.GOOD))
    if lesson.learning:
        _block_links(sheet, layout, panel[7, :])
    return panel


def _key(sheet: Sheet, layout: Layout, row: Area) -> None:
    a, b = layout.lesson.letters.passes(layout.lesson.viterbi)
    chips = [
        ("colour key", replace(styles.HINT, align="center", size=10), 1),
        ("input", styles.INPUT, 1),
        (
            "typed over, or a tie" if layout.lesson.viterbi else "typed over",
            styles.CENTRED.filled(styles.AMBER),
            2,
        ),
        (f"{a} forward", colours.ALPHA.band, 2),
        (f"{b} backward", colours.BETA.band, 2),
        (f"{a}{b}", colours.PRODUCT.band, 1),
        ("posterior", colours.POSTERIOR.band, 2),
        ("densities and sums" if layout.lesson.family.numbers else "emission counts", colours.EMITTED.band, 2),
        ("arcs", colours.ARCS.band, 1),
    ]
    left = 0
    for text, style, columns in chips if layout.lesson.learning else chips[:-2]:
        sheet.write(row[0, left : left + columns], text, style)
        left += columns


def _scenario(sheet: Sheet, layout: Layout, row: Area) -> None:
    names = layout.scenarios
    sheet.write(row[0, 0], "scenario", styles.LABEL)
    choices = Choices(names.words, names.plural, names.any_case)
    sheet.control("scenario", sheet.merged(row[0, 1:3]), [layout.lesson.scenario], choices)
    note = pick(layout.scenario_notes, 1, names.number_of("scenario"))
    style = replace(styles.PROSE, italic=True)
    sheet.compute("scenario_note", row[0, 3:], f'" "&{note}', style, "the scenario's note")
    sheet.make_room(row[0, 3:], max(len(scenario.note) for scenario in layout.lesson.scenarios.values()))


def _switches(sheet: Sheet, layout: Layout, row: Area) -> None:
    """Each blanks a pass until it has been taught. Hiding its columns would empty the charts."""
    a, b = layout.lesson.letters.passes(layout.lesson.viterbi)
    passes: dict[tuple[str, str], list[Area | None]] = {}
    for block in layout.blocks:
        cells, counts = block.trellis, block.counts
        tallies = [area.through(area.below()) for area in (cells.emitted, cells.arcs) if area]
        for switch, areas in {
            ("show_alpha", f"show {a}"): [cells.unscaled, cells.divisor, cells.alpha],
            ("show_beta", f"show {b}"): [cells.beta, cells.onward],
            ("show_posteriors", "show posteriors"): [
                cells.product.through(cells.posterior),
                cells.contenders,
                cells.path if layout.lesson.viterbi else None,
            ],
            ("show_counts", "show counts"): [
                cells.posterior.below(),
                *tallies,
                None if len(tallies) == 2 else counts.body.through(counts.sums),
            ],
        }.items():
            passes.setdefault(switch, []).extend(areas)
    for index, ((name, label), blanked) in enumerate(list(passes.items())[: 3 + layout.lesson.learning]):
        cell = row[0, 2 * index : 2 * index + 2]
        ask(sheet, cell, label, name, "yes", YES_NO)
        sheet.rules.insert(0, Rule([area for area in blanked if area], f'{cell[0, 0]:rc}="no"', styles.BLANKED))


def _block_links(sheet: Sheet, layout: Layout, row: Area) -> None:
    last = layout.lesson.iterations + 1

    def view(k: int, origin: int = 0) -> Area:
        """Cells that bring block k into view: LibreOffice centres on the first, and Excel scrolls to the last."""
        whole = sheet.at(1, layout.tables[k].corner.left + (k == 0 and not layout.beside), 1, 19)
        return whole[0, 8:] if k > origin else whole

    sheet.write(row[0, 0:2], "go to table", replace(styles.HINT, align="center"))
    for column, k in enumerate([*layout.spread(), last], 2):
        sheet.link(row[0, column], k, view(k))
    for k in range(1, last + 1):
        top = sheet.at(1, layout.tables[k].corner.left, 8, 8)
        sheet.write(top[0, 0], f"Iteration {k}" if k < last else "The last table", styles.TITLE)
        hint = f"Table {k} holds the counts of trellis {k - 1}, each divided by its column's total."
        if layout.lesson.family.numbers:
            hint = f"Table {k} holds the weighted averages and the relative counts of trellis {k - 1}."
        if k == last:
            hint = "To go on, paste this table's values into “my own” on the Scenarios sheet, and choose that scenario."
        sheet.write(top[1, 0], hint, styles.HINT)
        targets = [("⇤ start", 0), ("← previous", k - 1), *[("next →", k + 1), ("last ⇥", last)] * (k < last)]
        for column, (text, target) in enumerate(targets):
            sheet.link(top[3, column], text, view(target, k), styles.LINK.filled(styles.PALE))
            sheet.fit(top[3, column], [text])
