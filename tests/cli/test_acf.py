import json
import subprocess
import sys

import pytest
from process import truth


def test_the_report_has_the_formula_the_modes_and_the_table(cli):
    status, out, err = cli("acf", "--ar", 0.5, "--ma", 0.4)
    assert (status, err) == (0, "")
    for text in ("stationary, causal, invertible", "rho(k) = 18/13*0.5^k   for k >= 1", "MA roots: -2.5", "0.692308"):
        assert text in out
    assert "not percentages" in " ".join(out.split())


def test_lists_may_start_with_a_minus_sign_and_hold_fractions(cli):
    data = json.loads(cli("acf", "--ar", "-1/3,-0.25", "--ma", "-1", "--sigma2", "1/2", "--exact", "--json").out)
    gamma = truth.autocovariances(["-1/3", -0.25], [-1], 10, "1/2")
    assert data["exact"]["acvf"] == [str(value) for value in gamma]
    assert truth.error(data["acvf"], gamma) < 1e-15
    assert (data["is_invertible"], data["pi"], data["twin"]) == (False, None, None)
    formula = data["closed_form"]["acvf"]["formula"].partition(" = ")[2]
    assert truth.evaluated(formula, k=3) == pytest.approx(float(gamma[3]), abs=1e-6)


def test_lists_may_be_pasted_from_python(cli):
    data = json.loads(cli("acf", "--ar", "[0.5, -0.2]", "--ma", "[ 0.4  -0.1]", "--ma", 0.3, "--json").out)
    assert (data["ar"], data["ma"]) == ([0.5, -0.2], [0.4, -0.1, 0.3])


def test_a_wide_table_is_cut_between_columns_not_inside_numbers(cli):
    model = ("acf", "--ar", "0.37,0.21", "--ma", 0.43, "--exact")
    words, exact = cli(*model).out.split(), json.loads(cli(*model, "--json").out)["exact"]
    assert words.count("Lag") > 1
    assert [value for column in exact.values() for value in column if value not in words] == []


def test_exact_fractions(cli):
    out = cli("acf", "--ar", "1,-0.25", "--ma", 1, "--exact", "--lags", 2).out
    assert [row.split()[:2] for row in out.splitlines()[-3:]] == [["0", "32/3"], ["1", "28/3"], ["2", "20/3"]]


def test_a_sampling_interval_gives_real_units(cli):
    (mode,) = json.loads(cli("acf", "--ar", "1,-0.5", "--interval", 0.001, "--json").out)["modes"]
    assert (mode["frequency"], mode["half_life"]) == pytest.approx((125, 0.002))


def test_a_seasonal_process_lists_two_seasons(cli):
    data = json.loads(cli("acf", "--seasonal-ar", 0.8, "--period", 12, "--json").out)
    assert data["acf"] == pytest.approx([0.8 ** (k // 12) * (k % 12 == 0) for k in range(25)])


def test_a_yearly_season_stays_readable(cli):
    lines = cli("acf", "--ar", 0.5, "--seasonal-ar", 0.3, "--period", 365, "--lags", 5).out.splitlines()
    assert len(lines) < 70
    assert max(map(len, lines)) <= 80
    assert any("a sum of 184 modes, too long to show" in line for line in lines)


def test_the_twin_and_the_reduced_model_are_shown(cli):
    assert "X[t] = 0.5*X[t-1] + Z[t]   with Var Z = 0.25" in cli("acf", "--ar", 2).out
    out = cli("acf", "--ar", "0.75,-0.125", "--ma", -0.5).out
    assert "the factor 1 - 0.5*B" in out
    assert "X[t] = 0.25*X[t-1] + Z[t] " in out


def test_steps_in_each_format(cli):
    model = ("acf", "--ar", 0.5, "--ma", 0.4, "--steps")
    assert "gamma(0) - 0.5*gamma(1) = 1.36" in cli(*model).out
    assert "G(z) = " in cli(*model, "--route", "generating").out
    assert r"\psi\left(1\right) = 0.4 + 0.5 = 0.9" in cli(*model, "--route", "psi", "--latex").out
    assert json.loads(cli(*model, "--json").out)["steps"][-1]["lines"][0]["formula"] == "rho(k) = 18/13*0.5^k"


def test_latex(cli):
    assert r"\rho\left(k\right) = \frac{18}{13} \cdot 0.5^{k}" in cli("acf", "--ar", 0.5, "--ma", 0.4, "--latex").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--ar 0.7,0.3", "root 1 on the unit circle"),
        ("--ar nan", "Coefficient 1 of ar must be a finite real number"),
        ("--ma 0.5,,0.2", "Coefficient 2 of ma"),
        ("--ar 0.5 --sigma2 -1", "must be positive, not -1"),
        ("--ar 0.5 --lags -1", "--lags must be a whole number from 0"),
        ("--ar 0.5 --interval 0", "interval must be a positive"),
        ("--seasonal-ma 0.5", "need a period"),
        ("--ar 0.5 --route other", "route must be one of"),
        ("--ar 0.5 --latex --json", "Give one"),
    ],
)
def test_bad_input(cli, arguments, message):
    status, out, err = cli("acf", *arguments.split())
    assert (status, out) == (2, "")
    assert message in err


def test_no_heavy_library_is_loaded():
    code = (
        "import sys; from lagwise.cli.app import app; app(['acf', '--ar', '0.5', '--steps'], standalone_mode=False); "
        "print({'pandas', 'matplotlib', 'sympy', 'scipy'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines()[-1] == "set()"
