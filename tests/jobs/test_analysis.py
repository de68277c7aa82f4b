import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagwise as lw
from lagwise.display.terminal import _strict
from lagwise.jobs.analysis_data import analysis_data


@pytest.fixture
def daily():
    values = lw.ARMA(ar=[0.7], mean=10).simulate(200, seed=1)
    return pd.Series(values, pd.date_range("2021-01-01", periods=200), name="flow")


def test_a_full_order_is_fitted(daily):
    analysis, fit = lw.analyze(daily, (1, 0, 1), level=0.8), lw.fit(daily, (1, 0, 1))
    assert analysis.choice is None
    assert analysis.model.loglik == fit.loglik
    assert analysis.formula(np.arange(9)) == pytest.approx(fit.process.acf(8))
    pd.testing.assert_frame_equal(analysis.table, fit.forecast().table(0.8))


def test_otherwise_the_best_is_shown_and_the_average_forecast(daily):
    analysis, choice = lw.analyze(daily), lw.select(daily)
    assert analysis.model.label == choice.best.label
    pd.testing.assert_frame_equal(analysis.table, choice.forecast().table())
    assert "averag" in str(analysis)


def test_any_place_can_be_left_to_choose(daily):
    assert lw.analyze(daily, (None, 1, None)).model.order[1] == 1
    weekly = daily + np.resize([0, 1, 5, 9, 3, -8, -6], 200)
    model = lw.analyze(weekly, (1, 0, 0), period=7).model
    assert (model.order, model.seasonal[3]) == ((1, 0, 0), 7)


def test_a_seasonal_order_takes_its_period_from_the_option_the_dates_or_the_data(daily):
    def period(y, **options):
        return lw.analyze(y, (1, 0, 0), seasonal=(1, 0, 0), **options).model.seasonal[3]

    assert period(daily, period=5) == 5
    assert period(daily) == 7
    assert period(daily.to_numpy() + np.resize([0, 9, -5, 2], 200)) == 4
    with pytest.raises(lw.LagwiseError, match="needs a period"):
        period(daily.to_numpy())


@pytest.mark.parametrize("order", [(1, 0, 0), None])
def test_a_trend_and_a_sinusoid_between_fourier_frequencies_are_found_and_forecast(order):
    time = np.arange(1, 281)
    truth = 5 + 0.1 * time + 4 * np.sin(2 * np.pi * 0.03 * time + 1)
    y = truth[:250] + lw.ARMA(ar=[0.5], sigma2=0.25).simulate(250, seed=1)
    analysis = lw.analyze(y, order, trend=1, sinusoids="auto", horizon=30)
    (found,) = analysis.sinusoids
    assert found.frequency == pytest.approx(0.03, abs=0.05 / 250)
    assert analysis.table["median"].to_numpy() == pytest.approx(truth[250:], abs=1)


def test_a_found_sinusoid_takes_the_calendars_period_unless_a_difference_removes_it(daily):
    y = daily + 3 * np.sin(2 * np.pi * np.arange(200) / 7)
    assert [each.period for each in lw.analyze(y, (1, 0, 0), sinusoids="auto").sinusoids] == pytest.approx([7], 1e-12)
    assert lw.analyze(y, (1, 0, 0), seasonal=(0, 1, 1), sinusoids="auto").sinusoids == ()


def test_counts_are_cut_at_zero_and_it_says_so():
    y = np.random.default_rng(0).poisson(1, 100)
    analysis = lw.analyze(y, (1, 0, 0))
    assert (analysis.table["lower"] == 0).all()
    assert (analysis.forecast.interval()[0] == 0).all()
    assert "lower bound was cut at 0" in str(analysis)
    for other in (
        lw.analyze(y, (1, 0, 0), counts=False),
        lw.analyze(y - 1, (1, 0, 0)),
        lw.analyze(y, (1, 0, 0), bounds=(-9, 9)),
    ):
        assert (other.table["lower"] < 0).all()
        assert "cut" not in str(other)


def test_a_backlog_is_suggested_for_late_reports_but_not_for_closed_days():
    random = np.random.default_rng(0)
    cases, reported = random.poisson(50, 300), random.random(300) > 0.25
    late = np.diff(np.maximum.accumulate(cases.cumsum() * reported), prepend=0)

    def suggested(y, **options):
        return any("--backlog" in note for note in lw.analyze(y, (1, 0, 0), **options).notes)

    assert suggested(late)
    assert not suggested(late, backlog=True)
    assert not suggested(cases * reported)
    assert not suggested(cases * (np.arange(300) % 7 > 0))
    assert not suggested(random.poisson(1, 300))
    assert not suggested(np.zeros(300))


