"""What is printed, read back as a user would."""

import re
from xml.etree import ElementTree

import pytest
from matplotlib.mathtext import MathTextParser
from process import truth

from lagwise import ARMA
from lagwise.display.terminal import plain
from lagwise.display.text.process import equation_view, formula_view
from lagwise.process.writing.notation import Line, wrapped
from lagwise.process.writing.typeset import latex, mathml

MODELS = {name: ARMA(*model) for name, model in truth.HARD.items()} | {
    name: ARMA(**truth.FITTED[name]) for name in ("monthly", "weekly", "at the circle")
}


def printed_formula(text):
    """(the right side, the first lag at which it holds, the rest of the text)"""
    match = re.search(r"\w+\(k\) = (.*?) for k >= (\d+)(.*)", " ".join(text.split()))
    return match[1], int(match[2]), match[3]


@pytest.mark.parametrize("name", MODELS)
def test_a_printed_formula_has_the_digits_to_be_used(name):
    form = MODELS[name].closed_form()
    formula, first, rest = printed_formula(str(form))
    for k in (first + lag for lag in (0, 1, 7, 60, 10**4, 10**9)):
        assert truth.evaluated(formula, k=k) == pytest.approx(form(k), abs=1e-6 * form(0))
    early = [float(truth.evaluated(value)) for value in re.findall(r"gamma\(\d+\) = (\S+)", rest)]
    assert early == pytest.approx(form(range(first)), abs=1e-6 * form(0))


@pytest.mark.parametrize(
    ("process", "text"),
    [
        (ARMA([0.5], [0.4]), "rho(k) = 18/13*0.5^k for k >= 1 rho(0) = 1"),
        (ARMA([1, -0.25], [1]), "rho(k) = (1 + 0.75*k)*0.5^k for k >= 0"),
        (ARMA([-0.7]), "rho(k) = (-0.7)^k for k >= 0"),
        (ARMA(ma=[0.5]), "rho(k) = 0 for k >= 2 rho(0) = 1 rho(1) = 0.4"),
        (ARMA(seasonal_ar=[0.8], period=12), "0 unless the lag is a multiple of 12, and: rho(12*k) = 0.8^k"),
    ],
)
def test_textbook_formulas_look_like_the_textbooks(process, text):
    assert text in " ".join(str(process.closed_form("acf")).split())


@pytest.mark.parametrize("name", truth.FITTED)
def test_the_short_form_is_right_or_says_that_it_is_too_long(name):
    process = ARMA(**truth.FITTED[name])
    form = process.closed_form("acf")
    text = plain(formula_view(form, 4, most=3))
    assert len(text.splitlines()) <= 7
    assert len(plain(equation_view(process, 4, most=6)).splitlines()) <= 4
    assert len(form._repr_latex_()) < 4000
    formula, first, rest = printed_formula(text)
    if len(form.modes) > 3:
        assert formula == "..."
        assert f"a sum of {len(form.modes)} modes, too long to show" in rest
    else:
        for k in range(first, first + 30):
            assert truth.evaluated(formula, k=k) == pytest.approx(form(k), abs=1e-4)


def test_the_short_form_keeps_the_largest_early_values():
    form = ARMA(ma=[0.1], seasonal_ma=[-0.6], period=12).closed_form("acf")
    text = plain(formula_view(form, most=2))
    assert re.findall(r"rho\((\d+)\)", text) == ["0", "1", "12"]
    assert "and 2 smaller, not shown" in text


def test_rounding_never_puts_a_root_on_the_circle():
    process = ARMA(**truth.FITTED["at the circle"])
    assert "*0.99999999" in plain(formula_view(process.closed_form("acf"), 3))
    first, second, ma = re.findall(r"([\d.]+)\*", plain(equation_view(process, 3)))
    printed = ARMA([first, f"-{second}"], [f"-{ma}"])
    assert printed.is_causal
    assert printed.is_invertible


def test_the_model_equation():
    assert "X[t] = 1 + 0.5*X[t-1] + Z[t] - 1/3*Z[t-2]" in str(ARMA([0.5], [0, "-1/3"], mean=2))
    seasonal = ARMA([-0.5], [-0.4], seasonal_ar=[0, 0.3], period=12, mean=-2)
    assert "(1 + 0.5*B)*(1 - 0.3*B^24)*(X[t] + 2) = (1 - 0.4*B)*Z[t]" in str(seasonal)
    assert ARMA([0.5])._repr_latex_().startswith(r"$\displaystyle X_{t} = 0.5\,X_{t - 1} + Z_{t}")


@pytest.mark.parametrize("width", [20, 34, 60])
def test_wrapping_loses_nothing_and_keeps_short_brackets_whole(width):
    formula = "g(k) = sigma2*(1 - phi_2)*(1 + theta_1^2)/((1 + phi_2)*(1 - phi_1)) + 2*0.5^k*cos(3*k - 1)"
    rows = wrapped(Line(formula, "for k >= 1"), width)
    assert "".join("".join(rows).split()) == "".join(f"{formula} for k >= 1".split())
    assert any("(1 - phi_2)" in row for row in rows)
    assert max(map(len, rows)) <= max(width, 30)


def test_latex_and_mathml():
    formula = "rho(k) = 18/13*(-0.5)^(k-1) - 2e-9*cos(theta_1*k) + ..."
    assert latex(formula) == (
        r"\rho\left(k\right) = \frac{18}{13}\,\left(-0.5\right)^{k - 1}"
        r" - 2 \cdot 10^{-9}\,\cos\left(\theta_{1}\,k\right) + \cdots"
    )
    assert MathTextParser("path").parse(f"${latex(formula)}$").width > 0
    tree = ElementTree.fromstring(f"<math>{mathml(formula)}</math>")
    assert "".join(tree.itertext()) == "ρ(k)=1813(−0.5)k−1−2⋅10−9cos(θ1k)+⋯"
