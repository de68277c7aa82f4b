"""How the modes of vibration of two records differ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.resonances import Model, Pole, Resonance

_SURE = 4.0  # standard errors
_ANGLES = np.linspace(0, np.pi, 1025)


@dataclass(frozen=True, slots=True)
class Change:
    """What became of one mode during an alarm."""

    kinds: tuple[str, ...]
    """Either ("appeared",), or ("vanished",), or some of "frequency", "damping" and "variance"."""
    before: Resonance | None
    """One of the baseline's modes, unless it appeared."""
    after: Resonance | None


class Wander(NamedTuple):
    """How far a mode strays from one part of the healthy record to another."""

    angle: float
    log_decay: float
    log_variance: float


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
