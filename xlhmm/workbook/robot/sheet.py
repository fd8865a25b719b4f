"""The Robot sheet: the inputs, and the map coloured by what is believed at one step."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from xlhmm.lesson.floor_plan import WALL
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.page import Slots, ask, new_sheet
from xlhmm.spreadsheet.plan import SCREEN_WIDTH, Rule, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.spreadsheet.styles import Look, Style
from xlhmm.workbook import colours
from xlhmm.workbook.emissions.categorical import CategoricalCells
from xlhmm.workbook.layout import ROBOT
from xlhmm.workbook.plain.data import add_data
from xlhmm.workbook.robot.layout import RobotLayout
from xlhmm.workbook.sheets.dashboard import add_scenario, add_status_line
from xlhmm.workbook.tables import mark_typing
from xlhmm.workbook.widgets import rule_sequences

_HINT = "Type in a yellow cell and the maps follow. The best path's cell at the step that is shown is underlined."
_DIALS = {
    "move": "The chance that a move succeeds. A robot whose move falls short stays where it is.",
    "sensor": "The chance that a reading is right. Of walls, that each of the four is.",
    "overshoot": "The chance that a move goes on for a second cell, unless a wall stops it.",
}
_POINTS_PER_WIDTH, _HEIGHT, _GAP = 5.6, 450, 2
"""The points in a unit of column width; those that the rows of maps may take; and the width between two maps."""
_WALL = Style(fill="3B4450", border="box")
_AXIS = Style(colour=styles.MUTED, size=10, shrink=True)
_HERE, _LIT = Style(bold=True, underline=True), Style(fill=styles.NAVY, colour=styles.WHITE)


@dataclass(frozen=True)
class _Maps:
    """Six copies of the map, in two rows of three."""

    sheet: Sheet
    layout: RobotLayout
    areas: list[Area]
    style: Style

    @property
    def beliefs(self) -> Area:
        """The upper three, with the gaps between them."""
        return self.areas[0].through(self.areas[2])

    def frame(self, number: int, caption: str, quantity: Look) -> Area:
        area, plan = self.areas[number], self.layout.plan
        self.sheet.write(area.above(), caption, replace(quantity.band, size=12))
        walls = {(r, c): None for r, row in enumerate(plan.cells) for c, cell in enumerate(row) if cell == WALL}
        self.sheet.fill_some(area, walls, _WALL)
        return area

    def compute(self, key: str, area: Area, formula: Callable[[int], str], meaning: str) -> None:
        """`formula` is given a cell's state, counted from 0."""
        self.sheet.compute_some(key, area, self.layout.plan.places, formula, self.style, meaning + " in r{r}c{c}")


def robot_sheet(layout: RobotLayout) -> Sheet:
    sheet = new_sheet(ROBOT, layout.lesson.title, _HINT, zoom=100)
    add_data(sheet, layout)
    columns = Columns(layout.observations.after())
    path, gap = columns.take(), columns.take(len(layout.dials) - 1)
    _fold_numbers(sheet, layout)
    maps = _maps(sheet, layout, gap.after())
    workings = Columns(maps.areas[2].after(gap=1).sized(layout.length, 1))
    numbers, step = workings.take(), workings.take(gap=1)[0, 0]
    _best_path(sheet, layout, path, numbers)
    _panel(sheet, layout, step)
    _beliefs(maps, step)
    _the_world(maps, step, numbers)
    _mark_step(maps, step, numbers, workings.take(maps.beliefs.columns, gap=1))
    sheet.fold_columns(numbers.through(workings.next))
    rule_sequences(sheet, layout, layout.steps.through(path))
    last = maps.areas[-1]
    sheet.pages = [sheet.at(1, 2).through(sheet.at(max(last.bottom, layout.steps.bottom + 1), last.right))]
    return sheet


def _fold_numbers(sheet: Sheet, layout: RobotLayout) -> None:
    """The numbers of the actions and the readings would only take room from the maps."""
    assert isinstance(layout.emissions, CategoricalCells)
    if layout.actions:
        sheet.fold_columns(layout.actions.numbers)
    if layout.emissions.looks_up:
        sheet.fold_columns(layout.emissions.numbers)


