"""Damage random formulas on every sheet, one at a time, and count how many `verify` names.

    python benchmarks/teeth.py [COUNT]

Damage that passes is tried on twelve more sets of inputs, to learn if it matters.
"""

import html
import logging
import random
import re
import sys
import tempfile
import zipfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import xlhmm
from xlhmm.spreadsheet.book import read_book

SWAPS = {
    "*": "/",
    "/": "*",
    "+": "-",
    "-": "+",
    ">=": "<",
    "<": ">=",
    ">": "<=",
    "=": "<>",
    "SUM(": "MAX(",
    "MAX(": "MIN(",
}
OUTSIDE_TEXT = r'(?=(?:[^"]*"[^"]*")*[^"]*$)'
CELL = re.compile(r'<c r="([A-Z]+[0-9]+)"[^>]*><f[^>]*>([^<]*)</f><v>([^<]*)</v>')


def damage(formula: str, value: str, generator: random.Random) -> str:
    rows = list(re.finditer(r"(?<![\w.])\$?[A-Z]{1,3}\$?([0-9]+)(?![\w(])" + OUTSIDE_TEXT, formula))
    operators = list(re.finditer(r"(SUM\(|MAX\(|>=|(?<![<>E])[-*/+=]|[<>](?![=>]))" + OUTSIDE_TEXT, formula))
    kind = generator.choice(["paste"] + ["shift"] * bool(rows) + ["swap"] * bool(operators))
    if kind == "shift":
        row = generator.choice(rows)
        return formula[: row.start(1)] + str(int(row[1]) + generator.choice((-1, 1)) or 2) + formula[row.end(1) :]
    if kind == "swap":
        operator = generator.choice(operators)
        return formula[: operator.start()] + SWAPS[operator[1]] + formula[operator.end() :]
    # Kept as a formula, since a bare constant is caught without being evaluated.
    pasted = value if re.fullmatch(r"[-0-9.e+]+", value) else '"' + value.replace('"', '""')[:200] + '"'
    return pasted if pasted != formula else "9"


def damaged_copy(source: Path, target: Path, generator: random.Random) -> str:
    """Returns the cell. Sheets are equally likely, however many formulas each has."""
    sheets = list(read_book(source.read_bytes()).sheets)
    index = generator.randrange(len(sheets) - 1)
    with zipfile.ZipFile(source) as original, zipfile.ZipFile(target, "w") as copy:
        for name in original.namelist():
            xml = original.read(name).decode()
            if name == f"xl/worksheets/sheet{index + 1}.xml":
                cell = generator.choice(list(CELL.finditer(xml)))
                formula = damage(html.unescape(cell[2]), html.unescape(cell[3]), generator)
                xml = xml[: cell.start(2)] + html.escape(formula, quote=False) + xml[cell.end(2) :]
            copy.writestr(name, xml)
    return f"{sheets[index]}!{cell[1]}"


def outcome(target: Path, cell: str) -> str:
    try:
        verdict = xlhmm.verify(target, engine="formualizer")
    except xlhmm.InputError:
        return "refused"
    if verdict.first:
        return (
            "failed, naming the cell"
            if f"{verdict.first.sheet}!{verdict.first.cell}" == cell
            else "failed, naming another"
        )
    matters = not xlhmm.verify(target, engine="formualizer", trials=14).ok
    named = cell in verdict.rewritten
    return (
        f"passed, {'listed as rewritten' if named else 'UNNOTICED'}; {'it matters' if matters else 'no effect found'}"
    )


def main() -> None:
    logging.disable()
    generator, tally = random.Random(0), Counter[str]()
    lessons = [
        xlhmm.load_lesson("icecream", iterations=2),
        xlhmm.load_lesson("icecream-tagged", iterations=1, algorithm="viterbi"),
        replace(xlhmm.load_lesson("fruit-flies", iterations=2), scaling=True),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        books = [xlhmm.build(lesson, Path(scratch, f"{lesson.name}.xlsx")) for lesson in lessons]
        target = Path(scratch, "damaged.xlsx")
        for number in range(int(sys.argv[1]) if len(sys.argv) > 1 else 300):
            source = books[number % len(books)]
            cell = damaged_copy(source, target, generator)
            result = outcome(target, cell)
            tally[result] += 1
            if result != "failed, naming the cell":
                print(source.stem, cell, result, flush=True)
    for result, count in tally.most_common():
        print(f"{count:5}  {result}")


if __name__ == "__main__":
    main()
