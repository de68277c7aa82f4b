"""The canonical split, against X-13's variances, the model's own generating function, and algebra by hand."""

import numpy as np
import pytest
from dense_components import random_model, whole_polynomials

from lagwise.components.canonical import Coefficients, split

FREQUENCIES = np.random.default_rng(0).uniform(0, np.pi, 400)
CIRCLE = np.exp(1j * np.pi * (np.arange(4200) + 0.5) / 4200)  # misses every seasonal frequency


def generating(top, bottom, z):
    """top(z) top(1/z) / (bottom(z) bottom(1/z)), by Horner's rule."""
    value = np.polynomial.polynomial.polyval
    return value(z, top) * value(1 / z, top) / (value(z, bottom) * value(1 / z, bottom))


def components_at(parts, z):
    return sum(each.variance * generating(each.ma, each.denominator, z) for each in parts[:4])


def model_at(model, z):
    ma, ar, differencing = whole_polynomials(model)
    return generating(ma, np.convolve(ar, differencing), z)


def loss(true, used):
    """The share by which one-step errors vary more under the wrong spectrum, by Kolmogorov's formula."""
    ratio = (true / used).real
    return ratio.mean() / np.exp(np.log(ratio).mean()) - 1


def assert_sums_to_the_model(model, z, rtol):
    parts = split(model)
    assert parts.loss is None
    found = components_at(parts, z)
    ma, ar, differencing = whole_polynomials(model)
    bottom = generating(np.convolve(ar, differencing), [1], z)  # multiplied out, since a root may cancel a pole
    top = generating(ma, [1], z)
    np.testing.assert_allclose(found * bottom, top, rtol=rtol, atol=1e-10, err_msg=str(model))
    return parts


def airline(ma, seasonal_ma, period=12):
    return Coefficients(ma=[ma], seasonal_ma=[seasonal_ma], d=1, seasonal_d=1, period=period)


def test_the_airline_model_has_the_variances_of_x13():
    # X-13ARIMA-SEATS on the logarithm of Box and Jenkins's airline passengers.
    parts = split(airline(-0.4018, -0.5569))
    assert [each.variance for each in parts[:4]] == pytest.approx([0.05401, 0.05424, 0, 0.29776], abs=1e-4)


@pytest.mark.parametrize("ma", [-0.9, 0, 0.5])
def test_a_local_level_splits_as_it_does_by_hand(ma):
    # |1 + ma z|^2 = (1 + ma)^2 / 4 |1 + z|^2 + (1 - ma)^2 / 4 |1 - z|^2
    parts = split(Coefficients(ma=[ma], d=1))
    assert parts.trend.ma == pytest.approx([1, 1])
    assert [each.variance for each in parts[:4]] == pytest.approx([(1 + ma) ** 2 / 4, 0, 0, (1 - ma) ** 2 / 4])


def test_the_generating_functions_sum_to_the_models():
    random, approximated = np.random.default_rng(1), 0
    for _ in range(120):
        model = random_model(random)
        parts = split(model)
        assert min(each.variance for each in parts[:4]) >= 0
        if parts.loss is None:
            assert_sums_to_the_model(model, np.exp(1j * FREQUENCIES) * random.choice([1, 0.98]), 1e-5)
        else:
            approximated += 1
            assert loss(model_at(model, CIRCLE), components_at(parts, CIRCLE)) == pytest.approx(parts.loss, abs=2e-3)
    assert 5 < approximated < 60


@pytest.mark.parametrize("seasonal_ma", [[0.4], [-0.6, -0.2]])
def test_no_airline_model_with_a_split_is_nearer_than_the_nearest(seasonal_ma):
    model = airline(-0.4, 0)._replace(seasonal_ma=seasonal_ma)
    # Hillmer and Tiao (1982): an airline model has a split if its seasonal MA coefficient is not positive.
    rivals = [airline(ma, seasonal) for ma in np.linspace(-0.6, -0.2, 9) for seasonal in np.linspace(-0.9, 0, 10)]
    true = model_at(model, CIRCLE)
    assert 0 < split(model).loss < min(loss(true, model_at(rival, CIRCLE)) for rival in rivals)


def test_no_component_has_white_noise_left_to_give():
    random = np.random.default_rng(2)
    for _ in range(40):
        for each in split(random_model(random))[:3]:
            if each.variance > 1e-6:
                assert abs(np.roots(each.ma[::-1])).min() == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("period", [2, 5, 52, 168, 365])
def test_any_period_is_split(period):
    assert_sums_to_the_model(airline(-0.4, -0.8, period), np.exp(1j * FREQUENCIES), 1e-4)


@pytest.mark.parametrize("ma", [-1, -0.99999, -0.4, 1])
@pytest.mark.parametrize("seasonal_ma", [-1, -0.9999999, -0.999])
@pytest.mark.parametrize("period", [4, 7, 24])
def test_a_root_that_cancels_leaves_a_fixed_season(ma, seasonal_ma, period):
    parts = assert_sums_to_the_model(airline(ma, seasonal_ma, period), np.exp(1j * FREQUENCIES), 1e-5)
    assert parts.seasonal.variance < 1e-4


def test_roots_are_dealt_out_by_frequency():
    slow, seasonal, quick = [1, -0.9], [1, 0, 0.81], [1, 0.3]  # at frequency 0, at a quarter turn, and soon forgotten
    ar = -np.convolve(np.convolve(slow, seasonal), quick)[1:]
    parts = split(Coefficients(ar=ar, period=4))
    for each, expected in zip(parts[:3], (slow, seasonal, quick), strict=True):
        assert each.ar == pytest.approx(expected)


def test_a_seasonal_autoregression_feeds_trend_and_season():
    parts = split(Coefficients(seasonal_ar=[0.9**4], period=4))
    assert parts.trend.ar == pytest.approx([1, -0.9])
    assert parts.seasonal.ar == pytest.approx([1, 0.9, 0.81, 0.729])
