"""From a text to its sentences."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from xlhmm import limits
from xlhmm.lesson.model import Sentence
from xlhmm.messages import InputError, notice, quoted
from xlhmm.reading.corpus.columns import ColumnLayout
from xlhmm.reading.corpus.detection import Layout, Line, Request, find_layout, sample_of, title_of
from xlhmm.reading.corpus.inline import Inline
from xlhmm.reading.corpus.lines import Pair, lines_of, without_markup

_FORMS = "word/TAG, word_TAG, CoNLL-U, a parse tree, or a word and its tag in columns"


@dataclass
class Inventory:
    """The different words and tags met so far. Each pair is stored once, however often it occurs."""

    pairs: dict[Pair, Pair] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)

    def add(self, pair: Pair) -> Pair:
        word, tag = pair
        if tag not in self.tags:
            remedy = "check that words and tags are not swapped, or name the tags' column with --tag-column"
            limits.at_most(limits.TAGS, len(self.tags) + 1, "different tags", remedy)
        pair = word, self.tags.setdefault(tag, tag)
        self.pairs[pair] = pair
        return pair


@dataclass(frozen=True)
class CorpusText:
    """A text whose layout has been found."""

    content: str
    layout: Layout
    title: list[Line]
    first: Line | None
    """The first line of the corpus proper."""

    @classmethod
    def of(cls, content: str, request: Request) -> "CorpusText":
        sample = sample_of(content)
        layout = find_layout(sample, request)
        title = title_of(sample, layout)
        return cls(content, layout, title, next(iter(sample[len(title) :]), None))

    @property
    def is_plain(self) -> bool:
        """Whether it is running text with no tags."""
        return isinstance(self.layout, Inline) and not self.layout.joiner

    @property
    def is_table(self) -> bool:
        """Whether it is tagged only in the sense that it has columns, which any list or index may have."""
        return isinstance(self.layout, ColumnLayout) and self.layout.tagged and not self.layout.conllu

    def without_tags(self) -> "CorpusText":
        return replace(self, layout=replace(self.layout, tagged=False))

    def require_tags(self) -> None:
        if self.first and not self.layout.tagged:
            raise InputError(f"line {self.first.number}: {quoted(self.first.text.strip())} is not {_FORMS}")

    def remarks(self, request: Request) -> dict[str, str]:
        """What was assumed in reading it, by kind."""
        remarks, layout = {}, self.layout
        if self.title:
            first, last = self.title[0], self.title[-1]
            place = f"line {first.number}" if first is last else f"lines {first.number} to {last.number}"
            remarks["title"] = f"skipped {place} as a title: {quoted(first.text.strip())}."
        if not layout.tagged:
            return remarks
        if not isinstance(layout, ColumnLayout):
            if request.tag_column not in (None, 2):
                remarks["columns"] = f"is {layout.name}, with no columns, so --tag-column was not used."
        elif self.is_table and layout.width > 2 and not request.tag_column:
            remarks["columns"] = (
                f"took the words from column {layout.word + 1} and the tags from column {layout.tag + 1} "
                f"of {layout.width}; --tag-column chooses another."
            )
        return remarks

    def sentences(self, inventory: Inventory) -> list[Sentence]:
        start = self.title[-1].number if self.title else 0
        plain = self.is_plain
        number = 0

        def lines() -> Iterator[str]:
            nonlocal number
            for number, line in enumerate(lines_of(self.content), 1):
                if number > start and (kept := without_markup(line, self.layout, plain)) is not None:
                    yield kept

        sentences: list[Sentence] = []
        words: list[Pair] = []
        try:
            for item in self.layout.read(lines()):
                if item:
                    words.append(inventory.pairs.get(item) or inventory.add(item))
                elif words:
                    sentences.append(tuple(words))
                    words = []
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        return [*sentences, tuple(words)] if words else sentences


def parse_corpus(text: str, form: str | None = None, xpos: bool = False) -> tuple[Sentence, ...]:
    """The sentences of a tagged corpus that is already in memory."""
    request = Request(form, xpos=xpos)
    found = CorpusText.of(text, request)
    found.require_tags()
    if not (sentences := found.sentences(Inventory())):
        raise InputError("holds no tagged word")
    for remark in found.remarks(request).values():
        notice(f"the tagged corpus: {remark}")
    return tuple(sentences)
