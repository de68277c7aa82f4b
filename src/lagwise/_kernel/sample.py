"""Sums over a series, in which NaN is a missing value.

To centre a series is to subtract its mean and multiply by `factor`, a power of two that brings it near 1. The factor
is 0 for a constant series, and NaN for one that holds an infinity.
"""

from collections.abc import Callable

from lagwise._base.series import Floats
from lagwise._kernel import core

centred: Callable[[Floats], tuple[Floats, int, float]] = core.centred
"""(values) -> the centred series, the number of observed values, and the factor."""

centred_products: Callable[[Floats, int], tuple[Floats, int, float]] = core.centred_products
"""(values, lags) -> the centred series' lagged products, the number of observed values, and the factor."""

lagged_products: Callable[[Floats, int], Floats] = core.lagged_products
"""(values, lags) -> the sums of values[t] * values[t + k] for k = 0..lags."""

kpss_statistic: Callable[[Floats, int], float] = core.kpss_statistic
"""(values, lags) -> the KPSS statistic for a constant level."""

seasonal_strength: Callable[[Floats, int, int], float] = core.seasonal_strength
"""(values, period, cycles in the seasonal window) -> the strength of the season, from 0 to 1."""
