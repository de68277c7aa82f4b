"""The autocovariances of an order, as formulas in its coefficients."""

from dataclasses import dataclass, field
from typing import Any

from lagwise._base.arguments import whole
from lagwise._base.front import Front
from lagwise.process.writing.order import MAX_REACH, Order
from lagwise.process.writing.typeset import Typeset, latex_steps

MAX_Q = 24


def symbolic(p: int, q: int) -> "Symbolic":
    """The formulas of ARMA(p, q), for p up to 8 and q up to 24. Print the result for an overview.

    Returns:
        The formulas, each worked out when it is asked for.

    Raises:
        LagwiseError: If p or q is not a whole number in its range.

    Example:
        >>> import lagwise as lw
        >>> lw.symbolic(1, 0).acvf(0)
        sigma2/((1 - phi_1)*(phi_1 + 1))
    """
    return Symbolic(whole("p", p, 0, len(MAX_REACH) - 1), whole("q", q, 0, MAX_Q))


@dataclass(frozen=True, repr=False)
class Symbolic(Typeset, Front[Order]):
    """The formulas of one order, as SymPy expressions. They hold for causal processes.

    The symbols are phi_1.., theta_1.., sigma2, the lag k, and the inverse AR roots a_1.. The function g is the
    autocovariance of the AR part alone, `symbolic(p, 0)`.
    """

    p: int
    q: int
    _core: Order = field(init=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_core", Order(self.p, self.q))

    @property
    def valid_from(self) -> int:
        """The first lag at which `in_roots` holds."""
        return self._core.valid_from

    @property
    def relation_from(self) -> int:
        """The first lag at which `lag_relation` holds."""
        return self._core.relation_from

    def acvf(self, k: int) -> Any:
        """gamma(k) in the coefficients, for a given lag.

        Returns:
            The SymPy expression.

        Raises:
            LagwiseError: If k is not a whole number, or its formula would be too long for this order.

        Example:
            >>> import lagwise as lw
            >>> lw.symbolic(0, 1).acvf(1)
            sigma2*theta_1
        """
        return _sympy(self._core.acvf(k))

    def acf(self, k: int) -> Any:
        """rho(k) in the coefficients, for a given lag.

        Returns:
            The SymPy expression.

        Raises:
            LagwiseError: If k is not a whole number, or its formula would be too long for this order.

        Example:
            >>> import lagwise as lw
            >>> lw.symbolic(1, 0).acf(3)
            phi_1**3
        """
        return _sympy(self._core.acf(k))

    def compact(self) -> Any:
        """gamma(k) for every k, as MA weights over the function g.

        Returns:
            The SymPy expression.

        Example:
            >>> import lagwise as lw
            >>> lw.symbolic(1, 1).compact().subs("theta_1", 1)
            2*g(k) + g(k - 1) + g(k + 1)
        """
        return _sympy(self._core.compact())

    def in_roots(self) -> Any:
        """gamma(k) for k >= valid_from, as a sum of powers of distinct inverse roots.

        Returns:
            The SymPy expression.

        Example:
            >>> import lagwise as lw
            >>> lw.symbolic(1, 0).in_roots()
            a_1**k*sigma2/(1 - a_1**2)
        """
        return _sympy(self._core.sum_over_roots())

    def lag_relation(self) -> Any:
        """The equation that gives gamma(k) from the p lags before it, for k >= relation_from.

        Returns:
            A SymPy equation.

        Example:
            >>> import lagwise as lw
            >>> lw.symbolic(2, 0).lag_relation()
            Eq(gamma(k), phi_1*gamma(k - 1) + phi_2*gamma(k - 2))
        """
        return _sympy(self._core.recursion("gamma"))

    def order_relation(self) -> Any:
        """The equation that gives the autocovariance with one more MA term from this one, for every k.

        Returns:
            A SymPy equation.

        Example:
            >>> import lagwise as lw
            >>> lw.symbolic(1, 0).order_relation()
            Eq(gamma_1(k), theta_1*(theta_1*g(k) + g(k - 1) + g(k + 1)) + gamma_0(k))
        """
        return _sympy(self._core.order_relation())

    def latex(self) -> str:
        r"""The overview that `print` shows, as LaTeX.

        Returns:
            LaTeX, without dollar signs.

        Example:
            >>> import lagwise as lw
            >>> r"\phi_{1}" in lw.symbolic(1, 1).latex()
            True
        """
        return latex_steps(self._core.overview())

    def __repr__(self) -> str:
        return f"symbolic({self.p}, {self.q})"


def _sympy(formula: str) -> Any:
    from lagwise.process.writing.to_sympy import expression

    return expression(formula)
