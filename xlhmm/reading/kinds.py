"""The kinds of model that a lesson file can ask for, and the keys that each takes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from xlhmm.lesson import values
from xlhmm.lesson.keys import SETTINGS
from xlhmm.lesson.model import TABLES, Lesson
from xlhmm.messages import InputError
from xlhmm.reading.counted_model import read_counted
from xlhmm.reading.data.options import Folder
from xlhmm.reading.floor_plan import read_map
from xlhmm.reading.model_rows import Model, WrittenModel
from xlhmm.reading.networks.chains import read_arc_emissions, read_first_order, read_second_order
from xlhmm.reading.networks.factors import read_factors
from xlhmm.reading.networks.interpolation import read_interpolation, with_written_text
from xlhmm.reading.networks.pair import read_pair, with_written_pairs
from xlhmm.reading.networks.profile import read_profile
from xlhmm.reading.observations import with_observations
from xlhmm.reading.plain_model import PLAIN_TABLES, read_plain

_DATA = ("observations", "sequences", "known_states", "clamped")
_NAMED = ("states", "symbols", "tied")


@dataclass(frozen=True)
class ModelKind:
    """One kind of model, as a lesson file asks for it."""

    name: str
    marks: tuple[str, ...]
    """The keys that ask for it."""
    read: Callable[[WrittenModel], Model]
    tables: tuple[str, ...] = TABLES
    """The keys that a scenario may give."""
    others: tuple[str, ...] = (*TABLES, *_NAMED, *_DATA)
    """The further keys that it takes, besides those of every lesson."""
    with_data: Callable[[dict[str, Any], Lesson, Folder | None], Lesson] = with_observations


_PLAIN_KIND = ModelKind("a plain model", (), read_plain, PLAIN_TABLES)
_TIED = ModelKind("tied rows", ("tied",), read_first_order)
_KINDS = (
    ModelKind("a map", ("map",), read_map, ("map", "prior"), ("prior", "actions", "room", "step_labels", *_DATA)),
    ModelKind(
        "a profile",
        ("alignment", "alignment_file", "match_threshold"),
        read_profile,
        ("pseudocount", *TABLES),
        ("pseudocount", "symbols", *_DATA),
    ),
    ModelKind(
        "a counted table",
        ("tagged", "tagged_file", "counts", "pseudocount", "stop"),
        read_counted,
        ("pseudocount", *TABLES),
        (*TABLES, "order", "states", "symbols", "room", "step_labels", *_DATA),
    ),
    ModelKind("second order", ("order",), read_second_order),
    ModelKind("arc emissions", ("emit_on",), read_arc_emissions),
    ModelKind("silent states", ("silent",), read_first_order),
    ModelKind("factored states", ("factors",), read_factors, ("factors", "emission"), ("emission", *_NAMED, *_DATA)),
    ModelKind(
        "interpolation",
        ("training", "training_file", "weights"),
        read_interpolation,
        ("weights",),
        _DATA,
        with_written_text,
    ),
    ModelKind("a pair HMM", ("pairs",), read_pair, others=(*TABLES, *_NAMED), with_data=with_written_pairs),
    ModelKind(
        "a table for each action",
        ("actions",),
        read_plain,
        PLAIN_TABLES,
        (
            *PLAIN_TABLES,
            "states",
            "symbols",
            "family",
            "shared_sd",
            "features",
            "components",
            "room",
            "step_labels",
            *_DATA,
        ),
    ),
)
_SHARED = (
    *(key for key, setting in SETTINGS.items() if setting.of_every_kind),
    *("format", "my_path", "compare", "scenarios", "questions"),
)
_MODEL_KEYS = tuple(dict.fromkeys(key for kind in (_TIED, *_KINDS) for key in (*kind.others, *kind.marks)))
KEYS = (*_MODEL_KEYS, *_SHARED)
"""Every key of a lesson file, but for the options that say how to read its data file."""
_PLAIN: dict[str, object] = {
    "order": 1,
    "emit_on": "states",
    "silent": [],
    "tied": {},
    "family": "categorical",
    "counts": False,
    "clamped": False,
    "shared_sd": False,
}
"""The values that ask for nothing."""


def kind_of(document: dict[str, Any]) -> ModelKind:
    """A combination that no kind takes is refused by name."""
    values.as_whole(document.get("order", 1), "order", 1, 2)
    values.as_choice(document.get("emit_on", "states"), "emit_on", "place", ("states", "arcs"))
    given = [key for key, value in document.items() if key not in _PLAIN or value != _PLAIN[key]]
    asked = [(kind, key) for kind in (*_KINDS, _TIED) for key in kind.marks if key in given]
    if not asked:
        return _PLAIN_KIND
    kind, mark = asked[0]
    for key in given:
        if key not in (*_SHARED, *kind.marks, *kind.others):
            other = next((f" ({each.name})" for each, its in asked if its == key), "")
            remedy = "write prior for it" if key == "start" and "prior" in kind.others else "leave one of the two out"
            raise InputError(f"{key}{other} cannot be combined with {mark} ({kind.name}); {remedy}")
    return kind
