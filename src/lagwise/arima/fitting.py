"""From data and a specification to the estimates."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.arima import autoregression
from lagwise.arima.estimate import Estimate, invertible
from lagwise.arima.problem import differenced, pose, refuse_unfittable
from lagwise.arima.sketch import for_search
from lagwise.arima.specification import Specification
from lagwise.sample.transform import POWERS, forward

if TYPE_CHECKING:
    from lagwise.terms.data import Data

_AUTOREGRESSIONS = {"yule-walker": autoregression.yule_walker, "burg": autoregression.burg}


def estimates(specification: Specification, data: Data, starts: int) -> tuple[Specification, list[Estimate]]:
    """The specification with its power settled, and its estimates, the best first."""
    if specification.power_estimated:
        specification = replace(specification, power=best_power(specification, data))
    if specification.method != "likelihood":
        return specification, _autoregression(specification, data)
    return specification, maxima(specification, data, starts)


def maxima(specification: Specification, data: Data, starts: int) -> list[Estimate]:
    """Highest first. With no `starts`, by the global search."""
    problem = for_search(specification, data)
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


def _autoregression(specification: Specification, data: Data) -> list[Estimate]:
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
        return maxima(specification, data, 1)
    values = differenced(specification, forward(data.series, specification.power))
    mean = float(values.mean()) if specification.constant else 0.0
    ar, sigma2, _ = _AUTOREGRESSIONS[specification.method](values - mean, p)
    slopes = [mean / specification.period] if specification.constant else []
    return [Estimate(ar.tolist(), slopes, None, sigma2, True, problem.count, False)]
