"""The formulas and worked examples of four sets of lecture notes, with their slips corrected, as special cases of our
result: J. Fisher's "Autocovariance of ARMA", "Time Series 3 - ARMA", "ACF for ARMA" and "Autocovariance function".
"""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from process import truth

from lagwise import ARMA

seeded = pytest.mark.parametrize("seed", range(4))


def test_fishers_arma_1_1():
    process, lags = ARMA([0.5], [0.4]), range(1, 9)
    assert process.psi(8, exact=True) == [1, *(F("0.9") / 2 ** (k - 1) for k in lags)]
    assert process.acvf(8, exact=True) == [F("2.08"), *(F("2.88") / 2**k for k in lags)]
    assert process.acf(8, exact=True) == [1, *(F(18, 13) / 2**k for k in lags)]
    assert (process.ar_roots.tolist(), process.ma_roots.tolist()) == ([2], [-2.5])
    assert process.is_invertible
    assert not ARMA([-1]).is_stationary


@seeded
def test_gamma_is_a_sum_over_psi_weights(seed):
    ar, ma, s2 = truth.random_model(seed, 2, 3)
    process = ARMA(ar, ma, sigma2=s2)
    psi = process.psi(5000)
    assert truth.error([float(s2) * psi[k:] @ psi[: len(psi) - k] for k in range(6)], process.acvf(5)) < 1e-12


@seeded
@pytest.mark.parametrize("q", [1, 2, 5])
def test_moving_averages(seed, q):
    _, ma, s2 = truth.random_model(seed, 0, q)
    theta = [1, *ma]
    expected = [s2 * sum(theta[j] * theta[j + k] for j in range(q + 1 - k)) for k in range(q + 3)]
    assert ARMA(ma=ma, sigma2=s2).acvf(q + 2, exact=True) == expected
    assert ARMA(ma=ma[:1]).acf(1, exact=True)[1] == ma[0] / (1 + ma[0] ** 2)
    assert ARMA.from_box_jenkins(ma=ma[:1]).acf(1, exact=True)[1] == -ma[0] / (1 + ma[0] ** 2)


@pytest.mark.parametrize("phi", [F("0.7"), F("-0.7"), F(1, 3)])
def test_ar_1(phi):
    process = ARMA.from_intercept([phi], intercept=3, sigma2=2)
    assert process.mean == float(3 / (1 - phi))
    assert process.acvf(6, exact=True) == [2 * phi**k / (1 - phi**2) for k in range(7)]
    assert process.pacf(3, exact=True) == [1, phi, 0, 0]


@seeded
def test_ar_2(seed):
    (phi1, phi2), _, s2 = truth.random_model(seed, 2, 0)
    process, first = ARMA([phi1, phi2], sigma2=s2), phi1 / (1 - phi2)
    assert process.acf(2, exact=True) == [1, first, phi1 * first + phi2]
    assert process.acvf(0, exact=True) == [s2 * (1 - phi2) / ((1 + phi2) * ((1 - phi2) ** 2 - phi1**2))]


@pytest.mark.parametrize("b", [F(1, 2), F(-9, 10)])
def test_ar_2_with_a_double_root(b):
    expected = [3 * b**k * (1 + b**2 + k * (1 - b**2)) / (1 - b**2) ** 3 for k in range(9)]
    process = ARMA([2 * b, -(b**2)], sigma2=3)
    assert process.acvf(8, exact=True) == expected
    assert [process.closed_form().to_sympy().subs("k", k) for k in range(9)] == expected


@pytest.mark.parametrize(("phi1", "phi2"), [(1, -0.5), (-0.3, -0.9)])
def test_ar_2_with_complex_roots(phi1, phi2):
    size, k = math.sqrt(-phi2), np.arange(30)
    angle = math.acos(phi1 / (2 * size))
    expected = size**k * (np.cos(angle * k) + (1 - size**2) / (1 + size**2) / math.tan(angle) * np.sin(angle * k))
    assert truth.error(ARMA([phi1, phi2]).closed_form("acf")(k), expected) < 1e-14


