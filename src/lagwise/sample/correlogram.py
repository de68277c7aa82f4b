"""Sample autocovariances, autocorrelations and partial autocorrelations, with their bands."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lagwise._base.arguments import probability, whole
from lagwise._base.errors import LagwiseError, LagwiseWarning
from lagwise._base.series import Floats, Observed, SeriesLike, frozen, observed
from lagwise._base.shown import Shown
from lagwise._kernel.autoregression import levinson
from lagwise.sample.observations import refuse_constant, refuse_unbounded, short_season, trimmed
from lagwise.sample.sums import centred_products, lagged_products


@dataclass(frozen=True, eq=False, repr=False)
class Correlogram(Shown):
    """A sample ACF, PACF or autocovariance function. It can be indexed by lag, and NumPy sees its values.

    Attributes:
        kind: "acf", "pacf" or "acvf".
        values: One for each lag, from 0.
        n: The number of observed values.
        level: The probability that each band holds.
        name: The series' name, if it has one.
        notes: What to know before trusting the values.
    """

    kind: Literal["acf", "pacf", "acvf"]
    values: Floats
    n: int
    level: float
    name: str | None
    notes: tuple[str, ...]
    _divisors: Floats | int = field(kw_only=True)

    @property
    def lags(self) -> NDArray[np.int_]:
        """0, 1, ..., the last lag."""
        return np.arange(len(self.values))

    @cached_property
    def white_noise_band(self) -> Floats:
        """At each lag, the half-width of the band around zero that holds the values of white noise. 0 at lag 0."""
        from statistics import NormalDist

        band = np.full(len(self.values), -NormalDist().inv_cdf((1 - self.level) / 2)) / np.sqrt(self._divisors)
        band[0] = 0
        return frozen(band * self.values[0])

    @cached_property
    def bartlett_band(self) -> Floats:
        """At each lag k, the half-width of the band around zero if the true values end at lag k - 1.

        It widens by Bartlett's formula for the ACF. For the PACF it equals the white-noise band.
        """
        if self.kind == "pacf" or not self.values[0]:
            return self.white_noise_band
        widening = np.ones(len(self.values))
        widening[2:] += 2 * np.cumsum((self.values[1:-1] / self.values[0]) ** 2)
        return frozen(self.white_noise_band * np.sqrt(widening))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, lag: Any) -> Any:
        return self.values[lag]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __repr__(self) -> str:
        return f"<Correlogram {self.kind} of {self.n:,} values, lags 0 to {len(self.values) - 1}>"


def acf(y: SeriesLike, lags: int | None = None, *, level: float = 0.95) -> Correlogram:
    """The sample autocorrelations at lags 0..`lags`, with the divisor n.

    Args:
        y: The series. NaN is a missing value, and each lag uses the pairs that are observed.
        lags: The last lag, at most n - 1. By default 10 log10(n), or two seasons if the dates imply a short one.
        level: The probability that the bands hold.

    Returns:
        The values by lag, with their bands.

    Raises:
        LagwiseError: If `y` is constant, has fewer than two observed values, or holds anything but finite numbers and
            NaN.

    Example:
        >>> import lagwise as lw
        >>> lw.acf(lw.example("sunspots"), 3).values.round(2).tolist()
        [1.0, 0.82, 0.45, 0.04]
    """
    sample = moments(observed(y, check_finite=False), lags)
    return sample.correlogram("acf", sample.correlations(), level)


def pacf(y: SeriesLike, lags: int | None = None, *, level: float = 0.95) -> Correlogram:
    """The sample partial autocorrelations at lags 0..`lags`, by Levinson's recursion, so always within [-1, 1].

    The arguments are those of `acf`. The value at lag 0 is 1.

    Returns:
        The values by lag, with their bands.

    Raises:
        LagwiseError: If `y` is constant, has fewer than two observed values, or holds anything but finite numbers and
            NaN.

    Example:
        >>> import lagwise as lw
        >>> lw.pacf(lw.example("sunspots"), 3).values.round(2).tolist()
        [1.0, 0.82, -0.68, -0.15]
    """
    sample = moments(observed(y, check_finite=False), lags)
    correlations, shrunk = sample.valid_correlations()
    if shrunk:
        note = "Because of the gaps, no process has this sample ACF, so it was shrunk toward zero for the PACF."
        sample = sample._replace(notes=(*sample.notes, note))
    return sample.correlogram("pacf", np.concatenate([[1.0], levinson(correlations).reflections]), level)


def acvf(y: SeriesLike, lags: int | None = None, *, level: float = 0.95) -> Correlogram:
    """The sample autocovariances at lags 0..`lags`, with the divisor n. The arguments are those of `acf`.

    Returns:
        The values by lag, with their bands.

    Raises:
        LagwiseError: If `y` has fewer than two observed values, or holds anything but finite numbers and NaN.

    Example:
        >>> import lagwise as lw
        >>> lw.acvf([1, 2, 3, 4], 2).values.round(4).tolist()
        [1.25, 0.3125, -0.375]
    """
    sample = moments(observed(y, check_finite=False), lags)
    if not sample.factor:
        return sample.correlogram("acvf", sample.products, level)
    variance = float(sample.products[0]) / sample.n / sample.factor / sample.factor
    if math.isinf(variance):
        raise LagwiseError("The variance of y is too large for a float. Use lagwise.acf, or divide y by a power of 10.")
    return sample.correlogram("acvf", sample.correlations() * variance, level)


class Moments(NamedTuple):
    """The lagged products of a centred series, from which its correlograms and their tests follow."""

    products: Floats  # (lags + 1,), of (y - mean) * factor
    factor: float
    n: int
    pairs: Floats | None  # (lags + 1,), observed at each lag; None if there is no gap between the ends
    name: str | None
    notes: tuple[str, ...]

    def divisors(self) -> Floats | int:
        """Pairs plus lag: n on an unbroken series, and free of the bias toward zero that n has on a gappy one."""
        return self.n if self.pairs is None else self.pairs + np.arange(len(self.pairs))

    def correlations(self) -> Floats:
        refuse_constant(self.factor)
        ratios: Floats = self.products / self.products[0]
        return ratios if self.pairs is None else np.clip(ratios * self.n / self.divisors(), -1, 1)

    def valid_correlations(self) -> tuple[Floats, bool]:
        """A positive definite ACF, and whether it had to be moved toward the one with divisor n, which always is."""
        unbiased = self.correlations()
        if self.pairs is None or levinson(unbiased).definite:
            return unbiased, False
        shift = self.products / self.products[0] - unbiased
        least = next((share for share in 2.0 ** np.arange(-10, 0) if levinson(unbiased + share * shift).definite), 1)
        return unbiased + min(4 * least, 1) * shift, True  # well past the edge, where the PACF would touch 1

    def correlogram(self, kind: Literal["acf", "pacf", "acvf"], values: Floats, level: float) -> Correlogram:
        level = probability("level", level)
        return Correlogram(kind, frozen(values), self.n, level, self.name, self.notes, _divisors=self.divisors())


def moments(series: Observed, lags: int | None) -> Moments:
    """Checks the series and the lags, and sums the products."""
    values = trimmed(series.values)
    notes = []
    last = _default_lags(series, len(values)) if lags is None else whole("lags", lags)
    products, n, factor = centred_products(values, min(last, len(values) - 1))
    if math.isnan(factor):
        refuse_unbounded(series)
    if n < 2:
        raise LagwiseError("y has only one observed value. A correlation needs at least two.")
    if last >= len(values):
        notes.append(f"y spans {len(values):,} steps, so the lags end at {len(values) - 1:,}, not at {last:,}.")
        warnings.warn(notes[-1], LagwiseWarning, stacklevel=3)
    pairs = None
    if n < len(values):
        pairs = np.rint(lagged_products((~np.isnan(values)).astype(float), len(products) - 1))
        notes.append(f"{len(values) - n:,} of {len(values):,} values are missing. Each lag uses its observed pairs.")
        if len(unpaired := np.flatnonzero(pairs == 0)):
            products[unpaired] = 0
            notes.append(f"No pair is observed at {len(unpaired)} of the lags, first at {unpaired[0]}. They show as 0.")
    return Moments(products, factor, n, pairs, series.name, tuple(notes))


def _default_lags(series: Observed, span: int) -> int:
    two_seasons = min(2 * (short_season(series) or 0), span // 2)
    return min(max(int(10 * math.log10(span)), two_seasons), span - 1)
