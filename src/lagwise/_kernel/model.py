"""The likelihood, its maxima and forecasts. Coefficients are ar, ma, seasonal ar, seasonal ma, in turn."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol, TypeAlias

from lagwise._kernel import core

if TYPE_CHECKING:
    from lagwise._base.series import Floats

Orders: TypeAlias = tuple[int, int, int, int]  # p, q, P, Q
Shape: TypeAlias = tuple[Orders, int, Sequence[float]]  # orders, period, fixed: empty, or NaN where free
Model: TypeAlias = tuple[Shape, Sequence[float], Sequence[float]]  # shape, coefficients, slopes
Maximum: TypeAlias = tuple[
    list[float], list[float], float, float, bool
]  # coefficients, slopes, loglik, sigma2, converged


class Problem(Protocol):
    """A series with its regressors and differencing, prepared once for any number of ARMA models.

    A method given a model raises ValueError if the model is not causal.
    """

    usable: bool  # false if a value is huge, or too few are observed to start the differencing
    count: int  # of innovations
    collinear: int  # the first regressor that adds nothing to those before it, or -1
    exact: bool  # differencing and least squares leave only rounding error
    has_gaps: bool
    magnitude: float  # of the largest value

    def maximise(self, shape: Shape, starts: int, /) -> list[Maximum]:
        """The maxima found, highest first, from so many starts, or by the global search if `starts` is 0."""

    def survey(
        self, orders: Sequence[Orders], period: int, parent: tuple[Orders, Sequence[float]] | None, precise: bool, /
    ) -> list[Maximum]:
        """One climb for each order, from a parent's coefficients, to about 0.002 in log-likelihood unless precise."""

    def evaluate(self, model: Model, /) -> tuple[float, float]:
        """The log-likelihood at the best sigma2, and that sigma2."""

    def covariance(self, model: Model, /) -> tuple[Floats, bool, bool]:
        """Of coefficients and slopes; whether it is from the observed information; whether it covers ARMA terms."""

    def innovations(self, model: Model, /) -> tuple[Floats, Floats]:
        """Each (n,): one-step errors, and their variances over sigma2. NaN at gaps and where differencing starts."""

    def fill(self, model: Model, /) -> tuple[Floats, Floats]:
        """Each (n,): estimates of missing values, and their variances over sigma2. NaN elsewhere."""

    def predict(self, models: Sequence[Model], /) -> Floats:
        """(models, 3, horizon): means, then variances over sigma2 from future shocks and from estimation."""


# values (n,), design (n + horizon, regressors), horizon, differences, seasonal differences, period, totals
new_problem: Callable[[Floats, Floats | None, int, int, int, int, bool], Problem] = core.Problem

# coefficients, whether they are MA terms, modulus
roots_beyond: Callable[[Sequence[float], bool, float], bool] = core.roots_beyond