@seeded
def test_arma_1_1(seed):
    (phi,), (theta,), s2 = truth.random_model(seed, 1, 1)
    process, cross = ARMA([phi], [theta], sigma2=s2), (1 + phi * theta) * (phi + theta)
    expected = [1 + theta**2 + 2 * phi * theta, cross, phi * cross, phi**2 * cross]
    assert process.acvf(3, exact=True) == [s2 * value / (1 - phi**2) for value in expected]
    assert process.psi(4, exact=True)[1:] == [(phi + theta) * phi**j for j in range(4)]
    assert process.pacf(6, exact=True)[1:] == [
        cross * (1 - theta**2) * (-theta) ** (s - 1) / ((1 + phi * theta) ** 2 - (phi + theta) ** 2 * theta ** (2 * s))
        for s in range(1, 7)
    ]


def test_the_table_of_pacf_shapes():
    assert ARMA().pacf(3).tolist() == [1, 0, 0, 0]
    assert ARMA([0.5, 0.25]).pacf(4)[2:].tolist() == [0.25, 0, 0]
    assert np.sign(ARMA(ma=[0.5]).pacf(4)[1:]).tolist() == [1, -1, 1, -1]
    assert np.sign(ARMA(ma=[-0.5]).pacf(4)[1:]).tolist() == [-1, -1, -1, -1]


@seeded
@pytest.mark.parametrize(("p", "q"), [(2, 1), (3, 2), (4, 3), (3, 0)])
def test_variance_by_characteristic_root_with_minus_sign_ma_terms(seed, p, q):
    roots, (_, t, s2) = [F((-1) ** i * (12 - 2 * i - seed), 13) for i in range(p)], truth.random_model(seed, 0, q)
    ar = truth.ar_of(*map(truth.real, roots))
    process, gaps = ARMA.from_box_jenkins(ar, t, sigma2=s2), [math.prod(a - b for b in roots if b != a) for a in roots]
    tops = [a ** (p - 1) - sum(term * a ** (p - 1 - j) for j, term in enumerate(t, 1)) for a in roots]
    u = [top / gap for top, gap in zip(tops, gaps, strict=True)]
    d = [s2 * u[i] * sum(u[j] / (1 - roots[i] * roots[j]) for j in range(p)) for i in range(p)]
    gamma = process.acvf(8, exact=True)
    assert process.psi(8, exact=True) == [sum(u[i] * roots[i] ** k for i in range(p)) for k in range(9)]
    assert gamma == [sum(d[i] * roots[i] ** k for i in range(p)) for k in range(9)]
    assert [mode.variance for mode in process.closed_form().modes] == pytest.approx(d, rel=1e-15)
    assert gamma[q] == sum(phi * gamma[abs(q - i)] for i, phi in enumerate(ar, 1)) - s2 * [-1, *t][q]


@pytest.mark.parametrize(
    ("process", "gamma"),
    [
        (ARMA([0.75, -0.125], [0.5]), "368/105 292/105 173/105 373/420"),
        (ARMA([1, -0.25]), "80/27 64/27 44/27 28/27"),
        (ARMA([1, -0.5]), "12/5 8/5 2/5 -2/5"),
    ],
)
def test_values_worked_from_the_difference_equations(process, gamma):
    assert process.acvf(3, exact=True) == [F(value) for value in gamma.split()]


def test_the_counter_examples_to_the_slips():
    assert ARMA(ma=[0.5]).acvf(1, exact=True)[1] == F(1, 2)
    assert ARMA([0.5], [0.4]).acf(2, exact=True)[2] == F(9, 26)
    assert ARMA.from_box_jenkins([0.5, 0, 0.25], [0.5]).acvf(1, exact=True)[1] == F(8, 119)
