"""Models against each other and against the past: the panels of a choice, a backtest and an analysis."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from lagwise._base.phrases import counted, percent
from lagwise.display.figures.forecast import LEVEL, forecast_panels, series_panel
from lagwise.display.figures.lags import dot_size
from lagwise.display.figures.model import heading, on_request, residual_panels, structure_panels
from lagwise.display.figures.sheet import Panel, Sheet, headed
from lagwise.display.figures.style import BLUE, INK, MUTED, ORANGE, TEXT_SIZE
from lagwise.display.figures.thinning import extremes
from lagwise.display.figures.timeline import draw_gaps, draw_line, timeline

if TYPE_CHECKING:
    from lagwise.jobs.analysis import Analysis
    from lagwise.model.backtest import Backtest
    from lagwise.model.choice import Choice

_MOST_CANDIDATES, _MOST_ORIGINS = 6, 40


def choice_sheet(choice: Choice, level: float | None) -> Sheet:
    """With regressors there is no forecast, since their future is not known."""
    series = choice._data.series
    ahead = {"series": series_panel(series)}
    if choice._data.regressors is None:
        ahead = forecast_panels(choice.forecast(), level or LEVEL, models=_averaged(choice))
    return Sheet(series.name or "", ahead | _candidates_panel(choice))


def backtest_sheet(result: Backtest) -> Sheet:
    origins = counted(result.origins, "origin")
    return Sheet(headed(result._series.name, f"Backtest from {origins}"), backtest_panels(result))


def analysis_sheet(analysis: Analysis, level: float | None) -> Sheet:
    panels = {"series": series_panel(analysis.model._data.series)}
    if analysis.forecast is not None:
        floor = 0 if analysis.counts else -math.inf
        panels = forecast_panels(analysis.forecast, level or analysis.level, floor, _averaged(analysis.choice))
    panels |= structure_panels(analysis.check) | residual_panels(analysis.check)
    if analysis.choice is not None:
        panels |= on_request(_candidates_panel(analysis.choice))
    if analysis.backtest is not None:
        panels |= on_request(backtest_panels(analysis.backtest))
    return Sheet(heading(analysis.model), panels)


def backtest_panels(result: Backtest) -> dict[str, Panel]:
    return {
        "backtest": Panel(
            "Past forecasts and what came",
            "Each forecast saw only the values before its start.",
            partial(_past_forecasts, result=result),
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


def _averaged(choice: Choice | None) -> int:
    return int((choice.candidates["weight"] > 0).sum()) if choice else 1


def _candidates_panel(choice: Choice) -> dict[str, Panel]:
    words = "The forecast is an average of the candidates, with these weights."
    return {"candidates": Panel("Weight of each candidate", words, partial(_weights, choice=choice), wide=True)}


def _weights(axes: Axes, choice: Choice) -> None:
    """Names stand above their bars, where they need no margin."""
    used = choice.candidates.query("weight > 0")
    names, weights = used["model"].tolist(), used["weight"].tolist()
    if (rest := len(names) - _MOST_CANDIDATES) > 1:
        names[-rest:], weights[-rest:] = [f"{rest} others together"], [sum(weights[-rest:])]
    colours = [BLUE] * min(len(names), _MOST_CANDIDATES) + [MUTED if rest > 1 else BLUE]
    axes.barh(range(len(names)), weights, 0.22, color=colours)
    for row, name in enumerate(names):
        axes.text(0, row - 0.16, name, va="bottom", color=INK, size=TEXT_SIZE - 0.5, clip_on=True)
    axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.set(yticks=[], ylim=(max(len(names), 3) - 0.6, -0.75))


def _past_forecasts(axes: Axes, result: Backtest) -> None:
    """Forecasts that would overlap are left out, working back from the latest."""
    series, horizon = result._series, result.horizon
    time, n = timeline(series), len(series.values)
    origins: Any = result.table["origin"].iloc[::horizon]
    ends = (origins.to_numpy() if series.index is None else series.index.get_indexer_for(origins)[: len(origins)]) + 1
    blocks = result.table[["median", "lower", "upper"]].to_numpy().reshape(-1, horizon, 3)
    shown = [len(ends) - 1]
    for i in reversed(range(len(ends))):
        shown += [i] * bool(ends[i] + horizon <= ends[shown[-1]] and len(shown) < _MOST_ORIGINS)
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
        label = percent(result.level) if first else None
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
