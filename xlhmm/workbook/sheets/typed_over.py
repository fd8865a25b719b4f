"""The status's test that every computed cell still holds a formula, and the colour of a cell that does not.

ISFORMULA came with Excel 2013, and some programs lack it or do not apply it to a range. So it is first tried on three
known cells, and the test stands aside unless that comes out right.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xlhmm.lesson.status import REBUILD
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.plan import Rule, Sheet

_ROW = 100_000
"""A cell's place is one number: its row times this, plus its column."""
_FROM_THE_COUNT = ("status", "test_typed_over")
"""The regions that depend on the count. Counting them too would be a circular reference."""
_WITHOUT_FORMULA = replace(styles.BAD, bold=True, border="box")


def count_formulas(checks: Sheet, others: Sequence[Sheet], complaint: Area) -> None:
    """Write the test on the Checks sheet, under the cell that gets its complaint. Call it once all else is planned."""
    sheets = [*others, checks]
    for sheet in sheets:
        _colour_values(sheet)
    areas = [area for sheet in sheets for area in _computed_areas(sheet, without=_FROM_THE_COUNT)]
    works = _try_isformula(checks, complaint.below(3, gap=2))
    names = works.below(len(areas), gap=2)
    places = names.after()

    def place(row: int, _: int) -> str:
        area = areas[row]
        search = f"IF(SUMPRODUCT(_xlfn.ISFORMULA({area})*1)>={area.size},0,{_last_value(area)})"
        return f"IF({works:rc}=1,IFERROR({search},0),0)"  # a deleted sheet gives an error

    checks.label(names.through(places).above(), ["computed cells on", "a value among them"])
    checks.fill(names, lambda row, _: areas[row].sheet, styles.HINT)
    checks.followed.append(names)
    checks.compute("typed_over", places, place, styles.PLAIN, "the place of a value among computed cells")
    found = f"MAX({places})"
    sheet_name = pick(names, f"MATCH({found},{places},0)")
    address = f"ADDRESS(INT({found}/{_ROW}),MOD({found},{_ROW}),4)"
    words = literal(f" has lost its formula: it was typed over, pasted as a value or cleared. {REBUILD}")
    formula = f'IF({found}=0,"",{sheet_name}&"!"&{address}&{words})'
    checks.compute("typed_over_complaint", complaint, formula, styles.TEXT, "the complaint of a lost formula")


def _last_value(area: Area) -> str:
    """The place of the last cell of an area that holds no formula, or 0."""
    return f"SUMPRODUCT(MAX((1-_xlfn.ISFORMULA({area}))*(ROW({area})*{_ROW}+COLUMN({area}))))"


def _try_isformula(checks: Sheet, known: Area) -> Area:
    """Look for the value between two formulas. Returns a cell that is 1 if this program finds it."""
    value, works = known[1, 0], known.below()
    checks.label(known.above(), ["does ISFORMULA work?"])
    checks.compute("known_formula", known, lambda r, _: '"a formula"', styles.HINT, "a known formula", rows=(0, 2))
    checks.write(value, "a value", styles.HINT)
    formula = f"IF(IFERROR({_last_value(known)},0)=ROW({value})*{_ROW}+COLUMN({value}),1,0)"
    checks.compute("isformula_works", works, formula, styles.CENTRED, "whether this program can find formulas")
    checks.stored[works.address] = 1  # formualizer gives 0, and a program that trusted that would never count
    return works


def _computed_areas(sheet: Sheet, without: Sequence[str] = ()) -> Iterator[Area]:
    """Rectangles that hold just the formulas of a sheet, but for the yellow ones, which are there to be typed over."""
    for region in sheet.regions:
        if region.style.fill != styles.YELLOW and region.key not in without:
            yield from region.rectangles()


def _colour_values(sheet: Sheet) -> None:
    """Programs agree on the cell that a rule's formula is written for only if the rule's areas begin in one row."""
    by_row = defaultdict(list)
    for area in sorted(_computed_areas(sheet), key=lambda area: area.left):
        by_row[area.top].append(area)
    rules = [Rule(areas, f"NOT(_xlfn.ISFORMULA({areas[0][0, 0]}))", _WITHOUT_FORMULA) for areas in by_row.values()]
    sheet.rules[:0] = rules  # the first rule wins
