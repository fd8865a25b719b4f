"""Models and data as other books and programs hold them."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from hmmlearn import hmm

import xlhmm
from xlhmm.parsing.alignments import aligned_rows

WIDE = {"start": [0.3, 0.7], "transition": [[0.4, 0.6], [0.8, 0.2]], "emission": [[0.9, 0.1], [0.5, 0.5]]}
TRANSITIONS = [[0, 0, 0.4], [0, 1, 0.6], [1, 0, 0.8], [1, 1, 0.2]]
EMISSIONS = [[0, "a", 0.9], [0, "b", 0.1], [1, "a", 0.5], [1, "b", 0.5]]


def text(header, mark, edge=""):
    return lambda rows: "\n".join([*header, *(edge + mark.join(map(str, row)) + edge for row in rows)])


@pytest.mark.parametrize(
    "form",
    [
        text(["| W_t | W_t+1 | P |", "|---|---|---|"], " | ", "|"),
        text(["| W | X | P(X|W) |", "|---|---|---|"], " | ", "|"),
        text(["from,to,probability"], ","),
        text(["W X P(X | W)"], " "),
        text([], "\t"),
        text([], " "),
        list,
        lambda rows: pd.DataFrame(rows, columns=["from", "to", "p"]),
    ],
)
def test_tables_in_long_form(form):
    lesson = {"observations": "a b", "learning": False, "start": [0.3, 0.7]}
    traced = xlhmm.trace(lesson | {"transition": form(TRANSITIONS), "emission": form(EMISSIONS)})
    assert traced.trellises[0].log_likelihood == pytest.approx(-1.865621, abs=5e-7)


@pytest.mark.parametrize("start", ["W P\n0 0.3\n1 0.7", "1 0.7\n0 0.3", "state,p\n0,30%\n1,70%"])
def test_a_start_in_long_form(start):
    lesson = xlhmm.load_lesson(WIDE | {"start": start, "observations": "0"})
    assert dict(zip(lesson.states, lesson.table.start, strict=True)) == {"0": 0.3, "1": 0.7}


def test_long_form_leaves_zeros_out_and_may_start_and_stop():
    rows = "from to p\nSTART sun 1\nsun sun 0.5\nsun rain 0.5\nrain STOP 1"
    table = xlhmm.load_lesson({"transition": rows, "observations": "sun rain"}).table
    assert (table.start.tolist(), table.transition.tolist()) == ([1, 0], [[0.5, 0.5], [0, 0]])
    assert table.stop.tolist() == [0, 1]
    with pytest.raises(xlhmm.InputError, match=r"transition: has two rows for 'sun' and 'rain'"):
        xlhmm.load_lesson({"transition": rows + "\nsun rain 0.1", "observations": "sun"})


@pytest.mark.parametrize("matrix", [[[0, 0, 1], [0, 1, 0], [1, 0, 0]], [[0, 1, 0], [0, 0, 1], [0, 0, 1]]])
def test_a_matrix_of_zeros_and_ones_is_no_long_form(matrix):
    assert xlhmm.load_lesson({"transition": matrix, "observations": "?"}).table.transition.tolist() == matrix


@pytest.mark.parametrize(
    "title", ["T-COFFEE, Version_11.00", "Kalign (2.0) alignment in ClustalW format", "PROBCONS version 1.12", "MAFFT"]
)
def test_clustal_from_other_programs(title):
    blocks = "one  AC-G 3\ntwo  ACTG 4\n     ** *\n\none  TT\ntwo  T-\n"
    assert aligned_rows(f"{title}\n\n\n{blocks}", "alignment") == ["AC-GTT", "ACTGT-"]


def test_a_symbol_that_looks_like_an_escape_stays_as_typed(tmp_path):
    lesson = WIDE | {"symbols": ["_x000A_", "b"], "observations": "_x000A_ b", "iterations": 0, "sheets": []}
    openpyxl.load_workbook(xlhmm.build(lesson, tmp_path / "built.xlsx")).save(tmp_path / "saved.xlsx")
    assert xlhmm.load_lesson(tmp_path / "saved.xlsx").words == ("_x000A_", "b")

    book, content = openpyxl.Workbook(), io.BytesIO()
    for word in ("obs", "b", "_x005F_x000A_"):  # as Excel stores it
        book.active.append([word])
    book.save(content)
    assert any(b"_x005F_x000A_" in zipfile.ZipFile(content).read(name) for name in zipfile.ZipFile(content).namelist())
    (tmp_path / "data.xlsx").write_bytes(content.getvalue())
    assert xlhmm.load_lesson(lesson, observations=tmp_path / "data.xlsx").words == ("b", "_x000A_")


@pytest.mark.parametrize("n_trials", [2, None])
def test_a_multinomial_of_two_trials_is_refused(n_trials):
    model = hmm.MultinomialHMM(2, n_trials=n_trials)
    model.startprob_, model.transmat_, model.emissionprob_ = WIDE.values()
    with pytest.raises(xlhmm.InputError, match="n_trials=2"):
        xlhmm.from_hmmlearn(model, [[1, 1], [2, 0]])


@pytest.mark.parametrize("kind", ["diag", "spherical", "full", "tied"])
@pytest.mark.parametrize("prior", [None, 2.0])
def test_a_mixtures_prior_on_its_variances_is_named(kind, prior, caplog):
    data = [[0.1], [0.5], [1.2], [1.4], [5.0], [5.5], [7.1], [7.7]]
    model = hmm.GMMHMM(1, n_mix=2, covariance_type=kind, covars_prior=prior, n_iter=1, random_state=0).fit(data)
    xlhmm.from_hmmlearn(model, data)
    assert ("covars_" in caplog.text) == (prior is not None)


def test_untagged_pairs_from_nltk_are_asked_about():
    lesson = WIDE | {"symbols": "ab"}
    with pytest.raises(xlhmm.InputError, match=r"\('a', None\).*NLTK"):
        xlhmm.load_lesson(lesson, observations=[("a", None), ("b", None)])
    assert xlhmm.load_lesson(lesson, observations=[("a", "?"), ("b", "?")]).words == ("a", "?", "b", "?")


def test_jurafskys_letters():
    heads = xlhmm.trace("three-cones", algorithm="viterbi").as_text()
    assert "v(H)" in heads and "δ" not in heads
