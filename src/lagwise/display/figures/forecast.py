"""A series with its forecast fan, or with its one-step forecasts."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lagwise._base.front import core_of
from lagwise._base.phrases import percent
from lagwise.display.figures.events import draw_events, name_events
from lagwise.display.figures.sheet import Panel, Sheet
from lagwise.display.figures.style import BLUE, FAINT, MUTED, TEXT_SIZE, inches_wide
from lagwise.display.figures.thinning import COLUMNS, extremes
from lagwise.display.figures.timeline import ROUNDING, draw_gaps, draw_line, timeline
from lagwise.display.numbers import significant
from lagwise.forecast.distribution import Distribution, interval

if TYPE_CHECKING:
    from lagwise._base.series import Floats, Observed
    from lagwise.forecast.model import Prediction
    from lagwise.fronts.forecast import Forecast
    from lagwise.terms.events import Event

LEVEL = 0.95
_OUTER, _INNER = "#DBEBF4", "#AED2E6"  # tints of the median's blue
_HISTORY, _LEAST_HISTORY = 8, 100  # horizons and steps before the fan, when the whole series would make it a sliver
_REACH = 4  # times the range of the data and the median: a bound further out runs off the axes


def forecast_sheet(forecast: Forecast, level: float | None) -> Sheet:
    return Sheet(core_of(forecast).series.title or "", forecast_panels(forecast, level or LEVEL))


def forecast_panels(forecast: Forecast, level: float) -> dict[str, Panel]:
    """The fan, and the whole series too if only its end fits beside the fan."""
    prediction = core_of(forecast)
    title = "Forecast" if prediction.stride == 1 else f"Forecast of the totals of {prediction.stride:,} steps"
    for note in prediction.notes:
        if note.kind == "forecast.averaged":
            title += f", averaged over {note.facts['models']} models"
    first, last = map(significant, prediction.distribution.quantile(0.5)[[0, -1]].tolist())
    gist = f"The median is {first} at the next step, and {last} at step {forecast.horizon:,}."
    words = (
        "The line is the median. If the model holds, each future value lies inside the outer band "
        f"with probability {percent(level)}."
    )
    fan = Panel(title, words, partial(_fan, prediction=prediction, level=level), gist, wide=True)
    whole = not _start(_past(prediction), prediction.horizon)
    return {"forecast": fan, "series": series_panel(prediction.series, prediction.events)._replace(optional=whole)}


def series_panel(series: Observed, events: Sequence[Event] = (), fitted: Floats | None = None) -> Panel:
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
        draw_events(axes, time.points, series.values, events)
        draw_gaps(axes, time.points, series.values)
        time.mark(axes)
        name_events(axes, time.points, events)

    least, greatest = significant(np.nanmin(series.values)), significant(np.nanmax(series.values))
    gist = f"The values range from {least} to {greatest}."
    if fitted is None:
        words = "Where values are too dense to tell apart, the line keeps the highest and the lowest."
        return Panel("The whole series", words if len(series.values) > 2 * COLUMNS else "", draw, gist, wide=True)
    return Panel("Data and fit", "Each value, and its forecast from the values before it.", draw, gist, wide=True)


def _past(prediction: Prediction) -> Floats:
    """The values, or for a forecast of totals those of the past."""
    values, stride = prediction.series.values, prediction.stride
    return np.asarray(values[len(values) % stride :].reshape(-1, stride).sum(axis=1))


def _start(values: Floats, horizon: int, narrow: bool = False) -> int:
    """The first step to draw."""
    history = max(_HISTORY * horizon, _LEAST_HISTORY) // (2 if narrow else 1)
    seen = int(np.flatnonzero(~np.isnan(values)).max(initial=-1)) + 1
    return seen - history if seen > 2 * history else 0


def _fan(axes: Axes, prediction: Prediction, level: float) -> None:
    series, horizon, stride, values = prediction.series, prediction.horizon, prediction.stride, _past(prediction)
    time, n = timeline(series, horizon * stride), len(values)
    points, start = time.points[len(series.values) % stride :: stride], _start(values, horizon, inches_wide(axes) < 4)
    past, median = values[start:], prediction.distribution.quantile(0.5)
    steps, drawn = len(past) + len(median), np.concatenate([past, median])
    if n:
        draw_line(axes, points[start:n], past, label=f"Last {len(past):,} steps" if start else "Data", steps=steps)
    draw_line(axes, points[n:], median, BLUE, "Median", weight=1.3, steps=steps)
    lower, upper = interval(prediction.distribution, level)
    if (upper - lower).max() > ROUNDING * (np.nanmax(abs(drawn)) or 1):
        last = len(series.values)
        _bands(
            axes,
            prediction.distribution,
            points[n:],
            (time.points[last] - time.points[last - 1]) * stride,
            drawn,
            level,
        )
    events = prediction.events if stride == 1 else ()
    if n:
        draw_events(axes, points, values, events, start)
        draw_gaps(axes, points[start:n], past)
    time.mark(axes)
    name_events(axes, points, events, start)


def _bands(axes: Axes, distribution: Distribution, points: Floats, step: float, drawn: Floats, level: float) -> None:
    """The band of `level`, and a narrower one within it if there is room."""
    outer = np.array(interval(distribution, level))
    low, high = _limits(np.append(drawn, outer[:, 0]))
    _band(axes, points, step, np.clip(outer, low, high), percent(level), _OUTER)
    if level >= 0.7:
        inner = 0.8 if level >= 0.9 else 0.5
        _band(axes, points, step, np.clip(interval(distribution, inner), low, high), percent(inner), _INNER)
    if outer.min() < low or outer.max() > high:
        cut = f"The band is cut off: it spans {significant(outer.min(), 3)} to {significant(outer.max(), 3)}"
        axes.text(0.01, 0.98, cut, transform=axes.transAxes, va="top", color=MUTED, size=TEXT_SIZE - 0.5)


def _limits(drawn: Floats) -> tuple[float, float]:
    """How far a band is followed, beyond what must be shown."""
    finite = drawn[np.isfinite(drawn)]
    reach = _REACH * float(np.ptp(finite))
    return float(finite.min()) - reach, float(finite.max()) + reach


def _band(axes: Axes, points: Floats, step: float, bounds: Floats, label: str, colour: str) -> None:
    """It reaches half a step beyond the points on each side, so that one step has a width."""
    kept = np.union1d(*map(extremes, bounds))
    x, at = np.r_[points[0] - step / 2, points[kept], points[-1] + step / 2], np.r_[0, kept, -1]
    axes.fill_between(x, *bounds[:, at], color=colour, linewidth=0, label=label, zorder=0.4)
