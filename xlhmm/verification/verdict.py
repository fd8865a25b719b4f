"""What `verify` found."""

from dataclasses import asdict, dataclass
from typing import Any

from xlhmm.messages import counted, listed


@dataclass(frozen=True)
class Fault:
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
    workbook: str
    engine: str
    cells: int
    trials: int
    first: Fault | None = None
    wrong: int = 0
    """Cells that differ on the inputs that showed `first`."""
    rewritten: tuple[str, ...] = ()
    """Cells whose formulas are not the ones built, right or wrong."""

    @property
    def ok(self) -> bool:
        return self.first is None

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok} | asdict(self)

    def as_text(self) -> str:
        fault = self.first
        if not fault:
            inputs = "its own inputs" + f" and {counted(self.trials, 'random set')}" * bool(self.trials)
            text = f"OK: all {self.cells:,} computed cells of {self.workbook} agree with numpy"
            text += f", on {inputs} ({self.engine})."
            if self.rewritten:
                text += f"\nRight on those inputs, but not the formulas that were built: {listed(self.rewritten)}."
            return text
        inputs = f"random inputs (set {fault.trial})" if fault.trial else "its own inputs"
        return (
            f"WRONG: {counted(self.wrong, 'cell')} of {self.workbook}, on {inputs} ({self.engine}). The first:\n"
            f"  cell         {fault.sheet}!{fault.cell}\n"
            f"  meaning      {fault.meaning}\n"
            f"  formula      {fault.formula or 'none: a value stands where a formula belongs'}\n"
            f"  value        {'(empty)' if fault.value is None else fault.value}\n"
            f"  right value  {fault.expected}"
        )
