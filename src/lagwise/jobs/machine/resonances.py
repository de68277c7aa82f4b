"""The modes of vibration in a long autoregression."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise._kernel.autoregression import levinson

_NOISE_FLOOR = 1e-10  # of the variance, added so that a signal with no noise still has a model
_MOST_DAMPED = 0.5
_BLUR = 3.0  # over the length of a stretch: the decay that its taper gives to a pure tone, at most


@dataclass(frozen=True, slots=True)
class Resonance:
    """One mode of vibration: a conjugate pair of characteristic roots that makes a peak in the spectrum."""

    frequency: float
    """The damped frequency, in hertz."""
    damping_ratio: float
    variance: float
    """The pair's term of the signal's variance. With the other roots' terms, which can be negative, they sum to it."""
    frequency_error: float
    """The standard error of the frequency, in hertz."""
    damping_error: float
    """The standard error of the damping ratio."""
    resolved: bool
    """Whether the record shows the damping. If not, it is only known to be below the ratio plus twice its error."""
    tone: bool
    """Whether its amplitude is steady, as that of a shaft's harmonic or of mains hum is, and a resonance's is not."""


class Pole(NamedTuple):
    """A mode's term of the autocovariance is variance * exp(-decay k) cos(angle k + phase), for k in samples."""

    angle: float
    decay: float
    variance: float
    error: float  # the standard error of the angle, and of the decay
    tone: bool = False

    def resolved(self, length: float) -> bool:
        """Whether stretches of this length tell the decay from none."""
        return not self.tone and self.decay > max(2 * self.error, blur(length))

    def in_hertz(self, rate: float, length: float) -> Resonance:
        size, hertz = math.hypot(self.decay, self.angle), rate / math.tau
        return Resonance(
            frequency=self.angle * hertz,
            damping_ratio=self.decay / size,
            variance=self.variance,
            frequency_error=self.error * hertz,
            damping_error=self.error / size,
            resolved=self.resolved(length),
            tone=self.tone,
        )


def blur(length: float) -> float:
    return _BLUR / length


class Model:
    """The Yule-Walker autoregression of stretches of about `length` samples, worth `samples` independent ones in all.

    Unless it is given, the order is chosen by AIC.
    """

    def __init__(self, autocovariances: Floats, samples: float, length: float, *, order: int | None = None) -> None:
        self.autocovariances, self.length, self.samples = autocovariances, length, samples
        self._acf = autocovariances / autocovariances[0]
        self._acf[0] += _NOISE_FLOOR
        if order is None:
            aic = self.samples * np.log(levinson(self._acf).variances) + 2 * np.arange(len(self._acf))
            order = int(aic.argmin())
        ladder = levinson(self._acf[: order + 1])
        self.order, self.ar, self.sigma2 = order, ladder.ar, float(ladder.variances[-1] * autocovariances[0])

    def spectrum(self, angles: Any) -> Floats:
        """Scaled so that its mean over all angles is the variance."""
        response = np.polyval(np.append(-self.ar[::-1], 1), np.exp(1j * np.asarray(angles)))
        return np.asarray(self.sigma2 / np.abs(response) ** 2)

    @cached_property
    def poles(self) -> tuple[Pole, ...]:
        """The roots that are resonances, by frequency: a pair's own peak is much of the spectrum where it stands."""
        roots, terms, zeros = self._reduced()
        pairs = (roots.imag > 0) & (terms.real > 0)
        logs, variances = np.log(roots[pairs]), 2 * terms[pairs].real * self.autocovariances[0]
        angles, decays = logs.imag, np.maximum(-logs.real, 1e-12)
        errors = np.sqrt(np.maximum(decays, 1 / self.samples) / self.samples) * _crowding(roots, zeros)[pairs]
        peaked = (variances / decays > self.spectrum(angles) / 3) & (decays < _MOST_DAMPED * np.abs(logs))
        found = sorted(Pole(*row) for row in np.column_stack([angles, decays, variances, errors])[peaked].tolist())
        return _joined(found, math.tau * blur(self.length))

    def _reduced(self) -> tuple[Any, Any, Any]:
        """Roots a, terms d with rho(k) = sum of d a^k, and zeros, of the small ARMA model that this one stands for.

        Most roots of a long autoregression only imitate the moving average, and they split the true ones. So the state
        keeps just those combinations of the past whose canonical correlation with the future is beyond chance.
        """
        order = self.order
        if order < 2:
            return np.empty(0, complex), np.empty(0, complex), np.empty(0, complex)
        rho = np.concatenate([self._acf[: order + 1], np.empty(order)])
        for k in range(order + 1, 2 * order + 1):
            rho[k] = self.ar[::-1] @ rho[k - order : k]
        i, j = np.indices((order, order), int)
        whitener = np.linalg.inv(np.linalg.cholesky(rho[np.abs(i - j)]))
        correlations, directions = np.linalg.eigh(whitener @ rho[i + j + 1] @ whitener.T)  # a Hankel matrix: symmetric
        chance = min(2.2 * math.sqrt(order / self.samples), 0.8)
        state = directions[:, np.abs(correlations) > chance].T @ whitener  # (states, order), of the past, latest first
        transition = state @ rho[np.abs(i - j - 1)] @ state.T
        ahead, now = state @ rho[1 : order + 1], state @ rho[:order]  # the state's covariances with y(t+1) and y(t)
        roots, vectors = np.linalg.eig(transition)
        terms = ahead @ vectors * np.linalg.solve(vectors, now) / roots
        gain = (now - transition @ ahead) / (rho[0] - ahead @ ahead)  # Kalman's
        return roots.astype(complex), terms, np.linalg.eigvals(transition - np.outer(gain, ahead))


def _crowding(roots: Any, zeros: Any) -> Floats:
    """The factor by which the other roots and the zeros, which stand for noise, widen the error of each root.

    From n values, a root a of an ARMA model has the variance (1 - |a|^2) / n, times |(1 - a conj(b)) / (a - b)|^2 for
    each other root or zero b: the inverse of the information matrix, which is a Cauchy matrix.
    """
    own, others = roots[:, None], np.concatenate([roots, zeros])
    factors = np.abs(1 - own * others.conj()) / np.maximum(np.abs(own - others), 1e-12)
    np.fill_diagonal(factors, 1)
    return np.asarray(np.maximum(factors, 1).prod(axis=1))


def _joined(poles: Sequence[Pole], resolution: float) -> tuple[Pole, ...]:
    """The taper widens a clean tone, which the model imitates with several roots: they are one mode."""
    joined: list[Pole] = []
    for pole in poles:
        last = joined[-1] if joined else None
        if last and max(pole.angle - last.angle, pole.decay, last.decay) < resolution:
            angle, decay = np.average([last[:2], pole[:2]], axis=0, weights=[last.variance, pole.variance]).tolist()
            joined[-1] = Pole(angle, decay, last.variance + pole.variance, min(last.error, pole.error))
        else:
            joined.append(pole)
    return tuple(joined)
