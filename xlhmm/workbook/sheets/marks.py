"""An exercise's marks, which know a right answer by its checksum and so do not hold it.

A mark puts the student's number into a bin that is as wide as the tolerance, scrambles the bin's number, and looks for
that among the checksums of the bins that are accepted. Each blank has bins of its own, with its right value in the
middle of one.
"""

import math
import zlib
from dataclasses import replace

import numpy as np

from xlhmm.lesson.worksheet import RIGHT, WRONG, Accepted
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Rule, Sheet

_PRIME, _MULTIPLIER = 65_521, 40_503
_MIDDLE_BINS = range(10_000, 22_000)
"""Squaring gives a bin and its negative one checksum. From these, that twin is further off than anyone types."""
_MARK = replace(styles.CENTRED, bold=True, border="box")


def add_marks(sheet: Sheet, name: str, blanks: Area, marks: Area, accepted: Accepted) -> None:
    """Give each blank a mark, and colour both by it."""
    positions = np.array([accepted.position(values) for values in accepted.values])

    def formula(r: int, c: int) -> str:
        blank, tolerance, floor = blanks[r, c], accepted.tolerance[r, c], f"{accepted.floor[r, c]:.15G}"
        scale = math.floor(500 / tolerance) / 1000
        middle = _MIDDLE_BINS[zlib.crc32(f"{name} {r} {c} {positions[0, r, c]:.2f}".encode()) % len(_MIDDLE_BINS)]
        shift = round((middle - positions[0, r, c] * scale) % _PRIME, 3)
        tied = [
            each + edge
            for each in positions[1:, r, c]
            for edge in (-tolerance, tolerance)
            if each != positions[0, r, c]
        ]
        checksums = sorted({_checksum(round(each * scale + shift)) for each in (positions[0, r, c], *tied)})
        position = f"SIGN({blank})*(LN(ABS({blank})+{floor})-LN({floor}))"
        checksum = f"MOD(MOD(MOD(ROUND({position}*{scale}+{shift},0),{_PRIME})^2,{_PRIME})*{_MULTIPLIER},{_PRIME})"
        is_right = f'ISNUMBER(FIND(" "&{checksum}&" "," {" ".join(map(str, checksums))} "))'
        return f'IF(ISBLANK({blank}),"",IF(ISNUMBER({blank}),IF({is_right},"{RIGHT}","{WRONG}"),"{WRONG}"))'

    sheet.compute(f"mark_{name}", marks, formula, _MARK, "a mark")
    sheet.names[f"mark_{name}"] = marks
    for sign, style in ((RIGHT, styles.GOOD), (WRONG, styles.BAD)):
        sheet.rules += [Rule([cells], f'{marks[0, 0]}="{sign}"', style) for cells in (blanks, marks)]


def _checksum(bin_number: int) -> int:
    return pow(bin_number, 2, _PRIME) * _MULTIPLIER % _PRIME


def add_score(sheet: Sheet, area: Area) -> None:
    """Count the ticks among the sheet's marks."""
    marks = [cells for name, cells in sheet.names.items() if name.startswith("mark_")]
    right = "+".join(f'COUNTIF({cells},"{RIGHT}")' for cells in marks)
    score = f'"Right so far: "&({right})&" of {sum(cells.size for cells in marks)}"'
    sheet.compute("score", area, score, styles.CAPTION, "the score")
    sheet.names["score"] = area[0, 0]
