"""The lesson to mark a workbook by: the lecturer's model, with what the command leaves unsaid as it was built."""

from collections.abc import Set
from dataclasses import replace
from typing import TYPE_CHECKING

from xlhmm.lesson.actions import with_actions
from xlhmm.lesson.model import INITIAL, OWN, Lesson
from xlhmm.messages import InputError, counted
from xlhmm.reference.iterations import check_possible

if TYPE_CHECKING:
    from xlhmm.reading.saved_workbook import Inputs

_SAME_OPTIONS = "give `check` the same --seed and --steps as `build`"


def lesson_for(inputs: "Inputs", lesson: Lesson, given: Set[str]) -> tuple[Lesson, tuple[str, ...]]:
    """The lesson to mark by, and notes on how the file differs. `given` names the options that the command has.

    No probability is taken from the file, which the student could have changed.
    """
    built, notes = inputs.design.lesson, []
    if _shape(built) != _shape(lesson):
        raise InputError(f"was built from another lesson, {built.name}; give that as the LESSON")
    if "roster" in given and built.title == lesson.title and built.data != lesson.data:
        raise InputError(f"was built with other data than these options give this student; {_SAME_OPTIONS}")
    if inputs.design.is_worksheet:
        scenario, asked = _scenario_shown(inputs, lesson), lesson.scenario
        lesson = _as_built(lesson, built, scenario, given)
        notes += [f"marked under the scenario {lesson.scenario}"] if lesson.scenario != asked else []
        notes += ["it was built with other probabilities"] if lesson.scenario != scenario else []
    notes += ["it was built with other data"] if built.words != lesson.words else []
    return lesson, tuple(notes)


def _shape(lesson: Lesson) -> object:
    kind = lesson.table.actions if lesson.is_plain else lesson.kind  # a worksheet has a map's tables, but no map
    return kind, lesson.nodes, lesson.training or lesson.symbols, lesson.has_stop, len(lesson.table.values)


def _scenario_shown(inputs: "Inputs", lesson: Lesson) -> str:
    """Which of the lecturer's scenarios has the table that a worksheet shows. Empty if none has."""
    built, chosen = inputs.design.lesson, inputs.book.names.get("scenario")
    name = str(inputs.book.at(chosen.address)) if chosen else OWN  # a worksheet keeps its table there
    table = built.scenarios.get(name, built.scenarios[INITIAL]).table
    names = (lesson.scenario, *lesson.scenarios)
    return next((name for name in names if lesson.scenarios[name].table.same_as(table)), "")


def _as_built(lesson: Lesson, built: Lesson, scenario: str, given: Set[str]) -> Lesson:
    if given.isdisjoint({"seed", "observations"}):
        lesson = replace(lesson, title=built.title, symbols=built.symbols, sequences=built.sequences)
        lesson = replace(lesson, known_states=built.clamps, step_labels=(), room=None)
    if scenario and "scenario" not in given:
        lesson = replace(lesson, scenario=scenario, table=lesson.scenarios[scenario].table)
    if "algorithm" not in given:
        lesson = replace(lesson, algorithm=built.algorithm)
    if lesson.spans != built.spans:
        raise InputError(
            f"has {counted(len(built.words), 'step')}, and the lesson {len(lesson.words):,}; {_SAME_OPTIONS}"
        )
    if lesson.has_actions and built.start_rule == lesson.start_rule and "roster" not in given:
        lesson = with_actions(lesson, built.actions)
    check_possible(lesson)
    return lesson
