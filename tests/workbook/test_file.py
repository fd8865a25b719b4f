"""The file itself: names, formulas, stored values, charts and status."""

import re
import runpy
import subprocess
import zipfile
from pathlib import Path

import formulas
import openpyxl
import pytest
from helpers import (
    ENGINES,
    TEMPLATES,
    Evaluated,
    book_of,
    edited,
    formulas_of,
    lesson_of,
    near,
    needs_gnumeric,
    needs_libreoffice,
)
from openxml_audit import OpenXmlValidator
from pytest import approx

import xlhmm
from xlhmm.spreadsheet.cell_map import read_map
from xlhmm.spreadsheet.engines.by_libreoffice import convert

ROOT = Path(__file__).parent.parent.parent
EXCEL_2007 = set(
    "ABS AND CHAR COLUMN CONCATENATE COUNT COUNTA COUNTIF COUNTIFS EXP FIND FIXED IF INDEX INT ISBLANK "  # noqa: SIM905
    "ISNUMBER ISTEXT LN LOG10 LOWER MATCH MAX MID MIN MOD NOT OR PRODUCT ROUND ROW ROWS SUM SUMIF SUMPRODUCT "
    "ADDRESS IFERROR ISERROR SIGN CHOOSE COS GAMMALN SUMIFS PI SIN SMALL SQRT VALUE".split()
)


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_the_defined_names_are_at_the_papers_addresses(built):
    names = {name: area.qualified("") for name, area in book_of(built()).names.items()}
    wanted = {
        "observations": "B27:B59",
        "emission_0": "C11:D13",
        "transition_0": "C14:D15",
        "stop_0": "C16:D16",
        "start_0": "E14:E15",
        "alpha_0": "C27:D59",
        "beta_0": "E27:F59",
        "posterior_0": "J27:K59",
        "alpha_1": "W27:X59",
        "emission_11": "HO11:HP13",
    }
    assert {name: names[name] for name in wanted} == {name: f"Trellises!{cells}" for name, cells in wanted.items()}


@pytest.mark.parametrize("template", ["icecream", "left-to-right"])
@pytest.mark.sweep(2)
def test_trace_prints_what_the_names_hold(built, template):
    cells = Evaluated(built(template))
    for name, rows in xlhmm.trace(template).as_names().items():
        area = cells.area(name)
        assert (len(rows), len(rows[0])) == (area.rows, area.columns), name
        if name != "status":
            assert [cells.lookup(cell) for cell in area] == [near(value) for row in rows for value in row], name


def test_formulas_are_short_and_few(built):
    book = book_of(built())
    assert book.at(("Trellises", 29, 4)).text == "=SUMPRODUCT(C28:D28,C$15:D$15)*INDEX(D$11:D$13,$B29,1)"
    summary = 4 * 11
    assert sum(address[0] == "Trellises" for address, _ in formulas_of(book)) <= 7214 + summary


@pytest.mark.sweep(4)
@pytest.mark.parametrize("template", TEMPLATES)
def test_excel_2007_has_every_function(built, template):
    """But for the one that the status tries before it uses it."""
    cells = formulas_of(book_of(built(template)))
    texts = [re.sub('"[^"]*"', "", formula.text) for _, formula in cells]
    assert {sheet for (sheet, *_), formula in cells if "_xlfn." in formula.text} == {"Checks"}
    assert set(re.findall(r"([A-Z0-9.]+)\(", " ".join(texts))) - EXCEL_2007 == {".ISFORMULA"}


@pytest.mark.sweep(5)
@pytest.mark.parametrize(("name", "arguments"), runpy.run_path(ROOT / "output" / "rebuild.py")["WORKBOOKS"].items())
def test_the_committed_workbooks_are_current(built, name, arguments):
    """If this fails, run `python output/rebuild.py`."""
    options = {key: value for key, value in arguments.items() if key != "lesson"}
    ours, committed = parts(built(arguments["lesson"], **options)), parts(ROOT / "output" / f"{name}.xlsx")
    assert [part for part in ours.keys() | committed.keys() if ours.get(part) != committed.get(part)] == []


def test_every_formula_has_its_value_stored(built):
    fresh = Evaluated(built())
    addresses = [address for address, _ in formulas_of(fresh.book)]
    assert len(addresses) > 10_000
    stored = book_of(built(), stored=True)
    works = read_map(fresh.book).areas["isformula_works"].address
    assert stored.at(works) == 1  # or a program that trusts stored values would never count the formulas
    for address in set(addresses) - {works}:
        assert stored.at(address) == near(fresh.lookup(address)) or fresh.lookup(address) == "", address


