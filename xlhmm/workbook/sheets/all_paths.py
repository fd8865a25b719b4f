"""The All paths sheet: the first steps by brute force, and what they add up to, beside what the trellis gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from xlhmm.lesson.diagnostics import possible_paths
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import literal
from xlhmm.spreadsheet.page import fit_screen, headed, longest, new_sheet
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import ForwardCells
from xlhmm.workbook.digits import short_words
from xlhmm.workbook.emissions.categorical import CategoricalCells
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.maxima import NEARLY
from xlhmm.workbook.recurrence import Forward
from xlhmm.workbook.widgets import copy_observations, say_iteration

PATH_WEIGHT = styles.Style(number="[=0]0;[<0.00001]0.00E+00;0.000000", shrink=True)
_TOP = 7
_MOST_SYMBOLS = 12
_SHARE = "0.0000"
ALL_PATHS = "All paths"
_MOST_PATHS = 300
_MOST_POSSIBLE, _MOST_STEPS = 250, 40
"""One MAX may take every possible path, and Excel allows it 255."""


@dataclass(frozen=True)
class PathCells:
    """The columns of the list, which has a row for each path."""

    paths: Sequence[tuple[int, ...]]
    states: Area
    factors: Area
    products: Area
    stopped: Area | None
    shares: Area
    best: Area
    side: Area
    numbers: Area
    rank: Area
    eligible: Area

    @staticmethod
    def on(sheet: Sheet, paths: Sequence[tuple[int, ...]], n: int, stops: bool) -> "PathCells":
        steps, columns = len(paths[0]), Columns(sheet.at(_TOP, 2, len(paths)))
        states, factors = columns.take(steps), columns.take_if(steps <= 8, 2 * steps)  # more would hide the results
        products = columns.take()
        stopped = columns.take_if(stops)
        shares = columns.take()
        best = columns.take()
        side = columns.take(max(n, 4) + 1, gap=1)
        factors = factors or columns.take(2 * steps, gap=1)
        numbers, rank, eligible = columns.take(steps, gap=1), columns.take(), columns.take()
        cells = PathCells(paths, states, factors, products, stopped, shares, best, side, numbers, rank, eligible)
        widths = (cells.side.before(), 2), (cells.states, 4), (cells.factors, 7.5), (cells.numbers, 4), (cells.best, 6)
        for area, width in widths:
            sheet.set_width(area, width)
        return cells

    @property
    def whole(self) -> Area:
        """Each path's probability, with STOP if the path ends the sequence."""
        return self.stopped or self.products


@dataclass
class _Stack:
    """Small tables one under another, each with a column for each state."""

    sheet: Sheet
    states: Sequence[str]
    cursor: Area

    def table(self, caption: str, labels: list[str], heads: str = "#") -> Area:
        area = self.cursor.moved(2, 1).sized(len(labels), len(self.states))
        self.sheet.write(self.cursor, caption, styles.CAPTION)
        self.sheet.label(area.above(), [heads.replace("#", state) for state in self.states])
        self.sheet.label(area.before(), labels, styles.LABEL)
        self.cursor = area.before().below(gap=1)
        return area

    def compute(self, key: str, area: Area, formula: Formula, style: styles.Style, meaning: str) -> None:
        self.sheet.compute(key, area, formula, style, meaning, across=self.states)


def _add_path_totals(sheet: Sheet, layout: Layout, cells: PathCells, only_possible: bool) -> int:
    """Write the small tables, and return their last row."""
    stack, emissions = _Stack(sheet, layout.lesson.nodes, cells.side.moved(-2)[0, 0]), layout.emissions
    _by_ending(stack, layout, cells, only_possible)
    visits = _visits(stack, layout, cells)
    if not layout.lesson.learning:
        return stack.cursor.top
    if not layout.actions:  # each of these few steps would count towards the table of its own action
        _transitions(stack, layout, cells, visits)
    if (
        isinstance(emissions, CategoricalCells)
        and len(layout.lesson.symbols) <= _MOST_SYMBOLS
        and not layout.lesson.training
    ):
        labels = [f"c({symbol}|…)" for symbol in layout.lesson.symbols]
        area, style = stack.table("Emissions, prorated over the paths", labels), colours.EMITTED.cell.showing(_SHARE)
        stack.compute("paths_emitted", area, emissions.summed(visits), style, "an emission count of {c}")
    return stack.cursor.top


