"""Lesson files: what they may say, their mistakes, and the limits."""

import numpy as np
import pytest
from helpers import WEATHER, Evaluated, edited, lesson_of, write_lesson

import xlhmm
from xlhmm import limits
from xlhmm.catalogue import template_files
from xlhmm.commands.saving import plan_workbook
from xlhmm.lesson.design import BARE
from xlhmm.workbook.assembly import fit_to_limits


def emitting(**row):
    return {"emission": {"C": row, "H": WEATHER["emission"]["H"]}}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({"iteratons": 3}, "did you mean 'iterations'"),
        ({"family": "gamma"}, "unknown family 'gamma'; the families are categorical"),
        ({"start": {"Cc": 1}}, "start: unknown state 'Cc' .did you mean 'C'"),
        ({"transition": {"C": {"C": 0.5, "H": 0.5}}}, "state needs a row"),
        ({"emission": {"C": {"1": 0.5, "2": 0.5}}}, "emission: the state 'H' has no row"),
        (emitting(**{"1": -0.1, "2": 1.1}), "emission.C.1 is -0.1"),
        (emitting(**{"1": float("nan")}), "emission.C.1 is nan"),
        (emitting(**{"1": float("inf")}), "emission.C.1 is inf"),
        (emitting(**{"1": "1/0"}), "emission.C.1 is '1/0'"),
        (emitting(**{"1": True}), "emission.C.1 is true"),
        (emitting(**{"1": 0.8, "2": 0.1, "3": 0.095}), "emission.C sums to 0.995"),
        (emitting(**{"1": {"5": 1}}), "needs quotes"),
        (emitting(**{"1": 0.5, "a\x07": 0.5}), "U\\+0007"),
        ({"iterations": 101}, "iterations is 101; it must be a whole number from 0 to 100"),
        ({"iterations": 2.5}, "iterations is 2.5"),
        ({"algorithm": "vitterbi"}, "did you mean 'viterbi'"),
        ({"frozen": ["transitions"]}, "did you mean 'transition'"),
        ({"smoothing": -1}, "smoothing is -1"),
        ({"scaling": "yes"}, "scaling is 'yes'"),
        ({"sequences": ["1"]}, "not both"),
        ({"observations": " "}, "observations is empty"),
        ({"observations": "1 22 1"}, "step 2: unknown symbol '22'"),
        ({"observations": "1 " * 10_001}, "10,001 steps is over the limit"),
        ({"known_states": "C"}, "1 label for 2 steps"),
        ({"scenarios": {"x": {"start": {"C": 0.4}}}}, "scenarios.x.start sums to 0.4"),
        ({"scenarios": {"x": {"emissions": {}}}}, "did you mean 'emission'"),
        ({"questions": [{"ask": "?", "answer": "{posterior_0[9, C]}"}]}, "question 1: step '9' is not from 1 to 2"),
        ({"questions": [{"ask": "?", "answer": "{alfa_0[1, C]}"}]}, "did you mean 'alpha'"),
        ({"format": 3}, "upgrade xlhmm"),
    ],
)
def test_a_mistake_is_named(document, words, tmp_path):
    with pytest.raises(xlhmm.InputError, match=f"lesson.toml: .*{words}"):
        xlhmm.load_lesson(write_lesson(tmp_path, **({"observations": "1 2"} | document)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("title = “x”", "line 1.*straight quotes"),
        ("\n[start]\nC = .5", "line 3.*0.5"),
        ("a = " + "[" * 5000, "nested"),
        ("[emission]\niterations = 3", "move it above"),
        ("", r"\[transition\] is missing"),
    ],
)
def test_a_toml_error_is_placed(text, words, tmp_path):
    (tmp_path / "x.toml").write_text(text, encoding="utf-8")
    with pytest.raises(xlhmm.InputError, match=words):
        xlhmm.load_lesson(tmp_path / "x.toml")


def test_a_misspelt_template_or_scenario_gets_its_nearest_match():
    with pytest.raises(xlhmm.InputError, match="did you mean 'icecream'"):
        xlhmm.load_lesson("ice-cream")
    with pytest.raises(xlhmm.InputError, match="did you mean 'no-inertia'"):
        xlhmm.load_lesson(scenario="no_inertia")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding_and_line_end(encoding, tmp_path):
    text = template_files()["fruit-flies"].read_text("utf-8")
    (tmp_path / "x.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    lesson = xlhmm.load_lesson(tmp_path / "x.toml", encoding="cp1252" if encoding == "cp1252" else None)
    assert lesson.questions == xlhmm.load_lesson("fruit-flies").questions


def test_a_bare_name_is_the_template_whatever_the_folder_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "icecream").write_bytes(template_files()["casino"].read_bytes())
    assert xlhmm.load_lesson("icecream").states == ("C", "H")
    assert xlhmm.load_lesson("./icecream").states == xlhmm.load_lesson("casino").states