def _maps(sheet: Sheet, layout: RobotLayout, corner: Area) -> _Maps:
    """As large as lets all six, and the first steps, share one screen."""
    rows, columns = layout.plan.shape
    room = (SCREEN_WIDTH - sheet.edge(corner) - 2 * _GAP - 4) / (3 * columns)
    height = max(18, min(_HEIGHT / max(2 * rows + 2, 8, min(layout.length, 16)), 1.5 * room * _POINTS_PER_WIDTH))
    width = max(3.3, min(room, 1.25 * height / _POINTS_PER_WIDTH))
    first = corner.sized(rows, columns)
    areas = [first.moved(down * (rows + 2), across * (columns + 1)) for down in range(2) for across in range(3)]
    for area in areas[:3]:
        sheet.set_width(area, width)
        sheet.set_width(area.after(), _GAP)
    _name_rows_and_columns(sheet, areas)
    sheet.heights |= dict.fromkeys(range(first.top - 1, max(areas[-1].bottom, layout.steps.bottom) + 1), height)
    sheet.zoom_to(sheet.edge(areas[2].after()), least=60)
    number, size = ("[=0]0;0.000", 13) if width > 7 else ("[=0]0;[>=0.995]0;.00", 10)
    return _Maps(sheet, layout, areas, Style(align="center", border="box", number=number, size=size, shrink=True))


def _name_rows_and_columns(sheet: Sheet, maps: list[Area]) -> None:
    """So that a state such as r2c3 can be found: beside the left two maps, and between the upper and lower ones."""
    for area in maps[::3]:
        sheet.fill(area.before(), lambda r, _: f"r{r + 1}", _AXIS)
    for area in maps[:3]:
        sheet.fill(area.below(), lambda _, c: f"c{c + 1}", replace(_AXIS, align="center"))


def _panel(sheet: Sheet, layout: RobotLayout, step: Area) -> None:
    """The controls and the status. `step` is a cell for the step that is shown, kept within the data."""
    lesson, chosen = layout.lesson, layout.scenario_tables[0]
    for name, cell in layout.dials.items():
        sheet.head(cell, name, _DIALS[name])
        style = replace(styles.PROBABILITY_INPUT, align="center", number="0.00#")
        sheet.compute(name, cell, f"{chosen.parts[name]}", style, f"the chance `{name}`")
        sheet.names[name] = cell
        sheet.domains.append((cell, Numbers(0, 1)))
        mark_typing(sheet, cell, chosen.parts[name].moved(1 - chosen.body.top, 1 - chosen.body.left))
    shown, steps = sheet.at(5, 2).through(layout.dials["move"].before()), Numbers(1, layout.length, whole=True)
    ask(sheet, shown, f"show {lesson.step_name}", "shown_step", len(layout.given.observed), steps)
    sheet.label(step.above(), ["shown"])
    sheet.compute("step_shown", step, f"MIN(shown_step,{layout.sequences.count})", styles.WORKING, "the shown step")
    panel = Slots(sheet, list(layout.dials.values())[-1].after(gap=1).moved(-1).sized(2, 1), 13)
    add_scenario(sheet, layout, panel[0, 0:2], panel[1, 0:2], panel[:, 2:])
    sheet.heights |= {3: 6, 4: 20, 5: 20, 6: 6, 8: 3, 9: 3}
    sheet.names["status"] = add_status_line(sheet, layout, sheet.at(7, 2).through(panel[1, -1].moved(2)))


def _best_path(sheet: Sheet, layout: RobotLayout, names: Area, numbers: Area) -> None:
    down = layout.sequences.down
    sheet.head(names, "best path", "The cell at each step of the likeliest whole path, which Decoding finds.")
    sheet.label(numbers.above(), ["its number"])
    name = down(lambda t, _: pick(names, t + 1, spelt="viterbi_path"))
    sheet.compute("best_cell", names, name, styles.CENTRED, "the best path's cell at step {r}")
    number = down(lambda t, _: layout.states.number_of(names[t, 0]))
    sheet.compute("best_number", numbers, number, styles.WORKING, "the best path's state at step {r}")


