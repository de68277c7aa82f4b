"""Time axes: making them even, extending them, naming their points, and the seasons that they imply."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError

if TYPE_CHECKING:
    from lagwise._base.series import Floats

Index: TypeAlias = "pd.Index[Any]"

_MINUTE, _HOUR, _DAY = 60.0, 3600.0, 86400.0
_YEAR = 365.25 * _DAY
_MONTHS = {"Y": 12, "A": 12, "Q": 3, "M": 1}
_SECONDS = {"W": 7 * _DAY, "D": _DAY, "h": _HOUR, "min": _MINUTE, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_MOST_ABSENT = 10  # steps of the calendar for each date given: past this, the dates are irregular, not gappy


def on_even_axis(values: Floats, index: Index) -> tuple[Floats, Index]:
    """The series in time order on an even calendar, with NaN at absent dates. Other indexes are only labels."""
    if index.dtype == object and pd.api.types.infer_dtype(index, skipna=False) in ("date", "datetime"):
        index = pd.DatetimeIndex(index)
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or len(index) < 2:
        return values, index
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None and index.freq.n > 0:
        return values, index
    if index.hasnans or index.has_duplicates:
        fault = "a missing date" if index.hasnans else f"the date {index[index.duplicated()][0]} more than once"
        raise LagwiseError(f"The index of y has {fault}. Give each value one date, for example with y.resample().")
    if not index.is_monotonic_increasing:
        order = index.argsort()
        values, index = values[order], index[order]
    calendar = _calendar(index)
    if len(calendar) == len(index):
        return values, calendar
    filled = np.full(len(calendar), np.nan)
    filled[calendar.get_indexer(index)] = values
    return filled, calendar


def _calendar(index: Any) -> Index:
    """The coarsest even calendar that holds every date of a sorted index."""
    if isinstance(index, pd.PeriodIndex):
        steps, stride = np.diff(index.astype("int64")), (index[0] + 1).ordinal - index[0].ordinal
        if (steps % stride).any() or steps.sum() > _MOST_ABSENT * len(index) * stride:
            raise _uneven(steps.min(), f"{steps.max()} periods")
        return pd.period_range(index[0], index[-1], name=index.name)
    span = np.diff(index.astype("int64")).sum(dtype=float)  # a Timedelta of nanoseconds ends at 292 years
    inferred = pd.DatetimeIndex(index, freq="infer").freq
    for frequency in [inferred] if inferred else _frequencies(index):
        probe = pd.date_range(index[0], periods=2, freq=frequency, unit=index.unit)
        if span / int(np.diff(probe.astype("int64"))[0]) <= _MOST_ABSENT * len(index):
            calendar = pd.date_range(index[0], index[-1], freq=frequency, name=index.name, unit=index.unit)
            if index.isin(calendar).all():
                return calendar
    spans = index[1:] - index[:-1]
    raise _uneven(spans.min(), spans.max())


def _uneven(shortest: object, longest: object) -> LagwiseError:
    return LagwiseError(
        f"The dates of y are not evenly spaced: their steps run from {shortest} to {longest}. "
        "Put them on a calendar, as in y.resample('D').mean(), or pass y.to_numpy() to ignore them."
    )


def _frequencies(index: pd.DatetimeIndex) -> list[Any]:
    found: list[Any] = []
    local = index.tz_localize(None)
    months = int(np.gcd.reduce(np.diff(local.year * 12 + local.month)))
    if months:
        found += [f"{months}MS", f"{months}ME", f"{months}BMS", f"{months}BME", pd.DateOffset(months=months)]
    step = (local[1:] - local[:-1]).min()
    if step.days and step == pd.Timedelta(days=step.days):
        weekdays_only = step.days == 1 and len(index) > 5 and local.day_of_week.max() < 5
        found.append("B" if weekdays_only else f"{step.days}D")
    return [*found, (index[1:] - index[:-1]).min()]


def future(index: Index, steps: int) -> Index:
    """The labels of the `steps` points after the index. Labels with no even step continue as positions."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        try:
            return pd.date_range(index[-1], periods=steps + 1, freq=index.freq, name=index.name, unit=index.unit)[1:]
        except (ValueError, OverflowError):
            raise LagwiseError(f"{steps} steps after {index[-1]} is past the last date that pandas holds.") from None
    if index.dtype.kind in "iufm":
        points = index.to_numpy()
        gaps = np.diff(points) if len(points) > 1 else np.ones(1, points.dtype)
        step = gaps.mean() if index.dtype.kind == "f" else gaps[0]
        if step.astype(float) > 0 and np.allclose(gaps / step, 1, atol=0.05):
            following: Index = pd.Index(points[-1] + step * np.arange(1, steps + 1), name=index.name)
            return following
    return pd.RangeIndex(len(index), len(index) + steps)


