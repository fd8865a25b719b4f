"""Reading a plain first-order model's tables."""

from dataclasses import replace
from typing import Any

from xlhmm import limits
from xlhmm.lesson.emissions import Family
from xlhmm.lesson.first_guess import STAY, sticky_transitions
from xlhmm.lesson.model import GIVEN, INITIAL, TABLES
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError, notice
from xlhmm.reading.actions import action_names
from xlhmm.reading.entries import EntryReader, Names, declared_names
from xlhmm.reading.families import read_family
from xlhmm.reading.model_rows import Model, WrittenModel
from xlhmm.reading.parameters import by_state
from xlhmm.reading.tables import TableBuilder, start_rule

PLAIN_TABLES = (*TABLES, "prior")


def read_plain(written: WrittenModel) -> Model:
    document, as_printed = written.document, written.settings["as_printed"]
    family = read_family(document)
    reader = EntryReader(written.folder, as_printed, of_numbers=bool(family.numbers))
    builder, base = _first_table(document, reader, family)
    tables = {INITIAL: base}
    for name, body in written.bodies.items():
        entries, _ = replace(reader, prefix=f"scenarios.{name}.").entries_by_action(
            body, builder.names, builder.actions
        )
        tables[name] = replace(builder, prefix=f"scenarios.{name}.").table(entries, base)
    own: dict[str, Any] = {"start_rule": builder.rule}
    if len(family.features) == 1 and "observation_name" not in document:
        own["observation_name"] = family.features[0]
    if "emission" not in document and family.numbers:
        own["unguessed"] = True
    elif "emission" not in document:  # the states are observed, and there is nothing to learn about that
        written.freeze("emission")
    return Model(None, builder.names.states, () if family.numbers else builder.names.symbols, tables, own)


def _first_table(document: dict[str, Any], reader: EntryReader, family: Family) -> tuple[TableBuilder, Table]:
    names, actions = declared_names(document), action_names(document)
    if family.numbers:
        names = replace(names, symbols=tuple(label for labels in family.tables(()).values() for label in labels))
        document = document if "transition" in document else _with_sticky_transitions(document, names)
    if "transition" not in document:
        raise InputError("[transition] is missing; give it a row for each state, or start from `xlhmm new FILE`")
    entries, names = reader.entries_by_action(document, names, actions)
    if "emission" not in entries and not family.numbers:
        names = names.with_seen_states()
    builder = TableBuilder(names, start_rule(entries) or GIVEN, reader.as_printed, "", family, document, actions)
    table = builder.table(entries)
    if not start_rule(entries):
        notice("the lesson gives no start, so every state is equally likely at first.")
    return builder, table


def _with_sticky_transitions(document: dict[str, Any], names: Names) -> dict[str, Any]:
    emission = by_state(document.get("emission"), "emission", names.states)
    n = len(names.states) or (len(emission) if isinstance(emission, dict | list) else 0)
    if not n:
        raise InputError("[transition] is missing; give it, or just the number of states, as in states = 2")
    limits.at_most(limits.STATES, n, "states", "use fewer states")
    notice(f"the lesson gives no transition, so at first each state stays with probability {STAY if n > 1 else 1}.")
    return document | {"transition": sticky_transitions(n).tolist()}
