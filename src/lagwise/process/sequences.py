"""Which arithmetic computes a sequence: the kernel where it can vouch for the result, and balls elsewhere."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise._kernel import process as kernel
from lagwise.process.parameters import Parameters

if TYPE_CHECKING:
    from lagwise.process.exact.precise import Kind

_Values = TypeVar("_Values", float, Floats)

MAX_LAGS = 1_000_000
MAX_LENGTH = 50_000_000
_KERNELS = {"acvf": kernel.acvf, "acf": kernel.acvf, "pacf": kernel.pacf, "psi": kernel.psi}


def sequence(kind: "Kind", given: Parameters, lags: Any, exact: bool) -> Floats | list[Fraction]:
    """acvf, acf, pacf or psi at 0..lags."""
    lags = whole("lags", lags, 0, MAX_LAGS)
    if exact:
        return _fractions(kind, given, lags)
    return floats(kind, given, lags)


def floats(kind: "Kind", given: Parameters, lags: int) -> Floats:
    values = _from_kernel(_KERNELS[kind], given, lags)
    if not len(values):
        from lagwise.process import twin
        from lagwise.process.exact import precise

        if kind == "psi":
            twin.require_causal(given, "has no psi weights")
        return representable(kind, precise.floats(kind, given, lags))
    if kind == "acf":
        values /= values[0]
    elif kind == "acvf" and given.sigma2 != 1:
        representable(kind, float(given.sigma2) * float(values[0]))
        values *= float(given.sigma2)
    return values


def pi_weights(given: Parameters, lags: Any, exact: bool) -> Floats | list[Fraction]:
    inverse = given.inverted()
    if exact or not len(_from_kernel(kernel.psi, inverse, 0)):
        from lagwise.process.twin import require_invertible

        require_invertible(given)
    return sequence("psi", inverse, lags, exact)


def simulate(given: Parameters, mean: float, n: int, seed: int | None) -> Floats:
    draws = np.random.default_rng(seed).standard_normal(n + given.q)
    # Rounding a coefficient such as 1/3 changes nothing that a sample could show, if the kernel can vouch for it.
    values = kernel.path(*_as_floats(given), given.period, draws)
    if len(values) != n:
        from lagwise.process import twin
        from lagwise.process.exact import precise

        twin.require_causal(given, "cannot be simulated from past shocks")
        values = precise.path(given, draws)
    with np.errstate(over="ignore"):
        series: Floats = values * math.sqrt(given.sigma2) + mean
    return representable("simulated series", series)


def require_stationary(given: Parameters) -> None:
    """Quick when the kernel can show that each AR factor is causal."""
    factors = (Parameters(terms, (), (), (), 1, 1.0) for terms in (given.ar, given.seasonal_ar))
    if not all(len(_from_kernel(kernel.psi, factor, 0)) for factor in factors):
        from lagwise.process.exact import polynomials

        polynomials.require_stationary(given)


def representable(name: str, values: _Values) -> _Values:
    if not np.isfinite(values).all():
        raise LagwiseError(f"The {name} passes 1.8e308, the largest float. Use a smaller sigma2 or coefficients.")
    return values


def _from_kernel(function: Callable[..., Floats], given: Parameters, lags: int) -> Floats:
    """The kernel reads floats as decimals, so it cannot take a coefficient such as 1/3."""
    if Fraction in map(type, given.ar + given.ma + given.seasonal_ar + given.seasonal_ma):
        return np.empty(0)
    return function(*given[:5], lags)


def _as_floats(given: Parameters) -> tuple[kernel.Terms, kernel.Terms, kernel.Terms, kernel.Terms]:
    ar, ma, seasonal_ar, seasonal_ma = (tuple(map(float, terms)) for terms in given[:4])
    return ar, ma, seasonal_ar, seasonal_ma


def _fractions(kind: "Kind", given: Parameters, lags: int) -> list[Fraction]:
    from lagwise.process import twin
    from lagwise.process.exact import precise

    if kind == "psi":
        twin.require_causal(given, "has no psi weights")
    return precise.fractions(kind, given, lags)
