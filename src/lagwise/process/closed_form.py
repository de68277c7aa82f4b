"""The autocovariance, the autocorrelation or the psi weights as a formula in the lag."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagwise._base.errors import LagwiseError
from lagwise._base.front import Front
from lagwise._base.phrases import counted
from lagwise._base.series import Floats
from lagwise.process.expansion import NAMES, Expansion
from lagwise.process.parameters import Parameters
from lagwise.process.terms import Mode
from lagwise.process.writing.equation import title
from lagwise.process.writing.typeset import NOTEBOOK_TERMS, Typeset, latex_lines


class ClosedForm(Typeset, Front[Expansion]):
    """A sequence as damped exponentials and cosines, times polynomials in the lag k. `ARMA.closed_form` makes one.

    Call it for the value at any integer lag, or an array of them. The sum of the modes holds from lag `valid_from`,
    and earlier lags need `correction` too.
    """

    def __init__(self, given: Parameters, of: str, interval: float) -> None:
        self._core = Expansion(given, of, interval)

    @property
    def valid_from(self) -> int:
        """The first lag from which the modes alone give the sequence: max(0, q - p + 1)."""
        return self._core.valid_from

    @property
    def correction(self) -> Floats:
        """What must be added to the modes at each lag below `valid_from`."""
        return self._core.correction

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The autocovariance's real roots and conjugate pairs, slowest to decay first, less any that the MA part
        cancels. Their variances and the autocovariance's `correction[0]` add up to gamma(0)."""
        return self._core.modes

    def __call__(self, k: ArrayLike) -> Any:
        """The value at lag k, within 1e-12 of that at lag 0, at a cost that does not depend on k.

        Returns:
            A float, or an array in the shape of `k`.

        Raises:
            LagwiseError: If a lag is not a whole number.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5]).closed_form("acf")([0, 1, -2]).tolist()
            [1.0, 0.5, 0.25]
        """
        given = _read_lags(k)
        lags = _sizes(given.ravel())
        early = lags < self.valid_from
        values = np.zeros(len(lags))
        values[early] = self._core.start[lags[early].astype(int)]
        values[~early] = self._core.sum_of_modes(lags[~early])
        if self._core.kind == "psi":
            values[given.ravel() < 0] = 0
        return values.reshape(given.shape) if given.ndim else float(values[0])

    def by_mode(self, k: ArrayLike) -> Floats:
        """Each mode's own term at lag |k|, in one row per mode. From `valid_from` on, the rows add up to the value.

        Returns:
            An array with a row for each mode, and then the shape of `k`.

        Raises:
            LagwiseError: If a lag is not a whole number.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.75, -0.125], [0.5]).closed_form().by_mode(0).round(3).tolist()
            [7.619, -4.114]
        """
        given = _read_lags(k)
        lags = np.minimum(_sizes(given.ravel()), 2**63).astype(np.uint64)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.array([part.values(lags) for part in self._core.terms]).reshape(
                len(self._core.terms), *given.shape
            )

    def latex(self) -> str:
        r"""The formula and its first values as LaTeX, right to six digits of the value at lag 0.

        Returns:
            LaTeX, without dollar signs.

        Example:
            >>> import lagwise as lw
            >>> print(lw.ARMA([0.5]).closed_form("acf").latex())
            \rho\left(k\right) = 0.5^{k} \quad \text{for k} \ge \text{0}
        """
        return latex_lines(self._core.formula.lines())

    def to_sympy(self) -> Any:
        """An expression in the symbol k, for every k >= 0. Terms of rational roots are exact.

        Returns:
            The SymPy expression.

        Example:
            >>> import lagwise as lw
            >>> lw.ARMA([0.5]).closed_form("acf").to_sympy()
            (1/2)**k
        """
        return self._core.formula.to_sympy()

    def _notebook_latex(self) -> str:
        return latex_lines(self._core.formula.lines(most=NOTEBOOK_TERMS))

    def __repr__(self) -> str:
        core, count = self._core, counted(len(self._core.terms), "mode")
        return f"<ClosedForm of {NAMES[core.kind]}(k) for {title(core.given)}: {count} from lag {self.valid_from}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return ClosedForm, (self._core.given, self._core.kind, self._core.interval)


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
