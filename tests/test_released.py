"""Files made by earlier releases. Those in tests/released/ are never rebuilt."""

import json
import re

import pytest
from helpers import RELEASED, Evaluated, book_of, edited, near, needs_libreoffice
from office import delete_sheet, insert_columns, insert_rows, rename_sheet
from pinned import draws_of, names_of
from pytest import approx

import xlhmm

ALWAYS = re.compile("format-1|format-2-(silent|pair)$")
each_workbook = pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, id=path.stem, marks=[] if ALWAYS.match(path.stem) else pytest.mark.exhaustive)
        for path in sorted(RELEASED.glob("*.xlsx"))
    ],
)

TEMPLATES = json.loads((RELEASED / "format-2-templates.json").read_text())


@pytest.mark.sweep(9)
@pytest.mark.parametrize("template", TEMPLATES)
def test_a_template_keeps_its_names_with_their_shapes_and_values(template, built):
    now, is_plain = names_of(built(template)), "draws" in TEMPLATES[template]
    for name, (rows, columns, texts, numbers, address) in TEMPLATES[template]["names"].items():
        assert now[name][:4] == [rows, columns, texts, approx(numbers, abs=1e-3)], name
        assert now[name][4] == address or not is_plain, name


@pytest.mark.parametrize("template", [name for name, record in TEMPLATES.items() if "draws" in record])
def test_a_seed_keeps_drawing_the_same_data(template):
    assert draws_of(template) == TEMPLATES[template]["draws"]


@each_workbook
def test_workbooks_of_earlier_releases_still_verify_and_rebuild(path, tmp_path):
    assert xlhmm.verify(path, engine="formualizer").first is None
    rebuilt = Evaluated(xlhmm.build(path, tmp_path / "again.xlsx"))
    assert rebuilt["perplexity"] == approx(Evaluated(path)["perplexity"])


@each_workbook
def test_a_rebuilt_workbook_has_the_same_values_under_the_same_names(path, tmp_path):
    old = book_of(path, stored=True)
    new = book_of(xlhmm.build(path, tmp_path / "again.xlsx"), stored=True)
    assert {name for name in old.names if not re.match("your_|go_(worksheet|following)", name)} <= new.names.keys()
    # Typing over table 0 adds a scenario when the workbook is rebuilt.
    changing = "go_|xlhmm_|your_" + "|scenario|chosen" * ("typed" in path.stem)
    for name in (name for name in old.names if not re.match(changing, name)):
        assert [new.at(cell) for cell in new.names[name]] == [near(old.at(cell)) for cell in old.names[name]], name


@each_workbook
def test_trace_new_and_check_read_them(path, tmp_path):
    traced = xlhmm.trace(path)
    if "posterior_0" not in book_of(path).names:  # a pair HMM, whose answers cannot be checked
        assert traced.as_names()["matches"][0] == approx(Evaluated(path)["matches"][: len(traced.lesson.seconds[0])])
        return
    assert traced.trellises[0].posterior.ravel() == approx([p for p in Evaluated(path)["posterior_0"] if p != ""])
    assert xlhmm.trace(xlhmm.new(tmp_path / "lesson.toml", path)).perplexity == approx(traced.perplexity)
    (tmp_path / "answers.csv").write_text(traced.as_csv(), encoding="utf-8")
    assert xlhmm.check(path, tmp_path / "answers.csv").ok


def test_a_lesson_file_of_format_1():
    saved = Evaluated(RELEASED / "format-1-typed-and-saved.xlsx")
    assert xlhmm.trace(RELEASED / "format-1-lesson.toml").perplexity == approx(saved["perplexity"])


@each_workbook
def test_a_copy_that_was_saved_again_has_no_false_edits(path, tmp_path):
    verdict = xlhmm.verify(edited(path, tmp_path / "copy.xlsx", {}), engine="formualizer", trials=0)
    assert (verdict.first, verdict.rewritten, verdict.unchecked) == (None, (), ())
    assert "Compared: " in verdict.as_text() and "log_likelihood" in verdict.names
    assert ("other formulas were not checked" in verdict.as_text()) == path.stem.startswith("format-1")


def damaged(name, place, change, folder):
    """The verdict on a copy with one cell changed, and that cell. It is the last of a defined name, or an address."""
    path = RELEASED / f"format-{name}.xlsx"
    names = book_of(path).names
    cell = names[place][-1, -1].qualified("").replace("$", "") if place in names else place
    return xlhmm.verify(edited(path, folder / "bad.xlsx", {cell: change}), engine="formualizer"), cell


@pytest.mark.parametrize(
    ("name", "place", "change"),
    [
        ("1-icecream", "Trellises!D29", "=0.03591"),  # which is right on its own inputs
        ("1-five-states-viterbi", "Decoding!D14", '="A"'),
        ("1-scaled-exercise", "alpha_0", 0.25),
        ("2-poisson", "rate_1", lambda formula: formula + "*1.001"),
        ("2-silent", "data_probability", lambda formula: formula + "*1.001"),
        ("2-pair", "matches", 0.5),
        ("2-first-order", "baseline", lambda formula: formula + "*1"),  # no documented name can vouch for these
        ("2-exercise", "events", 3),
    ],
)
def test_a_damaged_workbook_fails_at_the_damaged_cell(name, place, change, tmp_path):
    verdict, cell = damaged(name, place, change, tmp_path)
    assert f"{verdict.first.sheet}!{verdict.first.cell}" == cell


def test_damage_to_an_unnamed_cell_of_format_1_shows_in_the_names_that_it_feeds(tmp_path):
    verdict, _ = damaged("1-icecream", "Trellises!G29", lambda formula: formula + "*2", tmp_path)
    assert verdict.first.meaning == "posterior_0, row 3, column 1"


def test_a_changed_formula_passes_if_its_name_vouches_for_it(tmp_path):
    verdict, cell = damaged("2-first-order", "alpha_0", lambda formula: formula + "*1", tmp_path)
    assert (verdict.first, verdict.rewritten) == (None, (cell,))


@needs_libreoffice
@pytest.mark.always
def test_format_1_is_followed_by_its_names(office, tmp_path):
    edits = rename_sheet("Trellises", "Lecture"), delete_sheet("Samples"), insert_rows("Lecture", 24)
    path = office.edit(RELEASED / "format-1-icecream.xlsx", tmp_path / "mine.xlsx", *edits)
    assert xlhmm.verify(path, engine="formualizer").first is None
    wider = office.edit(path, tmp_path / "wider.xlsx", insert_columns("Lecture", "F"))
    with pytest.raises(xlhmm.InputError, match="rows or columns have been inserted or deleted within beta_0"):
        xlhmm.verify(wider, engine="formualizer")
