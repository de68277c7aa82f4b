"""A series' time axis, and what can be asked of it. Importing this module loads no pandas."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.timeline.calendar import Calendar, Ints, Points

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.series import Observed

Index: TypeAlias = "pd.Index[Any]"

_STEP_TOLERANCE = 0.05  # of a step, for labels that were rounded


@dataclass(frozen=True)
class Axis:
    """How a series' times go on: by a calendar that was learnt from them, or by the `freq` that came with them.

    A single date has neither.
    """

    calendar: Calendar | None = None  # step 0 is the first value
    freq: Any = None
    moved: bool = False  # the labels are near the calendar's points, not on them
    follows_clock: bool = True  # False counts seasons by rows, as the models in files of format 1 do
    known_slots: dict[str, Ints] = field(default_factory=dict, init=False, compare=False, repr=False)

    @cached_property
    def steps(self) -> Calendar | None:
        """A calendar with this axis' steps, from any origin."""
        if self.freq is None:
            return self.calendar
        from lagwise.timeline.freqs import calendar_of

        return calendar_of(self.freq)

    def shifted(self, steps: int) -> Axis:
        return replace(self, calendar=self.calendar and self.calendar.shifted(steps)) if steps else self


def seasons(series: Observed) -> tuple[float, ...] | None:
    """The periods that the calendar suggests, shortest first; () for yearly data, None if it does not say."""
    return series.axis.steps.seasons if series.axis and series.axis.steps else None


def frequency_name(series: Observed) -> str | None:
    """The step in words: "daily", "every 15 minutes"."""
    return series.axis.steps.name if series.axis and series.axis.steps else None


def is_dated(series: Observed) -> bool:
    """Whether the labels are dates or periods."""
    return series.axis is not None and series.index is not None and series.index.dtype.kind in "MO"


def is_yearly(series: Observed) -> bool:
    """Whether the labels are years, as plain numbers."""
    return series.axis is not None and series.axis.calendar is not None and series.axis.calendar.unit == "year"


def future(series: Observed, steps: int) -> Index | None:
    """The labels of the next steps, if the series has an index. Labels with no even step continue as positions."""
    index, axis = series.index, series.axis
    if index is None:
        return None
    if axis is None or (axis.calendar is None and axis.freq is None):
        return _by_their_step(index, steps)
    from lagwise.timeline.indexes import continued, index_of

    try:
        if axis.calendar is None:
            return continued(index, axis.freq, steps)
        return index_of(axis.calendar.shifted(len(index)), steps, index.dtype, index.name)
    except (ValueError, OverflowError):
        raise LagwiseError(f"{steps:,} steps after {index[-1]} is past the last date that pandas holds.") from None


def labels_between(series: Observed, start: int, stop: int) -> Index | None:
    """Of the steps from `start` up to `stop`, past or future, if the series has an index."""
    index, n = series.index, len(series.values)
    ahead = future(series, stop - n) if stop > n else None
    if index is None or ahead is None:
        return None if index is None else index[start:stop]
    return ahead[start - n :] if start >= n else index[start:].append(ahead)


def extended(series: Observed, steps: int) -> Index | None:
    """The index followed by its future."""
    longer = labels_between(series, 0, len(series.values) + steps)
    if longer is None:
        return None
    from lagwise.timeline.freqs import with_freq

    return longer if getattr(longer, "freq", None) else with_freq(longer, getattr(series.index, "freq", None))


def local_times(series: Observed, start: int, stop: int) -> Points | None:
    """What the local clock shows at these steps, past or future, as datetime64[us]. A period gives its start."""
    if not is_dated(series):
        return None
    labels: Any = labels_between(series, start, stop)
    if labels.dtype != getattr(series.index, "dtype", None):  # a single date has no future
        return None
    local = labels.tz_localize(None) if labels.dtype.kind == "M" else labels.to_timestamp()
    return np.asarray(local.to_numpy().astype("M8[us]", copy=False))


def _by_their_step(index: Index, steps: int) -> Index:
    import pandas as pd

    points = index.to_numpy()
    if points.dtype.kind in "iufm" and np.isfinite(points).all():
        gaps = np.diff(points) if len(points) > 1 else np.ones(1, points.dtype)
        step = gaps.mean() if index.dtype.kind == "f" else gaps[0]
        if step.astype(float) > 0 and np.allclose(gaps / step, 1, atol=_STEP_TOLERANCE):
            following: Index = pd.Index(points[-1] + step * np.arange(1, steps + 1), name=index.name)
            return following
    return pd.RangeIndex(len(index), len(index) + steps)
