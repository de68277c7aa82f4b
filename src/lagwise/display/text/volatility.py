"""The GARCH model of a fit's errors as blocks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise.display.blocks import Block, Heading, Table, Words
from lagwise.display.numbers import aligned, significant
from lagwise.display.text.process import formula_view

if TYPE_CHECKING:
    from lagwise.fronts.volatility import Volatility

_DIGITS = 4


def volatility_view(volatility: Volatility) -> list[Block]:
    table = volatility.coefficients[["estimate", "std_error"]]
    rows = [[str(name), *aligned([estimate, error], error)] for name, estimate, error in table.itertuples()]
    omega, alpha, beta = map(significant, (volatility.omega, volatility.alpha, volatility.beta))
    return [
        Heading("Volatility: GARCH(1,1) with Student's t"),
        Words(f"Var Z[t] = {omega} + {alpha}*Z[t-1]^2 + {beta}*Var Z[t-1]"),
        Table(["", "Estimate", "Std. error"], rows),
        Words("The squared errors are an ARMA(1,1), whose autocorrelation is"),
        *formula_view(volatility.process.closed_form("acf"), _DIGITS),
    ]
