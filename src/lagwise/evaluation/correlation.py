"""Whether the residuals are left correlated, at the first lags or at those of a season."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.notes import Note
from lagwise.evaluation.result import Result, tested
from lagwise.sample.hypothesis import chi_square_tail
from lagwise.sample.observations import trimmed
from lagwise.sample.sums import centred_products, lagged_products

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.model import Arima

FEWEST = 10  # residuals, beyond the coefficients, for any test to mean something
# The share of the residuals' variance that could still be predicted. Below it, no error would shrink by even 1%.
_TOLERANCE = 0.02
_FEWEST_LAGS, _SEASONS_TESTED = 10, 2


def correlation(fit: Arima, season: int, periods: Iterable[float], lags: int | None = None) -> list[Result]:
    """The tests of the first lags, which cover two of `season` unless `lags` says otherwise, and of all `periods`.

    A changing variance can feign correlation, so what is found must also show once that is allowed for.
    """
    found = _tests(fit.standardised, fit.specification.free_arma, season, periods, lags)
    if any(each.outcome != "pass" for each in found) and fit.noise:
        steadied = _tests(fit.studentised, fit.specification.free_arma, season, periods, lags)
        return [min(pair, key=lambda result: result.gravity) for pair in zip(found, steadied, strict=True)]
    return found


def correlated_lag(fit: Arima, season: int, periods: Iterable[float]) -> int | None:
    """The lag that is most to blame, if the model fails one of these tests."""
    if fit.estimate.count < FEWEST + fit.specification.free_arma:
        return None
    return next((each.note.facts["lag"] for each in correlation(fit, season, periods) if each.outcome == "fail"), None)


def _tests(residuals: Floats, fitted: int, season: int, periods: Iterable[float], lags: int | None) -> list[Result]:
    """Ljung and Box's. Each lag uses the pairs that are observed."""
    errors = trimmed(residuals)
    missing = np.isnan(errors)
    span, n = len(errors), len(errors) - int(np.count_nonzero(missing))
    if lags is None or lags <= fitted:
        lags = max(min(max(2 * season, _FEWEST_LAGS), n // 5), fitted + 3)
    if n < span:  # enough lags must have a pair
        lags = max(lags, int(np.flatnonzero(~missing)[fitted + 1]))
    multiples = {round(count * period) for period in periods for count in range(1, _SEASONS_TESTED + 1)}
    seasonal = sorted(lag for lag in multiples if lag <= span // 2)
    lags = min(lags, span - 1)
    last = max([lags, *seasonal])
    products = centred_products(errors, last)[0]
    pairs = np.arange(n, n - last - 1, -1.0) if n == span else np.rint(lagged_products(1.0 - missing, last))
    correlations = products / (products[0] or math.inf)
    squares = correlations**2 * (n * (n + 2)) / np.maximum(pairs, 1)  # of the correlations in standard errors

    def result(name: str, tested_lags: Iterable[int], lost: int) -> Result:
        values = {lag: squared[lag] for lag in tested_lags if paired[lag]}
        statistic, freedom, worst = (
            sum(values.values()),
            max(len(values) - lost, 1),
            max(values, key=values.__getitem__, default=1),
        )
        value = max(-1.0, min(float(correlations[worst]) * n / (paired[worst] + worst), 1.0))
        if name == "seasonal":
            good = Note("checks.no_season", lags=seasonal)
            bad = Note("checks.season_left", lag=worst, value=value)
        else:
            good = Note("checks.uncorrelated", lags=lags)
            bad = Note("checks.autocorrelated", lag=worst, value=value, lags=lags)
        size = max(statistic - freedom, 0) / n
        return tested(name, statistic, chi_square_tail(statistic, freedom), size, _TOLERANCE, good, bad)

    squared, paired = squares.tolist(), pairs.tolist()
    first = result("autocorrelation", range(1, lags + 1), fitted)
    return [first, result("seasonal", seasonal, 0)] if seasonal else [first]
