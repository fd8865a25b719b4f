"""A network's trellis on a sheet: formulas, heads, and a note on what each quantity means."""

from collections.abc import Sequence
from dataclasses import replace

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Rule, Sheet
from xlhmm.spreadsheet.styles import Look
from xlhmm.workbook import colours
from xlhmm.workbook.frequencies import criterion, perplexity_of
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.positions import Column
from xlhmm.workbook.networks.recurrence import ArcRecurrence
from xlhmm.workbook.networks.tables import frame
from xlhmm.workbook.recurrence import BETA_CEILING

LIT = styles.Style(fill=styles.tint(colours.ALPHA.colour, 0.45), bold=True)
_FAINT = replace(colours.ALPHA, quiet=True)
_NAMES = replace(colours.BETA, number="0")
_NOTES = {
    "evidence": "The probability of emitting what has just been read.",
    "unscaled": "{a} before scaling. Left alone it would shrink until the spreadsheet read it as 0.",
    "divisor": "The {sum} of the row to the left. Dividing by it keeps {a} near 1.",
    "log_divisor": "These are added to ln p, so that scaling loses nothing.",
    "alpha": "The {total} probability of {paths} from START to this state, having read this far.",
    "beta": "The total probability of all paths from this state to the end, reading all that is left.{capped}",
    "came_from": "The state before this one, on the best path into it.",
    "pointer": "The number of the state before this one, on the best path into it. START is 0.",
    "share": "{share}",
    "posterior": "The probability that this state emitted the symbol: the shares of all that stand for it.",
    "emitted": "The share of the paths that takes this arc, and so emits this step's symbol on it.",
}
_SUMMING = {
    "sum": "sum",
    "total": "total",
    "paths": "all paths",
    "share": "The share of all paths that is in this state here: {a} × {b} ÷ the probability of the sequence.",
}
_MAXIMISING = {
    "sum": "maximum",
    "total": "greatest",
    "paths": "any one path",
    "share": "1 if the best path is in this state here: it is, if a later state on the path came from it.",
}


def _columns(formulas: ArcRecurrence, key: str) -> dict[str, Column]:
    layout, network, viterbi = formulas.layout, formulas.network, formulas.viterbi
    (a, b) = layout.lesson.letters.passes(viterbi)
    letters = layout.lesson.letters
    p = letters.posterior
    nodes = network.nodes
    words = {name: text.format(a=a, b=b) for name, text in (_MAXIMISING if viterbi else _SUMMING).items()}
    words |= {"capped": f" It is held under {BETA_CEILING:.0E}." if layout.scaled else ""}
    names = [node.name for node in nodes]
    emitters = [emitter.name for emitter in network.emitters]
    posterior = replace(colours.POSTERIOR, number="0") if viterbi else colours.POSTERIOR
    backward = replace(colours.BETA, number=styles.UNBOUNDED) if layout.scaled else colours.BETA

    def column(name: str, heads: list[str], band: str, quantity: Look, opens: bool = False) -> tuple[str, Column]:
        note, shaded = _NOTES[name].format(a=a, **words), name == "share" and not viterbi
        return name, Column(f"{name}_{key}", getattr(formulas, name), heads, band, quantity, note, opens, shaded)

    def each(letter: str, among: Sequence[str] = names) -> list[str]:
        return [f"{letter}({name})" for name in among]

    pointers = [f"{number}. {name}" for number, name in enumerate(names, 1)]
    return dict(
        [
            column("evidence", each("e", emitters), "emission", replace(colours.EMITTED, number=styles.PROBABILITY)),
            column("unscaled", each(f"{a}′", [names[n] for n in network.emitting]), "before scaling", _FAINT),
            column("divisor", ["divisor"], "scale", _FAINT),
            column("log_divisor", ["ln"], "its log", replace(_FAINT, number=styles.LOGARITHM)),
            column(
                "alpha",
                each(a),
                ("Viterbi" if viterbi else "forward") + (", scaled" if layout.scaled else ""),
                colours.ALPHA,
                True,
            ),
            column("beta", each(b), "backward", backward, True),
            column("came_from", [letters.pointer.replace("#", name) for name in names], "came from", _NAMES, True),
            column("pointer", pointers, "the state before", _NAMES, True),
            column(
                "share", each("on" if viterbi else p), "on the best path" if viterbi else "posterior", posterior, True
            ),
            column("posterior", each(p, layout.lesson.states), "who emits", replace(posterior, colour="7D2552")),
            column("emitted", each(p, emitters), "the arc taken", replace(posterior, colour=colours.ARCS.colour)),
        ]
    )


