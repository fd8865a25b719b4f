"""Seeded random lessons over every option, evaluated as workbooks and compared with the reference."""

import pytest
from helpers import (
    ENGINES,
    TEMPLATES,
    book_of,
    dense,
    lesson_of,
    needs_libreoffice,
    overlaps,
    random_document,
    random_numbers_document,
)

import xlhmm
from xlhmm.commands.building import plan_worksheet
from xlhmm.commands.saving import plan_workbook
from xlhmm.reading.lesson_file import parse_lesson


@pytest.mark.parametrize(
    ("engine", "seed"),
    [
        *(("formualizer", seed) for seed in range(40)),
        *(("formulas", seed) for seed in range(40, 50)),
        *(pytest.param("libreoffice", seed, marks=needs_libreoffice) for seed in range(50, 56)),
    ],
)
@pytest.mark.sweep(1)
def test_every_cell_agrees(engine, seed, tmp_path):
    lesson = parse_lesson(random_document(seed), "random")
    path = xlhmm.build(lesson, tmp_path / "random.xlsx", exercise=seed % 5 == 4)
    verdict = xlhmm.verify(path, engine=engine, trials=3 if engine == "formualizer" else 1)
    assert (verdict.first, verdict.rewritten) == (None, ())
    assert xlhmm.trace(path).perplexity == pytest.approx(xlhmm.trace(lesson).perplexity)


@pytest.mark.parametrize(
    ("engine", "seed"),
    [
        *(("formualizer", seed) for seed in range(16)),
        *(("formulas", seed) for seed in range(16, 22)),
        *(pytest.param("libreoffice", seed, marks=needs_libreoffice) for seed in range(22, 27)),
    ],
)
@pytest.mark.sweep(1)
def test_room_derived_starts_and_lessons_without_learning(engine, seed, tmp_path):
    lesson = parse_lesson(random_document(seed, variations=True), "random")
    path = xlhmm.build(lesson, tmp_path / "random.xlsx", exercise=seed % 7 == 6)
    assert xlhmm.verify(path, engine=engine, trials=8 if engine == "formualizer" else 2).first is None
    assert xlhmm.trace(path).perplexity == pytest.approx(xlhmm.trace(lesson).perplexity)


@pytest.mark.parametrize("engine", ["formualizer", pytest.param("libreoffice", marks=needs_libreoffice)])
@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.exhaustive
def test_many_states_and_symbols_are_summed_into_count_tables(algorithm, engine, tmp_path):
    path = xlhmm.build(dense(12, 200, 100, algorithm=algorithm, smoothing=0.01, scaling=True), tmp_path / "large.xlsx")
    names = book_of(path).names
    assert names["alpha_1"].left - names["alpha_0"].left < 13 * 12  # thirteen groups of states, and no pairs
    assert xlhmm.verify(path, engine=engine, trials=1).first is None


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.exhaustive
def test_the_most_states_allowed(engine, tmp_path):
    path = xlhmm.build(dense(64, 3, 3, iterations=0), tmp_path / "wide.xlsx")
    assert xlhmm.verify(path, engine=engine, trials=0).first is None


@pytest.mark.exhaustive
def test_random_inputs_do_not_underflow_a_long_unscaled_sheet(tmp_path):
    steady = {"C": {"1": 0.998, "2": 0.001, "3": 0.001}, "H": {"1": 0.9, "2": 0.05, "3": 0.05}}
    stay = {"C": {"C": 0.99, "H": 0.01}, "H": {"C": 0.5, "H": 0.5}}
    lesson = lesson_of(observations="1 " * 700, emission=steady, transition=stay, iterations=0)
    assert not xlhmm.trace(lesson).scaled
    assert xlhmm.verify(xlhmm.build(lesson, tmp_path / "long.xlsx"), engine="formualizer").first is None


@pytest.mark.parametrize("exercise", [False, True])
@pytest.mark.exhaustive
def test_nothing_is_placed_on_top_of_anything_else(exercise):
    lessons = [parse_lesson(random_document(seed, 8, 45, seed > 24), "random") for seed in range(50)]
    for lesson in [
        *lessons,
        *(parse_lesson(random_numbers_document(seed, variations=True), "random") for seed in range(20)),
        dense(3, 20, 9),
        dense(5, 20, 9, algorithm="viterbi"),
        dense(13, 2, 4),
        *map(xlhmm.load_lesson, TEMPLATES),
    ]:
        assert (
            overlaps(plan_worksheet(lesson, exam=False) if exercise and not lesson.paired else plan_workbook(lesson)[1])
            == []
        )


@needs_libreoffice
@pytest.mark.parametrize(("states", "algorithm"), [(3, "forward-backward"), (4, "viterbi"), (5, "viterbi")])
@pytest.mark.exhaustive
def test_long_scaled_recurrences_in_libreoffice(states, algorithm, tmp_path):
    path = xlhmm.build(dense(states, 4, 450, algorithm=algorithm, scaling=True), tmp_path / "long.xlsx")
    assert xlhmm.verify(path, engine="libreoffice", trials=0).first is None
