"""The ARMA process: the public face of this layer."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

import lagwise  # for annotations: its names are imported only when they are resolved
from lagwise._base.arguments import seed_or_none, whole
from lagwise._base.front import Front, core_of
from lagwise._base.series import Floats, frozen
from lagwise.process import sequences
from lagwise.process.parameters import Definition, Parameters, Terms, exact, read_number, read_parameters
from lagwise.process.spectrum import spectrum
from lagwise.process.writing.notation import fraction_text
from lagwise.process.writing.typeset import NOTEBOOK_TERMS, Typeset, latex_lines

if TYPE_CHECKING:
    from lagwise.process.exact.polynomials import LagPolynomial

Real: TypeAlias = float | Fraction | str
Coefficients: TypeAlias = Iterable[Real] | Real
Complexes: TypeAlias = NDArray[np.complex128]


class ARMA(Typeset, Front[Definition]):
    """A process with given coefficients, and all that it implies.

        (X[t] - mean) - ar[0]*(X[t-1] - mean) - ... = Z[t] + ma[0]*Z[t-1] + ...,   Var Z = sigma2

    There is no leading 1 and no negated AR term. Seasonal coefficients make factors in B^period that multiply the
    two polynomials. A float means the decimal that it prints as, so `ar=[0.7, 0.3]` has a unit root; integers,
    Fractions and strings such as "1/3" are exact too. Any finite coefficients are accepted, and each method refuses
    what it cannot do. `lags=K` means lags 0..K.

    Raises:
        LagwiseError: If a coefficient is not a finite number, sigma2 is not positive, or seasonal terms have no period.

    Example:
        >>> import lagwise as lw
        >>> process = lw.ARMA(ar=[1, -0.25], ma=[1])
        >>> process.is_causal, process.is_invertible
        (True, False)
        >>> print(*process.acvf(2, exact=True))
        32/3 28/3 20/3
    """

    __slots__ = ("_core",)

    def __init__(
        self,
        ar: Coefficients = (),
        ma: Coefficients = (),
        *,
        sigma2: Real = 1,
        mean: Real = 0,
        seasonal_ar: Coefficients = (),
        seasonal_ma: Coefficients = (),
        period: int | None = None,
    ) -> None:
        given = read_parameters(ar, ma, seasonal_ar, seasonal_ma, period, sigma2)
        self._core = Definition(given, read_number("mean", mean), None if period is None else given.period)

    @classmethod
    def from_polynomials(
        cls, ar: Coefficients = 1, ma: Coefficients = 1, *, sigma2: Real = 1, mean: Real = 0
    ) -> "ARMA":
        """From lag polynomials in rising powers, as statsmodels writes them: `[1, -0.5]` is 1 - 0.5 B.

        Returns:
            The process.

        Raises:
            LagwiseError: If a polynomial does not start with 1, or holds anything but finite numbers.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA.from_polynomials([1, -0.5], [1, 0.4])
            ARMA(ar=[0.5], ma=[0.4])
        """
        from lagwise.process.conventions import from_polynomial

        return cls(from_polynomial("ar", ar, -1), from_polynomial("ma", ma, 1), sigma2=sigma2, mean=mean)

    @classmethod
    def from_roots(
        cls, ar: Any = (), ma: Any = (), *, inverse: bool = False, sigma2: Real = 1, mean: Real = 0
    ) -> "ARMA":
        """From the roots of the two polynomials, or their inverses. Give both members of a complex pair.

        Returns:
            The process.

        Raises:
            LagwiseError: If a complex root lacks its conjugate, or a root is 0 or not a finite number.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA.from_roots([2], [-2.5])
            ARMA(ar=[0.5], ma=[0.4])
        """
        from lagwise.process.conventions import from_roots

        return cls(from_roots("ar", ar, -1, inverse), from_roots("ma", ma, 1, inverse), sigma2=sigma2, mean=mean)

    @classmethod
    def from_box_jenkins(
        cls,
        ar: Coefficients = (),
        ma: Coefficients = (),
        *,
        sigma2: Real = 1,
        mean: Real = 0,
        seasonal_ar: Coefficients = (),
        seasonal_ma: Coefficients = (),
        period: int | None = None,
    ) -> "ARMA":
        """From MA terms written with a minus sign, Z[t] - ma[0]*Z[t-1] - ..., as in Box and Jenkins and in SAS.

        Returns:
            The process, with the MA signs of lagwise.

        Raises:
            LagwiseError: As `ARMA` does.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA.from_box_jenkins([0.5], [-0.4])
            ARMA(ar=[0.5], ma=[0.4])
        """
        from lagwise.process.conventions import other_ma_sign

        given = read_parameters(ar, ma, seasonal_ar, seasonal_ma, period, sigma2)
        return _assembled(other_ma_sign(given), mean, period)

    @classmethod
    def from_intercept(
        cls,
        ar: Coefficients = (),
        ma: Coefficients = (),
        *,
        intercept: Real,
        sigma2: Real = 1,
        seasonal_ar: Coefficients = (),
        seasonal_ma: Coefficients = (),
        period: int | None = None,
    ) -> "ARMA":
        """From X[t] = intercept + ar[0]*X[t-1] + ..., where the mean is intercept / (1 - sum(ar)).

        Returns:
            The process, with its mean.

        Raises:
            LagwiseError: As `ARMA` does, or if an AR root at 1 leaves no mean.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA.from_intercept([0.5], intercept=2).mean
            4.0
        """
        from lagwise.process.conventions import mean_from_intercept

        given = read_parameters(ar, ma, seasonal_ar, seasonal_ma, period, sigma2)
        return _assembled(given, mean_from_intercept(given, intercept), period)

    def to_polynomials(self) -> tuple[Floats, Floats]:
        """The AR and MA lag polynomials in rising powers, seasonal factors multiplied in, as statsmodels takes them.

        Returns:
            The AR polynomial and the MA polynomial, each starting with 1.

        Example:
            >>> import lagwise as lw
            >>> [each.tolist() for each in lw.ARMA([0.5], [0.4]).to_polynomials()]
            [[1.0, -0.5], [1.0, 0.4]]
        """
        from lagwise.process.conventions import to_polynomial

        return to_polynomial(self._ar_polynomial().expanded()), to_polynomial(self._ma_polynomial().expanded())

    def to_box_jenkins(self) -> dict[str, Any]:
        """The arguments of `from_box_jenkins` for this process: its MA coefficients have the other sign.

        Returns:
            The arguments, by name.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5], [0.4]).to_box_jenkins()["ma"]
            [-0.4]
        """
        from lagwise.process.conventions import other_ma_sign

        return _arguments(self._core._replace(given=other_ma_sign(self._core.given)))

    @property
    def ar(self) -> Floats:
        """The AR coefficients, as given."""
        return _frozen(self._core.given.ar)

    @property
    def ma(self) -> Floats:
        """The MA coefficients, as given."""
        return _frozen(self._core.given.ma)

    @property
    def seasonal_ar(self) -> Floats:
        """The AR coefficients of B^period, B^(2 period), ..."""
        return _frozen(self._core.given.seasonal_ar)

    @property
    def seasonal_ma(self) -> Floats:
        """The MA coefficients of B^period, B^(2 period), ..."""
        return _frozen(self._core.given.seasonal_ma)

    @property
    def period(self) -> int | None:
        """The steps in a season, if given."""
        return self._core.period

    @property
    def sigma2(self) -> float:
        """The variance of the innovations Z."""
        return float(self._core.given.sigma2)

    @property
    def mean(self) -> float:
        """The expected value of X."""
        return float(self._core.mean)

    @property
    def intercept(self) -> float:
        """The constant c in X[t] = c + ar[0]*X[t-1] + ..., which is not the mean."""
        from lagwise.process.conventions import intercept

        return intercept(self._core.given, self._core.mean)

    @property
    def is_stationary(self) -> bool:
        """Whether a stationary solution exists: no AR root is on the unit circle. Decided exactly."""
        return not self._ar_polynomial().has_unit_root()

    @property
    def is_causal(self) -> bool:
        """Whether X depends on past shocks alone: every AR root is outside the unit circle. Decided exactly."""
        return self._ar_polynomial().is_stable()

    @property
    def is_invertible(self) -> bool:
        """Whether past values determine the shocks: every MA root is outside the unit circle. Decided exactly."""
        return self._ma_polynomial().is_stable()

    @property
    def ar_roots(self) -> Complexes:
        """The roots of the whole AR polynomial, smallest first. A causal process has them outside the unit circle."""
        return _reciprocals(self.ar_inverse_roots)

    @property
    def ma_roots(self) -> Complexes:
        """The roots of the whole MA polynomial, smallest first."""
        return _reciprocals(self.ma_inverse_roots)

    @property
    def ar_inverse_roots(self) -> Complexes:
        """1 / ar_roots, the characteristic roots: the numbers whose powers make up the ACF."""
        return np.array(self._ar_polynomial().root_values(), dtype=complex)

    @property
    def ma_inverse_roots(self) -> Complexes:
        """1 / ma_roots."""
        return np.array(self._ma_polynomial().root_values(), dtype=complex)

    @property
    def common_factor(self) -> Floats:
        """The lag polynomial that exactly divides both the AR and the MA polynomial: [1.] if there is none."""
        from lagwise.process.conventions import to_polynomial
        from lagwise.process.twin import common_factor

        return to_polynomial(common_factor(self._core.given))

    @overload
    def acvf(self, lags: int, *, exact: Literal[False] = False) -> Floats: ...
    @overload
    def acvf(self, lags: int, *, exact: Literal[True]) -> list[Fraction]: ...
    def acvf(self, lags: int, *, exact: bool = False) -> Floats | list[Fraction]:
        """The autocovariances gamma(0..lags), as floats or as exact Fractions. Refuses a unit root.

        Returns:
            An array of lags + 1 values, or with `exact` a list of Fractions.

        Raises:
            LagwiseError: If an AR root is on the unit circle, or `lags` is not a whole number from 0 within the limits.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5], [0.4]).acvf(2).round(4).tolist()
            [2.08, 1.44, 0.72]
            >>> print(*lw.ARMA([0.5], [0.4]).acvf(2, exact=True))
            52/25 36/25 18/25
        """
        return sequences.sequence("acvf", self._core.given, lags, exact)

    @overload
    def acf(self, lags: int, *, exact: Literal[False] = False) -> Floats: ...
    @overload
    def acf(self, lags: int, *, exact: Literal[True]) -> list[Fraction]: ...
    def acf(self, lags: int, *, exact: bool = False) -> Floats | list[Fraction]:
        """The autocorrelations rho(0..lags), as floats or as exact Fractions.

        Returns:
            An array of lags + 1 values, or with `exact` a list of Fractions.

        Raises:
            LagwiseError: If an AR root is on the unit circle, or `lags` is not a whole number from 0 within the limits.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5], [0.4]).acf(2).round(4).tolist()
            [1.0, 0.6923, 0.3462]
            >>> print(*lw.ARMA([0.5], [0.4]).acf(2, exact=True))
            1 9/13 9/26
        """
        return sequences.sequence("acf", self._core.given, lags, exact)

    @overload
    def pacf(self, lags: int, *, exact: Literal[False] = False) -> Floats: ...
    @overload
    def pacf(self, lags: int, *, exact: Literal[True]) -> list[Fraction]: ...
    def pacf(self, lags: int, *, exact: bool = False) -> Floats | list[Fraction]:
        """The partial autocorrelations at 0..lags, with 1 at lag 0, as floats or as exact Fractions.

        Returns:
            An array of lags + 1 values, or with `exact` a list of Fractions.

        Raises:
            LagwiseError: If an AR root is on the unit circle, or `lags` is not a whole number from 0 within the limits.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5], [0.4]).pacf(2).round(4).tolist()
            [1.0, 0.6923, -0.2557]
            >>> print(*lw.ARMA([0.5], [0.4]).pacf(2, exact=True))
            1 9/13 -45/176
        """
        return sequences.sequence("pacf", self._core.given, lags, exact)

    @overload
    def psi(self, lags: int, *, exact: Literal[False] = False) -> Floats: ...
    @overload
    def psi(self, lags: int, *, exact: Literal[True]) -> list[Fraction]: ...
    def psi(self, lags: int, *, exact: bool = False) -> Floats | list[Fraction]:
        """The Green's function: X[t] - mean = psi[0]*Z[t] + psi[1]*Z[t-1] + ... Needs a causal process.

        Returns:
            An array of lags + 1 values, or with `exact` a list of Fractions.

        Raises:
            LagwiseError: If the process is not causal, or `lags` is not a whole number from 0 within the limits.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5], [0.4]).psi(2).round(4).tolist()
            [1.0, 0.9, 0.45]
            >>> print(*lw.ARMA([0.5], [0.4]).psi(2, exact=True))
            1 9/10 9/20
        """
        return sequences.sequence("psi", self._core.given, lags, exact)

    @overload
    def pi(self, lags: int, *, exact: Literal[False] = False) -> Floats: ...
    @overload
    def pi(self, lags: int, *, exact: Literal[True]) -> list[Fraction]: ...
    def pi(self, lags: int, *, exact: bool = False) -> Floats | list[Fraction]:
        """The weights in Z[t] = pi[0]*(X[t] - mean) + pi[1]*(X[t-1] - mean) + ... Needs an invertible process.

        Returns:
            An array of lags + 1 values, or with `exact` a list of Fractions.

        Raises:
            LagwiseError: If the process is not invertible, or `lags` is not a whole number from 0 within the limits.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5], [0.4]).pi(2).round(4).tolist()
            [1.0, -0.9, 0.36]
            >>> print(*lw.ARMA([0.5], [0.4]).pi(2, exact=True))
            1 -9/10 9/25
        """
        return sequences.pi_weights(self._core.given, lags, exact)

    def spectrum(self, freqs: ArrayLike) -> Floats:
        """sigma2 |Theta|^2 / |Phi|^2 at frequencies in cycles per step. Its integral over -0.5..0.5 is gamma(0).

        Returns:
            The spectral density, in the shape of `freqs`.

        Raises:
            LagwiseError: If an AR root is on the unit circle, or a frequency is not a finite number.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5]).spectrum([0, 0.25]).round(4).tolist()
            [4.0, 0.8]
        """
        return spectrum(self._core.given, freqs)

    def simulate(self, n: int, *, seed: int | None = None) -> Floats:
        """A Gaussian series that is stationary from its first value, with no burn-in. Needs a causal process.

        Returns:
            An array of n values. The same seed gives the same series.

        Raises:
            LagwiseError: If the process is not causal, or `n` is not a whole number from 1 within the limits.

        Example:
            >>> import lagwise as lw
            >>> y = lw.ARMA([0.8], mean=10).simulate(100_000, seed=1)
            >>> round(float(y.mean())), round(float(lw.acf(y)[1]), 1)
            (10, 0.8)
        """
        return sequences.simulate(
            self._core.given, self.mean, whole("n", n, 1, sequences.MAX_LENGTH), seed_or_none(seed)
        )

    def closed_form(self, of: str = "acvf", *, interval: float = 1) -> "lagwise.ClosedForm":
        """A formula in the lag k for "acvf", "acf" or "psi". Its modes are in the units of `interval`.

        Returns:
            The formula, to print, to call at any lag, or to take apart into modes.

        Raises:
            LagwiseError: If an AR root is on the unit circle, if "psi" is asked of a process that is not causal, or if
                `interval` is not positive.

        Example:
            >>> import lagwise as lw
            >>> form = lw.ARMA([0.5]).closed_form("acf")
            >>> print(form)
              rho(k) = 0.5^k   for k >= 0
            >>> round(form(3), 12)
            0.125
        """
        from lagwise.process.closed_form import ClosedForm

        return ClosedForm(self._core.given, of, interval)

    def generating_function(self) -> Any:
        """The sum of gamma(k) z^k over all integers k, as an exact SymPy expression in the symbol z.

        Returns:
            The SymPy expression.

        Raises:
            LagwiseError: If an AR root is on the unit circle.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5]).generating_function().subs("z", 1)
            4
        """
        from lagwise.process.writing.equation import generating_function
        from lagwise.process.writing.to_sympy import expression

        sequences.require_stationary(self._core.given)
        return expression(generating_function(self._core.given, fraction_text))

    def steps(self, route: str = "difference") -> "lagwise.Derivation":
        """The ACF worked out step by step, by "psi" weights, "difference" equations or the "generating" function.

        Returns:
            The derivation, to print or to typeset.

        Raises:
            LagwiseError: If the process is not causal, its order is over 26, or the route is none of the three.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5], [0.4]).steps("psi")
            <Derivation by the psi route in 8 steps>
        """
        from lagwise.process.writing.steps import derive

        return derive(self._core.given, route)

    def twin(self) -> "ARMA":
        """The causal, invertible process with the same autocovariances. An MA root on the unit circle stays there.

        Returns:
            That process.

        Raises:
            LagwiseError: If an AR root is on the unit circle.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA(ma=[2]).twin()
            ARMA(ma=[0.5], sigma2=4.0)
        """
        from lagwise.process.twin import twin

        return self._with(twin(self._core.given))

    def reduced(self) -> "ARMA":
        """The same process with `common_factor` cancelled.

        Returns:
            The process of lower order, or an equal one if nothing cancels.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.75, -0.125], [-0.5]).reduced()
            ARMA(ar=[0.25])
        """
        from lagwise.process.twin import reduced

        return self._with(reduced(self._core.given))

    def latex(self) -> str:
        r"""The model equation.

        Returns:
            LaTeX, without dollar signs.

        Example:
            >>> import lagwise as lw
            >>> print(lw.ARMA([0.5]).latex())
            X_{t} = 0.5\,X_{t - 1} + Z_{t} \quad \text{with Var Z = 1}
        """
        from lagwise.process.writing.equation import equation

        return latex_lines([equation(self._core)])

    def _notebook_latex(self) -> str:
        from lagwise.process.writing.equation import equation

        return latex_lines([equation(self._core, most=NOTEBOOK_TERMS)])

    def __repr__(self) -> str:
        defaults = _arguments(core_of(ARMA()))
        shown = (f"{name}={value!r}" for name, value in _arguments(self._core).items() if value != defaults[name])
        return f"ARMA({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ARMA) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[Any, ...]:
        return _assembled, tuple(self._core)

    def _identity(self) -> tuple[Any, ...]:
        given = self._core.given
        lists = (given.ar, given.ma, given.seasonal_ar, given.seasonal_ma, (given.sigma2, self._core.mean))
        return self._core.period, *(tuple(map(exact, terms)) for terms in lists)

    def _with(self, given: Parameters) -> "ARMA":
        return _assembled(given, self._core.mean, self._core.period)

    def _ar_polynomial(self) -> "LagPolynomial":
        from lagwise.process.exact.polynomials import ar_polynomial

        return ar_polynomial(self._core.given)

    def _ma_polynomial(self) -> "LagPolynomial":
        from lagwise.process.exact.polynomials import ma_polynomial

        return ma_polynomial(self._core.given)


def _assembled(given: Parameters, mean: Real, period: int | None) -> ARMA:
    ar, ma, seasonal_ar, seasonal_ma, _, sigma2 = given
    return ARMA(ar, ma, sigma2=sigma2, mean=mean, seasonal_ar=seasonal_ar, seasonal_ma=seasonal_ma, period=period)


def _arguments(definition: Definition) -> dict[str, Any]:
    def written(value: Any) -> Any:
        if isinstance(value, tuple):
            return [written(term) for term in value]
        return str(value) if isinstance(value, Fraction) else value

    arguments = {**definition.given._asdict(), "period": definition.period, "mean": definition.mean}
    return {name: written(value) for name, value in arguments.items()}


def _frozen(terms: Terms) -> Floats:
    return frozen(np.array(terms, dtype=float))


def _reciprocals(values: Complexes) -> Complexes:
    with np.errstate(all="ignore"):
        return np.asarray(np.where(values.imag == 0, 1 / values.real, 1 / values) + 0.0, dtype=complex)
