"""A lesson's observations, written out in its file or in one that it names; and texts or pairs given in their place."""

from dataclasses import replace
from typing import Any

from xlhmm.files import as_path
from xlhmm.lesson import values
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError
from xlhmm.reading.alphabets import alphabet_of
from xlhmm.reading.data.options import Folder
from xlhmm.reading.grids import DATA_FILE
from xlhmm.reading.networks.interpolation import sentences_of, with_sentences
from xlhmm.reading.networks.pair import with_pairs, with_pairs_in
from xlhmm.reading.networks.texts import text_in
from xlhmm.reading.sequences import sequences_in, vectors_in


def data_file_name(document: dict[str, Any]) -> str | None:
    """What `observations` says, if it has the form of a file's name."""
    written = document.get("observations")
    return (
        written if isinstance(written, str) and DATA_FILE.fullmatch(written) and "sequences" not in document else None
    )


def with_observations(document: dict[str, Any], lesson: Lesson, folder: Folder | None) -> Lesson:
    if folder and (name := data_file_name(document)) and name not in lesson.symbols:
        from xlhmm.reading.data_file import read_observations  # slow to import, and `verify` never needs it

        data = read_observations(folder.path / name, lesson, folder.options)
        return data.given_to(replace(lesson, step_labels=data.labels if lesson.is_plain else ()))
    if lesson.family.width > 1:
        return replace(lesson, sequences=vectors_in(document, lesson))
    try:
        return replace(lesson, sequences=sequences_in(document, alphabet_of(lesson)))
    except InputError as error:
        if "unknown symbol" not in str(error) or lesson.floor_plan:
            raise
        if lesson.tagged:
            raise InputError(f"{error}. Correct it, or list every word in `symbols` and give a pseudocount") from None
        if not document.keys() & {"emission", "alignment", "alignment_file"}:
            raise InputError(f"{error}. With no [emission], the observations are the states themselves") from None
        raise InputError(f"{error}. Correct it, or give that symbol its emissions and name it in `symbols`") from None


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
