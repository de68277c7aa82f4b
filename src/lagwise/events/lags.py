"""Which run of lags of each regressor the series responds to."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lagwise.events.pilot import chosen_pilot

if TYPE_CHECKING:
    from lagwise.events.sample import Sample

_MOST_LAG = 12
_VALUES_A_LAG = 5  # at least, so that a short series is not asked for more lags than it can tell apart
_ROUNDS = 3  # of the pilot and the slopes, each estimated given the other


def longest_lag(observed: int, regressors: int) -> int:
    return max(min(_MOST_LAG, observed // (_VALUES_A_LAG * regressors) - 1), 0)


def chosen_lags(sample: Sample, columns: Mapping[str, Sequence[int]]) -> dict[str, tuple[int, ...]]:
    """By BIC, one regressor after another. `columns` says which of the sample's are its lags, from 0 on."""
    pilot, explained = sample.first_pilot()
    for _ in range(_ROUNDS):
        explained = sample.regression(pilot, explained).effects()
        pilot = chosen_pilot(sample.values - explained, sample.period)
    regression = sample.regression(pilot, explained)
    price, chosen = math.log(regression.n), {}
    for name, keys in columns.items():
        (slopes, covariance), present = regression.estimates(), regression.keys
        places = {lag: present.index(key) for lag, key in enumerate(keys) if key in present}
        costs = {}
        for first in places:
            for last in (lag for lag in places if lag >= first):
                out = [place for lag, place in places.items() if not first <= lag <= last]
                loss = slopes[out] @ np.linalg.solve(covariance[np.ix_(out, out)], slopes[out]) / regression.variance
                run = tuple(lag for lag in places if first <= lag <= last)
                costs[run] = loss + price * len(run)
        chosen[name] = min(costs, key=costs.__getitem__, default=(0,))
        regression.remove(keys[lag] for lag in places if lag not in chosen[name])
    return chosen
