"""`fit` against published estimates, dense likelihoods and the inputs that have broken other packages."""

import _thread
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from dense import of_fit, random_polynomial, simulated
from helpers import public_data

import lagwise as lw
from lagwise._kernel.model import new_problem

NEAR_UNIT_ROOT = [
    6.287, 6.416, 6.418, 6.301, 6.494, 6.701, 6.974, 7.128, 7.398, 7.72, 7.859, 7.674, 7.636, 7.684, 7.921, 8.236,
    8.346, 8.427, 8.617, 8.762, 8.99, 9.09, 9.271, 9.485, 9.661, 9.998, 10.257, 10.577, 10.876, 10.954, 11.19, 11.39,
    11.515,
]  # fmt: skip
SHORT_FOR_ITS_ORDER = [
    3066.3, 3260.2, 3573.7, 3423.6, 3598.5, 3802.8, 3353.4, 4026.1, 4684.0, 4099.1, 3883.1, 3801.5, 3104.0, 3574.0,
    3397.2, 3092.9, 3083.8, 3106.7, 2939.6,
]  # fmt: skip
AIRLINE = {"order": (0, 1, 1), "seasonal": (0, 1, 1, 12)}


def series(seed=0, n=200, **terms):
    return simulated(np.random.default_rng(seed), n, **(terms or {"ar": [0.6], "ma": [0.3]}))


def classic(name):
    return pd.read_csv(public_data(f"classic/{name}.csv")).value.to_numpy(float)


def cases(country):
    path = public_data("covid/time_series_covid19_confirmed_global.csv")
    return lw.read(path, series=country, cumulative=True, end="2022-03-31")


def assert_matches(fit, estimates, errors, loglik, slack):
    table = fit.coefficients
    for (name, row), estimate in zip(table.iterrows(), estimates, strict=True):
        assert row.estimate == pytest.approx(
            estimate, abs=0.002 if name[-1].isdigit() and name != "x1" else row.std_error / 10
        )
    assert table.std_error[: len(errors)].tolist() == pytest.approx(errors, rel=0.03)
    assert fit.loglik == pytest.approx(loglik, abs=slack)


# R 4.2's arima(), whose diffuse start is approximate.
@pytest.mark.parametrize(
    ("name", "model", "estimates", "errors", "loglik"),
    [
        ("AirPassengers", AIRLINE | {"transform": "log"}, [-0.4018, -0.5569], [0.0896, 0.0731], 244.696),
        ("USAccDeaths", AIRLINE, [-0.4303, -0.5528], [0.1228, 0.1784], -425.440),
        ("presidents", {"order": (1, 0, 0)}, [0.8242, 56.15], [0.0555], -416.892),
        ("presidents", {"order": (3, 0, 0)}, [0.7496, 0.2523, -0.1890, 56.22], [], -414.082),
        (
            "LakeHuron",
            {"order": (2, 0, 0), "regressors": np.arange(1875, 1973) - 1920},
            [1.0048, -0.2913, 579.0993, -0.0216],
            [0.0976, 0.1004, 0.2370, 0.0081],
            -101.198,
        ),
        ("WWWusage", {"order": (3, 1, 0)}, [1.1513, -0.6612, 0.3407], [], -251.997),
    ],
)
def test_textbook_fits_match_r(name, model, estimates, errors, loglik):
    assert_matches(lw.fit(classic(name), **model), estimates, errors, loglik, 0.005)


# The best of 400 starts of an independent exact likelihood, on the data of Nkansah, Gyamu-Atta and Nkansah.
@pytest.mark.parametrize(
    ("country", "order", "estimates", "errors", "loglik"),
    [
        (
            "Ghana",
            (1, 0, 4),
            [0.9593, -0.9347, 0.0250, 0.0249, 0.1366, 191.1],
            [0.0125, 0.0364, 0.0501, 0.0519, 0.0345],
            -5594.599,
        ),
        ("Nigeria", (1, 0, 2), [0.9811, -0.8714, 0.1313, 285.9], [], -5623.539),
        ("South Africa", (2, 0, 2), [1.2116, -0.2243, -0.5639, -0.1052, 4166], [], -7274.905),
    ],
)
def test_the_papers_fits(country, order, estimates, errors, loglik):
    assert_matches(lw.fit(cases(country), order), estimates, errors, loglik, 0.002)


