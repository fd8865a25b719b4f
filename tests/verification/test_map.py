"""The map: `verify` follows a lecturer's edits, made here in LibreOffice, and never trusts a damaged map."""

import openpyxl
import pytest
from helpers import ENGINES, TEMPLATES, Evaluated, book_of, edited, formulas_of, needs_libreoffice, random_document, run
from networks import KINDS, random_network
from office import (
    add_sheet,
    cut_and_paste,
    delete_rows,
    delete_sheet,
    insert_columns,
    insert_rows,
    move_sheet,
    rename_sheet,
    type_in,
)

import xlhmm
from xlhmm.reading.lesson_file import parse_lesson
from xlhmm.spreadsheet.cell_map import read_map
from xlhmm.workbook import assembly

REARRANGED = [
    insert_rows("Trellises", 62, 3),
    insert_rows("Trellises", 24, 2),
    insert_rows("Trellises", 1),
    insert_columns("Trellises", "AW"),
    insert_columns("Trellises", "V", 2),
    insert_columns("Trellises", "G"),
    insert_columns("Trellises", "A"),
    insert_rows("Scenarios", 29, 2),
    insert_rows("Scenarios", 19),
    insert_columns("Scenarios", "B"),
    *(insert_rows(sheet, 2) for sheet in ("Diagram", "Learning", "Decoding", "All paths", "Shown", "Checks", "Map")),
    *(insert_columns(sheet, "B") for sheet in ("Diagram", "Samples", "Questions", "Shown", "Checks")),
    rename_sheet("Trellises", "Ann's lecture 2"),
    rename_sheet("Checks", "Tests"),
    rename_sheet("Map", "Index"),
    move_sheet("Decoding", 0),
    add_sheet("Notes"),
    type_in("Notes", "A1", "=TODAY()+RAND()"),
    delete_sheet("Questions"),
]
"""D29 ends up at E32."""


@needs_libreoffice
@pytest.mark.parametrize("engine", ENGINES)
def test_a_rearranged_workbook_still_verifies(built, office, engine, tmp_path):
    path = office.edit(built(iterations=2), tmp_path / "mine.xlsx", *REARRANGED)
    verdict = xlhmm.verify(path, engine=engine, trials=5 if engine == "formualizer" else 1)
    assert (verdict.first, verdict.rewritten, verdict.gone, verdict.unchecked) == (
        None,
        (),
        ("Questions",),
        ("Notes!A1",),
    )
    assert "gone and so were not checked: Questions" in verdict.as_text()
    assert verdict.cells == xlhmm.verify(built(iterations=2), engine="formualizer", trials=0).cells - sum(
        address[0] == "Questions" for address, _ in formulas_of(book_of(built(iterations=2)))
    )
    assert xlhmm.trace(path).perplexity == pytest.approx(xlhmm.trace(iterations=2).perplexity)


@needs_libreoffice
def test_a_fault_and_a_rewriting_are_named_by_their_present_addresses(built, office, tmp_path):
    edits = [type_in("Trellises", "D29", "=C29*7"), type_in("Trellises", "G30", "=E30*C30")]
    verdict = xlhmm.verify(office.edit(built(iterations=2), tmp_path / "mine.xlsx", *edits, *REARRANGED))
    fault = verdict.first
    assert (fault.sheet, fault.cell, fault.meaning) == ("Ann's lecture 2", "E32", "α(H) at step 3 in trellis 0")
    assert verdict.rewritten == ("Ann's lecture 2!E32", "Ann's lecture 2!I33")


@needs_libreoffice
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.exhaustive
def test_every_sheet_for_the_class_can_be_deleted(built, office, engine, tmp_path):
    sheets = ("Model", "Diagram", "Filtering", "Decoding", "Samples", "Learning", "Questions")
    path = office.edit(built(iterations=1), tmp_path / "mine.xlsx", *map(delete_sheet, sheets), delete_rows("Shown", 1))
    verdict = xlhmm.verify(path, engine=engine, trials=1)
    assert (verdict.first, verdict.rewritten, verdict.gone) == (None, (), sheets)
    assert Evaluated(path, engine=engine)["status"].startswith("OK")


@needs_libreoffice
def test_deleting_a_sheet_that_others_need_is_a_fault(built, office, tmp_path):
    result = run("verify", office.edit(built("urns"), tmp_path / "mine.xlsx", delete_sheet("Shown")))
    assert (result.returncode, "#REF!" in result.stdout, "not checked: Shown" in result.stdout) == (1, True, True)


