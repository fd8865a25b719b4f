"""Ratios of whole processes timed side by side, with their processor time and peak memory. Linux and macOS.

python benchmarks/speed.py [--large] [--templates] [--train CONLLU --test CONLLU]
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

XLHMM = (sys.executable, "-m", "xlhmm")
OWN_LOOP = "import formulas, sys; formulas.ExcelModel().loads(sys.argv[1]).finish().calculate()"
LOAD_AND_SAVE = "import openpyxl, sys; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"
TNT = """
import sys
from nltk.tag.tnt import TnT

def read(path):
    blocks = open(path, encoding="utf-8").read().strip().split("\\n\\n")
    rows = ([line.split("\\t") for line in block.split("\\n")] for block in blocks)
    return [[(row[1], row[3]) for row in block if row[0].isdigit()] for block in rows]

tagger = TnT()
tagger.train(read(sys.argv[1]))
print(f"{tagger.accuracy(read(sys.argv[2])):.2%}")
"""
COUNT = """
import sys, openpyxl
sheet = openpyxl.load_workbook(sys.argv[1]).worksheets[0]
print(sum(cell.data_type == "f" for row in sheet for cell in row))
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor_seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.processor_seconds:7.2f} s of CPU {self.megabytes:6.0f} MB"


def _run(command: Sequence[object]) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    output = process.stdout.read() if process.stdout else ""
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}\n{output}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes, output)


def in_turn(*commands: Sequence[object], repeats: int = 5) -> list[Cost]:
    """Each command's least time and least processor time. They take turns, so that all meet the same load."""
    rounds = [[_run(command) for command in commands] for _ in range(repeats)]
    return [
        replace(min(costs, key=lambda cost: cost.seconds), processor_seconds=min(c.processor_seconds for c in costs))
        for costs in zip(*rounds, strict=True)
    ]


def measure(*command: object, repeats: int = 3) -> Cost:
    return in_turn(command, repeats=repeats)[0]


def compare(title: str, ours: Cost, theirs: Cost) -> None:
    ratios = (
        f"time ×{ours.seconds / theirs.seconds:.3f}, CPU ×{ours.processor_seconds / theirs.processor_seconds:.3f}, "
        f"memory ×{ours.megabytes / theirs.megabytes:.2f}"
    )
    print(f"{title}\n  {ours}  against {theirs}   {ratios}", flush=True)


def conversion(book: Path) -> Sequence[object]:
    profile = f"-env:UserInstallation={(book.parent / 'profile').as_uri()}"
    return "soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", book.parent / "out", book


def ice_cream(folder: Path) -> None:
    book = folder / "icecream.xlsx"
    copying = (sys.executable, "-c", LOAD_AND_SAVE, book, folder / "copy.xlsx")
    compare("build, against openpyxl loading and saving the result", *in_turn((*XLHMM, "build", "-o", book), copying))
    verify = (*XLHMM, "verify", book)
    default, quick, converting = in_turn(verify, (*verify, "--engine", "formualizer"), conversion(book))
    compare("verify, against LibreOffice converting", default, converting)
    compare("verify by formualizer, against LibreOffice converting", quick, converting)
    once, gnumeric = (*verify, "--trials", 0), ("ssconvert", "--recalc", book, folder / "gnumeric.xlsx")
    compare(
        "verify by formualizer with --trials 0, against Gnumeric recalculating",
        *in_turn((*once, "--engine", "formualizer"), gnumeric, repeats=9),
    )
    loop = measure(sys.executable, "-c", OWN_LOOP, book, repeats=1)
    compare("verify --trials 0, against the loop of `formulas`", measure(*once), loop)
    print("formulas on the first sheet:", measure(sys.executable, "-c", COUNT, book, repeats=1).output, end="")


def templates(folder: Path) -> None:
    for name in (line.split()[0] for line in measure(*XLHMM, "list", repeats=1).output.splitlines()):
        book = folder / f"{name}.xlsx"
        measure(*XLHMM, "build", name, "-o", book, repeats=1)
        costs = in_turn((*XLHMM, "verify", book), conversion(book), repeats=2)
        compare(f"verify {name}, against LibreOffice converting", *costs)


def roster(folder: Path) -> None:
    names = folder / "roster.txt"
    names.write_text("".join(f"Student {number}\n" for number in range(30)))
    many = (*XLHMM, "build", "--roster", names, "--seed", 1, "-o", folder / "class")
    one = (*XLHMM, "build", "-o", folder / "one.xlsx")
    compare("a roster of 30, against one build", *in_turn(many, one, repeats=3))


def growth(folder: Path, steps: int) -> None:
    costs: dict[str, list[Cost]] = {}
    for length in (steps * 10, steps):
        data, book = folder / f"{length}.txt", folder / f"{length}.xlsx"
        data.write_text(" ".join(random.Random(0).choices("123", k=length)))
        lesson = folder / "scaled.toml"
        if not lesson.exists():  # scaled at both lengths, so that the two have the same columns
            measure(*XLHMM, "new", lesson, repeats=1)
            lesson.write_text("scaling = true\n" + lesson.read_text(encoding="utf-8"), encoding="utf-8")
        commands = {
            "build": ("build", lesson, "--observations", data, "-o", book),
            "verify by formualizer": ("verify", book, "--engine", "formualizer"),
            "verify by formulas, --trials 0": ("verify", book, "--trials", 0),
        }
        for name, command in commands.items():
            costs.setdefault(name, []).append(measure(*XLHMM, *command, repeats=1))
    print(costs["verify by formualizer"][0].output, end="")
    for name, (large, small) in costs.items():
        compare(f"{name}: {steps * 10:,} steps against {steps:,}", large, small)


def tagging(train: str, test: str) -> None:
    ours, theirs = in_turn((*XLHMM, "tag", "--train", train, "--test", test), (sys.executable, "-c", TNT, train, test))
    compare(f"tag, against NLTK's TnT, which scores {theirs.output.strip()}", ours, theirs)
    print(ours.output, end="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="grow to over a million formulas")
    parser.add_argument("--templates", action="store_true", help="verify every template")
    parser.add_argument("--train")
    parser.add_argument("--test")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        ice_cream(Path(scratch))
        roster(Path(scratch))
        if arguments.templates:
            templates(Path(scratch))
        if arguments.train:
            tagging(arguments.train, arguments.test)
        growth(Path(scratch), 450 if arguments.large else 50)
    print("load over the last 1, 5 and 15 minutes:", *(f"{load:.1f}" for load in os.getloadavg()))


if __name__ == "__main__":
    main()
