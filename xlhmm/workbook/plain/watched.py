"""What the status watches in a plain model's workbook."""

from dataclasses import replace

from xlhmm.lesson.emissions import PROBABILITY
from xlhmm.lesson.floor_plan import STAY_DIGITS
from xlhmm.lesson.grid import grid_parts
from xlhmm.lesson.model import STATIONARY
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.workbook.dense_trellis import recurrence_of
from xlhmm.workbook.layout import CHECKS_ROW
from xlhmm.workbook.lost_states import watch_dense
from xlhmm.workbook.plain.first_table import moved_on
from xlhmm.workbook.plain.layout import PlainLayout
from xlhmm.workbook.sheets.complaints import Cases, Watched, count_tests, entry_tests, range_verdict, unless_moved
from xlhmm.workbook.stationary import add_stationary


def watch_plain(sheet: Sheet, layout: PlainLayout) -> Watched:
    """Write the workings on the Checks sheet."""
    lesson, table, cells = layout.lesson, layout.tables[0], layout.blocks[0].trellis
    entries = _probabilities(layout, _entry_verdicts(sheet, layout))
    if lesson.start_rule == STATIONARY:
        add_stationary(sheet, layout.stationary_start, table.transitions[0], lesson.states, "stationary_start")
        several = "These transitions have more than one stationary distribution: let the states reach one another."
        entries.append((f"SUM({layout.stationary_start})=0", literal(several)))
    if later := layout.blocks[0].later_starts:
        _later_starts(sheet, layout, later.cells)
    emitting = lesson.states if layout.emissions.distributions(table) else ()
    sums = {
        f"The {'weights' if lesson.family.numbers else 'emissions'} of {state}": table.sums[0, j]
        for j, state in enumerate(emitting)
    }
    for row, after in enumerate([f" after {action}" for action in lesson.table.actions] or [""], 1):
        sums |= {f"The transitions from {state}{after}": table.sums[row, j] for j, state in enumerate(lesson.states)}
    sums["The probabilities from START"] = table.sums[1, -1]
    warnings = layout.emissions.warning(sheet, layout.tables[1:])
    scaled_blocks = enumerate(layout.blocks if layout.scaled else ())
    lost = [watch_dense(sheet, layout, recurrence_of(layout, b, lesson.viterbi), b, k) for k, b in scaled_blocks]
    return Watched(
        entries=entries,
        texts=count_tests(sheet, layout),
        sums=list(sums.items()),
        totals=[block.trellis.total for block in layout.blocks],
        last_table=layout.tables[-1].emitting,
        disagreements=[_totals_differ(layout, block.trellis.total) for block in layout.blocks],
        lost=lost,
        ending=lambda t: f"SUMPRODUCT({cells.alpha[t, :]},{table.stop:r})" if table.stop else None,
        densities=[block.trellis.densities.values for block in layout.blocks if block.trellis.densities],
        warnings=warnings,
    )


def _later_starts(sheet: Sheet, layout: PlainLayout, area: Area) -> None:
    table, prior = layout.tables[0], layout.first_inputs["start"]
    sheet.write(area.above(1)[0, 0], "The prior after each action", styles.WORKING)
    sheet.label(area.above(), layout.lesson.table.actions)
    meaning = "the start in state {r} after action {c}"
    sheet.compute("later_starts", area, lambda j, a: moved_on(table, a, prior, j), styles.PARAMETER, meaning)


def _totals_differ(layout: PlainLayout, totals: Area) -> str:
    """Whether Σ αβ changes within a sequence. The last one may end in blank rows, which MAX and MIN pass over."""
    start = layout.lesson.spans[-1].start
    last = f"MAX({totals[start:, 0]})>1.000001*MIN({totals[start:, 0]})"
    if not layout.position or start < 2:
        return last
    above, below = totals[: start - 1, 0], totals[1:start, 0]
    changes = f"(({above}>1.000001*{below})+({below}>1.000001*{above}))"
    return f"OR({last},SUMPRODUCT(({layout.position[1:start, 0]}>1)*{changes})>0)"


def _entry_verdicts(sheet: Sheet, layout: PlainLayout) -> Area:
    """Judge each input of table 0, in a grid of the same shape. Returns that grid."""
    table = layout.tables[0]
    grid = sheet.at(CHECKS_ROW, 26, *table.body.shape)
    label = table.body.before()[0, 0]
    head = table.body.above()[0, 0]
    sheet.write(grid.above(), "the inputs of table 0", replace(styles.HEAD, shrink=True))
    sheet.followed += [label, head, grid]

    def verdicts(part: str, area: Area) -> Formula:
        allowed = layout.lesson.family.allowed(part)
        high, fault = ("1.000001", "range") if allowed == PROBABILITY else (f"{allowed.high:G}", part)

        def verdict(r: int, c: int) -> str:
            cell = area[r, c]
            return unless_moved(cell, label, head, range_verdict(cell, f"{allowed.low:G}", high, fault))

        return verdict

    for part, area in layout.first_inputs.items():
        if part not in table.parts:
            continue
        place = table.parts[part].moved(grid.top - table.body.top, grid.left - table.body.left).on(sheet.name)
        sheet.compute(
            "entry_verdict", place, verdicts(part, area), styles.CENTRED, f"the verdict on an entry of {part}_0"
        )
    return grid


def _probabilities(layout: PlainLayout, entries: Area) -> Cases:
    cases = entry_tests(entries)
    for name in layout.lesson.table.reliability:
        is_wrong = f"OR(ISTEXT({name}),COUNT({name})=0,{name}<0,{name}>1)"
        cases.append((is_wrong, literal(f"“{name}” is not a number from 0 to 1. Type a probability.")))
    if "overshoot" in layout.lesson.table.reliability:
        too_much = literal("“move” and “overshoot” add up to more than 1. Lower one of them.")
        cases.append((f"ROUND(1-SUM(move,overshoot),{STAY_DIGITS})<0", too_much))
    for name, part in grid_parts(layout.lesson).items():
        if (allowed := layout.lesson.family.allowed(name)) != PROBABILITY:
            state = pick(layout.states.listing, f'MATCH("{name}",{entries[part.top, :]},0)')
            which = f'the {name} of "&{state}&"' if len(part.outcomes) == 1 else f"each {name}"
            cases.append((f'COUNTIF({entries},"{name}")>0', f'"In table 0, {which} must be {allowed.words}."'))
    if stop := layout.tables[0].stop:
        empty = "A sequence cannot STOP before its first step: put 0 back in the STOP row under START."
        cases.append((f"{stop.after()}<>0", literal(empty)))
    return cases
