import numpy as np
import pandas as pd
import pytest
from helpers import public_data
from statsmodels.tsa.seasonal import STL

import lagwise as lw
from lagwise.sample.seasonality import STRONG_SEASON, find_periods, seasonal_strength


@pytest.mark.parametrize("size", [0, 1, 4])
def test_strength_matches_statsmodels_stl(arma, size):
    y = arma(144, [0.5]) + size * np.tile(arma(12), 12) + 0.1 * np.arange(144)
    parts = STL(y, 12, seasonal=11, seasonal_deg=0).fit(inner_iter=2)
    truth = 1 - parts.resid.var() / (parts.resid + parts.seasonal).var()
    assert seasonal_strength(y, 12) == pytest.approx(truth, abs=0.01)


@pytest.mark.parametrize(("group", "period"), [("quarterly", 4), ("monthly", 12)])
def test_a_strong_season_is_where_r_takes_a_seasonal_difference(group, period):
    chosen = pd.read_csv(public_data("m3/auto_arima_scores.csv"), index_col=0)["D"]
    series = pd.read_csv(public_data(f"m3/m3_{group}.csv.gz")).query("split == 'train'").groupby("unique_id")["y"]
    agree = [(seasonal_strength(y.to_numpy(float), period) > STRONG_SEASON) == chosen[name] for name, y in series]
    assert np.mean(agree) > 0.99


def test_strength_of_degenerate_series():
    pattern = np.tile([1.0, 5, 2, 3], 10)
    assert seasonal_strength(pattern, 4) == pytest.approx(1, abs=1e-3)
    assert seasonal_strength(np.where(np.arange(40) % 7, pattern, np.nan), 4) > 0.99
    for flat in np.ones(40), np.arange(40.0), pattern[:8], np.full(40, np.nan):
        assert seasonal_strength(flat, 4) == 0


@pytest.mark.parametrize(
    ("name", "periods"),
    [("AirPassengers", (12,)), ("co2", (12,)), ("UKgas", (4,)), ("lynx", ()), ("sunspot.year", ()), ("Nile", ())],
)
def test_periods_of_classic_series(classic, name, periods):
    assert find_periods(classic(name)) == periods


def test_periods_of_the_examples():
    assert find_periods(lw.example("sunspots").to_numpy()) == ()
    assert find_periods(lw.example("elnino").to_numpy()) == (12,)


def test_hourly_load_has_a_day_and_a_week(arma):
    t = np.arange(168 * 6)
    load = (3 + np.sin(2 * np.pi * t / 24)) * np.where(t % 168 < 120, 10, 7) + arma(len(t), [0.7])
    assert find_periods(load) == (24, 168)


def test_daily_counts_with_gaps_and_a_spike_have_a_week(arma):
    rate = np.exp(4 + 0.05 * arma(280, [0.98])) * np.tile([1, 1, 1, 1, 1, 0.6, 0.5], 40)
    counts = np.random.default_rng(0).poisson(rate).astype(float)
    counts[100] *= 50
    counts[::11] = np.nan
    assert find_periods(counts) == (7,)


@pytest.mark.parametrize("period", [5, 13, 52])
def test_any_whole_period_is_found(arma, period):
    assert find_periods(np.tile(2 * arma(period), 12) + arma(12 * period)) == (period,)


@pytest.mark.parametrize("ar", [[], [1.0], [0.9], [-0.7], [1.3, -0.7]])
def test_autoregressions_have_no_period(arma, ar):
    assert np.mean([bool(find_periods(arma(n, ar))) for n in (40, 120, 600) for _ in range(70)]) <= 0.025
