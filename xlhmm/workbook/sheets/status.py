"""The tests behind `status`, on the Checks sheet. Each gives its complaint, or nothing."""

import math

from xlhmm.lesson.status import NEGLIGIBLE, REBUILD, TOO_SMALL, UNDERFLOW
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.expressions import literal
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook.layout import CHECKS_ROW, DECODING, Layout
from xlhmm.workbook.lost_states import LOST
from xlhmm.workbook.sheets.complaints import (
    SCALE,
    SMOOTHING_TEST,
    TINY,
    Cases,
    Watched,
    add_tests,
    computed_test,
    first_step,
    iteration_test,
    list_steps,
    row_tests,
    scenario_test,
    sum_test,
    unless_step_moved,
)
from xlhmm.workbook.sheets.typed_over import count_formulas

_EVEN_SCALED = ", even scaled. xlhmm trace is still right."


def add_status(sheet: Sheet, layout: Layout, watched: Watched) -> None:
    by_step = _pair_tests(watched) if layout.lesson.paired else _step_tests(sheet, layout, watched)
    sums_test = None if layout.lesson.as_printed else sum_test(sheet, watched.sums)
    agreement = _agreement_test(sheet, watched)
    typed_over = sheet.at(CHECKS_ROW, sheet.last_column + 2)
    tests: dict[str, Cases] = {
        "scenario": scenario_test(layout),
        "texts": watched.texts,
        "rows": by_step.get("rows", []),
        "typed_over": [(f'{typed_over}<>""', f"{typed_over}")],
        "probabilities": watched.entries,
        "blank": by_step.get("blank", []),
        "unknown": by_step.get("unknown", []),
        "sums": [sums_test] if sums_test else [],
        "smoothing": SMOOTHING_TEST,
        "paths": by_step["paths"],
        "iteration": iteration_test(layout),
        "results": [*_lost_tests(layout, watched), computed_test(layout, watched.last_table)],
        "range": [_range_test(layout, watched)],
        "agreement": [agreement],
        "emission": list(watched.warnings),
    }
    add_tests(sheet, layout, {name: cases for name, cases in tests.items() if cases})
    count_formulas(sheet, list(layout.planned.values()), typed_over)


def _agreement_test(sheet: Sheet, watched: Watched) -> tuple[str, str]:
    """The paper's own check. It also sees most formulas that have been changed into other formulas."""
    results = sheet.at(CHECKS_ROW, sheet.last_column + 2, len(watched.disagreements))
    sheet.label(results.above(), ["do α and β disagree?"])
    meaning = "whether forward and backward disagree, in row {r}"
    sheet.compute("disagree", results, lambda k, _: f"IF({watched.disagreements[k]},1,0)", styles.PLAIN, meaning)
    trellis, words = f"(MATCH(1,{results},0)-1)", literal(f", so a formula has been changed. {REBUILD}")
    return f"SUM({results})>0", f'"Forward and backward disagree in trellis "&{trellis}&{words}'


def _pair_tests(watched: Watched) -> dict[str, Cases]:
    totals = watched.totals[0]
    which = f"MATCH(0,{totals},0)" if totals.size > 1 else 1
    message = f'"The data have become impossible: no path can align pair "&{which}&"."'
    return {"paths": [(f"MIN({totals})=0", message)]}


