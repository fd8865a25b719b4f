"""Sequences and alignments in the formats of biology: FASTA, Clustal and Stockholm."""

import re

from xlhmm import limits
from xlhmm.messages import InputError, notice, quoted
from xlhmm.parsing.patterns import repeated
from xlhmm.parsing.rows import Row

_FASTA = re.compile(r"\s*+" + repeated(r"[;#].*+\s*+") + ">")
_NO_ROW = re.compile(r"\s*+(#|//|CLUSTAL|MUSCLE)|\s[*:.\s]*+$|[*:\s]*+$")
_TITLE = re.compile(r"\s*+(\S++).*+\n\s*\n(?=(?:\S++ ++[-.A-Za-z]{2,}+(?: ++[0-9]++)? *+(?:\n|\Z)){2})")
"""A first line, which an empty one parts from a block of named rows. It is a row only if its first word names one."""
_END = re.compile(r"(?m)^//\s*$|(?<=\n)(?=CLUSTAL|# STOCKHOLM)")
_NOT_READ = {
    "MSF": r"!!.._MULTIPLE_ALIGNMENT|PileUp|.*\bMSF: ",
    "HMMER": r"HMMER[0-9]",
    "NEXUS": r"#NEXUS",
    "PHYLIP": r"[0-9]+ +[0-9]+ *\n",
}


def fasta_records(text: str) -> list[list[Row]] | None:
    """The lines under each `>` line, cut at their spaces. None if the text is not FASTA."""
    if not _FASTA.match(text):
        return None
    limits.at_most(limits.STEPS, text.count("\n>"), "FASTA records", "use fewer")
    records: list[list[Row]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith(">"):
            records.append([])
        elif records and line and not line.startswith((";", "# ")):
            records[-1].append(Row(number, line.split()))
    if not all(records):
        raise InputError(f"FASTA record {records.index([]) + 1} is empty; delete its > line")
    return records


def letters_of(record: list[Row]) -> str:
    return "".join(cell for row in record for cell in row.cells)


def aligned_rows(text: str, place: str) -> list[str]:
    """FASTA, a row to a line, or a name before each row as Clustal and Stockholm write them, perhaps in blocks."""
    if (records := fasta_records(text)) is not None:
        return list(map(letters_of, records))
    for name, pattern in _NOT_READ.items():
        if re.match(pattern, text.lstrip()[:300]):
            raise InputError(f"is in the {name} format, which is not read; save the alignment as FASTA")
    if (title := _TITLE.match(text)) and not re.search(rf"(?m)^{re.escape(title[1])}\s", text[title.end() :]):
        text = text[title.end() :]
    parts = [[line.split() for line in part.split("\n") if not _NO_ROW.match(line)] for part in _END.split(text)]
    lines, *others = [part for part in parts if part] or [[]]
    if others:
        notice(f"{place} holds {len(others) + 1} alignments, and only the first was read.")
    lines = [line[:-1] if len(line) > 2 and line[-1].isdecimal() else line for line in lines]  # Clustal's counts
    if not lines or any(len(line) != 2 for line in lines) or len(lines[0][1]) == 1:
        return ["".join(line) for line in lines]
    rows: dict[str, list[str]] = {}
    for name, letters in lines:
        rows.setdefault(name, []).append(letters)
    if odd := next((name for name, blocks in rows.items() if len(blocks) != len(rows[lines[0][0]])), None):
        raise InputError(f"{quoted(odd)} names more or fewer lines than {quoted(lines[0][0])}; give each row one name")
    return ["".join(blocks) for blocks in rows.values()]
