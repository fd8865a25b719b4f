"""What can be foreseen about a lesson before it is computed: dead ends, twins, and the paths that zeros leave."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from xlhmm import limits
from xlhmm.lesson.arrays import log
from xlhmm.lesson.emissions.numeric import Numeric, shifts
from xlhmm.lesson.model import INITIAL, Lesson
from xlhmm.lesson.starting import has_stationary
from xlhmm.lesson.table import Table
from xlhmm.messages import InputError, notice, quoted

SCALE_BELOW = math.log(1e-200)
"""Leaves a hundred orders of magnitude for edits, and for the unlikelier states' share."""
_FEW_DENSITIES = 12
"""Densities change by orders of magnitude as they are learnt, so only a lesson to do by hand goes unscaled."""
Path = tuple[int, ...]


def check_possible(lesson: Lesson) -> None:
    """Refuse data that no path can produce, naming the step at which the last path dies."""
    table = lesson.table
    remedy = "give a pseudocount" if table.pseudocount == 0 else "raise a probability above 0"
    remedy = "let the sensor be wrong at times" if lesson.floor_plan else remedy
    moves, emits = lesson.moves(table), lesson.log_evidence(table) > -math.inf
    for number, span in enumerate(lesson.spans, 1):
        which = f" of sequence {number}" if len(lesson.spans) > 1 else ""
        alive = moves.starts[span.start] > 0
        for step, t in enumerate(span, 1):
            alive = (alive if step == 1 else alive @ (moves.into(t) > 0)) & emits[t]
            if not alive.any():
                clamp = "" if lesson.clamps[t] == "?" else f" and is the known state {quoted(lesson.clamps[t])}"
                raise InputError(
                    f"the data are impossible: the last path dies at step {step}{which}, where no state "
                    f"that can be reached emits {quoted(lesson.words[t])}{clamp}; "
                    f"correct the data, or {remedy}"
                )
        if not table.ending[alive].any():
            raise InputError(
                f"the data are impossible: no state that can be reached at step {len(span)}{which} can STOP; "
                "give one of them a probability of STOP"
            )


def warn_of_twins(lesson: Lesson) -> None:
    """Two states that can be swapped without changing the table get the same counts for ever."""
    table, evidence = lesson.table, lesson.table.log_evidence(np.unique(lesson.observed, axis=0))
    for i, j in combinations(range(len(lesson.states)), 2):
        if not math.isclose(table.start[i], table.start[j]):
            continue
        order = np.arange(len(lesson.states))
        order[[i, j]] = j, i
        moves = table.transitions
        exchanged = moves[:, order][:, :, order]
        swapped = np.allclose(exchanged, moves)
        copied = np.allclose(exchanged, moves[:, order]) and np.allclose(moves[:, i], moves[:, j])
        alike = np.allclose(table.emission[i], table.emission[j], atol=0)
        alike = alike and np.allclose(evidence[:, i], evidence[:, j], rtol=0, atol=1e-5)
        if alike and (swapped or copied) and math.isclose(table.ending[i], table.ending[j]):
            notice(
                f"the states {lesson.states[i]} and {lesson.states[j]} start out identical, so "
                "forward-backward can never separate them; make their probabilities differ a little."
            )
            return


def warn_of_twin_components(lesson: Lesson) -> None:
    family = lesson.family
    if not (isinstance(family, Numeric) and family.components) or lesson.is_frozen("mean"):
        return
    for state, components in zip(lesson.states, np.dstack(family.unpacked(lesson.table.emission)), strict=True):
        if len(np.unique(components, axis=0)) < len(components):
            notice(
                f"two components of {state} start out identical, and will stay so; make their means differ a little."
            )
            return


def warn_of_miscased_symbols(lesson: Lesson) -> None:
    """`Walk` in one state's row and `walk` in another's is more often a slip than a distinction."""
    emitters, observed, earlier = lesson.table.emission > 0, set(lesson.words), dict[str, int]()
    for v, symbol in enumerate(lesson.symbols):
        twin = earlier.setdefault(symbol.casefold(), v)
        pair = {symbol, lesson.symbols[twin]}
        if twin != v and not pair <= observed and not (emitters[:, v] & emitters[:, twin]).any():
            notice(f"the symbols {lesson.symbols[twin]!r} and {symbol!r} differ only in case, and are kept apart.")