def _step_tests(sheet: Sheet, layout: Layout, watched: Watched) -> dict[str, Cases]:
    """Give each step a verdict, and complain of the first that has each."""
    steps = sheet.at(CHECKS_ROW, 3, layout.length)

    def verdict(t: int, _: int) -> str:
        valid = layout.emissions.verdict(t, _computed(layout, watched, t))
        if layout.clamps:
            known = layout.clamps.known[t, 0]
            valid = f'IF(OR({known}="",{layout.labels.has(known)}),{valid},"no state")'
        if layout.actions and layout.actions.leads_into(t):
            valid = f'IF({layout.actions.names.has(layout.actions.typed[t, 0])},{valid},"no action")'
        typed = f'IF({layout.observations[t, 0]}="","blank",{valid})'
        return unless_step_moved(layout, t, layout.sequences.if_used(t, typed))

    def at_first(verdict: str, before: str, after: str) -> tuple[str, str]:
        return first_step(layout, steps, verdict, before, after)

    list_steps(sheet, layout, steps, verdict)
    underflow = at_first("underflow", TOO_SMALL, _EVEN_SCALED if layout.scaled else f"{SCALE}.")
    impossible = at_first("impossible", "The data have become impossible: the last path dies", ".")
    return {
        "rows": [
            *row_tests(layout),
            at_first("moved", "The cell", " has been cut and pasted. Undo that, and copy instead."),
        ],
        "blank": [at_first("blank", "The observation", " is blank. Type one there.")],
        "unknown": [
            at_first("unknown", "The observation", f" {layout.emissions.misfit}"),
            at_first("text", "The observation", " is a number stored as text. Type it again, without an apostrophe."),
            *([at_first("no state", "The known state", " is no state. Type one, or ?.")] if layout.clamps else []),
            *([at_first("no action", "The action", " is blank or unknown. Pick one.")] if layout.actions else []),
        ],
        # Impossible data spoil a scaled β at the earlier steps, and an unscaled α that underflows ends as 0.
        "paths": [impossible, underflow] if layout.scaled else [underflow, impossible],
    }


def _computed(layout: Layout, watched: Watched, t: int) -> str:
    """The verdict on a step of trellis 0. Reestimation makes nothing impossible."""
    cells = layout.step_cells(0)
    mass = alive = f"{cells.divisor[t, 0]}" if cells.divisor else f"SUM({cells.alpha[t, :]})"
    if ending := watched.ending(t):
        mass = layout.sequences.if_last(t, f"IF({alive}=0,0,{ending})", lambda: alive)
    verdict = f'IF({mass}=0,"impossible",IF({mass}<{TINY},"underflow","ok"))'
    if watched.lost:
        verdict = f'IF({watched.lost[0][t, 0]}=1,"underflow",{verdict})'
    return f'IF(ISNUMBER({mass}),{verdict},"ok")'


def _lost_tests(layout: Layout, watched: Watched) -> Cases:
    """Of the scaled trellises after the first, and of those on other sheets, which may have been deleted."""
    names = {name for sheet in layout.planned.values() for name in sheet.names}
    elsewhere = [name for name in (LOST.format("shown"), LOST.format("decoding")) if name in names]
    totals = [f"SUM({column})" for column in watched.lost[1:]] + [f"IFERROR(SUM({name}),0)" for name in elsewhere]
    return [(f"{'+'.join(totals)}>0", literal(TOO_SMALL + _EVEN_SCALED))] if totals else []


def _range_test(layout: Layout, watched: Watched) -> tuple[str, str]:
    """Each sequence's probability must be far above what rounding to 0 can have taken from it."""
    totals = [f"{area}" for area in watched.totals]
    if DECODING in layout.tabs and not (layout.is_dense and layout.scaled):  # the best path underflows first
        totals.append(f"IFERROR(MIN({'mu_on_path' if layout.is_dense else 'best_path_totals'}),1)")
    least = f"MIN({','.join(totals)})"
    if layout.scaled:
        return f"{least}<{NEGLIGIBLE * 1e10:.0E}", literal(TOO_SMALL + _EVEN_SCALED)
    message = literal(TOO_SMALL + ("." if layout.lesson.paired else f"{SCALE}."))
    if not watched.densities:
        return f"{least}<{TINY}", message
    # A density above 1 magnifies what was rounded away, and may do so at every step.
    growth = f"{max(map(len, layout.lesson.spans))}*LN(MAX(1,{','.join(map(str, watched.densities))}))"
    return f"LN(MAX({least},1E-300))<{math.log(UNDERFLOW):.0f}+{growth}", message
