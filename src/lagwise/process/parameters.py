"""The numbers that define a process, read from what users give and kept exact."""

import math
import numbers
import re
import reprlib
from collections.abc import Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError

# A float stands for the decimal that it prints as. A Fraction is kept only where no float does that.
Number: TypeAlias = float | Fraction
Terms: TypeAlias = tuple[Number, ...]

MAX_REACH = 20_000
_HUGE_EXPONENT = re.compile(r"[eE][-+]?0*[1-9][\d_]{3,}")


class Parameters(NamedTuple):
    """Everything that the covariances depend on. `period` is 1 when none was given."""

    ar: Terms
    ma: Terms
    seasonal_ar: Terms
    seasonal_ma: Terms
    period: int
    sigma2: Number

    @property
    def p(self) -> int:
        """The degree of the whole AR polynomial, seasonal factor included."""
        return len(trimmed(self.ar)) + self.period * len(trimmed(self.seasonal_ar))

    @property
    def q(self) -> int:
        """The degree of the whole MA polynomial, seasonal factor included."""
        return len(trimmed(self.ma)) + self.period * len(trimmed(self.seasonal_ma))

    def inverted(self) -> "Parameters":
        """The process with the two polynomials exchanged, whose psi weights are this one's pi weights."""
        ar, ma, seasonal_ar, seasonal_ma = (negated(part) for part in self[:4])
        return Parameters(ma, ar, seasonal_ma, seasonal_ar, self.period, self.sigma2)


class Definition(NamedTuple):
    """The core of an `ARMA`."""

    given: Parameters
    mean: Number
    period: int | None  # as it was given


def read_parameters(ar: Any, ma: Any, seasonal_ar: Any, seasonal_ma: Any, period: Any, sigma2: Any) -> Parameters:
    given = Parameters(
        read_terms("ar", ar),
        read_terms("ma", ma),
        read_terms("seasonal_ar", seasonal_ar),
        read_terms("seasonal_ma", seasonal_ma),
        1 if period is None else whole("period", period, 1),
        read_number("sigma2", sigma2),
    )
    if not float(given.sigma2) > 0:
        raise LagwiseError(f"sigma2 is a variance and must be positive, not {float(given.sigma2):g}.")
    if period is None and (given.seasonal_ar or given.seasonal_ma):
        raise LagwiseError("Seasonal coefficients need a period. Give the steps in a season, such as 12 for months.")
    reach = max(
        len(given.ar) + given.period * len(given.seasonal_ar), len(given.ma) + given.period * len(given.seasonal_ma)
    )
    if max(reach, given.period) > MAX_REACH:
        raise LagwiseError(
            f"The model reaches back {max(reach, given.period):,} steps, past the limit of {MAX_REACH:,}. "
            "Use fewer coefficients or a shorter period."
        )
    return given


def read_terms(name: str, values: Any) -> Terms:
    """A list of coefficients. One number counts as a list of one."""
    if type(values) is not list and type(values) is not tuple:
        values = as_list(name, values)
    for value in values:
        if type(value) is not float or value - value != 0:
            return tuple(read_number(f"Coefficient {i} of {name}", term) for i, term in enumerate(values, 1))
    return tuple(values)


def read_number(name: str, value: Any) -> Number:
    if type(value) is float and math.isfinite(value):
        return value
    if type(value) is int and abs(value) < 10**15:
        return float(value)
    try:
        rational = _as_fraction(value)
        rounded = float(rational)
    except (TypeError, ValueError, ArithmeticError):
        shown = str(value) if isinstance(value, np.floating) else reprlib.repr(value)
        raise LagwiseError(f"{name} must be a finite real number, such as 0.5 or '1/3', not {shown}.") from None
    return rounded if exact(rounded) == rational else rational


def exact(value: Number) -> Fraction:
    return Fraction(repr(value)) if isinstance(value, float) else value


def negated(terms: Terms) -> Terms:
    return tuple(0 - term for term in terms)


def trimmed(terms: Terms) -> Terms:
    """Without trailing zeros."""
    end = len(terms)
    while end and not terms[end - 1]:
        end -= 1
    return terms[:end]


def as_list(name: str, values: Any) -> list[Any]:
    if values is None:
        return []
    if isinstance(values, np.ndarray) and values.dtype == np.float64:
        return list(np.atleast_1d(values).tolist())
    if isinstance(values, str | numbers.Number):
        return [values]
    if isinstance(values, Mapping | Set | bytes) or not np.iterable(values) or getattr(values, "ndim", 1) != 1:
        raise LagwiseError(f"{name} must be a list of coefficients, such as [0.5, -0.2], not {reprlib.repr(values)}.")
    return list(values)


def _as_fraction(value: Any) -> Fraction:
    if isinstance(value, bool):
        raise TypeError
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not isinstance(value, str | Decimal | numbers.Real) or _HUGE_EXPONENT.search(str(value)):
        raise TypeError
    return Fraction(str(value).replace("\N{MINUS SIGN}", "-"))
