"""What a series shows of being an amount, such as a count or a day's takings, which cannot go below zero."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats

MOST_CORRECTIONS = 0.03  # the share of negative values that counts may have
_LEAST_FOR_CORRECTION = 20  # values, from which one correction is allowed
_INTERMITTENT = 0.3  # the share of zeros
_CLEAR = 3.0  # in standard errors; and the crossings of zero that a free series would have been expected to make
_FEWEST_CLOSED, _CHANCE_CLOSED = 3, 0.002  # cycles; the chance that any phase has such a run of zeros by accident
_MOST_CYCLES = 60


def are_counts(seen: Floats) -> bool:
    """Whole numbers of at least 0, but for a few negative corrections that come singly. `seen` has no gaps."""
    if not (seen == np.rint(seen)).all():
        return False
    negative = seen < 0
    corrections = np.count_nonzero(negative)
    allowed = max(MOST_CORRECTIONS * len(seen), len(seen) >= _LEAST_FOR_CORRECTION)
    return bool(corrections <= allowed and 3 * np.count_nonzero(negative[1:] & negative[:-1]) <= corrections)


def is_intermittent(seen: Floats) -> bool:
    return bool(np.count_nonzero(seen == 0) >= _INTERMITTENT * len(seen))


def zero_is_floor(seen: Floats) -> bool:
    """Of a series that was never negative: it rests on zero, calms down near zero, or keeps shying from it."""
    if np.count_nonzero(seen == 0) > 1:
        return True
    changes, levels = abs(np.diff(seen)), seen[1:] + seen[:-1]
    if len(seen) < 8 or not (changes.std() > 1e-9 * seen.max() and levels.std() > 0):
        return False
    ranks = [each.argsort().argsort().astype(float) for each in (changes, levels)]
    if np.corrcoef(ranks[0], ranks[1])[0, 1] * math.sqrt(len(changes)) > _CLEAR:
        return True
    slope, intercept = np.polyfit(seen[:-1], seen[1:], 1)
    expected = intercept + slope * seen[:-1]
    scores = expected / max(float((seen[1:] - expected).std()), 1e-300)
    return sum(math.erfc(score / math.sqrt(2)) / 2 for score in scores[scores < 4].tolist()) > _CLEAR


def closed_phases(values: Floats, period: int) -> NDArray[np.bool_]:
    """(period,), from the next step: the phases whose latest values are too long a run of zeros for chance."""
    cycles = min(len(values) // period, _MOST_CYCLES)
    if cycles < _FEWEST_CLOSED:
        return np.zeros(period, bool)
    table = values[-cycles * period :].reshape(cycles, period)[::-1]  # the latest cycle first
    within_run = np.logical_and.accumulate((table == 0) | np.isnan(table), axis=0)
    runs = (within_run & (table == 0)).sum(axis=0)
    closed = np.zeros(period, bool)
    for length in np.unique(runs[runs >= _FEWEST_CLOSED]):
        others = table[:length, runs < length]
        others = others[~np.isnan(others)]
        chance = (np.count_nonzero(others == 0) + 1) / (len(others) + 2)
        if len(others) and period * chance**length < _CHANCE_CLOSED:
            closed |= runs >= length
    return closed
