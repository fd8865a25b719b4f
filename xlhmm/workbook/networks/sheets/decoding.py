"""The Decoding sheet of a network that is no chain: its Viterbi trellis, and what is read off that."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xlhmm.lesson.quantities import FIGURES
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import literal
from xlhmm.spreadsheet.page import headed, new_sheet
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.workbook import colours, maxima
from xlhmm.workbook.layout import DECODING
from xlhmm.workbook.lost_states import watch_arcs
from xlhmm.workbook.networks.columns import add_trellis, number_rows
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.long_texts import joined, running
from xlhmm.workbook.networks.positions import Strip
from xlhmm.workbook.networks.recurrence import ArcRecurrence
from xlhmm.workbook.sheets.scoring import add_scores
from xlhmm.workbook.widgets import colour_states, rule_sequences, say_iteration

_NAME = replace(styles.CENTRED, bold=True, shrink=True)
_LABELS = ("p(data)", "p(best path, data)", "ln p(best path, data)", "the best path's share")


def tape_decoding_sheet(layout: NetworkLayout) -> Sheet:
    return viterbi_sheet(layout, "Reading off the hidden states", _readings)


def viterbi_sheet(layout: NetworkLayout, title: str, read_off: Callable[[Sheet, Any], None]) -> Sheet:
    hint = "Viterbi keeps only the best way into each cell. The best path is lit: it is traced back from the end."
    sheet, (cells, _) = new_sheet(DECODING, title, hint, zoom=110), layout.decoded
    say_iteration(sheet, layout, sheet.at(3, 2, 1, 3))
    formulas = ArcRecurrence(layout, layout.shown.weights, cells)
    add_trellis(sheet, formulas, "decoding", "on the Decoding sheet")
    sheet.names["best_path_totals"] = cells.ends[:, 0]
    _figures(sheet, layout, sheet.at(5, 5, len(FIGURES)))
    read_off(sheet, layout)
    assert cells.last
    workings = cells.share.areas[0].before()
    sheet.fold_columns(workings.through(cells.last))
    if layout.scaled and not layout.lesson.viterbi:  # otherwise it is a copy of a trellis that Checks watches
        watch_arcs(sheet, formulas, "decoding")
    bottom = max(region.area.bottom for region in sheet.regions)
    assert cells.came_from
    sheet.zoom_to(sheet.edge(cells.came_from.areas[-1].after()), least=90)
    sheet.pages = [sheet.at(1, 2).through(sheet.at(bottom, max(cells.came_from.areas[-1].right, 14)))]
    return sheet


def _figures(sheet: Sheet, layout: NetworkLayout, area: Area) -> None:
    data, best = layout.shown.trellis.fit[0, 0], layout.decoded[0].fit[0, 0]
    plain = "EXP(MIN(709,{}))" if layout.lesson.as_printed else "EXP({})"
    formulas = plain.format(data), plain.format(best), f"{best}", f"EXP({best}-{data})"
    numbers = "0.000E+00", "0.000E+00", styles.LOGARITHM, styles.PERCENT
    for row, name in enumerate(FIGURES):
        sheet.write(area[row, 0].moved(0, -3).sized(1, 3), _LABELS[row], styles.LABEL)
        sheet.compute(name, area[row, 0], formulas[row], styles.PARAMETER.showing(numbers[row]), _LABELS[row])
        sheet.names[name] = area[row, 0]
    sheet.fit(area, ["0.000E-000"])


def _readings(sheet: Sheet, layout: NetworkLayout) -> None:
    """Write the best path and the likeliest states."""
    readings, summed, workings = (group for group in layout.decoded[1].values() if isinstance(group, Strip))
    lesson, cells, shown = layout.lesson, layout.decoded[0], layout.shown.trellis
    exact, on_path = shown.posterior or shown.share, cells.share
    assert isinstance(exact, Strip) and isinstance(on_path, Strip)
    words, names, differ = readings.steps[:, 1], readings.steps[:, 2:4], readings.steps[:, 4]
    numbers, owners = workings.steps, on_path.area.above(2)
    sheet.fill(owners, lambda _, n: _owner(layout, n), styles.WORKING)
    sheet.write(owners.before(), "stands for", styles.WORKING)
    sheet.followed.append(owners)
    number_rows(sheet, layout, readings.area[:, 0])
    heads = [lesson.observation_name, "best path", "likeliest", "differ"]
    headed(sheet, readings.area[:, 1:5], heads, "decoded", colours.PRODUCT)
    headed(sheet, workings.area[:, :2], ["best", "likeliest"], "state numbers", colours.WORKINGS)
    heads = [f"{lesson.letters.posterior}({state})" for state in lesson.states]
    headed(sheet, summed.area, heads, "posterior", colours.POSTERIOR)
    sheet.fit(names, lesson.states)

    def column(key: str, area: Area, formula: Formula, style: styles.Style = _NAME) -> None:
        sheet.compute(key, area, formula, style, key.replace("_", " ") + " at step {r}")

    column("observed", words, lambda t, _: f'{layout.observations[t, 0]}&""', replace(_NAME, bold=False))
    column("posterior", summed.steps, lambda t, j: f"{exact.steps[t, j]}", colours.POSTERIOR.cell)
    column("best_number", numbers[:, 0], lambda t, _: f"SUMPRODUCT({on_path.steps[t, :]},{owners:r})", styles.WORKING)
    column("likeliest_number", numbers[:, 1], lambda t, _: maxima.first_best(summed.steps[t, :]), styles.WORKING)
    column("viterbi_path", names[:, 0], lambda t, _: layout.states.word_at(numbers[t, 0]))
    column("posterior_path", names[:, 1], lambda t, _: layout.states.word_at(numbers[t, 1]))
    column("differ", differ, lambda t, _: f'IF({numbers[t, 0]}={numbers[t, 1]},"","differ")')
    sheet.names |= {"viterbi_path": names[:, 0], "posterior_path": names[:, 1]}
    colour_states(sheet, names, numbers[:, :2], layout.n)
    sheet.rules.append(Rule([differ], f'{differ[0, 0]}<>""', styles.MARKED))
    rule_sequences(sheet, layout, readings.steps.through(summed.steps))
    if layout.network.has_silent:
        _full_path(sheet, layout, on_path, readings.area[:, 5], workings.area[:, 3])
    if lesson.is_scored:
        place, known = cells.ends.after(layout.n + 1, gap=1), readings.steps[:, -1]
        sheet.label(sheet.at(6, 7, 2), ["best path", "likeliest"], styles.LABEL)
        decoded = [numbers[:, 0], numbers[:, 1]]
        add_scores(sheet, layout, known, decoded, numbers[:, 2], place, sheet.at(6, 8, 2, 2), lesson.opening_rows)


def _owner(layout: NetworkLayout, node: int) -> int:
    each = layout.network.nodes[node]
    return 0 if each.silent else each.state + 1


def _full_path(sheet: Sheet, layout: NetworkLayout, on_path: Strip, silent: Area, so_far: Area) -> None:
    """Name the silent states that the best path passes through after each step, and join the first sequence's."""
    network, opening = layout.network, layout.lesson.opening_rows
    quiet = [node for node in network.depths if network.nodes[node].silent]

    def visited(row: int, _: int) -> str:
        return "&".join(f'IF({on_path.area[row, n]}=1,{literal(" " + network.nodes[n].name)},"")' for n in quiet)

    headed(sheet, silent, ["then, silently"], "", colours.PRODUCT)
    sheet.set_width(silent, 16)
    sheet.compute("silent_visits", silent, visited, replace(styles.TEXT, shrink=True), "the silent states in row {r}")
    span, path = layout.lesson.spans[0], sheet.names["viterbi_path"]
    runs = so_far[opening : opening + len(span), 0]
    sheet.label(so_far.above(), ["path so far"])
    formula = running(runs, [span], lambda t: f'" "&{path[t, 0]}&{silent[opening + t, 0]}')
    sheet.compute("path_so_far", runs, formula, styles.HINT, "a part of the best path, up to step {r}")
    whole = (f"{silent[0, 0]}&" if opening else "") + joined(runs, span)
    line = sheet.at(10, 5, 1, 10)
    sheet.write(
        sheet.at(10, 2, 1, 3), "the first best path, whole" if layout.several else "the best path, whole", styles.LABEL
    )
    sheet.compute("full_path", line, f"MID({whole},2,32767)", replace(_NAME, align="left"), "the whole best path")
    sheet.names["full_path"] = line[0, 0]
