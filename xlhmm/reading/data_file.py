"""`--observations FILE`: open the file, find the observations in it, encode them, and say what was read."""

import re
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from xlhmm import limits
from xlhmm.files import is_spreadsheet, read_bytes, text_of
from xlhmm.lesson import values
from xlhmm.lesson.emissions.gaussian import Gaussian
from xlhmm.lesson.first_guess import with_features
from xlhmm.lesson.model import Lesson, Sequences
from xlhmm.lesson.networks.network import Text
from xlhmm.messages import counted, listed, notice, quoted, reading
from xlhmm.parsing.alignments import fasta_records, letters_of
from xlhmm.parsing.dialects import TableReader
from xlhmm.parsing.lists import read_list, without_matlab_layout
from xlhmm.parsing.numbers import is_number
from xlhmm.parsing.rows import SPACES, Row, split_rows, uncommented
from xlhmm.parsing.shape import SoughtTable
from xlhmm.parsing.sheets import sheets_of
from xlhmm.parsing.table import TextTable
from xlhmm.reading.actions import actions_beside
from xlhmm.reading.alphabets import Numerals, alphabet_of
from xlhmm.reading.data.columns import find_column
from xlhmm.reading.data.missing import plain_words, with_skipped_times
from xlhmm.reading.data.options import DataOptions
from xlhmm.reading.data.search import Search, Step
from xlhmm.reading.data.sequences import FoundSequences, blank_on, listed_sequences, sequences_in
from xlhmm.reading.sequences import encode_features

_SHOWN = 4
_DECLARED_MISSING = re.compile(r"(?i)missing.{0,40}?(-9[9.0]*[90])(?![0-9])")
"""As in a title that says `Missing: -999`."""


@dataclass(frozen=True)
class Data:
    """Two readings of a file are the same if their sequences are."""

    sequences: Sequences
    labels: tuple[str, ...] = field(default=(), compare=False)
    """The dates beside a series of numbers."""
    summary: str = field(default="", compare=False)
    features: tuple[str, ...] = field(default=(), compare=False)
    """The names of the columns, if each step has several."""
    actions: Text | None = None
    """For each sequence, what its column of actions has at each step."""

    def given_to(self, lesson: Lesson) -> Lesson:
        """The lesson with these observations. Its actions are still to be fitted to them."""
        if self.features and lesson.family.width == 1:
            lesson = with_features(lesson, tuple(values.as_name(name, "a feature's name") for name in self.features))
        if self.actions is not None:
            lesson = replace(lesson, actions=actions_beside(self.actions, lesson))
        return replace(lesson, sequences=self.sequences)


def read_observations(path: Path, lesson: Lesson, options: DataOptions) -> Data:
    features = lesson.family.features if lesson.family.width > 1 else ()
    is_open = lesson.unguessed and isinstance(lesson.family, Gaussian) and not lesson.family.features
    names = lesson.observation_name, lesson.step_name
    search = Search(alphabet_of(lesson), *names, options, features, is_open, lesson.table.actions)
    with reading(path):
        content = read_bytes(path, limits.DATA_BYTES)
        if is_spreadsheet(content):
            data = _in_spreadsheet(content, search)
        else:
            data = _in_text(text_of(content, options.encoding), search)
    notice(f"{path}: {data.summary}" + ("" if data.summary.endswith("…") else "."))
    return data


def _reader(search: Search) -> TableReader:
    options = search.options

    def has_columns(table: TextTable) -> int:
        """How well it suits the columns that were asked for. `--column 1` speaks of several."""
        names = search.columns_named if not find_column(table, options.column or "") else [options.column or ""]
        if options.column and not (names and all(find_column(table, name) for name in names)):
            return 0
        wants_several = bool(search.features) or (options.column or "").isdigit()
        return 2 if wants_several and len(table.columns) > 1 and table.separator != options.decimal else 1

    sought = SoughtTable(cache(search.is_meant_as_data), search.known_headings)
    return TableReader(sought, has_columns, options.separator, options.decimal, options.table, has_options=True)


def _in_text(text: str, search: Search) -> Data:
    limits.at_most(11 * limits.DATA_ROWS, text.count("\n"), "lines", f"use at most {limits.STEPS:,} steps")
    lines = text.split("\n")
    missing = (*search.options.missing, *_DECLARED_MISSING.findall(text[:20_000]))
    filled = {number for number, line in enumerate(lines, 1) if line.strip(' \t\xa0,;"#%')}
    search = replace(search, options=replace(search.options, missing=missing), filled_lines=filled)
    text = without_matlab_layout(uncommented(text, search.alphabet.symbols))
    first = text.lstrip()[:2]
    if first[:1] not in search.alphabet.symbols:
        if node := read_list(text):
            return _encoded(listed_sequences(node, search), search)
        is_prompt = search.of_numbers and first == "> "  # R's
        if not is_prompt and (records := fasta_records(text)):
            return _encoded(FoundSequences([_in_record(record, search) for record in records]), search)
    if search.options.split != "blank":  # in a file of one column, pandas writes a missing value as ""
        text = re.sub(r'(?m)^""$(?=\n?(.*))', lambda line: _for_blank(line, search), text)

    def interpret(table: TextTable) -> Data:
        return _in_table(_with_commented_header(table, lines, search), replace(search, remarks=[]))

    return _reader(search).read_text(text, interpret)


