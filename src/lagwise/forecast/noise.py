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
# the latest a weight (its speed); the rest is the variance of the whole series. The first is steady.
_SPEEDS, _SHARES = np.array([[0.0, 0.0], *([a, b] for a in (0.04, 0.1, 0.25) for b in (0.5, 0.8, 0.95))]).T
_MODELS = np.column_stack([(1 - _SHARES) * _SPEEDS, _SHARES * _SPEEDS, 1 - _SPEEDS])
_MODEL_PRIORS = np.array([[4.0]] + [[1.0]] * (len(_MODELS) - 1))
_MODEL_TAILS = (0.0, 0.2)  # each model is tried with both, so that outliers alone do not pass for changing variance
_TAILS, _TAIL_PRIORS = (0.0, 0.1, 0.2, 0.3, 0.4), np.array([16.0, 8, 4, 2, 1])
_CAP = 36.0  # an error counts for at most six standard deviations, so that one typo does not widen every interval
_LATEST, _FEWEST = 3000, 8  # errors: enough to weigh so few models; too few to try
_NOTICED, _NOTICED_TAIL = 1.25, 1 / 10  # the change of spread, and the tail, that get a note
_LAST_HEAVY_SCORE = 3.719  # one chance in 10,000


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
    """The mean of the models above, and then of the tails, by likelihood. None for too few errors, or all zero."""
    squares = errors[-_LATEST:] ** 2
    seen = squares[~np.isnan(squares)]
    if len(seen) < _FEWEST or not (unit := float(seen.sum()) / len(seen)) > 0:
        return None
    if seen.max() > _CAP * unit:
        unit = float(np.minimum(seen, _CAP * np.minimum(seen, _CAP * unit).mean()).mean())
    weights = _posterior(_MODEL_PRIORS, volatility.logliks(squares / unit, _MODELS, _MODEL_TAILS, _CAP)).sum(axis=1)
    share, alpha = float(weights @ _SHARES), float(weights @ _MODELS[:, 1])
    speed = alpha / max(share, 1e-300)
    model, variances = filtered(Garch(speed - alpha, alpha, 1 - speed, 0.0, unit, _CAP), errors)
    logliks, scales = volatility.student_fits(squares / variances[-len(squares) - 1 : -1], _TAILS).T
    weights = _posterior(_TAIL_PRIORS, logliks)
    tail = float(weights @ _TAILS)
    # A variance that trails the errors is too small. One that seems too large is kept: the fit flatters its residuals.
    widening = max(float(weights @ scales) / (1 - 2 * tail), 1)
    return Noise(model._replace(tail=tail, unit=unit * widening), variances * widening)


def _posterior(priors: Floats, logliks: Floats) -> Floats:
    weights = priors * np.exp(logliks - logliks.max())
    return np.asarray(weights / weights.sum())


def variance_notes(noise: Noise | None) -> list[Note]:
    """If the intervals differ enough from steady ones for a user to wonder."""
    ratio = math.sqrt(noise.variances[-1]) if noise else 1.0
    return [] if 1 / _NOTICED < ratio < _NOTICED else [Note("forecast.recent_errors", ratio=ratio)]


def tail_notes(noise: Noise | None) -> list[Note]:
    tail = noise.model.tail if noise else 0.0
    return [Note("forecast.heavy_tails", dof=1 / tail)] if tail > _NOTICED_TAIL else []


def spread_of(noise: Noise | None, shocks: Floats, estimation: Floats) -> tuple[Floats, Floats | None]:
    """Each (horizon,): the variance of the forecast errors and their tails, from the two parts of the steady variance.

    An error is a weighted sum of the shocks before it. The more of them count, the nearer it is to normal, though
    spells of one variance slow that down. Estimates rest mostly on the rough spells, so they are less sure.
    """
    if noise is None or not shocks[0] > 0:
        return shocks + estimation, None
    squares = np.maximum(shocks - np.append(0.0, shocks[:-1]), 0) / shocks[0]  # of the weights
    sums, past = np.cumsum(squares), noise.variances
    ratios = np.maximum(convolved(noise.ahead(len(shocks)), squares), 0) / sums
    unevenness = len(past) * float(past @ past) / float(past.sum()) ** 2
    concentration = np.cumsum(squares * squares) / (sums * sums)  # one over the number of shocks that count
    return ratios * (shocks + unevenness * estimation), noise.model.tail * concentration**0.25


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
