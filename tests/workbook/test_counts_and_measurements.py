"""Counts and measurements: against the books, hmmlearn and scipy, and where such models go wrong."""

import itertools
import math

import numpy as np
import pytest
from helpers import (
    ENGINES,
    Evaluated,
    edited,
    needs_gnumeric,
    needs_libreoffice,
    random_numbers_document,
    recalculated_by_gnumeric,
)
from hmmlearn import hmm
from scipy import stats

import xlhmm
from xlhmm.spreadsheet.engines.by_libreoffice import convert

STICKY = {"start": [0.5, 0.5], "transition": [[0.9, 0.1], [0.2, 0.8]], "states": ["low", "high"], "iterations": 2}
COUNTS = STICKY | {"family": "poisson", "emission": [2, 9], "observations": [1, 0, 3, 8, 11, "?", 2]}
MEASURES = STICKY | {"family": "gaussian", "emission": [[-1, 1], [3, 2]], "observations": [-1.5, 0, 2.5, 5, "?", -0.25]}
HARD = {
    "thousands": COUNTS | {"emission": [3000, 9000], "observations": [2950, 3100, 9100, 8800, 3020] * 3},
    "millions": COUNTS | {"emission": [3e6, 3.004e6], "observations": [2999000, 3001000, 3005000, 3003500] * 4},
    "only zeros": COUNTS | {"emission": [0, 5], "observations": [0, 0, 0, 4, 6, 5], "algorithm": "viterbi"},
    "outlier": MEASURES | {"observations": [-1.5, 0, 123, 2.5, 5, 0.3], "scaling": False},
    "outlier, scaled": MEASURES | {"observations": [-1.5, 0, 123, 2.5, 5, 0.3] * 3, "frozen": ["emission"]},
    "above 1": MEASURES
    | {"emission": [[0, 0.001], [0.003, 0.002]], "observations": [0.001, -0.0005, 0.004, 0.003] * 5},
    "no weight": MEASURES | {"emission": [[0, 2], [500, 1]]},
    "collapse": MEASURES | {"emission": [[0, 2], [5, 0.1]]},
    "all missing": MEASURES | {"observations": "? ? ?"},
    "constant": MEASURES | {"observations": [0.1] * 3, "shared_sd": True},
}


def likelihoods(trace):
    return [trellis.log_likelihood for trellis in trace.trellises]


def test_the_earthquakes_as_published(built):
    cells = Evaluated(built("earthquakes"))
    assert cells["log_likelihood"][:2] == pytest.approx([-413.2754196, -343.7602341], abs=1e-7)
    assert cells["rate_1"] == pytest.approx([13.74192997, 24.16913721], abs=1e-8)
    last = [cells[name][-1] for name in ("log_likelihood", "aic", "bic")]
    assert last == pytest.approx([-341.8787, 693.7574, 707.1216], abs=1e-4)
    assert cells["step_labels"][43] == "1943"


def test_three_states_of_earthquakes_as_published():
    lesson = {"family": "poisson", "emission": [10, 20, 30], "transition": 0.1 + 0.7 * np.eye(3), "iterations": 60}
    trace = xlhmm.trace(lesson, observations=xlhmm.load_lesson("earthquakes").observed)
    assert likelihoods(trace)[-1] == pytest.approx(-328.5275, abs=1e-4)
    assert trace.tables[-1].emission.ravel() == pytest.approx([13.134, 19.713, 29.710], abs=1e-3)


def test_the_interest_rates_as_published(built):
    cells = Evaluated(built("interest-rates"))
    found = cells["log_likelihood"]
    assert [*found[:2], found[-1]] == pytest.approx([-530.2437536, -508.3741356, -508.3099885], abs=1e-7)
    assert cells["mean_10"] + cells["sd_10"] == pytest.approx([3.707776, 9.554185, 2.107653, 2.107653], abs=1e-6)
    assert likelihoods(xlhmm.trace("interest-rates", scenario="published"))[0] == pytest.approx(-508.63592, abs=1e-5)


