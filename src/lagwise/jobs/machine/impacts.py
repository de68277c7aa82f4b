"""The rate of regular impacts, from the envelope spectrum of the prediction errors.

A blow rings some band of the structure, so that band's power repeats at the rate of the blows: its spectrum is a comb.
The whole range and each of its overlapping quarters are tried (Randall and Antoni, "Rolling element bearing
diagnostics: a tutorial").
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.windows import taper

MOST_SAMPLES = 2**18  # that are looked at, at a time
_BANDS = ((0, 8), *((first, first + 2) for first in range(7)))  # in eighths of the range
BANDS = len(_BANDS)
_PADDING = 4
_FEWEST_IMPACTS = 8
_FLOOR_BLOCK = 64  # Fourier frequencies, whose median gives the floor
_LINE, _HARMONIC = 18.0, 7.0  # over the floor. Chance gives the first about once in 10,000 spectra.
_HARMONICS = 5
_NEW = 1.5  # times the depth of the deepest healthy line
_RINGING = 5.5  # times their rate: blows ring above this, and the harmonics of an unbalanced shaft or of hum lie below
_AS_GOOD = 0.7  # of the best comb's strength
_DRAWN = 1024  # the most points of an envelope spectrum that are kept


class Comb(NamedTuple):
    """Regular impacts. Frequencies are in cycles a sample."""

    strength: float
    rate: float
    score: float  # its depth over the least that is new, in the band where that is most
    band: tuple[float, float]  # in which they ring
    step: float  # between the frequencies of `depth`
    depth: Floats  # the envelope spectrum, up to a little beyond the last harmonic


class _Envelope(NamedTuple):
    """By frequency, in steps of 1 / (_PADDING * samples)."""

    power: Floats  # over the floor
    depth: Floats  # of the modulation
    lines: list[int]  # the strongest first


def depths(stretch: Floats, ar: Floats) -> Floats:
    """(BANDS,): the depth of the deepest line of each band. Gears and blades make lines in health.

    A longer stretch shows fainter lines. Those that this one was too short to show are no news either.
    """
    return np.array([
        each.depth[each.lines].max(initial=np.median(each.depth) * np.sqrt(_LINE) / _NEW)
        for each in _envelopes(stretch[:MOST_SAMPLES], ar)
    ])  # fmt: skip


def new_comb(stretch: Floats, ar: Floats, healthy: Floats) -> Comb | None:
    """The best at the end of the stretch that is deeper than the `depths` of health."""
    stretch = stretch[-MOST_SAMPLES:]
    comb = _best_comb(stretch, ar, healthy)
    if comb and comb.band[0] < (lowest := min(_RINGING * comb.rate, 0.25)):
        return _best_comb(stretch, ar, healthy, lowest)
    return comb


def strongest(*combs: Comb | None) -> Comb | None:
    return max(filter(None, combs), key=lambda comb: comb.strength, default=None)


def _best_comb(stretch: Floats, ar: Floats, healthy: Floats, lowest: float = 0.0) -> Comb | None:
    combs, step = [], 1 / (_PADDING * _usable(len(stretch)))
    for (first, end), envelope, usual in zip(_BANDS, _envelopes(stretch, ar, lowest), healthy, strict=True):
        depth, least = envelope.depth, _NEW * usual + 1e-12
        strength, line = _fundamental(envelope, [line for line in envelope.lines if depth[line] > least])
        if strength:
            shown = depth[: int((_HARMONICS + 0.5) * line)]
            stride, band = len(shown) // _DRAWN + 1, (max(first / 16, lowest), end / 16)
            peaks = np.maximum.reduceat(shown, np.arange(0, len(shown), stride))
            combs.append(Comb(strength, line * step, float(depth[line] / least), band, stride * step, peaks))
    best = strongest(*combs)
    return best and best._replace(score=max(comb.score for comb in combs if abs(comb.rate - best.rate) < 2 * step))


def _usable(samples: int) -> int:
    """Nearly as many, and quick to transform."""
    unit = max(1 << max(samples.bit_length() - 5, 0), 16)
    return samples // unit * unit


def _envelopes(stretch: Floats, ar: Floats, lowest: float = 0.0) -> list[_Envelope]:
    """Of each band, without what lies below `lowest` cycles a sample."""
    count = _usable(len(stretch))
    values = stretch[-count:] - stretch.mean()
    values *= taper(count, 0.02) / np.abs(values).max(initial=1e-300)  # so that the ends make no blow
    errors = np.fft.rfft(values) * np.fft.rfft(np.concatenate([[1.0], -ar]), count)
    errors[: int(lowest * count)] = 0
    errors = (errors * (count / np.abs(errors).max(initial=1e-300))).astype(np.complex64)  # precise enough, and quicker
    size = count // 4  # every band's power is taken at a quarter of the rate
    quarters = np.zeros((BANDS - 1, size), np.complex64)  # NumPy transforms rows together only if it need not pad them
    quarters[:, : size // 2] = [errors[first * count // 16 : end * count // 16] for first, end in _BANDS[1:]]
    whole, parts = (each.real**2 + each.imag**2 for each in map(np.fft.ifft, (errors[: count // 2], quarters)))
    power = np.vstack([whole[::2] + whole[1::2], parts])
    padded = np.zeros((BANDS, _PADDING * size), np.float32)
    excess, edge = power / (power.mean(axis=1, keepdims=True) + 1e-30) - 1, size // 100 + 1
    excess[:, :edge] = excess[:, -edge:] = 0
    padded[:, :size] = excess - excess.mean(axis=1, keepdims=True)
    transforms = np.fft.rfft(padded, norm="forward")[:, : _PADDING * size // 4]
    return [_envelope(2 * _PADDING * np.abs(transform).astype(float)) for transform in transforms]


def _envelope(depth: Floats) -> _Envelope:
    power, block = depth**2, min(_FLOOR_BLOCK * _PADDING, len(depth))
    medians = np.median(power[: len(power) // block * block].reshape(-1, block)[:, ::_PADDING], axis=1)
    power /= np.interp(np.arange(len(power)), block * (np.arange(len(medians)) + 0.5), medians) / np.log(2) + 1e-300
    peaks = 1 + np.flatnonzero((power[1:-1] > _LINE) & (power[1:-1] >= power[:-2]) & (power[1:-1] > power[2:]))
    peaks = peaks[peaks >= _FEWEST_IMPACTS * _PADDING]
    return _Envelope(power, depth, peaks[np.argsort(-power[peaks])][:64].tolist())


def _fundamental(envelope: _Envelope, lines: Sequence[int]) -> tuple[float, int]:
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