def test_ghanas_backlog_matches_r_on_the_totals():
    y = cases("Ghana")
    assert_matches(lw.fit(y, (1, 0, 1), backlog=True), [0.9747, -0.7816, 187.9], [], -3655.70, 0.02)
    assert lw.fit(y, (1, 0, 4), backlog=True).loglik == pytest.approx(-3622.38, abs=0.02)


def test_a_backlog_is_the_fit_of_the_totals_with_gaps_and_keeps_every_case():
    counts = np.round(series(3, 150) * 10 + 100)
    for day in [*range(5, 148, 7), *range(6, 148, 7)]:
        counts[day + 1] += counts[day]
        counts[day] = 0
    totals = np.append(0, np.where(counts == 0, np.nan, counts.cumsum()))
    fit, of_totals = lw.fit(counts, (1, 0, 1), backlog=True), lw.fit(totals, (1, 1, 1), constant=True)
    assert fit.loglik == pytest.approx(of_totals.loglik, abs=1e-6)
    np.testing.assert_allclose(fit.forecast(5).mean, np.diff(of_totals.forecast(5).mean, prepend=totals[-1]), rtol=1e-5)
    assert fit.fill().value.sum() == pytest.approx(counts.sum())


def test_the_reported_likelihood_is_the_dense_one_with_gaps_regressors_and_seasons():
    random = np.random.default_rng(5)
    x = random.standard_normal(120)
    y = series(5, 120, ar=[0.5], seasonal_ma=[-0.5], period=4, seasonal_d=1) + 2 * x + 0.1 * np.arange(120)
    y[[0, 7, 8, 50, 119]] = np.nan
    fit = lw.fit(y, (1, 0, 0), seasonal=(0, 1, 1, 4), constant=True, regressors={"x": x})
    slopes = fit.coefficients.estimate
    errors = y - slopes["x"] * x - slopes["drift"] * np.arange(1, 121)
    assert (fit.loglik, fit.sigma2) == pytest.approx(of_fit(fit, errors).loglik(), rel=1e-8)
    assert fit.process.mean == pytest.approx(4 * slopes["drift"])
    mean, covariance = of_fit(fit, errors).conditional()
    filled = fit.fill()
    assert filled.filled.tolist() == np.isnan(y).tolist()
    np.testing.assert_allclose(filled.value, mean + slopes["x"] * x + slopes["drift"] * np.arange(1, 121), atol=1e-7)
    np.testing.assert_allclose(filled.std_error, np.sqrt(covariance.diagonal() * fit.sigma2), atol=1e-7)


def test_the_covariance_inverts_the_dense_likelihoods_curvature():
    y = series(2, 80) + 5
    fit = lw.fit(y, (1, 0, 1))
    point, steps = fit.coefficients.estimate.to_numpy(), np.eye(3) * 1e-3

    def loglik(at):
        held = lw.fit(y, (1, 0, 1), fixed={"ar1": at[0], "ma1": at[1], "mean": at[2]})
        return of_fit(held, y - at[2]).loglik()[0]

    curvature = [
        [sum(s * t * loglik(point + s * a + t * b) for s in (1, -1) for t in (1, -1)) for a in steps] for b in steps
    ]
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(np.array(curvature) / -4e-6), rtol=2e-3, atol=1e-6)
    assert fit.aic == pytest.approx(-2 * fit.loglik + 8)
    assert fit.aicc == pytest.approx(fit.aic + 2 * 4 * 5 / (80 - 5))
    assert fit.bic == pytest.approx(-2 * fit.loglik + 4 * np.log(80))


