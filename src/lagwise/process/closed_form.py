"""The autocovariance, the autocorrelation or the psi weights as a formula in the lag."""

import reprlib
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

import numpy as np
from flint import ctx
from numpy.typing import ArrayLike, NDArray

from lagwise._base.arguments import finite, one_of
from lagwise._base.errors import LagwiseError
from lagwise._base.phrases import counted
from lagwise._base.series import Floats
from lagwise.process import sequences
from lagwise.process.exact import precise
from lagwise.process.exact.balls import FIRST_BITS, refined, rounded
from lagwise.process.exact.residues import Pole, covariance_integrand, psi_integrand
from lagwise.process.parameters import Parameters, exact, trimmed
from lagwise.process.terms import Mode, Term, mode, term
from lagwise.process.writing.equation import title
from lagwise.process.writing.formula import Formula
from lagwise.process.writing.typeset import NOTEBOOK_TERMS, Typeset, latex_lines

MAX_ORDER = 1_500
_NAMES = {"acvf": "gamma", "acf": "rho", "psi": "psi"}
_EXACT_P, _EXACT_Q = 30, 100  # up to these orders the first values are found as fractions
_DOUBLE_CANCELLATION = 100  # how far the terms may exceed their sum's scale, for doubles to keep 1e-13 of it


