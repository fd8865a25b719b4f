"""The Profile sheet: the alignment, each row's path through the states, their counts, and the queries aligned."""

from dataclasses import replace

from xlhmm.lesson.model import INITIAL
from xlhmm.lesson.networks.network import GAP, Arc
from xlhmm.lesson.networks.profile import match_columns
from xlhmm.lesson.table import START, STOP
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import pick
from xlhmm.spreadsheet.page import ask, new_sheet
from xlhmm.spreadsheet.plan import Rule, Shape, Sheet
from xlhmm.spreadsheet.regions import Choices, Numbers
from xlhmm.workbook import colours
from xlhmm.workbook.drawing.chart import BOUNDARY_COLOUR, Arrow, Drawing, DrawnNode, Stroke, half_of
from xlhmm.workbook.drawing.routing import bow, loop, with_head
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.long_texts import joined, running
from xlhmm.workbook.networks.pooling import arc_count
from xlhmm.workbook.networks.positions import Position, over
from xlhmm.workbook.networks.recurrence import ArcRecurrence
from xlhmm.workbook.networks.sources import PROFILE
from xlhmm.workbook.networks.tables import compute_tables, end_names, frame
from xlhmm.workbook.sheets.dashboard import add_status_line
from xlhmm.workbook.widgets import say_iteration

_CELL = replace(styles.CENTRED, shrink=True, border="box")
_WORKING = replace(styles.WORKING, align="center")
KIND_COLOURS = {"M": colours.ALPHA.colour, "D": colours.PRODUCT.colour, "I": colours.EMITTED.colour}
_ROWS: dict[str, tuple[int, Shape]] = {"D": (1, "circle"), "I": (0, "diamond"), "M": (-1, "square")}
_MOST_MATCHES = 60
"""Each node is a series, and Excel allows a chart 255."""
_RADIUS, _WIDTH_OF_A_MATCH = 17, 17
_STROKES = [Stroke(-1, 0.75, colours.WORKINGS.colour), Stroke(0.5, 4, colours.POSTERIOR.colour)]


def profile_sheet(layout: NetworkLayout) -> Sheet:
    share = f"{100 * layout.lesson.match_threshold:g}%"
    hint = f"A column with under {share} gaps is a match. Each row is then a path, and the paths are counted."
    sheet = new_sheet(PROFILE, "From an alignment to a profile", hint)
    cells = layout.profile
    lesson = layout.lesson
    pseudocount = lesson.scenarios[INITIAL].table.pseudocount
    ask(sheet, sheet.at(4, 2), "pseudocount", "pseudocount", pseudocount, Numbers(0, 1e9))
    say_iteration(sheet, layout, sheet.at(3, 4, 1, 5))
    add_status_line(sheet, layout, sheet.at(4, 4, 1, 20))
    sheet.opens = True
    rows = _numbered("row", cells.alignment.rows)
    columns = [str(c + 1) for c in range(cells.alignment.columns)]
    frame(sheet, cells.alignment, "The alignment, and the query aligned to it", rows, columns)
    marks = [mark for row in lesson.alignment for mark in row]
    sheet.control(
        "alignment", cells.alignment, marks, Choices(layout.marks.words, layout.marks.plural, layout.marks.any_case)
    )
    frame(sheet, cells.paths, "Each row's path", rows, ["", *columns])
    frame(sheet, cells.following, "Workings: the next state on the path", rows, ["", *columns])
    frame(sheet, cells.marks, "Workings: each letter's number", rows, columns)
    frame(sheet, cells.letters, "Workings: the letters of each column", lesson.symbols, columns)
    _columns(sheet, layout)
    _paths(sheet, layout)
    _counts(sheet, layout)
    _queries(sheet, layout)
    right = max(area.right for area in (cells.paths, *cells.counts))
    sheet.set_width(sheet.at(1, 3, 1, right - 2), 6)
    sheet.set_width(sheet.at(1, 2), 16)
    diagram = _add_profile_diagram(sheet, layout, cells.diagram, cells.spelt.below(gap=2))
    sheet.zoom_to(sheet.edge(diagram.after()))
    sheet.zoom_down_to(diagram)
    sheet.pages = [sheet.at(1, 2).through(sheet.at(cells.counts[-1].bottom, max(right, diagram.right)))]
    return sheet


def _numbered(noun: str, count: int) -> list[str]:
    return [f"{noun} {n + 1}" for n in range(count)]


