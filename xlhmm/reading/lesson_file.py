"""From the text of a lesson file to a `Lesson`."""

from dataclasses import replace
from typing import Any

from xlhmm.lesson import values
from xlhmm.lesson.actions import with_actions
from xlhmm.lesson.document import FORMAT
from xlhmm.lesson.keys import SETTINGS, read_settings
from xlhmm.lesson.model import INITIAL, TABLES, Lesson
from xlhmm.lesson.needs import ANY_MODEL, CHAIN, SHEET_NEEDS, TIME_AXIS
from xlhmm.lesson.networks.size import check_size
from xlhmm.messages import InputError, notice
from xlhmm.reading.actions import read_actions
from xlhmm.reading.boundaries import with_plain_boundaries
from xlhmm.reading.data.options import DATA_OPTIONS, Folder
from xlhmm.reading.kinds import KEYS, kind_of
from xlhmm.reading.model_rows import WrittenModel
from xlhmm.reading.scenarios import read_compare, read_questions, read_scenarios, scenario_bodies
from xlhmm.reading.sequences import read_known_states, read_my_path, read_step_labels

_FOREIGN_KEYS = {
    "n_components": "hmmlearn's word counts the states, so write `states`",
    "n_mix": "write `components`",
}
"""Those for which the key with the nearest spelling would be wrong advice."""


def parse_lesson(document: dict[str, Any], name: str, folder: Folder | None = None) -> Lesson:
    """Check a lesson's keys and values. The files that it names are in `folder`, and it may lack observations."""
    check_format(document.get("format", FORMAT))
    if foreign := next((key for key in _FOREIGN_KEYS if key in document), None):
        raise InputError(f"the lesson: unknown key {foreign!r}; {_FOREIGN_KEYS[foreign]}")
    values.as_mapping(document, "the lesson", (*KEYS, *DATA_OPTIONS))
    _refuse_misplaced_settings(document)
    document = with_plain_boundaries({key: value for key, value in document.items() if key not in DATA_OPTIONS})
    kind = kind_of(document)
    written = WrittenModel(document, scenario_bodies(document, kind.tables), folder, read_settings(document, name))
    model = kind.read(written)
    lesson = Lesson(
        expansion=model.network,
        states=model.states,
        symbols=model.symbols,
        sequences=(),
        table=model.tables[INITIAL],
        scenarios=read_scenarios(written.bodies, model.tables, written.settings["learning"]),
        **{**written.settings, **model.fields},
    )
    _refuse_unsuited(document, lesson)
    if "compare" in document:
        lesson = replace(lesson, compare=read_compare(document["compare"], lesson))
    if lesson.has_actions:
        lesson = replace(lesson, actions=read_actions(document["actions"], lesson.table.actions))
    lesson = kind.with_data(document, lesson, folder)
    check_size(lesson)
    return _with_what_follows_the_steps(document, lesson)


def _refuse_unsuited(document: dict[str, Any], lesson: Lesson) -> None:
    for key, setting in SETTINGS.items():
        if key in document:
            setting.needs.require(lesson, key)
    if "my_path" in document:
        CHAIN.require(lesson, "my_path")
    for sheet in lesson.sheets or ():
        SHEET_NEEDS.get(sheet, ANY_MODEL).require(lesson, f"sheets: the sheet {sheet!r}")
    for table in lesson.frozen:
        values.as_choice(table, "frozen", "table", dict.fromkeys([*TABLES, *lesson.family.tables(())]))
    if lesson.scaling:
        TIME_AXIS.require(lesson, "scaling = true")


def _with_what_follows_the_steps(document: dict[str, Any], lesson: Lesson) -> Lesson:
    if lesson.has_actions and lesson.sequences:
        lesson = with_actions(lesson, lesson.actions)
    if "step_labels" in document and lesson.sequences:
        lesson = replace(lesson, step_labels=read_step_labels(document["step_labels"], lesson))
    elif "step_labels" in document:
        notice("the lesson has no observations for its step_labels, so they are left out; put them in the data file.")
    if "known_states" in document:
        lesson = replace(lesson, known_states=read_known_states(document["known_states"], lesson))
    if "my_path" in document:
        lesson = replace(lesson, my_path=read_my_path(document["my_path"], lesson))
    return replace(lesson, questions=read_questions(document.get("questions", []), lesson))


def check_format(version: object) -> None:
    if values.as_whole(version, "format", 1, 1000) > FORMAT:
        raise InputError(f"has format {version}, and this release reads up to {FORMAT}; upgrade xlhmm")


def _refuse_misplaced_settings(document: dict[str, Any]) -> None:
    """TOML files a setting written at the end of the file under the last [table]."""
    for table in ("emission", "map") if "actions" in document else ("transition", "emission", "map"):
        written = document[table] if isinstance(document.get(table), dict) else {}
        for key, value in written.items():
            is_option = key in DATA_OPTIONS and isinstance(value, str)  # a state may be called `missing`
            is_setting = key in KEYS and key not in ("scenarios", "questions")
            if (is_option or is_setting) and not isinstance(value, dict):
                raise InputError(f"{key} stands under [{table}]; move it above the first [table]")