def _for_blank(line: re.Match[str], search: Search) -> str:
    """What to write for a line of `""`. Above a heading it is only an empty line."""
    following = line[1].strip(' "')
    if following and not search.is_data(following):
        return ""
    if search.of_numbers or "" in search.options.missing:
        return "?"
    if following and line.start():
        raise blank_on(line.string.count("\n", 0, line.start()) + 1)
    return ""


def _with_commented_header(table: TextTable, lines: list[str], search: Search) -> TextTable:
    """numpy writes a header as a comment. Among spaces, only an option tells that from a title."""
    above = lines[max(0, table.top - 4) : table.top - 1] if not table.header else []
    for line in reversed([line.lstrip("#%/ ").replace('"', "") for line in above if line.startswith(("#", "%", "//"))]):
        names = [name for row in split_rows(line, table.separator) for name in row.cells]
        asked = (search.options.column, search.options.by, *search.columns_named, *search.features)
        is_named = any(name and name.casefold() in map(str.casefold, names) for name in asked)
        is_known = table.separator != SPACES and search.known_headings(names)
        if len(names) == len(table.columns) and not any(map(is_number, names)) and (is_named or is_known):
            return replace(table, header=names)
    return table


def _in_record(record: list[Row], search: Search) -> list[Step]:
    """Lower case marks repeats, and changes no base."""
    size = len(letters_of(record)) if search.alphabet.unspaced else sum(len(row.cells) for row in record)
    limits.at_most(limits.STEPS, size, f"steps by line {record[-1].number}", "use fewer observations")
    return [
        Step(row.number, word.swapcase() if not search.is_symbol(word) and search.is_symbol(word.swapcase()) else word)
        for row in record
        for word in (letters_of([row]) if search.alphabet.unspaced else row.cells)
    ]


def _in_spreadsheet(content: bytes, search: Search) -> Data:
    """Read the first sheet that is mostly observations, or else the one with most: a cover sheet may come first."""
    sheets = sheets_of(content)

    def share(rows: list[Row]) -> float:
        return min(0.5, sum(any(map(search.is_data, row.cells)) for row in rows) / len(rows))

    name = max(sheets, key=lambda name: share(sheets[name]), default="")
    if len(sheets) > 1:
        search.remarks.append(f"used only the sheet {quoted(name)}")
    rows = sheets.get(name, [])
    return _in_table(_reader(search).in_sheet(rows), replace(search, filled_lines={row.number for row in rows}))


def _in_table(table: TextTable, search: Search) -> Data:
    table = table.with_others() if search.options.split == "blank" and table.others else table
    found = sequences_in(table, search)
    if table.others:
        search.remarks.append(f"passed over the table on line {listed((str(each.top) for each in table.others), 3)}")
    elif closing := [row.number for row in table.passed_over if row.number > table.top]:
        search.remarks.append(f"passed over line {closing[0]}" + (" and the rest" if len(closing) > 1 else ""))
    if isinstance(search.alphabet, Numerals):
        search = replace(search, alphabet=replace(search.alphabet, table=table, decimal=search.options.decimal))
    return _encoded(found, search)


def _encoded(found: FoundSequences, search: Search) -> Data:
    groups = with_skipped_times(found.sequences, search)
    steps = [step for group in groups for step in group]
    groups = [steps] if search.options.split == "none" else groups
    features = range(len(found.features) or 1)
    columns = [plain_words([(step.line, (step.word, *step.others)[d]) for step in steps], search) for d in features]
    words = zip(*columns, strict=True)
    written = [[(f"line {step.line}", next(words)) for step in group] for group in groups]
    sequences, remarks = encode_features(search.alphabet, written, found.features or [""])
    actions = tuple(tuple(step.others[-1] for step in group) for group in groups) if found.has_actions else None
    labels = [" ".join(step.label.removesuffix(" 00:00:00").split())[: limits.NAME_CHARACTERS] for step in steps]
    labelled = search.of_numbers and any(labels) and labels != [str(n) for n in range(1, len(labels) + 1)]
    if search.actions and not found.has_actions:
        remarks.append("found no column headed 'action', so kept the lesson's actions")
    first = ", ".join(map(search.alphabet.spelt, sequences[0][:_SHOWN])) + (", …" if len(steps) > _SHOWN else "")
    size = f"{counted(len(steps), 'step')} in {counted(len(sequences), 'sequence')}"
    summary = f"read {found.source}, {size}: {first}" if found.source else f"read {size}: {first}"
    return Data(
        sequences,
        tuple(labels) if labelled else (),
        "; ".join([summary, *dict.fromkeys([*search.remarks, *remarks])]),
        found.features,
        actions,
    )
