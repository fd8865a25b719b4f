"""The steps that a series skips, to judge by the times of its rows."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import median_low

import numpy as np

from xlhmm.parsing.cells import numbered
from xlhmm.parsing.dates import Moment, has_year, is_date, timelines
from xlhmm.parsing.numbers import POINT, read_number

_DAY = 86_400
_JITTER = 0.2
"""A row may be this part of a step early or late."""
_LONGEST_HOLIDAY = 4
"""In working days."""

_Pairs = list[tuple[Moment, Moment]]


def time_as_number(label: str) -> float | None:
    """3 for `3`, `t3` or `Day 3`."""
    found = numbered(label)
    return found[1] if found and found[0].isalpha() else read_number(label.replace(",", POINT), POINT)


def skipped_steps(pairs: Sequence[tuple[str, str]]) -> list[int]:
    """How many steps are skipped between each pair of times, under the reading of them all that skips fewest.

    Time that steps back has begun a new day or year, and skips nothing. Where many rows share a time, or keep to no
    regular step, they are events, and none is skipped either.
    """
    labels = [label for pair in pairs for label in pair]
    readings: list[list[int]] = []
    if labels and all(map(is_date, labels)):
        lines = [list(zip(line[::2], line[1::2], strict=True)) for line in timelines(labels)]
        falls = [sum(after < before for before, after in line) for line in lines]
        for line, count in zip(lines, falls, strict=True):
            readings += _on_each_calendar(line, has_year(labels[0])) if count == min(falls) else []
    elif len(times := [time for time in map(time_as_number, labels) if time is not None]) == len(labels):
        readings.append(_skipped([after - before for before, after in zip(times[::2], times[1::2], strict=True)]))
    return min(readings, key=sum, default=[0] * len(pairs))


def _skipped(intervals: Sequence[float], in_whole_units: bool = True) -> list[int]:
    """A step is the usual interval, or else the shortest, or else the most whole units that go into them all."""
    forward = [interval for interval in intervals if interval > 0]
    if forward and 5 * intervals.count(0) <= len(intervals) and math.isfinite(sum(map(abs, intervals)) / min(forward)):
        are_whole = in_whole_units and all(interval % 1 == 0 for interval in forward)
        for step in (median_low(forward), min(forward), *([math.gcd(*map(int, forward))] if are_whole else [])):
            off_step = sum(abs(each / step - max(1, round(each / step))) > _JITTER for each in forward)
            if 10 * off_step < len(forward):
                return [max(0, round(interval / step) - 1) for interval in intervals]
    return [0] * len(intervals)


def _on_each_calendar(pairs: _Pairs, has_years: bool) -> Iterator[list[int]]:
    """The steps skipped if a step is measured in years, in parts of a year, or in days and hours."""
    if all(before[0] != after[0] for before, after in pairs):
        yield _skipped([after[0] - before[0] for before, after in pairs])
    has_days = any(moment[2] or not moment[1] for pair in pairs for moment in pair)
    if not has_days or all(before[:2] != after[:2] for before, after in pairs):
        latest = 12 if has_days else max(moment[1] for pair in pairs for moment in pair)
        periods = next((count for count in (2, 4, 12) if latest <= count), 52)  # halves, quarters, months or weeks
        yield _skipped([(b[0] - a[0]) * max(periods, a[1]) + b[1] - a[1] for a, b in pairs])
    if has_days and all(moment[1] <= 12 for pair in pairs for moment in pair):
        days = [(_day_number(before), _day_number(after)) for before, after in pairs]
        yield _with_hours(pairs, [after - before for before, after in days])
        if has_years and (working := _working_days(days)):
            yield _with_hours(pairs, working)


def _day_number(moment: Moment) -> int:
    """A count of days. A year of two digits is from 1950 to 2049."""
    year, month, day, _ = map(int, moment)
    if not month:
        return 365 * year + day
    return date(year if year > 999 else 1950 + (year - 50) % 100, month, 1).toordinal() + day - 1


def _working_days(days: list[tuple[int, int]]) -> list[int] | None:
    """The working days from each day to the next, less holidays. None unless these are working-day data."""
    starts, ends = (np.array(days) - date(1970, 1, 1).toordinal()).astype("datetime64[D]").T
    if not (np.is_busday(starts).all() and np.is_busday(ends).all()):
        return None
    working: list[int] = np.busday_count(starts, ends).tolist()
    calendar = [after - before for before, after in days]
    holidays = [count - 1 if 1 < count <= _LONGEST_HOLIDAY + 1 else 0 for count in working]
    if working != calendar and sum(holidays) <= min(2, (len(days) + 1) // 3) + len(days) // 10 and min(working) <= 1:
        return [count - holiday for count, holiday in zip(working, holidays, strict=True)]
    over_a_weekend = (1, 3) in zip(working, calendar, strict=True)
    return working if over_a_weekend else None


def _with_hours(pairs: _Pairs, days: list[int]) -> list[int]:
    """If each day has rows at the same hours, the night between the last and the first is no gap."""
    seconds = [after[3] - before[3] for before, after in pairs]
    within_a_day = [second for second, day in zip(seconds, days, strict=True) if not day]
    if not within_a_day:
        return _skipped(days)
    hours = {moment[3] for pair in pairs for moment in pair}
    length = max(hours) - min(hours) + median_low(within_a_day) if len(hours) <= len(pairs) else _DAY
    intervals = [day * min(length, _DAY) + second for second, day in zip(seconds, days, strict=True)]
    return _skipped(intervals, in_whole_units=False)
