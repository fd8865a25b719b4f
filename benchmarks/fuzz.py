"""Feed each of our readers damaged files, for a bounded time and under a memory cap. Linux only.

    python benchmarks/fuzz.py [--seconds 30] [--seed 0] [--only READER ...]

A reader may accept a file or raise InputError. Anything else, or ten seconds on one file, is a failure,
and the file is kept. So is a silent misread, where one can be told: a lesson that does not survive being
written and read again, or data with more symbols than the file has characters.
"""

import argparse
import io
import json
import logging
import random
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from collections.abc import Callable
from operator import attrgetter
from pathlib import Path

import openpyxl

import xlhmm
from xlhmm.catalogue import template_files
from xlhmm.commands.saving import plan_workbook
from xlhmm.lesson.document import as_document
from xlhmm.reading.lesson_file import parse_lesson
from xlhmm.reading.roster import read_roster

TESTS = Path(__file__).parent.parent / "tests"
sys.path.insert(0, str(TESTS))
from printouts import FORMS  # noqa: E402
from student import solve  # noqa: E402
from styles import saved_series  # noqa: E402

EXAMPLES = Path(__file__).parent.parent / "docs" / "examples"
MODELS = [
    b'observations = "3, 1"\nprior = "H .5\\nC .5"\nroom = 4\ntransition = """\n H C END\nH .6 .3 .1\nC 1/2 40% .1"""\n'
    b'emission = """Title\nstate,1,2,3,sum\nH,.2,.4,.4,1\nC,.5,.5,-,1"""',
    b'{"observations": [0, 1], "start": "stationary", "transition": [[0.9, 0.1], [0.5, 0.5]], "states": 2}',
    b'observations = 313\nas_printed = true\nsymbols = "123"\ntransition = "[[.6 .4] [.5 .5]]"\n'
    b"emission = [[0.2, 0.4, 0.4], [0.5, 0.4, 0.1]]\n[scenarios.x]\nstart = [1, 0]",
]
CORPORA = [
    *(path.read_bytes() for path in sorted((EXAMPLES.parent.parent / "tests" / "corpora").iterdir())),
    b"( (S (NP (D the) (N cat))\n (VP (V naps) (-NONE- *)) (P .)))\n(S (N dogs) (V run))",
    b'My corpus\n\nsentence,word,tag\n1,the,D\n1,",",P\n2,cats,N\n',
    b"1\tthe\tD\n2\tcat\tN\n1\tdogs\tN\n2\trun\tV\n",
    b"###/###\nthe/D\nNew York/N\n###/###\n",
    b"the cat naps .\na dog runs\n",
]
TEXTS = [
    b">a\nACG-T\n>b\nAC\n--T\n",
    b"CLUSTAL W\n\na  AC-G\nb  ACTG\n   ** *\n",
    b"# STOCKHOLM 1.0\na AC.G\nb ACTG\n//\n# STOCKHOLM 1.0\nc TT\n//\n",
    b"id;first;second\n1;TTACG;TAG\n2;AC;CA\n",
    b"TTACG,TAG\nAC\tCA\n",
    b"AC GT\nT A\n",
]
MEMORY = 4 << 30
SPLICES = [
    text.encode()
    for text in (
        *"\0\n\r\t\"',;|?#=/\\[]{}<>&-. 0\ufeff\xa0²٣🍦",
        *("nan", "inf", "-1", "1e999", "1e-320", "9" * 30, "true", "[]", "{}", '""', "1979-05-27", "STOP", "START"),
        *("p(1|C)", "iteration 7", "XFD1048576", "A:A", "#REF!", "[[1]]", "a" * 300),
    )
]
DATA = [
    b"2 3 3\n1 1",
    b">a\n1231\n>b\n22",
    b"x\n1\n2",
    b"My diary\n\ndate,cones\n(day),(scoops)\n2024-06-01,2E+00\n2024-06-02,3\nTotal,5",
    b"day,1,2,3,4\ncones,2,3,3,1\nweather,H,H,H,C",
    b"id,time,obs\nA,1,2\nA,2,3\nB,1,1\nB,2,1",
    b"SeqNumber,Obs1,Obs2,Obs3\n1,2,3,3\n2,2,3,0\n3,1,NA,",
    b'"V1" "V2" "V3"\n"1" 2 3 1\n"2" 1 1 2',
    b"x = array([[2, 3, 3], [1, 2, 0]], dtype=int32)",
    b"[[1]]\n[1] 2 3\n[3] 1\n\n[[2]]\n[1] 1 2",
    b'{"cones": [2, 3], "rows": [{"day": 1, "cones": 2}]}',
    b'[{"day": 1, "cones": 2}, {"day": 2, "cones": 3}]',
]
ROSTERS = [
    b"Class of 2027\n\nAnn Lee,a@x.org\nBo Roy,b@x.org",
    b"id,Last name,First name\n1,Lee,Ann\n2,Roy,Bo",
    b'Student,ID\n  Points Possible,\n"Lee, Ann",1\n"Student, Test",2',
]
GRIDS = [
    b"Table 1: moves\n\n,H,C,Sum\nH,0.6,0.4,1\nC,0.5,0.5,1\nSource: a book",
    b"| | H | C |\n|---|---|---|\n| **H** | 0,6 | 0,4 |\n| **C** | 1/2 | 50% |",
    b"\\begin{tabular}{lrr} & H & C \\\\ \\hline\nH & $0.6$ & 0.4 \\\\\nC & 0.5 & 0.5 \\\\",
    b"     [,1] [,2]\n[1,]  0.6  0.4\n[2,]  0.5  0.5",
    b"A = [0.6, 0.4;\n 0.5, 0.5];",
    b"A =\n\n 1.0e-01 *\n\n Column 1\n\n 6.0\n 5.0\n\n Column 2\n\n 4.0\n 5.0\n",
]
SERIES_OPTIONS = [
    {},
    {},
    {"column": 2},
    {"by": 1},
    {"decimal": ","},
    {"split": "lines"},
    {"split": "blank"},
    {"table": 2},
]


