"""The formulas of an order in its coefficients, as text: the core of a `Symbolic`."""

from typing import Any, NamedTuple

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise.process.writing.equation import difference_equation
from lagwise.process.writing.notation import Line, over, polynomial_text, power, shifted, times, total
from lagwise.process.writing.rational_forms import denominator, factored, ma_weight, numerator, pure_ar_numerators
from lagwise.process.writing.typeset import Step

# By p, the largest k + q. Each keeps a formula to a few seconds' work.
MAX_REACH = (1_000, 1_000, 200, 60, 44, 34, 30, 26, 25)
_LARGEST_SPELLED_P = 4
_LONGEST_EXAMPLE = 400  # characters


class Order(NamedTuple):
    p: int
    q: int

    @property
    def valid_from(self) -> int:
        return max(0, self.q - self.p + 1)

    @property
    def relation_from(self) -> int:
        return self.q + 1

    def acvf(self, k: int) -> str:
        return over(times("sigma2", numerator(self.p, self.q, self._lag(k))), denominator(self.p))

    def acf(self, k: int) -> str:
        lag = self._lag(k)
        if self.p == 1 and not self.q:
            return power("phi_1", lag)
        return over(numerator(self.p, self.q, lag), numerator(self.p, self.q, 0)) if lag else "1"

    def at(self, k: int) -> list[Line]:
        return [Line(f"gamma({k}) = {self.acvf(k)}"), Line(f"rho({k}) = {self.acf(k)}")]

    def data(self, k: int | None) -> dict[str, Any]:
        """For JSON: each formula as text, under its method's name."""
        return {
            "p": self.p,
            "q": self.q,
            "lag": k,
            "acvf": None if k is None else self.acvf(k),
            "acf": None if k is None else self.acf(k),
            "compact": self.compact(),
            "in_roots": self.sum_over_roots(),
            "valid_from": self.valid_from,
            "lag_relation": self.recursion("gamma"),
            "relation_from": self.relation_from,
            "order_relation": self.order_relation(),
        }

    def compact(self) -> str:
        return self._convolution([ma_weight(self.q, n) for n in range(self.q + 1)])

    def sum_over_roots(self) -> str:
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

    def recursion(self, name: str) -> str:
        return f"{name}(k) = {total(f'phi_{i}*{name}(k-{i})' for i in range(1, self.p + 1))}"

    def _residue(self, i: int) -> str:
        """sigma2 a^(p-1) Theta(a) Theta(1/a), over the products of 1 - a a_j for all j and of a - a_j for the rest."""
        root, thetas = f"a_{i}", self._thetas()
        others = [f"a_{j}" for j in range(1, self.p + 1) if j != i]
        top = times("sigma2", power(root, self.p - 1), polynomial_text(thetas, root), polynomial_text(thetas, root, -1))
        return over(
            top, times(f"1 - {root}^2", *(f"1 - {root}*{a}" for a in others), *(f"{root} - {a}" for a in others))
        )

    def order_relation(self) -> str:
        new = f"theta_{self.q + 1}"
        cross = (times(theta, _either_side(self.q + 1 - j)) for j, theta in enumerate(self._thetas()))
        return f"gamma_{self.q + 1}(k) = gamma_{self.q}(k) + {times(new, total([*cross, f'{new}*g(k)']))}"

    def _thetas(self) -> list[str]:
        return ["1", *(f"theta_{j}" for j in range(1, self.q + 1))]

    def overview(self) -> list[Step]:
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
                (Line(self.recursion("gamma"), f"for k >= {self.relation_from}"),),
            ),
            Step("Between orders, where the index is q. One more MA term adds:", (Line(self.order_relation()),)),
        ]
        return [step for step in steps if step.lines]

    def _first_lags(self) -> Step:
        lines = [self.at(0)[0], self.at(1)[1]] if self.p <= _LARGEST_SPELLED_P else []
        return Step("In the coefficients:", tuple(line for line in lines if len(line.formula) <= _LONGEST_EXAMPLE))

    def _pure_ar(self) -> list[Line]:
        later = Line(self.recursion("g"), "for k >= 1, with g(-k) = g(k)")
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
