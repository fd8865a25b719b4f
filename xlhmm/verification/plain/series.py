"""The Series sheet."""

import numpy as np

from xlhmm.lesson.arrays import Floats, Integers, log, seen
from xlhmm.lesson.emissions.numeric import Numeric
from xlhmm.reference.lattice import as_good
from xlhmm.verification.case import SheetTrellis
from xlhmm.verification.matching import FADED, Expected, Within
from xlhmm.verification.plain.case import PlainCase

_SIDES, _TOPS = np.array([-0.5, -0.5, 0.5, 0.5]), np.array([0, 1, 1, 0])
"""The corners of a bar of the histogram."""
_POINTS = 49
_AXES = {"across": np.cos, "up": np.sin}


def series(case: PlainCase) -> Expected:
    family, found = case.lesson.family, case.rounds[case.whole("series_iteration", 0)].found
    assert isinstance(family, Numeric)
    trellis = found.trellis
    states = as_good(log(trellis.posterior).T).argmax(axis=0) if trellis.path is None else trellis.path
    return (_scatter if family.width > 1 else _one_feature)(case, family, found, states) | {
        "observations": case.words,
        "posterior": Within(trellis.posterior, found.floor),
        "state_number": states + 1,
        "state_name": case.names(states),
        "parameters": trellis.table.emission.T,
        "shares": Within(trellis.posterior.mean(axis=0), found.floor),
    }


def _bars(values: Floats, states: Integers, n: int) -> Floats:
    return np.where(seen(values)[:, None] & (states[:, None] == np.arange(n)), values[:, None], 0)


def _scatter(case: PlainCase, family: Numeric, found: SheetTrellis, states: Integers) -> Expected:
    lesson, (pieces, radius), right = case.lesson, case.facts["ellipse"], Expected()
    means, sds = family.unpacked(found.trellis.table.emission)
    chosen = (case.controls.get(f"feature_{key}", [name])[0] for key, name in zip(_AXES, family.features, strict=False))
    features = [family.features.index(str(name)) for name in chosen]
    is_drawn = seen(lesson.observed[:, features]).all(axis=1, keepdims=True) & (states[:, None] == np.arange(case.n))
    for (key, function), d in zip(_AXES.items(), features, strict=True):
        values, middles, spreads = lesson.observed[:, d], means[:, :, d].ravel(), sds[:, :, d].ravel()
        points = np.tile(means[:, 0, d], (case.map.areas[f"points_{key}"].rows, 1))
        points[: case.length] = np.where(is_drawn, values[:, None], means[:, 0, d])
        outline = middles + radius * spreads * function(2 * np.pi * np.arange(pieces + 1)[:, None] / pieces)
        right |= {
            f"values_{key}": [row[d] for row in lesson.cells],
            f"bells_{key}": np.array([middles, spreads]),
            f"bars_{key}": _bars(values, states, case.n),
            f"points_{key}": points,
            f"ellipse_{key}": Within(outline, 1e-12 * (abs(middles) + spreads)),
        }
    return right


def _one_feature(case: PlainCase, family: Numeric, found: SheetTrellis, states: Integers) -> Expected:
    lesson, known = case.lesson, seen(case.lesson.observed)
    assert lesson.family.numbers
    trellis, parameters, values = found.trellis, found.trellis.table.emission, lesson.observed[known]
    whole = lesson.family.numbers.whole
    bins = case.map.areas["heights"].rows
    low, spread = (values.min(), np.ptp(values)) if len(values) else (0, 0)
    width = spread // bins + 1 if whole else spread / bins or 1
    placed = np.where(known, np.minimum(bins, 1 + np.floor((lesson.observed - low) / width + 1e-9)), 0)
    middles = low + (np.arange(bins) + 0.5) * width - (0.5 if whole else 0)
    shares = trellis.posterior.mean(axis=0)
    heights = np.bincount(placed.astype(int), minlength=bins + 1)[1:] / (max(1, len(values)) * width)
    corners = np.column_stack([(middles[:, None] + width * _SIDES).ravel(), (heights[:, None] * _TOPS).ravel()])
    return _curves(family, parameters, shares, found.floor, whole) | {
        "outline": Within(corners, np.array([width * 1e-9, 0])),
        "bars": _bars(lesson.observed, states, case.n),
        "means": np.tile(family.unpacked(parameters)[0].ravel(), (case.map.areas["means"].rows, 1)),
        "least": low,
        "bin_width": width,
        "bin": placed,
        "heights": heights,
    }


def _curves(family: Numeric, parameters: Floats, shares: Floats, floor: float, whole: bool) -> Expected:
    """There is one for each component of each state."""
    bells = [each.ravel() for each in family.unpacked(parameters)]
    means, reach, shares = (
        bells[0],
        4 * np.sqrt(family.variances(bells)),
        (shares[:, None] * family.weights(parameters)).ravel(),
    )
    low, high = means - reach, means + reach
    if whole:
        low, high = np.maximum(low, 0), high + 2
    xs = np.linspace(low, high, _POINTS)
    own, each = (np.exp(family.log_density(bells, x)) for x in (xs, np.sort(xs, axis=None)[:, None]))
    # The last bits of a point move it by more standard deviations, the narrower its curve is beside its mean.
    slack, rounding = floor + shares * (1e-6 + 1e-13 * abs(means) / (high - low)), 1e-12 * abs(xs).max()
    return {
        "curve_x": Within(xs, rounding),
        "curve_y": Within(shares * own, slack * own + FADED),
        "sum_x": Within(np.sort(xs, axis=None), rounding),
        "sum_y": Within(each @ shares, each @ slack + FADED),
    }
