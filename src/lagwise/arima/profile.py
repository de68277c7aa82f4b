"""Standard errors from the profile likelihood, for a maximum whose curvature misleads."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lagwise._kernel.model import Model, Problem, roots_beyond

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_NEAR = 8.0  # a root is near the unit circle within this, over the number of steps or cycles that show it
_DROP, _DROP_TOLERANCE = 0.5, 0.04  # in log-likelihood, at one standard error
_MOST_TRIALS = 14
_AGREEMENT = 1.12  # a ratio, within which the curvature's standard error stands
_MOST_OPERATIONS = 2e7  # of one pass, times the coefficients; a profile takes about 100 passes for each


def is_near_circle(model: Model, count: int) -> bool:
    (_, period, _), _, _ = model
    cycles = count, count, count / period, count / period
    return any(
        not roots_beyond(part, position % 2 == 1, 1 + _NEAR / max(cycles[position], 1))
        for position, part in enumerate(_parts(model))
    )


def profiled(problem: Problem, model: Model, matrix: Floats, free: list[int]) -> Floats:
    """The covariance matrix, rescaled to the distances at which each free coefficient's profile has fallen by 1/2."""
    if problem.costs(model[0])[0] * len(free) > _MOST_OPERATIONS:
        return matrix
    top, factors = problem.evaluate(model)[0], np.ones(len(matrix))
    for j in free:
        error = math.sqrt(matrix[j, j])
        sides = [_distance(problem, model, j, sign * matrix[j] / matrix[j, j], error, top) for sign in (1, -1)]
        reached = [distance for distance, fallen in sides if fallen]
        ratio = (sum(reached) / len(reached) if reached else max(sides)[0]) / error
        if ratio > 0 and not 1 / _AGREEMENT < ratio < _AGREEMENT:
            factors[j] = ratio
    return np.asarray(matrix * np.outer(factors, factors))


def _distance(
    problem: Problem, model: Model, position: int, direction: Floats, guess: float, top: float
) -> tuple[float, bool]:
    """How far the coefficient can move, and whether the likelihood fell by then or the unit circle came first."""
    near, far, blocked = 0.0, math.inf, False
    distance = min(guess, 0.5)
    for _ in range(_MOST_TRIALS):
        drop = top - _height(problem, model, position, distance * direction)
        if abs(drop - _DROP) < _DROP_TOLERANCE:
            return distance * math.sqrt(_DROP / drop), True
        if drop < _DROP:
            near = distance
        else:
            far, blocked = distance, math.isinf(drop)
        if far < 1.05 * near:
            break
        distance *= min(max(math.sqrt(_DROP / max(drop, 1e-9)), 0.25), 4)
        if not near * 1.02 < distance < far / 1.02 and math.isfinite(far):
            distance = math.sqrt(near * far) if near else far / 4
    return near, math.isfinite(far) and not blocked and near > 0


def _height(problem: Problem, model: Model, position: int, move: Floats) -> float:
    """The highest log-likelihood with one coefficient held where the move takes it; -inf outside the unit circle."""
    (orders, period, fixed), coefficients, slopes = model
    moved = (np.array([*coefficients, *slopes]) + move).tolist()
    held = list(fixed) or [math.nan] * len(coefficients)
    held[position] = moved[position]
    shape = orders, period, held
    # Near the circle the profile's path bends, and a start on its tangent can lead to a lower maximum.
    resumed = problem.resume((shape, moved[: len(held)], moved[len(held) :]))
    maxima = [*problem.maximise(shape, 1), resumed] if resumed else []
    if not maxima:
        return -math.inf
    found = max(maxima, key=lambda maximum: maximum[2])
    # The likelihood of an MA root inside the circle only mirrors that of one outside.
    moving = _parts((model[0], found[0], ()))[1::2]
    return found[2] if all(roots_beyond(part, True, 0.999) for part in moving) else -math.inf


def _parts(model: Model) -> list[list[float]]:
    (orders, _, _), coefficients, _ = model
    ends = np.cumsum(orders).tolist()
    return [list(coefficients[end - order : end]) for order, end in zip(orders, ends, strict=True)]
