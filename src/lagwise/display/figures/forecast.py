"""A series with its forecast fan, or with its one-step forecasts."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lagwise._base.front import core_of
from lagwise._base.phrases import percent
from lagwise.display.figures.sheet import Panel, Sheet
from lagwise.display.figures.style import BLUE, FAINT, MUTED, TEXT_SIZE, inches_wide
from lagwise.display.figures.thinning import COLUMNS, extremes
from lagwise.display.figures.timeline import ROUNDING, draw_gaps, draw_line, timeline
from lagwise.display.numbers import significant
from lagwise.forecast.distribution import interval

if TYPE_CHECKING:
    from lagwise._base.series import Floats, Observed
    from lagwise.fronts.forecast import Forecast

LEVEL = 0.95
_OUTER, _INNER = "#DBEBF4", "#AED2E6"  # tints of the median's blue
_HISTORY, _LEAST_HISTORY = 8, 100  # horizons and steps before the fan, when the whole series would make it a sliver
_REACH = 4  # times the range of the data and the median: a bound further out runs off the axes


def forecast_sheet(forecast: Forecast, level: float | None) -> Sheet:
    return Sheet(core_of(forecast).series.name or "", forecast_panels(forecast, level or LEVEL))


def forecast_panels(forecast: Forecast, level: float, floor: float = -math.inf, models: int = 1) -> dict[str, Panel]:
    """The fan, and the whole series too if only its end fits beside the fan. Nothing is drawn below `floor`."""
    title = f"Forecast, averaged over {models} models" if models > 1 else "Forecast"
    first, last = (
        significant(value)
        for value in np.maximum(core_of(forecast).distribution.quantile(0.5)[[0, -1]], floor).tolist()
    )
    gist = f"The median is {first} at the next step, and {last} at step {forecast.horizon:,}."
    words = (
        "The line is the median. If the model holds, each future value lies inside the outer band "
        f"with probability {percent(level)}."
    )
    fan = Panel(title, words, partial(_fan, forecast=forecast, level=level, floor=floor), gist, wide=True)
    return {"forecast": fan, "series": series_panel(core_of(forecast).series)._replace(optional=not _start(forecast))}


def series_panel(series: Observed, fitted: Floats | None = None) -> Panel:
    """`fitted` is left out where the line is too dense to tell it from the data."""
    if len(series.values) > COLUMNS:
        fitted = None

    def draw(axes: Axes) -> None:
        time = timeline(series)
        if fitted is None:
            draw_line(axes, time.points, series.values)
        else:
            draw_line(axes, time.points, series.values, FAINT, "Data", weight=1.6)
            draw_line(axes, time.points, fitted, BLUE, "One-step forecast", weight=0.8)
        draw_gaps(axes, time.points, series.values)
        time.mark(axes)

    least, greatest = significant(np.nanmin(series.values)), significant(np.nanmax(series.values))
    gist = f"The values range from {least} to {greatest}."
    if fitted is None:
        words = "Where values are too dense to tell apart, the line keeps the highest and the lowest."
        return Panel("The whole series", words if len(series.values) > 2 * COLUMNS else "", draw, gist, wide=True)
    return Panel("Data and fit", "Each value, and its forecast from the values before it.", draw, gist, wide=True)


def _start(forecast: Forecast, narrow: bool = False) -> int:
    """The first step to draw."""
    values = core_of(forecast).series.values
    history = max(_HISTORY * forecast.horizon, _LEAST_HISTORY) // (2 if narrow else 1)
    seen = len(values) - int(np.isnan(values[::-1]).argmin())
    return seen - history if seen > 2 * history else 0


def _fan(axes: Axes, forecast: Forecast, level: float, floor: float) -> None:
    series, start = core_of(forecast).series, _start(forecast, inches_wide(axes) < 4)
    time, n = timeline(series, forecast.horizon), len(series.values)
    past, median = series.values[start:], np.maximum(core_of(forecast).distribution.quantile(0.5), floor)
    steps = len(past) + len(median)
    draw_line(axes, time.points[start:n], past, label=f"Last {len(past):,} steps" if start else "Data", steps=steps)
    draw_line(axes, time.points[n:], median, BLUE, "Median", weight=1.3, steps=steps)
    lower, upper = interval(core_of(forecast).distribution, level)
    if upper[-1] - lower[-1] > ROUNDING * (np.nanmax(abs(past)) or 1):
        _bands(axes, forecast, time.points[n - 1 :], np.concatenate([past, median]), level, floor)
    draw_gaps(axes, time.points[start:n], past)
    time.mark(axes)


def _bands(axes: Axes, forecast: Forecast, points: Floats, drawn: Floats, level: float, floor: float) -> None:
    """The band of `level`, and a narrower one within it if there is room."""
    outer = np.maximum(interval(core_of(forecast).distribution, level), floor)
    low, high = _limits(np.append(drawn, outer[:, 0]))
    _band(axes, points, np.clip(outer, low, high), percent(level), _OUTER)
    if level >= 0.7:
        inner = 0.8 if level >= 0.9 else 0.5
        _band(
            axes,
            points,
            np.clip(interval(core_of(forecast).distribution, inner), max(low, floor), high),
            percent(inner),
            _INNER,
        )
    if outer.min() < low or outer.max() > high:
        cut = f"The band is cut off: it spans {significant(outer.min(), 3)} to {significant(outer.max(), 3)}"
        axes.text(0.01, 0.98, cut, transform=axes.transAxes, va="top", color=MUTED, size=TEXT_SIZE - 0.5)


def _limits(drawn: Floats) -> tuple[float, float]:
    """How far a band is followed, beyond what must be shown."""
    finite = drawn[np.isfinite(drawn)]
    reach = _REACH * float(np.ptp(finite))
    return float(finite.min()) - reach, float(finite.max()) + reach


def _band(axes: Axes, points: Floats, bounds: Floats, label: str, colour: str) -> None:
    """`points` starts at the last step of the data, and the band half a step after it, so one step has a width."""
    kept = np.union1d(*map(extremes, bounds))
    half = (points[1] - points[0]) / 2
    x, at = np.r_[points[1] - half, points[1:][kept], points[-1] + half], np.r_[0, kept, -1]
    axes.fill_between(x, *bounds[:, at], color=colour, linewidth=0, label=label, zorder=0.4)
