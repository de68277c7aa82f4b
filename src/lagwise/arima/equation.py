"""A fitted model written out: how the series y becomes the stationary X, and the recursion of X."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from lagwise._base.front import core_of
from lagwise.process.writing.equation import equation
from lagwise.process.writing.notation import MORE, Line, decimal_text, over, power, times, total
from lagwise.terms.of_time import Trend, Waves

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.arima.specification import Specification


# A regressor's name that can stand in a formula: a plain word that is none of the equation's own symbols.
_WORD = re.compile(
    r"(?!([yXZNBt]|r_\d+|events|calendar|sinusoids)$)[A-Za-z][A-Za-z0-9]{0,19}(_([A-Za-z]{1,12}|\d{1,4})){0,2}",
    re.ASCII,
)


def lines(fit: Arima, digits: int = 4, most: int | None = None) -> list[Line]:
    """The regression, the differencing and the recursion. `most` limits the terms of each sum."""
    specification, y = fit.specification, _transformed(fit.specification)
    recursion = equation(core_of(fit.process), digits, most=most)
    d, seasonal_d = specification.differences
    differences = [power("1 - B", d), power(f"1 - B^{specification.period}", seasonal_d)]
    shift = "where B shifts back one step" if d or seasonal_d else ""
    terms, remarks = _regression(fit, digits, most)
    if not terms:
        definition = times(*differences, y)
        return [recursion] if definition == "y[t]" else [Line(f"X[t] = {definition}", shift), recursion]
    where = f"where {', '.join(remarks)}" if remarks else ""
    regression = Line(f"{y} = {total([*terms, 'N[t]' if shift else 'X[t]'])}", where)
    return (
        [regression, Line(f"X[t] = {times(*differences, 'N[t]')}", shift), recursion]
        if shift
        else [regression, recursion]
    )


def _regression(fit: Arima, digits: int, most: int | None) -> tuple[list[str], list[str]]:
    """Its terms but the constant, which is the mean of X, and what their symbols mean."""
    specification, names = fit.specification, fit.specification.regressors
    symbols = [name if _WORD.fullmatch(name) else f"r_{number}" for number, name in enumerate(names, 1)]
    columns = (
        Trend(specification.powers).formulas,
        Waves(specification.sinusoids).formulas,
        [f"{each}[t]" for each in symbols],
    )
    slopes = iter(fit.slopes)
    trend, waves, regressors = (
        [times(decimal_text(next(slopes), digits), each) for each in group] for group in columns
    )
    del trend[: specification.constant]
    if most is not None and 2 * len(waves) > most:  # each is twice as long as another term
        waves = ["sinusoids[t]"]
    if most is not None and len(regressors) > most:
        regressors[most:] = [MORE]
    terms = [*trend, *waves, *regressors]
    if len(specification.extra_terms) > bool(specification.events):
        terms.append("calendar[t]")
    if specification.events:
        terms.append("events[t]")
    remarks = [f"{symbol} is {name}" for symbol, name in zip(symbols[:most], names, strict=False) if symbol != name]
    if trend or (waves and waves != ["sinusoids[t]"]):
        remarks.append("t counts from 1")
    return terms, remarks


def _transformed(specification: Specification) -> str:
    if not specification.power:
        return "y[t]" if specification.power is None else "log(y[t])"
    exponent = decimal_text(specification.power)
    return over(f"y[t]^{exponent} - 1", exponent)
