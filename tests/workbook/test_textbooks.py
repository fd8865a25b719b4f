"""The numbers that the books print, read from the evaluated cells of their templates.

Each template's file credits its book. Values that no book prints are from programs that share nothing with ours.
"""

import math
from itertools import groupby

import pytest
from helpers import ENGINES, Evaluated
from pytest import approx

import xlhmm

each_engine = pytest.mark.parametrize("engine", ENGINES)


def close(values, places):
    return approx(values, abs=0.51 * 10**-places)


def path_typed(path, names):
    cells = Evaluated(path).area("my_path")
    return {cells[t, 0].qualified(""): name for t, name in enumerate(names)}


@each_engine
def test_three_cones(built, engine):
    cells = Evaluated(built("three-cones"), path_typed(built("three-cones"), "HHC"), engine)
    assert cells["alpha_0"] == approx([0.32, 0.02, 0.0404, 0.069, 0.023496, 0.005066])
    assert (cells["viterbi_path"], cells["viterbi_probability"]) == (list("HCH"), approx(0.0128))
    assert cells["Decoding!D7:F7"] == approx([0.192, 0.008, 0.001536])
    assert cells["my_path_log_probability"] == approx(math.log(0.001536))
    assert cells["my_path_share"] == approx(0.001536 / 0.028562)
    assert {"v(H)", "bt(H)", "γ(H)"} <= set(cells.sheet("Decoding"))


@each_engine
@pytest.mark.sweep(1)
def test_janet(built, engine):
    cells = Evaluated(built("janet"), engine=engine)
    assert cells["viterbi_path"] == cells["my_path"] == ["NNP", "MD", "VB", "DT", "NN"]
    assert cells["viterbi_probability"] == approx(2.01357071e-15, rel=1e-8, abs=0)
    assert cells["mu_shown"][8] == approx(3.004068591e-8, rel=1e-9, abs=0)
    assert cells["log_viterbi"][1:7] == ["−∞"] * 6
    assert not cells.errors()


@each_engine
def test_umbrella(built, engine):
    cells = Evaluated(built("umbrella"), {"show_answers": "yes"}, engine)
    assert cells["filtered"][::2] == close([0.8182, 0.8834, 0.1907, 0.7308, 0.8673], 4)
    assert cells["predicted"][2] == close(0.627, 3)
    assert cells["posterior_0"][::2] == close([0.8673, 0.8204, 0.3075, 0.8204, 0.8673], 4)
    assert cells["forecast"][:4:2] == close([0.646936, 0.558774], 6)
    assert any("0.8182, 0.5155 and 0.1237. One factor" in str(text) for text in cells.sheet("Questions"))
    assert Evaluated(built("umbrella"), {"scenario": "rain-before"}, engine)["filtered"][0] == close(0.913043, 6)


@each_engine
def test_weather_chain(built, engine):
    cells = Evaluated(built("weather-chain"), engine=engine)
    assert cells["data_probability"] == approx(1.536e-4)
    assert cells["stay"] == close([1.67, 2.5, 5], 2)
    assert cells["stationary"] == approx([2 / 11, 3 / 11, 6 / 11])


@each_engine
def test_splice_site(built, engine):
    cells = Evaluated(built("splice-site"), engine=engine)
    assert cells["viterbi_log_probability"] == close(-41.22, 2)
    assert [cells["posterior_0"][3 * (step - 1) + 1] for step in (19, 23)] == close([0.46, 0.28], 2)
    assert "but the 14 below" in cells["'All paths'!B4"]
    assert cells["'All paths'!AC21"] == approx(cells["data_probability"], rel=1e-12, abs=0)
    site = cells.area("observations")[6, 0].spelt()
    assert "Warning" not in Evaluated(built("splice-site"), {site: "C"}, engine)["'All paths'!B4"]
    assert "Warning" in Evaluated(built("splice-site"), {site[0] + "30": "G"}, engine)["'All paths'!B4"]


@each_engine
def test_gc_in_bits(built, engine):
    cells = Evaluated(built("gc-in-bits"), engine=engine)
    assert ("".join(cells["viterbi_path"]), cells["viterbi_probability"]) == ("HHHLLLLLL", close(4.25e-8, 10))
    bits = cells["log_viterbi"]
    assert bits[:2] + bits[-2:] == close([-2.736966, -3.321928, -25.657368, -24.487443], 6)
    for base, ln in (("e", 1), (10, math.log(10))):
        assert Evaluated(built("gc-in-bits"), {"log_base": base}, engine)["log_viterbi"] == approx(
            [bit * math.log(2) / ln for bit in bits]
        )


@each_engine
def test_casino_300(built, engine):
    cells = Evaluated(built("casino-300"), engine=engine)
    runs = [
        [t for t, _ in run]
        for state, run in groupby(enumerate(cells["viterbi_path"], 1), lambda x: x[1])
        if state == "L"
    ]
    assert [(run[0], run[-1]) for run in runs] == [(49, 66), (79, 112), (180, 192), (271, 289)]
    assert cells["log_likelihood"] == close(-516.9277123, 7)


@pytest.mark.parametrize(
    "template", ["three-cones", "janet", "umbrella", "weather-chain", "splice-site", "gc-in-bits", "casino-300"]
)
@pytest.mark.sweep(2)
def test_every_answer_has_its_numbers_in_every_scenario(built, template):
    for scenario in xlhmm.load_lesson(template).scenarios:
        cells = Evaluated(built(template), {"show_answers": "yes", "scenario": scenario})
        assert (cells["status"][:2], cells.errors()) == ("OK", [])
        assert "no finite value" not in " ".join(map(str, cells.sheet("Questions")))
