"""`--observations` for the kinds whose data are a text or pairs, and not symbols in a column."""

from xlhmm.files import as_path
from xlhmm.lesson import values
from xlhmm.lesson.model import Lesson
from xlhmm.reading.networks.interpolation import sentences_of, with_sentences
from xlhmm.reading.networks.texts import text_in
from xlhmm.reading.pair.data import with_pairs, with_pairs_in


def with_given_text(lesson: Lesson, data: object, encoding: str | None) -> Lesson:
    """`data` is a file's name, or a list: of pairs, of words, or of sentences."""
    if isinstance(data, str):
        path = as_path(data, "--observations")
        if lesson.paired:
            return with_pairs_in(lesson, path, encoding)
        return with_sentences(lesson, sentences_of(text_in(path, encoding), data))
    if lesson.paired:
        return with_pairs(lesson, data, "observations")
    items = values.as_list(data, "observations")
    are_words = not any(isinstance(item, list) or " " in str(item) for item in items)
    return with_sentences(lesson, sentences_of([items] if are_words else items, "observations"))
