"""Seeded random lessons over every option, evaluated as workbooks and compared with the reference."""

from collections import Counter

import pytest
from helpers import TEMPLATES, Evaluated, lesson_of, needs_libreoffice, random_document

import xlhmm
from xlhmm.lesson.parse import parse_lesson
from xlhmm.workbook.assembly import fit_to_limits


@pytest.mark.parametrize(
    ("engine", "seed"),
    [
        *(("formualizer", seed) for seed in range(40)),
        *(("formulas", seed) for seed in range(40, 50)),
        *(pytest.param("libreoffice", seed, marks=needs_libreoffice) for seed in range(50, 56)),
    ],
)
def test_every_cell_agrees(engine, seed, tmp_path):
    lesson = parse_lesson(random_document(seed), "random")
    path = xlhmm.build(lesson, tmp_path / "random.xlsx", exercise=seed % 5 == 4)
    verdict = xlhmm.verify(path, engine=engine, trials=3 if engine == "formualizer" else 1)
    assert (verdict.first, verdict.rewritten) == (None, ())
    assert xlhmm.trace(path).perplexity == pytest.approx(xlhmm.trace(lesson).perplexity)


@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
def test_many_states_and_symbols_are_summed_into_count_tables(algorithm, tmp_path):
    states, words = [f"S{j}" for j in range(12)], [f"w{v}" for v in range(200)]

    def rows(outcomes):
        weights = [[1 + (j * j + 3 * v * j + v) % 7 for v in range(len(outcomes))] for j in range(12)]
        return {
            s: {o: w / sum(row) for o, w in zip(outcomes, row, strict=True)}
            for s, row in zip(states, weights, strict=True)
        }

    document = {"start": {"S0": 0.5, "S1": 0.5}, "transition": rows(states), "emission": rows(words)}
    lesson = lesson_of(observations=words[::2], algorithm=algorithm, smoothing=0.01, **document)
    path = xlhmm.build(lesson, tmp_path / "large.xlsx")
    cells = Evaluated(path)
    assert cells.area("alpha_1").left - cells.area("alpha_0").left < 120
    assert xlhmm.verify(path, engine="formualizer").first is None


def test_random_inputs_do_not_underflow_a_long_unscaled_sheet(tmp_path):
    steady = {"C": {"1": 0.998, "2": 0.001, "3": 0.001}, "H": {"1": 0.9, "2": 0.05, "3": 0.05}}
    stay = {"C": {"C": 0.99, "H": 0.01}, "H": {"C": 0.5, "H": 0.5}}
    lesson = lesson_of(observations="1 " * 700, emission=steady, transition=stay, iterations=0)
    assert not xlhmm.trace(lesson).scaled
    assert xlhmm.verify(xlhmm.build(lesson, tmp_path / "long.xlsx"), engine="formualizer").first is None


@pytest.mark.parametrize("exercise", [False, True])
def test_nothing_is_placed_on_top_of_anything_else(exercise):
    lessons = [parse_lesson(random_document(seed, 8, 45), "random") for seed in range(25)]
    for lesson in [*lessons, *map(xlhmm.load_lesson, TEMPLATES)]:
        for sheet in fit_to_limits(lesson, exercise)[1].sheets:
            taken = Counter(cell for constants in sheet.constants for cell in constants.area)
            taken.update(cell for region in sheet.regions for row in region.rows for cell in region.area[row, :])
            taken.update(cell for area in sheet.merges for cell in list(area)[1:])
            taken.update(cell for chart in sheet.charts for cell in chart.area)
            assert [cell for cell, count in taken.items() if count > 1] == []
