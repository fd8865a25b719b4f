"""Looking a name up exactly, which no look-up function does."""

from dataclasses import dataclass

from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import pick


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
