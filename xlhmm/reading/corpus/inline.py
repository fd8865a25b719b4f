"""Running text: each word joined to its tag, as in `the/D` or `the_D`, or in a parse tree, as in `(NP (DT the))`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from xlhmm.messages import InputError, quoted
from xlhmm.reading.corpus.lines import END, Items, Pair, tokens_of

JOINERS = "/_|\\#"
"""What may stand between a word and its tag, the likeliest first."""

_ENDS = frozenset({END, "<s>", "</s>", *(END + joiner + END for joiner in JOINERS)})
_BRACKET = re.compile(r"\[[A-Z]*|\][A-Z]*")
_TIGHT_CHUNK = re.compile(r"(?<!\S)\[(?=[^\s/_\[\]]+[/_])([^\[\]]*[^\s/_\[\]])\][A-Za-z]*(?!\S)")
_FINAL = frozenset(".?!")
_CLOSING = frozenset({"''", "'", ")", "}", "-RRB-", "-RCB-", "”", "’"})
_PIECE = re.compile(r"[()]|[^() \t]+")
_LEAF = re.compile(r"\([^()\s]+ +[^() \t]+ *\)")
_UNSPOKEN = "-NONE-"
"""The tag of traces and other empty elements, which are no words."""


class Lines(Enum):
    """What a line holds."""

    SENTENCES = auto()
    WORDS = auto()
    CHUNKS = auto()
    """As in the Penn Treebank's .pos files, where each [ noun phrase ] has a line to itself."""


@dataclass(frozen=True)
class Inline:
    joiner: str
    """Empty for text with no tags."""
    lines: Lines = Lines.SENTENCES
    tagged: bool = True
    """If not, any tags are dropped, and a word may lack one."""

    @property
    def name(self) -> str:
        return f"word{self.joiner}TAG" if self.joiner else "untagged text"

    def fits(self, line: str) -> bool:
        """Whether its first word is tagged, and most of the others are."""
        joined = [bool(tag) for _, tag in self.glance(line)]
        return not self.joiner or (bool(joined) and joined[0] and 2 * sum(joined) > len(joined))

    def glance(self, line: str) -> list[Pair]:
        """The words of a line, with such tags as they have."""
        return [self._split(token) for token in self._tokens(line) if token not in _ENDS]

    def read(self, lines: Iterable[str]) -> Items:
        if self.lines is Lines.CHUNKS:
            yield from self._chunks(lines)
            return
        for line in lines:
            yield from self._items(line)
            if not line or self.lines is Lines.SENTENCES:
                yield None

    def _chunks(self, lines: Iterable[str]) -> Items:
        """A sentence ends at a full stop or a blank line, but the Treebank also has one between any two chunks."""
        previous, gap, stopped = "", False, False
        for line in lines:
            if not line:
                gap = True
                continue
            if gap and not (previous.endswith("]") and line.lstrip().startswith("[")):
                stopped = True
            for item in self._items(END if line.startswith("====") else line):
                if stopped and not (item and item[0] in _CLOSING):
                    stopped = False
                    yield None
                yield item
                stopped = stopped or bool(item and item[0] in _FINAL)
            previous, gap = line, False

    def _items(self, line: str) -> Items:
        if self.lines is Lines.WORDS and self._is_one_spaced_word(line):
            tokens: Iterable[str] = [line.strip()]
        else:
            tokens = self._tokens(line)
        for token in tokens:
            word, tag = self._split(token)
            if token in _ENDS:
                yield None
            elif not self.tagged:
                yield word, ""
            elif tag:
                yield word, tag
            else:
                raise InputError(f"{quoted(token)} is not of the form {self.name}")

    def _is_one_spaced_word(self, line: str) -> bool:
        """Whether it is like `New York/NNP`."""
        if not self.joiner or " " not in line:
            return False
        *before, last = line.split()
        return bool(before and self._split(last)[1]) and not any(self.joiner in part for part in before)

    def _split(self, token: str) -> Pair:
        """The last joiner divides a word from its tag."""
        word, _, tag = token.rpartition(self.joiner) if self.joiner else ("", "", "")
        return (word, tag) if word and tag else (token, "")

    def _tokens(self, line: str) -> Iterable[str]:
        if self.joiner and "[" in line:
            line = _TIGHT_CHUNK.sub(r"\1", line)
        tokens = tokens_of(line)
        if (self.joiner or self.lines is Lines.CHUNKS) and ("[" in line or "]" in line):
            tokens = (token for token in tokens if not _BRACKET.fullmatch(token))
        return tokens if line.isascii() or not self.joiner else self._parted(tokens)

    def _parted(self, tokens: Iterable[str]) -> Iterator[str]:
        """A no-break space does part two words if both have tags, as in text copied from a web page."""
        for token in tokens:
            parts = token.split()
            yield from parts if len(parts) > 1 and all(self._split(part)[1] for part in parts) else (token,)


def inline_layout(sample: Sequence[str], joiner: str) -> Inline:
    """The layout with this joiner, given some lines of the text that are not blank."""
    bracketed = [line.split() for line in sample if "[" in line.split() or "]" in line.split()]
    chunks = sum(tokens[0] == "[" and tokens[-1] == "]" and tokens.count("[") == 1 for tokens in bracketed)
    if chunks and chunks >= 0.9 * len(bracketed) and 10 * chunks >= len(sample):
        return Inline(joiner, Lines.CHUNKS, bool(joiner))
    layout = Inline(joiner)
    lengths = [sum(bool(tag) or not joiner for _, tag in layout.glance(line)) for line in sample]
    several = sum(length > 1 for length in lengths)
    return Inline(joiner, Lines.SENTENCES if 20 * several > len(sample) else Lines.WORDS, bool(joiner))


@dataclass(frozen=True)
class Trees:
    tagged: bool = True
    name: str = "parse trees"

    def fits(self, line: str) -> bool:
        return line.lstrip().startswith(("(", ")"))

    def read(self, lines: Iterable[str]) -> Items:
        depth = 0
        names: list[str] | None = None  # those since the last bracket, if that was an opening one
        for line in lines:
            for piece in (match[0] for match in _PIECE.finditer("" if line == END else line)):
                if piece == "(" and len(names or ()) < 2:
                    depth, names = depth + 1, []
                elif piece == ")" and depth:
                    if names and len(names) == 2 and names[0] != _UNSPOKEN:
                        yield names[1], names[0] if self.tagged else ""
                    depth, names = depth - 1, None
                    if not depth:
                        yield None
                elif piece == ")":
                    raise InputError(f"{quoted(line.strip())} closes a bracket that was never opened")
                elif names is not None and len(names) < 2:
                    names.append(piece)
                else:
                    word = names[1] if names and piece == "(" else piece
                    raise InputError(f"the word {quoted(word)} is not in brackets with its own tag, as in (NN cat)")
        if depth:
            raise InputError("the text ends inside a tree; a closing bracket is missing")


def has_leaves(sample: Sequence[str]) -> bool:
    """Whether the lines have a bracket within a bracket, and a tagged word."""
    text = " ".join(sample)
    return bool(_LEAF.search(text) and re.search(r"\([^()\s]*\s*\(|\)\s*\)", text))
