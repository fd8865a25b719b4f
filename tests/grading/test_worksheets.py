"""Marking worksheets as a teacher would: with rounding carried along, and one mark for one slip."""

import re
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import (
    ENGINES,
    RELEASED,
    TEMPLATES,
    Evaluated,
    book_of,
    edited,
    filled,
    formulas_of,
    named_cells,
    needs_gnumeric,
    needs_libreoffice,
    random_document,
    random_numbers_document,
    recalculated_by_gnumeric,
)
from student import invented

import xlhmm
from xlhmm.reading.saved_workbook import open_workbook
from xlhmm.spreadsheet.engines.by_libreoffice import find_libreoffice

ANSWERS = Path(__file__).parent.parent / "answers"
SETTABLE = [name for name in TEMPLATES if name not in ("alignment", "misspellings")]
EARLIER = [*sorted(RELEASED.glob("*exercise.xlsx")), *sorted(RELEASED.glob("worksheets/*.xlsx"))]


def three(values):
    return np.vectorize(lambda x: float(f"{x:.3g}"))(values)


def by_hand(case, slip=1, scaled=False, by_likelihood=False):
    """Forward-backward as on paper, rounding each number that is written down. `slip` multiplies one α."""
    start, leaving, emission = (case.lesson[part] for part in ("start", "transition", "emission"))
    n, seen = len(start), np.eye(len(case.symbols))[[case.symbols.index(word) for word in case.words]]
    move, stop, emitted = leaving[:, :n], leaving[:, n] if leaving.shape[1] > n else np.ones(n), seen @ emission.T
    alpha, divisors = [], []
    for t, row in enumerate(emitted):
        row = row * (alpha[-1] @ move if t else start)
        divisors.append(row.sum() if scaled else 1)
        alpha.append(three(row / divisors[-1] * ([slip] + [1] * (n - 1) if t == 1 else 1)))
    beta = [three(stop)]
    for row, divisor in zip(emitted[:0:-1], divisors[:0:-1], strict=True):
        beta.insert(0, three(move @ (row * beta[0]) / divisor))
    alpha, beta = np.array(alpha), np.array(beta)
    arcs = alpha[:-1, :, None] * move * (emitted * beta)[1:, None]
    totals = alpha[-1] @ stop if by_likelihood else (alpha * beta).sum(axis=1, keepdims=True)
    gamma = three(alpha * beta / totals)
    counts = three(three(arcs / (totals if by_likelihood else arcs.sum(axis=(1, 2), keepdims=True))).sum(axis=0))
    visits = gamma[: None if leaving.shape[1] > n else -1].sum(axis=0)
    counts = np.column_stack([counts, gamma[-1]])[:, : leaving.shape[1]]
    leaving = three(counts / (visits if by_likelihood else counts.sum(axis=1))[:, None])
    answers = {"alpha_0": alpha, "beta_0": beta, "posterior_0": gamma, "start": gamma[:1].T}
    return answers | {
        "transition": leaving[:, :n].T,
        "stop": leaving[:, n:].T,
        "emission": three(seen.T @ gamma / gamma.sum(axis=0)),
    }


def handed_in(blank, answers, path):
    book = openpyxl.load_workbook(blank)
    for name, values in answers.items():
        for cells, row in zip(named_cells(book, f"your_{name}") if values.size else (), values.tolist(), strict=True):
            for cell, value in zip(cells, row, strict=True):
                cell.value = value
    book.save(path)
    return path


def marks_of(path):
    cells = Evaluated(path)
    return [cells.lookup(cell) for name, area in cells.book.names.items() if name.startswith("mark_") for cell in area]


def without_names(path):
    book = openpyxl.load_workbook(path)
    book.defined_names.clear()
    book.save(path)
    return path


@pytest.mark.sweep(4)
@pytest.mark.parametrize("way", [{}, {"scaled": True}, {"by_likelihood": True}])
@pytest.mark.parametrize("seed", range(16))
def test_an_exam_with_three_digits_carried_is_right_and_one_slip_costs_one_mark(seed, way, tmp_path):
    case = invented("C H W"[: 3 + 2 * (seed % 2)], "a b c", 5 + seed, stop=seed % 3 == 0, seed=seed)
    blank = xlhmm.build(case.lesson, tmp_path / "exam.xlsx", exam=True)
    report = xlhmm.check(case.lesson, handed_in(blank, by_hand(case, **way), tmp_path / "ann.xlsx"))
    assert (report.verdict, report.score) == ("OK", 1), report.as_text()
    report = xlhmm.check(case.lesson, handed_in(blank, by_hand(case, 1.2, **way), tmp_path / "bob.xlsx"))
    assert (report.wrong, report.first.name) == (1, "alpha(C) at step 2 of iteration 0")


