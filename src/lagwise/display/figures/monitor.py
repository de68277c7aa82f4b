"""A baseline's spectrum and modes, and the scores and alarms of a record."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from lagwise._base.series import Floats
from lagwise.display.figures.sheet import Panel, Sheet
from lagwise.display.figures.style import BLUE, DATA, MUTED, ORANGE
from lagwise.display.text.monitor import MOST_CHANGES, largest_modes, mode_name, seconds, verdict
from lagwise.jobs.machine.baseline import Baseline
from lagwise.jobs.machine.resonances import Model, Resonance
from lagwise.jobs.machine.results import Alarm, Monitoring

_HEALTHY, _ALARM = BLUE, ORANGE


def baseline_sheet(baseline: Baseline) -> Sheet:
    return Sheet(f"Baseline: AR({baseline.order}) at {baseline.rate:g} Hz", {"spectrum": _healthy_panel(baseline)})


def monitoring_sheet(result: Monitoring) -> Sheet:
    by_length = sorted(result.alarms, key=lambda alarm: -alarm.n_windows)
    alarm_panels = (_alarm_panel(alarm, alarm._comparison.alarmed) for alarm in by_length if alarm._comparison)
    panels = {
        "scores": Panel(
            "Score of each window",
            "A window alarms when its score is above the dashed limit. Alarms are shaded.",
            lambda axes: _scores(axes, result),
            wide=True,
        ),
        "level": Panel(
            "Level",
            "The root mean square of each window, against the healthy one.",
            lambda axes: _levels(axes, result),
            wide=True,
        ),
        "spectrum": next(alarm_panels, None) or _healthy_panel(result.baseline),
    }
    return Sheet(verdict(result), panels)


def _healthy_panel(baseline: Baseline) -> Panel:
    def draw(axes: Axes) -> None:
        _spectrum(axes, baseline._learned.model, baseline.rate, color=_HEALTHY)
        _number_modes(axes, baseline)

    return Panel("Healthy spectrum and modes", "The largest modes are numbered as in the table.", draw, wide=True)


def _alarm_panel(alarm: Alarm, alarmed: Model) -> Panel:
    def draw(axes: Axes) -> None:
        baseline = alarm._baseline
        _spectrum(axes, baseline._learned.model, baseline.rate, color=_HEALTHY, linestyle=(0, (4, 1)), label="Healthy")
        _spectrum(axes, alarmed, baseline.rate, color=_ALARM, label=f"Alarm from {seconds(alarm.start)}")
        _name_changes(axes, alarm, alarmed)

    return Panel("Spectrum in the longest alarm", "Dots mark the modes that changed most.", draw, wide=True)


def _steps(axes: Axes, result: Monitoring, values: Floats) -> None:
    """A value for each window, drawn over its length."""
    starts = result._rows[:, 0]
    edges = np.append(starts, starts[-1] + result.baseline.window)
    axes.plot(edges, np.append(values, values[-1]), drawstyle="steps-post", color=DATA, linewidth=1)
    axes.set(xlim=(0, edges[-1]), xlabel="Time (s)")
    _shade_alarms(axes, result)


def _scores(axes: Axes, result: Monitoring) -> None:
    scores = result._rows[:, 2]
    _steps(axes, result, scores)
    axes.axhline(result.threshold, color=MUTED, linestyle="--", linewidth=1, label="Limit")
    highest = np.fmax.reduce(scores, initial=result.threshold)
    if highest > 8 * result.threshold:
        axes.set_yscale("log")
        axes.set_ylim(bottom=np.fmin.reduce(scores, initial=result.threshold) / 1.3, top=1.3 * highest)
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if highest < 100 else (1,)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.15 * highest)
    axes.set_ylabel("Score")


def _levels(axes: Axes, result: Monitoring) -> None:
    _steps(axes, result, result._rows[:, 1])
    axes.axhline(result.baseline.rms, color=MUTED, linestyle=":", linewidth=1, label="Healthy")
    axes.set_ylim(0, 1.2 * np.fmax.reduce(result._rows[:, 1], initial=result.baseline.rms))
    axes.set_ylabel("RMS")


def _shade_alarms(axes: Axes, result: Monitoring) -> None:
    if spans := [(alarm.start, alarm.end - alarm.start) for alarm in result.alarms]:
        height = axes.get_xaxis_transform()
        axes.broken_barh(spans, (0, 1), transform=height, color=_ALARM, alpha=0.18, linewidth=0.6, label="Alarm")


def _spectrum(axes: Axes, model: Model, rate: float, **style: Any) -> None:
    peaks = [pole.in_hertz(rate).frequency for pole in model.poles]
    frequencies = np.union1d(np.linspace(0, rate / 2, 2049), peaks)
    axes.plot(frequencies, _density(model, rate, frequencies), linewidth=1.2, **style)
    axes.set(xlim=(0, rate / 2), yscale="log", xlabel="Frequency (Hz)", ylabel="Variance per hertz")
    axes.margins(y=0.15)


def _density(model: Model, rate: float, frequencies: Floats | float) -> Floats:
    """One-sided: its integral up to half the rate is the variance."""
    return model.spectrum(2 * np.pi * frequencies / rate) * 2 / rate


def _number_modes(axes: Axes, baseline: Baseline) -> None:
    numbered = largest_modes(baseline).items()
    _mark(axes, [(str(number), mode, baseline._learned.model, _HEALTHY) for number, mode in numbered], baseline.rate)


def _name_changes(axes: Axes, alarm: Alarm, alarmed: Model) -> None:
    baseline, marks = alarm._baseline, []
    for change in alarm.changes[:MOST_CHANGES]:
        name = mode_name(change, baseline)
        if change.after:
            marks.append((name, change.after, alarmed, _ALARM))
        if change.before:
            marks.append((name, change.before, baseline._learned.model, _HEALTHY))
    _mark(axes, marks, baseline.rate)


def _mark(axes: Axes, marks: list[tuple[str, Resonance, Model, str]], rate: float) -> None:
    """A dot on each mode's peak, with its name unless that would cover an earlier one."""
    decades = np.ptp(np.log10(axes.get_ylim()))
    named: list[tuple[float, float]] = []
    for name, mode, model, colour in marks:
        peak = mode.frequency, float(_density(model, rate, mode.frequency))
        axes.plot(*peak, "o", color=colour, markersize=4)
        x, y = 2 * peak[0] / rate, np.log10(peak[1]) / decades
        if all(abs(x - other_x) > 0.025 or abs(y - other_y) > 0.06 for other_x, other_y in named):
            axes.annotate(name, peak, (0, 4), textcoords="offset points", ha="center", color=colour, fontsize="small")
            named.append((x, y))
