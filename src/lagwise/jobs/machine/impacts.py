"""The rate of regular impacts, from the envelope spectrum of the prediction errors.

A blow rings some band of the structure, so that band's power repeats at the rate of the blows: its spectrum is a comb.
The whole range and each of its overlapping quarters are tried (Randall and Antoni, "Rolling element bearing
diagnostics: a tutorial").
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.windows import taper

MOST_SAMPLES = 2**16  # that are looked at, at a time
_BANDS = ((0, 8), *((first, first + 2) for first in range(7)))  # in eighths of the range
BANDS = len(_BANDS)
_PADDING = 4
_FEWEST_IMPACTS = 8
_FLOOR_BLOCK = 64  # Fourier frequencies, whose median gives the floor
_LINE, _HARMONIC = 18.0, 7.0  # over the floor. Chance gives the first about once in 10,000 spectra.
_HARMONICS = 5
_NEW = 1.5  # times the depth of the deepest healthy line
_AS_GOOD = 0.7  # of the best comb's strength


class _Envelope(NamedTuple):
    """By frequency, in steps of 1 / (_PADDING * samples)."""

    power: Floats  # over the floor
    depth: Floats  # of the modulation
    lines: list[int]  # the strongest first


def depths(stretch: Floats, ar: Floats) -> Floats:
    """(BANDS,): the depth of the deepest line of each band. Gears and blades make lines in health."""
    return np.array([each.depth[each.lines].max(initial=0) for each in _envelopes(stretch[:MOST_SAMPLES], ar)])


def impact_rate(stretch: Floats, ar: Floats, healthy: Floats) -> float | None:
    """In cycles a sample, if the end of the stretch has a comb that is deeper than the `depths` of health."""
    stretch = stretch[-MOST_SAMPLES:]
    combs = [
        _comb(each, [line for line in each.lines if each.depth[line] > _NEW * usual])
        for each, usual in zip(_envelopes(stretch, ar), healthy, strict=True)
    ]
    strength, line = max(combs)
    return line / (_PADDING * _usable(len(stretch))) if strength else None


def _usable(samples: int) -> int:
    """Nearly as many, and quick to transform."""
    unit = max(1 << max(samples.bit_length() - 5, 0), 16)
    return samples // unit * unit


def _envelopes(stretch: Floats, ar: Floats) -> Iterator[_Envelope]:
    count = _usable(len(stretch))
    values = stretch[-count:] - stretch.mean()
    values *= taper(count, 0.02) / np.abs(values).max(initial=1e-300)  # so that the ends make no blow
    errors = np.fft.rfft(values) * np.fft.rfft(np.concatenate([[1.0], -ar]), count)
    errors = (errors / np.abs(errors).max(initial=1e-300)).astype(np.complex64)  # precise enough, and quicker
    for first, end in _BANDS:
        band = errors[first * count // 16 : end * count // 16]
        analytic = np.fft.ifft(band, max(len(band), count // 4), norm="forward")
        power = analytic.real**2 + analytic.imag**2
        if len(power) > count // 4:  # all are brought to a quarter of the rate
            power = power[::2] + power[1::2]
        excess = power / (power.mean() + 1e-30) - 1
        edge = len(excess) // 100 + 1
        excess[:edge] = excess[-edge:] = 0
        size = _PADDING * len(excess)
        depth = np.abs(np.fft.rfft(excess - excess.mean(), size)[: size // 4]).astype(float) * 2 / len(excess)
        yield _envelope(depth)


def _envelope(depth: Floats) -> _Envelope:
    power, block = depth**2, min(_FLOOR_BLOCK * _PADDING, len(depth))
    medians = np.median(power[: len(power) // block * block].reshape(-1, block)[:, ::_PADDING], axis=1)
    power /= np.interp(np.arange(len(power)), block * (np.arange(len(medians)) + 0.5), medians) / np.log(2) + 1e-300
    peaks = 1 + np.flatnonzero((power[1:-1] > _LINE) & (power[1:-1] >= power[:-2]) & (power[1:-1] > power[2:]))
    peaks = peaks[peaks >= _FEWEST_IMPACTS * _PADDING]
    return _Envelope(power, depth, peaks[np.argsort(-power[peaks])][:64].tolist())


def _comb(envelope: _Envelope, lines: Sequence[int]) -> tuple[float, int]:
    """The strength and the fundamental of the best comb. Two tones that beat make one line, so a harmonic is needed."""
    strengths = {}
    for line in lines:
        near = (envelope.power[k * line - k // 2 - 1 : k * line + k // 2 + 2] for k in range(1, _HARMONICS + 1))
        teeth = np.array([power.max(initial=0) for power in near])
        if np.count_nonzero(teeth > _HARMONIC) > 1:
            strengths[line] = float(np.sqrt(teeth).sum())
    if not strengths:
        return 0.0, 0
    best = max(strengths, key=strengths.__getitem__)
    # The harmonics of sharp blows are all about as strong, so the best comb may start at any of them.
    divisors = (line for line in strengths if abs(best - round(best / line) * line) <= best / line + 1)
    return strengths[best], min(line for line in divisors if strengths[line] >= _AS_GOOD * strengths[best])
