"""From a LESSON argument and the lesson options to a `Lesson` that can be computed."""

import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack

import numpy as np

from xlhmm import limits
from xlhmm.catalogue import template_files
from xlhmm.files import PathLike, is_zip, read_bytes, text_of
from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.diagnostics import check_possible, warn_of_miscased_symbols, warn_of_stray_labels, warn_of_twins
from xlhmm.lesson.document import as_initial
from xlhmm.lesson.model import ALGORITHMS, OWN, Lesson, Table
from xlhmm.lesson.sampling import draw
from xlhmm.messages import InputError, notice, reading, unknown
from xlhmm.reading import values
from xlhmm.reading.data_file import SPLITS, read_observations
from xlhmm.reading.lesson_file import parse_lesson, read_toml
from xlhmm.reading.tables import summing_to_one

LessonLike = PathLike | Lesson
DEFAULT = "icecream"


class Options(TypedDict, total=False):
    """The lesson options of the command line. None leaves the lesson's own setting."""

    scenario: str | None
    observations: PathLike | None
    iterations: int | None
    algorithm: str | None
    seed: int | None
    column: str | None
    split: str | None
    encoding: str | None


def locate(source: PathLike) -> Path:
    """A file if there is one of that name, else a template."""
    path, templates = Path(source), template_files()
    try:
        if path.is_file():
            return path
        if str(source) in templates:
            return templates[str(source)]
        if path.exists() or path.suffix or len(path.parts) > 1:
            return path
    except OSError:
        return path
    raise InputError(unknown("template", str(source), templates))


def load_lesson(source: LessonLike = DEFAULT, **options: Unpack[Options]) -> Lesson:
    """A template, a lesson file or a workbook of ours, with the options applied."""
    if strays := options.keys() - Options.__annotations__.keys():
        raise TypeError(unknown("option", min(strays), Options.__annotations__))
    if isinstance(source, Lesson):
        if not any(value is not None for value in options.values()):
            return source
        lesson, label = source, source.name
    else:
        label = str(source)
        with reading(label):
            lesson = _read(locate(source))
    lesson = _with_settings(lesson, options)
    if data := options.get("observations"):
        lesson = _with_data(lesson, Path(data), options)
        label = f"{data} under {label}"
    elif stray := next((key for key in ("column", "split", "encoding") if options.get(key)), None):
        raise InputError(f"--{stray} says how to read --observations, which was not given")
    with reading(label):
        if not lesson.sequences:
            raise InputError('there are no observations; write observations = "…" or give --observations FILE')
        check_possible(lesson)
    if (seed := options.get("seed")) is not None:
        lesson = draw(lesson, seed)
    if not lesson.viterbi:
        warn_of_twins(lesson)
    warn_of_stray_labels(lesson)
    warn_of_miscased_symbols(lesson)
    return lesson


def _read(path: Path) -> Lesson:
    content = read_bytes(path, limits.LESSON_BYTES if path.suffix == ".toml" else limits.WORKBOOK_BYTES)
    if is_zip(content) or path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        return _from_workbook(content, path.stem)
    limits.at_most(limits.LESSON_BYTES, len(content), "bytes", "use a smaller file")
    return parse_lesson(read_toml(text_of(content, path)), path.stem, path.parent)


def _from_workbook(content: bytes, name: str) -> Lesson:
    from xlhmm.reading.saved_workbook import open_workbook  # openpyxl is slow to import, and TOML does not need it

    inputs = open_workbook(content)
    lesson = inputs.lesson()
    inputs.check_chosen_table()
    table = _normalised(lesson.table, lesson, lambda part: f"{part}_0 ({inputs.book.names[f'{part}_0'].spelt()})")
    scenarios = dict(lesson.scenarios)
    for key, scenario in lesson.scenarios.items():
        try:
            scenarios[key] = replace(scenario, table=_normalised(scenario.table, lesson, f"{key}: ".__add__))
        except InputError as error:
            notice(f"on the Scenarios sheet, {error}. Table 0 takes that scenario's place.")
            scenarios[key] = replace(scenario, table=table)
            lesson = replace(lesson, tagged=()) if key != OWN else lesson
    lesson = replace(lesson, name=name, table=table, scenarios=scenarios)
    return lesson if table.same_as(scenarios[lesson.scenario].table) else as_initial(lesson)


def _normalised(table: Table, lesson: Lesson, place: Callable[[str], str]) -> Table:
    def rows(part: str, matrix: Floats) -> Floats:
        pairs = zip(matrix, lesson.states, strict=True)
        return np.array([summing_to_one(row, f"{place(part)}, column {state},") for row, state in pairs])

    start = summing_to_one(table.start, place("start"))
    return Table.of(start, rows("transition", table.leaving), rows("emission", table.emission))


def _with_settings(lesson: Lesson, options: Options) -> Lesson:
    if (name := options.get("scenario")) is not None:
        values.as_choice(name, "--scenario", "scenario", lesson.scenarios)
        lesson = replace(lesson, scenario=name, table=lesson.scenarios[name].table)
    if (iterations := options.get("iterations")) is not None:
        lesson = replace(lesson, iterations=values.as_whole(iterations, "--iterations", 0, limits.ITERATIONS))
    if (algorithm := options.get("algorithm")) is not None:
        lesson = replace(lesson, algorithm=values.as_choice(algorithm, "--algorithm", "algorithm", ALGORITHMS))
    return lesson


def _observed_in_our_workbook(path: Path, lesson: Lesson) -> tuple[tuple[int, ...], ...]:
    """The observations in a workbook that `build` wrote, or nothing for any other file."""
    with reading(path):
        if not (path.is_file() and zipfile.is_zipfile(path)):
            return ()
        from xlhmm.reading.saved_workbook import open_if_ours

        inputs = open_if_ours(read_bytes(path, limits.WORKBOOK_BYTES))
        return inputs.sequences(lesson.symbols) if inputs else ()


def _with_data(lesson: Lesson, path: Path, options: Options) -> Lesson:
    if split := options.get("split"):
        values.as_choice(split, "--split", "way", SPLITS)
    sequences = _observed_in_our_workbook(path, lesson) or read_observations(
        path, lesson, options.get("column"), split, options.get("encoding")
    )
    if sequences == lesson.sequences or not lesson.sequences:
        return replace(lesson, sequences=sequences)
    if lesson.known_states or lesson.questions:
        notice("the lesson's questions and known states are about its own observations, so they are left out.")
    return replace(lesson, sequences=sequences, known_states=(), questions=())
