"""The sums of consecutive steps of a forecast."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.notes import Note
from lagwise.forecast.distribution import Distribution, paths_to_sample
from lagwise.forecast.model import MOST_HORIZON, Prediction

if TYPE_CHECKING:
    from lagwise._base.series import Floats


class Totals:
    """A `Distribution`. Its mean is exact, and its quantiles are those of a fixed sample of paths."""

    def __init__(self, steps: Distribution, size: int, horizon: int) -> None:
        self._steps, self._size, self._horizon = steps, size, horizon

    def mean(self) -> Floats:
        return self._summed(self._steps.mean())

    def quantile(self, level: float) -> Floats:
        return np.array(self._sorted[min(int(level * len(self._sorted)), len(self._sorted) - 1)])

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        rows = paths_to_sample(self._horizon)
        sizes = (min(rows, count - start) for start in range(0, count, rows))
        return np.vstack([self._summed(self._steps.sample(size, random)) for size in sizes])

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self.sample(max(paths_to_sample(self._horizon), 1000), np.random.default_rng(0)), axis=0)

    def _summed(self, values: Floats) -> Floats:
        whole_totals = values[..., : self._horizon - self._horizon % self._size]
        return np.asarray(whole_totals.reshape(*values.shape[:-1], -1, self._size).sum(axis=-1))


def totals(prediction: Prediction, size: int) -> Prediction:
    """Of each `size` steps in turn. Steps left over at the end are dropped."""
    size, horizon = whole("The number of steps in a total", size, 1, MOST_HORIZON), prediction.horizon
    if size > horizon:
        raise LagwiseError(f"A total of {size:,} steps needs a horizon of {size:,} or more, not {horizon:,}. Raise it.")
    if size == 1:
        return prediction
    return prediction._replace(
        horizon=horizon // size,
        distribution=Totals(prediction.distribution, size, horizon),
        notes=[*prediction.notes, Note("forecast.totals", size=size, left_over=horizon % size)],
        stride=prediction.stride * size,
    )
