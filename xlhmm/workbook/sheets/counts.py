"""The Counts sheet: the initial table, counted from tagged words or divided from counts that are typed."""

from dataclasses import dataclass, replace

from xlhmm.lesson.model import INITIAL
from xlhmm.lesson.table import START
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.expressions import column_sums
from xlhmm.spreadsheet.page import ask, fit_screen, new_sheet
from xlhmm.spreadsheet.plan import Formula, Rule, Sheet
from xlhmm.spreadsheet.regions import Choices
from xlhmm.workbook import colours
from xlhmm.workbook.emissions.categorical import CategoricalCells
from xlhmm.workbook.frequencies import COUNT, dividing
from xlhmm.workbook.layout import COUNTS, Layout
from xlhmm.workbook.networks.tables import compute_tables
from xlhmm.workbook.sheets.dashboard import add_status_line
from xlhmm.workbook.tables import FIXED_ENTRY, extent
from xlhmm.workbook.widgets import colour_states, state_choices

_COUNT = styles.PARAMETER.showing("General")


@dataclass(frozen=True)
class _Corpus:
    """The columns of the tagged text that are counted."""

    position: Area
    word: Area
    before: Area | None
    """In a second-order model, the number of the tag before."""
    tag: Area
    following: Area


def counts_sheet(layout: Layout) -> Sheet:
    lesson, counts = layout.lesson, layout.counts
    if lesson.tagged:
        hint = "With the states in plain view, estimation is counting. Retag a word, and table 0 follows."
        sheet = new_sheet(COUNTS, "Table 0 from a tagged corpus", hint)
    else:
        hint = "Each column of counts is divided by its total. Retype a count, and table 0 and all that follows change."
        sheet = new_sheet(COUNTS, "Table 0 from counts", hint)
    pseudocount = lesson.scenarios[INITIAL].table.pseudocount
    ask(sheet, sheet.at(4, 2, 1, 2), "pseudocount", "pseudocount", pseudocount, COUNT)
    sheet.notes.append((sheet.at(3, 2), "It is added to every count, so that what was never seen is not impossible."))
    counts.frame(sheet, "Counts", "c")
    if lesson.tagged:
        _count(sheet, layout, _corpus(sheet, layout))
    else:
        _typed_counts(sheet, layout)
    _totals(sheet, layout)
    whole = extent(counts)
    table = layout.tables_at(whole.after(gap=1)[0, 0] if lesson.is_plain else whole.below(gap=4)[0, 0])
    table.frame(sheet, "Each count and the pseudocount, over their total")
    formula = dividing(lesson, counts.own, "pseudocount", counts.totals)
    compute_tables(sheet, lesson.network, table.own, "counted", "from the counts", formula)
    if lesson.is_plain:
        sheet.set_width(whole.after(), 2)
    add_status_line(sheet, layout, sheet.at(4, 5, 1, 12))
    words = sum(map(len, lesson.tagged))
    fit_screen(sheet, sheet.at(max(whole.top + words, extent(table).bottom + 2), max(16, extent(table).right)))
    return sheet


