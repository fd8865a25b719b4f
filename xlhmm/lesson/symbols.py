"""Turning written observations into symbols."""

import re
from collections.abc import Iterable, Sequence

from xlhmm import limits
from xlhmm.lesson.model import MISSING
from xlhmm.messages import InputError, unknown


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
        return self._position.get(word)

    def split(self, word: str) -> list[str]:
        """`ACGT` as four words, if every symbol is one character."""
        return list(word) if self.unspaced and self.find(word) is None else [word]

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
                    fault = unknown("symbol", word, self.symbols) if word else "it is blank"
                    raise InputError(f"{place}, step {step}{which}: {fault}")
                found.append(symbol)
            encoded.append(tuple(found))
        return tuple(encoded)
