"""Files made by earlier releases. Those in tests/released/ are never rebuilt."""

import re
from pathlib import Path

import pytest
from helpers import Evaluated, book_of, near
from pytest import approx

import xlhmm

RELEASED = Path(__file__).parent / "released"
each_workbook = pytest.mark.parametrize("path", sorted(RELEASED.glob("*.xlsx")), ids=lambda path: path.stem)


@each_workbook
def test_workbooks_of_earlier_releases_still_verify_and_rebuild(path, tmp_path):
    assert xlhmm.verify(path, engine="formualizer").first is None
    rebuilt = Evaluated(xlhmm.build(path, tmp_path / "again.xlsx"))
    assert rebuilt["perplexity"] == approx(Evaluated(path)["perplexity"])


@each_workbook
def test_a_rebuilt_workbook_has_the_same_values_under_the_same_names(path, tmp_path):
    old = book_of(path, stored=True)
    new = book_of(xlhmm.build(path, tmp_path / "again.xlsx", exercise="exercise" in path.stem), stored=True)
    assert old.names.keys() <= new.names.keys()
    # Typing over table 0 adds a scenario when the workbook is rebuilt.
    changing = "go_|xlhmm_" + "|scenario|chosen" * ("typed" in path.stem)
    for name in (name for name in old.names if not re.match(changing, name)):
        assert [new.at(cell) for cell in new.names[name]] == [near(old.at(cell)) for cell in old.names[name]], name


@each_workbook
def test_trace_new_and_check_read_them(path, tmp_path):
    traced = xlhmm.trace(path)
    assert traced.trellises[0].posterior.ravel() == approx(Evaluated(path)["posterior_0"])
    assert xlhmm.trace(xlhmm.new(tmp_path / "lesson.toml", path)).perplexity == approx(traced.perplexity)
    (tmp_path / "answers.csv").write_text(traced.as_csv(), encoding="utf-8")
    assert xlhmm.check(path, tmp_path / "answers.csv").ok


def test_a_lesson_file_of_format_1():
    saved = Evaluated(RELEASED / "format-1-typed-and-saved.xlsx")
    assert xlhmm.trace(RELEASED / "format-1-lesson.toml").perplexity == approx(saved["perplexity"])
