"""The times from `start` to `end`."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import as_cells
from lagwise.reading.phrases import quoted
from lagwise.reading.request import Request
from lagwise.reading.times.assembly import Points, assembled
from lagwise.reading.times.stamps import Stamps
from lagwise.reading.times.zones import Zone

_LAST = np.timedelta64(1, "us")


def window(request: Request, points: Points, zone: Zone) -> tuple[Any, Any]:
    """The first and last point to keep, or None for no limit. A year, month or day is kept whole."""
    start, end = request.start, request.end
    low = None if start is None else _span(start, "--from", points, zone, request.weeks)[0]
    high = None if end is None else _span(end, "--to", points, zone, request.weeks)[1]
    if low is not None and high is not None and low > high:
        raise LagwiseError(f"--from {start} is after --to {end}. Swap them.")
    return low, high


def _span(given: Any, flag: str, points: Points, zone: Zone, weeks: str | None) -> tuple[Any, Any]:
    if points.dtype.kind == "f":
        try:
            return float(given), float(given)
        except (TypeError, ValueError):
            raise LagwiseError(f"The times are plain numbers, so {flag} takes one too, not {quoted(given)}.") from None
    if isinstance(given, dt.datetime) and given.time() == dt.time() and given.tzinfo is None:
        given = given.date()
    stamps = Stamps(as_cells([str(given)]))
    fields = stamps.fields("ymd")
    time = assembled(fields, 0, [], weeks)
    if "year" not in fields or np.isnat(time.points[0]):
        raise LagwiseError(f"{flag} must be a time such as 2020, 2020-Q2, 2020-03 or 2020-03-15, not {quoted(given)}.")
    first = last = time.points[0]
    if time.months is not None and time.months[0]:
        last = first.astype("M8[M]") + np.timedelta64(int(time.months[0]), "M") - _LAST
    elif "hour" not in fields:
        last = first + np.timedelta64(7 if "week" in fields and "weekday" not in fields else 1, "D") - _LAST
    if zone is None:
        return first, last
    if time.offsets is not None and not np.isnan(time.offsets[0]):
        zone = dt.timezone(dt.timedelta(minutes=time.offsets[0]))
    local = pd.DatetimeIndex([first, last]).tz_localize(zone, np.array([True, False]), "shift_forward")
    first, last = local.tz_convert(None).to_numpy()
    return first, last
