"""Which scale is surveyed beside the data's own, and whether the series grows by a steady share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lagwise._kernel.model import new_problem
from lagwise.arima.problem import regression
from lagwise.arima.sketch import for_survey
from lagwise.sample.amounts import are_counts
from lagwise.selection.survey import Candidate, base_of

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.data import Data

_ROOTS = (1 / 2, 1 / 3)
LOG_PREFERENCE = 10.0  # in log-likelihood, by which a root must beat the log, whose model is easier to read
_FEWEST = 8  # values; fewer cannot tell one scale from another
_LEAST_RANGE = 1.02  # of the largest value to the smallest; below it, every scale is as good as a straight line
_LEAST_RANGE_FOR_ROOTS = 3.0  # below it, a root lies too near both the log and the data's own scale to add anything
_SMALLEST_COUNTS = 5.0  # their mean. Smaller counts are too coarse for a transform.
_MOST_ZEROS = 0.7  # their share. With more, a transform has too little to work on.
_CLEAR_DRIFT = 3.0  # in standard errors
# In log-likelihood: the lead over a straight line at which growth compounds by half, and the lead that multiplies the
# odds by e. Much is asked, because the growth of real series slows far more often than their past suggests.
_HALF_COMPOUND, _COMPOUND_STEP = 10.0, 1.5


def other_powers(seen: Floats) -> tuple[float, ...]:
    """The Box-Cox powers that these observed values allow, and that could matter."""
    lowest, highest = float(seen.min()), float(seen.max())
    if len(seen) < _FEWEST or highest <= max(lowest * _LEAST_RANGE, 0):
        return ()
    if lowest <= 0:
        usable = seen.mean() >= _SMALLEST_COUNTS if are_counts(seen) else lowest == 0
        if not usable or np.count_nonzero(seen == 0) > _MOST_ZEROS * len(seen):
            return ()
    roots = _ROOTS if highest > max(lowest * _LEAST_RANGE_FOR_ROOTS, 1e-6) else ()
    return (0.0, *roots) if lowest > 0 else roots


def jacobian_logs(seen: Floats) -> Floats:
    """The logarithms in a transform's Jacobian. A zero stands for anything too small to record."""
    if seen.min() > 0:
        return np.log(seen)
    positive = seen[seen > 0]
    return np.log(np.maximum(seen, np.quantile(positive, 0.1) / 2 if len(positive) else 1.0))


def best_power(powers: tuple[float, ...], pilot: Candidate, data: Data, logs: Floats) -> float:
    """The one at which the pilot's orders reach the highest likelihood."""
    base, start = pilot.base, (pilot.orders, pilot.maximum[0])

    def merit(power: float) -> float:
        scaled = base_of(base, power, *base.differences, base.period, base.constant)
        problem = for_survey(scaled, data, (0, 0, 0, 0), pilot.orders)
        if not problem.usable:
            return -math.inf
        loglik = problem.survey([pilot.orders], base.period, start, False)[0][2]
        return loglik - (1 - power) * float(logs[-problem.count :].sum()) + (0 if power else LOG_PREFERENCE)

    return max(powers, key=merit) if len(powers) > 1 else powers[0]


def compounding(candidates: Sequence[Candidate], data: Data) -> float | None:
    """From 0 to 1, how clearly the series grows by a steady share and not by a steady amount. None if it does not grow.

    The heaviest model of the logarithms with a drift is set against the same model around a straight line in the data.
    """
    drifting = [each for each in candidates if each.weight and grows(each)]
    if not drifting:
        return None
    steady = max(drifting, key=lambda candidate: candidate.weight)
    base, slopes, n = steady.base, steady.maximum[1], len(data.series.values)
    logs = np.log(data.series.values)
    if len(slopes) > 1:
        logs = logs - regression(base, data, [0.0, *slopes[1:]])
    time = np.arange(n) / (n - 1)
    # Noise around the path of growth needs an MA root on the circle, which the survey has set aside.
    orders = list({steady.orders, (0, 1, *steady.orders[2:])})

    def loglik(path: Floats | None) -> float:
        problem = new_problem(logs, None if path is None else path[:, None], 0, *base.differences, base.period, False)
        return max(each[2] for each in problem.survey(orders, base.period, (steady.orders, steady.maximum[0]), False))

    compound = loglik(time)
    if 2 * (compound - loglik(None)) < _CLEAR_DRIFT**2:
        return None
    lead = compound - loglik(np.log1p(math.expm1(min(slopes[0] * (n - 1), 600)) * time))
    return 1 / (1 + math.exp(min((_HALF_COMPOUND - lead) / _COMPOUND_STEP, 50)))


def grows(candidate: Candidate) -> bool:
    """Whether it is a model of the logarithms with an upward drift."""
    base = candidate.base
    return base.power == 0 and base.constant and any(base.differences) and candidate.maximum[1][0] > 0
