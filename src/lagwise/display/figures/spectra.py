"""Spectral densities and periodograms, on a log scale."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from lagwise.display.figures.style import BLUE, FAINT, PlainNumbers
from lagwise.display.figures.thinning import extremes

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.process.arma import ARMA

_DEEPEST = 1e-5  # of the median: a zero of the density would otherwise squash the rest
_MOST_DOTS = 40
_CROWD = "#C3CBD3"  # lighter, for ordinates so many that they merge


def density(process: ARMA) -> tuple[Floats, Floats]:
    """Frequencies and the density at each. They include the roots' own, so no sharp peak falls between two."""
    roots = np.concatenate([process.ar_inverse_roots, process.ma_inverse_roots])
    frequencies = np.union1d(np.linspace(0, 0.5, 501 + 8 * len(roots)), abs(np.angle(roots)) / (2 * np.pi))
    return frequencies, process.spectrum(frequencies)


def draw_curve(axes: Axes, frequencies: Floats, values: Floats, label: str | None = None) -> None:
    kept = extremes(values)
    axes.plot(frequencies[kept], values[kept], color=BLUE, linewidth=1.4, label=label)


def draw_ordinates(axes: Axes, frequencies: Floats, values: Floats, label: str = "Periodogram") -> None:
    kept = extremes(values)
    colour = FAINT if len(kept) == len(values) else _CROWD
    marker = "o" if len(values) <= _MOST_DOTS else None
    axes.plot(frequencies[kept], values[kept], color=colour, linewidth=0.7, marker=marker, markersize=2.5, label=label)


def mark_spectrum(axes: Axes, curve: Floats, ordinates: Floats | None = None, rate: float | None = None) -> None:
    """The scale shows every peak. It leaves out the lowest hundredth of the ordinates, which are chance near-zeros."""
    levels = curve if ordinates is None else np.append(curve, np.quantile(ordinates, [0.01, 1]))
    highest = float(np.clip(levels[np.isfinite(levels)].max(initial=0), 1e-280, 1e306))
    lowest = max(float(np.nanmin(levels)), _DEEPEST * float(np.nanmedian(levels)), 1e-20 * highest)
    room = max(1.5, (highest / lowest) ** 0.08)
    axes.set_ylim(lowest / room, highest * room)
    axes.set_yscale("log")
    within_decades = highest / lowest * room**2 < 100
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if within_decades else (1,), numticks=7))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, 1e-5 < lowest <= highest < 5e5)))
    axes.xaxis.set_major_formatter(PlainNumbers())
    top = (rate or 1) / 2
    axes.set(xlim=(-0.01 * top, 1.01 * top), xlabel=f"Frequency ({'Hz' if rate else 'cycles per step'})")


def _tick(value: float, in_full: bool) -> str:
    if in_full:
        return f"{value:,.6f}".rstrip("0").removesuffix(".")
    mantissa, power = f"{value:.0e}".split("e")
    return f"{mantissa}e{int(power)}".replace("-", "−")
