"""A series onto its time axis: in time order, with NaN at absent steps."""

from __future__ import annotations

import datetime as dt
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise.timeline.axis import Axis, Index
from lagwise.timeline.calendar import Calendar, Ints, Placed
from lagwise.timeline.freqs import calendar_of
from lagwise.timeline.indexes import as_index, index_of, points_of, times_of
from lagwise.timeline.inference import is_too_sparse, placed

if TYPE_CHECKING:
    from lagwise._base.series import Floats


def on_axis(values: Floats, labels: Index) -> tuple[Floats, Index, Axis | None]:
    """Labels that are not times stay as they are, and have no axis."""
    times: Any = times_of(labels)
    if times is None or not len(times):
        return values, labels, None
    try:
        return _on_times(values, labels, times)
    except LagwiseError as problem:
        # Text and the like were once only labels. In time order, they still serve as such.
        if times is labels or not times.is_monotonic_increasing or _are_date_objects(labels):
            raise
        warnings.warn(f"The rows of y are taken as even steps, with no dates. {problem}", LagwiseWarning, stacklevel=2)
        return values, labels, None


def _are_date_objects(labels: Index) -> bool:
    return labels.dtype == object and isinstance(labels[0], dt.date | np.datetime64 | pd.Period)


def _on_times(values: Floats, labels: Index, times: Any) -> tuple[Floats, Index, Axis | None]:
    if isinstance(times, pd.DatetimeIndex) and times.freq is not None and times.freq.n:
        if times.freq.n < 0:
            values, times = values[::-1].copy(), times[::-1]
        return values, times, Axis(freq=times.freq)
    if times.hasnans or times.has_duplicates:
        fault = "a missing date" if times.hasnans else f"the date {times[times.duplicated()][0]} more than once"
        raise LagwiseError(f"The index of y has {fault}. Give each value one date, for example with y.resample().")
    order = None if times.is_monotonic_increasing else times.argsort()
    rising = times if order is None else times[order]
    if times.dtype.kind in "if":
        found = placed(rising.to_numpy(np.int64))
        if found is None or is_too_sparse(found):
            return values, labels, None
        calendar = replace(found.calendar, unit="year")
        index, axis, positions = (
            index_of(calendar, found.length, times.dtype, times.name),
            Axis(calendar),
            found.positions,
        )
    else:
        index, axis, positions = dated_axis(rising)
    filled = np.full(len(index), np.nan)
    filled[positions] = values if order is None else values[order]
    return filled, index, axis


def dated_axis(times: Any) -> tuple[Index, Axis, Ints]:
    """For rising, distinct dates or periods: the labels of every step, the axis, and the step of each time."""
    if isinstance(times, pd.PeriodIndex):
        return _of_periods(times)
    if len(times) == 1:
        return times, Axis(), np.zeros(1, np.int64)
    points = points_of(times)
    found = placed(points, times.tz if points.dtype.kind == "M" else None)
    if found is None or is_too_sparse(found):
        raise _uneven(times)
    if found.calendar.unit == "number":  # of nanoseconds
        freq = pd.offsets.Nano(found.calendar.cycle)
        return pd.date_range(times[0], times[-1], freq=freq, name=times.name), Axis(freq=freq), found.positions
    index = (
        _with_own_labels(found, times)
        if found.moved
        else index_of(found.calendar, found.length, times.dtype, times.name)
    )
    return index, Axis(found.calendar, moved=found.moved), found.positions


def _with_own_labels(found: Placed, times: pd.DatetimeIndex) -> Index:
    points = found.calendar.points(np.arange(found.length)).copy()  # pandas may have lent it read-only
    points[found.positions] = points_of(times)
    return as_index(points, times.dtype, times.name)


def _of_periods(periods: pd.PeriodIndex) -> tuple[Index, Axis, Ints]:
    """The step is the period. Only days and shorter periods can have steps that never occur."""
    ordinals = periods.array.view("int64")
    positions, rest = np.divmod(np.asarray(ordinals - ordinals[0]), (periods[0] + 1).ordinal - periods[0].ordinal)
    if rest.any():
        raise _uneven(periods)
    own = calendar_of(periods.freq) if positions[-1] >= len(periods) else None
    if own and own.unit == "tick" and own.is_even and _is_within_timestamps(periods):
        found = placed(points_of(periods))
        if found and _has_closed_times(found.calendar) and not (found.moved or is_too_sparse(found)):
            index = index_of(found.calendar, found.length, periods.dtype, periods.name)
            return index, Axis(found.calendar), found.positions
    if is_too_sparse(Placed(Calendar("number", 1, 0), positions)):
        raise _uneven(periods)
    index = pd.period_range(periods[0], periods[-1], name=periods.name)
    return index, Axis(freq=periods.freq), positions


def _has_closed_times(calendar: Calendar) -> bool:
    return calendar.unit == "tick" and not calendar.is_even


def _is_within_timestamps(periods: pd.PeriodIndex) -> bool:
    return pd.Timestamp.min.year < periods[0].year and periods[-1].year < pd.Timestamp.max.year


def _uneven(times: Any) -> LagwiseError:
    if isinstance(times, pd.PeriodIndex):
        gaps = np.diff(times.astype(np.int64))
        span = f"{gaps.min()} to {gaps.max()} periods"
    else:
        spans = times[1:] - times[:-1]
        span = f"{spans.min()} to {spans.max()}"
    return LagwiseError(
        f"The dates of y are not evenly spaced: their steps run from {span}. "
        "Put them on a calendar, as in y.resample('D').mean(), or pass y.to_numpy() to ignore them."
    )
