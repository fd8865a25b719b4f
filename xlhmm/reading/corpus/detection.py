"""Finding a text's layout, and any title above it, from its first lines.

Most of the lines decide, so that a bad one among them gets the blame.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from xlhmm.lesson.model import Sentence
from xlhmm.messages import InputError, quoted
from xlhmm.reading.corpus.columns import CONLLU, ColumnLayout, columns_layout, counts_words, looks_like_conllu
from xlhmm.reading.corpus.inline import JOINERS, Inline, Trees, has_leaves, inline_layout
from xlhmm.reading.corpus.lines import lines_of, may_be_markup

FORMATS = ("slashes", "underscores", "conllu", "columns", "trees")
_SAMPLE_LINES, _SAMPLE_CHARACTERS, _TITLE_LINES = 200, 2_000, 10
_ROWS_TO_TELL = 5
"""How many rows it takes to show that the line just above them has no tag of their kind."""

Layout = Inline | ColumnLayout | Trees


class KnownWords(NamedTuple):
    """The words and the tags of the training corpus."""

    words: Set[str]
    tags: Set[str]

    @classmethod
    def of(cls, corpus: Sequence[Sentence]) -> "KnownWords":
        pairs = {pair for sentence in corpus for pair in sentence}
        return cls({word for word, _ in pairs}, {tag for _, tag in pairs})


@dataclass(frozen=True)
class Request:
    """What the user has said about a corpus."""

    form: str | None = None
    tag_column: int | None = None
    xpos: bool = False
    encoding: str | None = None
    known: KnownWords | None = None
    """Given if the text may have no tags. It tells a sentence of three words from a row of three columns."""


class Line(NamedTuple):
    number: int
    text: str
    stands_apart: bool
    """Whether a blank line or markup follows it."""


def sample_of(text: str) -> list[Line]:
    """The first lines that are neither blank nor markup. A long one is cut after a word."""
    sample: list[Line] = []
    for number, line in enumerate(islice(lines_of(text), 50 * _SAMPLE_LINES), 1):
        if len(line) > _SAMPLE_CHARACTERS:
            line = line.lstrip()[:_SAMPLE_CHARACTERS].rsplit(maxsplit=1)[0]
        if line.strip(",; \t") and not may_be_markup(line):
            sample.append(Line(number, line, False))
        elif sample and sample[-1].number == number - 1:
            sample[-1] = sample[-1]._replace(stands_apart=True)
        if len(sample) == _SAMPLE_LINES:
            break
    return sample


def find_layout(sample: Sequence[Line], request: Request) -> Layout:
    """The first of the possible layouts that half of the lines fit. Failing that, the text has no tags."""
    lines = [line.text for line in sample]
    candidates = list(_candidates(lines, request.form))
    layout = next((each for each in candidates if 2 * sum(map(each.fits, lines)) >= len(lines)), None)
    if layout is None and request.form and not request.known:
        layout = candidates[0]
    if (
        isinstance(layout, ColumnLayout)
        and not request.form
        and not request.tag_column
        and _is_prose(layout, lines, request)
    ):
        layout = None
    if request.known and not request.form:
        if isinstance(layout, Inline) and not _has_tags(layout, lines, request.known):
            layout = None
        if isinstance(layout, ColumnLayout) and not layout.conllu and not layout.header:
            layout = _table_or_sentences(layout, lines, request.known)
    if isinstance(layout, ColumnLayout) and layout.tagged:
        return _with_chosen_tags(layout, lines, request)
    return layout or inline_layout(lines, "")


def _candidates(lines: Sequence[str], form: str | None) -> Iterator[Layout]:
    """The layouts that `form` allows, with the hardest to mistake first."""
    if form == "conllu" or (not form and 2 * sum(map(looks_like_conllu, lines)) >= len(lines) > 0):
        yield CONLLU
    if form == "trees" or (not form and has_leaves(lines)):
        yield Trees()
    joiners = {None: JOINERS, "slashes": "/", "underscores": "_"}.get(form, "")
    if not form and all(line.strip().count("\t") == 1 for line in lines):
        joiners = "/"  # any other is more likely a part of the words and the tags in two columns
    used = [joiner for joiner in joiners if joiner == joiners[0] or any(joiner in line for line in lines)]
    yield from _likeliest_first([inline_layout(lines, joiner) for joiner in used], lines)
    if form in (None, "columns"):
        yield columns_layout(lines)


def _likeliest_first(layouts: list[Inline], lines: Sequence[str]) -> list[Inline]:
    """By the number of words that each would find a tag on."""
    return sorted(layouts, key=lambda each: -sum(bool(tag) for line in lines for _, tag in each.glance(line)))


def _has_tags(layout: Inline, lines: Sequence[str], known: KnownWords) -> bool:
    """Words such as `and/or` may fill a short text, but then some have no tag and none has a known one."""
    tags = [tag for line in lines if layout.fits(line) for _, tag in layout.glance(line)]
    return all(tags) or any(tag in known.tags for tag in tags)


def _is_prose(layout: ColumnLayout, lines: Sequence[str], request: Request) -> bool:
    """Whether the rows are sentences of one length: what would be their tags are words, and none comes twice."""
    if layout.separator != " " or layout.header or layout.counter is not None:
        return False
    tags = [layout.cells(line)[layout.tag] for line in lines if layout.fits(line)]
    could_be_tags = not request.known.tags.isdisjoint(tags) if request.known else layout.width == 2
    return not could_be_tags and all(map(_is_wordlike, tags)) and len(set(tags)) == len(tags)


def _table_or_sentences(layout: ColumnLayout, lines: Sequence[str], known: KnownWords) -> ColumnLayout | None:
    """The table, with tags or with none; or None if its rows are sentences that happen to be of one length."""
    rows = [layout.cells(line) for line in lines if layout.fits(line)]
    columns = list(zip(*rows, strict=False))
    lead = [sum((cell in known.tags) - (cell in known.words) for cell in cells) for cells in columns]
    if not rows or max(lead) > 0:
        return layout
    if layout.width == 2 and counts_words(columns[0]) and not any(cell in known.tags for cell in columns[1]):
        return replace(layout, word=1, counter=0, tagged=False)
    # No column is mostly the training corpus's tags, but they may be those of another tag set.
    tabular = layout.separator != " " or layout.counter is not None or (layout.width == 2 and len(rows) == len(lines))
    familiar = any(cell in known.tags for cell in columns[layout.tag])
    return layout if lead[layout.tag] == 0 and (tabular or familiar) else None


def _with_chosen_tags(layout: ColumnLayout, lines: Sequence[str], request: Request) -> ColumnLayout:
    """Take the tags from the column that was asked for. A text that may be untagged is so if that is empty."""
    if request.known and (request.tag_column or 0) > layout.width:
        return replace(layout, tagged=False)
    if layout.width == 2 and not (layout.header or request.tag_column or request.known):
        _check_not_swapped([layout.cells(line) for line in lines if layout.fits(line)])
    layout = layout.with_tag_column(5 if request.xpos and layout.conllu else request.tag_column)
    if request.known and all(layout.cells(line)[layout.tag :][:1] == ["_"] for line in lines if layout.fits(line)):
        return replace(layout, tagged=False)
    return layout


def _check_not_swapped(rows: list[list[str]]) -> None:
    """Tags are mostly in capitals, and are fewer than the words."""
    firsts, seconds = {row[0] for row in rows}, {row[1] for row in rows}
    are_tags = any(map(str.isupper, firsts)) and all(cell == cell.upper() for cell in firsts)
    if are_tags and 1 < len(firsts) < len(seconds) and 2 * sum(map(_is_wordlike, seconds)) > len(seconds):
        raise InputError(
            f"its first column, which begins {quoted(rows[0][0])}, looks more like tags than its second; "
            "say which has the tags, with --tag-column 1 or --tag-column 2"
        )


def title_of(sample: Sequence[Line], layout: Layout) -> list[Line]:
    """The lines above the corpus. One that might be a damaged first row is not among them, and so is refused."""
    if isinstance(layout, ColumnLayout) and layout.header:
        return list(
            sample[: next(n for n, line in enumerate(sample) if tuple(layout.cells(line.text)) == layout.header)]
        )
    first = next((n for n, line in enumerate(sample) if _is_text(line, sample, layout)), 0)
    title = list(sample[:first]) if first <= _TITLE_LINES else []
    return title if all(_reads_as_title(line, title[-1].stands_apart, layout) for line in title) else []


def _is_text(line: Line, sample: Sequence[Line], layout: Layout) -> bool:
    """Whether a line belongs to the corpus. `My corpus` fits two columns, but its tag would be like no other."""
    if not layout.fits(line.text):
        return False
    if not isinstance(layout, ColumnLayout) or not layout.tagged:
        return True
    tag = layout.cells(line.text)[layout.tag]
    below = [
        layout.cells(other.text)[layout.tag]
        for other in sample
        if other.number > line.number and layout.fits(other.text)
    ]
    looks_like_a_row = not line.stands_apart and layout.separator in line.text
    too_few_to_tell = len(below) < (_ROWS_TO_TELL if looks_like_a_row else 1)
    return too_few_to_tell or not _is_wordlike(tag) or any(map(_is_wordlike, below))


def _is_wordlike(tag: str) -> bool:
    return tag.isdigit() or (tag.strip("():.,").isalpha() and tag != tag.upper())


def _reads_as_title(line: Line, set_apart: bool, layout: Layout) -> bool:
    """Whether it is prose, rather than a row that has lost a cell or a sentence that has lost a tag."""
    words = line.text.rstrip(",;").split()
    if isinstance(layout, Inline):
        return 2 * sum(bool(tag) for _, tag in layout.glance(line.text)) < len(words) and (set_apart or len(words) > 1)
    if isinstance(layout, Trees):
        return True
    if layout.separator != " ":
        return "\t" not in line.text.strip() and (set_apart or len(words) > 1)
    return set_apart or (len(words) > 1 and _is_wordlike(words[min(layout.tag, len(words) - 1)]))
