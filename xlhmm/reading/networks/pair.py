"""Reading a pair HMM: what each state emits, and the pairs of sequences that it aligns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xlhmm import limits
from xlhmm.files import is_spreadsheet, read_bytes, text_of
from xlhmm.lesson import values
from xlhmm.lesson.model import Lesson, Sequences
from xlhmm.lesson.networks import expansions
from xlhmm.lesson.networks.building import Builder
from xlhmm.lesson.networks.network import GAP, Advance
from xlhmm.lesson.table import STOP
from xlhmm.messages import InputError, counted, notice, quietly, quoted, reading, unknown
from xlhmm.parsing.alignments import fasta_records, letters_of
from xlhmm.parsing.dialects import TableReader
from xlhmm.parsing.numbers import as_word
from xlhmm.parsing.rows import SPACES, uncommented
from xlhmm.parsing.shape import CERTAIN, SoughtTable
from xlhmm.parsing.sheets import sheets_of
from xlhmm.parsing.table import TextTable
from xlhmm.reading.data.options import Folder
from xlhmm.reading.entries import EntryReader
from xlhmm.reading.grids import DATA_FILE, read_grid
from xlhmm.reading.model_rows import Model, Row, Rows, WrittenModel, chain_rows, has_stop, require, start_uniformly
from xlhmm.reading.networks.chains import states_of_chain

_KEYS = 'keys such as "A C", "A -" and "- C"'
_HEADS = re.compile(r"(first|second|source|target|input|output|query|right|wrong|typed|seq(uence)?[ _]?[12ab]?)", re.I)


def _row(table: object, place: str, reader: EntryReader) -> Row:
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


def _emissions(body: dict[str, Any], reader: EntryReader) -> Rows:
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


def _words(text: str, lesson: Lesson) -> list[str]:
    return text.split() if lesson.spacing else list("".join(text.split()))


def with_pairs_in(lesson: Lesson, path: Path, encoding: str | None = None) -> Lesson:
    """FASTA records go two by two. Any other file has a pair in each row, or a sequence in each row."""
    finder = _PairFinder(lesson)
    reader = TableReader(SoughtTable(finder.is_sequence, _known_headings), finder.is_wanted, empty="holds no pair")
    with reading(path):
        content = read_bytes(path, limits.DATA_BYTES)
        if is_spreadsheet(content):
            pairs = finder.pairs_in(reader.in_sheet(next(iter(sheets_of(content).values()), [])))
        elif records := fasta_records(text := uncommented(text_of(content, encoding))):
            pairs = _two_by_two(list(map(letters_of, records)))
        else:
            pairs = reader.read_text(text, finder.pairs_in)
    lesson = with_pairs(lesson, pairs, str(path))
    notice(f"{path}: read {counted(len(pairs), 'pair')}; the first is {' and '.join(map(quoted, pairs[0]))}.")
    return lesson


def _two_by_two(sequences: list[str]) -> list[list[str]]:
    return [sequences[start : start + 2] for start in range(0, len(sequences), 2)]


def _known_headings(row: Sequence[str]) -> int:
    return CERTAIN if all(_HEADS.fullmatch(cell) for cell in row if cell) else 0


@dataclass(frozen=True)
class _PairFinder:
    lesson: Lesson

    def is_sequence(self, cell: str) -> bool:
        """Whether it is one, perhaps with slips. In capitals, as headings seldom are, one right letter is enough."""
        words, symbols = _words(cell[:200], self.lesson), self.lesson.symbols
        wrong = [word for word in words if word not in symbols and word.swapcase() not in symbols]
        if not wrong:
            return bool(words)
        few = len(wrong) < len(words) if cell.isupper() else 4 * len(wrong) <= len(words)
        return few and all(word.isalpha() or word == GAP for word in wrong)

    def columns_in(self, table: TextTable) -> list[int]:
        return [n for n, cells in enumerate(table.columns) if 2 * sum(map(self.is_sequence, cells)) >= len(cells) > 0]

    def is_wanted(self, table: TextTable) -> bool:
        return len(self.columns_in(table)) <= 2 and not (self.lesson.spacing and table.separator == SPACES)

    def pairs_in(self, table: TextTable) -> list[list[str]]:
        """Without the columns that hold no sequence."""
        table.check_rows()
        if table.others:
            raise InputError(f"has another table on line {table.others[0].top}; keep only one")
        if len(columns := self.columns_in(table)) == 2:
            return [[row.cells[n] for n in columns if n < len(row.cells)] for row in table.body]
        filled = [[cell for cell in row.cells if cell] for row in table.body]
        return _two_by_two([row[0] for row in filled]) if all(len(row) == 1 for row in filled) else filled


def with_pairs(lesson: Lesson, value: object, place: str) -> Lesson:
    items = values.as_list(value, place)
    items = [items] if items and all(isinstance(item, str) for item in items) else items
    if not items:
        raise InputError(f'{place} is empty; give at least one pair, as in [["TTACG", "TAG"]]')
    limits.at_most(limits.PAIRS, len(items), "pairs", "use fewer")
    sides: tuple[list[tuple[float, ...]], ...] = [], []
    for number, item in enumerate(items, 1):
        if len(values.as_list(item, f"{place}, pair {number}")) != 2:
            raise InputError(f"{place}, pair {number} has {counted(len(item), 'sequence')}, {quoted(item)}; give two")
        for side, name, written in zip(sides, ("first", "second"), item, strict=True):
            side.append(_encoded(written, f"{place}, pair {number}, {name} sequence", lesson))
    firsts: Sequences = tuple(sides[0])
    return replace(lesson, sequences=firsts, seconds=tuple(sides[1]))


def _encoded(written: object, place: str, lesson: Lesson) -> tuple[int, ...]:
    words = written if isinstance(written, list) else _words(as_word(written), lesson)
    if not words:
        raise InputError(f"{place} is empty; give it at least one symbol")
    limits.at_most(limits.PAIR_LETTERS, len(words), f"symbols in {place}", "use a part of it")
    found = []
    for step, word in enumerate(map(as_word, words), 1):
        symbol = word if word in lesson.symbols else word.swapcase()
        if symbol not in lesson.symbols:
            remedy = ". Give the sequences without their gaps" if word == GAP else ""
            raise InputError(f"{place}, symbol {step}: {unknown('symbol', word, lesson.symbols)}{remedy}")
        found.append(lesson.symbols.index(symbol))
    return tuple(found)


def with_written_pairs(document: dict[str, Any], lesson: Lesson, folder: Folder | None) -> Lesson:
    value = document["pairs"]
    if folder and isinstance(value, str) and DATA_FILE.fullmatch(value):
        return with_pairs_in(lesson, folder.path / value, folder.options.encoding)
    return with_pairs(lesson, value, "pairs")
