"""The keys of a lesson that choose its kind of emission, and the rows that give a kind's parameters."""

from typing import Any

from xlhmm.lesson.emissions import Family
from xlhmm.lesson.emissions.categorical import CATEGORICAL
from xlhmm.lesson.emissions.gaussian import GAUSSIAN, SHARED_SD
from xlhmm.lesson.emissions.poisson import POISSON
from xlhmm.messages import InputError
from xlhmm.reading import values

_FAMILIES: dict[str, Family] = {family.name: family for family in (CATEGORICAL, POISSON, GAUSSIAN)}
_OTHER_NAMES = {"normal": "gaussian", "discrete": "categorical"}


def read_family(document: dict[str, Any]) -> Family:
    name = values.as_text(document.get("family", CATEGORICAL.name), "family").lower()
    family = _FAMILIES[values.as_choice(_OTHER_NAMES.get(name, name), "family", "family", _FAMILIES)]
    if family.numbers and (key := next((k for k in ("symbols", "tagged", "tagged_file") if k in document), None)):
        raise InputError(f'{key} is for symbols, and family = "{family.name}" is for numbers; leave one of the two out')
    if not values.as_flag(document.get("shared_sd", False), "shared_sd"):
        return family
    if family != GAUSSIAN:
        raise InputError(f'shared_sd needs family = "gaussian", but the family is {family.name}; leave it out')
    return SHARED_SD


def parameter_row(row: object, place: str, family: Family) -> list[float]:
    """One state's parameters, in a family of numbers."""
    names = list(family.tables(()))
    written = values.as_mapping(row, place, names)
    if lacking := next((name for name in names if name not in written), None):
        raise InputError(f"{place} has no {lacking}; give each state its {' and '.join(names)}")
    return [values.as_number(written[name], f"{place}.{name}", family.allowed(name)) for name in names]


def family_hint(emission: object) -> str:
    """What to add to a message, if the rows of a lesson in symbols look like another family's."""
    rows = emission.values() if isinstance(emission, dict) else ()
    keys = {key for row in rows if isinstance(row, dict) for key in row}
    named = (name for name, family in _FAMILIES.items() if family.numbers and keys == set(family.tables(())))
    return next((f'. For numbers, write family = "{name}" above the first [table]' for name in named), "")
