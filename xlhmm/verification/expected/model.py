"""The Model and Filtering sheets."""

import numpy as np

from xlhmm.reference.shown import Filtering, as_cells
from xlhmm.verification.case import Case
from xlhmm.verification.emissions import checker
from xlhmm.verification.expected.drawings import drawing
from xlhmm.verification.matching import FADED, Expected, Says, Within
from xlhmm.verification.networks.case import NetworkCase


def stays(case: Case) -> Within:
    """The expected steps in each state. Within the last bits of 1, a stay is as uncertain as it is long."""
    stay = case.under_shown.arrays()["stay"]
    return Within(np.where(stay > 1e13, np.nan, stay), np.minimum(stay, 1e13) ** 2 * 1e-14)


def model(case: Case) -> Expected:
    table, arrays = case.shown.trellis.table, case.under_shown.arrays()
    right = {f"transposed_{part}": values.T for part, values in table.as_shown().items()} | {
        "transposed_leaving": table.leaving,
        "stay": stays(case),
        "stationary": as_cells(arrays["stationary"]),
    }
    if "drawn_action" in case.controls:
        table = table.under(table.actions.index(str(case.controls["drawn_action"][0])))
        right["drawn_moves"] = table.transition.T
    return right | drawing(case, "arrow", table.weight)


def network_model(case: NetworkCase) -> Expected:
    table = case.table(case.whole("shown_iteration"))
    return case.as_tables("table_model", table.values) | drawing(case, "arrow", table.weight)


def _as_the_sheet_filters(case: Case) -> Filtering:
    """The sheet divides only where a row is not meant to sum to 1, so a sum that was mistyped carries through."""
    found, moves = case.under_shown.filtering, case.summed.trellis.moves
    predicted = found.predicted.copy()
    forecast = found.forecast.copy()
    firsts = case.summed.trellis.firsts
    if "lasting" not in case.map.areas:
        predicted = np.array([row @ moves.into(t) for t, row in enumerate(np.roll(found.filtered, 1, axis=0))])
        row = found.filtered[-1]
        for ahead in range(len(forecast)):
            row = forecast[ahead] = row @ moves.into(-1)
    elif forecast.any() and found.filtered[-1] @ moves.into(-1).sum(axis=1) < FADED:
        forecast[:] = np.nan  # the only states that can go on have underflowed
    predicted[firsts] = found.predicted[firsts] if case.lesson.as_printed else moves.starts[firsts]
    return Filtering(predicted, found.filtered, forecast)


def filtering(case: Case) -> Expected:
    lesson, trellis, found = case.lesson, case.summed.trellis, _as_the_sheet_filters(case)
    evidence, watched, floor = case.summed.evidence, case.state("filtered_state"), case.summed.floor
    slack = FADED + floor
    beliefs = {
        "predicted": found.predicted,
        "filtered": found.filtered,
        "smoothed": trellis.posterior,
        "forecast": found.forecast,
    }
    states = {name: lesson.by_state(each) for name, each in beliefs.items()}
    right: Expected = {f"{name}_by_state": Within(each, slack) for name, each in states.items()}
    if lesson.has_actions:
        right["repeated_action"] = Says("repeats", lesson.table.actions[lesson.action_numbers[-1]])
    return (
        right
        | checker(lesson).right_forecast(case, found.forecast)
        | {
            "observations": case.words,
            "predicted": Within(found.predicted, slack),
            "evidence": evidence,
            "surprise": (found.predicted * evidence).sum(axis=1),
            "filtered": Within(found.filtered, slack),
            "smoothed": Within(trellis.posterior, floor),
            "watched_number": watched + 1,
            "watched": Within(np.column_stack([states["filtered"][:, watched], states["smoothed"][:, watched]]), slack),
            "last_filtered": Within(found.filtered[-1:], slack),
            "lasting": trellis.table.transitions.sum(axis=2),
            "forecast": Within(found.forecast, slack),
            "stationary": as_cells(case.under_shown.arrays()["stationary"]),
        }
    )
