"""Several measurements at each step, and mixtures."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import ENGINES, Evaluated, edited, filled, named_cells, proved, random_document
from hmmlearn import hmm
from pytest import approx

import xlhmm

PAIRS = [[3.6, 79], [1.8, 54], [3.3, 74], [2.3, 62], [4.5, 85], [2.9, 55], [4.7, 88], [3.6, 85], [2.0, 51], [4.4, "?"]]
TWO = {
    "family": "gaussian",
    "features": ["minutes", "wait"],
    "observations": PAIRS,
    "iterations": 2,
    "start": {"short": 0.5, "long": 0.5},
    "transition": [[0.3, 0.7], [0.6, 0.4]],
    "emission": {"short": {"mean": [2, 55], "sd": [1, 10]}, "long": {"mean": [4, 80], "sd": [1, 10]}},
}


def bells(*rows):
    return [dict(zip(("weight", "mean", "sd"), row, strict=True)) for row in rows]


MIXTURE = {
    "family": "gaussian",
    "observations": "-2.1 1.9 -1.7 2.4 6.2 5.1 8.8 9.3 5.6 -2.4 1.5",
    "iterations": 2,
    "start": {"a": 0.6, "b": 0.4},
    "transition": [[0.8, 0.2], [0.3, 0.7]],
    "emission": {"a": bells((0.5, -1, 2), (0.5, 1, 2)), "b": bells((0.7, 5, 2), (0.3, 8, 2))},
}


def random_lesson(seed):
    """One of the random lessons, with up to three features of any scales and up to three components."""
    random, document = np.random.default_rng([seed, 3]), random_document(seed, most_states=5, variations=True)
    width, components = [(2, 0), (1, 2), (3, 2), (2, 3), (3, 0), (1, 1)][seed % 6]
    scales = 10.0 ** random.choice([-4, 0, 0, 5], width)

    def bell():
        return {"mean": (random.normal(size=width) * scales).tolist(), "sd": scales.tolist()}

    def mixture():
        weights = random.dirichlet(np.ones(components)) * (np.arange(components) != (1 if seed % 4 == 0 else -1))
        return [{"weight": weight / weights.sum()} | bell() for weight in weights]

    def step(word):
        row = ["?" if word == "?" or random.random() < 0.1 else round(random.normal() * 1.5, 2) * s for s in scales]
        return row if width > 1 else row[0]

    document |= {
        "family": "gaussian",
        "features": ["x", "=y", "{z} é"][:width],
        "shared_sd": seed % 5 == 0,
        "emission": {state: mixture() if components else bell() for state in document["emission"]},
        "sequences": [list(map(step, words)) for words in document["sequences"]],
    }
    document["frozen"] += [part for part in ("mean", "sd", "weight")[: 2 + bool(components)] if random.random() < 0.2]
    if seed % 7 == 3:
        return document | {"compare": ["initial", "my own"]}
    return document | {"clamped": seed % 2 == 1 and "known_states" in document}


def test_the_values_of_two_features():
    names = xlhmm.trace(TWO).as_names()
    assert np.ravel(names["log_likelihood"]) == approx([-45.57174847, -36.04771232, -35.8375238])
    assert np.array(names["mean_1"])[:, 0] == approx([2.271547, 55.647411], abs=1e-6)
    assert np.array(names["sd_1"])[:, 0] == approx([0.459343, 4.460517], abs=1e-6)
    assert names["observations"] == PAIRS and np.shape(names["forecast_observation"]) == (5, 2)
    assert names["free_parameters"] == [[11]] and names["bic"][0] == [approx(2 * 45.57174847 + 11 * np.log(10))]


def test_the_values_of_the_mixture():
    names = xlhmm.trace(MIXTURE).as_names()
    assert np.ravel(names["log_likelihood"]) == approx([-28.64723583, -27.38581707, -27.23017325])
    right = {"weight": [0.519778, 0.480222], "mean": [-1.096864, 0.860383], "sd": [1.73563, 1.983848]}
    for part, values in right.items():
        assert np.array(names[f"{part}_1"])[:, 0] == approx(values, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_every_iteration_agrees_with_hmmlearn(seed):
    random = np.random.default_rng(seed)
    n, m, d, params = 2 + seed % 2, seed % 3, 1 + seed // 4, ["stmcw", "stc", "smw", "stmcw"][seed % 4]
    data = random.normal(size=(90, d)) * [1, 30, 0.1][:d]
    if m:
        model = hmm.GMMHMM(n, m, init_params="", params=params, n_iter=1, min_covar=0)
        model.weights_ = random.dirichlet(np.full(m, 5), n)
    else:
        params = params.replace("w", "").replace("stc", "stmc")  # it cannot learn its variances without its means
        model = hmm.GaussianHMM(n, init_params="", params=params, n_iter=1, min_covar=0, covars_prior=0)
    shape = (n, m, d) if m else (n, d)
    model.startprob_, model.transmat_ = random.dirichlet(np.ones(n)), random.dirichlet(np.full(n, 3), n)
    model.means_, model.covars_ = data[: n * max(m, 1)].reshape(shape), np.broadcast_to(data.var(axis=0), shape).copy()
    trace = xlhmm.trace(xlhmm.from_hmmlearn(model, data, [50, 40]), iterations=3)
    for trellis, table in zip(trace.trellises, trace.tables[1:], strict=True):
        likelihood, posterior = model.score_samples(data, [50, 40])
        assert trellis.log_likelihood == approx(likelihood) and trellis.posterior == approx(posterior)
        before = model.means_.copy()
        model.fit(data, [50, 40])
        if m and "c" in params:  # GMMHMM takes each variance about the old mean
            model.covars_ = model.covars_ - (model.means_ - before) ** 2
        ours = table.as_shown()
        assert ours["mean"].T.ravel() == approx(model.means_.ravel()) and table.transition == approx(model.transmat_)
        assert ours["sd"].T.ravel() ** 2 == approx((model.covars_ if m else model._covars_).ravel())
        assert not m or approx(model.weights_) == ours["weight"].T


@pytest.mark.parametrize("kind", ["spherical", "full", "tied"])
@pytest.mark.parametrize("make", [hmm.GaussianHMM, lambda n, **more: hmm.GMMHMM(n, 2, **more)])
def test_other_covariances_are_taken_or_refused_by_name(make, kind):
    data = np.random.default_rng(0).normal(size=(40, 2))
    model = make(2, covariance_type=kind, n_iter=2, random_state=0).fit(data)
    if kind == "spherical":
        assert xlhmm.trace(xlhmm.from_hmmlearn(model, data)).trellises[0].log_likelihood == approx(model.score(data))
    else:
        with pytest.raises(xlhmm.InputError, match=f"{kind}.*a full covariance is not supported"):
            xlhmm.from_hmmlearn(model, data)


@pytest.mark.sweep(1)
@pytest.mark.parametrize("seed", range(36))
def test_random_lessons_verify_and_read_back(seed, tmp_path):
    document = random_lesson(seed)
    path = proved(document, tmp_path, exercise=seed % 7 == 2, by_formulas=seed % 11 == 8, trials=3)
    again = xlhmm.load_lesson(xlhmm.new(tmp_path / "again.toml", path))
    assert again.table.same_as(xlhmm.load_lesson(document).table)
    assert again.observed == approx(xlhmm.load_lesson(document).observed, nan_ok=True)


@pytest.mark.sweep(1)
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"emission": {"a": bells((1, 0, 2), (0, 1, 2)), "b": bells((0.5, 7, 2), (0.5, 1e6, 1))}}, "OK"),
        ({"emission": {"a": bells((0.5, 0, 2), (0.5, -2.4, 0.01)), "b": bells((0.5, 5, 2), (0.5, 8, 2))}}, "Warning"),
        (TWO | {"observations": [*PAIRS, [3, 1e5], ["?", "?"]], "iterations": 0}, "OK"),
        (TWO | {"observations": [[x, 60] for x, _ in PAIRS]}, "Warning"),
    ],
    ids=["no weight", "collapse", "outlier", "constant feature"],
)
def test_where_such_models_go_wrong(changes, status, engine, tmp_path):
    path = xlhmm.build(MIXTURE | changes, tmp_path / "a.xlsx")
    assert xlhmm.verify(path, engine=engine, trials=1).ok and Evaluated(path)["status"].startswith(status)
    assert xlhmm.trace(path).as_names()["status"][0][0].startswith(status)


def test_a_change_of_units_changes_no_posterior():
    scales = np.array([1e-9, 1e9])
    emission = {state: {key: row[key] * scales for key in row} for state, row in TWO["emission"].items()}
    plain = xlhmm.trace(TWO, observations=PAIRS[:-1])
    scaled = xlhmm.trace(TWO | {"emission": emission}, observations=np.array(PAIRS[:-1]) * scales)
    assert scaled.trellises[-1].posterior == approx(plain.trellises[-1].posterior)


@pytest.mark.parametrize(
    "data",
    [
        "(44,101) (50, 90) (?,3.5)",
        "44 101\n50 90\nNA 3.5",
        "44,101 50,90 ,3.5",
        "[[44, 101], [50, 90], [nan, 3.5]]",
        pd.DataFrame({"a": [44, 50, np.nan], "b": [101, 90, 3.5]}),
    ],
)
def test_the_ways_to_write_pairs(data):
    assert xlhmm.load_lesson(TWO | {"observations": data}).words == ("44, 101", "50, 90", "?, 3.5")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("day,wait,temp,minutes\n1,79,9,3.6\n2,,9.5,1.8\n3,74,8,NA\n", None),
        ("a;b;c\n79;1;3,6\n;2;1,8\n74;7;?\n", "c, a"),
        ("3.6 79\n1.8 ?\n? 74\n", None),
        ("date,x,y\n2024-01-03,,74\n2024-01-02,1.8,\n2024-01-01,3.6,79\n", "2,3"),
        ("[(3.6, 79), (1.8, nan), (nan, 74)]", None),
        ("(3.6,79)\n(1.8,?)\n(?,74)\n", None),
    ],
)
def test_the_columns_of_a_file(text, column, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    assert xlhmm.load_lesson(TWO, observations=tmp_path / "a.csv", column=column).words == (
        "3.6, 79",
        "1.8, ?",
        "?, 74",
    )


def test_headings_that_name_no_feature_do_not_say_which_is_which(tmp_path):
    (tmp_path / "a.csv").write_text("waiting,eruptions\n79,3.6\n54,1.8\n")
    with pytest.raises(xlhmm.InputError, match="the columns are waiting, eruptions; say which is which"):
        xlhmm.load_lesson(TWO, observations=tmp_path / "a.csv")
    assert xlhmm.load_lesson(TWO, observations=tmp_path / "a.csv", column="eruptions,waiting").words[0] == "3.6, 79"


def test_data_alone_give_a_first_table(tmp_path):
    pd.DataFrame(PAIRS, columns=["minutes", "wait"]).to_csv(tmp_path / "a.csv")
    bare = {"family": "gaussian", "states": 2}
    from_file = xlhmm.load_lesson(bare, observations=tmp_path / "a.csv", column="minutes,wait")
    assert from_file.family.features == ("minutes", "wait")
    assert from_file.table.same_as(xlhmm.load_lesson(bare | {"observations": PAIRS}).table)
    assert "".join(xlhmm.trace(from_file).paths()["viterbi_path"]) == "1010101101"
    mixed = xlhmm.trace(bare | {"observations": MIXTURE["observations"], "components": 2}, iterations=30)
    assert sorted(mixed.tables[-1].as_shown()["mean"].ravel()) == approx([-2.07, 1.93, 5.63, 9.05], abs=0.01)


def test_a_seed_draws_each_feature_and_keeps_the_gaps():
    drawn = xlhmm.load_lesson(TWO, seed=1, steps=3000)
    assert drawn.observed[np.array(drawn.known_states) == "long"].mean(axis=0) == approx([4, 80], rel=0.03)
    assert np.isnan(xlhmm.load_lesson(TWO, seed=1).observed).nonzero() == ([9], [1])
    drawn = xlhmm.load_lesson(MIXTURE, seed=1, steps=3000)
    assert drawn.observed[np.array(drawn.known_states) == "b"].mean() == approx(5.9, rel=0.03)


def test_what_is_typed_is_followed_and_watched(tmp_path):
    book = openpyxl.load_workbook(xlhmm.build(TWO, tmp_path / "a.xlsx", room=12))
    cells = named_cells(book, "observations")
    cells[10][0].value, cells[10][1].value = "?", 60
    book.save(typed := tmp_path / "typed.xlsx")
    assert Evaluated(typed)["mean_2"] == approx(np.ravel(xlhmm.trace(typed).as_names()["mean_2"]))
    assert xlhmm.load_lesson(typed).words[-1] == "?, 60"
    for value, words in ((None, "step 2 is blank"), ("long", "step 2 is not a number")):
        assert words in Evaluated(typed, {cells[1][1].coordinate: value})["status"]
    assert "each sd must be above 0" in Evaluated(typed, {"sd_0": 0})["status"]


@pytest.mark.sweep(1)
@pytest.mark.parametrize("edition", ["exercise", "exam"])
@pytest.mark.parametrize(("document", "name"), [(TWO, "mean minutes(short)"), (MIXTURE, "mean 1(a)")])
def test_a_worksheet_is_marked(document, name, edition, tmp_path):
    sheet = xlhmm.build(document, tmp_path / "a.xlsx", **{edition: True})
    assert xlhmm.check(document, filled(sheet, tmp_path / "right.xlsx", document)).ok
    report = xlhmm.check(document, filled(sheet, tmp_path / "wrong.xlsx", document, {"your_mean": 0.5}))
    assert report.first.name == f"{name} in table 1" and "Σ w·x ÷ Σ w" in report.first.arithmetic


@pytest.mark.sweep(1)
@pytest.mark.parametrize("document", [TWO, MIXTURE])
def test_printouts_and_workbooks_are_marked(document, tmp_path):
    trace = xlhmm.trace(document)
    means = trace.tables[1].as_shown()["mean"].T
    for name, text in {
        "csv": trace.as_csv(),
        "right": f"means:\n{means}",
        "wrong": f"means:\n{means + np.arange(2)}",
    }.items():
        (tmp_path / name).write_text(text)
        assert xlhmm.check(document, tmp_path / name).ok == (name != "wrong")
    assert xlhmm.check(document, xlhmm.build(document, tmp_path / "a.xlsx")).ok


def test_a_wrong_weight_is_found_in_a_printout_and_in_a_workbook(tmp_path):
    weights = xlhmm.trace(MIXTURE).tables[1].as_shown()["weight"].T
    (tmp_path / "right").write_text(f"weights\n{weights}")
    (tmp_path / "wrong").write_text(f"weights\n{weights + np.array([[0, 0.02], [0, 0]])}")
    assert xlhmm.check(MIXTURE, tmp_path / "right", strict=True).ok
    first = xlhmm.check(MIXTURE, tmp_path / "wrong").first
    assert (first.name, float(first.expected)) == ("weight 2(a) in table 1", approx(0.480222, abs=1e-6))
    book = edited(xlhmm.build(MIXTURE, tmp_path / "a.xlsx"), tmp_path / "b.xlsx", {first.cell: 0.5})
    assert xlhmm.check(MIXTURE, book).first.cell == first.cell


BARE = {"family": "gaussian", "observations": "1 2", "start": [1, 0], "transition": [[0.5, 0.5], [0.5, 0.5]]}


@pytest.mark.parametrize(
    ("emission", "rows"),
    [
        ({"mean": [1, 5], "sd": [2, 3]}, [[1, 2], [5, 3]]),
        ({"mean": [1, 5], "variance": 4}, [[1, 2], [5, 2]]),
        ("mean 1 5\nsd 2 3", [[1, 2], [5, 3]]),
        ("     a b\nmean 1 5\nsd 2 3", [[1, 2], [5, 3]]),
        ([{"mean": 1, "sd": 2}, {"mean": 5, "sd": 3}], [[1, 2], [5, 3]]),
        (
            {"weight": [[0.4, 0.6], [1, 0]], "mean": [[1, 2], [3, 4]], "sd": 7},
            [[0.4, 0.6, 1, 2, 7, 7], [1, 0, 3, 4, 7, 7]],
        ),
        ([bells((1, 2, 3)), bells((1, 4, 5))], [[1, 2, 3], [1, 4, 5]]),
    ],
)
def test_parameters_are_not_taken_for_states(emission, rows):
    lesson = xlhmm.load_lesson(BARE | {"emission": emission})
    assert lesson.table.emission.tolist() == rows and "mean" not in lesson.states


def test_lists_by_parameter_show_the_states_and_the_features():
    emission = {"mean": [[2, 55], [4, 80], [3, 70]], "sd": [[1, 10]] * 3}
    lesson = xlhmm.load_lesson({"family": "gaussian", "observations": PAIRS, "emission": emission})
    assert lesson.table.emission.tolist() == [[2, 55, 1, 10], [4, 80, 1, 10], [3, 70, 1, 10]]


def test_states_may_still_have_the_names_of_parameters():
    lesson = xlhmm.load_lesson(BARE | {"states": "mean sd", "emission": {"mean": [1, 5], "sd": [2, 3]}})
    assert lesson.table.emission.tolist() == [[1, 5], [2, 3]]


def short(**keys):
    return {"emission": TWO["emission"] | {"short": {"mean": [2, 55]} | keys}}


def test_a_variance_may_stand_for_an_sd():
    assert xlhmm.load_lesson(TWO | short(variance=[1, 100])).table.same_as(xlhmm.load_lesson(TWO).table)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (TWO | short(variance=[[1, 0], [0, 1]]), "emission.short.variance: a full covariance is not supported"),
        (BARE | {"emission": {"mu": [1, 5], "sigma": [2, 3]}}, "emission.0: unknown key 'mu'"),
        (BARE | {"emission": {"mean": [1, 5], "sd": [2, 3, 4]}}, "emission has 2 under mean, 3 under sd"),
        (BARE | {"emission": {"mean": [1, 5, 7], "sd": 1}}, "emission has 3 rows for the 2 states"),
        (BARE | {"family": "categorical", "emission": {"mean": [1, 5], "sd": [2, 3]}}, 'write family = "gaussian"'),
        (MIXTURE | {"family": "categorical"}, 'a mixture needs family = "gaussian"'),
        (BARE | {"transition": [{"a": 1}]}, "transition is a list of tables"),
        (TWO | short(covariance=[1, 1]), "a full covariance"),
        (TWO | short(sd=[1, 2, 3]), "emission.short.sd has 3 numbers, but the lesson has 2 features"),
        (TWO | short(sd=[1, 0]), r"emission.short.sd\[2\] is 0"),
        (TWO | short(sd=1, variance=1), "both sd and variance"),
        (TWO | {"observations": [[1, 2], [3]]}, r"step 2: \[3\] has 1 number"),
        (TWO | {"observations": [[1, 2], [3, "x"]]}, "wait, step 2: 'x' is not a number"),
        (TWO | {"n_components": 2}, "counts the states, so write `states`"),
        (TWO | {"column": "x,y"}, "column says how to read the data file that `observations` names"),
        (TWO | {"features": 17}, "17 features is over the limit of 16"),
        (TWO | {"frozen": ["weight"]}, "frozen: unknown table 'weight'"),
        (TWO | {"family": "poisson"}, 'features needs family = "gaussian"'),
        (MIXTURE | {"observations": "(44,101) (50,90)"}, r"'\(44,101\)' holds several numbers"),
        (MIXTURE | {"emission": {"a": bells(*[(0.1, 0, 1)] * 10)}}, "10 components in a state is over the limit of 8"),
        (MIXTURE | {"emission": MIXTURE["emission"] | {"b": bells((1, 0, 1))}}, "emission.b has 1 component"),
        (MIXTURE | {"emission": MIXTURE["emission"] | {"b": bells((1, 0, 1), (1, 2, 1))}}, "b: the weight sums to 2"),
    ],
)
def test_bad_input_is_refused(document, message):
    with pytest.raises(xlhmm.InputError, match=message):
        xlhmm.load_lesson(document)


def test_pairs_in_one_column_are_not_taken_for_debits(tmp_path):
    (tmp_path / "pairs.csv").write_text('obs\n"(44,101)"\n"(45,99)"\n')
    lesson = {"family": "gaussian", "states": 1, "observations": str(tmp_path / "pairs.csv")}
    with pytest.raises(xlhmm.InputError, match=r"line 2: '\(44,101\)' may be a pair"):
        xlhmm.load_lesson(lesson)
    assert xlhmm.load_lesson(lesson, decimal=",").observed.tolist() == [-44.101, -45.99]


def test_the_options_for_a_data_file_serve_the_lessons_own(tmp_path):
    (tmp_path / "weather.csv").write_text("heat,damp\n21.5,44\n12.5,88\n")
    (tmp_path / "lesson.toml").write_text('family = "gaussian"\nstates = 1\nobservations = "weather.csv"\n')
    assert xlhmm.load_lesson(tmp_path / "lesson.toml", column="damp").observed.tolist() == [44, 88]
    lesson = {"family": "gaussian", "states": 1, "features": ["heat", "dampp"]}
    with pytest.raises(xlhmm.InputError, match=r"'dampp' \(did you mean 'damp'"):
        xlhmm.load_lesson(lesson, observations=tmp_path / "weather.csv")


def test_how_far_an_outlier_lies_changes_no_other_step():
    def posterior(outlier):
        lesson = TWO | {"observations": [*PAIRS[:5], [3, outlier], *PAIRS[5:]], "iterations": 0}
        return xlhmm.trace(lesson).trellises[0].posterior

    assert posterior(1e9) == approx(posterior(1e3), rel=1e-12)


def test_a_curve_that_has_collapsed_far_from_0_is_no_fault(tmp_path):
    lesson = {"family": "gaussian", "states": 1, "observations": [3216.1277961534824, "?"], "iterations": 1}
    assert xlhmm.verify(xlhmm.build(lesson, tmp_path / "a.xlsx"), engine="formualizer", trials=0).ok


@pytest.mark.sweep(1)
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("width", "label"), [(1, "step 1: -0.7862"), (2, "step 1: -0.7862, 1000.225")])
def test_numbers_with_all_their_digits_make_short_labels(width, label, engine, tmp_path):
    rows = [[-0.7862179713374765, 1000.2254978973], [0, "?"], [12345.678901234, 1000.9], [1.2345678912e-7, 1000.5]]
    lesson = {"family": "gaussian", "states": 2, "iterations": 1, "room": 6}
    lesson |= {"observations": [row if width > 1 else row[0] for row in rows]}
    path = xlhmm.build(lesson, tmp_path / "a.xlsx")
    assert xlhmm.verify(path, engine=engine).ok and label in Evaluated(path).sheet("Diagram")
    assert Evaluated(path)["observations"][0] == rows[0][0]
    given = Evaluated(xlhmm.build(lesson, tmp_path / "b.xlsx", exercise=True)).sheet("Worksheet")
    assert any(str(cell).startswith("-0.78621797133") for cell in given)
