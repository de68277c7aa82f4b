import random
from fractions import Fraction as F
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from process import truth
from statsmodels.tsa import arima_process

import lagwise as lw
from lagwise._kernel import RUNNABLE

REFLECTIONS = st.lists(st.integers(-999, 999).map(lambda n: F(n, 1000)), max_size=6)
MA = st.lists(st.integers(-300, 300).map(lambda n: n / 100), max_size=8)


@pytest.mark.parametrize("name", truth.HARD)
def test_hard_models_match_exact_rationals(name):
    ar, ma = truth.HARD[name]
    process, gamma = lw.ARMA(ar, ma), truth.autocovariances(ar, ma, 200)
    assert truth.error(process.acvf(200), gamma) < 1e-14
    assert truth.error(process.acf(200), [value / gamma[0] for value in gamma]) < 1e-14
    assert truth.error(process.pacf(10), truth.partial_autocorrelations(gamma[:11])) < 1e-14
    assert truth.error(process.closed_form()(np.arange(201)), gamma) < 1e-12
    assert process.acvf(30, exact=True) == gamma[:31]


@given(REFLECTIONS, MA, st.booleans())
def test_any_model_matches_exact_rationals(reflections, ma, as_floats):
    ar = [float(term) if as_floats else term for term in truth.from_reflections(reflections)]
    process, gamma = lw.ARMA(ar, ma, sigma2=2.5), truth.autocovariances(ar, ma, 200, 2.5)
    assert truth.error(process.acvf(200), gamma) < 1e-14
    assert truth.error(process.closed_form()(np.arange(201)), gamma) < 1e-12
    assert process.pacf(8, exact=True) == truth.partial_autocorrelations(gamma[:9])
    assert truth.error(process.pacf(8), process.pacf(8, exact=True)) < 1e-14
    assert process.psi(12, exact=True) == truth.psi_weights(ar, ma, 12)
    np.testing.assert_allclose(process.psi(12), truth.floats(truth.psi_weights(ar, ma, 12)), rtol=1e-14, atol=1e-14)


@pytest.mark.parametrize("build", RUNNABLE)
def test_the_kernel_declines_or_is_right_near_the_circle(build):
    """Reflections such as 1 - 2^-33 round luckily in doubles, which hides the error of the double-doubles."""
    kernel, draw, answered = import_module(f"lagwise._kernel._{build}"), random.Random(1), 0

    def reflection():
        sizes = 1 - 10 ** -draw.uniform(1, 11), 1 - 2.0 ** -draw.randint(3, 36), draw.random(), draw.randint(0, 7) / 8
        return draw.choice((-1, 1)) * draw.choice(sizes)

    for _ in range(400):
        ar = truth.from_reflections([reflection() for _ in range(draw.randint(1, 3))])
        ma = [-term * (1 - draw.choice((0, 1e-9, 1e-4, 0.5))) for term in ar]
        values = kernel.process_acvf(ar, ma, (), (), 1, 12)
        if len(values):
            answered += 1
            assert truth.error(values, truth.autocovariances(ar, ma, 12)) < 1e-14
    assert answered > 100


@pytest.mark.parametrize("period", [1, 2, 4, 12])
def test_seasonal_factors_multiply(period):
    process = lw.ARMA([0.5, -0.2], [0.4], seasonal_ar=[0.9, -0.1], seasonal_ma=[-0.6], period=period)
    ar = truth.ar_of([1, -0.5, 0.2], truth.seasonal([0.9, -0.1], period, -1))
    ma = truth.ma_of([1, 0.4], truth.seasonal([-0.6], period, 1))
    gamma = truth.autocovariances(ar, ma, 200)
    assert process.acvf(60, exact=True) == gamma[:61]
    assert truth.error(process.acvf(200), gamma) < 1e-14
    assert truth.error(process.closed_form()(np.arange(201)), gamma) < 1e-12
    assert truth.error(process.pacf(15), truth.partial_autocorrelations(gamma[:16])) < 1e-14


def test_the_airline_models_acf_has_five_lags():
    """Each factor is an MA(1), with rho = theta / (1 + theta^2), and their autocorrelations multiply."""
    rho = lw.ARMA(ma=[-0.4], seasonal_ma=[-0.6], period=12).acf(20, exact=True)
    first, yearly = F(-40, 116), F(-60, 136)
    expected = {0: 1, 1: first, 11: first * yearly, 12: yearly, 13: first * yearly}
    assert {lag: value for lag, value in enumerate(rho) if value} == expected


def test_statsmodels_agrees_on_an_easy_model():
    process = lw.ARMA([0.6, -0.3], [0.4, 0.2], sigma2=3)
    ar, ma = process.to_polynomials()
    np.testing.assert_allclose(process.acvf(20), arima_process.arma_acovf(ar, ma, 21, sigma2=3), atol=1e-12)
    np.testing.assert_allclose(process.pacf(20), arima_process.arma_pacf(ar, ma, 21), atol=1e-12)
    np.testing.assert_allclose(process.psi(20), arima_process.arma2ma(ar, ma, 21), atol=1e-12)
    np.testing.assert_allclose(process.pi(20), arima_process.arma2ar(ar, ma, 21), atol=1e-12)


