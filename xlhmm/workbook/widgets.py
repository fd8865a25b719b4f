"""Small parts that several of a lesson's sheets share."""

from dataclasses import replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.spreadsheet.regions import Choices
from xlhmm.spreadsheet.styles import Style
from xlhmm.workbook import colours
from xlhmm.workbook.layout import Layout


def featured_state(layout: Layout) -> int:
    """The one that a sheet shows until another is picked: the second, as the paper plots p(H)."""
    return min(1, layout.n - 1)


def state_choices(layout: Layout) -> Choices:
    return Choices(layout.states.words, layout.states.plural)


def say_iteration(sheet: Sheet, area: Area) -> None:
    """Say which table the sheet shows, as a link to the cell that changes it."""
    formula = '"Under table "&shown_iteration&" (change)"'
    sheet.compute("shown_caption", area, formula, replace(styles.LINK, align="left"), "the shown iteration")
    sheet.links.append((area[0, 0], "shown_iteration"))


def copy_observations(sheet: Sheet, layout: Layout, area: Area, key: str) -> None:
    """The first observations, down a column or along a row."""
    source = layout.observations
    style = styles.CENTRED if area.columns == 1 else replace(styles.CENTRED, shrink=True)
    sheet.compute(key, area, lambda r, c: f"{source[r + c, 0]}", style, "an observation")


def colour_states(sheet: Sheet, area: Area, numbers: Area, count: int) -> None:
    """Tint each cell by the state number that stands at the same place in `numbers`."""
    for state in range(count):
        style = Style(fill=styles.tint(colours.state_colour(state), 0.4))
        sheet.rules.append(Rule([area], f"{numbers[0, 0]}={state + 1}", style))


def rule_sequences(sheet: Sheet, layout: Layout, area: Area) -> None:
    """A line above each new sequence. The position column is on the first sheet."""
    if layout.position:
        starts = f"INDEX(step_in_sequence,ROW()-ROW({area[0, 0]:rc})+1,1)=1"
        sheet.rules.append(Rule([area], starts, Style(border="top")))
