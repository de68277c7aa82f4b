"""The step that a user means by a label such as "1983-02", 1899 or a Timestamp."""

from __future__ import annotations

import datetime as dt
import re
import reprlib
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import place
from lagwise.timeline.aligning import steps_to
from lagwise.timeline.axis import is_dated, is_yearly, labels_between, local_times
from lagwise.timeline.calendar import DAY, FIRST_MONDAY, WEEK, Calendar, Points
from lagwise.timeline.months import LATE_DAY

if TYPE_CHECKING:
    from lagwise._base.series import Observed

_NEAR = 0.25  # of a step: how far a rounded number may be from the label that it means


def position_of(series: Observed, label: Any, *, last: bool = False) -> int:
    """The step's number from 0, which may be past the series' end. With no labels, the label is that number.

    A label that spans several steps, as a month does of days, gives the first, or with `last` the last. One that falls
    between steps gives the step whose period holds it, or else the next; with `last`, the one before.
    """
    position = step_of(series, label, last=last)
    if position < 0:
        raise LagwiseError(f"The time {label} is before the series, which starts at {place(series, 0)}.")
    return position


def is_label(label: Any) -> bool:
    """Whether it could name a step of a series with dates, or of one with numbers."""
    try:
        return not isinstance(label, bool) and bool(np.isfinite(float(label)))
    except (TypeError, ValueError, OverflowError):
        pass
    try:
        _span(label, None)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def step_of(series: Observed, label: Any, *, last: bool = False) -> int:
    """As `position_of`, but some negative number for a time before the series."""
    return _of_date(series, label, last) if is_dated(series) else _of_label(series, label)


def last_step_until(series: Observed, label: Any) -> int:
    """The last step whose own time is not after the label, which may lie anywhere."""
    if is_dated(series):
        return _of_date(series, label, last=True, holding=False)
    calendar = series.axis.calendar if series.axis else None
    if calendar is None or calendar.cycle % 1:  # fractions of a unit may have been rounded
        return _of_label(series, label)
    return int((_number(series, label) - calendar.origin) // calendar.cycle)


def _of_label(series: Observed, label: Any) -> int:
    index: Any = series.index
    calendar, n = series.axis.calendar if series.axis else None, len(series.values)
    if index is not None and calendar is None and index.dtype.kind not in "iuf":
        matches = np.flatnonzero(index.astype(str) == str(label))
    elif index is not None and calendar is None:
        number = _number(series, label)
        matches = np.flatnonzero(np.isclose(index.to_numpy(float, na_value=np.nan), number, rtol=1e-9, atol=0))
        if not len(matches) and n > 1 and _continues(series) and number > index[-1]:
            return _whole(series, label, n - 1 + (number - index[-1]) * (n - 1) / (index[-1] - index[0]))
    else:
        origin, step = (calendar.origin, calendar.cycle) if calendar else (0, 1)
        return _whole(series, label, (_number(series, label) - origin) / step)
    if len(matches) != 1:
        raise _unknown(series, label)
    return int(matches[0])


def _continues(series: Observed) -> bool:
    """Whether plain numbers rise by one step."""
    labels: Any = labels_between(series, 0, len(series.values) + 1)
    gaps = np.diff(labels.to_numpy(float, na_value=np.nan))
    return bool(gaps[-1] > 0 and np.allclose(gaps, gaps[-1], rtol=_NEAR))


def _number(series: Observed, label: Any) -> float:
    if is_yearly(series) and (year := re.match(r"(\d{4})(-|$)", str(label))):
        return float(year[1])
    try:
        number = float(label)
    except (TypeError, ValueError, OverflowError):
        raise _unknown(series, label) from None
    if isinstance(label, bool) or not np.isfinite(number):
        raise _unknown(series, label)
    return number


def _whole(series: Observed, label: Any, position: float) -> int:
    if abs(position - round(position)) > _NEAR:
        raise _unknown(series, label)
    return round(position)


def _of_date(series: Observed, label: Any, last: bool, holding: bool = True) -> int:
    index: Any = series.index
    calendar, zone = series.axis.steps if series.axis else None, getattr(index, "tz", None)
    try:
        span = _span(label, zone)
    except (TypeError, ValueError, OverflowError):
        raise _unknown(series, label) from None
    unit: Any = "us"
    if calendar and calendar.is_whole_days:
        unit = "M" if calendar.unit == "month" and calendar.is_even else "D"
    reach = steps_to(series, _as_label(span[1], index)) + 1 if calendar else len(index)
    shown = local_times(series, 0, reach)
    assert shown is not None
    times, (low, high) = np.maximum.accumulate(shown), (each.tz_localize(None).to_datetime64() for each in span)
    if span[0].tz and zone and unit == "us":  # an offset tells apart the times that the clock shows twice
        instants: Any = labels_between(series, 0, reach)
        times, low, high = instants.tz_convert(None).to_numpy(), span[0].to_datetime64(), span[1].to_datetime64()
    times, low, high = (each.astype(f"M8[{unit}]") for each in (times, low, high))
    first, stop = int(np.searchsorted(times, low)), int(np.searchsorted(times, high, "right"))
    if first == reach:
        raise LagwiseError(f"The time {label} is too far after the series' end, {place(series, len(index) - 1)}.")
    if stop > first:
        return stop - 1 if last else first
    edge = "start" if index.dtype.kind == "O" else _edge(calendar, shown)
    if holding and edge == "end" and (first or times[0] - high < times[1] - times[0]):
        return first
    return first - 1 if last or not first or edge == "start" else first


def _span(label: Any, zone: Any) -> tuple[Any, Any]:
    """The first and the last Timestamp that the label covers. One with an offset is given in the zone."""
    import pandas as pd

    if isinstance(label, float) and label.is_integer():
        label = int(label)
    if not isinstance(label, dt.datetime | np.datetime64 | pd.Period):
        label = str(label).strip()
        if not re.fullmatch(r"\d{4}(\D.*)?", label):
            raise ValueError(label)
        label = pd.Timestamp(label) if re.search(r":\d\d.*[Z+-]", label) else pd.Period(label)
    if isinstance(label, pd.Period):
        return label.start_time, label.end_time
    moment = pd.Timestamp(label)
    if pd.isna(moment):
        raise ValueError(label)
    return (moment.tz_convert(zone) if moment.tz and zone else moment,) * 2


def _as_label(moment: Any, index: Any) -> Any:
    local = moment.tz_localize(None)
    return (
        local.to_period(index.freq) if index.dtype.kind == "O" else local.tz_localize(index.tz, False, "shift_forward")
    )


def _edge(calendar: Calendar | None, times: Points) -> str | None:
    """Whether months or weeks are dated by their "start" or their "end". Only weeks dated on Mondays start then."""
    if calendar and calendar.unit == "month":
        days = times.astype("M8[D]") - times.astype("M8[M]") + np.timedelta64(1, "D")
        return "end" if days.min() > np.timedelta64(1, "D") and days.max() >= np.timedelta64(LATE_DAY, "D") else "start"
    if calendar and calendar.is_even and calendar.cycle % WEEK == 0:
        return "start" if (times[:1].view(np.int64)[0] - FIRST_MONDAY) % WEEK < DAY else "end"
    return None


def _unknown(series: Observed, label: Any) -> LagwiseError:
    first, last = place(series, 0), place(series, len(series.values) - 1)
    return LagwiseError(
        f"{reprlib.repr(label)} is not a time of the series, which runs from {first} to {last}. Write it as these are."
    )
