"""Fields to points in time."""

from __future__ import annotations

import datetime as dt
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.reading.cells import Ints, Mask
from lagwise.reading.notes import Doubt
from lagwise.reading.times.stamps import Fields

Points: TypeAlias = NDArray[Any]  # datetime64[us] with NaT, or float64 with NaN, where a cell is not a time
LEAP_YEAR = 2000  # stands in for a year that is not given
_YEARS_AHEAD = 10
_MONTHS_IN = {"half": 6, "quarter": 3, "period": 1, "month": 1}
_WEEKS = {"iso": "ISO weeks, which start on Monday", "cdc": "CDC weeks, which start on Sunday"}
_SUMMARY_PERIOD = 13  # M13 is the whole year

_DAY = np.timedelta64(1, "D")


class Times(NamedTuple):
    points: Points
    months: NDArray[np.int8] | None = None  # the length of each period: 12 for a year, 0 for under a month
    offsets: Floats | None = None  # minutes by which `points` are ahead of UTC; NaN where a cell does not say

    def take(self, rows: Ints | Mask) -> Times:
        return Times(*(None if each is None else each[rows] for each in self))  # type: ignore[arg-type]


def assembled(fields: Fields, century: int | None, notes: list[str], weeks: str | None = None) -> Times:
    good = fields["bad"] == 0
    if "point" in fields:
        points, months = fields["point"], None
    else:
        year = _years(fields, good, century, notes)
        points, months, valid = _dates(fields, year, weeks, notes)
        good &= valid & (year >= 1) & (year <= 9999)
    if "hour" in fields:
        clock, valid = _clock(fields)
        points, good = points + clock, good & valid
    return Times(np.where(good, points, np.datetime64("NaT", "us")), months, _offsets(fields))


def _years(fields: Fields, good: Mask, century: int | None, notes: list[str]) -> Ints:
    if "short_year" not in fields:
        return fields.get("year", np.full(len(good), LEAP_YEAR)).astype(np.int64)
    short, full = fields["short_year"], fields.get("year", np.full(len(good), -1))
    seen = np.unique(short[good & (short >= 0)])
    if not len(seen):
        return full.astype(np.int64)
    earliest = int(seen[np.diff(seen, prepend=seen[-1] - 100).argmax()])  # the one after the longest gap
    since = (short.astype(np.int64) - earliest) % 100
    length = int(((seen - earliest) % 100).max())
    if century is None:
        latest = int(full.max()) + 50 if full.max() > 0 else dt.date.today().year + _YEARS_AHEAD
        century = (latest - length - earliest) // 100 * 100
        notes.append(f"Took the year {earliest:02} to be {century + earliest} (see --century).")
    return np.where(short >= 0, century + earliest + since, full)


def _dates(fields: Fields, year: Ints, weeks: str | None, notes: list[str]) -> tuple[Points, NDArray[np.int8], Mask]:
    month, months = np.ones(len(year), np.int64), np.full(len(year), 12, np.int8)
    for name, length in _MONTHS_IN.items():
        if name in fields:
            given = (fields[name] >= 0) & ~((name == "period") & (fields[name] == _SUMMARY_PERIOD))
            month = np.where(given, (fields[name] - 1) * length + 1, month)
            months[given] = length
    valid = (month >= 1) & (month <= 12)
    start = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = start.astype("M8[D]")
    for name, whole in (("day", start), ("yearday", start.astype("M8[Y]") if "yearday" in fields else start)):
        if name in fields:
            given = fields[name] >= 0
            days = np.where(given, whole.astype("M8[D]") + (fields[name] - 1), days)
            if name == "yearday" or fields[name].max() > 28 or (fields[name] == 0).any():
                valid &= ~given | (days.astype(whole.dtype) == whole)
            months[given] = 0
    if "week" in fields:
        given = fields["week"] >= 0
        starts, exists = _week_starts(year, fields["week"], given & (fields["bad"] == 0), weeks, notes)
        days = np.where(given, starts + _DAY * (np.maximum(fields.get("weekday", 1), 1) - 1), days)
        valid &= ~given | exists
        months[given] = 0
    return days.astype("M8[us]"), months, valid


