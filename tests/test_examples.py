import runpy
import sys

from helpers import ROOT, public_data


def run(name, arguments, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
    return runpy.run_path(ROOT / "examples" / name, run_name="__main__"), capsys.readouterr().out


def test_pandemic(tmp_path, monkeypatch, capsys):
    file = public_data("covid/time_series_covid19_confirmed_global.csv")
    _, out = run("pandemic.py", [file, tmp_path, "--origins", 1], monkeypatch, capsys)
    assert "3 coefficients are not significant at 5%: Ghana ma2, Ghana ma3, South Africa ma2." in out
    assert out.count(" fail. ") == out.count("with backlogs") == out.count("of its interval score") == 3
    assert sorted(path.name for path in tmp_path.iterdir()) == ["figure_1.png", "figure_2.png", "figure_3.png"]


def test_trend_and_sinusoid(monkeypatch, capsys):
    names, out = run("trend_and_sinusoid.py", [], monkeypatch, capsys)
    (found,) = names["analysis"].sinusoids
    assert abs(found.frequency - 0.03) < 0.0002
    line, with_sinusoid, with_arma = (float(row.split()[-1]) for row in out.splitlines()[-3:])
    assert line > with_sinusoid > with_arma
