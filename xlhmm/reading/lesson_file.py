"""From the text of a lesson file to a `Lesson`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from xlhmm import limits
from xlhmm.lesson.counting import table_from
from xlhmm.lesson.document import FORMAT
from xlhmm.lesson.emissions import Family
from xlhmm.lesson.first_guess import STAY, sticky_transitions
from xlhmm.lesson.model import (
    ALGORITHMS,
    FORWARD_BACKWARD,
    GIVEN,
    INITIAL,
    LOG_BASES,
    OWN,
    SHEETS,
    TABLES,
    Lesson,
    Question,
    Scenario,
    Sentence,
    Table,
)
from xlhmm.lesson.notation import NOTATIONS, PAPER
from xlhmm.lesson.questions import check_question
from xlhmm.messages import InputError, notice, reading
from xlhmm.reading import values
from xlhmm.reading.corpus import parse_corpus, read_corpus
from xlhmm.reading.data_file import read_observations
from xlhmm.reading.entries import Names, TableReader, check_names, declared_names
from xlhmm.reading.families import read_family
from xlhmm.reading.grids import DATA_FILE
from xlhmm.reading.numerals import alphabet_of
from xlhmm.reading.sequences import read_known_states, read_step_labels, sequences_in
from xlhmm.reading.symbols import as_word
from xlhmm.reading.tables import TableBuilder, start_rule

_SETTINGS = (
    *("title", "description", "observations", "sequences", "known_states", "iterations", "algorithm"),
    *("smoothing", "frozen", "scaling", "step_name", "observation_name", "tagged", "tagged_file", "format"),
    *("states", "symbols", "learning", "as_printed", "room", "horizon", "log_base", "notation", "sheets"),
    *("family", "shared_sd", "step_labels"),
)
_TABLES = (*TABLES, "prior")
_KEYS = (*_SETTINGS, *_TABLES, "scenarios", "questions")
_OWN_NOTE = "Your own table, from its grid on the Scenarios sheet."


def parse_lesson(document: dict[str, Any], name: str, folder: Path | None = None) -> Lesson:
    """Check a lesson's keys and values. The files that it names are in `folder`, and it may lack observations."""
    check_format(document.get("format", FORMAT))
    values.as_mapping(document, "the lesson", _KEYS)
    _refuse_misplaced_settings(document)
    family, settings, tagged = read_family(document), _settings(document), _tagged(document, folder)
    reader = TableReader(folder, settings["as_printed"], of_numbers=bool(family.numbers))
    if tagged:
        builder = TableBuilder(_names_of(tagged, document), GIVEN, settings["as_printed"])
        table = table_from(tagged, builder.names.states, builder.names.symbols)
    else:
        builder, table = _first_table(document, reader, family)
        if (
            "emission" not in document and not family.numbers
        ):  # the states are observed, and there is nothing to learn about that
            settings["frozen"] = tuple(dict.fromkeys([*settings["frozen"], "emission"]))
    lesson = Lesson(
        name=name,
        title=values.as_prose(document.get("title", name), "title"),
        states=builder.names.states,
        symbols=() if family.numbers else builder.names.symbols,
        sequences=(),
        table=table,
        scenarios=_scenarios(document.get("scenarios", {}), reader, builder, table, settings["learning"]),
        tagged=tagged,
        start_rule=builder.rule,
        unguessed=bool(family.numbers) and "emission" not in document,
        **settings,
    )
    lesson = _with_observations(document, lesson, folder)
    if "step_labels" in document and lesson.sequences:
        lesson = replace(lesson, step_labels=read_step_labels(document["step_labels"], lesson))
    elif "step_labels" in document:
        notice("the lesson has no observations for its step_labels, so they are left out; put them in the data file.")
    return replace(
        lesson,
        known_states=read_known_states(document["known_states"], lesson) if "known_states" in document else (),
        questions=_questions(document.get("questions", []), lesson),
    )


def _settings(document: dict[str, Any]) -> dict[str, Any]:
    scaling = document.get("scaling", "auto")
    if scaling != "auto" and not isinstance(scaling, bool):
        raise values.wrong("scaling", scaling, '"auto", true or false')
    as_printed = values.as_flag(document.get("as_printed", False), "as_printed")
    learning = values.as_flag(document.get("learning", not as_printed), "learning")
    if learning and as_printed:
        raise InputError("as_printed = true implies learning = false; leave one of the two out")
    frozen, algorithm = (
        values.as_list(document.get("frozen", []), "frozen"),
        document.get("algorithm", FORWARD_BACKWARD),
    )
    return {
        "description": values.as_prose(document.get("description", ""), "description"),
        "iterations": as_iterations(document.get("iterations", 10 * learning), "iterations", learning),
        "algorithm": values.as_choice(algorithm, "algorithm", "algorithm", ALGORITHMS),
        "smoothing": values.as_smoothing(document.get("smoothing", 0), "smoothing"),
        "frozen": tuple(values.as_choice(item, "frozen", "table", TABLES) for item in frozen),
        "scaling": None if scaling == "auto" else scaling,
        "step_name": values.as_name(document.get("step_name", "step"), "step_name"),
        "observation_name": values.as_name(document.get("observation_name", "observed"), "observation_name"),
        "learning": learning,
        "as_printed": as_printed,
        "room": values.as_whole(document["room"], "room", 1, limits.STEPS) if "room" in document else None,
        "horizon": values.as_whole(document.get("horizon", 5), "horizon", 1, limits.HORIZON),
        "log_base": values.as_choice(as_word(document.get("log_base", "e")), "log_base", "base", LOG_BASES),
        "notation": as_notation(document.get("notation", PAPER), "notation"),
        "sheets": _sheets(document["sheets"]) if "sheets" in document else None,
    }


