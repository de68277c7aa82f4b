"""A sequence as a sum over poles.

With Phi* and Theta* the reversed polynomials, gamma(k) is the sum of the residues inside the unit circle of

    z^(k+p-q-1) * sigma2 Theta(z) Theta*(z) / (Phi(z) Phi*(z))

and psi(k) is that of z^(k+p-q-1) * Theta*(z) / Phi*(z). The first is the same for a process and its causal twin.
The pole at 0, which exists for k <= q - p, gives the finite correction.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpq_poly

from lagwise._base.series import Floats
from lagwise.process.exact.balls import Scalar, certain, evaluator, quotient, rational, refined, reverse, rounded
from lagwise.process.exact.polynomials import LagPolynomial, ar_polynomial, ma_polynomial
from lagwise.process.parameters import Parameters
from lagwise.process.roots import Root


class Pole(NamedTuple):
    """Adds root^k * (weights[0] + weights[1] k + ...) at lag k; a pair adds the real part of that."""

    root: Root
    weights: list[Scalar]

    def at(self, k: int) -> arb:
        polynomial = sum(weight * k**j for j, weight in enumerate(self.weights))
        return acb(polynomial * (acb(self.root.value).log() * k).exp()).real


class Integrand(NamedTuple):
    """z^(k + shift) * numerator / denominator, in lowest terms."""

    numerator: fmpq_poly
    denominator: fmpq_poly
    shift: int
    ar: LagPolynomial
    symmetric: bool  # whether each pole inside the circle has its mirror image outside

    def poles(self) -> list[Pole]:
        """The poles inside the circle other than 0, the largest first, at the working precision."""
        roots = sorted(self._roots(), key=Root.rank)
        most = max((root.multiplicity for root in roots), default=0)
        top, bottom = _taylor(self.numerator, most), _taylor(self.denominator, 2 * most)
        poles = []
        for root in roots:
            order = root.multiplicity
            regular = quotient(top(root.value, 0, order), bottom(root.value, order, 2 * order), order)
            poles.append(Pole(root, self._weights(root, regular)))
        return poles

    def correction(self, scale: float) -> Floats:
        """The residue at 0, for k = 0..q-p."""
        count = -self.shift

        def compute() -> Floats:
            top, bottom = ([arb(term) for term in part.coeffs()] for part in (self.numerator, self.denominator))
            return rounded(quotient(top, bottom, count)[::-1], scale)

        return refined(compute)

    def _roots(self) -> list[Root]:
        """Mirroring, cancelling and the two AR factors all change multiplicities, so the denominator is asked."""
        candidates: list[Root] = []
        seen: list[acb] = []
        for root in map(Root.inside, self.ar.roots()):
            ball = acb(root.value)
            if not any(ball.overlaps(other) for other in seen):
                candidates.append(root)
                seen.append(ball)
        roots = []
        for factor, multiplicity in self.denominator.factor_squarefree()[1]:
            in_balls = evaluator(factor)
            found = [root for root, ball in zip(candidates, seen, strict=True) if in_balls(ball).contains(acb(0))]
            certain(sum(1 + root.is_pair for root in found) * (1 + self.symmetric) == factor.degree())
            roots += [root._replace(multiplicity=multiplicity) for root in found]
        return roots

    def _weights(self, root: Root, regular: list[Scalar]) -> list[Scalar]:
        """The residue of z^n f(z) / (z - b)^M is the sum over j of C(n, j) b^(n-j) f_(M-1-j), with n = k + shift."""
        weights = [0 * root.value] * root.multiplicity
        binomial = fmpq_poly([2 if root.is_pair else 1])
        for j, taylor_term in enumerate(reversed(regular)):
            part = taylor_term * root.value ** (self.shift - j)
            for degree, term in enumerate(binomial.coeffs()):
                weights[degree] += part * term
            binomial = binomial * fmpq_poly([self.shift - j, 1]) / (j + 1)
        return weights


def covariance_integrand(given: Parameters, unit: Fraction) -> Integrand:
    """Of gamma(k) / unit."""
    ar, ma = ar_polynomial(given).expanded(), ma_polynomial(given).expanded()
    gain = rational(given.sigma2) / rational(unit)
    return _lowest_terms(ma * reverse(ma) * gain, ar * reverse(ar), given, symmetric=True)


def psi_integrand(given: Parameters) -> Integrand:
    ar, ma = ar_polynomial(given).expanded(), ma_polynomial(given).expanded()
    return _lowest_terms(reverse(ma), reverse(ar), given, symmetric=False)


def _lowest_terms(top: fmpq_poly, bottom: fmpq_poly, given: Parameters, *, symmetric: bool) -> Integrand:
    shared = top.gcd(bottom)
    return Integrand(top // shared, bottom // shared, given.p - given.q - 1, ar_polynomial(given), symmetric)


def _taylor(polynomial: fmpq_poly, count: int) -> Callable[[Scalar, int, int], list[Scalar]]:
    """(point, first, end) -> those Taylor coefficients, in the point's own kind of number."""
    exact = [polynomial]
    for order in range(1, count):
        exact.append(exact[-1].derivative() / order)
    in_balls = [evaluator(derivative) for derivative in exact]

    def coefficients(point: Scalar, first: int, end: int) -> list[Scalar]:
        if isinstance(point, fmpq):
            return [derivative(point) for derivative in exact[first:end]]
        values = [derivative(acb(point)) for derivative in in_balls[first:end]]
        return values if isinstance(point, acb) else [value.real for value in values]

    return coefficients