def _by_ending(stack: _Stack, layout: Layout, cells: PathCells, only_possible: bool) -> None:
    steps, products, trellis = cells.numbers.columns, cells.products, layout.chain.trellis
    letters = layout.lesson.letters
    mu = cells.eligible.after(layout.chain.n, gap=1).sized(
        steps, layout.chain.n
    )  # its own, so that Decoding can be deleted
    headed(stack.sheet, mu, [f"{letters.best}({state})" for state in stack.states], "workings", colours.ALPHA)
    forward = Forward(layout.chain.weights, ForwardCells(None, None, mu), viterbi=True)
    stack.compute("paths_mu_steps", mu, forward.alpha, colours.ALPHA.cell, "μ({c}) at step {r}")

    def if_listed(j: int, formula: str) -> str:
        """A list of the possible paths leaves out those that end where they cannot STOP."""
        stop = layout.chain.table.stop
        return f'IF({stop[0, j]}=0,"–",{formula})' if only_possible and stop else formula

    def summed(_: int, j: int) -> str:
        return f"SUMIF({cells.numbers[:, -1]:rc},{j + 1},{products:rc})"

    def alpha(_: int, j: int) -> str:
        unscaling = f"*PRODUCT({trellis.divisor[:steps, 0]:rc})" if trellis.divisor else ""
        return if_listed(j, f"{trellis.alpha[steps - 1, j]}{unscaling}")

    def greatest(_: int, j: int) -> str:
        return f"MAX({','.join(f'{products[row, 0]}' for row, path in enumerate(cells.paths) if path[-1] == j) or 0})"

    area = stack.table(
        "The paths that end in each state", ["their sum", letters.forward, "their maximum", letters.best]
    )
    from_trellis = colours.ALPHA.cell.showing(PATH_WEIGHT.number)
    stack.compute("paths_sum", area[0, :], summed, PATH_WEIGHT, "Σ paths to {c}")
    stack.compute("paths_alpha", area[1, :], alpha, from_trellis, "α({c}), unscaled")
    stack.compute("paths_max", area[2, :], greatest, PATH_WEIGHT, "the best path to {c}")
    stack.compute("paths_mu", area[3, :], lambda _, j: if_listed(j, f"{mu[-1, j]}"), from_trellis, "μ({c}), unscaled")


def _visits(stack: _Stack, layout: Layout, cells: PathCells) -> Area:
    labels = [f"{layout.lesson.step_name} {t + 1}" for t in range(cells.numbers.columns)]
    visits = stack.table("Shares, added up by state", labels, "p(#)")
    stack.compute(
        "paths_visits",
        visits,
        lambda t, j: f"SUMIF({cells.numbers[:, t]:rc},{j + 1},{cells.shares:rc})",
        colours.POSTERIOR.cell.showing(_SHARE),
        "p({c}) at step {r}, by paths",
    )
    return visits


def _transitions(stack: _Stack, layout: Layout, cells: PathCells, visits: Area) -> None:
    numbers = cells.numbers
    targets = [*stack.states, "STOP"] if cells.stopped else stack.states
    counts = stack.table("Transitions, prorated over the paths", [f"c({target}|…)" for target in targets], "from #")

    def prorated(j: int, i: int) -> str:
        if j == layout.chain.n:
            return f"{visits[-1, i]}"
        if numbers.columns == 1:
            return "0"
        return f"SUMPRODUCT(({numbers[:, :-1]:rc}={i + 1})*({numbers[:, 1:]:rc}={j + 1})*{cells.shares:rc})"

    def ratio(j: int, i: int) -> str:
        return f'IF(SUM({counts[:, i]:r})=0,"–",{counts[j, i]}/SUM({counts[:, i]:r}))'

    stack.compute("paths_arcs", counts, prorated, colours.ARCS.cell.showing(_SHARE), "a prorated count from {c}")
    if layout.lesson.is_plain:  # any other model pools these counts before it divides them
        ratios = stack.table("Each count over its column's total", [f"p({target}|…)" for target in targets], "from #")
        stack.compute("paths_ratios", ratios, ratio, styles.PARAMETER.showing(_SHARE), "a prorated transition from {c}")


