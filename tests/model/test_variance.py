"""Changing variance and heavy tails."""

import numpy as np
import pytest
from helpers import public_data
from scipy import optimize, stats

import lagwise as lw
from lagwise._kernel import volatility
from lagwise.forecast.noise import heavy_tailed


def garch(random, n, omega=0.05, alpha=0.1, beta=0.85, dof=8):
    """The errors and their standard deviations."""
    shocks, errors, variances = random.standard_t(dof, n) * np.sqrt(1 - 2 / dof), [0.0], [1.0]
    for shock in shocks:
        variances.append(omega + alpha * errors[-1] ** 2 + beta * variances[-1])
        errors.append(shock * variances[-1] ** 0.5)
    return np.array(errors[1:]), np.sqrt(variances[1:])


def slow_loglik(errors, omega, alpha, beta, tail):
    variances = [1.0]
    for error in errors[:-1]:
        variances.append(omega + alpha * (variances[-1] if np.isnan(error) else error**2) + beta * variances[-1])
    law = (
        stats.t(1 / tail, scale=np.sqrt(np.array(variances) * (1 - 2 * tail)))
        if tail
        else stats.norm(0, np.sqrt(variances))
    )
    return np.nansum(law.logpdf(errors))


@pytest.mark.parametrize("tail", [0.003, 0.1, 0.45])
def test_the_likelihood_and_its_gradient_are_those_of_the_density(tail):
    errors = garch(np.random.default_rng(1), 200)[0]
    errors[[0, 50, 51]] = np.nan
    point = np.array([0.1, 0.15, 0.7, tail])
    loglik, gradient, _ = volatility.scores(errors**2, *point)
    assert loglik == pytest.approx(slow_loglik(errors, *point), abs=1e-7)
    slopes = [(slow_loglik(errors, *point + h) - slow_loglik(errors, *point - h)) / 2e-5 for h in 1e-5 * np.eye(4)]
    np.testing.assert_allclose(gradient, slopes, rtol=1e-4, atol=1e-3)
    grid = volatility.logliks(errors**2, point[None, :3], (0.0, tail), np.inf)[0]
    np.testing.assert_allclose(grid, [slow_loglik(errors, *point[:3], 0), loglik])


def test_the_scale_of_students_t_is_that_of_highest_likelihood():
    errors = 1.1 * np.random.default_rng(2).standard_t(4, 500)
    scale = stats.t.fit(errors, f0=4, floc=0)[2]
    found = volatility.student_fits(errors**2, (0.25,))[0]
    np.testing.assert_allclose(found, [stats.t(4, scale=scale).logpdf(errors).sum(), scale**2], rtol=2e-3)


@pytest.mark.parametrize(("dof", "tolerance"), [(3, 0.05), (4, 0.02), (8, 0.005), (100, 1e-4)])
def test_heavy_tails_are_students(dof, tolerance):
    levels = np.array([0.001, 0.025, 0.2, 0.6, 0.9, 0.995])
    expected = stats.t.ppf(levels, dof) * np.sqrt(1 - 2 / dof)
    np.testing.assert_allclose(heavy_tailed(stats.norm.ppf(levels), np.array(1 / dof)), expected, rtol=tolerance)


def test_garch_reaches_the_maximum_and_gives_the_squared_errors_process():
    errors, sd = garch(np.random.default_rng(3), 3000)
    fit = lw.fit(10 * errors, (0, 0, 0), constant=False, variance="garch")
    found = fit.volatility
    squares = errors**2 / np.mean(errors**2)
    best = optimize.minimize(
        lambda x: -volatility.scores(squares, *x)[0], [0.05, 0.1, 0.85, 0.12], method="Nelder-Mead"
    )
    np.testing.assert_allclose([found.omega / fit.sigma2, found.alpha, found.beta, 1 / found.dof], best.x, atol=1e-3)
    table = found.coefficients
    assert (abs(table.estimate - [5, 0.1, 0.85, 8]) < 3 * table.std_error).all()
    assert np.corrcoef(found.sd, sd)[0, 1] > 0.99
    alpha, beta = found.alpha, found.beta  # Bollerslev (1988) has the lag-one autocorrelation of the squares
    assert found.process.acf(1)[1] == pytest.approx(
        alpha * (1 - alpha * beta - beta**2) / (1 - 2 * alpha * beta - beta**2)
    )
    assert "GARCH(1,1)" in str(found)
    assert lw.fit(errors, (0, 0, 0)).volatility is None


