"""Dates and times as they label rows, and the order that they stand in."""

import re
from collections.abc import Sequence
from functools import lru_cache

_MONTHS = (
    "january januar janvier janv enero ene gennaio gen januari janeiro",
    "february februar février févr febrero febbraio februari fevereiro fev",
    "march märz mär mrz mars marzo maart mrt março",
    "april avril avr abril abr aprile",
    "may mai mayo maggio mag mei maio",
    "june juni juin junio giugno giu junho",
    "july juli juillet juil julio luglio lug julho",
    "august août agosto ago augustus",
    "september sept septembre septiembre settembre setembro",
    "october oktober okt octobre octubre ottobre ott outubro",
    "november novembre noviembre novembro",
    "december dezember dez décembre déc diciembre dic dicembre dezembro",
)
_MONTH = {name: n for n, names in enumerate(_MONTHS, 1) for name in (names[:3], *names.split())}
_WEEKDAY = re.compile(r"(?i)\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_CLOCK = re.compile(
    r"(?i)(?:^|[ T])([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]{1,9})?))? ?(?:([ap])\.?m\.?)?"
    r"(?: ?(?:Z|UTC|GMT)?(?:([-+][0-9]{2})(?::?[0-9]{2})?)?| [A-Z]{3,4})$"
)
_DOTTED_CLOCK = re.compile(r"(?<=[0-9])([ T][0-9]{1,2})\.([0-9]{2})\.([0-9]{2})$")
_PERIOD = re.compile(r"(?i)(?<![a-z])(?:[QHMWS]|Qtr|week |KW ?)([0-9]{1,2})(?![0-9])|\b([1-4])Q(?=[0-9])")
_FILLER = re.compile(r"(?<=[0-9])(st|nd|rd|th)\b|\b(of|de)\b|[年月日]")
_SEASON = re.compile(r"([0-9]{4})[-–/]([0-9]{4}|[0-9]{2})")
_UNIX_TIME = re.compile(r"(1[0-9]{9})([0-9]{3})?")
_PACKED = re.compile(r"((?:1[6-9]|20)[0-9]{2})([01][0-9])([0-3][0-9])?")
_ORDERS = ("ymd", "dmy", "mdy", "ym", "my", "md", "dm", "m", "y", "")
_RANGES = {"y": range(1000, 2200), "m": range(1, 13), "d": range(1, 32)}
_CENTURY_BREAKS = (0, 50, 80)
"""A year of two digits that is under one of these may belong to the next century."""

Moment = tuple[float, ...]
"""The year, month, day and second. One that the label leaves out is 0."""


@lru_cache(maxsize=65_536)
def _moments(label: str) -> dict[str, Moment]:
    """What the label means under each order of year, month and day that it fits."""
    if len(label) > 60:
        return {}
    if unix := _UNIX_TIME.fullmatch(label):
        return {"y": (1970, 0, 0, float(f"{unix[1]}.{unix[2] or 0}"))}
    weekday, text, second = _WEEKDAY.search(label), _WEEKDAY.sub("", label), 0.0
    text = _DOTTED_CLOCK.sub(r"\1:\2:\3", text)
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + (12 if clock[4] in "pP" else 0) if clock[4] else int(clock[1])
        second = (hour - int(clock[5] or 0)) * 3600 + int(clock[2]) * 60 + float((clock[3] or "0").replace(",", "."))
        text = text[: clock.start()]
    if packed := _PACKED.fullmatch(text):
        text = " ".join(filter(None, packed.groups()))
    fields = _fields(text)
    if fields is None or not (fields or weekday or clock):
        return {}
    if not fields:
        return {"": (0, 0, "mon tue wed thu fri sat sun".index(weekday[0][:3].lower()) if weekday else 0, second)}
    found: dict[str, Moment] = {}
    if (season := _SEASON.fullmatch(text)) and (len(season[2]) == 4 or (int(season[1]) + 1) % 100 == int(season[2])):
        found["y"] = (int(season[1]), 0, 0, 0)
    for order in _ORDERS:
        if len(order) == len(fields) and all(map(_fits, fields, order)):
            parts = {part: int(field.lstrip("m")) for part, field in zip(order, fields, strict=True)}
            found[order] = (parts.get("y", 0), parts.get("m", 0), parts.get("d", 0), second)
    return found


def _fields(text: str) -> list[str] | None:
    """The numbers in a date, with an m before a named month, quarter or week. None if it has other words."""
    if re.search("[0-9] -[0-9]", text):  # that is a minus sign
        return None
    text = _PERIOD.sub(lambda period: f" ~{period[1] or period[2]} ", _FILLER.sub(" ", text))
    fields = []
    for token in re.findall(r"~?[0-9]+|[^\W0-9_]+|[^-/.,:'_ ]|,(?! )", text.casefold()):
        if token in _MONTH:
            fields.append(f"m{_MONTH[token]}")
        elif re.fullmatch("~?[0-9]+", token):
            fields.append(token.replace("~", "m"))
        else:
            return None
    return fields


def _fits(field: str, part: str) -> bool:
    if field.startswith("m"):
        return part == "m"
    return (part == "y" and len(field) == 2) or ((len(field) == 4 or len(field) < 3) and int(field) in _RANGES[part])


@lru_cache(maxsize=65_536)
def is_date(label: str) -> bool:
    """Whether it is a date, a month, a quarter, a weekday or a time. A bare number must be such as 2002 or 200207."""
    if re.fullmatch(r"[-+]?[0-9]*+[.,]?[0-9]*+", label):
        return bool(re.fullmatch("(1[0-9]{3}|2[01][0-9]{2})[0-9]+|(1[6-9]|2[01])[0-9]{2}", label) and _moments(label))
    return bool(_moments(label))


def has_year(label: str) -> bool:
    """Whether it is a date with a year, however it is read. `Dec 31` may have none."""
    return is_date(label) and all("y" in order for order in _moments(label))


def timelines(labels: Sequence[str]) -> list[list[Moment]]:
    """The labels as moments, once for each way of reading them that fits them all: 01/02 is a day of two months."""
    readings = [_moments(label) for label in labels]
    found: list[list[Moment]] = []
    for order in _ORDERS:
        if all(order in each for each in readings):
            moments = [each[order] for each in readings]
            breaks = _CENTURY_BREAKS if "y" in order and moments[0][0] < 100 else (0,)
            found += [[(year + 100 if year < at else year, *rest) for year, *rest in moments] for at in breaks]
    return found
