"""The status's test that a scaled trellis has lost no state that matters.

Scaling keeps the greatest α of each step near 1, but a spreadsheet rounds a number under 2e-308 to 0. A state that
falls so far behind is lost. That does no harm if it stays behind, as the first state of a left-to-right model does, or
if the others feed it again. It does harm exactly when the paths that were rounded away would have grown back into
sight. Forward and backward may then still agree, since both can lose the same paths.

So α is worked out a second time, with the same divisors, magnified by 1e280, and held at a floor wherever some path
still reaches the state. That is an upper bound on the true α, and rounding can only have lowered the trellis's. Where
the two agree, both are right. The bound is the true α unless a state has fallen behind by more than 1e580.
"""

from dataclasses import replace

from xlhmm.lesson.networks.network import BOUNDARY, Arc
from xlhmm.lesson.status import MAGNIFIED, NEGLIGIBLE
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import BELOW_ANY_PATH, Block, ForwardCells
from xlhmm.workbook.layout import CHECKS, Layout
from xlhmm.workbook.networks.positions import Position, Strip
from xlhmm.workbook.networks.recurrence import ArcRecurrence
from xlhmm.workbook.recurrence import BETA_CEILING, Forward

LOST = "lost_states_{}"
"""The defined name of a column that is 1 where a trellis of another sheet has lost a state. It takes the key."""
_FLOOR = "1E-300"
_RELATIVE = 1e-9


def watch_dense(sheet: Sheet, layout: Layout, formulas: Forward, block: Block, key: object) -> Area:
    """Test a dense trellis. Returns a column that is 1 at each step where a state has been lost."""
    weights, cells, densities = formulas.weights, formulas.cells, block.trellis.densities
    bound = _beside(sheet, cells.alpha)

    def evidence(t: int, j: int) -> str:
        """A density is multiplied in by halves, since it may have been rounded to 0 itself."""
        if not densities:
            return weights.evidence(t, j)
        half = f"EXP(({densities.logs[t, j]}-{densities.shift[t, 0]:c})/2)"
        return f"{half}*{half}"

    def is_reached(t: int, j: int) -> str:
        if t in weights.steps.firsts:
            ways = weights.opening(t, j)
        else:
            ways = weights.into(t, lambda table: f"SUMPRODUCT(({bound[t - 1, :]:c}>0)*{table[j, :]:rc})")
        emits = f"{densities.logs[t, j]}>{BELOW_ANY_PATH}" if densities else f"{weights.evidence(t, j)}>0"
        return f"({ways}>0)*({emits})"

    again = Forward(replace(weights, evidence=evidence), ForwardCells(None, None, bound), formulas.viterbi)

    def formula(t: int, j: int) -> str:
        assert cells.divisor
        magnified = f"{MAGNIFIED:.0E}*" if t in weights.steps.firsts else ""
        return _floored(magnified + again.unscaled(t, j), is_reached(t, j), cells.divisor[t, 0])

    beta = block.trellis.beta if cells is block.trellis else None
    return _compare(sheet, layout, key, bound, layout.sequences.down(formula), cells.alpha, beta)


class _Magnified(ArcRecurrence):
    """The recurrence over arcs, with every path magnified as it leaves START."""

    def arriving(self, position: Position, arc: Arc) -> str:
        arriving = super().arriving(position, arc)
        return f"{MAGNIFIED:.0E}*{arriving}" if arc.source == BOUNDARY else arriving


def watch_arcs(sheet: Sheet, formulas: ArcRecurrence, key: object) -> Area:
    """The same for a trellis that follows a network's arcs."""
    cells = formulas.cells
    assert isinstance(cells.alpha, Strip)
    bound = replace(cells.alpha, area=_beside(sheet, cells.alpha.area))
    again = _Magnified(formulas.layout, formulas.weights, replace(cells, alpha=bound))

    def formula(row: int, node: int) -> str:
        assert cells.divisor
        position = bound.tape.positions[row]
        is_divided = position.i and not formulas.network.nodes[node].silent
        divisor = cells.divisor.at(position) if is_divided else None
        return _floored(again.incoming(position, node), again.is_reached(position, node), divisor)

    beta = cells.beta.area if isinstance(cells.beta, Strip) else None
    return _compare(sheet, formulas.layout, key, bound.area, formula, cells.alpha.area, beta)


def _beside(sheet: Sheet, alpha: Area) -> Area:
    """Free cells of the same shape, in the same rows."""
    return sheet.at(alpha.top, sheet.last_column + 2, *alpha.shape)


def _floored(value: str, is_reached: str, divisor: Area | None) -> str:
    bound = f"MAX({value},{_FLOOR}*{is_reached})"
    return f"{bound}/MAX({divisor:c},{_FLOOR})" if divisor else bound


def _compare(
    sheet: Sheet, layout: Layout, key: object, bound: Area, formula: Formula, alpha: Area, beta: Area | None
) -> Area:
    """Write the bound and its comparison with α. A β that is held at its ceiling is lost too, unless its α is 0."""
    opening = alpha.rows - layout.length
    lost = bound.after()[opening:, :]

    def is_lost(t: int, _: int) -> str:
        ours, theirs = bound[opening + t, :], alpha[opening + t, :]
        most = f"{theirs}*{MAGNIFIED * (1 + _RELATIVE):.9E}+{MAGNIFIED * NEGLIGIBLE:.0E}"
        least = f"{theirs}*{MAGNIFIED * (1 - _RELATIVE):.9E}-{MAGNIFIED * NEGLIGIBLE:.0E}"
        faults = f"({ours}>{most})+({ours}<{least})"
        if beta:
            faults += f"+({theirs}>0)*({beta[opening + t, :]}>={BETA_CEILING:.0E})"
        # A bound of 0 means that the data are impossible. A lost state that wins makes the bound, or β, overflow.
        return f"IFERROR(IF(SUMPRODUCT({ours})=0,0,SIGN(SUMPRODUCT({faults}))),1)"

    heads = [*layout.lesson.nodes, "lost?"]
    headed(sheet, bound.through(lost), heads, f"a bound on trellis {key}", colours.WORKINGS)
    style = styles.WORKING.showing("0.0E+00")
    sheet.compute(f"bound_{key}", bound, formula, style, "the bound on {c} in row {r}", across=heads)
    meaning = "whether a state is lost at step {r}"
    sheet.compute(f"lost_{key}", lost, layout.sequences.down(is_lost), styles.WORKING, meaning)
    if sheet.name != CHECKS:
        sheet.names[LOST.format(key)] = lost
    return lost
