"""A lesson file's scenarios, and the keys that refer to them: `compare` and `questions`."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.model import (
    ALGORITHMS,
    INITIAL,
    OWN,
    Lesson,
    Question,
    Scenario,
)
from xlhmm.lesson.needs import PLAIN_MODEL, TYPED_TABLES
from xlhmm.lesson.questions import at_its_widest, check_question
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError, reading
from xlhmm.parsing.numbers import as_word

_OWN_NOTE = "Your own table, from its grid on the Scenarios sheet."


def scenario_bodies(document: dict[str, Any], tables: Sequence[str]) -> dict[str, dict[str, Any]]:
    """The keys of each scenario, which may be its note and any of `tables`."""
    written = values.as_mapping(document.get("scenarios", {}), "scenarios")
    limits.at_most(limits.SCENARIOS, len(written.keys() - {INITIAL, OWN}), "scenarios", "use fewer")
    earlier = [INITIAL, OWN]
    for name, body in written.items():
        place = f"scenarios.{values.as_name(name, 'the name of a scenario')}"
        values.as_mapping(body, place, ("note",) if name == INITIAL else ("note", *tables))
        if twin := next((other for other in earlier if other != name and other.lower() == name.lower()), None):
            raise InputError(f"{place} differs from {twin!r} only in case, which the drop-down ignores")
        earlier.append(name)
    return written


def read_scenarios(
    bodies: dict[str, dict[str, Any]], tables: Mapping[str, Table], learning: bool
) -> dict[str, Scenario]:
    """Each scenario with its note. One that is not among `tables` has the lesson's own."""
    base = tables[INITIAL]
    found = {INITIAL: Scenario(base, "The lesson's own tables.")}
    for name, body in bodies.items():
        note = values.as_prose(body.get("note", ""), f"scenarios.{name}.note")
        found[name] = Scenario(tables.get(name, base), note)
    own_note = f"{_OWN_NOTE} Paste the last table's values there to go on." if learning else _OWN_NOTE
    found[OWN] = found.pop(OWN, Scenario(base, own_note))
    return found


def read_compare(value: object, lesson: Lesson) -> tuple[str, ...]:
    for need in (PLAIN_MODEL, TYPED_TABLES):
        need.require(lesson, "compare")
    if lesson.clamped:
        raise InputError(
            "compare cannot be combined with clamped, since it scores the data alone; leave one of the two out"
        )
    items = values.as_list(value, "compare")
    limits.at_most(limits.COMPARED, len(items), "models in compare", "compare fewer")
    names = tuple(values.as_choice(as_word(item), "compare", "scenario", lesson.scenarios) for item in items)
    if len(set(names)) < max(2, len(names)):
        raise values.wrong("compare", value, 'two or more different scenarios, such as ["initial", "other"]')
    return names


def read_questions(value: object, lesson: Lesson) -> tuple[Question, ...]:
    items = values.as_list(value, "questions")
    limits.at_most(limits.QUESTIONS, len(items), "questions", "use fewer")
    questions = []
    widest = at_its_widest(lesson)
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
            with reading(place):
                check_question(question, widest)
        questions.append(question)
    return tuple(questions)
