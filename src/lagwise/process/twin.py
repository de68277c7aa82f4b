"""Other parameters for the same autocovariances: the causal, invertible twin, and the model without common factors."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly

from lagwise._base.errors import LagwiseError
from lagwise.process.exact.balls import Scalar, fraction, rational, refined, rounded
from lagwise.process.exact.polynomials import (
    LagPolynomial,
    ar_polynomial,
    ma_polynomial,
    mirrored,
    require_stationary,
    root_text,
)
from lagwise.process.parameters import Number, Parameters, Terms, read_number

_LONGEST_LIST = 6


def twin(given: Parameters) -> Parameters:
    require_stationary(given)
    ar, ma = ar_polynomial(given), ma_polynomial(given)

    def compute() -> Parameters:
        terms, gains = zip(*map(mirrored, (ar.plain, ma.plain, ar.seasonal, ma.seasonal)), strict=True)
        sigma2 = rational(given.sigma2) * gains[1] * gains[3] / (gains[0] * gains[2])
        return _parameters(terms, given.period, _variance(sigma2))

    return refined(compute)


def common_factor(given: Parameters) -> fmpq_poly:
    """The greatest common divisor of the whole AR and MA polynomials, starting with 1."""
    return _common(ar_polynomial(given).expanded(), ma_polynomial(given).expanded())


def reduced(given: Parameters) -> Parameters:
    """Keeps the seasonal factors apart, unless one shares a root with a non-seasonal factor."""
    ar, ma = ar_polynomial(given), ma_polynomial(given)
    plain, seasonal = _common(ar.plain, ma.plain), _common(ar.seasonal, ma.seasonal)
    parts = [ar.plain // plain, ma.plain // plain, ar.seasonal // seasonal, ma.seasonal // seasonal]
    shared = common_factor(given)
    if shared != LagPolynomial(plain, seasonal, given.period).expanded():
        parts = [ar.expanded() // shared, ma.expanded() // shared, fmpq_poly([1]), fmpq_poly([1])]
    return _parameters([part.coeffs() for part in parts], given.period, given.sigma2)


def require_causal(given: Parameters, consequence: str) -> None:
    polynomial = ar_polynomial(given)
    if not polynomial.is_stable():
        require_stationary(given)
        raise LagwiseError(
            f"The process is not causal, so it {consequence}: its AR polynomial has {_worst(polynomial)}. "
            f"Its causal twin has the same autocovariances: {_offer(given)}."
        )


def require_invertible(given: Parameters) -> None:
    polynomial = ma_polynomial(given)
    if polynomial.is_stable():
        return
    problem = f"The process is not invertible, so it has no pi weights: its MA polynomial has {_worst(polynomial)}."
    if polynomial.has_unit_root():
        raise LagwiseError(f"{problem} A root on the circle has no invertible twin: change the MA coefficients.")
    if ar_polynomial(given).has_unit_root():
        raise LagwiseError(f"{problem} Change the MA coefficients.")
    raise LagwiseError(f"{problem} Its invertible twin has the same autocovariances: {_offer(given)}.")


def _worst(polynomial: LagPolynomial) -> str:
    inverse = polynomial.root_values()[0]
    place = "on" if polynomial.has_unit_root() and abs(inverse) < 1 + 1e-15 else "inside"
    return f"the root {root_text(1 / inverse)} (inverse root {root_text(inverse)}) {place} the unit circle"


def _offer(given: Parameters) -> str:
    other = twin(given)
    lists = [
        f"{name} = {','.join(f'{float(term):.6g}' for term in terms)}; "
        for name, terms in zip(
            other._fields[:4], (other.ar, other.ma, other.seasonal_ar, other.seasonal_ma), strict=True
        )
        if terms
    ]
    call = "twin() gives it in Python"
    if max(len(other.ar), len(other.ma)) > _LONGEST_LIST:
        return call
    return f"{''.join(lists)}sigma2 = {float(other.sigma2):.6g} ({call})"


def _common(first: fmpq_poly, second: fmpq_poly) -> fmpq_poly:
    shared = first.gcd(second)
    return shared / shared[0]


def _parameters(polynomials: Sequence[Sequence[Scalar]], period: int, sigma2: Number) -> Parameters:
    def coefficients(terms: Sequence[Scalar], sign: int) -> Terms:
        return tuple(_number(sign * term, 1) for term in terms[1:])

    ar, ma, seasonal_ar, seasonal_ma = map(coefficients, polynomials, (-1, 1, -1, 1))
    return Parameters(ar, ma, seasonal_ar, seasonal_ma, period, sigma2)


def _variance(value: Scalar) -> Number:
    variance = _number(value, value)
    if not float(variance):
        raise LagwiseError("The twin's sigma2 is below 5e-324, the smallest float. Use a larger sigma2.")
    return variance


def _number(value: Scalar, scale: Scalar) -> Number:
    number = fraction(value) if isinstance(value, fmpq) else float(rounded([value], scale)[0])
    return read_number("Each number of the equivalent process", number)
