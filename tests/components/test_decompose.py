"""`decompose`, against X-13's published values, the dense formula, and series whose parts are known."""

import numpy as np
import pandas as pd
import pytest
from dense_components import dense_estimates
from helpers import public_data
from scipy.signal import lfilter

import lagwise as lw
from lagwise.components.canonical import Coefficients, split
from lagwise.sample.seasonality import season_test

AIRLINE = {"order": (0, 1, 1), "seasonal": (0, 1, 1, 12)}
TIME = np.arange(144)
SEASON = 6 * np.sin(2 * np.pi * TIME / 12) + 3 * np.cos(2 * np.pi * TIME / 4)
TREND = 100 + 0.3 * TIME


def dated(values, step="MS"):
    return pd.Series(values, pd.date_range("2001", periods=len(values), freq=step), dtype=float)


def monthly(seed=0):
    return dated(TREND + SEASON + np.random.default_rng(seed).normal(size=144))


def error(found, truth):
    return np.sqrt(np.mean((found - truth) ** 2))


def assert_gives_back(parts, y):
    table = parts.table()
    join = np.multiply if parts.multiplicative else np.add
    np.testing.assert_allclose(join(join(parts.trend, parts.irregular), parts.seasonal), y, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(join(parts.adjusted, parts.seasonal), y, rtol=1e-9, atol=1e-9)
    assert np.isfinite(table[table["data"].notna()]).all(axis=None)
    assert np.isfinite(table[["trend", "seasonal", "trend_std_error", "seasonal_std_error"]]).all(axis=None)


def test_the_values_are_those_of_x13():
    # X-13ARIMA-SEATS 1.1, with the airline model.
    passengers, deaths = (lw.read(public_data(f"classic/{name}.csv")) for name in ("AirPassengers", "USAccDeaths"))
    parts = lw.decompose(lw.fit(passengers, **AIRLINE, transform="log"))
    assert parts.variances == pytest.approx({"trend": 0.05401, "seasonal": 0.05424, "irregular": 0.29776}, abs=1e-4)
    assert lw.decompose(passengers).multiplicative
    # At its default tolerance X-13 stops at these coefficients, just short of the maximum.
    parts = lw.decompose(lw.fit(deaths, **AIRLINE, fixed={"ma1": -0.43028018, "sma1": -0.55232525}))
    assert parts.variances == pytest.approx({"trend": 0.04869, "seasonal": 0.05408, "irregular": 0.30814}, abs=1e-4)
    assert parts.adjusted.iloc[[0, -1]].tolist() == pytest.approx([9940.620, 9116.536], abs=1e-3)
    parts = lw.decompose(lw.fit(deaths, **AIRLINE))  # and with tol=1e-12, it reaches ours
    assert parts.adjusted.iloc[[0, -1]].tolist() == pytest.approx([9940.418, 9116.686], abs=0.01)


def test_a_fit_with_gaps_and_a_regressor_matches_the_dense_formula():
    random = np.random.default_rng(1)
    x = random.normal(size=72)
    y = monthly().to_numpy()[:72] + 2 * x
    y[[0, 20, 21, 71]] = np.nan
    fit = lw.fit(y, **AIRLINE, regressors={"x": x + 50}, fixed={"ma1": -0.5, "sma1": -0.7})
    parts = split(Coefficients(ma=[-0.5], seasonal_ma=[-0.7], d=1, seasonal_d=1, period=12))
    centred = (x - x[~np.isnan(y)].mean())[:, None]
    trend, seasonal, variances, slopes = dense_estimates(parts, y, centred, [2])
    table = lw.decompose(fit).table()
    np.testing.assert_allclose(table[["trend", "seasonal"]].T, [trend, seasonal], atol=1e-4)
    np.testing.assert_allclose(table["regressors"], centred @ slopes, atol=1e-4)
    errors = table[["trend_std_error", "seasonal_std_error", "irregular_std_error"]].T.to_numpy()
    np.testing.assert_allclose(errors[:, ~np.isnan(y)] ** 2, fit.sigma2 * variances[:, ~np.isnan(y)], rtol=1e-6)


def test_the_bands_cover_known_components_and_the_error_is_below_that_of_stl():
    from statsmodels.tsa.seasonal import STL

    random, covered, squares = np.random.default_rng(2), [], []
    models = split(Coefficients(ma=[-0.4], seasonal_ma=[-0.6], d=1, seasonal_d=1, period=12))[:4]
    for _ in range(25):
        trend, seasonal, _, irregular = (
            lfilter(each.ma, each.denominator, random.normal(size=240)) * each.variance**0.5 for each in models
        )
        y = trend + seasonal + irregular
        table, stl = lw.decompose(y, period=12, transform="none").table(), STL(y, 12).fit()
        for name, truth, theirs in (("trend", trend, stl.trend), ("adjusted", y - seasonal, y - stl.seasonal)):
            covered.append(np.mean((table[f"{name}_lower"] <= truth) & (truth <= table[f"{name}_upper"])))
            squares.append([error(table[name], truth) ** 2, error(theirs, truth) ** 2])
    assert np.reshape(covered, (-1, 2)).mean(axis=0) == pytest.approx([0.95, 0.95], abs=0.03)
    ours, theirs = np.reshape(squares, (-1, 2, 2)).mean(axis=0).T
    assert (ours < theirs).all()


def test_revisions_are_what_later_data_remove_from_the_errors():
    fit = lw.fit(monthly(), **AIRLINE, fixed={"ma1": -0.4, "sma1": -0.5})
    now, later = lw.decompose(fit), lw.decompose(fit.append(np.zeros(400)))
    for name in ("trend", "adjusted"):
        before, after = (each.table()[f"{name}_std_error"].iloc[132:144] for each in (now, later))
        np.testing.assert_allclose(now.revisions[name], np.sqrt(before**2 - after**2), rtol=1e-3)
    assert now.revisions.index.equals(monthly().index[-12:])


@pytest.mark.parametrize("transform", ["none", "log", 0.5, "boxcox"])
def test_the_parts_give_back_the_data_on_any_scale(transform):
    y = monthly()
    y.iloc[[0, 50, 51, 143]] = np.nan
    given = y.copy()
    parts = lw.decompose(y, transform=transform)
    assert_gives_back(parts, y)
    assert error(parts.trend, TREND) < 0.6
    assert parts.trend.index.equals(y.index)
    assert y.equals(given)


def test_the_data_decide_whether_the_parts_multiply():
    noise = np.random.default_rng(3).normal(size=144)
    assert lw.decompose(dated(np.exp(TIME / 80 + SEASON / 40 + noise / 50))).multiplicative
    assert not lw.decompose(dated(20 + TIME + SEASON + noise)).multiplicative


def test_two_seasons_are_both_removed():
    hours, random = np.arange(24 * 70), np.random.default_rng(4)
    season = 5 * np.sin(2 * np.pi * hours / 24) * (1 + hours / 3000) + 2 * np.cos(2 * np.pi * hours / 168)
    y = dated(50 + hours / 200 + season + random.normal(size=len(hours)), "h")
    parts = lw.decompose(y, transform="none")
    assert error(parts.seasonal, season) < 0.4
    assert error(parts.table()["sinusoids"], 2 * np.cos(2 * np.pi * hours / 168)) < 0.15
    assert parts.season_tests[["period", "season_left"]].to_numpy().tolist() == [[24, False], [168, False]]


@pytest.mark.parametrize(("weeks", "zone"), [(2, None), (8, "Europe/Paris")])
def test_a_weekend_with_other_hours_is_removed(weeks, zone):
    index = pd.date_range("2024-03-04", periods=168 * weeks, freq="h", tz=zone)
    season = np.where(index.day_of_week < 5, 30.0 * np.isin(index.hour, [8, 17]), 20.0 * (abs(index.hour - 13) < 3))
    parts = lw.decompose(pd.Series(100 + season + np.random.default_rng(11).normal(size=len(index)), index))
    assert error(parts.adjusted, 100 + season.mean()) < 1.1  # the noise is 1
    assert (parts.season_tests["autocorrelation"] < 0.1).all()


def test_events_and_the_calendar_go_to_their_parts():
    weekends = np.array([(pd.date_range(t, periods=t.days_in_month).day_of_week > 4).sum() for t in monthly().index])
    outlier, shift, calendar = 25.0 * (TIME == 40), -15.0 * (TIME >= 90), 3 * (weekends - weekends.mean())
    y = monthly() + outlier + shift + calendar
    parts = lw.decompose(y, transform="none")
    table = parts.table()
    assert parts.events["kind"].tolist() == ["outlier", "shift"]
    assert error(table["outliers"], outlier) < 0.3
    assert error(table["shifts"], shift) < 0.7
    assert table["calendar"].corr(pd.Series(calendar, y.index)) > 0.9
    assert error(parts.trend, TREND + shift) < 0.5
    assert error(parts.seasonal, SEASON + calendar) < 0.5
    assert parts.irregular.iloc[40] == pytest.approx(25, abs=3)
    assert_gives_back(parts, y)


def test_holidays_are_removed_with_the_season():
    days = pd.date_range("2021", "2024-12-31")
    drop = -30.0 * ((days.month == 7) & (days.day == 4))
    y = pd.Series(100 - 10 * (days.day_of_week > 4) + drop + np.random.default_rng(12).normal(size=len(days)), days)
    table = lw.decompose(y, holidays="US", transform="none").table()
    assert error(table["holidays"], drop) < 0.2
    assert np.ptp(table["adjusted"]) < 9


@pytest.mark.parametrize("spoiled", [[10], [0.5, 0.1, 0.2, 0.6]], ids=["typo", "dip"])
def test_an_event_decides_neither_the_scale_nor_the_season(spoiled):
    clean = dated(np.exp(TIME / 80 + SEASON / 40 + np.random.default_rng(3).normal(size=144) / 50))
    for y in (clean, monthly()):
        factors = np.ones(144)
        factors[100 : 100 + len(spoiled)] = spoiled
        before, after = lw.decompose(y), lw.decompose(y * factors)
        assert after.multiplicative == before.multiplicative
        np.testing.assert_allclose(after.trend, before.trend, rtol=0.03)


def test_a_season_follows_the_clock_over_holidays_and_clock_changes():
    from pandas.tseries.holiday import USFederalHolidayCalendar

    days = pd.date_range(
        "2021-01-04", periods=300, freq=pd.offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar())
    )
    hours = pd.date_range("2020-10-05", periods=24 * 30, freq="h", tz="Europe/London")
    for index, season in ((days, np.where(days.day_of_week == 0, 40, -10)), (hours, 5.0 * (abs(hours.hour - 12) - 6))):
        y = pd.Series(100 + season + np.random.default_rng(10).normal(size=len(index)), index)
        parts = lw.decompose(y, transform="none")
        assert error(parts.seasonal, np.asarray(season)) < 0.4
        assert not parts.season_tests["season_left"].any()
        assert_gives_back(parts, y)


