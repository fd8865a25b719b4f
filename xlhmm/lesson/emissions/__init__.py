"""The kinds of emission, as far as a lesson needs to know them: their tables and their evidence.

A kind's parameters are a matrix (N, P) with a row for each state. Its M step is written twice, in
`reference/emissions/` and in `workbook/emissions/`.
"""

from collections.abc import Callable
from typing import Protocol

from xlhmm.lesson.arrays import Floats, Integers


class Family(Protocol):
    @property
    def name(self) -> str:
        """The key under which the other packages list their code for this kind."""

    def tables(self, symbols: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
        """The name of each of its tables, with the labels of that table's rows."""

    def spare_rows(self, has_missing: bool) -> tuple[str, ...]:
        """The labels of any fixed rows that a sheet prints under those tables."""

    def split(self, parameters: Floats) -> dict[str, Floats]:
        """The parameters as those tables, each with a column for each state."""

    def evidence(self, parameters: Floats, observed: Integers) -> Floats:
        """(T, N): each state's probability of emitting each observation, and 1 for a missing one."""

    def log_evidence(self, parameters: Floats, observed: Integers) -> Floats:
        """(T, N): the logarithm of that."""

    def draw(self, parameters: Floats, uniform: Callable[[], float]) -> int:
        """One observation from one state's parameters, given a source of numbers from 0 to 1."""
