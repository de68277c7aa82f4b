"""The autocovariances of an order, as formulas in its coefficients."""

from dataclasses import dataclass
from typing import Any

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise.process.writing.equation import difference_equation
from lagwise.process.writing.notation import Line, over, polynomial_text, power, shifted, times, total
from lagwise.process.writing.rational_forms import denominator, factored, ma_weight, numerator, pure_ar_numerators
from lagwise.process.writing.typeset import Step, Typeset, latex_steps

MAX_Q = 24
# By p, the largest k + q. Each keeps a formula to a few seconds' work.
MAX_REACH = (1_000, 1_000, 200, 60, 44, 34, 30, 26, 25)
_LARGEST_SPELLED_P = 4
_LONGEST_EXAMPLE = 400  # characters


def symbolic(p: int, q: int) -> "Symbolic":
    """The formulas of ARMA(p, q), for p up to 8 and q up to 24. Print the result for an overview."""
    return Symbolic(whole("p", p, 0, len(MAX_REACH) - 1), whole("q", q, 0, MAX_Q))


@dataclass(frozen=True, repr=False)
class Symbolic(Typeset):
    """The formulas of one order, as SymPy expressions. They hold for causal processes.

    The symbols are phi_1.., theta_1.., sigma2, the lag k, and the inverse AR roots a_1.. The function g is the
    autocovariance of the AR part alone, `symbolic(p, 0)`.
    """

    p: int
    q: int

    @property
    def valid_from(self) -> int:
        """The first lag at which `in_roots` holds."""
        return max(0, self.q - self.p + 1)

    @property
    def relation_from(self) -> int:
        """The first lag at which `lag_relation` holds."""
        return self.q + 1

    def acvf(self, k: int) -> Any:
        """gamma(k) in the coefficients, for a given lag."""
        return _sympy(self._acvf(k))

    def acf(self, k: int) -> Any:
        """rho(k) in the coefficients, for a given lag."""
        return _sympy(self._acf(k))

    def compact(self) -> Any:
        """gamma(k) for every k, as MA weights over the function g."""
        return _sympy(self._compact())

    def in_roots(self) -> Any:
        """gamma(k) for k >= valid_from, as a sum of powers of distinct inverse roots."""
        return _sympy(self._sum_over_roots())

    def lag_relation(self) -> Any:
        """The equation that gives gamma(k) from the p lags before it, for k >= relation_from."""
        return _sympy(self._recursion("gamma"))

    def order_relation(self) -> Any:
        """The equation that gives the autocovariance with one more MA term from this one, for every k."""
        return _sympy(self._order_relation())

    def latex(self) -> str:
        """The overview that `print` shows, as LaTeX."""
        return latex_steps(self._overview())

    def __repr__(self) -> str:
        return f"symbolic({self.p}, {self.q})"

    def _acvf(self, k: int) -> str:
        return over(times("sigma2", numerator(self.p, self.q, self._lag(k))), denominator(self.p))

    def _acf(self, k: int) -> str:
        lag = self._lag(k)
        if self.p == 1 and not self.q:
            return power("phi_1", lag)
        return over(numerator(self.p, self.q, lag), numerator(self.p, self.q, 0)) if lag else "1"

    def _at(self, k: int) -> list[Line]:
        return [Line(f"gamma({k}) = {self._acvf(k)}"), Line(f"rho({k}) = {self._acf(k)}")]

    def _data(self, k: int | None) -> dict[str, Any]:
        """For JSON: each formula as text, under its method's name."""
        return {
            "p": self.p,
            "q": self.q,
            "lag": k,
            "acvf": None if k is None else self._acvf(k),
            "acf": None if k is None else self._acf(k),
            "compact": self._compact(),
            "in_roots": self._sum_over_roots(),
            "valid_from": self.valid_from,
            "lag_relation": self._recursion("gamma"),
            "relation_from": self.relation_from,
            "order_relation": self._order_relation(),
        }

    def _compact(self) -> str:
        return self._convolution([ma_weight(self.q, n) for n in range(self.q + 1)])

    def _sum_over_roots(self) -> str:
        return total(times(self._residue(i), f"a_{i}^k") for i in range(1, self.p + 1))

    def _lag(self, k: int) -> int:
        lag = whole("The lag k", k)
        if lag + self.q > MAX_REACH[self.p]:
            raise LagwiseError(
                f"With p = {self.p}, a formula in the coefficients is given for k + q up to {MAX_REACH[self.p]:,}, "
                f"not {lag:,} + {self.q}. The compact form and the form in the roots hold for any lag."
            )
        return lag

    def _convolution(self, weights: list[str]) -> str:
        return total(times(weight, _either_side(n)) for n, weight in enumerate(weights))

    def _recursion(self, name: str) -> str:
        return f"{name}(k) = {total(f'phi_{i}*{name}(k-{i})' for i in range(1, self.p + 1))}"

    def _residue(self, i: int) -> str:
        """sigma2 a^(p-1) Theta(a) Theta(1/a), over the products of 1 - a a_j for all j and of a - a_j for the rest."""
        root, thetas = f"a_{i}", self._thetas()
        others = [f"a_{j}" for j in range(1, self.p + 1) if j != i]
        top = times("sigma2", power(root, self.p - 1), polynomial_text(thetas, root), polynomial_text(thetas, root, -1))
        return over(
            top, times(f"1 - {root}^2", *(f"1 - {root}*{a}" for a in others), *(f"{root} - {a}" for a in others))
        )

    def _order_relation(self) -> str:
        new = f"theta_{self.q + 1}"
        cross = (times(theta, _either_side(self.q + 1 - j)) for j, theta in enumerate(self._thetas()))
        return f"gamma_{self.q + 1}(k) = gamma_{self.q}(k) + {times(new, total([*cross, f'{new}*g(k)']))}"

    def _thetas(self) -> list[str]:
        return ["1", *(f"theta_{j}" for j in range(1, self.q + 1))]

    def _overview(self) -> list[Step]:
        model = difference_equation("0", [f"phi_{i}" for i in range(1, self.p + 1)], self._thetas()[1:])
        steps = [
            Step(f"ARMA({self.p},{self.q}), causal, with Var Z = sigma2:", (Line(model),)),
            self._first_lags(),
            Step(
                "At any lag, as MA weights m over g, the autocovariance of the AR part alone. "
                "rho(k) is gamma(k)/gamma(0).",
                (
                    Line(f"gamma(k) = {self._convolution([f'm({n})' for n in range(self.q + 1)])}"),
                    *(Line(f"m({n}) = {ma_weight(self.q, n)}") for n in range(self.q + 1)),
                    *self._pure_ar(),
                ),
            ),
            self._in_roots(),
            Step(
                f"Between lags. At lag {self.q} the two sides still differ:",
                (Line(self._recursion("gamma"), f"for k >= {self.relation_from}"),),
            ),
            Step("Between orders, where the index is q. One more MA term adds:", (Line(self._order_relation()),)),
        ]
        return [step for step in steps if step.lines]

    def _first_lags(self) -> Step:
        lines = [self._at(0)[0], self._at(1)[1]] if self.p <= _LARGEST_SPELLED_P else []
        return Step("In the coefficients:", tuple(line for line in lines if len(line.formula) <= _LONGEST_EXAMPLE))

    def _pure_ar(self) -> list[Line]:
        later = Line(self._recursion("g"), "for k >= 1, with g(-k) = g(k)")
        if not self.p:
            return [Line("g(0) = sigma2"), later]
        if self.p > _LARGEST_SPELLED_P:
            first = total(["sigma2", *(f"phi_{i}*g({i})" for i in range(1, self.p + 1))])
            return [Line(f"g(0) = {first}"), later]
        tops = pure_ar_numerators(self.p, self.p)[: self.p]
        starts = (Line(f"g({k}) = {over(times('sigma2', factored(top)), 'D')}") for k, top in enumerate(tops))
        return [*starts, later, Line(f"D = {denominator(self.p)}")]

    def _in_roots(self) -> Step:
        indices = range(1, self.p + 1)
        general = Line(f"gamma(k) = {total(f'd_{i}*a_{i}^k' for i in indices)}", f"for k >= {self.valid_from}")
        likewise = "and likewise for each other root" if self.p > 1 else ""
        words = "In the inverse roots a of the AR polynomial, when they are distinct:"
        return Step(words, (general, Line(f"d_1 = {self._residue(1)}", likewise)) if self.p else ())


def _either_side(n: int) -> str:
    return f"g({shifted('k', -n)}) + g({shifted('k', n)})" if n else "g(k)"


def _sympy(formula: str) -> Any:
    from lagwise.process.writing.to_sympy import expression

    return expression(formula)