def as_notation(value: object, place: str) -> str:
    return values.as_choice(values.as_text(value, place).lower(), place, "notation", NOTATIONS)


def _sheets(value: object) -> tuple[str, ...]:
    """The first sheet is always there, so naming it does no harm."""
    names = [values.as_text(item, "sheets").lower().replace(" ", "_") for item in values.as_list(value, "sheets")]
    return tuple(values.as_choice(name, "sheets", "sheet", SHEETS) for name in names if name != "trellises")


def as_iterations(value: object, place: str, learning: bool) -> int:
    iterations = values.as_whole(value, place, 0, limits.ITERATIONS)
    if iterations and not learning:
        raise InputError(
            f"{place} is {iterations}, but a lesson with learning = false or as_printed = true is never reestimated; "
            "leave one of the two out"
        )
    return iterations


def _first_table(document: dict[str, Any], reader: TableReader, family: Family) -> tuple[TableBuilder, Table]:
    names = declared_names(document)
    if family.numbers:
        names = replace(names, symbols=tuple(family.tables(())))
        document = document if "transition" in document else _with_sticky_transitions(document, names)
    if "transition" not in document:
        raise InputError("[transition] is missing; give it a row for each state, or start from `xlhmm new FILE`")
    entries, names = reader.entries(document, names)
    if "emission" not in entries and not family.numbers:
        if names.symbols and set(names.symbols) != set(names.states):
            raise InputError("[emission] is missing; give it, or leave `symbols` out for a chain whose states are seen")
        names = replace(names, symbols=names.symbols or names.states)
    builder = TableBuilder(names, start_rule(entries) or GIVEN, reader.as_printed, family=family)
    table = builder.table(entries)
    if not start_rule(entries):
        notice("the lesson gives no start, so every state is equally likely at first.")
    return builder, table


def _with_sticky_transitions(document: dict[str, Any], names: Names) -> dict[str, Any]:
    emission = document.get("emission")
    n = len(names.states) or (len(emission) if isinstance(emission, dict | list) else 0)
    if not n:
        raise InputError("[transition] is missing; give it, or just the number of states, as in states = 2")
    limits.at_most(limits.STATES, n, "states", "use fewer states")
    notice(f"the lesson gives no transition, so at first each state stays with probability {STAY if n > 1 else 1}.")
    return document | {"transition": sticky_transitions(n).tolist()}


def _with_observations(document: dict[str, Any], lesson: Lesson, folder: Path | None) -> Lesson:
    written = document.get("observations")
    is_name = isinstance(written, str) and written not in lesson.symbols and DATA_FILE.fullmatch(written)
    if folder and is_name and "sequences" not in document:
        sequences, labels = read_observations(folder / str(written), lesson)
        return replace(lesson, sequences=sequences, step_labels=labels)
    try:
        return replace(lesson, sequences=sequences_in(document, alphabet_of(lesson)))
    except InputError as error:
        if "unknown symbol" not in str(error):
            raise
        if "emission" not in document:
            raise InputError(f"{error}. With no [emission], the observations are the states themselves") from None
        raise InputError(f"{error}. Correct it, or give that symbol its emissions and name it in `symbols`") from None


def check_format(version: object) -> None:
    if values.as_whole(version, "format", 1, 1000) > FORMAT:
        raise InputError(f"has format {version}, and this release reads up to {FORMAT}; upgrade xlhmm")


def _refuse_misplaced_settings(document: dict[str, Any]) -> None:
    """TOML files a setting written at the end of the file under the last [table]."""
    for table in ("transition", "emission"):
        written = document[table] if isinstance(document.get(table), dict) else {}
        for key, value in written.items():
            if key in (*_SETTINGS, *_TABLES) and not isinstance(value, dict):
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


def _names_of(tagged: tuple[Sentence, ...], document: dict[str, Any]) -> Names:
    for key in (*_TABLES, "states", "symbols"):
        if key in document:
            raise InputError(f"[{key}] is counted from the tagged corpus, so leave one of the two out")
    pairs = [pair for sentence in tagged for pair in sentence]
    limits.at_most(limits.STEPS, len(pairs), "tagged words", "use a smaller corpus")
    # Sorted, so that retagging a word does not reorder the table.
    states = tuple(sorted({values.as_name(tag, "a tag") for _, tag in pairs}))
    symbols = tuple(sorted({values.as_name(word, "a tagged word") for word, _ in pairs}))
    check_names(states, symbols)
    return Names(states, symbols)


def _scenarios(
    value: object, reader: TableReader, builder: TableBuilder, base: Table, learning: bool
) -> dict[str, Scenario]:
    written = values.as_mapping(value, "scenarios")
    limits.at_most(limits.SCENARIOS, len(written.keys() - {INITIAL, OWN}), "scenarios", "use fewer")
    found = {INITIAL: Scenario(base, "The lesson's own tables.")}
    for name, body in written.items():
        place = f"scenarios.{values.as_name(name, 'the name of a scenario')}"
        values.as_mapping(body, place, ("note",) if name == INITIAL else ("note", *_TABLES))
        if twin := next((other for other in (*found, OWN) if other != name and other.lower() == name.lower()), None):
            raise InputError(f"{place} differs from {twin!r} only in case, which the drop-down ignores")
        entries, _ = replace(reader, prefix=f"{place}.").entries(body, builder.names)
        table = replace(builder, prefix=f"{place}.").table(entries, base)
        found[name] = Scenario(table, values.as_prose(body.get("note", ""), f"{place}.note"))
    found[OWN] = found.pop(OWN, Scenario(base, _OWN_NOTE + " Paste the last table's values there to go on." * learning))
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
                check_question(question, replace(lesson, iterations=limits.ITERATIONS * lesson.learning))
        questions.append(question)
    return tuple(questions)