def test_the_dax_has_the_garch_model_that_arch_finds():
    returns = 100 * np.diff(np.log(lw.read(public_data("classic/DAX.csv")).to_numpy()))
    found = lw.fit(returns, (0, 0, 0), variance="garch").volatility
    assert (found.omega, found.alpha, found.beta) == pytest.approx((0.0222, 0.0802, 0.9020), abs=0.005)  # arch 9.0
    assert found.dof == pytest.approx(6.02, abs=0.2)


def test_appending_and_saving_keep_the_garch_model(tmp_path):
    errors = garch(np.random.default_rng(4), 400)[0]
    fit = lw.fit(errors, (1, 0, 0), variance="garch")
    longer = fit.append([9.0, -9.0])
    longer.save(tmp_path / "fit.json")
    loaded = lw.load(tmp_path / "fit.json")
    assert loaded.volatility.alpha == longer.volatility.alpha == fit.volatility.alpha
    assert loaded.forecast(5).table().equals(longer.forecast(5).table())
    assert np.ptp(longer.forecast(1).interval()) > 2 * np.ptp(fit.forecast(1).interval())


def test_garch_refuses_too_short_a_series():
    with pytest.raises(lw.LagwiseError, match="GARCH needs at least 20 residuals, and there are only 10"):
        lw.fit(np.random.default_rng(5).normal(size=10), (0, 0, 0), variance="garch")


@pytest.mark.parametrize("variance", ["auto", "garch"])
def test_the_interval_follows_calm_and_rough_spells(variance):
    random, ratios = np.random.default_rng(6), []
    for _ in range(40):
        errors, sd = garch(random, 801, 0.03, 0.12, 0.85)
        upper = lw.fit(errors[:-1], (0, 0, 0), constant=False, variance=variance).forecast(1).quantile(0.9)[0]
        ratios.append(upper / (sd[-1] * stats.t.ppf(0.9, 8) * 0.75**0.5))
    assert np.mean(ratios) == pytest.approx(1, abs=0.06)
    assert np.std(ratios) < 0.12


def test_steady_normal_errors_keep_their_interval():
    random = np.random.default_rng(7)
    widths = [
        [np.ptp(lw.fit(y, (0, 0, 0), variance=each).forecast(1).interval()) for each in ("auto", "steady")]
        for y in random.normal(size=(50, 200))
    ]
    np.testing.assert_allclose(*np.transpose(widths), rtol=0.15)
    assert np.mean(np.divide(*np.transpose(widths))) == pytest.approx(1, abs=0.02)


def test_heavy_tails_on_the_log_scale_leave_a_finite_mean_that_the_paths_share():
    y = np.exp(0.1 * np.random.default_rng(8).standard_t(3, 400))
    forecast = lw.fit(y, (0, 0, 0), transform="log", variance="auto").forecast(3)
    assert "heavy tails" in " ".join(forecast.notes)
    np.testing.assert_allclose(forecast.paths(50_000, seed=1).mean(axis=0), forecast.mean, rtol=0.005)


def test_frequent_outliers_widen_the_far_quantiles_and_a_lone_typo_does_not():
    clean = np.random.default_rng(5).normal(0, 1, 200)
    lone, frequent = clean.copy(), clean.copy()
    lone[60] += 12
    frequent[[20, 60, 93, 131, 170]] += 12
    choices = [lw.select(y, period=1) for y in (clean, lone, frequent)]
    assert [len(choice.events) for choice in choices] == [0, 1, 5]
    usual, after_one, after_many = (choice.forecast(1).quantile(0.999)[0] for choice in choices)
    assert after_one == pytest.approx(usual, rel=0.05)
    assert after_many > 1.5 * usual
