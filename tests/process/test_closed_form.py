import math
import pickle
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from process import truth

import lagwise as lw
from lagwise import ARMA

K = sympy.Symbol("k")


def test_distinct_real_roots_are_exact():
    form = ARMA([0.75, -0.125], [0.5]).closed_form()
    assert form.to_sympy() == sympy.sympify("160/21*(1/2)**k - 144/35*(1/4)**k")
    assert [mode.variance for mode in form.modes] == [160 / 21, -144 / 35]
    assert form.valid_from == 0


def test_a_repeated_root_gets_a_polynomial():
    form = ARMA([1, -0.25], [1]).closed_form("acf")
    assert sympy.expand(form.to_sympy() - (1 + 3 * K / 4) / 2**K) == 0
    assert [(mode.inverse_root, mode.multiplicity) for mode in form.modes] == [(0.5, 2)]


def test_a_long_ma_part_needs_a_correction():
    form = ARMA([0.5, 0], [0.4, 0]).closed_form()
    assert (form.valid_from, form.correction.tolist(), form.modes[0].variance) == (1, [-0.8], 2.88)
    assert [form.to_sympy().subs(K, k) for k in range(3)] == [F(52, 25), F(36, 25), F(18, 25)]


@pytest.mark.parametrize(("p", "q"), [(0, 3), (1, 4), (2, 2), (3, 1), (4, 7)])
@pytest.mark.parametrize("of", ["acvf", "acf", "psi"])
def test_modes_and_correction_add_up_to_the_sequence(p, q, of):
    ar, ma, sigma2 = truth.random_model(p + q, p, q)
    gamma = truth.autocovariances(ar, ma, 30, sigma2)
    values = {"acvf": gamma, "acf": [value / gamma[0] for value in gamma], "psi": truth.psi_weights(ar, ma, 30)}[of]
    form = ARMA(ar, ma, sigma2=sigma2).closed_form(of)
    total = form.by_mode(np.arange(31)).sum(axis=0)
    total[: form.valid_from] += form.correction
    assert form.valid_from == max(0, q - p + 1)
    assert truth.error(total, values) < 1e-14 * (100 + np.abs(form.correction).sum())
    assert truth.error(form(np.arange(31)), values) < 1e-12


@pytest.mark.parametrize("name", truth.HARD)
def test_sympy_and_psi_forms_of_hard_models(name):
    ar, ma = truth.HARD[name]
    process, lags = ARMA(ar, ma), [0, 1, 45]
    gamma, psi = truth.autocovariances(ar, ma, 45), truth.floats(truth.psi_weights(ar, ma, 60))
    expression = process.closed_form().to_sympy()
    assert (
        truth.error([float(expression.xreplace({K: sympy.Integer(k)})) for k in lags], [gamma[k] for k in lags]) < 1e-14
    )
    np.testing.assert_allclose(process.closed_form("psi")(np.arange(61)), psi, rtol=1e-14, atol=1e-12)


@pytest.mark.parametrize("k", [10, 10**9, 10**9 + 1, 10**20])
def test_a_slow_oscillation_keeps_its_phase_at_any_lag(k):
    ar = ["1.2", "-0.9999999999"]
    with mpmath.workdps(60):
        size = mpmath.sqrt(-mpmath.mpf(ar[1]))
        angle = mpmath.acos(mpmath.mpf(ar[0]) / (2 * size))
        sine = (1 - size**2) / (1 + size**2) * mpmath.cot(angle)
        expected = float(size**k * (mpmath.cos(angle * k) + sine * mpmath.sin(angle * k)))
    assert ARMA(ar).closed_form("acf")(k) == pytest.approx(expected, abs=1e-14)


def test_lags_keep_their_shape_and_may_be_negative():
    process = ARMA([-0.5], [0.4, 0.3])
    form, gamma = process.closed_form(), process.acvf(3)
    assert type(form(np.int8(-3))) is float
    np.testing.assert_allclose(form([[0, -1], [2.0, -3]]), gamma.reshape(2, 2), rtol=1e-14)
    assert process.closed_form("psi")([-1, 0]).tolist() == [0, 1]
    assert pickle.loads(pickle.dumps(form))(3) == form(3)


@pytest.mark.parametrize("ma", [[-0.5], [-2]])
def test_a_cancelled_root_is_no_mode(ma):
    assert [mode.inverse_root for mode in ARMA([0.75, -0.125], ma).closed_form().modes] == [0.25]


def test_a_root_shared_with_the_seasonal_factor_is_repeated():
    process = ARMA([0.5], seasonal_ar=[0.0625], period=4)
    form = process.closed_form()
    assert [(mode.inverse_root, mode.multiplicity) for mode in form.modes] == [(0.5, 2), (0.5j, 1), (-0.5, 1)]
    assert truth.error(form(np.arange(30)), process.acvf(29, exact=True)) < 1e-14


@pytest.mark.parametrize("of", ["acvf", "acf", "psi"])
def test_a_sampled_oscillator_gives_back_its_frequency_and_damping(of):
    hertz, damping, interval = 120, 0.03, 1e-3
    root = np.exp(2 * np.pi * hertz * interval * complex(-damping, math.sqrt(1 - damping**2)))
    process = ARMA.from_roots([root, root.conjugate()], inverse=True, sigma2=3)
    (mode,) = process.closed_form(of, interval=interval).modes
    assert (mode.natural_frequency, mode.damping_ratio) == pytest.approx((hertz, damping))
    assert (mode.frequency, 1 / mode.period) == pytest.approx([hertz * math.sqrt(1 - damping**2)] * 2)
    assert abs(root) ** (mode.half_life / interval) == pytest.approx(0.5)
    assert mode.variance == pytest.approx(process.acvf(0)[0])


def test_real_roots_have_no_period_or_one_of_two_steps():
    slow, fast = ARMA.from_roots([0.5, -0.25], inverse=True).closed_form().modes
    assert (slow.half_life, slow.period, slow.frequency, slow.damping_ratio) == (1, math.inf, 0, 1)
    assert (fast.half_life, fast.period) == (0.5, 2)


@pytest.mark.parametrize("name", truth.FITTED)
def test_long_fitted_models(name):
    process, lags = ARMA(**truth.FITTED[name]), np.arange(800)
    form = process.closed_form()
    assert truth.error(form(lags), process.acvf(799)) < 1e-12
    variance = sum(mode.variance for mode in form.modes) + sum(form.correction[:1])
    assert variance == pytest.approx(form(0), abs=1e-12 * max(abs(mode.variance) for mode in form.modes))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ARMA([1]).closed_form(), "root 1 on the unit circle"),
        (lambda: ARMA([2]).closed_form("psi"), "not causal"),
        (lambda: ARMA([0.5]).closed_form("pacf"), "of must be one of 'acvf', 'acf', 'psi'"),
        (lambda: ARMA([0.5]).closed_form(interval=0), "interval must be a positive"),
        (lambda: ARMA([0.5]).closed_form()(1.5), "A lag must be a whole number.*not 1.5"),
        (lambda: ARMA([0.5]).closed_form()([np.nan]), "A lag must be a whole number"),
        (lambda: ARMA(seasonal_ar=[0.5], period=8760).closed_form(), "up to order 1,500"),
        (lambda: ARMA([1e300]).closed_form(), "smallest float"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(lw.LagwiseError, match=message):
        call()
