"""How far a window lies from the healthy ones.

Each band and line is judged by how much it varies in health, which on a real machine is far from what chi-square says.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.gauge import Gauge, Reading

RUN = 8  # windows that are averaged to find a change too small to show in one
PARTS = 4  # of the healthy record; each is held out in turn
_LEAST_LIMIT = 5.5  # standard deviations; high, since a window has over a thousand bands
_LEAST_SPREAD = 0.022  # at the least limit, a change of 1.5 dB
_LEAST_SHARE = 3e-4  # of the variance, or 35 dB down: a band that changes by less does not matter
_SPEED_TOLERANCE = 0.003


class Distances(NamedTuple):
    """From the norms: of a window or a run, or as limits."""

    window: float  # of the farthest band or line, in its standard deviations
    run: float  # the same, for the mean of the last RUN windows
    level: float  # |log| of the ratio of root mean squares
    mean: float = math.inf  # its move, in healthy root mean squares
    kurtosis: float = math.inf  # log of the ratio, if the errors' has risen


# However steady the healthy record was, anything less is too small to matter.
LEAST_LIMITS = Distances(_LEAST_LIMIT, _LEAST_LIMIT, math.log(1.5), 0.75, math.log(2))
_MARGIN = Distances(1.3, 1.5, 1.3, 1.3, 1.3)  # over the farthest healthy one; a record holds few runs


class Norms(NamedTuple):
    """What healthy windows are like."""

    shape: Floats  # (bands + lines,)
    spread: Floats  # (bands + lines,), relative, of one window
    run_spread: Floats  # (bands + lines,), relative, of the mean of RUN windows
    log_rms: float
    mean: float = 0.0
    kurtosis: float = 3.0
    log_error_kurtosis: float = 0.0


def norms(gauge: Gauge, readings: Sequence[Reading], allowed: Floats) -> Norms:
    """`allowed` is from `allowance`."""
    shapes = np.array([reading.shape for reading in readings])
    count, centre = len(readings), shapes.mean(axis=0)
    departures = shapes / centre - 1
    variance = np.maximum(departures.var(axis=0, ddof=1), gauge.chance() ** 2)
    run = min(RUN, count // 2)
    means = np.lib.stride_tricks.sliding_window_view(departures, run, axis=0).mean(axis=-1)
    drift = np.maximum(np.mean(means**2, axis=0) / (1 - run / count) - variance / run, 0)
    shared = drift + variance / count + (allowed / _LEAST_LIMIT) ** 2 + _LEAST_SPREAD**2
    usual = np.median([reading[1:] for reading in readings], axis=0)
    return Norms(centre, np.sqrt(variance + shared), np.sqrt(variance / RUN + shared), *usual.tolist())


def allowance(gauge: Gauge, windows: Sequence[Floats]) -> Floats:
    """(bands + lines,): the relative change of each that is no news, from some centred, healthy windows.

    That is what a little more or less speed does to it: no machine holds its speed exactly, a short record shows
    little of that, and a strong tone makes much of it. Or it is a change that is nothing beside the whole signal.
    """
    length, shape = gauge.length, np.mean([gauge.read(window).shape for window in windows], axis=0)
    mirrored = np.fft.rfft([np.concatenate([window, window[::-1]]) for window in windows])
    shares = np.mean([gauge.shares(window) for window in windows], axis=0)
    effects = [np.pad(np.cbrt(1 + _LEAST_SHARE / (shares + 1e-30)) - 1, (0, gauge.lines))]
    for sign in (-1, 1):
        played = np.fft.irfft(mirrored, 2 * length + sign * round(2 * length * _SPEED_TOLERANCE))[:, :length]
        effects.append(np.abs(np.mean([gauge.read(window).shape for window in played], axis=0) / shape - 1))
    return np.asarray(np.max(effects, axis=0))


def limits(held_out: Floats) -> Distances:
    """Extends the upper tail of the distances (windows, 5) of healthy windows that the norms did not see."""
    median, high, highest = np.quantile(held_out, [0.5, 0.9, 0.995], axis=0)
    highest[2:] = held_out[:, 2:].max(axis=0)  # a long record's few farthest bands are chance, but a knock is not
    tail = np.maximum(median + 3 * (high - median), np.multiply(_MARGIN, highest))
    return Distances(*np.maximum(tail, LEAST_LIMITS).tolist())


def held_out(gauge: Gauge, readings: Sequence[Reading], allowed: Floats) -> Floats:
    """(windows, 5): the distances of each window from norms that were learned without its part of the record."""
    distances = []
    for part in np.array_split(np.arange(len(readings)), PARTS):
        judge = Detector(norms(gauge, [*readings[: part[0]], *readings[part[-1] + 1 :]], allowed))
        measured = np.array([judge.measure(readings[index], np.inf) for index in part])
        measured[:, 1] *= np.sqrt(max(RUN / len(part), 1))  # a short part cannot fill a run
        distances.append(measured)
    return np.concatenate(distances)


class Detector:
    """Measures one window after another."""

    def __init__(self, healthy: Norms) -> None:
        self._norms = healthy
        self._run: deque[Floats] = deque(maxlen=RUN)
        self._rises: deque[float] = deque(maxlen=RUN)  # of the kurtosis
        self.scores: Floats = np.zeros(1)  # of each band and line: for the latest run, or a window beyond the limit

    def measure(self, reading: Reading, limit: float) -> Distances:
        """A window beyond `limit` stays out of the run, so that an alarm does not outlast its cause."""
        healthy = self._norms
        departure = reading.shape / healthy.shape - 1
        self.scores = np.abs(departure / healthy.spread)
        alone, run = float(self.scores.max()), 0.0
        if alone <= limit:
            self._run.append(departure)
            self.scores = np.abs(sum(self._run) / RUN / healthy.run_spread)
            run = float(self.scores.max())
        level = abs(reading.log_rms - healthy.log_rms)
        mean = abs(reading.mean - healthy.mean) / math.exp(healthy.log_rms)
        # Damage strikes again and again, so a rise counts only by half unless an earlier window of the run had it too.
        rise = max(reading.log_error_kurtosis - healthy.log_error_kurtosis, 0.0)
        kurtosis = max(rise / 2, min(rise, max(self._rises, default=0.0)))
        self._rises.append(rise)
        return Distances(alone, run, level, mean, kurtosis)

    def forget(self) -> None:
        """Starts a new run."""
        self._run.clear()
        self._rises.clear()

    def run_age(self) -> int:
        """For how many of the run's windows its farthest band has most likely been off."""
        farthest = self.scores.argmax()
        sums = np.cumsum([departure[farthest] for departure in reversed(self._run)])
        return int((sums**2 / np.arange(1, len(sums) + 1)).argmax()) + 1
