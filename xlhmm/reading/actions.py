"""The keys of a lesson in which the transitions depend on what was done."""

import re
from collections.abc import Sequence
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.model import PRIOR, Lesson
from xlhmm.lesson.networks.network import Text
from xlhmm.messages import InputError, quoted
from xlhmm.reading.alphabets import Alphabet
from xlhmm.reading.sequences import words_in


def action_names(document: dict[str, Any]) -> tuple[str, ...]:
    """The keys under `transition`, if the lesson has actions."""
    if "actions" not in document:
        return ()
    tables = document.get("transition")
    if not (isinstance(tables, dict) and tables) or any(map(_is_one_row, tables.values())):
        raise InputError("with actions, give each action a table of its own, as in [transition.ACTION]")
    limits.at_most(limits.ACTIONS, len(tables), "actions in transition", "use fewer")
    return tuple(values.as_name(action, "an action in transition") for action in tables)


def _is_one_row(table: object) -> bool:
    """Whether it is a state's probabilities, and so belongs to a lesson without actions."""
    entries = table.values() if isinstance(table, dict) else table if isinstance(table, list) else ()
    return bool(entries) and all(isinstance(entry, int | float | str) for entry in entries)


def read_actions(value: object, names: Sequence[str]) -> Text:
    """Those of each sequence, or all of them as one. `with_actions` fits them to the steps."""
    alphabet = Alphabet(names)

    def is_sequence(item: object) -> bool:
        return isinstance(item, list) or (isinstance(item, str) and item not in names and len(item.split()) != 1)

    parts = value if isinstance(value, list) and any(map(is_sequence, value)) else [value]
    limits.at_most(limits.STEPS, len(parts), "sequences in actions", "use fewer")
    found = []
    for number, part in enumerate(parts, 1):
        words = [] if part in ("", []) else _between_commas(part, names) or words_in(part, "actions", alphabet)
        place = f"actions, sequence {number}," if len(parts) > 1 else "actions,"
        found.append(tuple(values.as_choice(w, f"{place} no. {n}", "action", names) for n, w in enumerate(words, 1)))
    return tuple(found)


def _between_commas(part: object, names: Sequence[str]) -> list[str]:
    """An action's name may have spaces, if commas or lines part the actions."""
    pieces = [piece.strip() for piece in re.split("[,;\n]", part) if piece.strip()] if isinstance(part, str) else []
    return pieces if any(" " in piece and piece in names for piece in pieces) else []


def actions_beside(column: Text, lesson: Lesson) -> Text:
    """From a data file's column, in which each action stands beside the step that it leads into."""
    if lesson.start_rule != PRIOR:
        if stray := next((words[0] for words in column if words[0] not in ("", "-", "?", "NA")), None):
            raise InputError(
                f"the action {quoted(stray)} stands beside a first step, into which none leads. Put each action beside "
                "the step that follows it and leave the first blank, or write prior for start in the lesson"
            )
        column = tuple(words[1:] for words in column)
    return read_actions(list(map(list, column)), lesson.table.actions)
