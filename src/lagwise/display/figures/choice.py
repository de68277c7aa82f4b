"""A choice: its forecast, and the weight of each candidate."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from lagwise._base.front import core_of
from lagwise.display.figures.forecast import LEVEL, forecast_panels, series_panel
from lagwise.display.figures.model import term_panels
from lagwise.display.figures.sheet import Panel, Sheet
from lagwise.display.figures.style import BLUE, INK, MUTED, TEXT_SIZE

if TYPE_CHECKING:
    from lagwise.fronts.choice import Choice

_MOST_CANDIDATES = 6


def choice_sheet(choice: Choice, level: float | None) -> Sheet:
    """With regressors there is no forecast, since their future is not known."""
    series, best = core_of(choice).data.series, core_of(choice).best
    ahead = {"series": series_panel(series, best.events)}
    if core_of(choice).data.regressors is None:
        ahead = forecast_panels(choice.forecast(), level or LEVEL)
    return Sheet(series.title or "", ahead | term_panels(best) | candidates_panel(choice))


def candidates_panel(choice: Choice) -> dict[str, Panel]:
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
