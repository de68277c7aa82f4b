"""Sequences over lags: stems, bands around them, and a model's values laid over a sample's."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, MultipleLocator

from lagwise.display.figures.style import BLUE, DATA, FAINT, PlainNumbers, inches_wide
from lagwise.display.figures.thinning import extremes

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_MOST_STEMS = 200


def draw_stems(axes: Axes, values: Floats, first: int = 0, colour: str = DATA, label: str | None = None) -> None:
    """From the lag `first`. Too many for stems become a line."""
    shown = values[first:]
    kept = extremes(shown)
    lags, heights = kept + first, shown[kept]
    if not shown.any():
        axes.set_ylim(-1, 1)
    if len(shown) > _MOST_STEMS:
        axes.plot(lags, heights, color=colour, linewidth=0.8, label=label)
        return
    size = dot_size(axes, len(shown))
    stems = np.outer(heights, [0, 1, np.nan]).ravel()  # one broken line, which is small as SVG
    axes.plot(lags.repeat(3), stems, color=colour, linewidth=0.3 * size, solid_capstyle="butt")
    axes.plot(lags, heights, "o", color=colour, markersize=size, markeredgewidth=0, label=label)


def draw_model(axes: Axes, values: Floats, first: int = 1) -> None:
    """A line, so that it differs from the sample's stems in shape as well as colour."""
    kept = extremes(values[first:]) + first
    marker = "_" if len(kept) == 1 else None
    axes.plot(kept, values[kept], color=BLUE, linewidth=1.4, marker=marker, markersize=20, label="Model", zorder=1.9)


def draw_band(
    axes: Axes, centre: Floats | float, half_width: Floats, label: str, colour: str = BLUE, within: float = 1
) -> None:
    """From lag 1, and cut where no value can lie. A level band reaches half a lag past each end."""
    lags = extremes(half_width[1:]) + 1
    if len(lags):
        past = 0.5 if len(lags) == 1 or np.ndim(centre) == 0 else 0
        x, at = np.r_[1 - past, lags, lags[-1] + past], np.r_[1, lags, lags[-1]]
        lower, upper = np.clip([centre - half_width, centre + half_width], -within, within)[:, at]
        axes.fill_between(
            x, lower, upper, color=colour, alpha=0.14 if colour == BLUE else 0.22, linewidth=0, label=label
        )


def mark_lags(axes: Axes, last: int, period: int | None = None, first: int = 0) -> None:
    """The zero line, and whole lags as ticks: the multiples of the season, if there is one and they fit."""
    ticks = int(np.clip(1.8 * inches_wide(axes), 4, 12))
    seasonal = period is not None and period > 1 and 2 <= last // period <= ticks
    locator = MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    axes.xaxis.set_major_locator(MultipleLocator(period) if period and seasonal else locator)
    axes.xaxis.set_major_formatter(PlainNumbers())
    axes.axhline(0, color=FAINT, linewidth=0.7, zorder=1.5)
    axes.margins(y=0.09)
    margin = 0.5 + 0.01 * last
    axes.set(xlabel="Lag", xlim=(min(first, last) - margin, last + margin))


def lags_outside(values: Floats, half_width: Floats) -> str:
    return f"Outside the band: {np.count_nonzero(abs(values[1:]) > half_width[1:]):,} of {len(values) - 1:,} lags."


def dot_size(axes: Axes, count: int) -> float:
    """In points: small enough that neighbours do not touch."""
    return float(np.clip(50 * inches_wide(axes) / max(count, 1), 1.5, 4.2))


def default_lags(period: int | None, least: int) -> int:
    """Enough to show three short seasons or two long ones."""
    season = period or 1
    return max(least, season * (3 if season <= 12 else 2))
