"""Where a first-order model's workbook has the numbers that a question may name."""

from dataclasses import dataclass

from xlhmm.lesson.questions import BASELINE, COMPARED, SHOWN, Mention
from xlhmm.spreadsheet.areas import Area
from xlhmm.workbook.plain.layout import PlainLayout


@dataclass(frozen=True)
class PlainQuantities:
    layout: PlainLayout

    def formula(self, named: Mention) -> str:
        layout = self.layout
        if named.quantity in COMPARED:
            row, column = (*named.indices, 0)[:2]
            is_single = named.quantity == "log_odds" and layout.length == 1
            return named.quantity if is_single else f"INDEX({named.quantity},{row + 1},{column + 1})"
        if named.quantity not in (*SHOWN, BASELINE):
            return f"{_cells_of(layout, named)}"
        row, column = (0, 0, *named.indices)[-2:]
        rows = layout.lesson.horizon if named.quantity == "forecast" else layout.length
        is_single = not named.indices or (layout.n == 1 and (len(named.indices) == 1 or rows == 1))
        return named.quantity if is_single else f"INDEX({named.quantity},{row + 1},{column + 1})"

    def link(self, named: Mention) -> tuple[str, Area | str]:
        if named.quantity in (*SHOWN, *COMPARED):
            return named.quantity.replace("mu_shown", self.layout.lesson.letters.best).replace("_", " "), named.quantity
        cells = _cells_of(self.layout, named)
        return cells.spelt(), cells


def _cells_of(layout: PlainLayout, named: Mention) -> Area:
    quantity, k, indices = named.quantity, named.iteration, named.indices
    if quantity in layout.tables[0].parts:
        area = layout.tables[k].parts[quantity]
    elif quantity in ("aic", "bic"):
        column = ("aic", "bic").index(quantity)
        area = (
            layout.summary[k, 4 + column]
            if layout.lesson.learning
            else layout.blocks[0].log_likelihood.moved(column, 2)
        )
    else:
        block = layout.blocks[k]
        cells = block.trellis
        area = {
            "alpha": cells.alpha,
            "beta": cells.beta,
            "posterior": cells.posterior,
            "total": cells.total,
            "visits": cells.posterior.below(),
            "perplexity": block.perplexity,
            "log_likelihood": block.log_likelihood,
        }[quantity]
    if len(indices) == 1:
        return area[0, indices[0]] if area.rows == 1 else area[indices[0], 0]
    return area[indices[0], indices[1]] if indices else area
