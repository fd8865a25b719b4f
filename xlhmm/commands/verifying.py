"""`xlhmm verify`."""

from pathlib import Path

from xlhmm import limits
from xlhmm.files import PathLike, read_bytes
from xlhmm.messages import InputError, Progress, notice, reading, silent
from xlhmm.verification.comparison import Fault, Verdict, compare, rewritten
from xlhmm.verification.engines import open_engine
from xlhmm.verification.subject import Subject
from xlhmm.verification.trials import random_inputs
from xlhmm.workbook.inputs import Inputs

_MORE_FOR_EDITS = 6


def verify(workbook: PathLike, *, engine: str = "formulas", trials: int = 2, progress: Progress = silent) -> Verdict:
    """Evaluate the formulas on the workbook's own inputs, then on `trials` random sets.

    A workbook in which some formula is not the one that was built gets six sets more.
    """
    if trials < 0:
        raise InputError(f"--trials is {trials}; it must be 0 or more")
    with reading(workbook):
        subject = Subject(Inputs.of(read_bytes(Path(workbook), limits.WORKBOOK_BYTES)))
        cells = subject.plan.formulas
        limits.at_most(limits.FORMULAS, cells, "formulas", "build it again")
        if fault := _misplaced_name(subject):
            return Verdict(str(workbook), engine, cells, trials, fault, 1)
        own = subject.world({})
        subject.check_inputs(own)
        edits = rewritten(subject)
        trials += _MORE_FOR_EDITS if edits and trials else 0
        size = sum(region.area.size for region in subject.plan.regions)
        with (
            open_engine(engine, subject.inputs.book) as evaluate,
            progress("Verifying", size * (trials + 1)) as advance,
        ):
            for trial in range(trials + 1):
                changes = random_inputs(subject, own, trial) if trial else {}
                values = evaluate(changes)
                fault, wrong = compare(subject, changes, values, trial, advance)
                if fault:
                    return Verdict(str(workbook), engine, cells, trials, fault, wrong)
                if not trial:
                    status = str(values(subject.located(subject.plan.names["status"]).address))
    if not status.startswith("OK"):
        notice(f"the formulas are right, but the workbook's status says: {status}")
    return Verdict(str(workbook), engine, cells, trials, rewritten=edits)


def _misplaced_name(subject: Subject) -> Fault | None:
    """A name that points elsewhere is a fault. Many of them mean that rows or columns have been moved."""
    misplaced = subject.misplaced_names()
    if not misplaced:
        return None
    name, planned = misplaced[0]
    found = subject.inputs.book.names.get(name)
    now = found.qualified("") if found else None
    if len(misplaced) > 2:
        raise InputError(
            f"{name} is now {now or 'gone'}, not {planned.qualified('')}: rows or columns have been inserted or "
            "deleted. `xlhmm build` can make a fresh workbook from this one's inputs"
        )
    return Fault(
        planned.sheet,
        planned.spelt(),
        f"the defined name {name}",
        now and f"={now}",
        now,
        planned.qualified(""),
        0,
    )
