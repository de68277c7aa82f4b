"""Whether a fit's assumptions hold, and what to try where they do not."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise._base.series import frozen
from lagwise.arima.caveats import root_caveats
from lagwise.arima.model import Arima
from lagwise.evaluation import findings
from lagwise.evaluation.findings import Outlier, Result, best_of, tested
from lagwise.sample.correlogram import Correlogram, acf
from lagwise.sample.hypothesis import SIZE, two_sided
from lagwise.sample.observations import short_season, trimmed
from lagwise.sample.portmanteau import ljung_box
from lagwise.sample.seasonality import find_periods
from lagwise.sample.sums import lagged_products

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats

MOST_LAGS = 100_000
_FEWEST = 10  # residuals, beyond the coefficients, for any test to mean something
_MOST_SUMMED = 50_000  # lags in Bartlett's sum
_Z_95 = 1.959963984540054


class Examination(NamedTuple):
    """The checks of one model as data: the core of a `Check`, which describes the fields."""

    model: Arima
    results: tuple[Result, ...]  # in the order of their importance
    outliers: tuple[Outlier, ...]
    acf: Correlogram | None
    model_acf: Floats
    model_band: Floats
    residual_acf: Correlogram | None

    @property
    def passed(self) -> bool:
        return all(result.outcome != "fail" for result in self.results)

    @property
    def noiseless(self) -> bool:
        residuals = np.count_nonzero(~np.isnan(self.model.standardised))
        return self.model.noiseless or bool(residuals > 1 and self.residual_acf is None)


def examined(fit: Arima, lags: int | None = None) -> Examination:
    """`lags` is the last lag of the ACFs and of the Ljung-Box test."""
    lags = None if lags is None else whole("lags", lags, 1, MOST_LAGS)
    exact = fit.noiseless
    positions = np.flatnonzero(~np.isnan(fit.standardised))
    errors = fit.standardised[positions]
    shown = lags or _default_lags(fit, len(errors))
    sample, residual = (None if exact else _acf(fit, each, shown) for each in (fit.stationary, fit.standardised))
    model, band = _implied(fit, sample, shown)
    found: list[Result] = []
    outliers: tuple[Outlier, ...] = ()
    if residual and len(errors) >= _FEWEST + fit.specification.free_arma:
        outlying, outliers = findings.outliers(fit, errors, positions)
        found = [_autocorrelation(fit, lags, residual, positions)]
        found += [_agreement(sample, model, band)] if sample else []
        found += [] if fit.specification.constant else [findings.mean(fit, errors)]
        found += [findings.variance(fit, errors, positions), outlying, findings.normality(errors), _roots(fit)]
    return Examination(fit, tuple(found), outliers, sample, frozen(model), frozen(band), residual)


def bootstrapped(examination: Examination) -> Examination:
    """That of a forecast that has already taken the advice on normality."""
    taken = Note("checks.bootstrap_taken")
    results = (
        each._replace(advice=taken) if each.name == "normality" and each.advice else each
        for each in examination.results
    )
    return examination._replace(results=tuple(results))


def _season(fit: Arima) -> int:
    return fit.specification.period if fit.specification.seasonal else short_season(fit.data.series) or 1


def _default_lags(fit: Arima, n: int) -> int:
    return max(int(10 * math.log10(max(n, 2))), min(2 * _season(fit), n // 2))


def _acf(fit: Arima, values: Floats, lags: int) -> Correlogram | None:
    seen = values[~np.isnan(values)]
    if len(seen) < 2 or np.ptp(seen) <= 1e-13 * abs(seen).max():  # constant, but for rounding
        return None
    return replace(acf(values, min(lags, len(trimmed(values)) - 1)), name=fit.data.series.name)


def _implied(fit: Arima, sample: Correlogram | None, lags: int) -> tuple[Floats, Floats]:
    """The model's ACF, and the band of a sample ACF around it.

    By Bartlett's formula, n Var r(k) = c(0) + c(2k) - 4 rho(k) c(k) + 2 rho(k)^2 c(0), where c(k) is the sum of
    rho(j) rho(j + k) over all integers j. Values missing at random add the variance of leaving out their products.
    """
    if sample is None:
        return fit.process.acf(lags), np.zeros(lags + 1)
    k = sample.lags
    rho = fit.process.acf(max(min(4 * sample.n, _MOST_SUMMED), 2 * len(k)))
    c, model = lagged_products(np.concatenate([rho[:0:-1], rho]), 2 * len(k)), rho[k]
    variance = c[0] + c[2 * k] - 4 * model * c[k] + 2 * model**2 * c[0]
    if (odds := len(trimmed(fit.stationary)) / sample.n - 1) > 0:
        from_gaps = 2 * odds * (1 + rho[2 * k] - model**2) + odds**2 * (1 + model**2)
        variance = np.maximum(variance, (variance + from_gaps) / (1 + odds) ** 2)
    return model, sample.white_noise_band * np.sqrt(np.maximum(variance, 0))


def _autocorrelation(fit: Arima, lags: int | None, residual: Correlogram, positions: NDArray[np.intp]) -> Result:
    fitted, n = fit.specification.free_arma, residual.n
    if lags is None or lags <= fitted:
        lags = max(min(max(2 * _season(fit), 10), n // 5), fitted + 3)
    try:
        test = ljung_box(fit.standardised, min(lags, positions[-1] - positions[0]), fitted=fitted)
    except LagwiseError:  # the gaps leave too few of these lags with a pair
        test = ljung_box(fit.standardised, positions[fitted + 3] - positions[0], fitted=fitted)
    scores = abs(residual.values[1:]) / residual.white_noise_band[1:] * _Z_95
    worst = int(scores[: test.lags].argmax()) + 1
    return tested(
        "autocorrelation",
        test.statistic,
        test.p_value,
        Note("checks.uncorrelated", lags=test.lags),
        Note("checks.autocorrelated", worst=worst, lags=test.lags),
        _richer_model(fit, worst, scores) if test.p_value < SIZE else None,
    )


def _richer_model(fit: Arima, worst: int, scores: Floats) -> Note:
    """`scores` are the residual autocorrelations from lag 1, in standard errors."""
    season, (p, d, q) = _season(fit), fit.specification.order
    if season == 1:
        season = next(iter(find_periods(fit.standardised)), 1)
    if season > 1 and (scores[season - 1 :: season] > max(_Z_95, scores.max() / 1.5)).any():
        return Note("checks.try_season", another=bool(fit.specification.seasonal), period=season)
    return Note("checks.try_terms", lag=worst, near=worst <= max(p, q) + 3, d=d)


def _agreement(sample: Correlogram, model: Floats, band: Floats) -> Result:
    """The largest gap between the two ACFs. The fit draws them together, so this errs toward a pass."""
    lags, expected = sample.lags[1:], model[1:]
    bias = abs(expected) * (lags + 4) / sample.n  # what the divisor n and the sample mean can take from r(k)
    gaps = np.maximum(abs(sample.values[1:] - expected) - bias, 0)
    scores = gaps / np.maximum(band[1:] / _Z_95, 1 / sample.n)
    worst = int(scores.argmax()) + 1
    return tested(
        "acf",
        float(scores.max()),
        best_of(two_sided(scores.max()), len(lags)),
        Note("checks.acf_agrees", lags=len(lags)),
        Note("checks.acf_differs", lag=worst, sample=sample[worst], model=model[worst]),
        Note("checks.try_reaching", lag=worst),
    )


def _roots(fit: Arima) -> Result:
    for caveat in root_caveats(fit.specification, fit.estimate.coefficients, fit.estimate.count):
        return Result("roots", "doubt", caveat, advice=Note("caveats.remedy", caveat=caveat))
    return Result("roots", "pass", Note("checks.roots_clear"))
