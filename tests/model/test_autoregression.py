from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from lagwise import LagwiseError
from lagwise.arima.autoregression import burg, yule_walker

both = pytest.mark.parametrize("estimator", [burg, yule_walker])


def series(n, seed=0):
    values = lfilter([1, 0.4], [1, -1.2, 0.7], np.random.default_rng(seed).standard_normal(n))
    return values - values.mean()


def textbook_burg(values, order):
    """Recomputes both prediction errors from the coefficients at every order, in the arithmetic of the values."""
    ar, variances = values[:0], [values @ values / len(values)]
    for m in range(order):
        rows = np.lib.stride_tricks.sliding_window_view(values, m + 2)
        forward, backward = rows[:, -1] - rows[:, -2:0:-1] @ ar, rows[:, 0] - rows[:, 1:-1] @ ar
        k = 2 * (forward @ backward) / (forward @ forward + backward @ backward)
        ar = np.append(ar - k * ar[::-1], k)
        variances.append(variances[-1] * (1 - k * k))
    return ar.astype(float), np.array(variances, float)


def test_burg_matches_exact_arithmetic():
    values = [3, -1, 4, 1, -5, 9, -2, -6, 5, -8]
    ar, variances = textbook_burg(np.array([Fraction(value) for value in values]), 4)
    fit = burg(np.array(values, float), 4)
    np.testing.assert_allclose(fit.ar, ar, rtol=1e-13)
    np.testing.assert_allclose(fit.variances, variances, rtol=1e-13)


@pytest.mark.parametrize(("n", "order"), [(2, 0), (17, 15), (1024, 9), (1025, 9), (1030, 12), (2049, 3), (5000, 100)])
def test_burg_matches_the_textbook_across_block_boundaries(n, order):
    ar, variances = textbook_burg(series(n), order)
    fit = burg(series(n), order)
    np.testing.assert_allclose(fit.ar, ar, atol=1e-9)
    np.testing.assert_allclose(fit.variances, variances, rtol=1e-9)
    assert fit.sigma2 == fit.variances[-1]


@pytest.mark.parametrize(("n", "order"), [(10, 9), (300, 1), (5000, 100), (2000, 600)])
def test_yule_walker_solves_the_toeplitz_system(n, order):
    values = series(n)
    gamma = np.correlate(values, values, "full")[n - 1 : n + order] / n
    ar = np.linalg.solve(toeplitz(gamma[:-1]), gamma[1:])
    fit = yule_walker(values, order)
    np.testing.assert_allclose(fit.ar, ar, atol=1e-10)
    assert fit.sigma2 == pytest.approx(gamma[0] - ar @ gamma[1:])


@both
@pytest.mark.parametrize("unit", [1e-150, 3.7, 1e150])
def test_units_do_not_matter(estimator, unit):
    plain, scaled = estimator(series(200), 5), estimator(series(200) * unit, 5)
    np.testing.assert_allclose(scaled.ar, plain.ar, atol=1e-12)
    assert scaled.sigma2 / unit**2 == pytest.approx(plain.sigma2)


@both
@given(st.lists(st.integers(-3, 3), min_size=6, max_size=30), st.integers(0, 5))
def test_any_series_gives_a_finite_fit_with_no_explosive_root(estimator, values, order):
    fit = estimator(np.array(values) - np.mean(values), order)
    assert np.abs(np.roots([1, *-fit.ar])).max(initial=0) < 1 + 1e-4
    assert (np.diff(fit.variances) <= 0).all()
    assert fit.sigma2 >= 0


def test_burg_stops_at_a_perfect_prediction():
    fit = burg(np.tile([1.0, -1.0], 20), 3)
    np.testing.assert_allclose(fit.ar, [-1, 0, 0], atol=1e-12)
    assert fit.ar[0] > -1


@both
def test_the_order_must_be_below_the_length(estimator):
    with pytest.raises(LagwiseError, match="For 5 values, the AR order must be a whole number from 0 to 4, not 5"):
        estimator(series(5), 5)
