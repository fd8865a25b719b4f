"""Shared by the tests: small lessons, evaluating and editing workbooks, and enumeration of paths."""

import itertools
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import tomli_w

import xlhmm
from xlhmm.reading.lesson_file import parse_lesson
from xlhmm.spreadsheet.book import Expression, Failure, parse_area, read_book
from xlhmm.spreadsheet.engines import open_engine
from xlhmm.spreadsheet.engines.by_libreoffice import find_libreoffice
from xlhmm.workbook.assembly import fit_to_limits

RELEASED = Path(__file__).parent / "released"
DIARY = "2 3 3 2 3 2 3 2 2 3 1 3 3 1 1 1 2 1 1 1 3 1 2 1 1 1 2 3 3 2 3 2 2"
WEATHER = {
    "iterations": 1,
    "start": {"C": 0.5, "H": 0.5},
    "transition": {"C": {"C": 0.8, "H": 0.2}, "H": {"C": 0.2, "H": 0.8}},
    "emission": {"C": {"1": 0.7, "2": 0.2, "3": 0.1}, "H": {"1": 0.1, "2": 0.2, "3": 0.7}},
}
TEMPLATES = list(xlhmm.list_templates())


def _needs(found, name):
    """In CI a missing program fails the test; elsewhere it skips."""
    return pytest.mark.skipif(not found and not os.environ.get("CI"), reason=f"{name} is not installed")


needs_libreoffice = _needs(find_libreoffice(), "LibreOffice")
needs_gnumeric = _needs(shutil.which("ssconvert"), "Gnumeric")
ENGINES = ["formulas", "formualizer", pytest.param("libreoffice", marks=needs_libreoffice)]


def lesson_of(**document):
    return parse_lesson(WEATHER | document, "lesson")


def dense(n, v, steps, **document):
    states, words = [f"S{j}" for j in range(n)], [f"w{k}" for k in range(v)]

    def rows(outcomes):
        weights = np.random.default_rng(0).dirichlet(np.ones(len(outcomes)), n).tolist()
        return {state: dict(zip(outcomes, row, strict=True)) for state, row in zip(states, weights, strict=True)}

    tables = {"start": rows(states)["S0"], "transition": rows(states), "emission": rows(words)}
    return lesson_of(observations=[words[t * t % v] for t in range(steps)], **tables, **document)


def write_lesson(folder, **document):
    path = folder / "lesson.toml"
    path.write_text(tomli_w.dumps(WEATHER | document), encoding="utf-8")
    return path


def run(*arguments, cwd=None, **environment):
    command = [sys.executable, "-m", "xlhmm", *map(str, arguments)]
    result = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", env=os.environ | environment)
    assert "Traceback" not in result.stderr, result.stderr
    return result


def near(value, slack=0):
    return pytest.approx(value, rel=1e-7, abs=slack or 1e-250) if isinstance(value, float) else value


def book_of(path, stored=False):
    return read_book(path.read_bytes(), stored)


def formulas_of(book):
    cells = (((sheet, *place), content) for sheet, cells in book.sheets.items() for place, content in cells.items())
    return [(address, content) for address, content in cells if isinstance(content, Expression)]


class Evaluated:
    """A workbook computed afresh, after typing into it. Indexed by a defined name or a first-sheet address."""

    def __init__(self, path, typed=None, engine="formualizer"):
        self.book = book_of(path)
        changes = {self.area(place).address: value for place, value in (typed or {}).items()}
        with open_engine(engine, self.book) as evaluate:
            self.lookup = evaluate(changes)

    def area(self, place):
        return self.book.names.get(place) or parse_area(place if "!" in place else f"Trellises!{place}")

    def __getitem__(self, place):
        cells = [self.lookup(address) for address in self.area(place)]
        return cells[0] if len(cells) == 1 else cells

    def errors(self):
        return [address for address, _ in formulas_of(self.book) if isinstance(self.lookup(address), Failure)]

    def sheet(self, name):
        return [self.lookup((name, *cell)) for cell in sorted(self.book.sheets[name])]


def edited(source, target, cells):
    """Save a copy with cells retyped, as another program would. A function is given the cell's content."""
    workbook = openpyxl.load_workbook(source)
    for place, value in cells.items():
        sheet, _, address = place.rpartition("!")
        cell = workbook[sheet or "Trellises"][address]
        cell.value = value(cell.value) if callable(value) else value
    workbook.save(target)
    return target


def recalculated_by_gnumeric(source, folder):
    subprocess.run(["ssconvert", "--recalc", source, folder / "gnumeric.xlsx"], check=True, capture_output=True)
    return folder / "gnumeric.xlsx"


def overlaps(plan):
    """The cells that a plan uses twice."""
    found = []
    for sheet in plan.sheets:
        taken = Counter(cell for constants in sheet.constants for cell in constants.area)
        taken.update(cell for region in sheet.regions for _, _, cell in region.cells())
        taken.update(cell for area in sheet.merges for cell in list(area)[1:])
        taken.update(cell for chart in sheet.charts for cell in chart.area)
        found += [cell for cell, count in taken.items() if count > 1]
    return found


def proved(document, folder, exercise, by_formulas, trials):
    """Build a lesson's workbook, which must verify and have nothing on top of anything else."""
    exercise = exercise and not xlhmm.load_lesson(document).has_several_starts  # no worksheet can show those
    path = xlhmm.build(document, folder / "a.xlsx", exercise=exercise)
    verdict = xlhmm.verify(path, engine="formulas" if by_formulas else "formualizer", trials=trials)
    assert verdict.ok, verdict.as_text()
    assert not overlaps(fit_to_limits(xlhmm.load_lesson(document), scaled=True)[1])
    return path