def _beliefs(maps: _Maps, step: Area) -> None:
    """The three share one scale of colour."""
    sheet, posterior = maps.sheet, maps.layout.chain.trellis.posterior

    def at_step(name: str) -> Callable[[int], str]:
        return lambda state: pick(posterior, f"{step:rc}", state + 1, name)

    kinds = (
        ("predicted", "1. predicted: after the move", colours.ARCS, "predicted"),
        ("belief", "2. filtered: after the reading", colours.ALPHA, "filtered"),
        ("smoothed", "3. smoothed: with hindsight", colours.POSTERIOR, ""),
    )
    for number, (key, caption, quantity, name) in enumerate(kinds):
        maps.compute(key, maps.frame(number, caption, quantity), at_step(name), f"the {key} probability")
    sheet.heat.append((maps.beliefs, styles.tint(colours.POSTERIOR.colour, 0.6), None))
    sheet.names["belief"] = maps.areas[1]


def _the_world(maps: _Maps, step: Area, path: Area) -> None:
    sheet, layout, plan = maps.sheet, maps.layout, maps.layout.plan
    world = maps.frame(3, "what a perfect sensor reads", colours.PRODUCT)
    for place, state in plan.places.items():
        reading = plan.readings[state]
        colour = styles.WHITE if plan.sees_walls else styles.tint(_colour_of(reading, plan.symbols), 0.4)
        sheet.write(world[place], reading, replace(maps.style, number="General", fill=colour))

    evidence = maps.frame(4, "how well each cell fits the reading", colours.EMITTED)
    maps.compute("evidence", evidence, lambda j: layout.chain.evidence_at(f"{step:rc}", j + 1), "the evidence")
    sheet.heat.append((evidence, styles.tint(colours.EMITTED.colour, 0.5), None))

    def visit(state: int) -> str:
        visits = f"COUNTIF({path:rc},{state + 1})"
        first = f"MATCH({state + 1},{path:rc},0)" if path.size > 1 else "1"
        return f'IF({visits}=0,"",{first}&IF({visits}>1,"+",""))'

    visited = maps.frame(5, f"the best path, by {layout.lesson.step_name} (+ if more than one)", colours.PRODUCT)
    maps.compute("visits", visited, visit, "the best path's visit")
    sheet.rules.append(
        Rule([visited], f'{visited[0, 0]}<>""', Style(fill=styles.tint(colours.ALPHA.colour, 0.35), bold=True))
    )


def _colour_of(symbol: str, symbols: tuple[str, ...]) -> str:
    """Cells called red and green, as in the courses, must not be drawn in each other's colours."""
    hues = {"b": 0, "blue": 0, "r": 1, "red": 1, "g": 2, "green": 2}
    numbers = [hues.get(each.lower()) for each in symbols]
    are_named = None not in numbers and len(set(numbers)) == len(numbers)
    return colours.state_colour(hues[symbol.lower()] if are_named else symbols.index(symbol))


def _mark_step(maps: _Maps, step: Area, path: Area, states: Area) -> None:
    """Light the shown step's row, and the best path's cell. `states` is for the number of each cell's state."""
    sheet, layout, here = maps.sheet, maps.layout, step.below()
    sheet.compute("best_here", here, pick(path, step), styles.WORKING, "the best path's state at the shown step")
    numbers = {place: state + 1 for place, state in layout.plan.places.items()}
    for area in maps.areas[:3]:
        sheet.fill_some(area.moved(0, states.left - maps.beliefs.left), numbers, styles.WORKING)
    is_here, row = f"{states[0, 0]}={here:rc}", layout.steps.through(layout.observations.after())
    sheet.rules += [
        Rule([maps.beliefs], is_here, _HERE),  # on any other range, LibreOffice would drop the cell's colour
        Rule([maps.areas[3]], is_here, _LIT),
        Rule([row[:, 0], row[:, -1]], f"{row[0, 0]:c}={step:rc}", _LIT),
    ]
