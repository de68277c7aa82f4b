"""The exact AR and MA polynomials of a process, and where their roots lie."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from lagwise._base.errors import LagwiseError
from lagwise.process.exact.balls import Scalar, Undecided, certain, precision, product, rational, refined, reverse
from lagwise.process.parameters import Parameters, Terms
from lagwise.process.roots import Root, inverse_roots, seasonal_roots


class LagPolynomial(NamedTuple):
    """plain(z) * seasonal(z^period). Both start with 1."""

    plain: fmpq_poly
    seasonal: fmpq_poly
    period: int

    def expanded(self) -> fmpq_poly:
        return self.plain * fmpq_poly(_spread(self.seasonal.coeffs(), self.period))

    def roots(self) -> list[Root]:
        """The inverse roots, at the working precision. One that both factors have is listed twice."""
        return inverse_roots(self.plain) + seasonal_roots(self.seasonal, self.period)

    def root_values(self) -> list[complex]:
        """Every inverse root as often as it occurs, the largest first."""

        def compute() -> list[complex]:
            roots = [root for root in self.roots() for _ in range(root.multiplicity)]
            certain(all(acb(root.value).rel_accuracy_bits() > 64 for root in roots))
            roots.sort(key=Root.rank)
            return [complex(value) for root in roots for value in root.with_conjugate()]

        return refined(compute)

    def is_stable(self) -> bool:
        """Whether every root lies outside the unit circle."""
        return is_stable(self.plain) and is_stable(self.seasonal)

    def has_unit_root(self) -> bool:
        # A root on the circle is the inverse of its own conjugate, so the reversed polynomial shares it.
        shared = [factor.gcd(reverse(factor)) for factor in (self.plain, self.seasonal)]
        return refined(lambda: any(root.side == 0 for factor in shared for root in inverse_roots(factor)))

    def stabilised(self) -> tuple[list[Scalar], Scalar]:
        """The expanded polynomial with its roots inside the circle mirrored out of it, and the gain: see `mirrored`."""
        (plain, plain_gain), (seasonal, seasonal_gain) = mirrored(self.plain), mirrored(self.seasonal)
        return product(_spread(seasonal, self.period), plain), plain_gain * seasonal_gain


def ar_polynomial(given: Parameters) -> LagPolynomial:
    return LagPolynomial(lag_polynomial(given.ar, -1), lag_polynomial(given.seasonal_ar, -1), given.period)


def ma_polynomial(given: Parameters) -> LagPolynomial:
    return LagPolynomial(lag_polynomial(given.ma, 1), lag_polynomial(given.seasonal_ma, 1), given.period)


def step_down(terms: Sequence[Scalar]) -> list[Scalar] | None:
    """The reflection coefficients of orders 1..p, or None if one is not below 1 in size (the Schur-Cohn test)."""
    terms, reflections = list(terms), []
    while len(terms) > 1:
        reflection = terms[-1]
        shrink = 1 - reflection * reflection
        if shrink <= 0:
            return None
        certain(shrink > 0)
        terms = [(front - reflection * back) / shrink for front, back in zip(terms[:-1], terms[:0:-1], strict=True)]
        reflections.append(reflection)
    return reflections[::-1]


def mirrored(polynomial: fmpq_poly) -> tuple[list[Scalar], Scalar]:
    """(terms, gain) of the polynomial in which each inverse root a outside the circle has become 1/conj(a).

    On the circle, |polynomial|^2 = gain * |mirrored|^2. The numbers are rational unless an irreducible factor has
    roots on both sides.
    """
    if is_stable(polynomial):
        return polynomial.coeffs(), fmpq(1)
    terms, gain = [fmpq(1)], fmpq(1)
    moved: list[Scalar]
    for factor, multiplicity in polynomial.factor()[1]:
        roots = inverse_roots(factor)
        outside = [root.side > 0 for root in roots]
        if all(outside) or not any(outside):
            moved = (reverse(factor) if outside[0] else factor).coeffs()
            moved = [term / moved[0] for term in moved]
        else:
            values = [value for root in roots for value in root.inside().with_conjugate()]
            moved = [term.real for term in acb_poly.from_roots(values).coeffs()[::-1]]
        for _ in range(multiplicity):
            terms = product(terms, moved)
            gain = gain * abs(factor[factor.degree()] / factor[0] / moved[-1])
    return terms, gain


def require_stationary(given: Parameters) -> None:
    polynomial = ar_polynomial(given)
    if polynomial.has_unit_root():
        root = min((root for root in refined(polynomial.roots) if root.side == 0), key=lambda r: -complex(r).real)
        raise LagwiseError(
            f"The AR polynomial has the root {root_text(complex(root))} on the unit circle, so the process is not "
            "stationary and has no autocovariances. Take that factor out by differencing, or change the coefficients."
        )


def root_text(root: complex) -> str:
    """Four digits, or as many as it takes to tell the root from the unit circle."""
    digits = next((count for count in range(4, 17) if abs(abs(root) - 1) > 10.0 ** (2 - count)), 4)
    real = f"{root.real:.{digits}g}"
    return f"{real} +/- {abs(root.imag):.{digits}g}i" if root.imag else real


def is_stable(polynomial: fmpq_poly) -> bool:
    """Whether every root lies outside the unit circle: in balls if they can tell, since rationals grow fast."""
    for bits in (128, 1024):
        try:
            with precision(bits):
                return step_down([arb(term) for term in polynomial.coeffs()]) is not None
        except Undecided:
            continue
    return step_down(polynomial.coeffs()) is not None


def lag_polynomial(terms: Terms, sign: int) -> fmpq_poly:
    return fmpq_poly([fmpq(1), *(sign * rational(term) for term in terms)])


def _spread(terms: Sequence[Scalar], period: int) -> list[Scalar]:
    spread = [fmpq(0)] * ((len(terms) - 1) * period + 1)
    spread[::period] = terms
    return spread