def _week_starts(year: Ints, week: Ints, given: Mask, system: str | None, notes: list[str]) -> tuple[Points, Mask]:
    """Unless the user says, ISO weeks, or the epidemiologists' if only those have every week 53 of the column."""
    january_4 = (year - 1970).astype("M8[Y]").astype("M8[D]") + 3 * _DAY
    readings = {}
    for name, first_day in (("iso", "Mon"), ("cdc", "Sun")):
        starts = np.busday_offset(january_4, 0, "backward", weekmask=first_day) + 7 * _DAY * (week - 1)
        readings[name] = starts, (starts + 3 * _DAY).astype("M8[Y]") == january_4.astype("M8[Y]")
    if system is None:
        system = next((name for name, (_, exists) in readings.items() if exists[given].all()), "iso")
        other = "cdc" if system == "iso" else "iso"
        notes.append(f"Took the weeks to be {_WEEKS[system]}. For {_WEEKS[other]}, give --weeks {other}.")
        if year_of_gap := _skipped_week_53(year[given], readings[system][0][given], readings[other][0][given]):
            notes.append(
                Doubt(
                    f"Week 53 of {year_of_gap} is absent, and became a missing value. That year has none among "
                    f"{_WEEKS[other]}. If those are the file's weeks, give --weeks {other}."
                )
            )
    elif (absent := given & (week == 53) & ~readings[system][1]).any():
        other = "cdc" if system == "iso" else "iso"
        remedy = f"Give --weeks {other}" if readings[other][1][given].all() else "Date those weeks by their first day"
        raise LagwiseError(f"Among {_WEEKS[system]}, {year[absent.argmax()]} has no week 53. {remedy}.")
    return readings[system]


def _skipped_week_53(year: Ints, taken: Points, other: Points) -> int | None:
    """A year after which the weeks have a gap as they were taken, and none in the other system."""
    taken, firsts = np.unique(taken, return_index=True)
    gaps = (np.diff(taken) == 14 * _DAY) & (np.diff(other[firsts]) == 7 * _DAY)
    return int(year[firsts[gaps.argmax()]]) if gaps.any() else None


def _clock(fields: Fields) -> tuple[NDArray[np.timedelta64], Mask]:
    hour, minute, second, fraction = (
        np.maximum(fields.get(name, 0), 0).astype(np.int64) for name in ("hour", "minute", "second", "fraction")
    )
    valid = (minute < 60) & (second <= 60)
    if "afternoon" in fields:
        halved = fields["afternoon"] >= 0
        valid = valid & (~halved | (hour <= 12))
        hour = np.where(halved, hour % 12 + 12 * fields["afternoon"], hour)
    seconds = 3600 * hour + 60 * minute + second
    dated = not fields.keys().isdisjoint(("day", "yearday", "point"))
    return (1_000_000 * seconds + fraction).astype("m8[us]"), valid & ((seconds <= 86400) | (not dated))


def _offsets(fields: Fields) -> Floats | None:
    offsets = None
    if "behind" in fields:
        size = 60 * np.maximum(fields.get("zone_hour", 0), 0) + np.maximum(fields.get("zone_minute", 0), 0)
        offsets = np.where((fields["behind"] >= 0) & (size < 24 * 60), size * (1 - 2 * fields["behind"]), np.nan)
    if "named_offset" in fields:
        named = np.where(fields["named_offset"] >= 0, fields["named_offset"] - 24 * 60, np.nan)
        if offsets is not None:
            return np.where(np.isnan(offsets), named, offsets)
        return named if np.nanmin(named) < np.nanmax(named) else None
    return offsets
