"""From the text of a lesson file to a `Lesson`."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlhmm import limits
from xlhmm.lesson.counting import table_from
from xlhmm.lesson.document import FORMAT
from xlhmm.lesson.model import (
    ALGORITHMS,
    FORWARD_BACKWARD,
    INITIAL,
    OWN,
    TABLES,
    Lesson,
    Question,
    Scenario,
    Sentence,
    Table,
)
from xlhmm.lesson.questions import check_question
from xlhmm.messages import InputError, counted, quoted, reading
from xlhmm.reading import values
from xlhmm.reading.corpus import parse_corpus, read_corpus
from xlhmm.reading.symbols import Alphabet, as_word
from xlhmm.reading.tables import check_names, names_in, read_table

_SETTINGS = (
    *("title", "description", "observations", "sequences", "known_states", "iterations", "algorithm"),
    *("smoothing", "frozen", "scaling", "step_name", "observation_name", "tagged", "tagged_file", "format"),
)
_KEYS = (*_SETTINGS, *TABLES, "scenarios", "questions")
_OWN_NOTE = "Your own table, from its grid on the Scenarios sheet. Paste the last table's values there to go on."


def read_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        hint = ""
        if re.search("[“”‘’]", line):
            hint = '; use straight quotes (")'
        elif re.search(r"=\s*(\.\d|\d+/\d|\d+,\d)", line):
            hint = '; write a number as 0.5 or "1/2"'
        elif "\xa0" in line:
            hint = "; the line holds a no-break space"
        raise InputError(f"not valid TOML: {error}: {quoted(line.strip())}{hint}") from None
    except (RecursionError, ValueError):
        raise InputError("not valid TOML: a value is nested too deeply or has too many digits") from None


def parse_lesson(document: dict[str, Any], name: str, folder: Path | None = None) -> Lesson:
    """`folder` is where `tagged_file` is looked for. The observations may be left for an option to give."""
    check_format(document.get("format", FORMAT))
    values.as_mapping(document, "the lesson", _KEYS)
    _refuse_misplaced_settings(document)
    tagged = _tagged(document, folder)
    if tagged:
        states, symbols = _names_of(tagged, document)
        table = table_from(tagged, states, symbols)
    else:
        states, symbols = names_in(document)
        table = read_table(document, states, symbols)
    scaling = document.get("scaling", "auto")
    if scaling != "auto" and not isinstance(scaling, bool):
        raise values.wrong("scaling", scaling, '"auto", true or false')
    frozen = values.as_list(document.get("frozen", []), "frozen")
    algorithm = document.get("algorithm", FORWARD_BACKWARD)
    lesson = Lesson(
        name=name,
        title=values.as_prose(document.get("title", name), "title"),
        description=values.as_prose(document.get("description", ""), "description"),
        states=states,
        symbols=symbols,
        sequences=_sequences(document, Alphabet(symbols)),
        table=table,
        scenarios=_scenarios(document.get("scenarios", {}), states, symbols, table),
        iterations=values.as_whole(document.get("iterations", 10), "iterations", 0, limits.ITERATIONS),
        algorithm=values.as_choice(algorithm, "algorithm", "algorithm", ALGORITHMS),
        smoothing=values.as_smoothing(document.get("smoothing", 0), "smoothing"),
        frozen=tuple(values.as_choice(item, "frozen", "table", TABLES) for item in frozen),
        scaling=None if scaling == "auto" else scaling,
        tagged=tagged,
        step_name=values.as_name(document.get("step_name", "step"), "step_name"),
        observation_name=values.as_name(document.get("observation_name", "observed"), "observation_name"),
    )
    return replace(
        lesson,
        known_states=_known_states(document["known_states"], lesson) if "known_states" in document else (),
        questions=_questions(document.get("questions", []), lesson),
    )


def check_format(version: object) -> None:
    if values.as_whole(version, "format", 1, 1000) > FORMAT:
        raise InputError(f"has format {version}, and this release reads up to {FORMAT}; upgrade xlhmm")


def _refuse_misplaced_settings(document: dict[str, Any]) -> None:
    """TOML files a setting written at the end of the file under the last [table]."""
    for table in ("transition", "emission"):
        for key, value in values.as_mapping(document.get(table, {}), table).items():
            if key in _SETTINGS and not isinstance(value, dict):
                raise InputError(f"{key} stands under [{table}]; move it above the first [table]")


def _tagged(document: dict[str, Any], folder: Path | None) -> tuple[Sentence, ...]:
    if "tagged" in document and "tagged_file" in document:
        raise InputError("give tagged or tagged_file, not both")
    if "tagged_file" in document and folder:
        return read_corpus(folder / values.as_text(document["tagged_file"], "tagged_file"))
    if "tagged" not in document:
        return ()
    if isinstance(document["tagged"], list):
        return tuple(_sentence(item, f"tagged, sentence {n}") for n, item in enumerate(document["tagged"], 1))
    text = values.as_text(document["tagged"], "tagged", limits.LESSON_BYTES)
    with reading("tagged"):
        return parse_corpus(text)


def _sentence(item: object, place: str) -> Sentence:
    pairs = values.as_list(item, place)
    if not pairs or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise values.wrong(place, item, 'pairs such as [["the", "DET"], ["end", "NOUN"]]')
    return tuple((as_word(word), as_word(tag)) for word, tag in pairs)


def _names_of(tagged: tuple[Sentence, ...], document: dict[str, Any]) -> tuple[tuple[str, ...], ...]:
    for key in TABLES:
        if key in document:
            raise InputError(f"[{key}] is counted from the tagged corpus, so leave one of the two out")
    pairs = [pair for sentence in tagged for pair in sentence]
    limits.at_most(limits.STEPS, len(pairs), "tagged words", "use a smaller corpus")
    # Sorted, so that retagging a word does not reorder the table.
    states = tuple(sorted({values.as_name(tag, "a tag") for _, tag in pairs}))
    symbols = tuple(sorted({values.as_name(word, "a tagged word") for word, _ in pairs}))
    check_names(states, symbols)
    return states, symbols


def _words(value: object, place: str, alphabet: Alphabet) -> list[str]:
    if isinstance(value, str):
        words = []
        for word in value.split():
            parts = alphabet.split(word)
            # Among spaced symbols, `33` is a slip or an unknown symbol, not two threes.
            run = len(value.split()) == 1 if word.isdigit() and len(word) < 4 else True
            words += parts if run and any(alphabet.find(part) is not None for part in parts) else [word]
    else:
        items = values.as_list(value, place)
        if any(isinstance(item, list | dict) for item in items):
            raise InputError(f"{place} holds a list within a list; for several sequences use `sequences`")
        words = [as_word(item) for item in items]
    if not words:
        raise InputError(f"{place} is empty")
    return words


def _sequences(document: dict[str, Any], alphabet: Alphabet) -> tuple[tuple[int, ...], ...]:
    if "observations" in document and "sequences" in document:
        raise InputError("give observations or sequences, not both")
    if "observations" in document:
        key, written = "observations", [_words(document["observations"], "observations", alphabet)]
    else:
        key, items = "sequences", values.as_list(document.get("sequences", []), "sequences")
        written = [_words(item, f"sequence {number}", alphabet) for number, item in enumerate(items, 1)]
    limits.at_most(limits.STEPS, sum(map(len, written)), "steps", "use fewer observations")
    return alphabet.encode([(key, word) for word in words] for words in written)


def _known_states(value: object, lesson: Lesson) -> tuple[str, ...]:
    lengths = [len(sequence) for sequence in lesson.sequences]
    # One sequence's labels may come bare, or wrapped in a list as those of several are.
    wrapped = isinstance(value, list) and len(value) == len(lengths) != sum(lengths)
    wrapped |= isinstance(value, list) and bool(value) and isinstance(value[0], list)
    parts = values.as_list(value, "known_states") if wrapped else [value]
    written = []
    for part, length in zip(parts, lengths if wrapped else [sum(lengths)], strict=False):
        spaced = part.split() if isinstance(part, str) else []
        words = spaced if len(spaced) == length else _words(part, "known_states", Alphabet(lesson.states))
        if len(words) != length:
            raise InputError(f"known_states has {counted(len(words), 'label')} for {counted(length, 'step')}")
        written += words
    if len(written) != sum(lengths) or (wrapped and len(parts) != len(lengths)):
        raise InputError(f"known_states has {counted(len(parts), 'sequence')}; it needs {len(lengths)}")
    limits.at_most(limits.STATES, len(set(written) - {"?"}), "labels in known_states", "use fewer")
    return tuple(values.as_name(word, "a label in known_states") for word in written)


def _scenarios(value: object, states: tuple[str, ...], symbols: tuple[str, ...], base: Table) -> dict[str, Scenario]:
    written = values.as_mapping(value, "scenarios")
    limits.at_most(limits.SCENARIOS, len(written.keys() - {INITIAL, OWN}), "scenarios", "use fewer")
    found = {INITIAL: Scenario(base, "The lesson's own tables.")}
    for name, body in written.items():
        place = f"scenarios.{values.as_name(name, 'the name of a scenario')}"
        values.as_mapping(body, place, ("note",) if name == INITIAL else ("note", *TABLES))
        if twin := next((other for other in (*found, OWN) if other != name and other.lower() == name.lower()), None):
            raise InputError(f"{place} differs from {twin!r} only in case, which the drop-down ignores")
        table = read_table(body, states, symbols, base, f"{place}.")
        found[name] = Scenario(table, values.as_prose(body.get("note", ""), f"{place}.note"))
    found[OWN] = found.pop(OWN, Scenario(base, _OWN_NOTE))
    return found


def _questions(value: object, lesson: Lesson) -> tuple[Question, ...]:
    items = values.as_list(value, "questions")
    limits.at_most(limits.QUESTIONS, len(items), "questions", "use fewer")
    questions = []
    for number, item in enumerate(items, 1):
        place = f"question {number}"
        fields = values.as_mapping(item, place, Question.__dataclass_fields__)
        for key in ("ask", "answer"):
            if key not in fields:
                raise InputError(f"{place} has no `{key}`")
        question = Question(**{key: values.as_prose(text, f"{place}: {key}") for key, text in fields.items()})
        if question.scenario:
            values.as_choice(question.scenario, place, "scenario", lesson.scenarios)
        if question.algorithm:
            values.as_choice(question.algorithm, place, "algorithm", ALGORITHMS)
        if lesson.sequences:
            with reading(place):  # --iterations may yet raise the number of iterations
                check_question(question, replace(lesson, iterations=limits.ITERATIONS))
        questions.append(question)
    return tuple(questions)