@pytest.mark.exhaustive
def test_the_whole_workbook_through_the_own_model_of_formulas(built):
    solution = formulas.ExcelModel().loads(str(built())).finish().calculate()
    theirs = {}
    for key, ranges in solution.items():
        if match := re.fullmatch(r"'\[icecream.xlsx\](.+)'!([A-Z]+[0-9]+)", str(key)):
            theirs[match[1], match[2]] = ranges.value[0, 0]
    ours = Evaluated(built(), engine="formulas")
    works = read_map(ours.book).areas["isformula_works"].address  # our engine is given values, and stands aside
    for sheet, row, column in (address for address, _ in formulas_of(ours.book) if address != works):
        cell = f"{openpyxl.utils.get_column_letter(column)}{row}"
        assert theirs[sheet.upper(), cell] == ours.lookup((sheet, row, column)), (sheet, cell)


@needs_gnumeric
@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.parametrize("template", TEMPLATES)
@pytest.mark.sweep(1)
def test_gnumeric_computes_alike(built, template, algorithm, tmp_path):
    path, saved = built(template, algorithm=algorithm), tmp_path / "gnumeric.xlsx"
    openpyxl.load_workbook(path).save(tmp_path / "bare.xlsx")  # which drops the stored values
    subprocess.run(["ssconvert", "--recalc", tmp_path / "bare.xlsx", saved], check=True, capture_output=True)
    fresh, theirs = Evaluated(path), book_of(saved, stored=True)
    numbers = [address for address, _ in formulas_of(fresh.book) if isinstance(fresh.lookup(address), float)]
    for address in numbers:
        assert theirs.at(address) == approx(
            fresh.lookup(address), rel=1e-7, abs=1e-14 * (fresh.lookup(address) <= 0) + 1e-290
        ), address
    for name in {"status", "viterbi_path", "posterior_path", "full_path", "best_alignment"} & fresh.book.names.keys():
        assert all(theirs.at(address) == fresh.lookup(address) for address in fresh.area(name))
    assert not [address for address, _ in formulas_of(fresh.book) if isinstance(theirs.at(address), tuple)]


@pytest.mark.parametrize("template", TEMPLATES)
@pytest.mark.sweep(1)
def test_templates_verify_and_pass_the_audit(built, template):
    assert xlhmm.verify(built(template), engine="formualizer").first is None
    assert OpenXmlValidator().validate(built(template)).errors == []


@needs_libreoffice
@pytest.mark.parametrize("template", TEMPLATES)
@pytest.mark.always
@pytest.mark.sweep(2)
def test_templates_verify_in_libreoffice(built, template):
    assert xlhmm.verify(built(template), engine="libreoffice", trials=0).first is None


@needs_libreoffice
def test_the_handout_has_a_page_for_each_block(built, tmp_path):
    pdf = convert(built("urns", iterations=2), tmp_path, "pdf").read_bytes()
    longer = convert(built("urns", iterations=5), tmp_path, "pdf").read_bytes()
    assert len(re.findall(rb"/Type\s*/Page\b", longer)) - len(re.findall(rb"/Type\s*/Page\b", pdf)) == 3


def test_charts_carry_values_titles_names_and_alternative_text(built):
    files = parts(built())
    charts = [xml for name, xml in files.items() if name.startswith("xl/charts/chart")]
    assert len(charts) == 11 * 2 + 2 + 9
    for xml in charts:
        assert xml.count("<numRef>") == xml.count("<numCache>") > 0
        assert xml.count("<ser>") == len(re.findall(r'<order val="\d+"/><tx>', xml))
        assert all("<title>" in axis for axis in re.findall(r'<delete val="0"/>.*?</(?:val|cat)Ax>', xml))
        assert '<smooth val="1"' not in xml
    assert "<v>0.8709" in files["xl/charts/chart1.xml"]
    assert sum(xml.count(" descr=") for name, xml in files.items() if "drawings/drawing" in name) == len(charts)