def test_regressors_need_their_future_or_no_forecast(daily):
    x = np.random.default_rng(1).standard_normal(203)
    y = daily + 4 * x[:200]
    analysis = lw.analyze(y, (1, 0, 0), regressors={"x": x[:200]}, future_regressors={"x": x[200:]})
    expected = lw.fit(y, (1, 0, 0), regressors=x[:200]).forecast(3, regressors=x[200:]).median
    assert analysis.table["median"].to_numpy() == pytest.approx(expected.to_numpy())
    with pytest.raises(lw.LagwiseError, match="needs future values of 'x'"):
        lw.analyze(y, regressors={"x": x[:200]})
    without = lw.analyze(y, (1, 0, 0), regressors={"x": x[:200]}, horizon=0)
    assert without.forecast is None
    assert "Forecast" not in str(without)


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("new", [slice(150, None), slice(120, None), slice(None)])
@pytest.mark.parametrize("estimate", [lambda y: lw.fit(y, (1, 0, 0), trend=1), lw.select], ids=["fit", "choice"])
def test_a_saved_model_takes_later_overlapping_or_whole_data(daily, dated, new, estimate):
    y = daily if dated else daily.reset_index(drop=True)
    saved = estimate(y.iloc[:150])
    analysis = lw.analyze(y.iloc[new], model=saved, horizon=3)
    pd.testing.assert_frame_equal(analysis.table, saved.append(y.iloc[150:]).forecast(3).table())
    assert "Nothing was estimated again" in analysis.notes[0]


def test_a_long_season_keeps_the_page_short():
    y = lw.ARMA(ar=[0.5], seasonal_ar=[0.6], period=365).simulate(1500, seed=1)
    page = str(lw.analyze(y, (1, 0, 0), seasonal=(1, 0, 0, 365), starts=1))
    assert "modes, too long to show" in " ".join(page.split())
    assert len(page.splitlines()) <= 42


@pytest.mark.parametrize(("y", "expected"), [([1] * 20, [1, 1, 1]), (range(1, 101), [101, 102, 103])])
def test_series_without_noise_are_continued(y, expected):
    analysis = lw.analyze(list(y), horizon=3)
    assert analysis.table.to_numpy() == pytest.approx(np.repeat(expected, 4).reshape(3, 4))
    assert "nothing to check" in str(analysis)


@given(st.lists(st.sampled_from([0, 0, 0, 1, 2.5, -3, 1e4, np.nan]), min_size=1, max_size=40), st.booleans())
def test_any_short_spiky_or_gappy_series_gives_a_page_or_a_plain_error(y, fitted):
    try:
        analysis = lw.analyze(y, (1, 0, 0) if fitted else None)
    except lw.LagwiseError:
        assert np.count_nonzero(~np.isnan(y)) < 4
        return
    assert np.isfinite(analysis.table.to_numpy()).all()
    assert "nan" not in str(analysis).lower()
    assert "null" not in json.dumps([_strict(analysis_data(analysis))[key] for key in ("n", "forecast")])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"order": (1, 0)}, r"order must be \(p, d, q\)"),
        ({"order": "1,0,1"}, r"order must be \(p, d, q\)"),
        ({"order": ([1, 3], None, 0)}, "A list of lags applies to one model"),
        ({"fixed": {"ar1": 0}}, "fixed applies to one model"),
        ({"order": (1, 0, 0), "max_order": 2}, "max_order limits a search"),
        ({"order": (1, 1, 0), "stationary": True}, "rules out differencing"),
        ({"seasonal": (0, 1, 1, 12), "period": 7}, "Give it once"),
        ({"sinusoids": "all"}, "'auto' or periods"),
        ({"model": "fit.json"}, "lagwise.load"),
        ({"model": lw.fit([1, 3, 2, 5], (0, 0, 0)), "trend": 1}, "trend cannot apply"),
        ({"future_regressors": [1, 2]}, "there are none"),
        ({"horizon": -1}, "horizon must be"),
    ],
)
def test_options_that_cannot_be_met(daily, options, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.analyze(daily, **options)