@pytest.mark.sweep(4)
@pytest.mark.parametrize("way", [{}, {"by_likelihood": True}])
@pytest.mark.parametrize("seed", range(20))
def test_an_exercise_accepts_three_digits_carried_and_leaves_a_slip_for_check_to_follow(seed, way, tmp_path):
    case = invented("C H W"[: 3 + 2 * (seed % 2)], "a b c", 3 + 2 * seed, stop=seed % 3 == 0, seed=seed)
    blank = xlhmm.build(case.lesson, tmp_path / "blank.xlsx", exercise=True)
    assert set(marks_of(handed_in(blank, by_hand(case, **way), tmp_path / "ann.xlsx"))) == {"✓"}
    path = handed_in(blank, by_hand(case, 1.2, **way), tmp_path / "bob.xlsx")
    assert (marks_of(path).count("✗") > 1, xlhmm.check(case.lesson, path).wrong) == (True, 1)


def test_check_takes_no_mark_for_a_number_that_the_sheet_ticks(tmp_path):
    case = invented("C H", "a b c", 20)
    alpha = case.alpha * np.where(np.arange(20) == 19, 1.015, 1)[:, None]
    for edition, wrong in (("exam", 2), ("exercise", 0)):
        blank = xlhmm.build(case.lesson, tmp_path / f"{edition}.xlsx", **{edition: True})
        assert xlhmm.check(case.lesson, handed_in(blank, {"alpha_0": alpha}, tmp_path / "ann.xlsx")).wrong == wrong
    assert "✗" not in marks_of(tmp_path / "ann.xlsx")


@pytest.mark.sweep(6)
@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.parametrize("lesson", [*SETTABLE, *range(40)])
def test_right_answers_get_full_marks_in_every_kind_of_lesson(lesson, algorithm, tmp_path):
    if isinstance(lesson, int):
        lesson = (random_document, random_numbers_document)[lesson % 2](lesson, variations=True)
    options = {"algorithm": algorithm, "iterations": 0}
    exercise = xlhmm.build(lesson, tmp_path / "exercise.xlsx", exercise=True, **options)
    assert xlhmm.verify(exercise, engine="formualizer", trials=3).first is None
    for blank in (xlhmm.build(lesson, tmp_path / "exam.xlsx", exam=True, **options), exercise):
        report = xlhmm.check(lesson, filled(blank, tmp_path / "ann.xlsx", lesson, **options))
        assert (report.verdict, report.score) == ("OK", 1), report.as_text()
    assert set(marks_of(tmp_path / "ann.xlsx")) == {"✓"}


@pytest.mark.parametrize("engine", ENGINES)
def test_verify_proves_the_marks_and_finds_a_changed_one(engine, built, tmp_path):
    path = built("thermometer", exercise=True, seed=1, steps=4)
    assert xlhmm.verify(path, engine=engine).ok
    mark, given = (f"Worksheet!{Evaluated(path).area(name)[0, 0].spelt()}" for name in ("mark_beta_0", "given_mean"))
    for cell, change in ((mark, lambda formula: formula.replace('"✗"', '"✓"', 1)), (mark, "✓"), (given, 7)):
        fault = xlhmm.verify(edited(path, tmp_path / "bad.xlsx", {cell: change}), engine=engine).first
        assert f"{fault.sheet}!{fault.cell}" == cell


@needs_gnumeric
def test_gnumeric_gives_the_same_marks(built, tmp_path):
    path = filled(built(exercise=True), tmp_path / "ann.xlsx", "icecream", {"your_beta_0": 0.5, "your_start": "?"})
    saved = recalculated_by_gnumeric(path, tmp_path)
    assert xlhmm.verify(saved, engine="saved").ok
    assert book_of(saved, stored=True).at(("Worksheet", 3, 1)) == "Right so far: 210 of 212"