def damaged(content: bytes, generator: random.Random) -> bytes:
    pieces = re.findall(rb"[\w.]+|.", content, re.DOTALL) or [b""]
    for _ in range(generator.choice((1, 1, 2, 5))):
        at, other = generator.randrange(len(pieces)), generator.choice(pieces)
        splice, noise = generator.choice(SPLICES), generator.randbytes(1)
        pieces[at] = generator.choice((b"", splice, splice, pieces[at] + splice, other, other, noise, pieces[at] * 40))
    return b"".join(pieces[: generator.randrange(len(pieces))] if generator.random() < 0.05 else pieces)


def damaged_workbook(content: bytes, generator: random.Random) -> bytes:
    """Mostly within a formula, a value or a name, so that the XML stays whole and the damage is reached."""
    if generator.random() < 0.05:
        return damaged(content, generator)
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as target:
        victim = generator.choice(
            [name for name in source.namelist() if re.search(r"(sheet\d+|book|Strings).xml$", name)]
        )
        for name in source.namelist():
            part = source.read(name)
            if name == victim:
                texts = list(re.finditer(rb"(?<=>)[^<]+(?=<)", part))
                start, end = generator.choice(texts).span() if generator.random() < 0.9 else (0, len(part))
                part = part[:start] + damaged(part[start:end], generator) + part[end:]
            target.writestr(name, part)
    return result.getvalue()


def read_lesson(path: Path) -> None:
    lesson = xlhmm.load_lesson(path, iterations=1)
    again = parse_lesson(as_document(lesson), "again")
    assert (again.sequences, again.symbols, again.known_states) == (
        lesson.sequences,
        lesson.symbols,
        lesson.known_states,
    )
    assert again.table.same_as(lesson.table)
    xlhmm.trace(lesson).as_names()
    plan_workbook(lesson)


def filled_in(lesson: xlhmm.Lesson, path: Path, exam: bool) -> bytes:
    book = openpyxl.load_workbook(xlhmm.build(lesson, path, exercise=True, exam=exam, force=True))
    ((sheet, area),) = book.defined_names["your_alpha_0"].destinations
    for row in book[sheet][area]:
        row[0].value, row[1].value = 0.25, "=1/8"
    book.save(path)
    return path.read_bytes()


