"""Inputs with events, holidays and awkward regressors that users of other packages have reported."""

import numpy as np
import pandas as pd
import pytest
from eventful import dated, noise

import lagwise as lw


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("years", [4, 8])
def test_a_lockdown_is_named_and_not_repeated(years, seed):
    usual = np.tile(1400 + 200 * np.sin(np.arange(12) * np.pi / 6), years)
    y = dated(usual + 20 * noise(12 * years, seed), f"{2021 - years}-01", "MS")
    y["2020-03":"2020-06"] *= [0.5, 0.05, 0.1, 0.5]
    choice = lw.select(y)
    forecast = choice.forecast(12)
    assert list(choice.events.time) == list(y["2020-03":"2020-06"].index)
    assert "outliers from 2020-03 to 2020-06" in " ".join(forecast.notes)
    assert forecast.median.to_numpy() == pytest.approx(usual[:12], rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_a_step_is_one_shift(seed):
    choice = lw.select(np.repeat([50, 80], [60, 20]) + noise(80, seed))
    assert choice.events[["time", "kind"]].values.tolist() == [[60, "shift"]]
    forecast = choice.forecast(6)
    assert forecast.quantile(0.025) == pytest.approx(78, abs=1.2)
    assert forecast.quantile(0.975) == pytest.approx(82, abs=1.2)


@pytest.mark.parametrize("spread", [1, 0])
@pytest.mark.parametrize("day", ["is_month_start", "is_month_end"])
def test_the_first_or_last_of_the_month(day, spread):
    truth = dated(np.full(400, 20.0), "2023-01-01", "D")
    truth[getattr(truth.index, day)] = 60
    choice = lw.select(truth[:365] + spread * noise(365))
    assert choice.events.empty
    assert choice.forecast(35).median.to_numpy() == pytest.approx(truth[365:].to_numpy(), abs=1.5)


@pytest.mark.parametrize("spread", [2, 0])
@pytest.mark.parametrize("freq", ["W-MON", "W-SUN", "W-FRI"])
def test_the_week_before_christmas(freq, spread):
    truth = dated(np.full(209, 100.0), "2021-01-01", freq)
    truth[(truth.index.month == 12) & (truth.index.day >= 18) & (truth.index.day <= 24)] = 200
    choice = lw.select(truth[:157] + spread * noise(157), holidays="US")
    assert choice.forecast(52).median.to_numpy() == pytest.approx(truth[157:].to_numpy(), abs=6)


@pytest.mark.parametrize("levels", [pd.Categorical([1, 2, 3]), np.array(["a", "b", "c"], object)])
def test_categories_get_an_effect_each(levels):
    codes = np.random.default_rng(1).integers(3, size=120)
    y = 100 + np.array([0, 30, 5])[codes] + noise(120)
    for model in (lw.fit, lw.select):
        result = model(y, order=(0, 0, 0), regressors=pd.DataFrame({"kind": levels[codes]}))
        forecast = result.forecast(3, regressors=pd.DataFrame({"kind": levels}))
        assert forecast.median == pytest.approx([100, 130, 105], abs=0.6)


@pytest.mark.parametrize("words", [("False", "True"), ("no", "yes"), ("FALSE", "TRUE")])
def test_yes_and_no_in_a_file(words, tmp_path, cli):
    on = np.random.default_rng(1).integers(2, size=80)
    y = np.round(50 + 10 * on + noise(80), 3)
    table = {"sales": [*y, None, None], "offer": np.array(words)[[*on, 1, 0]]}
    pd.DataFrame(table, pd.date_range("2020", periods=82, name="day")).to_csv(file := tmp_path / "sales.csv")
    arguments = "--column", "sales", "--regressors", "offer", "--order", "0,0,0", "--output", tmp_path / "ahead.csv"
    outcome = cli("analyze", file, *arguments)
    assert outcome.status == 0, outcome.err
    assert list(pd.read_csv(tmp_path / "ahead.csv")["median"]) == pytest.approx([y[on == 1].mean(), y[on == 0].mean()])


def test_steps_without_a_regressor_count_as_missing():
    x = pd.Series(noise(100, 1), name="x").shift(3)
    y = 10 + 2 * x.fillna(0) + noise(100)
    fit, whole = lw.fit(y, (1, 0, 0), regressors=x), lw.fit(y[3:], (1, 0, 0), regressors=x[3:])
    assert fit.loglik == pytest.approx(whole.loglik)
    for result in (fit, lw.select(y, regressors=x).best):
        assert any("3 values of y" in note and "as missing" in note for note in result.notes)


@pytest.mark.parametrize("options", [{}, {"order": (1, 0, 0)}])
def test_a_backtest_leaves_a_dummy_out_where_it_is_constant(options):
    dummy = (np.arange(120) >= 110) * 1.0
    result = lw.backtest(20 + 5 * dummy + noise(120), 1, origins=20, regressors={"law": dummy}, **options)
    assert result.origins == 20
    assert result.table["median"].iloc[-1] == pytest.approx(25, abs=1.5)
