"""Autocovariances at given lags as rational functions of the coefficients, written as text."""

from functools import cache
from typing import Any, TypeAlias

from flint import fmpz_mpoly_ctx

from lagwise.process.notation import power, times, total

Polynomial: TypeAlias = Any  # FLINT's fmpz_mpoly


def numerator(p: int, q: int, k: int) -> str:
    """gamma(k) * denominator(p) / sigma2: the sum over n of m(n) G(k - n)."""
    pure_ar = pure_ar_numerators(p, k + q)
    sums = [pure_ar[k + n] + pure_ar[abs(k - n)] if n else pure_ar[k] for n in range(q + 1)]
    if p == 1 and k >= q > 0:  # the sum is then a product
        thetas = ["1", *(f"theta_{j}" for j in range(1, q + 1))]
        return times(
            power("phi_1", k - q),
            total(times(power("phi_1", q - j), theta) for j, theta in enumerate(thetas)),
            total(times(power("phi_1", j), theta) for j, theta in enumerate(thetas)),
        )
    if not q:
        return factored(sums[0])
    return total(times(*_signed(polynomial), ma_weight(q, n)) for n, polynomial in enumerate(sums))


def denominator(p: int) -> str:
    return factored(_solved(p)[0])


def ma_weight(q: int, n: int) -> str:
    """m(n), the autocovariance of the MA part alone over sigma2."""
    thetas = ["1", *(f"theta_{j}" for j in range(1, q + 1))]
    return total(times(thetas[j], thetas[j + n]) if n else power(f"theta_{j}", 2 * bool(j)) for j in range(q + 1 - n))


def pure_ar_numerators(p: int, last: int) -> list[Polynomial]:
    """G(0..last), where g(k) = sigma2 G(k) / denominator(p) is the autocovariance of the AR part alone."""
    values = list(_solved(p)[1:])
    ring = values[0].context()
    while len(values) <= last:
        values.append(sum((phi * values[-lag] for lag, phi in enumerate(ring.gens()[:p], 1)), ring.constant(0)))
    return values


def factored(polynomial: Polynomial) -> str:
    return times(*_signed(polynomial))


@cache
def _solved(p: int) -> tuple[Polynomial, ...]:
    """The determinant of the Yule-Walker equations for lags 0..p, then the numerators of their solution.

    Fraction-free elimination (Bareiss 1968) needs no pivoting here, since the matrix is the identity at phi = 0.
    """
    ring = fmpz_mpoly_ctx.get([f"phi_{i}" for i in range(1, max(p, 1) + 1)], "lex")
    rows = [[ring.constant(int(j == k)) for j in range(p + 1)] + [ring.constant(int(k == 0))] for k in range(p + 1)]
    for k, row in enumerate(rows):
        for lag, phi in enumerate(ring.gens()[:p], 1):
            row[abs(k - lag)] -= phi
    previous = ring.constant(1)
    for k in range(p + 1):
        pivot = rows[k]
        rows = [
            row if row is pivot else [(pivot[k] * x - row[k] * y) / previous for x, y in zip(row, pivot, strict=True)]
            for row in rows
        ]
        previous = pivot[k]
    return previous, *(row[-1] for row in rows)


def _signed(polynomial: Polynomial) -> list[str]:
    """A constant, then the irreducible factors, the shortest first, each with its simplest term positive and first."""
    constant, factors = polynomial.factor()
    texts = []
    for factor, multiplicity in factors:
        terms = sorted(factor.terms(), key=lambda term: (sum(term[0]), [-degree for degree in term[0]]))
        sign = 1 if terms[0][1] > 0 else -1
        constant *= sign**multiplicity
        texts.append(power(total(_monomial(degrees, sign * weight) for degrees, weight in terms), multiplicity))
    return [str(constant), *sorted(texts, key=lambda text: (len(text), text))]


def _monomial(degrees: tuple[int, ...], weight: int) -> str:
    return times(str(weight), *(power(f"phi_{i}", degree) for i, degree in enumerate(degrees, 1) if degree))
