"""`ccf`: which of two series leads the other."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lagwise._base.arguments import probability, whole
from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise._base.series import Floats, Observed, SeriesLike, frozen, observed
from lagwise._base.shown import Shown
from lagwise.arima.model import Arima
from lagwise.arima.options import options_of
from lagwise.display.wording import say, sentences
from lagwise.selection.estimation import chosen
from lagwise.terms.data import Data
from lagwise.terms.regressors import past_regressors

_FEWEST_PAIRS = 10
_ALL_EXPLAINED = 1e-9  # of the size of the values: what rounding leaves


@dataclass(frozen=True, eq=False, repr=False)
class CrossCorrelogram(Shown):
    """The correlations of x at time t - lag with y at time t. It can be indexed by lag, and NumPy sees its values.

    Attributes:
        values: One for each of `lags`. At a positive lag x leads, and at a negative one y does.
        n: The number of steps at which both have a value after filtering.
        level: The probability that the band holds a value if the series are unrelated.
        names: Those of x and y.
        notes: How the series were filtered.
    """

    values: Floats
    n: int
    level: float
    names: tuple[str, str]
    notes: tuple[str, ...]

    @property
    def lags(self) -> NDArray[np.int_]:
        """From minus the last lag to the last lag."""
        return np.arange(len(self.values)) - len(self.values) // 2

    @property
    def band(self) -> float:
        """The half-width of the band around zero."""
        return self._band(1)

    @property
    def lead(self) -> int | None:
        """The lag of the largest correlation; None if chance could give one so large among all these lags."""
        at = int(abs(self.values).argmax())
        return int(self.lags[at]) if abs(self.values[at]) > self._band(len(self.values)) else None

    @property
    def verdict(self) -> str:
        """Who leads, in a sentence."""
        return say(Note("events.leader", x=self.names[0], y=self.names[1], lead=self.lead))

    def _band(self, tests: int) -> float:
        return -NormalDist().inv_cdf((1 - self.level) / 2 / tests) / math.sqrt(self.n)

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Any:
        return iter(self.values)

    def __getitem__(self, lag: int) -> float:
        last = len(self.values) // 2
        return float(self.values[whole("The lag", lag, -last, last) + last])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __repr__(self) -> str:
        return f"<CrossCorrelogram of {self.n:,} pairs, lags {self.lags[0]} to {self.lags[-1]}>"


def ccf(
    x: SeriesLike, y: SeriesLike, lags: int | None = None, *, prewhiten: bool = True, level: float = 0.95
) -> CrossCorrelogram:
    """Cross-correlations that show who leads. A peak at lag 3 means that y follows x three steps later.

    Two series that each trend or have a season correlate at every lag. So a model is chosen for x, and both are
    filtered by it. What is left is in proportion to the response of y to x at each lag.

    Args:
        x: The series that may lead.
        y: The series that may follow. If both have dates they are matched by date, and otherwise by position.
        lags: The last lag on each side. By default 12, or fewer for a short series.
        prewhiten: False gives the correlations of the series as they are, for which the band is too narrow.
        level: The probability that the band holds.

    Returns:
        The correlations, with their band and the lag that leads.

    Raises:
        LagwiseError: If the series do not line up, share too few values, or one is constant.

    Example:
        >>> import lagwise as lw
        >>> x = lw.ARMA(ar=[0.8]).simulate(203, seed=1)
        >>> lw.ccf(x[3:], x[:-3] + lw.ARMA().simulate(200, seed=2), 12).lead
        3
    """
    level, own, other = probability("level", level), observed(x), observed(y)
    names = own.name or "x", other.name or "y"
    pair = [other._replace(values=_on_steps_of(x, y, other)), other]
    both = ~np.isnan(pair[0].values + other.values)
    _refuse_few(int(both.sum()))
    for name, series in zip(("x", "y"), pair, strict=True):
        if not np.ptp(series.values[both]):
            raise LagwiseError(f"{name} is constant, so it has no correlations. Pass a series that varies.")
    filtered, notes = [each.values for each in pair], []
    if prewhiten:
        plain = {"transform": "none", "events": "none", "calendar": "none", "variance": "steady"}
        model = chosen(options_of(plain), Data(pair[0])).best
        filtered = [model.innovations.errors, _filtered(model, other)]
        notes.append(Note("events.prewhitened", model=model.specification.label, x=names[0]))
    both = ~np.isnan(filtered[0] + filtered[1])
    _refuse_few(n := int(both.sum()))
    last = min(12, n // 4) if lags is None else whole("lags", lags, 0, n - 1)
    first, second = (_unit("xy"[side], filtered[side], pair[side], both) for side in (0, 1))
    padded = np.pad(first, last)
    values = [padded[last - lag : last - lag + len(second)] @ second for lag in range(-last, last + 1)]
    return CrossCorrelogram(frozen(np.array(values)), n, level, names, sentences(notes))


def _on_steps_of(x: Any, y: Any, series: Observed) -> Floats:
    try:
        return past_regressors(x, y, series)[1][:, 0]
    except LagwiseError as problem:
        raise LagwiseError(f"x must line up with y, as a regressor does. {problem}") from None


def _refuse_few(pairs: int) -> None:
    if pairs < _FEWEST_PAIRS:
        raise LagwiseError(
            f"Cross-correlations need {_FEWEST_PAIRS} steps at which both x and y have a value, and there are {pairs}. "
            "Check that their times overlap, or give more data."
        )


def _filtered(model: Arima, series: Observed) -> Floats:
    """The one-step errors under the model's coefficients, around the series' own mean or drift."""
    specification = model.specification
    fixed = tuple(zip(specification.arma_names, model.estimate.coefficients, strict=True))
    return Arima.estimated(replace(specification, fixed=fixed), Data(series)).innovations.errors


def _unit(name: str, values: Floats, series: Observed, both: NDArray[np.bool_]) -> Floats:
    """Centred and of length 1, with 0 where either series is missing."""
    centred = np.where(both, values - values[both].mean(), 0) / np.nanmax(abs(series.values))
    if abs(centred).max() <= _ALL_EXPLAINED * np.nanstd(series.values / np.nanmax(abs(series.values))):
        raise LagwiseError(
            f"{name} follows an exact pattern, so filtering leaves nothing to correlate. Pass prewhiten=False."
        )
    return np.asarray(centred / np.linalg.norm(centred))
