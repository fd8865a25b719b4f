"""Evaluation by LibreOffice. It trusts stored values, so it is handed a copy that has none."""

import shutil
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from xlhmm.messages import InputError
from xlhmm.spreadsheet.book import Book, Changes, Lookup, read_book
from xlhmm.spreadsheet.engines.bare import bare_xlsx

_USUAL_PLACES = (
    "soffice",
    "libreoffice",
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
)
_PATIENCE = 1800


def find_libreoffice() -> str | None:
    return next(filter(None, map(shutil.which, _USUAL_PLACES)), None)


def convert(source: Path, folder: Path, form: str = "xlsx") -> Path:
    """Have LibreOffice open `source` and save it into `folder`, under a profile kept there."""
    program = find_libreoffice()
    if not program:
        raise InputError("LibreOffice is not installed, or soffice is not on the PATH; use another --engine")
    profile = f"-env:UserInstallation={(folder / 'profile').resolve().as_uri()}"
    command = [program, profile, "--headless", "--convert-to", form, "--outdir", str(folder), str(source)]
    result = folder / f"{source.stem}.{form}"
    result.unlink(missing_ok=True)
    try:
        run = subprocess.run(command, capture_output=True, timeout=_PATIENCE, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"LibreOffice had not finished after {_PATIENCE} seconds") from None
    if not result.exists():
        raise InputError(f"LibreOffice could not convert the workbook: {run.stderr.decode(errors='replace')[:200]}")
    return result


@contextmanager
def libreoffice(book: Book) -> Iterator[Callable[[Changes], Lookup]]:
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:

        def evaluate(changes: Changes) -> Lookup:
            source = Path(scratch, "bare.xlsx")
            source.write_bytes(bare_xlsx(book.changed(changes)))
            saved = convert(source, Path(scratch, "saved")).read_bytes()
            return cast(Lookup, read_book(saved, stored=True).at)

        yield evaluate
