"""The variance against which an event is judged: that of the shocks around it, as far as the evidence goes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats

# Sizes are measured by the mean of sqrt|e|, which a few large errors hardly move (Cressie and Hawkins 1980). For a
# standard normal e, that root has this mean, and this variance over its mean squared.
_ROOT_MEAN, _ROOT_NOISE = 0.8222, 0.1803
_WINDOW = 14  # steps on each side: two weeks of days, or a good year of months
_CHANCE = 4.0  # standard errors by which sizes must differ before that counts; a few events can make up less
_CLIP = 2.8  # standard deviations; a larger error counts as this large, so that events do not hide one another
_CALMEST = 0.5  # of the typical variance: what is small for the series as a whole is no event in a calm stretch
_LEAST_CYCLES = 4  # for each step of a season to have a size of its own


def local_variances(shocks: Floats, period: int, clip: bool) -> Floats:
    """(n,), as multiples of the shocks' mean square, from (n,) shocks that are NaN at gaps."""
    missing = np.isnan(shocks)
    seen = ~missing if missing.any() else slice(None)
    shocks = shocks[seen]
    roots = np.sqrt(np.abs(shocks))
    typical, total = roots.sum() / len(roots), shocks @ shocks
    variances = np.ones(len(missing))
    if not total:
        return variances
    excess = roots / typical - 1
    sizes = _by_stretch(excess)
    if period > 1 and len(shocks) >= _LEAST_CYCLES * period:
        sizes = sizes * _by_season(excess, np.arange(len(missing))[seen] % period, period)
    ratios = np.maximum(sizes**4, _CALMEST)
    squares = shocks * shocks / ratios
    if clip:
        squares = np.minimum(squares, _CLIP**2 * (typical / _ROOT_MEAN) ** 4)
    variances[seen] = ratios * (squares.sum() / total)
    return variances


def _by_stretch(excess: Floats) -> Floats | float:
    """The larger of the sizes before and after each step, so the onset of a wild stretch is judged as part of it."""
    n = len(excess)
    width = min(_WINDOW, n // 3)
    totals = excess.cumsum()
    prior = _prior_weight((totals[width:] - totals[:-width]) / width, width, n / width)
    if prior is None:
        return 1.0
    totals = np.concatenate([np.zeros(width + 1), totals, np.full(width, totals[-1])])
    sums = totals[width:] - totals[:-width]
    counts = np.minimum(np.arange(n), width) + prior
    return np.asarray(1 + np.maximum(sums[:n] / counts, sums[width + 1 :] / counts[::-1]))


def _by_season(excess: Floats, phases: NDArray[np.int_], period: int) -> Floats | float:
    cycles = len(excess) / period
    sums = np.bincount(phases, excess, period)
    prior = _prior_weight(sums / cycles, cycles, period)
    return 1.0 if prior is None else np.asarray(1 + sums[phases] / (cycles + prior))


def _prior_weight(means: Floats, count: float, independent: float) -> float | None:
    """As how many values the overall size counts beside a mean of `count`; None if the means differ only by chance."""
    noise = _ROOT_NOISE / count
    signal = float(means @ means) / len(means) - noise * (1 + _CHANCE / independent**0.5)
    return _ROOT_NOISE / signal if signal > 0 else None
