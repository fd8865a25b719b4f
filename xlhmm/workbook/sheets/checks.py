"""The Checks sheet: the tests behind `status`, and the lists that other sheets look names up in."""

from dataclasses import replace

from xlhmm import limits
from xlhmm.lesson.model import Lesson
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.page import new_sheet
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.spreadsheet.vocabulary import Vocabulary
from xlhmm.workbook.layout import CHECKS, Layout
from xlhmm.workbook.recurrence import BETA_CEILING

UNDERFLOW = 1e-290
_TINY = f"{UNDERFLOW:.0E}"
_TOO_SMALL = "The numbers have become too small for a spreadsheet (underflow)"
_REMEDY = ": build the lesson with scaling = true"
_TOP = 19


def checks_sheet(layout: Layout, best_so_far: Area | None) -> Sheet:
    """`best_so_far` is the Decoding sheet's μ along the best path, which can underflow before α does."""
    hint = "The status line on the first sheet is the first of these tests that fails. Nothing here is for typing in."
    sheet = new_sheet(CHECKS, "Checks", hint, zoom=100)
    steps = sheet.at(_TOP, 3, layout.length)
    sheet.label(steps.before().above().sized(1, 2), [layout.lesson.step_name, "verdict"])
    sheet.fill(steps.before(), lambda t, _: t + 1, styles.LABEL)
    sheet.compute("step_verdict", steps, lambda t, _: _step(layout, t), styles.CENTRED, "the verdict on step {r}")
    columns = _columns(sheet, layout)

    def at_first(verdict: str, before: str, after: str) -> str:
        message = f'{literal(f"{before} at {layout.lesson.step_name} ")}&MATCH("{verdict}",{steps},0)'
        return f'IF(COUNTIF({steps},"{verdict}")=0,"",{message}&{literal(after)})'

    last, table = layout.lesson.iterations, layout.table(0)
    remedy = "" if layout.scaled else _REMEDY
    cells = ",".join(map(str, table.parts.values()))
    size = sum(area.size for area in table.parts.values())
    blanks = "+".join(f"COUNTBLANK({area})" for area in table.parts.values())
    tests = {
        "scenario": f'IF({layout.scenarios.has("scenario")},"","The scenario is unknown: pick one from the list.")',
        "probabilities": f'IF(COUNT({cells})+{blanks}<{size},"Table 0 holds something that is not a number.",'
        f'IF(OR(MIN({cells})<0,MAX({cells})>1.000001),"Table 0 holds a number that is not from 0 to 1.",""))',
        "blank": at_first("blank", "The observation", " is blank."),
        "unknown": at_first("unknown", "The observation", " is unknown: it is not one of the symbols."),
        "sums": f'IF(SUM({columns[:, 2]})=0,"",{pick(columns[:, 0], f"MATCH(1,{columns[:, 2]},0)")}&" sum to "&'
        f'ROUND({pick(columns[:, 1], f"MATCH(1,{columns[:, 2]},0)")},6)&", not 1.")',
        "smoothing": 'IF(ISNUMBER(smoothing),IF(smoothing<0,"Smoothing is negative.",""),"Smoothing is not a number.")',
        "underflow": at_first("underflow", _TOO_SMALL, f"{remedy}."),
        "impossible": at_first("impossible", "The data have become impossible: the last path dies", "."),
        "iteration": f'IF(COUNTIF({layout.summary[:, 0]},shown_iteration)=1,"",'
        f'"The table for the other sheets must be a whole number from 0 to {last}.")',
        "results": _results(layout, best_so_far),
    }
    results = sheet.at(6, 3, len(tests))
    sheet.write(results.before().above(), "test", styles.HEAD)
    sheet.write(results.above().sized(1, 7), "its complaint, if it has one", replace(styles.HEAD, align="left"))
    sheet.label(results.before(), list(tests), styles.LABEL)
    for row, (name, draft) in enumerate(tests.items()):
        sheet.compute(
            "test_sums" if name == "sums" else "test", results[row, 0], draft, styles.TEXT, f"the {name} test"
        )
    verdict = '"OK: every column sums to 1, and the data are possible."'
    for row in reversed(range(results.rows)):
        verdict = f'IF({results[row, 0]}<>"",{results[row, 0]},{verdict})'
    sheet.compute("status", layout.verdict, verdict, replace(styles.VERDICT, wrap=False), "the status")
    _baseline(sheet, layout)
    for vocabulary in (layout.states, layout.symbols, layout.scenarios, layout.labels):
        _vocabulary(sheet, vocabulary, layout.lesson if vocabulary is layout.symbols else None)
    sheet.pages = [sheet.at(1, 2).through(sheet.at(_TOP + max(layout.length, columns.rows), 13))]
    return sheet


def _results(layout: Layout, best_so_far: Area | None) -> str:
    cells, last = layout.blocks[0].trellis, layout.last_table.emission
    if layout.scaled:  # a state whose α has faded away, while its β has grown to the ceiling, was wrongly lost
        faded = f"SUMPRODUCT(({cells.alpha}>0)*({cells.alpha}<1E-250))>0"
        lost = f'IF(MAX({cells.beta})<{BETA_CEILING:.0E},"",IF({faded},"{_TOO_SMALL}, even scaled.",""))'
    else:
        least = [block.trellis.total for block in layout.blocks] + ([best_so_far] if best_so_far else [])
        lost = f'IF(MIN({",".join(map(str, least))})<{_TINY},"{_TOO_SMALL}{_REMEDY}.","")'
    failed = f"COUNT({layout.summary[:, 2]},{last})<{layout.summary.rows + last.size}"
    return f'IF({failed},"A trellis cannot be computed: see its first error.",{lost})'


