"""The columns of a trellis on a sheet: formulas, heads, and a note on what each means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlhmm.lesson.emissions.numeric import SHIFT_BEYOND
from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import column_sums
from xlhmm.spreadsheet.page import headed
from xlhmm.spreadsheet.plan import Formula, Sheet
from xlhmm.spreadsheet.styles import Look
from xlhmm.workbook import colours
from xlhmm.workbook.blocks import BELOW_ANY_PATH, LOG_OR_NO_PATH, Block
from xlhmm.workbook.emissions.numeric import NumericCells
from xlhmm.workbook.layout import Layout
from xlhmm.workbook.recurrence import BETA_CEILING, Forward, Recurrence

_WIDE_NUMBER = "0.00E-000"
_NOTES = {
    "log_density": "The logarithm of the density to the right, from the definition of the distribution.",
    "component": "The logarithm of this component's weight times its density. A state's density is the sum of those "
    "products, and the greatest logarithm is taken out of that sum so that none underflows.",
    "share": "The probability of this state and this component, given all the data: the state's posterior, parted "
    "among its components by weight × density.",
    "shift": "0, unless every state's density at this step is too extreme for a spreadsheet, as at a far outlier. "
    "It is then taken off their logarithms, and added back in ln p. No posterior changes.",
    "density": "How likely the state is to emit this step's observation; 1 if it is missing. "
    "The density of a measurement can be above 1.",
    "unscaled": "{a} before scaling: the row above, carried one step on. Left alone it would shrink "
    "until the spreadsheet read it as 0.",
    "divisor": "The {sum} of the row to the left. Dividing by it keeps {a} near 1, and its logarithm "
    "is kept in the ln p column, so nothing is lost.",
    "alpha": "The {total} probability of {paths} from START to this state, emitting the observations so "
    "far. Every such path was somewhere one step ago, so the row above is all that it needs.{scaled}",
    "beta": "The {total} probability of {paths} from this state to the end, emitting the observations "
    "still to come. It needs only the row below, so it is filled from the bottom up.{scaled}{capped}",
    "onward": "The state's emission at this step times its {b}. Every arc into the state shares this "
    "factor, so it is computed once.",
    "product": "The {total} probability of {paths} through this state at this step: any way in can be "
    "joined to any way out.",
    "total": "The {sum} over the states. Every path is in some state at this step, so the number is the "
    "same all down a sequence: {likelihood}.",
    "log_share": "What this row adds to the log-likelihood: ln of its divisor, if it has one, and at the "
    "end of a sequence ln of the {sum} of {a}{b}. Logarithms add where probabilities would vanish.",
    "posterior": "{posterior} The column's total counts the visits to the state.",
    "arcs": "{arc} The total counts the transition, which the next table turns into a probability. "
    "A first step has no arc from a state.",
    "contenders": "{a} times the transition into the state already chosen for the next step. The greatest "
    "of these continues the best path backwards.",
    "path": "The best path, as state numbers, chosen from the last step back so that it is one whole "
    "path. Where states tie, the earlier wins and the {a}{b} cells turn orange.",
}
_SUMMING = {
    "sum": "sum",
    "total": "total",
    "paths": "all paths",
    "likelihood": "the probability of the data",
    "posterior": "The probability of this state at this step, given all the data: its share of {a}{b}.",
    "arc": "The share of all paths that take this arc: {a} before it × transition × emission × {b} after it.",
}
_MAXIMISING = {
    "sum": "maximum",
    "total": "greatest",
    "paths": "any one path",
    "likelihood": "the probability of the best path",
    "posterior": "1 if the best path is in this state at this step, else 0: Viterbi trusts that path alone.",
    "arc": "1 if the best path takes this arc into this step, else 0.",
}


@dataclass(frozen=True)
class TrellisColumns:
    """Writes the columns of one dense trellis onto a sheet."""

    sheet: Sheet
    layout: Layout
    viterbi: bool
    key: str
    """The regions are known as `alpha_KEY` and so on."""
    where: str
    capped: bool = False

    def _each(self, pattern: str) -> list[str]:
        return [pattern.replace("#", state) for state in self.layout.lesson.nodes]

    def _add(
        self,
        name: str,
        area: Area | None,
        formula: Formula,
        *,
        heads: Sequence[str],
        band: str,
        look: Look,
        only: Sequence[int] | None = None,
        note: str = "",
    ) -> None:
        """Write one group if the trellis has it, as `StepTable.add` would, but in cells that the layout has placed."""
        if not area:
            return
        if self.layout.lesson.family.numbers and look.number == styles.TINY:
            look = replace(look, number=styles.DENSITY, unbounded=True)
        filled, meaning = self.layout.sequences.down(formula), f"{{c}} at step {{r}} {self.where}"
        self.sheet.compute(f"{name}_{self.key}", area, filled, look.cell, meaning, only, across=heads)
        headed(self.sheet, area, heads, band, look)
        if look.number != styles.SHARE and self.layout.length > 40:
            self.sheet.fit(area, [_WIDE_NUMBER])
        note = note or self._note(name)
        self.sheet.notes += [(area.above()[0, column], f"{head}: {note}") for column, head in enumerate(heads)]

    def _note(self, name: str) -> str:
        a, b = self.layout.lesson.letters.passes(self.viterbi)
        words = {key: text.format(a=a, b=b) for key, text in (_MAXIMISING if self.viterbi else _SUMMING).items()}
        words["scaled"] = " It is scaled by the divisors." if self.layout.scaled else ""
        words["capped"] = f" Where the state cannot be reached it is held at {BETA_CEILING:.0E}." if self.capped else ""
        if self.layout.scaled:
            words["likelihood"] = f"what the divisors leave of {words['likelihood']}"
        return _NOTES[name].format(a=a, b=b, **words)

    def densities(self, block: Block) -> None:
        """Write the densities of counts or measurements, and in a mixture each component's share."""
        cells, emissions = block.trellis.densities, self.layout.emissions
        if not (cells and isinstance(emissions, NumericCells)):
            return
        definition = emissions.log_density(block.table, cells.components)

        def shift(t: int, _: int) -> str:
            best = f"MAX({cells.logs[t, :]})"
            return f"IF(AND(ABS({best})>{SHIFT_BEYOND},{best}>{BELOW_ANY_PATH}),{best},0)"

        def density(t: int, j: int) -> str:
            return f"EXP({cells.logs[t, j]}-{cells.shift[t, 0]:c})"

        logs = replace(colours.EMITTED, number=LOG_OR_NO_PATH, quiet=True)
        if cells.components:
            heads, formula = [f"ln({each})" for each in emissions.component_names], emissions.component_log(block.table)
            self._add("component", cells.components, formula, heads=heads, band="weight × density", look=logs)
            heads = [f"{self.layout.lesson.letters.posterior}({each})" for each in emissions.component_names]
            band, look = "each component's share", replace(colours.POSTERIOR, colour=colours.COMPONENTS)
            self._add("share", block.trellis.shares, emissions.share(block), heads=heads, band=band, look=look)
        self._add("log_density", cells.logs, definition, heads=self._each("ln p(x|#)"), band="log density", look=logs)
        self._add("shift", cells.shift, shift, heads=["shift"], band="outlier", look=replace(logs, number="[=0]0;0.0"))
        look = replace(colours.EMITTED, number=styles.TINY)
        self._add("density", cells.values, density, heads=self._each("p(x|#)"), band="density", look=look)

    def forward(self, formulas: Forward) -> None:
        """Write α or μ, with the columns that scale it."""
        cells, (a, _) = formulas.cells, self.layout.lesson.letters.passes(self.viterbi)
        faint, heads = replace(colours.ALPHA, quiet=True), self._each(f"{a}′(#)")
        self._add("unscaled", cells.unscaled, formulas.unscaled, heads=heads, band="before scaling", look=faint)
        self._add("divisor", cells.divisor, formulas.divisor, heads=["divisor"], band="scale", look=faint)
        band = ("Viterbi" if self.viterbi else "forward") + (", scaled" if self.layout.scaled else "")
        self._add("alpha", cells.alpha, formulas.alpha, heads=self._each(f"{a}(#)"), band=band, look=colours.ALPHA)

    def posteriors(self, formulas: Recurrence) -> None:
        """Write everything from α to the posteriors."""
        self.forward(formulas)
        self._backward(formulas)
        self._products(formulas)
        if self.viterbi:
            self._best_path(formulas)
        heads, look = self._each(f"{self.layout.lesson.letters.posterior}(#)"), self._whole(colours.POSTERIOR)
        self._add("posterior", formulas.cells.posterior, formulas.posterior, heads=heads, band="posterior", look=look)

    def _backward(self, formulas: Recurrence) -> None:
        cells, (_, b) = formulas.cells, self.layout.lesson.letters.passes(self.viterbi)
        look = replace(colours.BETA, number=styles.UNBOUNDED) if formulas.capped else colours.BETA
        self._add("beta", cells.beta, formulas.beta, heads=self._each(f"{b}(#)"), band="backward", look=look)
        heads, faint, later = self._each(f"e·{b}(#)"), replace(look, quiet=True), self.layout.lesson.later_steps
        self._add("onward", cells.onward, formulas.onward, heads=heads, band=f"emission × {b}", look=faint, only=later)

    def _products(self, formulas: Recurrence) -> None:
        cells, (a, b) = formulas.cells, self.layout.lesson.letters.passes(self.viterbi)
        heads, look = self._each(f"{a}{b}(#)"), colours.PRODUCT
        self._add("product", cells.product, formulas.product, heads=heads, band="paths through", look=look)
        head, band = (f"max {a}{b}", "best path") if self.viterbi else (f"Σ {a}{b}", "all paths")
        self._add("total", cells.total, formulas.total, heads=[head], band=band, look=look)
        only = None if self.layout.scaled else self.layout.sequences.endings
        look = replace(look, number=styles.LOGARITHM, quiet=True)
        self._add(
            "log_share", cells.log_share, formulas.log_share, heads=["ln p"], band="its log", look=look, only=only
        )

    def _best_path(self, formulas: Recurrence) -> None:
        cells, heads = formulas.cells, self._each(f"{self.layout.lesson.letters.best}·next(#)")
        look = replace(colours.PRODUCT, quiet=True)
        self._add("contenders", cells.contenders, formulas.contender, heads=heads, band="into the path", look=look)
        look = replace(look, number="0")
        self._add("path", cells.path, formulas.path, heads=["state no."], band=f"path {self.key}", look=look)

    def _whole(self, quantity: Look) -> Look:
        return replace(quantity, number="[=0]0;[=1]0;0.000") if self.viterbi and not quantity.unbounded else quantity

    def counts(self, block: Block, formulas: Recurrence) -> None:
        """Write the columns whose totals are the expected counts, and the row of totals."""
        cells, lesson, emissions = block.trellis, self.layout.lesson, self.layout.emissions
        tallies = emissions.tallies
        arcs = [f"{lesson.letters.arc}({i}→{j})" for j in lesson.states for i in lesson.states] if cells.arcs else []
        if tallies:
            formula, heads, look = emissions.tally(block), tallies.heads, self._whole(tallies.quantity)
            self._add("emitted", cells.emitted, formula, heads=heads, band=tallies.band, look=look, note=tallies.note)
        look = self._whole(colours.ARCS)
        self._add("arcs", cells.arcs, formulas.arc, heads=arcs, band="arcs", look=look, only=lesson.later_steps)
        self._total(
            "visits", cells.posterior, self._each(f"{self.layout.lesson.letters.posterior}(#)"), colours.POSTERIOR
        )
        if tallies:
            self._total("emitted_total", cells.emitted, tallies.heads, tallies.quantity)
        self._total("arcs_total", cells.arcs, arcs, colours.ARCS)

    def _total(self, name: str, area: Area | None, heads: Sequence[str], quantity: Look) -> None:
        if area:
            key, meaning = f"{name}_{self.key}", f"the total of {{c}} {self.where}"
            self.sheet.compute(key, area.below(), column_sums(area), quantity.total, meaning, across=heads)

    def transposed(self, formulas: Recurrence) -> None:
        """Write the transposed transitions, if β is computed from them."""
        if not formulas.transposed:
            return
        lesson, n = self.layout.lesson, len(self.layout.lesson.nodes)
        transposed = formulas.transposed[0].through(formulas.transposed[-1])
        sources = [f"{action}, {node}" for action in lesson.table.actions for node in lesson.nodes] or lesson.nodes
        self.sheet.write(transposed.before().above(1), "The transitions, turned: row = from", styles.CAPTION)
        self.sheet.label(transposed.above(), self._each("→ #"))
        self.sheet.label(transposed.before(), [f"{source} →" for source in sources], styles.LABEL)
        self.sheet.compute(
            f"transposed_{self.key}",
            transposed,
            lambda row, j: f"{formulas.weights.transitions[row // n][j, row % n]}",
            styles.PARAMETER,
            f"p({{c}}|{{r}}), turned, {self.where}",
            down=sources,
            across=lesson.nodes,
        )