def test_a_series_with_no_season_gets_a_trend_and_an_irregular():
    level = 10 * np.sin(TIME / 40)
    y = dated(level + np.random.default_rng(5).normal(size=144))
    parts = lw.decompose(y)
    assert (parts.seasonal == 0).all()
    assert error(parts.trend, level) < 0.5
    assert "no season" in parts.notes[0]
    assert "24 values" in lw.decompose(y[:20]).notes[0]


@pytest.mark.parametrize(
    ("y", "seasonal"),
    [
        (monthly()[:2], False),
        (monthly()[:8], False),
        (monthly()[:25], True),
        (monthly().where(TIME % 12 > 0), True),
        (monthly().where(np.random.default_rng(6).random(144) < 0.5), True),
        (monthly() + 1e6, True),
        (monthly().to_list(), True),
        (dated(TREND + SEASON), True),
        (dated(TREND), False),
        (dated(np.zeros(50)), False),
    ],
    ids=["2", "8", "25", "no January", "half missing", "offset", "list", "exact", "line", "zeros"],
)
def test_awkward_series(y, seasonal):
    parts = lw.decompose(y)
    assert_gives_back(parts, y)
    assert (np.ptp(parts.seasonal) > 0) == seasonal
    assert "nan" not in str(parts)


def test_a_model_with_no_split_gets_the_nearest_and_says_so():
    parts = lw.decompose(lw.fit(monthly(), **AIRLINE, fixed={"ma1": -0.4, "sma1": 0.4}))
    assert "no admissible split" in parts.notes[0]
    assert min(parts.variances.values()) >= 0
    assert_gives_back(parts, monthly())


