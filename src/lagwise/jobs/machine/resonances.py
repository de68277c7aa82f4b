"""The modes of vibration in a long autoregression, and how those of two records differ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise._kernel.autoregression import levinson
from lagwise.jobs.machine.windows import EFFICIENCY

_NOISE_FLOOR = 1e-10  # of the variance, added so that a signal with no noise still has a model
_SURE = 4.0  # standard errors
_MOST_DAMPED = 0.5
_ANGLES = np.linspace(0, np.pi, 1025)


@dataclass(frozen=True, slots=True)
class Resonance:
    """One mode of vibration: a conjugate pair of characteristic roots that makes a peak in the spectrum."""

    frequency: float
    """The damped frequency, in hertz."""
    damping_ratio: float
    variance: float
    """The pair's term of the signal's variance. With the other roots' terms, which can be negative, they sum to it."""


@dataclass(frozen=True, slots=True)
class Change:
    """What became of one mode during an alarm."""

    kinds: tuple[str, ...]
    """Either ("appeared",), or ("vanished",), or some of "frequency", "damping" and "variance"."""
    before: Resonance | None
    """One of the baseline's modes, unless it appeared."""
    after: Resonance | None


class Pole(NamedTuple):
    """A mode's term of the autocovariance is variance * exp(-decay k) cos(angle k + phase), for k in samples."""

    angle: float
    decay: float
    variance: float

    def in_hertz(self, rate: float) -> Resonance:
        return Resonance(self.angle * rate / math.tau, self.decay / math.hypot(self.decay, self.angle), self.variance)


class Wander(NamedTuple):
    """How far a mode strays from one part of the healthy record to another."""

    angle: float
    log_decay: float
    log_variance: float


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


def wander(poles: Sequence[Pole], parts: Sequence[Model]) -> tuple[Wander, ...]:
    """The farthest that each mode lies from its match in the models of parts of the same record."""
    farthest = np.zeros((len(poles), 3))
    for part in parts:
        for i, j in _matches(poles, part.poles, part.length).items():
            farthest[i] = np.maximum(farthest[i], np.abs(_difference(poles[i], part.poles[j], part.length)))
    return tuple(map(Wander._make, farthest.tolist()))