@pytest.mark.parametrize("kind", ["poisson", "diag", "tied"])
@pytest.mark.parametrize("seed", range(5))
def test_hmmlearn_agrees_at_every_iteration(kind, seed):
    random = np.random.default_rng(seed)
    n, lengths, settings = int(random.integers(2, 5)), [40, 25], {"n_iter": 1, "init_params": ""}
    if kind == "poisson":
        model = hmm.PoissonHMM(n, **settings)
        model.lambdas_, data = random.uniform(1, 12, (n, 1)), random.poisson(random.choice([2, 9], 65))
    else:
        model, data = hmm.GaussianHMM(n, kind, covars_prior=0, **settings), random.normal(random.choice([-2, 2], 65))
        model.means_, model.covars_ = random.normal(size=(n, 1)), random.uniform(1, 3, (1 if kind == "tied" else n, 1))
    model.startprob_, model.transmat_ = random.dirichlet([3] * n), random.dirichlet([3] * n, n)
    data = data.reshape(-1, 1)
    trace = xlhmm.trace(xlhmm.from_hmmlearn(model, data, lengths), iterations=4)
    names = trace.as_names()
    for k, trellis in enumerate(trace.trellises):
        assert trellis.log_likelihood == pytest.approx(model.score(data, lengths), rel=1e-9)
        assert trellis.posterior == pytest.approx(model.predict_proba(data, lengths), abs=1e-8)
        assert names["aic"][k] + names["bic"][k] == pytest.approx([model.aic(data, lengths), model.bic(data, lengths)])
        model.fit(data, lengths)


@pytest.mark.sweep(1)
@pytest.mark.parametrize("lesson", [COUNTS, MEASURES, HARD["outlier"]])
def test_the_workbook_agrees_with_every_path_under_scipy(lesson, tmp_path):
    def log_density(x, state):
        row = lesson["emission"][state]
        return 0 if x == "?" else stats.norm.logpdf(x, *row) if isinstance(row, list) else stats.poisson.logpmf(x, row)

    logs = [
        math.log(0.5 * math.prod(lesson["transition"][i][j] for i, j in itertools.pairwise(path)))
        + sum(map(log_density, lesson["observations"], path))
        for path in itertools.product((0, 1), repeat=len(lesson["observations"]))
    ]
    cells = Evaluated(xlhmm.build(lesson, tmp_path / "book.xlsx"))
    assert cells["log_likelihood"][0] == pytest.approx(np.logaddexp.reduce(logs), rel=1e-11)
    assert cells["my_path_log_probability"] == pytest.approx(max(logs), rel=1e-11)


@pytest.mark.parametrize("case", HARD)
@pytest.mark.sweep(1)
def test_where_these_models_go_wrong(case, tmp_path):
    book = xlhmm.build(HARD[case], tmp_path / "book.xlsx")
    cells = Evaluated(book)
    assert cells.errors() == []
    assert cells["log_likelihood"] == pytest.approx(likelihoods(xlhmm.trace(HARD[case])), rel=1e-7, abs=1e-6)
    assert xlhmm.verify(book, engine="formualizer", trials=0).first is None


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", ["thousands", "outlier"])
@pytest.mark.sweep(1)
def test_every_engine_verifies_them(case, engine, tmp_path):
    book = xlhmm.build(HARD[case], tmp_path / "book.xlsx", iterations=1)
    assert xlhmm.verify(book, engine=engine).first is None


@needs_gnumeric
@pytest.mark.parametrize("case", ["thousands", "outlier"])
@pytest.mark.sweep(1)
def test_gnumeric_computes_them(case, tmp_path):
    saved = recalculated_by_gnumeric(xlhmm.build(HARD[case], tmp_path / "book.xlsx"), tmp_path)
    assert xlhmm.verify(saved, engine="saved").first is None


@needs_libreoffice
@pytest.mark.parametrize("lesson", [COUNTS, MEASURES])
@pytest.mark.exhaustive
def test_a_copy_saved_by_libreoffice_has_no_rewritten_formula(lesson, tmp_path):
    (tmp_path / "saved").mkdir()
    verdict = xlhmm.verify(
        convert(xlhmm.build(lesson, tmp_path / "book.xlsx"), tmp_path / "saved"), engine="formualizer"
    )
    assert (verdict.first, verdict.rewritten) == (None, ())


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.sweep(1)
def test_random_lessons_verify(seed, tmp_path):
    document = random_numbers_document(seed, variations=True, most_states=4, most_steps=6)
    book = xlhmm.build(document, tmp_path / "book.xlsx", exercise=seed % 4 == 3)
    assert xlhmm.verify(book, engine="formualizer", trials=3).first is None


