"""Planted faults that `verify` must name, and edited workbooks that it must accept."""

import json
import zipfile

import numpy as np
import openpyxl
import pytest
from helpers import ENGINES, book_of, edited, needs_libreoffice, run

import xlhmm
from xlhmm.reading.saved_workbook import open_workbook
from xlhmm.spreadsheet.cell_map import read_map
from xlhmm.spreadsheet.engines.by_libreoffice import convert
from xlhmm.spreadsheet.engines.head_start import head_start
from xlhmm.verification.mapped_workbook import with_its_map
from xlhmm.verification.trials import random_inputs


def swap(old, new):
    def change(formula):
        assert old in formula
        return formula.replace(old, new, 1)

    return change


FAULTS = {
    "a pasted value": ("D29", 0.03591, 0),
    "a pasted value in a formula": ("D29", "=0.03591", 1),
    "a tiny α": ("C58", lambda formula: formula + "*1.000001", 0),
    "an early β": ("F28", swap("+", "-"), 0),
    "a late β": ("E58", swap("C$14", "C$15"), 0),
    "a reference that fits today's table": ("C27", swap("$E$14", "$E$15"), 1),
    "a reference that fits today's data": ("C29", swap("$B29", "$B28"), 1),
    "a reference to a distant day that is alike": ("C29", swap("$B29", "$B33"), 2),
    "a reference that bypasses table 0": ("E59", "=Scenarios!C16", 2),
    "smoothing left out": ("W11", "=L60/J60", 1),
    "an emptied cell": ("AD40", None, 0),
    "an error": ("J60", "=1/0", 0),
    "a broken link to the scenario": ("C14", "=Scenarios!D15", 1),
    "a test behind the status": ("Checks!C24", swap('"blank"', '"ok"'), 0),
    "a cell that refers to itself": ("G29", "=G29*E29", 0),
    "a backpointer": ("Decoding!M20", '="C"', None),
    "a sample": ("Samples!P7", '="H"', None),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.sweep(1)
def test_a_planted_fault_is_named(built, fault, tmp_path):
    place, change, trial = FAULTS[fault]
    verdict = xlhmm.verify(edited(built(iterations=1), tmp_path / "bad.xlsx", {place: change}), engine="formualizer")
    sheet, _, cell = place.rpartition("!")
    assert (verdict.first.sheet, verdict.first.cell) == (sheet or "Trellises", cell)
    assert trial in (None, verdict.first.trial)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.sweep(1)
def test_the_report_gives_meaning_formula_value_and_right_value(built, engine, tmp_path):
    path = edited(built(iterations=1), tmp_path / "bad.xlsx", {"D29": swap("C$15:D$15", "C$14:D$14")})
    result = run("verify", path, "--engine", engine, "--json")
    first = json.loads(result.stdout)["first"]
    assert result.returncode == 1
    assert (first["cell"], first["meaning"]) == ("D29", "α(H) at step 3 in trellis 0")
    assert "C$14:D$14" in first["formula"]
    assert [first["value"], first["expected"]] == pytest.approx([0.00945, 0.03591])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.sweep(1)
def test_stored_values_are_ignored(built, engine, tmp_path):
    def respelt(old, new):
        path = tmp_path / "respelt.xlsx"
        with zipfile.ZipFile(built(iterations=1)) as source, zipfile.ZipFile(path, "w") as target:
            assert old in source.read("xl/worksheets/sheet1.xml")
            for name in source.namelist():
                target.writestr(name, source.read(name).replace(old, new))
        return xlhmm.verify(path, engine=engine, trials=0)

    assert respelt(b"<v>0.03591</v>", b"<v>7</v>").ok
    assert respelt(b"<f>C29*E29</f>", b"<f>C29*F29</f>").first.cell == "G29"


@pytest.mark.parametrize("engine", ["formulas", "formualizer"])
@pytest.mark.sweep(1)
def test_a_circular_reference_is_a_fault(built, engine, tmp_path):
    path = edited(built(iterations=0), tmp_path / "ring.xlsx", {"C28": "=C29"})
    assert xlhmm.verify(path, engine=engine).first.cell == "C28"


def test_the_first_random_set_changes_every_probability_and_observation(built):
    workbook = with_its_map(open_workbook(built().read_bytes()))
    own = workbook.case({})
    other = workbook.case(random_inputs(workbook, own, 1)).lesson
    assert (other.observed != own.lesson.observed).all()
    for part, values in other.table.as_shown().items():
        assert not np.isclose(values, own.lesson.table.as_shown()[part]).any()


@pytest.mark.exhaustive
def test_typed_inputs_and_an_equivalent_formula_are_accepted(built, tmp_path):
    typed = {"C11": "=2/3", "C12": "=1-C11-C13", "B30": 1, "D4": "no-inertia", "C6": 0.5, "G29": "=E29*C29"}
    verdict = xlhmm.verify(edited(built(iterations=1), tmp_path / "mine.xlsx", typed), engine="formualizer")
    assert verdict.ok
    assert verdict.rewritten == ("Trellises!G29",)


def test_a_column_that_misses_1_is_verified_with_a_notice(built, tmp_path, caplog):
    assert xlhmm.verify(edited(built(iterations=1), tmp_path / "mine.xlsx", {"E15": 0}), engine="formualizer").ok
    assert "sum to 0.5" in caplog.text
    assert xlhmm.verify(edited(built("three-cones"), tmp_path / "short.xlsx", {"C14": 0.1}), engine="formualizer").ok


@needs_libreoffice
@pytest.mark.parametrize("template", ["icecream", "left-to-right"])
@pytest.mark.exhaustive
def test_a_copy_saved_by_libreoffice(built, template, tmp_path):
    saved = convert(built(template), tmp_path)
    verdict = xlhmm.verify(saved, trials=1)
    assert (verdict.first, verdict.rewritten) == (None, ())
    assert xlhmm.trace(saved).perplexity == pytest.approx(xlhmm.trace(template).perplexity)
    with pytest.raises(xlhmm.InputError, match="--force"):
        xlhmm.build(template, saved)


def test_a_renamed_sheet_is_followed(built, tmp_path):
    path = tmp_path / "renamed.xlsx"
    with zipfile.ZipFile(built(iterations=1)) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"Trellises", b"Lecture"))
    assert xlhmm.verify(path, engine="formualizer").ok


