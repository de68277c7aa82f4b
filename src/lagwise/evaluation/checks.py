"""Whether a fit's assumptions hold."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.notes import Note
from lagwise._base.series import frozen
from lagwise.arima.caveats import root_caveats
from lagwise.arima.model import Arima
from lagwise.evaluation import findings
from lagwise.evaluation.correlation import FEWEST, correlation
from lagwise.evaluation.findings import Outlier
from lagwise.evaluation.result import Result, best_of, tested
from lagwise.evaluation.variance import followed, variance
from lagwise.sample.correlogram import Correlogram, acf
from lagwise.sample.hypothesis import Z_95, two_sided
from lagwise.sample.observations import short_season, trimmed
from lagwise.sample.seasonality import find_periods
from lagwise.sample.sums import lagged_products
from lagwise.timeline.axis import seasons

if TYPE_CHECKING:
    from lagwise._base.series import Floats

MOST_LAGS = 100_000
STRUCTURAL = {"autocorrelation", "seasonal", "acf", "mean"}  # these bear on the forecast, not just on its intervals
_ACF_TOLERANCE = 0.1  # the gap between the sample ACF and the model's, from which it fails
_MOST_SUMMED = 50_000  # lags in Bartlett's sum


class Examination(NamedTuple):
    """The checks of one model as data: the core of a `Check`, which describes the fields."""

    model: Arima
    results: tuple[Result, ...]  # in the order of their importance
    outliers: tuple[Outlier, ...]
    followed: Note | None  # a change of variance that the model allows for
    acf: Correlogram | None
    model_acf: Floats
    model_band: Floats
    residual_acf: Correlogram | None

    @property
    def failures(self) -> dict[str, Result]:
        return {result.name: result for result in self.results if result.outcome == "fail"}

    @property
    def noiseless(self) -> bool:
        residuals = np.count_nonzero(~np.isnan(self.model.standardised))
        return self.model.noiseless or bool(residuals > 1 and self.residual_acf is None)


def examined(fit: Arima, lags: int | None = None, bootstrap: bool = False) -> Examination:
    """`lags` is the last lag of the ACFs and of the Ljung-Box test. A `bootstrap` suits errors of any shape."""
    lags = None if lags is None else whole("lags", lags, 1, MOST_LAGS)
    positions = np.flatnonzero(~np.isnan(fit.standardised))
    shown = lags or _default_lags(fit, len(positions))
    sample, residual = (
        None if fit.noiseless else _acf(fit, each, shown) for each in (fit.stationary, fit.standardised)
    )
    model, band = _implied(fit, sample, shown)
    untested = Examination(fit, (), (), None, sample, frozen(model), frozen(band), residual)
    if not residual or len(positions) < FEWEST + fit.specification.free_arma:
        return untested
    errors, tail = fit.studentised[positions], fit.noise.model.tail if fit.noise else 0.0
    normal = findings.normal_scores(errors, tail)
    results = correlation(fit, _season(fit), _periods(fit), lags)
    if sample:
        results.append(_agreement(fit, sample, model, band))
    if not fit.specification.constant:
        results.append(findings.mean(errors))
    outlying, outliers = findings.outliers(fit.data.series, errors, normal, positions)
    shape = findings.normality(normal, tail)
    if bootstrap and shape.outcome != "pass":
        shape = shape._replace(outcome="doubt", note=Note("checks.bootstrapped", shape=shape.note))
    results += [variance(fit, errors, positions), outlying, shape, _roots(fit)]
    return untested._replace(results=tuple(results), outliers=outliers, followed=followed(fit, positions))


def _season(fit: Arima) -> int:
    return fit.specification.period if fit.specification.seasonal else short_season(fit.data.series) or 1


def _periods(fit: Arima) -> set[float]:
    """The model's, and the calendar's. Where there is no calendar, those that the residuals show."""
    specification, calendar = fit.specification, seasons(fit.data.series)
    found = find_periods(fit.standardised) if calendar is None else calendar
    return {*found, specification.period, max(specification.sinusoids, default=1)} - {1}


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


def _agreement(fit: Arima, sample: Correlogram, model: Floats, band: Floats) -> Result:
    """The largest gap between the two ACFs. The fit draws them together, so this errs toward a pass."""
    lags, expected = sample.lags[1:], model[1:]
    bias = abs(expected) * (lags + 4) / sample.n  # what the divisor n and the sample mean can take from r(k)
    gaps = np.maximum(abs(sample.values[1:] - expected) - bias, 0)
    errors = np.maximum(band[1:] / Z_95, 1 / sample.n)
    if fit.noise:  # a changing variance leaves the sample ACF to the rough spells, which are fewer values
        errors *= math.sqrt(np.mean(fit.noise.variances**2)) / np.mean(fit.noise.variances)
    scores = gaps / errors
    worst = int(scores.argmax()) + 1
    good = Note("checks.acf_agrees", lags=len(lags))
    bad = Note("checks.acf_differs", lag=worst, sample=sample[worst], model=model[worst])
    p_value = best_of(two_sided(scores.max()), len(lags))
    return tested("acf", float(scores.max()), p_value, float(gaps[worst - 1]), _ACF_TOLERANCE, good, bad)


def _roots(fit: Arima) -> Result:
    for caveat in root_caveats(fit.specification, fit.estimate.coefficients, fit.estimate.count):
        return Result("roots", "doubt", caveat)
    return Result("roots", "pass", Note("checks.roots_clear"))
