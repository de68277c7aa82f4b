"""Whether a fit's assumptions hold, and what to try where they do not."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.front import Front
from lagwise._base.phrases import counted
from lagwise._base.series import frozen
from lagwise.arima.caveats import root_caveats
from lagwise.arima.model import Arima
from lagwise.evaluation import findings
from lagwise.evaluation.findings import Finding, Outlier, best_of, tested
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
_LONGEST_ADVISED = 12  # AR order
_STRUCTURAL = ("autocorrelation", "acf", "mean")  # the findings that bear on the forecast, not just its intervals
_Z_95 = 1.959963984540054


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(Front[Arima]):
    """What `Fit.check` returns. `check["normality"]` gives a finding by its name.

    Attributes:
        passed: Whether no finding fails. About one true model in twenty does not pass.
        verdict: The outcome in a sentence or two, with the first thing to try.
        findings: One for each check that could be made: none if there is no noise, or too few residuals.
        outliers: The largest first, and at most 100.
        acf: The sample ACF of the series that the ARMA part describes: transformed, differenced, and rid of its
            regressors. None if that series is constant.
        model_acf: The model's ACF at the same lags, from 0.
        model_band: At each lag, the half-width of the band around `model_acf` that holds 95% of sample values.
        residual_acf: The sample ACF of the standardised residuals. None if they are constant.
    """

    passed: bool
    verdict: str
    findings: tuple[Finding, ...]
    outliers: tuple[Outlier, ...]
    acf: Correlogram | None
    model_acf: Floats
    model_band: Floats
    residual_acf: Correlogram | None
    _core: Arima = field(kw_only=True)

    def __getitem__(self, name: str) -> Finding:
        for finding in self.findings:
            if finding.name == name:
                return finding
        raise KeyError(f"{name!r} is not among the findings: {[finding.name for finding in self.findings]}")

    def __repr__(self) -> str:
        failed = ", ".join(finding.name for finding in self.findings if finding.outcome == "fail")
        return f"<Check: {f'fails {failed}' if failed else 'passed' if self.findings else 'nothing to test'}>"


def check(fit: Arima, lags: int | None = None) -> Check:
    """`lags` is the last lag of the ACFs and of the Ljung-Box test."""
    lags = None if lags is None else whole("lags", lags, 1, MOST_LAGS)
    exact = fit.noiseless
    positions = np.flatnonzero(~np.isnan(fit.standardised))
    errors = fit.standardised[positions]
    shown = lags or _default_lags(fit, len(errors))
    sample, residual = (None if exact else _acf(fit, each, shown) for each in (fit.stationary, fit.standardised))
    model, band = _implied(fit, sample, shown)
    found: list[Finding] = []
    outliers: tuple[Outlier, ...] = ()
    if residual and len(errors) >= _FEWEST + fit.specification.free_arma:
        outlying, outliers = findings.outliers(fit, errors, positions)
        found = [_autocorrelation(fit, lags, residual, positions)]
        found += [_agreement(sample, model, band)] if sample else []
        found += [] if fit.specification.constant else [findings.mean(fit, errors)]
        found += [findings.variance(fit, errors, positions), outlying, findings.normality(errors), _roots(fit)]
    return Check(
        passed=all(finding.outcome != "fail" for finding in found),
        verdict=_verdict(found) if found else _nothing_to_test(exact or (len(errors) > 1 and not residual)),
        findings=tuple(found),
        outliers=outliers,
        acf=sample,
        model_acf=frozen(model),
        model_band=frozen(band),
        residual_acf=residual,
        _core=fit,
    )


def bootstrapped(outcome: Check) -> Check:
    """The check of a forecast that has already taken the advice on normality."""
    found = [
        replace(each, advice="The bootstrap allows for that.") if each.name == "normality" and each.advice else each
        for each in outcome.findings
    ]
    return replace(outcome, findings=tuple(found), verdict=_verdict(found)) if found else outcome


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


def _autocorrelation(fit: Arima, lags: int | None, residual: Correlogram, positions: NDArray[np.intp]) -> Finding:
    fitted, n = fit.specification.free_arma, residual.n
    if lags is None or lags <= fitted:
        lags = max(min(max(2 * _season(fit), 10), n // 5), fitted + 3)
    try:
        test = ljung_box(fit.standardised, min(lags, positions[-1] - positions[0]), fitted=fitted)
    except LagwiseError:  # the gaps leave too few of these lags with a pair
        test = ljung_box(fit.standardised, positions[fitted + 3] - positions[0], fitted=fitted)
    scores = abs(residual.values[1:]) / residual.white_noise_band[1:] * _Z_95
    worst = int(scores[: test.lags].argmax()) + 1
    method = f"(Ljung-Box, {counted(test.lags, 'lag')})"
    return tested(
        "autocorrelation",
        test.statistic,
        test.p_value,
        f"The residuals show no autocorrelation {method}.",
        f"The residuals are autocorrelated, most at lag {worst} {method}.",
        _richer_model(fit, worst, scores) if test.p_value < SIZE else "",
    )


def _richer_model(fit: Arima, worst: int, scores: Floats) -> str:
    """`scores` are the residual autocorrelations from lag 1, in standard errors."""
    season = _season(fit)
    if season == 1:
        season = next(iter(find_periods(fit.standardised)), 1)
    if season > 1 and (scores[season - 1 :: season] > max(_Z_95, scores.max() / 1.5)).any():
        return f"Try {'another seasonal term' if fit.specification.seasonal else 'seasonal terms'} at period {season}."
    if worst <= max(fit.specification.order[0], fit.specification.order[2]) + 3:
        return "Try one more AR or MA term."
    if worst <= _LONGEST_ADVISED:
        return f"Try AR terms up to lag {worst}, as in the order {worst},{fit.specification.order[1]},0."
    return f"Try more AR terms, or a term at lag {worst} if that lag has a meaning."


def _agreement(sample: Correlogram, model: Floats, band: Floats) -> Finding:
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
        f"The sample ACF agrees with the model's up to lag {len(lags)}.",
        f"The sample ACF is {sample[worst]:z.2f} at lag {worst}, where the model implies {model[worst]:z.2f}.",
        f"Try a model that reaches lag {worst}: a higher order, a season, or a difference.",
    )


def _roots(fit: Arima) -> Finding:
    remarks = list(root_caveats(fit.specification, fit.estimate.coefficients, fit.estimate.count))
    if not remarks:
        return Finding(name="roots", outcome="pass", summary="No root is near the unit circle, and no factors cancel.")
    summary, _, advice = remarks[0].partition(". ")
    advice = advice or "Try freeing a fixed coefficient."
    return Finding(name="roots", outcome="doubt", summary=summary.removesuffix(".") + ".", advice=advice)


def _verdict(found: list[Finding]) -> str:
    """The findings come in the order of their importance, so the first failure is the one to mend."""
    failed = [finding for finding in found if finding.outcome == "fail"]
    if failed:
        first = failed[0]
        if first.name in _STRUCTURAL:
            lead = "The model misses some structure"
        elif all(finding.outcome == "pass" for finding in found if finding.name in _STRUCTURAL):
            lead = "The autocorrelation is captured, but the intervals are rough"
        else:
            lead = "The intervals are rough"
        return f"{lead}. {first.summary} {first.advice}"
    for finding in found:
        if finding.outcome == "doubt" and finding.p_value is not None:
            return f"The model passes the checks, with a doubt that may be chance. {finding.summary}"
    return "The model passes the checks."


def _nothing_to_test(exact: bool) -> str:
    if exact:
        return "The residuals have no noise in them, so there is nothing to check."
    return "There are too few values to check the model. Treat the forecast as rough."
