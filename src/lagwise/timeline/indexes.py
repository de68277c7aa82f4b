"""Between pandas' indexes and calendars: which labels are times, and the labels of a calendar's steps."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from lagwise.timeline.calendar import (
    Calendar,
    Points,
    instants,
    readings,
    unskipped_readings,
)
from lagwise.timeline.freqs import freq_of, is_elapsed, with_freq
from lagwise.timeline.inference import MOST_YEARS, are_years

if TYPE_CHECKING:
    from lagwise.timeline.axis import Index

_QUARTER, _WEEK = r"\d{4}[- ]?Q[1-4]", r"\d{4}-?W\d\d"
_PACKED = r"(?:19|20)\d{6}"  # 20210417. Other numbers of eight digits are more likely names.
_ISO = rf"\d{{4}}(?:[-/]\d\d(?:[-/]\d\d(?:[T ]\d\d.*)?)?)?|{_QUARTER}|{_WEEK}|{_PACKED}"
_OFFSET = r"(:\d\d(?:\.\d+)?) ?(?:Z|[+-]\d\d(?::?\d\d)?)$"


def times_of(labels: Any, *, zoned: bool | None = None) -> Index | None:
    """The labels as a DatetimeIndex, a PeriodIndex or years, whatever held them. None if they are not times.

    `zoned` is as in `parsed`.
    """
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return labels
    if isinstance(labels, pd.MultiIndex) and labels.nlevels == 1:
        return times_of(labels.get_level_values(0), zoned=zoned)
    if not isinstance(labels, pd.Index) or isinstance(labels, pd.MultiIndex) or not len(labels):
        return None
    if isinstance(labels[0], str):
        return _of_text(labels, zoned) if re.fullmatch(_ISO, labels[0]) else None
    if isinstance(labels, pd.CategoricalIndex) or labels.dtype == object:
        labels = pd.Index(np.asarray(labels, object), name=labels.name, tupleize_cols=False).infer_objects()
        if isinstance(labels, pd.PeriodIndex):
            return labels
    if labels.dtype.kind == "M":
        return pd.DatetimeIndex(labels)
    if labels.dtype.kind in "iuf":
        return _years(labels)
    return parsed(labels, zoned) if pd.api.types.infer_dtype(labels) in ("date", "datetime") else None


def _of_text(labels: Index, zoned: bool | None) -> Index | None:
    """Names such as "1001", and seasons such as "2010-11" and "2011-12", only look like dates."""
    text = labels.astype(str)
    if not text.str.fullmatch(_ISO, na=False).all():
        return None
    if (text.str.len() == 4).all() and not are_years(text.astype(int).to_numpy()):
        return None
    dates = parsed(text, zoned)
    are_seasons = len(text) > 1 and (text.str.len() == 7).all() and ((dates.year + 1) % 100 == dates.month).all()
    return None if dates.hasnans or are_seasons else dates


def parsed(labels: Index, zoned: bool | None = None) -> pd.DatetimeIndex:
    """ISO text and date objects, with NaT for anything else.

    Times with offsets are given in UTC if `zoned`, and otherwise as their clock showed them. Left open, the clock is
    taken only if the times keep one time of day while the offset changes.
    """
    text = _as_days(labels.astype(str))
    dates = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True).as_unit("us")
    if not text.str.replace(_OFFSET, "", regex=True).equals(text):
        local = parsed(text.str.replace(_OFFSET, r"\1", regex=True))
        if zoned is None:
            zoned = not _times_of_day(local) == 1 < _times_of_day(dates)
        return dates if zoned else local
    return dates.tz_localize(None)


def _as_days(text: Index) -> Index:
    """Quarters such as 2021Q2, and ISO weeks such as 2021-W15, as the dates of their first days."""
    first = str(text[0]) if len(text) else ""
    if re.fullmatch(_QUARTER, first):
        return text.str.replace(r"[- ]?Q([1-4])$", lambda found: f"-{3 * int(found[1]) - 2:02}-01", regex=True)
    if re.fullmatch(_WEEK, first):
        mondays = pd.to_datetime(text.str.replace("-", "") + "-1", format="%GW%V-%u", errors="coerce")
        return mondays.strftime("%Y-%m-%d")
    return text


def _times_of_day(dates: pd.DatetimeIndex) -> int:
    return int((dates - dates.normalize()).nunique())


def _years(labels: Index) -> Index | None:
    if len(labels) > MOST_YEARS or labels.hasnans or not are_years(labels.to_numpy(float)):
        return None
    years: Index = labels if labels.dtype in (np.int64, np.float64) else labels.astype(np.int64)
    return years


def points_of(times: Any) -> Points:
    """As `placed` takes them. Times finer than a microsecond, and durations, are counts of their own unit."""
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if isinstance(times, pd.DatetimeIndex):
        points = (times if times.tz is None else times.tz_convert(None)).to_numpy()
        is_finer = times.unit == "ns" and (points.view(np.int64) % 1000).any()
        return points.view(np.int64) if is_finer else points.astype("M8[us]", copy=False)
    return np.asarray(times.array.view("int64") if times.dtype.kind == "m" else times)


def as_index(points: Points, kind: Any, name: Any = None) -> Index:
    """The inverse of `points_of`, for labels of the dtype `kind`. It also takes the integers that pandas keeps."""
    index: Any
    if isinstance(kind, pd.PeriodDtype):
        if points.dtype.kind != "M":
            return pd.PeriodIndex.from_ordinals(points, freq=kind.freq, name=name)
        index = pd.DatetimeIndex(points, name=name).to_period(cast("Any", kind.freq))
    elif kind.kind == "M":
        zone = getattr(kind, "tz", None)
        unit: Any = kind.unit if zone else np.datetime_data(kind)[0]
        index = pd.DatetimeIndex(points if points.dtype.kind == "M" else points.view(f"M8[{unit}]"), name=name)
        index = index.as_unit(unit).tz_localize("UTC").tz_convert(zone) if zone else index.as_unit(unit)
    else:
        index = pd.Index(
            points.view(kind) if kind.kind == "m" else points.astype(kind, copy=False), name=name, copy=False
        )
    converted: Index = index
    return converted


def index_of(calendar: Calendar, count: int, kind: Any, name: Any = None) -> Index:
    """The labels of the first steps, with a `freq` if pandas has one for them."""
    if kind == np.int64:
        return pd.RangeIndex(calendar.origin, calendar.origin + count * calendar.cycle, calendar.cycle, name=name)
    freq = freq_of(calendar, kind)
    if freq is not None and calendar.unit == "tick" and calendar.is_even and calendar.zone is None:
        first: Any = as_index(calendar.points(np.zeros(1, np.int64)), kind)
        return pd.date_range(first[0], periods=count, freq=freq, unit=first.unit, name=name)
    return with_freq(as_index(calendar.points(np.arange(count)), kind, name), freq)


def continued(index: Any, freq: Any, steps: int) -> Index:
    """The next labels, by a `freq` of pandas."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    if index.tz is None or is_elapsed(freq):
        return pd.date_range(index[-1], periods=steps + 1, freq=freq, name=index.name, unit=index.unit)[1:]
    latest = index[-2:].tz_convert(None).to_numpy()
    shown = readings(latest, index.tz)
    back = len(shown) if unskipped_readings(latest, index.tz)[-1] != shown[-1] else 1  # a skipped time is no anchor
    ahead = pd.date_range(shown[-back], periods=steps + back, freq=freq, unit=index.unit)[back:]
    return with_freq(as_index(instants(ahead.to_numpy(), index.tz), index.dtype, index.name), freq)
