"""The one list of a workbook's sheets. Each says what it needs, when it is there, and when it is seen."""

from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from typing import Any

from xlhmm import limits
from xlhmm.lesson.design import FULL
from xlhmm.lesson.model import Lesson
from xlhmm.lesson.questions import asked
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.layout import (
    CHECKS,
    COUNTS,
    DECODING,
    DIAGRAM,
    FILTERING,
    ROBOT,
    SCENARIOS,
    SHOWN,
    TRELLISES,
    Layout,
)
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.sheets.decoding import tape_decoding_sheet
from xlhmm.workbook.networks.sheets.ngrams import ngrams_sheet
from xlhmm.workbook.networks.sheets.profile import profile_sheet
from xlhmm.workbook.networks.sheets.trellises import network_first_sheet
from xlhmm.workbook.networks.sources import PROFILE
from xlhmm.workbook.pair.decoding import pair_decoding_sheet
from xlhmm.workbook.pair.layout import PairLayout
from xlhmm.workbook.pair.letters import pair_first_sheet
from xlhmm.workbook.plain.compare import COMPARE, compare_sheet
from xlhmm.workbook.plain.scatter import scatter_sheet
from xlhmm.workbook.plain.series import series_sheet
from xlhmm.workbook.plain.series_cells import SERIES
from xlhmm.workbook.plain.trellises import plain_first_sheet
from xlhmm.workbook.robot.layout import RobotLayout
from xlhmm.workbook.robot.sheet import robot_sheet
from xlhmm.workbook.robot.tables import robot_trellises_sheet
from xlhmm.workbook.sheets.all_paths import ALL_PATHS, all_paths_sheet
from xlhmm.workbook.sheets.checks import checks_sheet
from xlhmm.workbook.sheets.counts import counts_sheet
from xlhmm.workbook.sheets.decoding import chain_decoding_sheet
from xlhmm.workbook.sheets.diagram import diagram_sheet
from xlhmm.workbook.sheets.filtering import filtering_sheet
from xlhmm.workbook.sheets.learning import LEARNING, learning_sheet
from xlhmm.workbook.sheets.model import MODEL, model_sheet, network_model_sheet
from xlhmm.workbook.sheets.questions import QUESTIONS, questions_sheet
from xlhmm.workbook.sheets.samples import SAMPLES, samples_sheet
from xlhmm.workbook.sheets.scenarios import scenarios_sheet
from xlhmm.workbook.sheets.shown import shown_sheet
from xlhmm.workbook.sheets.state_diagram import MOST_NODES

SEEING = styles.NAVY
INFERRING = colours.ALPHA.colour
TRAINING = colours.POSTERIOR.colour
TEACHING = styles.AMBER
"""The colours of the tabs: the model, inference under it, learning it, and running the class."""


def _any(layout: Layout) -> bool:
    return True


def _pair(layout: Layout) -> bool:
    return isinstance(layout, PairLayout)


def _robot(layout: Layout) -> bool:
    return isinstance(layout, RobotLayout)


def _wide(layout: Layout) -> bool:
    """Whether each step has several features."""
    return layout.lesson.family.width > 1


def _network(layout: Layout) -> bool:
    """One that reads single sequences."""
    return isinstance(layout, NetworkLayout) and not _pair(layout)


def _chain(layout: Layout) -> bool:
    return layout.is_dense


def _small_chain(layout: Layout) -> bool:
    """For the sheets that list every pair of nodes."""
    return layout.is_dense and len(layout.lesson.nodes) <= limits.STATES


def _small_network(layout: Layout) -> bool:
    """One that is no chain, and can be drawn. A profile is drawn on its own sheet."""
    return not (layout.is_dense or layout.lesson.alignment) and len(layout.lesson.nodes) <= MOST_NODES


