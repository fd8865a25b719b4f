"""Formulas for the best of some terms, and for which of them it is when several tie."""

from collections.abc import Sequence

from xlhmm.lesson.model import TIE
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import ARRAY_MARK, greatest

WRITTEN_OUT = 4
"""Up to this many states, a formula lists its terms."""
NEARLY = f"(1-{TIE:.0E})".replace("E-0", "E-")


def _products(values: Area, weights: Area) -> list[str]:
    return [f"{values[0, i]:c}*{weights[0, i]:rc}" for i in range(values.columns)]


def best_product(values: Area, weights: Area) -> str:
    """SUMPRODUCT of two rows, with max for sum."""
    if values.columns <= WRITTEN_OUT:
        return greatest(_products(values, weights))
    return f"{ARRAY_MARK}MAX({values:c}*{weights:rc})"


def first_best_of(terms: Sequence[str]) -> str:
    """The number of the first term that ties for the greatest."""
    chosen = str(len(terms))
    for index in reversed(range(len(terms) - 1)):
        chosen = f"IF({terms[index]}>={NEARLY}*{greatest(terms[index + 1 :])},{index + 1},{chosen})"
    return chosen


def first_best(values: Area, weights: Area | None = None) -> str:
    """`first_best_of` a row, or of the products of two."""
    if values.columns <= WRITTEN_OUT:
        plain = [f"{values[0, i]:c}" for i in range(values.columns)]
        return first_best_of(_products(values, weights) if weights else plain)
    scores = f"{values:c}*{weights:rc}" if weights else f"{values:c}*1"  # see `Forward.divisor`
    return f"{ARRAY_MARK}MATCH(TRUE,{scores}>={NEARLY}*MAX({scores}),0)"
