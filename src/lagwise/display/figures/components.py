"""A decomposition: the adjusted series and the trend, the season, the irregular, the effects and the spectra."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from lagwise._base.front import core_of
from lagwise._base.phrases import percent
from lagwise.display.figures.events import draw_events
from lagwise.display.figures.sheet import Panel, Sheet, headed
from lagwise.display.figures.spectra import mark_spectrum
from lagwise.display.figures.style import BLUE, DATA, FAINT, GREEN, MUTED, ORANGE, PURPLE
from lagwise.display.figures.thinning import extremes
from lagwise.display.figures.timeline import draw_gaps, draw_line, timeline
from lagwise.display.text.components import identity, title_of

if TYPE_CHECKING:
    from lagwise.components.parts import Parts
    from lagwise.fronts.decomposition import Decomposition

_PALE = "#C3CBD3"
_CURVES = {
    "trend": ("Trend", ORANGE, "-"),
    "seasonal": ("Season", BLUE, "--"),
    "transitory": ("Transitory", PURPLE, "-."),
    "irregular": ("Irregular", GREEN, ":"),
}
_EFFECTS = {
    "shifts": ("Shifts of level", "They are part of the trend."),
    "sinusoids": ("Sinusoids", "They are removed with the season."),
    "calendar": ("Calendar effects", "They are removed with the season."),
    "holidays": ("Holidays", "They are removed with the season."),
    "outliers": ("Outliers", "They are part of the irregular."),
    "regressors": ("Your regressors", "Their effect, around its mean, is part of the irregular."),
}
_MOST_CYCLES = 60  # of a season, that a whole row can show; with more, the latest are also shown on their own
_ENLARGED_CYCLES = 14  # two weeks, of hours


def decomposition_sheet(result: Decomposition, level: float | None) -> Sheet:
    parts = core_of(result)
    return Sheet(headed(parts.model.data.series.title, title_of(parts)), component_panels(parts, level or 0.95))


def component_panels(parts: Parts, level: float = 0.95) -> dict[str, Panel]:
    unit = ", as a factor" if parts.multiplicative else ""
    panels = {
        "adjusted": Panel(
            "Adjusted series and trend" if parts.has_season else "Data and trend",
            f"{identity(parts)} The band is that of the trend. It widens at the ends, where later data will revise it.",
            partial(_adjusted, parts=parts, level=level),
            wide=True,
        )
    }
    if parts.has_season:
        draw = partial(_around_neutral, parts=parts, name="seasonal", colour=BLUE)
        panels["seasonal"] = Panel(f"Season{unit}", "All that the adjustment removes.", draw, wide=True)
    draw = partial(_around_neutral, parts=parts, name="irregular", colour=DATA)
    panels["irregular"] = Panel(f"Irregular{unit}", "What is neither trend nor season.", draw)
    if parts.sigma2:
        reading = "They add up to the model's. The trend has the slow waves, and the season those that repeat with it."
        panels["spectra"] = Panel("Spectra of the components", reading, partial(_spectra, parts=parts))
    if steps := _latest_steps(parts):
        draw = partial(_around_neutral, parts=parts, name="seasonal", colour=BLUE, first=-steps)
        panels["latest"] = Panel(f"The latest seasons{unit}", "The end of the season's line, enlarged.", draw)
    for name in parts.effects:
        title, reading = _EFFECTS[name]
        first = -_two_cycles(parts) if name == "sinusoids" else 0
        draw = partial(_around_neutral, parts=parts, name=name, colour=GREEN, first=first)
        panels[name] = Panel(title + unit, reading, draw)
    return panels


def _two_cycles(parts: Parts) -> int:
    """Of the sinusoids, which repeat. They may be only the higher harmonics of their season."""
    slowest = max(parts.model.specification.sinusoids)
    return round(2 * min((each for each in parts.periods if each >= slowest), default=slowest))


def _latest_steps(parts: Parts) -> int:
    """Enough to show the pattern of a season that is too dense to see in the whole series; or 0."""
    shortest = min(parts.periods, default=math.inf)
    if not parts.has_season or len(parts.values) <= _MOST_CYCLES * shortest:
        return 0
    return round(_ENLARGED_CYCLES * shortest)


def _adjusted(axes: Axes, parts: Parts, level: float) -> None:
    series = parts.series
    time = timeline(series)
    draw_line(axes, time.points, series.values, _PALE if parts.has_season else FAINT, "Data")
    if parts.has_season:
        draw_line(axes, time.points, parts.on_data_scale("adjusted"), BLUE, "Adjusted", 0.8)
    trend = parts.on_data_scale("trend")
    draw_line(axes, time.points, trend, ORANGE, "Trend", 1.1)
    kept, (lower, upper) = extremes(trend), parts.band("trend", level)
    style = {"color": ORANGE, "alpha": 0.2, "linewidth": 0, "label": percent(level)}
    axes.fill_between(time.points[kept], lower[kept], upper[kept], **style)  # type: ignore[arg-type]
    draw_events(axes, time.points, parts.on_data_scale("adjusted"), parts.model.events)
    draw_gaps(axes, time.points, series.values)
    time.mark(axes)


def _around_neutral(axes: Axes, parts: Parts, name: str, colour: str, first: int = 0) -> None:
    time = timeline(parts.model.data.series)
    axes.axhline(1 if parts.multiplicative else 0, color=MUTED, linewidth=0.6)
    draw_line(axes, time.points[first:], parts.on_data_scale(name)[first:], colour, weight=0.9)
    time.mark(axes)


def _spectra(axes: Axes, parts: Parts) -> None:
    period = parts.model.specification.period
    count = 4 * period * -(-100 // period)  # its midpoints miss the poles
    frequencies = (np.arange(count) + 0.5) / (2 * count)
    spectra = parts.spectra(frequencies)
    whole = np.sum(list(spectra.values()), axis=0)
    middle = float(np.median(whole))
    axes.plot(frequencies, whole, color=_PALE, linewidth=2.6, label="Sum")
    for name, values in spectra.items():
        label, colour, dashes = _CURVES[name]
        if values.max() > 1e-3 * middle:
            axes.plot(frequencies, values, dashes, color=colour, linewidth=1.1, label=label)
    mark_spectrum(axes, np.array([1e-2 * middle, min(whole.max(), 1e3 * middle)]))
