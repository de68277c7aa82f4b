"""A backtest: past forecasts against what came, their errors and their coverage."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from lagwise._base.front import core_of
from lagwise._base.phrases import counted, percent
from lagwise.display.figures.lags import dot_size
from lagwise.display.figures.sheet import Panel, Sheet, headed
from lagwise.display.figures.style import BLUE, MUTED, ORANGE
from lagwise.display.figures.thinning import extremes
from lagwise.display.figures.timeline import draw_gaps, draw_line, timeline

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats, Observed
    from lagwise.evaluation.backtest import Trial
    from lagwise.fronts.backtest import Backtest

_MOST_ORIGINS = 40


def backtest_sheet(result: Backtest) -> Sheet:
    origins = counted(result.origins, "origin")
    return Sheet(headed(core_of(result).series.title, f"Backtest from {origins}"), backtest_panels(result))


def backtest_panels(result: Backtest) -> dict[str, Panel]:
    return {
        "backtest": Panel(
            "Past forecasts and what came",
            "Each forecast saw only the values before its start.",
            partial(_past_forecasts, trial=core_of(result)),
            wide=True,
        ),
        "errors": Panel(
            "Mean absolute error",
            "Lower is better. The naive forecast repeats the last value, or the last season.",
            partial(_errors, result=result),
            result.verdict,
        ),
        "coverage": Panel(
            "Outcomes inside the interval",
            "Below the dashed line, the intervals were too narrow. With few origins, the shares are rough.",
            partial(_coverage, result=result),
        ),
    }


def _past_forecasts(axes: Axes, trial: Trial) -> None:
    blocks = np.dstack([trial.own[name] for name in ("median", "lower", "upper")])
    draw_past_forecasts(axes, trial.series, trial.ends, blocks, trial.levels[""])


def draw_past_forecasts(axes: Axes, series: Observed, ends: NDArray[np.intp], blocks: Floats, level: float) -> None:
    """`blocks` is (origins, horizon, 3): medians and bounds. Those that would overlap a later one are left out."""
    time, n, horizon = timeline(series), len(series.values), blocks.shape[1]
    shown = [len(ends) - 1]
    for i in reversed(range(len(ends))):
        if ends[i] + horizon <= ends[shown[-1]] and len(shown) < _MOST_ORIGINS:
            shown.append(i)
    start = max(int(ends[shown[-1]]) - max((n - int(ends[shown[-1]])) // 3, 10), 0)
    draw_line(axes, time.points[start:], series.values[start:], label="Data")
    half = (time.points[1] - time.points[0]) / 2
    for i in shown:
        kept = extremes(blocks[i, :, 0])
        x, (median, lower, upper) = time.points[ends[i] + kept], blocks[i, kept].T
        first = i == shown[0]
        style = {"marker": "o", "markersize": 3, "markevery": [0], "label": "Median" if first else None}
        axes.plot(x, median, color=BLUE, linewidth=1.3, **style)  # type: ignore[arg-type]
        x, at = np.r_[x[0] - half / 2, x, x[-1] + half / 2], np.r_[0, : len(x), -1]
        label = percent(level) if first else None
        axes.fill_between(x, lower[at], upper[at], color=BLUE, alpha=0.14, linewidth=0, label=label)
    draw_gaps(axes, time.points[start:], series.values[start:])
    time.mark(axes)


def _errors(axes: Axes, result: Backtest) -> None:
    _by_step(axes, result, "mae", "o-", BLUE, "Model")
    _by_step(axes, result, "naive_mae", "s--", ORANGE, "Naive")
    axes.set_ylim(0, 1.08 * result.by_step[["mae", "naive_mae"]].to_numpy().max() or 1)


def _coverage(axes: Axes, result: Backtest) -> None:
    _by_step(axes, result, "coverage", "o-", BLUE, "Model")
    axes.axhline(result.level, color=MUTED, linestyle="--", linewidth=0.9, label=f"Claimed, {percent(result.level)}")
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.set_ylim(0, 1.04)


def _by_step(axes: Axes, result: Backtest, column: str, style: str, colour: str, label: str) -> None:
    values = result.by_step[column].to_numpy(float)
    kept = extremes(values)
    steps, size = result.by_step.index.to_numpy()[kept], 0.8 * dot_size(axes, len(kept))
    axes.plot(steps, values[kept], style, color=colour, linewidth=1.2, markersize=size, label=label)
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.set(xlabel="Steps ahead", xlim=(0.5, result.horizon + 0.5))
