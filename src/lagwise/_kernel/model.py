"""The likelihood, its maxima and forecasts. Coefficients are ar, ma, seasonal ar, seasonal ma, in turn."""

from __future__ import annotations

import threading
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
    least_squares: list[float]  # the slopes, if the differenced errors were white noise
    magnitude: float  # of the largest value
    scale: float  # of what differencing and least squares leave

    def maximise(self, shape: Shape, starts: int, /) -> list[Maximum]:
        """The maxima found, highest first, from so many starts, or by the global search if `starts` is 0."""

    def survey(
        self, orders: Sequence[Orders], period: int, parent: tuple[Orders, Sequence[float]] | None, precise: bool, /
    ) -> list[Maximum]:
        """One climb for each order, from a parent's coefficients, to about 0.01 in log-likelihood unless precise."""

    def resume(self, model: Model, /) -> Maximum | None:
        """One precise climb, from a model that is near a maximum already."""

    def regress(self, model: Model, /) -> tuple[list[float], list[float], float]:
        """The best slopes for the model's coefficients; the best whose first is 0; the gain of the former in loglik."""

    def costs(self, shape: Shape, /) -> tuple[float, float]:
        """About how many operations one pass of a search takes, and would take with no gaps or regressors."""

    def evaluate(self, model: Model, /) -> tuple[float, float]:
        """The log-likelihood at the best sigma2, and that sigma2."""

    def covariance(self, model: Model, /) -> tuple[Floats, bool, bool]:
        """Of coefficients and slopes; whether it is from the observed information; whether it covers ARMA terms."""

    def innovations(self, model: Model, /) -> tuple[Floats, Floats]:
        """Each (n,): one-step errors, and their variances over sigma2. NaN at gaps and where differencing starts."""

    def fill(self, model: Model, /) -> tuple[Floats, Floats]:
        """Each (n,): estimates of missing values, and their variances over sigma2. NaN elsewhere."""

    def predict(self, models: Sequence[Model], estimation: bool = True, /) -> Floats:
        """(models, 3, horizon): means, then variances over sigma2 from future shocks and from estimation.

        Without `estimation` the last is 0, and regressors cost next to nothing.
        """


class Poser(Protocol):
    def __call__(
        self,
        values: Floats,
        design: Floats | None,
        horizon: int,
        differences: int,
        seasonal_differences: int,
        period: int,
        totals: bool,
        given: int = 0,
        /,
    ) -> Problem:
        """Of values (n,) and a design (n + horizon, regressors).

        With `given`, the likelihood is conditional on so many differences, and rough but quick at any period. Such a
        problem has no gaps, and can only `survey` models whose AR terms reach no further.
        """


new_problem: Poser = core.Problem

# coefficients, whether they are MA terms, modulus
roots_beyond: Callable[[Sequence[float], bool, float], bool] = core.roots_beyond

_thread = threading.local()


def stop_when(stopping: threading.Event) -> None:
    """Once the event is set, the kernel raises KeyboardInterrupt in this thread, which no signal can reach."""
    _thread.stopping = stopping


def _check_stop() -> None:
    if (stopping := getattr(_thread, "stopping", None)) and stopping.is_set():
        raise KeyboardInterrupt


core.set_stop_check(_check_stop)
