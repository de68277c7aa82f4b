import json

import pytest

import lagwise as lw


def test_plot_and_html_leave_the_printed_result_alone(cli, tmp_path):
    figure, page = tmp_path / "a.svg", tmp_path / "a.html"
    done = cli("acf", "--ar", 0.5, "--lags", 3, "--route", "psi", "--json", "--plot", figure, "--html", page)
    assert (done.status, json.loads(done.out)["acf"][1]) == (0, 0.5)
    assert "Partial autocorrelation" in figure.read_text("utf-8")
    steps = len(lw.ARMA([0.5]).steps("psi")._core)
    derivation = page.read_text("utf-8").partition("<h2>Derivation</h2>")[2]
    assert f"<p>{steps}. " in derivation
    assert f"<p>{steps + 1}. " not in derivation


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--plot", "a.gif", "--html", "a.html"], ".png, .svg or .pdf"),
        (["--plot", "a.png", "--html", "absent/a.html"], "does not exist"),
        (["--plot", "a.svg", "--html", "./a.svg"], "would overwrite the file of --plot"),
        (["--html", "-"], "cannot write to standard output"),
    ],
)
def test_a_bad_place_is_refused_before_anything_is_written(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    done = cli("acf", "--ar", 0.5, *arguments)
    assert (done.status, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.err