@pytest.mark.parametrize("edition", ["exercise", "exam"])
@pytest.mark.parametrize("template", ["icecream", "umbrella", "interest-rates"])
@pytest.mark.sweep(3)
def test_a_handout_holds_no_answer_in_any_cell_or_formula(template, edition, tmp_path):
    options = {"seed": 7, "steps": 9, "iterations": 0}
    path, traced = (
        xlhmm.build(template, tmp_path / "a.xlsx", **{edition: True}, **options),
        xlhmm.trace(template, **options),
    )
    book, names = book_of(path), traced.as_names()
    assert list(book.sheets) == ["Worksheet", "Source"]
    text = str([book.sheets, book_of(path, stored=True).sheets])
    held = np.array(re.findall(r"[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)?", text), float)
    answers = np.ravel([names[f"{name}_0"][1:-1] for name in ("alpha", "beta", "posterior")])
    telling = [x for x in answers if x < 0.999 and not np.isclose(x, traced.lesson.table.values, rtol=1e-3).any()]
    assert len(telling) > 10 and not np.isclose(held[:, None], telling, rtol=1e-5, atol=0).any()
    assert not any(word in text for word in ("known_states", "questions"))
    assert bool(formulas_of(book)) == (edition == "exercise")


def test_a_handout_has_a_name_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = [xlhmm.build("urns", **options).name for options in ({"exercise": True}, {"exam": True})]
    assert paths == ["urns-exercise.xlsx", "urns-exam.xlsx"]
    with pytest.raises(xlhmm.InputError, match="is an exam"):
        xlhmm.verify("output/urns-exam.xlsx")
    with pytest.raises(xlhmm.InputError, match="none of its blanks"):
        xlhmm.check("urns", "output/urns-exam.xlsx")


@needs_libreoffice
def test_a_given_shows_every_digit_that_it_has(tmp_path):
    path = xlhmm.build("janet", tmp_path / "janet.xlsx", exam=True)
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true"
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        [find_libreoffice(), profile, "--headless", "--convert-to", as_shown, path], cwd=tmp_path, check=True
    )
    shown = {float(x) for x in re.findall(r"[0-9]*\.[0-9]+(?:E-[0-9]+)?", (tmp_path / "janet.csv").read_text("utf-8"))}
    assert shown >= set(xlhmm.load_lesson("janet").table.values) - {0}


@pytest.mark.sweep(6)
@pytest.mark.parametrize("guess", [0.5, 1e-9, 0, 1, 0.1])
@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.parametrize("template", ["icecream", "casino", "fruit-flies", "trigram", "thermometer", "umbrella"])
def test_one_number_in_every_blank_earns_next_to_nothing(template, algorithm, guess, built, tmp_path):
    options = {"algorithm": algorithm, "seed": 2, "steps": 12}
    path = filled(
        built(template, exam=True, **options), tmp_path / "ann.xlsx", template, show=lambda _: guess, **options
    )
    report = xlhmm.check(template, path)
    assert (report.score < 0.1, report.diagnosis) == (True, None)


def test_nothing_follows_from_a_row_that_is_repeated(built, tmp_path):
    rows = {"alpha_0": [0.6, 0.4], "beta_0": [0.4, 0.6], "posterior_0": [0.5, 0.5]}
    path = handed_in(built(exam=True), {name: np.tile(row, (33, 1)) for name, row in rows.items()}, tmp_path / "a.xlsx")
    assert xlhmm.check("icecream", path).score < 0.05


def test_what_is_required_is_all_that_counts_and_must_have_blanks(built, tmp_path):
    path = filled(built("urns", exam=True), tmp_path / "ann.xlsx", "urns", {"your_beta_0": None, "your_start": 0.1})
    assert xlhmm.check("urns", path, require="alpha,table").points == {"alpha": 1, "table": 0.9}
    with pytest.raises(xlhmm.InputError, match="--require path: the worksheet has no blanks for it"):
        xlhmm.check("urns", path, require="alpha,path")


def test_actions_under_viterbi(tmp_path):
    lesson = ANSWERS / "actions-viterbi.toml"
    path = filled(xlhmm.build(lesson, tmp_path / "exam.xlsx", exam=True), tmp_path / "ann.xlsx", lesson)
    assert xlhmm.grade(lesson, path).grades[0].score == 1


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(20))
def test_a_slip_is_never_a_bug_that_the_lesson_cannot_have(seed, tmp_path):
    case = invented("C H", "a b c", 4 + seed % 5, seed=seed)
    answers = by_hand(case)
    answers[("alpha_0", "beta_0", "transition")[seed % 3]][seed % 2] *= 1.008
    path = handed_in(xlhmm.build(case.lesson, tmp_path / "exam.xlsx", exam=True), answers, tmp_path / "ann.xlsx")
    assert xlhmm.check(case.lesson, path).diagnosis is None


@pytest.mark.parametrize("path", EARLIER, ids=lambda path: path.stem)
def test_worksheets_of_earlier_releases_are_still_marked(path, tmp_path):
    assert xlhmm.check(path, filled(path, tmp_path / "ann.xlsx", path)).score == 1
    named = xlhmm.check(path, filled(path, tmp_path / "bob.xlsx", path, {"your_alpha_0": 7}))
    assert named.wrong == 1
    if path.name.startswith("format-2"):
        assert xlhmm.check(path, without_names(tmp_path / "bob.xlsx")) == named


