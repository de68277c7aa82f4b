"""The panels of a correlogram and of a periodogram."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lagwise._base.phrases import percent
from lagwise.display.figures import spectra
from lagwise.display.figures.lags import draw_band, draw_stems, lags_outside, mark_lags
from lagwise.display.figures.process import SEQUENCES
from lagwise.display.figures.sheet import Panel, Sheet, headed
from lagwise.display.figures.style import FAINT, MUTED, ORANGE, TEXT_SIZE
from lagwise.display.figures.thinning import extremes

if TYPE_CHECKING:
    from lagwise.sample.correlogram import Correlogram
    from lagwise.sample.periodogram import Periodogram

_MOST_NAMED = 6


def correlogram_sheet(result: Correlogram) -> Sheet:
    name, words = SEQUENCES[result.kind]
    gist = lags_outside(result.values, result.white_noise_band)
    panel = Panel(f"Sample {name.lower()}", words, partial(_correlogram, result=result), gist)
    return Sheet(headed(result.name or "Series", f"{result.n:,} values"), {result.kind: panel})


def periodogram_sheet(result: Periodogram) -> Sheet:
    words = "How the variance is spread over frequencies, on a log scale, with the peaks that stand out."
    panel = Panel("Periodogram", words, partial(_periodogram, result=result))
    return Sheet(headed(result.name or "Series", f"{result.n:,} values"), {"spectrum": panel})


def draw_against_noise(axes: Axes, result: Correlogram, period: int | None = None) -> None:
    """Lag 0 is left out of a correlation: it is always 1, and would dwarf the rest."""
    last = len(result) - 1
    first = int(result.kind != "acvf" and last > 0)
    draw_stems(axes, result.values, first)
    draw_band(axes, 0, result.white_noise_band, f"White noise, {percent(result.level)}", FAINT, result[0])
    mark_lags(axes, last, period, first)


def _correlogram(axes: Axes, result: Correlogram) -> None:
    draw_against_noise(axes, result)
    if result.kind != "pacf" and len(result) > 2:
        lags = extremes(result.bartlett_band[1:]) + 1
        band = result.bartlett_band[lags]
        x, y = np.r_[lags, np.nan, lags], np.r_[band, np.nan, -band]
        axes.plot(x, y, "--", color=MUTED, linewidth=0.8, label="If it ends before this lag (Bartlett)")


def _periodogram(axes: Axes, result: Periodogram) -> None:
    spectra.draw_ordinates(axes, result.frequencies, result.values, "Data")
    spectra.draw_curve(axes, result.frequencies, result.background, "Background")
    spectra.mark_spectrum(axes, result.background, result.values, result.rate)
    if not result.peaks:
        return
    nearest = [int(abs(result.frequencies - peak.frequency).argmin()) for peak in result.peaks]
    x, y = result.frequencies[nearest], result.values[nearest]
    label = "Peak, with its frequency" if result.rate else "Peak, with its period"
    axes.plot(x, y, "o", color=ORANGE, markersize=4.5, markeredgewidth=0, label=label)
    named: list[float] = []
    for peak, at in zip(result.peaks[:_MOST_NAMED], zip(x, y, strict=True), strict=False):
        if all(abs(at[0] - other) > 0.07 * result.frequencies[-1] for other in named):
            words = f"{peak.frequency if result.rate else peak.period:,.5g}"
            axes.annotate(words, at, (5, 0), textcoords="offset points", va="center", color=ORANGE, size=TEXT_SIZE)
            named.append(at[0])
