"""A worksheet: a model, its data, and blanks for one round of the algorithm. No cell of it holds an answer.

A mark puts the student's number into a bin that is as wide as the tolerance, scrambles the bin's number, and looks for
that among the checksums of the bins that are accepted. Each blank has bins of its own, with its right value in the
middle of one.

An exam has nothing else. An exercise has a mark beside each blank.
"""

import math
import zlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.counting import uncounted
from xlhmm.lesson.model import INITIAL, OWN, Lesson, Scenario
from xlhmm.lesson.starting import with_given_start
from xlhmm.lesson.worksheet import RIGHT, WORKSHEET, WRONG, Accepted
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.spreadsheet.styles import Style
from xlhmm.workbook import colours
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.tables import TableCells, extent, styled

_PRIME, _MULTIPLIER = 65_521, 40_503
_MIDDLE_BINS = range(10_000, 22_000)
"""Squaring gives a bin and its negative one checksum. From these, that twin is further off than anyone types."""
_MARK = replace(styles.CENTRED, bold=True, border="box")
_THREE_DIGITS = "[=0]0;[<0.001]0.00E+00;0.000##"
Key = Mapping[str, Accepted]
"""What the marks accept for `alpha`, `beta`, `posterior` and each part of the next table. It is empty for an exam."""


def _add_marks(sheet: Sheet, name: str, blanks: Area, marks: Area, accepted: Accepted) -> None:
    """Give each blank a mark, and colour both by it."""
    positions = np.array([accepted.position(values) for values in accepted.values])

    def formula(r: int, c: int) -> str:
        blank, tolerance, floor = blanks[r, c], accepted.tolerance[r, c], f"{accepted.floor[r, c]:.15G}"
        scale = math.floor(500 / tolerance) / 1000
        middle = _MIDDLE_BINS[zlib.crc32(f"{name} {r} {c} {positions[0, r, c]:.2f}".encode()) % len(_MIDDLE_BINS)]
        shift = round((middle - positions[0, r, c] * scale) % _PRIME, 3)
        tied = [
            each + edge
            for each in positions[1:, r, c]
            for edge in (-tolerance, tolerance)
            if each != positions[0, r, c]
        ]
        checksums = sorted({_checksum(round(each * scale + shift)) for each in (positions[0, r, c], *tied)})
        position = f"SIGN({blank})*(LN(ABS({blank})+{floor})-LN({floor}))"
        checksum = f"MOD(MOD(MOD(ROUND({position}*{scale}+{shift},0),{_PRIME})^2,{_PRIME})*{_MULTIPLIER},{_PRIME})"
        is_right = f'ISNUMBER(FIND(" "&{checksum}&" "," {" ".join(map(str, checksums))} "))'
        return f'IF(ISBLANK({blank}),"",IF(ISNUMBER({blank}),IF({is_right},"{RIGHT}","{WRONG}"),"{WRONG}"))'

    sheet.compute(f"mark_{name}", marks, formula, _MARK, "a mark")
    sheet.names[f"mark_{name}"] = marks
    for sign, style in ((RIGHT, styles.GOOD), (WRONG, styles.BAD)):
        sheet.rules += [Rule([cells], f'{marks[0, 0]}="{sign}"', style) for cells in (blanks, marks)]


def _checksum(bin_number: int) -> int:
    return pow(bin_number, 2, _PRIME) * _MULTIPLIER % _PRIME


def _add_score(sheet: Sheet, area: Area) -> None:
    """Count the ticks among the sheet's marks."""
    marks = [cells for name, cells in sheet.names.items() if name.startswith("mark_")]
    right = "+".join(f'COUNTIF({cells},"{RIGHT}")' for cells in marks)
    score = f'"Right so far: "&({right})&" of {sum(cells.size for cells in marks)}"'
    sheet.compute("score", area, score, styles.CAPTION, "the score")
    sheet.names["score"] = area[0, 0]


def without_answers(lesson: Lesson) -> Lesson:
    """The Source sheet keeps the lesson, whose hidden states, questions and other scenarios could give one away."""
    lesson = with_given_start(uncounted(lesson) if lesson.is_plain else lesson)
    table = lesson.table
    stays_counted = lesson.is_counted(INITIAL) and table.pseudocount is None  # a network's states come from that
    scenarios = {
        INITIAL: Scenario(lesson.scenarios[INITIAL].table if stays_counted else table),
        OWN: Scenario(table),
    }
    lesson = replace(lesson, table=table, scenarios=scenarios, scenario=INITIAL, room=None)
    known = lesson.known_states if lesson.clamped else ()
    return replace(lesson, known_states=known, my_path=(), questions=(), compare=(), description="", sheets=None)


