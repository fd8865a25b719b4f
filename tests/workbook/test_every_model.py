"""What every model, or every chain, has: the same objects, the same sheets, seeds, exercises and one status."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from helpers import RELEASED, TEMPLATES, WEATHER, Evaluated, book_of, edited, filled, random_document, run
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import KINDS, by_listing, random_network
from pytest import approx

import xlhmm
from xlhmm import limits
from xlhmm.lesson.document import as_document
from xlhmm.lesson.sampling import draw

CHAINS = {"tied": "tied", "second order": "trigram", "factors": "factored", "interpolation": "interpolation"}
SET_AS_WORK = [kind for kind in KINDS if kind != "pair"]
UNDERFLOWING = {
    "observations": "x" * 130 + "y" * 150,
    "iterations": 0,
    "start": {"A": 0.5, "B": 0.5, "C": 0},
    "transition": {"A": {"A": 1}, "B": {"B": 1}, "C": {"C": 1}},
    "emission": {"A": {"x": 0.999, "y": 0.001}, "B": {"x": 0.001, "y": 0.999}, "C": {"x": 0.001, "y": 0.999}},
}


@pytest.mark.parametrize("template", TEMPLATES)
def test_every_model_keeps_the_promises_of_the_python_page(template):
    traced = xlhmm.trace(template, iterations=0)
    lesson, trellis, names = traced.lesson, traced.trellises[0], traced.as_names()
    assert type(lesson) is xlhmm.Lesson
    n = len(lesson.nodes)
    assert (lesson.table.start.shape, lesson.table.transition.shape[-2:], len(lesson.table.emission)) == (
        (n,),
        (n, n),
        n,
    )
    if not lesson.as_printed:
        assert lesson.table.leaving.sum(axis=-1) == approx(1) or lesson.paired
    alpha, beta = trellis.alpha_beta(traced.scaled)
    assert alpha.shape == beta.shape == trellis.alpha_beta(True)[0].shape == (len(trellis.posterior), n)
    assert lesson.paired or (alpha.tolist(), trellis.posterior.tolist()) == (names["alpha_0"], names["posterior_0"])
    assert traced.paths()["viterbi_path"]


@given(seed=st.integers(0, 10**6))
def test_the_two_recurrences_agree_on_plain_lessons(seed):
    plain = xlhmm.load_lesson(random_document(seed))
    network = plain.network
    scenarios = {name: replace(each, table=network.table(each.table.values)) for name, each in plain.scenarios.items()}
    by_arcs = xlhmm.trace(
        replace(plain, expansion=network, table=network.table(plain.table.values), scenarios=scenarios)
    )
    dense = xlhmm.trace(plain)
    assert by_arcs.perplexity[0] == approx(dense.perplexity[0])
    assert by_arcs.trellises[0].posterior == approx(dense.trellises[0].posterior, abs=1e-9)
    assert by_arcs.trellises[0].alpha_beta(True)[0] == approx(dense.trellises[0].alpha_beta(True)[0], abs=1e-9)
    assert by_arcs.tables[1].values == approx(dense.tables[1].values, abs=1e-9)


@pytest.mark.sweep(2)
@pytest.mark.parametrize("template", CHAINS.values())
def test_a_chain_has_every_sheet_and_the_two_recurrences_agree_in_it(template, built):
    cells = Evaluated(built(template), {"shown_iteration": 1})
    assert {"Model", "Diagram", "All paths", "Filtering", "Decoding", "Samples"} <= cells.book.sheets.keys()
    assert math.log(cells["data_probability"]) == approx(cells["log_likelihood"][1])
    columns = cells.area("posterior_0").columns
    assert [cells.area(name).columns for name in ("filtered", "predicted", "forecast")] == [columns] * 3


def _probability(kind, document, words):
    """Of one sequence, by listing its paths."""
    return math.exp(next(by_listing(kind, document | {"sequences": [list(words)], "frozen": []}))[0])


@pytest.mark.parametrize("kind", ["tied", "second order", "factors"])
@given(seed=st.integers(0, 10**6))
@settings(max_examples=6)
def test_the_forecast_of_the_next_symbol_agrees_with_listing_all_paths(kind, seed):
    document = random_network(kind, seed, most_steps=2) | {"smoothing": 0}
    traced, words = xlhmm.trace(document), document["sequences"][-1]
    if not traced.lesson.has_stop:
        longer = [_probability(kind, document, [*words, symbol]) for symbol in traced.lesson.symbols]
        assert traced.as_names()["forecast_observation"][0] == approx(np.divide(longer, sum(longer)))
    assert np.sum(traced.as_names()["forecast_observation"], axis=1) == approx(np.ones(5))


def test_the_expected_measurement_is_forecast():
    names = xlhmm.trace("thermometer").as_names()
    assert names["forecast_observation"] == approx(np.array(names["forecast"]) @ np.array(names["mean_0"]).T)


@pytest.mark.parametrize("template", ["three-cones", "trigram"])
@pytest.mark.sweep(1)
def test_the_probabilities_of_all_my_paths_add_up_to_that_of_the_data(template, built):
    lesson, cells = xlhmm.load_lesson(template), Evaluated(built(template))
    places, total = [cells.area("my_path")[t, 0].qualified("") for t in range(len(lesson.words))], 0
    for path in itertools.product(lesson.states, repeat=len(places)):
        total += Evaluated(built(template), dict(zip(places, path, strict=True)))["my_path_probability"]
    assert total == approx(cells["data_probability"])


def test_a_lesson_may_give_my_path(tmp_path):
    document = WEATHER | {"observations": "3 1 3", "my_path": "H H C", "room": 5}
    right = math.log(0.5 * 0.7 * 0.8 * 0.1 * 0.2 * 0.1)
    path = xlhmm.build(document, tmp_path / "mine.xlsx")
    assert (Evaluated(path)["my_path"][:3], Evaluated(path)["my_path_log_probability"]) == (list("HHC"), approx(right))
    assert xlhmm.verify(path, engine="formualizer", trials=3).ok
    for lesson in (document, path, xlhmm.new(tmp_path / "again.toml", path)):
        assert xlhmm.trace(lesson).as_names()["my_path_log_probability"] == [[approx(right)]]
    typed = edited(path, tmp_path / "typed.xlsx", {book_of(path).names["my_path"][0, 0].qualified(""): "C"})
    assert xlhmm.load_lesson(typed).my_path == ("C", "H", "C")


@pytest.mark.parametrize(("value", "words"), [("H H", "2 labels for 3 steps"), ("H X C", "my_path, step 2: unknown")])
def test_a_wrong_my_path_is_refused(value, words):
    with pytest.raises(xlhmm.InputError, match=words):
        xlhmm.load_lesson(WEATHER | {"observations": "3 1 3", "my_path": value})


@pytest.mark.exhaustive
def test_my_path_may_pass_through_what_cannot_occur(tmp_path):
    moves = {"A": 0.5, "B": 0.5}
    document = {
        "order": 2,
        "states": ["A", "B", "C"],
        "observations": "x x x",
        "start": {"A": 1},
        "transition": {"START": {"A": moves}, "A": {"A": moves, "B": {"A": 1}}, "B": {"A": moves}},
        "emission": {state: {"x": 1} for state in "ABC"},
    }
    for path, right in (("A B A", math.log(0.5)), ("A B B", "−∞"), ("A C A", "−∞"), ("B A A", "−∞")):
        built = xlhmm.build(document | {"my_path": path}, tmp_path / "second.xlsx", iterations=0)
        assert Evaluated(built)["my_path_log_probability"] == approx(right)
        assert xlhmm.verify(built, engine="formualizer").ok


@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"tied": {"emission": [["B", "C"]]}},
        {"silent": ["C"], "emission": {s: UNDERFLOWING["emission"][s] for s in "AB"}}
        | {"transition": UNDERFLOWING["transition"] | {"C": {"A": 1}}},
    ],
    ids=["plain", "tied", "silent"],
)
@pytest.mark.sweep(1)
def test_a_state_that_scaling_has_lost_is_refused(keys, algorithm, tmp_path):
    with pytest.raises(xlhmm.InputError, match="underflow"):
        xlhmm.build(UNDERFLOWING | keys, tmp_path / "faint.xlsx", algorithm=algorithm)


@pytest.mark.parametrize("kind", [kind for kind in SET_AS_WORK if kind != "interpolation"])
def test_seeds_draw_each_sequence_as_often_as_the_model_says(kind):
    document = random_network(kind, 3, most_steps=2) | {"smoothing": 0, "sequences": [["?"]]}
    lesson = xlhmm.load_lesson(document, seed=0, steps=2)
    drawn = Counter(draw(lesson, seed).words for seed in range(1500))
    chances = {words: _probability(kind, document, words) for words in itertools.product(lesson.symbols, repeat=2)}
    assert [drawn[words] / 1500 for words in chances] == approx(
        np.divide([*chances.values()], sum(chances.values())), abs=0.04
    )


def test_steps_draws_data_for_a_lesson_that_has_none(tmp_path):
    lesson = xlhmm.load_lesson(WEATHER, seed=4, steps=12)
    assert (len(lesson.words), len(lesson.known_states)) == (12, 12)
    assert lesson.words == xlhmm.load_lesson(WEATHER | {"observations": "1" * 12}, seed=4).words
    (tmp_path / "class.txt").write_text("Ann\nBo\n")
    keys = [key for _, key in xlhmm.build_roster(WEATHER, tmp_path / "class.txt", tmp_path / "week", steps=7)]
    assert len({xlhmm.load_lesson(key).words for key in keys if len(xlhmm.load_lesson(key).words) == 7}) == 2


@pytest.mark.parametrize(
    ("lesson", "options", "words"),
    [
        (WEATHER, {"steps": 5}, "give --seed N too"),
        (WEATHER, {"steps": 0, "seed": 1}, "--steps is 0"),
        (WEATHER, {"steps": 5, "seed": 1, "observations": [1, 2]}, "give one of the two"),
        (WEATHER | {"transition": {"C": {"STOP": 1}, "H": {"C": 1}}}, {"steps": 3, "seed": 1}, "lasts exactly 3 steps"),
    ],
)
def test_steps_that_cannot_be_drawn_are_refused(lesson, options, words):
    with pytest.raises(xlhmm.InputError, match=words):
        xlhmm.load_lesson(lesson, **options)


@pytest.mark.parametrize("kind", SET_AS_WORK)
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sweep(1)
def test_every_model_can_be_set_as_work_and_marked(kind, seed, tmp_path):
    document = random_network(kind, seed, most_steps=(3, 12)[seed % 2], options=True)
    exercise = xlhmm.build(document, tmp_path / "exercise.xlsx", exercise=True)
    assert xlhmm.verify(exercise, engine="formualizer").ok
    for blank in (exercise, xlhmm.build(document, tmp_path / "exam.xlsx", exam=True)):
        report = xlhmm.check(document, filled(blank, tmp_path / "right.xlsx", document))
        assert (report.ok, report.score) == (True, 1), report.as_text()
        report = xlhmm.check(document, filled(blank, tmp_path / "wrong.xlsx", document, {"your_alpha_0": 7}))
        assert (report.wrong, report.first.quantity, report.first.step) == (1, "alpha", 1)
    shown = Evaluated(filled(exercise, tmp_path / "right.xlsx", document)).sheet("Worksheet")
    assert "✓" in shown and "✗" not in shown


@pytest.mark.exhaustive
def test_a_roster_of_a_second_order_model(tmp_path):
    (tmp_path / "class.txt").write_text("Ann\nBo\n")
    options = ["--roster", tmp_path / "class.txt", "--steps", 6, "--seed", 3]
    assert run("build", "trigram", *options, "-o", tmp_path / "week").returncode == 0
    for name in ("Ann.xlsx", "Bo.xlsx"):
        filled(tmp_path / "week/exercises" / name, tmp_path / "in" / name, tmp_path / "week/keys/Ann.xlsx")
    lines = run("check", "trigram", tmp_path / "in", *options).stdout
    assert "Ann.xlsx: OK" in lines and "Bo.xlsx: WRONG" in lines


def test_a_chain_that_is_too_large_for_its_sheets_keeps_the_rest(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "STATES", 5)
    names = book_of(xlhmm.build("trigram", tmp_path / "wide.xlsx")).names
    assert ("filtered" in names, "my_path" in names, "go_diagram" in names) == (True, True, False)
    assert xlhmm.trace("trigram").as_names().keys() <= names.keys()
    monkeypatch.setattr(limits, "DENSE_NODES", 5)
    path = xlhmm.build("trigram", tmp_path / "wider.xlsx")
    assert ("viterbi_path" in book_of(path).names, "filtered" in book_of(path).names) == (True, False)
    assert xlhmm.verify(path, engine="formualizer").ok


def test_a_released_workbook_may_count_a_stationary_start():
    verdict = xlhmm.verify(RELEASED / "corrected/format-2-stationary.xlsx", engine="formualizer")
    assert verdict.ok, verdict.as_text()


@pytest.mark.sweep(1)
@pytest.mark.parametrize("template", ["tied", "factored", "interpolation"])
def test_a_question_may_name_what_a_chain_shows(template, tmp_path):
    lesson = xlhmm.load_lesson(template, iterations=0)
    state, names = lesson.states[1], xlhmm.trace(lesson).as_names()
    answer = "{filtered[2, S]} {stay[S]} {log_viterbi[2, S]} {forecast[1, S]} {my_path_share} {baseline}"
    document = as_document(lesson) | {"questions": [{"ask": "So?", "answer": answer.replace("S", state)}]}
    path = xlhmm.build(document, tmp_path / "asked.xlsx")
    shown = Evaluated(path, {"show_answers": "yes"})["Questions!G7"].split()
    assert [float(each) for each in shown[:2]] == approx([names["filtered"][1][1], names["stay"][0][1]], rel=1e-3)
    assert xlhmm.verify(path, engine="formualizer").ok
