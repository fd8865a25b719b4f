"""Filtering, logarithms, a path of one's own, the books' letters, questions' arithmetic and the choice of sheets."""

import numpy as np
import openpyxl
import pytest
from helpers import ENGINES, Evaluated, book_of, dense, edited, enumerate_paths, lesson_of, random_document
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xlhmm
from xlhmm.commands.saving import plan_workbook
from xlhmm.lesson.diagnostics import possible_paths
from xlhmm.lesson.table import Table
from xlhmm.messages import silent
from xlhmm.reading.lesson_file import parse_lesson
from xlhmm.spreadsheet.package import package

lessons = st.integers(0, 10**6).map(lambda seed: parse_lesson(random_document(seed, 3, 5), "random"))


def last_state(lesson, sequence):
    """p(the state at the last step | the sequence so far), by listing the paths of a chain that does not stop."""
    table, shares = lesson.table, np.zeros(len(lesson.states))
    for path, weight in enumerate_paths(Table(table.start, table.transition, None, table.emission), sequence).items():
        shares[path[-1]] += weight
    return shares / shares.sum()


@given(lessons)
def test_filtering_prediction_and_forecast_equal_enumeration(lesson):
    names = xlhmm.trace(lesson).as_names()
    for span, sequence in zip(lesson.spans, lesson.sequences, strict=True):
        for step, t in enumerate(span):
            assert names["filtered"][t] == approx(last_state(lesson, sequence[: step + 1]))
            assert names["predicted"][t] == approx(last_state(lesson, (*sequence[:step], -1)))
    assert names["forecast"][1] == approx(last_state(lesson, (*lesson.sequences[-1], -1, -1)))


@given(lessons)
def test_the_possible_paths_are_those_that_enumeration_finds(lesson):
    weights = enumerate_paths(lesson.table, lesson.sequences[0])
    assert possible_paths(lesson, 250) == [path for path, weight in weights.items() if weight]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.exhaustive
def test_decoding_is_right_where_a_state_falls_1e308_behind_and_wins(engine, tmp_path):
    lesson = lesson_of(observations="1 " * 400 + "3 " * 401, transition={"C": {"C": 1}, "H": {"H": 1}}, iterations=0)
    (tmp_path / "far.xlsx").write_bytes(package(plan_workbook(lesson)[1], silent).content)  # `build` refuses it
    cells = Evaluated(tmp_path / "far.xlsx", engine=engine)
    assert "underflow" in cells["status"]
    assert cells["viterbi_path"] == ["H"] * 801
    assert cells["log_viterbi"] == approx(np.ravel(xlhmm.trace(lesson).as_names()["log_viterbi"]))
    assert cells["my_path_log_probability"] == approx(np.log(0.5) + 400 * np.log(0.1) + 401 * np.log(0.7))
    assert cells["stay"] == ["∞", "∞"]


def test_my_path_is_an_input_that_may_be_impossible_or_misspelt(built, tmp_path):
    path = edited(built("splice-site"), tmp_path / "mine.xlsx", {"Decoding!F15": "I"})
    assert [Evaluated(path)[name] for name in ("my_path_log_probability", "my_path_share")] == ["−∞", 0]
    assert xlhmm.verify(path, engine="formualizer").first is None
    assert "not a state" in Evaluated(path, {"Decoding!F15": "X"})["Decoding!B10"]


def test_a_stationary_distribution_that_stops_being_unique_shows_dashes(built):
    cells = Evaluated(built("umbrella"), {"D13": 1, "D14": 0, "E13": 0, "E14": 1})
    assert (cells["stationary"], cells.errors()) == (["–", "–"], [])
    assert "stationary" not in book_of(built()).names


@pytest.mark.parametrize(
    ("notation", "heads"),
    [("rabiner", {"α(H)", "γ(H)", "ξ(C→H)", "δ(H)", "ψ(H)"}), ("Durbin", {"f(H)", "b(H)", "v(H)", "log v(H)"})],
)
@pytest.mark.sweep(1)
def test_the_letters_change_and_no_number_does(built, notation, heads, tmp_path):
    cells, paper = Evaluated(built(iterations=1, notation=notation)), Evaluated(built(iterations=1))
    assert heads <= {*cells.sheet("Trellises"), *cells.sheet("Decoding")}
    assert cells["C27:U60"] == paper["C27:U60"]
    text = xlhmm.trace(built(iterations=1, notation=notation)).as_text()
    (tmp_path / "trace.txt").write_text(text, encoding="utf-8")
    assert xlhmm.check("icecream", tmp_path / "trace.txt").ok


