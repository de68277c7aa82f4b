"""Tests of whether a series needs differencing."""

from lagwise._base.series import Floats
from lagwise._kernel import sample as kernel


def kpss_statistic(values: Floats, lags: int) -> float:
    """The KPSS statistic for a constant level, with gaps closed up; 0.0 for a constant series."""
    return kernel.kpss_statistic(values, lags)
