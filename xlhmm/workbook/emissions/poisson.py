"""Counts in the workbook."""

from collections.abc import Sequence

from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Sheet
from xlhmm.workbook.blocks import NO_PATH
from xlhmm.workbook.emissions.numeric import NumericCells
from xlhmm.workbook.grid import GridCells


class PoissonCells(NumericCells):
    def ln_density(self, x: str, parameters: Sequence[str]) -> str:
        """GAMMALN(x+1) is ln x!. POISSON has no logarithm, and would underflow far from the rate."""
        (rate,) = parameters
        return f"IF({rate}>0,{x}*LN({rate})-{rate}-GAMMALN({x}+1),IF({x}=0,0,{NO_PATH}))"

    def variances(self, table: GridCells, row: int) -> str:
        return f"{table.parts['rate']:rc}"

    def reach(self, parameters: Sequence[str]) -> tuple[str, str]:
        (rate,) = parameters
        return f"MAX(0,{rate}-4*SQRT({rate}))", f"{rate}+4*SQRT({rate})+2"

    def add_one_state(self, sheet: Sheet, means: Area, counts: Area, spare: Area) -> list[Area]:
        return [means]
