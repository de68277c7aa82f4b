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
from lagwise.jobs.machine.windows import EFFICIENCY

_NOISE_FLOOR = 1e-10  # of the variance, added so that a signal with no noise still has a model
_MOST_DAMPED = 0.5


@dataclass(frozen=True, slots=True)
class Resonance:
    """One mode of vibration: a conjugate pair of characteristic roots that makes a peak in the spectrum."""

    frequency: float
    """The damped frequency, in hertz."""
    damping_ratio: float
    variance: float
    """The pair's term of the signal's variance. With the other roots' terms, which can be negative, they sum to it."""


class Pole(NamedTuple):
    """A mode's term of the autocovariance is variance * exp(-decay k) cos(angle k + phase), for k in samples."""

    angle: float
    decay: float
    variance: float

    def in_hertz(self, rate: float) -> Resonance:
        return Resonance(self.angle * rate / math.tau, self.decay / math.hypot(self.decay, self.angle), self.variance)


class Model:
    """The Yule-Walker autoregression of `count` windows. Unless it is given, the order is chosen by AIC."""

    def __init__(
        self, autocovariances: Floats, count: int, length: int, *, order: int | None = None, least: int = 0
    ) -> None:
        self.autocovariances, self.length, self.samples = autocovariances, length, count * length * EFFICIENCY
        self._acf = autocovariances / autocovariances[0]
        self._acf[0] += _NOISE_FLOOR
        if order is None:
            aic = self.samples * np.log(levinson(self._acf).variances) + 2 * np.arange(len(self._acf))
            order = least + int(aic[least:].argmin())
        ladder = levinson(self._acf[: order + 1])
        self.order, self.ar, self.sigma2 = order, ladder.ar, float(ladder.variances[-1] * autocovariances[0])

    def spectrum(self, angles: Any) -> Floats:
        """Scaled so that its mean over all angles is the variance."""
        response = np.polyval(np.append(-self.ar[::-1], 1), np.exp(1j * np.asarray(angles)))
        return np.asarray(self.sigma2 / np.abs(response) ** 2)

    @cached_property
    def poles(self) -> tuple[Pole, ...]:
        """The roots that are resonances, by frequency: a pair's own peak is much of the spectrum where it stands."""
        roots, terms = self._reduced()
        pairs = (roots.imag > 0) & (terms.real > 0)
        logs, variances = np.log(roots[pairs]), 2 * terms[pairs].real * self.autocovariances[0]
        angles, decays = logs.imag, np.maximum(-logs.real, 1e-12)
        peaked = (variances / decays > self.spectrum(angles) / 3) & (decays < _MOST_DAMPED * np.abs(logs))
        found = sorted(map(Pole._make, np.column_stack([angles, decays, variances])[peaked].tolist()))
        return _joined(found, 3 * math.tau / self.length)

    def _reduced(self) -> tuple[Any, Any]:
        """Roots a and terms d, with rho(k) = sum of d a^k, of the small ARMA model that the autoregression stands for.

        Most roots of a long autoregression only imitate the moving average, and they split the true ones. So the state
        keeps just those combinations of the past whose canonical correlation with the future is beyond chance.
        """
        order = self.order
        if order < 2:
            return np.empty(0, complex), np.empty(0, complex)
        rho = np.concatenate([self._acf[: order + 1], np.empty(order)])
        for k in range(order + 1, 2 * order + 1):
            rho[k] = self.ar[::-1] @ rho[k - order : k]
        i, j = np.indices((order, order), int)
        whitener = np.linalg.inv(np.linalg.cholesky(rho[np.abs(i - j)]))
        correlations, directions = np.linalg.eigh(whitener @ rho[i + j + 1] @ whitener.T)  # a Hankel matrix: symmetric
        chance = min(2.2 * math.sqrt(order / self.samples), 0.8)
        state = directions[:, np.abs(correlations) > chance].T @ whitener  # (states, order), of the past, latest first
        roots, vectors = np.linalg.eig(state @ rho[np.abs(i - j - 1)] @ state.T)
        terms = (state @ rho[1 : order + 1]) @ vectors * np.linalg.solve(vectors, state @ rho[:order]) / roots
        return roots.astype(complex), terms


def _joined(poles: Sequence[Pole], resolution: float) -> tuple[Pole, ...]:
    """The taper widens a clean tone, which the model imitates with several roots: they are one mode."""
    joined: list[Pole] = []
    for pole in poles:
        last = joined[-1] if joined else None
        if last and max(pole.angle - last.angle, pole.decay, last.decay) < resolution:
            angle, decay = np.average([last[:2], pole[:2]], axis=0, weights=[last.variance, pole.variance]).tolist()
            joined[-1] = Pole(angle, decay, last.variance + pole.variance)
        else:
            joined.append(pole)
    return tuple(joined)
