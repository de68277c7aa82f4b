"""How well the data determine the estimates: covariances, standard errors, intervals and p-values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.arima.problem import pose
from lagwise.arima.profile import is_near_circle, profiled
from lagwise.sample.hypothesis import Z_95, two_sided

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.series import Floats
    from lagwise.arima.estimate import Estimate
    from lagwise.arima.specification import Specification
    from lagwise.terms.data import Data


class Covariance(NamedTuple):
    matrix: Floats  # (k, k) over the coefficients that are not fixed, in the table's order
    observed: bool  # if not, the likelihood is not curved as at a regular maximum, and this is an approximation


class Row(NamedTuple):
    name: str
    estimate: float
    std_error: float  # 0 for a fixed coefficient
    lower: float
    upper: float
    p_value: float  # NaN for a fixed coefficient


def covariance(specification: Specification, data: Data, estimate: Estimate, profile: bool = True) -> Covariance:
    """The `profile` is slow, and corrects only the rows and columns of the ARMA coefficients."""
    if specification.method != "likelihood":
        return Covariance(_of_autoregression(specification, estimate), True)
    model = specification.shape, estimate.coefficients, estimate.slopes
    problem = pose(specification, data)
    matrix, observed, complete = problem.covariance(model)
    fixed = dict(specification.fixed)
    free = [j for j, name in enumerate(specification.arma_names) if name not in fixed]
    if not complete:  # at the edge of stationarity: the size of error that white noise would give
        matrix[free, free] = 1 / estimate.count
    if profile and not estimate.exact and (not observed or is_near_circle(model, estimate.count)):
        matrix = profiled(problem, model, matrix, free)
    free += range(len(specification.arma_names), len(matrix))
    return Covariance(matrix[np.ix_(free, free)], (observed and complete) or estimate.exact)


def _of_autoregression(specification: Specification, estimate: Estimate) -> Floats:
    """sigma2 Gamma^-1 / n, by the Gohberg-Semencul formula A A' - B B', and the long-run variance of the mean."""
    p = len(estimate.coefficients)
    polynomial = np.append(1.0, np.negative(estimate.coefficients))
    lags = np.arange(p)[:, None] - np.arange(p)
    first, second = np.tril(polynomial[abs(lags)]), np.tril(polynomial[::-1][abs(lags)])
    matrix = np.zeros((p + len(estimate.slopes),) * 2)
    matrix[:p, :p] = first @ first.T - second @ second.T
    matrix[p:, p:] = estimate.sigma2 / max((polynomial.sum() * specification.period) ** 2, 1e-30)
    return matrix / estimate.count


def rows(specification: Specification, values: Sequence[float], matrix: Floats) -> list[Row]:
    """Lags that were left out get no row."""
    fixed, variances = dict(specification.fixed), iter(matrix.diagonal().tolist())
    found = []
    for name, value in zip(specification.arma_names + specification.slope_names, values, strict=True):
        if name not in fixed:
            found.append(estimated_row(name, value, math.sqrt(max(next(variances), 0))))
        elif value or name not in specification.arma_names:
            found.append(Row(name, value, 0.0, value, value, math.nan))
    return found


def estimated_row(name: str, value: float, error: float) -> Row:
    p_value = two_sided(value / error) if error else float(value == 0)
    return Row(name, value, error, value - Z_95 * error, value + Z_95 * error, p_value)


def coefficient_table(found: Sequence[Row]) -> pd.DataFrame:
    import pandas as pd

    index = pd.Index([row.name for row in found], name="name")
    return pd.DataFrame([row[1:] for row in found], index=index, columns=list(Row._fields[1:]), dtype=float)


def covariance_table(specification: Specification, matrix: Floats) -> pd.DataFrame:
    import pandas as pd

    fixed = dict(specification.fixed)
    names = [name for name in specification.arma_names + specification.slope_names if name not in fixed]
    return pd.DataFrame(matrix, index=names, columns=names, copy=True)