@dataclass(frozen=True)
class Comparison:
    """A healthy model against that of the windows of an alarm."""

    healthy: Model
    poles: Sequence[Pole]
    wander: Sequence[Wander]
    alarmed: Model

    def changes(self, rate: float) -> tuple[Change, ...]:
        """Those that move the most variance come first.

        A root that moves also changes the variance of the other modes, so changes of variance alone come last.
        """
        found = sorted(self._found(), key=lambda change: -max(self._moved(pole) for pole in change[1:] if pole))
        found.sort(key=lambda change: change[0] == ("variance",))
        return tuple(Change(kinds, old and old.in_hertz(rate), new and new.in_hertz(rate)) for kinds, old, new in found)

    def farthest(self, rate: float) -> tuple[float, float]:
        """The frequency at which the spectra differ most, and their ratio there in decibels."""
        ratios = 10 * np.log10(self.alarmed.spectrum(_ANGLES) / self.healthy.spectrum(_ANGLES))
        at = np.abs(ratios).argmax()
        return float(_ANGLES[at] * rate / math.tau), float(ratios[at])

    def _found(self) -> Iterator[tuple[tuple[str, ...], Pole | None, Pole | None]]:
        later = self.alarmed.poles
        matches = _matches(self.poles, later, self.healthy.length)
        least_rise = max(_SURE * self._log_spectrum_error, math.log(2))
        for i, old in enumerate(self.poles):
            if i not in matches:
                if self._rise(old) < -least_rise:
                    yield ("vanished",), old, None
            elif kinds := self._kinds(old, later[matches[i]], self.wander[i]):
                yield kinds, old, later[matches[i]]
        for j, new in enumerate(later):
            if j not in matches.values() and self._rise(new) > least_rise:
                yield ("appeared",), None, new

    def _kinds(self, old: Pole, new: Pole, usual: Wander) -> tuple[str, ...]:
        """What differs by more than chance, than in health, and than is worth telling."""
        if np.abs(np.log(np.divide(*self._nearby(old)))).max() < max(3 * self._log_spectrum_error, 0.3):
            return ()
        length = self.healthy.length
        shift, log_decay, log_variance = _difference(old, new, length)
        width = _width(new, length)
        # A mode's frequency, in its half-widths, and its log decay and log variance each have about this error.
        error = math.sqrt(2 / (width * self.alarmed.samples) + 2 / (_width(old, length) * self.healthy.samples))
        changed = {
            "frequency": abs(shift) > max(width * max(_SURE * error, 0.3), 2 * usual.angle),
            "damping": abs(log_decay) > max(_SURE * error, 2 * usual.log_decay, 0.3),
            "variance": abs(self._beyond_gain(log_variance)) > max(_SURE * error, 2 * usual.log_variance, 0.4),
        }
        # Under the same force, variance times decay stays as it was, so the variance can confirm a change of damping.
        same_force = abs(self._beyond_gain(log_variance + log_decay)) < max(_SURE * error, 0.4)
        if changed["variance"] and same_force and abs(log_decay) > max(2 * error, usual.log_decay, 0.3):
            changed |= {"damping": True, "variance": False}
        return tuple(kind for kind, did in changed.items() if did)

    @cached_property
    def _log_spectrum_error(self) -> float:
        return math.sqrt(2 * sum(model.order / model.samples for model in (self.healthy, self.alarmed)))

    @cached_property
    def _log_gain(self) -> float:
        return float(np.median(np.log(self.alarmed.spectrum(_ANGLES) / self.healthy.spectrum(_ANGLES))))

    def _beyond_gain(self, log_ratio: float) -> float:
        """The part of a rise or fall that is there both as measured and after allowing for a change of gain."""
        return sorted([0.0, log_ratio, log_ratio - self._log_gain])[1]

    def _rise(self, pole: Pole) -> float:
        return self._beyond_gain(math.log(self.alarmed.spectrum(pole.angle) / self.healthy.spectrum(pole.angle)))

    def _nearby(self, pole: Pole) -> tuple[Floats, Floats]:
        """The alarm's spectrum, at the healthy gain, and the healthy spectrum, around a mode."""
        angles = pole.angle + pole.decay * np.linspace(-2, 2, 17)
        return self.alarmed.spectrum(angles) / math.exp(self._log_gain), self.healthy.spectrum(angles)

    def _moved(self, pole: Pole) -> float:
        return float(np.abs(np.subtract(*self._nearby(pole))).mean() * pole.decay)


def _width(pole: Pole, length: int) -> float:
    """Half the width of the peak, which a window of this length cannot show any narrower."""
    return math.hypot(pole.decay, 3 / length)


def _difference(old: Pole, new: Pole, length: int) -> tuple[float, float, float]:
    log_decay = math.log(_width(new, length) / _width(old, length))
    return new.angle - old.angle, log_decay, math.log(new.variance / old.variance)


def _matches(old: Sequence[Pole], new: Sequence[Pole], length: int) -> dict[int, int]:
    """Pairs the modes, the most alike first.

    Peaks that overlap can be one mode. So can those up to a third of the frequency apart, if they look alike and
    no other mode lay between them.
    """
    candidates = []
    for i, before in enumerate(old):
        low = max(before.angle * 2 / 3, old[i - 1].angle if i else 0)
        high = min(before.angle * 4 / 3, old[i + 1].angle if i + 1 < len(old) else math.inf)
        for j, after in enumerate(new):
            width = _width(before, length) + _width(after, length)
            shift, log_decay, log_variance = map(abs, _difference(before, after, length))
            if shift < width or (low < after.angle < high and log_decay < math.log(4) and log_variance < math.log(20)):
                candidates.append((math.log1p((shift / width) ** 2) + (log_decay + log_variance) / 2, i, j))
    matches: dict[int, int] = {}
    for _, i, j in sorted(candidates):
        if i not in matches and j not in matches.values():
            matches[i] = j
    return matches
