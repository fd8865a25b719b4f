"""Small lessons that HMM software gets wrong, each in the workbook's formulas and in the reference."""

from math import log

import pytest
from helpers import ENGINES, Evaluated, lesson_of, run, write_lesson
from pytest import approx

import xlhmm

ONLY_X = {state: {"x": 1} for state in "ABC"}
CASES = {
    "one-step": (
        {"observations": "3"},
        {"log_likelihood": [log(0.4)], "posterior_0": [0.125, 0.875], "transition_1": [0.8, 0.2, 0.2, 0.8]},
    ),
    "long": ({"observations": "2 " * 500}, {"log_likelihood": [-804.718956], "posterior_0": [0.5] * 1000}),
    "two-sequences": ({"sequences": ["1 1", "3 3"]}, {"log_likelihood": [log(0.045796)], "transition_1": [0.934579]}),
    "missing": (
        {"observations": "1 ? 3"},
        {
            "log_likelihood": [log(0.1276)],
            "posterior_0": [0.800940, 0.199060, 0.5, 0.5, 0.199060],
            "emission_1": [0.800940, 0.199060, 0, 0],
        },
    ),
    "tie": (
        {"observations": "2 2 2", "algorithm": "viterbi"},
        {
            "log_likelihood": [log(0.00256)],
            "viterbi_path": ["C"] * 3,
            "emission_1": [0, 0.1, 1, 0.2, 0, 0.7],
            "transition_1": [1, 0.2, 0, 0.8],
        },
    ),
    "unreached-state": (
        {"observations": "1 2 3", "start": {"C": 1}, "transition": {"C": {"C": 1}, "H": {"C": 0.2, "H": 0.8}}},
        {"log_likelihood": [log(0.014)], "emission_2": [1 / 3, 0.1, 1 / 3, 0.2, 1 / 3, 0.7]},
    ),
    "unreached-state-that-fits-better": (  # its scaled β grows as 7 to the power of the steps
        {"observations": "3 " * 400, "start": {"C": 1}, "transition": {"C": {"C": 1}, "H": {"H": 1}}},
        {"log_likelihood": [400 * log(0.1), 0], "posterior_0": [1, 0] * 400},
    ),
    "unused-symbol": (
        {"observations": "1 1 2"},
        {"log_likelihood": [log(0.0428)], "emission_1": [0.711532, None, None, None, 0, 0]},
    ),
    "smoothed": (
        {"observations": "1 1 2", "smoothing": 0.5, "frozen": ["start"]},
        {"emission_1": [None] * 4 + [0.120009], "transition_1": [0.750645], "start_1": [0.5, 0.5]},
    ),
    "awkward-symbols": (
        {
            "observations": ["the", "The", "*", "=1+1", "?", "the"],
            "start": {"A": 0.6, "a": 0.4},
            "transition": {"A": {"A": 0.3, "a": 0.7}, "a": {"A": 0.6, "a": 0.4}},
            "emission": {
                "A": {"the": 0.4, "The": 0.3, "*": 0.1, "=1+1": 0.1, "?": 0.1},
                "a": {"the": 0.05, "The": 0.1, "*": 0.2, "=1+1": 0.25, "?": 0.4},
            },
        },
        {
            "log_likelihood": [-9.589956, -8.855606],
            "viterbi_path": list("AAaAaA"),
            "observations": ["the", "The", "*", "=1+1"],
        },
    ),
    "no-such-path": (
        {
            "observations": "x x",
            "iterations": 0,
            "start": {"A": 0.4, "B": 0.3, "C": 0.3},
            "transition": {"A": {"A": 1}, "B": {"C": 1}, "C": {"C": 1}},
            "emission": ONLY_X,
        },
        {"viterbi_path": ["A", "A"], "posterior_path": ["A", "C"]},
    ),
}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", CASES)
@pytest.mark.sweep(2)
def test_the_right_result(case, engine, tmp_path):
    """Each list gives the leading cells of a defined name, with None where no value is published."""
    document, results = CASES[case]
    lesson = lesson_of(**document)
    path = xlhmm.build(lesson, tmp_path / "case.xlsx")
    cells, traced = Evaluated(path, engine=engine), xlhmm.trace(lesson).as_names()
    for name, wanted in results.items():
        for found in (cells[name], [value for row in traced[name] for value in row]):
            assert [None if w is None else f for f, w in zip(found, wanted, strict=False)] == approx(wanted, abs=1e-6)
    assert cells["status"].startswith("OK")
    assert not cells.errors()
    assert xlhmm.verify(path, engine=engine, trials=3 if engine == "formualizer" else 0).first is None
    assert cells["Decoding!B10"].startswith("Warning") == (case == "no-such-path")


NO_THREES = {"C": {"1": 0.8, "2": 0.2, "3": 0}, "H": {"1": 0.3, "2": 0.7, "3": 0}}
SHORT_ROW = {"C": {"C": 0.8, "H": 0.2}, "H": {"C": 0.2, "H": 0.7}}


@pytest.mark.sweep(1)
@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({"observations": "1 2 4 3"}, ["'4'", "step 3", "1, 2, 3"]),
        ({"observations": "1 2 3", "transition": SHORT_ROW}, ["transition.H", "0.9"]),
        ({"observations": "1 2 1 1 2 1 3 2", "emission": NO_THREES}, ["step 7"]),
    ],
)
def test_bad_lessons_exit_2_and_write_nothing(document, words, tmp_path):
    result = run("build", write_lesson(tmp_path, **document), cwd=tmp_path)
    assert result.returncode == 2
    assert all(word in result.stderr for word in ["lesson.toml", *words])
    assert not (tmp_path / "output").exists()
