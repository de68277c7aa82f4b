"""`select` on series whose truth is known, and on those that have broken other packages."""

import numpy as np
import pandas as pd
import pytest
from dense import simulated
from helpers import public_data

import lagwise as lw


def series(seed=0, n=200, **terms):
    return simulated(np.random.default_rng(seed), n, **terms)


def seasonal_growth(seed=0, n=144):
    t = np.arange(n)
    return np.exp(0.03 * series(seed, n, ma=[-0.4], d=1) + 0.015 * t + 0.3 * np.sin(2 * np.pi * t / 12))


def test_the_airline_passengers_get_box_and_jenkins_model():
    best = lw.select(lw.read(public_data("classic/AirPassengers.csv")), events="none", calendar="none").best
    assert (best.order, best.seasonal, best.transform) == ((0, 1, 1), (0, 1, 1, 12), "log")


def test_a_long_series_reveals_an_order_of_five():
    best = lw.select(series(1, 2000, ar=[0.3, 0, 0, 0, 0.4]), period=1).best
    assert best.order[1] == 0
    np.testing.assert_allclose(best.process.acf(10), lw.ARMA(ar=[0.3, 0, 0, 0, 0.4]).acf(10), atol=0.08)


def test_the_period_comes_from_the_dates_the_data_or_the_user():
    y = seasonal_growth()
    dated = pd.Series(y, pd.date_range("2000", periods=144, freq="MS"))
    for choice, source in (lw.select(dated), "(from the dates)"), (lw.select(y), "(found in the data)"):
        assert choice.periods == (12,)
        assert source in choice.notes[0]
    assert lw.select(dated, period=1).best.seasonal is None


def test_the_scale_is_the_datas_own_unless_logs_are_clearly_better():
    logged, plain = lw.select(seasonal_growth(), period=12), lw.select(series(2, ar=[0.5]) + 20)
    assert (logged.best.transform, plain.best.transform) == ("log", None)
    assert "clearly better than" in str(logged)
    assert "not clearly better" in str(plain)


def test_the_table_accounts_for_every_candidate():
    choice = lw.select(series(3, ar=[0.6], ma=[0.3]), period=1, criterion="aicc")
    table = choice.candidates
    assert table.weight.sum() == pytest.approx(1)
    assert not table.model.duplicated().any()
    kept = table[(table.d == choice.best.order[1]) & (table.reason == "")]
    assert choice.best.label == kept.model[kept.aicc.idxmin()]
    assert choice.best.aicc <= kept.aicc.min() + 1e-6
    assert table.aicc[table.model == "ARIMA(1,0,0) with a mean"].item() == pytest.approx(
        lw.fit(series(3, ar=[0.6], ma=[0.3]), (1, 0, 0)).aicc, abs=0.02
    )


def test_the_forecast_is_the_weighted_mean_of_the_candidates():
    y = series(4, 60, ar=[0.5], d=1)
    choice = lw.select(y, period=1, max_order=1)
    members = choice.candidates.query("weight > 0")
    means = [
        lw.fit(y, (row.p, row.d, row.q), constant=row.constant, starts=1).forecast(6).mean
        for row in members.itertuples()
    ]
    np.testing.assert_allclose(choice.forecast(6).mean, members.weight.to_numpy() @ means, atol=0.05)
    assert f"averages {len(members)} models" in choice.forecast(6).notes[0]


def test_a_better_scoring_candidate_near_the_unit_circle_is_listed_with_the_reason():
    choice = lw.select(np.diff(series(5, 81)), period=1, criterion="aicc")
    table = choice.candidates.query("d == 0")
    lowest = table.loc[table.aicc.idxmin()]
    assert (lowest.weight, lowest.reason) == (0, "an MA root is too near the unit circle")
    assert "has a lower AICc, but was set aside" in " ".join(choice.notes)
    assert abs(choice.best.process.ma_roots).min(initial=2) > 1.01


def test_a_root_on_the_circle_is_kept_when_nothing_else_comes_close():
    t = np.arange(320)
    y = np.sin(0.7 * t) + 0.01 * series(6, 320)
    np.testing.assert_allclose(lw.select(y[:300], stationary=True).forecast(20).median, y[300:], atol=0.06)