def worksheet(layout: Layout, key: Key) -> Sheet:
    """An exercise if there is a key, and otherwise an exam."""
    lesson, sheet = layout.lesson, Sheet(WORKSHEET)
    hint = "Fill in the yellow cells, with numbers or formulas, to three digits or more. "
    hint += "Each turns green when it is right." if key else "Use any other cells for workings."
    sheet.heights[1] = 27
    sheet.write(sheet.at(1, 1), f"{'Exercise' if key else 'Exam'}: {lesson.title}", styles.TITLE)
    sheet.write(sheet.at(2, 1), hint, styles.HINT)
    model = _model(sheet, layout, 4)
    trellis = _trellis(sheet, layout, key, model.bottom + 2)
    last = _next_table(sheet, layout, key, trellis.bottom + 2) if lesson.learning else trellis
    if key:
        _add_score(sheet, sheet.at(3, 1, 1, 4))
    right = max(12, *(area.right for area in (model, trellis, last)))
    sheet.zoom_to(sheet.edge(trellis.after()))
    sheet.pages = [sheet.at(1, 1, last.bottom, right)]
    return sheet


def _give(sheet: Sheet, area: Area, values: Floats, style: Style) -> None:
    """Numbers that the student works from. The General format shows every digit, in columns that are wide enough."""
    sheet.fill(area, values.item, style.showing("General"))
    for column in range(area.columns):
        sheet.fit(area[:, column], [f"{value:.9g}" for value in values[:, column]])


def _blanks(sheet: Sheet, name: str, area: Area, number: str) -> None:
    sheet.control(f"your_{name}", area, [None] * area.size, None, styles.PROBABILITY_INPUT.showing(number))


def _table_under(sheet: Sheet, layout: Layout, line: Area, letter: str = "p") -> TableCells:
    """Label a set of parameters under a line of text. A network's tables each have a caption."""
    cells = layout.tables_at(line.moved(1 if layout.lesson.is_plain else 2))
    cells.frame(sheet, letter=letter)
    return cells


def _model(sheet: Sheet, layout: Layout, top: int) -> Area:
    lesson = layout.lesson
    sheet.write(sheet.at(top, 1), "The model", styles.CAPTION)
    if not lesson.is_plain:
        sheet.write(sheet.at(top, 3), lesson.network.idea, replace(styles.HINT, italic=True))
    cells = _table_under(sheet, layout, sheet.at(top, 2))
    for part, values in lesson.as_shown(lesson.table).items():
        _give(sheet, cells.parts[part], values, styles.PARAMETER)
        sheet.names[f"given_{part}"] = cells.parts[part]
    return extent(cells)


def _trellis(sheet: Sheet, layout: Layout, key: Key, top: int) -> Area:
    lesson = layout.lesson
    sheet.write(sheet.at(top, 1), _trellis_task(lesson, layout.scaled, is_marked=bool(key)), styles.CAPTION)
    columns = Columns(sheet.at(top + 3, 1, layout.length))
    steps = _data(sheet, lesson, columns)
    (a, b), p = lesson.letters.passes(lesson.viterbi), lesson.letters.posterior
    groups = {
        "alpha": ([f"{a}({node})" for node in lesson.nodes], "forward", colours.ALPHA),
        "beta": ([f"{b}({node})" for node in lesson.nodes], "backward", colours.BETA),
        "posterior": ([f"{p}({state})" for state in lesson.states], "posterior", colours.POSTERIOR),
    }
    if not lesson.shows_beta:
        del groups["beta"]
    blanks = {name: columns.take(len(heads)) for name, (heads, _, _) in groups.items()}
    for name, (heads, band, quantity) in groups.items():
        headed(sheet, blanks[name], heads, band, quantity)
        _blanks(sheet, f"{name}_0", blanks[name], quantity.number if name == "posterior" else _THREE_DIGITS)
    if not key:
        return steps.through(blanks["posterior"])
    marks = columns.take(sum(area.columns for area in blanks.values()), gap=1)
    headed(sheet, marks, [head for heads, _, _ in groups.values() for head in heads], "marks", colours.PRODUCT)
    for name, area in blanks.items():
        _add_marks(sheet, f"{name}_0", area, area.moved(0, marks.left - blanks["alpha"].left), key[name])
    return steps.through(marks)


