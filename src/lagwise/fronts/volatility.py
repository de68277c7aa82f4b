"""`Volatility`: the GARCH model of a fit's errors."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lagwise._base.deferred import pd
from lagwise._base.series import Labelled, labelled
from lagwise._base.shown import Shown
from lagwise.arima.inference import coefficient_table, estimated_row
from lagwise.arima.model import Arima
from lagwise.forecast.garch import garch_covariance
from lagwise.process.arma import ARMA


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Volatility(Shown):
    """What `Fit.volatility` gives: variance[t] = omega + alpha * error[t-1]^2 + beta * variance[t-1].

    Attributes:
        omega: In the squared units of the model's scale.
        alpha: The weight of the latest squared error.
        beta: The weight of the latest variance.
        dof: The degrees of freedom of the errors' Student t, at most 500.
        coefficients: A row for each of those four: estimate, std_error, the 95% bounds lower and upper, and p_value.
        sd: The standard deviation of each one-step error, given those before it.
        process: The ARMA(1,1) that the squared errors follow. Its ACF is theirs if they have a fourth moment.
    """

    omega: float
    alpha: float
    beta: float
    dof: float
    coefficients: pd.DataFrame
    sd: Labelled
    process: ARMA

    def __repr__(self) -> str:
        return f"<Volatility: GARCH(1,1), alpha = {self.alpha:.4g}, beta = {self.beta:.4g}, dof = {self.dof:.3g}>"


def volatility_of(model: Arima) -> Volatility | None:
    if model.specification.variance != "garch" or model.noise is None:
        return None
    garch, sigma2 = model.noise.model, model.estimate.sigma2
    unit, dof, kept = garch.unit * sigma2, 1 / garch.tail, garch.alpha + garch.beta
    errors = np.sqrt(garch_covariance(garch, model.standardised).diagonal()) * [unit, 1, 1, dof * dof]
    values = {"omega": garch.omega * unit, "alpha": garch.alpha, "beta": garch.beta, "dof": dof}
    variances = model.noise.variances[:-1] * sigma2
    # error^2 - variance is the squared errors' own shock, and its size is taken from the sample.
    surprise = float(np.nanmean((model.standardised**2 * sigma2 - variances) ** 2))
    return Volatility(
        **values,
        coefficients=coefficient_table(
            [estimated_row(*each, error) for each, error in zip(values.items(), errors, strict=True)]
        ),
        sd=labelled(np.sqrt(variances * np.fmax(model.innovations.variances, 1)), model.data.series.index, "sd"),
        process=ARMA(
            [kept], [-garch.beta], mean=values["omega"] / (1 - kept), sigma2=surprise if 0 < surprise < math.inf else 1
        ),
    )