@pytest.mark.parametrize(
    ("options", "query"),
    [
        ({"order": (2, None, None)}, "p == 2"),
        ({"order": (None, 2, 0)}, "d == 2 and q == 0"),
        ({"seasonal": (1, 0, None, 12)}, "P == 1 and D == 0"),
        ({"seasonal": (0, 0, 0, None), "period": 12}, "P + D + Q == 0"),
        ({"constant": False}, "not constant"),
        ({"constant": True}, "constant"),
        ({"transform": "none"}, "transform == 'none'"),
        ({"transform": "log"}, "transform == 'log'"),
        ({"transform": 0.5}, "transform == 'boxcox'"),
        ({"transform": "boxcox"}, "transform != 'none'"),
        ({"max_order": 1}, "p <= 1 and q <= 1"),
        ({"stationary": True}, "d + P + D + Q == 0 and transform == 'none'"),
        ({"trend": 1, "sinusoids": 12}, "constant"),
    ],
)
def test_every_choice_can_be_fixed(options, query):
    choice = lw.select(seasonal_growth(), **options)
    assert choice.candidates.eval(query).all()
    assert choice.best.label in choice.candidates.model.tolist()
    assert np.isfinite(choice.forecast(12).table()).all(axis=None)


def test_long_and_multiple_seasons_get_sinusoids():
    t = np.arange(168 * 6)
    signal = 3 * np.sin(2 * np.pi * t / 24) + 2 * np.cos(2 * np.pi * t / 168) + np.sin(2 * np.pi * t / 84)
    choice = lw.select((signal + 0.3 * series(7, len(t), ar=[0.5]))[:-168], period=(24, 168))
    assert "sin(84)" in choice.best.coefficients.index
    assert abs(choice.forecast(168).median - signal[-168:]).mean() < 0.25
    days = np.arange(1400)
    daily = pd.Series(5 * np.sin(2 * np.pi * days / 365.25) + series(8, 1400), pd.date_range("2015", periods=1400))
    assert "365.25 (from the dates) is modelled by 1 sinusoid." in " ".join(lw.select(daily).notes)


def test_regressors_are_in_every_candidate():
    x = series(9, 106)
    y = 3 * x[:100] + series(10, 100, ar=[0.5])
    choice = lw.select(y, regressors={"x": x[:100]})
    assert choice.best.coefficients.estimate["x"] == pytest.approx(3, abs=0.3)
    np.testing.assert_allclose(choice.forecast(regressors={"x": x[100:]}).mean, 3 * x[100:], atol=1.5)
    assert np.isfinite(
        lw.select([1, 4, 5, 5, 1, 4, 5, 5, 7, 3], regressors=np.arange(1, 11)).forecast(regressors=[11]).mean
    ).all()
    with pytest.raises(lw.LagwiseError, match="'b' is collinear with 'a'"):
        lw.select(y, regressors={"a": x[:100], "b": 2 * x[:100]})


def test_a_very_long_series_is_weighed_on_its_latest_values_and_fitted_on_all():
    y = series(11, 60_000, ar=[0.7])
    choice = lw.select(y, period=1)
    assert choice.best.loglik >= lw.fit(y, (1, 0, 0)).loglik
    np.testing.assert_allclose(choice.forecast(3).table(), choice.best.forecast(3).table(), atol=0.06)
    assert "latest 20,000" in " ".join(choice.notes)


@pytest.mark.parametrize(
    "y",
    [
        [1, 3, 3, 4, 3, 2, 1, 1, 3, 2],
        [1256.29, 1217.72, 1312.81],
        [0] * 4 + [19.68] + [0] * 134,
        [1, 3, 4, np.nan, 5, 2, 3, np.nan, 7],
        [2, 5],
    ],
)
def test_short_sparse_and_gappy_series_get_a_small_model_and_finite_forecasts(y):
    choice = lw.select(y)
    assert sum(choice.best.order) <= 2
    assert np.isfinite(choice.forecast(6).table()).all(axis=None)
    assert choice.forecast(6).median[0] == pytest.approx(np.nanmedian(y), abs=float(np.nanmax(y) - np.nanmin(y)))