def test_from_a_series_the_model_has_a_split_of_its_own():
    changes = lw.ARMA(ma=[-0.4], seasonal_ma=[0.5], period=12).simulate(240, seed=7)
    y = lfilter([1], np.convolve([1, -1], [1, *[0] * 11, -1]), changes)
    assert not any("admissible" in note for note in lw.decompose(y, period=12).notes)


def test_a_season_that_the_model_lacks_is_found_in_the_adjusted_series():
    parts = lw.decompose(lw.fit(monthly(), (0, 1, 1)))
    assert parts.season_tests["season_left"].tolist() == [True]
    assert "--seasonal 0,1,1,12" in parts.notes[-1]


@pytest.mark.parametrize("ar", [0, 0.7, 1])
def test_the_test_for_a_season_keeps_its_level(ar):
    random = np.random.default_rng(8)
    p_values = np.array([season_test(lfilter([1], [1, -ar], random.normal(size=150)), 12)[1] for _ in range(300)])
    assert 0.01 < np.mean(p_values < 0.05) < 0.08


def test_the_spectra_add_up_to_the_models():
    fit, frequencies = (
        lw.fit(monthly(), (1, 1, 1), seasonal=(0, 1, 1, 12), fixed={"sma1": -0.6}),
        np.arange(1, 50) / 101,
    )
    differencing = (4 * np.sin(np.pi * frequencies) * np.sin(12 * np.pi * frequencies)) ** 2
    found = lw.decompose(fit).spectrum(frequencies).sum(axis=1)
    np.testing.assert_allclose(found * differencing, fit.process.spectrum(frequencies), rtol=1e-6)


