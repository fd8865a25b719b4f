"""The ways to write the states' rates, or their weights, means and standard deviations."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from xlhmm.lesson import values
from xlhmm.lesson.emissions.numeric import VARIANCE, WEIGHT, Numeric
from xlhmm.messages import InputError, counted, listed

_COVARIANCES = ("cov", "covar", "covars", "covariance", "covariances")
_PARAMETER = re.compile(
    "(rate|lambda|λ|mean|mu|μ|sd|std|stde?v|sigma2?|σ|var|variance|cov\\w*|weight)s?_?", re.IGNORECASE
)
"""What people call them. Only some are keys of ours, but none is likely to be a state's name."""


class Written(NamedTuple):
    """One parameter, as the lesson has it."""

    name: str
    place: str
    value: object


def are_parameters(heads: Collection[str]) -> bool:
    return bool(heads) and all(map(_PARAMETER.fullmatch, heads))


def by_state(emission: object, place: str, states: Sequence[str] = ()) -> Any:
    """A list with an entry for each state, from `{mean = [1, 5], sd = [2, 1]}`. Any other form is left as it is."""
    if not isinstance(emission, dict) or not are_parameters(emission) or set(emission) == set(states):
        return emission
    if not any(isinstance(value, list) for value in emission.values()):
        return emission
    rows = _dealt_out(emission, place, "state")
    return [_dealt_out(row, place, "component") for row in rows] if WEIGHT in emission else rows


def _dealt_out(lists: dict[str, Any], place: str, owner: str) -> list[dict[str, Any]]:
    """The first of each list, the second of each, and so on. A lone number goes to all."""
    lengths = {key: len(value) for key, value in lists.items() if isinstance(value, list)}
    if len(set(lengths.values())) > 1:
        sizes = listed(f"{length} under {key}" for key, length in lengths.items())
        raise InputError(f"{place} has {sizes}; give each list one entry for each {owner}")
    return [
        {key: value[n] if key in lengths else value for key, value in lists.items()}
        for n in range(max(lengths.values(), default=1))
    ]


def is_list_of_tables(value: object) -> bool:
    """Whether it is like `[{rate = 1}, {rate = 5}]`, or a list of such lists, and so no matrix."""
    items = value if isinstance(value, list) else []
    return any(isinstance(each, dict) for item in items for each in (item if isinstance(item, list) else [item]))


def written_parameters(row: object, place: str, family: Numeric) -> list[Written]:
    """In the order of the family's columns. A row of a matrix has an entry under the label of each."""
    labels = [label for table in family.tables(()).values() for label in table]
    if isinstance(row, dict) and list(row) == labels:
        return [Written(label.split()[0], f"{place}.{label}", row[label]) for label in labels]
    if not family.components:
        components = [_component(row, place, family)]
    elif isinstance(row, list) and len(row) == family.components:
        components = [_component(each, f"{place}[{m}]", family) for m, each in enumerate(row, 1)]
    else:
        has = counted(len(row) if isinstance(row, list) else 1, "component")
        raise InputError(
            f"{place} has {has}, but each state of this mixture needs a list of {family.components}, "
            "each with its weight, mean and sd; fill it up with some of weight 0"
        )
    return [cell for name in family.tables(()) for component in components for cell in component[name]]


def _component(row: object, place: str, family: Numeric) -> dict[str, list[Written]]:
    names = list(family.tables(()))
    if covariance := next((key for key in values.as_mapping(row, place) if key.lower() in _COVARIANCES), None):
        raise _full_covariance(f"{place}.{covariance}")
    written = values.as_mapping(row, place, [*names, VARIANCE] if family.has_spread else names)
    if VARIANCE in written and "sd" in written:
        raise InputError(f"{place} has both sd and variance; give one of the two")
    keys = {name: VARIANCE if name == "sd" and VARIANCE in written else name for name in names}
    if lacking := next((key for key in keys.values() if key not in written), None):
        raise InputError(f"{place} has no {lacking}; give each state its {' and '.join(names)}")
    return {name: _by_feature(key, f"{place}.{key}", written[key], family) for name, key in keys.items()}


def _by_feature(key: str, place: str, value: Any, family: Numeric) -> list[Written]:
    """One number for the spread serves every feature."""
    if key == WEIGHT or (not isinstance(value, list) and (family.width == 1 or key != "mean")):
        return [Written(key, place, value)] * (1 if key == WEIGHT else family.width)
    items = value if isinstance(value, list) else [value]
    if key != "mean" and any(isinstance(item, list) for item in items):
        raise _full_covariance(place)
    if len(items) != family.width:
        features = counted(family.width, "feature") + (f": {listed(family.features)}" if family.features else "")
        raise InputError(f"{place} has {counted(len(items), 'number')}, but the lesson has {features}")
    return [Written(key, f"{place}[{d}]", item) for d, item in enumerate(items, 1)]


def _full_covariance(place: str) -> InputError:
    return InputError(
        f"{place}: a full covariance is not supported, since the features are independent within a component; "
        "give the diagonal under the key `variance`, and use a mixture for features that vary together"
    )
