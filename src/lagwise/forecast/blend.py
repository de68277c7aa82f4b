"""The distribution whose quantiles are a weighted mean of those of its components."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.sample.transform import backward

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_BOOTSTRAP_PATHS, _BOOTSTRAP_CELLS = 10_000, 10_000_000
# The trapezoid rule, which unlike Gauss and Hermite's keeps its accuracy across a kink.
_NORMAL_SCORES = np.linspace(-7, 7, 57)
_NORMAL_WEIGHTS = np.exp(-(_NORMAL_SCORES**2) / 2) / np.exp(-(_NORMAL_SCORES**2) / 2).sum()


class Component(NamedTuple):
    """A normal distribution for each step, on the scale of a transform."""

    weight: float
    power: float | None
    centre: Floats  # (horizon,)
    spread: Floats  # (horizon,), the standard deviation
    ceiling: float | None = None  # on the log scale, where the way back turns from the exponential into its tangent

    def value_at(self, scores: Floats | float) -> Floats:
        """On the data's scale."""
        values = self.centre + self.spread * scores
        if self.ceiling is None:
            return backward(values, self.power)
        return np.asarray(np.exp(np.minimum(values, self.ceiling)) * (1 + np.maximum(values - self.ceiling, 0)))

    def widened(self, median: Floats) -> Component:
        """With its distance from another median as one more source of variance."""
        if self.ceiling is not None:
            ratio = np.maximum(median, 0.1 * self.value_at(0.0)) / math.exp(self.ceiling)
            median = self.ceiling + np.log(np.clip(ratio, 1e-300, 1)) + np.maximum(ratio - 1, 0)
        return self._replace(spread=np.hypot(self.spread, self.centre - median))

    def mean(self) -> Floats:
        if self.power is None:
            return self.centre
        if self.power == 0 and self.ceiling is None:
            return backward(self.centre + self.spread**2 / 2, 0)
        return np.asarray(_NORMAL_WEIGHTS @ self.value_at(_NORMAL_SCORES[:, None]))


class Dynamics(NamedTuple):
    """How the steps of one path hang together."""

    weights: Floats  # (horizon,), of a shock on its own step and those after it
    estimation: Floats  # (horizon,), the variance from the estimates, over that of a shock
    residuals: Floats  # standardised, without gaps


class Blend:
    def __init__(self, components: Sequence[Component], dynamics: Callable[[], Dynamics], bootstrap: bool) -> None:
        self._components, self._find_dynamics, self._bootstrap = components, dynamics, bootstrap
        self._horizon = len(components[0].centre)

    def mean(self) -> Floats:
        if self._bootstrap:
            return np.asarray(self._value_at(self._resampled).mean(axis=0))
        return np.asarray(sum(each.weight * each.mean() for each in self._components))

    def quantile(self, level: float) -> Floats:
        if self._bootstrap:
            return self._value_at(np.quantile(self._resampled, level, axis=0))
        return self._value_at(NormalDist().inv_cdf(min(level, 1 - 1e-16)))

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return self._value_at(self._standard_paths(count, random))

    def _value_at(self, scores: Floats | float) -> Floats:
        """The quantile function, of standard scores."""
        return np.asarray(sum(each.weight * each.value_at(scores) for each in self._components))

    @cached_property
    def _dynamics(self) -> Dynamics:
        return self._find_dynamics()

    @cached_property
    def _resampled(self) -> Floats:
        """The paths behind a bootstrap's quantiles. Each step is centred, so the mean keeps no sampling error."""
        paths = self._standard_paths(min(_BOOTSTRAP_PATHS, _BOOTSTRAP_CELLS // self._horizon), np.random.default_rng(0))
        return np.asarray(paths - paths.mean(axis=0))

    def _standard_paths(self, count: int, random: np.random.Generator) -> Floats:
        """(count, horizon), of mean 0 and variance 1 at each step."""
        weights, estimation, residuals = self._dynamics
        shape = count, self._horizon
        if self._bootstrap and len(residuals) > 1 and residuals.std() > 0:
            shocks = random.choice((residuals - residuals.mean()) / residuals.std(), shape)
        else:
            shocks = random.standard_normal(shape)
        size = 2 * self._horizon
        errors = np.fft.irfft(np.fft.rfft(shocks, size) * np.fft.rfft(weights, size), size)[:, : self._horizon]
        errors += np.sqrt(estimation) * random.standard_normal((count, 1))
        return np.asarray(errors / np.sqrt(np.cumsum(weights**2) + estimation))
