"""Reading what each state of a pair HMM emits."""

from dataclasses import replace
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.networks import expansions
from xlhmm.lesson.networks.building import Builder
from xlhmm.lesson.networks.network import GAP, Advance
from xlhmm.lesson.table import STOP
from xlhmm.messages import InputError, quietly, quoted
from xlhmm.reading.entries import TableReader
from xlhmm.reading.grids import read_grid
from xlhmm.reading.model_rows import Model, Row, Rows, WrittenModel, chain_rows, has_stop, require, start_uniformly
from xlhmm.reading.networks.chains import states_of_chain

_KEYS = 'keys such as "A C", "A -" and "- C"'


def _row(table: object, place: str, reader: TableReader) -> Row:
    """One state's emissions: named entries, or a grid with the first sequence's symbols down its side."""
    if not isinstance(table, dict):
        grid = read_grid(table, "emission", place, reader.folder, ())
        if not (grid.rows and grid.columns):
            raise InputError(f"{place} needs symbols along its top and its side, or else {_KEYS}")
        rows = grid.by_name(grid.rows, grid.columns)
        table = {f"{a} {b}": cell for a, row in rows.items() for b, cell in row.items() if (a, b) != (GAP, GAP)}
    for key in table:
        if len(key.split()) != 2 or key.split() == [GAP, GAP]:
            raise InputError(f"{place}: {quoted(key)} is not two symbols, or a symbol and a gap; write {_KEYS}")
    return {" ".join(key.split()): chance for key, chance in table.items()}


def _emissions(body: dict[str, Any], reader: TableReader) -> Rows:
    place = f"{reader.prefix}emission"
    tables = values.as_mapping(body.get("emission", {}), place)
    return {("emission", state): _row(table, f"{place}.{state}", reader) for state, table in tables.items()}


def read_pair(written: WrittenModel) -> Model:
    names = states_of_chain(written)
    limits.at_most(limits.PAIR_STATES, len(names.states), "states in a pair HMM", "use fewer states")
    require(written.document, "emission", f"a row for each state, with {_KEYS}")
    with quietly():
        keys = [key for row in _emissions(written.document, written.reader()).values() for key in row]
    mentioned = dict.fromkeys(values.as_name(word, "a symbol in emission") for key in keys for word in key.split())
    names = replace(names, symbols=tuple(symbol for symbol in names.symbols or mentioned if symbol != GAP))
    limits.at_most(limits.PAIR_SYMBOLS, len(names.symbols), "symbols in a pair HMM", "merge the rare symbols into one")
    known = [("start",), *((table, state) for table in ("transition", "emission") for state in names.states)]
    rows = written.rows(lambda body, reader: chain_rows(body, reader, names)[0] | _emissions(body, reader), known)
    start_uniformly(rows, ("start",), names.states)
    if not has_stop(rows):
        raise InputError(f"a pair HMM needs {STOP}, or its lengths have no probability; add it to the transitions")
    kinds = {state: _ways_to_read(rows, state) for state in names.states}
    return written.model(expansions.pair(Builder(written.ties), kinds, names.symbols), names, rows)


def _ways_to_read(rows: dict[str, Rows], state: str) -> set[Advance]:
    keys = [key.split() for each in rows.values() for key in each.get(("emission", state), ())]
    if not keys:
        raise InputError(f"emission.{state} is missing; give it {_KEYS}. A pair HMM has no silent states")
    return {(int(first != GAP), int(second != GAP)) for first, second in keys}
