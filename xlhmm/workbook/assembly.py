"""Which sheets a lesson's workbook has, and whether it is within the limits."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from xlhmm import limits
from xlhmm.lesson.design import BARE, EXERCISE, FULL, Design
from xlhmm.lesson.diagnostics import needs_scaling
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.questions import asked
from xlhmm.messages import notice
from xlhmm.spreadsheet.page import add_menu
from xlhmm.spreadsheet.plan import Plan, Sheet
from xlhmm.workbook.layout import CHECKS, COUNTS, DECODING, SCENARIOS, SHOWN, TRELLISES, Layout
from xlhmm.workbook.sheets.all_paths import ALL_PATHS, all_paths_sheet
from xlhmm.workbook.sheets.checks import checks_sheet
from xlhmm.workbook.sheets.counts import counts_sheet
from xlhmm.workbook.sheets.decoding import decoding_sheet
from xlhmm.workbook.sheets.diagram import DIAGRAM, diagram_sheet
from xlhmm.workbook.sheets.learning import LEARNING, learning_sheet
from xlhmm.workbook.sheets.questions import QUESTIONS, questions_sheet
from xlhmm.workbook.sheets.samples import SAMPLES, samples_sheet
from xlhmm.workbook.sheets.scenarios import scenarios_sheet
from xlhmm.workbook.sheets.shown import shown_sheet
from xlhmm.workbook.sheets.source import source_sheet
from xlhmm.workbook.sheets.trellises import trellises_sheet
from xlhmm.workbook.sheets.worksheet import worksheet

_LOWER = "lower the iterations, the steps, the states or the symbols"


@dataclass(frozen=True)
class Tab:
    name: str
    plan: Callable[[Layout], Sheet]
    essential: bool = False
    """Whether the first sheet needs it, so that every edition has it."""
    suits: Callable[[Lesson], object] = lambda lesson: True


TABS = (
    Tab(TRELLISES, trellises_sheet, essential=True),
    Tab(DIAGRAM, diagram_sheet),
    Tab(LEARNING, learning_sheet, suits=lambda lesson: lesson.learning),
    Tab(DECODING, decoding_sheet),
    Tab(ALL_PATHS, all_paths_sheet),
    Tab(SAMPLES, samples_sheet),
    Tab(QUESTIONS, questions_sheet, suits=asked),
    Tab(SCENARIOS, scenarios_sheet, essential=True),
    Tab(COUNTS, counts_sheet, essential=True, suits=lambda lesson: lesson.tagged),
    Tab(SHOWN, shown_sheet),
    Tab(CHECKS, checks_sheet, essential=True),
)


def fit_to_limits(lesson: Lesson, exercise: bool = False) -> tuple[Design, Plan]:
    """Plan the fullest workbook that the limits allow."""
    nodes = max(len(lesson.observed), lesson.room or 0) * len(lesson.states) * (lesson.iterations + 1)
    _check_size(Layout(lesson, scaled=bool(lesson.scaling)))
    limits.at_most(limits.FORMULAS, 4 * nodes, "formulas", _LOWER)  # α, β, αβ and the posteriors alone
    if exercise and lesson.room:
        notice("an exercise is about the data that it is built with, so it has no room for others.")
        lesson = replace(lesson, room=None)
    design = Design(lesson, needs_scaling(lesson), EXERCISE if exercise else FULL)
    _check_size(Layout(lesson, design.scaled))
    plan = _plan(design)
    if plan.formulas > limits.FORMULAS and not exercise:
        whole, design = plan.formulas, replace(design, edition=BARE)
        plan = _plan(design)
        if plan.formulas <= limits.FORMULAS:
            notice(
                f"with all its sheets the workbook would hold {whole:,} formulas, over the limit of "
                f"{limits.FORMULAS:,}, so it has only the trellises; for the rest, {_LOWER}."
            )
    limits.at_most(limits.FORMULAS, plan.formulas, "formulas", _LOWER)
    plan.sheets.append(source_sheet(design))
    return design, plan


def _check_size(layout: Layout) -> None:
    """Check the limits that are known before anything is planned."""
    last = layout.tables[-1].body
    limits.at_most(limits.EXCEL_COLUMNS, last.right + 16, "columns", "lower the iterations or the states")
    inputs = last.size * len(layout.lesson.scenarios)
    limits.at_most(limits.FORMULAS, inputs, "cells of scenarios", "lower the number of scenarios")


def _plan(design: Design) -> Plan:
    tabs = [tab for tab in TABS if (tab.essential or design.edition == FULL) and tab.suits(design.lesson)]
    layout = Layout(design.lesson, design.scaled, tuple(tab.name for tab in tabs))
    sheets = [tab.plan(layout) for tab in tabs]
    for sheet in sheets:
        add_menu(sheet, layout.tabs, 2 if sheet.name == TRELLISES else 1)
        sheet.hidden = design.edition == EXERCISE
    if design.edition == EXERCISE:
        sheets.insert(0, worksheet(layout))
    return Plan(design.lesson.title, sheets, mapped=True)
