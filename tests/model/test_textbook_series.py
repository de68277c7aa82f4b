"""The model, the verdict and the page of well-known series, as a statistician would expect them."""

import html
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import public_data

import lagwise as lw
from lagwise._base.front import core_of
from lagwise.display.wording.verdict import summary


def classic(name):
    return lw.read(public_data(f"classic/{name}.csv"))


def report_text(result, folder):
    lw.report(result, folder / "report.html")
    return html.unescape((folder / "report.html").read_text("utf-8"))


def test_a_root_on_the_boundary_does_not_shrink_the_other_errors():
    fit = lw.fit(classic("astsa_rec"), (1, 1, 0), seasonal=(1, 0, 1, 12))
    assert fit.coefficients.loc["ar1", "std_error"] == pytest.approx(0.045, rel=0.1)  # from the profile likelihood


def test_a_stock_index_is_a_random_walk_in_logs_whose_volatility_clusters():
    analysis = lw.analyze(classic("DAX"))
    assert (analysis.model.order, analysis.model.seasonal, analysis.model.transform) == ((0, 1, 0), None, "log")
    assert analysis.check.passed
    assert "The volatility clusters" in analysis.check.verdict


def test_gnp_gets_a_small_model_of_its_growth_rate_and_one_opinion():
    analysis = lw.analyze(classic("astsa_gnp"))
    (p, d, q), model = analysis.model.order, analysis.model
    assert (d, model.seasonal, model.transform) == (1, None, "log")
    assert 1 <= p + q <= 2
    assert analysis.check.passed
    assert "not clearly better" not in " ".join(analysis.notes)


@pytest.mark.parametrize("given", [{}, {"order": (0, 1, 1), "seasonal": (0, 1, 1, 12), "transform": "log"}])
def test_the_airline_passengers_pass_with_a_variance_that_has_fallen(given):
    check = lw.analyze(classic("AirPassengers"), **given).check
    assert check.passed
    assert "variance has fallen" in check.verdict


def test_without_their_dates_they_get_the_airline_model():
    best = lw.select(classic("bj_series_G")).best
    assert (best.order, best.seasonal, best.transform) == ((0, 1, 1), (0, 1, 1, 12), "log")


@pytest.mark.parametrize("flags", ["", "--order 1,0,0"])
def test_the_typo_in_the_gold_price_is_on_the_page(cli, flags):
    page = " ".join(cli("analyze", public_data("classic/gold.csv"), *flags.split()).out.split())
    assert re.search(r"outlier at 770 \+2\d|outliers, the largest at [\d, ]*770", page)


def test_seasonal_lags_are_tested():
    check = lw.fit(classic("taylor"), (2, 0, 0), seasonal=(0, 1, 0, 48)).check()
    assert "seasonal" in repr(check)
    assert "seasonal lag 336" in summary(core_of(check).examination.failures["seasonal"])


def test_advice_keeps_the_season_and_the_log_and_does_better(cli):
    flags = (public_data("classic/gas.csv"), "--order", "0,1,1", "--seasonal", "0,1,1", "--transform", "log")
    (command,) = re.findall(r"^  lagwise (.*)", cli("analyze", *flags).out, re.M)
    before, after = (json.loads(cli(*each, "--json").out) for each in (("analyze", *flags), shlex.split(command)))
    assert (before["check"]["passed"], after["check"]["passed"]) == (False, True)
    assert (after["model"]["seasonal"][3], after["model"]["transform"]) == (12, "log")
    assert after["model"]["sigma2"] < before["model"]["sigma2"]


def test_a_formula_of_many_modes_gives_way_to_their_summary():
    page = str(lw.analyze(classic("nottem"), (1, 0, 0), seasonal=(2, 1, 0, 12)))
    assert "off by" not in page
    assert re.search(r"rho\(k\) is a sum of \d+ modes.*a cycle of", " ".join(page.split()))


@pytest.mark.parametrize("order", [(2, 0, 1), (9, 0, 0)])
def test_a_formula_on_the_page_is_accurate(order):
    analysis = lw.analyze(lw.example("sunspots"), order)
    formula, first = re.search(r"rho\(k\) = (.*?) for k >= (\d+)", " ".join(str(analysis).split())).groups()
    lags = np.arange(int(first), 60)
    values = eval(formula.replace("^", "**"), {"k": lags, "cos": np.cos})
    assert values == pytest.approx(analysis.model.process.acf(59)[lags], abs=1e-4)


def test_a_column_called_value_takes_the_name_of_its_file(tmp_path):
    lw.example("sunspots").rename("value").rename_axis("time").to_csv(tmp_path / "spots.csv")
    analysis = lw.analyze(lw.read(tmp_path / "spots.csv"), (0, 0, 0))
    assert str(analysis).startswith("spots: ")
    assert "<h1>spots</h1>" in report_text(analysis, tmp_path)


def test_two_aiccs_of_one_model_come_with_their_reason(tmp_path):
    choice = lw.select(np.exp(lw.ARMA([0.7]).simulate(120, seed=1)))
    assert choice.best.transform == "log"
    for text in (report_text(choice, tmp_path), " ".join(str(choice).split())):
        assert "the best model's own AICc, above, is of the transformed data" in text
        assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", text), re.I)


@pytest.mark.parametrize(("counts", "whole"), [(None, True), (False, False)])
def test_forecasts_of_counts_print_as_whole_numbers(counts, whole):
    analysis = lw.analyze(np.random.default_rng(0).poisson(60, 100), counts=counts, horizon=2)
    for text in str(analysis), str(analysis.forecast):
        assert bool(re.search(r"^100 +\d+ +\d+ +\d+$", text, re.M)) == whole


def test_a_negative_effect_has_its_name_and_its_sign():
    price = lw.ARMA().simulate(100, seed=1)
    fit = lw.fit(
        -2 * price + 0.1 * lw.ARMA().simulate(100, seed=2), (1, 0, 0), regressors=pd.DataFrame({"price": price})
    )
    (slope,) = re.findall(r"y\[t\] = (\S+)\*price\[t\]", fit.equation)
    assert float(slope) == pytest.approx(-2, abs=0.05)
