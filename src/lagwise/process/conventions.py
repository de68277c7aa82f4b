"""Other ways to write a process: lag polynomials, roots, minus-sign MA terms and an intercept."""

import reprlib
from collections import Counter
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.process.parameters import Number, Parameters, Terms, as_list, exact, negated, read_number, read_terms

if TYPE_CHECKING:
    from flint import fmpq_poly


def from_polynomial(name: str, polynomial: Any, sign: int) -> Terms:
    terms = read_terms(name, polynomial)
    if not terms or terms[0] != 1:
        raise LagwiseError(
            f"The {name} polynomial must start with 1, the term at lag 0, but is {reprlib.repr(polynomial)}. "
            "For 1 - 0.5 B write [1, -0.5]."
        )
    return terms[1:] if sign > 0 else negated(terms[1:])


def to_polynomial(polynomial: "fmpq_poly") -> Floats:
    from flint import arb

    from lagwise.process.exact.balls import FIRST_BITS, precision

    with precision(FIRST_BITS):
        return np.array([float(arb(term)) for term in polynomial.coeffs()])


def from_roots(name: str, roots: Any, sign: int, inverse: bool) -> list[Fraction]:
    """The coefficients, exactly: the real and imaginary parts of each root mean the decimals that they print as."""
    from lagwise.process.exact.balls import product

    counts = Counter(_parts(f"Root {i} of {name}", root) for i, root in enumerate(as_list(name, roots), 1))
    terms = [Fraction(1)]
    for real, imaginary in counts.elements():
        if counts[real, -imaginary] != counts[real, imaginary]:
            raise LagwiseError(
                f"The {name} root {complex(real, imaginary)} lacks its conjugate, so the coefficients would not be "
                f"real. Add {complex(real, -imaginary)}."
            )
        if not (inverse or real or imaginary):
            raise LagwiseError(f"0 cannot be a root of the {name} polynomial. For inverse roots, give inverse=True.")
        if imaginary >= 0:
            factor = [Fraction(1), -2 * real, real**2 + imaginary**2] if imaginary else [Fraction(1), -real]
            terms = product(terms, factor if inverse else [term / factor[-1] for term in factor[::-1]])
    return [sign * term for term in terms[1:]]


def other_ma_sign(given: Parameters) -> Parameters:
    return given._replace(ma=negated(given.ma), seasonal_ma=negated(given.seasonal_ma))


def intercept(given: Parameters, mean: Number) -> float:
    return float(read_number("The intercept", exact(mean) * ar_at_one(given)))


def mean_from_intercept(given: Parameters, constant: Any) -> Fraction:
    value, gain = exact(read_number("intercept", constant)), ar_at_one(given)
    if value and not gain:
        raise LagwiseError(
            f"The AR polynomial has the root 1, so the intercept {float(value):g} is a drift and there is no mean. "
            "Take that factor out by differencing."
        )
    return value / (gain or 1)


def ar_at_one(given: Parameters) -> Fraction:
    return (Fraction(1) - sum(map(exact, given.ar))) * (1 - sum(map(exact, given.seasonal_ar)))


def _parts(name: str, root: Any) -> tuple[Fraction, Fraction]:
    real, imaginary = (root.real, root.imag) if isinstance(root, complex | np.complexfloating) else (root, 0)
    return exact(read_number(name, real)), exact(read_number(name, imaginary))
