"""Small or intermittent amounts: a distribution on a lattice from 0, with a given mean and variance at each step."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_LEAST_MEAN = 0.05  # in standard deviations, for a step whose model has run below zero
_MOST_POINTS, _MOST_CELLS = 3000, 2_000_000  # of one step's lattice; of all the steps'
_FINEST = 100  # points of the lattice up to the largest recent amount
_REACH = 6.0  # in standard deviations: a recent amount that lies further ahead of the forecast is of an earlier time
_ZERO_SHARES = np.linspace(0, 0.95, 12)  # of the observed share of zeros, among which the extra zeros are sought


class Lattice(NamedTuple):
    """`Curves` that are 0, or spread evenly around unit, 2 unit and so on. Whole numbers are rounded from these."""

    unit: float
    cumulative: Floats  # (horizon, points): the probability of each value or less

    def at(self, scores: Floats | float) -> Floats:
        if isinstance(scores, float):
            levels = np.asarray(math.erfc(-scores / math.sqrt(2)) / 2)
            points = (self.cumulative[:, :-1] < levels).sum(axis=1)
        else:
            from scipy.special import ndtr

            levels = ndtr(np.broadcast_to(scores, np.broadcast_shapes(scores.shape, self.cumulative.shape[:1])))
            found = [np.searchsorted(row[:-1], levels[..., step]) for step, row in enumerate(self.cumulative)]
            points = np.stack(found, axis=-1)
        steps = np.arange(len(self.cumulative))
        below, through = self.cumulative[steps, points - 1], self.cumulative[steps, points]
        within = np.clip((levels - below) / np.maximum(through - below, 1e-300), 0.001, 0.999)
        return np.where(points > 0, self.unit * (points + within - 0.5), 0.0)

    def mean(self) -> Floats:
        return np.asarray(self.unit * (1 - self.cumulative[:, :-1]).sum(axis=1))


def lattice(mean: Floats, variance: Floats, recent: Floats, whole: bool) -> Lattice | None:
    """Katz's family (binomial, Poisson or negative binomial), with extra zeros if the `recent` values have them.

    None where it does not suit: if the variance is far below the mean, or the lattice would be too large.
    """
    largest = min(float(recent.max()), float((mean + _REACH * np.sqrt(variance)).max()))
    unit = float(max(math.ceil(largest / _FINEST), 1)) if whole or not largest else largest / _FINEST
    mean, variance = np.maximum(mean, _LEAST_MEAN * np.sqrt(variance)) / unit, variance / unit**2
    if (not (variance > mean / 3).all() and mean.max() > 1) or not variance.all():
        return None
    variance = np.maximum(variance, mean * (1 - mean))  # which is the least that a mean below 1 allows
    excess = np.maximum(variance - mean, 0)
    # A mean above the recent one is first of all demand at more steps.
    rise = np.maximum(mean * unit / max(float(recent.mean()), 1e-300), 1)
    zeros = np.clip(1 - rise * (1 - _extra_zeros(recent / unit)), 0, excess / (excess + mean**2))
    mean, variance = _without_zeros(mean, variance, zeros)
    body = mean + _REACH * np.sqrt(variance)
    points = min(int((body + 12 * variance / mean).max()) + 2, _MOST_POINTS)
    if body.max() > _MOST_POINTS or points * len(mean) > _MOST_CELLS:
        return None
    # P(k + 1) / P(k) = (a + b k) / (k + 1), with a = mean^2 / variance and b = 1 - mean / variance.
    k = np.arange(points - 1)
    ratios = ((mean**2 / variance)[:, None] + (1 - mean / variance)[:, None] * k) / (k + 1)
    logs = np.zeros((len(mean), points))
    np.cumsum(np.log(np.maximum(ratios, 1e-300)), axis=1, out=logs[:, 1:])
    cumulative = np.exp(logs - logs.max(axis=1, keepdims=True)).cumsum(axis=1)
    return Lattice(unit, zeros[:, None] + (1 - zeros[:, None]) * cumulative / cumulative[:, -1:])


def _without_zeros(mean: Floats | float, variance: Floats | float, zeros: Floats) -> tuple[Floats, Floats]:
    """The moments of the rest, once this share of extra zeros is taken out."""
    rest = mean / (1 - zeros)
    return rest, (variance + mean**2) / (1 - zeros) - rest**2


def _extra_zeros(recent: Floats) -> float:
    """The share that makes a negative binomial with the moments of these values have as many zeros as they do."""
    observed = float((recent <= 0).mean())
    if not 0 < observed < 1:
        return 0.0
    zeros = observed * _ZERO_SHARES
    mean, variance = _without_zeros(float(recent.mean()), float(recent.var()), zeros)
    excess = np.maximum(variance / mean - 1, 1e-6)
    implied = zeros + (1 - zeros) * np.exp(-mean * np.log1p(excess) / excess)
    return float(zeros[np.append(implied >= observed - 0.01, True).argmax().clip(max=len(zeros) - 1)])
