"""The chosen rows of a dataset as one series on an even calendar."""

from typing import NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted
from lagwise._base.series import Floats
from lagwise.reading.cells import Ints, Mask
from lagwise.reading.codes import count_distinct, joined, picked
from lagwise.reading.layout.table import Column
from lagwise.reading.numbers import Numbers, not_a_number
from lagwise.reading.series.dataset import Dataset
from lagwise.reading.series.parts import summed
from lagwise.reading.series.placing import Observations, in_time_order, on_calendar, written
from lagwise.reading.series.rows import timed_rows
from lagwise.timeline.calendar import Calendar


class Tidy(NamedTuple):
    calendar: Calendar  # from the first observation
    values: Floats  # (steps, columns): the series, then any regressors, which may run on past it
    length: int  # the steps up to the last observation


def tidied_series(
    data: Dataset, rows: Ints, columns: dict[Column, Numbers], notes: list[str], *, in_parts: bool = False
) -> Tidy:
    """`columns` has the numbers in those rows, of the series first. With `in_parts`, the rows' series are summed."""
    request = data.request
    keep = timed_rows(data, rows, next(iter(columns)), notes)
    keep = _in_window(data, rows, keep, to_the_end=len(columns) > 1)
    for column, numbers in columns.items():
        if (unreadable := numbers.unreadable & keep).any():
            row = rows[unreadable.argmax()]
            where = f"for {data.written_time(row)}" if data.table.value else f"of {column.title}"
            raise not_a_number(column.cells[row], f"row {data.table.rows[row]} {where}")
    arrays = [numbers.values for numbers in columns.values()]
    values = np.column_stack(arrays) if len(arrays) > 1 else arrays[0][:, None]
    if not keep.all():
        rows, values = rows[keep], values[keep]
    if data.last is not None and len(arrays) > 1:
        values[data.points[rows] > data.last, 0] = np.nan
    if in_parts and _has_each_time_once(data, rows):
        firsts, values = summed(data.points[rows], values, data.series[rows])
        order = np.argsort(firsts)
        rows, values = rows[firsts[order]], values[order]
    seen = Observations(picked(data.points, rows), values, picked(data.table.rows, rows), data.zone)
    _check_some_values(values[:, 0])
    calendar, values = _on_calendar(in_time_order(seen, notes), data, notes)
    if request.cumulative:
        calendar, values = _per_step(data, calendar, values, notes)
    return _trimmed(calendar, values, notes, padded=data.has_many_series)


def _in_window(data: Dataset, rows: Ints, timed: Mask, *, to_the_end: bool) -> Mask:
    """Running totals also need the time before the window. Regressors after it serve a forecast."""
    points, keep = picked(data.points, rows), timed.copy()
    if data.last is not None:
        keep &= points <= data.last
    if data.first is not None:
        keep &= points >= data.first
    if timed.any() and not keep.any():
        span = " to ".join(written(point, data.zone) for point in (points[timed].min(), points[timed].max()))
        raise LagwiseError(f"No time is left after --from and --to: the series runs from {span}.")
    if data.first is not None and data.request.cumulative and (before := timed & (points < data.first)).any():
        keep |= before & (points == points[before].max())
    return keep | (timed & (points > data.last)) if to_the_end and data.last is not None else keep


def _has_each_time_once(data: Dataset, rows: Ints) -> bool:
    times = np.unique(data.points[rows], return_inverse=True)[1]
    return count_distinct(joined(times, data.series[rows])) == len(rows)


def _check_some_values(values: Floats) -> None:
    if np.isnan(values).all():
        raise LagwiseError("Every value of the series is missing. Choose another with --series or --column.")


def _has_a_value(values: Floats) -> Mask:
    return ~np.asarray(np.isnan(values).all(axis=1))


def _on_calendar(seen: Observations, data: Dataset, notes: list[str]) -> tuple[Calendar, Floats]:
    """Rows without a value show where the calendar runs, unless they are remarks at odd times."""
    try:
        return on_calendar(seen, data.request, notes)
    except LagwiseError:
        filled = _has_a_value(seen.values)
        if filled.all():
            raise
    return on_calendar(seen.take(filled), data.request, notes)


def _per_step(data: Dataset, calendar: Calendar, values: Floats, notes: list[str]) -> tuple[Calendar, Floats]:
    totals, values, calendar = values[:, 0], values[1:].copy(), calendar.shifted(1)
    with np.errstate(over="ignore"):
        values[:, 0] = np.diff(totals)
    if np.isnan(values[:, 0]).all() or np.isinf(values[:, 0]).any():
        raise LagwiseError("Counts per step need two finite running totals in a row. Leave out --cumulative.")
    falls = np.flatnonzero(values[:, 0] < 0)
    if len(falls):
        first = written(calendar.points(falls[:1])[0], data.zone)
        doubt = " Are these running totals?" if 5 * len(falls) > len(values) else ""
        often = counted(len(falls), "time")
        notes.append(f"The running total falls {often}, first on {first}, which gives negative counts.{doubt}")
    return calendar, values


def _trimmed(calendar: Calendar, values: Floats, notes: list[str], *, padded: bool) -> Tidy:
    """A series ends at its last value. Among other series, it also begins at its first."""
    observed = ~np.isnan(values[:, 0])
    if observed[0] and observed[-1]:
        return Tidy(calendar, values, len(values))
    first, end = int(observed.argmax()) if padded else 0, len(observed) - int(observed[::-1].argmax())
    stop = len(values) - int(_has_a_value(values)[::-1].argmax())
    counts = {"before the first": first, "after the last": len(values) - stop}
    if places := [f"{counted(count, 'empty time')} {place} value" for place, count in counts.items() if count]:
        notes.append(f"Left out {' and '.join(places)}.")
    return Tidy(calendar.shifted(first), values[first:stop], end - first)
