"""What all layouts share: lines, the spaces between words, and the markup that is no part of the text."""

import re
from collections.abc import Iterable, Iterator
from typing import Protocol

Pair = tuple[str, str]
"""A word and its tag, which is empty in untagged text."""
Items = Iterator[Pair | None]
"""Words in order, with None wherever a sentence ends."""

END = "###"
"""Ends a sentence in the corpora of Eisner's assignment. Other markup that ends one is turned into it."""

_BLOCK = 100_000
_JOINING = "\xa0\u2007\u202f\x85"
"""The no-break spaces, and a character that Python takes for a space but old code pages use for a letter."""
_WORD = re.compile(rf"[\S{_JOINING}]+")
_HAS_JOINING = re.compile(f"[{_JOINING}]")
_ENDING = re.compile(r"-DOCSTART-(?!\w).*|###([\s/_,;]+###)*|</?(s|p|doc|text|sent|sentence|corpus)( [^<>]*)?>")
_ELEMENT = re.compile(r"<[/?!]?[A-Za-z][^<>\t]*>")
_COMMENT = re.compile(r"(?>#+ +[^\s#]*?[a-z]{3})[^\t]*|#(begin|end) document.*")
_POSSIBLE_COMMENT = re.compile(r"#+( .*)?|%%.*|\*x\*.*")
_RULE = re.compile(r"([-=*])\1{2,}")


class CorpusLayout(Protocol):
    """One way of setting out words and tags."""

    @property
    def name(self) -> str:
        """What to call it in a message."""

    @property
    def tagged(self) -> bool:
        """Whether it yields tags."""

    def fits(self, line: str) -> bool:
        """Whether the line, by itself, could be text in this layout."""

    def read(self, lines: Iterable[str]) -> Items:
        """The words of these lines, which hold no markup but END. A fault is raised while its line is current."""


def _blocks(text: str, boundary: str) -> Iterator[str]:
    """The text in pieces that end at a boundary, so that a fault is met before the whole of it has been split."""
    start, pattern = 0, re.compile(boundary)
    while end := pattern.search(text, start + _BLOCK):
        yield text[start : end.start()]
        start = end.end()
    yield text[start:]


def lines_of(text: str) -> Iterator[str]:
    """The lines, trimmed at the right only, since a tab at the left may mark an empty cell."""
    return (line.rstrip() for block in _blocks(text, "\n") for line in block.split("\n"))


def tokens_of(line: str) -> Iterable[str]:
    """Split at white space, but not at a no-break space within a word."""
    if len(line) > _BLOCK:
        return (token for block in _blocks(line, "[ \t]") for token in _tokens(block))
    return _tokens(line)


def _tokens(text: str) -> list[str]:
    if text.isascii() or not _HAS_JOINING.search(text):
        return text.split()
    return [token.strip() for token in _WORD.findall(text) if not token.isspace()]


def may_be_markup(line: str) -> bool:
    """Whether a line looks like markup in any layout, and so says nothing about which the text has."""
    text = line.lstrip()
    return any(pattern.fullmatch(text) for pattern in (_ENDING, _ELEMENT, _COMMENT, _POSSIBLE_COMMENT, _RULE))


def without_markup(line: str, layout: CorpusLayout, plain: bool) -> str | None:
    """The line itself; END for markup that ends a sentence; or None for a comment or other markup.

    In `plain` text, which has no tags, what looks like a comment or a rule may as well be words, so it stays.
    """
    text = line.lstrip()
    if not text or text[0] not in "-#<=*%":
        return line
    if _ENDING.fullmatch(text):
        return END
    if plain:
        return line
    if _RULE.fullmatch(text):
        return END
    if _ELEMENT.fullmatch(text) or _COMMENT.fullmatch(text):
        return None
    return None if _POSSIBLE_COMMENT.fullmatch(text) and not layout.fits(line) else line
