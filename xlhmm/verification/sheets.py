"""The right value of every computed cell, from the reference, sheet by sheet."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlhmm.verification import pair
from xlhmm.verification.case import Case
from xlhmm.verification.emissions import checker
from xlhmm.verification.expected import (
    counts,
    decoding,
    diagram,
    inputs,
    learning,
    model,
    paths,
    questions,
    trellises,
)
from xlhmm.verification.matching import About, Expected, Says
from xlhmm.verification.names import NAMES, right_names
from xlhmm.verification.networks import decoding as network_decoding
from xlhmm.verification.networks import sources
from xlhmm.verification.networks import trellises as network_trellises
from xlhmm.verification.networks.case import NetworkCase
from xlhmm.verification.plain import compare, first_sheet, robot, series

_Values = Callable[[Any], Expected]


def _by_model(plain: _Values, network: _Values) -> _Values:
    return lambda case: plain(case) if case.lesson.is_plain else network(case)


def _by_density(chain: _Values, network: _Values) -> _Values:
    return lambda case: chain(case) if case.is_dense else network(case)


def _network_decoding(case: NetworkCase) -> Expected:
    return pair.decoding(case) if case.lesson.paired else network_decoding.decoding(case)


RIGHT_VALUES: dict[str, _Values] = {
    "Counts": lambda case: sources.ngrams(case) if case.lesson.training else counts.counts_sheet(case),
    "Scenarios": inputs.scenarios,
    "Trellises": _by_model(first_sheet.first_sheet, network_trellises.first_sheet),
    "Shown": _by_density(trellises.shown, network_trellises.shown),
    "Model": _by_density(model.model, model.network_model),
    "Series": series.series,
    "Compare": compare.compare_sheet,
    "Filtering": model.filtering,
    "Diagram": diagram.diagram,
    "Learning": learning.learning,
    "Decoding": _by_density(decoding.decoding, _network_decoding),
    "Robot": robot.robot_sheet,
    "Profile": sources.profile,
    "All paths": paths.all_paths,
    "Samples": paths.samples,
    "Questions": questions.answers,
    "Checks": inputs.checks,
}
"""Under the names that the sheets are built with, roughly in the order of computation."""


def right_values(case: Case, sheet: str) -> Expected:
    """With those of the regions that any sheet may have."""
    if sheet == NAMES:
        return right_names(case)
    anywhere: Expected = {
        "shown_caption": Says(About(case.whole("shown_iteration"))),
        "step_number": np.arange(case.length) + 1,
        "position": [step + 1 for span in case.lesson.spans for step in range(len(span))],
    }
    anywhere["observed"] = case.lesson.words
    if case.lesson.has_actions:
        anywhere |= {"action_number": case.lesson.action_numbers + 1, "actions": case.lesson.step_actions}
    if case.lesson.clamped:
        anywhere["allowed"] = case.lesson.allowed[:, case.lesson.node_states].astype(float)
    if isinstance(case, NetworkCase) and case.lesson.paired:
        anywhere |= pair.letters(case)
    return anywhere | checker(case.lesson).right_values(case) | RIGHT_VALUES[sheet](case)
