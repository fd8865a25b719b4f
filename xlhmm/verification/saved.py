"""Verifying the values that a spreadsheet program saved, which proves the workbook in that program."""

from dataclasses import replace

from xlhmm.messages import InputError, notice
from xlhmm.spreadsheet.book import read_saved_values
from xlhmm.spreadsheet.cell_map import RECALCULATED
from xlhmm.verification.comparison import first_fault, wrong_cells
from xlhmm.verification.mapped_workbook import MappedWorkbook
from xlhmm.verification.matching import RELATIVE
from xlhmm.verification.verdict import Verdict

_HOW = (
    "open it in the spreadsheet program, recalculate everything (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in "
    "LibreOffice), save it as .xlsx, and verify that file"
)


def verify_saved(workbook: MappedWorkbook, verdict: Verdict) -> Verdict:
    saved, test = read_saved_values(workbook.book.content), workbook.map.recalculation_test
    if all(saved.at(region.area.address) is None for _, region in workbook.regions):
        raise InputError(f"holds formulas but none of their values; {_HOW}")
    # A table that was saved with fewer digits is multiplied in again at every step.
    length = len(workbook.inputs.design.lesson.observed)
    tolerance = RELATIVE if saved.digits >= 14 else max(RELATIVE, 4 * length * 10.0 ** (1 - max(9, saved.digits)))
    case = workbook.case({}, saved.at, tolerance)
    workbook.check_inputs(case)
    carried_over = bool(test and saved.at(test.address) != RECALCULATED)
    whose = f"{saved.program} without a full recalculation" if carried_over else saved.program
    verdict = replace(verdict, trials=0, saved_by=whose if saved.program else "xlhmm itself")
    if wrong := wrong_cells(workbook, workbook.regions, case, saved.at):
        return replace(verdict, first=first_fault(workbook.book, wrong, saved.at, 0), wrong=len(wrong))
    if not saved.program:
        raise InputError(f"its values are the ones that xlhmm stored, so they prove nothing of another program; {_HOW}")
    if carried_over:
        raise InputError(f"{saved.program} saved it without recalculating, so it still has xlhmm's values; {_HOW}")
    if not test:
        notice(
            f"a workbook of format 1 cannot show whether {saved.program} recalculated it. "
            "If it did not, these are still the values that xlhmm stored."
        )
    return verdict
