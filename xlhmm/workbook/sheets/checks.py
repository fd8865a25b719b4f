"""The Checks sheet: the tests behind `status`, and the lists that other sheets look names up in."""

from dataclasses import replace

from xlhmm.lesson.status import OK, UNDERFLOW
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.page import new_sheet
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook.frequencies import frequency_log
from xlhmm.workbook.layout import CHECKS, CHECKS_ROW, DECODING, Layout
from xlhmm.workbook.recurrence import BETA_CEILING

_TINY = f"{UNDERFLOW:.0E}"
_TOO_SMALL = "The numbers have become too small for a spreadsheet (underflow)"
_REMEDY = ": build the lesson with scaling = true"


def checks_sheet(layout: Layout) -> Sheet:
    hint = "The status line on the first sheet is the first of these tests that fails. Nothing here is for typing in."
    sheet = new_sheet(CHECKS, "Checks", hint, zoom=100)
    steps = sheet.at(CHECKS_ROW, 3, layout.length)
    sheet.label(steps.before().above().sized(1, 2), [layout.lesson.step_name, "verdict"])
    sheet.fill(steps.before(), lambda t, _: t + 1, styles.LABEL)
    sheet.compute("step_verdict", steps, lambda t, _: _step(layout, t), styles.CENTRED, "the verdict on step {r}")
    columns = _columns(sheet, layout)
    _status(sheet, layout, _tests(layout, steps, columns))
    _baseline(sheet, layout)
    for vocabulary in (layout.states, layout.scenarios, layout.labels):
        vocabulary.write(sheet)
    sheet.followed.append(layout.state_numbers)
    sheet.pages = [sheet.at(1, 2).through(sheet.at(CHECKS_ROW + max(layout.length, columns.rows), 14))]
    return sheet


def _tests(layout: Layout, steps: Area, columns: Area) -> dict[str, str]:
    """Each test's formula, which gives its complaint or nothing. The most basic come first."""

    def at_first(verdict: str, before: str, after: str) -> str:
        message = f'{literal(f"{before} at {layout.lesson.step_name} ")}&MATCH("{verdict}",{steps},0)'
        return f'IF(COUNTIF({steps},"{verdict}")=0,"",{message}&{literal(after)})'

    def of_first_off(column: int) -> str:
        return pick(columns[:, column], f"MATCH(1,{columns[:, 2]},0)")

    return {
        "scenario": f'IF({layout.scenarios.has("scenario")},"","The scenario is unknown: pick one from the list.")',
        "probabilities": _probabilities(layout),
        "blank": at_first("blank", "The observation", " is blank."),
        "unknown": at_first("unknown", "The observation", " is unknown: it is not one of the symbols."),
        "sums": f'IF(SUM({columns[:, 2]})=0,"",{of_first_off(0)}&" sum to "&ROUND({of_first_off(1)},6)&", not 1.")',
        "smoothing": 'IF(ISNUMBER(smoothing),IF(smoothing<0,"Smoothing is negative.",""),"Smoothing is not a number.")',
        "underflow": at_first("underflow", _TOO_SMALL, f"{'' if layout.scaled else _REMEDY}."),
        "impossible": at_first("impossible", "The data have become impossible: the last path dies", "."),
        "iteration": f'IF(COUNTIF({layout.summary[:, 0]},shown_iteration)=1,"",'
        f'"The table for the other sheets must be a whole number from 0 to {layout.lesson.iterations}.")',
        "results": _results(layout),
    }


def _status(sheet: Sheet, layout: Layout, tests: dict[str, str]) -> None:
    results = sheet.at(6, 3, len(tests))
    sheet.write(results.before().above(), "test", styles.HEAD)
    sheet.write(results.above().sized(1, 7), "its complaint, if it has one", replace(styles.HEAD, align="left"))
    sheet.label(results.before(), list(tests), styles.LABEL)
    for row, (name, draft) in enumerate(tests.items()):
        sheet.compute(
            "test_sums" if name == "sums" else "test", results[row, 0], draft, styles.TEXT, f"the {name} test"
        )
    verdict = f'"{OK}: every column sums to 1, and the data are possible."'
    for row in reversed(range(results.rows)):
        verdict = f'IF({results[row, 0]}<>"",{results[row, 0]},{verdict})'
    sheet.compute("status", layout.verdict, verdict, replace(styles.VERDICT, wrap=False), "the status")


def _probabilities(layout: Layout) -> str:
    parts = layout.tables[0].parts.values()
    cells, size = ",".join(map(str, parts)), sum(area.size for area in parts)
    blanks = "+".join(f"COUNTBLANK({area})" for area in parts)
    return (
        f'IF(COUNT({cells})+{blanks}<{size},"Table 0 holds something that is not a number.",'
        f'IF(OR(MIN({cells})<0,MAX({cells})>1.000001),"Table 0 holds a number that is not from 0 to 1.",""))'
    )


