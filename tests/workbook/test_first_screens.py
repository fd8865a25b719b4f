"""What a class sees when a workbook opens, and the pictures that the books draw."""

import itertools
import math

import numpy as np
import pytest
from helpers import TEMPLATES, Evaluated, dense, overlaps
from pytest import approx

import xlhmm
from xlhmm.commands.saving import plan_workbook
from xlhmm.reading.lesson_file import parse_lesson
from xlhmm.spreadsheet.cell_map import read_map
from xlhmm.spreadsheet.plan import SCREEN_HEIGHT
from xlhmm.workbook.drawing import placing, routing

WALK = {
    "sequences": ["a b b a", "b a"],
    "start": {"a": 0.5, "b": 0.5},
    "transition": {"a": {"a": 0.5, "b": 0.3, "STOP": 0.2}, "b": {"a": 0.4, "b": 0.5, "STOP": 0.1}},
}


def plan_of(lesson):
    return plan_workbook(lesson)[1]


def is_on_screen(sheet, area):
    return sheet.edge(area.after()) <= sheet.screen and sheet.height(sheet.at(1, 1, area.bottom)) <= (
        100 * SCREEN_HEIGHT / sheet.zoom
    )


def region_of(cells, key):
    return [cells.lookup(address) for address in read_map(cells.book).areas[key]]


@pytest.mark.sweep(9)
@pytest.mark.parametrize("template", TEMPLATES)
def test_the_first_screen_has_a_picture_of_the_result_and_the_start_of_the_trellis(template):
    plan = plan_of(xlhmm.load_lesson(template))
    sheet = next((sheet for sheet in plan.sheets if sheet.opens), plan.sheets[0])
    pictures = [chart.area for chart in sheet.charts if chart.y_title != "perplexity"]
    pictures = pictures or [area for area, _, _ in sheet.heat]
    assert is_on_screen(sheet, pictures[0])
    first = plan.names.get("alignment") or plan.names.get("observations") or plan.names["first_1"]
    assert is_on_screen(sheet, first[0, 0])


@pytest.mark.parametrize("options", [{}, {"room": 9, "algorithm": "viterbi"}])
@pytest.mark.exhaustive
def test_many_states_get_a_heat_map_beside_the_observations(options, tmp_path):
    lesson = dense(14, 3, 6, **options)
    plan = plan_of(lesson)
    assert not overlaps(plan)
    assert is_on_screen(plan.sheets[0], plan.sheets[0].heat[0][0])
    path = xlhmm.build(lesson, tmp_path / "wide.xlsx")
    assert region_of(Evaluated(path), "shades_1") == Evaluated(path)["posterior_1"]
    assert xlhmm.verify(path, engine="formualizer").ok


@pytest.mark.sweep(1)
@pytest.mark.parametrize("options", [{"learning": False}, {"iterations": 1, "room": 8}, {"scaling": True}])
def test_a_chain_with_nothing_hidden_shows_its_factors_and_their_product(options, tmp_path):
    lesson = parse_lesson(WALK | options, "walk")
    plan, cells = plan_of(lesson), Evaluated(xlhmm.build(lesson, tmp_path / "walk.xlsx"))
    assert region_of(cells, "walk_move_0")[3:5] == ["b → a → STOP", "START → b"]
    assert region_of(cells, "walk_product_0")[:6] == approx([0.5, 0.15, 0.075, 0.006, 0.5, 0.04])
    assert plan.names["posterior_0"].left in plan.sheets[0].folded_columns
    assert plan.names["emission_0"].top in plan.sheets[0].folded_rows
    assert not overlaps(plan)
    assert xlhmm.verify(tmp_path / "walk.xlsx", engine="formualizer").ok


def test_controls_that_do_nothing_are_out_of_sight():
    names = plan_of(xlhmm.load_lesson("weather-chain")).names
    assert {names[name].sheet for name in ("smoothing", "shown_iteration", "show_beta")} == {"Checks"}
    assert plan_of(xlhmm.load_lesson("globins")).names["shown_iteration"].sheet == "Checks"


def test_a_left_to_right_model_stands_in_a_row():
    moves = [(0, 3), (3, 3), (3, 1), (3, 2), (1, 2), (2, 4)]
    places = placing.positions(placing.in_columns(3, moves, has_stop=True), 300 + 100j, 60)
    assert sorted(range(5), key=lambda node: places[node].real) == [0, 3, 1, 2, 4]
    assert {place.imag for place in places} == {0}
    skip = routing.routes(places, 20, moves, [True] * 6, 300 + 100j)[3]
    assert min(abs(point - places[1]) for point in skip.line) > 20


def test_no_label_of_the_ice_cream_sits_on_a_line_or_a_node():
    moves = [(0, 1), (0, 2), *itertools.product((1, 2), (1, 2, 3))]
    places = placing.positions(placing.in_columns(2, moves, has_stop=True), 320 + 190j, 88)
    routes = routing.routes(places, 27, moves, [True] * 8, 320 + 190j)
    points = [a + (b - a) * t for route in routes for a, b in itertools.pairwise(route.line) for t in np.linspace(0, 1)]
    for route in routes:
        assert min(abs(route.label - point) for point in points) > 9
        assert min(abs(route.label - place) for place in places) > 36


def test_a_profile_lights_the_arrows_of_the_best_path(built):
    cells = Evaluated(built("globins"))
    names, arcs = [*xlhmm.load_lesson("globins").nodes, "|"], read_map(cells.book).built.facts["lit_drawing"]["arcs"]
    lit = {
        (names[i], names[j]) for (i, j), width in zip(arcs, region_of(cells, "lit_width"), strict=True) if width == 2
    }
    assert lit == set(itertools.pairwise(["|", *cells["full_path"].split(), "|"]))


def test_backpointers_are_names_and_arrows(built):
    assert set(region_of(Evaluated(built("silent")), "came_from_decoding")) - {None, ""} == {"START", "M1", "D1", "I1"}
    assert region_of(Evaluated(built("alignment")), "came_from_decoding_0_0")[5:7] == ["↖ START", "↖ Y"]


def test_a_density_is_drawn_over_its_whole_range(built):
    cells = Evaluated(built("thermometer"))
    xs, ys = region_of(cells, "sum_x"), region_of(cells, "sum_y")
    assert np.trapezoid(ys, xs) == approx(1, abs=0.002)
    assert max(ys[0], ys[-1]) < math.exp(-7) * max(ys)
