"""One of our workbooks as a lesson to build again: its tables sum to 1, and all else fits its data."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import uncounted
from xlhmm.lesson.document import as_initial
from xlhmm.lesson.emissions.numeric import WEIGHT
from xlhmm.lesson.model import GIVEN, INITIAL, OWN, STATIONARY, Lesson
from xlhmm.lesson.needs import ONE_START
from xlhmm.lesson.starting import started, with_given_start
from xlhmm.lesson.table import Table, transition_parts
from xlhmm.messages import InputError, counted, listed, notice, quoted
from xlhmm.reading.networks.rebuilding import rebuilt_network
from xlhmm.reading.rounding import summing_to_one
from xlhmm.reading.saved_workbook import Inputs, open_workbook
from xlhmm.spreadsheet.book import Book


def read_workbook(content: bytes, name: str) -> Lesson:
    inputs = open_workbook(content)
    _mention_added_sheets(inputs.book)
    if not inputs.design.has_inputs:
        return _worksheets_lesson(replace(inputs.design.lesson, name=name))
    if not inputs.design.lesson.is_plain:
        return rebuilt_network(inputs, _as_it_stands(inputs, name))
    lesson = _as_it_stands(inputs, name)
    if lesson.start_rule != GIVEN and not inputs.typed_over.isdisjoint(inputs.grids.table_cells(0)["start"]):
        ONE_START.require(lesson, "a start that is typed into table 0", "undo that, and type into the prior")
        notice("the start in table 0 has been typed over, so it no longer follows from the transitions.")
        lesson = with_given_start(lesson)
    if not lesson.as_printed:
        lesson = _normalised_lesson(lesson, inputs)
    return lesson if lesson.table.same_as(lesson.scenarios[lesson.scenario].table) else as_initial(lesson)


def _mention_added_sheets(book: Book) -> None:
    """Each of our own sheets has a defined name, which follows it if it is renamed."""
    ours = {area.sheet for name, area in book.names.items() if name.startswith(("go_", "xlhmm_"))}
    if added := [name for name, cells in book.sheets.items() if cells and name not in ours]:
        notice(f"only the workbook's inputs are carried over, and not what is on {listed(map(quoted, added))}.")


def _worksheets_lesson(lesson: Lesson) -> Lesson:
    """A worksheet keeps its table as the user's own scenario, and as the initial one if it can."""
    table = lesson.scenarios[OWN].table
    return lesson if table.same_as(lesson.table) else replace(lesson, scenario=OWN, table=table)


def _as_it_stands(inputs: Inputs, name: str) -> Lesson:
    """Without what no longer fits its steps."""
    lesson, built = replace(inputs.lesson(), name=name), inputs.design.lesson
    inputs.check_chosen_table()
    steps = len(lesson.observed)
    if steps == len(built.observed):
        return lesson
    lost = ["questions"] if built.questions else []
    if built.known_states and not lesson.known_states:
        lost.append("known states")
    left_out = f" Its {' and '.join(lost)} were about those, so they are left out." if lost else ""
    notice(f"the workbook now has {counted(steps, 'step')}, and was built with {len(built.observed):,}.{left_out}")
    return replace(lesson, questions=(), room=lesson.room and max(lesson.room, steps))


def _normalised_lesson(lesson: Lesson, inputs: Inputs) -> Lesson:
    cells = inputs.grids.table_cells(0)
    table = _normalised(lesson.table, lesson, lambda part: f"{part}_0 ({cells[part].spelt()})")
    scenarios = dict(lesson.scenarios)
    for key, scenario in lesson.scenarios.items():
        try:
            scenarios[key] = replace(scenario, table=_normalised(scenario.table, lesson, f"{key}: ".__add__))
        except InputError as error:
            notice(f"on the Scenarios sheet, {error}. Table 0 takes that scenario's place.")
            scenarios[key] = replace(scenario, table=replace(table, pseudocount=None))
    lesson = replace(lesson, table=table, scenarios=scenarios)
    return lesson if lesson.is_counted(INITIAL) or not lesson.has_counts_sheet else uncounted(lesson)


def _normalised(table: Table, lesson: Lesson, place: Callable[[str], str]) -> Table:
    def rows(part: str, matrix: Floats) -> Floats:
        pairs = zip(matrix, lesson.states, strict=True)
        return np.array([summing_to_one(row, f"{place(part)}, column {state},") for row, state in pairs])

    opening = table.start if lesson.start_rule == STATIONARY else summing_to_one(table.opening, place("start"))
    parts = enumerate(transition_parts(table.actions))
    leaving = np.reshape([rows(part, table.under(action).leaving) for action, part in parts], table.leaving.shape)
    emission, components = table.emission.copy(), table.family.components
    if not table.family.numbers:
        emission = rows("emission", emission)
    elif components:
        emission[:, :components] = rows(WEIGHT, emission[:, :components])
    table = replace(
        table.like(opening, leaving, emission), pseudocount=table.pseudocount, reliability=table.reliability
    )
    return started(table, lesson.start_rule, int(lesson.action_numbers[0]))
