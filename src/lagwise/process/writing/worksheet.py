"""The exact numbers of a derivation, and the one notation in which it writes them."""

from fractions import Fraction
from typing import NamedTuple

from lagwise.process.exact import precise
from lagwise.process.exact.balls import fraction
from lagwise.process.exact.polynomials import ar_polynomial, ma_polynomial
from lagwise.process.expansion import Expansion
from lagwise.process.parameters import Parameters, exact
from lagwise.process.writing.formula import Formula
from lagwise.process.writing.notation import Line, decimal_text, fraction_text, plain_text, short_text, times

FIRST_PRODUCTS = 4  # of an endless sum, which are written out


class Worksheet(NamedTuple):
    """A causal process in fractions, seasonal factors multiplied in, with its sequences past lag 2 max(p, q)."""

    given: Parameters
    phi: dict[int, Fraction]  # by lag, without zeros
    theta: list[Fraction]  # starting with 1
    psi: list[Fraction]
    gamma: list[Fraction]
    roots: list[complex]  # the inverse roots of Phi
    rational: bool  # whether those are rational, so that every result is

    @property
    def in_fractions(self) -> bool:
        """Decimals are the rule. A model that is given in fractions is worked in them, if its roots allow."""
        numbers = (*(term for terms in self.given[:4] for term in terms), self.given.sigma2)
        return self.rational and any(isinstance(number, Fraction) for number in numbers)

    @property
    def sigma2(self) -> str:
        return self.write(exact(self.given.sigma2))

    @property
    def ar(self) -> list[Fraction]:
        """The terms of Phi."""
        return [Fraction(1), *(-self.phi.get(lag, Fraction(0)) for lag in range(1, self.given.p + 1))]

    @property
    def first_lags(self) -> range:
        return range(max(self.given.p, self.given.q) + 1)

    def recursion(self, values: list[Fraction], k: int) -> list[str]:
        return [self.product(term, values[abs(k - lag)]) for lag, term in self.phi.items()]

    def write(self, value: Fraction) -> str:
        return fraction_text(value) if self.in_fractions else plain_text(value)

    def product(self, first: Fraction, second: Fraction) -> str:
        return times(self.write(first), self.write(second))

    def worked(self, name: str, working: str, value: Fraction) -> Line:
        """A remark gives the result in the other notation, where that says more."""
        remark = ""
        if self.rational and "/" in (short := short_text(value)):
            remark = f"(about {decimal_text(value)})" if self.in_fractions else f"(exactly {short})"
        return Line(" = ".join(dict.fromkeys([name, working, self.write(value)])), remark)

    def lines(self, formula: Formula) -> tuple[Line, ...]:
        if not self.rational:
            terms = [term._replace(is_exact=False) for term in formula.terms]
            formula = formula._replace(terms=terms, early_is_exact=False)
        return tuple(formula.lines(exact=self.in_fractions))


def worksheet(given: Parameters) -> Worksheet:
    order, ar = max(given.p, given.q), ar_polynomial(given)
    return Worksheet(
        given,
        {lag: -fraction(term) for lag, term in enumerate(ar.expanded().coeffs()) if lag and term},
        [fraction(term) for term in ma_polynomial(given).expanded().coeffs()],
        precise.fractions("psi", given, 2 * order + FIRST_PRODUCTS),
        precise.fractions("acvf", given, 2 * order + 1),
        list(ar.root_values()),
        all(term.is_exact for term in Expansion(given, "acvf").terms),
    )
