"""The formulas that lead from a trellis to the next table."""

from dataclasses import dataclass
from functools import partial

from xlhmm.lesson.table import transition_parts
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.plan import Formula
from xlhmm.workbook.blocks import Block
from xlhmm.workbook.frequencies import relative_frequency
from xlhmm.workbook.plain.layout import PlainLayout


@dataclass(frozen=True)
class Reestimation:
    """The formulas of one block's counts, and of the table that they give."""

    layout: PlainLayout
    block: Block

    @property
    def arcs_are_totalled(self) -> bool:
        """Whether an arc's count is the total of its column in the trellis. If not, it is in the table of counts."""
        return bool(self.block.trellis.arcs) and not self.layout.actions

    def arc_count(self, action: int, j: int, i: int) -> Area:
        """Of the arc from state i to state j."""
        arcs = self.block.trellis.arcs
        if arcs and self.arcs_are_totalled:
            return arcs.below()[0, j * self.layout.n + i]
        return self.block.counts.transitions[action][j, i]

    def summed_arcs(self, action: int, j: int, i: int) -> str:
        """Rows that may be blank are summed apart, by the form of SUMPRODUCT that passes over text."""
        cells, position, steps = self.block.trellis, self.layout.position, self.layout.sequences
        viterbi = self.layout.lesson.viterbi
        fixed = steps.open.start if steps.open else self.layout.length
        terms = []
        if not self.layout.lesson.later_steps:
            return "0"
        if cells.arcs and steps.actions:
            return f"SUMIF({steps.actions:rc},{action + 1},{cells.arcs[:, j * self.layout.n + i]})"
        before, after = (cells.posterior, cells.posterior) if viterbi else (cells.alpha, cells.onward)
        assert after
        if fixed > 1:
            within = (
                (f"*({position[1:fixed, 0]:rc}>1)" if position else "") if viterbi else f"/{cells.total[1:fixed, 0]:rc}"
            )
            taken = f"*({steps.actions[1:fixed, 0]:rc}={action + 1})" if steps.actions else ""
            terms.append(f"SUMPRODUCT({before[: fixed - 1, i]:r}*{after[1:fixed, j]:rc}{within}{taken})")
        if len(steps.open) > 1:
            share = "" if viterbi else f"/{cells.total[fixed, 0]:rc}"
            taken = f",({steps.actions[fixed + 1 :, 0]:rc}={action + 1})*1" if steps.actions else ""
            terms.append(f"SUMPRODUCT({before[fixed:-1, i]:r},{after[fixed + 1 :, j]:rc}{taken}){share}")
        total = "+".join(terms)
        if viterbi:
            return total
        return f"{self.block.table.transitions[action][j, i]}*{f'({total})' if len(terms) > 1 else total}"

    def transition(self, action: int, j: int, i: int) -> str:
        if self.layout.lesson.has_stop:
            total = f"{self.block.visits(i):r}"
        elif self.arcs_are_totalled:  # without STOP, the last step's visit is left by no arc
            total = "+".join(f"{self.arc_count(action, to, i):r}" for to in range(self.layout.n))
        else:
            total = f"{self.block.counts.sums[1 + action, i]:r}"
        leaving = self.block.table.leavings[action]
        return relative_frequency(self.arc_count(action, j, i), total, leaving.rows, leaving[j, i])

    def stop_count(self, i: int) -> str:
        posterior, position = self.block.trellis.posterior, self.layout.position
        last = self.layout.sequences.at_end(posterior[:, i])
        # Each earlier sequence ends on the row before another begins.
        return f"SUMIF({position[1:, 0]:rc},1,{posterior[:-1, i]})+{last}" if position else last

    def stop(self, _: int, i: int) -> str:
        leaving = self.block.table.leaving
        return relative_frequency(self.stop_count(i), f"{self.block.visits(i):r}", leaving.rows, leaving[-1, i])

    def start_count(self, j: int) -> str:
        posterior, position = self.block.trellis.posterior, self.layout.position
        return f"SUMIF({position:rc},1,{posterior[:, j]})" if position else f"{posterior[0, j]}"

    def start(self, j: int, _: int) -> str:
        sequences = len(self.layout.lesson.sequences)
        return f"({self.start_count(j)}+smoothing)/({sequences}+{self.layout.n}*smoothing)"

    def next_part(self, part: str) -> Formula:
        """The formula of one part of the next table."""
        chain: dict[str, Formula] = {"stop": self.stop, "start": self.start}
        parts = transition_parts(self.layout.lesson.table.actions)
        chain |= {name: partial(self.transition, action) for action, name in enumerate(parts)}
        return chain.get(part) or self.layout.emissions.reestimated(self.block, part)