def test_the_default_search_rarely_misses_what_many_starts_find():
    random, misses, local_misses = np.random.default_rng(7), 0, 0
    for _ in range(150):
        p, q = random.integers(1, 4, 2)
        y = simulated(
            random, random.choice([50, 100, 500]), random_polynomial(random, p), -random_polynomial(random, q)
        )
        default, local, many = (lw.fit(y, (p, 0, q), constant=False, starts=each).loglik for each in (None, 1, 100))
        misses += default < many - 0.01
        local_misses += local < many - 0.01
    assert misses <= 3 < local_misses


def test_subsets_and_fixed_coefficients_are_maximised_over_the_rest():
    y = series(4, 300, ar=[0.5, 0, 0, 0.3], ma=[0, 0.4]) + 3
    fit = lw.fit(y, ([1, 4], 0, [2]), fixed={"mean": 3})
    assert fit.coefficients.index.tolist() == ["ar1", "ar4", "ma2", "mean"]
    assert fit.process.ar[1:3].tolist() == [0, 0]
    assert fit.coefficients.std_error["mean"] == 0
    assert fit.aic == pytest.approx(-2 * of_fit(fit, y - 3).loglik()[0] + 8)
    held = fit.coefficients.estimate.to_dict()
    for name in ("ar1", "ar4", "ma2"):
        for step in (-0.002, 0.002):
            assert lw.fit(y, ([1, 4], 0, [2]), fixed=held | {name: held[name] + step}).loglik < fit.loglik


def test_a_fixed_coefficient_may_need_a_start_far_from_zero():
    fit = lw.fit(series(1, 300, ar=[1.7, -0.9]), (2, 0, 0), fixed={"ar1": 1.7})
    assert fit.process.ar[1] == pytest.approx(-0.9, abs=0.05)


def test_a_subset_moving_average_comes_out_invertible():
    for seed in range(10):
        assert abs(lw.fit(series(seed, 80, ma=[0, 0, -0.8]), (0, 0, [3])).process.ma[2]) <= 1 + 1e-4


def test_trends_and_sinusoids_are_regressors_that_extend_themselves():
    t = np.arange(1, 211)
    x = np.column_stack([t, t**2, *(wave(2 * np.pi * t * k / 25.5) for k in (1, 2) for wave in (np.sin, np.cos))])
    y = series(6) + x[:200] @ [0.1, 0.001, 3, 2, 1, 0]
    built_in, own = lw.fit(y, (1, 0, 1), trend=2, sinusoids={25.5: 2}), lw.fit(y, (1, 0, 1), regressors=x[:200])
    assert built_in.coefficients.index[2:6].tolist() == ["constant", "t", "t^2", "sin(25.5)"]
    np.testing.assert_allclose(built_in.forecast(10).table(), own.forecast(regressors=x[200:]).table(), rtol=1e-6)


def test_the_box_cox_power_is_recovered():
    y = (series(8, 600, ar=[0.8]) * 0.8 + 6) ** 2
    assert lw.fit(y, (1, 0, 0), transform="boxcox").transform == pytest.approx(0.5, abs=0.15)
    assert lw.fit(y, (1, 0, 0), transform=0.5).loglik == pytest.approx(lw.fit(2 * (y**0.5 - 1), (1, 0, 0)).loglik)


@pytest.mark.parametrize("method", ["burg", "yule-walker"])
def test_autoregression_methods_agree_with_the_likelihood_on_a_long_series(method):
    y = series(9, 5000, ar=[0.5, -0.3], d=1) + 0.2 * np.arange(5000)
    fit, best = lw.fit(y, (2, 1, 0), constant=True, method=method), lw.fit(y, (2, 1, 0), constant=True)
    np.testing.assert_allclose(fit.coefficients.iloc[:, :2], best.coefficients.iloc[:, :2], rtol=0.01)
    assert best.loglik - 0.01 < fit.loglik <= best.loglik


