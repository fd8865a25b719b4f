"""`xlhmm.from_hmmlearn`."""

from typing import Any

import numpy as np

from xlhmm.commands.loading import load_lesson
from xlhmm.lesson.model import Lesson
from xlhmm.messages import InputError, reading
from xlhmm.reading.documents import plain
from xlhmm.reading.values import as_list, as_whole


def from_hmmlearn(model: object, X: object, lengths: object = None) -> Lesson:
    """A lesson from one of hmmlearn's models, fitted or set by hand, and data in the form that its `fit` takes.

    The states and the symbols are numbered from 0, as hmmlearn numbers them.
    """
    with reading("from_hmmlearn"):
        tables = {key: _parameter(model, name) for key, name in (("start", "startprob_"), ("transition", "transmat_"))}
        if not hasattr(model, "emissionprob_"):
            raise InputError(f"the emissions of a {type(model).__name__} cannot be taught; use a CategoricalHMM")
        rows = as_list(plain(X, "X"), "X")
        steps = [_observation(row, number) for number, row in enumerate(rows)]
        sizes = [len(steps)] if lengths is None else as_list(plain(lengths, "lengths"), "lengths")
        ends = np.cumsum([as_whole(size, "an item of lengths", 1, max(1, len(steps))) for size in sizes]).tolist()
        if ends[-1:] != [len(steps)]:
            raise InputError(f"lengths sum to {sum(sizes)}, but X has {len(steps)} rows; make them agree")
    letters = getattr(model, "params", "ste")
    return load_lesson(
        {
            **tables,
            "title": f"{type(model).__name__} from hmmlearn",
            "emission": _parameter(model, "emissionprob_"),
            "sequences": [steps[start:end] for start, end in zip([0, *ends], ends, strict=False)],
            "frozen": [table for table in ("start", "transition", "emission") if table[0] not in letters],
        }
    )


def _parameter(model: object, name: str) -> Any:
    if not hasattr(model, name):
        raise InputError(
            f"the {type(model).__name__} has no {name}; give a model from hmmlearn, fitted or with that set"
        )
    return plain(getattr(model, name), name)


def _observation(row: Any, number: int) -> object:
    """A MultinomialHMM counts the symbols of each step, and one with a single trial is categorical."""
    if not isinstance(row, list):
        return row
    if len(row) == 1:
        return row[0]
    if row.count(1) == 1 and row.count(0) == len(row) - 1:
        return row.index(1)
    raise InputError(f"row {number} of X is {row[:12]}; each row must hold one observation, as X.reshape(-1, 1) does")
