"""The pieces that the tests behind `status` are made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlhmm.lesson.counting import pseudocount_names
from xlhmm.lesson.design import last_label
from xlhmm.lesson.status import OK, REBUILD, ROWS_WATCHED, UNDERFLOW
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import literal, pick
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.workbook.layout import CHECKS_ROW, COUNTS, Layout

TINY = f"{UNDERFLOW:.0E}"
SCALE = ": build the lesson with scaling = true"
_NOT_COMPUTED = '"A trellis cannot be computed: see its first error."'
_TESTS_ROW = 6
Cases = list[tuple[str, str]]
"""Conditions in order, each with what to give if it holds."""


class Watched(NamedTuple):
    """What the status must know of a first sheet. The tests themselves are the same for every model."""

    entries: Cases
    """Complaints about the entries of table 0."""
    texts: Cases
    """About what is typed apart from the tables and the column of observations."""
    sums: Sequence[tuple[str, Area]]
    """The total of each distribution of table 0, after the words that name it."""
    totals: Sequence[Area]
    """Probabilities of whole sequences in each trellis, the first first."""
    last_table: Area
    """Some cells that are the last to be computed."""
    disagreements: Sequence[str]
    """For each trellis, a condition that holds if forward and backward disagree in it."""
    lost: Sequence[Area]
    """For each trellis that is scaled, a column that is 1 at the steps where it has lost a state."""
    ending: Callable[[int], str | None] = lambda t: None
    """At a step where a sequence may end, its probability if it does."""
    densities: Sequence[Area] = ()
    """The evidence of each trellis, where that can be above 1."""
    warnings: Sequence[tuple[str, str]] = ()
    """About the reestimated tables."""


def add_tests(sheet: Sheet, layout: Layout, tests: Mapping[str, Cases]) -> None:
    """List the tests, and give the first complaint among them as the verdict, which is never an error value."""
    results = sheet.at(_TESTS_ROW, 3, len(tests))
    sheet.write(results.before().above(), "test", styles.HEAD)
    sheet.write(results.above().sized(1, 7), "its complaint, if it has one", replace(styles.HEAD, align="left"))
    sheet.label(results.before(), [name.replace("_", " ") for name in tests], styles.LABEL)
    for row, (name, cases) in enumerate(tests.items()):
        key = f"test_{name}" if name in ("sums", "emission", "typed_over") else "test"
        sheet.compute(key, results[row, 0], _first_of(cases, '""'), styles.TEXT, f"the {name} test")
    sums = "the table is used as printed" if layout.lesson.as_printed else "every column sums to 1"
    cells = [results[row, 0] for row in range(results.rows)]
    complaints = [(f'IFERROR({cell}<>"",FALSE)', f"{cell}") for cell in cells]
    failed = f"OR({','.join(f'ISERROR({cell})' for cell in cells)})", _NOT_COMPUTED
    verdict = _first_of([*complaints, failed], f'"{OK}: {sums}, and the data are possible."')
    sheet.compute("status", layout.verdict, verdict, replace(styles.VERDICT, wrap=False), "the status")


def _first_of(cases: Cases, otherwise: str) -> str:
    for condition, result in reversed(cases):
        otherwise = f"IF({condition},{result},{otherwise})"
    return otherwise


def _is_no_number(name: str) -> str:
    return f"OR(ISTEXT({name}),NOT(ISNUMBER({name})))"  # to `formulas`, the text "1" is a number too


def _unless_moved_from(cell: Area, row: str, column: str, verdict: str) -> str:
    """Cutting a cell takes every reference to it along, this one too, and so shows in its row or its column."""
    in_place = f"AND(ROW({cell})={row},COLUMN({cell})={column})"
    return f'IF(ISNUMBER(ROW({cell})),IF({in_place},{verdict},"moved"),"moved")'


def row_tests(layout: Layout) -> Cases:
    """Rows that were inserted or typed in have no formulas, so the trellis passes over them."""
    name, observations = layout.lesson.step_name, layout.observations
    heading = observations.above(layout.lesson.opening_rows)
    watched = heading.through(observations.below(1 + ROWS_WATCHED))
    label = observations.below()[0, 0]
    strays = (
        f'OR(COUNTA({watched})-COUNTA(observations)<>{observations.columns + 1},{label}<>"{last_label(layout.lesson)}")'
    )
    cases = [
        (
            f"ROWS(observations)<>{layout.length}",
            literal(f"Some {name} has been inserted, deleted or moved. {REBUILD}"),
        ),
        (strays, literal(f"Something has been typed outside the yellow observations, and is not counted. {REBUILD}")),
    ]
    if layout.position and not layout.lesson.room:  # a checksum of the column
        total = sum((t + 1) * (t - span.start + 1) for span in layout.lesson.spans for t in span)
        message = literal(f"The column “in seq.” has been changed, but the formulas keep to the old one. {REBUILD}")
        cases.append((f"SUMPRODUCT({layout.steps},{layout.position})<>{total}", message))
    return cases


def iteration_test(layout: Layout) -> Cases:
    last = layout.lesson.iterations
    message = f'"The table for the other sheets must be a whole number from 0 to {last}."'
    outside = f"OR(shown_iteration<0,shown_iteration>{last},shown_iteration<>INT(shown_iteration))"
    return [(_is_no_number("shown_iteration"), message), (outside, message)]


def scenario_test(layout: Layout) -> Cases:
    return [(f"NOT({layout.scenarios.has('scenario')})", '"The scenario is unknown: pick one from the list."')]


SMOOTHING_TEST: Cases = [
    (_is_no_number("smoothing"), '"Smoothing is not a number: type it again."'),
    ("smoothing<0", '"Smoothing is negative: type 0 or more."'),
]


def first_step(layout: Layout, verdicts: Area, verdict: str, before: str, after: str) -> tuple[str, str]:
    """Complain of the first step that has this verdict, naming it between two texts."""
    message = f'{literal(f"{before} at {layout.lesson.step_name} ")}&MATCH("{verdict}",{verdicts},0)&{literal(after)}'
    return f'COUNTIF({verdicts},"{verdict}")>0', message


def unless_moved(cell: Area, label: Area, head: Area, verdict: str) -> str:
    """The verdict on a cell of a grid, unless it has left its place among the row labels and the heads."""
    row, column = f"ROW({label:rc})+{cell.top - label.top}", f"COLUMN({head:rc})+{cell.left - head.left}"
    return _unless_moved_from(cell, row, column, verdict)


def range_verdict(cell: Area, low: str = "0", high: str = "1.000001", fault: str = "range") -> str:
    return f'IF(ISTEXT({cell}),"text",IF(OR({cell}<{low},{cell}>{high}),"{fault}","ok"))'


def entry_tests(verdicts: Area, further: Mapping[str, str] | None = None) -> Cases:
    """Complain of the verdicts on the entries of table 0."""
    complaints = {
        "moved": "Cells of table 0 have been moved, or cut and pasted. Undo that, and copy instead.",
        "text": "Table 0 holds something that is not a number, such as a number stored as text. Type it again.",
        "range": "Table 0 holds a number that is not from 0 to 1. Type a probability.",
        **(further or {}),
    }
    return [(f'COUNTIF({verdicts},"{verdict}")>0', literal(message)) for verdict, message in complaints.items()]


def sum_test(sheet: Sheet, sums: Sequence[tuple[str, Area]]) -> tuple[str, str]:
    """List each distribution of table 0 with its sum, and 1 if that is off."""
    names = [name for name, _ in sums]
    cells = [cell for _, cell in sums]
    area = sheet.at(CHECKS_ROW, 5, len(names), 3)
    sheet.label(area.above(), ["column of table 0", "sum", "off?"])
    sheet.label(area[:, 0], names, styles.TEXT)
    sheet.followed.append(area[:, 0])
    sheet.compute("column_sum", area[:, 1], lambda r, _: f"{cells[r]}", styles.PLAIN.showing("0.000"), "a sum")
    off = "IF(ABS({}-1)>0.000001,1,0)"
    sheet.compute("column_off", area[:, 2], lambda r, _: off.format(area[r, 1]), styles.PLAIN, "a sum's test")
    name, total = (pick(area[:, column], f"MATCH(1,{area[:, 2]},0)") for column in (0, 1))
    return f"SUM({area[:, 2]})>0", f'{name}&" sum to "&ROUND({total},6)&", not 1."'


def unless_step_moved(layout: Layout, t: int, verdict: str) -> str:
    row, column = (
        f"ROW({layout.steps[t, 0]})",
        f"COLUMN({layout.observations.above(layout.lesson.opening_rows)[0, 0]:r})",
    )
    return _unless_moved_from(layout.observations[t, 0], row, column, verdict)


def list_steps(sheet: Sheet, layout: Layout, steps: Area, verdict: Formula) -> None:
    observations = layout.observations
    sheet.label(steps.before().above().sized(1, 2), [layout.lesson.step_name, "verdict"])
    sheet.fill(steps.before(), lambda t, _: t + 1, styles.LABEL)
    heading = observations.above(layout.lesson.opening_rows)
    sheet.followed += [heading[0, 0], observations.below()[0, 0], observations.below(gap=ROWS_WATCHED)[0, -1]]
    sheet.compute("step_verdict", steps, verdict, styles.CENTRED, "the verdict on step {r}")


def computed_test(layout: Layout, last_table: Area) -> tuple[str, str]:
    # The perplexities come first, so that the trellises are computed in order. If LibreOffice 7.4 begins at the last
    # table of 30, it recurses too deeply and leaves #VALUE! in an early one.
    failed = f"COUNT(perplexity)+COUNT({last_table})<{layout.lesson.iterations + 1 + last_table.size}"
    return failed if layout.lesson.learning else "COUNT(perplexity)<1", _NOT_COMPUTED


class TypedText(NamedTuple):
    """The input cells of a text."""

    area: Area
    name: str
    """What the status calls it."""
    empty: Area
    """The cells just past its end, which nothing else is written into."""


def size_tests(sheet: Sheet, texts: Sequence[TypedText]) -> Cases:
    """What is typed just past a text, or into a row or a column that was inserted in it, has no formulas."""
    cases = []
    for name in dict.fromkeys(text.name for text in texts):
        resized = []
        for area in (text.area for text in texts if text.name == name):
            head, below, label, last = area.above()[0, 0], area.below()[0, 0], area.before()[0, 0], area[0, -1]
            sheet.followed += [head, below, label]
            resized.append(f"ROW({below})-ROW({head})<>{area.rows + 1}")
            if area.columns > 1:
                resized.append(f"COLUMN({last})-COLUMN({label})<>{area.columns}")
        message = f"A row or a column of {name} has been inserted or deleted. {REBUILD}"
        cases.append((f"OR({','.join(resized)})", literal(message)))
    sheet.followed += [text.empty for text in texts]
    message = f"Something has been typed past the end of a sequence or a text, and is not counted. {REBUILD}"
    return [*cases, (f"COUNTA({','.join(str(text.empty) for text in texts)})>0", literal(message))] if texts else []


def count_tests(sheet: Sheet, layout: Layout) -> Cases:
    """Of the pseudocounts, and of what is typed on the Counts sheet."""
    lesson, cases = layout.lesson, []
    if added := list(pseudocount_names(lesson).values()):
        wrong = f"OR(COUNT({','.join(added)})<{len(added)},MIN({','.join(added)})<0)"
        cases.append((wrong, literal("A pseudocount is not a number from 0 up: type it again.")))
    if lesson.tagged:
        names = layout.planned[COUNTS].names
        corpus = names["tagged_words"].through(names["tagged_states"])
        numbers = corpus.after(2 if lesson.is_plain else 3)
        unknown = "A word or a tag on the Counts sheet is blank or unknown. Pick one from its list."
        cases += size_tests(sheet, [TypedText(corpus, "the tagged corpus", corpus.below())])
        cases.append((f"COUNT({numbers})<{numbers.size}", literal(unknown)))
    elif lesson.counts is not None:
        counts = ",".join(map(str, layout.counts.own))
        wrong = f"OR(COUNT({counts})<COUNTA({counts}),MIN({counts})<0)"
        cases.append((wrong, literal("A count on the Counts sheet is not a number from 0 up: type it again.")))
    return cases
