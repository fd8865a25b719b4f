"""The status sees a value in place of any formula, on any sheet of any kind of model, as LibreOffice computes it."""

import re

import openpyxl
import pytest
from helpers import (
    TEMPLATES,
    Evaluated,
    book_of,
    formulas_of,
    needs_gnumeric,
    needs_libreoffice,
    recalculated_by_gnumeric,
)
from office import RECALCULATE, delete_sheet, insert_columns, paste_values, type_in

import xlhmm
from xlhmm.spreadsheet.areas import Area, place_of
from xlhmm.spreadsheet.book import parse_area
from xlhmm.spreadsheet.cell_map import read_map

KINDS = [
    *(("icecream", {"iterations": 2} | more) for more in ({"algorithm": "viterbi"}, {"room": 40})),
    *((name, {"iterations": 1}) for name in ("earthquakes", "geyser", "fruit-flies", "icecream-tagged")),
    *((name, {"iterations": 1}) for name in ("trigram", "silent", "interpolation")),
    *((name, {}) for name in ("globins", "alignment", "robot", "cpg")),
]
each_kind = pytest.mark.parametrize(("template", "options"), KINDS, ids=lambda each: re.sub(r"\W", "", str(each)))
LOST_FORMULA = " has lost its formula"


def counted_cells(book):
    """The cells that the status's formulas look at with ISFORMULA."""
    tests = (formula.text for _, formula in formulas_of(book))
    references = (found[1] for text in tests if (found := re.search(r"=1,IFERROR\(.*ISFORMULA\((.*?)\)", text)))
    return {cell for each in references for cell in parse_area(each) or parse_area(f"Checks!{each}")}


@pytest.mark.sweep(2)
@pytest.mark.parametrize("template", TEMPLATES)
def test_every_formula_is_counted_and_coloured_unless_it_is_an_input(built, template):
    book, styled = book_of(built(template)), openpyxl.load_workbook(built(template))
    regions = [region for _, _, region in read_map(book).remaining()]
    own = ("status", "test_typed_over", "known_formula", "isformula_works", "typed_over", "typed_over_complaint")
    cells = {cell for region in regions if region.key not in own for _, _, cell in region.cells()}
    inputs = {cell for cell in cells if styled[cell[0]].cell(*cell[1:]).fill.fgColor.rgb == "FFFFF6C2"}
    assert counted_cells(book) == cells - inputs
    coloured = {
        (sheet.title, *place)
        for sheet in styled
        for ranges in sheet.conditional_formatting
        if any("ISFORMULA" in str(rule.formula) for rule in ranges.rules)
        for area in ranges.sqref
        for place in area.cells
    }
    assert cells - inputs <= coloured and not inputs & coloured


def one_cell_of_each_sheet(path):
    """The middle one of those that are counted."""
    cells = sorted(counted_cells(book_of(path)))
    by_sheet = ([cell for cell in cells if cell[0] == sheet] for sheet in {cell[0] for cell in cells})
    return sorted(each[len(each) // 2] for each in by_sheet)


@needs_libreoffice
@each_kind
def test_a_cell_of_any_sheet_pasted_as_its_own_value_turns_it_red_and_is_named(built, office, template, options):
    cells = one_cell_of_each_sheet(path := built(template, **options))
    assert len(cells) >= 5
    *statuses, untouched = office.statuses(
        path, [*([paste_values(cell[0], Area(*cell).spelt())] for cell in cells), [RECALCULATE]]
    )
    assert [status.partition(LOST_FORMULA)[0] for status in statuses] == [place_of(c).replace("'", "") for c in cells]
    assert untouched.startswith("OK")


@needs_libreoffice
@pytest.mark.always
def test_typing_over_a_formula_is_red_and_a_lecturers_own_changes_are_green(built, office):
    inputs = [type_in("Trellises", "C11", 0.6), type_in("Trellises", "C12", 0.3), type_in("Decoding", "F14", "C")]
    deletions = [delete_sheet(name) for name in ("Decoding", "Samples", "Diagram", "Questions")]
    typed, beside_own, cleared, *green = office.statuses(
        built("icecream", iterations=1),
        [
            [type_in("Trellises", "G29", 0.5)],
            [type_in("Learning", "Z3", "=1+1"), type_in("Filtering", "E26", 0.5)],
            [type_in("Samples", "C7", "")],
            inputs,
            [*deletions, RECALCULATE],
            [insert_columns("Trellises", "A"), type_in("Trellises", "A29", "=D29+E29"), RECALCULATE],
        ],
    )
    places = [status.partition(LOST_FORMULA)[0] for status in (typed, beside_own, cleared)]
    assert places == ["Trellises!G29", "Filtering!E26", "Samples!C7"]
    assert [status[:2] for status in green] == ["OK"] * 3


@needs_gnumeric
def test_the_count_stands_aside_in_a_program_without_isformula(built, tmp_path):
    book = book_of(recalculated_by_gnumeric(built("three-cones"), tmp_path), stored=True)
    assert book.at(book.names["status"].address).startswith("OK")


@pytest.mark.parametrize(("template", "name"), [("icecream", "beta_1"), ("earthquakes", "beta_1"), ("tied", "beta_1")])
@pytest.mark.sweep(1)
def test_forward_and_backward_must_agree_in_every_program(built, template, name):
    path = built(template, iterations=1)
    book = book_of(path, stored=True)
    across = book.names["posterior_1"].left - book.names[name].left
    cell = max(book.names[name][1, :], key=lambda cell: book.at((*cell[:2], cell[2] + across)))
    assert "disagree in trellis 1" in Evaluated(path, {place_of(cell): 2 * book.at(cell)})["status"]


@needs_libreoffice
def test_a_workbook_without_some_sheets_still_verifies(built, office, tmp_path):
    edits = [delete_sheet(name) for name in ("Decoding", "Samples", "Questions")]
    path = office.edit(built("earthquakes", iterations=1), tmp_path / "mine.xlsx", *edits)
    for engine in ("formulas", "formualizer", "libreoffice"):
        verdict = xlhmm.verify(path, engine=engine, trials=0)
        assert (verdict.first, verdict.rewritten) == (None, ()), engine
    saved = book_of(path, stored=True)
    assert saved.at(saved.names["status"].address).startswith("OK")
