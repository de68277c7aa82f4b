"""A calendar: the rule that gives the time of every step, past or future. It needs no pandas unless it has a zone."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Points: TypeAlias = NDArray[Any]  # datetime64[us], or numbers

SECOND = 1_000_000  # ticks
MINUTE, HOUR, DAY, WEEK = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND, 604_800 * SECOND
FIRST_MONDAY = 4 * DAY  # of 1970
WEEKDAYS, EVERY_DAY = "1111100", "1111111"  # from Monday
_DAYS_A_YEAR = 365.25


class Day(NamedTuple):
    """A day of each month: the one with this number, or the last of a shorter month, moved to a day of `weekmask`."""

    number: int
    weekmask: str = EVERY_DAY
    roll: Literal["forward", "backward"] = "forward"

    def of(self, months: Ints) -> Points:
        first, following = (each.astype("M8[M]").astype("M8[D]") for each in (months, months + 1))
        days = np.minimum(first + np.timedelta64(self.number, "D"), following) - np.timedelta64(1, "D")
        return np.asarray(np.busday_offset(days, 0, self.roll, self.weekmask))


MONTH_START, MONTH_END = Day(1), Day(31)
FIRST_WEEKDAY, LAST_WEEKDAY = Day(1, WEEKDAYS), Day(31, WEEKDAYS, "backward")


@dataclass(frozen=True)
class Calendar:
    """Cycles of one length follow each other from `origin`, and each has a step at every mark.

    Hourly data have one mark in a cycle of an hour, and weekdays have five in a cycle of a week. Months and ticks
    (microseconds) count from 1970. A year is a plain number that is known to be one.
    """

    unit: Literal["month", "tick", "year", "number"]
    cycle: Any
    origin: Any
    marks: tuple[Any, ...] = (0,)  # rising: ticks into the cycle, or a `Day` of its first month
    clock: int = 0  # ticks after midnight, for months
    first: int = 0  # the mark of step 0
    zone: Any = None  # on whose clock the steps are counted; the points are then in UTC

    def shifted(self, steps: int) -> Calendar:
        cycles, first = divmod(self.first + int(steps), len(self.marks))
        return replace(self, origin=self.origin + cycles * self.cycle, first=first)

    def points(self, positions: Ints) -> Points:
        if self.unit == "month":
            points = self._days(positions).astype("M8[us]") + np.timedelta64(self.clock, "us")
        elif self.unit == "tick":
            points = np.asarray(self._counts(positions), np.int64).view("M8[us]")
        else:
            return self._counts(positions)
        return points if self.zone is None else instants(points, self.zone)

    def positions(self, ticks: Ints) -> Ints:
        """The last step at or before each reading of the calendar's own clock. Not for months."""
        cycles, rest = np.divmod(ticks - self.origin, self.cycle)
        return np.asarray(cycles * len(self.marks) + np.searchsorted(self.marks, rest, "right") - 1 - self.first)

    @property
    def is_even(self) -> bool:
        return len(self.marks) == 1

    @property
    def is_whole_days(self) -> bool:
        """Whether no day has two steps."""
        return self.unit == "month" or (self.unit == "tick" and self.grain % DAY == 0)

    @property
    def grain(self) -> Any:
        """The step of the even calendar that holds this one. Not for months."""
        return self.cycle if self.is_even else int(np.gcd.reduce([self.cycle, *np.diff(self.marks)]))

    @property
    def open_days(self) -> tuple[str, tuple[int, ...]] | None:
        """The days of the week that have steps, and the ticks after midnight of these, if every such day is alike."""
        if self.unit != "tick" or self.cycle != WEEK:
            return None
        days, times = np.divmod((self.origin - FIRST_MONDAY + np.array(self.marks)) % WEEK, DAY)
        weekmask, distinct = "".join(str(int(day in days)) for day in range(7)), tuple(np.unique(times).tolist())
        return (weekmask, distinct) if weekmask.count("1") * len(distinct) == len(self.marks) else None

    @property
    def seasons(self) -> tuple[float, ...] | None:
        """The periods that the calendar suggests, shortest first; () for yearly data, None if it does not say."""
        if self.unit == "year":
            return ()
        if self.unit == "number" or (self.unit == "tick" and self.grain < MINUTE):
            return None
        if self.unit == "month":
            periods = [12 * len(self.marks) / self.cycle]
        else:
            week = len(self.marks) * WEEK / self.cycle
            if self.grain >= DAY:
                periods = [week, _DAYS_A_YEAR * DAY * len(self.marks) / self.cycle]
            elif self.is_even:
                periods = [DAY / self.cycle, week]
            else:
                periods = [float(len(self.open_days[1])), week] if self.open_days else [week]
        return tuple(period for period in dict.fromkeys(periods) if period >= 2)

    @property
    def name(self) -> str | None:
        """The step in words: "daily", "every 15 minutes", "twice a month"."""
        if self.unit == "number":
            return None
        if self.unit == "tick":
            return _fixed_step(self.cycle) if self.is_even else self._open_times()
        if not self.is_even:
            return f"{_times(len(self.marks))} a month"
        months = self.cycle * 12 if self.unit == "year" else self.cycle
        longer = f"every {months:g} months" if months % 12 else f"every {months / 12:g} years"
        return {1: "monthly", 3: "quarterly", 12: "yearly"}.get(months, longer)

    def _open_times(self) -> str:
        if self.cycle > WEEK:
            return f"every {self.cycle // WEEK} weekdays"
        if self.open_days is None:
            return f"{_times(len(self.marks))} a week"
        weekmask, times = self.open_days
        days = "weekdays" if weekmask == WEEKDAYS else f"{weekmask.count('1')} days a week"
        if len(times) == 1:
            return days
        often = f"{_times(len(times))} a {'week' if weekmask.count('1') == 1 else 'day'}"
        return often if weekmask.count("1") in (1, 7) else f"{often}, {days}"

    def _counts(self, positions: Ints) -> Points:
        if self.is_even:
            return np.asarray(self.origin + self.marks[0] + self.cycle * positions)
        cycles, marks = np.divmod(positions + self.first, len(self.marks))
        return np.asarray(self.origin + self.cycle * cycles + np.array(self.marks)[marks])

    def _days(self, positions: Ints) -> Points:
        cycles, marks = np.divmod(positions + self.first, len(self.marks))
        days = np.array([day.of(self.origin + self.cycle * cycles) for day in self.marks])
        return np.asarray(days[marks, np.arange(len(marks))])


