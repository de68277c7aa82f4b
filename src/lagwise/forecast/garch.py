"""GARCH(1,1) with Student's t, by maximum likelihood on a model's standardised residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._kernel import volatility
from lagwise.forecast.noise import Garch

if TYPE_CHECKING:
    from lagwise._base.series import Floats

_FEWEST = 20  # residuals
_STARTS = np.array(
    [[1 - kept, alpha, kept - alpha] for kept in (0.4, 0.8, 0.93, 0.98, 0.995) for alpha in (0.02, 0.07, 0.15, 0.3)]
)
_START_TAILS = (0.03, 0.1, 0.2, 0.3)
# The search runs in omega, alpha + beta, alpha's share of that sum, and the tail, where the limits are a box.
_LOWEST, _HIGHEST = np.array([1e-8, 0, 0, 1 / 500]), np.array([10, 0.9999, 1, 1 / 2.05])
_MOST_STEPS, _TOLERANCE = 200, 1e-7


def fit_garch(errors: Floats) -> Garch:
    """Climbs from the best of a few starts by the method of Berndt, Hall, Hall and Hausman (1974), within the box."""
    seen = errors[~np.isnan(errors)]
    if len(seen) < _FEWEST or not seen.any():
        found = f"only {len(seen)}" if seen.any() else "none, as the series has no noise"
        raise LagwiseError(f"GARCH needs at least {_FEWEST} residuals, and there are {found}. Use the variance 'auto'.")
    unit = float(seen @ seen) / len(seen)
    squares = errors * errors / unit
    logliks = volatility.logliks(squares, _STARTS, _START_TAILS, np.inf)
    row, column = divmod(int(logliks.argmax()), len(_START_TAILS))
    omega, alpha, beta = _STARTS[row]
    point = np.array([omega, alpha + beta, alpha / (alpha + beta), _START_TAILS[column]])
    loglik, gradient, information = _scores(squares, point)
    damping = 1e-6
    for _ in range(_MOST_STEPS):
        free = ~((point <= _LOWEST) & (gradient < 0) | (point >= _HIGHEST) & (gradient > 0))
        curvature = information * np.outer(free, free) + np.diag(damping * information.diagonal() + ~free + 1e-9)
        step = np.linalg.solve(curvature, gradient * free)
        if step @ gradient < _TOLERANCE:
            break
        trial = np.clip(point + step, _LOWEST, _HIGHEST)
        found_there = _scores(squares, trial)
        if found_there[0] > loglik:
            point, (loglik, gradient, information), damping = trial, found_there, damping / 4
        else:
            damping = max(8 * damping, 1e-3)
    return Garch(*_parameters(point), unit)


def garch_covariance(model: Garch, errors: Floats) -> Floats:
    """(4, 4), of omega, alpha, beta and the tail: by the observed information, or failing that the outer products."""
    squares, point = errors * errors / model.unit, np.array(model[:4])
    _, gradient, information = volatility.scores(squares, *point)
    steps = 1e-6 * np.maximum(point, 1e-3)
    observed = np.array([gradient - volatility.scores(squares, *(point + step))[1] for step in np.diag(steps)])
    observed /= steps[:, None]
    observed = (observed + observed.T) / 2
    regular = np.linalg.eigvalsh(observed)[0] > 0
    return np.asarray(np.linalg.inv(observed if regular else information + 1e-6 * np.eye(4)))


def _parameters(point: Floats) -> tuple[float, float, float, float]:
    omega, kept, share, tail = point.tolist()
    return omega, kept * share, kept * (1 - share), tail


def _scores(squares: Floats, point: Floats) -> tuple[float, Floats, Floats]:
    """In the coordinates of the search."""
    loglik, gradient, information = volatility.scores(squares, *_parameters(point))
    _, kept, share, _ = point
    jacobian = np.array([[1, 0, 0, 0], [0, share, 1 - share, 0], [0, kept, -kept, 0], [0, 0, 0, 1]])
    return loglik, jacobian @ gradient, jacobian @ information @ jacobian.T