def _results(layout: Layout) -> str:
    cells, last = layout.blocks[0].trellis, layout.tables[-1].emitting
    if layout.scaled:  # a state whose α has faded away, while its β has grown to the ceiling, was wrongly lost
        faded = f"SUMPRODUCT(({cells.alpha}>0)*({cells.alpha}<1E-250))>0"
        lost = f'IF(MAX({cells.beta})<{BETA_CEILING:.0E},"",IF({faded},"{_TOO_SMALL}, even scaled.",""))'
    else:
        least = [f"{block.trellis.total}" for block in layout.blocks]
        if DECODING in layout.tabs:  # the best path underflows first, unless its sheet has been deleted
            least.append("IF(ISNUMBER(MIN(mu_on_path)),MIN(mu_on_path),1)")
        lost = f'IF(MIN({",".join(least)})<{_TINY},"{_TOO_SMALL}{_REMEDY}.","")'
    failed = f"COUNT({layout.summary[:, 2]},{last})<{layout.summary.rows + last.size}"
    return f'IF({failed},"A trellis cannot be computed: see its first error.",{lost})'


def _step(layout: Layout, t: int) -> str:
    """Trellis 0 is the one to watch: reestimation makes nothing impossible, and little less likely."""
    lesson, block = layout.lesson, layout.blocks[0]
    cells, observation = block.trellis, layout.observations[t, 0]
    mass = f"SUM({cells.alpha[t, :]})" if not cells.divisor else f"{cells.divisor[t, 0]}"
    if block.table.stop and t in lesson.lasts:
        mass = f"IF({mass}=0,0,SUMPRODUCT({cells.alpha[t, :]},{block.table.stop:r}))"
    faint = f"{mass}<{_TINY}"
    if layout.scaled and t not in lesson.firsts:  # a state lost to underflow shows as a drift in Σαβ
        drift = f"{cells.total[t, 0]}/{cells.total[t - 1, 0]}"
        faint = f"IF(ISNUMBER({drift}),ABS({drift}-1)>0.000001,FALSE)"
    computed = f'IF(ISNUMBER({mass}),IF({mass}=0,"impossible",IF({faint},"underflow","ok")),"ok")'
    return f'IF({observation}="","blank",IF({layout.emissions.is_valid(t)},{computed},"unknown"))'


def _columns(sheet: Sheet, layout: Layout) -> Area:
    """Each distribution of table 0: its name, its sum, and 1 if that is off."""
    states, sums = layout.lesson.states, layout.tables[0].sums
    names = [f"The emissions of {state}" for state in states] + [f"The transitions from {state}" for state in states]
    names.append("The probabilities from START")
    cells = [sums[0, j] for j in range(layout.n)] + [sums[1, j] for j in range(layout.n + 1)]
    area = sheet.at(CHECKS_ROW, 5, len(names), 3)
    sheet.label(area.above(), ["column of table 0", "sum", "off?"])
    sheet.label(area[:, 0], names, styles.TEXT)
    sheet.followed.append(area[:, 0])
    sheet.compute("column_sum", area[:, 1], lambda r, _: f"{cells[r]}", styles.PLAIN.showing("0.000"), "a sum")
    off = "IF(ABS({}-1)>0.000001,1,0)"
    sheet.compute("column_off", area[:, 2], lambda r, _: off.format(area[r, 1]), styles.PLAIN, "a sum's test")
    return area


def _baseline(sheet: Sheet, layout: Layout) -> None:
    """Count the events, and find the perplexity of the best model that has only one state."""
    lesson, steps = layout.lesson, layout.length
    seen, logs = layout.emissions.add_baseline(sheet, sheet.at(CHECKS_ROW, 9))
    events, stopping, baseline = (sheet.at(CHECKS_ROW + row, 14) for row in range(3))
    sheet.label(events.before().sized(3, 1), ["events", "ln p of the STOPs", "baseline"], styles.LABEL)
    stops = len(lesson.sequences) * lesson.has_stop
    sheet.compute("events", events, f"MAX(1,{seen}{f'+{stops}' * bool(stops)})", styles.PLAIN, "the number of events")
    formula = "+".join(frequency_log(count, steps) for count in (stops, steps - stops) if count)
    style = styles.PLAIN.showing(styles.LOGARITHM)
    sheet.compute("stop_log", stopping, formula, style, "the log-probability of stopping without structure")
    formula, style = f"EXP(-(SUM({logs})+{stopping})/events)", styles.PLAIN.showing(styles.PERPLEXITY)
    sheet.compute("baseline", baseline, formula, style, "perplexity without structure")
    sheet.names |= {"events": events, "baseline": baseline}
