"""A baseline's spectrum and modes, and an alarm's spectrum beside them."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from lagwise._base.front import core_of
from lagwise._base.series import Floats
from lagwise.display.figures.sheet import Panel
from lagwise.display.figures.style import BLUE, DATA, ORANGE
from lagwise.display.text.monitor import MOST_CHANGES, beginning, hertz, largest_modes, mode_name, told_changes
from lagwise.jobs.machine.alarms import Alarm
from lagwise.jobs.machine.baseline import Baseline
from lagwise.jobs.machine.resonances import Resonance
from lagwise.jobs.machine.spectra import Spectrum

_HEALTHY, _ALARM = BLUE, ORANGE
_CROWDED = 0.08  # of the range: modes that mostly lie below this need a logarithmic axis


def healthy_panel(baseline: Baseline) -> Panel:
    def draw(axes: Axes) -> None:
        spectrum, numbered = core_of(baseline).modes.spectrum, largest_modes(baseline).items()
        _spectrum(axes, spectrum, baseline, color=_HEALTHY)
        _mark(axes, [(str(number), mode, spectrum, _HEALTHY) for number, mode in numbered], baseline.rate)

    return Panel("Healthy spectrum and modes", "The largest modes are numbered as in the table.", draw, wide=True)


def alarm_panel(alarm: Alarm) -> Panel | None:
    """None if its windows have no spectrum worth showing."""
    if alarm.cause in ("silent", "stopped", "clipped") or (comparison := core_of(alarm).comparison) is None:
        return None
    baseline, healthy, alarmed = Baseline(core_of(alarm).learned), comparison.healthy, comparison.alarmed

    def draw(axes: Axes) -> None:
        _spectrum(axes, healthy, baseline, color=_HEALTHY, linestyle=(0, (4, 1)), label="Healthy")
        _spectrum(axes, alarmed, baseline, color=_ALARM, label=f"Alarm from {beginning(alarm)}".replace("$", r"\$"))
        marks = [
            (mode_name(change, baseline), mode, spectrum, colour)
            for change in told_changes(alarm)[:MOST_CHANGES]
            for mode, spectrum, colour in ((change.after, alarmed, _ALARM), (change.before, healthy, _HEALTHY))
            if mode
        ]
        _mark(axes, marks, baseline.rate)

    return Panel("Spectrum in the longest alarm", "Dots mark the modes that changed most.", draw, wide=True)


def envelope_panel(alarm: Alarm) -> Panel | None:
    """None without regular impacts."""
    if (comb := core_of(alarm).comb) is None:
        return None
    rate = core_of(alarm).learned.rate
    frequencies, fundamental = np.arange(len(comb.depth)) * comb.step * rate, comb.rate * rate
    low, high = (hertz(edge * rate) for edge in comb.band)

    def draw(axes: Axes) -> None:
        axes.plot(frequencies, comb.depth, color=_ALARM, linewidth=1, label=f"Prediction errors, {low} to {high} Hz")
        multiples, label = np.arange(fundamental, frequencies[-1], fundamental), f"Multiples of {hertz(fundamental)} Hz"
        axes.plot(multiples, np.full(len(multiples), 1.08 * comb.depth.max()), "v", color=DATA, label=label)
        axes.set(xlim=(0, frequencies[-1]), ylim=(0, None), xlabel="Frequency (Hz)", ylabel="Depth of modulation")

    return Panel("Envelope spectrum of the impacts", "Regular impacts make a line at each multiple.", draw, wide=True)


def _spectrum(axes: Axes, spectrum: Spectrum, baseline: Baseline, **style: Any) -> None:
    rate, shown = baseline.rate, [mode.frequency for mode in largest_modes(baseline).values()]
    is_crowded = bool(shown) and np.median(shown) < _CROWDED * rate / 2
    grid = np.geomspace(min(shown) / 3, rate / 2, 2049) if is_crowded else np.linspace(0, rate / 2, 2049)
    frequencies = np.union1d(grid, [pole.angle * rate / (2 * np.pi) for pole in spectrum.poles])
    axes.plot(frequencies, _density(spectrum, rate, frequencies), linewidth=1.2, **style)
    if is_crowded:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set(xlim=(grid[0], grid[-1]), yscale="log", xlabel="Frequency (Hz)", ylabel="Variance per hertz")
    axes.margins(y=0.15)


def _density(spectrum: Spectrum, rate: float, frequencies: Floats | float) -> Floats:
    """One-sided: its integral up to half the rate is the variance."""
    return spectrum.density(2 * np.pi * frequencies / rate) * 2 / rate


def _mark(axes: Axes, marks: list[tuple[str, Resonance, Spectrum, str]], rate: float) -> None:
    """A dot on each mode's peak, with its name unless that would cover an earlier one."""
    axes.get_ylim()  # settles the limits
    within = axes.transScale + axes.transLimits
    named: list[Floats] = []
    for name, mode, spectrum, colour in marks:
        peak = mode.frequency, float(_density(spectrum, rate, mode.frequency))
        axes.plot(*peak, "o", color=colour, markersize=4)
        place = within.transform(peak)
        if all((np.abs(place - other) > (0.025, 0.06)).any() for other in named):
            axes.annotate(name, peak, (0, 4), textcoords="offset points", ha="center", color=colour, fontsize="small")
            named.append(place)
