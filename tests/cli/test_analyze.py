import io
import json
import os
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import public_data

import lagwise as lw

SUNSPOTS = ("analyze", "example:sunspots", "--order", "2,0,0")


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def sales(tmp_path):
    """60 months with a gap, a price, and the prices of three more months."""
    price = np.random.default_rng(0).normal(10, 1, 63).round(3)
    values = np.r_[100 - 5 * price[:60] + lw.ARMA(ar=[0.5]).simulate(60, seed=1), [np.nan] * 3].round(3)
    values[20] = np.nan
    table = pd.DataFrame({"month": pd.date_range("2015-01-01", periods=63, freq="MS"), "sales": values, "price": price})
    table.to_csv(tmp_path / "sales.csv", index=False)
    return tmp_path / "sales.csv"


# The coefficients are Table 1 of Nkansah, Gyamu-Atta and Nkansah; the log-likelihoods are the public data's references.
@pytest.mark.parametrize(
    ("country", "ar", "ma", "loglik"),
    [
        ("Ghana", [0.9560], [-0.9326, 0.0248, 0.0250, 0.1373], -5594.599),
        ("Nigeria", [0.9798], [-0.8707, 0.1318], -5623.539),
        ("South Africa", [1.2075, -0.2210], [-0.5621, -0.1051], -7274.905),
    ],
)
def test_the_papers_table(cli, country, ar, ma, loglik):
    file = public_data("covid/time_series_covid19_confirmed_global.csv")
    options = ("--cumulative", "--to", "2022-03-31", "--order", f"{len(ar)},0,{len(ma)}", "--json")
    outcome = cli("analyze", file, "--series", country, *options)
    result = strict(outcome.out)
    assert result["n"] == 799
    assert result["model"]["ar"] + result["model"]["ma"] == pytest.approx(ar + ma, abs=0.01)
    assert result["model"]["loglik"] == pytest.approx(loglik, abs=0.005)
    assert min(result["forecast"]["lower"]) == 0
    assert "cut at 0" in outcome.err
    assert country != "Ghana" or "279 counts of 0" in outcome.err


@pytest.mark.parametrize(("example", "steps"), [("elnino", 12), ("sunspots", 6)])
def test_the_page_leads_with_the_answer_and_fits_a_screen(cli, example, steps):
    page = cli("analyze", f"example:{example}").out
    lines = page.splitlines()
    assert lines[0].startswith(f"{example}: ")
    assert lines[1].startswith("Best model: ARIMA")
    assert lines[2].startswith("Verdict: The model passes")
    places = [page.index(part) for part in ("X[t] =", "Std. error", "rho(k) =", "Forecast of")]
    assert places == sorted(places)
    assert len(re.findall(r"^20\d\d(-\d\d)? +[\d.]+ ", page, re.M)) == steps
    assert len(lines) <= 42


def test_full_has_all_that_the_page_leaves_out(cli):
    result = strict(cli("analyze", "example:elnino", "--horizon", 70, "--json").out)
    page = " ".join(cli("analyze", "example:elnino", "--horizon", 70, "--full").out.split())
    said = [each["summary"] for each in result["check"]["findings"]] + result["notes"] + result["forecast"]["notes"]
    parts = [*said, *result["forecast"]["time"], result["choice"]["candidates"][0]["model"], "AICc", "(o) model"]
    assert [part for part in parts if part not in page] == []
    assert "nan" not in page


def test_totals_and_volatility_are_on_the_page_and_in_the_json(cli):
    flags = (*SUNSPOTS, "--variance", "garch", "--totals", 5, "--horizon", 10)
    page, result = cli(*flags).out, strict(cli(*flags, "--json").out)
    assert "Forecast of 2 totals of 5 steps" in page
    assert f"{result['volatility']['alpha']:.4g}*Z[t-1]^2" in page
    assert (result["forecast"]["totals"], result["forecast"]["time"]) == (5, ["2009", "2014"])


