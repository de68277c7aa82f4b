import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import acf, pacf

import lagwise as lw


@pytest.fixture
def airline(tmp_path):
    changes = lw.ARMA(ma=[-0.6], seasonal_ma=[-0.6], period=12).simulate(360, seed=3)
    logs = 0.02 * changes.cumsum().reshape(-1, 12).cumsum(axis=0).ravel() + np.tile(np.sin(np.arange(12.0)), 30)
    y = pd.Series(100 * np.exp(logs), pd.date_range("1990", periods=360, freq="MS"), name="sales")
    y.to_csv(file := tmp_path / "my sales.csv")
    return file, np.log(y.to_numpy())


@pytest.fixture
def shop(tmp_path):
    adverts = lw.ARMA([0.7]).simulate(303, seed=1)
    sales = 2 * adverts[:-3] + lw.ARMA().simulate(300, seed=2)
    pd.DataFrame({"sales": sales, "adverts": adverts[3:]}).to_csv(file := tmp_path / "shop.csv", index=False)
    return file


def test_it_transforms_and_then_differences(cli, airline):
    file, logs = airline
    flags = ("--transform", "log", "--differences", 1, "--seasonal-differences", 1)
    result, changes = json.loads(cli("correlogram", file, *flags, "--json").out), np.diff(logs[12:] - logs[:-12])
    assert (result["n"], result["period"]) == (347, 12)
    assert result["acf"] == pytest.approx(acf(changes, nlags=25))
    assert result["pacf"] == pytest.approx(pacf(changes, 25, method="ywm"))
    page = cli("correlogram", file, *flags).out
    assert re.search(rf"^ 12 +{result['acf'][12]:.3f}\*.* 12 +{result['pacf'][12]:.3f}\*", page, re.M)
    assert "suggests a seasonal MA term" in page


def test_the_commands_that_it_suggests_run_as_they_stand(cli, airline):
    page = " ".join(cli("correlogram", airline[0], "--transform", "log").out.split())
    (flags,) = re.findall(r"look again with (.*?)\.", page)
    again = cli("correlogram", airline[0], "--transform", "log", *flags.split()).out
    assert "look again" not in again
    command = re.findall(r"^  lagwise (.*)", again, re.M)[0]
    model = json.loads(cli(*shlex.split(command), "--json").out)["model"]
    assert model["label"] == "ARIMA(0,1,1)(0,1,1)[12], on the log scale"


def test_a_cycle_is_not_taken_for_wandering(cli):
    hint = json.loads(cli("correlogram", "example:sunspots", "--transform", 0.5, "--json").out)["hint"]
    assert {order[1] for order in hint["orders"]} == {0}


def test_another_column_shows_its_lead(cli, shop, tmp_path):
    page = cli("correlogram", shop, "--with", "adverts", "--plot", tmp_path / "shop.svg").out
    assert "adverts leads sales by 3 steps." in page
    assert "--column sales" in page
    assert "Cross-correlation" in (tmp_path / "shop.svg").read_text()
    assert json.loads(cli("correlogram", shop, "--with", "adverts", "--json").out)["cross"]["lead"] == 3


@pytest.mark.parametrize(
    ("values", "flags", "words"),
    [
        (range(50), "--differences 1", "constant once differenced"),
        ([1, 3, 2, 5], "--differences 2", "has 2 values once differenced"),
        ([1, 3, 2, 5], "--seasonal-differences 1", "needs a season"),
        ([1, 3, 2, 5], "--seasonal-differences 1 --period 12", "has 0 values"),
        ([1, -3, 2, 5], "--transform log", "needs positive values"),
        ([1, 3, 2, 5], "--transform boxcox", "Give log, or a power"),
        ([1, 3, 2, 5], "--differences -1", "differences must be a whole number"),
        ([1, 3, 2, 5], "--level 95", "level"),
        ([1, 3, 2, 5], "--with price", "no column 'price' for --with"),
    ],
)
def test_bad_requests(cli, tmp_path, values, flags, words):
    (file := tmp_path / "y.csv").write_text("\n".join(map(str, ["y", *values])))
    outcome = cli("correlogram", file, *flags.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_short_series_gets_its_correlogram_and_no_hint(cli, tmp_path):
    (file := tmp_path / "y.csv").write_text("1\n2\n3\n4\n5\n")
    page = cli("correlogram", file, "--lags", 500).out
    assert re.findall(r"^  \d +(\S+)", page, re.M) == ["0.400", "-0.100", "-0.400", "-0.400"]
    assert "too few values" in page
