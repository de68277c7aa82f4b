"""Saving, loading, and giving a model new data."""

import json

import numpy as np
import pandas as pd
import pytest
from dense import of_fit, simulated

import lagwise as lw

Y = simulated(np.random.default_rng(0), 70, [0.5], [0.3]) + 30
X = simulated(np.random.default_rng(1), 75)
INDEXES = [
    pd.date_range("2020-03-27", periods=60, freq="h", tz="Europe/Paris", name="time"),
    pd.date_range("2020-03-01", periods=60, freq="D", tz="America/New_York"),
    pd.date_range("2020-01-01", periods=60, freq="15min", tz="+05:30"),
    pd.date_range("1700", periods=60, freq="YS", unit="s"),
    pd.date_range("2020-01-15", periods=60, freq=pd.DateOffset(months=1)),
    pd.bdate_range("2020-01-01", periods=60),
    pd.bdate_range("2020-01-01", periods=60, freq="C", holidays=["2020-01-06", "2020-03-27"]),
    pd.date_range("1950", periods=60, freq=pd.offsets.Easter()),
    pd.period_range("2001Q2", periods=60, freq="Q-NOV"),
    pd.timedelta_range(0, periods=60, freq="250ms"),
    pd.RangeIndex(5, 125, 2),
    pd.Index(np.arange(60) / 4),
    pd.Index([f"row {i}" for i in range(60)]),
]


def reloaded(model, folder):
    model.save(folder / "model.json")
    return lw.load(folder / "model.json")


@pytest.mark.parametrize("index", INDEXES, ids=range(len(INDEXES)))
def test_every_kind_of_index_survives(index, tmp_path):
    fit = lw.fit(pd.Series(Y[:60], index, name="é <b>"), (1, 0, 0))
    loaded = reloaded(fit, tmp_path)
    assert list(loaded.residuals.index) == list(index)
    assert list(loaded.forecast(5).mean.items()) == list(fit.forecast(5).mean.items())
    assert list(loaded.append([1, 2]).forecast(1).mean.index) == list(fit.forecast(3).mean.index[2:])


@pytest.mark.parametrize(
    "make",
    [
        lambda y: lw.fit(y, ([2], 1, 1), seasonal=(1, 0, 0, 4), transform="boxcox", sinusoids=[9.5], regressors=X[:70]),
        lambda y: lw.fit(y[:60], (1, 0, 1), regressors=X[:60], fixed={"x1": 0.1}).append(y[60:], regressors=X[60:70]),
        lambda y: lw.select(y, period=4, regressors=X[:70]),
        lambda y: lw.select(y[:60], regressors=X[:60]).append(y[60:], regressors=X[60:70]),
    ],
)
def test_a_loaded_model_forecasts_and_prints_identically(make, tmp_path):
    model = make(np.where(np.arange(70) % 17 == 3, np.nan, Y))
    loaded = reloaded(model, tmp_path)
    assert loaded.forecast(regressors=X[70:]).table().equals(model.forecast(regressors=X[70:]).table())
    assert str(loaded) == str(model)
    assert (tmp_path / "model.json").stat().st_size < 40_000


def test_degenerate_models_survive(tmp_path):
    for model in lw.select([1, 2, 3, 4]), lw.select([3, 8, 4]), lw.fit(Y, (2, 0, 0), method="burg"):
        assert str(reloaded(model, tmp_path)) == str(model)


def test_newer_and_damaged_files_are_refused(tmp_path):
    path = tmp_path / "fit.json"
    lw.fit(Y, (1, 0, 0)).save(path)
    text = path.read_text()
    for damaged, message in [
        (json.dumps(json.loads(text) | {"version": 99}), "newer lagwise"),
        (text[:-40], "damaged"),
        (text.replace('"order":[1', '"order":[2'), "checksum"),
    ]:
        path.write_text(damaged)
        with pytest.raises(lw.LagwiseError, match=message):
            lw.load(path)


def test_appending_keeps_the_estimates_and_conditions_on_the_new_values():
    fit = lw.fit(Y[:50], (1, 1, 1))
    longer = fit.append(Y[50:69]).append(Y[69])
    assert longer.coefficients.equals(fit.coefficients)
    assert (fit.n, longer.n, longer.sigma2) == (50, 70, fit.sigma2)
    mean, _ = of_fit(fit, np.append(Y, [np.nan] * 4)).conditional()
    np.testing.assert_allclose(longer.forecast(4).mean, mean[70:])
    best, variance = of_fit(fit, Y).loglik()
    assert longer.loglik == pytest.approx(best + 69 / 2 * (np.log(variance / fit.sigma2) - variance / fit.sigma2 + 1))


def test_a_fit_applies_to_a_series_too_short_to_estimate_it():
    fit = lw.fit(Y, (1, 0, 0))
    phi, mean = fit.process.ar[0], fit.process.mean
    assert fit.apply([40]).forecast(1).mean[0] == pytest.approx(mean + phi * (40 - mean))
    assert lw.fit(Y, (0, 1, 1)).apply([40]).forecast(2).mean.tolist() == [40, 40]


def test_dated_values_are_appended_at_their_dates():
    y = pd.Series(Y, pd.date_range("2020", periods=70, freq="MS"))
    choice = lw.select(y[:60])
    longer = choice.append(y.iloc[[61, 64]])
    assert longer.best.residuals[60:].isna().tolist() == [True, False, True, True, False]
    assert longer.forecast(1).mean.index[0] == y.index[65]
    assert longer.candidates.equals(choice.candidates)
    with pytest.raises(lw.LagwiseError, match="not a new step of the series, which ends at 2024-12"):
        choice.append(y[59:])


def test_a_negative_value_takes_the_log_scale_out_of_a_choice():
    table = lw.select(Y, period=1).append(-1).candidates
    assert table.groupby("transform").weight.sum().to_dict() == pytest.approx({"log": 0, "none": 1})
