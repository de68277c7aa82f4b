import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

import lagwise as lw


@pytest.mark.parametrize("fitted", [0, 3])
def test_both_tests_match_statsmodels(arma, fitted):
    y = arma(120, [0.2])
    truth = acorr_ljungbox(y, [12], boxpierce=True, model_df=fitted).iloc[0]
    for test, prefix in (lw.ljung_box, "lb"), (lw.box_pierce, "bp"):
        result = test(y, 12, fitted=fitted)
        assert result.degrees_of_freedom == 12 - fitted
        assert result.statistic == pytest.approx(truth[f"{prefix}_stat"], rel=1e-12)
        assert result.p_value == pytest.approx(truth[f"{prefix}_pvalue"], rel=1e-10)


def test_missing_ends_leave_q_unchanged(arma):
    y = arma(200)
    assert lw.ljung_box(np.r_[y, np.full(200, np.nan)]) == lw.ljung_box(y)


def test_size_on_the_residuals_of_an_autoregression(arma):
    def residuals(y):
        design = np.column_stack([np.ones(len(y) - 2), y[1:-1], y[:-2]])
        return y[2:] - design @ np.linalg.lstsq(design, y[2:], rcond=None)[0]

    p_values = [lw.ljung_box(residuals(arma(500, [0.9, -0.5])), fitted=2).p_value for _ in range(2000)]
    assert np.mean(np.less(p_values, 0.05)) == pytest.approx(0.05, abs=0.015)


def test_size_with_a_third_of_the_values_missing(arma):
    p_values = [lw.ljung_box(np.where(arma(300) > 0.43, np.nan, arma(300))).p_value for _ in range(2000)]
    assert np.mean(np.less(p_values, 0.05)) == pytest.approx(0.05, abs=0.015)


def test_the_verdict_names_the_worst_lag(arma):
    assert "most clearly at lag 4" in lw.ljung_box(arma(400, ma=[0, 0, 0, 0.6])).verdict


def test_default_lags_leave_degrees_of_freedom(arma):
    assert lw.ljung_box(arma(20)).lags == 4
    assert lw.ljung_box(arma(500), fitted=12).degrees_of_freedom == 3


def test_too_few_lags_are_refused(arma):
    with pytest.raises(lw.LagwiseError, match=r"more lags .* than fitted coefficients \(5\)\. Raise lags"):
        lw.ljung_box(arma(100), 5, fitted=5)
