"""A robot on a map."""

import itertools
import math

import numpy as np
import openpyxl
import pytest
from helpers import ENGINES, Evaluated, edited, filled, named_cells, proved
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xlhmm
from xlhmm.workbook.assembly import fit_to_limits

CORRIDOR = {"observations": "a b", "map": {"cells": "a b # a", "sensor": 0.9}}
FORTY_TWO = "....#.....#...#.\n##..#.##.#.#.###\n#...#.##.....##.\n..#...#....#...."
HEADINGS = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1), "stay": (0, 0)}


def random_map(seed):
    random = np.random.default_rng(seed)
    cells = random.choice([["#", "R", "G", "=b"], ["#", "1", "2"]][seed % 2], random.integers(1, 4, 2))
    cells[0, 0] = cells.flat[-1] if cells.flat[-1] != "#" else "1"
    walls, lengths = seed % 3 == 0, random.integers(1, 5, random.integers(1, 3))
    symbols = ["-", "WN", "se", "NSEW"] if walls else sorted(set(cells.flat) - {"#"})
    plan = {"cells": cells.tolist(), "wrap": bool(random.integers(2)), "move": 0.7, "sensor": 0.8}
    document = {
        "map": plan | ({"sees": "walls"} if walls else {}),
        "sequences": [random.choice([*symbols, "?"], length).tolist() for length in lengths],
        "scenarios": {"known": {"prior": "r1c1", "map": {"move": 1}}},
    }
    document |= {"actions": [random.choice(list(HEADINGS), n).tolist() for n in lengths]} if seed % 4 else {}
    document["map"] |= {"overshoot": 0.2} if seed % 4 == 1 else {}
    document["scenarios"]["known"]["map"] |= {"overshoot": 0} if seed % 4 == 1 else {}
    extras = [{"room": int(sum(lengths)) + 2}, {"algorithm": "viterbi", "scaling": True}, {"sheets": []}, {}, {}]
    return document | extras[seed % 5]


def walked(document):
    """ln p of the data, by following the robot along every path from every cell."""
    plan, cells = document["map"], np.array(document["map"]["cells"])
    free = [place for place in np.ndindex(cells.shape) if cells[place] != "#"]

    def beside(place, action):
        target = np.add(place, HEADINGS[action])
        target = tuple(target % cells.shape if plan["wrap"] else target)
        return target if target in free else None

    def moving(source, target, action):
        aims = {beside(source, each) for each in ([action] if action else HEADINGS)} - {None, source} or {source}
        over = plan.get("overshoot", 0)
        further = over and (beside(min(aims), action) or min(aims))
        staying = (1 - plan["move"] - over) * (target == source)
        return plan["move"] * (target in aims) / len(aims) + over * (target == further) + staying

    def reading(place, word):
        if word == "?":
            return 1
        if "sees" in plan:
            sides = zip("NSWE", HEADINGS, strict=False)
            return math.prod(0.8 if (side in word.upper()) == (not beside(place, way)) else 0.2 for side, way in sides)
        others = len({cells[each] for each in free}) - 1
        return 1 if not others else 0.8 if word == cells[place] else 0.2 / others

    total = 0
    for number, words in enumerate(document["sequences"]):
        actions = document["actions"][number] if "actions" in document else [None] * len(words)
        paths = {(place,): 1 / len(free) for place in free}
        for action, word in zip(actions, words, strict=True):
            onward = itertools.product(paths.items(), free)
            paths = {(*p, to): x * m * reading(to, word) for (p, x), to in onward if (m := moving(p[-1], to, action))}
        total += math.log(sum(paths.values()))
    return total


def test_the_values_of_the_robot():
    names = xlhmm.trace("robot").as_names()
    assert names["belief"][2] == approx([0.007395, 0.008945, 0.112725, 0.353505, 0.040655], abs=5e-6)
    assert names["log_likelihood"] == [[approx(-4.07540141)]] and names["free_parameters"] == [[2]]


def test_the_values_of_the_maze():
    trace = xlhmm.trace("maze")
    filtered = np.array(trace.as_names()["filtered"])
    assert len(trace.lesson.states) == 17 and trace.trellises[0].log_likelihood == approx(-6.3196832)
    assert filtered.max(axis=1) == approx([0.167979, 0.316545, 0.631752], abs=1e-6)
    assert [trace.lesson.states[j] for j in filtered.argmax(axis=1)[1:]] == ["r1c2", "r1c3"]


