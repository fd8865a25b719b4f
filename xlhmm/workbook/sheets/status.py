"""The tests behind `status`, on the Checks sheet. Each gives its complaint, or nothing."""

from dataclasses import replace

from xlhmm.lesson.design import last_label
from xlhmm.lesson.emissions import PROBABILITY
from xlhmm.lesson.model import STATIONARY
from xlhmm.lesson.status import OK, ROWS_WATCHED, UNDERFLOW
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.workbook.layout import CHECKS_ROW, DECODING, Layout
from xlhmm.workbook.recurrence import BETA_CEILING

_TINY = f"{UNDERFLOW:.0E}"
_TOO_SMALL = "The numbers have become too small for a spreadsheet (underflow)"
_SCALE = ": build the lesson with scaling = true"
_REBUILD = "Undo that, or save this file and run xlhmm build on it."
_Cases = list[tuple[str, str]]
"""Conditions in order, each with what to give if it holds."""


def add_status(sheet: Sheet, layout: Layout) -> None:
    steps, entries = _step_verdicts(sheet, layout), _entry_verdicts(sheet, layout)

    def at_first(verdict: str, before: str, after: str) -> tuple[str, str]:
        message = f'{literal(f"{before} at {layout.lesson.step_name} ")}&MATCH("{verdict}",{steps},0)&{literal(after)}'
        return f'COUNTIF({steps},"{verdict}")>0', message

    tests: dict[str, _Cases] = {
        "scenario": [
            (f"NOT({layout.scenarios.has('scenario')})", '"The scenario is unknown: pick one from the list."')
        ],
        "rows": [
            *_rows(layout),
            at_first("moved", "The cell", " has been cut and pasted. Undo that, and copy instead."),
        ],
        "probabilities": _probabilities(layout, entries),
        "blank": [at_first("blank", "The observation", " is blank. Type one there.")],
        "unknown": [
            at_first("unknown", "The observation", f" {layout.emissions.misfit}"),
            at_first("text", "The observation", " is a number stored as text. Type it again, without an apostrophe."),
        ],
        "sums": _sums(sheet, layout),
        "smoothing": [
            (_is_no_number("smoothing"), '"Smoothing is not a number: type it again."'),
            ("smoothing<0", '"Smoothing is negative: type 0 or more."'),
        ],
        "underflow": [at_first("underflow", _TOO_SMALL, f"{'' if layout.scaled else _SCALE}.")],
        "impossible": [at_first("impossible", "The data have become impossible: the last path dies", ".")],
        "iteration": _iteration(layout),
        "results": _results(layout),
        "emission": layout.emissions.warning(layout.tables[1:]),
    }
    tests = {name: cases for name, cases in tests.items() if cases or name != "emission"}
    results = sheet.at(6, 3, len(tests))
    sheet.write(results.before().above(), "test", styles.HEAD)
    sheet.write(results.above().sized(1, 7), "its complaint, if it has one", replace(styles.HEAD, align="left"))
    sheet.label(results.before(), list(tests), styles.LABEL)
    for row, (name, cases) in enumerate(tests.items()):
        key = f"test_{name}" if name in ("sums", "emission") else "test"
        sheet.compute(key, results[row, 0], _first_of(cases, '""'), styles.TEXT, f"the {name} test")
    sums = "the table is used as printed" if layout.lesson.as_printed else "every column sums to 1"
    complaints = [(f'{results[row, 0]}<>""', f"{results[row, 0]}") for row in range(results.rows)]
    verdict = _first_of(complaints, f'"{OK}: {sums}, and the data are possible."')
    sheet.compute("status", layout.verdict, verdict, replace(styles.VERDICT, wrap=False), "the status")


def _first_of(cases: _Cases, otherwise: str) -> str:
    for condition, result in reversed(cases):
        otherwise = f"IF({condition},{result},{otherwise})"
    return otherwise


def _is_no_number(name: str) -> str:
    return f"OR(ISTEXT({name}),NOT(ISNUMBER({name})))"  # to `formulas`, the text "1" is a number too


def _unless_moved(cell: Area, row: str, column: str, verdict: str) -> str:
    """Cutting a cell takes every reference to it along, this one too, and so shows in its row or its column."""
    in_place = f"AND(ROW({cell})={row},COLUMN({cell})={column})"
    return f'IF(ISNUMBER(ROW({cell})),IF({in_place},{verdict},"moved"),"moved")'