def test_trace_prints_arcs_backpointers_and_the_probability_of_the_data():
    traced = xlhmm.trace(iterations=0)
    names, text = traced.as_names(), traced.as_text()
    assert names["arcs_0"][1] == approx([0.021, 0.003, 0.109, 0.868], abs=5e-4)
    assert names["backpointers"][:3] == [[None, None], ["C", "H"], ["C", "H"]]
    assert all(words in text for words in ("p(H→H)", "backpointers of H", "p(data) 9.12756e-19"))


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("1 + 2 × 3", "7"),
        ("(1 + 2) * 3 / 4", "2.25"),
        ("8 ÷ 4 ÷ 2", "1"),
        ("start_0[C] − 1 - -0.25", "-0.2500"),
        ("stay[H] × filtered[1, C]", "4.375"),
        ("1 ÷ (start_0[C] - start_0[H])", "(no finite value)"),
    ],
)
@pytest.mark.sweep(2)
def test_arithmetic_in_an_answer(written, shown, tmp_path):
    lesson = lesson_of(observations="1 3", questions=[{"ask": "?", "answer": f"<{{{written}}}>"}])
    path = xlhmm.build(lesson, tmp_path / "asked.xlsx")
    assert Evaluated(path, {"show_answers": "yes"})["Questions!G7"] == f"<{shown}>"
    assert xlhmm.verify(path, engine="formualizer").first is None


def test_an_answer_may_name_the_chance_of_stopping_with_or_without_its_row(tmp_path):
    transition = {"C": {"C": 0.8, "H": 0.1, "STOP": 0.1}, "H": {"C": 0.25, "H": 0.5, "STOP": 0.25}}
    questions = [{"ask": "?", "answer": "{stop_0[H]} or {stop_0[STOP, H]}"}]
    lesson = lesson_of(observations="1 3", transition=transition, questions=questions)
    assert (
        Evaluated(xlhmm.build(lesson, tmp_path / "asked.xlsx"), {"show_answers": "yes"})["Questions!G7"]
        == "0.25 or 0.25"
    )


@pytest.mark.parametrize(
    "written", ["1 +", "(1", "1 2", "filtered[9, C]", "forecast[6, C]", "filtered_0[1, C]", "1 ^ 2", ""]
)
def test_arithmetic_that_cannot_be_read_is_refused(written):
    with pytest.raises(xlhmm.InputError, match="question 1: "):
        lesson_of(observations="1 3", questions=[{"ask": "?", "answer": f"{{{written}}}"}])


def visible(path):
    return [sheet.title for sheet in openpyxl.load_workbook(path, read_only=True) if sheet.sheet_state == "visible"]


def test_the_tabs_follow_a_lecture_and_a_lesson_may_choose_among_them(built, tmp_path):
    assert visible(built())[:6] == ["Trellises", "Model", "Diagram", "All paths", "Filtering", "Decoding"]
    assert not {"Shown", "Checks"} & set(visible(built()))
    path = xlhmm.build(lesson_of(observations="1 3", sheets=["All paths"]), tmp_path / "few.xlsx")
    assert visible(path) == ["Trellises", "All paths"]
    assert {"viterbi_path", "filtered", "stay"} <= book_of(path).names.keys()
    assert xlhmm.load_lesson(path).sheets == ("all_paths",)
    with pytest.raises(xlhmm.InputError, match="did you mean 'samples'"):
        lesson_of(observations="1", sheets=["sample"])


@pytest.mark.parametrize(
    "options", [{}, {"algorithm": "viterbi"}, {"learning": False, "iterations": 0}, {"room": 12}], ids=str
)
@pytest.mark.parametrize("states", [2, 5])
@pytest.mark.sweep(1)
def test_with_many_symbols_the_trellis_stays_on_the_first_screen(states, options, tmp_path):
    path = xlhmm.build(dense(states, 20, 9, **options), tmp_path / "tall.xlsx")
    assert book_of(path).names["alpha_0"].top == 27
    assert xlhmm.verify(path, engine="formualizer").first is None


def test_every_viterbi_block_has_its_step_numbers(built):
    cells = Evaluated(built(algorithm="viterbi"))
    assert cells["V27:V59"] == cells["AP27:AP59"] == list(range(1, 34))