@given(st.integers(0, 10_000))
def test_the_likelihood_is_that_of_all_the_walks(seed):
    document = random_map(seed) | {"algorithm": "forward-backward"}
    assert xlhmm.trace(document).trellises[0].log_likelihood == approx(walked(document), abs=1e-12)


@pytest.mark.sweep(1)
@pytest.mark.parametrize("seed", range(30))
def test_random_maps_verify_and_read_back(seed, tmp_path):
    document, exercise = random_map(seed), seed % 7 == 2
    path = proved(document, tmp_path, exercise=exercise, by_formulas=seed % 9 == 8, trials=3)
    again = xlhmm.new(tmp_path / "again.toml", path)
    scenario = "initial" if exercise else "known"  # a worksheet holds only the table that it sets
    ours, theirs = (xlhmm.trace(each, scenario=scenario).perplexity for each in (again, document))
    assert ours == approx(theirs)


def test_what_is_typed_on_the_first_sheet_moves_the_belief(built, tmp_path):
    book = openpyxl.load_workbook(built("maze"))
    assert book.sheetnames[:2] == ["Robot", "Trellises"]
    for name, value in {"move": 0.6, "sensor": 0.9, "observations": "WSN", "shown_step": 2}.items():
        cell = named_cells(book, name)[0][0]
        assert cell.parent.title == "Robot"
        cell.value = value
    book.save(typed := tmp_path / "typed.xlsx")
    trace, evaluated = xlhmm.trace(typed), Evaluated(typed)
    assert trace.lesson.table.reliability == {"move": 0.6, "sensor": 0.9} and trace.lesson.words == ("NSW", "NS", "N")
    assert [x for x in evaluated["belief"] if x is not None] == approx(trace.as_names()["filtered"][1])
    assert evaluated["belief"][4] is None and evaluated["status"].startswith("OK")
    assert xlhmm.verify(typed, engine="formualizer").ok


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"sensor": 1.5}, "“sensor” is not a number from 0 to 1"),
        ({"move": "high"}, "“move” is not a number"),
        ({"observations": "NN"}, "observation at step 1 is unknown"),
        ({"sensor": 1, "observations": "-"}, "the last path dies at step 1"),
    ],
)
def test_the_status_names_what_is_wrong(built, typed, words):
    assert words in Evaluated(built("maze"), typed)["status"]


def test_the_labels_beside_the_map_spell_a_cells_state(built):
    book = openpyxl.load_workbook(built("robot"))
    sheet, cells = book["Robot"], named_cells(book, "belief")
    row = sheet.cell(cells[1][0].row, cells[0][0].column - len(cells[0]) - 2).value
    assert row + sheet.cell(cells[-1][0].row + 1, cells[0][2].column).value == "r2c3"


def test_a_number_typed_into_a_table_is_not_lost_without_a_word(built, tmp_path):
    cell = Evaluated(built("maze")).area("transition_0")[0, 0].spelt()
    typed = edited(built("maze"), tmp_path / "typed.xlsx", {cell: 0.5})
    with pytest.raises(xlhmm.InputError, match=f"Trellises!{cell} has been typed over"):
        xlhmm.load_lesson(typed)


@pytest.mark.exhaustive
@pytest.mark.parametrize("engine", ENGINES)
def test_a_maze_of_42_cells_fits_the_screen_and_verifies(engine, tmp_path):
    document = {"observations": "NSW NS", "map": {"cells": FORTY_TWO, "sees": "walls", "sensor": 0.8}}
    robot = fit_to_limits(lesson := xlhmm.load_lesson(document), scaled=False)[1].sheets[0]
    assert len(lesson.states) == 42 and robot.zoom >= 95 and robot.edge(robot.pages[0].after()) <= robot.screen
    assert xlhmm.verify(xlhmm.build(document, tmp_path / "a.xlsx"), engine=engine, trials=1).ok


@pytest.mark.sweep(1)
@pytest.mark.parametrize("edition", ["exercise", "exam"])
def test_a_worksheet_is_marked(edition, tmp_path):
    document = CORRIDOR | {"actions": "right left"}
    sheet = xlhmm.build(document, tmp_path / "a.xlsx", **{edition: True})
    assert xlhmm.check(document, filled(sheet, tmp_path / "right.xlsx", document)).ok
    assert not xlhmm.check(document, filled(sheet, tmp_path / "wrong.xlsx", document, {"your_alpha_0": 0.5})).ok


