"""`--observations FILE`: open the file, find the observations in it, and encode them."""

from collections.abc import Callable
from pathlib import Path

from xlhmm import limits
from xlhmm.files import decode, is_spreadsheet, read_bytes
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, counted, listed, notice, quoted, reading
from xlhmm.reading.data.fasta import fasta_sequences, is_fasta
from xlhmm.reading.data.lists import listed_sequences
from xlhmm.reading.data.search import Search, Words
from xlhmm.reading.data.sequences import sequences_in
from xlhmm.reading.data.table import find_table
from xlhmm.reading.data.text import check_lines, rows_of
from xlhmm.reading.rows import Row, sheets_of, uncommented
from xlhmm.reading.symbols import Alphabet

SPLITS = ("lines", "blank", "none")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "mac-roman")

_Sequences = tuple[tuple[int, ...], ...]


def read_observations(
    path: Path,
    lesson: Lesson,
    column: str | None = None,
    split: str | None = None,
    encoding: str | None = None,
) -> _Sequences:
    """The sequences in a data file, as positions among the lesson's symbols."""
    search = Search(Alphabet(lesson.symbols), lesson.observation_name, lesson.step_name, column, split)

    def encoded(sequences: list[Words]) -> _Sequences:
        joined = [[word for sequence in sequences for word in sequence]]
        return search.alphabet.encode(joined if split == "none" else sequences)

    with reading(path):
        content = read_bytes(path, limits.DATA_BYTES)
        if is_spreadsheet(content):
            sequences = encoded(_in_spreadsheet(content, search))
        elif (text := decode(content, encoding)) is not None:
            sequences = encoded(_in_text(text, search))
        else:
            sequences = _in_any_code_page(content, lesson, lambda text: encoded(_in_text(text, search)))
    size = f"{counted(sum(map(len, sequences)), 'step')} in {counted(len(sequences), 'sequence')}"
    if search.remarks:
        notice(f"{path}: read {size}; {'; '.join(dict.fromkeys(search.remarks))}.")
    return sequences


def _in_text(text: str, search: Search) -> list[Words]:
    check_lines(text)
    if is_fasta(text, search):
        return fasta_sequences(text, search)
    text = uncommented(text, search.alphabet.symbols)
    return listed_sequences(text, search) or sequences_in(find_table(rows_of(text, search), search), search)


def _in_spreadsheet(content: bytes, search: Search) -> list[Words]:
    """Read the first sheet that is mostly observations, or else the one with most: a cover sheet may come first."""
    sheets = sheets_of(content)

    def share(rows: list[Row]) -> float:
        return min(0.5, sum(any(map(search.is_data, row.cells)) for row in rows) / len(rows))

    name = max(sheets, key=lambda name: share(sheets[name]), default="")
    if len(sheets) > 1:
        search.remarks.append(f"used only the sheet {quoted(name)}")
    return sequences_in(find_table(sheets.get(name, []), search), search)


def _in_any_code_page(content: bytes, lesson: Lesson, read: Callable[[str], _Sequences]) -> _Sequences:
    """The lesson's symbols tell which code page is meant."""
    readings: dict[_Sequences, str] = {}
    failures = []
    for page in _likely_code_pages(content, lesson):
        try:
            readings.setdefault(read(decode(content, page) or ""), page)
        except InputError as error:
            failures.append(error)
    if not readings:
        raise InputError(f"{failures[0]}. The file is not UTF-8: --encoding names its code page")
    if len(readings) > 1:
        raise InputError(f"reads differently as {listed(readings.values())}; choose with --encoding")
    return next(iter(readings))


def _likely_code_pages(content: bytes, lesson: Lesson) -> list[str]:
    """Those in which the file has a letter of some symbol, beyond ASCII. If none has, any will do."""
    letters = {letter for symbol in lesson.symbols for letter in symbol if not letter.isascii()}
    pages = [page for page in _CODE_PAGES if letters and not letters.isdisjoint(content.decode(page, "ignore"))]
    return pages or ["latin-1"]
