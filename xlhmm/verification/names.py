"""The documented names, by which a workbook of another release is compared with the reference.

A release may move, rename or drop any working cell, so the right values of those cells serve only its own workbooks.
The names in the docs keep their meaning from one release to the next.
"""

from xlhmm.lesson.model import Lesson
from xlhmm.reference.fit import criteria, perplexity
from xlhmm.reference.names import chain_names
from xlhmm.reference.shown import as_cells
from xlhmm.spreadsheet.areas import Address, Area
from xlhmm.spreadsheet.cell_map import CellMap
from xlhmm.spreadsheet.regions import Region
from xlhmm.verification.case import Case
from xlhmm.verification.expected.decoding import path_weights, probability_cell
from xlhmm.verification.expected.model import stays
from xlhmm.verification.expected.status import right_status
from xlhmm.verification.matching import FADED, LOGARITHM, NOTHING, Expected, Within
from xlhmm.verification.networks.case import NetworkCase
from xlhmm.verification.plain.case import PlainCase
from xlhmm.verification.plain.compare import compare_sheet

NAMES = "the defined names"
"""Stands where a sheet's name would, for the regions that `named_regions` makes."""
_BY_TRELLIS = ("alpha", "beta", "posterior", "arcs")
_SINGLE = (
    *("log_likelihood", "perplexity", "free_parameters", "status"),
    *("viterbi_path", "posterior_path", "backpointers", "log_viterbi", "my_path_log_probability", "full_path"),
    *("data_probability", "viterbi_probability", "viterbi_log_probability", "viterbi_share"),
    *("filtered", "predicted", "forecast", "forecast_observation", "stationary", "stay"),
    *("best_alignment", "matches", "compared_log_likelihood", "compared_choice", "log_odds"),
)


def named_regions(lesson: Lesson, cell_map: CellMap) -> list[Region]:
    """A region for each documented name that the workbook has, with those of its cells that were built as formulas."""
    tables = list(lesson.as_shown(lesson.table))
    names = [f"{name}_{k}" for k in range(lesson.table_count) for name in (*tables, *_BY_TRELLIS)]
    names += _SINGLE
    if "free_parameters" in cell_map.names:  # these two mean nothing without the k that they count
        names += ["aic", "bic"]
    computed = {address for _, _, region in cell_map.remaining() for _, _, address in region.cells()}
    return [_region(name, cell_map.names[name], computed) for name in names if name in cell_map.names]


def _region(name: str, area: Area, computed: set[Address]) -> Region:
    """Where no map lists the computed cells, every cell of the name is one."""
    meaning = name + ", row {r}" * (area.rows > 1) + ", column {c}" * (area.columns > 1)
    places = [place for place, address in enumerate(area) if address in computed or not computed]
    return Region(name, area, meaning, (), places=places)


def right_names(case: Case) -> Expected:
    """The right values of the documented names, each in the shape that the docs give it."""
    lesson = case.lesson
    likelihoods = [case.log_likelihood(k) for k in range(lesson.iterations + 1)]
    right: Expected = {
        "log_likelihood": Within(likelihoods, LOGARITHM),
        "perplexity": [perplexity(each, lesson) for each in likelihoods],
        "aic": Within([criteria(each, lesson)["aic"] for each in likelihoods], LOGARITHM),
        "bic": Within([criteria(each, lesson)["bic"] for each in likelihoods], LOGARITHM),
        "free_parameters": lesson.free_parameters,
        "status": right_status(case),
    }
    for k in range(lesson.table_count):
        slack = case.table_slack(k)
        slacks = lesson.as_shown(slack) if slack else {}
        for part, values in lesson.as_shown(case.table(k)).items():
            right[f"{part}_{k}"] = Within(values, slacks.get(part, NOTHING))
    for k in range(0 if lesson.paired else lesson.iterations + 1):
        steps = case.steps(k)
        right[f"alpha_{k}"] = Within(steps.alpha, case.flushed)
        right[f"beta_{k}"] = Within(steps.beta, case.flushed)
        right[f"posterior_{k}"] = Within(steps.posterior, steps.floor)
        if isinstance(case, PlainCase) and f"arcs_{k}" in case.map.names:
            right[f"arcs_{k}"] = Within(case.rounds[k].found.trellis.arcs().transpose(0, 2, 1), steps.floor)
    return right | _under_shown_table(case)


def _under_shown_table(case: Case) -> Expected:
    rows = case.decoded.names() if isinstance(case, NetworkCase) else {}
    right = compare_sheet(case) if case.lesson.compare else {}
    if case.lesson.is_dense:
        shown = case.under_shown
        rows |= chain_names(shown)
        right |= path_weights(case, "viterbi", shown.best_path) | path_weights(case, "my_path", case.my_path)
        right["data_probability"] = probability_cell(shown.summed.log_likelihood)
        right["stationary"] = as_cells(shown.arrays()["stationary"])
        right["stay"] = stays(case)
    return {name: Within(values, LOGARITHM if "log" in name else FADED) for name, values in rows.items()} | right