def test_a_misplaced_name_is_a_fault(built, tmp_path):
    workbook = openpyxl.load_workbook(built(iterations=1))
    workbook.defined_names["beta_0"].attr_text = "Trellises!$C$27:$D$59"
    workbook.save(tmp_path / "names.xlsx")
    assert "beta_0" in xlhmm.verify(tmp_path / "names.xlsx").first.meaning


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"B31": None}, "Trellises!B31, step 5: it is blank"),
        ({"B31": 7}, "unknown symbol '7'"),
        ({"B31": "?"}, "no row for it"),
        ({"C11": "lots"}, "Trellises!C11 is 'lots'"),
        ({"C11": 0, "D11": 0}, "dies at step 11"),
        ({"C11": 1e-30, "D11": 1e-30}, "scaling = true"),
        ({"Source!A2": "|{|"}, "damaged"),
    ],
)
@pytest.mark.sweep(1)
def test_inputs_that_cannot_be_computed_are_named(built, typed, words, tmp_path):
    with pytest.raises(xlhmm.InputError, match=words):
        xlhmm.verify(edited(built(iterations=1), tmp_path / "bad.xlsx", typed))


def test_files_that_are_not_ours(built, tmp_path):
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    (tmp_path / "text.xlsx").write_text("hello")
    (tmp_path / "cut.xlsx").write_bytes(built().read_bytes()[:5000])
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as bomb, bomb.open("big", "w") as part:
        for _ in range(501):
            part.write(bytes(1_000_000))
    for name, words in [
        ("other", "not a lesson's workbook"),
        ("text", "not an .xlsx"),
        ("cut", "not a readable"),
        ("bomb", "once unpacked"),
        ("absent", "cannot be read"),
    ]:
        with pytest.raises(xlhmm.InputError, match=f"{name}.xlsx: .*{words}"):
            xlhmm.verify(tmp_path / f"{name}.xlsx")


@pytest.mark.parametrize(
    ("template", "options", "cell", "change"),
    [
        ("fruit-flies", {}, "AB34", "=0"),
        ("icecream-tagged", {"algorithm": "viterbi"}, "AH46", swap("$AD46", "$AD47")),
        ("icecream-tagged", {"algorithm": "viterbi"}, "Counts!G23", "=F23"),
        ("icecream", {}, "Decoding!AD14", swap("1-1E-9", "1+1E-9")),
        ("fruit-flies", {}, "Scenarios!F16", swap("$62", "$57")),
    ],
)
@pytest.mark.sweep(1)
def test_damage_that_few_inputs_reveal_fails_the_run(built, template, options, cell, change, tmp_path):
    path = edited(built(template, iterations=1, **options), tmp_path / "bad.xlsx", {cell: change})
    assert xlhmm.verify(path, engine="formualizer").first.cell == cell.rpartition("!")[2]


def test_the_edit_that_an_engine_cannot_read_is_the_one_blamed(built, tmp_path):
    path = edited(built(iterations=0), tmp_path / "bad.xlsx", {"G28": "=E28*C28", "G40": "=C40*(", "G50": "=E50*C50"})
    assert xlhmm.verify(path, engine="formualizer").first.cell == "G40"


def test_a_head_start_trusts_no_stored_value(built):
    """One cell stores a value that its formula does not give."""
    book = book_of(built("urns"))
    cell = read_map(book).recalculation_test.address
    assert (book_of(built("urns"), stored=True).at(cell), head_start(book.content).result()(cell)) == (
        0.500000000001,
        0.5,
    )
