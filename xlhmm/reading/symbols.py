"""Turning written observations into symbols."""

import re
from collections.abc import Iterable, Sequence

from xlhmm import limits
from xlhmm.lesson.arrays import MISSING
from xlhmm.messages import InputError, unknown

GAPS = ("na", "n/a", "#n/a", "nan", "null", "none")
"""How other programs write a missing value."""


def as_word(value: object) -> str:
    """What a cell or a TOML value says, with 2.0 as 2."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


class Alphabet:
    def __init__(self, symbols: Sequence[str]) -> None:
        self.symbols = symbols
        self.unspaced = all(len(symbol) == 1 for symbol in symbols)
        self._position = {"?": MISSING} | {symbol: index for index, symbol in enumerate(symbols)}

    def find(self, word: str) -> int | None:
        if word not in self._position and (whole := re.fullmatch(r"(-?[0-9]+)[.,]0{1,2}|(-?[0-9]+)\.0+", word)):
            word = whole[1] or whole[2]
        elif word not in self._position and re.fullmatch(r"-?[0-9]\.[0-9]+e\+0[0-9]", word):  # numpy.savetxt
            word = as_word(float(word))
        return self._position.get(word)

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

    def encode(self, sequences: Iterable[Sequence[tuple[str, str]]]) -> tuple[tuple[int, ...], ...]:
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
