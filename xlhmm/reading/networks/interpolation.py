"""Reading an interpolated language model: its weights, its training text and the text that it is tuned on."""

from dataclasses import replace
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.networks import expansions
from xlhmm.lesson.networks.building import Builder
from xlhmm.lesson.networks.network import Text
from xlhmm.lesson.networks.ngrams import HISTORIES
from xlhmm.messages import InputError
from xlhmm.parsing.numbers import as_word
from xlhmm.reading.data.options import Folder
from xlhmm.reading.entries import EntryReader, Names
from xlhmm.reading.grids import DATA_FILE
from xlhmm.reading.model_rows import Model, Rows, WrittenModel, require
from xlhmm.reading.networks.texts import inline_or_file, text_in


def sentences_of(value: object, place: str) -> Text:
    """A text has a sentence on each line, and a list one in each item. Words are parted by white space."""
    items = value.split("\n") if isinstance(value, str) else values.as_list(value, place)
    written = [item if isinstance(item, list) else as_word(item).split() for item in items]
    limits.at_most(limits.STEPS, sum(map(len, written)), f"words in {place}", "use a shorter text")
    text = tuple(
        tuple(
            values.as_name(word if isinstance(word, list | dict) else as_word(word), f"a word in {place}")
            for word in words
        )
        for words in written
        if words
    )
    if not text:
        raise InputError(f"{place} is empty; give it at least one word")
    return text


def read_interpolation(written: WrittenModel) -> Model:
    require(written.document, "weights", "a weight for each component, as in { bigram = 0.7, uniform = 0.3 }")

    def read(body: dict[str, Any], reader: EntryReader) -> Rows:
        if "weights" not in body:
            return {}
        if not isinstance(body["weights"], dict):
            how = f"named entries for any of {', '.join(HISTORIES)}, as in {{ bigram = 0.7, uniform = 0.3 }}"
            raise values.wrong(f"{reader.prefix}weights", body["weights"], how)
        return {("weights",): values.as_mapping(body["weights"], f"{reader.prefix}weights", HISTORIES)}

    rows = written.rows(read, [("weights",)])
    mentioned = [*written.document["weights"], *(name for each in rows.values() for name in each["weights",])]
    if not (components := tuple(dict.fromkeys(mentioned))):
        raise InputError(f"weights is empty; give a weight to any of {', '.join(HISTORIES)}")
    training = sentences_of(*inline_or_file(written.document, "training", written.folder))
    return written.model(expansions.interpolated(Builder(), components), Names(components), rows, training=training)


def with_sentences(lesson: Lesson, text: Text) -> Lesson:
    lesson = lesson.with_text(text)
    limits.at_most(limits.SYMBOLS, len(lesson.symbols), "different words", "use shorter texts")
    return lesson


def with_written_text(document: dict[str, Any], lesson: Lesson, folder: Folder | None) -> Lesson:
    """Any word may be observed, even one that the training text lacks."""
    if "observations" in document and "sequences" in document:
        raise InputError("give observations or sequences, not both")
    if "sequences" in document:
        return with_sentences(lesson, sentences_of(values.as_list(document["sequences"], "sequences"), "sequences"))
    value = document.get("observations")
    if value is None:
        return replace(lesson, sequences=())
    if folder and isinstance(value, str) and DATA_FILE.fullmatch(value) and " " not in value:
        return with_sentences(lesson, sentences_of(text_in(folder.path / value, folder.options.encoding), value))
    return with_sentences(lesson, sentences_of([value], "observations"))
