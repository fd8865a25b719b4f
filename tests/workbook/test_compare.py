"""Several models scoring the same data."""

import math
from dataclasses import replace

import pytest
from helpers import ENGINES, WEATHER, Evaluated, enumerate_paths, random_document
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xlhmm

NEVER_THREE = WEATHER | {
    "sequences": ["1 2", "1 3 1"],
    "compare": ["dry", "initial", "same"],
    "scenarios": {"dry": {"emission": {"C": {"1": 1}, "H": {"2": 1}}}, "same": {}},
}
FAR = {
    "family": "gaussian",
    "learning": False,
    "observations": [90.0] * 30 + [0.0] * 30,
    "start": {"A": 1},
    "transition": {"A": {"A": 0.9, "B": 0.1}, "B": {"B": 0.9, "STOP": 0.1}},
    "emission": {"A": {"mean": 90, "sd": 1}, "B": {"mean": 0, "sd": 1}},
    "scenarios": {"backwards": {"emission": {"A": {"mean": 0, "sd": 1}, "B": {"mean": 90, "sd": 1}}}},
    "compare": ["initial", "backwards"],
    "sheets": ["compare"],
}


def compared(template, **changes):
    lesson = xlhmm.load_lesson(template, iterations=0)
    return replace(lesson, compare=tuple(lesson.scenarios)[:3], **changes)


def test_the_values_of_the_book(built):
    traced = {name: [cell for row in rows for cell in row] for name, rows in xlhmm.trace("cpg").as_names().items()}
    for names in (traced, Evaluated(built("cpg"))):
        assert names["compared_log_likelihood"][:2] == approx([-5.05730388, -7.89081101])
        assert [names["log_odds"][t] for t in (0, 1, 2, 3, 10)] == approx(
            [0, 1.81263, 2.275257, 4.087887, -2.523756], abs=1e-6
        )
        assert names["compared_choice"][:2] == ["initial", "outside"]


@given(st.integers(0, 999))
def test_the_likelihoods_agree_with_listing_the_paths(seed):
    lesson = xlhmm.load_lesson(random_document(seed, most_states=3, most_steps=5))
    lesson = replace(lesson, compare=tuple(lesson.scenarios))
    for sequence, row in zip(lesson.sequences, xlhmm.trace(lesson).as_names()["compared_log_likelihood"], strict=True):
        totals = [sum(enumerate_paths(lesson.first_table(name), sequence).values()) for name in lesson.compare]
        assert row == [approx(math.log(total)) if total else "−∞" for total in totals]


@pytest.mark.sweep(2)
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "lesson",
    [
        NEVER_THREE,
        FAR,
        NEVER_THREE | {"start": "stationary"},
        compared("umbrella"),
        compared("earthquakes", sheets=("compare",)),
        compared("left-to-right", room=25),
    ],
)
def test_the_sheet_is_right(lesson, engine, tmp_path):
    assert xlhmm.verify(xlhmm.build(lesson, tmp_path / "book.xlsx"), engine=engine, trials=3).ok


def test_an_impossible_sequence_loses_and_the_earlier_model_wins_a_tie(tmp_path):
    cells = Evaluated(xlhmm.build(NEVER_THREE, tmp_path / "book.xlsx"))
    assert (cells["compared_log_likelihood"][3], cells["log_odds"][3:]) == ("−∞", ["−∞", "−∞"])
    assert cells["compared_choice"] == ["dry", "initial"] and not cells.errors()


def test_a_model_that_fits_terribly_still_gets_its_number(tmp_path):
    _, backwards = Evaluated(xlhmm.build(FAR, tmp_path / "book.xlsx"))["compared_log_likelihood"]
    assert backwards == approx(-31 * 90**2 / 2, rel=1e-3)


def test_typing_in_either_table_changes_the_comparison(built):
    cells = Evaluated(built("cpg"))
    for table, model in ((cells.area("transition_0"), 0), (cells.area("scenario_table_2")[4:, :], 1)):
        typed = Evaluated(built("cpg"), {table[2, 1].qualified(""): 0.01})["compared_log_likelihood"]
        assert [a != b for a, b in zip(typed[:2], cells["compared_log_likelihood"], strict=False)] == [
            model == 0,
            model == 1,
        ]


def test_check_passes_over_the_comparison_in_a_trace(tmp_path):
    (tmp_path / "trace.txt").write_text(xlhmm.trace("recogniser").as_text(), encoding="utf-8")
    assert xlhmm.check("recogniser", tmp_path / "trace.txt").ok


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"compare": ["initial"]}, "two or more different scenarios"),
        ({"compare": ["initial", "initial"]}, "two or more different scenarios"),
        ({"compare": ["initial", "wet"]}, "compare: unknown scenario 'wet'"),
        ({"clamped": True}, "compare cannot be combined with clamped"),
        (
            {"tied": {"transition": [["C", "H"]]}, "transition": {"C": {"C": 0.5, "H": 0.5}}},
            "compare cannot be combined with tied",
        ),
    ],
)
def test_refusals(changes, said):
    with pytest.raises(xlhmm.InputError, match=said):
        xlhmm.load_lesson(NEVER_THREE | changes)


def test_each_model_is_described_beside_the_verdicts(built):
    cells = Evaluated(built("cpg")).sheet("Compare")
    assert "Inside an island, where G often follows C." in cells
    assert "The rest of the genome, where G seldom follows C." in cells


def test_an_answer_says_so_when_a_model_gives_a_sequence_no_chance(tmp_path):
    question = {"ask": "?", "answer": "{compared_log_likelihood[2, dry]} and {log_odds[4]}"}
    path = xlhmm.build(NEVER_THREE | {"questions": [question]}, tmp_path / "asked.xlsx")
    assert Evaluated(path, {"show_answers": "yes"})["Questions!G7"] == "(no finite value) and (no finite value)"