@dataclass(frozen=True)
class Tab:
    """One sheet that a workbook may have."""

    name: str
    plan: Callable[[Any], Sheet]
    """It is given a layout for which `needs` holds."""
    colour: str | None
    """None for workings, which are hidden."""
    needs: Callable[[Layout], object] = _any
    essential: bool = False
    """Whether the first sheet refers to it, so that every edition has it."""
    named: bool = False
    """Whether programs read defined names on it. If the lesson does not want it, it is then only hidden."""
    draws_on: tuple[str, ...] = ()
    """The sheets that an essential one refers to, and that are then always there too."""

    def is_wanted(self, lesson: Lesson) -> bool:
        chosen = lesson.sheets is None or self.name.lower().replace(" ", "_") in (*lesson.sheets, "trellises", "robot")
        return bool(self.colour) and chosen


TABS = (
    Tab(ROBOT, robot_sheet, SEEING, _robot, essential=True, draws_on=(FILTERING, DECODING, SHOWN)),
    Tab(TRELLISES, robot_trellises_sheet, SEEING, _robot, essential=True),
    Tab(
        TRELLISES,
        plain_first_sheet,
        SEEING,
        lambda layout: layout.lesson.is_plain and not _robot(layout),
        essential=True,
    ),
    Tab(TRELLISES, network_first_sheet, SEEING, _network, essential=True),
    Tab(TRELLISES, pair_first_sheet, SEEING, _pair, essential=True),
    Tab(
        PROFILE,
        profile_sheet,
        SEEING,
        lambda layout: layout.lesson.alignment,
        essential=True,
        draws_on=(DECODING, SHOWN),
    ),
    Tab(COUNTS, ngrams_sheet, SEEING, lambda layout: layout.lesson.training, essential=True),
    Tab(MODEL, model_sheet, SEEING, _small_chain, named=True),
    Tab(MODEL, network_model_sheet, SEEING, _small_network),
    Tab(SERIES, series_sheet, SEEING, lambda layout: layout.lesson.family.numbers and not _wide(layout)),
    Tab(SERIES, scatter_sheet, SEEING, _wide),
    Tab(COMPARE, compare_sheet, INFERRING, lambda layout: layout.lesson.compare, named=True),
    Tab(DIAGRAM, diagram_sheet, INFERRING, _small_chain),
    Tab(ALL_PATHS, all_paths_sheet, INFERRING, _small_chain),
    Tab(FILTERING, filtering_sheet, INFERRING, _chain, named=True),
    Tab(DECODING, chain_decoding_sheet, INFERRING, _chain, named=True),
    Tab(DECODING, tape_decoding_sheet, INFERRING, lambda layout: _network(layout) and not _chain(layout), named=True),
    Tab(DECODING, pair_decoding_sheet, INFERRING, _pair, named=True),
    Tab(SAMPLES, samples_sheet, INFERRING, _small_chain),
    Tab(COUNTS, counts_sheet, TRAINING, lambda layout: layout.lesson.has_counts_sheet, essential=True),
    Tab(LEARNING, learning_sheet, TRAINING, lambda layout: layout.lesson.learning),
    Tab(QUESTIONS, questions_sheet, TEACHING, lambda layout: asked(layout.lesson)),
    Tab(SCENARIOS, scenarios_sheet, TEACHING, essential=True),
    Tab(SHOWN, shown_sheet, None, named=True),
    Tab(CHECKS, checks_sheet, None, essential=True),
)
"""In the order of a lecture."""


def plan_tabs(layout: Layout, edition: str, without: Container[str] = ()) -> list[Sheet]:
    """Plan the sheets that suit the lesson and its edition."""
    lesson = layout.lesson
    drawn_on = {name for tab in TABS if tab.needs(layout) for name in tab.draws_on}

    def is_there(tab: Tab) -> bool:
        if tab.essential or tab.name in drawn_on:
            return True
        return edition == FULL and tab.name not in without and (tab.named or tab.is_wanted(lesson))

    tabs = [tab for tab in TABS if tab.needs(layout) and is_there(tab)]
    visible = tuple(tab.name for tab in tabs if tab.is_wanted(lesson))
    layout = replace(layout, tabs=tuple(tab.name for tab in tabs), visible=visible, planned={})
    for tab in tabs:
        layout.planned[tab.name] = replace(tab.plan(layout), hidden=tab.name not in visible, tab_colour=tab.colour)
    return list(layout.planned.values())
