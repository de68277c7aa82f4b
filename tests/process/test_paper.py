"""The formulas of Nkansah, Gyamu-Atta and Nkansah, "Generalized Autocorrelation Function of Stationary Higher Order
ARMA Processes: Application to Pandemic Data", as special cases of our result. Equation numbers and names are theirs,
and misprints are corrected as docs/mathematics.md lists.
"""

from fractions import Fraction as F
from functools import cache
from math import comb, prod

import numpy as np
import pytest
import sympy
from process import truth

from lagwise import ARMA

seeded = pytest.mark.parametrize("seed", range(4))
HALF, QUARTER = F(1, 2), F(1, 4)


def ours(ar, ma, s2=1, lags=14):
    return ARMA(ar, ma, sigma2=s2).acvf(lags, exact=True)


def weights(ma):
    theta = [1, *ma]
    return lambda n: sum(a * b for a, b in zip(theta, theta[abs(n) :], strict=False))


def ar2_helpers(phi1, phi2):
    @cache
    def G(n):
        return 1 - phi2 if n == 0 else phi1 if n == 1 else phi1 * G(n - 1) + phi2 * G(n - 2)

    def U(n):
        return sum(comb(n - j, j) * phi1 ** (n - 2 * j) * phi2**j for j in range(n // 2 + 1))

    return G, U, (1 + phi2) * ((1 - phi2) ** 2 - phi1**2)


@seeded
def test_equations_7_and_8_the_generating_function(seed):
    roots, (_, ma, s2), s = [HALF, F(-1, 5), F(seed + 1, 7)], truth.random_model(seed, 0, 4), F(9, 10)
    process = ARMA(truth.ar_of(*map(truth.real, roots)), ma, sigma2=s2)
    top = prod(sum(theta * z**j for j, theta in enumerate([1, *ma])) for z in (s, 1 / s))
    expected = s2 * top / prod((1 - a * s) * (1 - a / s) for a in roots)
    assert process.generating_function().subs(sympy.Symbol("z"), s) == expected
    lags = np.arange(-200, 201)
    assert process.closed_form()(lags) @ float(s) ** lags == pytest.approx(expected)


@seeded
@pytest.mark.parametrize("q", [1, 2, 3, 6])
def test_equations_10_to_17_arma_1_q(seed, q):
    (phi,), ma, s2 = truth.random_model(seed, 1, q)
    gamma, m, scale = ours([phi], ma, s2), weights(ma), s2 / (1 - phi**2)
    assert gamma == [scale * sum(m(n) * phi ** abs(k - n) for n in range(-q, q + 1)) for k in range(15)]
    assert gamma[0] == scale * (m(0) + 2 * sum(phi**n * m(n) for n in range(1, q + 1)))
    inner, outer = sum(phi ** (q - n) * m(n) for n in range(q + 1)), sum(phi ** (q + n) * m(n) for n in range(1, q + 1))
    assert gamma[q] == scale * (inner + outer)
    assert gamma[q:] == [phi ** (k - q) * gamma[q] for k in range(q, 15)]
    rho = ARMA([phi], ma).acf(q + 2, exact=True)
    assert rho[q + 1] ** 2 == rho[q] * rho[q + 2]


@seeded
def test_equation_21_ar_2(seed):
    (phi1, phi2), _, s2 = truth.random_model(seed, 2, 0)
    g, (G, U, D) = ours([phi1, phi2], [], s2), ar2_helpers(phi1, phi2)
    assert g == [s2 * G(k) / D for k in range(15)]

    def short(k):
        return G(2) * U(k - 2) + phi1 * phi2 * U(k - 3)

    def printed(k):
        return (phi1**2 + phi2) * short(k - 2) + G(2) * phi1 * phi2 * U(k - 5) + phi1**2 * phi2**2 * U(k - 6)

    assert g[2:] == [g[0] / (1 - phi2) * short(k) for k in range(2, 15)]
    assert g[5:] == [g[0] / (1 - phi2) * printed(k) for k in range(5, 15)]
    assert g[4] / g[0] - printed(4) / (1 - phi2) == phi1**2 * phi2 / (1 - phi2)


@seeded
@pytest.mark.parametrize("q", [1, 2, 3, 5])
def test_equation_24_and_the_lags_after_it_arma_2_q(seed, q):
    (a1, a2), (_, ma, s2) = (F(seed + 3, 8), F(-2, seed + 3)), truth.random_model(seed, 0, q)
    gamma, m = ours([a1 + a2, -a1 * a2], ma, s2), weights(ma)
    K = s2 / ((1 - a1**2) * (1 - a2**2) * (1 - a1 * a2))

    def W(n):
        return a1**n + a2**n + (1 - a1 * a2) * sum(a1 ** (n - r) * a2**r for r in range(1, n))

    assert gamma[0] == K * ((1 + a1 * a2) * m(0) + 2 * sum(W(n) * m(n) for n in range(1, q + 1)))
    for h in range(1, q):
        before, after = sum(W(h - n) * m(n) for n in range(1, h)), sum(W(n) * m(n + h) for n in range(1, q - h + 1))
        assert gamma[h] == K * ((1 + a1 * a2) * m(h) + before + sum(W(n + h) * m(n) for n in range(q + 1)) + after)
    for h in range(5):
        rest = sum(W(q + h - n) * m(n) + W(q + h + n + 1) * m(n + 1) for n in range(q))
        assert gamma[q + h] == K * ((W(h) if h else 1 + a1 * a2) * ma[-1] + rest)
    G, _, D = ar2_helpers(a1 + a2, -a1 * a2)
    assert gamma == [s2 / D * sum(m(n) * G(abs(k - n)) for n in range(-q, q + 1)) for k in range(15)]


@seeded
@pytest.mark.parametrize("q", [2, 3])
def test_equations_25_to_27_arma_2_3_and_2_2(seed, q):
    (phi1, phi2), ma, s2 = truth.random_model(seed, 2, q)
    gamma, (G, U, D), (t1, t2, t3) = ours([phi1, phi2], ma, s2), ar2_helpers(phi1, phi2), [*ma, 0][:3]
    chi = 2 * phi1 + t1 * (1 - phi2)
    tau = 2 * G(2) + 2 * t1 * phi1 + t2 * (1 - phi2)
    mu = 2 * G(3) + 2 * t1 * G(2) + 2 * t2 * phi1 + t3 * (1 - phi2)
    N = 1 - phi2 + t1 * chi + t2 * tau + t3 * mu
    lambda_ = G(0) + G(4) + t1 * (G(1) + G(3)) + t2 * G(2)
    kappa = G(1) + G(5) + t1 * (G(2) + G(4)) + t2 * G(3)
    varsigma = G(0) + G(6) + t1 * (G(1) + G(5)) + t2 * (G(2) + G(4)) + t3 * G(3)
    nu = G(1) + G(7) + t1 * (G(2) + G(6)) + t2 * (G(3) + G(5)) + t3 * G(4)
    assert gamma[0] == s2 * N / D
    for r in range(q, 14):
        c21 = (1 + t1**2) * G(r + 1) + t1 * (G(r) + G(r + 2))
        c22 = c21 + t2 * (lambda_ * phi2 * U(r - 3) + kappa * U(r - 2))
        assert gamma[r + 1] == gamma[0] * (c22 + t3 * (varsigma * phi2 * U(r - 4) + nu * U(r - 3))) / N


@seeded
@pytest.mark.parametrize("q", range(4))
def test_the_variance_of_arma_3_q(seed, q):
    (f1, f2, f3), ma, s2 = truth.random_model(seed, 3, q)
    m = weights(ma)
    D = (1 + f2 + f3 * (f1 - f3)) * ((1 - f2) ** 2 - f1**2 - f3 * (2 * f1 + f3))
    V0, V1, V2 = 1 - f2 - f3 * (f1 + f3), f1 + f2 * f3, f1**2 + f2 - f2**2 + f1 * f3
    V3 = f1**3 + 2 * f1 * f2 - f1 * f2**2 + f3 * (1 - f2 - f1 * f3 + f1**2 + f2**2 - f3**2)
    assert ours([f1, f2, f3], ma, s2)[0] == s2 / D * (V0 * m(0) + 2 * (V1 * m(1) + V2 * m(2) + V3 * m(3)))


@seeded
@pytest.mark.parametrize(("p", "q"), [(2, 1), (2, 2), (2, 3), (3, 5), (4, 1)])
def test_the_recursion_starts_at_q_plus_1_and_the_exponentials_at_q_minus_p_plus_1(seed, p, q):
    ar, ma, s2 = truth.random_model(seed, p, q)
    gamma, g, m = ours(ar, ma, s2), ours(ar, [], s2, 20), weights(ma)
    gaps = [gamma[k] - sum(phi * gamma[abs(k - i)] for i, phi in enumerate(ar, 1)) for k in range(q, 15)]
    assert gaps == [s2 * ma[-1]] + [0] * (14 - q)
    assert gamma == [sum(m(n) * g[abs(k - n)] for n in range(-q, q + 1)) for k in range(15)]
    last = ARMA(ar, ma, sigma2=s2).closed_form().correction[-1:].tolist()
    assert last == pytest.approx([-s2 * ma[-1] / ar[-1]] * (q >= p))


@pytest.mark.parametrize(
    ("where", "ar", "ma", "s2", "of", "lag", "true"),
    [
        ("equation 6", [], [], 2, "acvf", 0, 2),
        ("equation 7", [HALF], [HALF] * 2, 1, "acvf", 0, F(10, 3)),
        ("equation 13", [HALF], [HALF], 2, "acvf", 1, F(10, 3)),
        ("equation 14", [HALF], [HALF], 2, "acvf", 2, F(5, 3)),
        ("equation 21", [HALF, QUARTER], [], 1, "acf", 4, F(3, 8)),
        ("before equation 24", [0.75, -0.125], [HALF], 2, "acvf", 0, F(736, 105)),
        ("lag h < q", [0.75, -0.125], [HALF] * 3, 1, "acvf", 2, F(2771, 560)),
        ("lag q", [0.75, -0.125], [HALF] * 2, 1, "acvf", 2, F(451, 140)),
        ("lag q + h", [0.75, -0.125], [HALF], 1, "acvf", 2, F(173, 105)),
        ("equation 26", [HALF, QUARTER], [HALF] * 3, 1, "acf", 6, F(1247, 3392)),
        ("the ARMA(3,3) variance", [0, 0, HALF], [], 1, "acvf", 0, F(4, 3)),
        ("the ARMA(2,2) recursion", [HALF, QUARTER], [HALF] * 2, 1, "acvf", 3, F(363, 100)),
        ("the ARMA(2,3) recursion", [HALF, QUARTER], [HALF] * 3, 1, "acvf", 4, F(1897, 400)),
    ],
)
def test_the_counter_examples_to_the_misprints(where, ar, ma, s2, of, lag, true):
    gamma = truth.autocovariances(ar, ma, lag, s2)
    assert getattr(ARMA(ar, ma, sigma2=s2), of)(lag, exact=True)[lag] == true
    assert gamma[lag] / (gamma[0] if of == "acf" else 1) == true, where


TABLE_1 = {
    "Ghana": ARMA([0.9560], [-0.9326, 0.0248, 0.0250, 0.1373]),
    "Nigeria": ARMA([0.9798], [-0.8707, 0.1318]),
    "South Africa": ARMA([1.2075, -0.2210], [-0.5621, -0.1051]),
}


@pytest.mark.parametrize(
    ("country", "roots", "rho", "half_life", "first_small"),
    [  # from the linear system in rational arithmetic
        ("Ghana", [1.0460], [0.3389, 0.3249, 0.1321, 0.0057], 15.4, 52),
        ("Nigeria", [1.0206], [0.6284, 0.5689, 0.3782, 0.0907], 34.0, 130),
        ("South Africa", [1.0177, 4.4461], [0.9043, 0.7328, 0.5157, 0.1507], 39.4, 163),
    ],
)
def test_the_models_of_table_1(country, roots, rho, half_life, first_small):
    process = TABLE_1[country]
    form = process.closed_form("acf")
    assert process.is_causal
    assert process.is_invertible
    assert process.ar_roots == pytest.approx(roots, abs=5e-5)
    assert form([1, 10, 30, 100]) == pytest.approx(rho, abs=5e-5)
    assert form.modes[0].half_life == pytest.approx(half_life, abs=0.05)
    assert np.argmax(process.acf(200) < 0.05) == first_small


def test_ghanas_acf_dies_fastest_because_of_its_root_not_its_order():
    ghana, *others = (process.acf(400)[1:] for process in TABLE_1.values())
    assert (ghana < np.minimum(*others)).all()
    assert ARMA([0.99], TABLE_1["Ghana"].ma).acf(100)[100] > max(other[99] for other in others)
