"""A process written out: its name, its equation and its generating function."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from lagwise.process.conventions import ar_at_one
from lagwise.process.exact.polynomials import is_stable, lag_polynomial
from lagwise.process.parameters import Definition, Parameters, Terms, exact
from lagwise.process.writing.notation import DIGITS, MORE, Line, over, power, short_text, times, total

_FLOAT_DIGITS = 17


def title(given: Parameters) -> str:
    seasonal = f"({len(given.seasonal_ar)},{len(given.seasonal_ma)})[{given.period}]"
    return f"ARMA({len(given.ar)},{len(given.ma)})" + (seasonal if given.seasonal_ar or given.seasonal_ma else "")


def equation(process: Definition, digits: int = DIGITS, *, most: int | None = None) -> Line:
    """Term by term, or in the lag operator B if the process is seasonal. The remark gives the mean and Var Z.

    `most` limits the terms shown of each polynomial, and "..." stands for the rest.
    """
    given, mean = process.given, exact(process.mean)
    intercept = short_text(mean * ar_at_one(given), digits)
    differing = f" (intercept {intercept})" if given.ar or given.seasonal_ar else ""
    level = f"mean {short_text(mean, digits)}{differing} and " if mean else ""
    remark = f"with {level}Var Z = {short_text(exact(given.sigma2), digits)}"
    ar, ma, seasonal_ar, seasonal_ma = (
        _written(terms, sign, digits, most) for terms, sign in zip(given[:4], (-1, 1, -1, 1), strict=True)
    )
    if not seasonal_ar and not seasonal_ma:
        return Line(difference_equation(intercept, ar, ma), remark)
    left = times(*_factors(ar, seasonal_ar, given.period, "B", -1), total(["X[t]", short_text(-mean, digits)]))
    return Line(f"{left} = {times(*_factors(ma, seasonal_ma, given.period, 'B', 1), 'Z[t]')}", remark)


def difference_equation(intercept: str, ar: Sequence[str], ma: Sequence[str]) -> str:
    values = _terms(ar, lambda lag: f"X[t-{lag}]")
    shocks = _terms(ma, lambda lag: f"Z[t-{lag}]")
    return f"X[t] = {total([intercept, *values, 'Z[t]', *shocks])}"


def generating_function(given: Parameters, write: Callable[[Fraction], str]) -> str:
    """sigma2 Theta(z) Theta(1/z) / (Phi(z) Phi(1/z))"""
    ar, ma, seasonal_ar, seasonal_ma = ([write(exact(term)) for term in terms] for terms in given[:4])
    top = [factor for step in (1, -1) for factor in _factors(ma, seasonal_ma, given.period, "z", 1, step)]
    bottom = [factor for step in (1, -1) for factor in _factors(ar, seasonal_ar, given.period, "z", -1, step)]
    return over(times(write(exact(given.sigma2)), *top), times(*bottom))


def _written(terms: Terms, sign: int, digits: int, most: int | None) -> list[str]:
    """Coefficients get more digits where rounding would carry a root to the unit circle, or across it."""
    values = [exact(term) for term in terms]
    if most is not None and sum(map(bool, values)) > most:
        return [*(short_text(value, digits) for value in values[:most]), MORE]
    stable = is_stable(lag_polynomial(terms, sign))
    for count in range(digits, max(digits, _FLOAT_DIGITS) + 1):
        texts = [short_text(value, count) for value in values]
        if is_stable(lag_polynomial(tuple(map(Fraction, texts)), sign)) == stable:
            break
    return texts


def _terms(coefficients: Sequence[str], at_lag: Callable[[int], str]) -> list[str]:
    return [term if term == MORE else times(term, at_lag(lag)) for lag, term in enumerate(coefficients, 1)]


def _factors(
    plain: Sequence[str], seasonal: Sequence[str], period: int, variable: str, sign: int, step: int = 1
) -> list[str]:
    """1 + sign * (each coefficient times its power of variable^step), for the plain and the seasonal coefficients."""

    def factor(coefficients: Sequence[str], stride: int) -> str:
        signed = [term if sign > 0 or term in ("0", MORE) else f"-{term}".removeprefix("--") for term in coefficients]
        return total(["1", *_terms(signed, lambda lag: power(variable, stride * lag))])

    return [factor(plain, step), factor(seasonal, step * period)]
