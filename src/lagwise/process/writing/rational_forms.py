"""Autocovariances at given lags as rational functions of the coefficients, written as text."""

from functools import cache
from typing import Any, TypeAlias

from flint import fmpz_mpoly_ctx

from lagwise.process.writing.notation import power, times, total

Polynomial: TypeAlias = Any  # FLINT's fmpz_mpoly

_FIRST_GROUPED_P = 4


def numerator(p: int, q: int, k: int) -> str:
    """gamma(k) * denominator(p) / sigma2: the sum over n of m(n) G(k - n)."""
    if p == 1 and k >= q > 0:  # the sum is then a product
        thetas = ["1", *(f"theta_{j}" for j in range(1, q + 1))]
        return times(
            power("phi_1", k - q),
            total(times(power("phi_1", q - j), theta) for j, theta in enumerate(thetas)),
            total(times(power("phi_1", j), theta) for j, theta in enumerate(thetas)),
        )
    if p < _FIRST_GROUPED_P or k + q < p:
        return _over_ma_weights(pure_ar_numerators(p, k + q), q, k)
    # G(n) is the sum over j < p of G(j) times the solution of the recursion that starts from the j-th unit vector.
    # Those solutions are far shorter than G(n) multiplied out.
    starts, ring = pure_ar_numerators(p, p)[:p], _solved(p)[0].context()
    units = ([ring.constant(int(i == j)) for i in range(p)] for j in range(p))
    parts = (_over_ma_weights(_continued(unit, p, k + q), q, k) for unit in units)
    return total(times(factored(start), part) for start, part in zip(starts, parts, strict=True))


def _over_ma_weights(sequence: list[Polynomial], q: int, k: int) -> str:
    sums = [sequence[k + n] + sequence[abs(k - n)] if n else sequence[k] for n in range(q + 1)]
    return total(times(*_signed(polynomial), ma_weight(q, n)) for n, polynomial in enumerate(sums))


def denominator(p: int) -> str:
    return factored(_solved(p)[0])


def ma_weight(q: int, n: int) -> str:
    """m(n), the autocovariance of the MA part alone over sigma2."""
    thetas = ["1", *(f"theta_{j}" for j in range(1, q + 1))]
    return total(times(thetas[j], thetas[j + n]) if n else power(f"theta_{j}", 2 * bool(j)) for j in range(q + 1 - n))


def pure_ar_numerators(p: int, last: int) -> list[Polynomial]:
    """G(0..last), where g(k) = sigma2 G(k) / denominator(p) is the autocovariance of the AR part alone."""
    return _continued(list(_solved(p)[1:]), p, last)


def _continued(values: list[Polynomial], p: int, last: int) -> list[Polynomial]:
    """By the AR recursion."""
    ring = values[0].context()
    while len(values) <= last:
        values.append(sum((phi * values[-lag] for lag, phi in enumerate(ring.gens()[:p], 1)), ring.constant(0)))
    return values


def factored(polynomial: Polynomial) -> str:
    return times(*_signed(polynomial))


@cache
def _solved(p: int) -> tuple[Polynomial, ...]:
    """The determinant of the Yule-Walker equations for lags 0..p, then the numerators of their solution.

    The right side is 1 in the first equation and 0 in the rest, so the numerators are the first row's cofactors.
    Minors are built up a row at a time, which multiplies only by the matrix's own short entries and never divides.
    """
    ring = fmpz_mpoly_ctx.get([f"phi_{i}" for i in range(1, max(p, 1) + 1)], "lex")
    rows = [[ring.constant(int(j == k)) for j in range(p + 1)] for k in range(p + 1)]
    for k, row in enumerate(rows):
        for lag, phi in enumerate(ring.gens()[:p], 1):
            row[abs(k - lag)] -= phi

    @cache
    def minor(columns: tuple[int, ...]) -> Polynomial:
        """Of these columns and as many of the last rows."""
        if not columns:
            return ring.constant(1)
        return sum(rows[-len(columns)][column] * cofactor(columns, i) for i, column in enumerate(columns))

    def cofactor(columns: tuple[int, ...], i: int) -> Polynomial:
        return (-1) ** i * minor(columns[:i] + columns[i + 1 :])

    every = tuple(range(p + 1))
    return minor(every), *(cofactor(every, i) for i in every)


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