def add_trellis(sheet: Sheet, formulas: ArcRecurrence, key: str, where: str) -> None:
    """Write every quantity that lies on this sheet, and how likely each sequence is."""
    cells = formulas.cells
    for name, column in _columns(formulas, key).items():
        if (group := getattr(cells, name)) and group.areas[0].sheet == sheet.name:
            group.write(sheet, column, where)
    if cells.pointer and cells.came_from and cells.last:
        for group in (cells.alpha, cells.came_from, cells.share):
            lit = zip(group.areas, cells.share.areas, strict=True)
            sheet.rules += [Rule([area], f"{on_path[0, 0]}=1", LIT) for area, on_path in lit]
        sheet.label(cells.last.above(), ["ends in"])
        meaning = f"the number of the last state of sequence {{r}} {where}"
        sheet.compute(f"last_state_{key}", cells.last, formulas.last_state, styles.WORKING, meaning)
        first = cells.pointer.areas[0]
        sheet.fold_columns((first.before() if formulas.layout.lesson.paired else first).through(cells.last))
    _ends(sheet, formulas, key, where)


def _ends(sheet: Sheet, formulas: ArcRecurrence, key: str, where: str) -> None:
    ends, fit, lesson = formulas.cells.ends, formulas.cells.fit, formulas.layout.lesson
    noun = formulas.layout.geometry.unit
    labels = [*(f"{noun} {s + 1}" for s in range(ends.rows)), "in all", "perplexity", "AIC", "BIC"]
    heads = ["p, scaled" if formulas.layout.scaled else "p", "ln p", "ends in"][: ends.columns]
    caption = "The best path" if formulas.viterbi else "All paths"
    frame(sheet, ends.sized(len(labels), ends.columns), caption, labels, heads)
    columns = [
        ("total", formulas.total, styles.TINY),
        ("log_total", formulas.log_total, styles.LOGARITHM),
        ("last_name", formulas.last_name, "0"),
    ]
    for c, (name, formula, number) in enumerate(columns[: ends.columns]):
        meaning = f"{heads[c]} of {noun} {{r}} {where}"
        sheet.compute(f"{name}_{key}", ends[:, c], formula, styles.PARAMETER.showing(number), meaning)
    figures = [f"SUM({ends[:, 1]})", perplexity_of(fit[0, 0], lesson)]
    figures += [criterion(name, fit[0, 0]) for name in ("aic", "bic")]
    style = replace(styles.PARAMETER, number=styles.LOGARITHM, bold=True)
    down = ["ln p", *labels[-3:]]
    sheet.compute(f"fit_{key}", fit, lambda r, _: figures[r], style, f"{{r}} {where}", down=down)


def number_rows(sheet: Sheet, layout: NetworkLayout, area: Area, style: styles.Style = styles.LABEL) -> None:
    """Number the steps down a column, with the rows before them."""
    opening = layout.lesson.opening_rows
    labels = [f"before {s + 1}" if opening > 1 else "before" for s in range(opening)]
    sheet.label(area.above(), [layout.lesson.step_name], replace(style, border="bottom"))
    sheet.fill(area, lambda r, _: labels[r] if r < opening else r - opening + 1, style)
    sheet.fit(area, [*labels, ""])
