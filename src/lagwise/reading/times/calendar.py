"""The even calendar that a set of times lies on."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from lagwise.reading.cells import Ints
from lagwise.reading.times.assembly import Points

SECOND = 1_000_000
DAY = 86_400 * SECOND
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WEEKDAYS = ("THU", "FRI", "SAT", "SUN", "MON", "TUE", "WED")  # from 1 January 1970
_EPOCH = np.datetime64(0, "D")
_CLOCK_JITTER, _ROUNDING = 0.05, 0.25  # in steps


@dataclass(frozen=True)
class Calendar:
    """Point k is `origin + k * step`, in months, weekdays or microseconds since 1970, or in plain numbers."""

    unit: Literal["month", "weekday", "tick", "number"]
    step: Any
    origin: Any
    day: str | int = "S"  # of the month: its start "S" or end "E", first or last weekday "BS" or "BE", or a number
    clock: int = 0  # microseconds after midnight

    def shifted(self, steps: int) -> "Calendar":
        return replace(self, origin=self.origin + steps * self.step)

    def points(self, positions: Ints) -> Points:
        counts: Any = self.origin + self.step * positions
        if self.unit == "number":
            return np.asarray(counts)
        if self.unit == "tick":
            return np.asarray(counts, np.int64).view("M8[us]")
        days = np.busday_offset(_EPOCH, counts) if self.unit == "weekday" else _days_of(counts, self.day)
        return np.asarray(days.astype("M8[us]") + np.timedelta64(self.clock, "us"))

    def index(self, count: int, zone: Any = None) -> "pd.Index[Any]":
        if self.unit == "number":
            if isinstance(self.step, int):
                return pd.RangeIndex(self.origin, self.origin + count * self.step, self.step, name="time")
            return pd.Index(self.points(np.arange(count)), name="time")
        first = pd.Timestamp(self.points(np.zeros(1, np.int64))[0])
        if zone is not None:
            first = first.tz_localize("UTC").tz_convert(zone)
        return pd.date_range(first, periods=count, freq=self._frequency(zone is None), unit="us", name="time")

    def _frequency(self, on_wall_clock: bool) -> Any:
        step = int(self.step)
        if self.unit == "weekday":
            return f"{step}B"
        if self.unit == "tick":
            if step % DAY or not on_wall_clock:
                return pd.tseries.frequencies.to_offset(pd.Timedelta(np.timedelta64(step, "us")))
            days = step // DAY
            return f"{days}D" if days % 7 else f"{days // 7}W-{_WEEKDAYS[self.origin // DAY % 7]}"
        if isinstance(self.day, int):
            return pd.DateOffset(months=step)
        business, edge = self.day[:-1], self.day[-1]
        if step % 12 == 0:
            return f"{step // 12}{business}Y{edge}-{_MONTHS[self.origin % 12]}"
        if step == 3:
            return f"{business}Q{edge}-{_MONTHS[self.origin % 3 + (9 if edge == 'E' else 0)]}"
        return f"{step}{business}M{edge}"


def _days_of(months: Ints, day: str | int) -> Points:
    if day in ("E", "BE"):
        last = (months + 1).astype("M8[M]").astype("M8[D]") - np.timedelta64(1, "D")
        return np.asarray(last if day == "E" else np.busday_offset(last, 0, "backward"))
    first = months.astype("M8[M]").astype("M8[D]")
    if day == "BS":
        return np.busday_offset(first, 0, "forward")
    return np.asarray(first + np.timedelta64(day - 1 if isinstance(day, int) else 0, "D"))


class Placed(NamedTuple):
    calendar: Calendar
    positions: Ints  # rising from 0
    moved: bool = False  # the times were near the calendar's points, not on them


def placed(points: Points) -> Placed | None:
    """The coarsest calendar that holds rising, distinct times, or None if they are irregular."""
    if points.dtype.kind == "f":
        return _on_numbers(points)
    ticks = points.view(np.int64)
    if np.diff(ticks[:1000]).min(initial=DAY) < DAY // 2:
        return _counted("tick", ticks) or _nearly_ticks(ticks)
    return _on_months(points) or _on_days(ticks) or _nearly_months(points) or _nearly_ticks(ticks)


def _counted(unit: Any, counts: Ints, lone_step: int = 1) -> Placed | None:
    """Counts are regular if their common step is also a usual one, so that one stray time does not halve it."""
    steps = np.diff(counts)
    if not steps.all():
        return None
    if (steps == steps[:1]).all():
        return Placed(
            Calendar(unit, int(steps[0]) if len(steps) else lone_step, int(counts[0])), np.arange(len(counts))
        )
    step = int(np.gcd.reduce(steps))
    positions, usual = (counts - counts[0]) // step, np.mean(steps == step)
    regular = usual >= 0.5 or (usual >= 0.25 and 2 * len(counts) > positions[-1])
    return Placed(Calendar(unit, step, int(counts[0])), positions) if regular else None


def _on_days(ticks: Ints) -> Placed | None:
    days, clock = np.divmod(ticks, DAY)
    dates = days.astype("M8[D]")
    if len(days) > 3 and (clock == clock[0]).all() and (np.diff(days) == 1).any() and np.is_busday(dates).all():
        found = _counted("weekday", np.busday_count(_EPOCH, dates))
        return found and found._replace(calendar=replace(found.calendar, clock=int(clock[0])))
    return _counted("tick", ticks, DAY)


def _on_months(points: Points) -> Placed | None:
    if len(points) < 2 or np.diff(points).min() < np.timedelta64(25, "D"):
        return None
    months = points.astype("M8[M]").view(np.int64)
    if found := _counted("month", months):
        clock = int(points.view(np.int64)[0] % DAY)
        number = min(int((points[0].astype("M8[D]") - points[0].astype("M8[M]")).astype(int)) + 1, 28)
        for day in ("S", "E", number, "BS", "BE"):
            calendar = replace(found.calendar, day=day, clock=clock)
            if (calendar.points(found.positions) == points).all():
                return found._replace(calendar=calendar)
    return None


def _nearly_months(points: Points) -> Placed | None:
    """One time a month, within the same week of it: mid-month, or the last day of trading."""
    months = points.astype("M8[M]")
    days = (points.astype("M8[D]") - months).astype(int)
    found = _counted("month", months.view(np.int64)) if np.ptp(days) <= 7 else None
    return found and Placed(replace(found.calendar, day="E" if days.min() >= 22 else "S"), found.positions, True)


def _nearly_even(values: Points, tolerance: float) -> tuple[Ints, float] | None:
    """Positions and step of values that stray from an even grid by less than `tolerance` steps."""
    gaps = np.diff(values)
    middle = np.quantile(gaps, 0.5, method="lower")
    multiples = np.round(gaps / gaps[np.abs(gaps - middle) <= middle / 2].mean())
    if multiples.min() < 1 or multiples.sum() > 2**62:
        return None
    positions = np.concatenate([[0], np.cumsum(multiples)]).astype(np.int64)
    step = float(values[-1] - values[0]) / int(positions[-1])
    return (positions, step) if np.ptp(values - values[0] - positions * step) <= 2 * tolerance * step else None


def _nearly_ticks(ticks: Ints) -> Placed | None:
    """A logger's clock, which is a little early or late each time."""
    found = _nearly_even(ticks, _CLOCK_JITTER) if len(ticks) > 4 and (ticks % DAY).any() else None
    if found is None:
        return None
    positions, rough = found
    for unit in (DAY, 3600 * SECOND, 60 * SECOND, SECOND, 10_000, 1000, 1):
        step = round(rough / unit) * unit
        errors = ticks - positions * step
        if step and np.ptp(errors) <= 2 * _CLOCK_JITTER * step:
            middle = int(np.median(errors))
            origins = (round(middle / size) * size for size in (step, 60 * SECOND, SECOND, 1))
            origin = next(each for each in origins if abs(each - middle) <= _CLOCK_JITTER * step)
            return Placed(Calendar("tick", step, origin), positions, True)
    return None


def _on_numbers(values: Points) -> Placed | None:
    if (values == np.round(values)).all() and np.abs(values).max() < 2**53:
        exact = _counted("number", values.astype(np.int64))
        if exact or np.diff(values).min() < 20:  # larger steps may be a timer's milliseconds
            return exact
    if len(values) == 1:
        return Placed(Calendar("number", 1.0, float(values[0])), np.zeros(1, np.int64))
    with np.errstate(all="ignore"):
        found = _nearly_even(values, _ROUNDING) if np.abs(values).max() < 1e100 else None
    if found is None:
        return None
    calendar = Calendar("number", float(f"{found[1]:.12g}"), float(values[0]))
    return Placed(calendar, found[0], bool(np.abs(calendar.points(found[0]) - values).max() > 0.01 * found[1]))
