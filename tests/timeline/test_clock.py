"""A seasonal model on a clock with holes is the same model on the whole clock, with gaps in those holes."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lagwise as lw
from lagwise._base.series import Observed
from lagwise.storage.series import packed_series, unpacked_series
from lagwise.timeline.clock import slots

HOLIDAYS = pd.offsets.CustomBusinessDay(holidays=["2020-01-20", "2020-02-17", "2020-02-18", "2020-05-25", "2020-06-01"])
CLOCKS = {
    "holidays": (pd.date_range("2020-01-01", periods=115, freq=HOLIDAYS), "B", 5),
    "spring": (pd.date_range("2020-03-25", periods=160, freq="h", tz="Europe/London"), "h", 24),
    "autumn": (pd.date_range("2020-10-21", periods=160, freq="h", tz="Europe/London"), "h", 24),
    "autumn ahead": (pd.date_range("2020-10-19", periods=160, freq="h", tz="Europe/London"), "h", 24),
}


@pytest.mark.parametrize("name", CLOCKS)
def test_the_likelihood_residuals_fills_and_forecasts_are_those_of_the_whole_clock(name):
    index, step, period = CLOCKS[name]
    random, local, n = np.random.default_rng(0), index.tz_localize(None), len(index) - 20
    x = pd.Series(random.normal(size=len(index)), index)
    y = (2 * x + random.normal(size=len(index)).cumsum()).iloc[:n].mask(np.arange(n) == 40)

    def on_whole_clock(rows):
        rows = rows.tz_localize(None)
        return rows[~rows.index.duplicated(keep="last")].asfreq(step)

    model = {"order": (1, 0, 0), "seasonal": (0, 1, 1, period)}
    own, whole_x = lw.fit(y, regressors=x, **model), on_whole_clock(x).fillna(0)
    whole = lw.fit(on_whole_clock(y), regressors=whole_x, **model)
    assert own.loglik == pytest.approx(whole.loglik)
    assert_allclose(on_whole_clock(own.residuals), whole.residuals, atol=1e-6)
    assert own.fill().value.iloc[40] == pytest.approx(whole.fill().value[local[40]])
    assert_allclose(own.check().acf.values[:4], whole.check().acf.values[:4], atol=0.05)
    own_rows = whole.coefficients.estimate["x1"] * (x.to_numpy()[n:] - whole_x[local[n:]].to_numpy())
    expected = whole.forecast(regressors=whole_x).table().loc[local[n:]].add(own_rows, axis=0)
    assert_allclose(own.forecast(regressors=x).table(), expected, atol=1e-5)


def test_a_series_from_a_file_of_format_1_still_counts_rows():
    index = CLOCKS["holidays"][0]
    content = json.loads(json.dumps(packed_series(Observed(np.ones(len(index)), index))))
    del content["axis"]
    series = unpacked_series(content)
    assert series.index.equals(index)
    assert slots(series, 5, 0, 200) is None
