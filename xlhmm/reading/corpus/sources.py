"""Reading a corpus from a file, or from all the files of a folder."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from xlhmm import limits
from xlhmm.files import read_bytes, text_of
from xlhmm.lesson.model import Sentence
from xlhmm.messages import InputError, listed, notice, reading
from xlhmm.reading.corpus.detection import Request
from xlhmm.reading.corpus.parsing import CorpusText, Inventory

_PAPERWORK = re.compile(
    r"(readme|licen[cs]e|copying|contents|contributing|changelog|citation)([._-].*)?|cats\.txt|.*\.(md|xml|log|py|pdf)",
    re.IGNORECASE,
)
"""The files that are published with a corpus but are no part of it."""


def read_corpus(
    path: Path, form: str | None = None, xpos: bool = False, encoding: str | None = None, tag_column: int | None = None
) -> tuple[Sentence, ...]:
    """The sentences of a tagged corpus."""
    return read_sentences(path, Request(form, tag_column, xpos, encoding))


def read_untagged(path: Path, request: Request) -> list[list[str]]:
    """The words of each sentence of a text. Any tags that it has are dropped, with a notice."""
    first_column = 1 if request.tag_column == 1 else None  # the only choice that moves the words
    sentences = read_sentences(path, replace(request, form=None, tag_column=first_column), keep_tags=False)
    return [[word for word, _ in sentence] for sentence in sentences]


def read_sentences(path: Path, request: Request, keep_tags: bool = True) -> tuple[Sentence, ...]:
    """The sentences of a file or a folder. If the request allows a text with no tags, its tags are all empty."""
    texts, skipped = _texts_in(path, request) if os.path.isdir(path) else ({path: _text(path, request)}, [])  # noqa: PTH112
    if keep_tags and len(texts) > 1:
        strangers = _strangers(texts)
        texts = {file: text for file, text in texts.items() if file not in strangers}
        skipped = skipped + strangers
    dropped = not keep_tags and any(text.layout.tagged for text in texts.values())
    inventory, remarks = Inventory(), dict[str, str]()
    sentences: list[Sentence] = []
    for file, text in texts.items():
        with reading(file):
            if not request.known:
                text.require_tags()
            text = text if keep_tags else text.without_tags()
            sentences += text.sentences(inventory)
        for kind, remark in text.remarks(request).items():
            remarks.setdefault(kind, f"{file}: {remark}")
    if not sentences:
        raise InputError(f"{path}: holds no {'word' if request.known else 'tagged word'}")
    if skipped:
        names = listed(str(file.relative_to(path)) for file in sorted(skipped))
        remarks["skipped"] = f"{path}: left out what is not part of the corpus: {names}."
    if dropped:
        remarks["dropped"] = f"{path} is tagged; its tags were dropped."
    for remark in remarks.values():
        notice(remark)
    return tuple(sentences)


def _text(path: Path, request: Request) -> CorpusText:
    with reading(path):
        return _laid_out(path, text_of(read_bytes(path, limits.CORPUS_BYTES), request.encoding), request)


def _laid_out(path: Path, content: str, request: Request) -> CorpusText:
    named = path.suffix.lower() == ".conllu" and not request.form
    return CorpusText.of(content, replace(request, form="conllu") if named else request)


def _texts_in(folder: Path, request: Request) -> tuple[dict[Path, CorpusText], list[Path]]:
    """The texts in a folder and those below it, and the files that are plainly something else."""
    files = list(_files_in(folder))
    skipped = [file for file in files if _PAPERWORK.fullmatch(file.name)]
    files = [file for file in files if not _PAPERWORK.fullmatch(file.name)]
    with reading(folder):
        size = sum(file.stat().st_size for file in files)
        limits.at_most(limits.CORPUS_BYTES, size, "bytes", "use a folder with fewer files")
    texts = {}
    for file in files:
        with reading(file):
            content = read_bytes(file, limits.CORPUS_BYTES)
            if b"\0\0\0\0" in content[:2000] or content.startswith((b"PK\x03\x04", b"\x1f\x8b", b"\x89PNG")):
                skipped.append(file)
            elif (text := _laid_out(file, text_of(content, request.encoding), request)).first:
                texts[file] = text
    return texts, skipped


def _files_in(folder: Path) -> Iterator[Path]:
    """In order of name, without hidden files and editors' backups."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}")

    def shown(names: list[str]) -> list[str]:
        return sorted(name for name in names if not name.startswith((".", "__MACOSX", "~$")) and not name.endswith("~"))

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = shown(folders)
        yield from filter(Path.is_file, (Path(parent, name) for name in shown(names)))


def _strangers(texts: dict[Path, CorpusText]) -> list[Path]:
    """Among tagged files, those with no tags, and lists or tables that share neither their layout nor their tags."""
    sizes = Counter[str]()
    for text in texts.values():
        if text.layout.tagged:
            sizes[text.layout.name] += len(text.content)
    if not sizes:
        return []
    usual = max(sizes, key=sizes.__getitem__)
    strangers = [file for file, text in texts.items() if not text.layout.tagged]
    doubtful = {file: _tags(text) for file, text in texts.items() if text.is_table and text.layout.name != usual}
    if doubtful:
        tags = {tag for text in texts.values() if text.layout.name == usual for tag in _tags(text)}
        strangers += [file for file, own in doubtful.items() if len(own & tags) < len(own - tags) or not own]
    return strangers


def _tags(text: CorpusText) -> set[str]:
    """The tags of a text, as far as its first fault."""
    inventory = Inventory()
    with suppress(InputError):
        text.sentences(inventory)
    return set(inventory.tags)
