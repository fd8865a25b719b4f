"""Count the right printouts that `check` finds, and those that still pass once one number is changed.

    python benchmarks/leniency.py [--changes 1] [--seed 0]

The forms are those of tests/printouts.py, printed by a program that shares no code with xlhmm, on eight random
models. A change multiplies one number by a factor from 1.01 to 2 or by its inverse, or swaps one state of a path.
"""

import argparse
import logging
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import xlhmm

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from printouts import FORMS
from student import runs


def verdict(lesson: xlhmm.Lesson, text: str, path: Path) -> str:
    path.write_text(text, encoding="utf-8")
    try:
        return "passed" if xlhmm.check(lesson, path).ok else "wrong"
    except xlhmm.InputError:
        return "refused"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--changes", type=int, default=1, help="for each result of each form of each model")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    logging.disable()
    generator, right, changed = np.random.default_rng(arguments.seed), Counter[str](), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "answer.txt")
        for model, run in runs(arguments.seed).items():
            lesson = xlhmm.load_lesson(run.lesson)
            for form, (shown, write) in FORMS.items():
                right[found := verdict(lesson, write(run), path)] += 1
                if found != "passed":
                    print(f"a right answer was not passed: {form}, on {model}")
                for result in shown * arguments.changes:
                    factor = (1 + 10 ** generator.uniform(-2, 0)) ** generator.choice((-1, 1))
                    text = write(run.with_one_changed(result, generator, factor))
                    if text != write(run):
                        changed[found := verdict(lesson, text, path)] += 1
                        if found == "passed":
                            print(f"a changed {result} passed: {form}, on {model}")
    print(f"{len(FORMS)} forms\nright answers: {dict(right)}\nwith one number changed: {dict(changed)}")
    sys.exit(right["passed"] < 0.97 * right.total())


if __name__ == "__main__":
    main()
