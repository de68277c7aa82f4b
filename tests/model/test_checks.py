from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import public_data
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import lagwise as lw


def followed(advice, y):
    """The analysis that the advice gives, typed as it stands."""
    return eval(advice[advice.index("lagwise.analyze(") :], {"lagwise": lw, "y": y})


def noise(n, seed=0):
    return np.random.default_rng(seed).standard_normal(n)


@pytest.mark.parametrize(
    ("process", "order", "n", "missing"),
    [
        (lw.ARMA(ar=[0.8], ma=[0.4]), (1, 0, 1), 500, 0),
        (lw.ARMA(ar=[0.5]), (1, 0, 0), 40, 0),
        (lw.ARMA(ar=[1.6, -0.95]), (2, 0, 0), 200, 0.2),
    ],
)
def test_true_models_pass(process, order, n, missing):
    runs, flagged, failed = 300, Counter(), 0
    for seed in range(runs):
        y = process.simulate(n, seed=seed)
        y[np.random.default_rng(seed + runs).random(n) < missing] = np.nan
        check = lw.fit(y, order, starts=1).check()
        failed += not check.passed
        flagged.update(each.name for each in check.findings if each.p_value is not None and each.p_value < 0.05)
    three_errors = 3 * (0.05 * 0.95 / runs) ** 0.5
    assert failed / runs < 0.05 + three_errors
    assert max(flagged.values()) / runs < 0.05 + three_errors + 0.02 * bool(missing)
    assert min(flagged[name] for name in ("autocorrelation", "normality", "outliers")) / runs > 0.05 - three_errors


def test_ljung_box_counts_seasonal_terms_but_not_the_mean_or_regressors():
    y = lw.ARMA(ar=[0.5], seasonal_ma=[0.4], period=4).simulate(300, seed=1)
    fit = lw.fit(y, (1, 0, 1), seasonal=(0, 0, 1, 4), trend=1, regressors=noise(300))
    expected = acorr_ljungbox(fit.standardised_residuals, [12], model_df=3).iloc[0]
    finding = fit.check(12)["autocorrelation"]
    assert (finding.statistic, finding.p_value) == pytest.approx(tuple(expected))


def test_fixed_coefficients_cost_no_degree_of_freedom():
    finding = lw.fit(noise(200), ([1, 5], 0, 0)).check(9)["autocorrelation"]
    assert finding.p_value == pytest.approx(stats.chi2.sf(finding.statistic, 7))


def test_start_up_residuals_enter_no_check():
    y = noise(80).cumsum() + np.tile([0, 500, -300, 100], 20)
    fit = lw.fit(y, (0, 1, 1), seasonal=(0, 1, 1, 4))
    check = fit.check(8)
    assert np.isnan(fit.residuals[:5]).all()
    assert check.residual_acf.n == check.acf.n == 75
    assert check["autocorrelation"].statistic == pytest.approx(
        acorr_ljungbox(fit.standardised_residuals[5:], [8]).iloc[0, 0]
    )
    assert all(outlier.position >= 5 for outlier in check.outliers)


