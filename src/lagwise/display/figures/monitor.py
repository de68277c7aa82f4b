"""The scores and alarms of a record, and the trend of several."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from lagwise._base.front import core_of
from lagwise._base.series import Floats
from lagwise.display.figures.monitor_spectra import alarm_panel, envelope_panel, healthy_panel
from lagwise.display.figures.sheet import Panel, Sheet
from lagwise.display.figures.style import AMBER, DATA, MUTED, ORANGE
from lagwise.display.figures.timeline import Timeline
from lagwise.display.text.monitor import baseline_title, columns_verdict, verdict
from lagwise.jobs.machine.baseline import Baseline
from lagwise.jobs.machine.judging import DANGER, WARNING
from lagwise.jobs.machine.results import Monitoring


def baseline_sheet(baseline: Baseline) -> Sheet:
    return Sheet(baseline_title(baseline), {"spectrum": healthy_panel(baseline)})


def monitoring_sheet(result: Monitoring) -> Sheet:
    by_length = sorted(result.alarms, key=lambda alarm: -alarm.n_windows)
    spectrum = next(filter(None, map(alarm_panel, by_length)), None) or healthy_panel(result.baseline)
    panels = _Trend(result).panels() if core_of(result).several else _Windows(result).panels()
    panels["spectrum"] = spectrum
    if envelope := next(filter(None, map(envelope_panel, by_length)), None):
        panels["envelope"] = envelope
    return Sheet(verdict(result), panels)


def by_column_sheet(results: Mapping[str, Baseline | Monitoring]) -> Sheet:
    """The first panel of each."""
    panels = {}
    for column, each in results.items():
        panel, *_ = (baseline_sheet(each) if isinstance(each, Baseline) else monitoring_sheet(each)).panels.values()
        panels[column] = panel._replace(title=f"Column {column}".replace("$", r"\$") + f": {panel.title.lower()}")
    return Sheet(columns_verdict(results) or "Baselines", panels)


class _Windows:
    """A value for each window, drawn over its length."""

    def __init__(self, result: Monitoring) -> None:
        self._result, self._rows, self._learned = result, core_of(result).rows, core_of(result.baseline)
        self._edges = np.append(self._rows["start"], self._rows["start"][-1] + result.baseline.window)
        times = core_of(result).dates(result.baseline.rate)
        self._line = _dated(times) or Timeline(self._edges, "Time (s)")
        if self._line.dated:
            end = self._line.points[-1] + result.baseline.window / 86_400
            self._line = self._line._replace(points=np.append(self._line.points, end))

    def panels(self) -> dict[str, Panel]:
        moved = any(alarm.cause == "mean" for alarm in self._result.alarms)
        scores = "A window alarms when its score is above the dashed limit. Alarms are shaded."
        level = "The root mean square of each window, against the healthy one."
        mean = "The mean of each window, against the healthy one."
        return {
            "scores": Panel("Score of each window", scores, self._scores, wide=True),
            "level": Panel("Level", level, self._level, wide=True),
            "mean": Panel("Mean", mean, self._mean, wide=True, optional=not moved),
        }

    def _scores(self, axes: Axes) -> None:
        self._steps(axes, self._rows["score"], "Score")
        axes.axhline(self._result.threshold, color=MUTED, linestyle="--", linewidth=1, label="Limit")
        _scale(axes, self._rows["score"], self._result.threshold)

    def _level(self, axes: Axes) -> None:
        self._steps(axes, self._rows["rms"], "RMS")
        _healthy(axes, [np.exp(condition.norms.log_rms) for condition in self._learned.conditions])
        axes.set_ylim(0, 1.2 * np.fmax.reduce(self._rows["rms"], initial=self._result.baseline.rms))

    def _mean(self, axes: Axes) -> None:
        self._steps(axes, self._rows["mean"], "Mean")
        _healthy(axes, [] if self._learned.gauge.basic else [each.norms.mean for each in self._learned.conditions])

    def _steps(self, axes: Axes, values: Floats, label: str) -> None:
        points = self._line.points
        axes.plot(points, np.append(values, values[-1]), drawstyle="steps-post", color=DATA, linewidth=1)
        if self._line.dated:
            self._line.mark(axes)
        axes.set(xlim=(points[0], points[-1]), xlabel=self._line.label, ylabel=label)
        ends = [np.interp([alarm.start, alarm.end], self._edges, points) for alarm in self._result.alarms]
        if spans := [(start, end - start) for start, end in ends]:
            height = axes.get_xaxis_transform()
            axes.broken_barh(spans, (0, 1), transform=height, color=ORANGE, alpha=0.18, linewidth=0.6, label="Alarm")


class _Trend:
    """A point for each record."""

    def __init__(self, result: Monitoring) -> None:
        self._result, self._records = result, core_of(result).records
        numbers = Timeline(np.arange(1.0, len(self._records) + 1), "Record")
        self._line = _dated([row.time for row in self._records]) or numbers

    def panels(self) -> dict[str, Panel]:
        severity = "The motion of each record, as a multiple of the healthy one."
        return {
            "scores": Panel("Score of each record", "A record alarms above the dashed limit.", self._scores, wide=True),
            "severity": Panel("Severity", severity, self._severity, wide=True),
            "level": Panel("Level", "The root mean square of each record.", self._level),
            "kurtosis": Panel("Kurtosis", "Impacts raise it from 3.", self._kurtosis),
        }

    def _scores(self, axes: Axes) -> None:
        scores = self._draw(axes, "score", "Score")
        axes.axhline(self._result.threshold, color=MUTED, linestyle="--", linewidth=1, label="Limit")
        _scale(axes, scores, self._result.threshold)

    def _severity(self, axes: Axes) -> None:
        severities = self._draw(axes, "severity", "Times healthy")
        axes.axhline(WARNING, color=AMBER, linestyle="--", linewidth=1, label="Warning")
        axes.axhline(DANGER, color=ORANGE, linestyle="-.", linewidth=1, label="Danger")
        axes.set_ylim(0, 1.15 * np.fmax.reduce(severities, initial=DANGER))

    def _level(self, axes: Axes) -> None:
        self._draw(axes, "rms", "RMS")

    def _kurtosis(self, axes: Axes) -> None:
        self._draw(axes, "kurtosis", "Kurtosis")

    def _draw(self, axes: Axes, field: str, label: str) -> Floats:
        """The line runs through the records in which the machine ran."""
        points, values = self._line.points, np.array([getattr(row, field) for row in self._records])
        stopped = np.array([row.state == "stopped" for row in self._records])
        alarmed = np.array([row.alarm for row in self._records]) & ~stopped
        axes.plot(points[~stopped], values[~stopped], ".-", color=DATA, linewidth=0.8, markersize=2.5)
        for chosen, marker, colour, name in (alarmed, "o", ORANGE, "Alarm"), (stopped, "x", MUTED, "Stopped"):
            if chosen.any():
                axes.plot(points[chosen], values[chosen], marker, color=colour, markersize=3.5, label=name)
        self._line.mark(axes)
        axes.set_ylabel(label)
        return values


def _dated(times: Sequence[datetime | None]) -> Timeline | None:
    """If there are dates, and they rise."""
    if len(times) < 2 or times[0] is None or not all(times):
        return None
    days = np.array([dates.date2num(time) for time in times])  # type: ignore[no-untyped-call]
    return (
        Timeline(days, "", True, times[0].tzinfo or "UTC")
        if days[-1] > days[0] and np.median(np.diff(days)) > 0
        else None
    )


def _healthy(axes: Axes, levels: Sequence[float]) -> None:
    for number, level in enumerate(levels):
        axes.axhline(level, color=MUTED, linestyle=":", linewidth=1, label=None if number else "Healthy")


def _scale(axes: Axes, scores: Floats, threshold: float) -> None:
    highest = np.fmax.reduce(scores, initial=threshold)
    if highest > 8 * threshold:
        axes.set_yscale("log")
        axes.set_ylim(bottom=np.fmin.reduce(scores, initial=threshold) / 1.3, top=1.3 * highest)
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if highest < 100 else (1,)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.15 * highest)
