"""The Scenarios and Checks sheets."""

import math

import numpy as np

from xlhmm.lesson.model import STATIONARY
from xlhmm.reference.fit import baseline_perplexity
from xlhmm.verification.case import Case, table_keys
from xlhmm.verification.emissions import checker
from xlhmm.verification.expected.stationary import stationary_cells
from xlhmm.verification.expected.status import column_sums, right_status, wrong_sum
from xlhmm.verification.expected.trellises import watched
from xlhmm.verification.matching import LOGARITHM, Expected, Says, Within
from xlhmm.verification.networks.case import NetworkCase
from xlhmm.verification.networks.trellises import trellis_values
from xlhmm.verification.plain.case import PlainCase
from xlhmm.verification.plain.first_sheet import log_sums


def scenarios(case: Case) -> Expected:
    lesson, names = case.lesson, list(case.lesson.scenarios)
    chosen = lesson.scenarios[lesson.scenario].table
    if isinstance(case, NetworkCase):
        right, first = case.as_tables("table_chosen", chosen.values), f"scenario_{{}}_{lesson.network.tables[0].name}"
    else:
        right, first = table_keys(chosen, "chosen"), "scenario_table_{}"
        right["start_chosen"] = chosen.opening
        right["inputs_chosen"] = [*chosen.reliability.values(), *chosen.opening]
    for number, (name, scenario) in enumerate(lesson.scenarios.items(), 1):
        if lesson.is_counted(name):
            right |= case.as_tables(f"table_scenario_{number}", scenario.table.values)
    tops = np.array([case.map.names[first.format(number + 1)].top for number in range(len(names))])
    return right | {
        "scenario_notes": [Says(scenario.note) for scenario in lesson.scenarios.values()],
        "scenario_offsets": tops - tops[0],
        "scenario_offset": tops[names.index(lesson.scenario)] - tops[0],
    }


def _bounds(case: Case) -> Expected:
    right: Expected = {}
    for k in range(case.lesson.iterations + 1):
        if isinstance(case, NetworkCase):
            right |= trellis_values(case, case.rounds[k].trellis, k)
        else:
            right |= watched(case, case.steps(k).alpha, k)
    return right


def checks(case: Case) -> Expected:
    lesson, sums = case.lesson, column_sums(case)
    ends = [len(lesson.sequences), case.length - len(lesson.sequences)] if lesson.has_stop else []
    logs = [count and count * math.log(count / case.length) for count in ends]
    right = _bounds(case) if case.scaled else {}
    if isinstance(case, PlainCase) and "log_terms" in case.facts:
        right["log_sums"] = Within(log_sums(case), LOGARITHM)
    if lesson.has_several_starts:
        right["later_starts"] = (lesson.table.opening @ lesson.table.transitions).T
    return right | {
        "verdict": "ok",
        "column_sum": sums,
        "column_off": (abs(sums - 1) > 1e-6) * 1,
        "step_verdict": ["ok"] * case.length,
        "entry_verdict": "ok",
        "last_filled": np.minimum(np.arange(lesson.room or 0) + 1, case.length),
        "steps_used": case.length,
        **(stationary_cells(lesson.table.transition, "stationary_start") if lesson.start_rule == STATIONARY else {}),
        "test_sums": wrong_sum(case) or "",
        "test_emission": checker(lesson).right_warning(case) or "",
        "disagree": 0,
        "known_formula": "a formula",
        "isformula_works": math.nan,  # it depends on the program
        "typed_over": 0,
        "typed_over_complaint": "",
        "test_typed_over": "",
        "test": "",
        "status": right_status(case),
        "events": lesson.events,
        "free_parameters": lesson.free_parameters,
        "stop_log": Within(math.fsum(logs), LOGARITHM),
        "baseline": math.nan if lesson.paired else baseline_perplexity(lesson),
    }
