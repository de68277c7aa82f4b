"""The significant sinusoids of a series of any length, and the spectrum of what is left."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import NDArray

from lagwise._base.series import Floats
from lagwise._kernel.sample import centred
from lagwise.sample.harmonics import MOST_SINUSOIDS, Search
from lagwise.sample.hypothesis import SIZE
from lagwise.sample.sums import fast_length

LEAST_VALUES = 16
_MOST_REGRESSED = 10_000  # values; a longer series has enough neighbouring frequencies to show its own background
_NEIGHBOURS = np.r_[-41:-2:2, 3:42:2]  # far enough apart to be independent under the taper
_SLOW = _NEIGHBOURS[-1] + 2  # the first frequency with neighbours on both sides
_BLOCK = 64  # frequencies to one median
_COARSE_VALUES = 1000
_ROUNDING = 1e-12  # a peak with a smaller share of the power is what subtracting the others left behind


@dataclass(frozen=True, kw_only=True)
class Sinusoid:
    """amplitude * cos(2 pi frequency t + phase), where t is 0 at the first position of the series.

    Attributes:
        frequency: In cycles per step, or in hertz if a rate was given.
        amplitude: In the units of the series.
        phase: In radians.
        p_value: The chance that the background alone gives such a peak, at any frequency.
    """

    frequency: float
    amplitude: float
    phase: float
    p_value: float

    @property
    def period(self) -> float:
        """In steps, or in seconds if a rate was given."""
        return 1 / self.frequency


class Lines(NamedTuple):
    """Sinusoids, the largest first, and the spectral density of the rest as a function of cycles per step."""

    sinusoids: tuple[Sinusoid, ...]
    background: Callable[[Floats], Floats]


class _Line(NamedTuple):
    frequency: float
    amplitude: complex
    p_value: float


def find_sinusoids(values: Floats, degree: int = 1, size: float = SIZE) -> tuple[Sinusoid, ...]:
    """The significant sinusoids around a polynomial trend, the largest first. None in a short or constant series."""
    seen = np.flatnonzero(~np.isnan(values))
    if len(seen) < LEAST_VALUES + degree - 1:
        return ()
    x, _, factor = centred(values[seen[0] : seen[-1] + 1])
    return lines(x, factor, int(seen[0]), degree, size).sinusoids if factor > 0 else ()


def lines(x: Floats, factor: float, start: int, degree: int, size: float) -> Lines:
    """The search in x = (y[start:] - mean) * factor. The sinusoids are those of y, and the background that of x."""
    found, background = (_by_regression if len(x) <= _MOST_REGRESSED else _by_neighbours)(x, degree, size)
    sinusoids = (
        Sinusoid(
            frequency=line.frequency,
            amplitude=abs(line.amplitude) / factor,
            phase=cmath.phase(line.amplitude * cmath.exp(-2j * math.pi * line.frequency * start)),
            p_value=line.p_value,
        )
        for line in sorted(found, key=lambda line: -abs(line.amplitude))
    )
    return Lines(tuple(sinusoids)[:MOST_SINUSOIDS], background)


def _by_regression(x: Floats, degree: int, size: float) -> tuple[list[_Line], Callable[[Floats], Floats]]:
    model, p_values = Search(x, degree).run(size)

    def background(frequencies: Floats) -> Floats:
        response = np.polyval(np.r_[1, -model.ar], np.exp(2j * np.pi * frequencies))
        return np.asarray(model.sigma2 / abs(response) ** 2)

    return list(map(_Line, model.frequencies, model.amplitudes, p_values)), background


def _by_neighbours(x: Floats, degree: int, size: float) -> tuple[list[_Line], Callable[[Floats], Floats]]:
    """Takes out, one by one, the peaks of a tapered periodogram that tower over the median of their neighbours."""
    time, seen = np.arange(len(x)), ~np.isnan(x)
    sampled = np.flatnonzero(seen)[:: max(int(seen.sum()) // _MOST_REGRESSED, 1)]
    rest = np.where(seen, x - Legendre.fit(sampled, x[sampled], min(degree, len(sampled) - 1))(time), 0)
    taper, length = np.hanning(len(x) + 2)[1:-1] * seen, fast_length(len(x))
    floor = _ROUNDING * len(x) * float(np.nansum(x**2))
    found: list[_Line] = []
    while True:
        power: Floats = np.square(abs(np.fft.rfft(rest * taper, length)))
        peak, p_value = _highest_peak(power, floor, size / 2)
        if p_value >= size / 2 or len(found) == MOST_SINUSOIDS:
            break
        frequency, amplitude, wave = _refined(rest * taper, power, peak, length)
        amplitude /= taper.sum()
        rest -= (amplitude * wave).real * seen
        found.append(_Line(frequency, amplitude, 2 * p_value))
    centres, medians = _block_medians(power)
    density = medians / (math.log(2) * float(taper @ taper))
    found += _slow_lines(np.where(seen, rest, np.nan), degree, size / 2, _SLOW / length)
    return found, lambda frequencies: np.interp(frequencies, centres / length, density)


def _block_medians(power: Floats) -> tuple[Floats, Floats]:
    blocks = power[: len(power) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    return (np.arange(len(blocks)) + 0.5) * _BLOCK, np.median(blocks, axis=1)


def _highest_peak(power: Floats, floor: float, size: float) -> tuple[int, float]:
    """The highest of the significant peaks, or else the one that comes nearest, and its p-value."""
    mirrored = np.r_[power, power[-2 : -_SLOW - 2 : -1]]
    bins = np.arange(_SLOW, len(power))
    height = power[bins]
    rough = np.interp(bins, *_block_medians(power))
    bins = bins[(height > np.maximum(5 * rough, floor)) & (height >= power[bins - 1]) & (height >= mirrored[bins + 1])]
    if not len(bins):
        return 0, 1.0
    # An exponential variable exceeds r times the k-th least of m others with chance prod (m - i) / (m - i + r), i < k.
    half = len(_NEIGHBOURS) // 2
    middle = np.partition(mirrored[bins[:, None] + _NEIGHBOURS], half - 1, axis=1)[:, half - 1]
    ratios = power[bins] / (middle + _ROUNDING * floor)
    above = np.arange(half + 1, 2 * half + 1)
    p_values = -np.expm1(-len(power) * (above / (above + ratios[:, None])).prod(axis=1))
    best = np.where(p_values < size, power[bins], -p_values).argmax()
    return int(bins[best]), float(p_values[best])


def _refined(tapered: Floats, power: Floats, peak: int, length: int) -> tuple[float, complex, NDArray[np.complex128]]:
    """The frequency at which the transform peaks, by Newton's method; twice the transform there; and the wave."""
    time = np.arange(len(tapered))
    if peak == len(power) - 1:
        wave = np.where(time % 2, -1 + 0j, 1)
        return 0.5, complex(tapered @ wave), wave
    below, at, above = np.sqrt(power[peak - 1 : peak + 2])
    frequency = float(peak + 2 * (above - below) / (below + 2 * at + above)) / length
    angle = 2 * np.pi * (time - len(time) / 2)
    weighted = np.array([tapered, tapered * angle, tapered * angle**2])
    for _ in range(2):
        back = _wave(-frequency, len(time))
        value, slope, curve = weighted @ back.real + 1j * (weighted @ back.imag)
        step = (value.conjugate() * slope).imag / ((value.conjugate() * curve).real - abs(slope) ** 2)
        frequency += float(np.clip(step, -0.25 / length, 0.25 / length))
    wave = _wave(frequency, len(time))
    return frequency, 2 * complex(tapered @ wave.real, -(tapered @ wave.imag)), wave


def _wave(frequency: float, n: int) -> NDArray[np.complex128]:
    """exp(2 pi i frequency t) for t < n, as products of two short tables."""
    steps = np.arange(math.isqrt(n) + 1)
    turn = 2j * np.pi * frequency * steps
    return np.outer(np.exp(turn * len(steps)), np.exp(turn)).ravel()[:n]


def _slow_lines(rest: Floats, degree: int, size: float, highest: float) -> list[_Line]:
    """The sinusoids too slow to have neighbours below them, by regression on the means of blocks of values."""
    width = len(rest) // _COARSE_VALUES
    blocks = rest[: len(rest) // width * width].reshape(-1, width)
    counts = (~np.isnan(blocks)).sum(axis=1)
    means = np.nansum(blocks, axis=1) / np.where(counts, counts, np.nan)
    if np.count_nonzero(counts) < LEAST_VALUES + degree or not np.nanstd(means) ** 2 > _ROUNDING:
        return []
    return [
        _Line(frequency, line.amplitude / complex(_wave(frequency, width).mean()), 2 * line.p_value)
        for line in _by_regression(means, degree, size)[0]
        if (frequency := line.frequency / width) < highest
    ]
