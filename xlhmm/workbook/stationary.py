"""The stationary distribution of a table's transitions, as formulas.

They remove one state at a time from the chain, as Grassmann, Taksar and Heyman do. Unlike inverting a matrix, that
never subtracts, gives exactly 0 to a state that the chain leaves for good, and shows when the answer is not unique.
"""

from collections.abc import Sequence

from xlhmm.spreadsheet import styles
from xlhmm.spreadsheet.areas import Area, Columns
from xlhmm.spreadsheet.plan import Sheet

_NUMBER = styles.WORKING.showing(styles.PROBABILITY)


def add_stationary(sheet: Sheet, result: Area, transition: Area, states: Sequence[str], key: str) -> None:
    """Fill the column `result`, with the workings to its right. It is all 0 if there are several answers."""
    n, columns = len(states), Columns(result.after())
    moves, exits, weights = (columns.take(n, gap=1) for _ in range(3))

    def move(i: int, j: int) -> str:
        """From i to j, perhaps by way of removed states. On the diagonal, to any state that is still left."""
        if i == j:
            return f"SUMPRODUCT({moves[i, :i]})" if i else "1"
        removed = max(i, j) + 1
        return f"{transition[j, i]}" + (
            f"+SUMPRODUCT({moves[i, removed:]},{exits[j, removed:]})" if removed < n else ""
        )

    def exit_to(j: int, k: int) -> str:
        return f"IF({moves[k, k]}=0,{int(j == 0)},{moves[k, j]}/{moves[k, k]})" if j < k else "0"

    def weight(i: int, k: int) -> str:
        if i > k or not k:
            return str(int(i == k))
        inflow = f"SUMPRODUCT({weights[:k, k - 1]},{moves[:k, k]})" if i == k else f"{weights[i, k - 1]}*{moves[k, k]}"
        return f"{inflow}/MAX(SUMPRODUCT({weights[:k, k - 1]}),1E-300)"

    for name, area, formula, caption in (
        ("moves", moves, move, "Moves, as the states are removed from the last"),
        ("exits", exits, exit_to, "Where each removed state leads"),
        ("weights", weights, weight, "Weights, as the states are put back"),
    ):
        sheet.write(area.above(1), caption, styles.WORKING)
        sheet.label(area.above(), states)
        sheet.compute(f"{key}_{name}", area, formula, _NUMBER, f"the {name} of the stationary distribution, row {{r}}")
    sheet.label(result.above(), ["stationary"])
    sheet.label(result.before(), states, styles.LABEL)
    total, meaning = f"MAX(SUM({weights[:, -1]:r}),1E-300)", "the stationary probability of {r}"
    sheet.compute(key, result, lambda j, _: f"{weights[j, -1]}/{total}", _NUMBER, meaning, down=states)
