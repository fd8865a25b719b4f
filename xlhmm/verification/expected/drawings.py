"""The cells behind a state diagram."""

from collections.abc import Callable

import numpy as np

from xlhmm.verification.case import Case
from xlhmm.verification.matching import About, Expected, Says


def drawing(case: Case, key: str, strength: Callable[[int, int], float]) -> Expected:
    """`strength` gives the number that decides the stroke of the arrow from one node to another."""
    facts = case.facts.get(f"{key}_drawing")
    if not facts:
        return {}
    strengths = np.array([strength(*arc) for arc in facts["arcs"]])
    widths = (strengths[:, None] > facts["thresholds"]).sum(axis=1)
    points = np.zeros(case.map.areas[f"{key}_points"].shape)
    for row, arrow, x, y, *first in facts["points"]:
        points[row] = np.ravel([(x, y) if widths[arrow] == k + 1 else first for k in range(points.shape[1] // 2)])
    labels = [Says(About(each)) if each else " " for each in strengths]
    return {f"{key}_width": widths, f"{key}_points": points, f"{key}_label": labels}
