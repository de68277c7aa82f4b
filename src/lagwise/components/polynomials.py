"""Lag polynomials, and their squared gains as cosine series.

A lag polynomial is its coefficients from lag 0 up. A cosine series c stands for c[0] + 2 c[1] cos(w) + ..., which is
the generating function with the autocovariances c, on the unit circle.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from lagwise._base.series import Floats

_POINTS_PER_LAG, _LEAST_POINTS = 32, 512  # of the grid on which minima are first looked for
_DIPS, _ZOOMS, _ZOOM = 6, 4, 24  # the lowest minima of the grid are each magnified, so many times, by this much
_AT_END = 1e-10  # a root in cos(w) this near to 1 or -1 is there


def product(polynomials: Iterable[ArrayLike]) -> Floats:
    return reduce(np.convolve, map(np.asarray, polynomials), np.ones(1))


def spread(polynomial: ArrayLike, period: int) -> Floats:
    """The same polynomial in B^period."""
    terms = np.asarray(polynomial, float)
    result = np.zeros((len(terms) - 1) * period + 1)
    result[::period] = terms
    return result


def padded(terms: Floats, length: int) -> Floats:
    return np.concatenate([terms, np.zeros(length - len(terms))])


def squared(polynomial: Floats) -> Floats:
    """The cosine series of polynomial(z) polynomial(1/z)."""
    return np.correlate(polynomial, polynomial, "full")[len(polynomial) - 1 :]


def midpoints(count: int) -> Floats:
    """Of equal parts of 0 to pi. If `count` is a multiple of a period, none is a frequency of that season."""
    return (np.arange(count) + 0.5) * (np.pi / count)


def gain(polynomial: Floats, count: int) -> Floats:
    """The squared gain at `midpoints(count)`. `count` is at least the number of terms."""
    return np.abs(np.fft.rfft(polynomial, 4 * count)[1::2]) ** 2


def least_ratio(top: Floats, bottom: Floats) -> float:
    """The minimum over frequency of the cosine series `top` over the squared gain of the polynomial `bottom`."""
    length = max(len(top), len(bottom))
    terms = np.column_stack([padded(np.append(top[0], 2 * top[1:]), length), padded(bottom, length)])

    def ratio(transforms: np.ndarray) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            values = transforms[..., 0].real / np.abs(transforms[..., 1]) ** 2
        return np.where(np.isfinite(values), values, np.inf)

    count = max(_POINTS_PER_LAG * length, _LEAST_POINTS)
    values = ratio(np.fft.rfft(terms, 4 * count, axis=0)[1::2])
    walls = np.concatenate([[np.inf], values, [np.inf]])
    dips = np.flatnonzero((values <= walls[:-2]) & (values <= walls[2:]))
    centres, reach = midpoints(count)[dips[np.argsort(values[dips])[:_DIPS]]], np.pi / count
    lags, steps = np.arange(length), np.linspace(-1, 1, 2 * _ZOOM + 1)
    for _ in range(_ZOOMS):
        turned = np.exp(1j * np.outer(centres, lags))[:, :, None] * terms
        values = ratio(np.exp(1j * np.outer(reach * steps, lags)) @ turned)
        centres, reach = centres + reach * steps[values.argmin(axis=1)], reach / _ZOOM
    return float(values.min())


def factored(series: Floats) -> tuple[Floats, float]:
    """The moving average with these autocovariances and no root inside the unit circle, and its shocks' variance.

    The series is a polynomial in x = cos(w), and each of its roots is (z + 1/z) / 2 for a root z of the answer.
    """
    if not series[0] > 0:
        return np.ones(1), 0.0
    terms = np.polynomial.chebyshev.chebtrim(np.append(series[0], 2 * series[1:]), 1e-15 * series[0])
    roots = np.polynomial.chebyshev.chebroots(terms).astype(complex)
    on_circle = (roots.imag == 0) & (abs(roots.real) < 1)
    off = roots[~on_circle]
    inverse_roots = np.append(1 / (off + np.sqrt(off - 1) * np.sqrt(off + 1)), _paired(roots[on_circle].real))
    # Multiplying the factors out one by one would lose every digit for a long season. Their values lose none.
    count = len(inverse_roots) + 1
    circle = np.exp(-2j * np.pi * (np.arange(count) + 0.25) / count)
    with np.errstate(divide="ignore"):
        values = np.exp(np.log(1 - np.outer(circle, inverse_roots)).sum(axis=1))
    polynomial = (np.fft.ifft(values) * np.exp(0.5j * np.pi * np.arange(count) / count)).real
    polynomial /= polynomial[0]
    return polynomial, float(series[0] / (polynomial @ polynomial))


def _paired(cosines: Floats) -> np.ndarray:
    """Roots on the unit circle. Where a spectrum touches zero it has a double root, which rounding has split.

    Only a root at frequency 0 or pi is single.
    """
    cosines = np.sort(cosines)
    single = abs(cosines) > 1 - _AT_END
    if np.count_nonzero(~single) % 2:
        single[np.where(single, -1, abs(cosines)).argmax()] = True
    angles = np.arccos(cosines[~single].reshape(-1, 2).mean(axis=1))
    return np.concatenate([np.sign(cosines[single]), np.exp(1j * angles), np.exp(-1j * angles)])