@pytest.mark.parametrize("cells", ["ab#a", ["a b # a"], [["a", "b", "#", "a"]], "\r\n a, b, #, a \r\n"])
def test_the_ways_to_write_cells(cells):
    lesson = xlhmm.load_lesson(CORRIDOR | {"map": {"cells": cells, "sensor": "90%"}})
    assert lesson.states == ("r1c1", "r1c2", "r1c4") and lesson.table.same_as(xlhmm.load_lesson(CORRIDOR).table)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"map": {"cells": "a b\na", "sensor": 1}}, "map.cells, row 2: 'a' has 1 cell, but row 1 has 2"),
        ({"map": {"cells": "##", "sensor": 1}}, "only walls"),
        ({"map": {"cells": "ababababa\n" * 8, "sensor": 1}}, "72 free cells in map.cells is over the limit of 64"),
        ({"map": {"cells": "ab"}}, "map.sensor is missing"),
        ({"map": {"cells": "ab", "sensor": 80}}, "map.sensor is 80"),
        ({"map": CORRIDOR["map"] | {"actions": "up up"}}, r"actions stands under \[map\]"),
        ({"map": CORRIDOR["map"] | {"overshoot": 0.1}}, "map.overshoot needs actions"),
        ({"map": CORRIDOR["map"] | {"overshoot": 0.1}, "actions": "up up"}, "map: move is 1 and overshoot is 0.1"),
        ({"map": CORRIDOR["map"] | {"move": [0.1, 0.8, 0.1]}}, "give that of going too far as overshoot"),
        ({"prior": 0}, 'prior is 0; it must be the name of a cell, such as "r1c1"'),
        ({"actions": "right"}, "begin with stay"),
        ({"actions": "up north"}, "unknown action 'north'"),
        ({"observations": "a c"}, "step 2: unknown symbol 'c'"),
        ({"learning": True}, r"\[map\] implies learning = false"),
        ({"start": [1, 0, 0]}, "start cannot be combined with map .*; write prior for it"),
        ({"prior": {"r1c3": 1}}, "prior: unknown state 'r1c3'"),
        ({"compare": ["initial", "my own"]}, "compare cannot be combined with a map"),
        ({"scenarios": {"s": {"map": {"cells": "ab"}}}}, "scenarios.s.map: unknown key 'cells'"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(xlhmm.InputError, match=message):
        xlhmm.load_lesson(CORRIDOR | changes)


def corridor(cells, readings="1 0 0"):
    return xlhmm.load_lesson({"observations": readings, "map": {"cells": cells, "sensor": 0.8}})


@pytest.mark.parametrize("cells", ["1 1 0 1", "[1, 1, 0, 1]", "[['1', '1', '0', '1']]", [1, 1, 0, 1], [[1, 1, 0, 1]]])
def test_a_corridor_is_the_same_however_it_is_written(cells):
    assert corridor(cells).floor_plan == corridor("1101").floor_plan


@pytest.mark.parametrize(
    ("cells", "readings"), [(["1", "0", "1"], "1 0"), (["door", "wall"], "door wall"), ("door\nwall", ["door", "wall"])]
)
def test_what_may_be_a_row_or_a_column_is_refused(cells, readings):
    with pytest.raises(xlhmm.InputError, match="may be one row or one column"):
        corridor(cells, readings)


def test_a_misspelt_cell_gets_a_notice(caplog):
    corridor("door wall wal wall", "door wall")
    assert "'wal', which is a symbol of its own; did you mean 'wall'?" in caplog.text


RING = {
    "observations": "red green ?",
    "actions": "stay right right",
    "map": {"cells": "green red red green green", "wrap": True, "move": 0.8, "overshoot": 0.1, "sensor": 0.75},
}


@pytest.mark.sweep(1)
@pytest.mark.parametrize("engine", ENGINES)
def test_a_robot_that_overshoots_gives_the_numbers_of_udacitys_corridor(engine, tmp_path):
    path = xlhmm.build(RING, tmp_path / "a.xlsx")
    assert Evaluated(path)["belief"] == approx([0.2116, 0.1516, 0.0811, 0.1684, 0.3874], abs=5e-5)
    assert xlhmm.verify(path, engine=engine).ok
    assert "add up to more than 1" in Evaluated(path, {"overshoot": 0.3})["status"]
    assert Evaluated(path, {"move": 0.9})["status"].startswith("OK")
