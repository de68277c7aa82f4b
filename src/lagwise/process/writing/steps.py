"""The ACF of a given process worked out step by step, for teachers and students."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from lagwise._base.arguments import one_of
from lagwise._base.errors import LagwiseError
from lagwise._base.front import Front, core_of
from lagwise.process.exact import precise
from lagwise.process.exact.balls import fraction
from lagwise.process.exact.polynomials import ar_polynomial, ma_polynomial, root_text
from lagwise.process.expansion import Expansion
from lagwise.process.parameters import Parameters, exact
from lagwise.process.twin import require_causal
from lagwise.process.writing import constants
from lagwise.process.writing.equation import generating_function
from lagwise.process.writing.formula import Formula
from lagwise.process.writing.notation import (
    MORE,
    Line,
    decimal_text,
    over,
    polynomial_text,
    power,
    short_text,
    times,
    total,
)
from lagwise.process.writing.typeset import Step, Typeset, latex_steps

MAX_ORDER = 26
_MOST_GEOMETRIC_ROOTS = 3
_FIRST_PRODUCTS = 4


@dataclass(frozen=True, repr=False)
class Derivation(Typeset, Front[tuple[Step, ...]]):
    """A worked derivation, to print or to typeset. `route` is the one that `ARMA.steps` was given."""

    route: str
    _core: tuple[Step, ...]

    def latex(self) -> str:
        return latex_steps(self._core)

    def __repr__(self) -> str:
        return f"<Derivation by the {self.route} route in {len(self._core)} steps>"


def steps_data(derivation: Derivation) -> list[dict[str, Any]]:
    """For JSON."""
    return [{"words": step.words, "lines": [line._asdict() for line in step.lines]} for step in core_of(derivation)]


class _Numbers(NamedTuple):
    """A causal process in fractions, seasonal factors multiplied in, with its sequences past lag 2 max(p, q)."""

    given: Parameters
    phi: dict[int, Fraction]  # by lag, without zeros
    theta: list[Fraction]  # starting with 1
    psi: list[Fraction]
    gamma: list[Fraction]

    @property
    def sigma2(self) -> str:
        return short_text(exact(self.given.sigma2))

    @property
    def ar(self) -> list[Fraction]:
        """The terms of Phi."""
        return [Fraction(1), *(-self.phi.get(lag, Fraction(0)) for lag in range(1, self.given.p + 1))]

    @property
    def first_lags(self) -> range:
        return range(max(self.given.p, self.given.q) + 1)

    def recursion(self, values: list[Fraction], k: int) -> list[str]:
        return [_product(term, values[abs(k - lag)]) for lag, term in self.phi.items()]


def derive(given: Parameters, route: str) -> Derivation:
    work = _ROUTES[one_of("route", route, _ROUTES)]
    order = max(given.p, given.q)
    if order > MAX_ORDER:
        raise LagwiseError(
            f"Steps are worked up to order {MAX_ORDER}, seasonal lags included, not {order:,}. Use a smaller model."
        )
    require_causal(given, "cannot be worked by these routes")
    model = _Numbers(
        given,
        {lag: -fraction(term) for lag, term in enumerate(ar_polynomial(given).expanded().coeffs()) if lag and term},
        [fraction(term) for term in ma_polynomial(given).expanded().coeffs()],
        precise.fractions("psi", given, 2 * order + _FIRST_PRODUCTS),
        precise.fractions("acvf", given, 2 * order + 1),
    )
    return Derivation(
        route, tuple(step for step in (_polynomials(model), *work(model), _normalised(model)) if step.lines)
    )


def _by_psi_weights(model: _Numbers) -> list[Step]:
    psi, gamma = _formula(model.given, "psi"), _formula(model.given, "acvf")
    sums = (
        _worked(f"gamma({k})", times(model.sigma2, _psi_sum(model, psi, k)), model.gamma[k]) for k in model.first_lags
    )
    series = "The weights are powers of the roots, so after the first few products the rest is a geometric series. "
    return [
        _psi_weights(model, model.first_lags.stop),
        *_solution(psi, model.psi),
        Step(
            "Shocks at different times are uncorrelated, so gamma(k) is Var Z times the sum over j of "
            f"psi(j) psi(j+k). {series if psi.terms else ''}For the first lags:",
            tuple(sums),
        ),
        Step(
            "At a general lag, a term u a^k of psi(k) puts u a^(j+k) into that sum. Since the sum over j of psi(j) a^j "
            "is Theta(a)/Phi(a), gamma(k) gets the term d a^k, where d is Var Z times u Theta(a)/Phi(a):",
            tuple(constants.from_psi_weights(psi, gamma, model.ar, model.theta, model.sigma2)),
        ),
        Step("So at any lag:", tuple(gamma.lines())),
    ]


def _psi_sum(model: _Numbers, psi: Formula, k: int) -> str:
    """The early products one by one. The rest is a geometric series for each two real roots, or else is only begun."""
    if len(psi.terms) > _MOST_GEOMETRIC_ROOTS or any(len(term.weights) > 1 or term.angle for term in psi.terms):
        return total([*(_product(model.psi[j], model.psi[j + k]) for j in range(_FIRST_PRODUCTS)), MORE])
    write: Callable[[Fraction], str] = short_text if all(term.is_exact for term in psi.terms) else decimal_text
    series = [
        over(
            times(write(a.weights[0]), write(b.weights[0]), power(write(b.base), k)),
            total(["1", write(-a.base * b.base)]),
        )
        for a in psi.terms
        for b in psi.terms
    ]
    return total([*(_product(model.psi[j], model.psi[j + k]) for j in range(len(psi.early))), *series])


def _solution(formula: Formula, values: list[Fraction]) -> list[Step]:
    """The formula as the solution of the AR recursion."""
    words = (
        f"Past its first lags {formula.name}(k) obeys the AR recursion alone, so it is made of powers of the inverse "
        "roots. A complex pair gives a damped cosine and sine, and a repeated root a factor k. The first values fix "
        "the constants:"
    )
    working = constants.from_first_values(formula, values)
    return [Step(words, tuple(working)), Step("So:" if working or not formula.terms else words, tuple(formula.lines()))]


def _by_difference_equations(model: _Numbers) -> list[Step]:
    p, q = model.given.p, model.given.q
    pairs = [list(zip(model.theta[k:], model.psi, strict=False)) for k in range(max(p, q) + 2)]
    sides = [exact(model.given.sigma2) * sum(a * b for a, b in pair) for pair in pairs]
    worked = (times(model.sigma2, total(_product(a, b) for a, b in pair)) for pair in pairs[: q + 1])
    relation = total(["gamma(k)", *(times(short_text(-term), f"gamma(k-{lag})") for lag, term in model.phi.items())])
    system = range(p + 1 if p else 0)
    later = (
        _worked(f"gamma({k})", total([*model.recursion(model.gamma, k), short_text(sides[k])]), model.gamma[k])
        for k in range(len(system), len(sides))
    )
    return [
        _psi_weights(model, q),
        Step(
            "Multiply the model by X[t-k] and take expectations. The right side c(k) is Var Z times the sum over j "
            f"of theta(j) psi(j-k), which is 0 for k > {q}:",
            (Line(f"{relation} = c(k)"), *(_worked(f"c({k})", text, sides[k]) for k, text in enumerate(worked))),
        ),
        Step(
            f"Write this out for k up to {p}, using gamma(-k) = gamma(k):",
            tuple(Line(f"{_left_side(model, k)} = {short_text(sides[k])}") for k in system),
        ),
        Step("Solve:", tuple(_worked(f"gamma({k})", short_text(model.gamma[k]), model.gamma[k]) for k in system)),
        Step(
            "Each later lag follows from those before it:" if p else "With no AR part, gamma(k) is c(k):", tuple(later)
        ),
        *_solution(_formula(model.given, "acvf"), model.gamma),
    ]


def _left_side(model: _Numbers, k: int) -> str:
    weights = [Fraction(int(lag == k)) for lag in range(model.given.p + 1)]
    for lag, term in model.phi.items():
        weights[abs(k - lag)] -= term
    return total(times(short_text(weight), f"gamma({lag})") for lag, weight in enumerate(weights))


def _by_generating_function(model: _Numbers) -> list[Step]:
    m = precise.ma_autocovariances(model.theta)
    pure_ar = model.given._replace(ma=(), seasonal_ma=())
    g = precise.fractions("acvf", pure_ar, len(model.gamma))
    formula = _formula(pure_ar, "acvf")._replace(name="g")
    working = constants.from_residues(formula, model.ar, model.sigma2)
    expanded = total(
        times(short_text(w), total([power("z", n), power("z", -n)]) if n else "1") for n, w in enumerate(m)
    )

    def coefficient(k: int) -> Line:
        pairs = (total(map(short_text, (g[abs(k - n)], g[k + n]) if n else (g[k],))) for n in range(len(m)))
        return _worked(f"gamma({k})", total(map(times, map(short_text, m), pairs)), model.gamma[k])

    return [
        Step(
            "gamma(k) is the coefficient of the k-th power of z in Var Z times Theta(z) Theta(1/z), over "
            "Phi(z) Phi(1/z):",
            (Line(f"G(z) = {generating_function(model.given, short_text)}"),),
        ),
        Step("Multiply out the MA part. Call its coefficients m(n):", (Line(f"Theta(z)*Theta(1/z) = {expanded}"),)),
        Step(
            "The rest generates g(k) = g(-k), the autocovariance of the AR part alone. In partial fractions each "
            "inverse root a adds d a^k, where d is Var Z times a^(p-1), over Phi(a) and over a - b for each other "
            "inverse root b:",
            tuple(working),
        ),
        Step(
            "So:" if working else "The rest generates g(k) = g(-k), the autocovariance of the AR part alone:",
            tuple(formula.lines()),
        ),
        Step(
            "Multiply the two series: gamma(k) is the sum over n of m(n) g(k-n).",
            tuple(map(coefficient, model.first_lags)),
        ),
        Step("The same sum for a general lag gives:", tuple(_formula(model.given, "acvf").lines())),
    ]


_ROUTES = {"psi": _by_psi_weights, "difference": _by_difference_equations, "generating": _by_generating_function}


def _polynomials(model: _Numbers) -> Step:
    ar = [short_text(term) for term in model.ar]
    roots = [root_text(root) for root in ar_polynomial(model.given).root_values() if root.imag >= 0]
    causal = f" Every inverse root of Phi ({', '.join(roots)}) is inside the unit circle, so the process is causal."
    return Step(
        f"Write the model as Phi(B) X[t] = Theta(B) Z[t], with Var Z = {model.sigma2}.{causal if roots else ''}",
        (
            Line(f"Phi(z) = {polynomial_text(ar, 'z')}"),
            Line(f"Theta(z) = {polynomial_text([short_text(term) for term in model.theta], 'z')}"),
        ),
    )


def _psi_weights(model: _Numbers, last: int) -> Step:
    def parts(j: int) -> Iterable[str]:
        yield from map(short_text, model.theta[j : j + 1])
        yield from (_product(term, model.psi[j - lag]) for lag, term in model.phi.items() if lag <= j)

    return Step(
        "Write X[t] as the sum over j of psi(j) Z[t-j]. Matching powers of z in Phi(z) psi(z) = Theta(z) gives:",
        tuple(_worked(f"psi({j})", total(parts(j)), model.psi[j]) for j in range(last + 1)),
    )


def _normalised(model: _Numbers) -> Step:
    words = f"Divide by gamma(0) = {short_text(model.gamma[0])} for the autocorrelations:"
    return Step(words, tuple(_formula(model.given, "acf").lines()))


def _formula(given: Parameters, of: str) -> Formula:
    return Expansion(given, of).formula


def _product(first: Fraction, second: Fraction) -> str:
    return times(short_text(first), short_text(second))


def _worked(name: str, working: str, value: Fraction) -> Line:
    result = short_text(value)
    remark = f"(about {decimal_text(value)})" if "/" in result else ""
    return Line(" = ".join(dict.fromkeys([name, working, result])), remark)
