"""Forecasts as distributions."""

import pickle

import numpy as np
import pandas as pd
import pytest
from dense import random_polynomial, simulated
from scipy import stats

import lagwise as lw


def growing(seed=0, n=80):
    return np.exp(0.1 * simulated(np.random.default_rng(seed), n, ma=[-0.3], d=1) + 0.02 * np.arange(n))


def test_an_autoregression_has_the_textbook_mean_and_variance():
    y = simulated(np.random.default_rng(1), 100, [0.7]) + 10
    fit = lw.fit(y, (1, 0, 0))
    phi, mean, steps = fit.process.ar[0], fit.process.mean, np.arange(1, 9)
    centre = mean + phi**steps * (y[-1] - mean)
    spread = np.sqrt(fit.sigma2 * (1 - phi ** (2 * steps)) / (1 - phi**2))
    forecast = fit.forecast(8, parameter_uncertainty=False)
    np.testing.assert_allclose(forecast.mean, centre)
    np.testing.assert_allclose(forecast.interval(0.8), stats.norm.interval(0.8, centre, spread))


def test_a_drifts_uncertainty_grows_with_the_square_of_the_horizon():
    y = simulated(np.random.default_rng(2), 41, d=1)
    forecast, steps = lw.fit(y, (0, 1, 0), constant=True).forecast(30), np.arange(1, 31)
    variance = np.diff(y).var(ddof=1) * (steps + steps**2 / 40) * stats.t(39).var()
    np.testing.assert_allclose(forecast.quantile(0.9), stats.norm.ppf(0.9, forecast.mean, np.sqrt(variance)), rtol=1e-6)


def test_under_a_logarithm_the_distribution_is_lognormal():
    y = growing()
    forecast, logs = lw.fit(y, (0, 1, 1), transform="log").forecast(12), lw.fit(np.log(y), (0, 1, 1)).forecast(12)
    spread = (logs.quantile(0.975) - logs.mean) / stats.norm.ppf(0.975)
    np.testing.assert_allclose(forecast.interval(), np.exp(logs.interval()))
    np.testing.assert_allclose(forecast.mean, stats.lognorm(spread, scale=np.exp(logs.mean)).mean())


@pytest.mark.parametrize("bootstrap", [False, True])
@pytest.mark.parametrize("make", [lambda y: lw.fit(y, (1, 1, 1), transform=0.3), lw.select], ids=["fit", "choice"])
def test_paths_quantiles_and_the_mean_are_one_distribution(make, bootstrap):
    forecast = make(growing()).forecast(10, bootstrap=bootstrap)
    paths = forecast.paths(20_000, seed=1)
    assert paths.tolist() == forecast.paths(20_000, seed=1).tolist()
    assert forecast.median.tolist() == forecast.quantile(0.5).tolist()
    np.testing.assert_allclose(paths.mean(axis=0), forecast.mean, rtol=0.01)
    for level in (0.05, 0.5, 0.9):
        np.testing.assert_allclose((paths < forecast.quantile(level)).mean(axis=0), level, atol=0.02)


def test_the_steps_of_a_path_are_correlated_as_the_model_says():
    fit = lw.fit(simulated(np.random.default_rng(3), 500, d=1), (0, 1, 0))
    correlations = np.corrcoef(fit.forecast(9).paths(20_000, seed=2).T)[0]
    np.testing.assert_allclose(correlations, 1 / np.sqrt(np.arange(1, 10)), atol=0.02)


def test_bootstrapped_intervals_follow_skewed_errors():
    y = np.random.default_rng(4).exponential(size=3000)
    lower, upper = lw.fit(y, (0, 0, 0)).forecast(2, bootstrap=True).interval(0.9)
    np.testing.assert_allclose([lower[0], upper[0]], stats.expon.interval(0.9), rtol=0.1, atol=0.02)


def test_intervals_cover_simulated_futures():
    random, covered = np.random.default_rng(5), {"fit": [], "select": []}
    for run in range(450):
        p, d, q = random.integers(3), run % 2, random.integers(3)
        y = simulated(random, 212, random_polynomial(random, p), -random_polynomial(random, q), d=d)
        for name, model in ("fit", lw.fit(y[:200], (p, d, q))), ("select", lw.select(y[:200])):
            bounds = map(model.forecast(12).interval, (0.8, 0.95))
            covered[name].append([np.mean((lower <= y[200:]) & (y[200:] <= upper)) for lower, upper in bounds])
    assert np.mean(covered["fit"], axis=0) == pytest.approx([0.8, 0.95], abs=0.03)
    narrow, wide = np.mean(covered["select"], axis=0)  # an average of models may be a little cautious
    assert 0.77 < narrow < 0.86
    assert 0.93 < wide < 0.98


@pytest.mark.parametrize(("frequency", "steps"), [("D", 14), ("MS", 12), ("QE", 8), ("YS", 6), ("h", 24), ("W", 13)])
def test_dates_come_back_and_the_default_horizon_suits_them(frequency, steps):
    dates = pd.date_range("1950-01-01", periods=80 + steps, freq=frequency)
    forecast = lw.fit(pd.Series(growing(), dates[:80]), (0, 1, 1)).forecast()
    assert forecast.table().index.equals(dates[80:])
    assert forecast.interval()[0].index.equals(dates[80:])


def test_a_flat_forecast_says_why():
    random = np.random.default_rng(6)
    assert "wanders" in lw.fit(simulated(random, 99, d=1), (0, 1, 1)).forecast(8).notes[0]
    assert "mean is the best guess" in lw.fit(simulated(random, 99), (0, 0, 0)).forecast(8).notes[0]
    assert lw.fit(growing(), (0, 1, 0), constant=True).forecast(8).notes == ()


def test_a_very_long_forecast_stays_finite():
    for model in lw.fit(growing(), (0, 2, 1), transform="log"), lw.select(growing()):
        assert np.isfinite(model.forecast(20_000).table()).all(axis=None)


def test_paths_of_a_long_forecast_need_no_square_matrix_and_too_many_are_refused():
    forecast = lw.fit(lw.ARMA([0.5]).simulate(100, seed=1), (1, 0, 0)).forecast(100_000)
    assert forecast.paths(3, seed=1).shape == (3, 100_000)
    with pytest.raises(lw.LagwiseError, match="count must be a whole number"):
        forecast.paths(1_000_000)


def test_results_cross_process_boundaries():
    for model in lw.fit(growing(), (1, 1, 1)), lw.select(growing()):
        assert (
            pickle.loads(pickle.dumps(model.forecast(4))).paths(2, seed=1).tolist()
            == model.forecast(4).paths(2, seed=1).tolist()
        )


def test_bad_arguments_get_clear_errors():
    fit = lw.fit(growing(), (0, 1, 0))
    with pytest.raises(lw.LagwiseError, match="horizon must be a whole number from 1 to 100,000, not 0"):
        fit.forecast(0)
    with pytest.raises(lw.LagwiseError, match=r"Write 0\.95 for 95%"):
        fit.forecast(3).interval(95)
    with pytest.raises(lw.LagwiseError, match="no regressors of your own"):
        fit.forecast(3, regressors=[1, 2, 3])