def targets(folder: Path) -> dict[str, tuple[list[bytes], Callable[[Path], object]]]:
    lesson, urns = xlhmm.load_lesson(iterations=1), xlhmm.load_lesson("urns", iterations=0)
    small = [urns, xlhmm.load_lesson("silent", iterations=0), xlhmm.load_lesson("alignment")]
    workbooks = [xlhmm.build(each, folder / f"{each.name}.xlsx").read_bytes() for each in small]
    doctor = xlhmm.load_lesson(TESTS / "answers" / "doctor.toml")
    run = solve(
        *map(list, (doctor.states, doctor.symbols, doctor.words)),
        *attrgetter("start", "leaving", "emission")(doctor.table),
    )
    printouts = [write(run).encode() for _, write in FORMS.values()]
    printouts += re.split(rb"@@\n", (TESTS / "answers" / "doctor.txt").read_bytes())
    worksheets = [filled_in(urns, folder / "sheet.xlsx", exam) for exam in (False, True)]
    traced = xlhmm.trace(lesson, iterations=0)
    conllu = b"# c\n1-2\tab" + b"\t_" * 8 + b"\n1\ta\t_\tX" + b"\t_" * 6 + b"\n2\tb\t_\tY" + b"\t_" * 6 + b"\n\n"

    def read_data(path: Path) -> None:
        assert len(xlhmm.load_lesson(lesson, observations=path).observed) <= path.stat().st_size

    def read_series(path: Path) -> None:
        options = SERIES_OPTIONS[path.stat().st_size % len(SERIES_OPTIONS)]
        xlhmm.trace({"family": "gaussian", "states": 2, "iterations": 1}, observations=path, **options).as_text()

    def read_grid(path: Path) -> None:
        """As transitions, and as the parameters of measurements, in turn."""
        if path.stat().st_size % 2:
            xlhmm.load_lesson({"transition": str(path), "emission": [[1], [1]], "observations": "0"})
        else:
            xlhmm.load_lesson({"family": "gaussian", "states": 2, "emission": str(path), "observations": "1,5 2"})

    def read_corpus(path: Path) -> None:
        """In each role in turn, as a file and as a folder."""
        size, clean, output = path.stat().st_size, EXAMPLES / "test.txt", folder / "tagged.tsv"
        if size % 5 == 0:
            (folder / "corpora").mkdir(exist_ok=True)
            (folder / "corpora" / "clean").write_bytes(clean.read_bytes())
            (folder / "corpora" / "damaged").write_bytes(path.read_bytes())
            xlhmm.tag(folder / "corpora", clean)
        column = (None, None, None, None, 1, 3, 4)[size % 7]
        train, raw = (path, None) if size % 2 else (clean, path)
        result = xlhmm.tag(train, path, raw=raw, tag_column=column, output=output, force=True)
        assert 0 < result.tokens <= size
        result.as_text()

    def read_text(path: Path) -> None:
        """As pairs, as an alignment and as a training text, in turn."""
        lessons = [
            ("alignment", path),
            ({"alignment_file": str(path), "iterations": 0}, ["A", "C"]),
            ({"training_file": str(path), "weights": {"bigram": 0.5, "uniform": 0.5}, "iterations": 1}, path),
        ]
        source, observations = lessons[path.stat().st_size % 3]
        xlhmm.trace(source, observations=observations).as_text()

    def read_workbook(path: Path) -> None:
        xlhmm.verify(path, engine=("formulas", "formualizer")[path.stat().st_size % 2], trials=1).as_text()

    return {
        "lesson": ([path.read_bytes() for path in template_files().values()], read_lesson),
        "model": (MODELS, read_lesson),
        "data": ([(EXAMPLES / "diary.csv").read_bytes(), *DATA], read_data),
        "series": ([*DATA, *(saved_series(seed).text.encode() for seed in range(60))], read_series),
        "grid.csv": (GRIDS, read_grid),
        "corpus": ([(EXAMPLES / "test.txt").read_bytes(), conllu * 2, *CORPORA], read_corpus),
        "text": (TEXTS, read_text),
        "answers": (
            [traced.as_csv().encode(), json.dumps(traced.as_names()).encode(), traced.as_text().encode()],
            lambda path: xlhmm.check(lesson, path).as_text(),
        ),
        "workbook": (workbooks, read_workbook),
        "printout": (printouts, lambda path: json.dumps(xlhmm.check(doctor, path).as_dict(), allow_nan=False)),
        "notebook.ipynb": (
            [b'{"cells": [{"outputs": [{"text": ["P(O) = 0.03628"]}, {"data": {"text/plain": "[0 0 1]"}}]}]}'],
            lambda path: xlhmm.check(doctor, path).as_text(),
        ),
        "roster": (ROSTERS, read_roster),
        "worksheet workbook": (worksheets, lambda path: xlhmm.check(urns, path, require="alpha").as_text()),
    }


def hang(*_: object) -> None:
    raise KeyboardInterrupt("no answer in ten seconds")  # which no `except Exception` can swallow


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", metavar="READER", help="such as printout or roster")
    arguments = parser.parse_args()
    logging.disable()
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    signal.signal(signal.SIGALRM, hang)
    folder, failures = Path(tempfile.mkdtemp()), set()
    readers = {name: each for name, each in targets(folder).items() if name in (arguments.only or [name])}
    for name, (samples, read) in readers.items():
        generator, outcomes = random.Random(arguments.seed), Counter[str]()
        deadline = time.monotonic() + arguments.seconds / len(readers)
        while time.monotonic() < deadline:
            path = folder / name
            path.write_bytes(
                (damaged_workbook if name.endswith("workbook") else damaged)(generator.choice(samples), generator)
            )
            signal.alarm(10)
            try:
                read(path)
                outcomes["read"] += 1
            except xlhmm.InputError:
                outcomes["refused"] += 1
            except BaseException as error:
                outcomes["FAILED"] += 1
                place = traceback.extract_tb(error.__traceback__)[-1]
                if (place.filename, place.lineno) not in failures:
                    failures.add((place.filename, place.lineno))
                    print(path.rename(folder / f"{name}-{len(failures)}"), traceback.format_exc(-3), sep="\n")
            signal.alarm(0)
        print(f"{name}: {dict(outcomes)}", flush=True)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
