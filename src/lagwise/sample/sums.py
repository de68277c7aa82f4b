"""Lagged products of a series with gaps, directly or by FFT, whichever is faster."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lagwise._kernel import sample as kernel

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from lagwise._base.series import Floats

_MOST_DIRECT_LAGS = 300  # about where two FFTs cost as much as the direct sums


def lagged_products(values: Floats, lags: int) -> Floats:
    """The sums of values[t] * values[t + k] for k = 0..lags, over the pairs that are observed."""
    if lags <= _MOST_DIRECT_LAGS:
        return kernel.lagged_products(values, lags)
    size = fast_length(len(values) + lags)
    transform = np.fft.rfft(np.where(np.isnan(values), 0.0, values), size)
    return np.fft.irfft(transform.real**2 + transform.imag**2, size)[: lags + 1].copy()


def centred_products(values: Floats, lags: int) -> tuple[Floats, int, float]:
    """The lagged products of (values - mean) * factor, the number of observed values, and that factor."""
    if lags <= _MOST_DIRECT_LAGS:
        return kernel.centred_products(values, lags)
    deviations, count, factor = kernel.centred(values)
    return lagged_products(deviations, lags), count, factor


def fast_length(least: int) -> int:
    """An even length of at least `least` with only small prime factors, on which the FFT is quick."""
    return min(odd << max((-(-least // odd) - 1).bit_length(), 1) for odd in (1, 3, 5, 9, 15, 25, 27, 45, 75, 135))


def lag_rows(values: Floats, lags: Sequence[int]) -> Floats:
    """(len(lags), n - max(lags)): row i holds values[t - lags[i]], for every t at which all the rows exist."""
    start = max(lags)
    return np.array([values[start - lag : max(len(values) - lag, start - lag)] for lag in lags])


def complete(rows: Floats) -> NDArray[np.bool_]:
    """Which columns have no missing value."""
    return np.asarray(~np.isnan(rows).any(axis=0))


def filtered(values: Floats, ar: Floats) -> Floats:
    """values[t] - ar[0] values[t - 1] - ..., which is shorter by len(ar), and missing wherever a term is."""
    return np.convolve(values, np.concatenate([[1.0], -ar]), "valid")


def without_line(values: Floats) -> Floats:
    """A series of mean zero, less its least-squares line."""
    seen = np.flatnonzero(~np.isnan(values))
    time = np.arange(len(values)) - seen.mean()
    residuals: Floats = values - time * (time[seen] @ values[seen]) / (time[seen] @ time[seen])
    return residuals