def test_inputs_are_validated_and_heads_have_notes(built):
    sheet = openpyxl.load_workbook(built()).worksheets[0]
    validated = sheet.data_validations.dataValidation
    assert all(any(cell in rule.sqref for rule in validated) for cell in ("B27", "B59", "C11", "D16", "E15", "D4"))
    assert all(cell.comment for cell in sheet["A26:U26"][0])
    assert sheet.freeze_panes == "C1"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"C11": 0.6}, "emissions of C sum to 0.9"),
        ({"D16": 0.2}, "transitions from H sum to 1.1"),
        ({"E15": 0}, "START sum to 0.5"),
        ({"B31": None}, "day 5 is blank"),
        ({"B31": 4}, "day 5 is unknown"),
        ({"B31": 2.5}, "day 5 is unknown"),
        ({"C11": 0, "C12": 0.9, "D11": 0, "D12": 0.3}, "impossible: the last path dies at day 11"),
        ({"C16": 0, "C14": 0.9, "D16": 0, "D15": 0.9}, "dies at day 33"),
        ({"C11": "lots"}, "not a number"),
        ({"C11": -0.1, "C12": 1}, "not from 0 to 1"),
        ({"C11": 1e-30, "C12": 0.9, "D11": 1e-30, "D12": 0.3}, "underflow"),
        ({"scenario": "nonsense"}, "scenario is unknown"),
        ({"smoothing": -1}, "Smoothing is negative"),
        ({"shown_iteration": 11}, "from 0 to 1"),
    ],
)
@pytest.mark.sweep(3)
def test_status_says_what_is_wrong(built, typed, words, engine):
    assert words in Evaluated(built(iterations=1), typed, engine)["status"]


@pytest.mark.parametrize("engine", ENGINES)
def test_lookalike_symbols_stay_apart_when_typed(engine, tmp_path):
    symbols = ["the", "The", "1", "01", "*", "TRUE", "=1+1", "🍦"]
    chances = {symbol: (v + 1) / 36 for v, symbol in enumerate(symbols)}
    model = {"start": {"A": 1}, "transition": {"A": {"A": 1}}, "emission": {"A": chances}}
    path = xlhmm.build(lesson_of(sequences=["the"] * 8, **model), tmp_path / "words.xlsx")
    column = Evaluated(path).area("observations")
    typed = {column[t, 0].spelt(): symbol for t, symbol in enumerate(symbols)}
    assert Evaluated(path, typed, engine)["alpha_0"] == approx(list(chances.values()))
    assert openpyxl.load_workbook(path).worksheets[0][column[0, 0].spelt()].number_format == "@"


def test_pasting_the_last_table_into_my_own_runs_further_iterations(built):
    last = Evaluated(built(), {"scenario": "reversed"})
    grid = last.area("scenario_table_11")
    pasted = {grid[r, c].qualified(""): last["HO11:HQ16"][3 * r + c] for r in range(6) for c in range(3)}
    cells = Evaluated(built(), pasted | {"scenario": "my own"})
    assert cells["perplexity"] == approx(xlhmm.trace(scenario="reversed", iterations=21).perplexity[11:])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.sweep(1)
def test_a_scenario_that_autocorrect_capitalised_is_found(built, engine, tmp_path):
    path = edited(built(iterations=1), tmp_path / "typed.xlsx", {"D4": "No-inertia"})
    assert Evaluated(path, engine=engine)["transition_0"] == [0.45] * 4
    assert xlhmm.verify(path, engine=engine, trials=0).ok


def test_answers_are_hidden_until_asked_for_and_then_live(built):
    def shown(typed):
        return " ".join(map(str, Evaluated(built(), typed).sheet("Questions")))

    assert "0.00056" not in shown({})
    assert "0.1 × 0.56 × 0.01 = 0.00056." in shown({"show_answer_3": "yes"})
    assert "0.1 × 0.315 × 0.045" in shown({"show_answers": "yes", "scenario": "no-inertia"})


def test_the_diagram_spells_out_the_chosen_node(built):
    text = " ".join(map(str, Evaluated(built()).sheet("Diagram")))
    assert "(0.009 × 0.1  +  0.063 × 0.8) × 0.7  =  0.03591" in text


def test_decoding_scores_swapped_states(tmp_path):
    lesson = lesson_of(observations="1 1 1 3 3 3", known_states="H H H C C H")
    assert Evaluated(xlhmm.build(lesson, tmp_path / "known.xlsx"))["Decoding!I5:J5"] == approx([1 / 6, 5 / 6])


@pytest.mark.sweep(3)
@pytest.mark.parametrize("template", TEMPLATES)
def test_no_conditional_format_refers_straight_to_another_sheet(built, template):
    """Google Sheets allows that only through INDIRECT."""
    sheets = "".join(text for name, text in parts(built(template)).items() if name.startswith("xl/worksheets/sheet"))
    rules = [re.sub('"[^"]*"', "", rule) for rule in re.findall("<formula>(.*?)</formula>", sheets)]
    assert rules
    assert [rule for rule in rules if re.search(r"!|(?<!&)\b[a-z]", rule)] == []
