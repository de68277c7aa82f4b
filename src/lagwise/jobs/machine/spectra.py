"""A signal's spectrum and modes at every scale.

An autoregression sees only the modes that are not far below its sampling rate. So there is one at the signal's rate,
one at a quarter of it, and so on, and each mode comes from the slowest that holds it. The decimation is exact: the
Fourier transform is cut short (Makhoul, "Spectral linear prediction: properties and applications").
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lagwise._base.series import Floats
from lagwise.jobs.machine.resonances import Model, Pole
from lagwise.jobs.machine.windows import efficiency, taper

LAGS = 200
STEP = 4  # from the rate of one scale to that of the next
_FEWEST = 256  # samples that a stretch must have at a scale
_TAPERED = 0.1  # little, since every sample counts towards the damping
_SEAM = 0.55, 0.85  # of a scale's range: where the faster scale may take over, clear of the cut
_BEYOND_AIC = 2  # AIC's order predicts best, but cuts short the ringing of a weak mode, which then seems damped
_FAINTEST = 1e-7  # of the variance: a mode below this is the work of filters and rounding
_LOBE = 0.01  # of a tone's variance, in a side lobe, at most
_FRAMES = {
    128: 6,
    512: 10,
    2048: 20,
}  # samples of a scale over which an amplitude is measured, and how many such it takes
_FRAME = 512  # whose frequencies the unsteadiness is kept at
_STEADY = 0.3  # the squared coefficient of variation of the power: 0 for a tone, and 1 for a resonance or noise
UNSTEADY, NO_PEAKS = np.ones(_FRAME // 2 + 1), np.zeros(_FRAME // 2 + 1)
_UNFADING = 1.5  # the decay over a stretch that its taper gives to a clean tone, as a rule
_BEYOND_CHANCE = 7.0  # over the log of their number: the highest of some exponential values passes it once in 1,000
_LINE_SHARE = 0.15  # of a mode's variance, in one Fourier frequency; less is a tone that rides on a resonance


class Scale(NamedTuple):
    """What some stretches of a signal show at one rate."""

    autocovariances: Floats  # (LAGS + 1,)
    samples: float  # the independent ones that the stretches are worth, at this rate
    length: float  # of the stretch that a sample lies in, on average
    unsteadiness: Floats  # (_FRAME / 2 + 1,), by frequency
    peaks: Floats  # (_FRAME / 2 + 1,): the highest of the periodogram about each frequency


def scales_of(stretch: Floats) -> list[Scale]:
    """Of unbroken samples, from their own rate down."""
    count = len(stretch)
    steps = [STEP**depth for depth in range(count.bit_length()) if depth == 0 or count >= _FEWEST * STEP**depth]
    unit = 1 << max(count.bit_length() - 4, 0)
    # Quick to transform, and so long that the lags do not wrap round.
    size = max(next(unit * m for m in (9, 10, 12, 15, 16, 18) if unit * m >= 1.125 * count), _FEWEST)
    transform = np.fft.rfft((stretch - stretch.mean()) * taper(count, _TAPERED), size)
    power, scales = transform.real**2 + transform.imag**2, []
    for step in steps:
        kept, length = transform[: size // step // 2 + 1], count // step
        autocovariances = np.fft.irfft(power[: len(kept)])[: LAGS + 1] / (count * step)
        decimated = np.fft.irfft(kept)[:length] if step > 1 else stretch
        peaks = _peaks(power[: len(kept)]) / (count * step)
        scales.append(Scale(autocovariances, length * efficiency(_TAPERED), length, _unsteadiness(decimated), peaks))
    return scales


def _peaks(periodogram: Floats) -> Floats:
    """Each reaches to the frequencies on both sides of it."""
    between = np.maximum.reduceat(periodogram, np.arange(_FRAME // 2) * (len(periodogram) - 1) // (_FRAME // 2))
    return np.asarray(np.maximum(np.append(between, 0), np.append(0, between)))


def _unsteadiness(values: Floats) -> Floats:
    """How much the power at each frequency varies from frame to frame, away from the tapered ends.

    Short frames hold a tone whose speed wanders, and long ones part it from its neighbours. The steadier counts.
    """
    edge = int(len(values) * _TAPERED / 2)
    values, least = values[edge : len(values) - edge], UNSTEADY.copy()
    for length, fewest in _FRAMES.items():
        if len(values) >= fewest * length:
            frames = np.lib.stride_tricks.sliding_window_view(values, length)[:: max(length // 2, len(values) // 64)]
            size = max(length, _FRAME)
            power = np.abs(np.fft.rfft((frames - values.mean()) * taper(length, 1.0), size)) ** 2
            variation = (power / np.maximum(power.mean(axis=0), 1e-300)).var(axis=0)
            nearest = np.rint(np.arange(len(variation)) * _FRAME / size).astype(int)
            np.minimum.at(least, nearest, variation)
    return least


def pooled(several: Iterable[Sequence[Scale]]) -> list[Scale]:
    """The scales of several stretches, as those of one signal."""
    scales = []
    for alike in itertools.zip_longest(*several):
        each = Scale._make(zip(*filter(None, alike), strict=True))
        mean = Scale._make(np.average(values, axis=0, weights=each.samples) for values in each)
        scales.append(mean._replace(samples=float(np.sum(each.samples)), length=float(mean.length)))
    return scales


def spectrum_of(scales: Sequence[Scale], least: Sequence[int] = ()) -> Spectrum:
    """With orders chosen from the scales, none below its entry of `least`."""
    orders = []
    for scale, lowest in zip(scales, itertools.chain(least, itertools.repeat(0)), strict=False):
        most = min(int(scale.length / 8), LAGS)
        by_aic = Model(scale.autocovariances[: most + 1], scale.samples, scale.length).order
        orders.append(min(max(_BEYOND_AIC * by_aic, lowest), most))
    return Spectrum(scales, orders)


class Spectrum:
    """An autoregression for each scale. Angles and decays are in radians a sample, at the signal's own rate."""

    def __init__(self, scales: Sequence[Scale], orders: Sequence[int]) -> None:
        self.scales, self.orders, self.samples, self.length = scales, orders, scales[0].samples, scales[0].length
        self.models = [
            Model(scale.autocovariances, scale.samples, scale.length, order=order)
            for scale, order in zip(scales, orders, strict=True)
        ]

    @cached_property
    def poles(self) -> tuple[Pole, ...]:
        """By frequency."""
        found = (pole for depth, poles in enumerate(self._seen) for pole in poles if self._depth(pole.angle) == depth)
        poles = sorted(pole for pole in found if pole.variance > _FAINTEST * self.scales[0].autocovariances[0])
        reach = math.tau * 2 / (_TAPERED * self.length)  # of the side lobes that the taper gives to a clean tone
        tones = [pole for pole in poles if pole.tone]
        return tuple(
            pole
            for pole in poles
            if not any(abs(pole.angle - tone.angle) < reach and pole.variance < _LOBE * tone.variance for tone in tones)
        )

    def density(self, angles: Any) -> Floats:
        """Scaled so that its mean over all angles is the variance."""
        angles = np.abs(angles)
        depths, density = self._depth(angles), np.empty(np.shape(angles))
        for depth in np.unique(depths).tolist():
            here = depths == depth
            density[here] = self.models[depth].spectrum(np.asarray(angles)[here] * STEP**depth) * STEP**depth
        return density

    def log_error(self, angle: float) -> float:
        """The standard error of the logarithm of the density."""
        model = self.models[int(self._depth(angle))]
        return math.sqrt(2 * model.order / model.samples)

    def _depth(self, angles: Any) -> Any:
        return np.searchsorted(-self._seams, -np.asarray(angles))

    @cached_property
    def _seen(self) -> list[list[Pole]]:
        """All the poles of each scale."""
        seen = []
        for depth, (scale, model) in enumerate(zip(self.scales, self.models, strict=True)):
            step = STEP**depth
            poles = (pole._replace(tone=_is_tone(pole, scale, model)) for pole in model.poles)
            seen.append([
                Pole(angle / step, decay / step, variance, error / step, tone)
                for angle, decay, variance, error, tone in poles
            ])  # fmt: skip
        return seen

    @cached_property
    def _seams(self) -> Floats:
        """Where each scale hands over to the next: in the widest gap between modes, so none is lost or doubled."""
        seams = []
        for depth, (faster, slower) in enumerate(itertools.pairwise(self._seen), 1):
            places = np.linspace(*_SEAM, 31) * math.pi / STEP**depth
            angles = np.array([math.inf, *(pole.angle for pole in faster + slower)])
            seams.append(places[np.abs(places[:, None] - angles).min(axis=1).argmax()])
        return np.array(seams)


def _is_tone(pole: Pole, scale: Scale, model: Model) -> bool:
    """It does not fade within a stretch; or its amplitude is steady, although its frequency wanders; or it is too weak
    for either to show, and the periodogram has it as a line, far sharper than the model's peak."""
    at = round(pole.angle / math.tau * _FRAME)
    if pole.decay * scale.length < _UNFADING or scale.unsteadiness[at] < _STEADY:
        return True
    near = [other.angle for other in model.poles if abs(other.angle / math.tau * _FRAME - at) < 2]
    chance = (math.log1p(2 * scale.length / _FRAME) + _BEYOND_CHANCE) * model.spectrum(near).max()
    return bool(scale.peaks[at] > max(chance, _LINE_SHARE * pole.variance * scale.length / 2))