def _data(sheet: Sheet, lesson: Lesson, columns: Columns) -> Area:
    """The columns of what is known at each step. Returns that of the steps' numbers."""
    steps, seen = columns.take(), columns.take()
    sheet.label(steps.above().sized(1, 2), [lesson.step_name, lesson.observation_name])
    numerals = [f"{t + 1} (new)" if t and t in lesson.firsts else t + 1 for t in range(len(lesson.observed))]
    sheet.label(steps, numerals, styles.LABEL)
    sheet.label(seen, [lesson.as_cell(word) for word in lesson.words], styles.CENTRED)
    sheet.names["given_observations"] = seen
    for head, texts in (
        ("after", lesson.has_actions and lesson.step_actions),
        ("known", lesson.clamped and lesson.clamps),
    ):
        if texts:
            area = columns.take()
            sheet.label(area.above(), [head])
            sheet.label(area, texts, styles.CENTRED)
    if lesson.training:  # an interpolated model's tables do not hold what each component gives each word
        evidence = columns.take(len(lesson.states))
        headed(sheet, evidence, [f"e({state})" for state in lesson.states], "emission, given", colours.EMITTED)
        _give(sheet, evidence, np.exp(replace(lesson, clamped=False).log_evidence(lesson.table)), colours.EMITTED.cell)
    return steps


def _trellis_task(lesson: Lesson, scaled: bool, is_marked: bool) -> str:
    """Marks know only one way of scaling, so an exercise says which. `check` takes any."""
    a, b = lesson.letters.passes(lesson.viterbi)
    passes = f"{a} down from the top" + (f" and {b} up from the bottom" if lesson.shows_beta else "")
    if lesson.viterbi:
        sentences = [
            f"1. Work Viterbi's {passes}. Then put 1 for the state that emits on the best path, and 0 elsewhere."
        ]
    else:
        sentences = [f"1. Work {passes}; then the posteriors."]
    if lesson.clamped:
        sentences.append("Where a state is known, no other can emit.")
    if lesson.has_actions:
        sentences.append("Each step is entered by the table of its action.")
    if lesson.shows_beta and not lesson.is_chain:
        sentences.append("A posterior is the chance that the state emits the symbol.")
    if scaled and is_marked:
        total = ("maximum" if lesson.viterbi else "sum") + ("" if lesson.is_chain else " over the states that emit")
        later = f", and {b} by the divisors of the later steps" if lesson.shows_beta else ""
        sentences.append(f"Divide each row of {a} by its {total}{later}.")
    elif scaled:
        sentences.append(f"You may scale each row of {f'{a} and {b}' if lesson.shows_beta else a}.")
    return " ".join(sentences)


def _next_table(sheet: Sheet, layout: Layout, key: Key, top: int) -> Area:
    lesson = layout.lesson
    sheet.write(sheet.at(top, 1), _table_task(lesson), styles.CAPTION)
    table = _table_under(sheet, layout, sheet.at(top, 2))
    for part, area in table.parts.items():
        _blanks(sheet, part, area, styled(lesson, part, styles.PARAMETER).number)
    if not key:
        return extent(table)
    under, beside = extent(table).below()[0, 0], sheet.at(top, extent(table).right + 2)
    marks = _table_under(sheet, layout, under if len(table.bodies) > 1 else beside, RIGHT)
    for part, area in table.parts.items():
        _add_marks(sheet, part, area, marks.parts[part], key[part])
    return extent(marks)


def _table_task(lesson: Lesson) -> str:
    """With the sentences that it needs where the lesson ties, smooths or freezes."""
    tied = defaultdict(list)
    for each in () if lesson.is_plain else lesson.network.distributions:
        tied[each.group, each.numbers[0]].append(" ".join(each.keys[1:]))
    sentences = ["2. Reestimate the model once, from all the data."]
    sentences += [f"Tied {table}s: {' = '.join(rows)}." for (table, _), rows in tied.items() if len(rows) > 1]
    if lesson.smoothing:
        sentences.append(f"Add {lesson.smoothing:g} to each count first.")
    if lesson.frozen:
        sentences.append(f"Frozen: {', '.join(lesson.frozen)}.")
    return " ".join(sentences)
