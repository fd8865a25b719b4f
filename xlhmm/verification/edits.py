"""What differs from the workbook as it was built, whatever the values."""

import re

from xlhmm.messages import InputError
from xlhmm.spreadsheet.areas import localised
from xlhmm.spreadsheet.book import Book, Expression
from xlhmm.spreadsheet.expressions import ARRAY_MARK
from xlhmm.verification.subject import Subject
from xlhmm.verification.verdict import Fault


def misplaced_name(subject: Subject) -> Fault | None:
    """A name that points elsewhere is a fault. Many of them mean that rows or columns have been moved."""
    planned = {name: subject.located(area) for name, area in subject.plan.names.items()}
    found = {name: area.qualified("") for name, area in subject.inputs.book.names.items()}
    misplaced = [name for name, area in planned.items() if found.get(name) != area.qualified("")]
    if not misplaced:
        return None
    name, area, now = misplaced[0], planned[misplaced[0]], found.get(misplaced[0], "#REF!")
    if len(misplaced) > 2:
        raise InputError(
            f"{name} is now {now}, not {area.qualified('')}: rows or columns have been inserted or deleted. "
            "`xlhmm build` can make a fresh workbook from this one's inputs"
        )
    return Fault(area.sheet, area.spelt(), f"the defined name {name}", f"={now}", now, area.qualified(""), 0)


def rewritten(subject: Subject) -> list[Fault]:
    """Each formula that is not the one built. No inputs reach every branch of every formula."""
    book, found = subject.inputs.book, []
    if any(region.area.sheet != area.sheet for region, area in subject.regions):
        return []  # a renamed sheet respells every reference to it
    for region, area in subject.regions:
        for r in region.rows:
            for c in range(area.columns):
                address = area.sheet, area.top + r, area.left + c
                content = book.at(address)
                if not isinstance(content, Expression) or address in subject.typed_over:
                    continue
                built = "=" + localised(region.formula(r, c), area.sheet).replace(ARRAY_MARK, "")
                if content.text != built and _gist(book, content.text, area.sheet) != _gist(book, built, area.sheet):
                    cell, meaning = area[r, c].spelt(), region.describe(r, c)
                    found.append(Fault(area.sheet, cell, meaning, content.text, "(edited)", f"that of {built}", 0))
    return found


def _gist(book: Book, formula: str, sheet: str) -> tuple[str, list[str]]:
    """What survives a spreadsheet program's respelling of numbers, spaces and dollar signs."""
    shape, areas = book.shape(formula, sheet)
    shape = re.sub(r"[0-9]+(\.[0-9]+)?(E[-+]?[0-9]+)?", lambda number: f"{float(number[0]):.9g}", shape.upper())
    return re.sub(r"\s|\(\)", "", shape), [area.qualified() for area in areas]
