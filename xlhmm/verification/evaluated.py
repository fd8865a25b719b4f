"""Verifying by evaluation: on the workbook's own inputs, on random ones, and on more where there are edits."""

from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from xlhmm.lesson.status import complaint
from xlhmm.messages import Advance, Progress, notice
from xlhmm.spreadsheet.book import Book, Lookup
from xlhmm.spreadsheet.engines import Evaluate, open_engine
from xlhmm.spreadsheet.engines.by_formualizer import CannotCompute
from xlhmm.spreadsheet.regions import Region
from xlhmm.verification.case import Case
from xlhmm.verification.comparison import first_fault, wrong_cells
from xlhmm.verification.edits import Edit
from xlhmm.verification.mapped_workbook import MappedWorkbook
from xlhmm.verification.trials import random_inputs
from xlhmm.verification.verdict import Fault, Verdict
from xlhmm.workers import shared_out

_FEWEST_MORE, _MOST_MORE, _MORE_CELLS = 6, 64, 800_000
"""How many more sets of inputs edits get: as many as make up so many cells, within those bounds."""
_AS_BUILT = ("Checks", "Diagram", "Model", "Questions")
"""Sheets on which no inputs can vouch for an edit. The status's tests only come into play on bad inputs, and the
others put numbers into words, by branches that few inputs reach and to only a few digits."""


def verify_by_evaluation(
    workbook: MappedWorkbook,
    verdict: Verdict,
    edits: list[Edit],
    progress: Progress,
    jobs: int,
    begun: Future[Lookup] | None = None,
) -> Verdict:
    own, book = workbook.case({}), workbook.to_evaluate()
    workbook.check_inputs(own)
    try:
        with open_engine(verdict.engine, book, begun) as evaluate:
            trials, attempt = range(verdict.trials + 1), partial(_try, workbook, own, evaluate)
            with (
                progress("Verifying", workbook.size * len(trials)) as advance,
                shared_out(attempt, trials, jobs, advance) as findings,
            ):
                if found := next(filter(None, findings), None):
                    return replace(verdict, first=found[0], wrong=found[1])
            if unprovable := [edit for edit in edits if edit.sheet in _AS_BUILT]:
                return replace(verdict, first=unprovable[0].as_fault(), wrong=len(unprovable))
            suspects, more = _suspects(workbook, edits, verdict)
            for trial in _revealing(workbook, own, book, suspects, more, progress):
                if found := attempt(trial, lambda amount: None):
                    return replace(verdict, first=found[0], wrong=found[1], trials=trial)
    except CannotCompute as error:
        if not edits:
            raise
        return replace(verdict, first=_culprit(book, edits).as_fault(str(error)), wrong=len(edits))
    return replace(verdict, trials=verdict.trials + len(more))


def _try(
    workbook: MappedWorkbook, own: Case, evaluate: Evaluate, trial: int, advance: Advance
) -> tuple[Fault, int] | None:
    """Compare every cell on one set of inputs. Returns the first wrong cell, and how many there are."""
    changes = random_inputs(workbook, own, trial) if trial else {}
    values = evaluate(changes)
    for _, region in workbook.regions:  # in this order an engine that computes on demand advances evenly
        for _, _, address in region.cells():
            values(address)
        advance(region.size)
    wrong = wrong_cells(workbook, workbook.regions, workbook.case(changes, values), values)
    if not trial and (status := complaint(values(workbook.map.names["status"].address))):
        but = "" if wrong else "the formulas are right on its own inputs, but "
        notice(f"{but}the workbook's status says: {status}")
    return (first_fault(workbook.book, wrong, values, trial), len(wrong)) if wrong else None


def _suspects(workbook: MappedWorkbook, edits: list[Edit], verdict: Verdict) -> tuple[list[tuple[str, Region]], range]:
    """The regions that have been edited, and the numbers of the further trials that they get."""
    regions = list({id(edit.region): (edit.sheet, edit.region) for edit in edits}.values())
    count = max(_FEWEST_MORE, min(_MOST_MORE, _MORE_CELLS // workbook.size))
    regions = workbook.regions if regions and workbook.by_names else regions
    return regions, range(verdict.trials + 1, verdict.trials + 1 + (count if regions and verdict.trials else 0))


def _revealing(
    workbook: MappedWorkbook,
    own: Case,
    book: Book,
    regions: list[tuple[str, Region]],
    trials: range,
    progress: Progress,
) -> Iterator[int]:
    """The trials on which a cell of the regions is wrong. The quickest engine searches for them."""
    if not trials:
        return
    with open_engine("formualizer", book) as evaluate, progress("Testing the edits", len(trials)) as advance:
        for trial in trials:
            advance(1)
            changes = random_inputs(workbook, own, trial)
            try:
                values = evaluate(changes)
            except CannotCompute:  # then the chosen engine must take every trial itself
                yield trial
                continue
            if wrong_cells(workbook, regions, workbook.case(changes, values), values):
                yield trial


def _culprit(book: Book, edits: list[Edit]) -> Edit:
    """Find the edit that makes formualizer give up, by blanking half of those in question at a time."""
    blanked: list[Edit] = []
    with open_engine("formualizer", book) as evaluate:
        while len(edits) > 1:
            first, rest = edits[: len(edits) // 2], edits[len(edits) // 2 :]
            try:
                evaluate({edit.cell.address: None for edit in blanked + rest})
            except CannotCompute:
                edits, blanked = first, blanked + rest
            else:
                edits = rest
    return edits[0]
