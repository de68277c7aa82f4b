"""The periodogram, with the peaks that stand out from its background."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lagwise._base.arguments import finite, probability
from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats, SeriesLike, frozen, observed
from lagwise._base.shown import Shown
from lagwise.sample.harmonics import MOST_SINUSOIDS
from lagwise.sample.observations import deviations
from lagwise.sample.seasonality import find_periods
from lagwise.sample.sinusoids import LEAST_VALUES, Lines, Sinusoid, lines
from lagwise.sample.sums import without_line


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Periodogram(Shown):
    """How the variance of a series is spread over frequencies.

    Attributes:
        frequencies: The Fourier frequencies above 0 and up to 1/2, in cycles per step; in hertz if there is a rate.
        values: The two-sided spectral density at each, on the scale of `ARMA.spectrum`; per hertz if there is a rate.
        background: A smooth density of the series without its line and its peaks.
        peaks: The significant sinusoids, the largest first.
        n: The number of observed values.
        level: The probability that a series with no sinusoid shows no peak.
        rate: Values per second, if given.
        name: The series' name, if it has one.
        notes: What to know before trusting the values.
    """

    frequencies: Floats
    values: Floats
    background: Floats
    peaks: tuple[Sinusoid, ...]
    n: int
    level: float
    rate: float | None
    name: str | None
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        periods = ", ".join(f"{peak.period:.5g}" for peak in self.peaks)
        return f"<Periodogram of {self.n:,} values: {f'peaks at periods {periods}' if periods else 'no peak'}>"


def periodogram(y: SeriesLike, *, trend: bool = False, rate: float | None = None, level: float = 0.95) -> Periodogram:
    """The periodogram |sum of (y[t] - mean) exp(-2 pi i f t)|^2 / n, and the sinusoids that it shows.

    A peak is judged against the series' own coloured background, so the broad hump of a pseudo-cycle is not one.
    Its frequency is refined beyond the Fourier grid.

    Args:
        y: The series. A missing value adds nothing to the sum.
        trend: Whether to subtract a line first, and not only the mean. The search for peaks always allows for a line.
        rate: Values per second, to get frequencies in hertz.
        level: The probability that a series with no sinusoid shows no peak.

    Returns:
        The density at each frequency, its background, and the peaks.

    Raises:
        LagwiseError: If `y` is constant or has fewer than 3 observed values, or if `rate` is not positive.

    Example:
        >>> import lagwise as lw
        >>> round(lw.periodogram(lw.example("elnino")).peaks[0].period, 1)
        12.0
    """
    level, rate = probability("level", level), None if rate is None else finite("rate", rate, positive=True)
    series = observed(y, check_finite=False)
    x, n, factor = deviations(series, 3, "A periodogram")
    frequencies = np.arange(1, len(x) // 2 + 1) / len(x)
    power = abs(np.fft.rfft(np.nan_to_num(without_line(x) if trend else x))[1:]) ** 2 / n
    found = Lines((), lambda at: np.full(len(at), power.mean()))
    if n >= LEAST_VALUES:
        found = lines(x, factor, int(np.isnan(series.values).argmin()), 1, 1 - level)
    per_second = rate or 1.0
    with np.errstate(over="ignore"):
        densities = np.array([power, found.background(frequencies)]) / factor / factor / per_second
    if np.isinf(densities).any():
        raise LagwiseError("The periodogram of y is too large for a float. Divide y by a power of 10.")
    return Periodogram(
        frequencies=frozen(frequencies * per_second),
        values=frozen(densities[0]),
        background=frozen(densities[1]),
        peaks=tuple(replace(peak, frequency=peak.frequency * per_second) for peak in found.sinusoids),
        n=n,
        level=level,
        rate=rate,
        name=series.name,
        notes=_notes(x, n, found.sinusoids),
    )


def _notes(x: Floats, n: int, peaks: tuple[Sinusoid, ...]) -> tuple[str, ...]:
    span = len(x)
    remarks = {
        f"{span - n:,} of {span:,} values are missing, which spreads some power to other frequencies.": n < span,
        f"The search for peaks needs {LEAST_VALUES} values, and y has {n}.": n < LEAST_VALUES,
        f"The search stops at {MOST_SINUSOIDS} peaks, so there may be more.": len(peaks) == MOST_SINUSOIDS,
    }
    for period in find_periods(x) if len(peaks) < MOST_SINUSOIDS else ():
        unlisted = all(abs(peak.frequency - 1 / period) > 1 / span for peak in peaks)
        remarks[f"y has a season of {period} steps, though no steady sinusoid of that period stands out."] = unlisted
    return tuple(remark for remark, applies in remarks.items() if applies)
