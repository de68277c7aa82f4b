import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from lagwise import LagwiseError
from lagwise._base.series import observed
from lagwise.timeline.axis import frequency_name, future, seasons
from lagwise.timeline.labels import labels


def on(index, values=1.0):
    return observed(pd.Series(values, index))


CALENDARS = {
    **{
        code: pd.date_range("2020-01-01", periods=43, freq=code)
        for code in ["100ms", "15min", "h", "D", "B", "W", "2W", "MS", "ME", "BME", "QS", "QE", "YS", "YE", "5YS"]
    },
    "mid-month": pd.date_range("2020-01-15", periods=43, freq=pd.DateOffset(months=1)),
    "months at noon": pd.date_range("2020-01-01 12:00", periods=43, freq="MS"),
    "days over a clock change": pd.date_range("2021-03-10", periods=43, freq="D", tz="Europe/Berlin"),
    "weeks over a clock change": pd.date_range("2021-01-10", periods=43, freq="W", tz="Europe/Berlin"),
    "hours over a clock change": pd.date_range("2021-10-30 12:00", periods=43, freq="h", tz="Europe/Berlin"),
    "seconds as the unit": pd.date_range("1500-01-01", periods=43, freq="YS", unit="s"),
    "centuries of nanoseconds": pd.date_range("1700-01-01", periods=43, freq="10YS", unit="ns"),
    "periods": pd.period_range("2020-01", periods=43, freq="M"),
    "double periods": pd.period_range("2020-01", periods=43, freq="2M"),
}


@pytest.mark.parametrize("absent", [[], [1, 7, 8, 30]])
@pytest.mark.parametrize("name", CALENDARS)
def test_a_calendar_is_recovered_from_shuffled_dates_and_continued(name, absent):
    whole = CALENDARS[name]
    kept = np.random.default_rng(0).permutation(np.delete(np.arange(40), absent))
    series = on(whole[kept], kept)
    assert list(series.index) == list(whole[:40])
    assert_array_equal(series.values, np.where(np.isin(range(40), absent), np.nan, range(40)))
    assert list(future(series, 3)) == list(whole[40:])
    assert seasons(series) == seasons(on(whole))


def test_two_dates_across_a_clock_change_are_whole_days_apart():
    days = pd.date_range("2021-03-28", periods=4, freq="D", tz="Europe/Berlin")
    assert list(future(on(pd.DatetimeIndex(list(days[:2]))), 2)) == list(days[2:])


def test_random_gaps_are_seldom_taken_for_closed_times():
    random, names = np.random.default_rng(0), []
    for _ in range(300):
        index = pd.date_range("2020-01-01", periods=random.integers(30, 200), freq=random.choice(["D", "h"]))
        kept = index[random.random(len(index)) < random.uniform(0.4, 0.9)]
        names.append(frequency_name(on(kept)))
    assert sum(name not in ("daily", "hourly") for name in names) <= 6


def test_one_long_outage_closes_nothing():
    hours = pd.date_range("2020-01-01", periods=16 * 24, freq="h")
    assert frequency_name(on(hours.delete(range(80, 300)))) == "hourly"


def test_periods_can_have_closed_days():
    days = pd.period_range("2020-01-01", periods=40, freq="D")
    days = days[days.day_of_week < 5]
    series = on(days[:-6].delete(4))
    assert list(series.index) + list(future(series, 6)) == list(days)
    assert (frequency_name(series), seasons(series)[0]) == ("weekdays", 5)


def test_newest_first_and_plain_dates():
    days = pd.date_range("2020-01-01", periods=4)
    for index in days[::-1], pd.Index(days.date[::-1]):
        series = on(index, [4, 3, 2, 1])
        assert series.values.tolist() == [1, 2, 3, 4]
        assert frequency_name(series) == "daily"


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (pd.to_datetime(["2020-01-01", "2020-01-01", "2020-01-02"]), "2020-01-01 00:00:00 more than once"),
        (pd.to_datetime(["2020-01-01", None, "2020-01-02"]), "a missing date"),
        (pd.to_datetime(["2020-01-01 00:00", "2020-01-01 00:07", "2020-03-05 11:00"]), "not evenly spaced"),
        (pd.PeriodIndex(["2020-01-01", "2020-01-02", "9020-01-01"], freq="D"), "not evenly spaced"),
        (pd.PeriodIndex(["2020-01", "2020-03", "2020-04"], freq="2M"), "not evenly spaced"),
    ],
)
def test_bad_dates_are_explained(index, message):
    with pytest.raises(LagwiseError, match=message):
        on(index)


@pytest.mark.parametrize(
    ("points", "following"),
    [
        ([1990, 1995, 2000], [2005, 2010]),
        ([0.0, 0.25, 0.5], [0.75, 1.0]),
        ([7], [8, 9]),
        (np.array([125, 126, 127], np.int8), [128, 129]),
        (pd.array([1990, 1991, 1992], "Int64"), [1993, 1994]),
        (pd.to_timedelta([0, 2, 4], "s"), list(pd.to_timedelta([6, 8], "s"))),
        ([1, 2, 9], [3, 4]),
        ([9, 8, 7], [3, 4]),
        (["a", "b", "c"], [3, 4]),
    ],
)
def test_other_labels_continue_by_their_step_or_as_positions(points, following):
    assert list(future(on(pd.Index(points)), 2)) == following


def test_a_future_past_the_last_date_is_refused():
    with pytest.raises(LagwiseError, match="past the last date"):
        future(on(pd.date_range("2200", periods=3, freq="YS", unit="ns")), 100)


@pytest.mark.parametrize(
    ("code", "periods", "words", "label"),
    [
        ("YS", (), "yearly", "2020"),
        ("QE", (4,), "quarterly", "2020-Q1"),
        ("MS", (12,), "monthly", "2020-01"),
        ("W", (365.25 / 7,), "weekly", "2020-01-05"),
        ("D", (7, 365.25), "daily", "2020-01-01"),
        ("B", (5, 365.25 * 5 / 7), "weekdays", "2020-01-01"),
        ("h", (24, 168), "hourly", "2020-01-01 00:00"),
        ("15min", (96, 672), "every 15 minutes", "2020-01-01 00:00"),
        ("100ms", None, "every 0.1 seconds", "2020-01-01 00:00:00"),
    ],
)
def test_seasons_names_and_labels(code, periods, words, label):
    index = CALENDARS[code]
    assert (seasons(on(index)), frequency_name(on(index)), labels(index, [0])) == (periods, words, [label])
    assert len(set(labels(index))) == len(index)
