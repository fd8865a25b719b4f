"""Whatever is typed into a workbook, its numbers are right or its status is red. `build` writes no wrong workbook."""

import numpy as np
import pytest
from helpers import (
    ENGINES,
    WEATHER,
    Evaluated,
    book_of,
    edited,
    lesson_of,
    needs_libreoffice,
    random_document,
    random_numbers_document,
)
from networks import KINDS, random_network
from pytest import approx

import xlhmm
from xlhmm.lesson.networks.network import BOUNDARY
from xlhmm.reading.saved_workbook import open_workbook
from xlhmm.spreadsheet.areas import place_of
from xlhmm.spreadsheet.engines import open_engine
from xlhmm.verification.comparison import first_fault, wrong_cells
from xlhmm.verification.mapped_workbook import with_its_map
from xlhmm.workbook.recurrence import Recurrence

STEPS = 24


def mild_lesson(kind, seed):
    """A lesson of some two dozen steps that is in no danger of underflow. Of four seeds in a row, three are scaled."""
    sizes = {"most_states": 3, "most_steps": STEPS}
    if kind in KINDS:
        document = random_network(kind, seed, 3, 6 if kind in ("pair", "profile") else STEPS)
        if kind not in ("pair", "profile"):
            document["sequences"] = [(words * STEPS)[:STEPS] for words in document["sequences"][:2]]
    elif kind == "actions":
        actions = ["wait", "run"] * (STEPS // 2)
        document = WEATHER | {"transition": dict.fromkeys(actions, WEATHER["transition"]), "actions": actions[1:]}
        document["observations"] = "1 2 3 " * (STEPS // 3)
    elif kind == "mixture":
        emission = {s: [{"weight": 0.5, "mean": j + m, "sd": 1} for m in (0, 1)] for j, s in enumerate("CH")}
        document = WEATHER | {"family": "gaussian", "components": 2, "emission": emission}
        document["observations"] = np.linspace(0, 2, STEPS).tolist()
    else:
        document = (random_document if kind == "symbols" else random_numbers_document)(seed, **sizes)
    options = {"algorithm": ("forward-backward", "viterbi")[seed % 2], "iterations": 1}
    return document | options | ({} if kind == "pair" else {"scaling": seed // 2 % 4 > 0})


def harsh_distribution(size, random, zeros):
    """Some entries are 0, and some so small that a few steps take a state out of range."""
    weights = np.where(random.random(size) < 0.6, 10.0 ** -random.uniform(0, random.choice([5, 40, 120]), size), 1)
    weights *= random.random(size) >= zeros
    weights[random.integers(size)] = 1
    return weights / weights.sum()


def harsh_network_table(lesson, random):
    network = lesson.network
    values, is_sticky = np.zeros(len(network.parameter_places)), random.random() < 0.7 and not lesson.paired
    loops = [number for arc in network.arcs if arc.source == arc.target for number in arc.factors]
    stops = [number for arc in network.arcs if arc.target == BOUNDARY for number in arc.factors]
    for each in network.distinct:
        weights = harsh_distribution(len(each.numbers), random, zeros=0 if is_sticky else 0.3)
        if is_sticky and np.isin(each.numbers, loops).any():
            weights = np.isin(each.numbers, loops + stops)
        elif is_sticky:
            weights = np.where(random.random(len(weights)) < 0.5, 1e-90, 1)
        values[each.numbers] = weights / weights.sum()
    return network.table(values)


def harsh_tables(lesson, random):
    """Table 0 under its defined names, often with states that are never left, or never returned to."""
    if not lesson.is_plain:
        return lesson.as_shown(harsh_network_table(lesson, random))
    table, n = lesson.table, len(lesson.states)
    leaving = np.apply_along_axis(lambda row: harsh_distribution(len(row), random, 0.2), -1, table.leaving)
    leaving[..., :n] *= [np.eye(n), np.triu(np.ones((n, n))), 1][random.integers(3)]
    leaving[..., :n] += np.eye(n)
    emission = table.emission.copy()
    if lesson.symbols:
        emission = np.array([harsh_distribution(len(row), random, 0.05) for row in emission])
    for column, name in enumerate(() if lesson.symbols else lesson.emission_columns):
        if not name.startswith("weight"):
            emission[:, column] = 10.0 ** random.uniform(-2, 0.3) if name.startswith("sd") else random.uniform(1, 40, n)
    start = harsh_distribution(n, random, 0.2)
    return table.like(start, leaving / leaving.sum(axis=-1, keepdims=True), emission).as_shown()


def harsh_inputs(workbook, random):
    """What to type: a harsh table 0, and observations in long runs. Among numbers there are outliers too."""
    lesson, names = workbook.inputs.design.lesson, workbook.book.names
    tables = harsh_tables(lesson, random)
    changes = {"shown_iteration": [int(random.integers(2))]}
    changes |= {f"{part}_0": values.ravel().tolist() for part, values in tables.items()}
    if not lesson.paired:
        steps = len(lesson.observed)
        usual = [lesson.as_cell(word) for word in lesson.symbols] or tables.get("mean", tables.get("rate")).ravel()
        runs = np.cumsum(random.random(steps) < 0.2)
        data = [usual[choice] for choice in random.integers(len(usual), size=steps + 1)[runs]]
        if not lesson.symbols:
            data = [int(random.integers(400)) if random.random() < 0.05 else round(x) for x in data]
        changes["observations"] = data
    typed = {cell: value for name, values in changes.items() for cell, value in zip(names[name], values, strict=True)}
    if lesson.is_plain:
        return typed
    tables = workbook.inputs.own_tables  # the entries that are fixed, or repeat another, are no inputs
    homes = tables.parameter_places(tables.table_cells(0))
    computed = {cell for cell, _ in tables.entries(tables.table_cells(0))} - set(homes)
    return {cell: value for cell, value in typed.items() if cell not in computed}


def statuses_of(kind, seed, trials, folder, engine="formualizer"):
    """The status under each set of harsh inputs. Wherever it is green, every cell must agree with the reference."""
    path = xlhmm.build(mild_lesson(kind, seed), folder / f"{seed}.xlsx")
    workbook, random = with_its_map(open_workbook(path.read_bytes())), np.random.default_rng(seed)
    with open_engine(engine, workbook.to_evaluate()) as evaluate:
        for trial in range(trials):
            changes = harsh_inputs(workbook, random)
            values = evaluate(changes)
            status = values(workbook.map.names["status"].address)
            assert isinstance(status, str), (seed, trial, status)
            if status.startswith(("OK", "Warning")):
                wrong = wrong_cells(workbook, workbook.regions, workbook.case(changes, values), values)
                assert not wrong, (seed, first_fault(workbook.book, wrong, values, trial))
            yield status


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["symbols", "numbers", "mixture", "actions", *KINDS])
@pytest.mark.sweep(3)
def test_under_a_green_status_every_cell_is_right(kind, seed, tmp_path):
    statuses = list(statuses_of(kind, seed, 8, tmp_path))
    assert [status for status in statuses if status.startswith(("OK", "Warning"))], "so nothing was compared"
    assert not [status for status in statuses if "formula" in status]


@needs_libreoffice
@pytest.mark.parametrize(("kind", "seed"), [("numbers", 2), ("numbers", 7)])
def test_libreoffice_too_is_right_or_red(kind, seed, tmp_path):
    statuses = list(statuses_of(kind, seed, 6, tmp_path, "libreoffice"))
    assert {"underflow" in status for status in statuses} == {True, False}


CHANGE = {"states": ["before", "after"], "start": [1, 0], "transition": [[0.9, 0.1], [0, 1]], "iterations": 1}
COUNTS = CHANGE | {"family": "poisson", "emission": {"before": {"rate": 2}, "after": {"rate": 30}}}
LEVELS = CHANGE | {"family": "gaussian", "emission": {"before": {"mean": 0, "sd": 1}, "after": {"mean": 20, "sd": 1}}}
COINS = {"symbols": "ab", "start": [0.5, 0.5], "transition": [[1, 0], [0, 1]], "emission": [[0.9, 0.1], [0.1, 0.9]]}
LOST = {
    "an outlier before a change": COUNTS | {"observations": "2 300 " + "1 3 2 0 2 " * 8 + "28 33 31"},
    "an outlier under Viterbi": LEVELS | {"algorithm": "viterbi", "observations": "0.1 50 0.2 -0.3 0.5 0.1 -0.4 20 21"},
    "a late winner": COINS | {"learning": False, "observations": "a" * 340 + "b" * 345},
    "a winner that both passes lose": COINS | {"learning": False, "observations": "a" * 345 + "b" * 700 + "a" * 345},
    "no scaling": COINS | {"learning": False, "scaling": False, "observations": "ab" * 300},
}


@pytest.mark.parametrize("case", LOST)
@pytest.mark.sweep(2)
def test_build_refuses_a_lesson_that_a_spreadsheet_would_get_wrong(case, tmp_path):
    with pytest.raises(xlhmm.InputError, match=r"no workbook was written.*underflow"):
        xlhmm.build(LOST[case], tmp_path / "lost.xlsx")
    assert not list(tmp_path.iterdir())


def test_build_refuses_a_wrong_formula_that_the_status_does_not_see(tmp_path, monkeypatch):
    monkeypatch.setattr(Recurrence, "log_likelihood", lambda formulas: "-1")
    with pytest.raises(xlhmm.InputError, match=r"on Trellises, .* would be -1\.0, and should be -0\.916"):
        xlhmm.build(lesson_of(observations="3"), tmp_path / "wrong.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algorithm", ["forward-backward", "viterbi"])
@pytest.mark.sweep(1)
def test_a_state_that_stays_lost_is_harmless_and_one_that_comes_back_is_red(algorithm, engine, tmp_path):
    lesson = COUNTS | {"algorithm": algorithm, "observations": "1 3 2 0 2 " * 8 + "28 33 31 " * 12}
    path = xlhmm.build(lesson, tmp_path / "change.xlsx")
    cells = Evaluated(path, engine=engine)
    assert (cells["status"][:2], cells["alpha_0"][-2]) == ("OK", approx(0, abs=1e-320))
    outlier = cells.area("observations")[1, 0].spelt()
    assert "underflow" in Evaluated(path, {outlier: 300}, engine)["status"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("keys", [{}, {"tied": {"transition": [["C", "H"]]}}], ids=["dense", "over arcs"])
@pytest.mark.sweep(1)
def test_impossible_data_are_not_taken_for_underflow(keys, engine, tmp_path):
    transition = dict.fromkeys("CH", WEATHER["start"])
    path = xlhmm.build(
        lesson_of(observations="1 2 3 1", scaling=True, transition=transition, **keys), tmp_path / "a.xlsx"
    )
    cells = zip(book_of(path).names["emission_0"], [0.5, 0.5, 0.5, 0.5, 0, 0], strict=True)
    status = Evaluated(path, {place_of(cell): value for cell, value in cells}, engine)["status"]
    assert status == "The data have become impossible: the last path dies at step 3."


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", ["emission_0", "observations", "smoothing", "shown_iteration"])
@pytest.mark.sweep(1)
def test_the_status_is_words_even_if_an_input_is_an_error(built, name, engine, tmp_path):
    cell = book_of(built("urns")).names[name][0, 0].qualified("")
    status = Evaluated(edited(built("urns"), tmp_path / "error.xlsx", {cell: "=1/0"}), engine=engine)["status"]
    assert isinstance(status, str) and not status.startswith("OK")