def _rows(layout: Layout) -> _Cases:
    """Rows that were inserted or typed in have no formulas, so the trellis passes over them."""
    name, observations = layout.lesson.step_name, layout.observations
    watched = observations.above().through(observations.below(1 + ROWS_WATCHED))
    strays = f'OR(COUNTA({watched})-COUNTA(observations)<>2,{observations.below()}<>"{last_label(layout.lesson)}")'
    return [
        (f"ROWS(observations)<>{layout.length}", literal(f"A {name} has been inserted, deleted or moved. {_REBUILD}")),
        (strays, literal(f"Something has been typed outside the yellow observations, and is not counted. {_REBUILD}")),
    ]


def _step_verdicts(sheet: Sheet, layout: Layout) -> Area:
    steps, observations = sheet.at(CHECKS_ROW, 3, layout.length), layout.observations
    sheet.label(steps.before().above().sized(1, 2), [layout.lesson.step_name, "verdict"])
    sheet.fill(steps.before(), lambda t, _: t + 1, styles.LABEL)
    sheet.followed += [observations.above(), observations.below(), observations.below(gap=ROWS_WATCHED)]

    def verdict(t: int, _: int) -> str:
        typed = f'IF({observations[t, 0]}="","blank",{layout.emissions.verdict(t, _computed(layout, t))})'
        row, column = f"ROW({layout.steps[t, 0]})", f"COLUMN({observations.above():r})"
        return _unless_moved(observations[t, 0], row, column, layout.sequences.if_used(t, typed))

    sheet.compute("step_verdict", steps, verdict, styles.CENTRED, "the verdict on step {r}")
    return steps


def _computed(layout: Layout, t: int) -> str:
    """Trellis 0 is the one to watch: reestimation makes nothing impossible, and little less likely."""
    cells, stop = layout.blocks[0].trellis, layout.tables[0].stop
    mass = alive = f"SUM({cells.alpha[t, :]})" if not cells.divisor else f"{cells.divisor[t, 0]}"
    if stop:
        mass = layout.sequences.if_last(t, f"IF({alive}=0,0,SUMPRODUCT({cells.alpha[t, :]},{stop:r}))", lambda: alive)
    faint = f"{mass}<{_TINY}"
    if layout.scaled and t not in layout.lesson.firsts:  # a state lost to underflow shows as a drift in Σαβ
        drift = f"{cells.total[t, 0]}/{cells.total[t - 1, 0]}"
        faint = f"IF(ISNUMBER({drift}),ABS({drift}-1)>0.000001,FALSE)"
    return f'IF(ISNUMBER({mass}),IF({mass}=0,"impossible",IF({faint},"underflow","ok")),"ok")'


def _entry_verdicts(sheet: Sheet, layout: Layout) -> Area:
    """Judge each input of table 0, in a grid of the same shape. Returns that grid."""
    table = layout.tables[0]
    grid, label, head = sheet.at(CHECKS_ROW, 26, *table.body.shape), table.body.before()[0, 0], table.body.above()[0, 0]
    sheet.write(grid.above(), "the inputs of table 0", replace(styles.HEAD, shrink=True))
    sheet.followed += [label, head, grid]

    def verdicts(part: str, area: Area) -> Formula:
        allowed = layout.lesson.family.allowed(part)
        high, fault = ("1.000001", "range") if allowed == PROBABILITY else (f"{allowed.high:G}", part)

        def verdict(r: int, c: int) -> str:
            cell = area[r, c]
            typed = f'IF(ISTEXT({cell}),"text",IF(OR({cell}<{allowed.low:G},{cell}>{high}),"{fault}","ok"))'
            row, column = f"ROW({label:rc})+{cell.top - label.top}", f"COLUMN({head:rc})+{cell.left - head.left}"
            return _unless_moved(cell, row, column, typed)

        return verdict

    for part, area in layout.first_inputs.items():
        place = table.parts[part].moved(grid.top - table.body.top, grid.left - table.body.left).on(sheet.name)
        sheet.compute(
            "entry_verdict", place, verdicts(part, area), styles.CENTRED, f"the verdict on an entry of {part}_0"
        )
    return grid


