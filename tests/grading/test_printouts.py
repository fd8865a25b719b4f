"""Searching what programs print, in their own layouts and the books' conventions."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import TEMPLATES, WEATHER, run
from printouts import FORMS, matlab
from student import runs, solve

import xlhmm

ANSWERS = Path(__file__).parent.parent / "answers"
RUNS = runs()
ICE_CREAM, TAGS = RUNS["ice cream"], RUNS["tags"]
DOCTOR = re.findall(r"@@\n([^@]*)", (ANSWERS / "doctor.txt").read_text("utf-8"))
SWAPPED = "numpy, states backwards"


@pytest.fixture
def check(tmp_path):
    def checked(lesson, text, name="answer.txt", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return xlhmm.check(lesson, tmp_path / name, **options)

    return checked


@pytest.mark.sweep(12)
@pytest.mark.parametrize(("number", "form"), list(enumerate(each for each in FORMS if each != SWAPPED)))
def test_every_form_is_found_whole_and_fails_with_one_number_changed(number, form, check):
    """Each on one of the models. benchmarks/leniency.py tries them all."""
    (shown, write), right = FORMS[form], list(RUNS.values())[number % len(RUNS)]
    report = check(right.lesson, write(right))
    assert report.ok, report.as_text()
    changed = write(right.with_one_changed(shown[0], np.random.default_rng(0), 1.05))
    assert shown[0] == "path" or not check(right.lesson, changed).ok


@pytest.mark.parametrize("text", DOCTOR, ids=range(len(DOCTOR)))
def test_printouts_of_the_doctors_example(text, check):
    report = check(ANSWERS / "doctor.toml", text)
    assert report.ok, report.as_text()


def test_the_first_missing_value_has_its_cell_and_the_stray_number_its_line(check):
    alpha = xlhmm.trace(iterations=0).trellises[0].alpha_beta(False)[0]
    alpha[2, 1] = 0.03951
    report = check("icecream", f"Vorwärts\n{alpha}")
    assert (report.ok, report.score, report.first.cell, report.stray) == (False, None, "D29", ("3.95100000e-02", 4))
    assert report.found == ["alpha of iteration 0: only 65 of 66"]
    assert "α(H) = (0.009 × 0.1 + 0.063 × 0.8) × 0.7 = 0.03591" in report.as_text()


@pytest.mark.parametrize(
    ("name", "diagnosis", "line"),
    [
        ("mstep-bug-tuple", "mstep-counts-last-step", 2),
        ("negated-loglik-foreign-label", "negated-log", 8),
        ("wrong-tables-skipped", "mstep-counts-last-step", 5),
    ],
)
def test_wrong_numbers_are_never_passed_over_nor_blamed_on_alpha(name, diagnosis, line):
    result = run("check", ANSWERS / "lesson.toml", ANSWERS / f"{name}.txt", "--json")
    report = json.loads(result.stdout)
    assert (result.returncode, report["ok"], report["diagnosis"], report["first"]["line"]) == (
        1,
        False,
        diagnosis,
        line,
    )
    assert report["first"]["quantity"] != "alpha"


def test_swapped_states_are_right_only_under_their_names(check):
    rows = "\n".join(f"{h:.6g} {c:.6g}" for c, h in ICE_CREAM.alpha)
    assert [check(ICE_CREAM.lesson, f"{heads}\n{rows}").ok for heads in ("alpha", "C H", "H C")] == [False, False, True]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("count", [1, 2, 6, 1000])
def test_numbers_of_two_digits_are_not_found_by_chance(seed, count, check):
    noise = np.random.default_rng(seed).random(count)
    assert not check("urns", " ".join(f"{x:.2f}" for x in noise), iterations=3).has_right


def test_two_digits_are_enough_for_a_whole_trellis_and_one_changed_is_noticed(check):
    likelihood, posterior = f"\nln p = {np.log(ICE_CREAM.likelihood):.4f}", ICE_CREAM.posterior.round(2)
    assert check(ICE_CREAM.lesson, f"{posterior}{likelihood}", require="posterior").ok
    posterior[5] = 0.07, 0.93
    assert not check(ICE_CREAM.lesson, f"{posterior}{likelihood}").ok


def test_an_echo_of_the_lesson_is_neither_a_result_nor_a_bug(check):
    echo = "\n".join(f"{part} = {TAGS.lesson[part].round(4)}" for part in ("start", "transition", "emission"))
    report = check(TAGS.lesson, echo)
    assert (report.ok, report.found, report.stray, report.diagnosis) == (False, [], None, None)
    assert check(TAGS.lesson, f"{echo}\n{TAGS.alpha}").ok


@pytest.mark.parametrize(
    "write",
    [
        lambda alpha: "\n".join(" ".join(f"{x:.5e}".replace(".", ",") for x in row) for row in alpha),
        lambda alpha: matlab("alpha", alpha[:, :] * 1.0, factor=0.1) + "ans = 3",
        lambda alpha: "\n".join(rf"{x:.4e}}}".replace("e", r" \times 10^{") for x in alpha.flat),
        lambda alpha: "\n".join(f"{x:.12f}"[:9] for x in alpha.flat),
        lambda alpha: str(np.log(alpha.astype(np.float32)).tolist()),
    ],
)
def test_decimal_commas_common_factors_latex_cut_digits_and_single_precision(write, check):
    right = RUNS["doctor"]
    assert check(right.lesson, write(right.alpha), require="alpha").ok


def test_require_and_tolerance(check):
    rough = str(ICE_CREAM.alpha * 1.003)
    assert [check(ICE_CREAM.lesson, rough, tolerance=tolerance).ok for tolerance in (None, 0.01)] == [False, True]
    report = check(ICE_CREAM.lesson, str(ICE_CREAM.alpha), require="alpha,beta")
    assert (report.verdict, report.missing) == ("INCOMPLETE", ("beta",))


@pytest.mark.sweep(3)
@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.parametrize("template", [name for name in TEMPLATES if name not in ("alignment", "misspellings")])
def test_the_text_of_a_trace_is_right(template, algorithm, check):
    options = {"algorithm": algorithm, "iterations": min(1, xlhmm.load_lesson(template).iterations)}
    report = check(template, xlhmm.trace(template, **options).as_text(), **options)
    assert report.ok, report.as_text()


def test_a_wrong_path_is_placed_and_the_true_one_beside_it_is_passed_over(check):
    right = RUNS["casino"]
    path, other = "".join(right.names), "".join(right.names[:-1]) + "FL"[right.names[-1] == "F"]
    text = "\n\n".join(f"Die     {other[t : t + 5]}\nViterbi {path[t : t + 5]}" for t in (0, 5))
    assert check(right.lesson, text, require="path").ok
    assert check(right.lesson, f"best: {' '.join(other)}").first.step == 10


def test_a_path_may_name_its_silent_states(check):
    path = xlhmm.trace("globins", iterations=0).as_names()["full_path"][0][0]
    assert check("globins", f"path: {path}", require="path").ok
    assert check("globins", f"path: {path.replace('M4', 'I3')}").first.expected == "M4"


def test_manning_and_schutzes_beta_needs_their_alpha(check):
    tables = [1, 0], [[0.7, 0.3], [0.5, 0.5]], [[0.6, 0.1, 0.3], [0.1, 0.7, 0.2]]
    lesson = solve(["CP", "IP"], ["cola", "ice_t", "lem"], ["lem", "ice_t", "cola"], *tables).lesson
    alpha = "alpha(CP) 1.0 0.21 0.0462 0.021294\nalpha(IP) 0.0 0.09 0.0378 0.010206\n"
    beta = "beta(CP) 0.0315 0.045 0.6 1.0\nbeta(IP) 0.029 0.245 0.1 1.0\n"
    report = check(lesson, f"{alpha}{beta}path: CP IP CP CP", require="alpha,beta,path")
    assert report.ok and "Manning and Schütze" in report.as_text()
    assert check(lesson, beta).diagnosis == "beta-includes-own-emission"


def test_russell_and_norvigs_messages(check):
    text = "1 .8182 .1818\n2 .5155 .0491\n3 .0361 .1237\n4 .0334 .0173\n5 .0210 .0024"
    assert "Russell and Norvig" in check("umbrella", text).as_text()


def test_rabiners_scaling_with_its_factors(check):
    sums = np.append(1, TAGS.alpha.sum(axis=1))[:, None]
    text = f"c\n{(sums[:-1] / sums[1:]).round(2)}\n{TAGS.alpha / sums[1:]}\n{TAGS.beta * sums[:-1] / sums[-1]}"
    report = check(TAGS.lesson, text, require="alpha,beta")
    assert report.ok and "its own and the later steps" in report.as_text()


def test_underflow_is_named(check):
    lesson = WEATHER | {"observations": [1, 3] * 400, "iterations": 0}
    report = check(lesson, str(xlhmm.trace(lesson).trellises[0].alpha_beta(scaled=False)[0].tolist()))
    assert (report.ok, report.diagnosis) == (False, "underflow")


def test_a_notebook_is_searched_without_its_code(check):
    cell = {"source": "x = 0.123456", "outputs": [{"text": [str(TAGS.alpha)]}]}
    assert check(TAGS.lesson, json.dumps({"cells": [cell]}), "answer.ipynb").ok


def test_a_long_log_and_the_limit(check):
    lesson = WEATHER | {"observations": np.random.default_rng(0).integers(1, 4, 2000), "iterations": 0}
    assert check(lesson, str(xlhmm.trace(lesson).trellises[0].posterior.round(4).tolist())).ok
    with pytest.raises(xlhmm.InputError, match="characters in a printout is over the limit"):
        check(lesson, "0.5 " * 800_000)
    with pytest.raises(xlhmm.InputError, match="decimals is over the limit"):
        check("urns", "0.5 " * 30_000)
