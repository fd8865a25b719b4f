"""The settings of a lesson file: each key once, with how it is read, which models it suits and when it is written.

To add one, give `Lesson` a field of that name with its default, and add a line to `SETTINGS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.emissions.numeric import VARIANCE
from xlhmm.lesson.model import ALGORITHMS, LOG_BASES, SHEETS, Lesson
from xlhmm.lesson.needs import ANY_MODEL, CHAIN, Need
from xlhmm.lesson.notation import NOTATIONS
from xlhmm.messages import InputError
from xlhmm.parsing.numbers import as_word

_AUTO = "auto"
"""How a file writes `scaling = None`."""


@dataclass(frozen=True)
class Setting:
    """A key whose value becomes the field of `Lesson` that has its name."""

    read: Callable[[object, str], object]
    """From the written value, and the place that a message is to name, to the field's value."""
    needs: Need = ANY_MODEL
    """What the model must be, for the key to be given."""
    always_written: bool = False
    """Whether a lesson file that xlhmm writes has it even at its default."""
    of_every_kind: bool = True
    """Otherwise the kinds of model that take it list it, in `reading/kinds.py`."""


def _scaling(value: object, place: str) -> bool | None:
    if value != _AUTO and not isinstance(value, bool):
        raise values.wrong(place, value, f'"{_AUTO}", true or false')
    return value if isinstance(value, bool) else None


def _frozen(value: object, place: str) -> tuple[str, ...]:
    return tuple("sd" if item == VARIANCE else values.as_text(item, place) for item in values.as_list(value, place))


def _log_base(value: object, place: str) -> str:
    return values.as_choice(as_word(value), place, "base", LOG_BASES)


def _notation(value: object, place: str) -> str:
    return values.as_choice(values.as_text(value, place).lower(), place, "notation", NOTATIONS)


def _sheets(value: object, place: str) -> tuple[str, ...]:
    """The first sheet is always there, so naming it does no harm."""
    names = [values.as_text(item, place).lower().replace(" ", "_") for item in values.as_list(value, place)]
    return tuple(values.as_choice(name, place, "sheet", SHEETS) for name in names if name != "trellises")


SETTINGS = {
    "title": Setting(values.as_prose, always_written=True),
    "description": Setting(values.as_prose, always_written=True),
    "step_name": Setting(values.as_name, always_written=True),
    "observation_name": Setting(values.as_name, always_written=True),
    "iterations": Setting(partial(values.as_whole, low=0, high=limits.ITERATIONS), always_written=True),
    "algorithm": Setting(partial(values.as_choice, kind="algorithm", choices=ALGORITHMS), always_written=True),
    "smoothing": Setting(values.as_smoothing, always_written=True),
    "frozen": Setting(_frozen, always_written=True),
    "scaling": Setting(_scaling, always_written=True),
    "as_printed": Setting(values.as_flag),
    "room": Setting(partial(values.as_whole, low=1, high=limits.STEPS), of_every_kind=False),
    "clamped": Setting(values.as_flag, of_every_kind=False),
    "horizon": Setting(partial(values.as_whole, low=1, high=limits.HORIZON), needs=CHAIN),
    "log_base": Setting(_log_base, needs=CHAIN),
    "notation": Setting(_notation),
    "sheets": Setting(_sheets),
    "learning": Setting(values.as_flag),
}


def read_settings(document: dict[str, Any], name: str) -> dict[str, Any]:
    """The fields of a lesson that do not depend on its tables, with defaults for the keys that are not given."""
    given = {key: setting.read(document[key], key) for key, setting in SETTINGS.items() if key in document}
    is_fixed = given.get("as_printed") or "map" in document
    learning = bool(given.get("learning", not is_fixed))
    if learning and is_fixed:
        key = "as_printed = true" if given.get("as_printed") else "[map]"
        raise InputError(f"{key} implies learning = false; leave one of the two out")
    check_iterations(given.get("iterations"), "iterations", learning)
    defaults = {key: getattr(Lesson, key) for key in SETTINGS if key != "title"}
    if not learning:
        defaults |= {"learning": False, "iterations": 0}
    if "title" not in given:
        defaults["title"] = values.as_prose(name, "title")
    return {"name": name} | defaults | given


def check_iterations(iterations: object, place: str, learning: bool) -> None:
    """Refuse iterations in a lesson that does not learn."""
    if iterations and not learning:
        raise InputError(
            f"{place} is {iterations}, but a lesson with learning = false or as_printed = true is never reestimated, "
            "and nor is a [map]; leave one of the two out"
        )


def written_settings(lesson: Lesson) -> dict[str, Any]:
    """A lesson's settings, as a lesson file has them."""
    written = {}
    for key, setting in SETTINGS.items():
        value = getattr(lesson, key)
        if setting.always_written or value != getattr(Lesson, key):
            written[key] = list(value) if isinstance(value, tuple) else value
    return written | {"scaling": _AUTO if lesson.scaling is None else lesson.scaling}
