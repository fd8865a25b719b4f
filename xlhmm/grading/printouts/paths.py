"""Finding a path in a printout: a run of states, by name or by number, that is as long as the data."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, islice, pairwise

import numpy as np

from xlhmm.grading.bugs import classic_bugs
from xlhmm.grading.faulty import FaultySolution
from xlhmm.lesson.model import Lesson
from xlhmm.reference.solution import Solution

_WIDEST_TABLE = 6
"""A path may be one column of a table, and is then every so many words."""
_LONG = 6
"""So many states in turn are seldom met by chance."""
_MOST_RUNS = 40
_R_INDEX = re.compile(r"(?m)^ *\[[0-9]+\](?= +\S)")

Path = tuple[int, ...]


@dataclass(frozen=True)
class PathFound:
    """A run of states that is taken for the program's path."""

    path: Path
    best: Path
    """The best path that is most like it."""
    bug: str = ""
    is_likeliest: bool = False
    """Whether it is the likeliest state at each step, which a right program may print in place of the best path."""


def find_path(text: str, solution: Solution) -> PathFound | None:
    """A best path if the text has one, and otherwise the first run of states that looks like a path."""
    lesson, one_hot = solution.lesson, np.eye(len(solution.lesson.states))
    runs = dict(islice(_distinct_runs(text, lesson), _MOST_RUNS))
    nearest = {path: tuple(solution.best_path(0, one_hot[list(path)]).tolist()) for path in runs}
    if best := next((path for path in runs if nearest[path] == path), None):
        return PathFound(best, best)
    likeliest = tuple(solution.passes(0, False).log_posteriors[0].argmax(axis=1).tolist())
    if likeliest in runs:
        return PathFound(likeliest, nearest[likeliest], is_likeliest=True)
    plain = [path for path, is_plain in runs.items() if is_plain and not _is_an_echo(path, lesson)]
    path = min(plain, key=lambda path: is_a_heading(path, lesson), default=None)
    if not path:
        return None
    bugs = [bug for bug in classic_bugs(lesson, viterbi=True) if solution.is_ordinary and (bug.path or bug.stop)]
    for bug in sorted(bugs, key=lambda bug: not bug.path):  # many another bug would give some other path by chance
        if tuple(FaultySolution(lesson, bug).best_path(0, one_hot[list(path)]).tolist()) == path:
            return PathFound(path, nearest[path], bug.names[0])
    return PathFound(path, nearest[path])


def is_a_heading(path: Path, lesson: Lesson) -> bool:
    """Whether it could be only the list of the states, repeated."""
    n = len(lesson.states)
    return len(set(path[:n])) == n and path[n:] == path[:-n]


def _is_an_echo(path: Path, lesson: Lesson) -> bool:
    """Whether it repeats the lesson's observations or its known states."""
    names, numbered = tuple(lesson.states[j] for j in path), (tuple(str(j + first) for j in path) for first in (0, 1))
    return lesson.words in (names, *numbered) or names == lesson.known_states or path == lesson.sequences[0]


def _distinct_runs(text: str, lesson: Lesson) -> Iterator[tuple[Path, bool]]:
    """Each run of the right length, and whether it is plainly a path and no chance meeting of labels."""
    names = sorted((name for name in lesson.states if not name.isalnum()), key=len, reverse=True)
    pattern = re.compile("|".join([*map(re.escape, names), r"[0-9]*\.[0-9]+(?:e[-+]?[0-9]+)?|[0-9]+\.|\w+"]))
    silent = set() if lesson.is_plain else {node.name for node in lesson.network.nodes if node.silent}

    def words_of(pieces: Iterable[str]) -> list[list[str]]:
        return [[word for word in pattern.findall(piece) if word not in silent] for piece in pieces]

    text, seen = _R_INDEX.sub("", text), set[Path]()
    lines, lists = words_of(text.split("\n")), words_of(re.findall(r"\[([^][]*+)\]", text))
    numerals = (
        [f"{j + first}{point}" for j in range(len(lesson.states))] for point in ("", ".", ".0") for first in (0, 1)
    )
    for spelling in (lesson.states, *numerals):
        for runs, is_plain in _runs(lines, lists, {name: j for j, name in enumerate(spelling)}, lesson):
            for path in _of_the_datas_length(runs, lesson):
                if path not in seen:
                    seen.add(path)
                    yield (
                        path,
                        is_plain and (spelling is lesson.states or ("." not in spelling[0] and len(set(path)) > 1)),
                    )


def _runs(
    lines: list[list[str]], lists: list[list[str]], numbers: dict[str, int], lesson: Lesson
) -> Iterator[tuple[list[Path], bool]]:
    """The runs of states in each way of printing them: in brackets, on a line, down a column, or as one word."""

    def runs_in(words: Sequence[str]) -> list[Path]:
        return [tuple(map(numbers.__getitem__, run)) for is_run, run in groupby(words, numbers.__contains__) if is_run]

    words, is_long = list(chain.from_iterable(lines)), len(lesson.observed) >= _LONG
    is_named = not any(name[0].isdecimal() for name in numbers)
    if not any(word[0] in numbers or word in numbers for word in words):
        return
    yield [run for each in lists if numbers.keys() >= set(each) for run in runs_in(each)], True
    yield [run for line in lines for run in runs_in(line)], is_named or is_long
    yield runs_in(words), is_long
    for stride in range(2, _WIDEST_TABLE + 1):
        columns = [words[first::stride] for first in range(stride)]
        is_beside_the_data = any(" ".join(lesson.text[0]) in " ".join(column) for column in columns)
        if is_long or is_beside_the_data:
            for runs in map(runs_in, columns):  # a column of labels repeats one state
                yield runs, is_named and is_beside_the_data and all(len(set(run)) > 1 for run in runs)
    if is_named:
        yield runs_in([word for word in words if word in numbers]), False
    joined, by_label = [], defaultdict[str, Path](tuple)
    for label, word in pairwise(["", *words]):
        if len(word) > 1 and numbers.keys() >= set(word):
            joined += runs_in(word)
            by_label[label] += joined[-1]
    yield from ((runs, is_named) for runs in (joined, list(by_label.values())))


def _of_the_datas_length(runs: Sequence[Path], lesson: Lesson) -> Iterator[Path]:
    """Whole runs, or one for each sequence in turn. Manning and Schütze's path has one state more."""
    steps, lengths = len(lesson.observed), list(map(len, lesson.spans))
    yield from (run for run in runs if len(run) == steps)
    if len(lengths) > 1:
        fitting = [run for run in runs if len(run) in lengths]
        groups = (fitting[first : first + len(lengths)] for first in range(len(fitting)))
        yield from (sum(group, ()) for group in groups if list(map(len, group)) == lengths)
    elif not lesson.has_stop:
        is_before = not lesson.is_plain and lesson.network.emits_on_arcs
        yield from (run[1:] if is_before else run[:-1] for run in runs if len(run) == steps + 1)