def test_rounding_is_normalised_with_a_notice(caplog):
    lesson = lesson_of(observations="1", **emitting(**{"1": 0.33, "2": 0.33, "3": 0.33}))
    assert lesson.table.emission[0] == pytest.approx([1 / 3] * 3)
    assert "emission.C sums to 0.99" in caplog.text


def test_twins_get_a_warning_but_mere_lookalikes_do_not(caplog):
    xlhmm.load_lesson(scenario="uninformed")
    xlhmm.load_lesson("left-to-right")
    assert not caplog.text
    xlhmm.load_lesson(scenario="symmetric")
    assert "C and H start out identical" in caplog.text


def test_auto_scales_only_where_values_could_underflow():
    assert [xlhmm.trace(lesson_of(observations="2 " * steps)).scaled for steps in (33, 200, 500)] == [
        False,
        False,
        True,
    ]


@pytest.mark.exhaustive
def test_a_tuned_workbook_goes_back_to_a_lesson_file(built, tmp_path):
    tuned = edited(built(), tmp_path / "tuned.xlsx", {"C11": 0.6, "C12": 0.3, "B27": 1, "C6": 0.25})
    lesson = xlhmm.load_lesson(xlhmm.new(tmp_path / "tuned.toml", tuned))
    assert (lesson.words[0], lesson.smoothing, lesson.table.emission[0].tolist()) == ("1", 0.25, [0.6, 0.3, 0.1])
    assert lesson.scenarios["original"].table.emission[0, 0] == 0.7
    longer = Evaluated(xlhmm.build(tuned, tmp_path / "longer.xlsx", iterations=12))
    assert longer["perplexity"][:11] == pytest.approx(Evaluated(tuned)["perplexity"])


def test_a_workbook_keeps_its_chosen_scenario(built):
    lesson = xlhmm.load_lesson(built(scenario="reversed"))
    assert (lesson.scenario, lesson.table.emission[0, 2]) == ("reversed", 0.4)


def test_drawn_observations_follow_the_model_and_can_always_stop():
    for seed in range(20):
        lesson = xlhmm.load_lesson("left-to-right", seed=seed)
        assert {(lesson.known_states[span[0]], lesson.known_states[span[-1]]) for span in lesson.spans} == {
            ("s", "rest")
        }
    drawn = xlhmm.load_lesson(lesson_of(observations="1 " * 5000), seed=1)
    cold = drawn.observed[np.array(drawn.known_states) == "C"]
    assert np.bincount(cold) / len(cold) == pytest.approx([0.7, 0.2, 0.1], abs=0.03)


def uniform(states, symbols=1, **document):
    names = [f"S{j}" for j in range(states)]
    return lesson_of(
        start={"S0": 1},
        transition={name: dict.fromkeys(names, 1 / states) for name in names},
        emission={name: {str(v + 1): 1 / symbols for v in range(symbols)} for name in names},
        **({"observations": "1"} | document),
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"states": 65}, "65 states"),
        ({"states": 1, "symbols": 1001}, "1,001 symbols"),
        ({"states": 64, "iterations": 100}, "columns is over the limit of 16,384; lower"),
        (
            {"states": 2, "observations": "1 " * 10_000, "iterations": 100},
            "formulas is over the limit of 1,250,000; lower",
        ),
    ],
)
def test_limits_are_refused_before_anything_is_written(arguments, words):
    with pytest.raises(xlhmm.InputError, match=words):
        plan_workbook(uniform(**arguments))


def test_the_other_sheets_are_never_what_breaks_the_limit(caplog):
    design, plan = fit_to_limits(lesson_of(observations="1 2 " * 2700, iterations=10), scaled=True)
    assert design.edition == BARE
    assert plan.formulas <= limits.FORMULAS
    assert "only the trellises" in caplog.text


def test_an_oversized_file_is_refused(tmp_path):
    (tmp_path / "big.toml").write_bytes(b"#" * (limits.LESSON_BYTES + 1))
    with pytest.raises(xlhmm.InputError, match="bytes is over the limit"):
        xlhmm.load_lesson(tmp_path / "big.toml")


def test_a_symbol_miscased_in_one_row_gets_a_notice(tmp_path, caplog):
    emission = {"C": {"walk": 0.5, "shop": 0.5}, "H": {"Walk": 0.6, "shop": 0.4}}
    xlhmm.load_lesson(write_lesson(tmp_path, observations="walk shop", emission=emission))
    assert "'walk' and 'Walk' differ only in case" in caplog.text


def test_typing_outside_the_inputs_is_not_lost_in_silence(built, tmp_path, caplog):
    lesson = xlhmm.load_lesson(edited(built("urns"), tmp_path / "longer.xlsx", {"C30": "Red", "C32": "my note"}))
    assert lesson.words == ("Blue", "Blue", "Red", "Red")
    assert "Trellises!C32 is below the last step" in caplog.text
    with pytest.raises(xlhmm.InputError, match="Scenarios!D11 has been typed over"):
        xlhmm.load_lesson(edited(built("urns"), tmp_path / "copy.xlsx", {"Scenarios!D11": 0.2}))
