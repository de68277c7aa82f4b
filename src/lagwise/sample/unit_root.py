"""Tests of whether a series needs differencing."""

from __future__ import annotations

import math
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import observed
from lagwise._kernel import sample as kernel
from lagwise.sample.hypothesis import SIZE, HypothesisTest, two_sided
from lagwise.sample.observations import deviations
from lagwise.sample.sums import complete, lag_rows, without_line

if TYPE_CHECKING:
    from lagwise._base.series import Floats, SeriesLike

# MacKinnon, "Approximate asymptotic distribution functions for unit-root and cointegration tests" (1994): the normal
# quantile of the p-value as a polynomial in the statistic. By trend: the least statistic that they cover, the one
# where the two polynomials meet, the greatest, and the coefficients below and above.
_MACKINNON = {
    False: (-18.83, -1.61, 2.74, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)),
    True: (-16.18, -2.89, 0.7, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)),
}
_EXACT = 1e-20  # a share of the sum of squares that only rounding leaves
_SPARE_ROWS = 3  # beyond the number of coefficients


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
    """
    x, n, _ = deviations(observed(y), 8, "The Dickey-Fuller test")
    lags = _best_lags(x, n, trend) if lags is None else whole("lags", lags, 0, n // 2)
    table = _regression(x, lags, trend)
    level = 1 + trend
    table = np.column_stack([np.delete(table[:, :-1], level, axis=1), table[:, level], table[:, -1]])
    triangle = np.asarray(np.linalg.qr(table, mode="r"))
    if (triangle.diagonal() ** 2 <= _EXACT * (table**2).sum(axis=0)).any():
        raise LagwiseError("y follows an exact pattern with no noise, such as a line, so there is nothing to test.")
    error = abs(triangle[-1, -1]) / math.sqrt(len(table) - table.shape[1] + 1)
    statistic = float(triangle[-2, -1] * np.sign(triangle[-2, -2]) / error)
    p_value = _adf_tail(statistic, trend)
    stationary = f"The series is stationary around {'a line' if trend else 'a constant'}."
    lost = len(x) - 1 - lags - len(table)
    return HypothesisTest(
        method="Augmented Dickey-Fuller",
        null="the series has a unit root",
        statistic=statistic,
        p_value=p_value,
        lags=lags,
        n=len(table),
        verdict=stationary if p_value < SIZE else "A unit root cannot be ruled out. Consider differencing.",
        notes=(f"Gaps cost the regression {lost:,} of its rows.",) if lost else (),
    )


def _regression(x: Floats, lags: int, trend: bool) -> Floats:
    """(rows, columns): a constant, perhaps time, the last level, the lagged changes, and last the change to explain."""
    changes = lag_rows(np.diff(x), range(lags + 1))
    times = np.arange(lags, len(x) - 1)
    rows = np.array([*((times / len(x)) ** power for power in range(1 + trend)), x[times], *changes[1:], changes[0]])
    table: Floats = rows[:, complete(rows)].T
    if len(table) < len(rows) - 1 + _SPARE_ROWS:
        raise LagwiseError(
            f"With lags={lags}, y leaves {len(table)} complete rows for {len(rows) - 1} coefficients. "
            "Use fewer lags, or a series with longer runs of observed values."
        )
    return table


def _best_lags(x: Floats, n: int, trend: bool) -> int:
    """By AIC on the same rows, among the lags for which gaps leave at least half of the rows."""
    most = max(min(math.ceil(12 * (n / 100) ** 0.25), (n - 4 - trend) // 3 - 1), 0)
    runs = np.diff(np.flatnonzero(np.isnan(np.concatenate([[np.nan], x, [np.nan]])))) - 1
    while most and np.maximum(runs - most - 1, 0).sum() < max(n / 2, most + 3 + _SPARE_ROWS):
        most -= 1
    table = _regression(x, most, trend)
    explained = np.asarray(np.linalg.qr(table, mode="r"))[:, -1] ** 2
    errors = np.cumsum(explained[::-1])[::-1][2 + trend :] + np.finfo(float).tiny
    return int((len(table) * np.log(errors) + 2 * np.arange(most + 1)).argmin())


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
