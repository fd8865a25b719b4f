"""From a LESSON argument and the lesson options to a `Lesson` that can be computed."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, TypedDict, Unpack

from numpy.typing import ArrayLike

from xlhmm import limits
from xlhmm.catalogue import template_files
from xlhmm.files import PathLike, as_path, is_zip, read_bytes, text_of
from xlhmm.lesson import values
from xlhmm.lesson.actions import actions_needed, dealt_out, with_actions
from xlhmm.lesson.diagnostics import (
    warn_of_miscased_symbols,
    warn_of_stray_labels,
    warn_of_twin_components,
    warn_of_twins,
)
from xlhmm.lesson.emissions import Observation
from xlhmm.lesson.keys import SETTINGS, check_iterations
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.needs import ONE_START, PLAIN_MODEL, SYMBOLS_IN_TURN
from xlhmm.lesson.networks.size import check_size
from xlhmm.lesson.sampling import draw
from xlhmm.messages import InputError, UnknownOption, counted, notice, reading, unknown
from xlhmm.reading.alphabets import alphabet_of
from xlhmm.reading.data.options import DATA_OPTIONS, Folder, data_options, flag_of, table_options
from xlhmm.reading.data_file import Data, read_observations
from xlhmm.reading.documents import plain, read_document
from xlhmm.reading.lesson_file import parse_lesson
from xlhmm.reading.observations import data_file_name, with_given_text
from xlhmm.reading.sequences import given_sequences, given_vectors
from xlhmm.reference.first_guess import with_first_guess
from xlhmm.reference.iterations import check_possible

LessonLike = PathLike | Lesson | Mapping[str, Any]
DEFAULT = "icecream"


class Options(TypedDict, total=False):
    """The lesson options of the command line. None leaves the lesson's own setting."""

    scenario: str | None
    observations: PathLike | ArrayLike | None
    """A data file, a sequence, or a list of sequences."""
    iterations: int | None
    algorithm: str | None
    seed: int | None
    steps: int | None
    column: str | None
    by: str | None
    split: str | None
    keep_order: bool | None
    decimal: str | None
    separator: str | None
    table: int | None
    missing: str | float | Sequence[str | float] | None
    gaps: str | None
    encoding: str | None
    room: int | None
    notation: str | None


def locate(source: PathLike) -> Path:
    """The template of that name, or else the file. `./icecream` names a file, and so does a `Path` that exists."""
    path, templates = as_path(source, "the lesson"), template_files()
    try:
        if str(source) in templates and (isinstance(source, str) or not path.is_file()):
            return templates[str(source)]
        if path.exists() or path.suffix or str(source) != path.name:
            return path
    except OSError:
        return path
    raise InputError(unknown("template", str(source), templates))


def load_lesson(source: LessonLike = DEFAULT, **options: Unpack[Options]) -> Lesson:
    """Read a template, a lesson file, a workbook of ours or a mapping, and apply the options."""
    if unknowns := options.keys() - Options.__annotations__.keys():
        raise UnknownOption(unknown("option", min(unknowns), Options.__annotations__))
    given: dict[str, Any] = {key: plain(value, key) for key, value in options.items() if value is not None}
    if given.get("missing") == []:  # as the command line says that there is none
        del given["missing"]
    if isinstance(source, Lesson) and not given:
        return source
    lesson, label, has_data_file = _read(source, given)
    data = given.get("observations", "")
    if (strays := table_options(given)) and not (isinstance(data, str) and (data or has_data_file)):
        raise InputError(f"{flag_of(strays[0])} says how to read a file of --observations, which was not given")
    if data != "":
        label = f"{data if isinstance(data, str) else 'observations'} under {label}"
    return _ready(_with_settings(lesson, given), data, given, label)


def load_for_class(source: LessonLike, options: Options) -> Lesson:
    """The lesson whose data are drawn afresh for each student. Only their lengths matter."""
    lesson = load_lesson(source, **(options | {"seed": None if options.get("steps") is None else 0}))
    with reading(lesson.name):
        SYMBOLS_IN_TURN.require(lesson, "--roster")
    return lesson