def _columns(sheet: Sheet, layout: NetworkLayout) -> None:
    cells, gap = layout.profile, len(layout.marks.words)
    marks, area, labels = cells.marks, cells.columns, ["gaps", "a match?", "matches so far"]

    def formula(row: int, c: int) -> str:
        so_far = (f"{area[2, c - 1]}+" if c else "") + f"{area[1, c]}"
        is_match = f"IF({area[0, c]}/{marks.rows}<{layout.lesson.match_threshold!r},1,0)"
        return (f"COUNTIF({marks[:, c]},{gap})", is_match, so_far)[row]

    sheet.compute(
        "marks", marks, lambda r, c: layout.marks.number_of(cells.alignment[r, c]), _WORKING, "a letter's number"
    )
    sheet.compute(
        "letters",
        cells.letters,
        lambda v, c: f"COUNTIF({marks[:, c]:r},{v + 1})",
        _WORKING,
        "the count of {r} in column {c}",
        down=layout.lesson.symbols,
    )
    sheet.label(area.before(), labels, styles.LABEL)
    sheet.compute("columns", area, formula, _CELL, "{r} in column {c}", down=labels)
    for grid in (cells.alignment.above(), area):
        sheet.rules.append(Rule([grid], f"{area[1, 0]:r}=1", styles.Style(fill=styles.tint(KIND_COLOURS["M"], 0.35))))


def _paths(sheet: Sheet, layout: NetworkLayout) -> None:
    cells, gap = layout.profile, len(layout.marks.words)
    paths, following = cells.paths, cells.following

    def state(r: int, c: int) -> str:
        is_gap = f"{cells.marks[r, c]}={gap}"
        match = f"{cells.columns[1, c]:r}"
        k = f"{cells.columns[2, c]:r}"
        return f'IF({match}=1,IF({is_gap},"D","M")&{k},IF({is_gap},"","I"&{k}))'

    def next_state(r: int, c: int) -> str:
        if c == paths.columns - 1:
            return f'"{STOP}"'
        return f'IF({paths[r, c + 1]}="",{following[r, c + 1]},{paths[r, c + 1]})'

    sheet.fill(paths[:, 0], lambda r, c: START, _CELL)
    sheet.followed.append(paths)
    sheet.compute("paths", paths[:, 1:], state, _CELL, "the state of row {r} in column {c}")
    sheet.compute("following", following, next_state, _WORKING, "a next state of row {r}")
    for kind, colour in KIND_COLOURS.items():
        sheet.rules.append(
            Rule([paths], f'LEFT({paths[0, 0]},1)="{kind}"', styles.Style(fill=styles.tint(colour, 0.3)))
        )


def _counts(sheet: Sheet, layout: NetworkLayout) -> None:
    cells, network = layout.profile, layout.network
    targets = {number: outcome for each in network.distributions for outcome, number in each.entries.items()}

    inserts = cells.alignment.columns - sum(match_columns(layout.lesson.alignment, layout.lesson.match_threshold))

    def count(index: int, row: int, column: int) -> str:
        """A move is sought in the columns that can have its state. COUNTIFS would do, but
        `formulas` reads M1 and M2 as one date."""
        table = network.tables[index]
        state = table.conditions[column]
        k = 0 if state == START else int(state[1:])
        if table.group == "emission":
            its_columns = f"({cells.columns[2, :]:rc}={k})*({cells.columns[1, :]:rc}={int(state[0] == 'M')})"
            return f"SUMPRODUCT({its_columns}*{cells.letters[row, :]:c})"
        near = slice(k, max(1, k + inserts) + 1)
        outcome = f'{cells.following[:, near]:rc}="{targets[table.numbers[row, column]]}"'
        return f'SUMPRODUCT(({cells.paths[:, near]:rc}="{state}")*({outcome}))'

    for table, body in zip(network.tables, cells.counts, strict=True):
        frame(sheet, body, f"{table.caption}: counts", table.outcomes, table.conditions)
        sheet.heat.append((body, styles.tint(colours.ARCS.colour, 0.5), None))
    compute_tables(sheet, network, cells.counts, "tallied", "among the alignment's counts", count, style=_CELL)


