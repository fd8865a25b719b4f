"""What `verify` found."""

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from xlhmm.messages import counted, listed


@dataclass(frozen=True)
class Fault:
    """One cell whose value is not the reference's."""

    sheet: str
    cell: str
    meaning: str
    formula: str | None
    """None where the cell holds a constant."""
    value: str | float | None
    expected: str | float
    trial: int
    """0 for the workbook's own inputs."""


@dataclass(frozen=True)
class Verdict:
    """The result of verifying a workbook."""

    workbook: str
    engine: str
    cells: int
    trials: int
    first: Fault | None = None
    wrong: int = 0
    """Cells that differ on the inputs that showed `first`."""
    rewritten: tuple[str, ...] = ()
    """Cells whose formulas are not the ones built, right or wrong."""
    rewritten_exact: bool = True
    """False if the workbook has been saved since it was built, and does not record the formulas that it had."""
    names: tuple[str, ...] = ()
    """For a workbook of another release, the documented names that were compared. Otherwise every cell was."""
    gone: tuple[str, ...] = ()
    """Sheets that have been deleted."""
    unchecked: tuple[str, ...] = ()
    """Cells in which someone has added formulas of their own."""
    saved_by: str | None = None
    """With the engine `saved`, the program whose values were compared."""

    @property
    def ok(self) -> bool:
        return self.first is None

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok} | asdict(self)

    def as_text(self) -> str:
        return "\n".join([self._finding(), *self._remarks()])

    def as_line(self) -> str:
        heading, fault = self._finding().partition("\n")[0], self.first
        if fault:
            value = "empty" if fault.value is None else fault.value
            heading += f" {fault.sheet}!{fault.cell}, {fault.meaning}, is {value}, and should be {fault.expected}."
        return " ".join([heading, *self._remarks()]).replace("\n", " ")

    def _finding(self) -> str:
        fault = self.first
        source = f"the values saved by {self.saved_by}" if self.saved_by else self.engine
        if not fault:
            inputs = "its own inputs" + (f" and {counted(self.trials, 'random set')}" if self.trials else "")
            cells = "cells under the documented names" if self.names else "computed cells"
            return f"OK: all {self.cells:,} {cells} of {self.workbook} agree with numpy, on {inputs} ({source})."
        inputs = f"random inputs (set {fault.trial})" if fault.trial else "its own inputs"
        return (
            f"WRONG: {counted(self.wrong, 'cell')} of {self.workbook}, on {inputs} ({source}). The first:\n"
            f"  cell         {fault.sheet}!{fault.cell}\n"
            f"  meaning      {fault.meaning}\n"
            f"  formula      {fault.formula or 'none: a value stands where a formula belongs'}\n"
            f"  value        {'(empty)' if fault.value is None else fault.value}\n"
            f"  right value  {fault.expected}"
        )

    def _remarks(self) -> Iterator[str]:
        if self.gone:
            yield f"Deleted sheets, which are gone and so were not checked: {listed(self.gone)}."
        if self.unchecked:
            yield f"Formulas that someone has added, which were not checked: {listed(self.unchecked)}."
        if self.rewritten and self.ok:
            yield f"Right on those inputs, but not the formulas that were built: {listed(self.rewritten)}."
        if self.names and self.ok:
            others = "are the ones that it built" if self.rewritten_exact else "were not checked, since it has no map"
            quantities = dict.fromkeys(re.sub(r"_[0-9]+$", "_k", name) for name in self.names)
            yield f"Another release built it. Compared: {', '.join(quantities)}. Its other formulas {others}."
