"""Tests of whether a series needs differencing."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats, SeriesLike, observed
from lagwise._kernel import sample as kernel
from lagwise.sample.hypothesis import SIZE, HypothesisTest, two_sided
from lagwise.sample.observations import deviations
from lagwise.sample.sums import without_line

# MacKinnon, "Approximate asymptotic distribution functions for unit-root and cointegration tests" (1994): the normal
# quantile of the p-value as a polynomial in the statistic. By trend: the least statistic that they cover, the one
# where the two polynomials meet, the greatest, and the coefficients below and above.
_MACKINNON = {
    False: (-18.83, -1.61, 2.74, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)),
    True: (-16.18, -2.89, 0.7, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)),
}
_EXACT = 1e-20  # a share of the sum of squares that only rounding leaves
_SPARE_ROWS = 3  # beyond the number of coefficients
_BLOCK_CELLS = 1 << 21
_MOST_WORK = 10**12  # rows times lags squared: a few minutes
_ALWAYS_ALLOWED_LAGS = 1000  # more than the default takes for any series that fits in memory


def kpss_statistic(values: Floats, lags: int) -> float:
    """The KPSS statistic for a constant level, with gaps closed up; 0.0 for a constant series."""
    return kernel.kpss_statistic(values, lags)


def kpss(y: SeriesLike, lags: int | None = None, *, trend: bool = False) -> HypothesisTest:
    """The test of Kwiatkowski, Phillips, Schmidt and Shin. A small p-value says that `y` needs differencing.

    The p-value comes from the limiting distribution itself, so it is not cut off at the ends of a table.

    Args:
        y: The series. Gaps are closed up.
        lags: The width of the Bartlett window for the long-run variance. By default 4 (n / 100)^(1/4).
        trend: Whether the null hypothesis is stationarity around a line, and not around a constant.

    Returns:
        The statistic, its p-value and a verdict.

    Raises:
        LagwiseError: If `y` is constant or has fewer than 4 observed values, or if `lags` is not below their number.

    Example:
        >>> import lagwise as lw
        >>> walk = lw.ARMA().simulate(500, seed=1).cumsum()
        >>> lw.kpss(walk).verdict
        'The series does not look stationary. Difference it.'
    """
    x, n, _ = deviations(observed(y), 4, "The KPSS test")
    lags = min(int(4 * (n / 100) ** 0.25), n - 1) if lags is None else whole("lags", lags, 0, n - 1)
    residuals = without_line(x) if trend else x
    exact = trend and np.nansum(residuals**2) < _EXACT * np.nansum(x**2)
    statistic = 0.0 if exact else kpss_statistic(residuals, lags)
    p_value = _kpss_tail(statistic, trend)
    null = f"the series is stationary around {'a line' if trend else 'a constant'}"
    return HypothesisTest(
        method="KPSS",
        null=null,
        statistic=statistic,
        p_value=p_value,
        lags=lags,
        n=n,
        verdict="The series does not look stationary. Difference it."
        if p_value < SIZE
        else f"No reason to doubt that {null}.",
        notes=(f"Missing values ({len(x) - n:,}) were skipped.",) if n < len(x) else (),
    )


def adf(y: SeriesLike, lags: int | None = None, *, trend: bool = False) -> HypothesisTest:
    """The augmented Dickey-Fuller test. A small p-value says that `y` has no unit root, and needs no differencing.

    The p-value is MacKinnon's approximation to the limiting distribution.

    Args:
        y: The series. The regression leaves out the times at which a term is missing.
        lags: The number of lagged differences. By default the one with the lowest AIC, up to 12 (n / 100)^(1/4).
        trend: Whether the alternative is stationarity around a line, and not around a constant.

    Returns:
        The statistic, its p-value and a verdict.

    Raises:
        LagwiseError: If `y` has fewer than 8 observed values or follows an exact pattern, or if `lags` leaves too few
            rows or makes the regression too large.

    Example:
        >>> import lagwise as lw
        >>> lw.adf(lw.ARMA([0.5]).simulate(500, seed=1)).verdict
        'The series is stationary around a constant.'
    """
    x, n, _ = deviations(observed(y), 8, "The Dickey-Fuller test")
    lags = _best_lags(x, n, trend) if lags is None else whole("lags", lags, 0, n // 2)
    columns, rows = _regression(x, lags, trend)
    level = columns.pop(1 + trend)
    triangle = _triangle([*columns[:-1], level, columns[-1]], rows)
    if (triangle.diagonal() ** 2 <= _EXACT * (triangle**2).sum(axis=0)).any():
        raise LagwiseError("y follows an exact pattern with no noise, such as a line, so there is nothing to test.")
    error = abs(triangle[-1, -1]) / math.sqrt(len(rows) - len(triangle) + 1)
    statistic = float(triangle[-2, -1] * np.sign(triangle[-2, -2]) / error)
    p_value = _adf_tail(statistic, trend)
    stationary = f"The series is stationary around {'a line' if trend else 'a constant'}."
    lost = len(x) - 1 - lags - len(rows)
    return HypothesisTest(
        method="Augmented Dickey-Fuller",
        null="the series has a unit root",
        statistic=statistic,
        p_value=p_value,
        lags=lags,
        n=len(rows),
        verdict=stationary if p_value < SIZE else "A unit root cannot be ruled out. Consider differencing.",
        notes=(f"Gaps cost the regression {lost:,} of its rows.",) if lost else (),
    )


def _regression(x: Floats, lags: int, trend: bool) -> tuple[list[Floats], NDArray[np.intp]]:
    """The columns, as views, and the rows in which all have a value.

    They are a constant, perhaps time, the last level, the lagged changes, and last the change to explain.
    """
    gaps = np.concatenate([[0], np.cumsum(np.isnan(x))])
    rows = np.flatnonzero(gaps[lags + 2 :] == gaps[: len(x) - lags - 1])
    coefficients = 2 + trend + lags
    if len(rows) < coefficients + _SPARE_ROWS:
        raise LagwiseError(
            f"With lags={lags}, y leaves {len(rows)} complete rows for {coefficients} coefficients. "
            "Use fewer lags, or a series with longer runs of observed values."
        )
    if lags > _ALWAYS_ALLOWED_LAGS and len(rows) * lags**2 > _MOST_WORK:
        raise LagwiseError(f"With lags={lags}, the regression on {len(rows):,} rows is too large. Use fewer lags.")
    changes, times = np.diff(x), np.arange(lags, len(x) - 1) / len(x)
    lagged = [changes[lags - lag : len(changes) - lag] for lag in range(lags + 1)]
    return [*(times**power for power in range(1 + trend)), x[lags:-1], *lagged[1:], lagged[0]], rows


def _triangle(columns: list[Floats], rows: NDArray[np.intp]) -> Floats:
    """R of the QR decomposition, taken a block of rows at a time so that the whole table is never held."""
    triangle, height = np.empty((0, len(columns))), max(2 * len(columns), _BLOCK_CELLS // len(columns))
    for first in range(0, len(rows), height):
        block = np.array([column[rows[first : first + height]] for column in columns]).T
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, block]), mode="r"))
    return triangle


def _best_lags(x: Floats, n: int, trend: bool) -> int:
    """By AIC on the same rows, among the lags for which gaps leave at least half of the rows."""
    most = max(min(math.ceil(12 * (n / 100) ** 0.25), (n - 4 - trend) // 3 - 1), 0)
    runs = np.diff(np.flatnonzero(np.isnan(np.concatenate([[np.nan], x, [np.nan]])))) - 1
    while most and np.maximum(runs - most - 1, 0).sum() < max(n / 2, most + 3 + _SPARE_ROWS):
        most -= 1
    columns, rows = _regression(x, most, trend)
    explained = _triangle(columns, rows)[:, -1] ** 2
    errors = np.cumsum(explained[::-1])[::-1][2 + trend :] + np.finfo(float).tiny
    return int((len(rows) * np.log(errors) + 2 * np.arange(most + 1)).argmin())


def _adf_tail(statistic: float, trend: bool) -> float:
    least, joint, greatest, below, above = _MACKINNON[bool(trend)]
    coefficients = below if statistic <= joint else above
    z = sum(c * min(max(statistic, least), greatest) ** power for power, c in enumerate(coefficients))
    return two_sided(z) / 2 if z < 0 else 1 - two_sided(z) / 2


def _kpss_tail(statistic: float, trend: bool) -> float:
    """Smirnov's formula for a weighted sum of squared normals whose Fredholm determinant is D(s^2):

        P(Q > x) = sum over k of (-1)^k (2 / pi) integral of exp(-x s^2 / 2) / (s sqrt(-D)) ds

    over the k-th interval on which D is negative. Chebyshev's nodes absorb the singularities at its ends.
    """
    if statistic < 0.003:
        return 1.0
    exponents, weights = _kpss_nodes(bool(trend))
    return min(max(float(weights @ np.exp(statistic * exponents)), 0.0), 1.0)


@cache
def _kpss_nodes(trend: bool) -> tuple[Floats, Floats]:
    """The exponents -s^2 / 2 and the weights of the quadrature in `_kpss_tail`."""
    k = np.arange(1, 25)[:, None]
    if trend:
        root = (k + 0.5) * np.pi
        for _ in range(12):  # tan(root) = root
            root = k * np.pi + np.arctan(root)
        start, end = 2 * np.pi * k, 2 * root
    else:
        start, end = (2 * k - 1) * np.pi, 2 * k * np.pi
    angles = (np.arange(64) + 0.5) * np.pi / 64
    s = (start + end) / 2 + (end - start) / 2 * np.cos(angles)
    determinant = 12 * (2 - s * np.sin(s) - 2 * np.cos(s)) / s**4 if trend else np.sin(s) / s
    weights = (-1.0) ** (k - 1) * (end - start) * np.sin(angles) / (len(angles) * s * np.sqrt(-determinant))
    return -(s.ravel() ** 2) / 2, weights.ravel()
