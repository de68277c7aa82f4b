import warnings

import numpy as np
import pytest
from statsmodels.tsa import stattools

import lagwise as lw
from lagwise.sample.unit_root import _kpss_tail, kpss_statistic


@pytest.fixture(autouse=True)
def quiet_statsmodels():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("ignore", FutureWarning)
        yield


@pytest.mark.parametrize("trend", [False, True])
@pytest.mark.parametrize("phi", [0.3, 0.9, 1.0])
def test_both_tests_match_statsmodels(arma, phi, trend):
    y, regression = arma(250, [phi], [0.5]), "ct" if trend else "c"
    assert lw.kpss(y, 5, trend=trend).statistic == pytest.approx(stattools.kpss(y, regression, 5)[0], rel=1e-10)
    result = lw.adf(y, trend=trend)
    truth = stattools.adfuller(y, regression=regression)[:4]
    assert (result.statistic, result.p_value, result.lags, result.n) == pytest.approx(truth, rel=1e-8)


@pytest.mark.parametrize(("statistic", "tail"), [(0.34730, 0.1), (0.46136, 0.05), (0.74346, 0.01), (1.16786, 0.001)])
def test_level_p_values_match_anderson_and_darlings_table(statistic, tail):
    assert _kpss_tail(statistic, False) == pytest.approx(tail, rel=1e-3)


@pytest.mark.parametrize(("statistic", "tail"), [(0.119, 0.1), (0.146, 0.05), (0.176, 0.025), (0.216, 0.01)])
def test_trend_p_values_match_the_simulated_table_of_kwiatkowski_and_others(statistic, tail):
    assert _kpss_tail(statistic, True) == pytest.approx(tail, rel=0.05)


def test_the_fast_statistic_skips_gaps_and_takes_constants(arma):
    y = arma(80, [0.5])
    assert kpss_statistic(np.insert(y, [0, 7, 7], np.nan), 3) == pytest.approx(stattools.kpss(y, nlags=3)[0])
    assert kpss_statistic(np.full(9, 0.1), 3) == kpss_statistic(np.full(9, np.nan), 3) == 0


def test_size_and_power_with_gaps(arma):
    def share(test, phi, words):
        series = (np.where(arma(300) > 1.6, np.nan, arma(300, [phi])) for _ in range(400))
        return np.mean([words in test(y).verdict for y in series])

    assert 0.02 < share(lw.kpss, 0, "Difference it") < 0.08
    assert 0.02 < share(lw.adf, 1, "is stationary") < 0.08
    assert share(lw.kpss, 1, "Difference it") > 0.85
    assert share(lw.adf, 0, "is stationary") > 0.95


def test_an_exact_line():
    line = np.arange(50.0)
    assert lw.kpss(line, trend=True).p_value == 1
    with pytest.raises(lw.LagwiseError, match="exact pattern"):
        lw.adf(line)


def test_bad_input_is_explained(arma):
    with pytest.raises(lw.LagwiseError, match="lags must be a whole number from 0 to 19"):
        lw.kpss(arma(20), 20)
    with pytest.raises(lw.LagwiseError, match="Use fewer lags"):
        lw.adf(arma(20), 10)


def test_a_regression_too_large_to_finish_is_refused():
    with pytest.raises(lw.LagwiseError, match="With lags=40000, the regression on 59,999 rows is too large"):
        lw.adf(np.random.default_rng(0).normal(size=100_000), lags=40_000)


def test_blocks_of_rows_give_the_same_statistic(monkeypatch):
    y = np.random.default_rng(0).normal(size=500).cumsum()
    whole = lw.adf(y)
    monkeypatch.setattr("lagwise.sample.unit_root._BLOCK_CELLS", 100)
    assert (lw.adf(y).lags, lw.adf(y).statistic) == (whole.lags, pytest.approx(whole.statistic, rel=1e-10))
