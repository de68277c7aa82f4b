"""Whether a series has a season, how long it is, and how strong. Arrays in, with NaN for gaps; nothing here raises."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lagwise._kernel import sample as kernel
from lagwise.sample.sums import complete, lag_rows, lagged_products, without_line

if TYPE_CHECKING:
    from lagwise._base.series import Floats

STRONG_SEASON = 0.64  # the customary strength past which a seasonal difference is taken
_SEASONAL_WINDOW = 11  # cycles; that threshold goes with this window
_LEAST_CYCLES = 3
_MOST_VALUES = 20_000  # the latest ones
# The series' own lags, two at least, imitate a pseudo-cycle, which then is no evidence for a season.
_VALUES_PER_LAG, _MOST_LAGS = 50, 8
_SPIKE = 5  # local mean deviations
# Evidence is -log(p). Calendars make a few periods likely beforehand; any other is the best of a wide search.
_CALENDAR_PERIODS = (4, 5, 7, 12, 24)
_CALENDAR_EVIDENCE, _OTHER_EVIDENCE = -math.log(1e-3), -math.log(1e-7)
_NESTED_RATIO = 4  # a divisor nearer than this to the period is one of its harmonics, not a season of its own


def seasonal_strength(values: Floats, period: int) -> float:
    """max(0, 1 - Var(remainder) / Var(season + remainder)), with a slowly changing season. 0.0 up to two cycles."""
    return kernel.seasonal_strength(values, period, _SEASONAL_WINDOW)


def find_periods(values: Floats) -> tuple[int, ...]:
    """The whole-number seasonal periods of an undated series, shortest first: none, one, or two that are nested.

    A period counts when a mean for each phase predicts the series better than its last few values do alone. A cycle
    that wanders in phase, as sunspots do, fails that test.
    """
    changes = _steadied(values[-_MOST_VALUES:])
    if changes is None:
        return ()
    test = _PhaseTest(changes, _own_lags(changes))
    margins = {period: test.margin(period) for period in _candidates(changes)}
    best = max(margins, key=margins.__getitem__, default=None)
    if best is None or margins[best] <= 0:
        return ()
    shortest = best
    if best not in _CALENDAR_PERIODS:  # a week of hours also repeats daily
        divisors = [d for d in margins if d < best and best % d == 0 and margins[d] > margins[best] / 3]
        shortest = max(divisors, key=margins.__getitem__, default=best)
    longest = _longer(changes, shortest, best)
    if longest in _CALENDAR_PERIODS:
        return (longest,)
    if longest >= _NESTED_RATIO * shortest:
        return shortest, longest
    return (shortest if shortest in _CALENDAR_PERIODS else longest,)


def season_test(values: Floats, period: float) -> tuple[float, float]:
    """The autocorrelation of the series' changes one season apart, and the p-value of there being no season.

    A fixed season shows in the means of the phases, and a moving one in that autocorrelation, if it is positive. The
    p-value is twice the smaller of the two. Both results are NaN where there is too little to test.
    """
    changes, lag = _steadied(values[-max(_MOST_VALUES, math.ceil(_LEAST_CYCLES * period)) :]), round(period)
    if changes is None or len(changes) < 2 * lag - 1:
        return math.nan, math.nan
    products = lagged_products(changes, lag)
    correlations = products / products[0]
    pairs = np.count_nonzero(~np.isnan(changes[lag:] + changes[:-lag]))
    # Bartlett's variance, for a series whose dependence is confined to short lags.
    variance = max(pairs, 1) * (1 + 2 * (correlations[1 : min(lag, _MOST_LAGS)] ** 2).sum())
    score = correlations[lag] * np.count_nonzero(~np.isnan(changes)) / math.sqrt(variance)
    moving = math.erfc(score / math.sqrt(2)) / 2
    fixed = _PhaseTest(changes, _own_lags(changes)).p_value(period)
    return float(correlations[lag]), min(2 * moving, 2 * fixed, 1.0)


def _own_lags(changes: Floats) -> tuple[int, ...]:
    return tuple(range(1, max(min(len(changes) // _VALUES_PER_LAG, _MOST_LAGS), 2) + 1))


def _steadied(values: Floats) -> Floats | None:
    """The series less its line and lag-1 dependence, over its local spread, spikes cut. None if nothing is left."""
    x, count, factor = kernel.centred(values)
    if count < 12 or not factor > 0:
        return None
    x = without_line(x)
    squares, lag_one = kernel.lagged_products(x, 1)
    if squares < 1e-14 * count:
        return None
    changes = x[1:] - max(lag_one / squares, 0.0) * x[:-1]
    seen = ~np.isnan(changes)
    if seen.sum() < 10:
        return None
    changes -= changes[seen].mean()
    position = np.arange(len(changes))
    half = max(len(changes) // 6, 12)
    first, last = np.maximum(position - half, 0), np.minimum(position + half + 1, len(changes))
    sizes, counts = (np.concatenate([[0], np.cumsum(terms)]) for terms in (np.where(seen, abs(changes), 0), seen))
    spread = (sizes[last] - sizes[first]) / np.maximum(counts[last] - counts[first], 1)
    return np.clip(changes / (spread + 0.1 * spread.mean()), -_SPIKE, _SPIKE) if spread.any() else None


def _candidates(changes: Floats) -> list[int]:
    """The calendar's periods, the highest peaks of the ACF, and the highest of the periodogram."""
    n = len(changes)
    longest = (n + 1) // _LEAST_CYCLES
    products = lagged_products(changes, longest + 1)
    inner = products[2:-1]
    peaks = 2 + np.flatnonzero((inner > products[1:-2]) & (inner >= products[3:]) & (inner > 2 * products[0] / n**0.5))
    highest = peaks[np.argsort(-products[peaks])[:4]]
    size = 4 << n.bit_length()
    slowest = size // longest
    line = slowest + int(abs(np.fft.rfft(np.nan_to_num(changes), size)[slowest:]).argmax())
    return sorted(m for m in {*_CALENDAR_PERIODS, *highest.tolist(), round(size / line)} if m <= longest)


