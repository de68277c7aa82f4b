import json

import pytest
from process import truth


def test_the_overview_has_both_general_forms_and_both_relations(cli):
    status, out, _ = cli("formula", 2, 3)
    assert status == 0
    for text in (
        "m(0)*g(k) + m(1)*(g(k-1) + g(k+1))",
        "d_2*a_2^k   for k >= 2",
        "for k >= 4",
        "gamma_4(k) = gamma_3(k)",
    ):
        assert text in out
    assert max(map(len, out.splitlines())) <= 80


def test_a_wrapped_formula_can_be_pasted_and_used(cli):
    _, gamma, rho = " ".join(cli("formula", 2, 2, "--lag", 3).out.split()).replace("rho(3)", "").split(" = ")
    names = {"phi_1": 0.5, "phi_2": 0.25, "theta_1": 0.5, "theta_2": 0.5, "sigma2": 1}
    expected = truth.autocovariances([0.5, 0.25], [0.5, 0.5], 3)
    assert truth.evaluated(gamma, **names) == pytest.approx(float(expected[3]))
    assert truth.evaluated(rho, **names) == pytest.approx(float(expected[3] / expected[0]))


def test_json_and_latex(cli):
    data = json.loads(cli("formula", 1, 0, "--lag", 2, "--json").out)
    assert (data["acf"], data["valid_from"], data["relation_from"]) == ("phi_1^2", 0, 1)
    assert r"\rho\left(2\right) = \phi_{1}^{2}" in cli("formula", 1, 0, "--lag", 2, "--latex").out
    assert cli("formula", 1, 1, "--latex").out.startswith(r"\begin{aligned}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("40 1", "from 0 to 8, not 40"), ("1 25", "from 0 to 24"), ("3 1 --lag 500", "up to 60"), ("1 x", "Q must be")],
)
def test_bad_input(cli, arguments, message):
    status, out, err = cli("formula", *arguments.split())
    assert (status, out) == (2, "")
    assert message in err