@needs_libreoffice
@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (delete_sheet("Map"), "map is damaged"),
        (delete_sheet("Scenarios"), "scenario_table_1 is gone, perhaps with its sheet"),
        (delete_rows("Map", 9), "map is damaged: it leaves out"),
        (insert_columns("Trellises", "F"), r"beta_0 is now Trellises!E27:G59, but was built with 33 × 2"),
        (delete_rows("Trellises", 60), "visits_0, which was built at Trellises!J60:K60, has been deleted"),
        (cut_and_paste("Trellises", "C20", "F22"), "cells of the sheet Trellises have been moved"),
    ],
    ids=range(6),
)
@pytest.mark.sweep(1)
def test_what_the_map_cannot_follow_is_an_error(built, office, edit, words, tmp_path):
    with pytest.raises(xlhmm.InputError, match=words):
        xlhmm.verify(office.edit(built(iterations=1), tmp_path / "mine.xlsx", edit))


def row_of(path, built_at):
    return next(row for (row, _), label in book_of(path).sheets["Map"].items() if str(label).endswith(built_at))


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (None, "Map!B.* no longer refers to product_0"),
        (33, "no longer refers to product_0"),
        ("=ROWS(#REF!)", "product_0.* has been deleted"),
        ("=ROWS(Nowhere!G27:H59)", "product_0.* has been deleted"),
        ("=ROWS(Trellises!G27:H58)", "but was built with 33 × 2"),
        ("=ROWS(Trellises!G28:H60)", "have been moved"),
        ("=ROWS(Trellises!C27:D59)", "have been moved"),
        ("=ROWS(Shown!G27:H59)", "have been moved"),
    ],
)
@pytest.mark.sweep(1)
def test_a_damaged_reference_is_an_error(built, formula, words, tmp_path):
    cell = f"Map!B{row_of(built(iterations=1), ': G27:H59')}"
    with pytest.raises(xlhmm.InputError, match=words):
        xlhmm.verify(edited(built(iterations=1), tmp_path / "bad.xlsx", {cell: formula}))


@pytest.mark.parametrize(
    "cells",
    [
        {"Map!D2": lambda text: text[:99] + text[99].swapcase() + text[100:].replace("A", "B", 1)},
        {"Map!D2": None},
        {"Map!B2": 0.5},
    ],
)
@pytest.mark.sweep(1)
def test_a_damaged_record_is_an_error(built, cells, tmp_path):
    with pytest.raises(xlhmm.InputError, match="map is damaged"):
        xlhmm.verify(edited(built(iterations=1), tmp_path / "bad.xlsx", cells))


def test_a_map_that_claims_a_sheet_is_gone_is_not_believed(built, tmp_path):
    workbook = openpyxl.load_workbook(built("urns"))
    for formula in workbook["Map"]["B"]:
        if "Samples!" in str(formula.value):
            formula.value = "=ROWS(#REF!)"
    workbook.save(tmp_path / "bad.xlsx")
    with pytest.raises(xlhmm.InputError, match="a sheet that is still there"):
        xlhmm.verify(tmp_path / "bad.xlsx")


def test_a_map_that_was_written_without_a_region_is_an_error(tmp_path, monkeypatch):
    everything = assembly.Plan.regions.fget
    monkeypatch.setattr(
        assembly.Plan, "regions", property(lambda plan: (r for r in everything(plan) if r.key != "tie"))
    )
    path = xlhmm.build("urns", tmp_path / "urns.xlsx", iterations=0)
    with pytest.raises(xlhmm.InputError, match=r"leaves out the computed cell Decoding!H14"):
        xlhmm.verify(path)


def test_a_sheet_deleted_by_a_script_is_gone_too(built, tmp_path):
    workbook = openpyxl.load_workbook(built("urns"))
    del workbook["Decoding"]
    workbook.save(tmp_path / "less.xlsx")
    verdict = xlhmm.verify(tmp_path / "less.xlsx", trials=1)
    assert (verdict.first, verdict.gone) == (None, ("Decoding",))


def test_an_input_may_depend_on_a_lecturers_own_formula(built, tmp_path):
    path = edited(built(iterations=1), tmp_path / "mine.xlsx", {"A70": "=0.3*2", "C11": "=A70", "C12": 0.3})
    verdict = xlhmm.verify(path, engine="formualizer")
    assert (verdict.first, verdict.unchecked) == (None, ("Trellises!A70",))


@pytest.mark.parametrize("source", [*TEMPLATES, *range(14), *KINDS])
@pytest.mark.sweep(2)
def test_the_map_follows_every_cell_that_a_formula_refers_to(source, tmp_path):
    if isinstance(source, int):
        lesson = parse_lesson(random_document(source, variations=source > 4), "random")
    else:
        lesson = source if source in TEMPLATES else random_network(source, 3, most_states=6, options=True)
    iterations = int(xlhmm.load_lesson(lesson).learning)
    book = book_of(xlhmm.build(lesson, tmp_path / "book.xlsx", iterations=iterations))
    moves = read_map(book).moves
    for address, _ in formulas_of(book):
        for area in book.precedents(address):
            move = moves[area.sheet]
            assert {area.top, area.bottom} <= move.rows.keys(), address
            assert {area.left, area.right} <= move.columns.keys(), address
