"""The `Check` of a fit, and its findings in words."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from lagwise._base.front import Front
from lagwise._base.series import Floats
from lagwise.display.wording.verdict import remedy, summary, verdict
from lagwise.evaluation.findings import Outlier
from lagwise.sample.correlogram import Correlogram
from lagwise.selection.advice import Review


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The outcome of one check.

    Attributes:
        name: "autocorrelation", "seasonal", "acf", "mean", "variance", "outliers", "normality" or "roots".
        outcome: "fail" if p_value is below 0.01 and the size reaches the tolerance. Otherwise "doubt" if p_value is
            below 0.05, or "pass". Roots have no test, and are at worst in doubt.
        statistic: The test statistic, or None.
        p_value: The chance of a statistic this extreme if the model is true, or None.
        size: How large the departure is, in a unit of the check's own, or None.
        tolerance: The size below which it is too small to matter, or None.
        summary: What was found, in a sentence.
        advice: For a failure, a call that was tried and mends it, or that none did. Otherwise empty.
    """

    name: str
    outcome: Literal["pass", "doubt", "fail"]
    statistic: float | None = None
    p_value: float | None = None
    size: float | None = None
    tolerance: float | None = None
    summary: str
    advice: str = ""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(Front[Review]):
    """What `Fit.check` returns. `check["normality"]` gives a finding by its name.

    Attributes:
        passed: Whether no finding fails. Fewer than one true model in twenty does not pass.
        outliers: The largest first, and at most 100.
        acf: The sample ACF of the series that the ARMA part describes: transformed, differenced, and rid of its
            regressors. None if that series is constant.
        model_acf: The model's ACF at the same lags, from 0.
        model_band: At each lag, the half-width of the band around `model_acf` that holds 95% of sample values.
        residual_acf: The sample ACF of the standardised residuals. None if they are constant.
    """

    passed: bool
    outliers: tuple[Outlier, ...]
    acf: Correlogram | None
    model_acf: Floats
    model_band: Floats
    residual_acf: Correlogram | None
    _core: Review = field(kw_only=True)

    @cached_property
    def verdict(self) -> str:
        """The outcome in a few sentences. If the model fails, others are fitted now, to find one to advise."""
        return " ".join(filter(None, verdict(self._core)))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """One for each check that could be made: none if there is no noise, or too few residuals."""
        return tuple(
            Finding(
                name=each.name,
                outcome=each.outcome,
                statistic=each.statistic,
                p_value=each.p_value,
                size=each.size,
                tolerance=each.tolerance,
                summary=summary(each),
                advice=" ".join(remedy(self._core, each.name)).rstrip() if each.outcome == "fail" else "",
            )
            for each in self._core.examination.results
        )

    def __getitem__(self, name: str) -> Finding:
        for finding in self.findings:
            if finding.name == name:
                return finding
        raise KeyError(f"{name!r} is not among the findings: {[finding.name for finding in self.findings]}")

    def __repr__(self) -> str:
        failed, tested = ", ".join(self._core.examination.failures), self._core.examination.results
        return f"<Check: {f'fails {failed}' if failed else 'passed' if tested else 'nothing to test'}>"


def check_of(review: Review) -> Check:
    examination = review.examination
    return Check(
        passed=not examination.failures,
        outliers=examination.outliers,
        acf=examination.acf,
        model_acf=examination.model_acf,
        model_band=examination.model_band,
        residual_acf=examination.residual_acf,
        _core=review,
    )
