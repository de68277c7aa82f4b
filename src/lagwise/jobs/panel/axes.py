"""The times of a long table as plain numbers ("ticks"), and each series' even axis, built once for those that share it.

Whole-number times need no pandas, whose import is most of the start of a worker process.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.timeline.calendar import Index

_MOST_ABSENT = 10  # steps of the axis for each time given
_LONGEST_REMEMBERED = 2500  # bounds the cache; the models of a longer series cost far more than its calendar
_STEP_TOLERANCE = 0.05  # of a step, for times that were rounded, such as decimal years


@dataclass(frozen=True)
class Axis:
    """A series' even axis, and where its rows fall on it."""

    labels: Index | range
    positions: NDArray[np.intp] | None  # of each row; None if the rows already fill the axis in order
    _futures: dict[int, NDArray[Any]] = field(default_factory=dict)

    def series(self, values: Floats) -> Observed:
        filled = np.full(len(self.labels), np.nan)
        filled[slice(None) if self.positions is None else self.positions] = values
        return Observed(filled, None if isinstance(self.labels, range) else self.labels)

    def following(self, horizon: int) -> NDArray[Any]:
        """(horizon,): the forecast's times, as ticks."""
        if isinstance(self.labels, range):
            return self.labels[-1] + self.labels.step * np.arange(1, horizon + 1)
        ticks = self._futures.get(horizon)
        if ticks is None:
            from lagwise.timeline.calendar import future

            ticks = as_ticks(future(self.labels, horizon))
            if horizon <= _LONGEST_REMEMBERED:
                self._futures[horizon] = ticks
        return ticks

    def timed(self, message: str) -> str:
        """A message about the series, with its times in place of positions."""
        return re.sub(r"(?<=at )position (\d+)", lambda match: str(self.labels[int(match[1])]), message)


def as_ticks(times: Index) -> NDArray[Any]:
    """Numbers as they are; dates, periods and durations as the integers that pandas keeps."""
    return np.asarray(times if times.dtype.kind in "if" else times.array.view("int64"))


def as_times(ticks: NDArray[Any], kind: Any) -> Index:
    """The inverse of `as_ticks`, for times of the dtype `kind`."""
    import pandas as pd

    if isinstance(kind, pd.PeriodDtype):
        return pd.PeriodIndex.from_ordinals(ticks, freq=kind.freq)
    if isinstance(kind, pd.DatetimeTZDtype):
        return pd.DatetimeIndex(ticks.view(f"M8[{kind.unit}]"), tz="UTC").tz_convert(kind.tz)
    times: Index = pd.Index(ticks.view(kind), copy=False)
    return times


def axis_of(ticks: NDArray[Any], kind: Any) -> Axis:
    """Of one series' times, in any order."""
    if len(ticks) > _LONGEST_REMEMBERED:
        return _axis(ticks, kind)
    return _remembered(ticks.tobytes(), ticks.dtype, kind)


@lru_cache(maxsize=1024)
def _remembered(ticks: bytes, tick_type: Any, kind: Any) -> Axis:
    return _axis(np.frombuffer(ticks, tick_type), kind)


def _axis(ticks: NDArray[Any], kind: Any) -> Axis:
    order = np.argsort(ticks, kind="stable")
    ticks = ticks[order]
    if (repeated := ticks[1:] == ticks[:-1]).any():
        time = str(as_times(ticks, kind)[int(repeated.argmax())]).removesuffix(" 00:00:00").removesuffix(".0")
        raise LagwiseError(f"The time {time} occurs more than once. Keep one row for each time, or add the rows up.")
    if len(ticks) == 1:
        raise LagwiseError("The series has a single row, which shows nothing of how it varies. Give more data.")
    labels, places = _on_grid(ticks, kind) if kind.kind in "ifm" else _on_calendar(as_times(ticks, kind))
    positions = np.empty_like(order)
    positions[order] = places
    return Axis(labels, None if np.array_equal(positions, np.arange(len(labels))) else positions)


def _on_calendar(dates: Index) -> tuple[Index, NDArray[np.intp]]:
    from lagwise.timeline.calendar import on_even_axis

    marks, calendar = on_even_axis(np.zeros(len(dates)), dates)
    return calendar, np.flatnonzero(marks == 0)


def _on_grid(ticks: NDArray[Any], kind: Any) -> tuple[Index | range, NDArray[np.intp]]:
    """The coarsest even grid that holds the sorted numbers or durations."""
    gaps = np.diff(ticks)
    if ticks.dtype.kind == "i" or (abs(ticks).max() < 2**53 and not (ticks % 1).any()):
        step = np.gcd.reduce(gaps.astype(np.int64))
        steps = gaps // step
        if kind.kind != "m" and step == 1:
            _refuse_dates_as_numbers(ticks)
    else:
        steps = np.round(gaps / gaps.min())
        step = gaps.sum() / steps.sum()
    if not 0 < steps.sum() <= _MOST_ABSENT * len(ticks) or abs(gaps / step - steps).max() > _STEP_TOLERANCE:
        shortest, longest = as_times(np.array([gaps.min(), gaps.max()]), kind)
        raise LagwiseError(
            f"The times are not evenly spaced: their steps run from {shortest} to {longest}. "
            "Correct them, or number the rows 1, 2, 3 to ignore them."
        )
    places = np.append(0, np.cumsum(steps)).astype(np.intp)
    if kind.kind == "i":
        return range(ticks[0], ticks[-1] + 1, step), places
    grid = ticks[0] + step * np.arange(places[-1] + 1)
    grid[places] = ticks
    return as_times(grid, kind), places


def _refuse_dates_as_numbers(ticks: NDArray[Any]) -> None:
    """202012 and 202101 are one month apart, not 89 steps."""
    hundreds, rest = np.divmod(ticks, 100)
    if 1000 <= hundreds[0] < hundreds[-1] and rest.min() >= 1 and rest.max() <= 53:
        raise LagwiseError(
            f"The times, such as {ticks[0]:.0f}, look like dates written as numbers. Convert them to dates first."
        )
