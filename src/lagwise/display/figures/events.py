"""Events on a series, the series as it would have been, the other effects over time, and cross-correlations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from lagwise._base.phrases import listed, percent
from lagwise.arima.effects import effects, without_events
from lagwise.arima.problem import regression
from lagwise.display.figures.lettering import literal
from lagwise.display.figures.sheet import Panel, Sheet, headed
from lagwise.display.figures.style import BLUE, DATA, FAINT, GREEN, ORANGE, TEXT_SIZE, PlainNumbers, inches_wide
from lagwise.display.figures.timeline import draw_gaps, draw_line, timeline
from lagwise.terms.events import PASSING, Event, run_name, runs

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.model import Arima
    from lagwise.fronts.cross import CrossCorrelogram

_MARKS = {"outlier": ("o", "Outlier"), "shift": ("s", "Shift"), "fading": ("v", "Fading change")}
_LETTER = 0.062  # inches
_LINES = 2  # of names above the series
_LINE_STYLES = (BLUE, 1.3), (ORANGE, 0.7), (GREEN, 1.0), (DATA, 0.5)  # colours and weights
_LATEST = 800  # steps that show the calendar's effects on a long series: two years of days
_LONGEST_LABEL = 60


def draw_events(axes: Axes, points: Floats, values: Floats, events: Sequence[Event], start: int = 0) -> None:
    """A mark on the value at which each begins. `points` and `values` are whole, and drawn from the step `start` on."""
    for kind, (marker, label) in _MARKS.items():
        if at := [each.position for each in events if each.kind == kind and start <= each.position < len(values)]:
            axes.plot(points[at], values[at], marker, color=ORANGE, fillstyle="none", markersize=6, label=label)
            for position in at if kind == "shift" else ():
                axes.axvline(points[position], color=ORANGE, linewidth=0.6, linestyle=":", zorder=0.8)


def name_events(axes: Axes, points: Floats, events: Sequence[Event], start: int = 0) -> None:
    """Above all that is drawn, as far as there is room. The latest come first, as they bear on the forecast."""
    if not (named := [run for run in runs(events) if run[0].position >= start]):
        return
    (first, last), width = axes.get_xlim(), inches_wide(axes)
    begins, used = [np.inf] * _LINES, 0  # in inches, of the earliest name on each line
    for run in reversed(named):
        name, point = run_name(run), points[run[0].position]
        at, size = width * (point - first) / (last - first), _LETTER * (len(name) + 2)
        left = at if at + size < min(width, max(begins)) else at - size
        line = next((line for line, begin in enumerate(begins) if left >= 0 and left + size <= begin), None)
        if line is not None:
            begins[line], used = left, max(used, line + 1)
            text = axes.text(point, 0.99 - 0.075 * line, f" {name} ", color=ORANGE, va="top", size=TEXT_SIZE - 1)
            text.set(transform=axes.get_xaxis_transform(), ha="left" if left == at else "right", in_layout=False)
            literal(text)
            if run[0].kind != "shift":  # that has its line already
                axes.axvline(point, color=ORANGE, linewidth=0.5, linestyle=":", alpha=0.5, zorder=0.8)
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.08 * used * (high - low))


def effects_panel(fit: Arima) -> dict[str, Panel]:
    """Empty without a regressor, a holiday or an effect of the calendar."""
    if not (parts := _contributions(fit)):
        return {}
    scale = "" if not fit.specification.power else " on the model's scale"
    words = f"What each adds to the series{scale}, beyond its usual amount."
    if len(parts) > len(_LINE_STYLES):
        words += f" These are the largest {len(_LINE_STYLES)} of {len(parts)}."
    gist = f"The largest is that of {next(iter(parts))}."
    return {"effects": Panel("Effects", words, partial(_effects, fit=fit, parts=parts), gist, wide=True)}


def events_panel(fit: Arima) -> dict[str, Panel]:
    """Empty if the data hold no event."""
    if not (events := fit.events):
        return {}
    would_be, words = without_events(fit), "The second line is the series less their estimated effects."
    if _overshoots(fit, would_be):
        would_be, words = without_events(fit, PASSING), "The second line is the series less those that pass."
    words = f"The marks are where events begin. {words}"
    gist = f"The events are the {listed([run_name(run) for run in runs(events)])}."
    return {"events": Panel("Events", words, partial(_events, fit=fit, would_be=would_be), gist, wide=True)}


def cross_sheet(result: CrossCorrelogram) -> Sheet:
    words = "At a positive lag the first series leads, and at a negative one the second."
    panel = Panel("Cross-correlation", words, partial(_cross, result=result), result.verdict)
    return Sheet(headed(" and ".join(result.names), f"{result.n:,} pairs"), {"ccf": panel})


def _overshoots(fit: Arima, would_be: Floats) -> bool:
    """Sudden falls are found, but slow recoveries are not. Taking out only the falls leads far outside the data."""
    values = fit.data.given.values
    low, high = np.nanmin(values), np.nanmax(values)
    found = sum(event.kind == "shift" and not event.given for event in fit.events)
    return found > 1 and bool(max(np.nanmax(would_be) - high, low - np.nanmin(would_be)) > (high - low) / 4)


def _events(axes: Axes, fit: Arima, would_be: Floats) -> None:
    values, time = fit.data.given.values, timeline(fit.data.series)
    draw_line(axes, time.points, would_be, GREEN, "As it would have been", weight=0.7)
    draw_line(axes, time.points, values, label="Data")
    draw_events(axes, time.points, values, fit.events)
    draw_gaps(axes, time.points, values)
    time.mark(axes)
    name_events(axes, time.points, fit.events)


def _effects(axes: Axes, fit: Arima, parts: dict[str, Floats]) -> None:
    time, in_logs = timeline(fit.data.series), fit.specification.power == 0
    start = len(time.points) - _LATEST if len(time.points) > 2 * _LATEST and not fit.data.names else 0
    axes.axhline(0, color=FAINT, linewidth=0.7)
    for (name, values), (colour, weight) in zip(parts.items(), _LINE_STYLES, strict=False):
        shown = np.expm1(values[start:]) if in_logs else values[start:]
        draw_line(axes, time.points[start:], shown, colour, _as_label(name), weight)
    time.mark(axes)
    if in_logs:
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def _as_label(name: str) -> str:
    text = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 3]}..."
    return f" {text}" if text.startswith("_") else text  # a key would leave that out


def _contributions(fit: Arima) -> dict[str, Floats]:
    """What each regressor, the calendar and the holidays add to the series, on the model's scale. The largest first."""
    others = [each for each in effects(fit) if not each.event]
    source = {column: name for name, coding in fit.data.codings.items() for column in coding.names(name)}
    groups: dict[str, list[str]] = {}
    for each in others:
        names = [other.name for other in others if other.kind == each.kind]
        group = source.get(each.name, each.name) if each.kind == "regressor" else listed(names, 3)
        groups.setdefault(group, []).append(each.name)
    parts = {}
    for group, names in groups.items():
        slopes = zip(fit.specification.slope_names, fit.slopes, strict=True)
        values = regression(fit.specification, fit.data, [slope if name in names else 0.0 for name, slope in slopes])
        parts[group] = values - np.nanmedian(values)
    return dict(sorted(parts.items(), key=lambda part: -np.nanstd(part[1])))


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
