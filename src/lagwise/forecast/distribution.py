"""What every predictive distribution offers, and the usual one: a curve for each step, and their dependence."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from lagwise.forecast.noise import convolved

if TYPE_CHECKING:
    from lagwise._base.series import Floats

# For means, the trapezoid rule, which unlike Gauss and Hermite's keeps its accuracy across a kink.
SCORES = np.linspace(-7, 7, 57)[:, None]
SCORE_WEIGHTS = np.exp(-(SCORES[:, 0] ** 2) / 2) / np.exp(-(SCORES**2) / 2).sum()

_SAMPLED_PATHS, _SAMPLED_CELLS = 10_000, 10_000_000
_CELLS_AT_ONCE = 10_000_000  # of paths, whose transforms take ten times their own memory
_normal_score = NormalDist().inv_cdf


class Distribution(Protocol):
    """Of each step ahead, on the data's scale."""

    def mean(self) -> Floats:
        """(horizon,)"""

    def quantile(self, level: float) -> Floats:
        """(horizon,)"""

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        """(count, horizon): whole paths."""


class Curves(Protocol):
    """Each step's value as a rising function of a standard normal score."""

    def at(self, scores: Floats | float) -> Floats:
        """The scores are one number, a column, or an array with a column for each step."""

    def mean(self) -> Floats:
        """(horizon,)"""


class Dynamics(NamedTuple):
    """How the steps of one path hang together."""

    weights: Floats  # (horizon,), of a shock on its own step and those after it
    estimation: Floats  # (horizon,), the variance from the estimates, over that of a shock
    residuals: Floats  # standardised, without gaps


class Joint:
    """The `Distribution` of curves whose scores are correlated as a model's forecast errors are.

    With `bootstrap`, the scores are made of resampled residuals, and take their shape.
    """

    def __init__(self, curves: Curves, horizon: int, dynamics: Callable[[], Dynamics], bootstrap: bool) -> None:
        self._curves, self._horizon, self._find_dynamics, self._bootstrap = curves, horizon, dynamics, bootstrap

    def mean(self) -> Floats:
        return np.asarray(self._curves.at(self._resampled).mean(axis=0)) if self._bootstrap else self._curves.mean()

    def quantile(self, level: float) -> Floats:
        if self._bootstrap:
            return self._curves.at(np.quantile(self._resampled, level, axis=0))
        return self._curves.at(_normal_score(min(level, 1 - 1e-16)))

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        paths, rows = np.empty((count, self._horizon)), _CELLS_AT_ONCE // self._horizon
        for start in range(0, count, rows):
            paths[start : start + rows] = self._curves.at(self._scores(min(rows, count - start), random))
        return paths

    @cached_property
    def _dynamics(self) -> Dynamics:
        return self._find_dynamics()

    @cached_property
    def _resampled(self) -> Floats:
        """The scores behind a bootstrap's quantiles. Each step is centred, so the mean keeps no sampling error."""
        scores = self._scores(paths_to_sample(self._horizon), np.random.default_rng(0))
        return np.asarray(scores - scores.mean(axis=0))

    def _scores(self, count: int, random: np.random.Generator) -> Floats:
        """(count, horizon), of mean 0 and variance 1 at each step."""
        weights, estimation, residuals = self._dynamics
        shape = count, self._horizon
        if self._bootstrap and len(residuals) > 1 and residuals.std() > 0:
            shocks = random.choice((residuals - residuals.mean()) / residuals.std(), shape)
        else:
            shocks = random.standard_normal(shape)
        errors = convolved(shocks, weights) + np.sqrt(estimation) * random.standard_normal((count, 1))
        return np.asarray(errors / np.sqrt(np.cumsum(weights**2) + estimation))


def interval(distribution: Distribution, level: float) -> tuple[Floats, Floats]:
    """The central one."""
    tail = (1 - level) / 2
    return distribution.quantile(tail), distribution.quantile(1 - tail)


def paths_to_sample(horizon: int) -> int:
    """Where quantiles have to come from paths."""
    return min(_SAMPLED_PATHS, _SAMPLED_CELLS // horizon)
