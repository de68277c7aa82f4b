"""How large the errors are at present, and how heavy their tails."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.notes import Note
from lagwise._kernel import volatility

if TYPE_CHECKING:
    from lagwise._base.series import Floats

VARIANCES = ("auto", "steady", "garch")

# The models that "auto" weighs. In each, a share of the variance is a running mean of the squared errors, which gives
# the latest a weight (its speed); the rest is the variance of the whole series.
_SPEEDS, _SHARES = np.array([[0.0, 0.0], *([a, b] for a in (0.04, 0.1, 0.25) for b in (0.5, 0.85, 0.995))]).T
_MODELS = np.column_stack([(1 - _SHARES) * _SPEEDS, _SHARES * _SPEEDS, 1 - _SPEEDS])
_TAILS = (0.0, 1 / 10, 1 / 6, 1 / 4)
_PRIOR_STEADY, _PRIOR_NORMAL = 0.5, 0.5  # each against all its rivals together
_PRIOR = np.outer(
    [_PRIOR_STEADY] + [(1 - _PRIOR_STEADY) / (len(_MODELS) - 1)] * (len(_MODELS) - 1),
    [_PRIOR_NORMAL] + [(1 - _PRIOR_NORMAL) / (len(_TAILS) - 1)] * (len(_TAILS) - 1),
)
_CAP = 16.0  # an error counts for at most four standard deviations, so that one typo does not pass for a rough spell
_LATEST = 3000  # errors, which are enough to weigh so few models
_FEWEST = 8
_NOTICED, _NOTICED_TAIL = 1.25, 1 / 10


class Garch(NamedTuple):
    """variance[t + 1] = omega + alpha * error[t]^2 + beta * variance[t], where squares are counted in `unit`."""

    omega: float
    alpha: float
    beta: float
    tail: float  # one over the degrees of freedom of Student's t; 0 for the normal
    unit: float = 1.0
    cap: float = math.inf


class Noise(NamedTuple):
    """Of a model's standardised residuals."""

    model: Garch
    variances: Floats  # (n + 1,): of each given those before it, and last of the first step ahead

    def ahead(self, horizon: int) -> Floats:
        """(horizon,): the expected variance of each future shock."""
        omega, alpha, beta, _, unit, _ = self.model
        kept = (alpha + beta) ** np.arange(horizon)
        return np.asarray(self.variances[-1] * kept + omega * unit * (np.cumsum(kept) - kept))


def filtered(model: Garch, errors: Floats) -> Noise:
    squares = errors * errors / model.unit
    return Noise(model, model.unit * volatility.variances(squares, model.omega, model.alpha, model.beta, model.cap))


def local_noise(errors: Floats) -> Noise | None:
    """The mean of the models above, weighted by their likelihood. None if the errors are too few, or all zero."""
    squares = errors[-_LATEST:] ** 2
    seen = squares[~np.isnan(squares)]
    if len(seen) < _FEWEST or not (unit := float(seen.mean())) > 0:
        return None
    for _ in range(2):
        unit = float(np.minimum(seen, _CAP * unit).mean())
    logliks = volatility.logliks(squares / unit, _MODELS, _TAILS, _CAP)
    weights = _PRIOR * np.exp(logliks - logliks.max())
    weights /= weights.sum()
    by_model = weights.sum(axis=1)
    share, tail = float(by_model @ _SHARES), float(weights.sum(axis=0) @ _TAILS)
    speed = float(by_model @ (_SHARES * _SPEEDS)) / max(share, 1e-300)
    return filtered(Garch((1 - share) * speed, share * speed, 1 - speed, tail, unit, _CAP), errors)


def noise_notes(noise: Noise | None) -> list[Note]:
    """Where the intervals differ enough from steady, normal ones for a user to wonder."""
    if noise is None:
        return []
    ratio, notes = math.sqrt(noise.variances[-1]), []
    if not 1 / _NOTICED < ratio < _NOTICED:
        notes.append(Note("forecast.recent_errors", ratio=ratio))
    if noise.model.tail > _NOTICED_TAIL:
        notes.append(Note("forecast.heavy_tails", dof=1 / noise.model.tail))
    return notes


def shock_variances(noise: Noise | None, shocks: Floats) -> tuple[Floats | float, Floats | None]:
    """Each (horizon,): what the steady variances `shocks` of the forecast errors are multiplied by, and their tails.

    An error is a weighted sum of the shocks before it. The more of them count, the nearer it is to normal.
    """
    if noise is None or not shocks[0] > 0:
        return 1.0, None
    horizon = len(shocks)
    squares = np.maximum(shocks - np.append(0.0, shocks[:-1]), 0)  # of the weights
    sums = np.cumsum(squares)
    ratios = convolved(noise.ahead(horizon), squares) / sums
    return np.maximum(ratios, 0), noise.model.tail * (
        np.cumsum((squares / sums[-1]) ** 2) / (sums / sums[-1]) ** 2
    ) ** KT


KT = 0.25


def convolved(values: Floats, weights: Floats) -> Floats:
    """Along the last axis: the sum of each value and those before it, times the weights in turn."""
    size = len(weights)
    if values.ndim == 1 and size <= 500:
        return np.convolve(values, weights)[:size]
    return np.fft.irfft(np.fft.rfft(values, 2 * size) * np.fft.rfft(weights, 2 * size), 2 * size)[..., :size]


def heavy_tailed(scores: Floats | float, tails: Floats) -> Floats:
    """Normal scores as the quantiles of Student's t with variance 1, by a closed-form approximation.

    Beyond one chance in 10,000 the tail goes on as a normal one, so that a forecast has a mean on every scale.
    """
    tails = np.maximum(tails, 1e-9)
    inner = np.minimum(np.abs(scores), _LAST_HEAVY_SCORE)
    rate = tails * (1 - 1.5 * tails - 0.1 * tails**2 + 0.5825 * tails**3) / (1 - tails) ** 2
    sizes = np.sqrt((1 / tails - 2) * np.expm1(rate * inner * inner)) + (np.abs(scores) - inner)
    return np.asarray(np.copysign(sizes, scores))


_LAST_HEAVY_SCORE = 3.719
