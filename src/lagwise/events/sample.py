"""A series as the pilot sees it: its latest stretch, on one scale, at a size of about 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise.events.pilot import Pilot, chosen_pilot, usable_period
from lagwise.events.regression import Regression
from lagwise.sample.amounts import are_counts
from lagwise.sample.transform import backward, forward, takes
from lagwise.timeline.clock import slots

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats, Observed

_LATEST = 20_000  # steps, in which events are looked for
_FEWEST = 12  # observed values, beside the regressors: fewer do not show what is ordinary
_CLIP = 3.0  # times the typical change: so an event cannot decide the scale
_ROOT = 1 / 3  # the power for series with zeros, which have no logarithm
_DIGITS = 12  # of cleaned values, so that rounding errors do not pass for a pattern where there is no noise
_LEAP = 3.0  # a factor, by which few series move in one step
_ZERO = 0.2  # of the median: the most that a zero stands for
_SMALL_COUNTS = 20  # a mean, below which only the square root keeps chance highs and lows from passing for events
_SMALLEST_FOR_ROOT = 1e-6  # below it, y^power - 1 has lost the values' digits


class Sample(NamedTuple):
    steps: NDArray[np.int64]  # (n,): the series' step for each value. A holiday that it skips is a gap, with the next.
    values: Floats  # (n,), NaN at gaps but not at the ends
    fixed: Sequence[Floats]  # each (n,): the terms that the model has in any case
    period: int  # of the pilot
    power: float | None
    unit: float  # of the values, on the scale of that power
    tied: bool  # most values repeat the one before, so the typical change is none, and says nothing of the noise
    ends_in_leap: bool  # the last value is many times the one before, or a small part of it

    def regression(self, pilot: Pilot, explained: Floats | float = 0.0) -> Regression:
        return Regression(pilot, self.values, self.fixed, explained, self.tied)

    def first_pilot(self) -> tuple[Pilot, Floats | float]:
        """And the effects of the fixed terms, by least squares on the differences."""
        explained = self.regression(Pilot(self.period)).effects() if len(self.fixed) else 0.0
        return chosen_pilot(self.values - explained, self.period), explained

    def without(self, series: Observed, effects: Floats) -> Observed:
        """The whole series less these effects, measured from the latest level. What was positive stays so."""
        values = series.values
        whole = np.zeros(len(values))
        whole[self.steps] = effects * self.unit
        whole -= median(whole[self.steps[-_FEWEST:]].tolist())
        cleaned = backward(_scaled(series, self.power) - whole, self.power)
        grain = 10.0 ** max(math.floor(math.log10(np.fmax.reduce(abs(values)))) - _DIGITS, -300)
        cleaned = np.round(cleaned / grain) * grain if self.tied else np.where(whole == 0, values, cleaned)
        floor = max(np.fmin.reduce(values) / 2, 0) if takes(values, _ROOT) else -math.inf
        return series._replace(values=np.maximum(cleaned, floor))


def sample_of(
    series: Observed, columns: Floats | None, period: int, power: float | None, choose_scale: bool
) -> Sample | None:
    """None if there is too little to go by. `columns` are (steps, k), NaN where a step is to count as missing."""
    values = series.values
    if columns is not None:
        values = np.where(np.isnan(columns).any(axis=1), math.nan, values)
    steps = np.arange(len(values))
    if (places := slots(series, period, 0, len(values))) is not None:
        steps = np.maximum.accumulate(places).searchsorted(np.arange(places[-1] + 1))
        values = np.where(places[steps] == np.arange(len(steps)), values[steps], math.nan)
    seen = np.flatnonzero(~np.isnan(values))
    seen = seen[seen > seen[-1] - _LATEST] if len(seen) else seen
    if len(seen) < _FEWEST + (0 if columns is None else columns.shape[1]):
        return None
    steps, values = steps[seen[0] : seen[-1] + 1], values[seen[0] : seen[-1] + 1]
    low, high = sorted(values[seen[-2:] - seen[0]].tolist())
    period = usable_period(values, period)
    if choose_scale:
        power = _steadier_power(series, values, period)
    if power is not None:
        values = np.where(np.isnan(values), math.nan, _scaled(series, power)[steps])
    observed = values[seen - seen[0]]
    unit = float(observed.max() - observed.min())
    if not 0 < unit < math.inf:
        return None
    fixed = [] if columns is None else list(np.nan_to_num(columns[steps]).T.copy())
    tied = np.count_nonzero(observed[1:] == observed[:-1]) > len(observed) / 2
    return Sample(steps, (values - observed[0]) / unit, fixed, period, power, unit, bool(tied), 0 <= low < high / _LEAP)


def _scaled(series: Observed, power: float | None) -> Floats:
    """A zero stands for anything too small to record. Left as it is, its root would lie far from all the others."""
    values = series.values
    if power and takes(values, power) and (values <= 0).any() and len(positive := values[values > 0]):
        series = series._replace(values=np.maximum(values, min(positive.min(), _ZERO * np.median(positive))))
    return forward(series, power)


def _steadier_power(series: Observed, values: Floats, period: int) -> float | None:
    """The data's scale or a flatter one: whichever makes the changes likelier, as clipped Laplace errors."""
    positive = values[values > 0]
    power = 0.0 if takes(series.values, 0.0) else _ROOT
    if not takes(series.values, power) or not len(positive) or (power and positive.max() < _SMALLEST_FOR_ROOT):
        return None
    if positive.mean() < _SMALL_COUNTS and are_counts(positive):
        return 1 / 2
    both = np.array([values, forward(series._replace(values=values), power)])
    for lag in {1, period}:
        both = both[:, lag:] - both[:, :-lag]
    changes = np.abs(both[:, ~np.isnan(both[0])])
    if not changes.any():
        return None
    typical = (np.sqrt(changes).sum(axis=1, keepdims=True) / changes.shape[1]) ** 2
    own, flatter = np.minimum(changes, _CLIP * typical).sum(axis=1)
    slope = math.exp((power - 1) * np.log(positive).mean())  # the transform's, as a geometric mean
    return power if flatter < own * slope else None
