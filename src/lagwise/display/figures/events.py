"""Events on a series, the series as it would have been, and cross-correlations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lagwise._base.phrases import listed, percent
from lagwise.arima.effects import without_events
from lagwise.display.figures.lettering import literal
from lagwise.display.figures.sheet import Panel, Sheet, headed
from lagwise.display.figures.style import DATA, FAINT, GREEN, ORANGE, TEXT_SIZE, PlainNumbers, inches_wide
from lagwise.display.figures.timeline import draw_gaps, draw_line, timeline
from lagwise.terms.events import Event, run_name, runs

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.model import Arima
    from lagwise.fronts.cross import CrossCorrelogram

_MARKS = {"outlier": ("o", "Outlier"), "shift": ("s", "Shift"), "fading": ("v", "Fading change")}
_LETTER = 0.062  # inches
_LINES = 2  # of names above the series


def draw_events(axes: Axes, points: Floats, values: Floats, events: Sequence[Event], start: int = 0) -> None:
    """A mark on the value at which each begins. `points` and `values` are whole, and drawn from the step `start` on."""
    for kind, (marker, label) in _MARKS.items():
        if at := [each.position for each in events if each.kind == kind and start <= each.position < len(values)]:
            axes.plot(points[at], values[at], marker, color=ORANGE, fillstyle="none", markersize=6, label=label)
            for position in at if kind == "shift" else ():
                axes.axvline(points[position], color=ORANGE, linewidth=0.6, linestyle=":", zorder=0.8)


def events_panel(fit: Arima) -> dict[str, Panel]:
    """Empty if the data hold no event."""
    if not (events := fit.events):
        return {}
    words = "The marks are where events begin. The second line is the series less their estimated effects."
    gist = f"The events are the {listed([run_name(run) for run in runs(events)])}."
    return {"events": Panel("Events", words, partial(_events, fit=fit), gist, wide=True)}


def cross_sheet(result: CrossCorrelogram) -> Sheet:
    words = "At a positive lag the first series leads, and at a negative one the second."
    panel = Panel("Cross-correlation", words, partial(_cross, result=result), result.verdict)
    return Sheet(headed(" and ".join(result.names), f"{result.n:,} pairs"), {"ccf": panel})


def _events(axes: Axes, fit: Arima) -> None:
    values, time = fit.data.given.values, timeline(fit.data.series)
    draw_line(axes, time.points, without_events(fit), GREEN, "As it would have been", weight=0.7)
    draw_line(axes, time.points, values, label="Data")
    draw_events(axes, time.points, values, fit.events)
    draw_gaps(axes, time.points, values)
    time.mark(axes)
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.08 * _LINES * (high - low))
    ends = [-np.inf] * _LINES  # in inches, of the latest name on each line
    for run in runs(fit.events):  # named as far as there is room
        name, width = run_name(run), inches_wide(axes)
        at, size = width * run[0].position / len(values), _LETTER * len(name)
        left = at if at + size < width else at - size
        if (line := next((line for line, end in enumerate(ends) if end < left), None)) is not None:
            ends[line] = left + size
            text = axes.text(time.points[run[0].position], 0.99 - 0.075 * line, f" {name} ", color=ORANGE, va="top")
            text.set(transform=axes.get_xaxis_transform(), ha="left" if left == at else "right", in_layout=False)
            text.set_fontsize(TEXT_SIZE - 1)
            literal(text)


def _cross(axes: Axes, result: CrossCorrelogram) -> None:
    axes.axhspan(
        -result.band, result.band, color=FAINT, alpha=0.22, linewidth=0, label=f"Unrelated, {percent(result.level)}"
    )
    axes.axhline(0, color=FAINT, linewidth=0.7)
    axes.vlines(result.lags, 0, result.values, color=DATA, linewidth=1.2)
    axes.plot(result.lags, result.values, "o", color=DATA, markersize=4, markeredgewidth=0)
    axes.locator_params("x", integer=True)
    axes.xaxis.set_major_formatter(PlainNumbers())
    literal(axes.set_xlabel(f"Steps by which {result.names[0]} leads"))