class ClosedForm(Typeset):
    """A sequence as damped exponentials and cosines, times polynomials in the lag k. `ARMA.closed_form` makes one.

    Call it for the value at any integer lag, or an array of them. The sum of the modes holds from lag `valid_from`,
    and earlier lags need `correction` too.
    """

    def __init__(self, given: Parameters, of: str, interval: float) -> None:
        self._given = given
        self._kind = cast(precise.Kind, one_of("of", of, _NAMES))
        self._interval = finite("interval", interval, positive=True)
        if max(given.p, given.q) > MAX_ORDER:
            raise LagwiseError(
                f"A closed form is given up to order {MAX_ORDER:,}, seasonal lags included, "
                f"not {max(given.p, given.q):,}. acvf() and acf() give the numbers."
            )
        self._start = sequences.floats(self._kind, given, self.valid_from)
        self._scale = float(self._start[0])
        if not self._scale:
            raise LagwiseError("The variance is below 5e-324, the smallest float. Use a larger sigma2.")
        self._integrand = psi_integrand(given) if of == "psi" else covariance_integrand(given, self._unit)
        self._poles_at: dict[int, list[Pole]] = {}
        self._bits, self._terms = refined(self._resolved, 2 * FIRST_BITS)

    @property
    def valid_from(self) -> int:
        """The first lag from which the modes alone give the sequence: max(0, q - p + 1)."""
        return max(0, self._given.q - self._given.p + 1)

    @property
    def correction(self) -> Floats:
        """What must be added to the modes at each lag below `valid_from`."""
        return self._integrand.correction(self._scale) if self.valid_from else np.empty(0)

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The autocovariance's real roots and conjugate pairs, slowest to decay first, less any that the MA part
        cancels. Their variances and the autocovariance's `correction[0]` add up to gamma(0)."""
        return self._modes

    def __call__(self, k: ArrayLike) -> Any:
        """The value at lag k, within 1e-12 of that at lag 0, at a cost that does not depend on k."""
        given = _read_lags(k)
        lags = _sizes(given.ravel())
        early = lags < self.valid_from
        values = np.zeros(len(lags))
        values[early] = self._start[lags[early].astype(int)]
        values[~early] = self._sum_of_modes(lags[~early])
        if self._kind == "psi":
            values[given.ravel() < 0] = 0
        return values.reshape(given.shape) if given.ndim else float(values[0])

    def by_mode(self, k: ArrayLike) -> Floats:
        """Each mode's own term at lag |k|, in one row per mode. From `valid_from` on, the rows add up to the value."""
        given = _read_lags(k)
        lags = np.minimum(_sizes(given.ravel()), 2**63).astype(np.uint64)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.array([part.values(lags) for part in self._terms]).reshape(len(self._terms), *given.shape)

    def latex(self) -> str:
        """The formula and its first values as LaTeX, right to six digits of the value at lag 0."""
        return latex_lines(self._formula.lines())

    def to_sympy(self) -> Any:
        """An expression in the symbol k, for every k >= 0. Terms of rational roots are exact."""
        return self._formula.to_sympy()

    def _notebook_latex(self) -> str:
        return latex_lines(self._formula.lines(most=NOTEBOOK_TERMS))

    def __repr__(self) -> str:
        count = counted(len(self._terms), "mode")
        return f"<ClosedForm of {_NAMES[self._kind]}(k) for {title(self._given)}: {count} from lag {self.valid_from}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return ClosedForm, (self._given, self._kind, self._interval)

    @cached_property
    def _formula(self) -> Formula:
        start, terms = self._rational_start, self._terms
        if start is None:
            terms = [part._replace(is_exact=part.is_exact and self._kind != "acf") for part in terms]
        early = [value / self._unit for value in start] if start else [*map(Fraction, self._start.tolist())]
        return Formula(_NAMES[self._kind], terms, early[: self.valid_from], start is not None, self._scale)

    def _by_season(self) -> Formula | None:
        """If the process has seasonal terms alone, the formula at multiples of the period. Other lags have 0."""
        given = self._given
        if given.period == 1 or not self._terms or trimmed(given.ar) or trimmed(given.ma):
            return None
        yearly = Parameters(given.seasonal_ar, given.seasonal_ma, (), (), 1, given.sigma2)
        return ClosedForm(yearly, self._kind, 1)._formula._replace(stride=given.period)

    @cached_property
    def _modes(self) -> tuple[Mode, ...]:
        if self._kind == "psi":
            return ClosedForm(self._given, "acvf", self._interval).modes
        return refined(lambda: tuple(mode(pole, self._unit, self._interval) for pole in self._poles()), self._bits)

    @cached_property
    def _rational_start(self) -> list[Fraction] | None:
        """The psi weights or the autocovariances up to `valid_from`, if they are rational and cheap to find."""
        if self._given.p > _EXACT_P or self._given.q > _EXACT_Q:
            return None
        return precise.rationals("psi" if self._kind == "psi" else "acvf", self._given, self.valid_from)

    @cached_property
    def _unit(self) -> Fraction:
        """What the sequence is divided by: gamma(0) for the ACF."""
        if self._kind != "acf":
            return Fraction(1)
        if self._rational_start:
            return self._rational_start[0]
        return exact(self._given.sigma2) * Fraction(sequences.floats("acvf", self._given._replace(sigma2=1.0), 0)[0])

    def _poles(self) -> list[Pole]:
        if ctx.prec not in self._poles_at:
            self._poles_at[ctx.prec] = self._integrand.poles()
        return self._poles_at[ctx.prec]

    def _resolved(self) -> tuple[int, list[Term]]:
        return ctx.prec, [term(pole, self.valid_from, self._scale) for pole in self._poles()]

    def _sum_of_modes(self, lags: NDArray[Any]) -> Any:
        largest = sum(10 ** min(size, 9) for part in self._terms for size in part.sizes)
        if largest < _DOUBLE_CANCELLATION and lags.dtype == np.uint64 and self._scale < 1e300:
            return sum(part.values(lags) for part in self._terms)

        def in_balls() -> Floats:
            return rounded([sum(pole.at(k) for pole in self._poles()) for k in lags.tolist()], self._scale)

        return refined(in_balls, self._bits)


def _read_lags(k: ArrayLike) -> NDArray[Any]:
    """An array of NumPy's integers, or of Python's where those are too small."""
    try:
        lags = np.asarray(k)
        if lags.dtype.kind in "iu":
            return lags
        if lags.dtype.kind in "fO":
            integers = [int(lag) for lag in lags.flat]
            if integers == list(lags.flat):
                fits = all(abs(lag) < 2**63 for lag in integers)
                return np.array(integers, dtype=np.int64 if fits else object).reshape(lags.shape)
    except (TypeError, ValueError, OverflowError):
        pass
    raise LagwiseError(f"A lag must be a whole number, or an array of them, not {reprlib.repr(k)}.")


def _sizes(lags: NDArray[Any]) -> NDArray[Any]:
    if lags.dtype.kind == "i":
        lags = np.abs(lags.astype(np.int64))
    return np.abs(lags) if lags.dtype == object else lags.astype(np.uint64)
