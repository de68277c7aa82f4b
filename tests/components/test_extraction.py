"""The smoother's estimates and errors, against dense linear algebra."""

import numpy as np
import pytest
from dense_components import dense_estimates, random_model

from lagwise.components.canonical import Coefficients, split
from lagwise.components.extraction import extract, final_variances

AIRLINE = Coefficients(ma=[-0.4], seasonal_ma=[-0.6], d=1, seasonal_d=1, period=12)


def extracted(parts, values):
    return extract(parts, values, np.zeros((len(values), 0)), np.zeros(0, int))


@pytest.mark.parametrize("gaps", [[], [0, 1, 17, 30, 31, 32, 59]])
def test_estimates_and_errors_match_the_dense_formula(gaps):
    random, tried = np.random.default_rng(3), 0
    twice = Coefficients(ma=[-0.5], seasonal_ma=[-1.2, 0.4], d=0, seasonal_d=2, period=4)
    for model in [AIRLINE, twice, *(random_model(random) for _ in range(50))]:
        parts = split(model)
        if parts.irregular.variance < 1e-3:  # the dense formula inverts the irregular's covariance
            continue
        tried += 1
        values = random.normal(size=60).cumsum()
        values[gaps] = np.nan
        for found, expected in zip(extracted(parts, values), dense_estimates(parts, values), strict=False):
            np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-6, err_msg=str(model))
    assert tried > 25


def test_the_errors_of_slopes_go_to_their_owners():
    random, time, parts = np.random.default_rng(4), np.arange(72), split(AIRLINE)
    values = random.normal(size=72).cumsum()
    values[[5, 40]] = np.nan
    columns, owners = np.column_stack([time >= 30, random.normal(size=72), time == 68]), np.arange(3)
    trend, seasonal, variances, slopes = dense_estimates(parts, values, columns, owners)
    found = extract(parts, values - columns @ slopes, columns, owners)
    np.testing.assert_allclose(found.trend + columns[:, 0] * slopes[0], trend, atol=1e-7)
    np.testing.assert_allclose(found.seasonal + columns[:, 1] * slopes[1], seasonal, atol=1e-7)
    np.testing.assert_allclose(found.variances, variances, rtol=1e-7)


def test_with_no_irregular_trend_and_season_are_the_data():
    parts = split(AIRLINE)
    parts = parts._replace(irregular=parts.irregular._replace(variance=0.0))
    values = np.random.default_rng(5).normal(size=100).cumsum()
    found = extracted(parts, values)
    np.testing.assert_allclose(found.trend + found.seasonal, values, atol=1e-8)
    np.testing.assert_allclose(found.variances[2], 0, atol=1e-8)


def test_a_fixed_trend_and_season_are_least_squares():
    time = np.arange(5000)
    values = np.random.default_rng(6).normal(size=5000) + 1e6 + time
    design = np.column_stack([time, np.eye(12)[time % 12]])
    found = extracted(split(AIRLINE._replace(ma=[-1], seasonal_ma=[-1])), values)
    np.testing.assert_allclose(found.trend + found.seasonal, design @ np.linalg.lstsq(design, values)[0], atol=1e-3)


def test_far_from_both_ends_the_errors_are_final():
    parts = split(AIRLINE._replace(ar=[0.3]))
    variances = extracted(parts, np.zeros(20_000)).variances
    assert variances[:2, 10_000] == pytest.approx(final_variances(parts, 12), rel=1e-6)
    assert variances[:, -1] == pytest.approx(variances[:, 0], rel=1e-6)