def _corpus(sheet: Sheet, layout: Layout) -> _Corpus:
    """List the tagged words, and number them."""
    lesson, emissions, n = layout.lesson, layout.emissions, layout.n
    assert isinstance(emissions, CategoricalCells)  # a corpus is made of symbols
    pairs = [pair for sentence in lesson.tagged for pair in sentence]
    positions = [place + 1 for sentence in lesson.tagged for place in range(len(sentence))]
    columns = Columns(sheet.at(layout.counts.bodies[0].top, 2, len(pairs)))
    position, words, tags = columns.take(), columns.take(), columns.take()
    cells = _Corpus(position, columns.take(), columns.take_if(not lesson.is_plain), columns.take(), columns.take())
    sheet.label(position.through(tags).above(), ["position", "word", "tag"])
    sheet.fill(position, lambda r, _: positions[r], styles.LABEL)
    sheet.followed.append(position)
    sheet.control("tagged_words", words, [word for word, _ in pairs], Choices(lesson.symbols, emissions.names.plural))
    sheet.control("tagged_states", tags, [tag for _, tag in pairs], state_choices(layout))
    sheet.fit(words, lesson.symbols)
    sheet.fit(tags, lesson.states)
    sheet.set_width(columns.next.through(extent(layout.counts).before()), 2)

    def next_tag(r: int, _: int) -> str:
        return f"{cells.tag[r + 1, 0]}" if positions[(r + 1) % len(pairs)] > 1 else str(n + 1)

    def last_tag(r: int, _: int) -> str:
        return f"{cells.tag[r - 1, 0]}" if positions[r] > 1 else str(n + 1)

    ending = "STOP" if lesson.has_stop else "the end, which is not counted"
    numbered: list[tuple[str, Area | None, Formula, str]] = [
        ("word", cells.word, lambda r, _: emissions.names.number_of(words[r, 0]), "The word's row in the table."),
        ("last", cells.before, last_tag, f"The last word's tag number, or {n + 1} for START."),
        ("tag", cells.tag, lambda r, _: layout.states.number_of(tags[r, 0]), "The tag's place among the states."),
        ("next", cells.following, next_tag, f"The next word's tag number, or {n + 1} for {ending}."),
    ]
    for key, area, formula, note in numbered:
        if area:
            sheet.head(area, f"{key} no.", note)
            sheet.compute(f"corpus_{key}", area, formula, styles.CENTRED, f"the {key} number of tagged word {{r}}")
    colour_states(sheet, cells.tag, cells.tag, n)
    sheet.rules.append(Rule([position.through(cells.following)], f"{position[0, 0]:c}=1", styles.Style(border="top")))
    return cells


def _count(sheet: Sheet, layout: Layout, corpus: _Corpus) -> None:
    network = layout.lesson.network
    numbers = {START: layout.n + 1} | {state: j + 1 for j, state in enumerate(layout.lesson.states)}
    keys = {each.numbers[0]: each.keys for each in network.distributions}

    def formula(index: int, row: int, column: int) -> str:
        group, *given = keys[network.tables[index].numbers[0, column]]
        if group == "start":
            return f"COUNTIFS({corpus.tag:rc},{row + 1},{corpus.position:rc},1)"
        conditions = zip((corpus.tag, corpus.before), reversed(given), strict=False)
        tests = "".join(f"{area:rc},{numbers[state]}," for area, state in conditions)
        return f"COUNTIFS({tests}{corpus.word if group == 'emission' else corpus.following:rc},{row + 1})"

    compute_tables(sheet, network, layout.counts.own, "tallied", "among the counts", formula, style=_COUNT)
    sheet.heat += [(area, styles.tint(colours.ARCS.colour, 0.4), None) for area in layout.counts.own]


def _typed_counts(sheet: Sheet, layout: Layout) -> None:
    lesson = layout.lesson
    assert lesson.counts is not None
    for table, area in zip(lesson.network.tables, layout.counts.own, strict=True):
        counts = table.of(lesson.counts)
        if table.group in lesson.counted_tables:
            style = styles.PROBABILITY_INPUT.showing("General")
            sheet.control(f"{table.name}_counts", area, counts.ravel().tolist(), COUNT, style)
            continue
        sheet.fill(area, counts.item, replace(FIXED_ENTRY, number="General"))
        sheet.followed.append(area)
        if lesson.is_plain:  # each state emits its own name
            sheet.fold_rows(area)
            sheet.fold_rows(layout.counts.totals[-1])


def _totals(sheet: Sheet, layout: Layout) -> None:
    labels = ("", "Σ next", "Σ symbols") if layout.lesson.is_plain else ("Σ",) * 3
    for index, (counts, totals, label) in enumerate(zip(layout.counts.own, layout.counts.totals, labels, strict=True)):
        if label:
            sheet.label(totals.before(), [label], styles.LABEL)
        sheet.compute(
            f"count_total_{index}",
            totals,
            column_sums(counts),
            styles.Style(bold=True),
            "the total of a column of counts",
        )