def test_start_up_residuals_are_missing():
    residuals = lw.fit(series(1, 60, ma=[-0.4], d=1), (0, 1, 1), seasonal=(0, 1, 1, 4)).residuals
    assert np.isnan(residuals).tolist() == [True] * 5 + [False] * 55


def test_a_fitted_value_does_not_see_its_own_observation():
    y = series()
    fit = lw.fit(y, (1, 1, 1))
    moved = fit.apply(np.append(y[:-1], y[-1] + 2))
    assert moved.fitted[-1] == pytest.approx(fit.fitted[-1])
    assert moved.residuals[-1] == pytest.approx(fit.residuals[-1] + 2)
    assert fit.fitted[-1] == pytest.approx(fit.apply(y[:-1]).forecast(1).mean[0])


def test_the_mean_and_the_intercept_are_both_named():
    fit = lw.fit(series() + 50, (1, 0, 0), fixed={"ar1": 0.8971, "mean": 50.6304})
    assert "mean 50.63" in fit.equation
    assert float(fit.equation.split("intercept ")[1].split(")")[0]) == pytest.approx(5.21, abs=0.001)


def test_a_trending_series_gives_a_causal_fit_and_says_that_a_root_is_near_one():
    fit = lw.fit(NEAR_UNIT_ROOT, (4, 0, 1))
    assert fit.process.is_causal
    assert np.isfinite(fit.forecast(10).table()).all(axis=None)
    assert "root is near 1" in str(fit)


def test_a_fit_that_returns_also_forecasts():
    assert np.isfinite(lw.fit(SHORT_FOR_ITS_ORDER, (0, 1, 5), constant=False).forecast(12).table()).all(axis=None)


def test_a_fit_names_unit_roots_cancelling_factors_and_rivals():
    noise = series(3, 200, ar=[])
    assert any("MA root is on the unit circle" in note for note in lw.fit(noise, (0, 1, 1)).notes)
    notes = " ".join(note for seed in range(5) for note in lw.fit(series(seed, 200, ar=[]), (2, 0, 2)).notes)
    assert "nearly cancel" in notes
    assert "Another maximum" in notes
    assert lw.fit(series(), (1, 0, 1)).notes == ()


def test_a_constant_series_forecasts_its_constant():
    for value in (1, 0, -2.5e9):
        fit = lw.fit([value] * 20, (1, 0, 1))
        np.testing.assert_allclose(fit.forecast(3).table(), value, rtol=1e-15)
        assert "constant" in fit.notes[0]


@pytest.mark.parametrize(("factor", "shift"), [(1e-100, 0), (1e-7, 0), (3.7, 0), (1e12, 0), (1e100, 0), (1, 1e6)])
def test_units_do_not_change_the_answer(factor, shift):
    for seed, order in enumerate([(1, 0, 1), (2, 0, 2), (1, 1, 2), (3, 0, 3)]):
        y = series(seed, 120)
        plain, other = lw.fit(y, order), lw.fit(y * factor + shift, order)
        np.testing.assert_allclose(
            [*other.process.ar, *other.process.ma], [*plain.process.ar, *plain.process.ma], atol=1e-5
        )
        np.testing.assert_allclose((other.forecast(6).table() - shift) / factor, plain.forecast(6).table(), atol=1e-5)


def test_a_trend_regressor_fits_and_collinear_ones_are_named():
    y, t = [1, 4, 5, 5, 1, 4, 5, 5, 7, 3], np.arange(1, 11)
    assert lw.fit(y, (0, 0, 0), regressors=t).coefficients.estimate["x1"] == pytest.approx(np.polyfit(t, y, 1)[0])
    with pytest.raises(lw.LagwiseError, match="'c' is collinear with 'a', 'b'"):
        lw.fit(y, (1, 0, 0), regressors={"a": t, "other": np.sin(t), "b": t**2, "c": t - t**2})
    with pytest.raises(lw.LagwiseError, match="'one' is removed by the differencing"):
        lw.fit(y, (0, 1, 0), regressors={"one": np.ones(10)})


