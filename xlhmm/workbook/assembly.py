"""Which sheets a lesson's workbook has, and whether it is within the limits."""

from dataclasses import dataclass

from xlhmm import limits
from xlhmm.lesson.diagnostics import needs_scaling
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.questions import asked
from xlhmm.messages import notice
from xlhmm.spreadsheet.page import add_menu
from xlhmm.spreadsheet.plan import Plan, Sheet
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.sheets.all_paths import all_paths_sheet
from xlhmm.workbook.sheets.checks import checks_sheet
from xlhmm.workbook.sheets.counts import counts_sheet
from xlhmm.workbook.sheets.decoding import decoding_sheet
from xlhmm.workbook.sheets.diagram import diagram_sheet
from xlhmm.workbook.sheets.learning import learning_sheet
from xlhmm.workbook.sheets.questions import questions_sheet
from xlhmm.workbook.sheets.samples import samples_sheet
from xlhmm.workbook.sheets.scenarios import scenarios_sheet
from xlhmm.workbook.sheets.shown import shown_sheet
from xlhmm.workbook.sheets.trellises import trellises_sheet
from xlhmm.workbook.sheets.worksheet import worksheet

FULL, BARE, EXERCISE = "full", "bare", "exercise"
_LOWER = "lower the iterations, the steps, the states or the symbols"


@dataclass(frozen=True)
class Design:
    """All that decides a workbook's cells."""

    lesson: Lesson
    scaled: bool
    edition: str
    """FULL; BARE, without the sheets that the first one does not need; or EXERCISE."""

    @property
    def layout(self) -> Layout:
        return Layout(self.lesson, self.scaled)


def fit_to_limits(lesson: Lesson, exercise: bool = False) -> tuple[Design, Plan]:
    """The fullest workbook that the limits allow."""
    design = Design(lesson, needs_scaling(lesson), EXERCISE if exercise else FULL)
    check_size(design)
    plan = plan_workbook(design)
    if plan.formulas > limits.FORMULAS and not exercise:
        whole, design = plan.formulas, Design(lesson, design.scaled, BARE)
        plan = plan_workbook(design)
        if plan.formulas <= limits.FORMULAS:
            notice(
                f"with all its sheets the workbook would hold {whole:,} formulas, over the limit of "
                f"{limits.FORMULAS:,}, so it has only the trellises; for the rest, {_LOWER}."
            )
    limits.at_most(limits.FORMULAS, plan.formulas, "formulas", _LOWER)
    return design, plan


def check_size(design: Design) -> None:
    """The limits that can be checked before anything is planned."""
    layout = design.layout
    last = layout.last_table.body
    limits.at_most(limits.EXCEL_COLUMNS, last.right + 16, "columns", "lower the iterations or the states")
    inputs = last.size * len(design.lesson.scenarios)
    limits.at_most(limits.FORMULAS, inputs, "cells of scenarios", "lower the number of scenarios")


def plan_workbook(design: Design) -> Plan:
    lesson, layout = design.lesson, design.layout
    first = trellises_sheet(layout)
    sources = [scenarios_sheet(layout), *([counts_sheet(layout)] if lesson.tagged else [])]
    if design.edition == FULL:
        iteration = first.names["shown_iteration"]
        decoding = decoding_sheet(layout, iteration)
        checks = checks_sheet(layout, decoding.names["mu_on_path"])
        names = first.names | decoding.names | checks.names
        views = [diagram_sheet(layout, iteration), learning_sheet(layout), decoding]
        views += [all_paths_sheet(layout, names), samples_sheet(layout, iteration)]
        if asked(lesson):
            views.append(questions_sheet(layout, names, [sheet.name for sheet in (first, *views, *sources)]))
        sheets: list[Sheet] = [first, *views, *sources, shown_sheet(layout, iteration), checks]
    else:
        sheets = [first, *sources, checks_sheet(layout, None)]
    tabs = [sheet.name for sheet in sheets]
    for sheet in sheets:
        add_menu(sheet, tabs, 2 if sheet is first else 1)
        sheet.hidden = design.edition == EXERCISE
    if design.edition == EXERCISE:
        sheets.insert(0, worksheet(layout))
    return Plan(lesson.title, sheets)
