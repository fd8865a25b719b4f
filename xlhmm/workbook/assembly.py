"""A lesson's whole workbook, within the limits."""

from dataclasses import replace

from xlhmm import limits
from xlhmm.lesson.design import BARE, EXAM, EXERCISE, FULL, Design
from xlhmm.lesson.model import Lesson
from xlhmm.messages import notice
from xlhmm.spreadsheet.plan import Plan
from xlhmm.workbook.layout import FILTERING, Layout
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.pair.layout import PairLayout
from xlhmm.workbook.plain.layout import PlainLayout
from xlhmm.workbook.robot.layout import RobotLayout
from xlhmm.workbook.sheets.questions import QUESTIONS
from xlhmm.workbook.sheets.source import source_sheet
from xlhmm.workbook.sheets.worksheet import Key, without_answers, worksheet
from xlhmm.workbook.tabs import plan_tabs

LOWER = "lower the iterations, the steps, the states or the symbols"


def layout_of(lesson: Lesson, scaled: bool) -> Layout:
    if lesson.is_plain:
        return (RobotLayout if lesson.floor_plan else PlainLayout)(lesson, scaled)
    kind = PairLayout if lesson.paired else NetworkLayout
    return kind(lesson, scaled, is_dense=lesson.is_dense)


def check_foreseeable_limits(lesson: Lesson, scaled: bool) -> None:
    """Those that are known before anything is planned."""
    layout = layout_of(lesson, scaled)
    limits.at_most(limits.EXCEL_COLUMNS, layout.last_column, "columns", "lower the iterations or the states")
    inputs = sum(body.size for body in layout.scenario_tables[0].bodies) * len(lesson.scenarios)
    limits.at_most(limits.FORMULAS, inputs, "cells of scenarios", "lower the number of scenarios")
    limits.at_most(limits.FORMULAS, layout.fewest_formulas, "formulas", LOWER)


def fit_to_limits(lesson: Lesson, scaled: bool) -> tuple[Design, Plan]:
    """Plan the fullest workbook that the limits allow."""
    check_foreseeable_limits(lesson, scaled)
    layout = layout_of(lesson, scaled)
    edition = FULL
    plan = Plan(lesson.title, plan_tabs(layout, edition), mapped=True)
    if (whole := plan.formulas) > limits.FORMULAS:
        edition, plan, kept = _with_fewer_sheets(layout)
        if plan.formulas <= limits.FORMULAS:
            notice(
                f"with all its sheets the workbook would hold {whole:,} formulas, over the limit of "
                f"{limits.FORMULAS:,}, so it has {kept}; for the rest, {LOWER}."
            )
    limits.at_most(limits.FORMULAS, plan.formulas, "formulas", LOWER)
    design = Design(lesson, scaled, edition)
    plan.sheets.append(source_sheet(design))
    return design, plan


def _with_fewer_sheets(layout: Layout) -> tuple[str, Plan, str]:
    """Go without what grows with the data, and if need be without all but the trellises. Returns the edition too."""
    if layout.lesson.is_plain:
        sheets, kept = plan_tabs(layout, FULL, without=(FILTERING, QUESTIONS)), "no Filtering and no Questions"
    else:
        sheets, kept = plan_tabs(replace(layout, is_dense=False), FULL), "none of the sheets of a chain"
    plan = Plan(layout.lesson.title, sheets, mapped=True)
    if plan.formulas <= limits.FORMULAS:
        return FULL, plan, kept
    return BARE, replace(plan, sheets=plan_tabs(layout, BARE)), "only the trellises"


def worksheet_plan(lesson: Lesson, scaled: bool, key: Key | None = None) -> Plan:
    """An exam, or with a key an exercise."""
    blanks = len(lesson.observed) * (2 * len(lesson.nodes) + len(lesson.states))
    limits.at_most(limits.FORMULAS, blanks, "blanks", "lower the steps or the states")
    lesson = without_answers(lesson)
    design = Design(lesson, scaled, EXERCISE if key else EXAM)
    return Plan(lesson.title, [worksheet(layout_of(lesson, scaled), key or {}), source_sheet(design)])
