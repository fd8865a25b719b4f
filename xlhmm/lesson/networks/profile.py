"""A profile HMM, as Durbin, Eddy, Krogh and Mitchison build one from a multiple alignment."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from xlhmm.lesson.arrays import Floats
from xlhmm.lesson.networks.building import Builder
from xlhmm.lesson.networks.network import BOUNDARY, FIXED, GAP, Keys, Network, OwnTable, Text
from xlhmm.lesson.table import START, STOP

MOVES = ("next M", "next D", "own I")
_IDEA = "Each column of the profile is matched (M), skipped (D) or followed by insertions (I)."


def match_columns(alignment: Text, threshold: float) -> list[bool]:
    """Which columns have a share of gaps that is below the threshold."""
    return [column.count(GAP) / len(alignment) < threshold for column in zip(*alignment, strict=True)]


def profile_states(length: int) -> tuple[str, ...]:
    return ("I0", *(f"{kind}{k}" for k in range(1, length + 1) for kind in "MDI"))


def _keys(state: str) -> Keys:
    return ("start",) if state == START else ("transition", state)


def profile_network(length: int, symbols: Sequence[str]) -> Network:
    builder, states = Builder(), profile_states(length)
    numbers = {state: number for number, state in enumerate(states)} | {START: BOUNDARY, STOP: BOUNDARY}

    def targets(state: str) -> list[str]:
        k = 0 if state == START else int(state[1:])
        return [f"M{k + 1}" if k < length else STOP, f"D{k + 1}", f"I{k}"]

    moves = {
        state: builder.distribution(_keys(state), _keys(state)[0], targets(state), lambda _, to: to in numbers)
        for state in (START, *states)
    }
    for group, sources in (("start", (START,)), ("transition", states)):
        grid = np.array([moves[source] for source in sources]).T
        builder.tables.append(OwnTable(group, group, group, MOVES, sources, grid))
    emitters = builder.emissions(symbols, {state: ("emission", state) for state in states if state[0] != "D"})
    for state in states:
        builder.node(state, numbers[state], emitters.get(state), silent=state not in emitters)
    for source, entries in moves.items():
        for target, entry in zip(targets(source), entries, strict=True):
            if entry != FIXED:
                builder.arc(numbers[source], numbers[target], entry)
    return builder.network("a profile", {}, _IDEA, stops=True)


def row_states(alignment: Text, threshold: float) -> list[list[str]]:
    """The state of each cell of the alignment. A gap between the match columns has none."""
    matches = match_columns(alignment, threshold)
    columns = list(zip(matches, accumulate(matches), strict=True))
    return [
        [
            (f"D{k:d}" if match else "") if letter == GAP else f"{'M' if match else 'I'}{k:d}"
            for letter, (match, k) in zip(row, columns, strict=True)
        ]
        for row in alignment
    ]


def count_alignment(alignment: Text, threshold: float, network: Network) -> Floats:
    """How often the rows of the alignment use each parameter."""
    entries = {each.keys: each.entries for each in network.distributions}
    counts = np.zeros(len(network.parameter_places))
    for letters, states in zip(alignment, row_states(alignment, threshold), strict=True):
        for before, after in pairwise([START, *filter(None, states), STOP]):
            counts[entries[_keys(before)][after]] += 1
        for letter, state in zip(letters, states, strict=True):
            if letter != GAP:
                counts[entries["emission", state][letter]] += 1
    return counts
