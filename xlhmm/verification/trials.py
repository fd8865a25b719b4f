"""Seeded random inputs. Today's inputs cannot tell a formula from one that only happens to fit them."""

from dataclasses import replace

import numpy as np

from xlhmm.lesson.model import VITERBI, Lesson
from xlhmm.reference.iterations import iterate
from xlhmm.spreadsheet.areas import Address
from xlhmm.spreadsheet.book import Changes
from xlhmm.verification.case import Case
from xlhmm.verification.chance import Typed
from xlhmm.verification.mapped_workbook import MappedWorkbook
from xlhmm.verification.networks import trials as networks
from xlhmm.verification.networks.case import NetworkCase
from xlhmm.verification.plain import trials as plain
from xlhmm.verification.plain.case import PlainCase


def random_inputs(workbook: MappedWorkbook, own: Case, trial: int) -> Changes:
    """What to type into the workbook for one trial. Known states depend on the rest, so they come last."""
    random, changes = np.random.default_rng(trial), dict[Address, Typed]()
    if own.lesson.clamped:
        changes = dict.fromkeys(workbook.inputs.named("known_states"), "?")
        own = replace(own, lesson=replace(own.lesson, known_states=()))
    if isinstance(own, NetworkCase):
        changes = networks.random_inputs(workbook, own, trial, random) | changes
    else:
        assert isinstance(own, PlainCase)
        changes = plain.random_inputs(workbook, own, trial, random) | changes
    if own.lesson.clamped:
        known = _some_states(workbook.case(changes).lesson, random)
        changes |= zip(workbook.inputs.named("known_states"), known, strict=False)
    return changes


def _some_states(lesson: Lesson, random: np.random.Generator) -> list[str | None]:
    """Some of the best path's, which leave the data possible and in range."""
    trellis, _ = next(iterate(replace(lesson, algorithm=VITERBI, iterations=0)))
    return [(lesson.states[state], "?", None)[random.integers(3)] for state in trellis.posterior.argmax(axis=1)]
