"""Calendars of months: on any one day of each, or on several."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lagwise.timeline.calendar import (
    DAY,
    FIRST_WEEKDAY,
    LAST_WEEKDAY,
    MONTH_END,
    MONTH_START,
    WEEKDAYS,
    Calendar,
    Day,
    Ints,
    Placed,
    Points,
)
from lagwise.timeline.even import is_doubtful, on_counts

MOST_DAYS_MOVED = 7  # between the earliest and the latest day of the month that count as the same one
LATE_DAY = 23  # a date from this day of the month on closes its period, and an earlier one opens it
_LEAST_ON_THE_DAY = 0.7  # of the dates; holidays move the first trading day of up to three months a year
_DAYS_APART = 4  # of a month's steps, at least: the 28th and the 31st can be one step
_SHORTEST_STEP = 3  # days: from the last pentad of February, on the 26th, to March


def on_months(points: Points) -> Placed | None:
    if len(points) < 2 or np.diff(points[:1000]).min() < np.timedelta64(_SHORTEST_STEP, "D"):
        return None
    days, months = points.astype("M8[D]"), points.astype("M8[M]")
    numbers, months = (days - months).astype(np.int64) + 1, months.view(np.int64)
    if np.diff(months).all() and np.ptp(numbers) <= MOST_DAYS_MOVED:
        found = on_counts("month", months)
        nominal = MONTH_END if numbers.min() >= LATE_DAY else MONTH_START
        found = found._replace(calendar=replace(found.calendar, marks=(_day(days, months, numbers) or nominal,)))
    elif several := _several_a_month(days, months, numbers):
        found = several
    else:
        return None
    clocks = points.view(np.int64) % DAY
    calendar = replace(found.calendar, clock=0 if np.ptp(clocks) else int(clocks[0]))
    moved = bool((calendar.points(found.positions) != points).any())
    return None if moved and found.doubtful else found._replace(calendar=calendar, moved=moved)


def is_plain(found: Placed) -> bool:
    """Whether the months are beyond doubt. A few dates 28 days apart are also on the same weekday of their months."""
    day = found.calendar.marks[0]
    usual = day == Day(day.number) or day in (FIRST_WEEKDAY, LAST_WEEKDAY)
    return usual and found.calendar.is_even and not found.moved


def _several_a_month(days: Points, months: Ints, numbers: Ints) -> Placed | None:
    distinct = np.unique(numbers)
    marks = np.searchsorted(distinct[1:][np.diff(distinct) >= _DAYS_APART], numbers, "right")
    counts = np.bincount(marks)
    positions = (months - months[0]) * len(counts) + marks - marks[0]
    if len(counts) < 2 or counts.min() < max(counts.max() / 4, 2) or not np.diff(positions).all():
        return None
    rules = [_day(days[own], months[own], numbers[own]) for own in marks == np.arange(len(counts))[:, None]]
    if None in rules or is_doubtful(positions):
        return None
    return Placed(Calendar("month", 1, int(months[0]), tuple(rules), first=int(marks[0])), positions)


def _day(days: Points, months: Ints, numbers: Ints) -> Day | None:
    """The simplest rule that gives these dates. Trading days may stray from theirs, because of holidays."""
    for day in (MONTH_END, Day(int(numbers.max()))):
        if (day.of(months) == days).all():
            return day
    rules = []
    if np.is_busday(days).all():
        rules += [FIRST_WEEKDAY, LAST_WEEKDAY]
        for number in np.unique(numbers).tolist():
            rules += [Day(number, WEEKDAYS, "backward"), Day(number, WEEKDAYS)]
    weekday = np.bincount((days.view(np.int64) + 3) % 7).argmax()  # 1970 began on a Thursday
    weekmask = "".join("1" if day == weekday else "0" for day in range(7))
    rules += [Day(31, weekmask, "backward"), *(Day(number, weekmask) for number in (1, 8, 15, 22))]
    matches = [np.count_nonzero(day.of(months) == days) for day in rules]
    if max(matches) < _LEAST_ON_THE_DAY * len(days) or np.ptp(numbers) > MOST_DAYS_MOVED:
        return None
    return rules[int(np.argmax(matches))]