def test_only_a_short_and_ordinary_lesson_goes_unscaled():
    lessons = MEASURES, MEASURES | {"room": 13}, MEASURES | {"observations": [0, 123]}
    assert [xlhmm.trace(lesson).scaled for lesson in lessons] == [False, True, True]


def test_a_state_without_weight_keeps_its_parameters():
    assert xlhmm.trace(HARD["no weight"]).tables[-1].emission[1].tolist() == [500, 1]


def test_a_collapsed_sd_is_held_at_the_floor_and_reported(tmp_path):
    cells = Evaluated(xlhmm.build(HARD["collapse"], tmp_path / "book.xlsx"))
    floor = 1e-6 * np.std([-1.5, 0, 2.5, 5, -0.25])
    assert [cells["sd_3"][1], cells["sd_floor"]] == pytest.approx([floor, floor])
    assert "held at its floor, 0.00000232" in cells["status"]
    assert "held at its floor" in xlhmm.trace(HARD["collapse"]).as_names()["status"][0][0]


@pytest.mark.parametrize(
    ("lesson", "typed", "status", "refusal"),
    [
        (COUNTS, {"B28": -1}, "step 2 is not a count", "B28.*'-1' is not a count"),
        (COUNTS, {"B28": 2.5}, "step 2 is not a count", "B28.*'2.5' is not a count"),
        (COUNTS, {"B28": "3"}, "step 2 is a number stored as text", "B28 holds '3' as text"),
        (MEASURES, {"B28": "warm"}, "step 2 is not a number", "B28.*'warm' is not a number"),
        (MEASURES, {"D12": 0}, "the sd of high must be above 0", "D12 is 0; it must be above 0"),
        (COUNTS, {"C11": -2}, "the rate of low must be", "C11 is -2"),
    ],
)
@pytest.mark.sweep(1)
def test_bad_cells_are_named(lesson, typed, status, refusal, tmp_path):
    book = xlhmm.build(lesson, tmp_path / "book.xlsx", iterations=0)
    assert status in Evaluated(book, typed)["status"]
    with pytest.raises(xlhmm.InputError, match=refusal):
        xlhmm.verify(edited(book, tmp_path / "typed.xlsx", typed), engine="formualizer")


@pytest.mark.parametrize(
    ("lesson", "message"),
    [
        (COUNTS | {"observations": "3 2.5"}, "step 2: '2.5' is not a count"),
        (MEASURES | {"emission": [[0, 1], [1, -1]]}, "emission.high.sd is -1; it must be above 0"),
        (MEASURES | {"emission": {"low": {"mean": 1}, "high": {"mean": 2}}}, "emission.low has no sd"),
        (COUNTS | {"shared_sd": True}, "shared_sd needs"),
        (COUNTS | {"symbols": "ab"}, "symbols is for symbols"),
        (COUNTS | {"family": "poison"}, "poisson"),
        (COUNTS | {"step_labels": "a b"}, "2 labels for 7 steps"),
        (STICKY | {"emission": {"low": {"rate": 2}, "high": {"rate": 9}}}, 'write family = "poisson"'),
        ({"family": "poisson", "observations": "1 2"}, "states = 2"),
    ],
)
def test_bad_lessons_are_named(lesson, message):
    with pytest.raises(xlhmm.InputError, match=message):
        xlhmm.load_lesson(lesson)


@pytest.mark.parametrize(
    ("lesson", "written"),
    [
        *((COUNTS, form) for form in ("2 9", "rate\nlow 2\nhigh 9", {"low": 2, "high": 9}, [[2], [9]])),
        *((MEASURES, form) for form in ("-1 1\n3 2", "sd mean\nhigh 2 3\nlow 1 -1", " low high\nmean -1 3\nsd 1 2")),
    ],
)
def test_ways_to_write_the_parameters(lesson, written):
    assert xlhmm.load_lesson(lesson | {"emission": written}).table.same_as(xlhmm.load_lesson(lesson).table)


def test_a_first_table_is_guessed_from_the_data(caplog):
    data = xlhmm.load_lesson("earthquakes").observed
    trace = xlhmm.trace({"family": "poisson", "states": 2, "iterations": 60}, observations=data)
    assert likelihoods(trace)[-1] == pytest.approx(-341.8787, abs=1e-3)
    assert "equal parts of the sorted data" in caplog.text


