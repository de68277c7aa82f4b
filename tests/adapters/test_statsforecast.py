"""Against the real package, which .ci/run installs in an environment of its own."""

import numpy as np
import pandas as pd
import pytest

import lagwise as lw
from lagwise.adapters import StatsForecastModel

statsforecast = pytest.importorskip("statsforecast")

OPTIONS = {"period": 4, "max_order": 1}
RANDOM = np.random.default_rng(0)
TABLE = pd.DataFrame({"unique_id": np.repeat(["a", "b"], 44), "ds": np.tile(np.arange(44), 2)})
TABLE["price"], TABLE["size"] = RANDOM.normal(size=88), np.repeat([1.0, 2.0], 44)
TABLE["y"] = 30 - 2 * TABLE.price + 3 * (TABLE.ds % 4) + RANDOM.normal(size=88)
PAST, FUTURE = TABLE[TABLE.ds < 40], TABLE[TABLE.ds >= 40].drop(columns="y")
COLUMNS = ["lagwise", "lagwise-lo-95", "lagwise-lo-80", "lagwise-hi-80", "lagwise-hi-95"]
OURS = ["median", "lower_95", "lower_80", "upper_80", "upper_95"]


def engine(n_jobs=1, **options):
    from statsforecast.models import Naive

    return statsforecast.StatsForecast([StatsForecastModel(**OPTIONS | options), Naive()], freq=1, n_jobs=n_jobs)


@pytest.mark.parametrize("regressors", [[], ["price", "size"]])
def test_forecast_and_fit_with_levels(regressors):
    past, future = PAST[["unique_id", "ds", "y", *regressors]], FUTURE if regressors else None
    expected = lw.forecast_many(past, 4, regressors=regressors, future=future, level=[0.8, 0.95], **OPTIONS).forecasts
    for found in (
        engine().forecast(df=past, h=4, X_df=future, level=[95, 80]),
        engine(n_jobs=2).fit(past).predict(h=4, X_df=future, level=[80, 95]),
    ):
        assert list(found)[2:7] == COLUMNS
        np.testing.assert_allclose(found[COLUMNS], expected[OURS], rtol=1e-6)


def test_cross_validation_is_the_backtest():
    found = engine().cross_validation(df=TABLE, h=3, n_windows=2, step_size=3, input_size=30, level=[80, 95])
    options = {"regressors": ["price", "size"], "level": [0.8, 0.95], "origins": 2, "window": 30}
    expected = lw.backtest_many(TABLE, 3, **options, **OPTIONS).forecasts
    np.testing.assert_allclose(found[["ds", "cutoff", *COLUMNS]], expected[["ds", "cutoff", *OURS]], rtol=1e-6)


def test_cross_validation_without_refitting_keeps_the_estimates():
    rows = TABLE.query("unique_id == 'a'")[["unique_id", "ds", "y"]]
    found = engine(point="mean", alias="ours").cross_validation(df=rows, h=3, n_windows=2, step_size=3, refit=False)
    y = rows.y.to_numpy()
    expected = lw.select(y[:38], **OPTIONS).append(y[38:41]).forecast(3).mean
    np.testing.assert_allclose(found["ours"][3:], expected, rtol=1e-6)


def test_fitted_values_have_levels():
    run = engine()
    run.forecast(df=PAST, h=4, X_df=FUTURE, level=[80], fitted=True)
    rows = run.forecast_fitted_values().dropna()
    assert 0.65 < rows.y.between(rows["lagwise-lo-80"], rows["lagwise-hi-80"]).mean() < 0.95
