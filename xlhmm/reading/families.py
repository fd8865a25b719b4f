"""The keys of a lesson that choose its kind of emission, and the rows that give a kind's parameters."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from xlhmm import limits
from xlhmm.lesson import values
from xlhmm.lesson.emissions import Allowed, Family
from xlhmm.lesson.emissions.categorical import CATEGORICAL
from xlhmm.lesson.emissions.gaussian import GAUSSIAN, Gaussian
from xlhmm.lesson.emissions.numeric import VARIANCE, WEIGHT, Numeric
from xlhmm.lesson.emissions.poisson import POISSON
from xlhmm.messages import InputError
from xlhmm.parsing.numbers import COMMA, POINT, plain_mark, read_number
from xlhmm.reading.alphabets import Numerals
from xlhmm.reading.entries import declared
from xlhmm.reading.parameters import Written, are_parameters, by_state, is_list_of_tables, written_parameters
from xlhmm.reading.rounding import summing_to_one
from xlhmm.reading.sequences import written_words

_FAMILIES: dict[str, Family] = {family.name: family for family in (CATEGORICAL, POISSON, GAUSSIAN)}
_VARIANCES = Allowed(1e-60, 1e30, "above 0, from 1e-60 to 1e30")
_OTHER_NAMES = {"normal": "gaussian", "discrete": "categorical"}


def read_family(document: dict[str, Any]) -> Family:
    name = values.as_text(document.get("family", CATEGORICAL.name), "family").lower()
    family = _FAMILIES[values.as_choice(_OTHER_NAMES.get(name, name), "family", "family", _FAMILIES)]
    if family.numbers and "symbols" in document:
        raise InputError(
            f'symbols is for symbols, and family = "{family.name}" is for numbers; leave one of the two out'
        )
    shared = values.as_flag(document.get("shared_sd", False), "shared_sd")
    mixtures = [row for row in _rows(document, family) if is_list_of_tables(row)]
    if family == GAUSSIAN:
        components = document.get("components", len(mixtures[0]) if mixtures else None)
        if mixtures:
            limits.at_most(limits.COMPONENTS, len(mixtures[0]), "components in a state", "use fewer")
        count = 0 if components is None else values.as_whole(components, "components", 1, limits.COMPONENTS)
        return Gaussian(shared, _features(document), count)
    asked = {"shared_sd": shared, "a mixture": mixtures} | {key: key in document for key in ("features", "components")}
    if key := next((key for key, is_asked in asked.items() if is_asked), None):
        raise InputError(f'{key} needs family = "gaussian", not {family.name}; change the family, or leave it out')
    return family


def _rows(document: dict[str, Any], family: Family) -> list[Any]:
    """What each state emits, unless that is written as a matrix."""
    emission = document.get("emission", [])
    if family.numbers:
        emission = by_state(emission, "emission", declared(document, "states", limits.STATES))
    if isinstance(emission, dict):
        return list(emission.values())
    return emission if is_list_of_tables(emission) else []


def _features(document: dict[str, Any]) -> tuple[str, ...]:
    """If they have no names, a list of means shows how many there are. With no emissions, the data do."""
    if isinstance(written := document.get("features"), str) and not re.search(r"[\s,]", written):
        written = [written]
    if written is not None and not isinstance(written, int):
        return declared({"features": written}, "features", limits.FEATURES)
    count = _unnamed_features(document) if written is None else values.as_whole(written, "features", 1, 10**9)
    limits.at_most(limits.FEATURES, count, "features", "use fewer")
    return tuple(f"x{number + 1}" for number in range(count)) if count > 1 else ()


def _unnamed_features(document: dict[str, Any]) -> int:
    def first(value: object) -> Any:
        return value[0] if isinstance(value, list) and value else None

    if "emission" in document:
        row = first(_rows(document, GAUSSIAN))
        component = first(row) if is_list_of_tables(row) else row
        example = component.get("mean") if isinstance(component, dict) else None
    else:
        example = first(document.get("observations") or first(document.get("sequences")))
    return len(example) if isinstance(example, list) else 1


def parameter_rows(rows: dict[str, object], place: str, family: Family, document: dict[str, Any]) -> list[list[float]]:
    """Each state's parameters, in a family of numbers. They are read as the observations in `document` are."""
    assert isinstance(family, Numeric)
    cells = [written_parameters(row, f"{place}.{state}", family) for state, row in rows.items()]
    texts = [(cell.place, cell.value) for row in cells for cell in row if isinstance(cell.value, str)]

    def number(cell: Written) -> float:
        value, mark = cell.value, None
        if isinstance(value, str) and cell.name != WEIGHT:
            value = value.strip().removesuffix("%")
            mark = plain_mark([value]) or _lesson_mark((cell.place, value), texts, family, document)
        if cell.name == VARIANCE:
            return math.sqrt(values.as_number(value, cell.place, _VARIANCES, mark))
        return values.as_number(value, cell.place, family.allowed(cell.name), mark)

    found = np.array([list(map(number, row)) for row in cells])
    for state, row in zip(rows, found if family.components else (), strict=False):
        row[: family.components] = summing_to_one(row[: family.components], f"{place}.{state}: the weight")
    return list(found.tolist())


def _lesson_mark(
    cell: tuple[str, str], parameters: list[tuple[str, str]], family: Family, document: dict[str, Any]
) -> str | None:
    """The decimal mark of a parameter such as 1,200, from the lesson's other numbers."""
    if read_number(cell[1], POINT) == read_number(cell[1], COMMA) or not family.numbers:
        return None
    numerals = Numerals((), allowed=family.numbers)
    sequences = written_words(document, numerals) if family.width == 1 else []
    observed = [("observations", word) for words in sequences for word in words]
    if any(COMMA in word for _, word in observed):
        return numerals.mark_of(observed)
    return replace(numerals, allowed=replace(family.numbers, whole=False)).mark_of([cell, *parameters, *observed])


def family_hint(emission: object) -> str:
    """What to add to a message, if the rows of a lesson in symbols look like another family's."""
    table = emission if isinstance(emission, dict) else {}
    rows = [table] if are_parameters(table) else table.values()
    keys = {"sd" if key == VARIANCE else key for row in rows if isinstance(row, dict) for key in row}
    named = (name for name, family in _FAMILIES.items() if family.numbers and keys == set(family.tables(())))
    return next((f'. For numbers, write family = "{name}" above the first [table]' for name in named), "")
