"""A process written out: its name, its equation and its generating function."""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

from lagwise.process.conventions import ar_at_one
from lagwise.process.notation import DIGITS, Line, over, polynomial_text, shifted, short_text, times, total
from lagwise.process.parameters import Parameters, Terms, exact, negated

if TYPE_CHECKING:
    from lagwise.process.arma import ARMA

Write = Callable[[Fraction], str]


def title(given: Parameters) -> str:
    seasonal = f"({len(given.seasonal_ar)},{len(given.seasonal_ma)})[{given.period}]"
    return f"ARMA({len(given.ar)},{len(given.ma)})" + (seasonal if given.seasonal_ar or given.seasonal_ma else "")


def equation(process: "ARMA", digits: int = DIGITS) -> Line:
    """Term by term, or in the lag operator B if the process is seasonal. The remark gives the mean and Var Z."""

    def write(value: Fraction) -> str:
        return short_text(value, digits)

    given, mean = process._given, exact(process._mean)
    remark = f"with {f'mean {write(mean)} and ' if mean else ''}Var Z = {write(exact(given.sigma2))}"
    if given.seasonal_ar or given.seasonal_ma:
        left = times(*ar_factors(given, "B", write), total(["X[t]", write(-mean)]))
        return Line(f"{left} = {times(*ma_factors(given, 'B', write), 'Z[t]')}", remark)
    past = [write(exact(term)) for term in given.ar], [write(exact(term)) for term in given.ma]
    return Line(difference_equation(write(mean * ar_at_one(given)), *past), remark)


def difference_equation(intercept: str, ar: list[str], ma: list[str]) -> str:
    values = (times(term, f"X[t-{lag}]") for lag, term in enumerate(ar, 1))
    shocks = (times(term, f"Z[{shifted('t', -lag)}]") for lag, term in enumerate(["1", *ma]))
    return f"X[t] = {total([intercept, *values, *shocks])}"


def generating_function(given: Parameters, write: Write) -> str:
    """sigma2 Theta(z) Theta(1/z) / (Phi(z) Phi(1/z))"""
    top = times(write(exact(given.sigma2)), *ma_factors(given, "z", write), *ma_factors(given, "z", write, -1))
    return over(top, times(*ar_factors(given, "z", write), *ar_factors(given, "z", write, -1)))


def ar_factors(given: Parameters, variable: str, write: Write, step: int = 1) -> list[str]:
    return _factors(negated(given.ar), negated(given.seasonal_ar), given.period, variable, write, step)


def ma_factors(given: Parameters, variable: str, write: Write, step: int = 1) -> list[str]:
    return _factors(given.ma, given.seasonal_ma, given.period, variable, write, step)


def _factors(plain: Terms, seasonal: Terms, period: int, variable: str, write: Write, step: int) -> list[str]:
    return [
        polynomial_text(["1", *(write(exact(term)) for term in terms)], variable, stride)
        for terms, stride in ((plain, step), (seasonal, step * period))
    ]
