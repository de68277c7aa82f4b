"""What a selection finds by itself, and what it leaves alone."""

import numpy as np
import pandas as pd
import pytest
from eventful import dated, monthly, named, noise
from helpers import public_data

import lagwise as lw

SHAPES = {"outlier": 0.0, "shift": 1.0, "fading": 0.7}


def planted(y, kind, at, size):
    since = np.arange(len(y)) - at
    return y + size * (since >= 0) * SHAPES[kind] ** np.maximum(since, 0)


def classic(name):
    return lw.read(public_data(f"classic/{name}.csv"))


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("at", [5, 60, 108])
def test_an_event_is_dated_named_and_measured_without_its_echoes(kind, at):
    y = planted(monthly(), kind, at, -25)
    kept = y.copy()
    choice = lw.select(y, period=12)
    assert named(choice) == [(at, kind)]
    assert choice.best.without_events() == pytest.approx(monthly(), abs=4)
    assert (y == kept).all()


def test_a_typo_decides_neither_the_order_nor_the_scale():
    y = monthly()
    typed = y.copy()
    typed[100] *= 10
    clean, spoilt = lw.select(y, period=12), lw.select(typed, period=12)
    assert spoilt.best.transform == clean.best.transform
    assert (spoilt.best.order, spoilt.best.seasonal) == (clean.best.order, clean.best.seasonal)
    assert spoilt.forecast(24).median == pytest.approx(clean.forecast(24).median, abs=0.5)


@pytest.mark.parametrize(("factor", "offset"), [(1e-100, 0), (1e100, 0), (-1, 0), (1, 1e9)])
def test_the_unit_does_not_matter(factor, offset):
    y = planted(planted(monthly(), "outlier", 30, 20), "shift", 80, 20)
    assert named(lw.select(y * factor + offset, period=12)) == [(30, "outlier"), (80, "shift")]


def test_gaps_are_no_events_and_hide_none():
    y = planted(monthly(), "outlier", 50, 20)
    y[[0, 1, 20, 49, 70, 71, 72, 119]] = np.nan
    assert named(lw.select(y, period=12)) == [(50, "outlier")]


def test_few_clean_series_get_an_event():
    process = lw.ARMA(ar=[0.6], ma=[0.3])
    assert sum(not lw.select(process.simulate(100, seed=seed)).events.empty for seed in range(60)) <= 5


@pytest.mark.parametrize("seed", range(3))
def test_a_volatile_stretch_or_a_wave_is_not_a_row_of_events(seed):
    time = np.arange(300)
    wild = noise(300, seed) * np.where((time > 150) & (time < 210), 6, 1)
    mean = 30 + 3000 * np.exp(-(((time - 200) / 20) ** 2))
    wave = np.random.default_rng(seed).negative_binomial(30, 30 / (30 + mean))
    assert len(lw.select(wild).events) <= 2
    assert len(lw.select(wave).events) <= 2


def test_a_wave_far_above_all_before_it_is_followed_from_its_start():
    weeks = np.arange(100)
    mean = 400 * np.exp(1.5 * np.sin(weeks / 4))
    y = np.append(np.random.default_rng(1).poisson(mean), [1500, 7000, 18000])
    choice = lw.select(y, period=1)
    assert not (choice.events.time >= 100).any()
    assert choice.forecast(2).median.min() > 10_000


def test_a_wave_at_the_end_is_followed():
    logs = lw.ARMA(ar=[0.5], sigma2=0.01).simulate(100, seed=1).cumsum()
    y = 500 * np.exp(np.append(logs, logs[-1] + np.array([0.5, 1.3, 1.6, 1.3, 0.6, 0.1])))
    assert (lw.select(y).events["kind"] == "outlier").sum() < 2


def test_a_yearly_peak_is_season():
    y = dated(100 + noise(3 * 365), "2021-01-01", "D")
    y[(y.index.month == 11) & (y.index.day == 11)] += 40
    choice = lw.select(y)
    assert choice.events.empty
    assert choice.forecast(330).median["2024-11-11"] == pytest.approx(140, abs=3)
    assert lw.select(y, calendar="none").events.empty