@pytest.mark.parametrize(
    ("pattern", "period"),
    [
        (lambda t: t * 0 + 1, None),
        (lambda t: t * 0, 12),
        (lambda t: t + 1, None),
        (lambda t: 5 - 0.1 * t, 12),
        (lambda t: t**2, None),
        (lambda t: t**3 - 40 * t, 4),
        (lambda t: 1.05**t, None),
        (lambda t: t % 12 % 5, 12),
        (lambda t: t % 7 % 4, None),
        (lambda t: t % 4 + 0.5 * t, 4),
        (lambda t: t % 4 * t, 4),
        (lambda t: t % 30 % 7, 30),
    ],
)
def test_a_series_with_no_noise_is_continued_exactly(pattern, period):
    y = pattern(np.arange(110.0))
    choice = lw.select(y[:100], period=period)
    assert len(choice.candidates) == 1
    assert "constant" in choice.notes[0] or "exact pattern" in choice.notes[0]
    np.testing.assert_allclose(choice.forecast(10).table(), np.tile(y[100:, None], 4), rtol=1e-11, atol=1e-11)


def test_under_two_seasons_there_is_no_seasonal_difference():
    choice = lw.select([*range(1, 11), 12] * 2, period=12)
    assert not choice.candidates.D.any()
    assert "shorter than two" in choice.notes[0]


@pytest.mark.parametrize("factor", [1e-9, 0.37, 1e6, 1e30])
def test_units_do_not_change_the_answer(factor):
    for seed in range(6):
        y = seasonal_growth(seed, 60) if seed % 2 else series(seed, 70, ar=[0.5], d=1)
        plain, scaled = lw.select(y, period=12), lw.select(y * factor, period=12)
        assert scaled.best.label == plain.best.label
        np.testing.assert_allclose(scaled.best.process.acf(5), plain.best.process.acf(5), atol=1e-4)
        np.testing.assert_allclose(
            scaled.forecast(12).table() / factor, plain.forecast(12).table(), atol=1e-5 * abs(y).max()
        )


def awkward(random):
    n = int(random.choice([2, 3, 4, 5, 7, 10, 15, 24, 25, 40, 90]))
    y = [
        lambda: random.standard_normal(n).cumsum(),
        lambda: random.poisson(0.3, n).astype(float),
        lambda: np.exp(3 * random.standard_normal(n)),
        lambda: np.full(n, 7.0),
        lambda: np.arange(n) // (n / 2) + 1,
        lambda: np.resize(random.random(4), n) + 1e-9 * random.random(n),
        lambda: 100 + random.standard_normal(n),
    ][random.integers(7)]()
    if random.random() < 0.4:
        y[random.integers(n)] += random.choice([1, 1e3, 1e9])
    if random.random() < 0.4:
        y[random.random(n) < random.choice([0.1, 0.5])] = np.nan
    return y


def test_no_short_constant_spiky_or_gappy_series_crashes_or_forecasts_something_absurd():
    random = np.random.default_rng(12)
    for _ in range(700):
        y, period = awkward(random), [None, 1, 4, 12][random.integers(4)]
        if np.isfinite(y).sum() < 2:
            with pytest.raises(lw.LagwiseError, match="fewer than 2 observed"):
                lw.select(y, period=period)
            continue
        choice = lw.select(y, period=period)
        low, high, table = np.nanmin(y), np.nanmax(y), choice.forecast(6).table()
        reach = (high - low) * 7 + 1e-9 * abs(high)  # the whole range again at every step
        assert table[["mean", "median"]].stack().between(low - reach, high + reach).all(), (y, period)
        assert table["median"].between(table.lower, table.upper).all()
        assert (table.upper - table.lower <= 30 * reach).all(), (y, period)
        assert np.isfinite(choice.best.forecast(6).table()).all(axis=None)
        assert np.isfinite(choice.best.coefficients.std_error).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": 0}, "period must be a positive"),
        ({"period": 1.5}, "from 2 up, or 1 for none"),
        ({"order": (1, None)}, "order must be"),
        ({"order": ([1, 3], None, 0)}, "Give the order in full"),
        ({"order": (None, 1, None), "stationary": True}, "rules out differencing"),
        ({"seasonal": (None, 1, None, None), "period": 1}, "Give the period"),
        ({"seasonal": (0, 1, 1, 500)}, "observed values, and y has 200"),
        ({"transform": "log"}, "needs positive values"),
    ],
)
def test_bad_input_gets_a_clear_error(options, message):
    with pytest.raises(lw.LagwiseError, match=message):
        lw.select(series(), **options)