def _steps_listed(layout: Layout) -> int:
    """All of a short first sequence; otherwise three steps as in the paper, or fewer with many states."""
    whole = len(layout.lesson.sequences[0])
    if whole <= 8 and layout.n**whole <= _MOST_PATHS and 0 not in layout.sequences.open:
        return whole
    return max(steps for steps in (1, 2, 3) if layout.n**steps <= _MOST_PATHS and steps <= whole)


def _every_path(layout: Layout) -> list[tuple[int, ...]]:
    """The nodes of each sequence of states."""
    paths = (layout.lesson.nodes_of(np.array(each)) for each in product(range(layout.n), repeat=_steps_listed(layout)))
    return [tuple(path.tolist()) for path in paths if path.min() >= 0]


def _few_possible(layout: Layout) -> list[tuple[int, ...]] | None:
    """The possible paths through the whole first sequence, if zeros rule out the others and leave few."""
    whole = len(layout.lesson.sequences[0])
    if whole > (8 if layout.scaled else _MOST_STEPS) or 0 in layout.sequences.open:
        return None
    paths = possible_paths(layout.lesson, _MOST_POSSIBLE)
    return paths if paths and len(paths) < layout.n**whole else None


def all_paths_sheet(layout: Layout) -> Sheet:
    lesson, possible = layout.lesson, _few_possible(layout)
    paths = possible or _every_path(layout)
    steps = len(paths[0])
    whole = steps == len(lesson.sequences[0]) and 0 not in layout.sequences.open
    reach = ("the first sequence" if layout.several else "the data") if whole else f"{lesson.step_name} {steps}"
    hint = "Listing every path gives the same numbers as the trellis, which never lists one."
    if not whole:
        hint += " Shares and counts here take no account of later observations."
    which = "All possible paths" if possible else "All paths"
    sheet = new_sheet(ALL_PATHS, f"{which} {'through' if whole else 'as far as'} {reach}", hint)
    cells = PathCells.on(sheet, paths, layout.chain.n, whole and lesson.has_stop)
    _paths(sheet, layout, cells)
    _factors(sheet, layout, cells)
    _shares(sheet, layout, cells)
    _best(sheet, layout, cells)
    bottom = _add_path_totals(sheet, layout, cells, only_possible=bool(possible))
    sheet.regions = [replace(region, formula=_if_reached(layout, steps, region.formula)) for region in sheet.regions]
    say_iteration(sheet, layout, sheet.at(3, 2, 1, 10 if steps > 8 else 5))
    if possible:
        sheet.facts["listed_paths"] = possible
        _completeness(sheet, layout, cells)
    elif lesson.has_more_nodes:
        sheet.facts["node_paths"] = paths
    fit_screen(sheet, sheet.at(max(bottom, cells.shares.bottom + 1), cells.side.right))
    return sheet


def _completeness(sheet: Sheet, layout: Layout, cells: PathCells) -> None:
    """The list is fixed when it is built, so say whether it still has every possible path."""
    trellis, line = layout.chain.trellis, sheet.at(4, 2).through(sheet.at(4, cells.best.right))
    scales = f"*PRODUCT({trellis.divisor[: cells.states.columns, 0]})" if trellis.divisor else ""
    complete = f"The zeros in the model leave no path possible but the {len(cells.paths)} below."
    lacking = "Warning: a change to the model or the data has made other paths possible. Build again to list them."
    formula = (
        f"IF({cells.whole.below()}>=0.999999999*{trellis.total[0, 0]}{scales},{literal(complete)},{literal(lacking)})"
    )
    sheet.compute("paths_complete", line, formula, replace(styles.VERDICT, wrap=False), "whether the list is complete")
    sheet.rules.append(Rule([line[0, 0]], f'LEFT({line[0, 0]},7)="Warning"', styles.BAD))


def _if_reached(layout: Layout, steps: int, formula: Formula) -> Formula:
    """Blank the formula while the data are shorter than the paths."""
    return lambda r, c: layout.sequences.if_used(steps - 1, formula(r, c))


