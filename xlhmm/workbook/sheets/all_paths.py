"""The All paths sheet: the first steps by brute force, beside what dynamic programming gives."""

from dataclasses import dataclass, replace
from itertools import product

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.page import fit_screen, headed, new_sheet
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.layout import ALL_PATHS, Layout
from xlhmm.workbook.maxima import NEARLY
from xlhmm.workbook.recurrence import evidence
from xlhmm.workbook.widgets import say_iteration

_MOST_PATHS = 300
_MOST_SYMBOLS = 12
_TOP = 7
_PRODUCT = "[=0]0;[<0.00001]0.00E+00;0.000000"


def steps_listed(layout: Layout) -> int:
    """All of a short first sequence; otherwise three steps as in the paper, or fewer with many states."""
    whole = len(layout.lesson.sequences[0])
    if whole <= 8 and layout.n**whole <= _MOST_PATHS:
        return whole
    return max(steps for steps in (1, 2, 3) if layout.n**steps <= _MOST_PATHS)


@dataclass(frozen=True)
class _Listing:
    numbers: Area
    products: Area
    shares: Area
    stops: bool


def all_paths_sheet(layout: Layout, names: dict[str, Area]) -> Sheet:
    lesson, table, steps = layout.lesson, layout.shown.table, steps_listed(layout)
    whole = steps == len(lesson.sequences[0])
    reach = ("the first sequence" if layout.several else "the data") if whole else f"{lesson.step_name} {steps}"
    hint = "Listing every path gives the same numbers as the trellis, which never lists one."
    if not whole:
        hint += " Shares and counts here take no account of later observations."
    sheet = new_sheet(ALL_PATHS, f"All paths {'through' if whole else 'as far as'} {reach}", hint)
    say_iteration(sheet, sheet.at(3, 2, 1, 5), names["shown_iteration"])
    paths = list(product(range(layout.n), repeat=steps))
    stop = table.stop if whole else None
    columns = Columns(sheet.at(_TOP, 2, len(paths)))
    states, factors, products = columns.take(steps), columns.take(2 * steps), columns.take()
    stopped = columns.take_if(stop)
    shares, best = columns.take(), columns.take()
    side = columns.take(max(layout.n, 4) + 1, gap=1)
    numbers, rank = columns.take(steps, gap=1), columns.take()
    sheet.set_width(side[:, 0].before(), 2)
    sheet.set_width(states, 4)
    sheet.set_width(factors, 7.5)
    sheet.set_width(numbers, 4)
    sheet.set_width(best, 6)

    numerals = [str(t + 1) for t in range(steps)]
    headed(sheet, states, numerals, "path", colours.PRODUCT)
    sheet.fit(states, lesson.states)
    for row, path in enumerate(paths):
        for t, state in enumerate(path):
            style = styles.CENTRED.filled(styles.tint(colours.state_colour(state), 0.4))
            sheet.write(states[row, t], lesson.states[state], style)
    eligible = rank.after()
    headed(sheet, numbers.through(eligible), [*numerals, "tie rank", "if as good"], "workings", colours.PRODUCT)
    sheet.fill(numbers, lambda r, t: paths[r][t] + 1, styles.WORKING)
    # Of equally good paths, the one with the earliest states, read from the end, ranks highest.
    ranks = [len(paths) - sum(state * layout.n**t for t, state in enumerate(path)) for path in paths]
    sheet.fill(rank, lambda r, _: ranks[r], styles.WORKING)

    def factor(row: int, column: int) -> str:
        (t, emits), path = divmod(column, 2), paths[row]
        if emits:
            return evidence(layout, table, t, path[t])
        return f"{table.transition[path[t], path[t - 1]] if t else table.start[path[0], 0]:rc}"

    heads = [f"{word} {t}" for t in numerals for word in ("go", "emit")]
    headed(sheet, factors, heads, "transition × emission, step by step", colours.ALPHA)
    times = replace(colours.ALPHA.cell, number='"× "0.000', shrink=True)
    meaning = "a factor of path {r}"
    sheet.compute("path_first_factor", factors[:, 0], factor, times.showing("0.000"), meaning)
    sheet.compute("path_factor", factors[:, 1:], lambda r, c: factor(r, c + 1), times, meaning)
    headed(
        sheet,
        products.through(best),
        ["= product", *["× STOP"] * bool(stop), "share", "best"],
        "result",
        colours.POSTERIOR,
    )
    number = styles.PLAIN.showing(_PRODUCT)
    sheet.compute("path_product", products, lambda r, _: f"PRODUCT({factors[r, :]})", number, "the product of path {r}")
    if stop and stopped:
        ending: Formula = lambda r, _: f"{products[r, 0]}*{stop[0, paths[r][-1]]:rc}"  # noqa: E731
        sheet.compute("path_stopped", stopped, ending, number, "path {r} with STOP")
    full = stopped or products
    total = full.below()
    sheet.label(products.below().before(), ["total"], styles.LABEL)
    sheet.compute("path_total", total, f"SUM({full})", replace(number, bold=True, border="top"), "the paths' total")
    share = colours.POSTERIOR.cell.showing("0.0000")
    sheet.compute("path_share", shares, lambda r, _: f"{full[r, 0]}/{total:r}", share, "the share of path {r}")
    sheet.compute(
        "path_eligible",
        eligible,
        lambda r, _: f"IF({full[r, 0]}>={NEARLY}*MAX({full:r}),{rank[r, 0]},0)",
        styles.WORKING,
        "the rank of path {r} among the best",
    )
    winner = eligible.below()
    sheet.compute("path_winner", winner, f"MAX({eligible})", styles.WORKING, "the rank of the best path")
    sheet.compute(
        "path_best",
        best,
        lambda r, _: f'IF({eligible[r, 0]}={winner:r},"best",IF({eligible[r, 0]}>0,"tie",""))',
        replace(styles.CENTRED, bold=True),
        "the mark on path {r}",
    )
    sheet.rules.append(Rule([factors.through(best)], f'{best[0, 0]:c}="best"', styles.MARKED))
    bottom = _side(sheet, layout, names, side, _Listing(numbers, products, shares, bool(stop)))
    fit_screen(sheet, sheet.at(max(bottom, total.top), side.right))
    return sheet


