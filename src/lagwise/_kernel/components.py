"""The smoother of a sum of ARIMA components and white noise. `kernel/components/smoother.hpp` has the state's form."""

from collections.abc import Callable, Sequence

from lagwise._base.series import Floats
from lagwise._kernel import core

smooth_components: Callable[
    [Sequence[int], Floats, Floats, Floats, float, Floats, int], tuple[Floats, Floats, Floats]
] = core.smooth_components
"""(bounds of the blocks, ar, shocks, first covariance, variance of the noise, columns (n, k), components wanted) ->
standardised innovations (n, k), estimates (wanted, n, k), and their errors' covariances (n, wanted, wanted).

A step is a gap where the first column is NaN.
"""
