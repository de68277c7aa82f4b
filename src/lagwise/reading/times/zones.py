"""Time zones and clock changes."""

import datetime as dt
import zoneinfo
from typing import Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Ints
from lagwise.reading.phrases import nearest, quoted
from lagwise.reading.request import Request
from lagwise.reading.times.assembly import Points, Times
from lagwise.reading.times.steps import is_whole_days
from lagwise.timeline.calendar import DAY

Zone = dt.tzinfo | None


def zoned(times: Times, series: Ints, rows: Ints, request: Request, notes: list[str]) -> tuple[Points, Zone]:
    """Times in UTC with the zone to show them in; or, for days and longer steps, as the wall clock has them."""
    zone, points = _zone(request.timezone), times.points
    good = ~np.isnan(points)
    if points.dtype.kind == "f" or not good.any() or (zone is None and times.offsets is None):
        return points, None
    if times.offsets is None or (zone is None and _is_one_clock_time(points[good])):
        if _is_one_clock_time(points[good]) or is_whole_days(request.every) or zone is None:
            return points, None
        return _localized(points, zone, series), zone
    instants = points - (60e6 * np.nan_to_num(times.offsets)).astype("m8[us]")
    if (unsaid := np.isnan(times.offsets) & good).any():  # some files give the offset only where the clocks change
        if zone is None:
            raise LagwiseError(
                f"The time in row {rows[unsaid.argmax()]} has no UTC offset, but others have. "
                "Name the zone of its clock with --timezone, or write all of them alike."
            )
        instants[unsaid] = _localized(points[unsaid], zone, series[unsaid])
        good = ~np.isnan(instants)
    if zone is not None:
        points = pd.DatetimeIndex(instants).tz_localize("UTC").tz_convert(zone).tz_localize(None).to_numpy()
    if _is_one_clock_time(points[good]) or is_whole_days(request.every):
        return points, None
    return instants, zone or _zone_of(times.offsets[good], notes)


def _zone(name: str | None) -> Zone:
    if name is None:
        return None
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        offer = nearest(name, sorted(zoneinfo.available_timezones()))
        raise LagwiseError(f"There is no time zone {quoted(name)}. {offer}") from None


def _zone_of(offsets: Any, notes: list[str]) -> dt.tzinfo:
    if np.ptp(offsets) == 0:
        return dt.timezone(dt.timedelta(minutes=offsets[0]))
    notes.append("The UTC offset changes, so the times are given in UTC (see --timezone).")
    return dt.UTC


def _is_one_clock_time(points: Points) -> bool:
    clock = points.view(np.int64) % DAY
    return bool((clock == clock[:1]).all())


def _localized(points: Points, zone: dt.tzinfo, series: Ints) -> Points:
    """Of a time that the clock shows twice, the first in the file is summer time, unless the newest comes first.

    One that it skips is NaT.
    """
    rising = np.count_nonzero(points[1:] > points[:-1]) >= np.count_nonzero(points[1:] < points[:-1])
    again = pd.DataFrame({"series": series, "point": points}).duplicated(keep="first" if rising else "last")
    local = pd.DatetimeIndex(points).tz_localize(zone, ambiguous=~again.to_numpy(), nonexistent="NaT")
    return local.tz_convert(None).to_numpy()
