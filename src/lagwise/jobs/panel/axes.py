"""The times of a long table as plain numbers ("ticks"), and each series' axis, built once for those that share it.

Whole-number times need no pandas, whose import is most of the start of a worker process.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed
from lagwise.timeline import axis as timeline
from lagwise.timeline.inference import are_years, is_too_sparse, placed

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.timeline.axis import Index
    from lagwise.timeline.calendar import Ints

_LONGEST_REMEMBERED = 2500  # bounds the cache; the models of a longer series cost far more than its calendar


@dataclass(frozen=True)
class Axis:
    """A series' time axis, and where its rows fall on it."""

    labels: Index | range
    own: timeline.Axis
    positions: NDArray[np.intp] | None  # of each row; None if the rows already fill the axis in order
    _futures: dict[int, NDArray[Any]] = field(default_factory=dict)

    def series(self, values: Floats) -> Observed:
        filled = np.full(len(self.labels), np.nan)
        filled[slice(None) if self.positions is None else self.positions] = values
        return Observed(filled, None if isinstance(self.labels, range) else self.labels, None, self.own)

    def following(self, horizon: int) -> NDArray[Any]:
        """(horizon,): the forecast's times, as ticks."""
        if isinstance(self.labels, range):
            return self.labels[-1] + self.labels.step * np.arange(1, horizon + 1)
        ticks = self._futures.get(horizon)
        if ticks is None:
            ahead = timeline.future(Observed(np.empty(len(self.labels)), self.labels, None, self.own), horizon)
            assert ahead is not None
            ticks = as_ticks(ahead)
            if horizon <= _LONGEST_REMEMBERED:
                self._futures[horizon] = ticks
        return ticks


def as_ticks(times: Index) -> NDArray[Any]:
    """Numbers as they are; dates, periods and durations as the integers that pandas keeps."""
    return np.asarray(times if times.dtype.kind in "if" else times.array.view("int64"))


def as_times(ticks: NDArray[Any], kind: Any) -> Index:
    """The inverse of `as_ticks`, for times of the dtype `kind`."""
    from lagwise.timeline.indexes import as_index

    return as_index(ticks, kind)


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
        raise LagwiseError(
            f"The time {time} occurs more than once. Keep one row for each time, or add the rows up; "
            "if they are of several series, name every id column."
        )
    if len(ticks) == 1:
        raise LagwiseError("The series has a single row, which shows nothing of how it varies. Give more data.")
    labels, own, places = _of_numbers(ticks, kind) if kind.kind in "ifm" else _of_dates(as_times(ticks, kind))
    positions = np.empty_like(order)
    positions[order] = places
    return Axis(labels, own, None if np.array_equal(positions, np.arange(len(labels))) else positions)


def _of_dates(dates: Index) -> tuple[Index | range, timeline.Axis, Ints]:
    from lagwise.timeline.placing import dated_axis

    return dated_axis(dates)


def _of_numbers(ticks: NDArray[Any], kind: Any) -> tuple[Index | range, timeline.Axis, Ints]:
    """Of sorted numbers or durations."""
    found = placed(ticks)
    if found and kind.kind != "m" and found.calendar.cycle == 1 and not are_years(ticks):
        _refuse_dates_as_numbers(ticks)
    if found is None or is_too_sparse(found):
        gaps = np.diff(ticks)
        shortest, longest = as_times(np.array([gaps.min(), gaps.max()]), kind)
        raise LagwiseError(
            f"The times are not evenly spaced: their steps run from {shortest} to {longest}. "
            "Correct them, or number the rows 1, 2, 3 to ignore them."
        )
    calendar = replace(found.calendar, unit="year") if kind.kind != "m" and are_years(ticks) else found.calendar
    if kind.kind == "i":
        return range(ticks[0], ticks[-1] + 1, calendar.cycle), timeline.Axis(calendar), found.positions
    grid = calendar.points(np.arange(found.length)).astype(ticks.dtype)
    grid[found.positions] = ticks
    return as_times(grid, kind), timeline.Axis(calendar), found.positions


def _refuse_dates_as_numbers(ticks: NDArray[Any]) -> None:
    """202012 and 202101 are one month apart, not 89 steps."""
    hundreds, rest = np.divmod(ticks, 100)
    if 1000 <= hundreds[0] < hundreds[-1] and rest.min() >= 1 and rest.max() <= 53:
        raise LagwiseError(
            f"The times, such as {ticks[0]:.0f}, look like dates written as numbers. Convert them to dates first."
        )