def test_the_equations_of_a_local_level():
    fit = lw.fit(monthly(), (0, 1, 1), fixed={"ma1": -0.5})
    assert lw.decompose(fit).equations == {
        "trend": f"(1 - B)*T[t] = (1 + B)*Z[t]  with Var Z = {fit.sigma2 / 16:.4g}",
        "irregular": f"I[t] = Z[t]  with Var Z = {fit.sigma2 * 9 / 16:.4g}",
    }


def test_a_choice_is_split_by_its_best_model():
    choice = lw.select(monthly())
    assert lw.decompose(choice).table().equals(lw.decompose(choice.best).table())


def test_bad_input_is_refused():
    fit, counts = lw.fit(monthly(), **AIRLINE), np.random.default_rng(9).poisson(2, 100)
    for call, message in [
        (lambda: lw.decompose([1.0]), "fewer than 2"),
        (lambda: lw.decompose([1, 2, np.inf, 4]), "inf"),
        (lambda: lw.decompose(fit, period=12), "period cannot apply"),
        (lambda: lw.decompose(fit.forecast()), "not this Forecast"),
        (lambda: lw.decompose(lw.fit(counts, (1, 0, 0), backlog=True)), "backlog"),
        (lambda: lw.decompose(lw.fit(np.arange(4100.0) ** 0.5, (0, 0, 0), seasonal=(0, 1, 0, 2000))), "too far"),
        (lambda: lw.decompose(fit).table(95), "level"),
        (lambda: lw.decompose(fit).spectrum([np.nan]), "finite"),
    ]:
        with pytest.raises(lw.LagwiseError, match=message):
            call()
