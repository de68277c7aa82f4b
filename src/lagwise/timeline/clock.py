"""Seasons follow the calendar and the local clock, which a holiday or a change of the clock parts from the rows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise.timeline.axis import is_dated, labels_between, local_times
from lagwise.timeline.calendar import DAY, HOUR, WEEKDAYS, Calendar, Ints

if TYPE_CHECKING:
    from lagwise._base.series import Floats, Observed

Counter = Callable[["Observed", Calendar, int], Ints]


def slots(series: Observed, period: float, start: int, stop: int) -> Ints | None:
    """Each step's number on the clock that a season of this period follows, with step 0 at 0.

    A holiday or a skipped hour has a slot and no step, and a repeated hour has two steps in one slot. None if the
    slots are just the steps' own numbers.
    """
    axis = series.axis
    calendar = axis.steps if axis and axis.follows_clock and period > 1 else None
    counter = _counter(series, calendar, period) if calendar and calendar.unit == "tick" else None
    if axis is None or calendar is None or counter is None:
        return None
    known = axis.known_slots.get(counter.__name__)
    if known is None or len(known) < stop:
        known = counter(series, calendar, stop)
        known = axis.known_slots[counter.__name__] = known - known[0]
    return None if np.array_equal(known[start:stop], np.arange(start, stop)) else known[start:stop]


def slots_or_steps(series: Observed, period: float, start: int, stop: int) -> Ints:
    """As `slots`, but never None. A step's phase is its number modulo the period."""
    places = slots(series, period, start, stop)
    return np.arange(start, stop) if places is None else places


def on_clock(series: Observed, values: Floats, period: float) -> Floats:
    """Values of the series' steps, in their slots, with NaN in the others. Of two in one slot, the later stays."""
    places = slots(series, period, 0, len(values))
    return values if places is None else spread(values, places, int(places[-1]) + 1, np.nan)


def last_in_slot(places: Ints) -> Any:
    """Which steps the clock never goes back over."""
    return np.append(places[:-1] < np.minimum.accumulate(places[::-1])[-2::-1], True) & (places >= 0)


def spread(rows: Floats, places: Ints, length: int, empty: float) -> Floats:
    """(length, ...): the rows in their slots."""
    grid, kept = np.full((length, *rows.shape[1:]), empty), last_in_slot(places) & (places < length)
    grid[places[kept]] = rows[kept]
    return grid


def _counter(series: Observed, calendar: Calendar, period: float) -> Counter | None:
    assert series.axis is not None
    is_plain = calendar.open_days is None and not getattr(series.axis.freq, "holidays", None)
    if not is_dated(series) or (is_plain and not getattr(series.index, "tz", None)):
        return None
    if _is_harmonic(period, calendar.seasons):
        if getattr(series.axis.freq, "holidays", None):
            return _with_holidays if series.axis.freq.n == 1 else None
        counts_elapsed_time = calendar.is_even and calendar.zone is None and calendar.cycle < DAY
        return _with_clock_changes if counts_elapsed_time and getattr(series.index, "tz", None) else None
    # On a calendar of six days a week, a period of 7 can only mean the week.
    if calendar.open_days is None or _is_standard(*calendar.open_days):
        return None
    return _with_closed_times if _is_harmonic(period, Calendar("tick", calendar.grain, 0).seasons) else None


def _is_standard(weekmask: str, times: tuple[int, ...]) -> bool:
    """Business days and hours as pandas has them, on which other packages too count any period in rows."""
    return weekmask == WEEKDAYS and (len(times) == 1 or times == tuple(range(9 * HOUR, 17 * HOUR, HOUR)))


def _is_harmonic(period: float, seasons: tuple[float, ...] | None) -> bool:
    return any(abs(season / period - max(round(season / period), 1)) < 1e-6 for season in seasons or ())


def _with_holidays(series: Observed, calendar: Calendar, stop: int) -> Ints:
    return calendar.positions(_ticks(series, stop))


def _with_closed_times(series: Observed, calendar: Calendar, stop: int) -> Ints:
    return np.asarray(_ticks(series, stop) // calendar.grain)


def _with_clock_changes(series: Observed, calendar: Calendar, stop: int) -> Ints:
    labels: Any = labels_between(series, 0, stop)
    ahead = (labels.tz_localize(None) - labels.tz_convert(None)).to_numpy() / np.timedelta64(1, "us")
    return np.asarray(np.arange(stop) + np.round((ahead - ahead[0]) / calendar.cycle).astype(np.int64))


def _ticks(series: Observed, stop: int) -> Ints:
    times = local_times(series, 0, stop)
    assert times is not None
    return times.view(np.int64)
