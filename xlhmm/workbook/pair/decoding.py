"""A pair HMM's Decoding sheet, which spells out each best alignment and maps the posterior matches."""

from dataclasses import replace

from xlhmm.lesson.networks.network import BOTH, GAP
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Stack
from xlhmm.spreadsheet.expressions import chosen, literal, pick
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.workbook import colours
from xlhmm.workbook.networks.positions import Column, Position
from xlhmm.workbook.networks.sheets.decoding import viterbi_sheet
from xlhmm.workbook.pair.layout import Grids, PairLayout

_SPELT = styles.Style(align="left", bold=True, size=16, typewriter=True, shrink=True, fill=styles.PALE)
_HEADS = ("state", "i", "j", "first, from here on", "second, from here on")


def pair_decoding_sheet(layout: PairLayout) -> Sheet:
    return viterbi_sheet(layout, "The best alignment", _add_alignments)


def _add_alignments(sheet: Sheet, layout: PairLayout) -> None:
    last = layout.decoded[0].last
    assert last
    stack = Stack(last.after().moved(-3))
    sheet.fold_columns(last.after(len(_HEADS)))
    for pair, (rows, columns) in enumerate(layout.lesson.shapes):
        walk = stack.take(rows + columns - 1, len(_HEADS), gap=3)
        _traceback(sheet, layout, pair, walk)
        lines = sheet.at(6 + 3 * pair, 7, 2, 8)
        sheet.write(lines.above()[0, 0], f"Pair {pair + 1}" if layout.several else "Spelt out", styles.CAPTION)
        for side in (0, 1):
            sheet.heights[lines.top + side] = 21
            sheet.compute(f"alignment_{pair}_{side}", lines[side, :], f"{walk[-2, 3 + side]}", _SPELT, "an alignment")
    sheet.names["best_alignment"] = sheet.at(6, 7, 2)
    _matches(sheet, layout)


def _traceback(sheet: Sheet, layout: PairLayout, pair: int, walk: Area) -> None:
    """Follow the pointers from the last cell to START, a row for each column of the alignment."""
    network, cells, letters = layout.network, layout.decoded[0], layout.letters[pair]
    assert isinstance(cells.pointer, Grids)
    pointers, spacing = cells.pointer.grids[pair], literal(layout.lesson.spacing)

    def state(row: int) -> str:
        if not row:
            assert cells.last
            return f"{cells.last[pair, 0]}"
        before, i, j = (walk[row - 1, c] for c in range(3))
        return f"IF({before}=0,0,{chosen(before, [pick(grid, f'{i}+1', f'{j}+1') for grid in pointers])})"

    def place(row: int, side: int) -> str:
        if not row:
            return f"COUNTA({letters[side]})"
        reads = [0, *(network.emitters[node.emitter or 0].advance[side] for node in network.nodes)]
        return f"{walk[row - 1, 1 + side]}-{chosen(f'{walk[row - 1, 0]}+1', reads)}"

    def spelt(row: int, side: int) -> str:
        here, then = walk[row, 1 + side], walk[row + 1, 1 + side]
        letter = f'IF({here}={then},"{GAP}",{pick(letters[side], *((1, here) if side else (here, 1)))})'
        if not row:
            return f'{letter}&""'
        rest = (f"{spacing}&" if layout.lesson.spacing else "") + f"{walk[row - 1, 3 + side]}"
        return f"IF({walk[row, 0]}=0,{walk[row - 1, 3 + side]},{letter}&{rest})"

    headed(sheet, walk, _HEADS, f"tracing pair {pair + 1} back from its end", colours.WORKINGS)
    meaning, texts = "the {c} of row {r} of the traceback", replace(styles.PLAIN, typewriter=True, shrink=True)
    sheet.compute(
        f"walk_{pair}",
        walk[:, :3],
        lambda row, c: place(row, c - 1) if c else state(row),
        styles.CENTRED,
        meaning,
        across=_HEADS[:3],
    )
    sheet.compute(f"walked_{pair}", walk[:-1, 3:], spelt, texts, meaning, across=_HEADS[3:])


def _matches(sheet: Sheet, layout: PairLayout) -> None:
    network = layout.network
    share = layout.shown.trellis.share
    matches = layout.decoded[1]["matches"]
    matching = [n for n, node in enumerate(network.nodes) if network.emitters[node.emitter or 0].advance == BOTH]

    def formula(position: Position, _: int) -> str:
        return "+".join(f"{share.at(position, node)}" for node in matching) or "0"

    note = "The probability, over all alignments, that these two letters are aligned to each other."
    column = Column("matches", formula, ["matches"], "posterior", colours.POSTERIOR, note)
    matches.write(sheet, column, "on the Decoding sheet")
    for grid in matches.areas:
        sheet.heat.append((grid, colours.POSTERIOR.colour, 1))
        sheet.rules.append(Rule([grid], f"{grid[0, 0]}>0.62", styles.Style(colour=styles.WHITE)))
    sheet.names["matches"] = matches.areas[0][1:, 1:]