def test_missing_values_are_not_counted_as_data():
    y = lw.ARMA(ar=[0.6]).simulate(200, seed=2)
    alone, padded = (lw.fit(each, (1, 0, 0)).check() for each in (y, np.r_[y, np.full(200, np.nan)]))
    assert padded.acf.values == pytest.approx(alone.acf.values)
    assert padded.model_band == pytest.approx(alone.model_band, rel=1e-4)
    assert [each.p_value or 0 for each in padded.findings] == pytest.approx(
        [each.p_value or 0 for each in alone.findings], 1e-3
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("lags", [None, 1, 500])
def test_lags_are_capped_by_the_length(lags):
    check = lw.fit(noise(20), (1, 0, 1)).check(lags)
    assert len(check.acf) == len(check.model_acf) == len(check.model_band) <= 20
    assert 0 < check["autocorrelation"].p_value < 1


def test_gaps_that_leave_lags_without_pairs():
    y = noise(120)
    y[np.arange(120) % 6 > 0] = np.nan
    assert 0 < lw.fit(y, (1, 0, 0)).check()["autocorrelation"].p_value < 1


def test_both_acfs_describe_what_the_arma_part_sees():
    x = noise(150, 1)
    y = np.exp(0.02 * lw.ARMA(ar=[0.6]).simulate(150, seed=3).cumsum() + 0.3 * x)
    fit = lw.fit(y, (1, 1, 0), transform="log", regressors=x)
    check, slope = fit.check(6), fit.coefficients.loc["x1", "estimate"]
    assert check.acf.values == pytest.approx(lw.acf(np.diff(np.log(y) - slope * x), 6).values)
    assert check.model_acf == pytest.approx(fit.process.ar[0] ** np.arange(7))


def test_the_band_is_bartletts():
    fit = lw.fit(lw.ARMA(ar=[0.7]).simulate(400, seed=1), (1, 0, 0))
    phi, k = fit.process.ar[0], np.arange(11)
    variance = (1 - phi ** (2 * k)) * (1 + phi**2) / (1 - phi**2) - 2 * k * phi ** (2 * k)  # Bartlett's for an AR(1)
    assert fit.check(10).model_band == pytest.approx(stats.norm.ppf(0.975) * np.sqrt(abs(variance) / 400), abs=1e-7)


def test_a_missed_season_is_named_with_or_without_dates():
    y = lw.ARMA(seasonal_ar=[0.9], period=7).simulate(300, seed=1)
    for series in (y, pd.Series(y, pd.date_range("2020-01-01", periods=300))):
        check = lw.fit(series, (1, 0, 0)).check()
        assert not check.passed
        assert check["acf"].outcome == "fail"
        assert check["seasonal"].outcome == "fail"
        assert "at the seasonal lag 7 " in check.verdict
        assert followed(check.verdict, series).model.seasonal[3] == 7


def test_a_missed_drift_is_named():
    verdict = lw.fit((noise(200) + 0.5).cumsum(), (0, 1, 0)).check().verdict
    assert "forecasts are too low" in verdict
    assert verdict.endswith("passes: lagwise.analyze(y, order=(0, 1, 0), constant=True)")


def test_errors_that_grow_with_the_level_ask_for_logs_and_the_reverse():
    growth = np.exp(np.linspace(0, 3, 300) + 0.1 * noise(300))
    assert lw.fit(growth, (0, 1, 1), constant=True).check()["variance"].advice.endswith("transform='log')")
    line = np.linspace(5, 100, 300) + noise(300)
    advice = lw.fit(line, (0, 1, 1), constant=True, transform="log").check()["variance"].advice
    assert followed(advice, line).model.transform is None


def test_a_shift_in_variance_is_dated():
    y = pd.Series(noise(200) * np.repeat([1, 4], 100), pd.date_range("1800", periods=200, freq="YS"))
    finding = lw.fit(y, (0, 0, 0)).check()["variance"]
    assert finding.outcome == "fail"
    assert finding.summary.startswith("The variance has risen since about ")
    assert abs(int(finding.summary.split()[6].rstrip(",")) - 1900) <= 8


def test_spells_of_large_errors_are_found():
    check = lw.fit(noise(800) * np.tile(np.repeat([1, 4], 20), 20), (0, 0, 0)).check()
    assert "spells" in check["variance"].summary


def test_heavy_tails_are_not_taken_for_changing_variance():
    checks = [lw.fit(np.random.default_rng(seed).standard_t(3, 300), (0, 0, 0)).check() for seed in range(100)]
    assert sum(check["normality"].p_value < 0.01 for check in checks) > 90
    assert sum(not check.passed for check in checks) > 90
    assert sum(check["variance"].outcome == "fail" for check in checks) < 5


def test_an_outlier_has_its_date_and_grubbs_score():
    y = pd.Series(noise(100), pd.date_range("2020-01-01", periods=100))
    y["2020-02-10"] = 9
    check, others = lw.fit(y, (0, 0, 0)).check(), y.drop(pd.Timestamp("2020-02-10"))
    (outlier,) = check.outliers
    assert (outlier.time, outlier.position, outlier.value) == ("2020-02-10", 40, 9)
    assert outlier.score == pytest.approx((9 - others.mean()) / others.std() / np.sqrt(1 + 1 / 99))
    assert "2020-02-10" in check.verdict


def test_a_root_on_the_circle_is_a_doubt_and_no_failure():
    check = lw.fit(noise(200), (0, 1, 1)).check()
    assert check["roots"].outcome == "doubt"
    assert "it undoes a difference" in check["roots"].summary
    assert check.passed


@pytest.mark.parametrize(
    ("y", "order", "words"),
    [([1.0] * 20, (0, 0, 0), "no noise"), (range(100), (0, 2, 0), "no noise"), ([1, 3, 2, 5], (0, 0, 0), "too few")],
)
def test_series_with_nothing_to_test(y, order, words):
    check = lw.fit(list(y), order).check()
    assert check.findings == ()
    assert words in str(check)


def test_units_do_not_matter():
    y = lw.ARMA(ar=[0.6]).simulate(150, seed=4)
    plain, scaled = (
        [each.p_value or 0 for each in lw.fit(y * unit, (1, 0, 0)).check().findings] for unit in (1, 1e-100)
    )
    assert scaled == pytest.approx(plain, rel=1e-4)


def test_the_papers_model_for_ghana_fails():
    file = public_data("covid/time_series_covid19_confirmed_global.csv")
    check = lw.fit(lw.read(file, series="Ghana", cumulative=True, end="2022-03-31"), (1, 0, 4)).check(14)
    assert check["autocorrelation"].p_value == pytest.approx(0.00026, abs=0.00002)  # the public data's reference value
    assert repr(check).startswith("<Check: fails autocorrelation")


def test_a_sure_but_tiny_departure_is_a_remark():
    check = lw.fit(lw.ARMA([0.04]).simulate(50_000, seed=1), (0, 0, 0)).check()
    assert check["autocorrelation"].p_value < 1e-6
    assert check["autocorrelation"].size == pytest.approx(0.04**2, rel=0.4)
    assert check.passed
    assert "Too small to matter: the residuals are autocorrelated" in check.verdict


def test_a_failure_without_a_remedy_says_so():
    y = noise(400)
    for t in range(1, 400):  # the errors follow the level, and no transform takes negative values
        y[t] = 0.3 * y[t - 1] + y[t] * (2 if y[t - 1] > 0 else 0.7)
    verdict = lw.analyze(y, bootstrap=True).check.verdict
    assert verdict.startswith("The intervals are rough.")
    assert verdict.endswith("No other model that was tried does better.")


def test_bad_requests():
    fit = lw.fit(noise(50), (1, 0, 0))
    with pytest.raises(lw.LagwiseError, match="lags must be a whole number from 1"):
        fit.check(0)
    with pytest.raises(KeyError, match="normality"):
        fit.check()["normal"]
