"""Turning written observations into symbols, counts or measurements."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlhmm import limits
from xlhmm.lesson.arrays import MISSING
from xlhmm.lesson.emissions import Allowed, Observation
from xlhmm.lesson.model import Lesson, Sequences
from xlhmm.messages import InputError, counted, quoted, unknown
from xlhmm.parsing.numbers import COMMA, GAP_WORDS, POINT, as_typed, as_word, decimal_marks, is_number, read_number
from xlhmm.parsing.table import TextTable

_AMINO_ACIDS = frozenset("ACDEFGHIKLMNPQRSTVWY")
_NINES = re.compile(r"-99+[.,]9+|-999+([.,]0*)?")
_TYPED_GAPS = {"?", ".", "..", "-", "--", "–", "—", ":", "<na>", "n.a.", *GAP_WORDS}
"""Other signs in a typed line, such as `...`, may be slips or stand for many numbers."""
_BRACKETED_NUMBERS = re.compile(r"[(\[][^()\[\],]*+,[^()\[\]]*+[)\]]")
_DOUBTFUL = re.compile(r"[.,][0-9]{3}$")


def _unknown_letter(symbols: Sequence[str]) -> str:
    """What biologists write for a letter that was not determined: N among bases, and X among amino acids."""
    letters = {symbol.upper() for symbol in symbols}
    if letters in (set("ACGT"), set("ACGU")):
        letter = "N"
    elif letters <= _AMINO_ACIDS and len(letters) >= 10:
        letter = "X"
    else:
        return ""
    return letter if "".join(symbols).isupper() else letter.lower()


@dataclass(frozen=True)
class Alphabet:
    """The symbols that a lesson's observations may be."""

    symbols: Sequence[str]
    undetermined: str = ""
    """A letter that stands for a missing observation, as `?` does."""
    spellings: Mapping[str, int] = field(default_factory=dict)
    """Other ways to write some symbols, each with the symbol's position."""

    @cached_property
    def unspaced(self) -> bool:
        """Whether the symbols need nothing between them."""
        return bool(self.symbols) and all(len(symbol) == 1 for symbol in self.symbols)

    @cached_property
    def _position(self) -> dict[str, int]:
        gaps = dict.fromkeys(filter(None, ("?", self.undetermined)), MISSING)
        return {**gaps, **self.spellings} | {symbol: index for index, symbol in enumerate(self.symbols)}

    @cached_property
    def _truths(self) -> dict[str, int]:
        truths = [symbol.lower() for symbol in self.symbols if symbol.lower() in ("true", "false")]
        return {s.lower(): index for index, s in enumerate(self.symbols) if truths.count(s.lower()) == 1}

    def find(self, word: str) -> float | None:
        """The position of a symbol, which a spreadsheet may have respelt: 2.0 or 2E+00 for 2, TRUE for True."""
        if word in self._position:
            return self._position[word]
        if len(word) < 10 and word.isdecimal() and not word.isascii():  # as a Japanese keyboard types them
            return self._position.get(str(int(word)))
        return self._position.get(as_typed(word), self._truths.get(word.lower()))

    def spelt(self, observation: Observation) -> str:
        assert not isinstance(observation, tuple)
        return "?" if observation == MISSING else self.symbols[int(observation)]

    def remarks(self, words: Sequence[str], sequences: Sequences) -> list[str]:
        """What the user should know about how these words became these sequences."""
        count = words.count(self.undetermined)
        return [f"took {self.undetermined} as missing at {counted(count, 'step')}"] if count else []

    def spaced(self, text: str) -> list[str]:
        """A typed line of observations, cut at its spaces."""
        return text.split()

    def split(self, word: str) -> list[str]:
        """`ACGT` as four words, if every symbol is one character."""
        whole = not self.unspaced or self.find(word) is not None or word.casefold() in GAP_WORDS
        return [word] if whole else list(word)

    def _fault(self, word: str) -> str:
        if not word:
            return "it is blank"
        fault = unknown("symbol", word, self.symbols)
        if len(word.split()) > 1 and all(self.find(part) is not None for part in word.split()):
            return f"{fault}. In a list each item is one observation; several sequences go under `sequences`"
        is_gap = word.casefold() in (*GAP_WORDS, "n", "-", ".")
        return f"{fault}. Write ? for a missing observation" if is_gap else fault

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