def test_json_agrees_with_the_library(cli):
    result = strict(cli(*SUNSPOTS, "--json", "--lags", 5, "--horizon", 4, "--level", 0.8, "--origins", 3).out)
    y = lw.example("sunspots")
    fit = lw.fit(y, (2, 0, 0))
    model = result["model"]
    assert (result["n"], model["order"], model["ma"]) == (309, [2, 0, 0], [])
    assert [*model["ar"], model["mean"], model["sigma2"]] == [*fit.process.ar, fit.process.mean, fit.sigma2]
    assert result["acf"]["sample"] == pytest.approx(lw.acf(y, 5).values)
    assert result["acf"]["model"] == pytest.approx(fit.process.acf(5))
    assert result["forecast"]["time"] == ["2009", "2010", "2011", "2012"]
    for name, column in fit.forecast(4).table(0.8).items():
        assert result["forecast"][name] == list(column)
    assert result["backtest"]["model"]["mae"] == pytest.approx(lw.backtest(fit, 4, origins=3).mae)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--order [1,3],0,0 --fix ar1=0.5,mean=23", {"order": ([1, 3], 0, 0), "fixed": {"ar1": 0.5, "mean": 23}}),
        ("--order (1,0,0) --seasonal 0,1,1", {"order": (1, 0, 0), "seasonal": (0, 1, 1, 12)}),
        ("--order 1,0,0 --trend 1 --sinusoids 12:2,40", {"order": (1, 0, 0), "trend": 1, "sinusoids": {12: 2, 40: 1}}),
        ("--order 0,1,1 --constant --transform 0.5", {"order": (0, 1, 1), "constant": True, "transform": 0.5}),
        ("--order 3,0,0 --no-constant --method burg", {"order": (3, 0, 0), "constant": False, "method": "burg"}),
        ("--order auto,0,1 --period 1 --max-order 2", {"order": (None, 0, 1), "period": 1, "max_order": 2}),
        ("--stationary --bootstrap", {"stationary": True, "bootstrap": True}),
    ],
)
def test_flags_mean_what_the_keywords_do(cli, flags, options):
    result = strict(cli("analyze", "example:elnino", *flags.split(), "--json").out)
    expected = lw.analyze(lw.example("elnino"), **options)
    assert result["model"]["equation"] == expected.model.equation
    assert result["forecast"]["upper"] == list(expected.table["upper"])


def test_regressors_take_their_future_from_the_file_and_gaps_are_filled(cli, sales, tmp_path):
    options = ("--column", "sales", "--regressors", "price", "--order", "1,0,0", "--fill", tmp_path / "filled.csv")
    forecast = pd.read_csv(io.StringIO(cli("analyze", sales, *options, "--output", "-").out))
    table, filled = pd.read_csv(sales), pd.read_csv(tmp_path / "filled.csv")
    assert list(forecast) == ["time", "mean", "median", "lower", "upper"]
    assert list(forecast["time"]) == list(table["month"][60:])
    assert forecast["median"].to_numpy() == pytest.approx(100 - 5 * table["price"][60:].to_numpy(), abs=2)
    assert list(filled.index[filled["filled"]]) == list(filled.index[filled["std_error"] > 0]) == [20]
    assert filled["value"][20] == pytest.approx(100 - 5 * table["price"][20], abs=3)


@pytest.mark.parametrize("order", ["2,0,0", "auto"])
def test_a_saved_model_forecasts_from_new_data(cli, tmp_path, order):
    saved = tmp_path / "model.json"
    first = strict(cli("analyze", "example:sunspots", "--order", order, "--to", 1990, "--save", saved, "--json").out)
    expected = lw.load(saved).append(lw.example("sunspots").iloc[291:]).forecast(3).median
    again = ("analyze", "example:sunspots", "--from", 1991, "--load", saved, "--save", saved, "--horizon", 3, "--json")
    second = strict(cli(*again).out)
    assert (second["n"], second["model"]["ar"]) == (309, first["model"]["ar"])
    assert second["forecast"]["median"] == pytest.approx(expected.to_numpy())
    assert lw.load(saved).forecast(3).median.to_numpy() == pytest.approx(expected.to_numpy())


def test_a_figure_and_a_report_are_written(cli, tmp_path):
    assert cli(*SUNSPOTS, "--plot", tmp_path / "a.svg", "--html", tmp_path / "a.html").status == 0
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")
    assert "ARIMA(2,0,0)" in (tmp_path / "a.html").read_text("utf-8")


