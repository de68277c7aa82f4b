"""Between a calendar and the `freq` of pandas that has the same steps."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any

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
    every_nth_weekday,
)
from lagwise.timeline.inference import placed

if TYPE_CHECKING:
    from lagwise.timeline.axis import Index

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_EDGES = {MONTH_START: ("", "S"), MONTH_END: ("", "E"), FIRST_WEEKDAY: ("B", "S"), LAST_WEEKDAY: ("B", "E")}
_FEW_STEPS, _MANY_STEPS = 12, 600  # of a sample that shows a calendar: of long steps, and of the hours of some weeks
_MOST_CUSTOM_HOURS = 2000  # pandas checks such a freq label by label, which soon costs more than a fit
_LEAST_FILLED = 0.8  # of its calendar by such a sample, which holidays thin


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
