"""How far a window lies from the healthy ones: in the spectrum of its prediction errors, and in its level.

The errors of the healthy autoregression are nearly white. Their energy is summed in overlapping bands of many widths,
and each band is judged by how much it varies in health, which on a real machine is far from what chi-square says.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.windows import taper

RUN = 8  # windows that are averaged to find a change too small to show in one
_TAPERED = 0.2
_NARROWEST = 6  # Fourier frequencies in a band
_LEAST_LIMIT = 5.5  # standard deviations; high, since a window has over a thousand bands
_LEAST_SPREAD = 0.022  # at the least limit, a change of 1.5 dB
_MARGIN = np.array([1.3, 1.5, 1.3])  # over the farthest healthy window, run and level; a record holds few runs
_SPEED_TOLERANCE = 0.003
_LEAST_LEVEL_LIMIT = math.log(1.5)


class Bands:
    """The bands of one window length, and the filter of one autoregression."""

    def __init__(self, length: int, ar: Floats) -> None:
        self.length, self._order = length, len(ar)
        self._filter = np.fft.rfft(np.concatenate([[1.0], -ar]), length)
        self._taper = taper(length - len(ar), _TAPERED)
        first, end = 2, (length + 1) // 2  # the mean leaks into frequency 1
        narrowest = max(_NARROWEST, end // 512)
        widths = [narrowest << step for step in range(((end - first) // (2 * narrowest)).bit_length())]
        starts = [np.append(np.arange(first, end - width, width // 2), end - width) for width in widths]
        self._narrow = len(starts[0])
        self.starts = np.concatenate(starts)  # (bands,), in cycles per window
        self.ends = self.starts + np.repeat(widths, [len(row) for row in starts])

    def shape(self, deviations: Floats) -> Floats:
        """(bands,): the cube root of each band's power, which is nearly normal, with the gain divided out."""
        errors = np.fft.irfft(np.fft.rfft(deviations) * self._filter, self.length)[self._order :]
        transform = np.fft.rfft((errors - errors.mean()) * self._taper, self.length)
        total = np.concatenate([[0], np.cumsum(transform.real**2 + transform.imag**2)])
        power = (total[self.ends] - total[self.starts]) / (self.ends - self.starts)
        logs = np.log(power + 1e-12 * (deviations @ deviations))
        return np.asarray(np.exp((logs - logs[: self._narrow].mean()) / 3))

    def chance(self) -> Floats:
        """The relative standard deviation of `shape` under white noise."""
        waste = np.mean(self._taper**4) * self.length / len(self._taper)
        return np.asarray(np.sqrt(waste / (self.ends - self.starts)) / 3)


class Norms(NamedTuple):
    """What healthy windows are like."""

    shape: Floats  # (bands,)
    spread: Floats  # (bands,), relative, of one window
    run_spread: Floats  # (bands,), relative, of the mean of RUN windows
    log_rms: float


def norms(bands: Bands, windows: Sequence[Floats]) -> Norms:
    shapes = np.array([bands.shape(window) for window in windows])
    count, centre = len(windows), shapes.mean(axis=0)
    departures = shapes / centre - 1
    variance = np.maximum(departures.var(axis=0, ddof=1), bands.chance() ** 2)
    run = min(RUN, count // 2)
    means = np.lib.stride_tricks.sliding_window_view(departures, run, axis=0).mean(axis=-1)
    drift = np.maximum(np.mean(means**2, axis=0) / (1 - run / count) - variance / run, 0)
    some = slice(None, None, max(count // 16, 1))
    speed = _speed_effect(bands, windows[some], shapes[some].mean(axis=0))
    shared = drift + variance / count + (speed / _LEAST_LIMIT) ** 2 + _LEAST_SPREAD**2
    spreads = (np.sqrt(part + shared) for part in (variance, variance / RUN))
    return Norms(centre, next(spreads), next(spreads), float(np.median([log_rms(window) for window in windows])))


def _speed_effect(bands: Bands, windows: Sequence[Floats], shape: Floats) -> Floats:
    """How far each band moves when the windows are played a little faster or slower.

    No machine holds its speed exactly, a short record shows little of that, and a strong tone makes much of it.
    """
    length = bands.length
    mirrored = np.fft.rfft([np.concatenate([window, window[::-1]]) for window in windows])
    effects = []
    for sign in (-1, 1):
        played = np.fft.irfft(mirrored, 2 * length + sign * round(2 * length * _SPEED_TOLERANCE))[:, :length]
        effects.append(np.abs(np.mean([bands.shape(window) for window in played], axis=0) / shape - 1))
    return np.asarray(np.maximum(*effects))


def log_rms(deviations: Floats) -> float:
    return math.log(deviations @ deviations / len(deviations)) / 2


class Distances(NamedTuple):
    """From the norms: of a window or a run, or as limits."""

    window: float  # of the farthest band, in its standard deviations
    run: float  # the same, for the mean of the last RUN windows
    level: float  # |log| of the ratio of root mean squares


LEAST_LIMITS = Distances(_LEAST_LIMIT, _LEAST_LIMIT, _LEAST_LEVEL_LIMIT)


def limits(held_out: Floats) -> Distances:
    """Extends the upper tail of the distances (windows, 3) of healthy windows that the norms did not see."""
    median, high, highest = np.quantile(held_out, [0.5, 0.9, 0.995], axis=0)
    tail = np.maximum(median + 3 * (high - median), _MARGIN * highest)
    return Distances(*np.maximum(tail, LEAST_LIMITS).tolist())


class Detector:
    """Measures one window after another."""

    def __init__(self, bands: Bands, healthy: Norms) -> None:
        self._bands, self._norms = bands, healthy
        self._run: deque[Floats] = deque(maxlen=RUN)

    def measure(self, deviations: Floats, limit: float) -> Distances:
        """A window beyond `limit` stays out of the run, so that an alarm does not outlast its cause."""
        departure = self._bands.shape(deviations) / self._norms.shape - 1
        level = abs(log_rms(deviations) - self._norms.log_rms)
        alone = float(np.abs(departure / self._norms.spread).max())
        if alone > limit:
            return Distances(alone, 0.0, level)
        self._run.append(departure)
        return Distances(alone, float(np.abs(self._run_scores()).max()), level)

    def run_age(self) -> int:
        """For how many of the run's windows its farthest band has most likely been off."""
        band = np.abs(self._run_scores()).argmax()
        sums = np.cumsum([departure[band] for departure in reversed(self._run)])
        return int((sums**2 / np.arange(1, len(sums) + 1)).argmax()) + 1

    def _run_scores(self) -> Floats:
        return np.asarray(sum(self._run) / RUN / self._norms.run_spread)
