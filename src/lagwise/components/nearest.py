"""The nearest model that can be split, for one that cannot.

A model can be split if its generating function is a sum of |m_j|^2 / |bottom_j|^2 over its groups of AR roots, for some
moving averages m_j. Among all such sums g, a damped Newton search finds the one under which data from the model f are
likeliest: the least mean over frequency of f/g - log(f/g) - 1, twice the Kullback-Leibler divergence per value.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lagwise.components.polynomials import gain, midpoints

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_MOST_STEPS, _MOST_DAMPING = 200, 1e8
_LEAST_GAIN = 1e-7  # of a step, in the divergence


def nearest(ma: Floats, bottoms: Sequence[Floats], starts: Sequence[Floats], count: int) -> tuple[list[Floats], float]:
    """The moving averages, with their shocks' deviations multiplied in, as long as `starts`, from `count` frequencies.

    Also the share by which forecasting with them would raise the variance of the model's one-step errors.
    """
    bottom_gains = np.array([gain(bottom, count) for bottom in bottoms])
    model = gain(ma, count) / bottom_gains.prod(axis=0)
    waves = np.exp(-1j * np.outer(midpoints(count), np.arange(max(map(len, starts)))))
    cuts = np.cumsum([len(each) for each in starts])[:-1]

    def transforms(terms: Floats) -> list[np.ndarray]:
        return [waves[:, : len(each)] @ each for each in np.split(terms, cuts)]

    def spectrum(terms: Floats) -> Floats:
        return np.asarray((np.abs(transforms(terms)) ** 2 / bottom_gains).sum(axis=0))

    def divergence(terms: Floats) -> float:
        ratio = model / spectrum(terms)
        return float(np.mean(ratio - np.log(ratio) - 1))

    terms = np.concatenate(starts)
    terms *= np.sqrt(np.mean(model / spectrum(terms)))
    least, damping = divergence(terms), 1e-2
    for _ in range(_MOST_STEPS):
        whole = spectrum(terms)
        slopes = np.hstack(  # of the logarithm of the spectrum
            [
                2 * (waves[:, : len(start)] * (transform.conj() / (bottom * whole))[:, None]).real
                for start, transform, bottom in zip(starts, transforms(terms), bottom_gains, strict=True)
            ]
        )
        information, score = slopes.T @ slopes, slopes.T @ (model / whole - 1)
        before, scales = least, np.diag(information.diagonal() + 1e-300)
        # The spectrum is quadratic in the terms. Without that curvature, roots would only creep to the unit circle.
        for span, bottom in zip(np.split(np.arange(len(terms)), cuts), bottom_gains, strict=True):
            by_lag = 2 * ((1 - model / whole) / (bottom * whole)) @ waves.real
            sizes, directions = np.linalg.eigh(by_lag[abs(span[:, None] - span)])
            information[np.ix_(span, span)] += (directions * abs(sizes)) @ directions.T
        while damping < _MOST_DAMPING:
            trial = terms + np.linalg.solve(information + damping * scales, score)
            if (found := divergence(trial)) < least:
                terms, least, damping = trial, found, damping / 4
                break
            damping *= 4
        if before - least < _LEAST_GAIN:
            break
    return np.split(terms, cuts), math.expm1(least)
