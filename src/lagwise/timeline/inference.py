"""The calendar that a set of times lies on. Files, series and panels all get theirs here."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lagwise.timeline.calendar import DAY, HOUR, Placed, Points, readings, unskipped_readings
from lagwise.timeline.even import nearly_on_ticks, on_counts, on_floats, on_ticks
from lagwise.timeline.months import is_plain, on_months
from lagwise.timeline.opening import on_open_times

MOST_ABSENT = 10  # steps of the calendar for each time given: past this, the times are irregular, not gappy
_FIRST_YEAR, _LAST_YEAR = 1500, 2200
MOST_YEARS = _LAST_YEAR - _FIRST_YEAR + 1


def placed(points: Points, zone: Any = None) -> Placed | None:
    """The coarsest calendar that holds rising, distinct times, or None if they are irregular.

    The times are numbers or datetime64[us]; with a zone, they are in UTC.
    """
    if points.dtype.kind == "M":
        return _on_clock(points) if zone is None else _in_zone(points, zone)
    return on_floats(points) if points.dtype.kind == "f" else on_counts("number", points)


def regular(points: Points, zone: Any = None) -> Placed | None:
    """As `placed`, but None if the step is doubtful. A file's times may be mistyped, so they must leave no doubt."""
    found = placed(points, zone)
    return None if found is None or found.doubtful else found


def are_years(numbers: Points) -> bool:
    """Distinct whole numbers, all in the span of years that series have."""
    if not (0 < len(numbers) <= MOST_YEARS and numbers.min() >= _FIRST_YEAR and numbers.max() <= _LAST_YEAR):
        return False
    return not (numbers % 1).any() and len(np.unique(numbers)) == len(numbers)


def is_too_sparse(found: Placed) -> bool:
    return found.length - 1 > MOST_ABSENT * len(found.positions)


def _on_clock(points: Points) -> Placed | None:
    monthly = on_months(points)
    if monthly and is_plain(monthly):
        return monthly
    ticks = points.view(np.int64)
    even = on_ticks(ticks)
    if even and even.length == len(ticks):
        return even
    regular = even is not None and not even.doubtful
    if not regular and (nearly := monthly or nearly_on_ticks(ticks)):
        return nearly
    opened = on_open_times(ticks, strays=regular)
    if opened and (opened.length < even.length if even else not opened.doubtful):
        return opened
    return even


def _in_zone(points: Points, zone: Any) -> Placed | None:
    """Steps are counted on the local clock or in elapsed time, whichever fits better. Days prefer the clock."""
    ticks = points.view(np.int64)
    elapsed = on_ticks(ticks)
    if elapsed and elapsed.length == len(ticks) and elapsed.calendar.cycle <= DAY // 2:
        return elapsed
    if not elapsed or elapsed.doubtful:
        elapsed = nearly_on_ticks(ticks) or elapsed
    shown, unskipped = readings(points, zone), unskipped_readings(points, zone)
    found = [_on_local_clock(each, zone) for each in ([shown, unskipped] if (shown != unskipped).any() else [shown])]
    local = min(filter(None, found), key=_misfit, default=None)
    rivals = (local, elapsed) if local and local.calendar.is_whole_days else (elapsed, local)
    return min(filter(None, rivals), key=_misfit, default=None)


def _on_local_clock(shown: Points, zone: Any) -> Placed | None:
    """None if a change of the clock would make two steps one, up to a year from the last."""
    found = _on_clock(shown) if (shown[1:] > shown[:-1]).all() else None
    if found is None or is_too_sparse(found):
        return None
    calendar = replace(found.calendar, zone=zone)
    if not calendar.is_whole_days:
        if calendar.is_even and calendar.cycle <= HOUR:
            return None
        year = (366 * DAY // calendar.cycle + 1) * len(calendar.marks)
        points = calendar.points(np.arange(found.length + year))
        if (points[1:] <= points[:-1]).any():
            return None
    return found._replace(calendar=calendar)


def _misfit(found: Placed) -> tuple[bool, int, bool]:
    return found.doubtful, found.length, found.moved