def test_a_stationary_start_that_is_not_learnt_is_no_parameter():
    """Zucchini and MacDonald's three states."""
    moves = [[0.9546243, 0.0244426, 0.0209331], [0.0497668, 0.8993673, 0.0508659], [0, 0.196642, 0.803358]]
    lesson = {"family": "poisson", "learning": False, "start": "stationary", "transition": moves}
    lesson["emission"] = [[13.14573], [19.72101], [29.71437]]
    names = xlhmm.trace(lesson, observations=xlhmm.load_lesson("earthquakes").observed).as_names()
    assert names["aic"][0] + names["bic"][0] == pytest.approx([676.9206, 700.976], abs=1e-3)


def test_states_far_apart_in_their_own_units_are_no_twins(caplog):
    lesson = {"family": "gaussian", "transition": [[0.9, 0.1], [0.1, 0.9]], "observations": "101325.1 101326.2"}
    xlhmm.load_lesson(lesson | {"emission": [[101325, 0.3], [101326, 0.3]]})
    assert "identical" not in caplog.text
    xlhmm.load_lesson(lesson | {"emission": [[101325, 0.3], [101325, 0.3]]})
    assert "identical" in caplog.text


def test_a_workbook_comes_back_as_a_lesson_with_what_was_typed(tmp_path):
    book = xlhmm.build(MEASURES | {"step_labels": 1990, "shared_sd": True}, tmp_path / "book.xlsx", room=9)
    typed = edited(book, tmp_path / "typed.xlsx", {"B33": "later", "C33": 7.25, "D11": -2})
    lesson = xlhmm.load_lesson(xlhmm.new(tmp_path / "again.toml", typed))
    assert (lesson.words[-2:], lesson.step_labels[-2:]) == (("-0.25", "7.25"), ("1995", "later"))
    assert lesson.table.emission.tolist() == [[-2, 1], [3, 2]]
    assert lesson.family.settings["shared_sd"]


@pytest.mark.parametrize(("lesson", "means", "sds"), [(COUNTS, [2, 9], [2**0.5, 3]), (MEASURES, [-1, 3], [1, 2])])
def test_a_seed_draws_from_each_state(lesson, means, sds):
    drawn = xlhmm.load_lesson(lesson | {"observations": [1] * 3000}, seed=1)
    groups = [drawn.observed[np.array(drawn.known_states) == state] for state in drawn.states]
    assert [group.mean() for group in groups] == pytest.approx(means, abs=0.3)
    assert [group.std() for group in groups] == pytest.approx(sds, rel=0.1)


@pytest.mark.parametrize("lesson", [COUNTS, MEASURES, HARD["above 1"]])
def test_check_takes_what_trace_prints(lesson, tmp_path):
    (tmp_path / "answers.csv").write_text(xlhmm.trace(lesson).as_csv(), encoding="utf-8")
    assert xlhmm.check(lesson, tmp_path / "answers.csv").ok


def test_check_marks_means_and_sds(tmp_path):
    means, sds = xlhmm.trace(MEASURES).tables[1].emission.T
    answers = tmp_path / "answers.txt"
    answers.write_text(f"means: {means.round(4)}\nsds: {sds.round(4)}\n")
    assert (means[0] < 0, xlhmm.check(MEASURES, answers).compared) == (True, 4)
    assert xlhmm.check(MEASURES, answers).ok
    answers.write_text(f"means: {means.round(4)}\nsds: {(sds**2).round(4)}\n")
    first = xlhmm.check(MEASURES, answers).first
    assert (first.name, first.arithmetic[:14]) == ("sd(low) in table 1", "sd(low) = √(Σ ")


def test_aic_and_bic_of_symbols_count_the_tables_that_are_learnt(built):
    cells = Evaluated(built(iterations=1))
    assert cells["aic"][0] == pytest.approx(2 * 9 - 2 * cells["log_likelihood"][0])
    assert cells["bic"][0] == pytest.approx(9 * math.log(33) - 2 * cells["log_likelihood"][0])
    assert xlhmm.load_lesson(MEASURES | {"frozen": ["transition"], "shared_sd": True}).free_parameters == 4