def extended(index: Index, steps: int) -> Index:
    """The index followed by its future."""
    longer = index.append(future(index, steps))
    return pd.DatetimeIndex(longer, freq=index.freq) if isinstance(index, pd.DatetimeIndex) and index.freq else longer


def step_of(index: Index | None) -> tuple[str, float] | None:
    """The calendar's step as ("month", 3), ("weekday", 1) or ("second", 86400); None if there is no calendar."""
    offset = getattr(index, "freq", None)
    if offset is None:
        return None
    if type(offset) is pd.DateOffset:
        months = offset.kwds.get("months", 0) + 12 * offset.kwds.get("years", 0)
        return ("month", months * offset.n) if months else None
    code = offset.rule_code.split("-")[0]
    if code in ("B", "C"):
        return "weekday", offset.n
    if code in _SECONDS:
        return "second", _SECONDS[code] * offset.n
    monthly = re.fullmatch(r"B?([YAQM])[SE]?", code)
    return ("month", _MONTHS[monthly[1]] * offset.n) if monthly else None


def seasons(index: Index | None) -> tuple[float, ...] | None:
    """The periods that the calendar suggests, shortest first; () for yearly data, None if it does not say."""
    step = step_of(index)
    if step is None:
        return None
    unit, size = step
    cycles: tuple[float, ...]
    if unit == "month":
        cycles = (12,)
    elif unit == "weekday":
        cycles = (5, 365.25 * 5 / 7)
    elif size < _MINUTE:
        return None
    else:
        cycles = (_DAY, 7 * _DAY) if size < _DAY else (7 * _DAY, _YEAR)
    return tuple(cycle / size for cycle in cycles if cycle / size >= 2)


def frequency_name(index: Index | None) -> str | None:
    """The step in words: "daily", "every 15 minutes"."""
    step = step_of(index)
    if step is None:
        return None
    unit, size = step
    if unit == "month":
        longer = f"every {size:g} months" if size % 12 else f"every {size / 12:g} years"
        return {1: "monthly", 3: "quarterly", 12: "yearly"}.get(int(size), longer)
    if unit == "weekday":
        return "weekdays" if size == 1 else f"every {size:g} weekdays"
    units = (7 * _DAY, "weekly", "weeks"), (_DAY, "daily", "days"), (_HOUR, "hourly", "hours")
    for length, single, plural in (*units, (_MINUTE, "every minute", "minutes")):
        if size % length == 0:
            return single if size == length else f"every {size / length:g} {plural}"
    return "every second" if size == 1 else f"every {size:g} seconds"


def labels(index: Index, positions: Sequence[int] | None = None) -> list[str]:
    """The shortest names that tell the points apart: 2021, 2021-Q2, 2021-04, 2021-04-17, or a date and time."""
    chosen: Any = index if positions is None else index[list(positions)]
    if not isinstance(chosen, pd.DatetimeIndex):
        return [f"{point:.10g}" if isinstance(point, float) else str(point) for point in chosen]
    unit, size = step_of(index) or ("second", 0)
    if unit == "month" and size % 12 == 0:
        return [str(point.year) for point in chosen]
    if unit == "month":
        return [f"{point.year}-Q{point.quarter}" if size == 3 else f"{point.year}-{point.month:02}" for point in chosen]
    if (unit == "weekday" or size % _DAY == 0) and (chosen == chosen.normalize()).all():
        return [point.date().isoformat() for point in chosen]
    return [point.isoformat(" ", "minutes" if size and size % _MINUTE == 0 else "auto") for point in chosen]
