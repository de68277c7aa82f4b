"""Series over time: the axis, the line and the marks of its gaps."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from lagwise.display.figures.style import AMBER, DATA, PlainNumbers, inches_wide
from lagwise.display.figures.thinning import COLUMNS, extremes, isolated, runs
from lagwise.timeline.axis import future, local_times

if TYPE_CHECKING:
    from lagwise._base.series import Floats, Observed
    from lagwise.timeline.calendar import Points

ROUNDING = 1e-13  # a relative difference that an axis must not magnify
_MOST_DOTTED = 60  # steps on the axis; with so few, each value gets a dot
_FIRST_DAY, _LAST_DAY = np.datetime64("0200-01-01"), np.datetime64("9500-01-01")  # Matplotlib's range, with margins


class Timeline(NamedTuple):
    """Where each step stands on the horizontal axis."""

    points: Floats  # (n + horizon,), rising; Matplotlib's day numbers if they are dates
    label: str  # empty for dates, and for numbers of the user's own
    dated: bool = False
    zone: Any = None
    open_times: Points | None = None  # (n + horizon,): the local times, where closed hours are left out of the axis

    def mark(self, axes: Axes) -> None:
        ticks = int(np.clip(1.1 * inches_wide(axes), 4, 9))
        if self.dated:
            axes.xaxis_date(self.zone)
            locator = dates.AutoDateLocator(self.zone, minticks=2 + (ticks > 5), maxticks=ticks + 2)  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, self.zone))  # type: ignore[no-untyped-call]
        elif self.open_times is not None:
            _mark_days(axes, self.open_times.astype("M8[D]"), ticks - 2)
        else:
            whole = bool((self.points[:2] % 1 == 0).all())
            axes.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=whole))
            axes.xaxis.set_major_formatter(PlainNumbers(grouped=self.points[-1] >= 1e4))  # years have no comma
        axes.set_xlabel(self.label)
        axes.margins(x=0.015)
        low, high = axes.dataLim.intervaly
        if high - low <= ROUNDING * abs(high):
            axes.set_ylim(low - (0.2 * abs(low) or 1), low + (0.2 * abs(low) or 1))


def timeline(series: Observed, horizon: int = 0) -> Timeline:
    """The series' own dates or numbers where they rise, and otherwise positions."""
    calendar, steps = series.axis and series.axis.steps, len(series.values) + horizon
    if calendar and not (calendar.is_even or calendar.is_whole_days):  # a line across each night would hide the days
        return Timeline(np.arange(steps, dtype=float), "", open_times=local_times(series, 0, steps))
    found = None if series.index is None else _own_timeline(series, horizon)
    if found and np.isfinite(found.points).all() and (np.diff(found.points) > 0).all():
        return found
    return Timeline(np.arange(steps, dtype=float), "Step")


def draw_line(
    axes: Axes,
    points: Floats,
    values: Floats,
    colour: str = DATA,
    label: str | None = None,
    weight: float = 1,
    steps: int = 0,
) -> None:
    """Broken at each gap, with a dot for a value that has no neighbour. `steps` counts those of a wider axis."""
    kept = extremes(values)
    x, y = points[kept], values[kept]
    dotted = isolated(y) | (max(len(values), steps) <= _MOST_DOTTED)
    width = float(np.interp(len(values), [100, 2 * COLUMNS, 20 * COLUMNS], [1.3, 0.6, 1]))
    axes.plot(x, y, color=colour, linewidth=weight * width, label=label, solid_capstyle="round")
    if dotted.any():
        axes.plot(x[dotted], y[dotted], "o", color=colour, markersize=max(2.6 * width, 2.5), markeredgewidth=0)


def draw_gaps(axes: Axes, points: Floats, values: Floats) -> None:
    """A strip along the foot of the axes, wide enough to see however short the gap is."""
    spans = points[runs(np.isnan(values))]
    if len(spans):
        half = np.diff(points[:2]).sum() / 2
        x = (spans + np.array([-half, half]))[:, [0, 1, 1, 0]]
        boxes = Path.make_compound_path_from_polys(np.dstack([x, np.broadcast_to([0.01, 0.01, 0.03, 0.03], x.shape)]))
        place = axes.get_xaxis_transform()
        axes.add_artist(PathPatch(boxes, color=AMBER, linewidth=0.8, transform=place, label="Missing"))
        axes.update_datalim([(points[0], 0), (points[len(values) - 1], 0)], updatey=False)
        axes.margins(y=0.08)


def _mark_days(axes: Axes, days: Points, most: int) -> None:
    """A tick at the first step of some of the days that are drawn."""
    low, high = axes.dataLim.intervalx
    starts = np.flatnonzero(days[1:] != days[:-1]) + 1
    starts = starts[(low <= starts) & (starts <= high)]
    starts = starts[:: max(-(-len(starts) // most), 1)]
    axes.set_xticks(starts, days[starts].astype(str))


def _own_timeline(series: Observed, horizon: int) -> Timeline | None:
    import pandas as pd

    index: Any = series.index
    if isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1):
        return None
    if horizon and (following := future(series, horizon)) is not None:
        if following.dtype.kind != index.dtype.kind:
            return None
        index = index.append(following)
    if isinstance(index, pd.PeriodIndex):
        if not 1678 <= index[0].year <= index[-1].year <= 2261:  # the timestamps of pandas 2
            return Timeline(index.year.to_numpy(float), "")
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        moments = (index.tz_convert(None) if index.tz else index).to_numpy()
        first, last = moments[[0, -1]].astype("datetime64[D]")
        if first < _FIRST_DAY or last > _LAST_DAY:
            return Timeline(index.year.to_numpy(float), "")
        days = dates.date2num(moments)  # type: ignore[no-untyped-call]
        return Timeline(days, "", True, index.tz or "UTC") if len(days) > 1 else None
    if isinstance(index, pd.TimedeltaIndex):
        return Timeline(index.total_seconds().to_numpy(), "Seconds")
    return Timeline(index.to_numpy(float, na_value=np.nan), "") if index.dtype.kind in "iuf" else None
