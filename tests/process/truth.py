"""Slow, obvious, exact answers, and the models that are hard to get right."""

import math
import random
import re
from fractions import Fraction

import mpmath
import numpy as np
from flint import fmpq, fmpq_mat


def exactly(values):
    return [Fraction(str(value)) for value in values]


def multiplied(*polynomials):
    result = [Fraction(1)]
    for polynomial in polynomials:
        result = list(np.convolve(np.array(result, dtype=object), np.array(exactly(polynomial), dtype=object)))
    return result


def ar_of(*factors):
    """The AR coefficients of a product of lag polynomials."""
    return [-term for term in multiplied(*factors)[1:]]


def ma_of(*factors):
    return multiplied(*factors)[1:]


def real(inverse_root):
    return [1, -Fraction(str(inverse_root))]


def pair(real_part, size):
    return [1, -2 * Fraction(str(real_part)), Fraction(str(size)) ** 2]


def seasonal(coefficients, period, sign):
    return [1, *(x for term in exactly(coefficients) for x in [0] * (period - 1) + [sign * term])]


def psi_weights(ar, ma, lags):
    ar, theta = exactly(ar), [1, *exactly(ma), *[0] * lags]
    psi = []
    for j in range(lags + 1):
        psi.append(theta[j] + sum(phi * psi[j - i] for i, phi in enumerate(ar[:j], 1)))
    return psi


def autocovariances(ar, ma, lags, sigma2=1):
    """Of a causal process, by solving the difference equations for lags 0..p as a linear system."""
    p, theta, psi = len(ar), [1, *exactly(ma)], psi_weights(ar, ma, len(ma))
    phi = [fmpq(*term.as_integer_ratio()) for term in exactly(ar)]
    sides = [sum(a * b for a, b in zip(theta[k:], psi, strict=False)) for k in range(max(p, lags) + 1)]
    sides = [fmpq(*(side * Fraction(str(sigma2))).as_integer_ratio()) for side in sides]
    matrix = fmpq_mat(p + 1, p + 1)
    for k in range(p + 1):
        matrix[k, k] += 1
        for i, term in enumerate(phi, 1):
            matrix[k, abs(k - i)] -= term
    gamma = matrix.solve(fmpq_mat(p + 1, 1, sides[: p + 1])).entries()
    for k in range(p + 1, lags + 1):
        gamma.append(sides[k] + sum(term * gamma[k - i] for i, term in enumerate(phi, 1)))
    return [Fraction(int(value.p), int(value.q)) for value in gamma[: lags + 1]]


def partial_autocorrelations(gamma):
    """The last coefficient of each Yule-Walker system."""
    gamma = [fmpq(*value.as_integer_ratio()) for value in gamma]
    lasts = []
    for n in range(1, len(gamma)):
        toeplitz = fmpq_mat([[gamma[abs(i - j)] for j in range(n)] for i in range(n)])
        lasts.append(toeplitz.solve(fmpq_mat(n, 1, gamma[1 : n + 1]))[n - 1, 0])
    return [Fraction(1), *(Fraction(int(value.p), int(value.q)) for value in lasts)]


def floats(values):
    return np.array([float(value) for value in values])


def error(found, truth):
    """The largest difference, relative to the value at lag 0."""
    truth = floats(truth)
    return np.abs(np.asarray(found) - truth).max() / truth[0]


def from_reflections(reflections):
    """AR coefficients, which are causal if every reflection is below 1 in size."""
    ar = []
    for reflection in reflections:
        ar = [a - reflection * b for a, b in zip(ar, ar[::-1], strict=True)] + [reflection]
    return ar


def random_model(seed, p, q):
    """(ar, ma, sigma2) in fractions: causal, of exactly that order, and often not invertible."""
    draw = random.Random(seed)

    def nonzero(largest):
        return Fraction(draw.choice((-1, 1)) * draw.randint(1, largest), 20)

    return from_reflections([nonzero(19) for _ in range(p)]), [nonzero(40) for _ in range(q)], abs(nonzero(60))


def evaluated(formula, **names):
    """One side of a printed formula, read by Python with 100 digits."""
    code = re.sub(r"(?<![\w.])\d+(\.\d+)?(e-?\d+)?", r"number('\g<0>')", formula).replace("^", "**")
    with mpmath.workdps(100):
        return eval(code, {"number": mpmath.mpf, "cos": mpmath.cos, "sin": mpmath.sin, "i": 1j, **names})


HARD = {
    "(1 - 0.99B)^4": (ar_of(*[real(0.99)] * 4), []),
    "(1 - 0.95B)^6": (ar_of(*[real(0.95)] * 6), []),
    "(1 - 0.9B)^8": (ar_of(*[real(0.9)] * 8), []),
    "two roots 1e-8 apart": (ar_of(real(0.9), real(0.90000001)), [0.3]),
    "three roots 1e-8 apart": (ar_of(real(0.5), real(0.50000001), real(0.50000002)), []),
    "a pair 1e-8 from the real axis": ([1.8, Fraction("-0.8100000000000001")], [-0.4]),
    "a complex pair three times": (ar_of(*[pair(0.6, 0.95)] * 3), [0.5, -0.2]),
    "roots of size 0.9999": (ar_of(real(0.9999), real(-0.9999), pair(0.7, 0.9999)), [0.4]),
    "a double root of size 0.9999": (ar_of(real(0.9999), real(0.9999)), []),
    "nearly cancelling factors": (ar_of(real(0.9999), real(0.5)), ma_of(real(0.99989999), real(0.500000001))),
    "a tiny root, a long MA part": ([1e-12], [round(math.cos(j), 2) for j in range(1, 41)]),
    "order 24": (from_reflections([Fraction((-1) ** (j // 2) * (3 + j % 7), 10) for j in range(24)]), [0.5] * 24),
    "24 roots from 0.5 to 0.96": (ar_of(*(real(Fraction(50 + 2 * j, 100)) for j in range(24))), [-0.7]),
}

_DRAW = random.Random(0)
_PLAIN = {"ar": [0.6547193218462117, -0.2838201736451923], "ma": [-0.6537221908374561]}
# Coefficients with all their digits, as a fit leaves them.
FITTED = {
    "monthly": {**_PLAIN, "seasonal_ar": [0.9999123123123117], "seasonal_ma": [-0.9812312312312311], "period": 12},
    "weekly": {**_PLAIN, "seasonal_ma": [-0.3415651273645182], "period": 52},
    "daily": {**_PLAIN, "seasonal_ar": [0.2559691827364512], "seasonal_ma": [0.1287541928374651], "period": 365},
    "at the circle": {"ar": [1.4999999985123456, -0.5000000000123457], "ma": [-0.9999999912345678]},
    "AR(200)": {"ar": from_reflections([_DRAW.uniform(-1, 1) / (1.1 + j / 8) for j in range(200)])},
}
