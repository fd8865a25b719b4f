"""`xlhmm verify`."""

from dataclasses import replace
from numbers import Integral

from xlhmm import limits
from xlhmm.files import PathLike, as_path, read_bytes
from xlhmm.lesson.design import EXERCISE
from xlhmm.messages import InputError, Progress, reading, silent, unknown
from xlhmm.reading.saved_workbook import open_workbook
from xlhmm.spreadsheet.areas import place_of
from xlhmm.spreadsheet.engines import ENGINES
from xlhmm.spreadsheet.engines.head_start import head_start
from xlhmm.spreadsheet.seal import is_sealed
from xlhmm.verification.edits import edits_of, misplaced_name
from xlhmm.verification.evaluated import verify_by_evaluation
from xlhmm.verification.exercise import verify_exercise
from xlhmm.verification.mapped_workbook import with_its_map
from xlhmm.verification.saved import verify_saved
from xlhmm.verification.verdict import Verdict
from xlhmm.workers import check_jobs

_SAVED = "saved"


def verify(
    workbook: PathLike, *, engine: str = "formulas", trials: int = 2, jobs: int = 1, progress: Progress = silent
) -> Verdict:
    """Evaluate the formulas on the workbook's own inputs, then on `trials` random sets.

    A formula that is not the one that was built gets up to 64 sets more. The engine `saved` evaluates
    nothing, and compares the values that a spreadsheet program last saved. Under `formulas`, so many `jobs`
    take the sets at once, each in a process of its own.

    A workbook of another release is compared by its documented names, and fails if any other formula has been changed.
    """
    path = as_path(workbook, "the workbook")
    if not isinstance(trials, Integral) or trials < 0:
        raise InputError(f"--trials is {trials!r}; it must be a whole number, 0 or more")
    check_jobs(jobs)
    if engine not in (*ENGINES, _SAVED):
        raise InputError(unknown("engine", str(engine), (*ENGINES, _SAVED)))
    with reading(workbook):
        content, untouched = read_bytes(path, limits.WORKBOOK_BYTES), is_sealed(path)
        begun = head_start(content) if untouched and engine == "formualizer" else None
        inputs = open_workbook(content)
        if inputs.design.edition == EXERCISE:
            return verify_exercise(inputs, Verdict(str(workbook), engine, 0, int(trials)), engine == _SAVED)
        mapped = with_its_map(inputs)
        verdict = Verdict(str(workbook), engine, mapped.size, int(trials), gone=mapped.map.gone)
        if fault := misplaced_name(mapped):
            return replace(verdict, first=fault, wrong=1)
        edits = [] if untouched else edits_of(mapped)
        rewritten = [edit for edit in edits if edit.formula]
        verdict = replace(
            verdict,
            rewritten=tuple(f"{edit.cell.sheet}!{edit.cell.spelt()}" for edit in rewritten),
            rewritten_exact=untouched or bool(mapped.map.own_sheet),
            names=tuple(region.key for _, region in mapped.regions) if mapped.by_names else (),
            unchecked=tuple(map(place_of, mapped.added)),
        )
        if hidden := [edit for edit in edits if edit.cell.address not in mapped.compared]:
            return replace(verdict, first=hidden[0].as_fault(), wrong=len(hidden))
        if untouched and mapped.added:
            raise InputError(f"its map leaves out the computed cell {verdict.unchecked[0]}; build it again")
        if engine == _SAVED:
            return verify_saved(mapped, verdict)
        return verify_by_evaluation(mapped, verdict, rewritten, progress, jobs if engine == "formulas" else 1, begun)
