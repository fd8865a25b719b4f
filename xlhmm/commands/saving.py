"""Writing a workbook, if its numbers are right, without destroying anyone's work."""

from pathlib import Path

from xlhmm.files import write_atomically
from xlhmm.lesson.design import Design
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.status import TOO_SMALL, UNDERFLOW, complaint
from xlhmm.messages import InputError, Progress, notice, reading
from xlhmm.reference.iterations import needs_scaling
from xlhmm.reference.networks.diagnostics import check_in_range
from xlhmm.spreadsheet.book import Lookup
from xlhmm.spreadsheet.package import package
from xlhmm.spreadsheet.plan import Plan
from xlhmm.spreadsheet.seal import is_sealed
from xlhmm.verification.built import first_difference
from xlhmm.workbook.assembly import check_foreseeable_limits, fit_to_limits


def check_writable(path: Path, force: bool) -> None:
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder; name a file, such as {path / 'lesson.xlsx'}")
        locks = (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#"))
        if not force and path.exists() and (lock := next((lock for lock in locks if lock.exists()), None)):
            raise InputError(f"{path}: is open in a spreadsheet program (see {lock.name}); close it, or use --force")
        if not force and path.exists() and not (path.is_file() and is_sealed(path)):
            raise InputError(
                f"{path}: exists, and either xlhmm did not write it or it has been saved since; "
                "choose another name, or replace it with --force"
            )
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name must end in .xlsx")


def plan_workbook(lesson: Lesson) -> tuple[Design, Plan]:
    check_foreseeable_limits(lesson, bool(lesson.scaling))  # before the costly test for scaling
    if lesson.paired:
        check_in_range(lesson, UNDERFLOW)
    return fit_to_limits(lesson, needs_scaling(lesson))


def _check_numbers(design: Design, plan: Plan, values: Lookup) -> None:
    """Refuse a workbook in which any computed cell differs from the reference."""
    status = complaint(values(plan.names["status"].address))
    refusal = "no workbook was written, since a spreadsheet would get its numbers wrong"
    if status and status.startswith(TOO_SMALL):
        raise InputError(f"{refusal}. {status}")
    if difference := first_difference(design, plan, values):
        raise InputError(f"{refusal}: {difference}")
    if status:
        notice(f"the workbook's status says: {status}")


def save_lesson(lesson: Lesson, path: Path, force: bool, progress: Progress) -> None:
    check_writable(path, force)
    with reading(lesson.name):
        design, plan = plan_workbook(lesson)
        built = package(plan, progress)
        _check_numbers(design, plan, built.values)
    check_writable(path, force)  # a large build leaves time to save over it
    write_atomically(path, built.content)
