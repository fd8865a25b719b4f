"""What the status watches in a network's workbook."""

from dataclasses import replace

from xlhmm.lesson.networks.network import ANY, FIXED, OwnTable
from xlhmm.lesson.networks.profile import match_columns
from xlhmm.lesson.status import REBUILD
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Stack
from xlhmm.spreadsheet.expressions import literal
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.vocabulary import Vocabulary
from xlhmm.workbook.layout import CHECKS_ROW
from xlhmm.workbook.lost_states import watch_arcs
from xlhmm.workbook.networks.blocks import TrellisGroups
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.positions import Strip, over
from xlhmm.workbook.networks.recurrence import ArcRecurrence
from xlhmm.workbook.sheets import complaints
from xlhmm.workbook.sheets.complaints import Cases, TypedText, Watched, count_tests, size_tests, unless_moved

_ENTRIES = {
    "fixed": "A grey 0 has been typed over, but this model has no such move. Undo that, or add it to the lesson file.",
    "tied": "A tied row differs from the one that it repeats. Undo that, and type into the yellow one.",
}
_LETTERS = {
    "moved": "Cells of a sequence or a text have been moved, or cut and pasted. Undo that, and copy instead.",
    "blank": "A yellow cell of a sequence or a text is blank. Type a symbol there.",
    "unknown": "A yellow cell of a sequence or a text holds an unknown symbol. Pick one from its list.",
}


def watch_network(sheet: Sheet, layout: NetworkLayout) -> Watched:
    """Write the workings on the Checks sheet."""
    lesson, grids, first = layout.lesson, Stack(sheet.at(CHECKS_ROW - 1, 30)), layout.trellises[0]
    if lesson.alignment:
        layout.marks.write(sheet)
    texts = _letter_tests(sheet, layout, grids) + _profile_tests(layout) + count_tests(sheet, layout)
    entries = complaints.entry_tests(_entry_verdicts(sheet, layout, grids), _ENTRIES)
    totals = [cells.ends[:, 0] for cells in layout.trellises]
    ends = {span[-1]: s for s, span in enumerate(lesson.spans)}

    def ending(t: int) -> str | None:
        return f"{first.ends[ends[t], 0]}" if t in ends else None

    blocks = layout.blocks[: len(totals)]
    formulas = [ArcRecurrence(layout, block.weights, block.trellis) for block in blocks]
    return Watched(
        entries=entries,
        texts=texts,
        sums=_sums(layout),
        totals=totals,
        last_table=layout.tables[-1].bodies[-1],
        disagreements=[_shares_differ(layout, block.trellis) for block in blocks],
        lost=[watch_arcs(sheet, each, k) for k, each in enumerate(formulas) if layout.scaled],
        ending=ending,
    )


def _shares_differ(layout: NetworkLayout, cells: TrellisGroups) -> str:
    """A share is αβ over the total at the end. So a step's shares sum to 1 only if forward and backward agree."""
    network = layout.network
    if isinstance(posterior := cells.posterior or cells.share, Strip):
        shares = [posterior.steps]
    else:  # of a pair's states, those that read the first sequence
        reading = [n for n, node in enumerate(network.nodes) if network.emitters[node.emitter or 0].advance[0]]
        shares = [over(cells.share, run, node) for run in layout.geometry.everywhere for node in reading]
    return f"ABS(SUM({','.join(map(str, shares))})-{len(layout.lesson.observed)})>0.000001" if shares else "FALSE"


def _sums(layout: NetworkLayout) -> list[tuple[str, Area]]:
    def name(table: OwnTable, column: int) -> str:
        if table.joint or table.conditions == (ANY,):
            return f"The probabilities that {table.caption}" if table.joint else f"The {table.caption}"
        return f"The probabilities under {table.conditions[column]} in “{table.caption}”"

    pairs = zip(layout.network.tables, layout.tables[0].bodies, strict=True)
    return [(name(table, c), body.below()[0, c]) for table, body in pairs for c in range(table.wholes)]


def _judged(sheet: Sheet, grids: Stack, caption: str, inputs: list[tuple[Area, Formula]]) -> Area:
    """Give each input cell a verdict, in grids of the same shapes. Returns an area that holds them all."""
    places = []
    for area, verdict in inputs:
        label, head = area.before()[0, 0], area.above()[0, 0]

        def formula(r: int, c: int, area: Area = area, verdict: Formula = verdict) -> str:
            return unless_moved(area[r, c], area.before()[0, 0], area.above()[0, 0], verdict(r, c))

        places.append(grids.take(*area.shape, gap=1))
        sheet.followed += [label, head]
        sheet.compute("verdict", places[-1], formula, styles.CENTRED, f"the verdict on one of {caption}")
    sheet.write(places[0].above()[0, 0], caption, replace(styles.HEAD, shrink=True))
    sheet.followed.append(places[0].sized(places[-1].bottom - places[0].top + 1, max(each.columns for each in places)))
    return sheet.followed[-1]


def _entry_verdicts(sheet: Sheet, layout: NetworkLayout, grids: Stack) -> Area:
    weights = layout.blocks[0].weights

    def verdicts(table: OwnTable, body: Area) -> Formula:
        def verdict(r: int, c: int) -> str:
            cell, number = body[r, c], int(table.numbers[r, c])
            if number == FIXED:
                return f'IF({cell}=0,"ok","fixed")'
            first = weights.entry(number)
            return complaints.range_verdict(cell) if first == cell else f'IF({cell}={first},"ok","tied")'

        return verdict

    pairs = zip(layout.network.tables, weights.tables, strict=True)
    return _judged(sheet, grids, "the entries of table 0", [(body, verdicts(table, body)) for table, body in pairs])


def _symbol_verdict(cell: Area, names: Vocabulary, otherwise: str = '"ok"') -> str:
    return f'IF({cell}="","blank",IF({names.has(cell)},{otherwise},"unknown"))'


def _letter_tests(sheet: Sheet, layout: NetworkLayout, grids: Stack) -> Cases:
    """For the symbols that are typed anywhere but in the column of observations."""
    texts, names = _typed_texts(layout), layout.marks if layout.lesson.alignment else layout.symbols

    def verdicts(area: Area) -> Formula:
        return lambda r, c: _symbol_verdict(area[r, c], names)

    if not texts:
        return []
    judged = _judged(sheet, grids, "the typed symbols", [(text.area, verdicts(text.area)) for text in texts])
    cases = [(f'COUNTIF({judged},"{verdict}")>0', literal(message)) for verdict, message in _LETTERS.items()]
    return size_tests(sheet, texts) + cases


def _typed_texts(layout: NetworkLayout) -> list[TypedText]:
    texts = []
    for first, second in layout.letters:
        texts += [TypedText(first, "a pair", first.below()), TypedText(second, "a pair", second.after())]
    if layout.lesson.training:
        words = layout.ngrams.training.words
        texts.append(TypedText(words, "the training text", words.below()))
    if layout.lesson.alignment:
        rows = layout.profile.alignment
        texts.append(TypedText(rows, "the alignment", rows.after()))
    return texts


def _profile_tests(layout: NetworkLayout) -> Cases:
    if not layout.lesson.alignment:
        return []
    built, now = (
        sum(match_columns(layout.lesson.alignment, layout.lesson.match_threshold)),
        layout.profile.columns[2, -1],
    )
    changed = f'"The alignment now has "&{now}&" match columns, and the trellis has states for {built}. {REBUILD}"'
    return [(f"{now}<>{built}", changed)]
