"""Trading days, Easter and holidays."""

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter
from eventful import dated, monthly, noise
from helpers import public_data

import lagwise as lw
from lagwise.terms.calendar import easters


def shop(freq, years):
    """Sums of days: 10 on a weekday, 16 at a weekend, and 4 more in the 8 days before Easter."""
    days = pd.date_range("2000", f"{1999 + years}-12-31")
    sales = pd.Series(np.where(days.day_of_week < 5, 10.0, 16.0), days)
    for sunday in (pd.Timestamp(easter(year)) for year in range(2000, 2000 + years)):
        sales[sunday - pd.Timedelta(days=8) : sunday - pd.Timedelta(days=1)] += 4
    return sales.resample(freq).sum()


def test_easter_is_that_of_dateutil():
    years = np.arange(1583, 4100)
    assert easters(years).astype("M8[D]").tolist() == [easter(year) for year in years.tolist()]


@pytest.mark.parametrize(("freq", "cycle"), [("MS", 12), ("ME", 12), ("QS", 4)])
def test_trading_days_leap_years_and_easter(freq, cycle):
    truth = shop(freq, 26)
    y = truth[: -2 * cycle] + noise(24 * cycle) / 2
    choice = lw.select(y)
    assert {"weekdays", "leap year", "the 8 days before Easter"} <= set(choice.best.coefficients.index)
    assert choice.events.empty
    assert list(choice.forecast(2 * cycle).median) == pytest.approx(list(truth[-2 * cycle :]), abs=1)
    assert "calendar" not in lw.select(y, calendar="none").best.label


def test_few_series_without_them_get_them():
    labels = [lw.select(dated(monthly(seed=seed), "2010", "MS")).best.label for seed in range(30)]
    assert sum("calendar" in label for label in labels) <= 1


def test_a_model_with_calendar_effects_still_takes_undated_values():
    y = shop("MS", 10) + noise(120)
    fit = lw.select(y).best.apply(y.to_numpy())
    assert any("no dates" in note for note in fit.notes)
    assert fit.forecast(12).median == pytest.approx(y[-12:].to_numpy(), rel=0.15)


def test_the_airline_passengers():
    y = lw.read(public_data("classic/AirPassengers.csv"))
    fit = lw.fit(y, (0, 1, 1), seasonal=(0, 1, 1, 12), transform="log", calendar="auto", events="auto")
    # X-13's automatic procedure
    assert fit.coefficients["estimate"]["weekdays"] == pytest.approx(-0.00295, abs=0.0005)
    assert fit.events.set_index("time")["effect"]["1951-05-01"] == pytest.approx(0.1, abs=0.01)


def test_a_country_s_holidays_and_the_day_after(tmp_path):
    truth = dated(np.full(1461, 100.0), "2020", "D")
    thanksgivings = pd.to_datetime(["2020-11-26", "2021-11-25", "2022-11-24", "2023-11-23"])
    truth[thanksgivings], truth[thanksgivings + pd.Timedelta(days=1)] = 40, 180
    choice = lw.select(truth[:-60] + 2 * noise(1401), holidays="US")
    assert {"Thanksgiving Day", "the day after Thanksgiving Day"} <= set(choice.best.coefficients.index)
    choice.save(tmp_path / "model.json")
    for model in (choice, lw.load(tmp_path / "model.json")):
        assert list(model.forecast(60).median) == pytest.approx(list(truth[-60:]), abs=4)


@pytest.mark.parametrize(("freq", "n"), [("h", 1500), ("D", 200), ("B", 200), ("W-MON", 90), ("MS", 70), ("QS", 40)])
@pytest.mark.parametrize("form", [list, lambda days: {"fair": days}])
def test_one_s_own_days_at_any_frequency(freq, n, form):
    truth = dated(np.full(n, 100.0), "2015", freq)
    days = truth.index[[n // 7, n // 3, n // 2 + 1, n - 2]].normalize()
    truth[truth.index.normalize().isin(days)] = 130
    forecast = lw.select(truth[:-5] + noise(n - 5), holidays=form(days)).forecast(5)
    assert list(forecast.median) == pytest.approx(list(truth[-5:]), abs=2.5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"holidays": "Atlantis"}, "No holidays are known"),
        ({"holidays": "DE-XX"}, "The regions of DE"),
        ({"holidays": ["Christmas"]}, "is no date"),
        ({"holidays": 5}, "holidays must be"),
        ({"holidays": "US"}, "need dates"),
        ({"calendar": "lunar"}, "calendar"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.select(noise(50), **options)
