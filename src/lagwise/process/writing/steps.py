"""The ACF of a given process worked out step by step, for teachers and students."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from lagwise._base.arguments import one_of
from lagwise._base.errors import LagwiseError
from lagwise._base.front import Front, core_of
from lagwise.process.exact import precise
from lagwise.process.exact.polynomials import root_text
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
    times,
    total,
)
from lagwise.process.writing.typeset import Step, Typeset, latex_steps
from lagwise.process.writing.waves import amplitude_step, polar_step
from lagwise.process.writing.worksheet import FIRST_PRODUCTS, Worksheet, worksheet

MAX_ORDER = 26
_MOST_GEOMETRIC_ROOTS = 3


@dataclass(frozen=True, repr=False)
class Derivation(Typeset, Front[tuple[Step, ...]]):
    """A worked derivation, to print or to typeset. `route` is the one that `ARMA.steps` was given."""

    route: str
    _core: tuple[Step, ...]

    def latex(self) -> str:
        r"""Every step, with its words.

        Returns:
            LaTeX, without dollar signs.

        Example:
            >>> import lagwise as lw
            >>> r"\gamma" in lw.ARMA([0.5]).steps().latex()
            True
        """
        return latex_steps(self._core)

    def __repr__(self) -> str:
        return f"<Derivation by the {self.route} route in {len(self._core)} steps>"


def steps_data(derivation: Derivation) -> list[dict[str, Any]]:
    """For JSON."""
    return [{"words": step.words, "lines": [line._asdict() for line in step.lines]} for step in core_of(derivation)]


def derive(given: Parameters, route: str) -> Derivation:
    work = _ROUTES[one_of("route", route, _ROUTES)]
    order = max(given.p, given.q)
    if order > MAX_ORDER:
        raise LagwiseError(
            f"Steps are worked up to order {MAX_ORDER}, seasonal lags included, not {order:,}. Use a smaller model."
        )
    require_causal(given, "cannot be worked by these routes")
    model = worksheet(given)
    steps = (_polynomials(model), polar_step(model.roots, model.phi), *work(model), _normalised(model))
    return Derivation(route, tuple(step for step in steps if step.lines))


def _by_psi_weights(model: Worksheet) -> list[Step]:
    psi, gamma = _formula(model.given, "psi"), _formula(model.given, "acvf")
    sums = (
        model.worked(f"gamma({k})", times(model.sigma2, _psi_sum(model, psi, k)), model.gamma[k])
        for k in model.first_lags
    )
    working = constants.from_psi_weights(psi, gamma, model.ar, model.theta, model.sigma2, model.write)
    series = "The weights are powers of the roots, so after the first few products the rest is a geometric series. "
    return [
        _psi_weights(model, model.first_lags.stop),
        *_solution(model, psi, model.psi),
        Step(
            "Shocks at different times are uncorrelated, so gamma(k) is Var Z times the sum over j of "
            f"psi(j) psi(j+k). {series if psi.terms else ''}For the first lags:",
            tuple(sums),
        ),
        Step(
            "At a general lag, a term u a^k of psi(k) puts u a^(j+k) into that sum. Since the sum over j of psi(j) a^j "
            "is Theta(a)/Phi(a), gamma(k) gets the term d a^k, where d is Var Z times u Theta(a)/Phi(a):",
            tuple(working),
        ),
        *([amplitude_step(gamma, True)] if working else []),
        Step("So at any lag:", model.lines(gamma)),
    ]


def _psi_sum(model: Worksheet, psi: Formula, k: int) -> str:
    """The early products one by one. The rest is a geometric series for each two real roots, or else is only begun."""
    if len(psi.terms) > _MOST_GEOMETRIC_ROOTS or any(len(term.weights) > 1 or term.angle for term in psi.terms):
        return total([*(model.product(model.psi[j], model.psi[j + k]) for j in range(FIRST_PRODUCTS)), MORE])
    write: Callable[[Fraction], str] = model.write if all(term.is_exact for term in psi.terms) else decimal_text
    series = [
        over(
            times(write(a.weights[0]), write(b.weights[0]), power(write(b.base), k)),
            total(["1", write(-a.base * b.base)]),
        )
        for a in psi.terms
        for b in psi.terms
    ]
    return total([*(model.product(model.psi[j], model.psi[j + k]) for j in range(len(psi.early))), *series])


def _solution(model: Worksheet, formula: Formula, values: list[Fraction]) -> list[Step]:
    """The formula as the solution of the AR recursion."""
    words = (
        f"Past its first lags {formula.name}(k) obeys the AR recursion alone, so it is made of powers of the inverse "
        "roots. A complex pair gives a damped cosine and sine, and a repeated root a factor k. The first values fix "
        "the constants:"
    )
    working = constants.from_first_values(formula, values, model.write)
    if not working:
        return [Step(words if formula.terms else "So:", model.lines(formula))]
    return [Step(words, tuple(working)), amplitude_step(formula, False), Step("So:", model.lines(formula))]


def _by_difference_equations(model: Worksheet) -> list[Step]:
    p, q = model.given.p, model.given.q
    pairs = [list(zip(model.theta[k:], model.psi, strict=False)) for k in range(max(p, q) + 2)]
    sides = [exact(model.given.sigma2) * sum(a * b for a, b in pair) for pair in pairs]
    worked = (times(model.sigma2, total(model.product(a, b) for a, b in pair)) for pair in pairs[: q + 1])
    relation = total(["gamma(k)", *(times(model.write(-term), f"gamma(k-{lag})") for lag, term in model.phi.items())])
    system = range(p + 1 if p else 0)
    later = (
        model.worked(f"gamma({k})", total([*model.recursion(model.gamma, k), model.write(sides[k])]), model.gamma[k])
        for k in range(len(system), len(sides))
    )
    return [
        _psi_weights(model, q),
        Step(
            "Multiply the model by X[t-k] and take expectations. The right side c(k) is Var Z times the sum over j "
            f"of theta(j) psi(j-k), which is 0 for k > {q}:",
            (Line(f"{relation} = c(k)"), *(model.worked(f"c({k})", text, sides[k]) for k, text in enumerate(worked))),
        ),
        Step(
            f"Write this out for k up to {p}, using gamma(-k) = gamma(k):",
            tuple(Line(f"{_left_side(model, k)} = {model.write(sides[k])}") for k in system),
        ),
        Step("Solve:", tuple(model.worked(f"gamma({k})", model.write(model.gamma[k]), model.gamma[k]) for k in system)),
        Step(
            "Each later lag follows from those before it:" if p else "With no AR part, gamma(k) is c(k):", tuple(later)
        ),
        *_solution(model, _formula(model.given, "acvf"), model.gamma),
    ]


def _left_side(model: Worksheet, k: int) -> str:
    weights = [Fraction(int(lag == k)) for lag in range(model.given.p + 1)]
    for lag, term in model.phi.items():
        weights[abs(k - lag)] -= term
    return total(times(model.write(weight), f"gamma({lag})") for lag, weight in enumerate(weights))


def _by_generating_function(model: Worksheet) -> list[Step]:
    m = precise.ma_autocovariances(model.theta)
    pure_ar = model.given._replace(ma=(), seasonal_ma=())
    g = precise.fractions("acvf", pure_ar, len(model.gamma))
    formula = _formula(pure_ar, "acvf")._replace(name="g")
    working = constants.from_residues(formula, model.ar, model.sigma2, model.write)
    expanded = total(
        times(model.write(w), total([power("z", n), power("z", -n)]) if n else "1") for n, w in enumerate(m)
    )

    def coefficient(k: int) -> Line:
        pairs = (total(map(model.write, (g[abs(k - n)], g[k + n]) if n else (g[k],))) for n in range(len(m)))
        return model.worked(f"gamma({k})", total(map(times, map(model.write, m), pairs)), model.gamma[k])

    return [
        Step(
            "gamma(k) is the coefficient of the k-th power of z in Var Z times Theta(z) Theta(1/z), over "
            "Phi(z) Phi(1/z):",
            (Line(f"G(z) = {generating_function(model.given, model.write)}"),),
        ),
        Step("Multiply out the MA part. Call its coefficients m(n):", (Line(f"Theta(z)*Theta(1/z) = {expanded}"),)),
        Step(
            "The rest generates g(k) = g(-k), the autocovariance of the AR part alone. In partial fractions each "
            "inverse root a adds d a^k, where d is Var Z times a^(p-1), over Phi(a) and over a - b for each other "
            "inverse root b:",
            tuple(working),
        ),
        *([amplitude_step(formula, True)] if working else []),
        Step(
            "So:" if working else "The rest generates g(k) = g(-k), the autocovariance of the AR part alone:",
            model.lines(formula),
        ),
        Step(
            "Multiply the two series: gamma(k) is the sum over n of m(n) g(k-n).",
            tuple(map(coefficient, model.first_lags)),
        ),
        Step("The same sum for a general lag gives:", model.lines(_formula(model.given, "acvf"))),
    ]


_ROUTES = {"psi": _by_psi_weights, "difference": _by_difference_equations, "generating": _by_generating_function}


def _polynomials(model: Worksheet) -> Step:
    ar = [model.write(term) for term in model.ar]
    roots = [root_text(root) for root in model.roots if root.imag >= 0]
    causal = f" Every inverse root of Phi ({', '.join(roots)}) is inside the unit circle, so the process is causal."
    return Step(
        f"Write the model as Phi(B) X[t] = Theta(B) Z[t], with Var Z = {model.sigma2}.{causal if roots else ''}",
        (
            Line(f"Phi(z) = {polynomial_text(ar, 'z')}"),
            Line(f"Theta(z) = {polynomial_text([model.write(term) for term in model.theta], 'z')}"),
        ),
    )


def _psi_weights(model: Worksheet, last: int) -> Step:
    def parts(j: int) -> Iterable[str]:
        yield from map(model.write, model.theta[j : j + 1])
        yield from (model.product(term, model.psi[j - lag]) for lag, term in model.phi.items() if lag <= j)

    return Step(
        "Write X[t] as the sum over j of psi(j) Z[t-j]. Matching powers of z in Phi(z) psi(z) = Theta(z) gives:",
        tuple(model.worked(f"psi({j})", total(parts(j)), model.psi[j]) for j in range(last + 1)),
    )


def _normalised(model: Worksheet) -> Step:
    words = f"Divide by gamma(0) = {model.write(model.gamma[0])} for the autocorrelations:"
    return Step(words, model.lines(_formula(model.given, "acf")))


def _formula(given: Parameters, of: str) -> Formula:
    return Expansion(given, of).formula