@dataclass(frozen=True)
class Numerals(Alphabet):
    """All the words of one text are read with the same decimal mark."""

    allowed: Allowed = field(kw_only=True)
    table: TextTable | None = None
    """The table of a data file that they stand in."""
    decimal: str | None = None
    """The mark that `--decimal` gave."""

    def find(self, word: str) -> float | None:
        if word.casefold() in _TYPED_GAPS:
            return math.nan
        number = read_number(word, POINT)
        return read_number(word, COMMA) if number is None else number

    def spelt(self, observation: Observation) -> str:
        if isinstance(observation, tuple):
            return f"({', '.join(map(self.spelt, observation))})"
        return "?" if math.isnan(observation) else as_word(observation)

    def spaced(self, text: str) -> list[str]:
        """A comma stands within a number only where something else parts the numbers."""
        groups = _BRACKETED_NUMBERS.findall(text)
        if groups and (len(groups) > 1 or _BRACKETED_NUMBERS.sub("", text).strip("[]() \t\r\n")):
            raise InputError(
                f"{quoted(groups[0])} holds several numbers for one step; name them in the lesson, "
                'as in features = ["x", "y"], or write one number with a decimal point'
            )
        words = [word.strip(",") for word in re.findall(r"""[^\s;\[\]()"]+""", text) if word.strip(",")]
        if len(words) > 1 and all(self.find(word) is not None for word in words):
            return words
        return [part for word in words for part in word.split(",")]

    def _fault(self, word: str) -> str:
        if not word:
            return "it is blank"
        remedy = f"give --missing {quoted(word)}" if self.table else "write ?"
        return f"{quoted(word)} is not {self.allowed.words}. Correct it, or {remedy} for a missing observation"

    def mark_of(self, cells: Sequence[tuple[str, str]]) -> str:
        """The decimal mark of some (place, number). In a lesson or a sheet, a lone point is always one."""
        numbers = [word for _, word in cells]
        table = self.table
        beside = (cell for row in table.body for cell in row.cells) if table else ()
        usual = table.usual_decimal if table else POINT
        marks = [self.decimal] if self.decimal else decimal_marks(numbers, beside, usual, self.allowed.whole)
        if len(marks) == 1:
            return marks[0]
        place, word = next(cell for cell in cells if POINT in cell[1] or COMMA in cell[1])
        shown = list(dict.fromkeys([*numbers[:2], word]))
        point, comma = (", ".join(as_word(read_number(each, mark)) for each in shown) for mark in (POINT, COMMA))
        if table is None:
            remedy = "write the numbers with a decimal point, and with nothing between the thousands"
            ways = f"they may be {point} or {comma}; {remedy}"
        else:
            ways = f"they are {point} with --decimal '.', and {comma} with --decimal ','"
        raise InputError(f"{place}: the mark in {quoted(word)} may stand for decimals or thousands, so {ways}")

    def encode(self, sequences: Iterable[Sequence[tuple[str, str]]]) -> Sequences:
        written = list(sequences)
        super().encode(written)  # this refuses too many steps, and any word that is no number
        cells = [cell for sequence in written for cell in sequence if is_number(cell[1])]
        if cells and not self.decimal and all(_BRACKETED_NUMBERS.fullmatch(word) for _, word in cells):
            raise InputError(
                f"{cells[0][0]}: {quoted(cells[0][1])} may be a pair of measurements, or a negative number as accounts "
                "write it; give each feature a column of its own, or say with --decimal that it is one number"
            )
        mark = self.mark_of(cells)

        def value(place: str, word: str, step: int) -> float:
            number = read_number(word, mark) if is_number(word) else math.nan
            if number is None:
                than = "--decimal gives" if self.decimal else "the rest"
                raise InputError(f"{place}, step {step}: {quoted(word)} has another decimal mark than {than}; use one")
            if math.isnan(number):
                return math.nan
            if not self.allowed.has(number):
                raise InputError(f"{place}, step {step}: {self._fault(word)}")
            return number

        return tuple(tuple(value(*cell, step) for step, cell in enumerate(each, 1)) for each in written)

    def remarks(self, words: Sequence[str], sequences: Sequences) -> list[str]:
        remarks = {}
        for word, number in zip(words, np.concatenate(sequences).tolist() if sequences else (), strict=True):
            if _NINES.fullmatch(word):
                remarks["nines"] = f"kept {word} as a number (write ? if it means missing)"
            elif (
                "mark" not in remarks
                and _DOUBTFUL.search(word)
                and number != read_number(word.replace(COMMA, POINT), POINT)
            ):
                remarks["mark"] = f"took {word} as {as_word(number)}"
        return list(remarks.values())


def alphabet_of(lesson: Lesson, in_workbook: bool = False) -> Alphabet:
    """A workbook's formulas know only `?` for a missing observation."""
    if lesson.family.numbers:
        return Numerals((), allowed=lesson.family.numbers)
    return Alphabet(lesson.symbols, "" if in_workbook else _unknown_letter(lesson.symbols), lesson.spellings)
