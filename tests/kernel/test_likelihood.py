"""The filters of every build that this machine runs, against dense linear algebra."""

from functools import cache
from importlib import import_module

import mpmath
import numpy as np
import pytest
from dense import Dense, random_polynomial, simulated

import lagwise as lw
from lagwise._kernel import RUNNABLE

HORIZON = 9


@pytest.fixture(params=RUNNABLE)
def core(request):
    return import_module(f"lagwise._kernel._{request.param}")


class Case:
    """A random seasonal model with regressors and its data. Odd seeds have gaps, the first values included."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.orders = tuple(int(random.integers(top)) for top in (4, 4, 3, 3))
        if seed % 3 == 0:
            self.orders = (int(random.integers(8)), int(random.integers(8)), 0, 0)
        self.period, self.n = int(random.choice([2, 4, 7, 12])), int(random.integers(60, 160))
        self.d, self.seasonal_d = int(random.integers(3)), int(random.integers(2))
        parts = [sign * random_polynomial(random, k, 0.8) for k, sign in zip(self.orders, (1, -1, 1, -1), strict=True)]
        self.terms = dict(zip(("ar", "ma", "seasonal_ar", "seasonal_ma"), parts, strict=True))
        self.coefficients = np.concatenate(parts).tolist()
        self.design = random.standard_normal((self.n + HORIZON, int(random.choice([0, 1, 2, 11]))))
        self.slopes = random.standard_normal(self.design.shape[1])
        self.errors = simulated(random, self.n, period=self.period, d=self.d, seasonal_d=self.seasonal_d, **self.terms)
        if seed % 2:
            self.errors[random.random(self.n) < 0.15] = np.nan
            self.errors[seed % 3] = np.nan
        self.regression = self.design @ self.slopes
        self.model = ((self.orders, self.period, []), self.coefficients, self.slopes.tolist())

    def problem(self, core, totals=False):
        design = self.design if self.design.size else None
        y = self.errors + self.regression[: self.n]
        return core.Problem(y, design, HORIZON, self.d, self.seasonal_d, self.period, totals)

    def dense(self, future=0):
        errors = np.append(self.errors, np.full(future, np.nan))
        return Dense(errors, self.d, self.seasonal_d, self.period, **self.terms)


@cache
def with_loglik(seed):
    """The dense truth is slow, and the same for every build."""
    case = Case(seed)
    return case, case.dense().loglik()


def test_the_likelihood_matches_a_dense_cholesky(core):
    for seed in range(60):
        case, loglik = with_loglik(seed)
        found = case.problem(core).evaluate(case.model)
        assert found == pytest.approx(loglik, rel=1e-8), seed


@cache
def gappy_regression(gaps, regressors):
    """The first two gaps are among the values that start the differencing, and at the very end."""
    random, n, terms = np.random.default_rng(gaps), 240, {"ar": [0.5], "ma": [0.3], "seasonal_ma": [-0.6]}
    design = random.standard_normal((n, regressors))
    y = simulated(random, n, period=24, d=1, seasonal_d=1, **terms) + design.sum(axis=1)
    y[[3, n - 1, *random.choice(n, gaps, replace=False)][:gaps]] = np.nan
    return y, design


@pytest.mark.parametrize("gaps", [0, 1, 2, 5, 40])
@pytest.mark.parametrize("regressors", [1, 20])
def test_a_maximum_has_the_dense_likelihood_whichever_filter_is_cheapest(core, gaps, regressors):
    y, design = gappy_regression(gaps, regressors)
    (ar, ma, seasonal_ma), slopes, loglik, _, _ = core.Problem(y, design, 0, 1, 1, 24, False).maximise(
        ((1, 1, 0, 1), 24, []), 1
    )[0]

    def dense(slopes):
        return Dense(y - design @ slopes, 1, 1, 24, ar=[ar], ma=[ma], seasonal_ma=[seasonal_ma]).loglik()[0]

    assert loglik == pytest.approx(dense(slopes), rel=1e-9)
    step = 0.01 * np.random.default_rng(0).standard_normal(regressors)
    assert max(dense(slopes + step), dense(slopes - step)) < loglik


def test_a_long_series_in_steady_state_matches_too(core):
    random = np.random.default_rng(1)
    for p, q in [(1, 1), (3, 2), (0, 5), (7, 1), (2, 9)]:
        ar, ma = random_polynomial(random, p), -random_polynomial(random, q, 0.6)
        y = simulated(random, 700, ar, ma)
        found = core.Problem(y, None, 0, 0, 0, 1, False).evaluate((((p, q, 0, 0), 1, []), [*ar, *ma], []))
        assert found == pytest.approx(Dense(y, ar=ar, ma=ma).loglik(), rel=1e-8)


def test_forecasts_and_filled_gaps_are_the_gaussian_conditionals(core):
    for seed in range(40):
        case = Case(seed)
        problem = case.problem(core)
        mean, covariance = case.dense(HORIZON).conditional()
        mean += case.regression
        centre, shocks, _ = problem.predict([case.model])[0]
        values, variances = problem.fill(case.model)
        gaps = np.flatnonzero(np.isnan(case.errors))
        assert np.flatnonzero(~np.isnan(values)).tolist() == gaps.tolist()
        for found, truth in (centre, mean[case.n :]), (values[gaps], mean[gaps]):
            np.testing.assert_allclose(found, truth, rtol=1e-5, atol=1e-5, err_msg=str(seed))
        for found, truth in (shocks, covariance.diagonal()[case.n :]), (variances[gaps], covariance.diagonal()[gaps]):
            np.testing.assert_allclose(found, truth, rtol=1e-5, err_msg=str(seed))


def test_changes_of_running_totals_are_the_gaussian_conditionals(core):
    for seed in range(1, 40, 2):
        case = Case(seed)
        case.d = 1
        case.errors[-1] = np.nan if seed % 4 == 1 else case.errors[-1]
        problem = case.problem(core, totals=True)
        mean, covariance = case.dense(HORIZON).conditional()
        changes = np.diff(mean + case.regression)
        spread = np.diff(np.diff(covariance, axis=0), axis=1).diagonal()
        centre, shocks, _ = problem.predict([case.model])[0]
        values, variances = (
            np.append(each[1:], ahead) for each, ahead in zip(problem.fill(case.model), (centre, shocks), strict=True)
        )
        unknown = ~np.isnan(values)
        assert unknown.tolist() == (spread > 0).tolist()
        np.testing.assert_allclose(values[unknown], changes[unknown], rtol=1e-5, atol=1e-5)
        np.testing.assert_allclose(variances[unknown], spread[unknown], rtol=1e-5)


def test_every_build_climbs_to_a_maximum_that_no_nearby_point_beats(core):
    for seed in range(12):
        case = Case(seed)
        problem, shape = case.problem(core), case.model[0]
        coefficients, slopes, loglik, sigma2, converged = problem.maximise(shape, 0)[0]
        assert converged
        assert loglik >= problem.evaluate(case.model)[0]
        assert problem.evaluate((shape, coefficients, slopes)) == pytest.approx((loglik, sigma2), rel=1e-6)
        for step in np.random.default_rng(seed).normal(0, 1e-3, (10, len(slopes))):
            assert problem.evaluate((shape, coefficients, (slopes + step).tolist()))[0] < loglik + 1e-3
        assert np.isfinite(problem.covariance((shape, coefficients, slopes))[0]).all()
        errors, variances = problem.innovations((shape, coefficients, slopes))
        assert np.nanmean(errors**2 / variances) == pytest.approx(sigma2, rel=1e-6)


def test_arrays_that_do_not_belong_together_are_refused(core):
    y = np.arange(10.0) ** 2 % 7
    with pytest.raises(ValueError, match="design must cover"):
        core.Problem(y, np.ones((10, 1)), 1, 0, 0, 1, False)
    problem = core.Problem(y, None, 0, 0, 0, 1, False)
    shape = ((1, 0, 0, 0), 1, [])
    for model, message in [
        ((shape, [], []), "orders"),
        ((shape, [0.5], [1.0]), "slopes"),
        ((shape, [1.5], []), "causal"),
    ]:
        with pytest.raises(ValueError, match=message):
            problem.evaluate(model)


def exact_loglik(process, y):
    """Durbin and Levinson's recursion on the rational autocovariances, in 60 digits."""
    with mpmath.workdps(60):
        gamma = [mpmath.mpf(each.numerator) / each.denominator for each in process.acvf(len(y), exact=True)]
        predictor, variance, squares, logs = [], gamma[0], 0, 0
        for t, value in enumerate(y):
            squares += (value - mpmath.fdot(predictor, y[:t][::-1])) ** 2 / variance
            logs += mpmath.log(variance)
            partial = (gamma[t + 1] - mpmath.fdot(predictor, gamma[t:0:-1])) / variance
            predictor = [a - partial * b for a, b in zip(predictor, predictor[::-1], strict=True)] + [partial]
            variance *= 1 - partial**2
        return float(-len(y) / 2 * (mpmath.log(2 * mpmath.pi * squares / len(y)) + 1) - logs / 2)


@pytest.mark.parametrize(("roots", "ma"), [([0.995] * 3, [0.99]), ([0.9995] * 2, [1.98, 0.9801]), ([0.95] * 5, [])])
def test_roots_clustered_near_the_circle_keep_the_likelihood_exact(core, roots, ma):
    process = lw.ARMA(ar=-np.poly(roots)[1:], ma=ma)
    y = process.simulate(80, seed=1)
    model = ((len(roots), len(ma), 0, 0), 1, []), [*process.ar, *ma], []
    assert core.Problem(y, None, 0, 0, 0, 1, False).evaluate(model)[0] == pytest.approx(
        exact_loglik(process, y.tolist()), rel=1e-6
    )
