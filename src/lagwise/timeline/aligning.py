"""Other times, such as those of a table or of new values, matched to a series' steps by label."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.timeline.axis import Index, is_dated, is_yearly, labels_between
from lagwise.timeline.calendar import DAY, EVERY_DAY, Ints
from lagwise.timeline.even import CLOCK_JITTER
from lagwise.timeline.months import MOST_DAYS_MOVED

if TYPE_CHECKING:
    from lagwise._base.series import Observed

_MOST_AHEAD = 100_000  # steps after a series' end among which a time is looked for


def shared_times(series: Observed, holder: Any, subject: str) -> Index | None:
    """The times of a pandas object in the series' own kind of label, or None unless both carry times.

    `subject` names the object in a message, as a plural.
    """
    if series.index is None or not (is_dated(series) or is_yearly(series)):
        return None
    if not isinstance(labels := getattr(holder, "index", None), sys.modules["pandas"].Index):
        return None
    from lagwise.timeline.indexes import times_of

    times = times_of(labels, zoned=getattr(series.index, "tz", None) is not None)
    if times is None:
        return None
    if times.hasnans or times.has_duplicates:
        fault = "a missing date" if times.hasnans else f"the date {times[times.duplicated()][0]} more than once"
        raise LagwiseError(f"{subject} have {fault}. Give each row one date.")
    converted: Index | None = _converted(times, series)
    if converted is None or converted.has_duplicates:
        raise LagwiseError(
            f"{subject} are labelled by {_kind(times)}, which cannot be matched to the series' {_kind(series.index)}. "
            "Label both in the same way, or pass an array to go by position."
        )
    return converted


def steps_at(series: Observed, times: Index, start: int, stop: int) -> Ints:
    """For each of the `shared_times`, its step among those from `start` up to `stop`, counted from `start`; or -1."""
    labels: Any = labels_between(series, start, stop)
    steps = np.asarray(labels.get_indexer(times))
    if (steps < 0).any() and (tolerance := _tolerance(series)) and labels.dtype.kind == "M":
        near = labels.as_unit("us").get_indexer(times, "nearest", tolerance=np.timedelta64(tolerance, "us"))
        alone = np.bincount(near + 1)[near + 1] == 1
        steps = np.where((steps < 0) & alone, near, steps)
    return steps


def steps_to(series: Observed, time: Any) -> int:
    """A number of steps from the series' start that reaches the time, or as many as are ever looked at."""
    n, ahead = len(series.values), 1
    most = max(_MOST_AHEAD, n)
    while ahead < most:
        last: Any = labels_between(series, n + ahead - 1, n + ahead)
        if last.dtype.kind != getattr(series.index, "dtype", last.dtype).kind or last[0] >= time:
            break
        ahead *= 2
    return n + ahead


def _converted(times: Any, series: Observed) -> Any:
    """A year or a period stands for any one date in it."""
    own: Any = series.index
    if is_yearly(series):
        return times if times.dtype.kind in "if" else times.year.astype(np.int64)
    if own.dtype.kind == times.dtype.kind == "M":
        if (own.tz is None) != (times.tz is None):
            return None
        try:
            return (times if own.tz is None else times.tz_convert(own.tz)).as_unit(own.unit)
        except ValueError:  # out of the range of nanoseconds
            return None
    if own.dtype.kind == "O" and times.dtype.kind == "M":
        return times.tz_localize(None).to_period(own.freq)
    if own.dtype == times.dtype:
        return times
    return _as_own_labels(times, series) if own.dtype.kind == "M" or times.dtype.kind in "if" else None


def _as_own_labels(spans: Any, series: Observed) -> Any:
    """Years or periods as the one label of the series that each holds. One that holds none keeps its own start."""
    import pandas as pd

    own: Any = series.index
    if spans.dtype.kind in "if":
        spans = pd.PeriodIndex([str(int(year)) for year in spans], freq="Y")
    if own.dtype.kind == "O":
        return spans.asfreq(own.freq) if own.year.is_unique and own.freqstr.startswith("Y") else None
    starts = spans.to_timestamp().tz_localize(own.tz, np.ones(len(spans), bool), "shift_forward")
    labels: Any = labels_between(series, 0, steps_to(series, starts.max()) + 1)
    holding = labels.tz_localize(None).to_period(spans.freq) if labels.dtype == own.dtype else None
    if holding is None or holding.has_duplicates:
        return None
    steps = holding.get_indexer(spans)
    return labels[steps].where(steps >= 0, starts.as_unit(own.unit))


def _tolerance(series: Observed) -> int:
    """In ticks: how far a time may be from its step, where the series' own times stray, as trading days do."""
    axis = series.axis
    if axis is None or axis.steps is None:
        return 0
    calendar = axis.steps
    if calendar.unit == "month":
        strays = axis.moved or any(day.weekmask != EVERY_DAY for day in calendar.marks)
        return MOST_DAYS_MOVED * DAY // len(calendar.marks) if strays else 0
    return int(2 * CLOCK_JITTER * calendar.grain) if axis.moved else 0


def _kind(times: Any) -> str:
    if times.dtype.kind == "M":
        return f"dates {'with no time zone' if times.tz is None else f'in {times.tz}'} ({times.dtype})"
    return f"periods of {times.freqstr}" if times.dtype.kind == "O" else "years"
