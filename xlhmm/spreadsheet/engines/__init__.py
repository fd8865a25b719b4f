"""The programs that can evaluate a workbook. None of them uses a stored value."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from xlhmm.spreadsheet.book import Book, Changes, Lookup
from xlhmm.spreadsheet.engines.bare import bare_xlsx
from xlhmm.spreadsheet.engines.by_formualizer import calculate

ENGINES = ("formulas", "formualizer", "libreoffice")
Evaluate = Callable[[Changes], Lookup]


@contextmanager
def open_engine(name: str, book: Book, begun: Future[Lookup] | None = None) -> Iterator[Evaluate]:
    """Yields a function from what is typed into the workbook to what its cells then show.

    `begun` is formualizer's result with nothing typed, if it has had a head start.
    """
    if name == "formualizer":
        yield lambda changes: begun.result() if begun and not changes else calculate(bare_xlsx(book.changed(changes)))
    elif name == "formulas":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SyntaxWarning)  # the library has some, which show when it is compiled
            from xlhmm.spreadsheet.engines.by_formulas import CompiledWorkbook, check_library

        check_library()

        yield CompiledWorkbook(book).evaluate
    else:
        from xlhmm.spreadsheet.engines.by_libreoffice import libreoffice

        with libreoffice(book) as evaluate:
            yield evaluate
