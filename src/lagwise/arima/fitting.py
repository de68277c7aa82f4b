"""`fit`: from a series and an order to the estimates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.arguments import one_of, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Observed, observed
from lagwise.arima import autoregression
from lagwise.arima.estimate import Estimate, invertible
from lagwise.arima.problem import Data, differenced, pose, refuse_unfittable
from lagwise.arima.result import Fit
from lagwise.arima.specification import Lags, Sinusoids, Specification, specify, with_fixed, with_options
from lagwise.sample.transform import POWERS, forward
from lagwise.terms.regressors import past_regressors

if TYPE_CHECKING:
    from lagwise._base.series import SeriesLike

_AUTOREGRESSIONS = {"yule-walker": autoregression.yule_walker, "burg": autoregression.burg}
_MOST_STARTS = 100_000


def fit(
    y: SeriesLike,
    order: Sequence[Lags],
    *,
    seasonal: Sequence[Lags] | None = None,
    constant: bool | None = None,
    regressors: Any = None,
    trend: int = 0,
    sinusoids: Sinusoids = (),
    transform: str | float | None = None,
    fixed: Mapping[str, float] | None = None,
    backlog: bool = False,
    starts: int | None = None,
    method: str = "likelihood",
) -> Fit:
    """Fits a seasonal ARIMA model, or a regression with such errors, by exact Gaussian maximum likelihood.

    Args:
        y: The series. NaN is a missing value, anywhere.
        order: (p, d, q). In place of p or q, a list of lags fits those alone, as in ([1, 12], 0, 1).
        seasonal: (P, D, Q, period).
        constant: A mean, or with one difference a drift. If left out, a mean when nothing is differenced.
        regressors: An array, a DataFrame or a dict of columns, with a row for each value of `y`.
        trend: The degree of a polynomial in time, which counts from 1.
        sinusoids: Periods in steps, or a dict from each period to its number of harmonics.
        transform: "log", a Box-Cox power from 0 to 2, or "boxcox" to estimate the power.
        fixed: Coefficients to hold, by their names in the coefficient table, as in {"ar2": 0}.
        backlog: Take a count of 0, after the first count, for a step without a report, made up by the next report.
        starts: The number of local searches. If left out, a deterministic search for the global maximum.
        method: "likelihood", or for a pure autoregression "yule-walker" or "burg".
    """
    data, names = data_of(y, regressors)
    try:
        specification = _remembered(order, seasonal, constant, trend, sinusoids)
    except TypeError:  # a list is no key
        specification = specify(order, seasonal, constant, trend, sinusoids)
    if names or transform is not None or fixed is not None or backlog or method != "likelihood":
        specification = with_options(specification, names, transform, backlog)
        specification = replace(specification, method=one_of("method", method, ("likelihood", *_AUTOREGRESSIONS)))
        specification = with_fixed(specification, fixed)
    return estimated(specification, data, 0 if starts is None else whole("starts", starts, 1, _MOST_STARTS))


def estimated(specification: Specification, data: Data, starts: int) -> Fit:
    if specification.power_estimated:
        specification = replace(specification, power=best_power(specification, data))
    if specification.method != "likelihood":
        return _autoregression(specification, data)
    return Fit(specification, data, maxima(specification, data, starts))


_remembered = lru_cache(maxsize=256)(specify)


def data_of(y: Any, regressors: Any) -> tuple[Data, tuple[str, ...]]:
    """A copy of the user's data, and the regressors' names."""
    values, index, name = observed(y, check_finite=False)
    series = Observed(values.copy(), index, name)
    if regressors is None:
        return Data(series), ()
    names, matrix = past_regressors(regressors, y, series)
    return Data(series, matrix), names


def maxima(specification: Specification, data: Data, starts: int) -> list[Estimate]:
    """Highest first. With no `starts`, by the global search."""
    problem = pose(specification, data)
    refuse_unfittable(specification, data, problem)
    count, exact = problem.count, problem.exact
    found = [Estimate(*each, count, exact) for each in problem.maximise(specification.shape, starts)]
    if not found:
        held = ", ".join(f"{name} = {value:g}" for name, value in specification.fixed if value)
        raise LagwiseError(f"No stationary model was found with {held}. Free a coefficient, or difference the series.")
    return [invertible(specification, problem, each) for each in found] if specification.fixed else found


def best_power(specification: Specification, data: Data) -> float:
    """The Box-Cox power of highest likelihood, the transform's Jacobian included."""
    from scipy.optimize import minimize_scalar

    refuse_unfittable(specification, data, pose(replace(specification, power=0.0), data))
    logs = forward(data.series, 0.0)
    if (specification.constant or any(specification.differences)) and not specification.fixed_slopes:
        logs = logs - np.nanmean(logs)  # the unit does not matter then, and this one keeps the most digits
        data = data._replace(series=data.series._replace(values=np.exp(logs)))
    logs = logs[~np.isnan(logs)]

    def loss(power: float) -> float:
        best = maxima(replace(specification, power=power), data, 1)[0]
        return float((1 - power) * logs[len(logs) - best.count :].sum() - best.loglik)

    inner = minimize_scalar(loss, bounds=POWERS, method="bounded", options={"xatol": 1e-4})
    return min((POWERS[0], round(float(inner.x), 3)), key=loss)


def _autoregression(specification: Specification, data: Data) -> Fit:
    problem = pose(specification, data)
    refuse_unfittable(specification, data, problem)
    p, *others = specification.shape[0]
    if (
        any(others)
        or problem.has_gaps
        or specification.fixed
        or len(specification.slope_names) > specification.constant
    ):
        raise LagwiseError(
            f"The method {specification.method!r} fits an order (p, d, 0) to a series without gaps, with no regressors "
            "and no fixed coefficients. For anything more, use the method 'likelihood'."
        )
    if problem.exact:
        return Fit(specification, data, maxima(specification, data, 1))
    values = differenced(specification, forward(data.series, specification.power))
    mean = float(values.mean()) if specification.constant else 0.0
    ar, sigma2, _ = _AUTOREGRESSIONS[specification.method](values - mean, p)
    slopes = [mean / specification.period] * specification.constant
    return Fit(specification, data, [Estimate(ar.tolist(), slopes, None, sigma2, True, problem.count, False)])
