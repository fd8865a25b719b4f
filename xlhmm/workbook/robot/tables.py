"""A map's tables, as formulas of `move` and `sensor`; and those two in each scenario."""

from functools import partial

from xlhmm.lesson.floor_plan import STAY_DIGITS, FloorPlan
from xlhmm.lesson.grid import as_typed
from xlhmm.lesson.table import transition_parts
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.spreadsheet.regions import Numbers
from xlhmm.workbook.emissions.categorical import CategoricalCells
from xlhmm.workbook.plain.first_table import finish_first_table
from xlhmm.workbook.plain.trellises import add_blocks, trellises_sheet
from xlhmm.workbook.robot.layout import RobotLayout
from xlhmm.workbook.tables import Entry
from xlhmm.workbook.widgets import copy_actions, number_steps

_HINT = "The map decides which entries are above 0. Type move, sensor and the data on the Robot sheet."


def robot_trellises_sheet(layout: RobotLayout) -> Sheet:
    sheet, table, plan = trellises_sheet(), layout.tables[0], layout.plan
    _margin(sheet, layout)
    formulas: dict[str, Formula] = {"emission": partial(_emission, plan)}
    transition = _with_overshoot if "overshoot" in layout.dials else _transition
    formulas |= {part: partial(transition, plan, a) for a, part in enumerate(transition_parts(plan.actions))}
    table.frame(sheet, "The model, from the map")
    table.compute_parts(sheet, "0", lambda part, _: formulas[part], "in table 0", only=formulas)
    sheet.rules.append(Rule([table.leaving], f"{table.leaving[0, 0]}=0", styles.Style(colour=styles.RULE)))
    sheet.domains.append((layout.first_inputs["start"], Numbers(0, 1)))
    finish_first_table(sheet, layout, _HINT)
    add_blocks(sheet, layout)
    return sheet


def _transition(plan: FloorPlan, action: int, target: int, source: int) -> str:
    aims = plan.aims(action, source)
    if target == source:
        return "1-move" if aims else "1"
    if target not in aims:
        return "0"
    return f"move/{len(aims)}" if len(aims) > 1 else "move"


def _with_overshoot(plan: FloorPlan, action: int, target: int, source: int) -> str:
    aims = plan.aims(action, source)
    if not aims:
        return _transition(plan, action, target, source)
    ends = {
        f"ROUND(1-move-overshoot,{STAY_DIGITS})": source,
        "move": aims[0],
        "overshoot": plan.beyond(action, aims[0]),
    }
    return "+".join(chance for chance, end in ends.items() if end == target) or "0"


def _emission(plan: FloorPlan, symbol: int, state: int) -> str:
    others = len(plan.symbols) - 1
    if plan.sees_walls:
        wrong = plan.misread_sides(state, symbol)
        powers = {"sensor": 4 - wrong, "(1-sensor)": wrong}
        return "*".join(base if power == 1 else f"{base}^{power}" for base, power in powers.items() if power)
    if plan.symbols[symbol] == plan.readings[state]:
        return "sensor" if others else "1"
    return f"(1-sensor)/{others}" if others > 1 else "1-sensor"


def _margin(sheet: Sheet, layout: RobotLayout) -> None:
    lesson, steps, emissions = layout.lesson, layout.margin[:, 0], layout.emissions
    assert isinstance(emissions, CategoricalCells)
    sheet.label(steps.above(), [lesson.step_name])
    number_steps(sheet, layout, steps)
    if layout.actions:
        copy_actions(sheet, layout.actions, steps.after(), layout.sequences)
    sheet.label(layout.words.above(), [lesson.observation_name])
    reading = layout.sequences.down(lambda t, _: emissions.names.word_at(emissions.numbers[t, 0]))
    sheet.compute("readings", layout.words, reading, styles.CENTRED, "the reading at step {r}")


def add_robot_scenarios(sheet: Sheet, layout: RobotLayout, looked_up: Entry) -> None:
    lesson, (chosen, *rows) = layout.lesson, layout.scenario_tables
    heads = [*lesson.table.reliability, *lesson.states]
    sheet.label(rows[0].body.above(), heads)
    sheet.write(rows[0].parts["start"].above(1)[0, 0], "The prior", styles.CAPTION)
    for number, (scenario, row) in enumerate(zip(lesson.scenarios.values(), rows, strict=True), 1):
        sheet.names[f"scenario_table_{number}"] = row.body
        sheet.domains.append((row.body, Numbers(0, 1)))
        for part, chances in as_typed(scenario.table, lesson).items():
            sheet.fill(row.parts[part], chances.T.item, styles.PROBABILITY_INPUT)
    sheet.write(chosen.body.before(), "The chosen scenario", styles.LABEL)
    meaning = "{c} in the chosen scenario"
    sheet.compute("inputs_chosen", chosen.body, partial(looked_up, 0), styles.PARAMETER, meaning, across=heads)