def _paths(sheet: Sheet, layout: Layout, cells: PathCells) -> None:
    states, paths = layout.lesson.states, cells.paths
    numerals = [str(t + 1) for t in range(cells.states.columns)]
    sheet.label(cells.states.above(1), numerals, colours.PRODUCT.head)
    copy_observations(sheet, layout, cells.states.above(), "path_observations")
    sheet.set_width(
        cells.states,
        max(3.2 if len(numerals) > 8 else 4, longest([*states, *short_words(layout.lesson)[: len(numerals)]])),
    )
    for row, path in enumerate(paths):
        for t, state in enumerate(layout.lesson.node_states[list(path)]):
            style = styles.CENTRED.filled(styles.tint(colours.state_colour(state), 0.4))
            sheet.write(cells.states[row, t], states[state], style)
    heads = [*numerals, "tie rank", "if as good"]
    headed(sheet, cells.numbers.through(cells.eligible), heads, "workings", colours.PRODUCT)
    sheet.fill(cells.numbers, lambda r, t: paths[r][t] + 1, styles.WORKING)
    # Of equally good paths, the one with the earliest states, read from the end, ranks highest.
    ranks = {path: rank for rank, path in enumerate(sorted(paths, key=lambda path: path[::-1], reverse=True), 1)}
    sheet.fill(cells.rank, lambda r, _: ranks[paths[r]], styles.WORKING)
    sheet.followed += [cells.numbers, cells.rank]


def _factors(sheet: Sheet, layout: Layout, cells: PathCells) -> None:
    weights, factors = layout.chain.weights, cells.factors

    def factor(row: int, column: int) -> str:
        (t, emits), path = divmod(column, 2), cells.paths[row]
        if emits:
            return weights.evidence(t, path[t])
        return weights.move(t, path[t - 1], path[t], "rc") if t else weights.opening(0, path[0])

    heads = [f"{word} {t + 1}" for t in range(cells.states.columns) for word in ("go", "emit")]
    headed(sheet, factors, heads, "transition × emission, step by step", colours.ALPHA)
    times = replace(colours.ALPHA.cell, number='[=0]"× "0;[<0.0005]"× "0.0E+00;"× "0.000', shrink=True)
    meaning = "a factor of path {r}"
    sheet.compute("path_first_factor", factors[:, 0], factor, times.showing(styles.PROBABILITY), meaning)
    sheet.compute("path_factor", factors[:, 1:], lambda r, c: factor(r, c + 1), times, meaning)


def _shares(sheet: Sheet, layout: Layout, cells: PathCells) -> None:
    products, whole, stop = cells.products, cells.whole, layout.chain.table.stop
    heads = ["= product", *(["× STOP"] if cells.stopped else []), "share", "best"]
    headed(sheet, products.through(cells.best), heads, "result", colours.POSTERIOR)
    meaning = "the product of path {r}"
    sheet.compute("path_product", products, lambda r, _: f"PRODUCT({cells.factors[r, :]})", PATH_WEIGHT, meaning)
    if stop and cells.stopped:
        sheet.compute(
            "path_stopped",
            cells.stopped,
            lambda r, _: f"{products[r, 0]}*{stop[0, cells.paths[r][-1]]:rc}",
            PATH_WEIGHT,
            "path {r} with STOP",
        )
    total, share = whole.below(), colours.POSTERIOR.cell.showing("0.0000")
    sheet.write(products.below().before(), "total", replace(styles.LABEL, shrink=True))
    sheet.compute("path_total", total, f"SUM({whole})", replace(PATH_WEIGHT, bold=True, border="top"), "the total")
    sheet.compute(
        "path_share", cells.shares, lambda r, _: f"{whole[r, 0]}/MAX({total:r},1E-300)", share, "the share of path {r}"
    )


def _best(sheet: Sheet, layout: Layout, cells: PathCells) -> None:
    whole, eligible, winner = cells.whole, cells.eligible, cells.eligible.below()
    sheet.compute(
        "path_eligible",
        eligible,
        lambda r, _: f"IF({whole[r, 0]}>={NEARLY}*MAX({whole:r}),{cells.rank[r, 0]},0)",
        styles.WORKING,
        "the rank of path {r} among the best",
    )
    sheet.compute("path_winner", winner, f"MAX({eligible})", styles.WORKING, "the rank of the best path")
    sheet.compute(
        "path_best",
        cells.best,
        lambda r, _: f'IF({eligible[r, 0]}={winner:r},"best",IF({eligible[r, 0]}>0,"tie",""))',
        replace(styles.CENTRED, bold=True),
        "the mark on path {r}",
    )
    sheet.rules.append(
        Rule(
            [(cells.factors if cells.factors.left < cells.best.left else cells.products).through(cells.best)],
            f'{cells.best[0, 0]:c}="best"',
            styles.MARKED,
        )
    )
