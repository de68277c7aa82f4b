"""The numbers that a fit arrives at, and the criteria that compare them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._kernel.model import Problem
    from lagwise.arima.specification import Specification


@dataclass(frozen=True, slots=True)
class Estimate:
    coefficients: list[float]  # ar, ma, seasonal ar, seasonal ma
    slopes: list[float]  # of the regressors that are not fixed
    loglik: Any  # a float, or None where it has yet to be computed
    sigma2: float
    converged: bool
    count: int  # the innovations from which it was estimated
    exact: bool  # the data had no noise


def aicc(loglik: float, estimated: int, count: int) -> float:
    """Hurvich and Tsai (1989). The variance counts as one more parameter. Infinite if there are too few values."""
    spare = count - estimated - 2
    return -2 * loglik + 2 * (estimated + 1) * count / spare if spare > 0 else math.inf


def predictive_variance(sigma2: float, estimated: int, count: int) -> float:
    """sigma2 without its bias, widened so that a normal interval is about as wide as Student's."""
    return sigma2 * count / max(count - estimated - 2, 0.4)


def inverse_roots(coefficients: Sequence[float], moving_average: bool) -> NDArray[np.complex128]:
    sign = 1 if moving_average else -1
    return np.roots([1, *(sign * each for each in coefficients)]).astype(complex)


def invertible(specification: Specification, problem: Problem, estimate: Estimate) -> Estimate:
    """The twin of equal likelihood whose MA roots are outside the circle, if it keeps the fixed coefficients.

    Only a polynomial with fixed coefficients can have left the invertible region.
    """
    coefficients: list[float] = []
    for position, part in enumerate(specification.parts(estimate.coefficients)):
        roots = inverse_roots(part, True) if position % 2 else np.zeros(0)
        if (outside := abs(roots) > 1).any():
            roots[outside] = 1 / roots[outside].conj()
            part = np.poly(roots).real[1:].tolist()
        coefficients += part
    fixed = np.array(specification.shape[2] or [math.nan] * len(coefficients))
    twin = np.where(np.isnan(fixed), coefficients, fixed)
    if coefficients == estimate.coefficients or not np.allclose(twin, coefficients, rtol=0, atol=1e-9):
        return estimate
    _, sigma2 = problem.evaluate((specification.shape, twin.tolist(), estimate.slopes))
    return replace(estimate, coefficients=twin.tolist(), sigma2=sigma2)