@pytest.mark.parametrize("seasonal", [(0, 1, 0, 365), (0, 1, 1, 365), (1, 1, 1, 365)])
def test_a_long_season_fits(seasonal):
    y = series(2, 2000, ar=[0.6], seasonal_ma=[-0.5], period=365, seasonal_d=1)
    tracemalloc.start()
    fit = lw.fit(y, (1, 0, 1), seasonal=seasonal)
    assert np.isfinite(fit.forecast(400).table()).all(axis=None)
    assert tracemalloc.get_traced_memory()[1] < 50e6
    tracemalloc.stop()
    assert fit.process.ar[0] == pytest.approx(0.6, abs=0.1)


def test_threads_give_the_results_of_one():
    ys = [series(seed, 300) for seed in range(24)]

    def numbers(y):
        fit = lw.fit(y, (2, 0, 2), seasonal=(1, 0, 0, 4))
        return fit.loglik, fit.forecast(3).mean.tolist(), lw.select(y).forecast(3).interval()[1].tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(numbers, ys)) == list(map(numbers, ys))


def test_an_interrupt_stops_a_long_fit():
    y = series(1, 200_000)
    timer = threading.Timer(0.1, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        lw.fit(y, (5, 0, 5), starts=100_000)  # hours of work


def test_the_fit_keeps_its_own_copy_and_leaves_the_input_alone():
    y, x = series(), series(1)
    before = y.copy()
    fit = lw.fit(y, (1, 0, 0), regressors=x)
    expected = lw.fit(y.copy(), (1, 0, 0), regressors=x.copy()).residuals
    assert y.tolist() == before.tolist()
    y[:], x[:] = 0, 0
    assert fit.residuals.tolist() == expected.tolist()


def test_dated_regressors_are_matched_by_date_and_name():
    dates = pd.date_range("2020-01-01", periods=110)
    x = pd.DataFrame({"a": series(1, 110), "b": series(2, 110)}, dates)
    y = (x.a - 2 * x.b + series(3, 110))[:100].drop(dates[40])
    fit = lw.fit(y, (1, 0, 0), regressors=x[::-1])
    plain = lw.fit(y.reindex(dates[:100]).to_numpy(), (1, 0, 0), regressors=x[:100].to_numpy())
    forecast = fit.forecast(10, regressors=x[["b", "a"]])
    assert forecast.mean.index.equals(dates[100:])
    np.testing.assert_allclose(forecast.mean, plain.forecast(10, regressors=x[100:].to_numpy()).mean)
    with pytest.raises(lw.LagwiseError, match="needs the next 3 values of 'a', 'b'"):
        fit.forecast(3)
    with pytest.raises(lw.LagwiseError, match="known for 10 steps"):
        fit.forecast(11, regressors=x)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (None, {"order": (1, 0)}, r"order must be \(p, d, q\)"),
        (None, {"order": "1,0,1"}, r"order must be \(p, d, q\)"),
        (None, {"order": (-1, 0, 0)}, "The order p must be a whole number"),
        (None, {"order": (1, 0.5, 0)}, "number of differences"),
        (None, {"seasonal": (1, 0, 0, 7.5)}, "use sinusoids"),
        (None, {"seasonal": (1, 0, 0, 300)}, "needs at least 301 observed values, and y has 200"),
        (None, {"seasonal": (0, 1, 0, 300)}, "observed values, and y has 200"),
        (None, {"order": (0, 2, 0), "constant": True}, "a trend of that degree"),
        (None, {"constant": "yes"}, "constant must be True or False"),
        (None, {"transform": "log"}, "needs positive values, but y is -"),
        (None, {"constant": np.ones(3)}, "constant must be True or False"),
        ([1e-20, 3e-20, 2e-20, 5e-20], {"transform": 1}, "would lose their digits"),
        ([np.nan] * 9, {"transform": "boxcox"}, "y has 0"),
        (None, {"transform": -1}, "between 0 and 2"),
        (None, {"transform": "log", "backlog": True}, "Leave one of the two out"),
        (None, {"fixed": {"ar7": 0}}, "It has: ar1, mean"),
        (None, {"fixed": {"ar1": 1.2}}, "No stationary model was found with ar1 = 1.2"),
        (None, {"starts": 0}, "starts must be a whole number"),
        (None, {"sinusoids": [1.5]}, "at least 2"),
        (None, {"regressors": np.ones(199)}, "199 rows and y has 200"),
        (None, {"regressors": {"mean": np.arange(200), "ar1": np.arange(200) ** 2}}, "called 'ar1'"),
        (None, {"regressors": {"x": [np.inf, *range(199)]}}, "'x' is inf at position 0"),
        (None, {"order": (1, 0, 1), "method": "burg"}, "use the method 'likelihood'"),
        ([1, 2, 4], {}, "needs at least 4 observed values, and y has 3"),
        ([np.nan] * 9, {}, "y has 0"),
        ([1, 2, np.inf, 4, 3, 1], {}, "y is inf at position 2"),
        ([1e200, 2, 5, 4, 3, 1], {}, "Change its unit"),
        ([1e-200, 2e-200, 5e-200, 4e-200, 0], {}, "Change its unit"),
        ([1, np.nan, 3, np.nan, 2, np.nan, 5, np.nan, 1, np.nan, 8, np.nan], {"seasonal": (0, 1, 0, 2)}, "too rarely"),
    ],
)
def test_bad_input_gets_a_clear_error(y, options, message):
    with pytest.raises(lw.LagwiseError, match=message):
        lw.fit(series() if y is None else y, **{"order": (1, 0, 0)} | options)


