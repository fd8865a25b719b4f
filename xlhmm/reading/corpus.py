"""Tagged text: `word/TAG` lines, CoNLL-U, or two columns."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from xlhmm import limits
from xlhmm.files import read_bytes, text_of
from xlhmm.lesson.model import Sentence
from xlhmm.messages import InputError, notice, quoted, reading

FORMATS = ("slashes", "conllu", "columns")
_Pairs = list[tuple[str, str]]
_HEADER = re.compile(r"(word|token|form)s?\s+(tags?|[ux]?pos|label|chunk)", re.IGNORECASE)
_CONLLU_ID = re.compile(r"[0-9]+([-.][0-9]+)?")
_BLOCK = 100_000


def read_corpus(
    path: Path, form: str | None = None, xpos: bool = False, encoding: str | None = None
) -> tuple[Sentence, ...]:
    with reading(path):
        text = text_of(read_bytes(path, limits.CORPUS_BYTES), path, encoding)
        return parse_corpus(text, form or ("conllu" if path.suffix.lower() == ".conllu" else None), xpos)


def read_untagged(path: Path, tags: Container[str], encoding: str | None = None) -> list[list[str]]:
    """A sentence to a line, or a word to a line with blank lines or `###` between sentences."""
    if path.suffix.lower() == ".conllu":
        return [[word for word, _ in sentence] for sentence in read_corpus(path, encoding=encoding)]
    with reading(path):
        text = text_of(read_bytes(path, limits.CORPUS_BYTES), path, encoding)
        if all(len(line.split()) <= 1 for line in text.split("\n")):
            text = "\n".join(" ".join(part.split()) for part in re.split(r"\n\s*\n", text))
        sentences = [line.split() for line in re.split(r"\n|(?<!\S)###(?!\S)", text) if line.strip()]
        if not sentences:
            raise InputError("holds no word")
    pairs = [[token.rpartition("/") for token in sentence] for sentence in sentences]
    if 2 * sum(bool(word) and tag in tags for row in pairs for word, _, tag in row) > sum(map(len, pairs)):
        notice(f"{path} is tagged; its tags were dropped.")
        return [[word or tag for word, _, tag in row] for row in pairs]
    return sentences


def write_corpus(corpus: Sequence[Sentence], suffix: str) -> str:
    """As CoNLL-U for `.conllu`; as two columns for `.tsv`, or where word/TAG would not read back; else so."""
    if suffix.lower() == ".conllu":
        lines = ([f"{n}\t{word}\t_\t{tag}" + "\t_" * 6 for n, (word, tag) in enumerate(s, 1)] for s in corpus)
    elif suffix.lower() == ".tsv" or any("/" in tag or " " in word + tag for s in corpus for word, tag in s):
        lines = ([f"{word}\t{tag}" for word, tag in sentence] for sentence in corpus)
    else:
        return "".join(" ".join(f"{word}/{tag}" for word, tag in sentence) + "\n" for sentence in corpus)
    return "".join("\n".join(sentence) + "\n\n" for sentence in lines)


def parse_corpus(text: str, form: str | None = None, xpos: bool = False) -> tuple[Sentence, ...]:
    form = form or _format_of(text)
    readers: dict[str, Callable[[str], Iterable[tuple[str, str]]]] = {
        "slashes": _slashes,
        "columns": _columns,
        "conllu": lambda line: _conllu(line, 4 if xpos else 3),
    }
    read = readers[form]
    sentences: list[_Pairs] = [[]]
    tags: set[str] = set()
    # word/TAG is a sentence to a line, unless the whole file is a word to a line.
    by_lines = form == "slashes" and _has_spaced_line(text)
    for number, line in enumerate(_lines(text), 1):
        if form == "columns" and number == 1 and _HEADER.fullmatch(line):
            continue
        if form == "conllu" and line.startswith("1\t"):
            sentences.append([])
        try:
            _extend(sentences, read(line) if line else [], tags)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        if sentences[-1] and (not line or by_lines):
            sentences.append([])
    corpus = tuple(tuple(sentence) for sentence in sentences if sentence)
    if not corpus:
        raise InputError("holds no tagged word")
    return corpus


def _blocks(text: str, boundary: str) -> Iterator[str]:
    """The text in pieces that end at a boundary, so that a fault is met before the whole of it has been split."""
    start, pattern = 0, re.compile(boundary)
    while end := pattern.search(text, start + _BLOCK):
        yield text[start : end.start()]
        start = end.end()
    yield text[start:]


def _lines(text: str) -> Iterator[str]:
    return (line.strip() for block in _blocks(text, "\n") for line in block.split("\n"))


def _has_spaced_line(text: str) -> bool:
    """Whether some line holds two words. The first test spares a file of one word to a line the slow search."""
    spaced = not text.isascii() or any(space in text for space in " \t\v\f")
    return spaced and bool(re.search(r"[^\S\n](?<=\S.)[^\S\n]*+\S", text))


def _extend(sentences: list[_Pairs], pairs: Iterable[tuple[str, str]], tags: set[str]) -> None:
    for pair in pairs:
        if pair == ("###", "###"):  # the boundary in the corpora of Eisner's assignment
            sentences.append([])
            continue
        sentences[-1].append(pair)
        if pair[1] not in tags:
            tags.add(pair[1])
            limits.at_most(limits.TAGS, len(tags), "different tags", "check that words and tags are not swapped")


def _format_of(text: str) -> str:
    """The format that most of the first lines are in, so that a bad one among them gets the blame."""
    starts = (next(_blocks(line, r"\s")) for line in islice(_lines(text), 2000))
    sample = list(islice((line for line in starts if line and not line.startswith("# ")), 200))
    votes = {
        "conllu": sum(line.count("\t") >= 4 and bool(_CONLLU_ID.match(line)) for line in sample),
        "slashes": sum(all("/" in token[1:] for token in line.split()) for line in sample),
        "columns": sum(len(fields) == 2 and "/" not in fields[1] for fields in map(_fields, sample)),
    }
    if not any(votes.values()):
        number, line = next(((n, line) for n, line in enumerate(_lines(text), 1) if line), (0, ""))
        if line:
            raise InputError(
                f"line {number}: {quoted(line)} is not word/TAG, CoNLL-U, or a word and a tag in two columns"
            )
    return max(votes, key=votes.__getitem__)


def _fields(line: str) -> list[str]:
    return [field.strip() for field in line.split("\t") if field.strip()] if "\t" in line else line.split()


def _slashes(line: str) -> Iterator[tuple[str, str]]:
    tokens = line.split() if len(line) < _BLOCK else (t for block in _blocks(line, r"\s") for t in block.split())
    for token in tokens:
        word, _, tag = token.rpartition("/")
        if not word or not tag:
            raise InputError(f"{quoted(token)} is not of the form word/TAG")
        yield word, tag


def _columns(line: str) -> _Pairs:
    fields = _fields(line)
    if len(fields) == 2:
        return [(fields[0], fields[1])]
    if line.startswith("# "):
        return []
    raise InputError(f"{quoted(line)} is not two columns, a word and its tag")


def _conllu(line: str, column: int) -> _Pairs:
    if line.startswith("#"):
        return []
    fields = line.split("\t")
    if len(fields) != 10 or not _CONLLU_ID.fullmatch(fields[0].strip()):
        raise InputError(f"{quoted(line)} is not CoNLL-U, which has a number and nine more fields between tabs")
    if not fields[0].strip().isdigit():  # a multiword range or an empty node
        return []
    word, tag = fields[1].strip(), fields[column].strip()
    if not word or tag in ("", "_"):
        raise InputError(f"the word {quoted(word)} has no tag in column {column + 1}")
    return [(word, tag)]
