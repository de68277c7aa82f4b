"""Events and effects are named wherever a model is shown."""

import json

import numpy as np
import pandas as pd
import pytest

import lagwise as lw

PRICE = "_$price$ <b>"


@pytest.fixture(scope="module")
def table():
    random, times = np.random.default_rng(0), pd.date_range("2010", periods=126, freq="MS")
    price = random.standard_normal(126)
    y = 50 - 3 * price + 20 * (times >= "2016-03") + 30 * (times == "2013-07-01") + random.standard_normal(126)
    return pd.DataFrame({"sales": np.where(np.arange(126) < 120, y, np.nan), PRICE: price}, times)


@pytest.fixture(scope="module")
def analysis(table):
    return lw.analyze(table.sales[:120], regressors=table[[PRICE]][:120], future_regressors=table[[PRICE]][120:])


@pytest.mark.parametrize("part", ["model", "choice", None])
def test_in_text_and_in_a_notebook(analysis, part):
    result = getattr(analysis, part) if part else analysis
    for text, price in ((str(result), PRICE), (result._repr_html_(), "_$price$ &lt;b&gt;")):
        assert [name for name in ("shift at 2016-03", "outlier at 2013-07", price) if name not in text] == []


@pytest.mark.parametrize("part", ["model", "choice", "forecast", None])
def test_on_figures(analysis, part, tmp_path):
    figure = lw.plot(getattr(analysis, part) if part else analysis, tmp_path / "figure.svg")
    assert {text.get_text().strip() for text in figure.axes[0].texts} == {"shift at 2016-03", "outlier at 2013-07"}
    marks = {line.get_label(): line.get_ydata() for line in figure.axes[0].lines}
    assert marks["Outlier"] == pytest.approx([analysis.model.fill()["value"]["2013-07-01"]])
    if part != "forecast":
        (key,) = figure.axes[1].get_legend().get_texts()
        assert (key.get_text().strip(), key.get_parse_math()) == (PRICE, False)


def test_the_effects_panel_draws_what_a_regressor_adds(analysis, table):
    drawn, price = lw.plot(analysis, panel="effects").axes[0].lines[-1].get_ydata(), table[PRICE][:120]
    slope = analysis.model.coefficients.loc[PRICE, "estimate"]
    assert drawn == pytest.approx((slope * (price - price.median())).to_numpy())


def test_on_the_page_in_the_report_and_in_the_json(cli, table, tmp_path):
    table.to_csv(file := tmp_path / "sales.csv")
    flags = ("analyze", file, "--regressors", PRICE)
    page, result = cli(*flags, "--html", tmp_path / "report.html").out, json.loads(cli(*flags, "--json").out)
    places = [page.index(part) for part in ("Verdict", "shift at 2016-03", PRICE, "Equation", "Forecast of")]
    assert places == sorted(places)
    assert "--event none" in page
    assert "<h2>Events and effects</h2>" in (tmp_path / "report.html").read_text("utf-8")
    found = [(each["time"], each["kind"], each["effect"]) for each in result["events"]]
    assert found == [("2013-07", "outlier", pytest.approx(30, abs=3)), ("2016-03", "shift", pytest.approx(20, abs=1))]
    assert [(each["name"], each["effect"]) for each in result["effects"]] == [(PRICE, pytest.approx(-3, abs=0.3))]


def test_the_page_lists_as_many_regressors_as_it_has_room_for():
    random = np.random.default_rng(0)
    y, columns = random.standard_normal(100), random.standard_normal((130, 9))
    short, long = (
        str(lw.analyze(y, (0, 0, 0), regressors=columns[:100], future_regressors=columns[100:], horizon=horizon))
        for horizon in (2, 30)
    )
    assert "\nx9 " in short
    assert "\nx9 " not in long
    assert "and 5 others" in long
