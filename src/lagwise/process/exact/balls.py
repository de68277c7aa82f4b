"""Exact rationals, and ball arithmetic at a precision that rises until the answer is certain.

A ball is a midpoint with a radius that is sure to hold the true value. The algorithms of this layer are written once
for both: a `Scalar` is FLINT's fmpq, arb or acb.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

import numpy as np
from flint import acb, acb_poly, arb, arb_series, ctx, fmpq, fmpq_poly

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.process.parameters import Number, exact

Scalar: TypeAlias = Any
Result = TypeVar("Result")

FIRST_BITS, LAST_BITS = 128, 65_536
_BLOCK = 32
_SETTINGS = threading.RLock()  # FLINT's precision is one global for all threads


class Undecided(Exception):
    """The balls are too wide to answer at this precision."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _SETTINGS:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def refined(compute: Callable[[], Result], bits: int = FIRST_BITS) -> Result:
    """The result of `compute`, run at twice the precision each time that it raises Undecided."""
    while bits <= LAST_BITS:
        try:
            with precision(bits):
                return compute()
        except Undecided:
            bits *= 2
    raise LagwiseError(
        f"This process is too ill-conditioned to resolve in {LAST_BITS:,} bits. Use fewer lags or a smaller model."
    )


def certain(condition: bool) -> None:
    """A comparison of balls is true only when it holds for every value in them."""
    if not condition:
        raise Undecided


def rational(value: Number) -> fmpq:
    return fmpq(*exact(value).as_integer_ratio())


def fraction(value: Scalar) -> Fraction:
    """An fmpq, or the midpoint of a real ball."""
    if isinstance(value, arb):
        mantissa, exponent = value.mid().man_exp()
        return int(mantissa) * Fraction(2) ** int(exponent)
    return Fraction(int(value.p), int(value.q))


def rounded(values: Sequence[Scalar], scale: Scalar | None = None) -> Floats:
    """Real balls as floats, once their radii are below 2^-70 of the scale, which by default is the largest value."""
    balls = [arb(value) for value in values]
    certain(all(ball.is_finite() for ball in balls))
    size = max(ball.abs_lower() for ball in balls) if scale is None else arb(scale).abs_lower()
    limit = size * 2.0**-70
    certain(all(ball.rad() <= limit for ball in balls))
    return np.array([0.0 if ball.contains(arb(0)) else float(ball) for ball in balls])


def quotient(numerator: Sequence[Scalar], denominator: Sequence[Scalar], count: int) -> list[Scalar]:
    """The first terms of the power series of a ratio of polynomials.

    Balls widen exponentially along a linear recursion, but only mildly in the Newton iteration that FLINT uses.
    """
    if not isinstance(denominator[0], arb):
        terms = [*numerator[:count], *[fmpq(0)] * (count - len(numerator))]
        others = nonzero(denominator)[1:]
        for k in range(count):
            terms[k] = (terms[k] - sum(term * terms[k - lag] for lag, term in others if lag <= k)) / denominator[0]
        return terms
    certain(denominator[0] != 0)
    with _SETTINGS:
        before, ctx.cap = ctx.cap, count
        try:
            series = (arb_series(list(numerator), prec=count) / arb_series(list(denominator), prec=count)).coeffs()
        finally:
            ctx.cap = before
    return series + [arb(0)] * (count - len(series))


def product(first: Sequence[Scalar], second: Sequence[Scalar]) -> list[Scalar]:
    """The terms of a product of polynomials. Zeros cost nothing."""
    terms = [0 * first[0] * second[0]] * (len(first) + len(second) - 1)
    others = nonzero(second)
    for i, left in nonzero(first):
        for j, right in others:
            terms[i + j] = terms[i + j] + left * right
    return terms


def evaluator(polynomial: fmpq_poly) -> Callable[[acb], acb]:
    """The polynomial as a function of a complex ball, at the working precision.

    A complex ball is a rectangle, which each step of Horner's rule turns and so widens by up to half a bit. Short
    blocks of terms bound that loss, and the empty blocks of a seasonal polynomial cost nothing.
    """
    terms = polynomial.coeffs()
    cut = ((start, terms[start : start + _BLOCK]) for start in range(0, len(terms), _BLOCK))
    blocks = [(start, acb_poly(fmpq_poly(block))) for start, block in cut if any(block)]
    return lambda point: sum((block(point) * point**start for start, block in blocks), acb(0))


def nonzero(terms: Sequence[Scalar]) -> list[tuple[int, Scalar]]:
    """(power, term) for each term that is not exactly 0. On a ball that only might be 0, != is false as well."""
    return [(i, term) for i, term in enumerate(terms) if not term == 0]  # noqa: SIM201


def reverse(polynomial: fmpq_poly) -> fmpq_poly:
    """z^degree * polynomial(1/z), whose roots are the inverse roots."""
    return fmpq_poly(polynomial.coeffs()[::-1])
