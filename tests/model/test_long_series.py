"""Long, gappy and wide problems are weighed on sketches. What a user gets must be what the exact calculation gives."""

import numpy as np
import pytest

import lagwise as lw
from lagwise.arima import sketch

SEASONAL = lw.ARMA(ar=[0.6], seasonal_ar=[0.5], period=12)
QUIET = {"events": "none", "variance": "steady", "transform": "none"}


def with_gaps(y, count):
    y = y.copy()
    y[np.random.default_rng(count).choice(len(y), count, replace=False)] = np.nan
    return y


def assert_alike(forecast, exact, tolerance=0.05):
    """In widths of the exact interval."""
    lower, upper = exact.interval()
    assert (abs(np.array(forecast.interval()) - [lower, upper]) / (upper - lower)).max() < tolerance


@pytest.mark.parametrize(("gaps", "regressors"), [(0, 0), (100, 0), (0, 40), (30, 12)])
def test_a_selection_forecasts_as_one_without_sketches_and_its_fit_is_exact(monkeypatch, gaps, regressors):
    table = np.random.default_rng(1).standard_normal((5024, regressors))
    y = with_gaps(SEASONAL.simulate(5000, seed=2) + table[:5000].sum(axis=1), gaps)
    past, future = (table[:5000], table[5000:]) if regressors else (None, None)
    choice = lw.select(y, period=12, regressors=past, **QUIET)
    exact = lw.fit(y, (1, 0, 0), seasonal=(1, 0, 0, 12), regressors=past, starts=1)
    assert choice.best.loglik == pytest.approx(exact.loglik, abs=1e-4)
    monkeypatch.setattr(sketch, "_can_be_sketched", lambda whole: False)
    slow = lw.select(y, period=12, regressors=past, max_order=2, **QUIET)
    assert_alike(choice.forecast(24, regressors=future), slow.forecast(24, regressors=future))


def test_a_slope_that_rests_on_the_last_values_is_as_unsure_as_in_the_exact_fit():
    y, event = SEASONAL.simulate(12_000, seed=3), [("shift", 11_998)]
    y[11_998:] += 10
    exact = lw.fit(y, (1, 0, 0), seasonal=(1, 0, 0, 12), events=event)
    assert_alike(lw.select(y, period=12, **QUIET | {"events": event}).forecast(24), exact.forecast(24), 0.08)


@pytest.mark.parametrize("events", ["none", [("outlier", 50)]])
def test_slopes_from_the_latest_values_forecast_as_those_from_all(monkeypatch, events):
    y = lw.ARMA(ar=[0.6]).simulate(26_000, seed=4) + 3 * np.sin(2 * np.pi * np.arange(26_000) / 365.25) ** 3

    def forecast():
        return lw.select(with_gaps(y, 20), period=365.25, **QUIET | {"events": events}).forecast(100)

    whole = forecast()
    monkeypatch.setattr(sketch, "_MOST_CELLS", 0)
    assert_alike(forecast(), whole, 0.02)


def test_the_global_search_on_a_sketch_ends_at_the_exact_maximum():
    y = lw.ARMA(ma=[-0.4], seasonal_ma=[-0.6], period=52).simulate(624, seed=5).cumsum()
    y = with_gaps(y.reshape(12, 52).cumsum(axis=0).ravel(), 12)
    default, exact = (lw.fit(y, (0, 1, 1), seasonal=(0, 1, 1, 52), starts=starts) for starts in (None, 4))
    assert default.loglik == pytest.approx(exact.loglik, abs=1e-6)


@pytest.mark.parametrize("route", [lambda y, **given: lw.fit(y, (0, 1, 1), **given), lw.select])
def test_a_season_too_long_for_a_series_with_gaps_is_refused(route):
    y = with_gaps(np.random.default_rng(6).standard_normal(17_520), 2)
    with pytest.raises(lw.LagwiseError, match=r"reaches back 8,76\d steps, and the limit is 1,500 for a series with"):
        route(y, seasonal=(0, 1, 0, 8760))
