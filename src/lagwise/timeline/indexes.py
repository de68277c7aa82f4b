"""Between pandas and calendars: which labels are times, the index of a calendar, and the calendar of a `freq`."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from lagwise.timeline.calendar import (
    DAY,
    EVERY_DAY,
    FIRST_MONDAY,
    FIRST_WEEKDAY,
    HOUR,
    LAST_WEEKDAY,
    MINUTE,
    MONTH_END,
    MONTH_START,
    WEEK,
    WEEKDAYS,
    Calendar,
    Day,
    Points,
    every_nth_weekday,
    instants,
    readings,
    unskipped_readings,
)
from lagwise.timeline.inference import MOST_YEARS, are_years, placed

if TYPE_CHECKING:
    from lagwise.timeline.axis import Index

_ISO = r"\d{4}(?:-\d\d(?:-\d\d(?:[T ]\d\d.*)?)?)?"
_OFFSET = r"(:\d\d(?:\.\d+)?) ?(?:Z|[+-]\d\d(?::?\d\d)?)$"
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_EDGES = {MONTH_START: ("", "S"), MONTH_END: ("", "E"), FIRST_WEEKDAY: ("B", "S"), LAST_WEEKDAY: ("B", "E")}
_FEW_STEPS, _MANY_STEPS = 12, 600  # of a sample that shows a calendar: of long steps, and of the hours of some weeks
_MOST_CUSTOM_HOURS = 2000  # pandas checks such a freq label by label, which soon costs more than a fit
_LEAST_FILLED = 0.8  # of its calendar by such a sample, which holidays thin


def times_of(labels: Any) -> Index | None:
    """The labels as a DatetimeIndex, a PeriodIndex or years, whatever held them. None if they are not times."""
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return labels
    if not isinstance(labels, pd.Index) or isinstance(labels, pd.MultiIndex) or not len(labels):
        return None
    if isinstance(labels[0], str):
        return _of_text(labels) if re.fullmatch(_ISO, labels[0]) else None
    if isinstance(labels, pd.CategoricalIndex) or labels.dtype == object:
        labels = pd.Index(np.asarray(labels, object), name=labels.name, tupleize_cols=False).infer_objects()
        if isinstance(labels, pd.PeriodIndex):
            return labels
    if labels.dtype.kind == "M":
        return pd.DatetimeIndex(labels)
    if labels.dtype.kind in "iuf":
        return _years(labels)
    return parsed(labels) if pd.api.types.infer_dtype(labels) in ("date", "datetime") else None


def _of_text(labels: Index) -> Index | None:
    """Names such as "1001" and "2012-13" only look like dates."""
    text = labels.astype(str)
    if not text.str.fullmatch(_ISO, na=False).all():
        return None
    if (text.str.len() == 4).all() and not are_years(text.astype(int).to_numpy()):
        return None
    dates = parsed(text)
    return None if dates.hasnans else dates


def parsed(labels: Index) -> pd.DatetimeIndex:
    """ISO text and date objects, with NaT for anything else.

    Times with offsets are given in UTC, unless they keep one time of day while the offset changes.
    """
    text = labels.astype(str)
    dates = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True).as_unit("us")
    if not text.str.replace(_OFFSET, "", regex=True).equals(text):
        local = parsed(text.str.replace(_OFFSET, r"\1", regex=True))
        return local if _times_of_day(local) == 1 < _times_of_day(dates) else dates
    return dates.tz_localize(None)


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


def with_freq(index: Index, freq: Any) -> Index:
    """Unless pandas cannot step so through these labels, as over a midnight that the clock skips."""
    if freq is None or not isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(freq, pd.offsets.CustomBusinessHour) and len(index) > _MOST_CUSTOM_HOURS:
        return index
    try:
        return pd.DatetimeIndex(index, freq=freq)
    except Exception:  # under pandas 2, pytz has errors of its own
        return index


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


def is_elapsed(freq: Any) -> bool:
    """Whether the steps are of a fixed length, whatever the clock does."""
    return isinstance(freq, pd.offsets.Tick) and not isinstance(freq, pd.offsets.Day)


@lru_cache(maxsize=64)
def calendar_of(freq: Any) -> Calendar | None:
    """A calendar with the steps of a `freq`, holidays aside, but from an origin of its own."""
    if is_elapsed(freq):
        return Calendar("tick", freq.nanos / 1000 if freq.nanos % 1000 else freq.nanos // 1000, 0)
    if isinstance(freq, pd.offsets.BusinessDay) and freq.n > 1:
        return every_nth_weekday(freq.n)
    try:
        sample = pd.date_range("2001-01-01", periods=_FEW_STEPS, freq=freq, unit="us")
        if np.ptp(sample.to_numpy()) < np.timedelta64(_FEW_STEPS - 1, "W"):
            sample = pd.date_range("2001-01-01", periods=_MANY_STEPS, freq=freq, unit="us")
    except (ValueError, OverflowError):
        return None
    found = placed(sample.to_numpy())
    return found.calendar if found and len(sample) >= _LEAST_FILLED * found.length else None


def freq_of(calendar: Calendar, kind: Any) -> Any:
    """The `freq` of pandas that has the calendar's steps, or None."""
    if kind.kind != "M" or calendar.unit not in ("month", "tick"):
        return None
    if calendar.unit == "month":
        return _monthly_freq(calendar)
    if not calendar.is_even:
        return _business_freq(calendar)
    if calendar.cycle % DAY or (getattr(kind, "tz", None) and calendar.zone is None):
        return pd.tseries.frequencies.to_offset(pd.Timedelta(np.timedelta64(calendar.cycle, "us")))
    if calendar.cycle % WEEK:
        return pd.offsets.Day(calendar.cycle // DAY)
    return pd.offsets.Week(calendar.cycle // WEEK, weekday=(calendar.origin - FIRST_MONDAY) // DAY % 7)


def _monthly_freq(calendar: Calendar) -> Any:
    day, months = calendar.marks[0], calendar.cycle
    if len(calendar.marks) == 2:
        last = calendar.marks[1]
        if day == MONTH_START and last == Day(last.number) and last.number < 28:
            return f"SMS-{last.number}"
        return f"SME-{day.number}" if last == MONTH_END and day == Day(day.number) else None
    if not calendar.is_even:
        return None
    if day in _EDGES:
        business, edge = _EDGES[day]
        if months % 12 == 0:
            return f"{months // 12}{business}Y{edge}-{_MONTHS[calendar.origin % 12]}"
        if months == 3:
            return f"{business}Q{edge}-{_MONTHS[calendar.origin % 3 + (9 if edge == 'E' else 0)]}"
        return f"{months}{business}M{edge}"
    if day.weekmask == EVERY_DAY:
        return pd.DateOffset(months=months, day=day.number) if day.number > 28 else pd.DateOffset(months=months)
    if day.weekmask == WEEKDAYS:
        return None
    if day.roll == "backward":
        return pd.offsets.LastWeekOfMonth(months, weekday=day.weekmask.index("1"))
    return pd.offsets.WeekOfMonth(months, week=day.number // 7, weekday=day.weekmask.index("1"))


def _business_freq(calendar: Calendar) -> Any:
    if calendar.cycle > WEEK:
        return pd.offsets.BusinessDay(calendar.cycle // WEEK)
    if calendar.open_days is None:
        return None
    weekmask, times = calendar.open_days
    if len(times) == 1:
        return pd.offsets.BusinessDay() if weekmask == WEEKDAYS else pd.offsets.CustomBusinessDay(weekmask=weekmask)
    if (np.diff(times) != HOUR).any() or times[0] % MINUTE or len(times) == 24:
        return None
    start, end = (f"{ticks // HOUR % 24:02}:{ticks // MINUTE % 60:02}" for ticks in (times[0], times[-1] + HOUR))
    if weekmask == WEEKDAYS:
        return pd.offsets.BusinessHour(start=start, end=end)
    return pd.offsets.CustomBusinessHour(start=start, end=end, weekmask=weekmask)  # type: ignore[call-arg]
