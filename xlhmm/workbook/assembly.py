"""Which sheets a lesson's workbook has, and whether it is within the limits."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from xlhmm import limits
from xlhmm.lesson.design import BARE, EXERCISE, FULL, Design
from xlhmm.lesson.diagnostics import needs_scaling
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.questions import asked
from xlhmm.messages import notice
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.plan import Plan, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.layout import CHECKS, COUNTS, DECODING, SCENARIOS, SHOWN, TRELLISES, Layout
from xlhmm.workbook.sheets.all_paths import ALL_PATHS, all_paths_sheet
from xlhmm.workbook.sheets.checks import checks_sheet
from xlhmm.workbook.sheets.counts import counts_sheet
from xlhmm.workbook.sheets.decoding import decoding_sheet
from xlhmm.workbook.sheets.diagram import DIAGRAM, diagram_sheet
from xlhmm.workbook.sheets.filtering import FILTERING, filtering_sheet
from xlhmm.workbook.sheets.learning import LEARNING, learning_sheet
from xlhmm.workbook.sheets.model import MODEL, model_sheet
from xlhmm.workbook.sheets.questions import QUESTIONS, questions_sheet
from xlhmm.workbook.sheets.samples import SAMPLES, samples_sheet
from xlhmm.workbook.sheets.scenarios import scenarios_sheet
from xlhmm.workbook.sheets.series import SERIES, series_sheet
from xlhmm.workbook.sheets.shown import shown_sheet
from xlhmm.workbook.sheets.source import source_sheet
from xlhmm.workbook.sheets.trellises import trellises_sheet
from xlhmm.workbook.sheets.worksheet import worksheet

_LOWER = "lower the iterations, the steps, the states or the symbols"


_SEEING, _INFERRING, _LEARNING, _TEACHING = styles.NAVY, colours.ALPHA.colour, colours.POSTERIOR.colour, styles.AMBER
"""The colours of the tabs: the model, inference under it, learning it, and running the class."""


@dataclass(frozen=True)
class Tab:
    name: str
    plan: Callable[[Layout], Sheet]
    colour: str | None
    """None for workings, which are hidden."""
    essential: bool = False
    """Whether the first sheet needs it, so that every edition has it."""
    named: bool = False
    """Whether programs read defined names on it. If the lesson does not want it, it is then only hidden."""
    suits: Callable[[Lesson], object] = lambda lesson: True

    def is_wanted(self, lesson: Lesson) -> bool:
        chosen = lesson.sheets is None or self.name.lower().replace(" ", "_") in (*lesson.sheets, "trellises")
        return bool(self.colour) and chosen


TABS = (
    Tab(TRELLISES, trellises_sheet, _SEEING, essential=True),
    Tab(MODEL, model_sheet, _SEEING, named=True),
    Tab(SERIES, series_sheet, _SEEING, suits=lambda lesson: lesson.family.numbers),
    Tab(DIAGRAM, diagram_sheet, _INFERRING),
    Tab(ALL_PATHS, all_paths_sheet, _INFERRING),
    Tab(FILTERING, filtering_sheet, _INFERRING, named=True),
    Tab(DECODING, decoding_sheet, _INFERRING, named=True),
    Tab(SAMPLES, samples_sheet, _INFERRING),
    Tab(COUNTS, counts_sheet, _LEARNING, essential=True, suits=lambda lesson: lesson.tagged),
    Tab(LEARNING, learning_sheet, _LEARNING, suits=lambda lesson: lesson.learning),
    Tab(QUESTIONS, questions_sheet, _TEACHING, suits=asked),
    Tab(SCENARIOS, scenarios_sheet, _TEACHING, essential=True),
    Tab(SHOWN, shown_sheet, None, named=True),
    Tab(CHECKS, checks_sheet, None, essential=True),
)
"""In the order of a lecture."""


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
        design, plan = _with_fewer_sheets(design, plan.formulas)
    limits.at_most(limits.FORMULAS, plan.formulas, "formulas", _LOWER)
    plan.sheets.append(source_sheet(design))
    return design, plan


def _check_size(layout: Layout) -> None:
    """Check the limits that are known before anything is planned."""
    last = layout.tables[-1].body
    limits.at_most(limits.EXCEL_COLUMNS, last.right + 16, "columns", "lower the iterations or the states")
    inputs = last.size * len(layout.lesson.scenarios)
    limits.at_most(limits.FORMULAS, inputs, "cells of scenarios", "lower the number of scenarios")


def _with_fewer_sheets(design: Design, whole: int) -> tuple[Design, Plan]:
    """Go without Filtering, whose size grows with the data, and if need be without all but the trellises."""
    plan, kept = _plan(design, without=(FILTERING, QUESTIONS)), "no Filtering and no Questions"
    if plan.formulas > limits.FORMULAS:
        design, kept = replace(design, edition=BARE), "only the trellises"
        plan = _plan(design)
    if plan.formulas <= limits.FORMULAS:
        notice(
            f"with all its sheets the workbook would hold {whole:,} formulas, over the limit of "
            f"{limits.FORMULAS:,}, so it has {kept}; for the rest, {_LOWER}."
        )
    return design, plan


def _plan(design: Design, without: tuple[str, ...] = ()) -> Plan:
    lesson, full = design.lesson, design.edition == FULL
    tabs = [tab for tab in TABS if tab.suits(lesson) and tab.name not in without]
    tabs = [tab for tab in tabs if tab.essential or (full and (tab.named or tab.is_wanted(lesson)))]
    visible = tuple(tab.name for tab in tabs if tab.is_wanted(lesson) and design.edition != EXERCISE)
    layout = Layout(lesson, design.scaled, tuple(tab.name for tab in tabs), visible)
    sheets = [replace(tab.plan(layout), hidden=tab.name not in visible, tab_colour=tab.colour) for tab in tabs]
    if design.edition == EXERCISE:
        sheets.insert(0, worksheet(layout))
    return Plan(lesson.title, sheets, mapped=True)
