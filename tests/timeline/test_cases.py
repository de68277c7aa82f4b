"""Series whose times once gave wrong forecasts. Each value is a known function of its own label."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.tseries.holiday import USFederalHolidayCalendar

import lagwise as lw

HOLIDAYS = USFederalHolidayCalendar().holidays("2018", "2021")


def noisy(truth, index, size=0.1):
    return pd.Series(np.asarray(truth(index), float), index) + np.random.default_rng(0).normal(0, size, len(index))


def assert_continues(model, truth, index, tolerance=1.0):
    median = model.forecast(len(index)).median
    assert list(median.index) == list(index)
    assert_allclose(median, truth(index), atol=tolerance)


def line(years):
    return 100 + 5 * (np.asarray(years, float) - 1980)


def weekdays(index):
    return np.array([200, 100, 120, 130, 150, 90, 60])[index.day_of_week]


def from_noon(index):
    return np.abs(index.hour + index.minute / 60 - 12)


@pytest.mark.parametrize("kind", ["int64", "int16", "Int64", "float64", "object", "int64[pyarrow]", "category"])
def test_years_newest_first(kind):
    y = noisy(line, pd.Index(range(1980, 2020)).astype(kind))[::-1]
    assert_continues(lw.select(y), line, [2020, 2021])


def test_absent_years_are_the_same_gaps_on_every_route():
    y = noisy(line, pd.Index(range(1940, 2020)), 3).drop([1941, 1950, 1951, 1952, 2000, 2017, 2018])
    alone = lw.select(y)
    many = lw.forecast_many(pd.DataFrame({"unique_id": 1, "ds": y.index, "y": y.to_numpy()}))
    assert many.models.missing[0] == alone.best.fill().filled.sum() == 7
    assert many.forecasts.ds.tolist() == list(alone.forecast().median.index) == list(range(2020, 2026))
    assert many.forecasts["median"].tolist() == alone.forecast().median.tolist()


@pytest.mark.parametrize("labels", [[9, 7, 4, 3, 1], [1499, 1503, 1501, 1502, 1504], [2001, 2000, 2000, 2003, 2004]])
def test_other_whole_numbers_keep_their_row_order(labels):
    fit = lw.fit(pd.Series([1.0, 3, 2, 5, 4], labels), (0, 1, 0))
    assert list(fit.residuals.index) == labels
    assert fit.forecast(1).median.to_dict() == {5: 4}


@pytest.mark.parametrize(
    "held",
    [
        lambda days: days.astype(pd.ArrowDtype(pa.timestamp("ms"))),
        lambda days: pd.Index(days.date, dtype=pd.ArrowDtype(pa.date32())),
        lambda days: pd.Index(days.strftime("%Y-%m-%d"), dtype=pd.ArrowDtype(pa.string())),
        lambda days: pd.Index(days.to_pydatetime(), dtype=object),
        lambda days: pd.Index(list(days.to_numpy()), dtype=object),
        lambda days: pd.Index(days.date),
        lambda days: days.strftime("%Y-%m"),
        lambda days: days.strftime("%Y%m%d"),
        lambda days: days.strftime("%Y/%m/%d"),
        lambda days: pd.MultiIndex.from_arrays([days]),
        lambda days: days.strftime("%Y-%m-%dT%H:%M:%S"),
        lambda days: pd.CategoricalIndex(days.strftime("%Y-%m-%d")),
        pd.CategoricalIndex,
    ],
)
def test_dates_of_any_type_are_dates(held):
    months = pd.date_range("2020-01-01", periods=14, freq="MS")
    y = pd.Series(np.arange(12.0), held(months[:12])).iloc[[11, 3, 0, 1, 2, 5, 6, 7, 8, 9, 10]]
    fit = lw.fit(y, (0, 1, 0), constant=True)
    assert fit.fill().index.freq == "MS"
    assert_continues(fit, lambda index: index.month + 11, months[12:])


@pytest.mark.parametrize(
    ("freq", "form"), [("Q", "%YQ%q"), ("Q", "%Y-Q%q"), ("Q", "%Y Q%q"), ("W", "%G-W%V"), ("W", "%GW%V")]
)
def test_quarters_and_weeks_as_text_are_dates(freq, form):
    periods = pd.period_range("2020-11-02", periods=14, freq=freq)
    text = periods.strftime(form) if freq == "Q" else periods.start_time.strftime(form)
    y = pd.Series(np.arange(12.0), text[:12]).drop(text[4])[::-1]
    assert_continues(lw.fit(y, (0, 1, 0), constant=True), lambda _: [12, 13], periods.start_time[12:])
    many = lw.forecast_many(pd.DataFrame({"unique_id": 1, "ds": y.index, "y": y.to_numpy()}), 2)
    assert many.forecasts.ds.tolist() == list(periods.start_time[12:])


@pytest.mark.parametrize(("freq", "period"), [("D", 7), ("MS", 12)])
def test_local_midnights_given_in_utc(freq, period):
    index = pd.date_range("2020-01-01", periods=120, freq=freq, tz="Europe/Paris").tz_convert("UTC")
    choice = lw.select(noisy(lambda _: np.arange(118), pd.DatetimeIndex(list(index[:118]))))
    median = choice.forecast(2).median
    assert choice.periods[0] == period
    assert abs(median.index - index[118:]).max() <= pd.Timedelta("1D" if freq == "MS" else "2h")
    assert_allclose(median, [118, 119], atol=1)


@pytest.mark.parametrize(
    "labels",
    [
        ["1001", "1002", "1004"],
        ["2010-11", "2011-12", "2012-13"],
        ["2008-09", "2009-10", "2010-11"],
        ["2010/11", "2011/12", "2012/13"],
        ["10010101", "10010102", "10010104"],
        ["2020-01", "a", "b"],
    ],
)
def test_text_that_only_looks_like_dates_stays_text(labels):
    assert list(lw.fit(pd.Series([1.0, 3, 2], labels), (0, 0, 0)).residuals.index) == labels


@pytest.mark.parametrize("days", [[0, 17, 58, 81, 140], [0, 0, 1, 1, 2]])
def test_text_dates_on_no_calendar_are_labels_if_they_are_in_order(days):
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D")
    y = pd.Series([1.0, 3, 2, 5, 4], dates.strftime("%Y-%m-%d"))
    with pytest.warns(lw.LagwiseWarning, match="taken as even steps"):
        assert lw.fit(y, (0, 1, 0)).forecast(1).median.to_dict() == {5: 4}
    for refused in y[::-1], y.set_axis(dates):
        with pytest.raises(lw.LagwiseError, match=r"not evenly spaced|more than once"):
            lw.fit(refused, (0, 1, 0))


YEARLY = {
    "numbers": lambda years: pd.Index(years),
    "dates": lambda years: pd.to_datetime([f"{year}-12-31" for year in years]),
    "text": lambda years: pd.Index([f"{year}-12-31" for year in years]),
    "periods": lambda years: pd.PeriodIndex([str(year) for year in years], freq="Y"),
}


@pytest.mark.parametrize("table_kind", YEARLY)
@pytest.mark.parametrize("series_kind", YEARLY)
def test_a_table_is_matched_by_its_years(series_kind, table_kind):
    x = np.random.default_rng(1).normal(size=63)
    table = pd.DataFrame({"x": x}, YEARLY[table_kind](range(1960, 2023)))[::-1]
    y = noisy(lambda _: 10 * x[20:60], YEARLY[series_kind](range(1980, 2020)))
    fit = lw.fit(y, (0, 0, 0), regressors=table)
    for future in table, table.x, {"x": table.x}, x[60:]:
        assert_allclose(fit.forecast(regressors=future).median, 10 * x[60:], atol=0.2)
    with pytest.raises(lw.LagwiseError, match="known for 3 steps"):
        fit.forecast(4, regressors=table)
    with pytest.raises(lw.LagwiseError, match="no row for 2020"):
        fit.forecast(3, regressors=table.iloc[3:])


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (pd.date_range("2020-01", periods=24, freq="ME"), "no row for 2020-01 .*from 2020-01-31 to 2021-12-31"),
        (pd.date_range("2020-01", periods=24, freq="MS", tz="UTC"), "dates in UTC .* dates with no time zone"),
        (pd.RangeIndex(2000, 2024), "labelled by years"),
        (pd.period_range("2020Q1", periods=24, freq="Q"), "labelled by periods of Q-DEC"),
        (pd.date_range("2020-01", periods=12, freq="MS").repeat(2), "more than once"),
    ],
)
def test_a_table_with_other_times_is_refused(index, message):
    y = noisy(lambda months: months.month, pd.date_range("2020-01", periods=24, freq="MS"))
    with pytest.raises(lw.LagwiseError, match=message):
        lw.fit(y, (0, 0, 0), regressors=pd.Series(np.arange(24.0), index))


@pytest.mark.parametrize("index", [pd.date_range("2020-01", periods=40, freq="MS"), pd.RangeIndex(1980, 2020)])
def test_appended_regressors_are_matched_by_their_times(index):
    x = pd.Series(np.random.default_rng(1).normal(size=40), index)
    y = noisy(lambda _: 10 * x, index)
    fit = lw.fit(y.iloc[:30], (1, 0, 0), regressors=x)
    expected = fit.apply(y, regressors=x).residuals
    new = y.iloc[30:]
    for values, rows in (
        (new, x.iloc[30:][::-1]),
        (new[::-1], x),
        (new.to_numpy(), x[::-1]),
        (new[::-1], x.to_numpy()[:29:-1]),
    ):
        pd.testing.assert_series_equal(fit.append(values, regressors=rows).residuals, expected)


@pytest.mark.parametrize("weekmask", ["1111100", "1111110"])
def test_the_week_goes_on_over_holidays(weekmask, tmp_path):
    freq = pd.offsets.CustomBusinessDay(holidays=HOLIDAYS, weekmask=weekmask)
    index = pd.date_range("2019-01-01", "2020-02-28", freq=freq)
    y, ahead = noisy(weekdays, index[:-45]), index[-45:]
    period = weekmask.count("1")
    for model in (
        lw.select(y),
        lw.fit(y, (0, 0, 0), seasonal=(0, 1, 1, period)),
        lw.fit(y, (0, 0, 0), sinusoids={period: period // 2}),
    ):
        model.save(tmp_path / "model.json")
        for each in model, lw.load(tmp_path / "model.json"):
            assert_continues(each, weekdays, ahead)
        assert_continues(model.append(weekdays(ahead[:9])), weekdays, ahead[9:])
        assert model.forecast(5).median.index.freq == freq
    assert model.residuals.index.equals(y.index)
    assert lw.backtest(y, order=(0, 0, 0), seasonal=(0, 1, 1, period), origins=5).scores.mae["model"] < 0.2


@pytest.mark.parametrize(
    ("zone", "step", "end"),
    [
        ("Europe/London", "h", "2020-03-27 23:00"),
        ("Europe/London", "h", "2020-03-29 00:00"),
        ("Europe/London", "h", "2020-04-01"),
        ("America/New_York", "h", "2020-10-31"),
        ("America/New_York", "h", "2020-11-01 01:00-04:00"),
        ("America/New_York", "h", "2020-11-01 01:00-05:00"),
        ("Australia/Sydney", "h", "2020-04-09"),
        ("Europe/Paris", "30min", "2020-10-25 02:00+02:00"),
        ("Europe/Paris", "30min", "2020-03-30"),
    ],
)
def test_the_day_follows_the_local_clock(zone, step, end):
    end = pd.Timestamp(end).tz_convert(zone) if pd.Timestamp(end).tz else pd.Timestamp(end, tz=zone)
    past, ahead = pd.date_range(end=end, periods=300, freq=step), pd.date_range(end, periods=73, freq=step)[1:]
    y, period = noisy(from_noon, past, 0.03), pd.Timedelta("1D") // pd.Timedelta(past.freq)
    assert_continues(lw.select(y), from_noon, ahead, 0.25)
    fit = lw.fit(y, (0, 0, 0), seasonal=(0, 1, 1, period))
    assert_continues(fit, from_noon, ahead, 0.25)
    assert fit.residuals.abs().max() < 0.25


def test_a_model_with_no_season_counts_every_row():
    index = pd.date_range("2020-10-24", periods=60, freq="h", tz="Europe/London")
    y = noisy(from_noon, index)
    assert lw.fit(y, (1, 0, 0)).loglik == lw.fit(y.to_numpy(), (1, 0, 0)).loglik


@pytest.mark.parametrize(("zone", "days"), [(None, 7), ("Europe/London", 7), (None, 5)])
def test_closed_hours_are_not_forecast(zone, days):
    hours = pd.date_range("2020-03-02", "2020-04-02", freq="h", tz=zone)
    index = hours[(hours.hour >= 7) & (hours.hour <= 16) & (hours.day_of_week < days)]
    y = noisy(from_noon, index[:-50]).drop(index[[13, 58]])
    choice = lw.select(y)
    assert choice.periods == (10, 10 * days)
    assert_continues(choice, from_noon, index[-50:], 0.3)


def test_a_figure_leaves_out_closed_hours():
    hours = pd.date_range("2020-03-02", periods=24 * 4, freq="h")
    axes = lw.plot(lw.fit(noisy(from_noon, hours[hours.hour.isin(range(7, 17))]), (1, 0, 0)).forecast(10)).axes[0]
    ticks = dict(zip(axes.get_xticks(), (label.get_text() for label in axes.get_xticklabels()), strict=True))
    assert ticks == {10: "2020-03-03", 20: "2020-03-04", 30: "2020-03-05", 40: "2020-03-06"}


def test_a_period_of_seven_on_six_days_a_week_is_the_week():
    index = pd.bdate_range("2020-01-01", periods=130, freq="C", weekmask="1111110")
    y = noisy(weekdays, pd.DatetimeIndex(index[:120].to_numpy()))
    assert_continues(lw.select(y, period=7), weekdays, index[120:], 2)
    assert_continues(lw.fit(y, (0, 0, 0), seasonal=(1, 0, 0, 7)), weekdays, index[120:], 2)


def test_days_written_with_their_offsets_stay_days():
    days = pd.date_range("2021-03-20", periods=14, tz="Europe/Paris")
    y = noisy(lambda _: days.day_of_year, pd.Index([day.isoformat() for day in days]))
    longer = lw.fit(y.iloc[:12], (0, 1, 0), constant=True).append(y.iloc[13:])
    assert_continues(longer, lambda dates: dates.day_of_year, pd.date_range("2021-04-03", periods=2))


def test_a_saved_model_is_updated_by_label():
    years = noisy(line, pd.Index(range(1980, 2020)))
    days = noisy(
        weekdays, pd.DatetimeIndex(pd.bdate_range("2020", periods=40, freq="C", weekmask="1111110").to_numpy())
    )
    for y, new in (years, years.iloc[:27:-1]), (days, days.iloc[28:].asfreq("D")):
        updated = lw.analyze(new, model=lw.fit(y.iloc[:30], (1, 0, 0))).model
        assert list(updated.fill().value.items()) == list(y.items())


def on_days(numbers, years=6):
    """Those days of each month, or the last day of a shorter one."""
    months = pd.period_range("2015-01", periods=12 * years, freq="M")
    return pd.to_datetime([f"{month}-{min(day, month.days_in_month)}" for month in months for day in numbers])


@pytest.mark.parametrize(
    "numbers", [[30], [29], [1, 15], [15, 31], [1, 11, 21], [10, 20, 31], [1, 6, 11, 16, 21, 26]], ids=str
)
def test_months_on_any_days(numbers):
    index, period = on_days(numbers), 12 * len(numbers)

    def season(dates):
        return 10 * np.sin(2 * np.pi * index.get_indexer(dates) / period)

    choice = lw.select(noisy(season, index[:-period]).drop(index[[5, 6]]))
    assert choice.periods == (period,)
    assert_continues(choice, season, index[-period:])


def test_months_on_their_last_trading_day(tmp_path):
    freq = pd.offsets.CustomBusinessMonthEnd(holidays=["2018-03-30", "2021-05-31", "2022-12-30"])
    index = pd.DatetimeIndex(pd.date_range("2017-01", "2023-01-31", freq=freq).to_numpy())
    x = pd.Series(np.random.default_rng(1).normal(size=len(index)), index)
    y = noisy(lambda _: index.month + x, index)
    lw.select(y[:"2022-10"], regressors=x).save(tmp_path / "model.json")
    choice = lw.load(tmp_path / "model.json")
    assert choice.periods == (12,)
    assert choice.best.residuals.index.equals(index[:-3])
    median = choice.forecast(3, regressors=x).median
    assert list(median.index) == list(pd.date_range("2022-11", periods=3, freq="BME"))
    assert_allclose(median, y[-3:], atol=0.5)
    assert choice.append(y[-3:], regressors=x).best.n == len(y)
    assert len(lw.read(io.StringIO(y.to_csv()))) == len(y)


@pytest.mark.parametrize(
    ("days", "declared"), [(80, True), (80, False), (86, True), (86, False), (90, True), (90, False)]
)
def test_days_go_on_over_a_skipped_midnight(days, declared, tmp_path):
    hours = pd.date_range("2024-02-01", periods=2500, freq="h", tz="Africa/Cairo")
    index = pd.Series(1, hours).resample("D").sum().index
    y = noisy(lambda dates: dates.day_of_year, index[:days] if declared else index[:days].take(range(days))[::-1])
    fit = lw.fit(y, (0, 1, 0), constant=True)
    fit.append([y.max() + 1]).save(tmp_path / "fit.json")
    assert_continues(fit, lambda dates: dates.day_of_year, index[days : days + 10])
    assert_continues(lw.load(tmp_path / "fit.json"), lambda dates: dates.day_of_year, index[days + 1 : days + 11])
    assert f"{index[days + 9]:%Y-%m-%d} " in str(fit.forecast(10))