def _probabilities(layout: Layout, entries: Area) -> _Cases:
    complaints = {
        "moved": "Cells of table 0 have been moved, or cut and pasted. Undo that, and copy instead.",
        "text": "Table 0 holds something that is not a number, such as a number stored as text. Type it again.",
        "range": "Table 0 holds a number that is not from 0 to 1. Type a probability.",
    }
    cases = [(f'COUNTIF({entries},"{verdict}")>0', literal(message)) for verdict, message in complaints.items()]
    for row, part in enumerate(layout.lesson.family.tables(layout.lesson.symbols)):
        if (allowed := layout.lesson.family.allowed(part)) != PROBABILITY:
            state = pick(layout.states.listing, f'MATCH("{part}",{entries[row, :]},0)')
            message = f'"In table 0, the {part} of "&{state}&" must be {allowed.words}."'
            cases.append((f'COUNTIF({entries},"{part}")>0', message))
    if stop := layout.tables[0].stop:
        empty = "A sequence cannot STOP before its first step: put 0 back in the STOP row under START."
        cases.append((f"{stop.after()}<>0", literal(empty)))
    return cases


def _sums(sheet: Sheet, layout: Layout) -> _Cases:
    """List each distribution of table 0 with its sum, and 1 if that is off."""
    cases = []
    if layout.lesson.start_rule == STATIONARY:
        several = "These transitions have more than one stationary distribution: let the states reach one another."
        cases.append((f"SUM({layout.stationary_start})=0", literal(several)))
    if layout.lesson.as_printed:
        return cases
    states, sums = layout.lesson.states, layout.tables[0].sums
    emitting = states if layout.emissions.distributions(layout.tables[0]) else ()
    names = [f"The emissions of {state}" for state in emitting] + [f"The transitions from {state}" for state in states]
    names.append("The probabilities from START")
    cells = [sums[0, j] for j in range(len(emitting))] + [sums[1, j] for j in range(layout.n + 1)]
    area = sheet.at(CHECKS_ROW, 5, len(names), 3)
    sheet.label(area.above(), ["column of table 0", "sum", "off?"])
    sheet.label(area[:, 0], names, styles.TEXT)
    sheet.followed.append(area[:, 0])
    sheet.compute("column_sum", area[:, 1], lambda r, _: f"{cells[r]}", styles.PLAIN.showing("0.000"), "a sum")
    off = "IF(ABS({}-1)>0.000001,1,0)"
    sheet.compute("column_off", area[:, 2], lambda r, _: off.format(area[r, 1]), styles.PLAIN, "a sum's test")
    name, total = (pick(area[:, column], f"MATCH(1,{area[:, 2]},0)") for column in (0, 1))
    return [*cases, (f"SUM({area[:, 2]})>0", f'{name}&" sum to "&ROUND({total},6)&", not 1."')]


def _iteration(layout: Layout) -> _Cases:
    last = layout.lesson.iterations
    message = f'"The table for the other sheets must be a whole number from 0 to {last}."'
    outside = f"OR(shown_iteration<0,shown_iteration>{last},shown_iteration<>INT(shown_iteration))"
    return [(_is_no_number("shown_iteration"), message), (outside, message)]


def _results(layout: Layout) -> _Cases:
    cells, last = layout.blocks[0].trellis, layout.tables[-1].emitting
    # The perplexities come first, so that the trellises are computed in order. If LibreOffice 7.4 begins at the last
    # table of 30, it recurses too deeply and leaves #VALUE! in an early one.
    failed = (
        f"COUNT(perplexity)+COUNT({last})<{len(layout.blocks) + last.size}"
        if layout.lesson.learning
        else "COUNT(perplexity)<1"
    )
    cases = [(failed, '"A trellis cannot be computed: see its first error."')]
    if layout.scaled:  # a state whose α has faded away, while its β has grown to the ceiling, was wrongly lost
        faded = f"SUMPRODUCT(({cells.alpha}>0)*({cells.alpha}<1E-250))>0"
        return [*cases, (f"MAX({cells.beta})<{BETA_CEILING:.0E}", '""'), (faded, f'"{_TOO_SMALL}, even scaled."')]
    least = [f"{block.trellis.total}" for block in layout.blocks]
    if DECODING in layout.tabs:  # the best path underflows first, unless its sheet has been deleted
        least.append("IF(ISNUMBER(MIN(mu_on_path)),MIN(mu_on_path),1)")
    return [*cases, (f"MIN({','.join(least)})<{_TINY}", f'"{_TOO_SMALL}{_SCALE}."')]
