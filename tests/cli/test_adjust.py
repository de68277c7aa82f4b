"""`lagwise adjust`, and how a decomposition is shown."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import lagwise as lw

AIRLINE = ("adjust", "example:elnino", "--from", 2001, "--order", "0,1,1", "--seasonal", "0,1,1", "--transform", "log")


@pytest.fixture(scope="module")
def parts():
    return lw.decompose(lw.fit(lw.example("elnino")["2001":], (0, 1, 1), seasonal=(0, 1, 1, 12), transform="log"))


def test_the_page_has_the_latest_values_the_models_and_the_findings(cli, parts):
    outcome = cli(*AIRLINE)
    last = next(line for line in outcome.out.splitlines() if line.startswith("2010-12")).split()
    assert float(last[3]) == pytest.approx(parts.adjusted.iloc[-1], abs=0.01)
    for words in ("trend * season * irregular", "(1 - B)^2*T[t]", "will revise the last step", "No season of 12 steps"):
        assert words in " ".join(outcome.out.split())


def test_the_table_is_that_of_python(cli, parts):
    table = pd.read_csv(io.StringIO(cli(*AIRLINE, "--output", "-", "--level", 0.8).out))
    assert list(table) == ["time", *parts.table()]
    np.testing.assert_allclose(table.drop(columns="time"), parts.table(0.8))


def test_json_is_strict_and_marks_gaps(cli, tmp_path):
    y = lw.example("elnino")[-60:].copy()
    y.iloc[10] = np.nan
    y.to_csv(tmp_path / "y.csv")
    data = json.loads(cli("adjust", tmp_path / "y.csv", "--json").out, parse_constant=pytest.fail)
    assert data["n"] == 59
    assert data["series"]["adjusted"][10] is None
    assert data["series"]["trend"] == pytest.approx(lw.decompose(y).trend.tolist())
    assert data["components"]["seasonal"]["differencing"] == [1] * 12


def test_the_figure_and_the_page_keep_a_name_as_text(cli, tmp_path):
    lw.example("elnino")[-60:].rename("<b>$x^$").to_csv(tmp_path / "y.csv")
    outcome = cli("adjust", tmp_path / "y.csv", "--plot", tmp_path / "y.svg", "--html", tmp_path / "y.html")
    assert outcome.status == 0
    page = (tmp_path / "y.html").read_text("utf-8")
    assert "&lt;b&gt;$x^$" in page
    assert "<b>$" not in page
    assert (tmp_path / "y.svg").stat().st_size > 0


def test_the_figure_draws_the_parts(parts):
    lines = {line.get_label(): line.get_ydata() for line in lw.plot(parts, panel="adjusted").axes[0].lines}
    np.testing.assert_allclose(lines["Adjusted"], parts.adjusted)
    np.testing.assert_allclose(lines["Trend"], parts.trend)


@pytest.mark.parametrize(
    ("flags", "message"),
    [(("--level", 95), "--level"), (("--json", "--output", "-"), "standard output"), (("--bounds", "0,1"), "--bounds")],
)
def test_bad_options_are_refused(cli, flags, message):
    outcome = cli("adjust", "example:elnino", *flags)
    assert outcome.status == 2
    assert message in outcome.err