def test_a_name_stays_text(cli, sales):
    name = "<b>x</b> [/red] $x_{$"
    pd.read_csv(sales).rename(columns={"sales": name, "price": "[bold]p"}).to_csv(sales, index=False)
    page = cli("analyze", sales, "--column", name, "--regressors", "[bold]p", "--order", "1,0,0", "--full").out
    assert page.startswith(f"{name}: 59 values and 1 missing")
    assert "\n[bold]p " in page


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (None, "", "data.csv"),
        ("", "", "empty"),
        ("name\nx\ny\nz\n", "", "number"),
        ("t,y\n1,1\n2,inf\n3,2\n4,5\n5,3\n", "", "inf"),
        ("t,y\n1,1\n2,4\n3,2\n", "--order 2,0,2", "needs at least 7 observed values"),
        ("unique_id,ds,y\nGhana,1,1\nGhana,2,3\nTogo,1,2\nTogo,2,2\n", "--series Gana", "Ghana"),
    ],
)
def test_bad_files(cli, tmp_path, content, flags, words):
    if content is not None:
        (tmp_path / "data.csv").write_text(content)
    outcome = cli("analyze", tmp_path / "data.csv", *flags.split())
    assert (outcome.status, outcome.out, outcome.err.count("Error: ")) == (2, "", 1)
    assert words in outcome.err.partition("Error: ")[2]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        *((f"--order={order}", "--order must be") for order in ("1,0", "1,0,x", "-1,0,1", "1.5,0,1", "1,,0,1", "")),
        ("--seasonal 0,1", "--seasonal must be"),
        ("--period week", "--period must be"),
        ("--transform ln", "--transform must be"),
        ("--sinusoids 12:", "--sinusoids must be"),
        ("--order 1,0,0 --fix ar1", "--fix must be"),
        ("--method burg", "Give the order in full"),
        ("--level 95", "Write 0.95"),
        ("--output - --json", "both write to standard output"),
        ("--html -", "cannot write to standard output"),
        ("--output a.csv --horizon 0", "asks for none"),
        ("--output nowhere/a.csv", "does not exist"),
        ("--save .", "is a folder"),
        ("--plot a.jpg", ".png, .svg or .pdf"),
        ("--output a.csv --fill ./a.csv", "would overwrite the file of --output"),
        ("--output ./sales.csv", "would overwrite the file of the input"),
        ("--html link.csv", "would overwrite the file of the input"),
        ("--load sales.csv", "not a file that lagwise saved"),
    ],
)
def test_bad_options_are_refused_before_the_file_is_read(cli, sales, monkeypatch, flags, words):
    monkeypatch.chdir(sales.parent)
    os.link(sales, "link.csv")
    before = sales.read_bytes()
    outcome = cli("analyze", sales, *flags.split())
    assert (outcome.status, outcome.out, outcome.err[:7]) == (2, "", "Error: ")
    assert words in outcome.err
    assert (sorted(os.listdir()), sales.read_bytes()) == (["link.csv", "sales.csv"], before)


@pytest.mark.parametrize(
    "flags",
    [
        "--order 2,0,0 --to 1990 --lags 12",
        "--order [1,9],0,0 --fix ar1=0.5 --no-counts --event outlier:1956..1957",
        "--order 9,0,0 --horizon 3 --level 0.8",
        "--stationary --max-order 1",
    ],
)
def test_advice_is_a_whole_command_that_mends_what_it_names(cli, tmp_path, flags):
    file = tmp_path / "sun's spots.csv"
    lw.example("sunspots").to_csv(file)
    first = strict(cli("analyze", file, *flags.split(), "--json").out)
    (command,) = re.findall(r"^  lagwise (.*)", cli("analyze", file, *flags.split()).out, re.M)
    second = strict(cli(*shlex.split(command), "--json").out)
    named = {each["name"] for each in first["check"]["findings"] if each["advice"].endswith(command)}
    before, after = (
        {x["name"] for x in each["check"]["findings"] if x["outcome"] == "fail"} for each in (first, second)
    )
    assert named
    assert after == before - named
    assert (second["end"], second["forecast"]["time"]) == (first["end"], first["forecast"]["time"])
    assert ("--event" in command) == ("--event" in flags)