def _ready(lesson: Lesson, data: object, given: dict[str, Any], label: str) -> Lesson:
    """Give it its data, check that it can be computed, and warn of what may be a slip."""
    with reading(label):
        _refuse_unsuited(lesson, given)
    if data != "":
        lesson = _with_data(lesson, data, given)
    with reading(label):
        if "steps" in given:
            lesson = _with_steps(lesson, given)
        _check_data(lesson)
        if lesson.has_actions and (data != "" or "steps" in given):
            lesson = with_actions(lesson, lesson.actions)
        if lesson.unguessed:
            lesson = with_first_guess(lesson)
        if "steps" not in given:
            check_possible(lesson)
        if "seed" in given:
            lesson = draw(lesson, _seed(given["seed"]))
    if lesson.is_plain and lesson.learning and not (lesson.viterbi or set(lesson.clamps) - {"?"}):
        warn_of_twins(lesson)
    if lesson.learning:
        warn_of_twin_components(lesson)
    warn_of_stray_labels(lesson)
    if lesson.is_plain and not lesson.tagged:  # a tagged text gets its own notice as it is read
        warn_of_miscased_symbols(lesson)
    return lesson


def _refuse_unsuited(lesson: Lesson, given: dict[str, Any]) -> None:
    for option in (*table_options(given), *(key for key in ("seed", "steps") if key in given)):
        SYMBOLS_IN_TURN.require(lesson, flag_of(option))
    if given.get("room"):
        PLAIN_MODEL.require(lesson, "--room")


def _seed(value: Any) -> Any:
    if isinstance(value, list | dict):
        raise values.wrong("--seed", value, "a whole number")
    return value


def _with_steps(lesson: Lesson, given: dict[str, Any]) -> Lesson:
    """One sequence of that length, whose observations are then drawn."""
    steps = values.as_whole(given["steps"], "--steps", 1, limits.STEPS)
    if "seed" not in given:
        raise InputError("--steps says how many observations --seed is to draw; give --seed N too")
    if given.get("observations", "") != "":
        raise InputError("--steps draws the observations, and --observations reads them; give one of the two")
    if lesson.unguessed:
        raise InputError("--steps draws from the emissions, which the lesson does not give; write [emission]")
    blank: Observation = (0.0,) * lesson.family.width if lesson.family.width > 1 else 0
    lesson = replace(lesson, sequences=((blank,) * steps,), step_labels=(), known_states=lesson.known_states[:steps])
    actions = tuple(chain.from_iterable(lesson.actions))
    if actions and len(actions) < sum(actions_needed(lesson)):
        notice(f"the lesson has {counted(len(actions), 'action')}, which are taken again and again for --steps.")
    return replace(lesson, actions=dealt_out(actions, lesson)) if actions else lesson


def _check_data(lesson: Lesson) -> None:
    if not lesson.sequences:
        raise InputError('there are no observations; write observations = "…" or give --observations FILE')
    check_size(lesson)
    terms = len(lesson.compare) * (lesson.room or len(lesson.observed)) * len(lesson.states) ** 2
    limits.at_most(limits.COMPARED_TERMS, terms, "for compare's models × steps × states × states", "lower one of them")
    if lesson.compare:
        ONE_START.require(lesson, "compare")
    if lesson.room and lesson.room < len(lesson.observed):
        steps = len(lesson.observed)
        raise InputError(f"room is {lesson.room:,}, but there are {steps:,} steps; give --room {steps} or more")


def _parsed(document: dict[str, Any], name: str, folder: Path, given: dict[str, Any]) -> Lesson:
    """The lesson's keys say how to read its own data file. So do the options, unless they are for other observations.

    `--observations` is dropped from `given` if it names that same file.
    """
    own, data = data_file_name(document), given.get("observations", "")
    keys = {key: document[key] for key in DATA_OPTIONS if key in document}
    if not own and (strays := table_options(keys)):
        raise InputError(f"{strays[0]} says how to read the data file that `observations` names, and there is none")
    if own and isinstance(data, str) and os.path.realpath(data) == os.path.realpath(folder / own):
        data = given["observations"] = ""
    options = keys | given if data == "" else {"encoding": given.get("encoding")} | keys
    return parse_lesson(document, name, Folder(folder, data_options(options)))