@pytest.mark.parametrize("template", ["trigram", "silent", "soft-drinks", "tied", "thermometer", "interpolation"])
def test_other_models_exams_in_three_digits(template, tmp_path):
    blank = xlhmm.build(template, tmp_path / "exam.xlsx", exam=True)
    assert xlhmm.check(template, filled(blank, tmp_path / "ann.xlsx", template)).score == 1
    part = "your_weights" if template == "interpolation" else "your_transition"
    assert xlhmm.check(template, filled(blank, tmp_path / "bob.xlsx", template, {part: 0.4321})).wrong == 1


@pytest.mark.parametrize("template", ["urns", "trigram"])
def test_a_blank_that_is_left_makes_it_incomplete(template, tmp_path):
    blank = xlhmm.build(template, tmp_path / "exam.xlsx", exam=True)
    report = xlhmm.check(template, filled(blank, tmp_path / "ann.xlsx", template, {"your_beta_0": None}))
    assert (report.verdict, report.missing, report.wrong) == ("INCOMPLETE", ("beta",), 0)


def test_a_bug_on_a_worksheet_is_still_named(tmp_path):
    case = invented("C H", "a b c", 6, stop=True)
    no_stop = xlhmm.trace(
        case.lesson | {"transition": case.lesson["transition"][:, :2], "as_printed": True, "iterations": 0}
    )
    blank = xlhmm.build(case.lesson, tmp_path / "exam.xlsx", exam=True)
    path = handed_in(blank, {"beta_0": no_stop.trellises[0].alpha_beta(False)[1]}, tmp_path / "ann.xlsx")
    report = xlhmm.check(case.lesson, path)
    assert (report.wrong, report.diagnosis) == (2, "no-stop")


@pytest.mark.sweep(1)
@pytest.mark.parametrize("edition", ["exercise", "exam"])
@pytest.mark.parametrize("template", ["icecream", "trigram"])
def test_a_worksheet_that_has_lost_its_names(template, edition, tmp_path):
    blank = xlhmm.build(template, tmp_path / "blank.xlsx", seed=3, iterations=0, **{edition: True})
    path = filled(blank, tmp_path / "ann.xlsx", template, {"your_posterior_0": 0.4321}, seed=3)
    named = xlhmm.check(template, path)
    assert xlhmm.check(template, without_names(path)) == named and named.wrong == 1
    book = openpyxl.load_workbook(path)
    book["Worksheet"].insert_rows(3)
    book.save(path)
    with pytest.raises(xlhmm.InputError, match="has lost its defined names"):
        xlhmm.check(template, path)


def test_a_whole_class_gets_one_scaling(tmp_path, monkeypatch):
    monkeypatch.setattr("xlhmm.grading.course.students.needs_scaling", lambda lesson: "Ann" in lesson.title)
    (tmp_path / "class.txt").write_text("Ann\nBo")
    paths = xlhmm.build_roster("urns", tmp_path / "class.txt", tmp_path / "week", exam=True, iterations=0)
    assert [open_workbook(path.read_bytes()).design.scaled for pair in paths for path in pair] == [True] * 4


def test_other_options_than_those_of_building_are_refused_and_not_marked(tmp_path):
    (tmp_path / "class.txt").write_text("Ann")
    ((exam, key),) = xlhmm.build_roster("urns", tmp_path / "class.txt", tmp_path / "week", exam=True, seed=1, steps=9)
    path = filled(exam, tmp_path / "Ann.xlsx", key)
    for options in ({"seed": 2, "steps": 9}, {"seed": 1, "steps": 5}):
        (grade,) = xlhmm.grade("urns", path, roster=tmp_path / "class.txt", **options).grades
        assert grade.error.endswith("the same --seed and --steps as `build`")
    with pytest.raises(xlhmm.InputError, match="has 9 steps, and the lesson 3"):
        xlhmm.check("urns", path, seed=1)


@pytest.mark.exhaustive
def test_a_class_that_outnumbers_the_data_sets_is_warned_of(tmp_path, caplog):
    (tmp_path / "class.txt").write_text("\n".join(["Ann", "Bo", "Cy", "Dee", "Ed", "Fay", "Gus", "Hal", "Ida", "Jo"]))
    xlhmm.build_roster("urns", tmp_path / "class.txt", tmp_path / "week", exam=True, iterations=0)
    assert "only 8 possible data sets, too few to go round" in caplog.text
