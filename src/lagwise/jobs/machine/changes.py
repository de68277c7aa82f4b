"""How the modes of vibration of two records differ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.resonances import Pole, Resonance, blur
from lagwise.jobs.machine.spectra import Spectrum
from lagwise.jobs.machine.windows import FEWEST_CYCLES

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


class Modes(NamedTuple):
    """Of a healthy machine."""

    spectrum: Spectrum
    poles: tuple[Pole, ...]
    wander: tuple[Wander, ...]  # of each pole

    def in_hertz(self, rate: float) -> tuple[Resonance, ...]:
        return tuple(pole.in_hertz(rate, self.spectrum.length) for pole in self.poles)


def modes_of(spectrum: Spectrum, parts: Sequence[Spectrum], window: int) -> Modes:
    """With the farthest that each mode lies from its match in the spectra of parts of the same record."""
    poles = spectrum.poles
    farthest = np.zeros((len(poles), 3))
    for part in parts:
        lengths = [_length(pole, part.length, window) for pole in poles]
        for i, j in _matches(poles, part.poles, lengths).items():
            farthest[i] = np.maximum(farthest[i], np.abs(_difference(poles[i], part.poles[j], lengths[i])))
    return Modes(spectrum, poles, tuple(map(Wander._make, farthest.tolist())))


class Comparison:
    """Healthy modes against the spectrum of the windows of an alarm."""

    def __init__(self, modes: Modes, alarmed: Spectrum, window: int) -> None:
        self.healthy, self.alarmed, self._modes, self._window = modes.spectrum, alarmed, modes, window
        self._shorter = min(self.healthy.length, alarmed.length)
        self._lowest = math.tau * FEWEST_CYCLES / alarmed.length  # the angle of the lowest mode that the alarm shows

    def changes(self, rate: float) -> tuple[Change, ...]:
        """Those that move the most variance come first.

        A root that moves also changes the variance of the other modes, so changes of variance alone come last.
        """
        found = sorted(self._found(), key=lambda change: -max(self._moved(pole) for pole in change[1:] if pole))
        found.sort(key=lambda change: change[0] == ("variance",))
        return tuple(
            Change(
                kinds, old and old.in_hertz(rate, self.healthy.length), new and new.in_hertz(rate, self.alarmed.length)
            )
            for kinds, old, new in found
        )

    def farthest(self, rate: float) -> tuple[float, float]:
        """The frequency at which the spectra differ most, and their ratio there in decibels."""
        ratios = 10 * np.log10(self.alarmed.density(_ANGLES) / self.healthy.density(_ANGLES))
        at = np.abs(ratios).argmax()
        return float(_ANGLES[at] * rate / math.tau), float(ratios[at])

    def _found(self) -> Iterator[tuple[tuple[str, ...], Pole | None, Pole | None]]:
        poles, later = self._modes.poles, self.alarmed.poles
        matches = _matches(poles, later, [self._length(pole) for pole in poles])
        for i, old in enumerate(poles):
            if i not in matches:
                if old.angle > self._lowest and self._rise(old) < -self._least_rise(old):
                    yield ("vanished",), old, None
            elif kinds := self._kinds(old, later[matches[i]], self._modes.wander[i]):
                yield kinds, old, later[matches[i]]
        for j, new in enumerate(later):
            if j not in matches.values() and new.angle > self._lowest and self._rise(new) > self._least_rise(new):
                yield ("appeared",), None, new

    def _kinds(self, old: Pole, new: Pole, usual: Wander) -> tuple[str, ...]:
        """What differs by more than its error, than in health, and than is worth telling."""
        if np.abs(np.log(np.divide(*self._nearby(old)))).max() < max(3 * self._log_error(old), 0.3):
            return ()
        length = self._length(old)
        shift, log_decay, log_variance = _difference(old, new, length)
        width, old_width = _width(new, length), _width(old, length)
        # A mode's frequency, in its half-widths, and its log decay and log variance each have about this error.
        clear = math.sqrt(2 / (width * self.alarmed.samples) + 2 / (old_width * self.healthy.samples))
        error = max(clear, math.hypot(new.error / width, old.error / old_width))
        changed = {
            "frequency": abs(shift) > max(width * max(_SURE * error, 0.3), 2 * usual.angle),
            "damping": abs(log_decay) > max(_SURE * error, 2 * usual.log_decay, 0.3),
            "variance": abs(self._beyond_gain(log_variance)) > max(_SURE * error, 2 * usual.log_variance, 0.4),
        }
        # Under the same force, variance times decay stays as it was, so the variance can confirm a change of damping.
        same_force = abs(self._beyond_gain(log_variance + log_decay)) < max(_SURE * error, 0.4)
        if old.tone or new.tone:
            changed["damping"] = False
        elif changed["variance"] and same_force and abs(log_decay) > max(2 * error, usual.log_decay, 0.3):
            changed |= {"damping": True, "variance": False}
        return tuple(kind for kind, did in changed.items() if did)

    def _length(self, pole: Pole) -> float:
        return _length(pole, self._shorter, self._window)

    def _log_error(self, pole: Pole) -> float:
        """Of the ratio of the spectra at a mode."""
        return math.hypot(self.healthy.log_error(pole.angle), self.alarmed.log_error(pole.angle))

    def _least_rise(self, pole: Pole) -> float:
        return max(_SURE * self._log_error(pole), math.log(2))

    @cached_property
    def _log_gain(self) -> float:
        return float(np.median(np.log(self.alarmed.density(_ANGLES) / self.healthy.density(_ANGLES))))

    def _beyond_gain(self, log_ratio: float) -> float:
        """The part of a rise or fall that is there both as measured and after allowing for a change of gain."""
        return sorted([0.0, log_ratio, log_ratio - self._log_gain])[1]

    def _rise(self, pole: Pole) -> float:
        return self._beyond_gain(math.log(self.alarmed.density(pole.angle) / self.healthy.density(pole.angle)))

    def _nearby(self, pole: Pole) -> tuple[Floats, Floats]:
        """The alarm's spectrum, at the healthy gain, and the healthy spectrum, around a mode."""
        angles = pole.angle + _width(pole, self._length(pole)) * np.linspace(-2, 2, 17)
        return self.alarmed.density(angles) / math.exp(self._log_gain), self.healthy.density(angles)

    def _moved(self, pole: Pole) -> float:
        return float(np.abs(np.subtract(*self._nearby(pole))).mean() * _width(pole, self._length(pole)))


def _length(pole: Pole, stretch: float, window: int) -> float:
    """The length at whose resolution a mode is compared. How sharp a tone is beyond one window is no news."""
    return min(stretch, window) if pole.tone else stretch


def _width(pole: Pole, length: float) -> float:
    """Half the width of the peak, which a stretch of this length cannot show any narrower."""
    return math.hypot(pole.decay, blur(length))


def _difference(old: Pole, new: Pole, length: float) -> tuple[float, float, float]:
    log_decay = math.log(_width(new, length) / _width(old, length))
    return new.angle - old.angle, log_decay, math.log(new.variance / old.variance)


def _matches(old: Sequence[Pole], new: Sequence[Pole], lengths: Sequence[float]) -> dict[int, int]:
    """Pairs the modes, the most alike first.

    Peaks that overlap can be one mode. So can those up to a third of the frequency apart, if they look alike and
    no other mode lay between them.
    """
    candidates = []
    for i, (before, length) in enumerate(zip(old, lengths, strict=True)):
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