def _side(sheet: Sheet, layout: Layout, names: dict[str, Area], side: Area, listing: _Listing) -> int:
    """Small tables, one under another, with a column for each state. Returns their last row."""
    lesson, n = layout.lesson, layout.n
    numbers, products, shares = listing.numbers, listing.products, listing.shares
    steps, cursor = numbers.columns, side.moved(-2)[0, 0]

    def table(caption: str, labels: list[str], heads: str = "#") -> Area:
        nonlocal cursor
        area = cursor.moved(2, 1).sized(len(labels), n)
        sheet.write(cursor, caption, styles.CAPTION)
        sheet.label(area.above(), [heads.replace("#", state) for state in lesson.states])
        sheet.label(area.before(), labels, styles.LABEL)
        cursor = area.before().below(gap=1)
        return area

    def compute(key: str, area: Area, formula: Formula, style: styles.Style, meaning: str) -> None:
        sheet.compute(key, area, formula, style, meaning, across=lesson.states)

    def unscaled(trellis: Area, divisor: Area | None) -> Formula:
        factor = f"*PRODUCT({divisor[:steps, 0]:rc})" if divisor else ""
        return lambda _, j: f"{trellis[steps - 1, j]}{factor}"

    def greatest(_: int, j: int) -> str:
        terms = [f"{products[row, 0]}" for row in range(j, products.rows, n)]
        return f"MAX({','.join(terms)})"

    area = table("The paths that end in each state", ["their sum", "α", "their maximum", "μ"])
    number, forward = styles.PLAIN.showing(_PRODUCT), colours.ALPHA.cell.showing(_PRODUCT)
    ending = numbers[:, -1]
    compute(
        "paths_sum",
        area[0, :],
        lambda _, j: f"SUMIF({ending:rc},{j + 1},{products:rc})",
        number,
        "Σ paths to {c}",
    )
    cells = layout.shown.trellis
    compute("paths_alpha", area[1, :], unscaled(cells.alpha, cells.divisor), forward, "α({c}), unscaled")
    compute("paths_max", area[2, :], greatest, number, "the best path to {c}")
    compute(
        "paths_mu",
        area[3, :],
        unscaled(names["mu_shown"], names.get("mu_divisor")),
        forward,
        "μ({c}), unscaled",
    )

    visits = table("Shares, added up by state", [f"{lesson.step_name} {t + 1}" for t in range(steps)], "p(#)")
    by_state: Formula = lambda t, j: f"SUMIF({numbers[:, t]:rc},{j + 1},{shares:rc})"  # noqa: E731
    compute(
        "paths_visits",
        visits,
        by_state,
        colours.POSTERIOR.cell.showing("0.0000"),
        "p({c}) at step {r}, by paths",
    )

    def prorated(j: int, i: int) -> str:
        if j == n:
            return f"{visits[-1, i]}"
        if steps == 1:
            return "0"
        return f"SUMPRODUCT(({numbers[:, :-1]:rc}={i + 1})*({numbers[:, 1:]:rc}={j + 1})*{shares:rc})"

    targets = [*lesson.states, *["STOP"] * listing.stops]
    counts = table("Transitions, prorated over the paths", [f"c({target}|…)" for target in targets], "from #")
    compute("paths_arcs", counts, prorated, colours.ARCS.cell.showing("0.0000"), "a prorated count from {c}")
    ratios = table("Each count over its column's total", [f"p({target}|…)" for target in targets], "from #")
    ratio: Formula = lambda j, i: f'IF(SUM({counts[:, i]:r})=0,"–",{counts[j, i]}/SUM({counts[:, i]:r}))'  # noqa: E731
    compute("paths_ratios", ratios, ratio, styles.PARAMETER.showing("0.0000"), "a prorated transition from {c}")
    if len(lesson.symbols) <= _MOST_SYMBOLS:
        emitted = table("Emissions, prorated over the paths", [f"c({symbol}|…)" for symbol in lesson.symbols])
        seen = layout.steps.symbol[:steps, 0]
        by_symbol: Formula = lambda v, j: f"SUMIF({seen:rc},{v + 1},{visits[:, j]:r})"  # noqa: E731
        compute(
            "paths_emitted",
            emitted,
            by_symbol,
            colours.EMITTED.cell.showing("0.0000"),
            "an emission count of {c}",
        )
    return cursor.top