def warn_of_stray_labels(lesson: Lesson) -> None:
    strays = [label for label in lesson.labels if label not in lesson.states]
    if strays and len(strays) < len(lesson.labels):
        step = lesson.known_states.index(strays[0]) + 1
        notice(f"known_states, step {step}: {quoted(strays[0])} is not a state, so no path can match it.")


def needs_scaling(lesson: Lesson) -> bool:
    if lesson.scaling is not None:
        return lesson.scaling
    tables = {id(table): table for table in (lesson.table, *(s.table for s in lesson.scenarios.values()))}
    if lesson.family.numbers:
        long = max(lesson.room or 0, *map(len, lesson.sequences)) > _FEW_DENSITIES
        if long or any(shifts(lesson.log_evidence(table)).any() for table in tables.values()):
            return True
    elif lesson.room and any(lesson.room * _worst_step(table) < SCALE_BELOW for table in tables.values()):
        return True
    return any(could_underflow(lesson, table) for table in tables.values())


def _worst_step(table: Table) -> float:
    """The least log-probability that a best path need pay for a step, whatever data are pasted in."""
    moves = (table.transition[..., None] * table.emission).max(axis=-2)
    return math.log(moves[moves > 0].min(initial=1))


def could_underflow(lesson: Lesson, table: Table, floor: float = SCALE_BELOW) -> bool:
    """Whether some sequence's best path has a log-probability under `floor`.

    The best path is the measure because the Decoding sheet computes it under either algorithm.
    """
    moves, ending = lesson.moves(table), log(table.ending)
    evidence = lesson.log_evidence(table)
    evidence = evidence - shifts(evidence)[:, None] if lesson.family.numbers else evidence
    for span in lesson.spans:
        best = log(moves.starts[span[0]]) + evidence[span[0]]
        for t in span[1:]:
            best = (best[:, None] + moves.log_into(t)).max(axis=0) + evidence[t]
            if -math.inf < -abs(best.max()) < floor:  # densities can overflow too
                return True
        if -math.inf < (best + ending).max() < floor:
            return True
    return False


def has_stays(lesson: Lesson) -> bool:
    """Whether a chain's sheets show how long each state lasts."""
    return len(lesson.nodes) <= limits.STATES and not (lesson.has_more_nodes or lesson.has_actions)


def has_long_run(lesson: Lesson) -> bool:
    """Whether a chain's sheets show the stationary distribution of its states."""
    return has_stays(lesson) and has_stationary(lesson.scenarios[INITIAL].table)


def possible_paths(lesson: Lesson, most: int) -> list[Path] | None:
    """The paths through the first sequence that some scenario allows, in order. None if there are more than `most`."""
    found: set[Path] = set()
    lesson = replace(lesson, clamped=False)  # the class will type other known states
    for table in (lesson.table, *(scenario.table for scenario in lesson.scenarios.values())):
        found.update(islice(_paths(lesson, table), most + 1))
        if len(found) > most:
            return None
    return sorted(found)


def _paths(lesson: Lesson, table: Table) -> Iterator[Path]:
    moves, alive = lesson.moves(table), np.isfinite(lesson.log_evidence(table)[: len(lesson.sequences[0])])
    alive[-1] &= table.ending > 0
    for t in reversed(range(len(alive) - 1)):  # so that no path is begun that cannot be finished
        alive[t] &= (moves.into(t + 1) > 0) @ alive[t + 1]

    def extended(path: Path) -> Iterator[Path]:
        if len(path) == len(alive):
            yield path
            return
        entering = moves.into(len(path))[path[-1]] if path else table.start
        for state in np.flatnonzero(alive[len(path)] & (entering > 0)).tolist():
            yield from extended((*path, state))

    return extended(())
