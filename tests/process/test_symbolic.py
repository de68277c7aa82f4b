from fractions import Fraction as F

import pytest
import sympy
from process import truth

import lagwise as lw

K = sympy.Symbol("k")


def at(expression, ar, ma, sigma2, **others):
    """The expression's exact value."""
    names = {f"phi_{i}": term for i, term in enumerate(ar, 1)} | {f"theta_{j}": term for j, term in enumerate(ma, 1)}
    names |= {"sigma2": sigma2, **others}
    return expression.xreplace({sympy.Symbol(name): sympy.Rational(value) for name, value in names.items()})


def knowing(expression, **sequences):
    for name, values in sequences.items():
        expression = expression.replace(sympy.Function(name), lambda k, values=values: sympy.Rational(values[abs(k)]))
    return expression


@pytest.mark.parametrize(
    ("p", "q", "lags"),
    [
        *((p, q, (0, 1, q, q + 3)) for p in range(5) for q in (0, 1, 3)),
        (5, 2, (2, 3, 8)),
        (6, 12, (2,)),
        (7, 1, (1,)),
    ],
)
def test_formulas_match_the_linear_system_at_random_rational_points(p, q, lags):
    order, models = lw.symbolic(p, q), [truth.random_model(seed, p, q) for seed in range(2)]
    for k in lags:
        acvf, acf = order.acvf(k), order.acf(k)
        for ar, ma, sigma2 in models:
            gamma = truth.autocovariances(ar, ma, k, sigma2)
            assert at(acvf, ar, ma, sigma2) == gamma[k]
            assert at(acf, ar, ma, sigma2) == gamma[k] / gamma[0]


@pytest.mark.parametrize(("p", "q"), [(0, 2), (1, 0), (1, 3), (2, 2), (3, 1), (6, 12), (8, 24)])
def test_formulas_for_a_general_lag_hold_from_their_first_lags(p, q):
    order, roots = lw.symbolic(p, q), [F((-1) ** i * (i + 2), 11) for i in range(p)]
    ar, (_, ma, sigma2) = truth.ar_of(*map(truth.real, roots)), truth.random_model(1, 0, q + 1)
    g, gamma, longer = (truth.autocovariances(ar, ma[:n], 2 * q + p + 5, sigma2) for n in (0, q, q + 1))
    named = {f"a_{i}": root for i, root in enumerate(roots, 1)}
    sequences = {"g": g, "gamma": gamma, f"gamma_{q}": gamma, f"gamma_{q + 1}": longer}

    def value(expression, k):
        return knowing(at(expression, ar, ma, sigma2, k=k, **named), **sequences)

    compact, in_roots, by_lag, by_order = (
        order.compact(),
        order.in_roots(),
        order.lag_relation(),
        order.order_relation(),
    )
    for k in {0, max(0, order.valid_from - 1), order.valid_from, q, q + 1, q + 3}:
        assert value(compact, k) == gamma[k]
        assert value(by_order.lhs - by_order.rhs, k) == 0
        assert (value(in_roots, k) == gamma[k]) == (k >= order.valid_from)
        assert (value(by_lag.lhs - by_lag.rhs, k) == 0) == (k >= order.relation_from)


def test_formulas_stay_factored():
    expected = "phi_1**2*(phi_1 + theta_1)*(1 + phi_1*theta_1)/(1 + theta_1**2 + 2*phi_1*theta_1)"
    assert lw.symbolic(1, 1).acf(3) == sympy.sympify(expected)
    factors = ("1 + phi_2", "1 + phi_1 - phi_2", "1 - phi_1 - phi_2")
    assert set(sympy.denom(lw.symbolic(2, 3).acvf(0)).args) == set(map(sympy.sympify, factors))


def test_the_overview_prints_and_typesets():
    order = lw.symbolic(2, 3)
    assert "gamma(k) = phi_1*gamma(k-1) + phi_2*gamma(k-2)   for k >= 4" in str(order)
    assert r"\phi_{1}" in order._repr_latex_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lw.symbolic(9, 0), "p must be a whole number from 0 to 8, not 9"),
        (lambda: lw.symbolic(1, -1), "q must be a whole number from 0 to 24, not -1"),
        (lambda: lw.symbolic(6, 12).acvf(19), r"k \+ q up to 30, not 19 \+ 12"),
        (lambda: lw.symbolic(1, 1).acf(-1), "The lag k must be"),
    ],
)
def test_requests_past_the_limits(call, message):
    with pytest.raises(lw.LagwiseError, match=message):
        call()
