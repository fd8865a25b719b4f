"""Turning written observations into symbols."""

import re
from collections.abc import Iterable, Sequence

from xlhmm import limits
from xlhmm.lesson.arrays import MISSING
from xlhmm.lesson.model import Sequences
from xlhmm.messages import InputError, unknown

GAPS = ("na", "n/a", "#n/a", "nan", "null", "none")
"""How other programs write a missing value."""
_WHOLE = re.compile(r"(-?[0-9]++)(?:,0{1,2}|\.0++)")
_EXPONENT = re.compile(r"-?[0-9](?:[.,][0-9]{1,30}[eE]\+?|[eE]\+)[0-9]{1,3}")


def as_word(value: object) -> str:
    """What a cell or a TOML value says, with 2.0 as 2."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


class Alphabet:
    takes_gaps = False
    """Whether a blank in a file's column is a missing observation, and not a slip."""

    def __init__(self, symbols: Sequence[str]) -> None:
        self.symbols = symbols
        self.unspaced = all(len(symbol) == 1 for symbol in symbols)
        self._position = {"?": MISSING} | {symbol: index for index, symbol in enumerate(symbols)}
        truths = [symbol.lower() for symbol in symbols if symbol.lower() in ("true", "false")]
        self._truths = {s.lower(): index for index, s in enumerate(symbols) if truths.count(s.lower()) == 1}

    def find(self, word: str) -> float | None:
        """The position of a symbol, which a spreadsheet may have respelt: 2.0 or 2E+00 for 2, TRUE for True."""
        if word in self._position:
            return self._position[word]
        if whole := _WHOLE.fullmatch(word):
            return self._position.get(whole[1])
        if _EXPONENT.fullmatch(word):
            return self._position.get(as_word(float(word.replace(",", "."))))
        if len(word) < 10 and word.isdecimal() and not word.isascii():  # as a Japanese keyboard types them
            return self._position.get(str(int(word)))
        return self._truths.get(word.lower())

    def spaced(self, text: str) -> list[str]:
        """A typed line of observations, cut at its spaces."""
        return text.split()

    def split(self, word: str) -> list[str]:
        """`ACGT` as four words, if every symbol is one character."""
        whole = not self.unspaced or self.find(word) is not None or word.casefold() in GAPS
        return [word] if whole else list(word)

    def _fault(self, word: str) -> str:
        if not word:
            return "it is blank"
        fault = unknown("symbol", word, self.symbols)
        if len(word.split()) > 1 and all(self.find(part) is not None for part in word.split()):
            return f"{fault}. In a list each item is one observation; several sequences go under `sequences`"
        return fault + ". Write ? for a missing observation" * (word.casefold() in (*GAPS, "n", "-", "."))

    def encode(self, sequences: Iterable[Sequence[tuple[str, str]]]) -> Sequences:
        """Sequences of (place, word) as positions among the symbols."""
        written = list(sequences)
        limits.at_most(limits.STEPS, sum(map(len, written)), "steps", "use fewer observations")
        encoded = []
        for number, sequence in enumerate(written, 1):
            found = []
            for step, (place, word) in enumerate(sequence, 1):
                symbol = self.find(word)
                if symbol is None:
                    which = f" of sequence {number}" if len(written) > 1 else ""
                    raise InputError(f"{place}, step {step}{which}: {self._fault(word)}")
                found.append(symbol)
            encoded.append(tuple(found))
        return tuple(encoded)
