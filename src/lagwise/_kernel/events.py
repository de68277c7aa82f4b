"""A regression with known ARIMA errors, which knows how much every possible event would lower its sum of squares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol, TypeAlias

from lagwise._kernel import core

if TYPE_CHECKING:
    from lagwise._base.series import Floats

Factors: TypeAlias = Sequence[tuple[Sequence[float], int]]  # the c of 1 - c[0] z^step - c[1] z^(2 step) ..., and step

LONGEST_RUN = 12


class Scan(Protocol):
    """Regressors are numbered in the order in which they were added. A gain is a fall in the sum of squares."""

    def add(self, column: Floats, /) -> bool:
        """False, and nothing changes, if the column adds nothing to the differencing and the other regressors."""

    def remove(self, position: int, /) -> None: ...

    def squares(self) -> float:
        """The generalised sum of squares."""

    def residuals(self) -> Floats:
        """(n,): estimates of the shocks."""

    def estimates(self) -> tuple[Floats, Floats]:
        """The slopes, and their covariance over sigma2."""

    def pulses(self) -> tuple[Floats, Floats]:
        """Each (n,): u and m, such that an outlier at a step would have the effect u / m and the gain u^2 / m."""

    def strongest(self, variances: Floats, prices: Sequence[float], /) -> list[tuple[int, int, float, float]]:
        """Start, length, gain and score of the best run of outliers, the best shift and the best fading change.

        The score is the gain over the variance at the start, less the price of a run's length: `prices` start at 1.
        Nothing starts, and no run goes on, where the variance is infinite. The start is -1 if there is no candidate.
        """


# values (n,) without gaps, ar, ma, differencing, the rate of fading, the longest run
new_scan: Callable[[Floats, Factors, Factors, Factors, float, int], Scan] = core.Scan

# From shocks (n,) that are NaN where unknown, a period, and whether to clip large ones. Over their mean square.
local_variances: Callable[[Floats, int, bool], Floats] = core.local_variances
