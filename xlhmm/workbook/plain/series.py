"""The Series sheet: one count or measurement at each step, coloured by its state, and the fit of the densities."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from xlhmm.lesson.arrays import seen
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Chart, Series, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.emissions.numeric import NumericCells
from xlhmm.workbook.plain.charts import bar_baseline
from xlhmm.workbook.plain.layout import PlainLayout
from xlhmm.workbook.plain.series_cells import SeriesCells, add_decoded, add_parameters, begin_series
from xlhmm.workbook.widgets import dated

_CHART_ROWS = 24
_MOST_BINS = 30
_NUMBER = styles.WORKING.showing("0.000")
_PIECES = 48
_MOST_SUMMED = 8


def series_sheet(layout: PlainLayout) -> Sheet:
    hint = "Each observation has the colour of its likeliest state. The curves are the densities, weighted by state."
    series = begin_series(layout, hint)
    sheet, (values, posterior, state) = series.sheet, add_decoded(series)
    parameters, shares = add_parameters(series, posterior)
    left = sheet.reaching(sheet.at(6, 2, _CHART_ROWS), 0.6 * sheet.screen)
    sheet.charts.append(_coloured(series, values, state, parameters, left))
    sheet.charts.append(_histogram(series, parameters, shares, sheet.reaching(left.after(), sheet.screen)))
    sheet.pages = [sheet.at(1, 2).through(sheet.charts[-1].area)]
    return sheet


def _coloured(series: SeriesCells, values: Area, state: Area, parameters: Area, place: Area) -> Chart:
    layout, lesson, components = series.layout, series.layout.lesson, series.kind.family.components
    drawn, bells = series.bars("bars", values, state), list(product(range(layout.n), range(components or 1)))
    means = series.group(
        "means",
        series.columns.take(len(bells)),
        lambda _, bell: series.kind.parameters(parameters, *bells[bell])[0],
        "the lines",
        f"{next(iter(series.kind.family.parameters))}(#)",
        series.kind.number,
        series.kind.component_names,
    )
    marker = 4 if means.rows < 2 else 0
    lines = [
        Series(means.above()[0, bell], means[:, bell], colours.component_colour(j, m, components), marker=marker)
        for bell, (j, m) in enumerate(bells)
    ]
    alternative = "The observations as bars in the colour of their likeliest state, with a line at each state's mean."
    title, axes = "The series, by decoded state", (lesson.step_name, lesson.observation_name)
    chart = Chart("stacks", place, title, alternative, *axes, drawn, layout.steps, (bar_baseline(layout), None))
    return dated(layout, replace(chart, overlay=lines))


def _bins(layout: PlainLayout, whole: bool) -> int:
    """About twice the root of the steps. Counts get as few as lets each bin hold the same number of values."""
    values = layout.lesson.observed[seen(layout.lesson.observed)]
    bins = min(_MOST_BINS, max(5, round(2 * math.sqrt(layout.length))))
    if not whole or layout.lesson.room or not len(values):
        return bins
    span = np.ptp(values) + 1
    return max(6, math.ceil(span / math.ceil(span / bins)))


def _histogram(series: SeriesCells, parameters: Area, shares: Area, place: Area) -> Chart:
    sheet, layout, kind = series.sheet, series.layout, series.kind
    data, whole = layout.observations, kind.allowed.whole
    bins, low, width = _bins(layout, whole), shares.below(gap=1)[0, 0], shares.below(gap=2)[0, 0]
    spread = f"(MAX({data})-{low})"
    sheet.label(low.before().sized(2, 1), ["least", "bin width"], styles.LABEL)
    sheet.compute("least", low, f"MIN({data})", styles.WORKING, "the least observation")
    formula = f"INT({spread}/{bins})+1" if whole else f"IF({spread}=0,1,{spread}/{bins})"
    sheet.compute("bin_width", width, formula, styles.WORKING, "the width of a bin")

    def bin_of(t: int, _: int) -> str:
        return f'IF({data[t, 0]}="?",0,MIN({bins},1+INT(({data[t, 0]}-{low:rc})/{width:rc}+1E-9)))'

    placed = series.by_step("bin", 1, bin_of, "histogram", "bin no.")
    series.columns.take()
    scale = f"(MAX(1,observations_seen)*{width:rc})"
    heights = series.columns.take().sized(bins, 1)
    series.group(
        "heights", heights, lambda b, _: f"COUNTIF({placed:rc},{b + 1})/{scale}", "histogram", "height", styles.DENSITY
    )

    def corner(row: int, axis: int) -> str:
        """Each bar is drawn up its left side, along its top and down its right."""
        b, turn = divmod(row, 4)
        if axis:
            return f"{heights[b, 0]:r}" if turn in (1, 2) else "0"
        return f"{low:rc}+{b + turn // 2}*{width:rc}" + ("-0.5" if whole else "")

    outline = series.columns.take(2).sized(4 * bins, 2)
    headed(sheet, outline, ["x", "y"], "its outline", colours.WORKINGS)
    sheet.compute("outline", outline, corner, styles.WORKING.showing("0.000"), "a corner of the histogram, in row {r}")
    lines = [Series("the data", outline[:, 1], colours.WORKINGS.colour, outline[:, 0], width=1.25)]
    lines += _add_curves(sheet, layout, kind, series.columns, parameters, shares)
    alternative = "A histogram of the observations, under each state's weighted density and their sum."
    axes = layout.lesson.observation_name, "density"
    return Chart("curves", place, "The data under the densities", alternative, *axes, lines, y_range=(0, None))


def _add_curves(
    sheet: Sheet, layout: PlainLayout, kind: NumericCells, columns: Columns, parameters: Area, shares: Area
) -> list[Series]:
    """The density of each state or component, times its share of the steps; and for a few of them their sum.

    Each density has points of its own, so that it is smooth however narrow it is.
    """
    components = kind.family.components
    names, bells = kind.component_names or layout.lesson.states, list(product(range(layout.n), range(components or 1)))
    xs, ys = (columns.take(len(bells)).sized(_PIECES + 1, len(bells)) for _ in range(2))

    def point(row: int, bell: int) -> str:
        low, high = kind.reach(kind.parameters(parameters, *bells[bell]))
        return f"({_PIECES - row}*({low})+{row}*({high}))/{_PIECES}"

    def density(x: Area, j: int, component: int) -> str:
        share = f"{shares[0, j]:r}*{parameters[component, j]:r}" if components else f"{shares[0, j]:r}"
        return f"{share}*EXP({kind.ln_density(f'{x}', kind.parameters(parameters, j, component))})"

    headed(sheet, xs, names, "the curves: x", colours.WORKINGS)
    headed(sheet, ys, names, "the curves: y", colours.WORKINGS)
    sheet.compute("curve_x", xs, point, _NUMBER, "point {r} of the curve of {c}", across=names)
    meaning = "the density of {c} at its point {r}"
    sheet.compute("curve_y", ys, lambda r, bell: density(xs[r, bell], *bells[bell]), _NUMBER, meaning, across=names)
    curves = [
        Series(ys.above()[0, bell], ys[:, bell], colours.component_colour(j, component, components), xs[:, bell])
        for bell, (j, component) in enumerate(bells)
    ]
    if not 1 < len(bells) <= _MOST_SUMMED * (2 if components else 1):
        return curves
    x, y = (columns.take().sized(xs.size, 1) for _ in range(2))
    headed(sheet, x.through(y), ["x", "all states"], "their sum", colours.WORKINGS)
    sheet.compute("sum_x", x, lambda r, _: f"SMALL({xs:rc},{r + 1})", _NUMBER, "point {r} of the sum")

    def total(row: int, _: int) -> str:
        return "+".join(density(x[row, 0], *bell) for bell in bells)

    sheet.compute("sum_y", y, total, _NUMBER, "the sum of the densities at point {r}")
    return [*curves, Series(y.above(), y, styles.INK, x, width=1.5, dashed=True)]
