"""The `Check` of a fit, and its findings in words."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from lagwise._base.front import Front
from lagwise.display.wording import say
from lagwise.display.wording.verdict import verdict
from lagwise.evaluation.checks import Examination

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.evaluation.findings import Outlier
    from lagwise.sample.correlogram import Correlogram


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The outcome of one check.

    Attributes:
        name: "autocorrelation", "acf", "mean", "variance", "normality", "outliers" or "roots".
        outcome: "fail" if p_value is below 0.01, "doubt" if it is below 0.05, and otherwise "pass".
            Roots have no test, and are at worst in doubt.
        statistic: The test statistic, or None.
        p_value: The chance of a statistic this extreme if the model is true, or None.
        summary: What was found, in a sentence.
        advice: What to try next. Empty for a pass.
    """

    name: str
    outcome: Literal["pass", "doubt", "fail"]
    statistic: float | None = None
    p_value: float | None = None
    summary: str
    advice: str = ""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(Front[Examination]):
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
    _core: Examination = field(kw_only=True)

    def __getitem__(self, name: str) -> Finding:
        for finding in self.findings:
            if finding.name == name:
                return finding
        raise KeyError(f"{name!r} is not among the findings: {[finding.name for finding in self.findings]}")

    def __repr__(self) -> str:
        failed = ", ".join(finding.name for finding in self.findings if finding.outcome == "fail")
        return f"<Check: {f'fails {failed}' if failed else 'passed' if self.findings else 'nothing to test'}>"


def check_of(examination: Examination) -> Check:
    findings = (
        Finding(
            name=each.name,
            outcome=each.outcome,
            statistic=each.statistic,
            p_value=each.p_value,
            summary=say(each.note),
            advice=say(each.advice) if each.advice else "",
        )
        for each in examination.results
    )
    return Check(
        passed=examination.passed,
        verdict=" ".join(verdict(examination)).rstrip(),
        findings=tuple(findings),
        outliers=examination.outliers,
        acf=examination.acf,
        model_acf=examination.model_acf,
        model_band=examination.model_band,
        residual_acf=examination.residual_acf,
        _core=examination,
    )
