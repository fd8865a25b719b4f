"""The formulas of a network's trellis. Each names the arcs into its state, or out of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from xlhmm.lesson.networks.network import ARROWS, BOUNDARY, Arc, Network
from xlhmm.lesson.table import START
from xlhmm.spreadsheet.areas import Area
from xlhmm.spreadsheet.expressions import ARRAY_MARK, chosen, greatest, literal, pick
from xlhmm.workbook import maxima
from xlhmm.workbook.networks.blocks import ArcWeights, TrellisGroups
from xlhmm.workbook.networks.layout import NetworkLayout
from xlhmm.workbook.networks.positions import Position, along, over
from xlhmm.workbook.recurrence import BETA_CEILING


def product(*factors: object) -> str:
    return "*".join(f"{factor}" for factor in factors if factor) or "1"


def bracketed(terms: Sequence[str]) -> str:
    return terms[0] if len(terms) == 1 else f"({'+'.join(terms)})"


@dataclass(frozen=True)
class ArcRecurrence:
    """The formulas of a trellis that follows a network's arcs."""

    layout: NetworkLayout
    weights: ArcWeights
    cells: TrellisGroups

    @property
    def network(self) -> Network:
        return self.layout.network

    @property
    def viterbi(self) -> bool:
        return self.cells.pointer is not None

    def end(self, sequence: int) -> Position:
        rows, columns = self.layout.lesson.shapes[sequence]
        return Position(sequence, rows - 1, columns - 1)

    def evidence(self, position: Position, index: int) -> str:
        emitted, clamps = self._emitted(position, index), self.layout.clamps
        if not (clamps and position.i):
            return emitted
        step = self.layout.lesson.spans[position.sequence][position.i - 1]
        return clamps.times(emitted, step, self.network.emitter_nodes[index] + 1)

    def _emitted(self, position: Position, index: int) -> str:
        layout, emitter = self.layout, self.network.emitters[index]
        if emitter.numbers is None:
            return f"{layout.ngrams.probabilities[layout.lesson.spans[position.sequence][position.i - 1], index]}"
        if min(position.moved(emitter.advance, -1)) < 0:
            return "0"
        row, column = (
            layout.symbol_number(position, side) if reads else 1 for side, reads in enumerate(emitter.advance)
        )
        found = pick(self.weights.emissions(emitter), row, column)
        return f"IF({row}>{len(layout.lesson.symbols)},1,{found})" if layout.lesson.has_missing else found

    def weight(self, arc: Arc) -> str:
        return f"{self.weights.of(arc):rc}" if arc.factors else ""

    def emission(self, position: Position, emitter: int | None) -> Area | None:
        return None if emitter is None else self.cells.evidence.at(position, emitter)

    def divided(self, position: Position) -> str:
        return f"/{self.cells.divisor.at(position):c}" if self.cells.divisor else ""

    def _shared_emitter(self, node: int) -> int | None:
        return None if node == BOUNDARY else self.network.nodes[node].emitter

    def arriving(self, position: Position, arc: Arc) -> str:
        """α at the arc's source, times its weight."""
        before = position.moved(self.network.advance(arc), -1)
        return product(arc.source != BOUNDARY and self.cells.alpha.at(before, arc.source), self.weight(arc))

    def _whole_term(self, position: Position, arc: Arc) -> str:
        return product(self.arriving(position, arc), self.emission(position, arc.emitter))

    def _rows(self, position: Position, arcs: Sequence[Arc]) -> tuple[Area, Area | None] | None:
        """Where the arcs are too many to list: the α of their sources, and their weights if they have any."""
        first, last, matrix = arcs[0], arcs[-1], self.weights.matrix
        if len(arcs) <= maxima.WRITTEN_OUT or not matrix or first.emitter != self._shared_emitter(first.target):
            return None
        values = along(self.cells.alpha, position.moved(self.network.advance(first), -1), first.source, last.source)
        return values, matrix[first.target, first.source : last.source + 1] if first.factors else None

    def _combined(self, values: Area, weights: Area | None = None) -> str:
        if not self.viterbi:
            return f"SUMPRODUCT({values:c},{weights:rc})" if weights else f"SUMPRODUCT({values})"
        if weights:
            return maxima.best_product(values, weights)
        listed = values.columns <= maxima.WRITTEN_OUT
        return greatest([f"{Area(*cell)}" for cell in values]) if listed else f"{ARRAY_MARK}MAX({values}*1)"

    def incoming(self, position: Position, node: int) -> str:
        """The sum, or the best, of the ways into a node. The node may be STOP."""
        arcs, shared = self.layout.arc_index.into(position, node), self._shared_emitter(node)
        if not arcs:
            return "0"
        if rows := self._rows(position, arcs):
            return product(self._combined(*rows), self.emission(position, shared))
        terms = [(self._whole_term if shared is None else self.arriving)(position, arc) for arc in arcs]
        if self.viterbi:
            return product(greatest(terms), self.emission(position, shared))
        return "+".join(terms) if shared is None else product(bracketed(terms), self.emission(position, shared))

    def is_reached(self, position: Position, node: int) -> str:
        """1 if some arc into a node has no factor that is 0, however small their product is. Otherwise 0."""
        arcs = self.layout.arc_index.into(position, node)

        def above_0(*factors: Area | None) -> str:
            return product(*(f"({factor}>0)" for factor in factors if factor))

        if arcs and (rows := self._rows(position, arcs)):
            return f"(SUMPRODUCT({above_0(*rows)}*1)>0)*{above_0(self.emission(position, arcs[0].emitter))}"
        terms = []
        for arc in arcs:
            before = position.moved(self.network.advance(arc), -1)
            source = None if arc.source == BOUNDARY else self.cells.alpha.at(before, arc.source)
            weight = self.weights.of(arc) if arc.factors else None
            terms.append(above_0(source, weight, self.emission(position, arc.emitter)))
        return f"({'+'.join(terms)}>0)" if terms else "0"

    def unscaled(self, position: Position, column: int) -> str:
        return self.incoming(position, self.network.emitting[column])

    def divisor(self, position: Position, _: int) -> str:
        assert self.cells.unscaled
        return self._combined(along(self.cells.unscaled, position, 0, -1))

    def log_divisor(self, position: Position, _: int) -> str:
        assert self.cells.divisor
        return f"LN({self.cells.divisor.at(position)})"

    @cached_property
    def _emitting_columns(self) -> dict[int, int]:
        return {node: column for column, node in enumerate(self.network.emitting)}

    def _before_scaling(self, position: Position, node: int) -> Area | None:
        """A silent state's α is made of scaled ones, and nothing is scaled before the first step."""
        if not (self.cells.unscaled and position.i and node in self._emitting_columns):
            return None
        return self.cells.unscaled.at(position, self._emitting_columns[node])

    def alpha(self, position: Position, node: int) -> str:
        unscaled = self._before_scaling(position, node)
        return f"{unscaled}{self.divided(position)}" if unscaled else self.incoming(position, node)

    def total(self, sequence: int, _: int) -> str:
        return self.incoming(self.end(sequence), BOUNDARY)

    def log_total(self, sequence: int, _: int) -> str:
        logs, steps = self.cells.log_divisor, (Position(sequence, 1), self.end(sequence))
        return f"LN({self.cells.ends[sequence, 0]})" + (f"+SUM({over(logs, steps)})" if logs else "")

    def beta(self, position: Position, node: int) -> str:
        beta, transposed = self.cells.beta, self.weights.transposed
        assert beta
        reading, within = list[str](), list[str]()
        arcs, after = self.layout.arc_index.out_of(position, self.end(position.sequence), node), position.moved((1, 0))
        if transposed and arcs and arcs[0].target != BOUNDARY:
            rows = along(self.cells.evidence, after, 0, -1), along(beta, after, 0, -1)
            factors = f"{transposed[node, :]:rc}", f"{rows[0]:c}", f"{rows[1]:c}"
            whole = f"{ARRAY_MARK}MAX({'*'.join(factors)})" if self.viterbi else f"SUMPRODUCT({','.join(factors)})"
            reading, arcs = [whole], []
        for arc in arcs:
            onward = position.moved(self.network.advance(arc))
            rest = arc.target != BOUNDARY and beta.at(onward, arc.target)
            term = product(self.weight(arc), self.emission(onward, arc.emitter), rest)
            (within if arc.emitter is None else reading).append(term)
        if self.viterbi:
            ways = [greatest(reading) + self.divided(after), *within] if reading else within
            return f"MIN({greatest(ways or ['0'])},{BETA_CEILING:.0E})"
        if reading and self.cells.divisor:
            return f"MIN({'+'.join([bracketed(reading) + self.divided(after), *within])},{BETA_CEILING:.0E})"
        return "+".join([*reading, *within]) or "0"

    def _best_source(self, position: Position, node: int, best: Area) -> str:
        """The number of the source of the first arc that ties for the best. START is 0."""
        arcs = self.layout.arc_index.into(position, node)
        if not arcs:
            return '""'
        if rows := self._rows(position, arcs):
            number = maxima.first_best(*rows) + (f"+{arcs[0].source}" if arcs[0].source else "")
        else:
            number = str(arcs[-1].source + 1)
            for arc in reversed(arcs[:-1]):
                number = f"IF({self._whole_term(position, arc)}>={maxima.NEARLY}*{best},{arc.source + 1},{number})"
        return f'IF({best}=0,"",{number})'

    def pointer(self, position: Position, node: int) -> str:
        best = self._before_scaling(position, node) or self.cells.alpha.at(position, node)
        return self._best_source(position, node, best)

    def last_state(self, sequence: int, _: int) -> str:
        return self._best_source(self.end(sequence), BOUNDARY, self.cells.ends[sequence, 0])

    def _name_of(self, number: Area, arrow: str = "") -> str:
        """A pair HMM's pointer has an arrow to the cell that it comes from, and names the state and not its node."""
        lesson = self.layout.lesson
        if lesson.paired:
            names = [START, *(lesson.states[state] for state in lesson.node_states)]
            name = chosen(f"{number}+1", [literal(arrow + name) for name in names])
        else:
            name = f'IF({number}=0,"{START}",{self.layout.nodes.word_at(number)})'
        return f'IF({number}="","",{name})'

    def came_from(self, position: Position, node: int) -> str:
        assert self.cells.pointer
        advance = self.network.emitters[self.network.nodes[node].emitter or 0].advance
        return self._name_of(self.cells.pointer.at(position, node), ARROWS[advance])

    def last_name(self, sequence: int, _: int) -> str:
        assert self.cells.last
        return self._name_of(self.cells.last[sequence, 0])

    def taken(self, position: Position, arc: Arc) -> str:
        """The share of the paths that takes an arc into this position."""
        cells, ends = self.cells, self.cells.ends[position.sequence, :]
        if cells.last and arc.target == BOUNDARY:
            return f"IF({cells.last[position.sequence, 0]:rc}={arc.source + 1},1,0)"
        if cells.pointer:
            pointer, on_path = (group.at(position, arc.target) for group in (cells.pointer, cells.share))
            return f"IF({pointer}={arc.source + 1},{on_path},0)"
        assert cells.beta
        whole = product(self._whole_term(position, arc), arc.target != BOUNDARY and cells.beta.at(position, arc.target))
        return f"{whole}/{ends[0, 0]:rc}{'' if arc.emitter is None else self.divided(position)}"

    def share(self, position: Position, node: int) -> str:
        cells = self.cells
        if cells.beta:
            total = cells.ends[position.sequence, 0]
            return f"{cells.alpha.at(position, node)}*{cells.beta.at(position, node)}/{total:rc}"
        assert cells.pointer
        arcs = self.layout.arc_index.out_of(position, self.end(position.sequence), node)
        if len(arcs) == len(self.network.nodes) > 2 and self.weights.matrix:
            pointers, on_path = (along(group, position.moved((1, 0)), 0, -1) for group in (cells.pointer, cells.share))
            return f"SUMIF({pointers:c},{node + 1},{on_path:c})"
        return "+".join(self.taken(position.moved(self.network.advance(arc)), arc) for arc in arcs) or "0"

    def posterior(self, position: Position, state: int) -> str:
        if not (nodes := self.layout.lesson.emitting_nodes[state]):
            return "0"
        shares = along(self.cells.share, position, nodes[0], nodes[-1])
        return f"SUM({shares})" if shares.size > 1 else f"{shares}"

    @cached_property
    def _arc_of(self) -> dict[int | None, Arc]:
        return {arc.emitter: arc for arc in self.network.arcs}

    def emitted(self, position: Position, emitter: int) -> str:
        return self.taken(position, self._arc_of[emitter])