def _step(layout: Layout, t: int) -> str:
    """Trellis 0 is the one to watch: reestimation makes nothing impossible, and little less likely."""
    lesson, block = layout.lesson, layout.blocks[0]
    cells, observation = block.trellis, layout.steps.observation[t, 0]
    known = layout.symbols.has(observation)
    if not layout.looks_up_symbols:
        known = f"AND(ISNUMBER({observation}),{known})"
    mass = f"SUM({cells.alpha[t, :]})" if not cells.divisor else f"{cells.divisor[t, 0]}"
    if block.table.stop and t in lesson.lasts:
        mass = f"IF({mass}=0,0,SUMPRODUCT({cells.alpha[t, :]},{block.table.stop:r}))"
    faint = f"{mass}<{_TINY}"
    if layout.scaled and t not in lesson.firsts:  # a state lost to underflow shows as a drift in Σαβ
        drift = f"{cells.total[t, 0]}/{cells.total[t - 1, 0]}"
        faint = f"IF(ISNUMBER({drift}),ABS({drift}-1)>0.000001,FALSE)"
    computed = f'IF(ISNUMBER({mass}),IF({mass}=0,"impossible",IF({faint},"underflow","ok")),"ok")'
    return f'IF({observation}="","blank",IF({known},{computed},"unknown"))'


def _columns(sheet: Sheet, layout: Layout) -> Area:
    """Each distribution of table 0: its name, its sum, and 1 if that is off."""
    states, sums = layout.lesson.states, layout.table(0).sums
    names = [f"The emissions of {state}" for state in states] + [f"The transitions from {state}" for state in states]
    names.append("The probabilities from START")
    cells = [sums[0, j] for j in range(layout.n)] + [sums[1, j] for j in range(layout.n + 1)]
    area = sheet.at(_TOP, 5, len(names), 3)
    sheet.label(area.above(), ["column of table 0", "sum", "off?"])
    sheet.label(area[:, 0], names, styles.TEXT)
    sheet.compute("column_sum", area[:, 1], lambda r, _: f"{cells[r]}", styles.PLAIN.showing("0.000"), "a sum")
    off = "IF(ABS({}-1)>0.000001,1,0)"
    sheet.compute("column_off", area[:, 2], lambda r, _: off.format(area[r, 1]), styles.PLAIN, "a sum's test")
    return area


def _baseline(sheet: Sheet, layout: Layout) -> None:
    """The events, and the perplexity of a model with one state, in which each outcome has its own frequency."""
    lesson, symbols, v = layout.lesson, layout.steps.symbol, len(layout.lesson.symbols)
    names = [*lesson.symbols, *["STOP", "go on"] * lesson.has_stop]
    area = sheet.at(_TOP, 9, len(names), 3)
    counts, logs = area[:, 1], area[:, 2]
    sheet.label(area.above(), ["outcome", "count", "count × ln p"])
    sheet.label(area[:, 0], names, styles.LABEL)
    seen, events, baseline = (sheet.at(_TOP + row, 13) for row in (0, 2, 4))
    ends = str(len(lesson.sequences)), str(layout.length - len(lesson.sequences))

    def count(row: int, _: int) -> str:
        return f"COUNTIF({symbols:r},{row + 1})" if row < v else ends[row - v]

    def log(row: int, _: int) -> str:
        total = f"{seen:r}" if row < v else layout.length
        return f"IF({counts[row, 0]}=0,0,{counts[row, 0]}*LN({counts[row, 0]}/{total}))"

    sheet.compute("event_count", counts, count, styles.PLAIN, "the count of {r}", down=names)
    sheet.label(seen.above(), ["symbols"])
    sheet.compute("symbols_seen", seen, f"SUM({counts[:v, 0]})", styles.PLAIN, "the number of symbols observed")
    sheet.label(events.above(), ["events"])
    stops = f"+{counts[v, 0]}" if lesson.has_stop else ""
    sheet.compute("events", events, f"MAX(1,{seen}{stops})", styles.PLAIN, "the number of events")
    meaning = "the log-probability of {r} without structure"
    sheet.compute("event_log", logs, log, styles.PLAIN.showing(styles.LOGARITHM), meaning, down=names)
    sheet.label(baseline.above(), ["baseline"])
    style = styles.PLAIN.showing(styles.PERPLEXITY)
    sheet.compute("baseline", baseline, f"EXP(-SUM({logs})/events)", style, "perplexity without structure")
    sheet.names |= {"events": events, "baseline": baseline}


def _vocabulary(sheet: Sheet, vocabulary: Vocabulary, observed_in: Lesson | None) -> None:
    listing, words, key = vocabulary.listing, vocabulary.words, vocabulary.key_text
    size = len(key.encode("utf-16-le")) // 2
    limits.at_most(limits.EXCEL_CELL_CHARACTERS, size, f"characters of {vocabulary.name}s", "shorten them")
    sheet.label(listing.before().above().sized(1, 2), ["no.", vocabulary.name])
    sheet.fill(listing.before(), lambda r, _: r + 1, styles.WORKING)
    sheet.set_width(listing.before(), 5)
    sheet.label(listing, [observed_in.as_cell(w) for w in words] if observed_in else words, styles.CENTRED)
    sheet.write(vocabulary.key.before().moved(across=-1).sized(1, 2), f"{vocabulary.name} key", styles.LABEL)
    sheet.write(vocabulary.key, key, styles.HINT)
    sheet.names |= {vocabulary.plural: listing, vocabulary.key_name: vocabulary.key}
