import re

import pytest

from lagwise.display.blocks import Formulas
from lagwise.display.html.blocks import render
from lagwise.display.html.maths import pieces
from lagwise.process.writing.notation import Line


def texts(formula):
    return [re.sub("<[^>]*>", "", piece) for piece in pieces(formula)]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("X[t] = -0.5*X[t-1] + Z[t]", ["Xt", "=−0.5Xt−1", "+Zt"]),
        ("rho(k) = (1 + k)/(2 - k)", ["ρ(k)", "=1+k2−k"]),
        ("y = (-0.123456 + 0.654321*B)*Z", ["y", "=(−0.123456", "+0.654321B)Z"]),
        ("y = 0.1234567*0.7654321^k*cos(k)", ["y", "=0.1234567⋅0.7654321k", "⋅cos(k)"]),
    ],
)
def test_a_formula_breaks_between_terms_and_long_factors_only(formula, expected):
    assert texts(formula) == expected


def test_a_regressor_named_like_a_symbol_keeps_its_name():
    blocks = [
        Formulas([Line("X = 1", "where r_1 is gamma >= 2")], literal=True),
        Formulas([Line("X = 1", "for k >= 2")]),
    ]
    page = render("fragment.html", blocks=blocks)
    assert "where r₁ is gamma &gt;= 2" in page
    assert "for k ≥ 2" in page
