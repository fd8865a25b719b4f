"""`xlhmm verify`."""

from dataclasses import replace
from pathlib import Path

from xlhmm import limits
from xlhmm.files import PathLike, read_bytes
from xlhmm.messages import InputError, Progress, notice, reading, silent
from xlhmm.spreadsheet.engines import open_engine
from xlhmm.spreadsheet.engines.by_formualizer import CannotCompute
from xlhmm.verification.comparison import compare
from xlhmm.verification.edits import misplaced_name, rewritten
from xlhmm.verification.subject import Subject
from xlhmm.verification.trials import random_inputs
from xlhmm.verification.verdict import Fault, Verdict
from xlhmm.workbook.inputs import Inputs
from xlhmm.workbook.layout import CHECKS

_MORE_FOR_EDITS = 6


def verify(workbook: PathLike, *, engine: str = "formulas", trials: int = 2, progress: Progress = silent) -> Verdict:
    """Evaluate the formulas on the workbook's own inputs, then on `trials` random sets.

    A workbook in which some formula is not the one that was built gets six sets more.
    """
    if trials < 0:
        raise InputError(f"--trials is {trials}; it must be 0 or more")
    with reading(workbook):
        subject = Subject(Inputs.of(read_bytes(Path(workbook), limits.WORKBOOK_BYTES)))
        limits.at_most(limits.FORMULAS, subject.plan.formulas, "formulas", "build it again")
        verdict = Verdict(str(workbook), engine, subject.plan.formulas, trials)
        if fault := misplaced_name(subject):
            return replace(verdict, first=fault, wrong=1)
        edits = rewritten(subject)
        trials += _MORE_FOR_EDITS if edits and trials else 0
        try:
            fault, wrong = _evaluate(subject, engine, trials, progress)
        except CannotCompute as error:
            if not edits:
                raise
            fault, wrong = replace(edits[0], value=str(error)), len(edits)
    # The status's tests only come into play on bad inputs, so good ones cannot vouch for an edit to them.
    guards = [edit for edit in edits if edit.sheet == CHECKS]
    if guards and not fault:
        fault, wrong = guards[0], len(guards)
    places = tuple(f"{edit.sheet}!{edit.cell}" for edit in edits)
    return replace(verdict, trials=trials, first=fault, wrong=wrong, rewritten=places)


def _evaluate(subject: Subject, engine: str, trials: int, progress: Progress) -> tuple[Fault | None, int]:
    own = subject.world({})
    subject.check_inputs(own)
    size = sum(area.size for _, area in subject.regions) * (trials + 1)
    with open_engine(engine, subject.inputs.book) as evaluate, progress("Verifying", size) as advance:
        for trial in range(trials + 1):
            changes = random_inputs(subject, own, trial) if trial else {}
            values = evaluate(changes)
            fault, wrong = compare(subject, changes, values, trial, advance)
            if fault:
                return fault, wrong
            if not trial:
                status = str(values(subject.located(subject.plan.names["status"]).address))
            del values  # before the next set's are computed
    if not status.startswith("OK"):
        notice(f"the formulas are right, but the workbook's status says: {status}")
    return None, 0
