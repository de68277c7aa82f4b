"""The search by regression for sinusoids that stand out from a coloured background.

A sinusoid plus AR(p) noise is a linear regression on a cosine, a sine and the series' own p lags. The evidence for a
sinusoid is the likelihood ratio between the regressions with and without it, each at the AR order that BIC prefers.
The background is thus free to explain a peak as a resonance, and a pseudo-cycle is not taken for a sinusoid.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from lagwise.sample.sums import complete, fast_length, filtered, lag_rows

if TYPE_CHECKING:
    from lagwise._base.series import Floats

MOST_SINUSOIDS = 12
_MOST_AR = 12
_LEAST_CYCLES = 2  # in the record; anything slower is trend
_PATIENCE = 3  # sinusoids added with no gain, in case several mask each other
_FLOOR = 1e-11  # white noise added to every fit, as a share of the variance, so that exact data have a likelihood


class Harmonics(NamedTuple):
    """A polynomial, sinusoids and an AR background, fitted to a series."""

    frequencies: tuple[float, ...]  # cycles per step
    amplitudes: tuple[complex, ...]  # the sinusoid is the real part of amplitude * exp(2 pi i frequency t)
    ar: Floats
    sigma2: float
    residuals: Floats  # (n,), the series less its polynomial and sinusoids
    bic: float  # with no charge for the sinusoids


class Search:
    """The search in one centred series, in which NaN is a missing value, around a polynomial of the given degree."""

    def __init__(self, x: Floats, degree: int) -> None:
        self._terms = degree + 1
        self._x, self._seen = x, ~np.isnan(x)
        self._time = np.arange(len(x), dtype=float)
        n = int(self._seen.sum())
        order = min(_MOST_AR, n // 8, int(math.sqrt(n) / 2))
        while order and complete(lag_rows(x, range(order + 1))).sum() < max(n / 2 if order > 2 else n / 8, 8):
            order -= 1
        lagged = lag_rows(x, [*range(1, order + 1), 0])
        self._rows = order + np.flatnonzero(complete(lagged))
        self._lagged = lagged[:, self._rows - order]  # (order + 1, rows), the series itself last
        self._floor = _FLOOR * float(np.nansum(x**2))
        # Gaps at regular steps make frequencies above this one aliases of those below.
        self._highest = 0.5 / int(np.gcd.reduce(np.diff(np.flatnonzero(self._seen))))
        self._order = order

    def run(self, size: float) -> tuple[Harmonics, list[float]]:
        """The sinusoids that are significant at `size`, and their p-values."""
        best = model = self._fit(())
        price = self._threshold(size)
        while len(model.frequencies) < min(MOST_SINUSOIDS, len(self._rows) // 8, len(best.frequencies) + _PATIENCE):
            trials = [self._fit(frequencies) for frequencies in self._extensions(model)]
            grown = min(trials, key=lambda trial: trial.bic, default=model)
            if grown.bic > model.bic - price / 4:
                break
            model = grown
            if best.bic - model.bic > price * (len(model.frequencies) - len(best.frequencies)):
                best = model
        while True:
            rivals = [self._fit(tuple(f for f in best.frequencies if f != own)) for own in best.frequencies]
            p_values = [self._p_value(rival.bic - best.bic) for rival in rivals]
            if max(p_values, default=0) < size:
                return best, p_values
            best = rivals[int(np.argmax(p_values))]

    def _p_value(self, gain: float) -> float:
        """Rice's formula for the chance that the highest peak at any frequency gains this much by luck."""
        height = max(gain / 2, 0.5)
        return -math.expm1(-len(self._x) * math.sqrt(math.pi / 12 * height) * math.exp(-height))

    def _threshold(self, size: float) -> float:
        return next(gain / 4 for gain in range(4, 1000) if self._p_value(gain / 4) < size)

    def _waves(self, frequencies: tuple[float, ...], time: Floats) -> Floats:
        """(degree + 1 + 2 k, times): the polynomial's terms, and then a cosine and a sine for each frequency."""
        waves = [wave(2 * np.pi * frequency * time) for frequency in frequencies for wave in (np.cos, np.sin)]
        return np.array([*legvander(2 * time / len(self._x) - 1, self._terms - 1).T, *waves])

    def _fit(self, frequencies: tuple[float, ...]) -> Harmonics:
        waves = self._waves(frequencies, self._time)
        regressors = waves[:, self._rows]
        partialled = self._lagged - _solve(regressors, self._lagged.T).T @ regressors
        products = partialled @ partialled.T + self._floor * np.eye(self._order + 1)
        errors = np.cumsum(np.linalg.cholesky(products)[-1, ::-1] ** 2)[::-1]  # for AR(0), AR(1), ...
        rows = len(self._rows)
        # Unbiased variances, so that a short series gains nothing from parameters alone.
        variances = errors / np.maximum(rows - self._terms - 3 * len(frequencies) - np.arange(self._order + 1), 1)
        scores = (rows - self._order) * np.log(variances) + np.arange(self._order + 1) * (math.log(rows) - 1)
        order = int(scores.argmin())
        ar = np.asarray(np.linalg.solve(products[:order, :order], products[:order, -1]), float)
        series = filtered(self._x, ar)
        seen = ~np.isnan(series)
        weights = _solve(np.array([filtered(wave, ar)[seen] for wave in waves]), series[seen])
        trend, weights = waves[: self._terms], weights[self._terms :]
        residuals = self._x - weights @ waves[self._terms :]
        residuals -= _solve(trend[:, self._seen], residuals[self._seen]) @ trend
        amplitudes = tuple((weights[::2] - 1j * weights[1::2]).tolist())
        bic = float(scores[order]) + 3 * len(frequencies) * (rows - self._order) / rows
        return Harmonics(frequencies, amplitudes, ar, float(variances[order]), residuals, bic)

    def _extensions(self, model: Harmonics) -> list[tuple[float, ...]]:
        """The model's frequencies with one more: the highest peak under no, some, and full whitening.

        The background bends toward a strong sinusoid, so whitening by it alone could hide that one.
        """
        squares, lag_one = (np.nansum(model.residuals[k:] * model.residuals[: len(self._x) - k]) for k in (0, 1))
        filters = [np.empty(0), np.array([lag_one / (squares + self._floor)]), model.ar]
        size = fast_length(4 * len(self._x))
        grid = np.fft.rfftfreq(size)
        free = (grid >= _LEAST_CYCLES / len(self._x)) & (grid <= self._highest)
        for frequency in model.frequencies:
            free &= abs(grid - frequency) > 1 / len(self._x)
        starts: dict[float, Floats] = {}
        for ar in filters[: 3 if self._order and free.any() else int(free.any())]:
            heights = abs(np.fft.rfft(np.nan_to_num(filtered(model.residuals, ar)), size))
            starts.setdefault(float(grid[free][heights[free].argmax()]), ar)
        trials = (self._refined((*model.frequencies, start), ar) for start, ar in starts.items())
        return [trial for trial in trials if np.diff(np.sort([0, *trial])).min() > 0.5 / len(self._x)]

    def _refined(self, start: tuple[float, ...], ar: Floats) -> tuple[float, ...]:
        """All frequencies moved to the least-squares optimum of the filtered series, by Gauss-Newton steps."""
        series = filtered(self._x, ar)
        time = np.flatnonzero(~np.isnan(series))
        series, n = series[time], len(self._x)
        frequencies = np.array(start, float)
        for _ in range(12):
            at_nyquist = frequencies > 0.5 - 0.5 / n  # where the sine vanishes, and amplitude and frequency merge
            frequencies[at_nyquist] = 0.5
            waves = self._waves(tuple(frequencies), time.astype(float))
            weights = _solve(waves, series)
            cosines, sines = slice(self._terms, None, 2), slice(self._terms + 1, None, 2)
            slopes = (weights[sines, None] * waves[cosines] - weights[cosines, None] * waves[sines]) * (time / n - 0.5)
            slopes[at_nyquist] = 0
            steps = np.clip(_solve(np.vstack([waves, slopes]), series)[len(waves) :] / (2 * np.pi), -0.25, 0.25)
            frequencies[:] = np.clip(frequencies + steps / n, _LEAST_CYCLES / n, 0.5)
            gain, error = ((steps @ slopes) ** 2).sum(), ((series - weights @ waves) ** 2).mean()
            if gain < 1e-4 * error + 1e-6 * self._floor:
                break
        return tuple(frequencies.tolist())


def _solve(regressors: Floats, target: Floats) -> Floats:
    """Least squares, with one regressor to a row. A regressor that vanishes gets no weight."""
    return np.asarray(np.linalg.lstsq(regressors @ regressors.T, regressors @ target, rcond=1e-13)[0], float)
