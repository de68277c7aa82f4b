"""A fitted model written out: how the series y becomes the stationary X, and the recursion of X."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise._base.front import core_of
from lagwise.process.writing.equation import equation
from lagwise.process.writing.notation import MORE, Line, decimal_text, over, power, times, total

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.arima.specification import Specification


def lines(fit: Arima, digits: int = 4, most: int | None = None) -> list[Line]:
    """Regressors appear as r_1, r_2, ..., and their names only in a remark. `most` limits the terms of each sum."""
    specification = fit.specification
    recursion = equation(core_of(fit.process), digits, most=most)
    formulas = [formula for term in specification.terms for formula in term.formulas]
    columns = list(zip(fit.slopes, formulas, strict=True))[specification.constant :]
    terms = [times(decimal_text(-slope, digits), column) for slope, column in columns]
    if most is not None and len(terms) > most:
        terms[most:] = [MORE]
    d, seasonal_d = specification.differences
    differences = [power("1 - B", d), power(f"1 - B^{specification.period}", seasonal_d)]
    definition = times(*differences, total([_transformed(specification), *terms]))
    if definition == "y[t]":
        return [recursion]
    remarks = [f"r_{number} is {name}" for number, name in enumerate(specification.regressors[:most], 1)]
    if len(specification.powers) > specification.constant or specification.sinusoids:
        remarks.append("t counts from 1")
    if d or seasonal_d:
        remarks.append("B shifts back one step")
    return [Line(f"X[t] = {definition}", f"where {', '.join(remarks)}" if remarks else ""), recursion]


def _transformed(specification: Specification) -> str:
    if not specification.power:
        return "y[t]" if specification.power is None else "log(y[t])"
    exponent = decimal_text(specification.power)
    return over(f"y[t]^{exponent} - 1", exponent)
