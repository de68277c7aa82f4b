"""A forecast as a distribution over each future step."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lagwise._base.arguments import probability, seed_or_none, whole
from lagwise._base.series import Observed, labelled
from lagwise._base.shown import Shown
from lagwise.sample.transform import backward

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.series import Floats, Labelled

MOST_HORIZON = 100_000
_MOST_CELLS = 100_000_000  # of paths
_BOOTSTRAP_PATHS, _BOOTSTRAP_CELLS = 10_000, 10_000_000
_HORIZONS = {"yearly": 6, "quarterly": 8, "monthly": 12, "weekly": 13, "daily": 14, "hourly": 24}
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


class Forecast(Shown):
    """A distribution for each step ahead. Its results carry future dates if the series had dates.

    Where several models are averaged, each quantile is the weighted mean of theirs.
    """

    def __init__(
        self,
        series: Observed,
        components: Sequence[Component],
        dynamics: Callable[[], Dynamics],
        notes: Callable[[], tuple[str, ...]] | None = None,
        bootstrap: bool = False,
    ) -> None:
        self._series, self._components, self._bootstrap = series, components, bool(bootstrap)
        self._find_dynamics, self._find_notes = dynamics, notes

    @property
    def horizon(self) -> int:
        return len(self._components[0].centre)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the forecast was made, and why it is flat if it is."""
        return (self._find_notes() if self._find_notes else ()) + self._flatness()

    @property
    def mean(self) -> Labelled:
        """The expected value. It differs from the median only under a transform or with bootstrapped residuals."""
        return self._labelled(self._mean(), "mean")

    @property
    def median(self) -> Labelled:
        return self._labelled(self._quantile(0.5), "median")

    def quantile(self, q: float) -> Labelled:
        """The value that each step stays below with probability `q`."""
        return self._labelled(self._quantile(probability("q", q)), "quantile")

    def interval(self, level: float = 0.95) -> tuple[Labelled, Labelled]:
        """The lower and upper bounds of the central interval."""
        lower, upper = self._bounds(level)
        return self._labelled(lower, "lower"), self._labelled(upper, "upper")

    def paths(self, count: int, *, seed: int | None = None) -> Floats:
        """Possible futures, as an array of shape (count, horizon). Each step follows the forecast's distribution."""
        count = whole("count", count, 1, _MOST_CELLS // self.horizon)
        return self._value_at(self._standard_paths(count, seed_or_none(seed)))

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each step, with the columns mean, median, lower and upper."""
        import pandas as pd

        lower, upper = self._bounds(level)
        columns = {"mean": self._mean(), "median": self._quantile(0.5), "lower": lower, "upper": upper}
        n = len(self._series.values)
        return pd.DataFrame(columns, index=pd.RangeIndex(n, n + self.horizon) if self._index is None else self._index)

    def __repr__(self) -> str:
        return f"<Forecast of {self.horizon} steps>"

    @cached_property
    def _index(self) -> pd.Index[Any] | None:
        return future_index(self._series, self.horizon)

    def _labelled(self, values: Floats, name: str) -> Labelled:
        return labelled(values, self._index, name)

    def _value_at(self, scores: Floats | float) -> Floats:
        """The quantile function, of standard scores."""
        return np.asarray(sum(each.weight * each.value_at(scores) for each in self._components))

    def _quantile(self, level: float) -> Floats:
        if self._bootstrap:
            return self._value_at(np.quantile(self._resampled, level, axis=0))
        return self._value_at(NormalDist().inv_cdf(min(level, 1 - 1e-16)))

    def _bounds(self, level: float) -> tuple[Floats, Floats]:
        tail = (1 - probability("level", level)) / 2
        return self._quantile(tail), self._quantile(1 - tail)

    def _mean(self) -> Floats:
        if self._bootstrap:
            return np.asarray(self._value_at(self._resampled).mean(axis=0))
        return np.asarray(sum(each.weight * each.mean() for each in self._components))

    @cached_property
    def _dynamics(self) -> Dynamics:
        return self._find_dynamics()

    @cached_property
    def _resampled(self) -> Floats:
        """The paths behind a bootstrap's quantiles. Each step is centred, so the mean keeps no sampling error."""
        paths = self._standard_paths(min(_BOOTSTRAP_PATHS, _BOOTSTRAP_CELLS // self.horizon), 0)
        return np.asarray(paths - paths.mean(axis=0))

    def _standard_paths(self, count: int, seed: int | None) -> Floats:
        """(count, horizon), of mean 0 and variance 1 at each step."""
        weights, estimation, residuals = self._dynamics
        random, shape = np.random.default_rng(seed), (count, self.horizon)
        if self._bootstrap and len(residuals) > 1 and residuals.std() > 0:
            shocks = random.choice((residuals - residuals.mean()) / residuals.std(), shape)
        else:
            shocks = random.standard_normal(shape)
        size = 2 * self.horizon
        errors = np.fft.irfft(np.fft.rfft(shocks, size) * np.fft.rfft(weights, size), size)[:, : self.horizon]
        errors += np.sqrt(estimation) * random.standard_normal((count, 1))
        return np.asarray(errors / np.sqrt(np.cumsum(weights**2) + estimation))

    def _flatness(self) -> tuple[str, ...]:
        lower, median, upper = (self._value_at(score) for score in (-1.0, 0.0, 1.0))
        width = upper - lower
        if self.horizon < 3 or width[0] <= 1e-12 * abs(median[0]) or np.ptp(median) >= 0.02 * width[0]:
            return ()
        if width[-1] > 1.001 * width[-2]:
            why = "the series wanders, with no trend or season to move it, so its present level is the best guess"
        else:
            why = "the model finds no lasting memory, trend or season, so the mean is the best guess"
        return (f"The forecast is flat because {why}. The interval shows how far it may stray.",)


def future_index(series: Observed, horizon: int) -> pd.Index[Any] | None:
    if series.index is None:
        return None
    from lagwise.timeline.calendar import future

    return future(series.index, horizon)


def horizon_for(series: Observed, given: int | None, period: int = 1, regressors: Any = None) -> int:
    """The user's horizon, or the rows of their future regressors, or else one that suits the frequency."""
    if given is None and regressors is not None:
        columns = list(regressors.values()) if isinstance(regressors, dict) else [regressors]
        given = len(columns[0]) if columns and hasattr(columns[0], "__len__") else None
    if given is not None:
        return whole("horizon", given, 1, MOST_HORIZON)
    name = None
    if series.index is not None:
        from lagwise.timeline.calendar import frequency_name

        name = frequency_name(series.index)
    return _HORIZONS.get(name or "", 2 * period if 4 <= period <= 7 else max(period, 10))