def _read(source: object, given: dict[str, Any]) -> tuple[Lesson, str, bool]:
    """The lesson, what messages call it, and whether it names a data file."""
    if isinstance(source, Lesson):
        return source, source.name, False
    if isinstance(source, Mapping):
        document = plain(source, "the lesson")
        return _parsed(document, "lesson", Path(), given), "the lesson", bool(data_file_name(document))
    if not isinstance(source, str | os.PathLike):
        raise values.wrong("the lesson", source, "a template's name, a file's name, a mapping or a Lesson")
    with reading(source):
        path = locate(source)
        is_text = path.suffix.lower() in (".toml", ".json")
        content = read_bytes(path, limits.LESSON_BYTES if is_text else limits.WORKBOOK_BYTES)
        if is_zip(content) or path.suffix.lower() in (".xlsx", ".xls", ".ods"):
            from xlhmm.reading.workbook_lesson import read_workbook  # openpyxl is slow to import

            return read_workbook(content, path.stem), str(source), False
        limits.at_most(limits.LESSON_BYTES, len(content), "bytes", "use a smaller file")
        document = read_document(text_of(content, data_options(given).encoding), path.suffix)
        return _parsed(document, path.stem, path.parent, given), str(source), bool(data_file_name(document))


def _with_settings(lesson: Lesson, options: dict[str, Any]) -> Lesson:
    if (name := options.get("scenario")) is not None:
        values.as_choice(name, "--scenario", "scenario", lesson.scenarios)
        lesson = replace(lesson, scenario=name, table=lesson.scenarios[name].table)
    keys = [key for key in ("iterations", "algorithm", "notation") if key in options]
    given: dict[str, Any] = {key: SETTINGS[key].read(options[key], flag_of(key)) for key in keys}
    check_iterations(given.get("iterations"), "--iterations", lesson.learning)
    lesson = replace(lesson, **given)
    if (room := options.get("room")) is not None:
        lesson = replace(lesson, room=values.as_whole(room, "--room", 0, limits.STEPS) or None)
    return lesson


def _observed_in_our_workbook(path: Path, lesson: Lesson) -> Data | None:
    """The observations in a workbook that `build` wrote, or None for any other file."""
    with reading(path):
        if not (path.is_file() and is_zip(content := read_bytes(path, limits.WORKBOOK_BYTES))):
            return None
        from xlhmm.reading.saved_workbook import open_if_ours

        inputs = open_if_ours(content)
        return Data(inputs.sequences(lesson), inputs.step_labels()) if inputs else None


def _with_data(lesson: Lesson, data: object, options: dict[str, Any]) -> Lesson:
    if not SYMBOLS_IN_TURN.is_met(lesson):
        return _without_stale_parts(lesson, with_given_text(lesson, data, data_options(options).encoding))
    if isinstance(data, str):
        path, how = as_path(data, "--observations"), data_options(options)
        found = _observed_in_our_workbook(path, lesson) or read_observations(path, lesson, how)
    else:
        is_wide = lesson.family.width > 1
        found = Data(given_vectors(data, lesson) if is_wide else given_sequences(data, alphabet_of(lesson)))
    sequences = found.sequences
    labels = found.labels if lesson.is_plain else ()
    if sequences == lesson.sequences or not lesson.sequences:
        labels = labels or lesson.step_labels
    with reading(data if isinstance(data, str) else "observations"):
        return _without_stale_parts(lesson, found.given_to(replace(lesson, step_labels=labels)))


def _without_stale_parts(former: Lesson, lesson: Lesson) -> Lesson:
    """Drop what was about the former observations, if these differ."""
    if not former.sequences or former.data == lesson.data:
        return lesson
    if lesson.known_states or lesson.questions:
        notice("the lesson's questions and known states are about its own observations, so they are left out.")
    if lesson.my_path:
        notice("the lesson's my_path is about its own observations, so it is left out.")
    return replace(lesson, known_states=(), questions=(), my_path=())