def test_pi_weights_undo_psi_weights():
    process = lw.ARMA(["1/3", 0.2], [0.5], seasonal_ma=[-0.4], period=4)
    assert truth.multiplied(process.psi(15, exact=True), process.pi(15, exact=True))[:16] == [1] + [0] * 15


def test_a_repeated_root_with_a_non_invertible_ma_part():
    assert lw.ARMA([1, -0.25], [1]).acvf(2, exact=True) == [F(32, 3), F(28, 3), F(20, 3)]


@pytest.mark.parametrize("ar", [[2], [0.99, 0.3], [1, -4], [2.5, -1], [0.3, 0.5, 1.7]])
def test_a_non_causal_process_has_the_acvf_of_its_spectrum(ar):
    process, z = lw.ARMA(ar, [0.4], sigma2=2), np.exp(2j * np.pi * np.arange(4096) / 4096)
    density = 2 * np.abs((1 + 0.4 * z) / np.polyval([*-np.array(ar)[::-1], 1], z)) ** 2
    gamma = np.fft.ifft(density).real[:31]
    assert truth.error(process.acvf(30), gamma) < 1e-13
    assert truth.error(process.closed_form()(np.arange(31)), gamma) < 1e-13
    assert truth.error(process.twin().acvf(30), gamma) < 1e-13


@pytest.mark.parametrize(
    ("process", "root"),
    [
        (lw.ARMA([0.7, 0.3]), "root 1 on"),
        (lw.ARMA([-1]), "root -1 on"),
        (lw.ARMA([1, -1]), r"root 0.5 \+/- 0.866i on"),
        (lw.ARMA([0.5], seasonal_ar=[1], period=12), "root 1 on"),
        (lw.ARMA([1], [-1]), "root 1 on"),
    ],
)
@pytest.mark.parametrize("method", ["acvf", "acf", "pacf", "psi", "simulate"])
def test_a_unit_root_is_named(process, root, method):
    with pytest.raises(lw.LagwiseError, match=root):
        getattr(process, method)(5)


@pytest.mark.parametrize("method", ["psi", "simulate"])
def test_an_explosive_process_is_refused_with_its_root_and_its_twin(method):
    with pytest.raises(lw.LagwiseError, match=r"inverse root 1\.233.*causal twin.*ar = 0\.567602,0\.197248"):
        getattr(lw.ARMA([0.99, 0.3]), method)(10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lw.ARMA([0.5]).acf(-1), "lags must be a whole number from 0 to 1,000,000, not -1"),
        (lambda: lw.ARMA([0.5]).pacf(2.5), "not 2.5"),
        (lambda: lw.ARMA([0.5]).acvf(10**9), "not 1000000000"),
        (lambda: lw.ARMA([0.5]).acvf(5000, exact=True), "up to order 100 and 1,000 steps"),
        (lambda: lw.ARMA([0.99, 0.3]).acvf(3, exact=True), "irrational"),
        (lambda: lw.ARMA(ma=[1e200]).acvf(1), "largest float"),
        (lambda: lw.ARMA(ma=[2]).pi(3), r"root -0\.5 .* twin.*ma = 0\.5; sigma2 = 4"),
        (lambda: lw.ARMA(ma=[-1]).pi(3), "on the unit circle.*no invertible twin"),
        (lambda: lw.ARMA([0.5]).simulate(0), "n must be"),
        (lambda: lw.ARMA([0.5]).simulate(5, seed=-1), "seed must be"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(lw.LagwiseError, match=message):
        call()


def test_a_seed_repeats_a_series():
    process = lw.ARMA([0.5], [0.4])
    np.testing.assert_array_equal(process.simulate(50, seed=1), process.simulate(80, seed=1)[:50])
    assert not np.array_equal(process.simulate(50, seed=1), process.simulate(50, seed=2))
    assert not np.array_equal(process.simulate(50), process.simulate(50))


@pytest.mark.parametrize(
    "process",
    [
        lw.ARMA([0.999], mean=5, sigma2=4),
        lw.ARMA(["1/3", -0.6], [2, 0.5]),
        lw.ARMA([0.5], seasonal_ar=[0.9], seasonal_ma=[0.4], period=4),
        lw.ARMA(*truth.HARD["(1 - 0.9B)^8"]),
    ],
    ids=repr,
)
def test_a_series_has_the_stationary_covariances_from_its_first_value(process):
    """A series is linear in its draws, so a few seeds give the map, and with it the covariances exactly."""
    n, count = 10, 10 + len(process.ma_roots)
    draws = np.array([np.random.default_rng(seed).standard_normal(count) for seed in range(2 * count)])
    series = np.array([process.simulate(n, seed=seed) for seed in range(2 * count)]) - process.mean
    weights = np.linalg.lstsq(draws, series, rcond=None)[0]
    gamma = process.acvf(n)
    np.testing.assert_allclose(
        weights.T @ weights, gamma[abs(np.subtract.outer(*[range(n)] * 2))], atol=1e-10 * gamma[0]
    )