def _queries(sheet: Sheet, layout: NetworkLayout) -> None:
    """Lay each query along its best path. What is inserted is in lower case."""
    cells, lesson, network = layout.profile, layout.lesson, layout.network
    names = [network.nodes[n].name for n in network.emitting]
    rows = _numbered("query", len(lesson.spans))
    width, matches, so_far = cells.queries.columns, cells.columns[1, :], cells.columns[2, :]

    def emitted(query: int, column: int) -> str:
        span = lesson.spans[query]
        on_path = over(
            layout.decoded[0].share, (Position(query, 1), Position(query, len(span))), network.emitting[column]
        )
        first = f"MATCH(1,{on_path},0)" if len(span) > 1 else 1
        letters = f"MID({joined(cells.spelt, span)},{first},SUM({on_path}))"
        return f'IF(SUM({on_path})=0,"{GAP}",{letters})' if column % 2 else f'IF(SUM({on_path})=0,"",LOWER({letters}))'

    def aligned(query: int, c: int) -> str:
        strip: Area = cells.emitted[query, :]
        matched, inserted = (pick(strip, 1, f"2*{so_far[0, c]:r}{more}") for more in ("", "+1"))
        after = f'IF({matches[0, c + 1]:r}=1,{inserted},"")' if c < width - 1 else inserted
        if not c:
            return f"IF({matches[0, c]:r}=1,{strip[0, 0]}&{matched}&{after},{inserted})"
        return f'IF({matches[0, c]:r}=1,{matched}&{after},IF({matches[0, c - 1]:r}=1,{inserted},""))'

    style = replace(_CELL, bold=True, fill=styles.tint(colours.POSTERIOR.colour, 0.25))
    sheet.label(cells.queries.before(), rows if layout.several else ["query"], colours.POSTERIOR.head)
    sheet.compute("aligned", cells.queries, aligned, style, "query {r} in column {c}")
    frame(sheet, cells.emitted, "Workings: what each state emits on the best path", rows, names)
    sheet.compute("emitted", cells.emitted, emitted, _WORKING, "what {c} emits of query {r}", across=names)
    sheet.write(cells.spelt.before().above(), "Workings: the queries as texts", styles.CAPTION)
    formula = running(cells.spelt, lesson.spans, lambda t: f'{layout.observations[t, 0]}&""')
    sheet.compute("spelt", cells.spelt, formula, styles.HINT, "a part of a query, up to step {r}")


def _add_profile_diagram(sheet: Sheet, layout: NetworkLayout, start: Area, corner: Area) -> Area:
    """Draw it from the column `start` on, and return the cells that it covers."""
    network, matches = layout.network, len(layout.network.nodes) // 3
    drawn = min(matches, _MOST_MATCHES)
    place = sheet.reaching(start, sheet.edge(start) + _WIDTH_OF_A_MATCH * max(5, drawn + 2))
    nodes = _nodes(layout, drawn, half_of(sheet, place))
    best = ArcRecurrence(layout, layout.shown.weights, layout.decoded[0])

    def arrow(arc: Arc) -> Arrow:
        names = end_names(network, arc.source, arc.target)
        source, target = (nodes[name].place for name in names)
        line = loop(source, _RADIUS * 0.8, -1) if source == target else bow(source, target, _RADIUS, 0)
        return Arrow(" → ".join(names), (arc.source, arc.target), arc_count(best, arc, 0), with_head(line, _RADIUS))

    arcs = [arc for arc in network.arcs if set(end_names(network, arc.source, arc.target)) <= nodes.keys()]
    caption = "The states, with the best path of the " + ("first query" if layout.several else "query")
    sheet.write(start.above(), caption + (f", as far as M{drawn}" if drawn < matches else ""), styles.CAPTION)
    alternative = "A row each of delete, insert and match states. The arrows of the best path are thick."
    Drawing("lit", alternative, list(nodes.values()), _RADIUS, list(map(arrow, arcs)), _STROKES).add_to(
        sheet, place, corner
    )
    return place


def _nodes(layout: NetworkLayout, drawn: int, half: complex) -> dict[str, DrawnNode]:
    def at(k: int, row: int) -> complex:
        return complex(half.real * ((2 * k + 1) / (drawn + 2) - 1), row * (half.imag - 2 * _RADIUS))

    nodes = [DrawnNode(START, at(0, -1), BOUNDARY_COLOUR, "square")]
    for name in layout.lesson.nodes:
        kind, k = name[0], int(name[1:])
        if k <= drawn:
            row, shape = _ROWS[kind]
            nodes.append(DrawnNode(name, at(k, row), styles.tint(KIND_COLOURS[kind], 0.3), shape))
    if f"M{drawn + 1}" not in layout.lesson.nodes:
        nodes.append(DrawnNode(STOP, at(drawn + 1, -1), BOUNDARY_COLOUR, "square"))
    return {node.name: node for node in nodes}
