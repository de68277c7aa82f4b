"""Certified roots of rational polynomials: their multiplicities, which are real, and their side of the unit circle."""

from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx, fmpq, fmpq_poly

from lagwise._base.errors import LagwiseError
from lagwise.process.exact.balls import Scalar, certain, evaluator, reverse

MAX_DEGREE = 400


class Root(NamedTuple):
    """A real root, or the member of a conjugate pair that lies above the real axis."""

    value: Scalar  # fmpq if rational, arb if otherwise real, acb for a pair
    multiplicity: int
    side: int  # -1 inside the unit circle, 0 on it, 1 outside

    @property
    def is_pair(self) -> bool:
        return isinstance(self.value, acb)

    def __complex__(self) -> complex:
        return complex(acb(self.value))

    def with_conjugate(self) -> list[acb]:
        value = acb(self.value)
        return [value, value.conjugate()] if self.is_pair else [value]

    def inside(self) -> "Root":
        """The root, or its mirror image in the unit circle if it lies outside."""
        if self.side <= 0:
            return self
        return Root(1 / (self.value.conjugate() if self.is_pair else self.value), self.multiplicity, -1)

    def rank(self) -> tuple[float, float]:
        """Sorts the largest first, and among equals the slowest to turn."""
        return -float(abs(acb(self.value))), -complex(self).real


def inverse_roots(polynomial: fmpq_poly) -> list[Root]:
    """The inverses of the roots, at the working precision."""
    if polynomial.degree() > MAX_DEGREE:
        raise LagwiseError(
            f"Roots are found up to order {MAX_DEGREE}, not {polynomial.degree():,}. "
            "Use a lower order, or give seasonal terms as seasonal coefficients with a period."
        )
    roots = []
    for factor, multiplicity in reverse(polynomial).factor()[1]:
        values = [-factor[0] / factor[1]] if factor.degree() == 1 else _polished(factor) or _isolated(factor)
        roots += [Root(value, multiplicity, _side(value, factor, values)) for value in values]
    return roots


def seasonal_roots(polynomial: fmpq_poly, period: int) -> list[Root]:
    """The inverse roots of polynomial(z^period): the period-th roots of the polynomial's own."""
    return [
        root._replace(value=value)
        for root in inverse_roots(polynomial)
        for value in (_roots_of_pair if root.is_pair else _roots_of_real)(root.value, period)
    ]


def _roots_of_real(value: Scalar, period: int) -> list[Scalar]:
    certain(value > 0 or value < 0)
    size: Scalar = arb(abs(value)).root(period)
    if isinstance(value, fmpq):
        candidate = fmpq(abs(value.p).root(period), value.q.root(period))
        size = candidate if candidate**period == abs(value) else size
    real = {0: size, period: -size}
    half_turns = range(0 if value > 0 else 1, period + 1, 2)
    return [real[n] if n in real else acb(fmpq(n, period)).exp_pi_i() * size for n in half_turns]


def _roots_of_pair(value: acb, period: int) -> list[Scalar]:
    first = value.root(period)
    roots = [first * acb(fmpq(2 * n, period)).exp_pi_i() for n in range(period)]
    certain(all(root.imag > 0 or root.imag < 0 for root in roots))
    return [root if root.imag > 0 else root.conjugate() for root in roots]


def _polished(factor: fmpq_poly) -> list[Scalar]:
    """NumPy's roots, refined by Newton's method: far quicker than `_isolated` at high degrees. Empty if unproven.

    A disc of radius degree * |f / f'| holds a root, so `degree` disjoint discs hold one each, and one that is
    centred on the real axis holds a real root.
    """
    terms = np.array([float(arb(term / factor[factor.degree()])) for term in factor.coeffs()[::-1]])
    if not np.isfinite(terms).all():
        return []
    starts = np.roots(terms).astype(complex)
    gaps = np.abs(starts[:, None] - starts) + np.diag(np.full(len(starts), np.inf))
    value, slope, roots = evaluator(factor), evaluator(factor.derivative()), []
    for start, gap in zip(starts.tolist(), gaps.min(axis=1).tolist(), strict=True):
        if start.imag < 0:
            continue
        centre = acb(start)
        for _ in range(ctx.prec.bit_length()):
            step = value(centre) / slope(centre)
            if not abs(step).mid() > 4 * abs(step).rad():  # as near as this precision can tell
                break
            centre = (centre - step).mid()
        radius = factor.degree() * abs(value(centre) / slope(centre))
        if not (abs(centre - start) + radius < gap / 4 and radius < abs(centre) * arb(2) ** (-ctx.prec // 2)):
            return []
        error = arb(0, radius.upper())
        roots.append(centre + acb(error, error) if start.imag else centre.real + error)
    return roots


def _isolated(factor: fmpq_poly) -> list[Scalar]:
    roots: list[Scalar] = factor.numer().complex_roots()
    return [root.real if root.imag == 0 else root for root, _ in roots if not root.imag < 0]


def _side(value: Scalar, factor: fmpq_poly, all_values: list[Scalar]) -> int:
    size = abs(value)
    if size < 1 or size > 1:
        return 1 if size > 1 else -1
    if not isinstance(value, fmpq):
        # The mirror image of a palindrome's root is a root too. If it can be no other, it is this one.
        certain(factor == reverse(factor) and isinstance(value, acb) and value.imag > 0)
        certain(sum(acb(other).overlaps(1 / value.conjugate()) for other in all_values) == 1)
    return 0
