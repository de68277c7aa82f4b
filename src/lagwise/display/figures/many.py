"""One series of a run over many, drawn from its rows of the results."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lagwise._base.phrases import percent
from lagwise.display.figures.backtest import draw_past_forecasts
from lagwise.display.figures.style import BLUE, ORANGE
from lagwise.display.figures.timeline import draw_gaps, draw_line, timeline
from lagwise.evaluation.levels import Levels, bound_names

if TYPE_CHECKING:
    from lagwise.jobs.panel.looks import Look

_HISTORY, _LEAST_HISTORY = 6, 48  # horizons and points before the forecast


def draw_backtest(axes: Axes, look: Look, levels: Levels) -> None:
    """With the widest interval."""
    rows = look.tables["forecasts"]
    ends = np.unique(rows["cutoff"]) + 1
    blocks = np.column_stack([rows[name] for name in ("median", *bound_names(levels)[-2:])])
    draw_past_forecasts(axes, look.series, ends, blocks.reshape(len(ends), -1, 3), max(levels.values()))


def draw_forecast(axes: Axes, look: Look, levels: Levels, totals: int | None) -> None:
    """A forecast of totals follows the same totals of the past."""
    rows, values, size = look.tables["forecasts"], look.series.values, totals or 1
    n, ahead = len(values), len(rows["median"])
    time = timeline(look.series, ahead * size)
    start = n - size * min(max(_HISTORY * ahead, _LEAST_HISTORY), n // size)
    before, after = time.points[start:n:size], time.points[n::size]
    past = values[start:].reshape(-1, size).sum(axis=1)
    draw_line(axes, before, past, label="Data", steps=len(past) + ahead)
    draw_line(axes, after, rows["median"], BLUE, "Median", weight=1.3, steps=len(past) + ahead)
    half = size * (time.points[1] - time.points[0]) / 2
    x, at = np.r_[after[0] - half, after, after[-1] + half], np.r_[0, :ahead, -1]
    for ending, level in reversed(levels.items()):
        label = percent(level) if level == max(levels.values()) else None
        lower, upper = rows["lower" + ending][at], rows["upper" + ending][at]
        axes.fill_between(x, lower, upper, color=BLUE, alpha=0.14, linewidth=0, label=label)
    events = look.tables["events"]["time"]
    if not totals and len(events := events[(events >= start) & (events < n)]):
        axes.plot(time.points[events], values[events], "o", color=ORANGE, markersize=5, fillstyle="none", label="Event")
    draw_gaps(axes, before, past)
    time.mark(axes)
