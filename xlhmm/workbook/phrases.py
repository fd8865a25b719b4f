"""Pieces of formulas that Excel, LibreOffice, Gnumeric, `formulas` and formualizer all read alike.

They disagree on functions applied to a whole range (EXACT, LN and ISNUMBER among them), on `--`,
on INDEX with a 0 or with one index, and on TEXT, so no formula here uses any of those.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from xlhmm.lesson.model import TIE
from xlhmm.workbook.grid import Area

ARRAY_MARK = "\1"
"""Anywhere in a draft, makes it an array formula: the only `MAX(range*range)` that Gnumeric computes."""
WRITTEN_OUT = 4
"""Up to this many states, a formula lists its terms."""
NEARLY = f"(1-{TIE:.0E})".replace("E-0", "E-")


def pick(area: Area, row: object, column: object = 1, spelt: str = "") -> str:
    """INDEX, which Gnumeric refuses on a single cell."""
    spelt = spelt or f"{area:rc}"
    return spelt if area.size == 1 else f"INDEX({spelt},{row},{column})"


def greatest(terms: Sequence[str]) -> str:
    return terms[0] if len(terms) == 1 else f"MAX({','.join(terms)})"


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


def literal(text: str) -> str:
    """Any text as a string expression. Excel allows 255 UTF-16 units between two quotes."""
    size = 120 if max(text, default="") > "\uffff" else 240
    size //= 2 if text.count('"') > 14 else 1
    parts = [text[start : start + size] for start in range(0, len(text), size)] or [""]
    return "&".join('"' + part.replace('"', '""') + '"' for part in parts)


def in_digits(number: object, digits: int = 4) -> str:
    """A non-negative number as text, to so many significant digits, in any locale."""
    power = f"INT(LOG10({number}))"
    plain = f'ROUND({number},{digits - 1}-{power})&""'
    scientific = f'FIXED({number}/10^{power},2)&"e"&{power}'
    return f'IF({number}<1E-300,"0",IF(AND({number}>=0.0001,{number}<10000),{plain},{scientific}))'


def in_percent(share: object) -> str:
    return f'ROUND(100*{share},1)&"%"'


@dataclass(frozen=True)
class Vocabulary:
    """Names that formulas look up exactly.

    MATCH ignores case, reads * and ? as wildcards and tells 2 from "2". FIND does none of that, so
    the names are also kept as one string, `0001⟦the⟧0002⟦The⟧`, in which FIND locates a number.
    """

    name: str
    words: tuple[str, ...]
    listing: Area
    key: Area
    any_case: bool = False

    @property
    def plural(self) -> str:
        return f"{self.name}_names"

    @property
    def key_name(self) -> str:
        return f"{self.name}_key"

    @property
    def key_text(self) -> str:
        return "".join(f"{number:04}⟦{word}⟧" for number, word in enumerate(self.words, 1))

    def _cased(self, text: object) -> str:
        return f"LOWER({text})" if self.any_case else f"{text}"

    def _find(self, word: object) -> str:
        return f'FIND("⟦"&{self._cased(word)}&"⟧",{self._cased(self.key_name)})'

    def number_of(self, word: object) -> str:
        return f"VALUE(MID({self._cased(self.key_name)},{self._find(word)}-4,4))"

    def has(self, word: object) -> str:
        return f"ISNUMBER({self._find(word)})"

    def word_at(self, number: object) -> str:
        return pick(self.listing, number, spelt=self.plural)
