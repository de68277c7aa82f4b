"""Tests of many autocorrelations at once."""

from __future__ import annotations

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, SeriesLike, observed
from lagwise.sample.correlogram import moments
from lagwise.sample.hypothesis import SIZE, HypothesisTest
from lagwise.sample.observations import short_season, trimmed


def ljung_box(y: SeriesLike, lags: int | None = None, *, fitted: int = 0) -> HypothesisTest:
    """Tests whether `y` is white noise, by Q = n (n + 2) sum of r(k)^2 / (n - k) over k = 1..`lags`.

    Args:
        y: A series, or the residuals of a model. NaN is a missing value.
        lags: By default 10, or two seasons if the dates imply a short one; at most n / 5, and at least `fitted` + 3.
        fitted: The number of AR and MA coefficients behind residuals, seasonal ones included. Each costs a degree of
            freedom. A mean and regressors do not count.

    Returns:
        The statistic, its p-value and a verdict.

    Raises:
        LagwiseError: If `y` is constant, or there are no more lags than `fitted` coefficients.

    Example:
        >>> import lagwise as lw
        >>> test = lw.ljung_box(lw.example("sunspots"), 10)
        >>> round(test.statistic), test.p_value < 0.05
        (627, True)
    """
    return _portmanteau("Ljung-Box", observed(y, check_finite=False), lags, fitted)


def box_pierce(y: SeriesLike, lags: int | None = None, *, fitted: int = 0) -> HypothesisTest:
    """Tests whether `y` is white noise, by Q = n sum of r(k)^2. `ljung_box` is closer to its level on short series.

    The arguments are those of `ljung_box`.

    Returns:
        The statistic, its p-value and a verdict.

    Raises:
        LagwiseError: If `y` is constant, or there are no more lags than `fitted` coefficients.

    Example:
        >>> import lagwise as lw
        >>> test = lw.box_pierce(lw.example("sunspots"), 10)
        >>> round(test.statistic), test.p_value < 0.05
        (613, True)
    """
    return _portmanteau("Box-Pierce", observed(y, check_finite=False), lags, fitted)


def _portmanteau(method: str, series: Observed, lags: int | None, fitted: int) -> HypothesisTest:
    from scipy.special import chdtrc

    fitted = whole("fitted", fitted)
    sample = moments(series, _default_lags(series, fitted) if lags is None else whole("lags", lags, 1))
    n, lag = sample.n, np.arange(1, len(sample.products))
    squares = sample.correlations()[1:] ** 2
    pairs = n - lag if sample.pairs is None else sample.pairs[1:]
    seen = pairs > 0
    weights = (pairs + lag)[seen].astype(float)
    if method == "Ljung-Box":  # one over the variance of r(k) for white noise
        weights *= weights / pairs[seen] * (n + 2) / n
    freedom = len(weights) - fitted
    if freedom < 1:
        raise LagwiseError(
            f"The test needs more lags with observed pairs ({len(weights)}) than fitted coefficients ({fitted}). "
            "Raise lags, or use a longer series."
        )
    statistic = float(weights @ squares[seen])
    p_value = float(chdtrc(freedom, statistic))
    clearest = lag[seen][(weights * squares[seen]).argmax()]
    return HypothesisTest(
        method=method,
        null=f"the autocorrelations up to lag {len(lag)} are all zero",
        statistic=statistic,
        p_value=p_value,
        degrees_of_freedom=freedom,
        lags=len(lag),
        n=n,
        verdict=_verdict(p_value, len(lag), clearest, fitted),
        notes=sample.notes,
    )


def _verdict(p_value: float, last: int, clearest: int, fitted: int) -> str:
    if p_value < SIZE:
        advice = "The model leaves some of it unexplained." if fitted else "Try an ARMA model."
        return f"There is autocorrelation, most clearly at lag {clearest}. {advice}"
    return f"No sign of autocorrelation up to lag {last}."


def _default_lags(series: Observed, fitted: int) -> int:
    span = len(trimmed(series.values))
    return min(max(min(max(2 * (short_season(series) or 0), 10), span // 5), fitted + 3), span - 1)
