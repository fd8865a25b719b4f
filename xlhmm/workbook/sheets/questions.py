"""The Questions sheet: the lesson plan, with answers that stay hidden until asked for."""

from dataclasses import replace

from xlhmm import limits
from xlhmm.lesson.model import SHEETS, Question
from xlhmm.lesson.quantities import BASELINE
from xlhmm.lesson.questions import (
    Arithmetic,
    Operation,
    asked,
    decimals_of,
    mention,
    mentions,
    parts_of,
    pieces,
    steps_needed,
)
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import in_digits, literal, named_elsewhere
from xlhmm.spreadsheet.page import ask, new_sheet
from xlhmm.spreadsheet.plan import Rule, Sheet, anchor_of
from xlhmm.spreadsheet.regions import YES_NO
from xlhmm.workbook.layout import Layout

QUESTIONS = "Questions"
_TOPIC = styles.Style(fill=styles.NAVY, colour=styles.WHITE, bold=True, align="left")
_PROSE = replace(styles.PROSE, border="bottom")
_CELL = replace(styles.CENTRED, border="bottom", wrap=True)


def _rows_of(questions: list[Question]) -> list[int]:
    """Each question's row in the list, which also has a row for each topic."""
    topics = [sum(bool(earlier.topic) for earlier in questions[: index + 1]) for index in range(len(questions))]
    return [index + extra for index, extra in enumerate(topics)]


def questions_sheet(layout: Layout) -> Sheet:
    """The Questions sheet of a lesson that asks any."""
    questions = asked(layout.lesson)
    sheet, rows = new_sheet(QUESTIONS, "Questions for the class", layout.lesson.description), _rows_of(questions)
    area = sheet.at(7, 2, rows[-1] + 1, 6)
    for column, width in enumerate((4, 54, 18, 15, 7, 84)):
        sheet.set_width(area[:, column], width)
    ask(sheet, sheet.at(4, 3), "show every answer", "show_answers", "no", YES_NO)
    sheet.link(sheet.at(4, 4, 1, 2), "choose the scenario", "scenario")
    sheet.label(area.above(), ["", "question", "scenario", "look at", "show", "answer"])
    for number, (row, question) in enumerate(zip(rows, questions, strict=True), 1):
        _question(sheet, layout, area[row, :], number, question)
    wanted = area[0, 2]
    is_another = f'AND({wanted}<>"",{wanted}<>{named_elsewhere("scenario")})'
    sheet.rules.append(Rule([area[:, 2]], is_another, styles.Style(fill=styles.AMBER)))
    hint = "An answer's numbers are live: they fit its words once its scenario is chosen (until then, orange)."
    sheet.write(sheet.at(4, 7), hint, replace(styles.HINT, size=10))
    sheet.pages = [sheet.at(1, 2).through(area)]
    return sheet


def _question(sheet: Sheet, layout: Layout, line: Area, number: int, question: Question) -> None:
    if question.topic:
        sheet.write(line.above(), question.topic, _TOPIC)
    sheet.write(line[0, 0], number, replace(_CELL, bold=True))
    sheet.write(line[0, 1], question.ask, _PROSE)
    sheet.write(line[0, 2], question.scenario or None, _CELL)
    if link := _link(layout, question):
        sheet.link(line[0, 3], *link, replace(styles.LINK, border="bottom", shrink=True))
    else:
        sheet.write(line[0, 3], None, _CELL)
    sheet.control(f"show_answer_{number}", line[0, 4], ["no"], YES_NO)
    formula = f'IF(OR(show_answers="yes",{line[0, 4]}="yes"),{_answer(layout, question)},"")'
    limits.at_most(
        limits.EXCEL_FORMULA_CHARACTERS, len(formula), f"characters in answer {number}'s formula", "split it"
    )
    sheet.compute(f"answer_{number}", line[0, 5], formula, _PROSE, f"the answer to question {number}")
    sheet.make_room(line[0, 1], len(question.ask))
    length = sum(len(piece) if isinstance(piece, str) else 8 for piece in pieces(question.answer, layout.lesson))
    sheet.make_room(line[0, 5], length)


def _link(layout: Layout, question: Question) -> tuple[str, Area | str] | None:
    """The words of a question's link, and where it leads."""
    if not question.cells:
        return None
    named = mention(question.cells, layout.lesson, whole=True)
    name = named.quantity.name
    if name in (*SHEETS, BASELINE):
        tab = "Learning" if name == BASELINE else name.replace("_", " ").capitalize()
        return (tab, anchor_of(tab)) if tab in layout.visible else None
    if cells := layout.observations if name == "observations" else layout.cells_of(named):
        return cells.spelt(), cells
    words = layout.lesson.letters.best if name == "mu_shown" else named.defined_name.replace("_", " ")
    return words, named.defined_name


def _formula(layout: Layout, piece: Arithmetic) -> str:
    if isinstance(piece, Operation):
        return f"({_formula(layout, piece.left)}{piece.operator}{_formula(layout, piece.right)})"
    if isinstance(piece, float):
        return f"{piece:.15G}"
    if cell := layout.cells_of(piece):
        return f"{cell}"
    row, column = piece.place
    return piece.defined_name if piece.is_alone else f"INDEX({piece.defined_name},{row + 1},{column + 1})"


def _in_words(layout: Layout, piece: Arithmetic) -> str:
    """A number as text. It may have no value: after a division by 0, at −∞, or once its sheet has been deleted."""
    number, decimals = _formula(layout, piece), decimals_of(piece)
    text = in_digits(number) if decimals is None else f"FIXED({number},{decimals},TRUE)"
    divides = any(isinstance(part, Operation) and part.operator == "/" for part in parts_of(piece))
    if divides or any(named.quantity.may_lack_a_value for named in mentions(piece)):
        return f'IF(ISNUMBER({number}),{text},"(no finite value)")'
    return text


def _answer(layout: Layout, question: Question) -> str:
    parts = []
    for piece in pieces(question.answer, layout.lesson):
        if isinstance(piece, str):
            parts.append(literal(piece))
        else:
            parts.append(_in_words(layout, piece))
    answer, needed = "&".join(parts) or '""', steps_needed(question, layout.lesson)
    if needed - 1 not in layout.sequences.open[1:]:
        return answer
    return f'IF({layout.sequences.count}<{needed},"This answer needs {needed} steps of data.",{answer})'
