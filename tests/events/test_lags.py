"""Regressors that lead, and cross-correlations."""

import numpy as np
import pandas as pd
import pytest
from eventful import dated, noise
from helpers import public_data

import lagwise as lw


@pytest.fixture(scope="module")
def pair():
    x = dated(lw.ARMA(ar=[0.7]).simulate(200, seed=1), "2000", "MS").rename("lead")
    return x, (20 + 3 * x.shift(3) + 1.5 * x.shift(4)).fillna(20).rename("sales") + noise(200) / 2


def test_a_lag_is_a_shifted_column_that_needs_no_future_at_first(pair):
    x, y = pair
    own = lw.fit(y, (1, 0, 0), regressors=x, regressor_lags={"lead": [3]})
    by_hand = lw.fit(y, (1, 0, 0), regressors=x.shift(3))
    assert own.loglik == pytest.approx(by_hand.loglik)
    assert list(own.forecast(3).median) == pytest.approx(list(by_hand.forecast(3, regressors=x.to_numpy()[-3:]).median))
    with pytest.raises(lw.LagwiseError, match="lead"):
        own.forecast(4)


def test_the_run_of_lags_is_found_saved_and_appended_to(pair, tmp_path):
    x, y = pair
    choice = lw.select(y[:-2], regressors=x, regressor_lags="auto")
    slopes = choice.best.coefficients["estimate"].filter(like="lead")
    assert slopes.to_dict() == pytest.approx({"lead at lag 3": 3, "lead at lag 4": 1.5}, abs=0.15)
    choice.save(tmp_path / "model.json")
    forecast = lw.load(tmp_path / "model.json").append(y[-2:], regressors=x[-2:]).forecast(3)
    assert list(forecast.median) == pytest.approx(20 + 3 * x.to_numpy()[-3:] + 1.5 * x.to_numpy()[-4:-1], abs=0.5)


def test_box_and_jenkins_s_sales():
    table = pd.read_csv(public_data("classic/BJsales_with_lead.csv"))
    best = lw.select(table["sales"], regressors=table[["lead"]], regressor_lags="auto").best
    slopes = best.coefficients["estimate"].filter(like="lead")
    assert slopes.index[0] == "lead at lag 3"
    assert len(slopes) > 4
    assert slopes.is_monotonic_decreasing
    assert best.sigma2 < 0.1
    assert lw.ccf(table["lead"], table["sales"], 12).lead == 3


@pytest.mark.parametrize(
    ("lags", "words"),
    [({"other": [1]}, "only 'lead'"), ({"lead": [-1]}, "A lag"), ({"lead": []}, "no lag"), (3, "must be 'auto'")],
)
def test_refusals(pair, lags, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.select(pair[1], regressors=pair[0], regressor_lags=lags)


def test_plain_cross_correlations_are_the_textbook_s():
    x, y = noise(50, 1), noise(50, 2)
    expected = np.correlate(y - y.mean(), x - x.mean(), "full")[44:55] / (50 * x.std() * y.std())
    assert np.asarray(lw.ccf(x, y, 5, prewhiten=False)) == pytest.approx(expected)


def test_cross_correlations_show_who_leads(pair):
    x, y = pair
    assert lw.ccf(x, y[20:], 12).verdict == "lead leads sales by 3 steps."
    assert lw.ccf(y, x, 12).lead == -3


def test_prewhitening_clears_two_unrelated_walks():
    x, y = noise(300, 1).cumsum(), noise(300, 2).cumsum()
    assert lw.ccf(x, y, 12, prewhiten=False).lead is not None
    assert lw.ccf(x, y, 12).lead is None


@pytest.mark.parametrize(
    ("x", "words"), [(np.ones(50), "is constant"), (noise(30), "line up"), (np.arange(50.0), "exact pattern")]
)
def test_refusals_of_cross_correlations(x, words):
    with pytest.raises(lw.LagwiseError, match=words):
        lw.ccf(x, noise(50))