def test_an_ma_root_on_the_circle_gets_the_standard_error_of_its_curvature():
    y = series(3, 400, ar=[])
    row = lw.fit(y, (0, 1, 1)).coefficients.loc["ma1"]
    top, inside = (lw.fit(y, (0, 1, 1), fixed={"ma1": each}).loglik for each in (-1, -0.9998))
    assert row.estimate == pytest.approx(-1, abs=1e-4)
    assert row.std_error == pytest.approx(0.0002 / np.sqrt(2 * (top - inside)), rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_errors_beside_a_fixed_season_are_those_of_the_profile_likelihood(seed):
    y = lw.ARMA(ar=[0.4]).simulate(240, seed=seed) + 3 * np.sin(np.arange(240) * np.pi / 6)
    model = {"order": (1, 0, 0), "seasonal": (1, 0, 1, 12)}
    fit = lw.fit(y, **model)
    estimate, error = fit.coefficients.loc["ar1", ["estimate", "std_error"]]
    assert fit.coefficients.estimate["sar1"] > 0.99
    drops = [fit.loglik - lw.fit(y, fixed={"ar1": estimate + sign * error}, **model).loglik for sign in (1, -1)]
    assert np.mean(drops) == pytest.approx(0.5, rel=0.25)


def test_the_curvature_holds_with_a_stable_season_and_strong_autoregression():
    y = series(1, 700, ar=[2.6, -2.4, 0.78], ma=[0.3]) + 50 * np.sin(np.arange(700) * np.pi / 6)
    model = {"order": (3, 0, 1), "seasonal": (0, 1, 1, 12), "constant": False}
    fit = lw.fit(y, **model)
    point = fit.coefficients.estimate
    assert point["sma1"] == pytest.approx(-1, abs=1e-3)
    assert not any("only rough" in note for note in fit.notes)
    parameters = ((3, 1, 0, 1), 12, []), point.tolist(), []
    curvature = new_problem(y, None, 0, 0, 1, 12, False).covariance(parameters)[0]
    for direction in np.linalg.cholesky(curvature).T * 0.01:
        ends = [lw.fit(y, fixed=(point + sign * direction).to_dict(), **model).loglik for sign in (1, -1)]
        assert (2 * fit.loglik - sum(ends)) / 0.01**2 == pytest.approx(1, abs=0.03)
