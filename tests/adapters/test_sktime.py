"""sktime's own `check_estimator` runs in .ci/run. These check that the numbers are those of `select`."""

import inspect

import numpy as np
import pandas as pd
import pytest

import lagwise as lw
from lagwise import adapters

pytest.importorskip("sktime")

RANDOM = np.random.default_rng(0)
AXES = [pd.period_range("2015-01", periods=50, freq="M"), pd.date_range("2024-01-01", periods=50), pd.RangeIndex(7, 57)]
PRICE, NOISE = RANDOM.normal(size=50), RANDOM.normal(size=50)


@pytest.mark.parametrize("index", AXES, ids=["periods", "dates", "numbers"])
def test_forecasts_and_updates_are_those_of_select(index):
    X, y = pd.DataFrame({"price": PRICE, "size": 3.0}, index), pd.Series(30 - 2 * PRICE + NOISE, index, name="sales")
    forecaster = adapters.SktimeForecaster(max_order=1).fit(y[:40], X[:40])
    choice = lw.select(y[:40], regressors=X[:40][["price"]], max_order=1)
    expected = choice.forecast(3, regressors=X[40:])
    pd.testing.assert_series_equal(
        forecaster.predict([1, 3], X),
        expected.median.iloc[[0, 2]].rename("sales"),
        check_freq=False,
        check_index_type=False,
    )
    np.testing.assert_allclose(
        forecaster.predict_interval([1, 2, 3], X[40:], 0.8), np.transpose(expected.interval(0.8))
    )
    np.testing.assert_array_equal(forecaster.predict_quantiles([1, 2, 3], X, 0.3).iloc[:, 0], expected.quantile(0.3))

    forecaster.update(y[38:44], X[38:44], update_params=False)
    kept = choice.append(y[40:44], regressors=X[40:44])
    np.testing.assert_array_equal(forecaster.predict([1, 2], X), kept.forecast(2, regressors=X[44:]).median)
    forecaster.update(y[44:46], X[44:46])
    again = lw.select(y[:46], regressors=X[:46][["price"]], max_order=1)
    np.testing.assert_array_equal(forecaster.predict([1, 2], X), again.forecast(2, regressors=X[46:]).median)


def test_an_update_keeps_the_lags():
    X, y = pd.DataFrame({"price": PRICE, "size": 3.0}, AXES[0]), pd.Series(np.roll(PRICE, 2) + NOISE / 9, AXES[0])
    options = {"max_order": 1, "regressor_lags": {"price": 2}}
    forecaster = (
        adapters.SktimeForecaster(**options).fit(y[:40], X[:40]).update(y[40:44], X[40:44], update_params=False)
    )
    kept = lw.select(y[:40], regressors=X[:40][["price"]], **options).append(y[40:44], regressors=X[40:44])
    np.testing.assert_array_equal(forecaster.predict([1, 2, 3], X), kept.forecast(3, regressors=X[44:]).median)


def test_it_takes_every_option_of_select():
    wanted = {name: each.default for name, each in inspect.signature(lw.select).parameters.items()}
    del wanted["y"], wanted["regressors"]
    assert adapters.SktimeForecaster().get_params() == wanted | {"point": "median"}