def enumerate_paths(table, sequence):
    """Each path's probability, by plain multiplication."""
    weights = {}
    for path in itertools.product(range(len(table.start)), repeat=len(sequence)):
        weight = table.start[path[0]] * (1 if table.stop is None else table.stop[path[-1]])
        for before, after in itertools.pairwise(path):
            weight *= table.transition[before, after]
        for state, symbol in zip(path, sequence, strict=True):
            weight *= 1 if symbol < 0 else table.emission[state, symbol]
        weights[path] = weight
    return weights


AWKWARD = ["the", "The", "1", "01", "*", "TRUE", "=1+1", 'a"b', "x y", "é", "~*", "#N/A", "-1", "{c}", "🍦", "1.0", "'"]


def random_document(seed, most_states=6, most_steps=9, variations=False):
    """A lesson with any mix of the options, whose data are drawn from its model and so are possible.

    `variations` adds room, lessons without learning, and starts that follow from the transitions.
    """
    random = np.random.default_rng(seed)

    def maybe(chance=0.4):
        return bool(random.random() < chance)

    n, v = int(random.integers(1, most_states + 1)), int(random.integers(1, 8))
    states = [str(name) for name in random.permutation(["A", "a", "1", "=B", "N P", "C*", "é", "Q"])[:n]]
    symbols = [str(k + 1) for k in range(v)] if maybe() else [str(name) for name in random.permutation(AWKWARD)[:v]]
    stop, sparse, coarse = maybe(0.5), maybe(), maybe()

    def distribution(size, keep=0):
        weights = random.integers(1, 3, size).astype(float) if coarse else random.random(size) + 0.05  # coarse: ties
        if sparse:
            weights *= (random.random(size) < 0.6) | (np.arange(size) == random.integers(size - keep))
            weights[size - keep :] += 0.3
        return weights / weights.sum()

    start = distribution(n)
    leaving = [distribution(n + stop, keep=int(stop)) for _ in states]
    emission = [distribution(v) for _ in states]
    missing, sequences, known = maybe(0.3), [], []
    for _ in range(random.integers(2, 4) if maybe() else 1):
        chances, words, path = start, [], []
        for _ in range(random.integers(1, most_steps + 1)):
            state = random.choice(n, p=chances / chances.sum())
            words.append("?" if missing and maybe(0.3) else symbols[random.choice(v, p=emission[state])])
            path.append(states[state])
            chances = leaving[state][:n]
        sequences.append(words)
        known.append(path)
    document = {
        "sequences": sequences,
        "iterations": int(random.integers(0, 4)),
        "algorithm": "viterbi" if maybe() else "forward-backward",
        "smoothing": 0.25 if maybe(0.3) else 0,
        "frozen": [table for table in ("start", "transition", "emission") if maybe(0.2)],
        "scaling": maybe(),
        "start": dict(zip(states, start.tolist(), strict=True)),
        "transition": {
            state: dict(zip([*states, "STOP"], row.tolist(), strict=False))
            for state, row in zip(states, leaving, strict=True)
        },
        "emission": {
            state: dict(zip(symbols, row.tolist(), strict=True)) for state, row in zip(states, emission, strict=True)
        },
    } | ({"known_states": known} if maybe() else {})
    if variations:
        document |= {"room": sum(map(len, sequences)) + int(random.integers(0, 6))} if maybe(0.6) else {}
        document |= {str(random.choice(["learning", "as_printed"])): False, "iterations": 0} if maybe() else {}
        if "as_printed" in document:
            document["as_printed"] = True
            document["emission"] = {s: {k: p / 3 for k, p in row.items()} for s, row in document["emission"].items()}
        if not sparse and maybe(0.7):
            document |= {"start": "stationary"} if not stop and maybe(0.6) else {"prior": document.pop("start")}
    return document


def random_numbers_document(seed, variations=False, **sizes):
    """One of the random lessons, with counts or measurements in place of its symbols."""
    random, document = np.random.default_rng([seed, 1]), random_document(seed, variations=variations, **sizes)
    counts, scale = random.random() < 0.4, 10.0 ** random.choice([-3, 0, 0, 0, 3])
    rows = {
        state: {"rate": random.uniform(1, 12)} if counts else {"mean": random.normal() * scale, "sd": scale}
        for state in document["emission"]
    }

    def observation():
        return int(random.poisson(6)) if counts else round(random.normal() * 1.5, 2) * scale

    sequences = [["?" if word == "?" else observation() for word in words] for words in document["sequences"]]
    family = {"family": "poisson"} if counts else {"family": "gaussian", "shared_sd": bool(random.random() < 0.4)}
    return document | family | {"emission": rows, "sequences": sequences}


def named_cells(book, name):
    ((sheet, area),) = book.defined_names[name].destinations
    found = book[sheet][area.replace("$", "")]
    return found if isinstance(found, tuple) else ((found,),)


def filled(source, target, lesson, typed=None, show=lambda x: float(f"{x:.3g}"), **options):
    """A worksheet with the lesson's right values in its blanks, and then with `typed` in the first of some names."""
    book, right = openpyxl.load_workbook(source), xlhmm.trace(lesson, **options).as_names()
    for name in (name for name in book.defined_names if name.startswith("your_")):
        quantity, index = re.fullmatch(r"your_(.*?)(?:_([01]))?", name).groups()
        blanks, values = named_cells(book, name), right[f"{quantity}_{int(not index)}"]
        for row, own in zip(blanks, values[-len(blanks) :] if index == "1" else values, strict=False):
            for cell, value in zip(row, own, strict=False):
                cell.value = show(value)
    for name, value in (typed or {}).items():
        named_cells(book, name)[0][0].value = value
    target.parent.mkdir(exist_ok=True)
    book.save(target)
    return target