def _longer(changes: Floats, period: int, likely: int) -> int:
    """The multiple of the period that adds most to it, or the period itself if none adds enough."""
    tried = {likely, *range(period, 8 * period, period)} - {period}
    multiples = sorted(m for m in tried if _LEAST_CYCLES * m <= len(changes) + 1)
    if not multiples:
        return period
    # The values one period back absorb a season that drifts, which would otherwise pass for a longer one.
    test = _PhaseTest(changes, tuple(sorted({1, 2, period, period + 1})), period)
    margins = {period: 0.0} | {multiple: test.margin(multiple) for multiple in multiples}
    return max(margins, key=margins.__getitem__)


class _PhaseTest:
    """F tests of a mean for each phase, in a regression on the series' own lags and the phases of a base period."""

    def __init__(self, series: Floats, lags: tuple[int, ...], base: int = 1) -> None:
        columns = lag_rows(series, (*lags, 0))
        self._times = np.flatnonzero(complete(columns))
        self._columns = columns[:, self._times]  # (lags + 1, rows), the series itself last
        self._products = self._columns @ self._columns.T
        # Without this floor, an exact pattern would leave only rounding errors to compare.
        self._products += np.eye(len(columns)) * 1e-9 * (1 + self._products.trace())
        self._base_error, self._base_freedom = self._fit(base)

    def margin(self, period: int) -> float:
        """The evidence for the period, less what it needs."""
        error, freedom = self._fit(period)
        extra = self._base_freedom - freedom
        if freedom < 4 or extra < 1 or error >= self._base_error:
            return -math.inf
        needed = _CALENDAR_EVIDENCE if period in _CALENDAR_PERIODS else _OTHER_EVIDENCE
        return _evidence(error / self._base_error, freedom / 2, extra / 2) - needed

    def p_value(self, period: float) -> float:
        from scipy.special import betainc

        error, freedom = self._fit(period)
        extra = self._base_freedom - freedom
        if freedom < 1 or extra < 1:
            return 1.0
        return float(betainc(freedom / 2, extra / 2, min(error / self._base_error, 1)))

    def _fit(self, period: float) -> tuple[float, int]:
        """The residual sum of squares, and its degrees of freedom."""
        phase = (self._times % period).astype(int, copy=False)
        counts = np.bincount(phase)
        sums = np.array([np.bincount(phase, column) for column in self._columns])
        within = self._products - (sums / np.maximum(counts, 1)) @ sums.T
        freedom = len(phase) - int(np.count_nonzero(counts)) - (len(within) - 1)
        return float(np.linalg.cholesky(within)[-1, -1] ** 2), freedom


def _evidence(ratio: float, a: float, b: float) -> float:
    """-log P(Beta(a, b) < ratio), from the leading term of the lower tail, which does not underflow."""
    if ratio >= a / (a + b):
        return 0.0
    slack = 1 - ratio * (a + b) / (a + 1)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return log_beta + math.log(a * slack) - a * math.log(ratio) - b * math.log1p(-ratio)
