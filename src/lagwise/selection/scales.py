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

ROOTS = (1 / 2, 1 / 3)
LOG_PREFERENCE = 10.0  # in log-likelihood, by which a root must beat the log, whose model is easier to read
_FEWEST = 8  # values; fewer cannot tell one scale from another
_LEAST_RANGE = 1.02  # of the largest value to the smallest; below it, every scale is as good as a straight line
_LEAST_RANGE_FOR_ROOTS = 3.0  # below it, a root lies too near both the log and the data's own scale to add anything
_SMALLEST_COUNTS = 5.0  # their mean. Smaller counts are too coarse for a transform.
GROWTH = [3.0, 2.0, 1.0]


def other_powers(seen: Floats) -> tuple[float, ...]:
    """The Box-Cox powers that these observed values allow, and that could matter."""
    lowest, highest = float(seen.min()), float(seen.max())
    if len(seen) < _FEWEST or highest <= max(lowest * _LEAST_RANGE, 0):
        return ()
    counts = lowest <= 0 and are_counts(seen)
    if lowest <= 0 and (is_sparse(seen) or (counts and seen.mean() < _SMALLEST_COUNTS) or (lowest < 0 and not counts)):
        return ()
    roots = ROOTS if highest > max(lowest * _LEAST_RANGE_FOR_ROOTS, 1e-6) else ()
    return (0.0, *roots) if lowest > 0 else roots


def is_sparse(seen: Floats) -> bool:
    return bool(np.count_nonzero(seen == 0) > SP[0] * len(seen))


SP = [0.7]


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
    base, n = steady.base, len(data.series.values)
    logs = (
        np.log(data.series.values) - regression(base, data, [0.0, *steady.maximum[1][1:]])
        if len(steady.maximum[1]) > 1
        else np.log(data.series.values)
    )
    time = np.arange(n) / (n - 1)

    def loglik(path: Floats | None) -> float:
        problem = new_problem(logs, None if path is None else path[:, None], 0, *base.differences, base.period, False)
        return problem.survey([steady.orders], base.period, (steady.orders, steady.maximum[0]), False)[0][2]

    compound = loglik(time)
    if 2 * (compound - loglik(None)) < GROWTH[0] ** 2:
        return None
    straight = np.log1p(math.expm1(min(steady.maximum[1][0] * (n - 1), 600)) * time)
    return 1 / (1 + math.exp(min((GROWTH[1] - compound + loglik(straight)) / GROWTH[2], 50)))


def grows(candidate: Candidate) -> bool:
    """Whether it is a model of the logarithms with an upward drift."""
    base = candidate.base
    return base.power == 0 and base.constant and any(base.differences) and candidate.maximum[1][0] > 0
