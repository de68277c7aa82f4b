"""Series with no noise at all, which one model continues exactly and no average should blur."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lagwise.arima.estimate import aicc
from lagwise.arima.problem import is_within_reach, pose
from lagwise.selection.survey import Candidate, base_of

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.options import Options
    from lagwise.arima.specification import Specification
    from lagwise.terms.data import Data

# d, D, constant, and how many values beyond those that fix the pattern must confirm it. Short runs of small whole
# numbers lie on a curve by chance.
_POLYNOMIALS = [(0, 0, True, 1), (1, 0, True, 1), (3, 0, False, 4), (4, 0, False, 6)]
_SEASONS = [(0, 1, False, 2), (0, 1, True, 3), (1, 1, False, 4), (0, 2, False, 4), (2, 1, False, 6)]
_NOISE = 1e-9  # of the largest value: far more than rounding error
_SPARE_STEPS = 20


def exact_pattern(options: Options, terms: Specification, data: Data, periods: tuple[float, ...]) -> Candidate | None:
    """The simplest differencing and constant that leave nothing, if there is one."""
    if any(options.orders):
        return None
    for base, confirmations in _patterns(options, terms, data, periods):
        if not is_within_reach(base, (0, 0, 0, 0), data) or _noisy_at_first(base, data):
            continue
        problem = pose(base, data)
        if (
            problem.usable
            and problem.exact
            and problem.collinear < 0
            and problem.count >= base.estimated + confirmations
        ):
            maximum = problem.maximise(base.shape, 1)[0]
            score = aicc(maximum[2], base.estimated, problem.count)
            return Candidate(base, (0, 0, 0, 0), maximum, problem.count, score, weight=1.0)
    return None


def _patterns(
    options: Options, terms: Specification, data: Data, periods: tuple[float, ...]
) -> Iterator[tuple[Specification, int]]:
    values = data.series.values
    plain = len(terms.slope_names) == 1 and terms.power is None
    shapes = [(*shape, 1) for shape in _POLYNOMIALS if not plain or _may_vanish(values, 1)]
    for period in periods:
        if period == int(period) and 2 * period <= len(values) and (not plain or _may_vanish(values, int(period))):
            shapes += [(*shape, int(period)) for shape in _SEASONS]
    tried = [(terms.power, *shape) for shape in shapes]
    if options.choose_scale and np.fmin.reduce(values) > 0 and (not plain or _may_grow_steadily(values)):
        tried.append((0.0, 1, 0, True, 3, 1))  # steady growth
    for power, d, seasonal_d, constant, confirmations, period in tried:
        if options.d in (None, d) and options.seasonal_d in (None, seasonal_d) and options.constant in (None, constant):
            yield base_of(terms, power, d, seasonal_d, period, constant), confirmations


def _noisy_at_first(base: Specification, data: Data) -> bool:
    """Noise in the first values spares a long series with regressors the full test."""
    steps = base.estimated + 2 * base.period + _SPARE_STEPS
    if len(data.series.values) < 4 * steps:
        return False
    problem = pose(base, data.head(steps))
    return problem.usable and problem.scale > _NOISE * problem.magnitude


def _may_vanish(values: Floats, lag: int) -> bool:
    """A quick look at the first values, which spares nearly every real series the full tests."""
    if len(values) < lag + 4:
        return True
    first, later = values[:4].tolist(), values[lag : lag + 4].tolist()
    third_difference = sum(weight * (b - a) for weight, a, b in zip((1, -3, 3, -1), first, later, strict=True))
    twice = values[0] - 2 * values[lag] + values[2 * lag] if lag > 1 and len(values) > 2 * lag else np.inf
    noise = _NOISE * np.fmax.reduce(abs(values))
    return not (abs(third_difference) > noise and abs(twice) > noise)


def _may_grow_steadily(values: Floats) -> bool:
    """Likewise, of positive values."""
    logs = [math.log(each) for each in values[:3].tolist()]
    return len(logs) < 3 or not abs(logs[0] - 2 * logs[1] + logs[2]) > _NOISE