class Placed(NamedTuple):
    """Times on a calendar."""

    calendar: Calendar  # whose step 0 is the first time
    positions: Ints  # rising from 0
    moved: bool = False  # the times were near the calendar's points, not on them
    doubtful: bool = False  # single steps are rare, as when one stray time has halved the step

    @property
    def length(self) -> int:
        return int(self.positions[-1]) + 1


def every_nth_weekday(step: int, first: int = 0) -> Calendar:
    """From the weekday that is `first` weekdays after 1 January 1970."""
    days = np.busday_offset(np.datetime64(0, "D"), first + step * np.arange(5)).astype(np.int64) * DAY
    return Calendar("tick", step * WEEK, int(days[0]), tuple((days - days[0]).tolist()))


def instants(readings: Points, zone: Any) -> Points:
    """In UTC. A reading that the clock skips becomes the next one, and of one that it repeats, the first is taken."""
    import pandas as pd

    first = np.ones(len(readings), bool)
    return pd.DatetimeIndex(readings).tz_localize(zone, first, "shift_forward").tz_convert(None).to_numpy()


def readings(points: Points, zone: Any) -> Points:
    """What the zone's clock shows at these times in UTC."""
    import pandas as pd

    return pd.DatetimeIndex(points).tz_localize("UTC").tz_convert(zone).tz_localize(None).to_numpy()


def unskipped_readings(points: Points, zone: Any) -> Points:
    """As `readings`, but the moment at which the clock jumps forward keeps the time that it jumped from."""
    moment = np.timedelta64(1, "s")
    return np.asarray(np.minimum(readings(points, zone), readings(points - moment, zone) + moment))


def _fixed_step(ticks: float) -> str:
    units = (WEEK, "weekly", "weeks"), (DAY, "daily", "days"), (HOUR, "hourly", "hours")
    for length, single, plural in (*units, (MINUTE, "every minute", "minutes")):
        if ticks % length == 0:
            return single if ticks == length else f"every {ticks / length:g} {plural}"
    return "every second" if ticks == SECOND else f"every {ticks / SECOND:g} seconds"


def _times(count: int) -> str:
    return "twice" if count == 2 else f"{count:,} times"