@pytest.mark.parametrize("walk", [False, True])
@pytest.mark.parametrize("size", [6, 30])
def test_at_the_very_end_the_forecast_covers_both_readings(walk, size):
    y = 100 + (noise(80, 3).cumsum() if walk else noise(80, 2))
    usual = y[-2] if walk else 100
    y[-1] = usual + size
    forecast = lw.select(y).forecast(3)
    assert (forecast.quantile(0.025) < usual).all()
    assert (forecast.quantile(0.975) > y[-1]).all()
    assert forecast.median[0] == pytest.approx(y[-1] if walk and size == 6 else usual, abs=1.5)
    assert any("too recent to tell an outlier from a shift" in note for note in forecast.notes)


@pytest.mark.parametrize(("end", "median"), [([80, 80], 50), ([80, np.nan, 80], 50), ([80, 80, 80], 80)])
def test_a_steady_series_needs_three_values_to_show_a_shift(end, median):
    forecast = lw.select(np.append(np.full(60, 50), end) + noise(60 + len(end))).forecast(1)
    assert forecast.median[0] == pytest.approx(median, abs=2)
    assert forecast.quantile(0.025)[0] < 50 < 80 < forecast.quantile(0.975)[0]


def test_a_last_value_that_lost_its_digits_does_not_last():
    y = 8000 + 1200 * noise(40, 3).cumsum() / 2
    y[-1] = y[-2] / 60
    assert lw.select(y).forecast(1).median[0] == pytest.approx(y[-2], rel=0.2)


@pytest.mark.parametrize("mean", [2, 5])
def test_chance_zeros_among_small_counts_are_no_events(mean):
    draws = np.random.default_rng(0).poisson(mean, (15, 100))
    assert sum(not lw.select(y).events.empty for y in draws) <= 1


def test_the_sunspots_have_no_event():
    assert lw.select(lw.example("sunspots")).events.empty


def test_only_a_selection_looks_unless_told():
    y = planted(50 + noise(80), "outlier", 40, 15)
    quiet = lw.fit(y, (0, 0, 0)), lw.select(y, events="none"), lw.select(y, stationary=True)
    assert [named(each) for each in quiet] == [[], [], []]
    assert named(lw.fit(y, (0, 0, 0), events="auto")) == [(40, "outlier")]
    assert named(lw.select(y, events=[("shift", 20), "auto"])) == [(20, "shift"), (40, "outlier")]


def test_counts_with_corrections_and_a_shift():
    y = np.random.default_rng(0).poisson(np.repeat([400, 30], [120, 80])).astype(float)
    y[[60, 150]] = -300, 2000
    assert lw.select(y, period=7).forecast(7).median == pytest.approx(30, abs=5)


def test_a_backtest_finds_events_afresh_at_each_origin():
    y = planted(50 + noise(80), "shift", 70, 30)
    table = lw.backtest(lw.select(y), 1, origins=16).table.set_index("time")
    for time in (69, 70, 71, 78):
        assert table["median"][time] == pytest.approx(lw.select(y[:time]).forecast(1).median[0])


def test_the_nile():
    shifts = lw.select(classic("Nile")).events.query("kind == 'shift'")
    assert list(shifts["time"].dt.year) == [1899]
    assert shifts["effect"].iloc[0] == pytest.approx(-247.8, abs=28.1)  # a step in white noise, by R's arima


def test_the_typo_in_gold():
    events = lw.select(classic("gold")).events.set_index("time")
    assert events["effect"].idxmax() == 770
    assert events["kind"][770] == "outlier"
    assert 771 not in events.index


def test_uk_gas():
    choice = lw.select(classic("UKgas"), transform="log")
    assert named(choice) == [(pd.Timestamp("1970-07"), "outlier"), (pd.Timestamp("1970-10"), "outlier")]
    assert list(choice.events["effect"]) == pytest.approx([0.40, -0.35], abs=0.02)  # X-13's automatic procedure
    assert named(lw.select(classic("UKgas"))) == named(choice)


def test_melbourne_s_lockdowns():
    y = pd.read_csv(public_data("panels/lockdown_pedestrians.csv.gz"), index_col="ds", parse_dates=True)["y"]
    events = lw.select(y).events.set_index("time")["effect"]
    assert (events["2020-03-14":"2020-03-28"] < 0).any()
    assert list(events["2021-02"].index.day) == [13, 14, 15, 16, 17]
    assert events["2021-05-28"] < 0 < events["2021-06-11"]
    assert len(events[:"2020-02"]) <= 2
