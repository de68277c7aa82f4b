"""Over generated calendars, every route finds the same steps, the same gaps and the same future.

Each calendar is written out by filtering every day or hour, with none of the code under test.
"""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lagwise as lw

HORIZON = 15


def days_from(random, count):
    return pd.date_range(pd.Timestamp("1995-01-01") + pd.Timedelta(days=random.integers(9000)), periods=count)


def some(random, among, least):
    return random.choice(among, random.integers(least, among + 1), replace=False)


def weekdays(random):
    days = days_from(random, 170)
    return days[days.day_of_week.isin(some(random, 7, 2))], None


def opening_hours(random):
    zone = random.choice([None, "Europe/London", "America/New_York"])
    step, opens = str(random.choice(["h", "30min", "2h"])), random.integers(5, 12)
    times = pd.date_range(str(random.choice(["2021-03-02", "2021-10-12"])), periods=48 * 36, freq="30min")
    times = times[(times == times.floor(step)) & (times.hour >= opens) & (times.hour < opens + 4)]
    times = times[times.day_of_week < random.integers(5, 8)]
    return times.tz_localize(zone), zone


def short_saturdays(random):
    hours = pd.date_range(days_from(random, 1)[0], periods=24 * 7 * 6, freq="h")
    closes = np.array([13, 13, 13, 13, 13, 11, 0])[hours.day_of_week]
    return hours[(hours.hour >= 9) & (hours.hour < closes)], None


def clock_changes(random):
    zone, start = [("Europe/Paris", "2021-03-25"), ("America/Chicago", "2021-11-04")][random.integers(2)]
    if random.integers(2):
        return pd.date_range(start, periods=random.integers(80, 120), freq="h", tz=zone), zone
    return pd.date_range(start, periods=70, freq=random.choice(["6h", "4h"])).tz_localize(zone), zone


def days_of_the_month(random):
    days = days_from(random, 1500)
    numbers = [[random.integers(1, 32)], [30], [31], [1, 15], [5, 20], [1, 11, 21], [10, 20, 31]][random.integers(7)]
    chosen = np.any([days.day == np.minimum(number, days.days_in_month) for number in numbers], axis=0)
    return days[chosen], None


def weekdays_of_the_month(random):
    days = days_from(random, 1500)
    days = days[days.day_of_week.isin([range(5), [random.integers(5)]][random.integers(2)])]
    months = pd.Series(days, days).groupby(days.to_period("M"))
    return pd.DatetimeIndex(months.nth(int(random.choice([0, -1]))))[1:-1], None


def fixed_steps(random):
    step = random.choice(["15min", "D", "3D", "W", "2W", "QS", "QE", "6MS", "YS", "YE"])
    return pd.date_range(days_from(random, 1)[0], periods=60, freq=step), None


def years(random):
    return pd.Index(random.integers(1700, 1900) + random.choice([1, 1, 5]) * np.arange(55)), None


KINDS = (
    weekdays,
    opening_hours,
    short_saturdays,
    clock_changes,
    days_of_the_month,
    weekdays_of_the_month,
    fixed_steps,
    years,
)


def as_given(times, like):
    """A file's years are read as dates, and its times with a zone are written with their offsets."""
    if like.dtype.kind == "i":
        return list(pd.to_datetime(pd.Index(times).astype(str)).year)
    return list(pd.to_datetime(times, utc=like.tz is not None))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_every_route_agrees(kind, seed, cli, tmp_path):
    random = np.random.default_rng([seed, KINDS.index(kind)])
    whole, zone = kind(random)
    past, ahead = whole[:-HORIZON], list(whole[-HORIZON:])
    absent = random.choice(np.arange(1, len(past) - 1), seed * len(past) // 40, replace=False)
    full = pd.Series(random.normal(size=len(past)).cumsum().round(3), past)
    y = full.drop(past[absent]).sample(frac=1, random_state=seed)
    table = pd.concat(
        [
            pd.DataFrame({"unique_id": name, "ds": each.index, "y": each.to_numpy()})
            for name, each in (("a", y), ("b", full))
        ]
    )
    table.to_csv(tmp_path / "panel.csv", index=False)

    choice = lw.select(y)
    median = choice.forecast(HORIZON).median
    assert list(choice.best.residuals.index) == list(past)
    assert_array_equal(np.flatnonzero(choice.best.fill().filled), np.sort(absent))
    assert list(median.index) == ahead

    choice.save(tmp_path / "choice.json")
    for again in lw.load(tmp_path / "choice.json"), pickle.loads(pickle.dumps(choice)):
        pd.testing.assert_series_equal(again.forecast(HORIZON).median, median, check_exact=True)
        assert list(again.best.residuals.index) == list(past)
        assert list(again.append(median.iloc[[3]]).forecast(2).median.index) == ahead[4:6]

    read = lw.read(tmp_path / "panel.csv", series="a", timezone=zone)
    assert as_given(read.index, past) == list(past)
    assert_array_equal(np.flatnonzero(read.isna()), np.sort(absent))
    from_file = lw.select(read).forecast(HORIZON).median.rename_axis("ds").reset_index()

    many = lw.forecast_many(table, HORIZON, workers=1)
    assert many.models.missing.tolist() == [len(absent), 0]
    run = cli(
        "batch", tmp_path / "panel.csv", "--horizon", HORIZON, "--workers", 1, *(["--timezone", zone] if zone else [])
    )
    for rows in from_file, many.forecasts[:HORIZON], pd.read_csv(io.StringIO(run.out))[:HORIZON]:
        assert as_given(rows.ds, past) == ahead
        assert_allclose(rows["median"], median, rtol=1e-6, atol=1e-9)
